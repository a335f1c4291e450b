"""Families of networks, and the numeric flow that a regime's formulas give."""

import sympy
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._exact.limits import Deadline
from exactflow._model.claims import Claims, Outcome, PhaseChange
from exactflow._results.nash import record_of
from exactflow.symbolic._field import parameter_at
from exactflow.symbolic._roots import Root

EPS = sympy.Symbol("eps")


def family(name, **changes):
    document = catalogue.network(name).to_dict()
    for arc in document["arcs"]:
        arc.update(changes.get(arc["id"], {}))
    return document


def anarchy():
    return family("anarchy", e2={"outflow_capacity": "eps", "storage": "eps"})


def introductory(capacity="eps"):
    return family("intro-wide", e2={"outflow_capacity": capacity})


def exact(expression):
    if expression is sympy.oo:
        return ef.INFINITY
    assert expression.is_Rational, expression
    return mpq(int(expression.p), int(expression.q))


def rational(number):
    return sympy.Rational(int(number.numerator), int(number.denominator))


def values_in(interval):
    """The rational ends that belong to the interval, and rationals inside, also near the ends."""
    if isinstance(interval, sympy.FiniteSet):
        return [point for point in interval if point.is_Rational]
    ends = [end for end in interval.args[:2] if end.is_Rational and end in interval]
    low, high = (
        end if end.is_Rational or end.is_infinite else sympy.Rational(str(end.evalf(40)))
        for end in interval.args[:2]
    )
    high = min(high, low + 1000)
    return ends + [low + (high - low) * sympy.Rational(k, 1000) for k in (1, 500, 999)]


def substituted(regime, network, value):
    """The flow that the regime's public formulas describe at one value."""

    def number(expression):
        return exact(expression.xreplace({EPS: value}))

    def table(formulas):
        return {name: number(formula) for name, formula in formulas.items()}

    phases = tuple(
        PhaseChange(
            number(p.start), table(p.flow), table(p.label_slope), {}, table(p.spillback_factor), ()
        )
        for p in regime.phases
    )
    repeats = tuple(
        ef.Repeat(*map(number, (r.start, r.end, r.length, r.ratio))) for r in regime.repeats
    )
    # The labels of particle 0 are the distances from the source.
    labels = record_of(ef.solve(network, horizon=0)).claims.initial_labels
    claims = Claims(labels, phases, repeats, number(regime.horizon))
    return ef.NashFlow(network, Outcome(claims, regime.status, regime.reason))


def summary(nash):
    phases = [
        (p.start, p.end, dict(p.flow), dict(p.label_slope), dict(p.spillback_factor))
        for p in nash.phases
    ]
    return nash.status, nash.horizon, nash.repeats, phases


def assert_holds(regimes, **options):
    """Each regime's formulas verify, and are what the numeric solver finds.

    At an irrational end the verifier runs in the number field, unless it would need the least
    common multiple of periods there.
    """
    for regime in regimes:
        is_periodic = any(repeat.ratio == 1 for repeat in regime.repeats)
        for cell in [] if is_periodic else regime._group.cells:
            if isinstance(cell.span.point, Root) and cell.span.point in regime._group.range[:2]:
                in_its_field = parameter_at(cell.span.point, "eps", Deadline())
                assert ef.verify(regime._nash_flow(in_its_field).flow).ok, regime.interval
        for value in values_in(regime.interval):
            assert regimes.at(value) is regime
            network = regimes.network(value)
            nash = substituted(regime, network, value)
            assert ef.verify(nash.flow).ok, value
            if regime.status != "limit":
                assert summary(nash) == summary(ef.solve(network, **options)), value


def assert_covers(regimes, interval):
    """The regimes and the open parts make up the interval, with no gap and no overlap."""
    spans = [
        (
            s.inf,
            s.sup,
            isinstance(s, sympy.Interval) and s.left_open,
            getattr(s, "right_open", False),
        )
        for s in (part.interval for part in (*regimes, *regimes.open))
    ]
    end, is_open = interval.start, not interval.left_open
    while spans:
        following = [s for s in spans if s[0] == end and bool(s[2]) != is_open]
        assert len(following) == 1, (end, spans)
        spans.remove(following[0])
        end, is_open = following[0][1], bool(following[0][3])
    assert (end, is_open) == (interval.end, bool(interval.right_open))
