"""Cycles that take no time, of arcs without storage or inflow capacity."""

import random
from itertools import permutations

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactflow as ef
from exactflow._model.assumptions import storage_bounds, usable_arcs, zero_time_cycles
from exactflow._model.network import demand_of, topology_of
from exactflow._verification import reference
from tests.loading.route_cases import arc, paths_of, route, until
from tests.networks import small_network, trip_network

TINY, CLOSE = mpq(1, 10**40), mpq(1, 10**25)


def network(inflow, *arcs):
    return ef.Network(source="s", sink="t", inflow=inflow, arcs=arcs)


# Flow crosses from a to b until the two exits swap their capacities, and later from b to a.
CROSSING = network(
    4,
    arc("sa", 1, 2),
    arc("sb", 1, 2),
    arc("ab", 0, 1),
    arc("ba", 0, 1),
    arc("at", 1, [(0, 1), (6, 3)]),
    arc("bt", 1, [(0, 3), (6, 1)]),
)


def test_a_pair_of_connectors_changes_nothing():
    pair = network(3, arc("sa", 2, 5), arc("ab", 0, 9), arc("ba", 0, 9), arc("bt", 3, 2))
    nash = ef.solve(pair)
    (phase,) = nash.phases
    assert (nash.label("t")(0), nash.long_run.throughput) == (5, 2)
    assert phase.paths() == {("sa", "ab", "bt"): 3} and {"ab", "ba"} <= set(phase.active)
    assert ef.is_unique(nash) and ef.verify(nash).ok


@pytest.mark.parametrize("options", [{}, {"method": "enumerate"}, {"select": "least"}])
def test_flow_crosses_a_cycle_in_each_direction_in_turn(options):
    nash = ef.solve(CROSSING, **options)
    crossing = [(phase.start, phase.flow["ab"], phase.flow["ba"]) for phase in nash.phases]
    assert crossing == [(0, 1, 0), (4, 0, 1)]
    assert nash.label("t")(9) == 11 and ef.verify(nash).ok
    assert ef.verify(ef.load_network(CROSSING, ef.turning_fractions(nash))).ok


def test_one_message_names_every_cycle_that_is_refused():
    pairs = [arc(name, 0) for name in ("ab", "cd", "dc", "ef")]
    pairs += [arc("ba", 0, inflow_capacity=1), arc("fe", 0, storage=1)]
    message = "cycles: 'ab', 'ba'; 'ef', 'fe'. Remove the two limits from 'ba', 'fe', or"
    with pytest.raises(ef.InputError, match=message):
        network(1, arc("sa"), arc("bc"), arc("de"), arc("ft"), *pairs)


def test_turning_fractions_may_not_send_flow_round():
    turning = {"sa": 1, "ab": 1, "ba": [(0, 0), (3, "1/2")], "bt": [(0, 1), (3, "1/2")]}
    with pytest.raises(ef.InputError, match=r"From time 3 on.* on the arcs 'ab', 'ba'\."):
        ef.load_network(CROSSING, turning)


def test_routes_may_cross_in_both_directions_at_once():
    flow = ef.load_routes(CROSSING, [route("sabt", until(2, 2)), route("sbat", until(2, 1))])
    assert (flow.outflow("ab")(2), flow.outflow("ba")(2), flow.queue("ab")(3)) == (1, 1, 2)
    assert ef.verify(flow, equilibrium=False).ok


@settings(max_examples=10)
@given(ef.strategies.feasible_flows(st.just(CROSSING)))
def test_drawn_fractions_send_no_flow_round(flow):
    assert ef.verify(flow, equilibrium=False).ok


def test_the_optimum_has_no_circulation():
    """The second path takes ca, which closes a cycle with the first path's ab and bc."""
    ring = [arc(name, 0) for name in ("ab", "bc", "ca")]
    optimum = ef.social_optimum(network(2, arc("sa"), arc("ct"), arc("sc", 2), arc("at", 2), *ring))
    assert [optimum.flow.inflow(name)(1) for name in ("ab", "bc", "ca")] == [1, 1, 0]
    assert [optimum.flow.inflow(name)(2) for name in ("ab", "bc", "ca")] == [0, 0, 0]
    assert optimum.arrivals(6) == 6 and ef.verify(optimum.flow, equilibrium=False).ok


