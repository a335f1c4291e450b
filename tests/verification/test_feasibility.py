"""Each condition of a feasible flow: a flow that meets it, and one that misses by 1e-30."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactflow._exact.functions.steps import StepFunction
from exactflow._verification import check
from tests.verification.flows import (
    TINY,
    WIDE,
    WIDE_RATES,
    arc,
    conditions,
    first,
    network,
    rates,
    recurring,
    with_arc,
)


def feasible(net, flow):
    return check(net, flow, equilibrium=False)


def test_the_papers_example_is_feasible_and_the_verdict_says_how_far():
    assert str(feasible(WIDE, WIDE_RATES)) == "Verified: a feasible flow, for all time."
    cut = replace(WIDE_RATES, horizon=mpq(9))
    assert str(feasible(WIDE, cut)) == "Verified: a feasible flow, until time 9."
    scope = "a Nash flow, until time 9, as far as routes have ended by then"
    assert str(check(WIDE, cut)) == f"Verified: {scope}."


def test_a_violation_is_one_line_with_its_place_and_time():
    verdict = feasible(with_arc(WIDE, "vt", inflow_capacity="5/2", storage=8), WIDE_RATES)
    assert not verdict
    assert str(verdict).splitlines() == [
        "Not verified as a feasible flow, for all time:",
        "  inflow condition (arc 'vt', node 'v', time 1): "
        "The inflow rate 3 is above the capacity 5/2.",
    ]


def test_negative_rate():
    flow = rates(st=({0: 1, 5: -TINY}, {1: 1}))
    verdict = feasible(network(1, arc("st", 1, 1)), flow)
    assert first(verdict) == ("non-negative rates", "st", None, 5)


def test_flow_conservation_in_the_last_endless_piece():
    flow = rates(sv=({0: 3}, {1: 3, 7: 2}), vt=({1: 3, 7: 2}, {2: 2}), vt2=({10**9: TINY}, {}))
    assert first(feasible(WIDE, flow)) == ("flow conservation", None, "v", 10**9)


def test_a_breakpoint_moved_at_one_side_of_a_node():
    flow = rates(sv=({0: 3}, {1: 3, 7 + TINY: 2}), vt=({1: 3, 7: 2}, {2: 2}))
    assert first(feasible(WIDE, flow)) == ("flow conservation", None, "v", 7)


def test_an_arc_may_not_take_more_than_it_can_hold():
    verdict = feasible(with_arc(WIDE, "vt", storage=8 - TINY), WIDE_RATES)
    assert first(verdict) == ("inflow condition", "vt", "v", 7 - TINY)


def test_no_slack_when_the_arc_is_not_quite_full():
    verdict = feasible(with_arc(WIDE, "vt", storage=8 + TINY), WIDE_RATES)
    assert first(verdict) == ("no slack", "sv", "v", 7)


@pytest.mark.parametrize(
    ("change", "expected"),
    [(-TINY, ("fair allocation", "vt", "t", 2)), (TINY, ("no slack", "vt", "t", 2))],
)
def test_a_binding_outflow_capacity(change, expected):
    assert (
        first(feasible(with_arc(WIDE, "vt", outflow_capacity=2 + change), WIDE_RATES)) == expected
    )


@pytest.mark.parametrize(("change", "condition"), [(-TINY, "inflow condition"), (TINY, "no slack")])
def test_a_binding_inflow_capacity(change, condition):
    net = network(2, arc("sv", 1, 2), arc("vt", 1, 2, inflow_capacity=1))
    flow = rates(sv=({0: 2}, {1: 1}), vt=({1: 1}, {2: 1}))
    assert feasible(net, flow)
    assert conditions(feasible(with_arc(net, "vt", inflow_capacity=1 + change), flow)) == [
        condition
    ]


def test_flow_may_not_leave_before_it_arrives():
    verdict = feasible(with_arc(WIDE, "vt", transit_time=1 + TINY), WIDE_RATES)
    assert first(verdict) == ("fair allocation", "vt", "t", 2)


def test_a_queue_that_runs_out_inside_the_last_piece():
    net = network([(0, 2), (1, 1 - TINY)], arc("st", 1, 1))
    verdict = feasible(net, rates(st=({0: 2, 1: 1 - TINY}, {1: 1})))
    assert first(verdict) == ("fair allocation", "st", "t", 2 + 10**30)


MERGE = network(6, arc("sv", 1, 2), arc("sv2", 1, 4), arc("vt", 1, 3, inflow_capacity=3))


@pytest.mark.parametrize(
    ("entering", "leaving", "is_fair"),
    [
        ((3, 3), (1, 2), True),
        ((3, 3), (1 + TINY, 2 - TINY), False),
        (("1/2", "11/2"), ("1/2", "5/2"), True),
        ((1 + TINY, 5 - TINY), (1 + TINY, 2 - TINY), False),
    ],
)
def test_throttled_arcs_share_in_proportion_to_their_capacities(entering, leaving, is_fair):
    flow = rates(
        sv=({0: entering[0]}, {1: leaving[0]}),
        sv2=({0: entering[1]}, {1: leaving[1]}),
        vt=({1: 3}, {2: 3}),
    )
    assert conditions(feasible(MERGE, flow)) == ([] if is_fair else ["fair allocation"])


def test_flow_that_is_stuck_for_ever():
    verdict = check(network(1, arc("st", 1, 1)), rates(st=({0: 1}, {})))
    assert first(verdict) == ("fair allocation", "st", "t", 1)


def test_gaps_take_their_time():
    net = network(2, arc("sv", 0, 2), arc("vt", 1, 1, storage=6, gap_time=1))
    flow = rates(sv=({0: 2}, {0: 2, 4: 1}), vt=({0: 2, 4: 1}, {1: 1}))
    assert feasible(net, flow)
    assert conditions(feasible(with_arc(net, "vt", gap_time=1 + TINY), flow)) == [
        "inflow condition"
    ]
    assert conditions(feasible(with_arc(net, "vt", gap_time=1 - TINY), flow)) == ["no slack"]


def test_a_cycle_of_full_arcs_is_a_deadlock_unless_gaps_take_time():
    def ring(gap_time):
        return network(
            [(0, 1), (8, 0)],
            arc("sa", 0, 1),
            arc("sb", 0, 1),
            arc("ab", 1, 1, storage=4 + gap_time, gap_time=gap_time),
            arc("ba", 1, 1, storage=4 + gap_time, gap_time=gap_time),
            arc("bt", 1, 1),
        )

    feed = {0: "1/2", 8: 0}
    around = {0: "1/2", 1: 1, 2: "3/2", 8: 1}, {1: "1/2", 2: 1}
    flow = rates(sa=(feed, feed), sb=(feed, feed), ab=around, ba=around)
    verdict = feasible(ring(0), flow)
    assert (conditions(verdict), verdict.violations[0].time) == (["no deadlock"], 8)
    assert feasible(ring(1), flow)
    assert feasible(with_arc(ring(0), "ab", storage=4 + TINY), flow)


def test_flow_meets_the_capacities_of_its_own_time():
    net = network(2, arc("st", 1, [(0, 2), (3, 1), (4, 4)], inflow_capacity=[(0, 2), (9, "inf")]))
    flow = rates(st=({0: 2}, {1: 2, 3: 1, 4: 4, "9/2": 2}))
    assert check(net, flow)
    late = with_arc(net, "st", outflow_capacity=[(0, 2), (3 + TINY, 1), (4, 4)])
    assert first(check(late, flow)) == ("no slack", "st", "t", 3)
    narrow = with_arc(net, "st", inflow_capacity=[(0, 2), (9, 2 - TINY)])
    assert first(check(narrow, flow)) == ("inflow condition", "st", "s", 9)


class TestBlockedSource:
    NET = network(2, arc("st", 1, 3, inflow_capacity=[(0, 1), (4, 3)]))

    def test_flow_may_wait_to_enter(self):
        assert check(self.NET, rates(st=({0: 1, 4: 2}, {1: 1, 5: 2})))

    def test_only_while_an_arc_is_at_its_bound(self):
        flow = rates(st=({0: 1, 4 + TINY: 2}, {1: 1, 5 + TINY: 2}))
        assert first(check(self.NET, flow)) == ("no slack", None, "s", 4)

    def test_it_never_enters_faster_than_the_inflow_rate(self):
        flow = rates(st=({0: 1, 4: 3, 8: 2}, {1: 1, 5: 3, 9: 2}))
        assert first(check(self.NET, flow)) == ("flow conservation", None, "s", 4)

    @pytest.mark.parametrize(
        ("stop", "expected"), [(5, []), (5 + TINY, ["flow conservation"]), (5 - TINY, ["no slack"])]
    )
    def test_all_particles_up_to_the_last_get_in(self, stop, expected):
        flow = rates(last_particle=3, st=({0: 1, 4: 2, stop: 0}, {1: 1, 5: 2, stop + 1: 0}))
        assert conditions(check(self.NET, flow))[-1:] == expected

    def test_under_a_schedule_it_enters_at_the_greatest_inflow_rate(self):
        net = self.NET.replace(inflow=[(0, 2), (3, 0)])
        flow = rates(st=({0: 1, 4: 2, 5: 0}, {1: 1, 5: 2, 6: 0}))
        assert check(net, flow)
        slow = rates(st=({0: 1, 6: 0}, {1: 1, 7: 0}))
        assert first(feasible(net, slow)) == ("no slack", None, "s", 4)
        fast = rates(st=({0: 1, 4: 3, "14/3": 0}, {1: 1, 5: 3, "17/3": 0}))
        assert first(feasible(net, fast)) == ("flow conservation", None, "s", 4)


def test_what_the_rates_hold_past_their_horizon_means_nothing():
    flow = rates(horizon=9, sv=({0: 3, 9: -5}, {1: 3, 7: 2}), vt=({1: 3, 7: 2}, {2: 2, 9: 50}))
    assert check(WIDE, flow)
    assert not check(WIDE, replace(flow, horizon=9 + TINY))
    assert check(WIDE, rates(horizon=0))
    assert check(WIDE, rates(last_particle=0))


def test_the_sink_passes_flow_on_but_makes_none():
    net = network([(0, 1), (1, 0)], arc("st", 1, 1), arc("tt", 1, 2))
    once = {0: 1, 1: 0}, {1: 1, 2: 0}
    assert feasible(net, rates(st=once, tt=({1: 1, 2: 0}, {2: 1, 3: 0})))
    made = rates(st=once, tt=({1: 1 + TINY, 2: 0}, {2: 1 + TINY, 3: 0}))
    assert first(feasible(net, made)) == ("flow conservation", None, "t", 1)


@pytest.mark.parametrize(
    "flow",
    [
        rates(nowhere=({0: 1}, {})),
        rates(horizon=-1),
        rates(last_particle=-1),
        rates(sv=({0: recurring(1, (2, 1), (-1, 2))}, {})),
        rates(sv=({0: recurring(0, (1, 1), (1, 2)), 2: 0}, {})),
        replace(WIDE_RATES, inflow={"sv": StepFunction([(mpq(0), mpq(3))], horizon=mpq(5))}),
    ],
)
def test_rates_that_are_no_flow_at_all(flow):
    assert conditions(check(WIDE, flow)) == ["well-formed rates"]
