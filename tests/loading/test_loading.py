"""Network loading, judged by the verifier and by the Nash solver."""

import itertools
import pickle
import random

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactflow as ef
from exactflow import INFINITY, Arc, catalogue, strategies
from exactflow._exact.functions.combinations import difference
from exactflow._exact.functions.steps import NO_FLOW
from exactflow._flow.flow import rates_of
from exactflow._model.network import topology_of
from exactflow._solvers.loading.arcs import LoadedArc

ALL_NETWORKS = strategies.networks(schedules=True, blockable_source=True)


def road(ends, time=1, capacity=1, **rest):
    return Arc(*ends.split(), transit_time=time, outflow_capacity=capacity, **rest)


def network_of(inflow, *arcs):
    return ef.Network(source="s", sink="t", inflow=inflow, arcs=arcs)


def assert_same_rates(first, second):
    horizon = min(first.horizon, second.horizon)
    for kind in ("inflow", "outflow"):
        for arc in first.network.arcs:
            rates = [getattr(rates_of(flow), kind).get(arc.id, NO_FLOW) for flow in (first, second)]
            assert ef.Function(difference(*rates)).pieces(0, horizon) == [(0, horizon, 0, 0)], (
                kind,
                arc.id,
            )


def reload(nash):
    horizon = 300 if any(repeat.ratio >= 1 for repeat in nash.repeats) else None
    turning = ef.turning_fractions(nash)
    return ef.load_network(nash.network, turning, last_particle=nash.horizon, horizon=horizon)


@settings(max_examples=30)
@given(strategies.feasible_flows(ALL_NETWORKS, horizon=20))
def test_a_loaded_flow_is_feasible_and_keeps_to_its_fractions(flow):
    assert ef.verify(flow, equilibrium=False).ok
    assert_same_rates(flow, ef.load_network(flow.network, ef.turning_fractions(flow), horizon=20))


@given(strategies.nash_flows(ALL_NETWORKS))
def test_loading_a_nash_flows_fractions_gives_it_back(nash):
    flow = reload(nash)
    assert flow.status in ("complete", "horizon")
    assert_same_rates(nash.flow, flow)


@pytest.mark.parametrize("name", catalogue.names())
@pytest.mark.parametrize("max_phases", [2, 100])
def test_the_catalogue_comes_back(name, max_phases):
    nash = ef.solve(catalogue.network(name), max_phases=max_phases)
    flow = reload(nash)
    assert flow.status == ("horizon" if name == "periodic" and nash.repeats else "complete")
    assert_same_rates(nash.flow, flow)


@pytest.mark.parametrize("count", [64, 66, 300])
def test_a_zeno_point_is_passed_however_many_phases_a_round_has(count):
    """Two arcs take turns, for 1, 2, ..., `count` units of time in the first round."""
    network = network_of(1, *(road(ends, 10**6) for ends in ("s a", "s b", "a t", "b t")))
    end = count * (count + 1)
    turning = {}
    for arc, first in (("s->a", 0), ("s->b", 1)):
        steps = [[length, (first + length) % 2] for length in range(1, count + 1)]
        turning[arc] = [[0, {"ratio": "1/2", "steps": steps}], [end, "1/2"]]
    flow = ef.load_network(network, turning, horizon=end + 1, max_phases=3 * count + 5)
    assert flow.status == "horizon"
    assert flow.cumulative_inflow("s->a")(end) == 2 * sum(range(1, count, 2))
    assert count > 66 or ef.verify(flow, equilibrium=False).ok


def test_a_road_network_with_a_zeno_point_comes_back(outside_data):
    nash = ef.solve(ef.read(outside_data / "cases" / "sioux-falls-zeno.json"))
    flow = reload(nash)
    assert (flow.status, len(nash.repeats)) == ("complete", 1)
    assert_same_rates(nash.flow, flow)


@settings(max_examples=25)
@given(ALL_NETWORKS)
def test_fractions_whose_changes_pile_up(network):
    turning = {}
    for node in set(network.nodes) - {"t"}:
        usable = [arc.id for arc in topology_of(network).usable_arcs if arc.tail == node]
        if len(usable) > 1:
            for arc, first in zip(usable, (0, 1), strict=False):
                rounds = {"ratio": "1/3", "steps": [[2, first], [4, 1 - first]]}
                turning[arc] = [[0, rounds], [9, "1/2"]]
        else:
            turning.update(dict.fromkeys(usable, 1))
    flow = ef.load_network(network, turning, horizon=12, max_phases=3000)
    assert flow.status != "limit"
    assert ef.verify(flow, equilibrium=False).ok


