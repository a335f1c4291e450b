"""Computing with functions, held against their values at single times."""

import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction
from functools import reduce

import numpy
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import exactflow as ef
from exactflow import INFINITY, identity
from exactflow._exact.functions.combinations import ABOVE, Order
from exactflow._exact.functions.function import form_of
from exactflow._exact.functions.scan import scan
from exactflow._exact.functions.steps import constant
from tests.exact.functions import area_under, formulas, probes, repeating, rising

ratios = st.sampled_from([mpq(1), mpq(1), mpq(1, 2), mpq(2, 3)])
any_formula = ratios.flatmap(formulas)
pairs = ratios.flatmap(lambda ratio: st.tuples(formulas(ratio, 1), formulas(ratio, 1)))
SAW = area_under(repeating([(1, 2), (2, -1)]))


@given(any_formula)
def test_a_formula_has_the_values_of_its_parts(formula):
    function, rule = formula
    worked_out = function + 0
    for time in probes(function):
        assert function(time) == worked_out(time) == rule(time)
        piece = function.piece_from(time)
        inside = time + 1 if piece.end is INFINITY else (time + piece.end) / 2
        assert piece.value + piece.slope * (inside - time) == rule(inside)


@given(pairs)
def test_a_comparison_holds_everywhere_or_names_a_time_at_which_it_fails(pair):
    (f, at_f), (g, at_g) = pair
    for check, holds in (f <= g, mpq.__le__), (f > g, mpq.__gt__):
        times = probes(f - g) if check else []
        assert all(holds(at_f(time), at_g(time)) for time in times)
        assert check.time is None if check else not holds(at_f(check.time), at_g(check.time))
    assert (f == g) == bool(f <= g and f >= g)
    assert ef.maximum(f, g) + ef.minimum(f, g) == f + g
    assert ef.minimum(f, g) <= f <= ef.maximum(f, g)


@given(any_formula, st.sampled_from([None, 7, 10**9 + 7]))
def test_a_supremum_is_the_least_upper_bound(formula, end):
    function, rule = formula
    bound = function.supremum(0, end)
    assert all(rule(time) <= bound.value for time in probes(function) if not end or time <= end)
    assert -bound.value == (-function).infimum(0, end).value
    if bound.attained:
        assert rule(bound.at) == bound.value
    else:
        lower = 10**6 if bound.value is INFINITY else bound.value - mpq(1, 10**6)
        assert rule((function <= lower).time) > lower
        assert end or function < bound.value


@given(any_formula)
def test_an_integral_is_the_sum_over_the_pieces(formula):
    function, _ = formula
    end = min([mpq(90), *(p * mpq(999, 1000) for p in function.accumulation_points if p < 90)])
    pieces = function.pieces(0, end)
    plain = sum((p.value + p.slope * (p.end - p.start) / 2) * (p.end - p.start) for p in pieces)
    assert function.integral(0, end) == plain
    assert function.integral(0, 200) == plain + function.integral(end, 200)


@given(ratios.flatmap(rising))
def test_an_inverse_gives_the_first_time(function):
    inverse = function.inverse()
    assert inverse.compose(function) <= identity
    assert function.compose(inverse) == ef.maximum(identity, function(0)).until(inverse.horizon)
    for time in probes(function)[::5]:
        assert inverse(function(time)) == function.first_reaching(function(time)) <= time


def test_integrals_through_endless_rounds():
    assert SAW.integral(0, 3 * 10**30 + 1) == 3 * 10**30 + 1
    zeno = area_under(repeating([(1, 1), (1, -1)], "1/2"))
    assert zeno.integral(0, 4) == zeno.integral(0, INFINITY) == mpq(4, 3)
    growing = area_under(repeating([(1, 1), (1, -1)], 2))
    assert growing.integral(0, 2 * (2**50 - 1)) == (4**50 - 1) // 3
    with pytest.raises(ef.InputError, match="never settles at 0"):
        SAW.integral(0, INFINITY)


def test_a_failure_after_a_billion_rounds_is_found():
    slow = SAW + identity / 10**9
    time = (slow <= 5).time
    assert 3 * 10**9 <= time < 3 * 10**9 + 3 and slow(time) > 5
    assert (slow - SAW).pieces() == [(0, INFINITY, 0, mpq(1, 10**9))]
    assert slow.supremum() == ef.Supremum(INFINITY, INFINITY, False)
    assert (-slow).infimum().value == -INFINITY < -(10**99)


def test_a_failure_deep_before_a_zeno_point_is_found():
    rises = area_under(repeating([(1, 1), (1, 0)], "1/2"))
    check = rises.until(4) < 2 - mpq(1, 2**500)
    assert not check and 4 - mpq(1, 2**490) < check.time < 4
    assert (rises < 2).time == 4


