"""Arrival times, deliveries and totals, and the paper's identities as comparisons of functions."""

import pytest
from gmpy2 import mpq
from hypothesis import given

import exactflow as ef
from exactflow import catalogue, identity, strategies

ENDLESS = [("zeno", None), ("periodic", "greatest"), ("periodic", "least"), ("wave", None)]


def assert_identities(nash):
    for arc in nash.network.arcs:
        entered, left = nash.cumulative_inflow(arc), nash.cumulative_outflow(arc)
        tail, head = nash.label(arc.tail), nash.label(arc.head)
        assert entered.compose(tail) - left.compose(head) == 0
        assert entered - left.compose(nash.exit_time(arc)) == 0
        assert nash.exit_time(arc).compose(tail) >= head
        assert nash.load(arc) - (entered - left + nash.gap_volume(arc)) == 0
        assert nash.queue(arc) >= 0 and nash.load(arc) <= arc.storage
        assert nash.inflow(arc) <= nash.inflow_bound(arc)
        assert nash.outflow(arc) <= nash.push_rate(arc)
    assert nash.flow.arrival_time() - nash.arrival_time() == 0


@pytest.mark.parametrize(("name", "select"), ENDLESS)
def test_the_papers_identities_hold_for_all_time(name, select):
    assert_identities(ef.solve(catalogue.network(name), select=select))


def test_they_hold_through_a_zeno_point_on_sioux_falls(outside_data):
    nash = ef.solve(ef.read(outside_data / "cases" / "sioux-falls-zeno.json"))
    for arc in nash.network.arcs[::5]:
        entered, left = nash.cumulative_inflow(arc), nash.cumulative_outflow(arc)
        assert entered.compose(nash.label(arc.tail)) == left.compose(nash.label(arc.head))
        assert nash.load(arc) <= arc.storage


@pytest.mark.parametrize(("name", "select"), ENDLESS)
def test_equal_functions_of_two_runs_compare_equal(name, select):
    one, other = (ef.solve(catalogue.network(name), select=select) for _ in range(2))
    for arc in one.network.arcs:
        for quantity in "waiting_time", "exit_time", "inflow_bound", "push_rate", "queue":
            assert getattr(one, quantity)(arc) == getattr(other, quantity)(arc)
        assert one.spillback_factor(arc.head) == other.spillback_factor(arc.head)
        assert one.waiting_time(arc) != other.exit_time(arc) - mpq(1, 7)


def test_a_queue_that_rises_and_falls_reaches_a_value():
    arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity=1)
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=[(0, 3), ("11/3", 0)], arcs=[arc]))
    queue = nash.queue("e")
    assert queue.supremum() == ef.Supremum(mpq(22, 3), mpq(14, 3), True)
    assert (queue.first_reaching(3), queue.first_reaching(8)) == (mpq(5, 2), ef.INFINITY)


@given(strategies.networks())
def test_the_total_is_the_sum_of_the_travel_times(network):
    rate = network.inflow
    nash = ef.solve(network, horizon=4)
    if isinstance(rate, tuple) or not rate or nash.status == "limit":
        return
    restricted = (
        nash.flow
        if nash.status == "horizon"
        else ef.load_network(network, ef.turning_fractions(nash), last_particle=4)
    )
    if restricted.horizon is ef.INFINITY and ef.verify(restricted):
        assert restricted.total_travel_time() == rate * nash.travel_time().integral(0, 4)
    assert nash.completion_time(3 * rate) == nash.arrival_time()(3)
    assert nash.arrivals.compose(nash.arrival_time()) - rate * identity == 0


def test_a_wait_to_get_in_counts():
    arc = ef.Arc("s", "t", transit_time=1, outflow_capacity=5, inflow_capacity=1)
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=2, arcs=[arc]))
    assert nash.travel_time() == nash.flow.travel_time("s", "t") == identity + 1


def test_what_cannot_be_answered_is_refused():
    endless = catalogue.network("intro-narrow")
    ending = endless.replace(inflow=[(0, 3), (9, 0)])
    with pytest.raises(ef.InputError, match="never ends"):
        ef.solve(endless).total_travel_time()
    with pytest.raises(ef.InputError, match="less than that ever arrives"):
        ef.solve(ending).completion_time(28)
    with pytest.raises(ef.InputError, match="No trip starts at 'v'"):
        ef.solve(ending).travel_time("v")
    partial = ef.solve(ending, horizon=2)
    for question in partial.total_travel_time, lambda: partial.completion_time(7):
        with pytest.raises(ef.NotKnownError, match="known until time 8"):
            question()


