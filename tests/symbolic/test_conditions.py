import threading
from fractions import Fraction

import numpy
import pytest
import sympy
from gmpy2 import mpq
from sympy import EmptySet, FiniteSet, Interval, Rational, oo, sqrt

import exactflow as ef
from exactflow import symbolic
from exactflow.symbolic import _conditions
from tests.symbolic.families import EPS, anarchy, exact, family, introductory, values_in

POSITIVE = Interval.open(0, oo)
TIE, HALF = Rational(8, 7), Rational(3, 2)
POINT = FiniteSet(HALF)


@pytest.fixture(scope="module")
def regimes():
    return symbolic.solve(introductory(), "eps", (0, oo), select="least")


def slope(regime):
    """1 up to 8/7, then 3/eps up to 3, then 1."""
    return regime.phases[-1].label_slope["t"]


def unless(error, test):
    try:
        return bool(test())
    except error:
        return False


CONDITIONS = [
    (lambda r: slope(r) == 2, POINT),
    (lambda r: slope(r) != 2, POSITIVE - POINT),
    (lambda r: not slope(r) == 2, POSITIVE - POINT),  # noqa: SIM201
    (lambda r: sympy.Integer(2) == slope(r), POINT),
    (lambda r: mpq(2) == slope(r), POINT),
    (lambda r: Fraction(3, 2) == slope(r), FiniteSet(2)),
    (lambda r: slope(r) == 1.5, FiniteSet(2)),
    (lambda r: slope(r) / 10 < 0.1, EmptySet),
    (lambda r: sympy.Lt(slope(r) / 10, 0.1), EmptySet),
    (lambda r: slope(r) - 0.7 > 0.3, Interval.open(TIE, 3)),
    (lambda r: 0.1 * slope(r) == 0.2, POINT),
    (lambda r: sympy.Max(slope(r) / 10, 0.1) > Rational(1, 10), Interval.open(TIE, 3)),
    (lambda r: (numpy.array([slope(r), 5]) == 2).any(), POINT),
    (lambda r: slope(r) == "3/2", FiniteSet(2)),
    (lambda r: slope(r) == 1.0, POSITIVE - Interval.open(TIE, 3)),
    (lambda r: slope(r).equals(2), POINT),
    (lambda r: sympy.simplify(2 * slope(r)) == 4, POINT),
    (lambda r: EPS == 2, FiniteSet(2)),
    (lambda r: sympy.expand((EPS + 1) ** 2) == (EPS + 1) ** 2, POSITIVE),
    (lambda r: slope(r) == r.long_run.throughput, FiniteSet(sqrt(3))),
    (lambda r: slope(r) in (2, HALF), FiniteSet(HALF, 2)),
    (lambda r: slope(r) in FiniteSet(2, HALF), FiniteSet(HALF, 2)),
    (lambda r: slope(r) in Interval(HALF, 2), Interval(HALF, 2)),
    (lambda r: 2 in r.phases[-1].label_slope.values(), POINT),
    (lambda r: r.phases[-1].label_slope == {"s": 1, "v": 2, "t": 2}, POINT),
    (lambda r: slope(r) == 2 or slope(r) == HALF, FiniteSet(HALF, 2)),
    (lambda r: len(r.phases) == 2 and slope(r) == 2, POINT),
    (lambda r: (slope(r) == 2) | (EPS > 5), POINT | Interval.open(5, oo)),
    (lambda r: HALF < slope(r) <= 2, Interval.Ropen(HALF, 2)),
    (lambda r: not ((slope(r) > 1) & (EPS > 2)), POSITIVE - Interval.open(2, 3)),
    (lambda r: (slope(r) > 2) == (EPS < 2), Interval.open(TIE, HALF) | Interval(2, oo)),
    (lambda r: EPS > 4 if slope(r) != 2 else True, POINT | Interval.open(4, oo)),
    (lambda r: not slope(r) - 2, POINT),
    (lambda r: max(slope(r), EPS) == 2, FiniteSet(HALF, 2)),
    (lambda r: sympy.Max(slope(r), EPS) <= 2, Interval.Lopen(0, TIE) | Interval(HALF, 2)),
    (lambda r: abs(EPS - 2) == 1, FiniteSet(1, 3)),
    (lambda r: (1 / (EPS - 2) > 0) | sympy.Eq(EPS, 2), Interval(2, oo)),
    (lambda r: r.phases[0].end == ef.INFINITY, Interval(3, oo)),
    (lambda r: r.status == "complete", POSITIVE),
    (lambda r: slope(r) == "fast", EmptySet),
    (lambda r: EPS in slope(r).free_symbols, Interval.open(TIE, 3)),
    (lambda r: slope(r).subs({EPS: 1}) == 3, Interval.open(TIE, 3)),
    (lambda r: not (slope(r) - 2).is_zero, POSITIVE - POINT),
    (lambda r: (slope(r) - 2).is_positive, Interval.open(TIE, HALF)),
    (lambda r: (slope(r) - 2).is_nonnegative, Interval.Lopen(TIE, HALF)),
    (lambda r: not (r.completion_time(30) - 17).is_positive, Interval(2, oo)),
    (lambda r: r.phases[0].end.is_finite, Interval.open(0, 3)),
    (lambda r: r.phases[0].end.is_infinite, Interval(3, oo)),
    (lambda r: r.interval == Interval(3, oo), Interval(3, oo)),
    (lambda r: slope(r).diff(EPS) < 0, Interval.open(TIE, 3)),
    (lambda r: ("arc fills", "e2") in r.phases[0].ended_by, Interval.Ropen(TIE, 3)),
]


