"""Loading by routes, judged by hand, by the verifier and by the Nash solver."""

import pickle
from itertools import pairwise

import pytest
from gmpy2 import mpq
from hypothesis import assume, given, settings

import exactflow as ef
from exactflow import INFINITY, strategies
from exactflow._analysis import loading
from exactflow._solvers.loading.mixes import RouteArc
from tests.loading.route_cases import (
    DIVERGE,
    DIVERGE_ROUTES,
    MODELS,
    arc,
    paths_of,
    random_routes,
    ring,
    route,
    until,
)


def steps(function):
    return [(piece.start, piece.value) for piece in function.pieces()]


def test_a_full_branch_holds_up_the_flow_to_the_other():
    flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES)
    assert flow.status == "complete" and flow.routes == tuple(DIVERGE_ROUTES)
    assert steps(flow.inflow("vy")) == [(0, 0), (1, 2), (3, 1), (19, 0)]
    to_x, to_y = map(flow.route_arrival_time, DIVERGE_ROUTES)
    assert [to_x(time) for time in (0, 2, 10)] == [2, 6, 22]
    assert [to_y(time) for time in (0, 2, 5, 10)] == [2, 4, 10, 20]
    assert flow.route_arrival_time(["sy"]) == ef.identity + 5
    assert flow.arrival_time("s", "y")(10) == 15
    assert flow.total_travel_time() == 244
    assert ef.verify(flow, equilibrium=False).ok


def test_flow_leaves_a_queue_in_the_order_in_which_it_came():
    arcs = [arc("sv"), arc("vx", 1, 9), arc("vy", 1, 9)]
    flow = ef.load_routes(arcs, [route("svx", until(2, 3)), route("svy", [(0, 0), (1, 1), (4, 0)])])
    assert steps(flow.inflow("vx")) == [(0, 0), (1, 1), (4, mpq(3, 4)), (8, 0)]
    assert steps(flow.inflow("vy")) == [(0, 0), (4, mpq(1, 4)), (8, 1), (10, 0)]


def test_a_second_queue_starts_from_the_rate_that_arrives_then():
    """The first queue is gone at 3. The second starts at 5, and holds 1/2 when flow to y comes."""
    arcs = [arc("sv", 1, [(0, 2), (5, "1/2")]), arc("vx", 1, 9), arc("vy", 1, 9)]
    routes = [route("svx", [(0, 3), (1, 1), (5, 0)]), route("svy", [(0, 0), (5, 1), (6, 0)])]
    assert steps(ef.load_routes(arcs, routes).inflow("vy")) == [(0, 0), (7, mpq(1, 2)), (9, 0)]


def test_a_queue_lets_out_flow_in_the_same_proportions_without_a_new_phase():
    arcs = [arc("sv"), arc("vx", 1, 9), arc("vy", 1, 9)]
    routes = [route(nodes, [(0, 2), (1, 1), (2, 3), (3, 0)]) for nodes in ("svx", "svy")]
    flow = ef.load_routes(arcs, routes)
    assert steps(flow.inflow("vx")) == [(0, 0), (1, mpq(1, 2)), (13, 0)]
    assert flow.phase_count == len([0, 1, 2, 3, 4, 13, 14])


def test_one_factor_holds_back_all_arcs_into_a_crossing():
    arcs = [arc("av", 1, 2), arc("bv", 1, 2), arc("vx", 1, 2, inflow_capacity=1), arc("vy", 1, 2)]
    flow = ef.load_routes(arcs, [route("avx", 2), route("bvy", 2)])
    assert flow.inflow("vy")(5) == 1 and flow.spillback_factor("v")(5) == mpq(1, 2)


