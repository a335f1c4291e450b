"""Entry arcs, demand and delivery: answers that are false in one small way, or look odd."""

from dataclasses import replace

import pytest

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
    number,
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
    flow = replace(rates(), last_departures={"a": number(0), "b": -TINY})
    assert first(check(net, flow)) == ("well-formed rates", None, "b", 0)


def test_wrong_shares_that_are_first_met_in_a_later_round():
    def net(change):
        trips = {"sx": [(0, 1), (change, 2)], "sy": [(0, 2), (change, 1)]}
        return network_of(trips, arc("sx", 0, 9), arc("sx2", 0, 9), arc("sy", 0, 9))

    one, other = {0: recurring(1, (1, 1), (1, 0))}, {0: recurring(1, (1, 0), (1, 1))}
    flow = rates(sx=(one, one), sx2=(other, other), sy=({0: 2}, {0: 2}))
    for change in range(1, 12):
        verdict = check(net(change), flow)
        assert f"delivery (node 'y', time {change})" in str(verdict)


def test_wrong_shares_are_given_as_rates_at_the_destination():
    net = network_of({"sx": 1, "sy": 3}, arc("sx", 1, 1), arc("sy", 1, 9))
    verdict = check(net, rates(sx=({0: 2}, {1: 1}), sy=unhindered(1, {0: 2})))
    assert conditions(verdict) == ["delivery"]
    assert "at rate 1, but the flow that is bound for it has rate 1/2." in str(verdict)


def test_the_share_that_is_missing_at_a_destination():
    net = network_of({"sx": 3, "sy": 1}, arc("sx", 1, 9), arc("sy", 5, 9))
    verdict = check(net, rates(horizon=2, sx=unhindered(1, {0: 2}), sy=unhindered(5, {0: 2})))
    assert "the share 1/3 of it is elsewhere" in str(verdict)
