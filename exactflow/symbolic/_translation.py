"""From exact numbers, formulas and ranges to sympy. Everything passes through `int`."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Final, NamedTuple, TypeVar

import sympy

from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import INFINITY, Extended, Number
from exactflow._exact.rational import mpz
from exactflow.symbolic._family import ParameterRange
from exactflow.symbolic._field import (
    AroundSample,
    Formula,
    ParametricNumber,
    UnluckySample,
    parameter_at,
)
from exactflow.symbolic._polynomials import Polynomial, primitive, scaled, value_at
from exactflow.symbolic._roots import Point, Root, factors, sample_between, to_sympy_polynomial
from exactflow.symbolic._sweep import ParameterSpan

_Result = TypeVar("_Result")
# Beyond this, factors take long to find and are no easier to read.
_MOST_FACTORED_DEGREE: Final = 12


def number_to_sympy(value: Extended) -> sympy.Expr:
    if value is INFINITY:
        return sympy.oo
    return sympy.Rational(int(value.numerator), int(value.denominator))


@lru_cache(maxsize=1024)
def point_to_sympy(point: Point) -> sympy.Expr:
    if not isinstance(point, Root):
        return number_to_sympy(point)
    if len(point.polynomial) == 3:
        c, b, a = map(sympy.Integer, map(int, point.polynomial))
        return (-b + (1 if point.index else -1) * sympy.sqrt(b * b - 4 * a * c)) / (2 * a)
    return sympy.CRootOf(to_sympy_polynomial(point.polynomial), point.index)


def range_to_sympy(extent: ParameterRange) -> sympy.Set:
    if extent.low is not None and extent.low == extent.high:
        return sympy.FiniteSet(point_to_sympy(extent.low))
    low = -sympy.oo if extent.low is None else point_to_sympy(extent.low)
    high = sympy.oo if extent.high is None else point_to_sympy(extent.high)
    return sympy.Interval(low, high, not extent.has_low, not extent.has_high)


class Translator:
    """Writes the numbers of one cell: factored, with each factor positive in the cell."""

    def __init__(self, symbol: sympy.Symbol, span: ParameterSpan) -> None:
        self._symbol, self._span = symbol, span
        self._known: dict[Formula, sympy.Expr] = {}

    def __call__(self, value: Extended | Formula | ParametricNumber) -> sympy.Expr:
        if isinstance(value, ParametricNumber):
            value = value.formula
        if not isinstance(value, Formula):
            return number_to_sympy(value)
        if value not in self._known:
            self._known[value] = self._translated(value)
        return self._known[value]

    def in_field(self, compute: Callable[[Any], _Result]) -> _Result:
        """Compute with the parameter, by steps that are the same throughout the regime."""
        name, (low, high), point = self._symbol.name, self._span, self._span.point
        if point is not None:
            return compute(parameter_at(point, name, Deadline()))
        while True:
            sample = sample_between(low, high)
            try:
                return compute(AroundSample(name, Deadline(), sample).parameter)
            except UnluckySample:
                low = sample

    def _translated(self, formula: Formula) -> sympy.Expr:
        if (point := self._span.point) is not None:
            top = _expression(formula.numerator, point_to_sympy(point))
            return sympy.expand(top / int(formula.denominator[0]))
        sample = sample_between(*self._span)
        top, bottom = (factored(part, sample) for part in (formula.numerator, formula.denominator))
        above = [_expression(factor, self._symbol) ** power for factor, power in top.powers]
        below = [_expression(factor, self._symbol) ** -power for factor, power in bottom.powers]
        return sympy.Mul(sympy.Rational(int(top.constant), int(bottom.constant)), *above, *below)


class Factored(NamedTuple):
    constant: mpz
    powers: list[tuple[Polynomial, int]]


def factored(polynomial: Polynomial, sample: Number, *, at_once: bool = False) -> Factored:
    """Each factor but the variable is positive at `sample`. `at_once` takes out only a number."""
    whole = primitive(polynomial)
    constant, powers = polynomial[-1] // whole[-1], []
    is_split = len(whole) <= (2 if at_once else _MOST_FACTORED_DEGREE + 1)
    for factor, power in factors(whole) if is_split else [(whole, 1)]:
        sign = -1 if value_at(factor, sample) < 0 and factor[0] else 1
        constant *= sign**power
        powers.append((scaled(factor, sign), power))
    return Factored(constant, powers)


def _expression(polynomial: Polynomial, variable: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(int(x) * variable**power for power, x in enumerate(polynomial)))