def test_where_a_bound_is_met_exactly_nothing_is_held_back_though_it_may_be():
    arcs = [arc("av", 0, 4), arc("bv", 0, 2), arc("vx", 0, 1, inflow_capacity=1), arc("vy", 0, 2)]
    flow = ef.load_routes(arcs, [route("avx", 1), route("bvy", 2)])
    assert flow.inflow("vy") == 2
    held = dict.fromkeys(["av", "bv", "vx", "vy"], 1)
    other = ef.FlowOverTime(flow.network, inflow=held | {"bv": 2}, outflow=held, routes=flow.routes)
    assert ef.verify(other, equilibrium=False).ok


def passing_through():
    """At b some flow ends, some passes, and some sets out and has to wait."""
    arcs = [arc("ab", 1, 2), arc("bc", 1, 4, inflow_capacity=1)]
    routes = [route("ab", until(4, 1)), route("abc", until(4, 1)), route("bc", until(4, 2))]
    return ef.load_routes(arcs, routes)


def test_measures_where_a_node_is_both_an_origin_and_a_destination():
    flow = passing_through()
    assert ef.verify(flow, equilibrium=False).ok
    # From time 1, c·(2/2 + 2) = 1 at b. Its own 8 units are in by 23/2, and then 2c = 2.
    assert steps(flow.spillback_factor("b"))[:3] == [
        (0, mpq(1, 2)),
        (1, mpq(1, 3)),
        (mpq(23, 2), 1),
    ]
    assert [flow.arrival_time("b", "c")(time) for time in (0, "1/2", 4)] == [1, 2, mpq(25, 2)]
    assert [flow.arrivals(time) for time in (1, 4, 13, 99)] == [0, 4, 16, 16]
    by_route = [
        each.inflow[0][1] * (flow.route_arrival_time(each) - ef.identity).integral(0, 4)
        for each in flow.routes
    ]
    assert flow.total_travel_time() == sum(by_route)


def test_a_trips_figures_are_those_of_its_routes():
    routes = [*DIVERGE_ROUTES, route("sy", until(4, 1))]

    def figures(key, **limit):
        flow = ef.load_routes(DIVERGE, routes, **limit)
        return [row[key] for row in ef.records(flow, by_trip=True)]

    assert figures("amount") == [20, 24] and figures("amount", last_particle=3) == [6, 9]
    assert figures("mean_travel_time") == [7, mpq(104 + 4 * 5, 24)]
    assert figures("longest_travel_time") == [12, 10] and figures("last_arrival") == [22, 20]
    for key in "mean_travel_time", "longest_travel_time", "last_arrival":
        assert figures(key, horizon=12) == [None, None]


def test_a_flow_is_saved_with_its_routes(tmp_path):
    for flow in passing_through(), ef.load_routes(DIVERGE, DIVERGE_ROUTES[:1], horizon=7):
        flow.route_arrival_time(flow.routes[0])
        ef.write(flow, tmp_path / "flow.json")
        assert flow.to_dict()["version"] == 2
        for again in ef.read_flow(tmp_path / "flow.json"), pickle.loads(pickle.dumps(flow)):
            assert again.routes == flow.routes and again.arrivals == flow.arrivals
            assert ef.verify(again, equilibrium=False).ok


@pytest.mark.parametrize("model", MODELS)
def test_generated_routes_verify_and_all_flow_arrives_when_its_route_says(model):
    complete = 0
    for seed in range(25):
        flow = ef.load_routes(*random_routes(seed, model), max_phases=80)
        assert ef.verify(flow, equilibrium=False).ok, seed
        if flow.status == "complete" and seed < 10:
            complete += 1
            total = sum(
                rate * travel_time.integral(start, end)
                for each in flow.routes
                if each.inflow
                for travel_time in [flow.route_arrival_time(each) - ef.identity]
                for (start, rate), (end, _) in pairwise(each.inflow)
            )
            assert flow.total_travel_time() == total, seed
    assert complete >= 5