def test_shrinking_rounds_in_which_a_queue_runs_out():
    """The queue of 1023/1024 loses 1/2, 1/4, ... in the rounds, so the tenth is not like them."""
    network = network_of(2, road("s t", 0, "3/2", id="a"), road("s t", 0, 2, id="b"))
    start = 2 * mpq(1023, 1024)

    def share(first):
        return [
            [0, first],
            [start, {"ratio": "1/2", "steps": [["1/2", first], ["1/2", 1 - first]]}],
        ]

    turning = {"a": [*share(1), [start + 2, 0]], "b": [*share(0), [start + 2, 1]]}
    flow = ef.load_network(network, turning)
    assert flow.status == "complete"
    assert ef.verify(flow, equilibrium=False).ok
    assert flow.queue("a")(start + 2) == 0
    assert flow.outflow("a").accumulation_points == (start + 2,)


def test_shrinking_rounds_that_stop_are_not_taken_for_endless():
    network = network_of(2, road("s t", 0, 2, id="a"), road("s t", 0, 2, id="b"))
    times = [2 - mpq(2, 2**k) for k in range(40)]
    turning = {"a": [(t, k % 2) for k, t in enumerate(times)]}
    turning["b"] = [(t, 1 - share) for t, share in turning["a"]]
    flow = ef.load_network(network, turning)
    assert flow.inflow("a").breakpoints() == times


def test_a_deadlock_has_its_time_and_cycle():
    flow = ef.load_network(catalogue.network("deadlock"), {"ca": 1})
    assert (flow.status, flow.horizon, flow.deadlock) == ("deadlock", 16, (16, ("ab", "bc", "ca")))
    assert [flow.load(arc)(16) for arc in flow.deadlock.cycle] == [3, 3, 3]
    assert ef.verify(flow, equilibrium=False).ok
    assert pickle.loads(pickle.dumps(flow)).deadlock == flow.deadlock


def test_a_feasible_deadlock_goes_on():
    flow = ef.load_network(catalogue.network("feasible-deadlock"), {"ca": 1}, horizon=301)
    assert (flow.status, flow.deadlock) == ("horizon", None)
    assert flow.inflow("ab")(300) == mpq(1, 2**96)
    with pytest.raises(ef.NotKnownError):
        flow.waiting_time("sa")(9)


def test_a_loop_that_fills_is_a_deadlock():
    network = network_of(1, road("s v"), road("v v", storage=3), road("v t"))
    assert ef.load_network(network, {"v->v": 1}).deadlock.cycle == ("v->v",)


@pytest.mark.parametrize(("capacity", "factor"), [(1, mpq(1, 4)), (3, mpq(1, 2))])
def test_flow_may_return_to_the_source(capacity, factor):
    """Below the inflow rate the source has an entry arc, which shares the room. Above, none."""
    first = road("s v", 1, 4, inflow_capacity=capacity)
    network = network_of(2, first, road("v s", 1, 2), road("v t"))
    flow = ef.load_network(network, {"v->s": "1/2", "v->t": "1/2"})
    assert flow.spillback_factor("s").pieces()[-1][1:] == (INFINITY, factor, 0)
    assert ef.verify(flow, equilibrium=False).ok


def crossed():
    """Each u feeds one w over an arc that fills, and the other w at once."""
    arcs = []
    for own, other in ("12", "21"):
        arcs += [
            road(f"s u{own}", 0, 2),
            road(f"u{own} w{own}", 0, 1, storage=1),
            road(f"u{own} w{other}", 0, 10),
            road(f"w{own} t", inflow_capacity=1),
        ]
    return network_of(3, *arcs)


@pytest.mark.parametrize("share", [mpq(1, 2), mpq(2, 5), mpq(3, 4)])
def test_nodes_that_depend_on_each_other_at_one_instant(share):
    turning = {"s->u1": "1/2", "s->u2": "1/2", "u1->w1": share, "u2->w2": share}
    flow = ef.load_network(crossed(), turning | {"u1->w2": 1 - share, "u2->w1": 1 - share})
    assert flow.status == "complete"
    assert flow.load("u1->w1").pieces()[0].end < 4
    assert ef.verify(flow, equilibrium=False).ok


