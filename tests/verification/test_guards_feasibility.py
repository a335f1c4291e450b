"""Flows that are wrong in one plain way, and what the verdict says of them."""

import pytest

import exactflow as ef
from tests.verification.flows import TINY, arc, network
from tests.verification.written import flow, found, rounds

TWO_ARCS = network(1, arc("st", 1, 1), arc("st2", 1, 1))
ONE_FROM_1 = [(0, 0), (1, 1)]


@pytest.mark.parametrize(("inflow", "time"), [(1, 0), (ONE_FROM_1, 1)])
def test_the_inflow_may_not_be_ignored(inflow, time):
    nothing = flow(TWO_ARCS.replace(inflow=inflow))
    assert found(nothing) == [("flow conservation", None, "s", time)]


def test_an_arc_that_nothing_enters_lets_nothing_out():
    outflow = {"st": ONE_FROM_1, "st2": ONE_FROM_1}
    gift = ef.FlowOverTime(TWO_ARCS, inflow={"st": 1}, outflow=outflow)
    assert found(gift) == [("fair allocation", "st2", "t", 1)]
    assert "has not reached its head" in str(ef.verify(gift))


def test_an_arc_that_lets_nothing_out_is_stuck():
    lost = ef.FlowOverTime(TWO_ARCS, inflow={"st": 1}, outflow={})
    assert found(lost)[0] == ("fair allocation", "st", "t", 1)


def test_rates_may_be_known_just_as_far_as_the_flow():
    net = network(2, arc("st", 1, 1))
    partial = ef.solve(net.replace(inflow=[(0, 2), (9, 3)]), horizon=5)
    inflow, outflow = partial.inflow("st"), partial.outflow("st")
    rates = {"inflow": {"st": inflow}, "outflow": {"st": outflow}}
    assert ef.verify(ef.FlowOverTime(net, **rates, horizon=inflow.horizon))


@pytest.mark.parametrize(
    ("inflow", "time"),
    [({1: "1/2", 2: -1}, 2), ({1: 1, 2: rounds(1, (1, 1), (2, 0), (1, -1))}, 5)],
)
def test_a_negative_rate_is_named_where_it_starts(inflow, time):
    assert found(flow(TWO_ARCS, st=(inflow, {}))) == [("non-negative rates", "st", None, time)]


class TestWhoIsBlamedAtAMerge:
    """Both arcs into v take in 4 and have capacity 3. The arc out of v is at its bound."""

    def verdict(self, one, other):
        passed = one + other
        net = network(8, arc("sv", 1, 3), arc("sv2", 1, 3), arc("vt", 1, 9, inflow_capacity=passed))
        rates = {"sv": ({0: 4}, {1: one}), "sv2": ({0: 4}, {1: other})}
        (violation,) = ef.verify(flow(net, **rates, vt=({1: passed}, {2: passed}))).violations
        return violation.arc, violation.message

    @pytest.mark.parametrize(("other", "share"), [(2, "2/3"), (3, "1")])
    def test_the_arc_that_gets_less_than_its_share(self, other, share):
        message = f"The arc is throttled to 1/3 of its capacity, but arc 'sv2' gets {share}."
        assert self.verdict(1, other) == ("sv", message)

    def test_the_arc_that_exceeds_its_capacity(self):
        assert self.verdict(1, 4) == ("sv2", "The outflow rate 4 is above the capacity 3.")


def test_a_message_gives_the_share_of_a_throttled_arc():
    slow = flow(network(2, arc("st", 1, 2)), st=({0: 2}, {1: 1}))
    assert "The arc is throttled to 1/2 of its capacity" in str(ef.verify(slow))


def test_a_full_arc_is_not_said_to_be_above_a_capacity_that_it_keeps():
    net = network(2, arc("sv", 0, 2), arc("vt", 1, 1, inflow_capacity=2, storage=3))
    overfull = flow(net, sv=({0: 2}, {0: 2}), vt=({0: 2}, {1: 1}))
    assert found(overfull) == [("inflow condition", "vt", "v", 2)]
    assert "The arc is full, and its inflow is above its gap flow." in str(ef.verify(overfull))


def test_numbers_that_look_alike_are_told_apart():
    fast = flow(network(2, arc("st", 1, 1)), st=({0: 2}, {1: 1 + TINY}))
    assert "(a difference of " in str(ef.verify(fast))


def test_a_long_list_of_violations_says_how_many_it_leaves_out():
    def lines(count):
        ends = [arc(f"s{node}", 1, 1) for node in "abcdefghijkl"[:count]]
        rates = {each.id: ({0: 1}, {1: 1}) for each in ends}
        return str(ef.verify(flow(network(count, arc("st", 1, 1), *ends), **rates))).splitlines()

    assert len(lines(10)) == 11
    assert lines(12)[11:] == ["  and 2 more"]


class TestFlowThatComesBackToTheSource:
    """From time 2 on, the sink returns 1 to the source, whose own inflow is 2."""

    def faults(self, sent, **bounds):
        net = network(2, arc("st", 1, 3, **bounds), arc("ts", 1, 9))
        rates = {"st": ({0: 2, 2: sent}, {1: 2, 3: sent}), "ts": ({1: 1}, {2: 1})}
        return found(flow(net, **rates), equilibrium=False)

    def test_leaves_on_top_of_the_inflow(self):
        assert self.faults(3, storage=100) == []

    def test_makes_nothing_wait_at_a_source_that_cannot_be_blocked(self):
        assert self.faults(2, inflow_capacity=2) == [("flow conservation", None, "s", 2)]