@settings(max_examples=25)
@given(strategies.nash_flows(strategies.networks(schedules=True, blockable_source=True)))
def test_the_paths_of_a_nash_flow_give_back_its_rates_without_regret(nash):
    assume(nash.status == "complete" and not nash.repeats and paths_of(nash))
    flow = ef.load_routes(nash.network, paths_of(nash))
    assert flow.network == nash.network
    for side in "inflow", "outflow":
        assert flow.to_dict()[side] == nash.flow.to_dict()[side]
    regret = ef.regret(flow)
    assert (regret.greatest, regret.mean, regret.horizon) == (0, 0, INFINITY)
    assert ef.verify(flow).ok


def test_a_ring_without_gap_times_ends_in_a_deadlock():
    flow = ef.load_routes(*ring(gap_time=0))
    assert flow.status == "deadlock" and sorted(flow.deadlock.cycle) == ["ab", "bc", "ca"]
    assert flow.load("ab")(flow.horizon) == 5
    assert ef.verify(flow, equilibrium=False).ok


def test_a_ring_with_gap_times_slows_down_until_the_numbers_are_too_long(monkeypatch):
    monkeypatch.setattr(loading, "DEFAULT_MAX_BITS", 40)
    flow = ef.load_routes(*ring(gap_time=1))
    assert flow.status == "limit" and "40 bits" in flow.reason and "gridlock" in flow.reason
    assert ef.verify(flow, equilibrium=False).ok


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"horizon": 0}, "horizon"),
        ({"horizon": 4}, "horizon"),
        ({"max_phases": 3}, "limit"),
        ({"time_limit": 0}, "limit"),
        ({"last_particle": 3}, "complete"),
    ],
)
def test_a_limit_keeps_a_feasible_flow(limit, status):
    flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES, **limit)
    assert flow.status == status and ef.verify(flow, equilibrium=False).ok
    if "last_particle" not in limit:
        whole = ef.load_routes(DIVERGE, DIVERGE_ROUTES).route_arrival_time(DIVERGE_ROUTES[1])
        assert flow.route_arrival_time(DIVERGE_ROUTES[1]) - whole == 0


@pytest.mark.parametrize("calls", range(1, 25, 3))
def test_an_interrupt_keeps_what_was_computed(monkeypatch, calls):
    plan, left = RouteArc.plan, iter(range(calls))

    def interrupted(self):
        if next(left, None) is None:
            raise KeyboardInterrupt
        plan(self)

    monkeypatch.setattr(RouteArc, "plan", interrupted)
    flow = ef.load_routes(*ring(gap_time=1))
    assert "interrupted" in flow.reason and ef.verify(flow, equilibrium=False).ok


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([], "routes is empty"),
        (None, "Give a list of Route"),
        ([["sv", "vx"]], "Entry 1 of routes"),
        ([ef.Route(["sv", "vz"], 1)], "there is no arc 'vz'"),
        ([ef.Route(["sy", "vx"], 1)], "'sy' ends at 'y', but 'vx' starts at 'v'"),
        ([route("svsy", 1)], "comes back to its origin 's'"),
    ],
)
def test_bad_routes_are_named(routes, message):
    with pytest.raises(ef.InputError, match=message):
        ef.load_routes([*DIVERGE, arc("vs")], routes)


@pytest.mark.parametrize(
    ("arcs", "inflow", "message"),
    [("sv", 1, "list of arc ids"), ([], 1, "no arcs"), (["sv"], -1, "0 or more")],
)
def test_a_bad_route_is_refused(arcs, inflow, message):
    with pytest.raises(ef.InputError, match=message):
        ef.Route(arcs, inflow)


def test_a_flows_routes_must_add_up_to_its_trips():
    document = ef.load_routes(DIVERGE, DIVERGE_ROUTES).to_dict()
    for routes in document["routes"][:1], document["routes"] * 2:
        with pytest.raises(ef.InputError, match="do not add up"):
            ef.FlowOverTime.from_dict(document | {"routes": routes})
    with pytest.raises(ef.InputError, match="No trip starts at 'v'"):
        ef.FlowOverTime.from_dict(document).route_arrival_time(["vx"])
