"""One sweep from the destination judges the flow of all origins as their own sweeps would."""

from collections import Counter
from random import Random

import pytest

import exactflow as ef
from exactflow._flow.flow import rates_of
from exactflow._verification import check
from exactflow._verification.definitions import equilibrium
from exactflow._verification.definitions.arcs import used_arcs
from exactflow._verification.definitions.latest import ArrivalCheck
from tests.networks import MODELS, trip_network
from tests.verification.false_trips import detour
from tests.verification.flows import TINY, arc, first, network_of, rates, unhindered
from tests.verification.generated import other_network


def holds(net, flow):
    return ArrivalCheck(net, net.sink, used_arcs(net, flow)).holds()


def by_each_origin(net, flow, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(ArrivalCheck, "holds", lambda _: False)
        return check(net, flow)


@pytest.mark.parametrize("model", MODELS)
def test_it_agrees_with_the_sweeps_from_the_origins(model, monkeypatch):
    outcomes = Counter()
    for seed in range(20):
        random = Random(seed)
        nash = ef.solve(trip_network(seed, model, "destination", untidy=seed % 2), max_phases=30)
        flow, others = rates_of(nash.flow), [other_network(random, nash.network) for _ in range(3)]
        for net in filter(None, [nash.network, *others, detour(random, nash)]):
            if check(net, flow, equilibrium=False):
                verdict = by_each_origin(net, flow, monkeypatch)
                assert holds(net, flow) == verdict.ok and check(net, flow) == verdict, seed
                outcomes[verdict.ok] += 1
    assert min(outcomes[True], outcomes[False]) >= 10


@pytest.mark.parametrize("name", ["zeno", "periodic"])
def test_a_right_flow_needs_no_sweep_from_an_origin(name, monkeypatch):
    net = ef.catalogue.network(name)
    arcs = [*net.arcs, ef.Arc("z", net.sink, transit_time=1, outflow_capacity=1)]
    nash = ef.solve(ef.Network(arcs=arcs, trips=[*net.trips, ef.Trip("z", net.sink, inflow=2)]))
    monkeypatch.delattr(equilibrium, "bellman")
    assert nash.repeats and ef.verify(nash.flow)


def test_a_detour_that_comes_late_and_is_tiny():
    net = network_of({"at": 1, "bt": 1}, arc("at", 1, 9), arc("bt", 1, 9), arc("bt2", 1 + TINY, 9))
    flow = rates(
        at=unhindered(1, {0: 1}),
        bt=unhindered(1, {0: 1, 10**9: 1 - TINY, 10**9 + TINY: 1}),
        bt2=unhindered(1 + TINY, {10**9: TINY, 10**9 + TINY: 0}),
    )
    assert first(check(net, flow)) == ("Nash condition", "bt2", "t", 10**9)


def test_flow_that_joins_a_queue_which_has_become_too_long():
    """The unused arc catches up between two steps of the rates."""
    net = network_of({"at": 1, "bt": 2}, arc("at", 1, 9), arc("bt", 1, 1), arc("bt2", 4, 9))

    def until(end):
        net_until = network_of({"at": 1, "bt": [(0, 2), (end, 0)]}, *net.arcs)
        queueing = {0: 2, end: 0}, {1: 1, 1 + 2 * end: 0}
        return check(net_until, rates(at=unhindered(1, {0: 1}), bt=queueing))

    assert until(3)
    assert first(until(3 + TINY)) == ("Nash condition", "bt", "t", 3)


def test_flow_that_leaves_the_destination_and_comes_back():
    net = network_of({"at": 1, "bt": 1}, arc("at", 1, 9), arc("bt", 1, 9), arc("tt", 1, 9))
    direct = unhindered(1, {0: 1})
    flow = rates(at=direct, bt=direct, tt=unhindered(1, {5: 1, 6: 0}))
    assert first(check(net, flow)) == ("Nash condition", "tt", "t", 5)


def test_flow_that_circles_for_ever_where_no_way_leads_on():
    arcs = arc("at", 1, 9), arc("bt", 1, 9), arc("bx", 1, 9), arc("xx", 1, 9)
    flow = rates(
        at=unhindered(1, {0: 1}),
        bt=unhindered(1, {1: 1}),
        bx=unhindered(1, {0: 1, 1: 0}),
        xx=unhindered(1, {1: 1}),
    )
    verdict = check(network_of({"at": 1, "bt": 1}, *arcs), flow)
    assert first(verdict) == ("Nash condition", "xx", "x", 1)


def test_a_detour_that_begins_while_the_latest_time_jumps():
    """Whoever takes the queue from time 1 to 3 arrives at 4. The rates alone keep step."""
    trips = {"at": 1, "bt": [(0, 3), (1, 1)]}
    net = network_of(trips, arc("at", 1, 9), arc("bt", 1, 1), arc("bt2", 3, 9))
    flow = rates(
        at=unhindered(1, {0: 1}), bt=({0: 3, 1: 0}, {1: 1, 4: 0}), bt2=unhindered(3, {1: 1})
    )
    assert first(check(net, flow)) == ("Nash condition", "bt2", "t", 1)
