"""Bare rates with several trips, worked out on paper."""

from dataclasses import replace

import pytest

import exactflow as ef
from exactflow._flow.flow import rates_of
from exactflow._verification import check
from tests.networks import trip_network
from tests.verification.flows import (
    TINY,
    arc,
    conditions,
    first,
    network_of,
    number,
    rates,
    recurring,
    unhindered,
    with_arc,
)


class TestOneOrigin:
    FORK = arc("sv", 1, 9), arc("vx", 1, 9), arc("vy", 2, 9)

    def fork(self, to_x, to_y, horizon="inf"):
        x, y = unhindered(1, to_x), unhindered(2, to_y)
        return rates(horizon=horizon, sv=unhindered(1, {0: 3}), vx=x, vy=y)

    def test_each_destination_gets_its_own_amount(self):
        net = network_of({"sx": 1, "sy": 2}, *self.FORK)
        assert str(check(net, self.fork({1: 1}, {1: 2}))) == "Verified: a Nash flow, for all time."
        assert first(check(net, self.fork({1: 2}, {1: 1}))) == ("delivery", None, "x", 2)
        late = self.fork({1: 1, 10**9: 1 - TINY}, {1: 2, 10**9: 2 + TINY})
        assert first(check(net, late)) == ("delivery", None, "y", 10**9 + 2)

    def test_the_right_totals_at_the_wrong_times(self):
        net = network_of({"sx": [(0, 3), (1, 0)], "sy": [(0, 0), (1, 3)]}, *self.FORK)
        assert check(net, self.fork({1: 3, 2: 0}, {2: 3}))
        overtaking = self.fork({2: 3, 3: 0}, {1: 3, 2: 0, 3: 3})
        for equilibrium in True, False:
            verdict = check(net, overtaking, equilibrium=equilibrium)
            assert first(verdict) == ("delivery", None, "y", 3)

    def test_a_destination_is_passed_through(self):
        net = network_of({"sx": 1, "sy": 2}, arc("sx", 1, 9), arc("xy", 1, 9))
        there = unhindered(1, {0: 3})
        assert check(net, rates(sx=there, xy=unhindered(1, {1: 2})))
        assert first(check(net, rates(sx=there))) == ("delivery", None, "x", 1)
        assert first(check(net, rates(sx=there, xy=unhindered(1, {1: 3})))) == (
            "delivery",
            None,
            "y",
            2,
        )

    def test_flow_keeps_its_order_while_it_waits_to_get_in(self):
        trips = {"sx": [(0, 2), (1, 0)], "sy": [(0, 0), (1, 2), (2, 0)]}
        net = network_of(trips, arc("sx", 1, 9, inflow_capacity=1), arc("sy", 1, 9))
        to_x = unhindered(1, {0: 1, 2: 0})
        assert check(net, rates(sx=to_x, sy=unhindered(1, {2: 2, 3: 0})))
        jumping = rates(sx=to_x, sy=unhindered(1, {1: 1, 2: 2, "5/2": 0}))
        assert first(check(net, jumping)) == ("delivery", None, "y", 2)

    def test_a_full_arc_holds_up_the_flow_to_another_destination(self):
        both = [(0, 2), (10, 0)]
        narrow = arc("vx", 1, 1, inflow_capacity=2, storage=3)
        net = network_of(
            {"sx": both, "sy": both}, arc("sv", 1, 4), narrow, arc("vy", 1, 4), arc("sy", 5, 2)
        )
        flow = rates(
            sv=({0: 4, 5: 2, 10: 0}, {1: 4, 3: 2, 9: 1, 19: 0}),
            vx=({1: 2, 3: 1, 19: 0}, {2: 1, 22: 0}),
            vy=unhindered(1, {1: 2, 3: 1, 9: 0}),
            sy=unhindered(5, {5: 2, 10: 0}),
        )
        assert check(net, flow)
        bypass = net.replace(arcs=[*net.arcs, arc("sy2", 5 - TINY, 1)])
        assert first(check(bypass, flow))[:3] == ("Nash condition", "vy", "y")

    def test_feasibility_alone_is_not_proven_off_the_quickest_routes(self):
        net = network_of({"sx": 1, "sy": 2}, *self.FORK)
        flow = self.fork({1: 1}, {1: 2})
        assert check(net, flow, equilibrium=False)
        shortcut = net.replace(arcs=[*net.arcs, arc("sy", 1, 1)])
        assert first(check(shortcut, flow)) == ("Nash condition", "vy", "y", 1)
        assert conditions(check(shortcut, flow, equilibrium=False)) == ["not proven"]

    @pytest.mark.parametrize(
        ("horizon", "expected"),
        [(1, []), ("3/2", ["Nash condition"]), ("5/2", ["delivery"]), (9, ["delivery"])],
    )
    def test_wrong_shares_are_found_while_the_flow_is_under_way(self, horizon, expected):
        net = network_of({"sx": 1, "sy": 2}, *self.FORK)
        assert check(net, self.fork({1: 1}, {1: 2}, horizon))
        assert conditions(check(net, self.fork({1: 2}, {1: 1}, horizon))) == expected

    def test_a_destination_that_could_have_been_reached_by_the_horizon(self):
        net = network_of({"sx": 1, "sy": 2}, *self.FORK)
        verdict = check(net, self.fork({}, {1: 3}, "5/2"))
        assert first(verdict) == ("Nash condition", None, "x", 2)

    def test_a_partial_flow(self):
        net = network_of({"sx": 1, "sy": 2}, arc("sx", 1, 9), arc("sy", 1, 9))
        one, two = unhindered(1, {0: 1, 4: 0}), unhindered(1, {0: 2, 4: 0})
        assert check(net, rates(last_particle=4, sx=one, sy=two))
        assert conditions(check(net, rates(last_particle=4, sx=two, sy=one))) == ["delivery"]

    def test_shares_that_change_after_many_rounds(self):
        def net(change):
            trips = {"sx": [(0, 1), (change, 2)], "sy": [(0, 2), (change, 1)]}
            return network_of(trips, arc("sx", 0, 9), arc("sx2", 0, 9), arc("sy", 0, 9))

        one, other = {0: recurring(1, (1, 1), (1, 0))}, {0: recurring(1, (1, 0), (1, 1))}
        flow = rates(sx=(one, one), sx2=(other, other), sy=({0: 2}, {0: 2}))

        far = 10**12 + TINY
        assert first(check(net(far), flow)) == ("delivery", None, "y", far)