@pytest.mark.parametrize(("condition", "truth"), CONDITIONS)
def test_a_condition_means_what_it_does_for_numbers(regimes, condition, truth):
    assert regimes.where(condition) == truth


@pytest.mark.parametrize(
    ("condition", "remedy"),
    [
        (lambda r: slope(r) in {2, 5}, "Use a tuple"),
        (lambda r: r.long_run.throughput in {2, 5}, "Use a tuple"),
        (lambda r: len({p.label_slope["t"] for p in r.phases}) == 1, "Use a tuple"),
        (lambda r: ~(slope(r) == 2), "Write `not`"),
        (lambda r: r.label("t") == 3, "symbol .theta."),
        (lambda r: r.completion_time() > 3, "symbol .M."),
        (lambda r: sympy.sin(EPS) == 0, "rational functions"),
        (lambda r: not slope(r).is_integer, "Write a comparison"),
        (lambda r: not sympy.ask(sympy.Q.zero(slope(r) - 2)), "Write a comparison"),
        (lambda r: not sympy.Contains(slope(r), sympy.Naturals, evaluate=False), "Return True"),
        (lambda r: slope(r) == 0.1 + 0.2, "exact numbers"),
        (lambda r: FiniteSet(slope(r)) == FiniteSet(2), "one at a time"),
        (lambda r: sympy.Tuple(slope(r), 1) != (2, 1), "one at a time"),
        (lambda r: sympy.Matrix([slope(r)]) == sympy.Matrix([2]), "one at a time"),
        (lambda r: sympy.Tuple(slope(r)) in {sympy.Tuple(2)}, "Use a tuple"),
        (lambda r: unless(Exception, lambda: slope(r) in {2, 5}), "Use a tuple"),
        (lambda r: None, "Return True"),
        (True, "no function"),
    ],
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_what_cannot_be_answered_is_refused(regimes, condition, remedy):
    with pytest.raises(ef.InputError, match=remedy):
        regimes.where(condition)


def assert_agrees(regimes, formula, number, bound, **options):
    """The sets above, at and below a bound agree with the numeric solver, at their ends too."""
    sets = {
        1: regimes.where(lambda r: formula(r) > bound),
        0: regimes.where(lambda r: formula(r) == bound),
        -1: regimes.where(lambda r: formula(r) < bound),
    }
    assert sympy.Union(*sets.values()) == sympy.Union(*(r.interval for r in regimes))
    assert EmptySet not in sets.values()
    for sign, values in sets.items():
        for part in values.args if values.is_Union else [values]:
            for value in values_in(part):
                found = number(ef.solve(regimes.network(value), **options))
                assert (found > exact(bound)) - (found < exact(bound)) == sign


def test_conditions_take_piecewise_formulas(regimes):
    assert_agrees(
        regimes,
        lambda r: r.completion_time(30),
        lambda nash: nash.label("t")(10),
        Rational(17),
        select="least",
    )


def test_conditions_reach_into_endless_rounds():
    zeno = symbolic.solve(
        family("zeno", ct={"outflow_capacity": "eps"}), "eps", ("199/100", "201/100")
    )
    bound = ef.solve(zeno.network(2)).label("t")("2.8")
    assert_agrees(
        zeno, lambda r: r.label("t", "2.8"), lambda n: n.label("t")("2.8"), Rational(str(bound))
    )
    document = family("periodic", v1v3={"transit_time": "eps"})
    periodic = symbolic.solve(document, "eps", (41, 43), select="greatest")
    bound = ef.solve(periodic.network(42), select="greatest").label("t")(200)
    assert_agrees(
        periodic,
        lambda r: r.label("t", 200),
        lambda nash: nash.label("t")(200),
        Rational(str(bound)),
        select="greatest",
    )


def test_a_condition_is_exact_at_an_irrational_regime():
    arcs = [
        {"id": "a", "tail": "s", "head": "t", "transit_time": 2, "outflow_capacity": "eps"},
        {"id": "b", "tail": "s", "head": "t", "transit_time": "eps^2", "outflow_capacity": 1},
    ]
    regimes = symbolic.solve({"source": "s", "sink": "t", "inflow": 5, "arcs": arcs}, "eps", (1, 2))
    assert regimes.where(lambda r: r.phases[0].flow["a"] == 10 - 5 * EPS) == FiniteSet(sqrt(2))
    assert regimes.where(lambda r: r.interval.inf == 1) == Interval.open(1, sqrt(2))


@pytest.mark.parametrize("test", [lambda x: x > 0, lambda x: x == 3, lambda x: sympy.Eq(x, 3)])
@pytest.mark.parametrize("particle", [5, "1/200"])
def test_what_lies_beyond_the_horizon_is_not_called_false(test, particle):
    regimes = symbolic.solve(anarchy(), "eps", (0, 1), horizon="eps/100")
    with pytest.raises(ef.NotKnownError, match="beyond the horizon"):
        regimes.where(lambda r: test(r.label("t", particle)))


@pytest.mark.parametrize("particle", ["1/400", "3/400"])
def test_a_condition_may_catch_what_is_not_known(particle):
    regimes = symbolic.solve(anarchy(), "eps", (0, 1), horizon="eps/100")
    known = regimes.where(lambda r: unless(ef.NotKnownError, lambda: r.label("t", particle) > 0))
    assert known == Interval.Ropen(100 * Rational(particle), 1)


def test_a_condition_that_catches_everything_misses_no_point(regimes):
    for value in (Rational(n, 4) for n in range(1, 20)):
        found = regimes.where(lambda r, x=value: unless(Exception, lambda: x == EPS))
        assert found == FiniteSet(value)


@pytest.mark.parametrize(
    "derivative",
    [
        lambda x: x.diff(EPS),
        lambda x: x.diff((EPS, 1)),
        lambda x: sympy.diff(x, EPS),
        lambda x: sympy.Derivative(x, EPS).doit(),
    ],
)
def test_a_single_point_has_no_derivative(derivative):
    point = symbolic.solve(introductory(), "eps", [2, 2])
    with pytest.raises(ef.InputError, match="single point"):
        point.where(lambda r: derivative(slope(r)) == 0)
    around = symbolic.solve(introductory(), "eps", [2, "5/2"])
    assert around.where(lambda r: derivative(slope(r)) == Rational(-3, 4)) == FiniteSet(2)


def test_a_single_point_has_derivatives_by_other_symbols():
    point, theta = symbolic.solve(introductory(), "eps", [2, 2]), sympy.Symbol("theta")
    found = point.where(lambda r: r.label("t").diff(theta).subs(theta, 99) == HALF)
    assert found == FiniteSet(2)


def test_a_function_has_no_value_before_time_0(regimes):
    def is_early(regime):
        return regime.label("v", EPS - 1) < 2

    with pytest.raises(ef.NotKnownError, match="negative"):
        regimes.where(is_early)
    assert regimes.where(lambda r: EPS >= 1 and is_early(r)) == Interval.Ropen(1, 2)


def test_a_set_from_a_limited_run_says_so():
    regimes = symbolic.solve(introductory(), "eps", (0, oo), max_samples=1)
    with pytest.warns(UserWarning, match="only of what was computed"):
        assert regimes.where(lambda r: True) != POSITIVE


def test_an_answer_that_changes_for_ever_is_refused(regimes, monkeypatch):
    monkeypatch.setattr(_conditions, "_MAX_SAMPLES", 20)
    with pytest.raises(ef.NotKnownError, match="infinitely often"):
        regimes.where(lambda r: sympy.floor(EPS) == EPS)


def test_piecewise_follows_the_tests_in_its_function(regimes):
    formula = regimes.piecewise(lambda r: "1/3" if slope(r) == 2 else max(slope(r), EPS))
    values = [formula.subs(EPS, x) for x in (HALF, Rational(5, 4), 2)]
    assert values == [Rational(1, 3), Rational(12, 5), 2]


def test_sympy_is_itself_elsewhere_and_afterwards(regimes):
    kinds = (sympy.Basic, sympy.Expr, sympy.Integer, sympy.Rel, sympy.Set, sympy.Derivative)
    before, seen = [dict(vars(kind)) for kind in kinds], []

    def condition(regime):
        other = threading.Thread(target=lambda: seen.append(EPS == 2))
        other.start()
        other.join()
        return 1 // (EPS != 2) == 1

    with pytest.raises(ZeroDivisionError):
        regimes.where(condition)
    assert seen and not any(seen)
    assert [dict(vars(kind)) for kind in kinds] == before


def test_conditions_run_side_by_side_and_inside_each_other(regimes):
    found = []

    def inner():
        found.append(regimes.where(lambda r: slope(r) == HALF))

    def condition(regime):
        other = threading.Thread(target=inner, daemon=True)
        other.start()
        other.join(60)
        inner()
        return not other.is_alive() and slope(regime) == 2

    assert regimes.where(condition) == POINT
    assert set(found) == {FiniteSet(2)}


def test_sympys_cache_keeps_no_answer_by_value(regimes):
    def terms():
        return [sympy.Max(3 / EPS, 2), sympy.Abs(3 / EPS - 2), sympy.Add(3 / EPS, -2).is_Add]

    expected = terms()
    sympy.core.cache.clear_cache()
    assert regimes.where(lambda r: not (slope(r) - 2).is_nonzero and all(terms()[::2])) == POINT
    assert terms() == expected and (3 / EPS - 2).is_nonzero is None


def test_the_parameter_is_not_taken_for_a_functions_argument():
    (regime,) = symbolic.solve(introductory("t"), "t", (4, 5))
    with pytest.raises(ef.InputError, match="both the parameter"):
        regime.arrivals()
    assert regime.arrivals("clock").free_symbols == {sympy.Symbol("clock")}
