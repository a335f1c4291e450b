import pickle
from itertools import pairwise

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import FiniteSet, Interval, Rational, oo, sqrt

import exactflow as ef
from exactflow import strategies, symbolic
from exactflow.symbolic import _field
from tests.symbolic.families import (
    EPS,
    anarchy,
    assert_covers,
    assert_holds,
    exact,
    family,
    introductory,
    values_in,
)

M = sympy.Symbol("M")
POSITIVE = Interval.open(0, oo)
SHAPES = ["eps", "({})*eps", "{} + eps", "({})/eps", "({})*eps^2", "({})*(1 + eps^3)/(2 + eps)"]


@st.composite
def families(draw, schedules=False):
    networks = strategies.networks(
        max_nodes=4, max_extra_arcs=2, schedules=schedules, blockable_source=True
    )
    document = draw(networks).to_dict()
    places = [(document, "inflow")]
    places += [(a, key) for a in document["arcs"] for key in a if key not in ("id", "tail", "head")]
    for owner, key in draw(st.lists(st.sampled_from(places), min_size=1, max_size=3)):
        if isinstance(owner[key], list):
            owner, key = owner[key][-1], draw(st.sampled_from([0, 1]))
        if owner[key] != "inf":
            owner[key] = draw(st.sampled_from(SHAPES)).format(owner[key])
    return document


def solved(function, *arguments, **options):
    """None for a family without a single valid network."""
    try:
        return function(*arguments, **options)
    except ef.InputError as error:
        assert any(word in str(error) for word in ("storage", "No number", "after", "block"))
        return None


