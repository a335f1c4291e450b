import pytest
from gmpy2 import mpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactflow import INFINITY, Supremum
from exactflow._errors import LimitReached
from exactflow._exact.functions import suprema
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.limits import Deadline

SMALL = st.sampled_from([mpq(1), mpq(2), mpq(3), mpq(1, 2), mpq(5, 3)])
STEPS = st.lists(st.tuples(SMALL, SMALL), min_size=2, max_size=3, unique_by=lambda step: step[1])


def function(initial, *parts):
    """Each part is (length, slope), or (steps, ratio). A last slope goes on for ever."""
    start, steps = mpq(0), []
    for first, second in parts:
        if isinstance(first, list):
            rounds = Rounds([(mpq(length), mpq(slope)) for length, slope in first], mpq(second))
            steps.append((start, rounds))
            start = None if rounds.span is INFINITY else start + rounds.span
        else:
            steps.append((start, mpq(second)))
            start += first
    return PiecewiseLinear(mpq(initial), StepFunction(steps))


def supremum(f, g, end=INFINITY):
    return suprema.supremum_of_ratio(f, g, mpq(0), end, Deadline())


@st.composite
def functions(draw):
    line = st.tuples(SMALL, SMALL)
    zeno = st.tuples(STEPS, st.sampled_from(["1/2", "1/4"]))
    last = st.one_of(line, st.tuples(STEPS, st.sampled_from([1, 1, 2])))
    return function(draw(SMALL), *draw(st.lists(line | zeno, max_size=2)), draw(last))


def last_ratio(curve):
    return getattr(curve.slopes.values[-1], "ratio", 0)


def breakpoints(curve, most):
    for start in curve.starts:
        for _ in range(most):
            if start is INFINITY:
                break
            yield start
            start = curve.piece_from(start).end


@settings(max_examples=2 * settings().max_examples)
@given(functions(), functions(), st.sampled_from([INFINITY, INFINITY, mpq(7, 2), mpq(23)]))
def test_no_breakpoint_exceeds_the_supremum_and_some_come_close(f, g, end):
    # Growing rounds need never fall into step with those of another repeat.
    assume(sorted([last_ratio(f), last_ratio(g)]) not in ([1, 2], [2, 2]))
    found = supremum(f, g, end)
    points = {*breakpoints(f, 40), *breakpoints(g, 40), mpq(1000), mpq(7, 2), mpq(23)}
    ratios = [f(x) / g(x) for x in points if 0 < x <= end]
    assert max(ratios) <= found.value
    if found.attained:
        assert 0 < found.at <= end and f(found.at) / g(found.at) == found.value
        return
    assert max(ratios) < found.value
    near = [mpq(0)] if found.at == 0 else []
    if found.at is INFINITY:
        for curve in (f, g):
            point = mpq(10**12)
            for _ in range(8):
                near.append(point)
                point = min(curve.piece_from(point).end, 4 * point)
    assert found.value - max(f(x) / g(x) for x in near) < mpq(1, 10**6)


def test_the_greatest_ratio_can_lie_in_the_last_round_before_the_other_function_turns():
    f = function(0, ([(1, 3), (1, 1)], 1))
    g = function(10, (10**9, 1), (1, 100))
    assert supremum(f, g) == Supremum(mpq(2 * 10**9 - 1, 10**9 + 9), 10**9 - 1, True)


def test_a_zeno_point_can_attain_it():
    f = function(1, ([(1, 2), (1, 4)], "1/2"), (1, 0))
    assert supremum(f, function(1, (1, 1))) == Supremum(mpq(13, 5), 4, True)


def test_periods_with_a_huge_common_multiple_need_few_rounds():
    f = function(1, ([(1, 3), (mpq(10**9 + 7, 10**9), 1)], 1))
    g = function(9, ([(1, 1), (1, 3)], 1))
    found = supremum(f, g)
    assert (found.at, found.attained) == (INFINITY, False)
    assert found.value == (3 + mpq(10**9 + 7, 10**9)) / (2 * (1 + mpq(10**9 + 7, 10**9)))


def test_rounds_that_never_fall_into_step_end_at_a_limit(monkeypatch):
    monkeypatch.setattr(suprema, "MAX_ROUNDS", 20)
    f, g = function(1, ([(1, 3), (1, 1)], 2)), function(9, ([(1, 1), (1, 3)], 3))
    with pytest.raises(LimitReached, match="into step"):
        supremum(f, g)


def test_places_where_the_divisor_is_zero_do_not_count():
    late = function(0, (2, 0), (1, 4))
    assert supremum(function(0, (2, 0), (1, 1), (1, 0)), late) == Supremum(mpq(1, 4), 3, True)
    assert supremum(function(0, (1, 1)), late) == Supremum(INFINITY, 2, False)
    assert supremum(late, late, mpq(2)) is None