def with_cycles(seed, model):
    """Some nodes are split in two or three, which zero-time arcs join in a cycle."""
    if seed % 4 < 2:
        base = small_network(seed, model, schedules=seed % 8 == 4, untidy=seed % 4 == 1)
    else:
        shared = "origin" if seed % 2 else "destination"
        base = trip_network(seed, model, shared, untidy=seed % 3 == 0)
    draw = random.Random(seed)
    nodes = [node for node in base.nodes if node != "s"]
    parts = {node: [node] for node in base.nodes}
    arcs = []
    for node in draw.sample(nodes, min(len(nodes), draw.randint(1, 3))):
        ring = parts[node] = [node + mark for mark in ("", "a", "b")[: draw.randint(2, 3)]]
        links = list(zip(ring, [*ring[1:], node], strict=True))
        links += [link for link in permutations(ring, 2) if draw.random() < 0.3]
        arcs += [
            ef.Arc(
                *link, id=f"c{node}.{index}", transit_time=0, outflow_capacity=draw.randint(1, 4)
            )
            for index, link in enumerate(links)
        ]
    arcs += [
        a.replace(tail=draw.choice(parts[a.tail]), head=draw.choice(parts[a.head]))
        for a in base.arcs
    ]
    draw.shuffle(arcs)
    demand = demand_of(base)
    for group in zero_time_cycles(usable_arcs(arcs, demand.origins, demand.destinations)):
        arcs = [
            a.replace(storage="inf", inflow_capacity="inf", gap_time=0) if a in group else a
            for a in arcs
        ]
    bounds = storage_bounds(arcs, demand.entry_capacities)
    return base.replace(
        arcs=[a.replace(storage=bounds[a.id] + 1) if a.id in bounds else a for a in arcs]
    )


def nudged(net):
    cycles = topology_of(net).zero_time_cycle_arcs
    return net.replace(arcs=[a.replace(transit_time=TINY) if a in cycles else a for a in net.arcs])


def assert_solves_its_problem(phase):
    problem = phase.problem
    if set(problem.nodes) <= set(phase.label_slope):
        flow = {each.id: phase.flow[each.id] for each in problem.arcs}
        slopes = {node: phase.label_slope[node] for node in problem.nodes}
        assert problem.check(ef.ThinFlow(flow=flow, label_slope=slopes)).ok


@pytest.mark.parametrize("model", ["point-queue", "spillback", "waves"])
@pytest.mark.parametrize("seed", range(5))
def test_a_nash_flow_verifies_and_is_the_limit_for_short_transit_times(seed, model, tmp_path):
    net = with_cycles(seed, model)
    nash = ef.solve(net, max_phases=60)
    assert ef.verify(nash).ok and ef.verify(nash.flow).ok
    ef.write(nash, tmp_path / "nash.json")
    assert reference.verify(str(tmp_path / "nash.json"), 2).startswith("Verified")
    for phase in nash.phases[:8]:
        assert_solves_its_problem(phase)
    near = ef.solve(nudged(net), max_phases=200)
    for trip in net.trips:
        ends = trip.origin, trip.destination
        own, derived, other = (each.arrival_time(*ends) for each in (nash, nash.flow, near))
        times = range(int(min(20, own.horizon, derived.horizon, other.horizon)))
        assert all(own(time) == derived(time) for time in times)
        if any(abs(own(time) - other(time)) > CLOSE for time in times):
            assert model != "point-queue" and ef.is_unique(nash) is False


def test_a_problem_keeps_the_arcs_that_its_phase_needs_where_a_cycle_passes_the_sink():
    for net in with_cycles(44, "point-queue"), with_cycles(500, "point-queue"):
        for phase in ef.solve(net).phases:
            assert_solves_its_problem(phase)


def test_pivoting_that_loses_its_path_hands_over_to_another_method():
    assert ef.verify(ef.solve(with_cycles(222, "waves"), max_phases=60)).ok


@pytest.mark.parametrize("seed", range(4))
def test_chosen_equilibria_verify(seed):
    net = with_cycles(seed, "spillback")
    for options in {"select": "greatest"}, {"select": "least"}, {"method": "enumerate"}:
        nash = ef.solve(net, max_phases=6, **options)
        assert ef.verify(nash).ok
    assert ef.choices(nash).status == "complete"


@pytest.mark.parametrize("seed", range(0, 48, 8))
def test_optima_and_loadings_agree_with_their_limits(seed):
    net = with_cycles(seed, "waves")
    optimum, near = ef.social_optimum(net), ef.social_optimum(nudged(net))
    assert ef.verify(optimum.flow, equilibrium=False).ok
    assert all(abs(optimum.arrivals(time) - near.arrivals(time)) < CLOSE for time in range(20))
    nash = ef.solve(net, horizon=10)
    by_fractions = ef.load_network(net, ef.turning_fractions(nash), last_particle=10, max_phases=60)
    by_routes = ef.load_routes(net, paths_of(nash), last_particle=10, max_phases=60)
    assert ef.verify(by_fractions, equilibrium=False).ok
    assert ef.verify(by_routes, equilibrium=False).ok
