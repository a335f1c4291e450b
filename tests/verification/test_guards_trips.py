"""Entry arcs, demand and delivery: answers that are false in one small way, or look odd."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._verification import check
from tests.verification.flows import (
    TINY,
    arc,
    claims,
    conditions,
    first,
    network,
    network_of,
    phase,
    rates,
    recurring,
    unhindered,
)


class TestAnOriginThatFlowPassesThrough:
    NET = network_of({"at": 1, "bt": 2}, arc("ba", 0, 9), arc("at", 1, 9))
    FLOW = rates(ba=unhindered(0, {0: 2}), at=unhindered(1, {0: 3}))

    def said(self, **departure):
        only = phase(0, {"ba": 2, "at": 3}, dict.fromkeys("abt", 1), departure=departure)
        return claims({"a": 0, "b": 0, "t": 1}, only)

    def test_its_entry_arc_carries_only_its_own_flow(self):
        assert check(self.NET, self.FLOW, self.said(a=1, b=1))

    def test_departure_slopes_are_not_taken_to_be_1(self):
        assert first(check(self.NET, self.FLOW, self.said())) == (
            "well-formed claims",
            None,
            "a",
            0,
        )

    def test_a_violation_on_its_entry_arc_names_the_origin(self):
        verdict = check(self.NET, self.FLOW, self.said(a="1/2", b=1))
        assert first(verdict) == ("claimed flow", None, "a", 0)

    def test_so_does_one_at_its_departure_node(self):
        verdict = check(self.NET, self.FLOW, self.said(a=0, b=1))
        assert first(verdict) == ("well-formed claims", None, "a", 0)


@pytest.mark.parametrize(("name", "sink"), [("*0", "t"), ("e", "*0")])
def test_an_arc_or_a_node_may_have_the_name_that_an_entry_arc_would_get(name, sink):
    only = ef.Arc("s", sink, id=name, transit_time=1, outflow_capacity=1)
    assert ef.verify(ef.solve(ef.Network(source="s", sink=sink, inflow=2, arcs=[only])))


@pytest.mark.parametrize(
    "naming",
    [
        {"flow": {"*0": 1}},
        {"follows": {"*0": "s"}},
        {"follows": {"x": "*0"}},
        {"factor": {"*0": 1}},
    ],
)
def test_not_even_a_true_claim_may_name_the_entry_arc_or_its_tail(naming):
    net = network([(0, 2), (1, 1)], arc("st", 1, 9), arc("sx", 1, 9))
    flow = rates(st=unhindered(1, {0: 2, 1: 1}))
    start = phase(0, {"st": 2}, dict.fromkeys("stx", 1), ended_by=[("inflow changes", None)])

    def said(flow=(), **more):
        return claims({"s": 0, "t": 1, "x": 1}, start, phase(1, {"st": 1, **dict(flow)}, **more))

    assert check(net, flow, said())
    verdict = check(net, flow, said(**naming))
    assert first(verdict) == ("well-formed claims", None, None, 1)


@pytest.mark.parametrize("node", ["a", "z"])
def test_bounds_elsewhere_give_the_source_no_entry_arc(node):
    """So the supply goes before flow that comes back, and does not share the node with it."""
    arcs = arc("s" + node, 1, 9, inflow_capacity=2), arc(node + "s", 1, 2)
    net = network(2, *arcs, arc(node + "t", 1, 9, inflow_capacity=1))
    sharing = {
        "s" + node: unhindered(1, {0: 2}),
        node + "s": ({1: 1}, {2: 1}),
        node + "t": unhindered(1, {1: 1}),
    }
    verdict = check(net, rates(horizon=5, **sharing), equilibrium=False)
    assert first(verdict) == ("flow conservation", None, "s", 2)


def test_nobody_stops_setting_out_before_time_0():
    net = network_of({"at": 1, "bt": 1}, arc("at", 1, 9), arc("bt", 1, 9))
    flow = replace(rates(), last_departures={"a": mpq(0), "b": -TINY})
    assert first(check(net, flow)) == ("well-formed rates", None, "b", 0)


def test_wrong_shares_are_given_as_rates_at_the_destination():
    net = network_of({"sx": 1, "sy": 3}, arc("sx", 1, 1), arc("sy", 1, 9))
    verdict = check(net, rates(sx=({0: 2}, {1: 1}), sy=unhindered(1, {0: 2})))
    assert conditions(verdict) == ["delivery"]
    assert "at rate 1, but the flow that is bound for it has rate 1/2." in str(verdict)


def test_the_share_that_is_missing_at_a_destination():
    net = network_of({"sx": 3, "sy": 1}, arc("sx", 1, 9), arc("sy", 5, 9))
    verdict = check(net, rates(horizon=2, sx=unhindered(1, {0: 2}), sy=unhindered(5, {0: 2})))
    assert "the share 1/3 of it is elsewhere" in str(verdict)


def test_two_destinations_trade_their_shares_while_a_third_keeps_its_own():
    trips = {"sx": [(0, 1), (5, 2)], "sy": [(0, 2), (5, 1)], "sz": 1}
    net = network_of(trips, *(arc(name, 1, 9) for name in trips))
    one, two = unhindered(1, {0: 1}), unhindered(1, {0: 2})
    assert first(check(net, rates(sx=one, sy=two, sz=one))) == ("delivery", None, "y", 6)


def test_more_flow_may_pass_through_an_origin_than_ever_sets_out_there():
    net = network_of({"at": [(0, 1), (1, 0)], "bt": 1}, arc("ba", 2, 9), arc("at", 1, 9))
    flow = rates(horizon=9, ba=unhindered(2, {0: 1}), at=unhindered(1, {0: 1, 1: 0, 2: 1}))
    assert check(net, flow)


class TestClaimedShares:
    CHANGING = network_of(
        {"sx": [(0, 2), (1, 1)], "sy": [(0, 1), (1, 2)]},
        *(arc(name, 0, 9) for name in ("sx", "sx2", "sy")),
    )
    LABELS, SLOPES = dict.fromkeys("sxy", 0), dict.fromkeys("sxy", 1)

    def test_they_may_change_where_a_phase_ends(self):
        flow = rates(sx=unhindered(0, {0: 2, 1: 1}), sy=unhindered(0, {0: 1, 1: 2}))
        start = phase(0, {"sx": 2, "sy": 1}, self.SLOPES, ended_by=[("inflow changes", None)])
        assert check(self.CHANGING, flow, claims(self.LABELS, start, phase(1, {"sx": 1, "sy": 2})))

    def test_a_repeat_may_not_start_before_its_shares_do(self):
        one, other = {0: recurring(1, (1, 1), (1, 0))}, {0: recurring(1, (1, 0), (1, 1))}
        flow = rates(sx=(one, one), sx2=(other, other), sy=({0: 2}, {0: 2}))
        said = claims(
            self.LABELS,
            phase(0, {"sx": 1, "sx2": 0, "sy": 2}, self.SLOPES),
            phase(1, {"sx": 0, "sx2": 1}),
            repeats=[ef.Repeat(mpq(0), ef.INFINITY, mpq(2), mpq(1))],
        )
        assert conditions(check(self.CHANGING, flow, said)) == ["delivery", "claimed flow"]


class TestTheLastDeparture:
    def test_it_comes_before_the_wait_to_get_in(self):
        net = network(2, arc("st", 1, 9, inflow_capacity=1))
        only = phase(0, {"st": 2}, {"s": 2, "t": 2}, factor={"s": "1/2"})
        flow = rates(last_particle=1, st=unhindered(1, {0: 1, 2: 0}))
        assert check(net, flow, claims({"s": 0, "t": 1}, only, horizon=1))

    def test_the_claims_must_reach_it_even_if_nobody_sets_out_then(self):
        net = network_of({"at": 1, "bt": [(0, 0), (9, 1)]}, arc("at", 1, 9), arc("bt", 3, 9))
        only = phase(0, {"at": 1}, {"a": 1, "b": 0, "t": 1}, departure={"a": 1, "b": 0})
        said = claims({"a": 0, "b": 0, "t": 1}, only, horizon=1)
        flow = rates(last_particle=1, at=unhindered(1, {0: 1, 1: 0}))
        assert check(net, replace(flow, last_departures={"a": mpq(1), "b": mpq(0)}), said)
        later = replace(flow, last_departures={"a": mpq(1), "b": TINY})
        assert first(check(net, later, said)) == ("well-formed claims", None, "b", 1)


def test_an_event_need_happen_at_only_one_origin():
    trips = {"at": [(0, 2), (1, 0)], "bt": 1}
    net = network_of(trips, arc("at", 1, 9, inflow_capacity=1), arc("bt", 1, 9))
    nash = ef.solve(net)
    events = {event for each in nash.phases for event in each.ended_by}
    assert {("inflow changes", None), ("queue empties", None)} <= events
    assert ef.verify(nash)