def test_periods_with_no_short_common_multiple():
    other = area_under(repeating([("1.000000007", 2), ("2.000000014", -1)]))
    assert identity + SAW - other > -3
    assert (identity + SAW - other).infimum().attained
    assert (SAW + other) - other == SAW
    assert (SAW + other).integral(0, 3) == SAW.integral(0, 3) + other.integral(0, 3)
    for question in (lambda: SAW - other < 2 - mpq(1, 10**8), (SAW - other).supremum):
        with pytest.raises(ef.NotKnownError, match="do not fall into step"):
            question()


def test_rounds_of_one_function_written_in_two_ways_are_equal():
    twice = area_under(repeating([(2, -1), (1, 2), (2, -1), (1, 2)], start=1, before=2))
    assert twice == SAW and hash(twice) == hash(SAW) and len({twice, SAW, SAW + 1}) == 2
    assert twice.until(5) != SAW and twice.until(5) == SAW.until(5)
    assert SAW - twice == 0 and SAW != 0 and SAW != "zero"


def test_single_instants_count():
    plateau = ef.maximum(ef.minimum(identity, 1), identity - 1)
    inverse = plateau.inverse()
    assert (inverse(1), inverse.piece_from(1).value) == (1, 2)
    assert (inverse - identity).until(3).supremum(1) == ef.Supremum(1, 2, True)
    assert inverse.supremum(0, 1) == ef.Supremum(1, 1, True)
    assert inverse.infimum("1.5", 2).value == mpq(5, 2)
    assert (SAW < 2).time == 1 and (SAW > 0).time == 0


def test_a_derivative_is_the_slope_just_afterwards():
    assert SAW.derivative() == ef.Function(repeating([(1, 2), (2, -1)]))
    slope = ef.maximum(SAW, 1).until(10**9).derivative()
    assert [slope(3 * 10**8 + mpq(n, 2)) for n in range(6)] == [0, 2, -1, -1, 0, 0]
    assert slope.horizon == 10**9 and not slope.is_continuous
    assert ef.maximum(identity - 2, 0).inverse().derivative() == 1


def test_a_function_cut_after_many_rounds_has_an_inverse():
    stairs = area_under(repeating([(1, 1), (1, 0)]))
    inverse = stairs.until(2 * 10**9).inverse()
    assert (inverse.horizon, inverse(10**9)) == (10**9, 2 * 10**9 - 1)
    assert inverse.compose(stairs) <= identity and inverse.supremum().value == 2 * 10**9 - 1


def test_bounds_that_are_touched_need_no_common_period():
    other = area_under(repeating([("1.000000007", 2), ("2.000000014", -1)]))
    assert SAW + other >= 0 and (SAW + other > 0).time == 0


def test_a_long_round_is_left_at_the_first_failure():
    other = area_under(repeating([("1.001", 2), ("2.002", -1)]))
    signs = Order(form_of(SAW + other), constant(mpq(3)))
    passage = next(scan(signs, mpq(0), INFINITY, sought=ABOVE))
    assert passage.end < 3 and (SAW + other)((SAW + other <= 3).time) > 3