def test_a_grid_without_transit_times_is_one_large_knot():
    chance = random.Random(1)
    arcs = [road("s 0,0", 0, 20)]
    for row, column, (down, right) in itertools.product(range(5), range(5), ((0, 1), (1, 0))):
        if row + down < 5 and column + right < 5:
            ends = f"{row},{column} {row + down},{column + right}"
            arcs.append(road(ends, 0, chance.randint(1, 9), storage=chance.randint(1, 4)))
    network = ef.Network(source="s", sink="4,4", inflow=12, arcs=arcs)
    flow = ef.load_network(
        network, {a.id: mpq(1, len(network.leaving(a.tail))) for a in network.arcs}
    )
    assert flow.status == "complete"
    assert ef.verify(flow, equilibrium=False).ok


def test_the_same_fractions_can_have_several_flows():
    network = crossed()
    turning = {arc.id: "1/2" for arc in network.arcs if arc.head != "t"}
    document = ef.load_network(network, turning).to_dict()
    swap = str.maketrans("12", "21")
    mirrored = document | {
        kind: {arc.translate(swap): rate for arc, rate in document[kind].items()}
        for kind in ("inflow", "outflow")
    }
    assert mirrored["inflow"]["u1->w1"] != document["inflow"]["u1->w1"]
    assert ef.verify(ef.FlowOverTime.from_dict(mirrored), equilibrium=False).ok


@pytest.mark.parametrize(
    ("limit", "reason"), [({"max_phases": 9}, "9 phases"), ({"time_limit": 0}, "time limit")]
)
def test_a_limit_keeps_a_feasible_flow(limit, reason):
    flow = ef.load_network(catalogue.network("feasible-deadlock"), {"ca": 1}, **limit)
    assert flow.status == "limit"
    assert reason in flow.reason
    assert ef.verify(flow, equilibrium=False).ok


def test_with_no_limit_given_an_endless_loading_ends(monkeypatch):
    monkeypatch.setattr("exactflow._analysis.loading.DEFAULT_MAX_PHASES", 50)
    flow = ef.load_network(catalogue.network("feasible-deadlock"), {"ca": 1})
    assert (flow.status, flow.phase_count) == ("limit", 50)


def test_an_interrupt_keeps_what_was_computed(monkeypatch):
    plan = LoadedArc.plan

    def interrupted(self):
        if self.now == 21:
            raise KeyboardInterrupt
        plan(self)

    monkeypatch.setattr(LoadedArc, "plan", interrupted)
    flow = ef.load_network(catalogue.network("wave"))
    assert (flow.status, flow.horizon) == ("limit", 21)
    assert ef.verify(flow, equilibrium=False).ok


SPURS = network_of(
    2,
    *(road("s v", 1, 2), road("v t"), road("t v"), road("v end")),
    *(road("v zone", 0), road("zone v", 0), road("v tiny", storage=1), road("tiny v")),
)


@pytest.mark.parametrize(
    ("turning", "message"),
    [
        ({}, "Flow can reach 'v', which has no turning fractions"),
        ({"v": {"v->t": 1}}, "maps arc ids to fractions"),
        ({"v->t": "1/2"}, "at 'v' add up to 1/2 from time 0"),
        ({"v->t": [[0, 1], [3, 0]]}, "add up to 0 from time 3"),
        ({"v->t": 2, "v->end": -1}, "from 0 to 1"),
        ({"v->t": 1, "t->v": 1}, "flow ends at the sink"),
        ({"v->end": 1}, "lead to 'end', which no arc leaves"),
        ({"v->zone": 1}, "cycle with transit time 0"),
        ({"v->tiny": 1}, "Arc 'v->tiny': storage is 1"),
    ],
)
def test_bad_fractions_are_named(turning, message):
    with pytest.raises(ef.InputError, match=message):
        ef.load_network(SPURS, turning)


def test_arcs_that_no_flow_reaches_are_not_judged():
    assert ef.load_network(SPURS, {"v->t": 1}).status == "complete"


def test_a_scheduled_inflow_waits_to_get_in():
    network = network_of([[0, 1], [4, 3], [6, 0]], road("s t", inflow_capacity=2))
    flow = ef.load_network(network)
    assert [piece[:3] for piece in flow.inflow("s->t").pieces()] == [
        (0, 4, 1),
        (4, 7, 2),
        (7, INFINITY, 0),
    ]
    assert ef.verify(flow, equilibrium=False).ok


def test_an_inflow_that_meets_the_papers_assumptions_goes_before_flow_that_comes_back():
    network = network_of(2, road("s v", 1, 5, inflow_capacity=3), road("v s", 1, 5), road("v t"))
    flow = ef.load_network(network, {"v->s": "1/2", "v->t": "1/2"}, horizon=20)
    assert flow.outflow("v->s")(19) == 1 and flow.queue("v->s")(19) > 0
    assert ef.verify(flow, equilibrium=False).ok
