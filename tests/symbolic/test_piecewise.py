import pytest
import sympy
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.core.sympify import _sympy_converter, converter

import exactflow as ef
from exactflow import catalogue, strategies, symbolic
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from tests.symbolic.families import EPS, anarchy, family, introductory, rational

T = sympy.Symbol("t")
OF_ARCS = [
    *("inflow", "outflow", "cumulative_inflow", "cumulative_outflow", "queue", "load"),
    *("gap_flow", "gap_volume", "inflow_bound", "push_rate", "waiting_time", "exit_time"),
]


def assert_agrees(formula, function, times):
    assert not formula.has(sympy.Float)
    for time in times:
        value = function(time)
        expected = sympy.oo if value is ef.INFINITY else rational(value)
        assert formula.subs(T, rational(time)) == expected, time


def times_of(function, start, count):
    """Breakpoints, and a time between each two."""
    for _ in range(count):
        end = min(function.piece_from(start).end, start + 7)
        yield from (start, (2 * start + end) / 3)
        if end == function.horizon:
            return
        start = end


@settings(max_examples=settings().max_examples // 2)
@given(strategies.nash_flows(), st.sampled_from(OF_ARCS), st.integers(0, 20))
def test_every_function_converts_exactly(nash, kind, index):
    arc = nash.network.arcs[index % len(nash.network.arcs)]
    for function in (getattr(nash, kind)(arc.id), nash.label("t"), nash.spillback_factor(arc.head)):
        if function.horizon and not function.accumulation_points:
            formula = symbolic.to_piecewise(function)
            assert isinstance(formula, sympy.Piecewise)
            assert_agrees(formula, function, times_of(function, mpq(0), 5))


@pytest.mark.parametrize(
    ("name", "arc", "starts"), [("zeno", "bt", [0, 7]), ("periodic", "v1v3", [45, 10**6])]
)
def test_endless_rounds_have_a_closed_form(name, arc, starts):
    nash = ef.solve(catalogue.network(name), select="greatest")
    for function in (nash.label("t"), nash.inflow(arc), nash.cumulative_outflow(arc)):
        formula = symbolic.to_piecewise(function)
        assert formula.has(sympy.floor)
        zeno = [point for point in function.accumulation_points if point is not ef.INFINITY]
        times = [time for start in starts for time in times_of(function, mpq(start), 9)]
        assert_agrees(formula, function, [*times, *zeno, *(z - mpq(1, 10**9) for z in zeno)])


@pytest.mark.parametrize("ratio", [mpq(3, 2), mpq(4), mpq(2, 3), mpq(9, 100)])
def test_rounds_of_any_ratio_are_exact_at_their_ends(ratio):
    rounds = Rounds([(mpq(1), mpq(2)), (mpq(1, 2), mpq(5))], ratio)
    after = [(1 + rounds.span, mpq(1))] if ratio < 1 else []
    rate = ef.Function(StepFunction([(mpq(0), mpq(0)), (mpq(1), rounds), *after]))
    assert_agrees(symbolic.to_piecewise(rate), rate, times_of(rate, mpq(0), 10))


def test_a_value_that_holds_for_one_instant():
    network = catalogue.network("intro-narrow")
    flow = ef.FlowOverTime(
        network,
        inflow={"e2": [(0, 3), ("7/2", 0)]},
        outflow={"e2": [(0, 0), (1, 1), ("23/2", 0)]},
    )
    formula = symbolic.to_piecewise(flow.inflow_bound("e2"))
    assert [formula.subs(T, sympy.Rational(k, 2)) for k in (6, 7, 8)] == [3, 1, 3]


def test_a_window():
    nash = ef.solve(catalogue.network("periodic"), select="greatest")
    wait = nash.waiting_time("v1v2")
    assert_agrees(symbolic.to_piecewise(wait), wait, times_of(wait, mpq(1000), 3))
    formula = symbolic.to_piecewise(wait, start=1000, end=1030)
    assert_agrees(formula, wait, [*times_of(wait, mpq(1000), 3), mpq(1030)])
    assert formula.subs(T, 999) is formula.subs(T, 1031) is sympy.nan


def test_a_window_may_end_at_a_zeno_point():
    label = ef.solve(catalogue.network("zeno")).label("t")
    formula = symbolic.to_piecewise(label, start=1, end="115/38")
    assert_agrees(formula, label, [mpq(1), mpq(3), mpq(115, 38)])


def test_a_function_with_a_horizon_has_a_closed_form_across_its_zeno_point():
    inflow = ef.solve(catalogue.network("zeno")).inflow("bt").until(mpq(100))
    (point,) = inflow.accumulation_points
    assert_agrees(symbolic.to_piecewise(inflow), inflow, [point - mpq(1, 10**7), point])


def test_a_partial_function_is_nan_beyond_its_horizon():
    nash = ef.solve(catalogue.network("intro-narrow"), horizon=2)
    x = sympy.Symbol("x")
    assert symbolic.to_piecewise(nash.label("t"), x) == sympy.Piecewise((3 * x + 2, x <= 2))
    with pytest.raises(ef.NotKnownError):
        symbolic.to_piecewise(nash.label("t"), end=3)
    with pytest.raises(ef.InputError, match="no exact function"):
        symbolic.to_piecewise(nash)
    with pytest.raises(ef.InputError, match="not a number"):
        symbolic.to_piecewise(nash.label("t"), "t + 1")


def test_sympy_never_sees_a_number_of_gmpy2(monkeypatch):
    """With python-flint installed, sympy would read it as a float."""

    def refuse(number):
        raise AssertionError(f"{number!r} reached sympy")

    for kind in (mpq, mpz):
        monkeypatch.setitem(converter, kind, refuse)
        monkeypatch.setitem(_sympy_converter, kind, refuse)
    nash = ef.solve(catalogue.network("zeno"))
    assert symbolic.to_piecewise(nash.label("t")).subs(T, sympy.Rational(115, 38)).q == 19
    regimes = symbolic.solve(introductory("eps^2/3"), "eps", (0, 5))
    assert not sympy.Tuple(regimes[1].label("t"), regimes[1].interval).has(sympy.Float)


def test_a_regimes_functions_are_the_numeric_ones():
    regimes = symbolic.solve(family("zeno", ct={"outflow_capacity": "eps"}), "eps", ("3/2", 3))
    regime, value = regimes[0], sympy.Rational(7, 3)
    nash = ef.solve(regimes.network(value))
    for formula, function in [
        (regime.label("c", "t"), nash.label("c")),
        (regime.inflow("bt"), nash.inflow("bt")),
        (regime.outflow("ac"), nash.outflow("ac")),
    ]:
        assert_agrees(formula.subs(EPS, value), function, times_of(function, mpq(0), 7))
    arrival = rational(nash.label("t")(2))
    assert regime.arrivals(arrival).subs(EPS, value) == 8
    assert regime.completion_time(8).subs(EPS, value) == arrival


def test_completion_times_under_an_inflow_schedule():
    document = anarchy() | {"inflow": [[0, 3], [1, 0], ["100/eps", 2], ["100/eps + 1", 0]]}
    (regime,) = symbolic.solve(document, "eps", (0, 1))
    times = [regime.completion_time(amount).subs(EPS, sympy.S.Half) for amount in (3, 4, 6)]
    assert times == [6, 202, sympy.nan]
