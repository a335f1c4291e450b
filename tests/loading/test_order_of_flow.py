"""The verifier on flows with routes: corrupted ones must be rejected."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._flow.flow import rates_of
from exactflow._verification import check
from tests.loading.route_cases import (
    DIVERGE,
    DIVERGE_ROUTES,
    MODELS,
    arc,
    random_routes,
    route,
    until,
)


def faults(flow, **options):
    verdict = ef.verify(flow, **{"equilibrium": False} | options)
    return [(each.condition, each.arc, each.time) for each in verdict.violations]


def with_routes(flow, routes, **changes):
    """The same rates, said to be those of other routes."""
    rates, network = rates_of(flow), ef.load_routes(flow.network, routes, horizon=0).network
    given = {key: getattr(rates, key) for key in ("inflow", "outflow", "horizon", "admitted")}
    return ef.FlowOverTime(network, routes=routes, **given | changes)


def test_overtaking_is_rejected():
    arcs = [arc("sv"), arc("vx", 1, 9), arc("vy", 1, 9)]
    early, late = until(1, 3), [(0, 0), (1, 3), (2, 0)]
    flow = ef.load_routes(arcs, [route("svx", early), route("svy", late)])
    overtaking = with_routes(flow, [route("svx", late), route("svy", early)])
    assert faults(overtaking) == [("first in, first out", name, 1) for name in ("vx", "vy")]


def test_flow_may_not_slip_past_a_blocked_front():
    """Each arc's rates obey the paper's conditions, and each destination gets its amount."""
    flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES)
    inflow = {"sv": until(10, 4), "vx": flow.inflow("vx"), "vy": [(0, 0), (1, 2), (11, 0)]}
    outflow = {
        "sv": [(0, 0), (1, 4), (3, 3), (11, 1), (19, 0)],
        "vx": flow.outflow("vx"),
        "vy": [(0, 0), (2, 2), (12, 0)],
    }
    slipping = with_routes(flow, DIVERGE_ROUTES, inflow=inflow, outflow=outflow)
    assert faults(slipping) == [("first in, first out", name, 3) for name in ("vx", "vy")]


def test_flows_that_swap_their_destinations_at_a_crossing_are_rejected():
    arcs = [arc(name, 1, 9) for name in ("av", "bv", "vx", "vy")]
    flow = ef.load_routes(arcs, [route("avx", 1), route("bvy", 2)])
    assert faults(with_routes(flow, [route("avy", 1), route("bvx", 2)]))[0][::2] == (
        "first in, first out",
        1,
    )


def test_flow_may_not_end_at_a_destination_that_it_only_passes():
    arcs = [arc("ab", 1, 9), arc("bc", 1, 9)]
    flow = ef.load_routes(arcs, [route("ab", 2), route("abc", 1)])
    assert faults(with_routes(flow, [route("ab", 1), route("abc", 2)])) == [
        ("first in, first out", "bc", 1)
    ]


def test_what_an_origin_admits_is_checked():
    flow = ef.load_routes([arc("st", 1, 9, inflow_capacity=1)], [route("st", until(1, 2))])
    assert not faults(flow)
    assert faults(with_routes(flow, flow.routes, admitted={}))[0][0] == "flow conservation"
    slow, arriving = until(4, "1/2"), [(0, 0), (1, "1/2"), (5, 0)]
    held = {"admitted": {"s": slow}, "inflow": {"st": slow}, "outflow": {"st": arriving}}
    assert faults(with_routes(flow, flow.routes, **held)) == [("no slack", None, 0)]


def test_the_routes_must_be_walks_that_serve_the_trips():
    flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES)
    trips = [ef.Trip("s", "x", until(10, 1)), ef.Trip("s", "y", until(10, 3))]
    verdict = ef.verify(flow, flow.network.replace(trips=trips), equilibrium=False)
    assert "The trip to 'x' has the inflow 1, but its routes have 2" in str(verdict)
    for names in ["sv", "sy"], ["sv", "nowhere"]:
        rates = replace(rates_of(flow), routes=(ef.Route(names, 2), DIVERGE_ROUTES[1]))
        assert check(flow.network, rates).violations[0].condition == "well-formed rates"


@pytest.mark.parametrize("model", MODELS)
def test_routes_that_trade_their_inflows_are_rejected(model):
    tried = 0
    for seed in range(30):
        arcs, routes = random_routes(seed, model)
        flow = ef.load_routes(arcs, routes, max_phases=60)
        first, second, *others = routes
        if (
            flow.status == "complete"
            and first.arcs != second.arcs
            and first.inflow != second.inflow
        ):
            traded = [ef.Route(first.arcs, second.inflow), ef.Route(second.arcs, first.inflow)]
            assert faults(with_routes(flow, traded + others)), seed
            tried += 1
    assert tried > 10


def test_a_detour_is_found_at_its_time_and_only_if_it_is_known():
    for horizon in ef.INFINITY, 11:
        flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES, horizon=horizon)
        assert faults(flow, equilibrium=True) == [("Nash condition", "vy", 9)]
    assert not faults(ef.load_routes(DIVERGE, DIVERGE_ROUTES, horizon=8), equilibrium=True)


def test_a_detour_that_is_still_under_way_at_the_horizon_is_found():
    arcs = [arc("st", 1, 9), arc("sv", 5, 9), arc("vt", 5, 9)]
    flow = ef.load_routes(arcs, [route("svt", 1)], horizon=2)
    assert faults(flow, equilibrium=True) == [("Nash condition", "sv", 0)]


def test_an_arc_that_is_a_detour_only_for_others_may_be_used():
    arcs = [arc("av", 1, 9), arc("bv", 1, 9), arc("vx", 1, 9), arc("vy", 1, 9), arc("ay", "1/2", 9)]
    assert ef.verify(ef.load_routes(arcs, [route("avx", 1), route("bvy", 1)])).ok
    assert faults(ef.load_routes(arcs, [route("avy", 1), route("bvx", 1)]), equilibrium=True) == [
        ("Nash condition", "vy", 1)
    ]


def test_endless_rounds_are_not_taken_on_trust():
    rounds = [[0, {"ratio": 1, "steps": [[1, 1], [1, mpq(1, 2)]]}]]
    arcs = [arc("st", 0, [(0, 1), (1, 2)])]
    flow = with_routes(
        ef.load_routes(arcs, [route("st", 1)]), [route("st", 1)], outflow={"st": rounds}
    )
    assert faults(flow) == [("not proven", None, 0)]
