"""Rates that repeat: bounds that spare a reading, horizons, and what is carried into a window."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from tests.verification.flows import TINY, arc, network, with_arc
from tests.verification.written import flow, found, rounds


def faults(subject):
    return found(subject, equilibrium=False)


def in_turn(ratio, rate, length=1):
    """Two rates that add up to `rate`."""
    return rounds(ratio, (length, rate), (length, 0)), rounds(ratio, (length, 0), (length, rate))


@pytest.mark.parametrize("unit", [1, mpq(1, 1000)])
class TestAQueueThatIsFedInTurns:
    """It is 3 when the rounds begin, and drains at their mean rate. Times are in `unit`."""

    def fed(self, unit, one, other, **bounds):
        net = network(4, arc("sa", 0, 4), arc("at", unit, 2, **bounds), arc("at2", 0, 4))
        start = mpq(3, 2) * unit
        rest = {start: other}
        return flow(net, sa=({0: 4}, {0: 4}), at=({0: 4, start: one}, {unit: 2}), at2=(rest, rest))

    def test_runs_out_only_if_the_pauses_grow(self, unit):
        assert faults(self.fed(unit, *reversed(in_turn(1, 4, unit)))) == []
        growing = self.fed(unit, *reversed(in_turn(2, 4, unit)))
        assert faults(growing) == [("fair allocation", "at", "t", 6 * unit)]

    def test_needs_storage_for_its_peak(self, unit):
        assert faults(self.fed(unit, *in_turn(1, 4, unit), storage=7 * unit)) == []
        tight = self.fed(unit, *in_turn(1, 4, unit), storage=7 * unit - 2 * TINY)
        assert faults(tight) == [("inflow condition", "at", "a", mpq(5, 2) * unit - TINY)]


def test_an_outflow_may_repeat_where_the_inflow_does_not():
    net = network(2, arc("st", 0, 2))
    swinging = flow(net, st=({0: 2}, {0: rounds(1, (1, 2), (1, 1))}))
    assert faults(swinging) == [("no slack", "st", "t", 1)]


def test_a_fault_before_the_rounds_begin():
    one, other = in_turn(1, 1)
    net = network(1, arc("st", 0, [(0, "1/2"), ("1/2", 1)]), arc("st2", 0, 1))
    early = flow(net, st=({0: 1, 5: one},) * 2, st2=({5: other},) * 2)
    assert faults(early) == [("fair allocation", "st", "t", 0)]


def test_a_small_queue_is_remembered_when_the_rounds_begin():
    """The queue of 1/2 on st should drain once the capacity rises."""
    one, other = in_turn(1, 1)
    net = network(2, arc("st", 0, [(0, 1), (5, 2)]), arc("st2", 0, 1), arc("st3", 0, 1))
    rates = {"st2": ({0: "1/2", 1: 1, 5: one},) * 2, "st3": ({5: other},) * 2}
    assert ("no slack", "st", "t", 5) in faults(flow(net, st=({0: "3/2", 1: 1}, {0: 1}), **rates))


def test_flow_that_always_queues_on_a_loop_of_no_time_is_no_circulation():
    net = network(1, arc("st", 0, 1), arc("tt", 0, 1))
    looping = flow(net, st=({0: 1}, {0: 1}), tt=({0: 2, 2: in_turn(1, 2)[0]}, {0: 1}))
    assert faults(looping) == []


@pytest.mark.parametrize("late", [0, TINY, -TINY])
def test_what_waits_at_the_source_is_carried_through_the_rounds(late):
    """Until time 4 the source is blocked, and 1/2 comes back to it. So 20 is in at time 12.25."""
    blocked = arc("st", 0, 2, inflow_capacity=[(0, 1), (4, 3)])
    net = network(2, blocked, arc("st2", 0, 2), arc("ts", 1, 4))
    one, other = in_turn("1/2", 2, 2)
    emptied = flow(
        net,
        last_particle=10,
        st=({0: 1, 4: one, 12: 2, mpq(49, 4) + late: 0},) * 2,
        st2=({4: other, 12: 0},) * 2,
        ts=({1: "1/2", 2: 0}, {2: "1/2", 3: 0}),
    )
    assert ef.verify(emptied, equilibrium=False).ok == (late == 0)


@pytest.mark.parametrize(
    ("ratio", "falls", "time"),
    [(1, 3, 4), (1, 39, 40), (2, 3, 4), (2, 9, 13), ("1/2", 5, mpq(11, 2))],
)
def test_a_fault_in_a_repeat_counts_exactly_if_it_is_before_the_horizon(ratio, falls, time):
    """The capacity of st2 falls as a pause in its flow begins, and that pause ends at `time`."""
    one, other = in_turn(ratio, 1)
    after = {7: 1} if ratio == "1/2" else {}
    rates = {
        "st": ({0: 1, 3: one} | after,) * 2,
        "st2": ({3: other} | dict.fromkeys(after, 0),) * 2,
    }
    net = network(1, arc("st", 0, 1), arc("st2", 0, 1))
    assert all(ef.verify(flow(net, horizon, **rates)) for horizon in (2, 3, 4, 5, 6, 7, 8, 41))
    narrow = with_arc(net, "st2", outflow_capacity=[(0, 1), (falls, "1/2")])
    assert faults(flow(narrow, time, **rates)) == []
    assert faults(flow(narrow, time + TINY, **rates)) == [("fair allocation", "st2", "t", time)]


def test_violations_are_in_order_of_time_even_if_the_first_is_found_last():
    """The fault at a, at time 900, shows in one window. That on bt2 takes several."""
    one, other = in_turn(1, 1)
    narrow = arc("bt2", 0, [(0, 1), (501, "1/2")])
    net = network(1, arc("sa", 0, 1), arc("ab", 0, 1), arc("bt", 0, 1), narrow)
    rates = {"bt": ({0: one},) * 2, "bt2": ({0: other},) * 2, "ab": ({0: 1},) * 2}
    assert faults(flow(net, sa=({0: 1}, {0: 1, 900: 2}), **rates))[0][::3] == (
        "fair allocation",
        501,
    )


@pytest.mark.parametrize(("horizon", "expected"), [(5, []), (5 + TINY, ["non-negative rates"])])
def test_what_a_first_round_holds_past_the_horizon_means_nothing(horizon, expected):
    rate = {0: 1, 3: rounds(1, (2, 1), (1, -1))}
    cut = flow(network(1, arc("st", 0, 1)), horizon, st=(rate, rate))
    assert [v[0] for v in faults(cut)] == expected


def test_the_rounds_may_begin_before_a_long_arc_has_let_anything_out():
    one, other = in_turn(1, 1)
    net = network([(0, 3), (1, 1)], arc("st", 5, 2), arc("st2", 0, 1), arc("st3", 0, 1))
    rates = {"st2": ({0: 1, 2: one},) * 2, "st3": ({2: other},) * 2}
    assert faults(flow(net, st=({0: 2, 1: 0}, {5: 2, 6: 0}), **rates)) == []


@pytest.mark.parametrize(
    "pairs",
    [
        [(1, 1), (1, "3/2")],
        [(4, 3), (8, 7)],
        [("1/4", 3), ("1/8", "7/2")],
        [(2, 1), ("1/2", 2)],
    ],
    ids=["periods", "growing", "shrinking", "one of each"],
)
def test_rounds_of_different_lengths_at_one_node_are_decided(pairs):
    """Two pairs of arcs take turns, each by its own ratio and length. Zeno points are at 8."""
    rates = {}
    for pair, (ratio, length) in enumerate(pairs):
        for side, block in enumerate(in_turn(ratio, 1, length)):
            rates[f"st{pair}{side}"] = ({0: block} | ({8: side} if mpq(ratio) < 1 else {}),) * 2
    assert ef.verify(flow(network(2, *[arc(name, 0, 1) for name in rates]), **rates))
