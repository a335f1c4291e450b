"""The argument for all rounds: periods of any length, and readings that stay true."""

from itertools import product
from random import Random

import pytest
from gmpy2 import mpq

from exactflow._verification import check
from exactflow._verification.definitions import equilibrium
from exactflow._verification.rounds import windows
from exactflow._verification.rounds.guessing import RoundGuesser
from exactflow._verification.rounds.limits import StepBudget, common_power
from exactflow._verification.rounds.reading import DelayedRate, TimeWindow
from exactflow._verification.rounds.stored import rate_from, step_at, step_passing, time_reaching
from exactflow._verification.rounds.trial import AffineNumber, RoundTrial
from tests.verification.flows import (
    TINY,
    arc,
    conditions,
    first,
    network,
    rates,
    recurring,
    steps,
    with_arc,
)


def count_calls(monkeypatch, module, name):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(None) or original(*given))
    return calls


def switching(*stages, bypass=None):
    """Behind a bottleneck come pairs of equal arcs. In each, flow switches after these lengths."""
    arcs, flows = [arc("sa", 1, 2)], {"sa": ({0: 4}, {1: 2})}
    nodes = "abc"[: len(stages)] + "t"
    for time, (lengths, tail, head) in enumerate(zip(stages, nodes, nodes[1:], strict=False), 1):
        for side in 0, 1:
            rounds = recurring(1, *[(n, 2 * ((i + side) % 2)) for i, n in enumerate(lengths)])
            arcs.append(arc(f"{tail}{head}{side}", 1, 2))
            flows[arcs[-1].id] = {time: rounds}, {time + 1: rounds}
    if bypass:
        arcs.append(arc("st", bypass, 1))
    return network(4, *arcs), rates(**flows)


class TestLongPeriods:
    def test_the_work_is_linear_in_the_pieces_of_a_round(self, monkeypatch):
        pieces = count_calls(monkeypatch, equilibrium, "bellman")
        assert check(*switching(range(1, 601)))
        assert len(pieces) <= 4 * 600 + 10

    def test_a_long_round_that_looks_like_many_short_ones(self):
        assert check(*switching([1, 2] * 60 + [1, 3]))

    def test_a_short_period_inside_a_long_one(self):
        assert check(*switching([1, 1], [30, 50]))

    def test_periods_that_meet_after_hundreds_of_rounds(self):
        assert check(*switching([1, 259], [1, 260]))

    def test_a_route_that_wins_after_many_long_rounds(self):
        verdict = check(*switching(range(1, 101), bypass=10**12 + 2))
        assert first(verdict)[::3] == ("Nash condition", 2 * 10**12 + 1)

    def test_periods_that_all_but_never_meet_are_not_proven(self):
        verdict = check(*switching([1, 1], [1, 1 + TINY]), equilibrium=False)
        assert conditions(verdict) == ["not proven"]
        assert "100,000 steps" in verdict.violations[0].message


def test_a_node_that_is_slow_to_decide_does_not_hold_up_a_rejection(monkeypatch):
    """The rounds at a do not keep step. At b, which comes after it, flow is lost at once."""
    net, flow = switching([1, 1], [1, 1 + TINY], [1, 1])
    flow.inflow["ct0"] = steps({})
    windows_checked = count_calls(monkeypatch, windows, "_check_next_window")
    assert set(conditions(check(net, flow))) == {"flow conservation", "fair allocation"}
    assert len(windows_checked) < 40