def test_flow_that_never_arrives_makes_the_total_infinite():
    arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity=1)
    network = ef.Network(source="s", sink="t", inflow=[(0, 1), (2, 0)], arcs=[arc])
    stuck = ef.FlowOverTime(network, inflow={"e": network.inflow}, outflow={})
    assert stuck.total_travel_time() is ef.INFINITY


def merging():
    """From a and from b over one arc, which lets in 2. b's own flow waits with the rest."""
    arcs = [
        ef.Arc("a", "b", id="ab", transit_time=1, outflow_capacity=2),
        ef.Arc("b", "t", id="bt", transit_time=1, outflow_capacity=2, inflow_capacity=2),
    ]
    trips = [ef.Trip(origin, "t", inflow=[(0, 2), (2, 0)]) for origin in "ab"]
    return ef.FlowOverTime(
        ef.Network(arcs=arcs, trips=trips),
        inflow={"ab": [(0, 2), (2, 0)], "bt": [(0, 2), (4, 0)]},
        outflow={"ab": [(0, 0), (1, 1), (3, 2), (4, 0)], "bt": [(0, 0), (1, 2), (5, 0)]},
    )


def test_measures_with_several_origins():
    flow = merging()
    assert [flow.arrival_time("b")(time) for time in (0, 1, 2, 3, 9)] == [1, 2, 4, 4, 10]
    assert [flow.travel_time("a", "t")(time) for time in (0, 1, 2, 9)] == [2, 3, 3, 2]
    assert flow.spillback_factor("b").pieces(1, 3) == [(1, 3, mpq(1, 2), 0)]
    assert (flow.completion_time(8), flow.total_travel_time()) == (5, 16)
    for question, words in (flow.travel_time, "2 origins"), (lambda: flow.label("t"), "several"):
        with pytest.raises(ef.InputError, match=words):
            question()


def test_one_arc_is_changed_or_removed():
    network = catalogue.network("intro-wide")
    assert network.replace_arc("e2", storage=9).arc("e2").storage == 9
    assert [arc.id for arc in network.without("e3").arcs] == ["e1", "e2"]
    for arcs in ["e1"], ["e2", "e3"]:
        with pytest.raises(ef.InputError, match="no route leads from 's' to 't'"):
            network.without(*arcs)


def test_an_exit_time_that_jumps_is_not_called_continuous():
    arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity=1)
    network = ef.Network(source="s", sink="t", inflow=1, arcs=[arc])
    stalled = ef.FlowOverTime(network, inflow={"e": 1}, outflow={"e": [(0, 0), (3, 1)]})
    assert [stalled.exit_time("e")(time) for time in (0, 1)] == [1, 4]
    assert not stalled.exit_time("e").is_continuous


def test_a_first_departure_that_others_may_yet_hold_up_is_not_known():
    arcs = [
        ef.Arc("a", "b", id="ab", transit_time=3, outflow_capacity=1),
        ef.Arc("b", "t", id="bt", transit_time=1, outflow_capacity=1),
    ]
    routes = [ef.Route(["ab", "bt"], [(0, 1), (1, 0)]), ef.Route(["bt"], [(0, 2), (5, 0)])]
    assert ef.load_routes(arcs, routes).arrival_time("a")(0) == 7
    for horizon in (0, 2, 5):
        with pytest.raises(ef.NotKnownError):
            ef.load_routes(arcs, routes, horizon=horizon).arrival_time("a")(0)
    assert ef.load_routes(arcs, routes, horizon=7).arrival_time("a")(0) == 7
    assert ef.load_routes(arcs, routes, horizon=0).arrival_time("a", "b")(0) == 3
    assert ef.load_routes(arcs, routes[:1], horizon=0).arrival_time()(0) == 4


def test_a_wait_to_get_in_may_begin_after_the_horizon():
    arcs = [ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity=1, storage=4)]
    routes = [ef.Route(["e"], 2)]
    assert ef.load_routes(arcs, routes).label("s")(5) == 7
    label = ef.load_routes(arcs, routes, horizon=2).label("s")
    assert (label.horizon, label(2)) == (2, 2)
