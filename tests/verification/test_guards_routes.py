"""Flows with routes that are false in one small way, and true ones that look odd."""

from dataclasses import replace

import pytest

import exactflow as ef
from exactflow._verification import check
from tests.loading.route_cases import route
from tests.verification.flows import (
    TINY,
    arc,
    conditions,
    first,
    network,
    network_of,
    rates,
    recurring,
    steps,
    unhindered,
)


def on_routes(flow, *routes, **admitted):
    admitted = {origin: steps(rate) for origin, rate in admitted.items()}
    return replace(flow, routes=routes, admitted=admitted)


def test_routes_that_trade_their_ends_for_a_moment_while_no_rate_changes():
    """The way by v is a detour from a to y, and for nobody else."""
    arcs = [arc(name, 1, 9) for name in ("av", "bv", "vx", "vy", "ay")]
    near, far = unhindered(1, {2: 1}), unhindered(1, {3: 1})
    usual, traded = [(0, 0), (2, 1), (5, 0), (5 + TINY, 1)], [(0, 0), (5, 1), (5 + TINY, 0)]
    net = network_of({"ax": usual, "by": usual, "ay": traded, "bx": traded}, *arcs)
    routes = route("avx", usual), route("bvy", usual), route("avy", traded), route("bvx", traded)
    flow = on_routes(rates(av=near, bv=near, vx=far, vy=far), *routes)
    assert check(net, flow, equilibrium=False)
    assert first(check(net, flow)) == ("Nash condition", "vy", "y", 6)


def test_a_detour_of_which_neither_way_ends_by_the_horizon():
    flow = on_routes(rates(horizon=2, st=unhindered(9, {0: 1})), route("st", 1))
    assert check(network(1, arc("st", 9, 1), arc("st2", 9, 1)), flow)
    quicker = network(1, arc("st", 9, 1), arc("st2", 9 - TINY, 1))
    assert first(check(quicker, flow)) == ("Nash condition", "st", "t", 0)


def test_a_detour_that_leaves_the_next_arc_without_flow_until_the_horizon():
    net = network(1, arc("sv", 5, 1), arc("sv2", 1, 1), arc("vt", 1, 1))
    flow = on_routes(rates(horizon=3, sv=unhindered(5, {0: 1})), route("svt", 1))
    assert first(check(net, flow)) == ("Nash condition", "sv", "v", 0)


def test_a_route_may_change_its_inflow_after_the_last_particle():
    inflow = [(0, 1), (5, 2)]
    flow = rates(last_particle=3, st=unhindered(1, {0: 1, 3: 0}))
    assert check(network(inflow, arc("st", 1, 9)), on_routes(flow, route("st", inflow)))


def test_a_route_may_start_just_before_the_horizon():
    inflow = [(0, 0), (TINY, 1)]
    flow = rates(horizon=2 * TINY, st=unhindered(1, {TINY: 1}))
    assert check(network(inflow, arc("st", 1, 9)), on_routes(flow, route("st", inflow)))


def test_only_the_arcs_that_miss_their_routes_first_are_named():
    early, late = [(0, 1), (5, 0)], [(0, 0), (5, 1)]
    arcs = [arc(name, 1, 9) for name in ("sx", "sv", "vy")]
    net = network_of({"sx": late, "sv": late, "sy": early}, *arcs)
    flow = rates(sx=unhindered(1, {0: 1}), sv=unhindered(1, {5: 1}), vy=unhindered(1, {6: 1}))
    verdict = check(net, on_routes(flow, route("sx", late), route("sv", late), route("svy", early)))
    assert [(v.arc, v.node, v.time) for v in verdict.violations] == [("sx", "s", 0), ("sv", "s", 0)]
    assert "The inflow rate is 1, but the routes bring 0 " in verdict.violations[0].message


@pytest.mark.parametrize("order", [1, -1])
def test_routes_may_not_jump_even_if_all_sums_are_right(order):
    arcs = [arc(name, 1, 9) for name in ("av", "vx", "bw", "wy", "ay", "bx")]
    near, far = unhindered(1, {0: 1}), unhindered(1, {1: 1})
    routes = [ef.Route(["av", "wy"], 1), ef.Route(["bw", "vx"], 1)][::order]
    flow = on_routes(rates(av=near, bw=near, vx=far, wy=far), *routes)
    verdict = check(network_of({"ay": 1, "bx": 1}, *arcs), flow, equilibrium=False)
    assert first(verdict) == ("well-formed rates", routes[0].arcs[0], None, 0)


class TestDemandPastTheHorizon:
    """The rates cannot show it, so only the comparison of routes and trips does."""

    ARCS = arc("sx", 1, 9), arc("sy", 1, 9)
    FLOW = rates(horizon=3, sx=unhindered(1, {0: 1}))
    LATER = (0, 0), (5, 1)

    def test_a_trip_without_a_route(self):
        net = network_of({"sx": 1, "sy": self.LATER}, *self.ARCS)
        assert check(net, on_routes(self.FLOW, route("sx", 1), route("sy", self.LATER)))
        verdict = check(net, on_routes(self.FLOW, route("sx", 1)))
        assert first(verdict) == ("flow conservation", None, "s", 5)

    def test_a_route_without_a_trip(self):
        flow = on_routes(self.FLOW, route("sx", 1), route("sy", self.LATER))
        verdict = check(network_of({"sx": 1}, *self.ARCS), flow)
        assert first(verdict) == ("flow conservation", None, "s", 5)


def test_only_an_origin_admits_flow():
    flow = on_routes(rates(st=unhindered(1, {0: 1})), route("st", 1), t={0: 1})
    assert first(check(network(1, arc("st", 1, 9)), flow)) == ("well-formed rates", None, "t", 0)


@pytest.mark.parametrize("side", ["inflow", "outflow", "admitted"])
def test_endless_rounds_in_any_one_rate_are_not_followed(side):
    flow = on_routes(rates(st=({0: 1}, {0: 1})), route("st", 1))
    rounds = steps({0: recurring(1, (1, 1), (1, 0))})
    flow = replace(flow, **{side: {"s" if side == "admitted" else "st": rounds}})
    verdict = check(network(1, arc("st", 0, 9)), flow)
    assert conditions(verdict) == ["not proven"] and "Write the steps out" in str(verdict)
