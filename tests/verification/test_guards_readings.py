"""The arithmetic under the argument for repeats, against the rounds written out."""

import operator
from itertools import product

import pytest
from gmpy2 import mpq

from exactflow import INFINITY
from exactflow._verification.rounds.stored import changes_at, step_at, time_reaching
from exactflow._verification.rounds.trial import AffineNumber, RoundTrial
from tests.verification.flows import TINY, recurring, steps

FUNCTIONS = {
    "plain": steps({0: 2, "1/2": 0, 4: 3, 9: 0}),
    "periodic": steps({1: recurring(1, (1, 2), (1, 0), (1, 3), (1, 2))}),
    "pausing": steps({0: 2, 1: recurring(1, (1, 2), (2, 0))}),
    "growing": steps({0: 2, 1: recurring(2, (1, 1), (1, 3), (1, 0))}),
    "shrinking": steps({0: 2, 1: recurring("1/2", (2, 1), (1, 0), (1, 3)), 9: 3}),
}
each_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
TIMES = [mpq(k, 4) for k in range(-2, 60)]


def in_round(number, before):
    return number.value + number.drift * before if isinstance(number, AffineNumber) else number


@each_function
def test_a_rate_changes_where_it_differs_from_just_before(function):
    def rate(time):
        return function(time) if time >= 0 else 0

    for time in TIMES:
        is_zeno_point = time in function.accumulation_points
        assert changes_at(function, time) == (is_zeno_point or rate(time - TINY) != rate(time))


@each_function
def test_an_amount_is_reached_at_the_first_such_time(function):
    total = function.integral
    for time in TIMES[2:]:
        first = time_reaching(function, total(time))
        assert total(first) == total(time)
        assert first == 0 or total(first - TINY) < total(time)


def test_an_amount_that_is_never_reached():
    assert time_reaching(FUNCTIONS["plain"], mpq(17)) is INFINITY


@each_function
@pytest.mark.parametrize("ratio", ["1/4", "1/3", 1, 3, 4])
def test_a_step_is_true_where_a_round_of_the_trial_spans_several_or_none(function, ratio):
    """Each drift keeps the point at its place in rounds about one of the functions' centres."""
    ratio = mpq(ratio)
    for time in TIMES[7:36:2]:
        for drift in (time + 2) * (ratio - 1), (time - 9) * (ratio - 1), mpq(8):
            if drift > 0:
                trial = RoundTrial(ratio)
                step = step_at(function, trial.number(time, drift))
                for before in 1, 1 + ratio:
                    if before < trial.reach():
                        true = step_at(function, time + drift * before)
                        assert tuple(in_round(part, before) for part in step) == true


def test_affine_numbers_compute_as_in_each_round():
    trial = RoundTrial(mpq(1))
    x, y = trial.number(mpq(2), mpq(3)), trial.number(mpq(7), mpq(-1))
    for formula in (lambda a, b: -a + b, lambda a, b: 5 - a - b * 2, lambda a, b: (1 + a) / 4 - 3):
        for k in range(3):
            assert in_round(formula(x, y), k) == formula(mpq(2 + 3 * k), mpq(7 - k))
    with pytest.raises(TypeError):
        x * y


@pytest.mark.parametrize("name", ["lt", "le", "eq", "gt", "ge", "truth"])
def test_a_trial_speaks_only_for_rounds_in_which_all_its_comparisons_stay(name):
    compare = (lambda x, _: bool(x)) if name == "truth" else getattr(operator, name)
    for value, drift in product([-3, 0, mpq(1, 2), 1, 3], [-1, 1]):
        trial = RoundTrial(mpq(1))
        outcome = compare(trial.number(mpq(value), mpq(drift)), 0)
        assert trial.number(mpq(0), mpq(1)) < 9
        assert 1 <= trial.reach() <= 9
        assert all(compare(value + drift * k, 0) == outcome for k in range(int(trial.reach())))
