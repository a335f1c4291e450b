"""Storage that is exactly what the travelling flow and gaps take up."""

import pytest
from gmpy2 import mpq
from hypothesis import find, given, settings

import exactflow as ef
from exactflow._model.assumptions import storage_bounds
from exactflow._model.network import demand_of, topology_of
from exactflow._verification import reference
from exactflow._views.drawing.jam import Traffic
from exactflow._views.drawing.timeline import Window
from tests.loading.route_cases import arc, random_routes, route, until
from tests.networks import small_network, trip_network

TINY, CLOSE = mpq(1, 10**40), mpq(1, 10**25)


def street(name, exit_capacity=2):
    return arc(name, 2, exit_capacity, inflow_capacity=2, storage=12, gap_time=4)


CORRIDOR = ef.Network(
    source="s",
    sink="t",
    inflow=until(40, 2),
    arcs=[arc("sa", 0, 2), street("ab"), street("bc"), street("cd", 1), street("dt")],
)


def on_bound(arcs, bounds, spare=0):
    return [a.replace(storage=bounds[a.id] + spare) if bounds.get(a.id) else a for a in arcs]


def tightened(network, spare=0):
    bounds = storage_bounds(topology_of(network).usable_arcs, demand_of(network).entry_capacities)
    return network.replace(arcs=on_bound(network.arcs, bounds, spare))


def assert_close(first, second, last=30):
    for time in range(last + 1):
        assert abs(first(time) - second(time)) < CLOSE, time


@pytest.mark.parametrize(
    "compute",
    [ef.solve, ef.load_network, lambda n: ef.load_routes(n, [route("sabcdt", n.inflow)])],
)
def test_a_jam_runs_up_a_corridor_at_the_speed_of_gaps(compute):
    """The exit of cd halves the flow from time 6 on, and the gaps take 4 to cross each street."""
    flow = compute(CORRIDOR)
    for name, time in ("cd", 10), ("bc", 14), ("ab", 18):
        assert (flow.inflow(name)(time - TINY), flow.inflow(name)(time)) == (2, 1)
    assert (flow.inflow("dt")(86 - TINY), flow.inflow("dt")(86)) == (1, 0)
    assert (flow.load("ab")(6), flow.queue("ab")(6), flow.inflow_bound("ab")(6)) == (12, 0, 2)
    assert flow.spillback_factor("a")(17) == 1 and flow.spillback_factor("a")(18) == mpq(1, 2)
    assert ef.verify(flow).ok


def test_the_jam_is_drawn_from_the_head_to_the_tail():
    strips = Traffic(ef.solve(CORRIDOR), CORRIDOR.arc("bc"), Window(mpq(0), mpq(30))).strips()
    assert [(strip.start, strip.back[0]) for strip in strips] == [(10, (14, 1))]


def test_the_optimum_fills_an_arc_without_a_queue():
    network = ef.Network(source="s", sink="t", inflow=3, arcs=[arc("sa", 0, 3), street("at")])
    optimum = ef.social_optimum(network)
    assert optimum.flow.load("at")(6) == 12 and optimum.flow.queue("at")(6) == 0
    assert ef.verify(optimum.flow, equilibrium=False).ok


def generated(seed, model):
    if seed % 4 < 2:
        return small_network(seed, model, schedules=seed % 8 == 0, untidy=seed % 4 == 1)
    return trip_network(seed, model, "origin" if seed % 2 else "destination", untidy=seed % 3 == 0)


@pytest.mark.parametrize("model", ["spillback", "waves"])
@pytest.mark.parametrize("seed", range(8))
def test_a_nash_flow_verifies_and_is_the_limit_for_larger_storage(seed, model, tmp_path):
    network = generated(seed, model)
    nash, near = (ef.solve(tightened(network, spare), max_phases=150) for spare in (0, TINY))
    assert ef.verify(nash).ok
    ef.write(nash, tmp_path / "nash.json")
    assert reference.verify(str(tmp_path / "nash.json"), 2).startswith("Verified")
    for trip in network.trips:
        times = [each.arrival_time(trip.origin, trip.destination) for each in (nash, near)]
        assert_close(*times, int(min(30, *(time.horizon for time in times))))


@pytest.mark.parametrize("model", ["spillback", "waves"])
@pytest.mark.parametrize("seed", range(6))
def test_a_loading_verifies_and_is_the_limit_for_larger_storage(seed, model):
    arcs, routes = random_routes(seed, model, times=(1, 1, 2))
    bounds = storage_bounds(arcs, {a.tail: mpq(100) for a in arcs})
    flow, near = (
        ef.load_routes(on_bound(arcs, bounds, spare), routes, horizon=20) for spare in (0, TINY)
    )
    assert ef.verify(flow, equilibrium=False).ok
    assert flow.status == near.status
    for each in arcs:
        entered = [one.cumulative_inflow(each.id) for one in (flow, near)]
        assert_close(*entered, int(min(20, flow.horizon, near.horizon)))


RING = [arc(name, 1, 2, inflow_capacity=2, storage=2) for name in ("ab", "bc", "ca")]


def test_a_full_ring_that_flows_freely_is_no_deadlock():
    flow = ef.load_routes(RING, [route(nodes, until(9, 1)) for nodes in ("abc", "bca", "cab")])
    assert [flow.load(each.id)(5) for each in RING] == [2, 2, 2]
    assert flow.status == "complete" and ef.verify(flow, equilibrium=False).ok


def test_a_full_ring_locks_as_soon_as_it_would_with_a_little_more_storage():
    routes = [route(nodes, [(0, 1), (5, 4)]) for nodes in ("abc", "bca", "cab")]
    flow = ef.load_routes(RING, routes)
    near = ef.load_routes([each.replace(storage=2 + TINY) for each in RING], routes)
    assert flow.status == near.status == "deadlock"
    assert abs(flow.deadlock.time - near.deadlock.time) < CLOSE
    assert ef.verify(flow, equilibrium=False).ok


def is_full_without_queue(network):
    nash = ef.solve(network, max_phases=20)
    return any(
        not nash.queue(name)(nash.label(network.arc(name).tail)(phase.start))
        for phase in nash.phases
        for name in phase.full
    )


def test_the_strategy_draws_arcs_that_are_full_without_a_queue_and_they_shrink():
    quick = settings(max_examples=300, phases=["generate"])
    network = find(
        ef.strategies.networks(storage_on_bound=True), is_full_without_queue, settings=quick
    )
    assert is_full_without_queue(small := ef.shrink(network, is_full_without_queue, max_steps=40))
    assert len(small.arcs) < len(network.arcs)


@settings(max_examples=15)
@given(ef.strategies.feasible_flows(ef.strategies.networks(storage_on_bound=True), max_phases=40))
def test_a_drawn_loading_verifies(flow):
    assert ef.verify(flow, equilibrium=False).ok