@settings(max_examples=settings().max_examples // 2)
@given(families() | families(schedules=True), st.sampled_from([None, None, "least", "greatest"]))
def test_formulas_verify_and_equal_the_numeric_solution(document, select):
    options = {"select": select, "max_phases": 25}
    if regimes := solved(symbolic.solve, document, "eps", "[0, inf)", max_samples=40, **options):
        assert_covers(regimes, Interval(0, oo))
        assert_holds(regimes, **options)
        for part in regimes.open:
            for value in values_in(part.interval) if part.cause == "input" else []:
                with pytest.raises(ef.InputError):
                    ef.solve(regimes.network(value), max_phases=0)


@settings(max_examples=settings().max_examples // 3)
@given(families(), st.sampled_from([{}, {"over": "time"}, {"amount": 20}, {"time": 12}]))
def test_ratios_equal_the_numeric_ones(document, question):
    limits = {"max_samples": 40, "max_phases": 25}
    ratios = solved(symbolic.price_of_anarchy, document, "eps", (0, oo), **limits, **question)
    for regime in ratios or []:
        for value in values_in(regime.interval):
            found = exact(regime.value.xreplace({EPS: value}))
            if regime.attained is not None:
                found = ef.Supremum(found, exact(regime.at.xreplace({EPS: value})), regime.attained)
            assert found == ef.price_of_anarchy(ratios.network(value), **question)


@pytest.mark.parametrize("question", [{"amount": 60}, {"time": 90}, {}, {"over": "time"}])
def test_braess_ratios_equal_the_numeric_ones(question):
    document = family("braess", v2v3={"outflow_capacity": "eps"})
    ratios = symbolic.braess_ratio(document, "eps", (0, oo), "v2v3", **question)
    assert_covers(ratios, POSITIVE)
    assert len(ratios) > 1 and not ratios.open
    for regime in ratios:
        for value in values_in(regime.interval):
            numeric = ef.braess_ratio(ratios.network(value), "v2v3", **question)
            assert exact(regime.value.subs(EPS, value)) == getattr(numeric, "value", numeric)


def test_the_anarchy_family():
    (regime,) = symbolic.solve(anarchy(), "eps", (0, 1))
    assert regime.interval == Interval.open(0, 1)
    assert regime.phases[1].start == EPS / (3 - EPS)
    assert regime.phases[0].ended_by == (("arc fills", "e2"),)
    assert regime.phases[1].spillback_factor["v"] == EPS / 3
    assert regime.completion_time().subs(M, 7) == 7 / EPS
    (optimum,) = symbolic.social_optimum(anarchy(), "eps", (0, 1))
    assert optimum.completion_time() == sympy.Piecewise(
        (M / EPS, M < 2 * EPS), (2 + (M - 2 * EPS) / 3, True)
    )
    assert optimum.arrivals(5) == 2 * EPS + 9
    (ratio,) = symbolic.price_of_anarchy(anarchy(), "eps", (0, 1), amount="1/eps^2 + 2")
    assert sympy.limit(ratio.value, EPS, 0) == oo
    (ratio,) = symbolic.braess_ratio(anarchy(), "eps", (0, 1), "e2")
    assert (ratio.value, ratio.at, ratio.attained) == (3 / EPS, oo, False)


@pytest.mark.parametrize(("select", "slope"), [("least", 1), ("greatest", Rational(21, 8))])
def test_where_the_introductory_networks_travel_time_grows(select, slope):
    regimes = symbolic.solve(introductory(), "eps", (0, "inf"), select=select)
    growing = regimes.where(lambda regime: regime.long_run.travel_time_growth > 0)
    assert growing == Interval(Rational(8, 7), 3, select == "least", True)
    assert regimes.at("8/7").phases[-1].label_slope["t"].subs(EPS, Rational(8, 7)) == slope
    assert len(regimes) == 3
    assert_holds(regimes, select=select)


def test_ends_are_algebraic_where_they_must_be():
    regimes = symbolic.solve(introductory("eps^2"), "eps", (-oo, oo), select="least")
    inner, outer = 2 * sqrt(14) / 7, sqrt(3)
    assert [regime.interval for regime in regimes] == [
        Interval(-oo, -outer),
        Interval.open(-outer, -inner),
        Interval.Ropen(-inner, 0),
        Interval.Lopen(0, inner),
        Interval.open(inner, outer),
        Interval(outer, oo),
    ]
    assert [part.interval for part in regimes.open] == [FiniteSet(0)]
    x = sympy.Symbol("x")
    quintic = symbolic.solve(introductory("eps^5 + eps"), "eps", (0, 2))
    assert quintic[-1].interval.start == sympy.CRootOf(x**5 + x - 3, 0)
    assert_holds(quintic)


def test_an_algebraic_point_is_solved_in_its_number_field():
    def document(time):
        arcs = [
            {"id": "a", "tail": "s", "head": "t", "transit_time": 2, "outflow_capacity": "eps"},
            {"id": "b", "tail": "s", "head": "t", "transit_time": time, "outflow_capacity": 1},
        ]
        return {"source": "s", "sink": "t", "inflow": 5, "arcs": arcs}

    _, point, _ = symbolic.solve(document("eps^2"), "eps", (1, 2))
    assert point.interval == FiniteSet(sqrt(2))
    (phase,) = point.phases
    assert (phase.flow["a"], phase.label_slope["t"]) == (10 - 5 * sqrt(2), 5 * sqrt(2) - 5)
    assert point.label("t", 1) == 5 * sqrt(2) - 3
    assert str(point).startswith("eps = sqrt(2)")


def test_comparisons_that_change_nothing_leave_one_regime():
    document = anarchy()
    document["arcs"][2]["transit_time"] = "2 + (eps^2 - 1/2)^2"
    document["arcs"][0]["outflow_capacity"] = "3 + (eps^3 - 1/3)^2"
    assert len(symbolic.solve(document, "eps", (0, 1))) == 1


def test_a_divisor_that_cancels_still_leaves_its_zero_open():
    regimes = symbolic.solve(introductory("2*(eps^2 - 2)/(eps^2 - 2)"), "eps", (0, 2))
    assert [(part.interval, part.cause) for part in regimes.open] == [(FiniteSet(sqrt(2)), "input")]
    assert "divides by zero" in regimes.open[0].reason
    assert regimes.status == "complete"


def test_a_sample_that_hits_an_end_is_not_trusted():
    sample = Rational(1409, 1009) / 4
    regimes = symbolic.solve(introductory(f"3*eps/({sample})"), "eps", (0, 1))
    assert regimes[-1].interval == Interval.Ropen(sample, 1)
    assert_covers(regimes, Interval.open(0, 1))


def test_broken_assumptions_are_left_open():
    regimes = symbolic.solve(family("intro-wide", e2={"storage": "eps"}), "eps", (0, 9))
    assert sympy.Union(*(part.interval for part in regimes.open)) == Interval.open(0, 3)
    assert "storage is eps" in regimes.open[0].reason
    with pytest.raises(ef.NotKnownError, match="left open"):
        regimes.at(2)
    with pytest.raises(ef.InputError, match="outside the interval"):
        regimes.at(9)


def test_a_zeno_point_is_a_formula():
    regimes = symbolic.solve(family("zeno", ct={"outflow_capacity": "eps"}), "eps", ("3/2", 3))
    (repeat,) = regimes.at(2).repeats
    assert sympy.cancel(repeat.ratio - (3 - EPS) / (4 * EPS + 12)) == 0
    assert repeat.end.subs(EPS, 2) == Rational(115, 38)
    assert_holds(regimes)


def test_a_period_is_a_formula():
    document = family("periodic", v1v3={"transit_time": "eps"})
    regimes = symbolic.solve(document, "eps", (41, 43), select="greatest")
    assert [regime.repeats[0].length for regime in regimes] == [2 * (EPS - 15) / 3]


def test_infinitely_many_regimes_leave_their_limit_open():
    document = family("zeno")
    regimes = symbolic.solve(document, "eps", (3, "115/38"), horizon="eps", max_samples=6)
    assert regimes.status == "limit" and len(regimes) >= 6
    assert all(len(a.phases) < len(b.phases) for a, b in pairwise(regimes))
    assert regimes.open[-1].interval.sup == Rational(115, 38)
    assert regimes.open[-1].reason == "the limit on samples, 6, was reached"
    assert_covers(regimes, Interval.open(3, Rational(115, 38)))


def test_a_limit_on_phases_keeps_the_first_ones():
    (regime,) = regimes = symbolic.solve(anarchy(), "eps", (0, 1), max_phases=1)
    assert (regimes.status, regime.status, regime.horizon) == ("limit", "limit", EPS / (3 - EPS))
    assert "Left open from particle eps/(3 - eps)" in str(regimes)
    with pytest.raises(ef.NotKnownError):
        _ = regime.long_run


def test_formulas_that_grow_too_large_end_the_run(monkeypatch):
    monkeypatch.setattr(_field, "MAX_DEGREE", 2)
    regimes = symbolic.solve(family("zeno", ct={"outflow_capacity": "eps"}), "eps", ("3/2", 3))
    assert regimes.status == "limit" and "limit of degree 2" in str(regimes)
    assert_holds(regimes)


@pytest.mark.parametrize("in_solver", [False, True])
def test_an_interrupt_keeps_the_regimes_found(in_solver):
    runs = []

    def interrupt(is_here):
        if is_here and len(runs) > 5:
            raise KeyboardInterrupt

    regimes = symbolic.solve(
        introductory(),
        "eps",
        (0, oo),
        select=lambda flows: interrupt(in_solver) or flows.least(),
        progress=lambda count: runs.append(count) or interrupt(not in_solver),
    )
    assert len(runs) == 6 and len(regimes) >= 1
    assert {part.reason for part in regimes.open} == {"the computation was interrupted"}
    assert_covers(regimes, POSITIVE)
    assert_holds(regimes, select="least")


def test_a_time_limit_leaves_the_rest_open():
    regimes = symbolic.solve(anarchy(), "eps", [1, 2], time_limit=0)
    assert [(p.interval, p.cause) for p in regimes.open] == [(Interval(1, 2), "limit")]


def test_conditions_and_formulas_across_regimes():
    regimes = symbolic.solve(introductory(), "eps", (0, oo), select="least")
    slow = regimes.where(lambda r: (r.long_run.throughput**2 < 2) | sympy.Eq(1 / (EPS - 2), 1))
    assert slow == Interval.open(Rational(8, 7), sqrt(2)) | FiniteSet(3)
    assert regimes.where(lambda r: len(r.phases) == 2) == Interval.open(0, 3)
    assert regimes.where(lambda r: r.phases[0].end < oo) == Interval.open(0, 3)
    with pytest.raises(ef.InputError, match="rational functions"):
        regimes.where(lambda r: sympy.sin(EPS) > 0)
    throughput = regimes.piecewise(lambda r: r.long_run.throughput)
    assert [throughput.subs(EPS, x) for x in (-1, 1, 2, 4)] == [sympy.nan, 3, 2, 3]


def test_results_survive_pickling_and_later_changes_to_the_document():
    document = introductory("eps^2")
    regimes = symbolic.solve(document, "eps", (0, 2))
    document["arcs"][1]["storage"] = 1
    copy = pickle.loads(pickle.dumps(regimes))
    assert str(copy) == str(regimes)
    assert copy[0].label("t") == regimes[0].label("t")