class TestOneDestination:
    MERGE = network_of({"at": 1, "bt": 1}, arc("at", 1, 9), arc("ba", 3, 9), arc("bt", 5, 9))
    FLOW = rates(at=unhindered(1, {0: 1, 3: 2}), ba=unhindered(3, {0: 1}))

    def test_an_origin_is_passed_through(self):
        assert check(self.MERGE, self.FLOW)

    def test_a_detour_for_one_origin_only(self):
        verdict = check(with_arc(self.MERGE, "bt", transit_time=4 - TINY), self.FLOW)
        assert conditions(verdict) == ["Nash condition"]
        assert first(verdict) == ("Nash condition", "at", "t", 3)
        assert "from 'b'" in verdict.violations[0].message
        assert check(with_arc(self.MERGE, "bt", transit_time=4), self.FLOW)

    def test_an_arc_need_not_be_on_a_quickest_route_from_every_origin(self):
        direct = rates(at=unhindered(1, {0: 1}), bt=unhindered(2, {0: 1}))
        assert check(with_arc(self.MERGE, "bt", transit_time=2), direct)

    def test_a_far_origin_may_not_start_late(self):
        late = rates(at=unhindered(1, {0: 1, 3 + TINY: 2}), ba=unhindered(3, {TINY: 1}))
        assert first(check(self.MERGE, late)) == ("flow conservation", None, "b", 0)

    def test_one_origin_cannot_send_the_flow_of_another(self):
        verdict = check(self.MERGE, rates(at=unhindered(1, {0: 2})))
        assert {violation.node for violation in verdict.violations} == {"a", "b"}

    def test_the_entry_arc_merges_by_the_greatest_inflow(self):
        trips = {"at": [(0, 0), (1, 1), (50, 2), (51, 0)], "bt": 6}
        net = network_of(trips, arc("ba", 1, 6), arc("at", 1, 9, inflow_capacity=2))

        def flow(share):
            return rates(horizon=9, ba=({0: 6}, {1: share}), at=unhindered(1, {1: 2}))

        assert check(net, flow("3/2"))
        assert conditions(check(net, flow("12/7"))) == ["fair allocation"]

    def test_a_detour_in_a_late_round(self):
        one, other = {0: recurring(1, (1, 1), (1, 0))}, {0: recurring(1, (1, 0), (1, 1))}
        arcs = arc("at", 0, 9), arc("at2", 0, 9), arc("bt", 0, 1), arc("ba", 10**12, 9)
        flow = rates(at=(one, one), at2=(other, other), bt=({0: 2}, {0: 1}))
        assert check(network_of({"at": 1, "bt": 2}, *arcs[:3]), flow)
        verdict = check(network_of({"at": 1, "bt": 2}, *arcs), flow)
        assert first(verdict) == ("Nash condition", "bt", "t", 10**12)


@pytest.mark.parametrize("equilibrium", [True, False])
def test_general_demand_is_never_verified_without_routes(equilibrium):
    net = network_of({"ax": 1, "by": 1}, arc("ax", 1, 9), arc("by", 1, 9))
    flow = rates(ax=unhindered(1, {0: 1}), by=unhindered(1, {0: 1}))
    verdict = check(net, flow, equilibrium=equilibrium)
    assert conditions(verdict) == ["not proven"] and "routes" in verdict.violations[0].message


@pytest.mark.parametrize("shared", ["origin", "destination"])
def test_an_equilibrium_passes_wherever_it_is_cut_off(shared):
    for seed in range(12):
        net = trip_network(seed, "waves", shared, untidy=seed % 2)
        flow = rates_of(ef.solve(net, max_phases=30).flow)
        for horizon in 1, "7/2", 8:
            assert check(net, replace(flow, horizon=number(horizon))), (seed, horizon)