@pytest.mark.parametrize("seed", range(20))
def test_a_block_is_guessed_within_three_rounds(seed):
    random = Random(seed)
    ratio = random.choice([mpq(1, 2), mpq(1), mpq(3)])
    block = [(i % 2, mpq(random.randint(1, 2))) for i in range(2 * random.randint(1, 30))]
    block[0] = 0, mpq(3)
    guesser, guesses = RoundGuesser(), []
    for number in range(4):
        for pattern, length in block:
            guesses.append(guesser.before(pattern))
            guesser.add(pattern, length * ratio**number)
    length = ratio**3 * sum(length for _, length in block)
    start = 3 * len(block)
    assert guesses[start] == (length, ratio, len(block)) or guesses[start + 1].pieces == len(block)
    assert guesses[-1][1:] == (ratio, len(block))


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        (mpq(2, 3) ** 17, mpq(2, 3) ** 19, mpq(2, 3) ** 323),
        (mpq(4), mpq(8), mpq(64)),
        (mpq(1, 2), mpq(1, 2), mpq(1, 2)),
        (mpq(1, 2), mpq(1, 3), None),
        (mpq(2), mpq(6), None),
        (mpq(3, 2), mpq(9, 8), None),
        (mpq(2) ** 997, mpq(2) ** 991, None),
    ],
)
def test_the_common_power_of_two_ratios(one, other, expected):
    assert common_power(one, other) == common_power(other, one) == expected


def in_round(value, before):
    """What a result on affine numbers stands for in the round whose S_k is `before`."""
    if isinstance(value, tuple):
        return tuple(in_round(part, before) for part in value)
    return value.value + value.drift * before if isinstance(value, AffineNumber) else value


FUNCTIONS = [
    steps({0: 1, 3: 0, 4: 2, 9: 1}),
    steps({0: 2, 1: recurring(1, (1, 1), (1, 0), (1, 3))}),
    steps({0: 2, 1: recurring(2, (1, 1), (1, 0), (1, 3))}),
    steps({0: 2, 1: recurring("1/2", (2, 1), (1, 0), (1, 3)), 9: 1}),
]


@pytest.mark.parametrize("look_up", [rate_from, step_at, step_passing, time_reaching])
@pytest.mark.parametrize("function", FUNCTIONS, ids=["plain", "periodic", "growing", "shrinking"])
def test_a_reading_is_true_in_every_round_that_the_trial_speaks_for(look_up, function):
    """The guesses are mostly bad, so that the reading point drifts out of its step either way."""
    later_rounds = 0
    for ratio, twice, drift in product([mpq(1, 2), 1, 2], range(4, 14), [mpq(-1, 4), 1, 3, 4]):
        trial, value = RoundTrial(mpq(ratio)), mpq(twice, 2)
        found = look_up(function, trial.number(value, mpq(drift)))
        for number in range(5):
            before = sum((mpq(ratio) ** k for k in range(number)), mpq(0))
            if before < trial.reach():
                later_rounds += number > 0
                assert in_round(found, before) == look_up(function, value + drift * before)
    assert later_rounds


def test_a_step_that_no_window_starts_in_or_runs_into_is_still_seen():
    """Both pairs of arcs switch in rounds that double, those of the second four times as long.

    The windows follow the first pair. The first two lie inside one step of the second pair,
    and each later one ends inside that step's next round. Only the window's start drifts back
    into the step between, in which st3 lets out too much.
    """

    def pair(one, other, pause):
        on, off = recurring(2, (pause, 0), ("1/2", 2)), recurring(2, (pause, 2), ("1/2", 0))
        return {one: ({0: on}, {0: on}), other: ({0: off}, {0: off})}

    flow = rates(**pair("st1", "st2", "1/2"), **pair("st3", "st4", "7/2"))
    net = network(4, *[arc(f"st{number}", 0, 2) for number in (1, 2, 3, 4)])
    assert check(net, flow, equilibrium=False)
    verdict = check(with_arc(net, "st3", outflow_capacity=2 - TINY), flow, equilibrium=False)
    assert first(verdict) == ("fair allocation", "st3", "t", mpq(7, 2))


def test_rounds_are_skipped_only_up_to_the_end_that_was_asked_for():
    rate = DelayedRate(steps({0: recurring(1, (1, 1), (1, 0))}))
    results = windows.check_windows([rate], mpq(0), mpq(101), lambda window: [])
    assert [result.reached for result in results] == [101]


def test_a_walk_from_an_affine_start_notes_the_end_of_its_first_step():
    trial = RoundTrial(mpq(1))
    window = TimeWindow(*trial.round_from(mpq(0), mpq(2)), StepBudget([]))
    assert DelayedRate(steps({0: 1, 1: 2})).steps(window)[1] == [1, 2]
    assert trial.reach() == 1
