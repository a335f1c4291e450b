"""Generated functions with endless rounds, and plain models of them that know nothing of rounds."""

from gmpy2 import mpq
from hypothesis import strategies as st

import exactflow as ef
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction

small = st.sampled_from([mpq(n, 2) for n in range(1, 6)])


def repeating(steps, ratio=1, start=0, before=0, after=0):
    """The step function with these (length, value) in rounds from `start`."""
    rounds = Rounds([(mpq(length), mpq(value)) for length, value in steps], mpq(ratio))
    tail = [(start + rounds.span, mpq(after))] if rounds.ratio < 1 else []
    return StepFunction([(mpq(0), mpq(before)), (mpq(start), rounds), *tail])


def area_under(steps, initial=0):
    return ef.Function(PiecewiseLinear(mpq(initial), steps))


@st.composite
def step_forms(draw, ratio, least=-2):
    values = st.integers(least, 3)
    steps = draw(st.lists(st.tuples(small, values), min_size=1, max_size=3))
    return repeating(steps, ratio, draw(st.integers(0, 3)), draw(values), draw(values))


@st.composite
def rising(draw, ratio):
    return area_under(draw(step_forms(ratio, least=0)), draw(st.integers(0, 2)))


@st.composite
def formulas(draw, ratio, depth=2):
    """A function, and a rule that gives its value from the values of its stored parts alone."""
    kind = draw(st.sampled_from("sl+-*xnc" if depth else "sl"))
    if kind in "sl":
        steps = draw(step_forms(ratio))
        stored = ef.Function(steps) if kind == "s" else area_under(steps, draw(st.integers(-3, 3)))
        return stored, stored
    f, at_f = draw(formulas(ratio, depth - 1))
    if kind == "*":
        factor = draw(st.sampled_from([-1, 0, mpq(3, 2)]))
        return factor * f + 1, lambda t: factor * at_f(t) + 1
    if kind == "c":
        inner = draw(rising(ratio))
        return f.compose(inner), lambda t: at_f(inner(t))
    g, at_g = draw(formulas(ratio, depth - 1))
    return {
        "+": lambda: (f + g, lambda t: at_f(t) + at_g(t)),
        "-": lambda: (f - g, lambda t: at_f(t) - at_g(t)),
        "x": lambda: (ef.maximum(f, g), lambda t: max(at_f(t), at_g(t))),
        "n": lambda: (ef.minimum(f, g), lambda t: min(at_f(t), at_g(t))),
    }[kind]()


def probes(function):
    """Times early on, far out, and ever closer to each Zeno point."""
    times = [mpq(n, 4) for n in range(60)] + [10**k + mpq(n, 3) for k in (2, 9) for n in range(20)]
    for point in function.accumulation_points:
        if point is not ef.INFINITY:
            times += [point, *(point * (1 - mpq(4, 5) ** k) for k in range(0, 200, 7))]
    return times
