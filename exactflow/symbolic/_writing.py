"""Formulas and ranges written out for display, without the cost of building them in sympy."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Final

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import INFINITY, Number, decimal_text
from exactflow._exact.rational import mpq
from exactflow._views.tables.regimes import Line, Quotient, ReportRow, line_text
from exactflow.symbolic._family import ParameterRange
from exactflow.symbolic._field import Formula
from exactflow.symbolic._polynomials import UNIT, VARIABLE, Polynomial, polynomial_text
from exactflow.symbolic._roots import Point, Root, sample_between
from exactflow.symbolic._sweep import ParameterSpan, agree, restriction
from exactflow.symbolic._translation import Factored, factored, point_to_sympy

# The word by which a row refers to the interval above.
BEFORE: Final = "before"
_DIGITS: Final = 6
_LONGEST_EXACT: Final = 60
_LONGEST_SURD_BITS: Final = 64


@dataclass(frozen=True)
class Style:
    """How much is written. Once the `deadline` has passed, formulas are no longer factored.

    After `length` characters, the regimes that are left are only outlined.
    """

    is_brief: bool
    deadline: Deadline = field(default_factory=Deadline)
    length: int | None = None

    @property
    def is_hurried(self) -> bool:
        try:
            self.deadline.check()
        except LimitReached:
            return True
        return False


class FormulaWriter:
    """Writes the numbers of one cell. In brief, a long number at a single point is rounded."""

    def __init__(self, name: str, span: ParameterSpan, style: Style) -> None:
        self.style, self._name, self._span = style, name, span
        self._known: dict[object, Quotient] = {}

    def __call__(self, value: Any) -> Quotient:
        if (written := self._known.get(value)) is None:
            written = self._known[value] = self._written(value)
        return written

    def is_same(self, earlier: object, own: object) -> bool:
        """Whether the formulas of an interval give the cell's own."""
        if self._span.point is None:
            return earlier == own
        return agree(earlier, own, self._restriction)

    @cached_property
    def _restriction(self) -> Callable[[Formula], object]:
        assert self._span.point is not None
        return restriction(self._span.point, self._name)

    @cached_property
    def _sample(self) -> Number:
        return sample_between(*self._span)

    def _written(self, value: Any) -> Quotient:
        point = self._span.point
        if not isinstance(value, Formula):
            exact = _rational(value)
            is_rounded = self.style.is_brief and point is not None and not _is_short(exact)
            return Quotient("~" + decimal_text(value, _DIGITS)) if is_rounded else exact
        if not isinstance(point, Root):
            top, bottom = (
                factored(part, self._sample, at_once=self.style.is_hurried)
                for part in (value.numerator, value.denominator)
            )
            if bottom.constant < 0:
                top, bottom = (part._replace(constant=-part.constant) for part in (top, bottom))
            below = self._product(bottom)
            return Quotient(self._product(top), "" if below == "1" else below)
        above, below = (
            polynomial_text(x, self._name) for x in (value.numerator, value.denominator)
        )
        exact = Quotient(above, "" if below == "1" else below)
        if self.style.is_brief and not _is_short(exact):
            return Quotient("~" + _decimal_at(value, point, _DIGITS))
        return exact

    def _product(self, product: Factored) -> str:
        constant, powers = mpq(product.constant), product.powers
        if constant == 1 and [power for _, power in powers] == [1]:
            return self._sum(powers[0][0])
        parts = []
        for factor, power in sorted(powers, key=lambda pair: (pair[0] != VARIABLE, len(pair[0]))):
            base = self._name if factor == VARIABLE else f"({self._sum(factor)})"
            parts.append(base if power == 1 else f"{base}**{power}")
        if abs(constant) != 1 or not parts:
            return "*".join([str(constant), *parts])
        return ("-" if constant < 0 else "") + "*".join(parts)

    def _sum(self, polynomial: Polynomial) -> str:
        return polynomial_text(polynomial, self._name, rising=polynomial[-1] < 0 < polynomial[0])


def _rational(value: Any) -> Quotient:
    if value is INFINITY or value.denominator == 1:
        return Quotient(str(value))
    return Quotient(str(value.numerator), str(value.denominator))


def _is_short(formula: Quotient) -> bool:
    return sum(map(len, formula)) <= _LONGEST_EXACT


def _decimal_at(formula: Formula, root: Root, digits: int) -> str:
    """The value is irrational, so close enough bounds round alike."""
    while True:
        low, high = root.bounds(formula.numerator)
        (divisor,) = formula.denominator
        if (text := decimal_text(low / divisor, digits)) == decimal_text(high / divisor, digits):
            return text
        for _ in range(32):
            root.narrow()


def _decimal(point: Point, digits: int) -> str:
    if isinstance(point, Root):
        return _decimal_at(Formula(VARIABLE, UNIT), point, digits)
    return decimal_text(point, digits)


def _exact(point: Point) -> Line:
    if not isinstance(point, Root):
        return (_rational(point),)
    if (
        len(point.polynomial) == 3
        and max(map(abs, point.polynomial)) < mpq(2) ** _LONGEST_SURD_BITS
    ):
        top, bottom = point_to_sympy(point).as_numer_denom()
        return (Quotient(str(top), "" if bottom == 1 else str(bottom)),)
    return ("CRootOf(", Quotient(polynomial_text(point.polynomial, "x")), f", {point.index})")


class RangeWriter:
    """A range with its exact ends, and with decimals that are long enough to tell them apart."""

    def __init__(self, name: str, extent: ParameterRange) -> None:
        self._name, self._extent = name, extent
        self._ends = list(dict.fromkeys(end for end in extent[:2] if end is not None))
        self._exact = {end: _exact(end) for end in self._ends}
        self._is_point = extent.low is not None and extent.low == extent.high
        self._is_short = all(len(line_text(x)) <= _LONGEST_EXACT for x in self._exact.values())

    @property
    def title(self) -> Line:
        """The exact range if that is short, and else its decimals."""
        opening = (Quotient(self._name), " = " if self._is_point else " in ")
        if self._is_short:
            return (*opening, *self._range(self._exact))
        return (*opening, "about ", *self._range(self._decimals))

    @property
    def heading(self) -> Line:
        if not self._is_short or self._decimals == self._exact:
            return self.title
        return (*self.title, ", about ", *self._range(self._decimals))

    def long_ends(self, *, follows: bool) -> list[ReportRow]:
        """The ends that the heading has rounded, but for one that the part above has given."""
        low, high = self._extent[:2]
        ends = {"from": None if follows else low, "to": high}
        if self._is_point:
            ends = {"exactly": ends["from"]}
        given = ends.items() if not self._is_short else ()
        return [ReportRow("", (f"{word} ", *self._exact[x])) for word, x in given if x is not None]

    @cached_property
    def _decimals(self) -> dict[Point, Line]:
        digits = _DIGITS
        while len({_decimal(end, digits) for end in self._ends}) < len(self._ends):
            digits += 2
        return {end: (Quotient(_decimal(end, digits)),) for end in self._ends}

    def _range(self, written: dict[Point, Line]) -> Line:
        low, high, has_low, has_high = self._extent
        left = (Quotient("-inf"),) if low is None else written[low]
        right = (Quotient("inf"),) if high is None else written[high]
        if self._is_point:
            return left
        return ("[" if has_low else "(", *left, ", ", *right, "]" if has_high else ")")