def test_a_composition_is_known_while_the_outer_function_is():
    assert identity.until(6).compose(2 * identity).horizon == 3
    assert SAW.until(1).compose(SAW).horizon == mpq(1, 2)
    steps = ef.Function(repeating([(1, 1), (1, 0)]))
    backwards = steps.compose(ef.maximum(5 - identity, 0))
    assert [backwards(mpq(n, 2)) for n in range(12)] == [
        steps(max(5 - mpq(n, 2), 0)) for n in range(12)
    ]
    assert backwards.breakpoints() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: SAW.compose(identity - 1), "negative at 0"),
        (SAW.inverse, "falls"),
        (ef.Function(repeating([(1, 1), (1, 2)])).inverse, "jumps"),
        (lambda: SAW * SAW, "not be linear in pieces"),
        (lambda: SAW + [1], "not an exact number"),  # noqa: RUF005
        (lambda: SAW <= 1 / 3, "probably rounded"),
        (lambda: SAW == 1 / 3, "probably rounded"),
        (lambda: SAW.supremum(2, 1), "before the start"),
        (lambda: SAW.until(2).integral(0, 3), "known until 2"),
        (lambda: SAW.until(2).first_reaching(3), "stays below 3"),
        (lambda: area_under(repeating([(1, 1), (1, 0)], "1/2")).compose(3 * SAW), "never falls"),
        (ef.maximum, "No function"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises(ef.InputError, match=words):
        mistake()


def test_an_infinite_bound_compares_but_is_not_subtracted():
    nash = ef.solve(ef.catalogue.network("koch-skutella"))
    arc = nash.network.arcs[0]
    bound = nash.inflow_bound(arc)
    assert nash.inflow(arc) < bound == INFINITY and bound + 1 == math.inf
    assert ef.minimum(bound, 2) - 2 == 0
    assert bound.supremum() == ef.Supremum(INFINITY, 0, True)
    with pytest.raises(ef.InputError, match="infinite at 0"):
        1 - bound


def test_long_chains_and_other_libraries_numbers():
    assert reduce(ef.maximum, [n * identity - n * n for n in range(150)])(20) == 100
    assert sum([SAW] * 300) == 300 * SAW
    for two in numpy.int64(2), numpy.float64(2), Fraction(2), sympy.Integer(2), "2":
        assert two * SAW == SAW + SAW
    assert pickle.loads(pickle.dumps(SAW - identity)) == SAW - identity


def test_samples_are_floats():
    assert SAW.sample([0.1 + 0.2, 1, "5/2"]) == [0.6000000000000001, 2.0, 0.5]
    assert SAW.sample(numpy.linspace(0, 3, 4)).tolist() == [0.0, 2.0, 1.0, 0.0]
    assert identity.until("1/10").sample(0.1) == 0.1
    assert identity.until("2/3").sample(2 / 3) == 2 / 3
    assert (identity * 10**400).sample([1]) == [math.inf]
    with pytest.raises(ef.NotKnownError):
        SAW.until(1).sample([2.0])


@pytest.mark.parametrize("other", [math.inf, numpy.float64("inf"), Decimal("inf"), sympy.oo])
def test_infinity_equals_every_other_infinity(other):
    assert INFINITY == other and INFINITY >= other and INFINITY <= other  # noqa: SIM300
    assert not (INFINITY > other or INFINITY < other or INFINITY != other)  # noqa: SIM300
    assert -INFINITY == -other < INFINITY


def test_infinity_is_ordered_against_numbers_only():
    assert hash(INFINITY) == hash(math.inf)
    assert all(-INFINITY < x < INFINITY for x in (1, 1e308, Fraction(1), mpq(1), Decimal(1)))
    assert INFINITY > SAW
    for other in "9", None, math.nan, sympy.Symbol("x"):
        assert INFINITY != other  # noqa: SIM300
        with pytest.raises(TypeError):
            bool(INFINITY > other)  # noqa: SIM300


def test_a_fraction_from_a_result_is_sound():
    fraction = ef.to_fraction(SAW("1/3"))
    assert fraction == Fraction(2, 3) and type(fraction.numerator) is int
    assert hash(fraction) == hash(Fraction(2, 3)) and fraction.limit_denominator(2) == 0.5


def test_pytest_shows_where_a_comparison_fails(pytester):
    pytester.makepyfile(
        "import exactflow as ef\n"
        "def test_a(): assert ef.identity <= 3\n"
        "def test_b(): assert ef.identity.until(2) == ef.identity\n"
    )
    pytester.syspathinsert(ef.__path__[0] + "/..")
    result = pytester.runpytest_subprocess("-p", "no:exactflow", "-p", "exactflow._pytest_plugin")
    result.stdout.fnmatch_lines(["*fails at time 4, where 4 <= 3 is false*", "*until 2 and inf*"])


def test_the_absolute_value_turns_at_a_zero():
    distance = abs(ef.identity - 2)
    assert [tuple(piece) for piece in distance.pieces(0, 5)] == [(0, 2, 2, -1), (2, 5, 0, 1)]


@pytest.mark.parametrize(
    "pick",
    [
        lambda f, g: max(f, g),
        lambda f, g: min([f, g]),
        lambda f, g: max(*[f, 1]),
        lambda f, g: max(1, f),
        lambda f, g: sorted([f, g]),
        lambda f, g: [f, g].sort(),
        lambda f, g: max("fg", key={"f": f, "g": g}.get),
        lambda f, g: max((f, "e1"), (g, "e2")),
    ],
)
def test_pythons_own_orderings_are_refused(pick):
    # Python changes the instructions of code that has run often.
    for _ in range(100):
        with pytest.raises(ef.InputError, match=r"exactflow\.maximum"):
            pick(ef.identity, 2 - ef.identity)


def test_strict_comparisons_are_still_true_or_false():
    f, g = ef.identity, 2 - ef.identity
    for _ in range(100):
        assert [True if f < g else None, bool(f > g), not operator.lt(f, g)] == [None, False, True]
        assert all(f < h for h in (f + 1, f + 2))
        assert not any(list(map(operator.gt, [f, g], [g, f])))
    assert max([f, g], key=lambda h: h(0)) is g
