"""Functions of the parameter, as numbers that the solvers can compute with.

Around a rational sample they are rational functions. Each comparison is decided at the sample,
and noted. As long as no noted difference and no divisor changes its sign, a computation takes
the same steps, so its result holds as a formula. At an algebraic point they are the elements of
its number field. A result that does not depend on the parameter is always a plain `mpq`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import FieldElement, Number
from exactflow._exact.rational import mpq, mpz
from exactflow.symbolic._polynomials import (
    UNIT,
    VARIABLE,
    Polynomial,
    add,
    cancelled,
    multiply,
    polynomial_text,
    primitive,
    pseudo_division,
    scaled,
    subtract,
    value_at,
)
from exactflow.symbolic._roots import Point, Root

MAX_DEGREE: Final = 60
MAX_COEFFICIENT_BITS: Final = 10_000

# A numerator and a denominator.
_Fraction = tuple[Polynomial, Polynomial]
_ZERO: Final[_Fraction] = ((), UNIT)


class UnluckySample(Exception):
    """Two different functions agree at the sample, so it lies in no open regime."""


@dataclass(frozen=True, slots=True)
class Formula:
    """A rational function in lowest terms, apart from any computation."""

    numerator: Polynomial
    denominator: Polynomial

    def at(self, point: Any) -> Number:
        return value_at(self.numerator, point) / value_at(self.denominator, point)


class Field(ABC):
    def __init__(self, name: str, deadline: Deadline) -> None:
        self.name = name
        self._deadline = deadline

    @property
    def parameter(self) -> Any:
        return ParametricNumber(self, (VARIABLE, UNIT))

    def element(self, numerator: Polynomial, denominator: Polynomial) -> Any:
        top, bottom = fraction = self._reduced(numerator, denominator)
        if len(top) <= 1 and len(bottom) == 1:
            return mpq(top[0] if top else 0, bottom[0])
        self._deadline.check()
        if max(len(top), len(bottom)) > MAX_DEGREE + 1:
            raise LimitReached(f"the formulas passed the limit of degree {MAX_DEGREE}")
        if max(map(abs, top + bottom)).bit_length() > MAX_COEFFICIENT_BITS:
            raise LimitReached(f"the formulas passed the limit of {MAX_COEFFICIENT_BITS:,} bits")
        return ParametricNumber(self, fraction)

    @abstractmethod
    def _reduced(self, numerator: Polynomial, denominator: Polynomial) -> _Fraction:
        """The one form that equal elements share."""

    @abstractmethod
    def sign_of_difference(self, a: _Fraction, b: _Fraction) -> int:
        """Of two elements that are not the same."""

    @abstractmethod
    def floor(self, element: "ParametricNumber") -> int: ...


class AroundSample(Field):
    """The rational functions, ordered by their values at `sample`."""

    def __init__(self, name: str, deadline: Deadline, sample: Number) -> None:
        super().__init__(name, deadline)
        self._sample = sample
        self._signs: dict[tuple[_Fraction, _Fraction], int] = {}
        self.critical: dict[Polynomial, None] = {}

    def _reduced(self, numerator: Polynomial, denominator: Polynomial) -> _Fraction:
        return cancelled(numerator, denominator)

    def sign_of_difference(self, a: _Fraction, b: _Fraction) -> int:
        if sign := self._signs.get((a, b)):
            return sign
        # Denominators are products of factors of divisors, whose signs are noted already.
        top = _numerator_of_difference(a, b)
        value = value_at(top, self._sample)
        if not value:
            raise UnluckySample
        if len(top) > 1:
            self.critical[primitive(top)] = None
        for _, bottom in (a, b):
            value *= value_at(bottom, self._sample)
        sign = self._signs[a, b] = 1 if value > 0 else -1
        return sign

    def floor(self, element: "ParametricNumber") -> int:
        whole = int(element.formula.at(self._sample) // 1)
        if not whole < element < whole + 1:
            raise UnluckySample
        return whole


class AtRoot(Field):
    """The number field of `root`: polynomials in it, of less than its degree."""

    def __init__(self, name: str, deadline: Deadline, root: Root) -> None:
        super().__init__(name, deadline)
        self._root = root

    def _reduced(self, numerator: Polynomial, denominator: Polynomial) -> _Fraction:
        # Euclid's algorithm on the denominator, done to the numerators too. Each pair keeps the
        # quotient: numerator = quotient * denominator, at the root.
        minimal = self._root.polynomial
        last_numerator: Polynomial = ()
        last_denominator = minimal
        while len(denominator) > 1:
            factor, quotient, rest = pseudo_division(last_denominator, denominator)
            following = subtract(scaled(last_numerator, factor), multiply(quotient, numerator))
            last_numerator, last_denominator = numerator, denominator
            if not rest:
                raise ZeroDivisionError
            numerator, denominator = _without_content(following, rest)
        factor, _, rest = pseudo_division(numerator, minimal)
        return cancelled(rest, scaled(denominator, factor))

    def sign_of_difference(self, a: _Fraction, b: _Fraction) -> int:
        return self._root.sign_of(_numerator_of_difference(a, b))

    def floor(self, element: "ParametricNumber") -> int:
        low, high = -1, 1
        while not low < element < high:
            low, high = 2 * low, 2 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if element < middle else (middle, high)
        return low


def parameter_at(point: Point, name: str, deadline: Deadline) -> Any:
    return AtRoot(name, deadline, point).parameter if isinstance(point, Root) else point


def _without_content(a: Polynomial, b: Polynomial) -> _Fraction:
    both = primitive(a + b)
    return both[: len(a)], both[len(a) :]


def _fraction(value: object) -> _Fraction | None:
    if isinstance(value, ParametricNumber):
        return value.fraction
    if isinstance(value, mpq | mpz | int):
        number = mpq(value)
        return (number.numerator,) if number else (), (number.denominator,)
    return None


def _arithmetic(
    rule: Callable[[_Fraction, _Fraction], _Fraction],
    *,
    neutral: int | None = None,
    swapped: bool = False,
) -> Callable[["ParametricNumber", object], Any]:
    def operator(self: "ParametricNumber", other: object) -> Any:
        if type(other) is mpq and other == neutral:
            return self
        if (fraction := _fraction(other)) is None:
            return NotImplemented
        a, b = (fraction, self.fraction) if swapped else (self.fraction, fraction)
        if rule is _quotient and b != _ZERO:
            # A regime must end where a divisor vanishes, even if it cancels.
            self.field.sign_of_difference(b, _ZERO)
        return self.field.element(*rule(a, b))

    return operator


def _sum(a: _Fraction, b: _Fraction) -> _Fraction:
    (a_top, a_bottom), (b_top, b_bottom) = a, b
    if a_bottom == b_bottom:
        return add(a_top, b_top), a_bottom
    return add(multiply(a_top, b_bottom), multiply(b_top, a_bottom)), multiply(a_bottom, b_bottom)


def _negative(a: _Fraction) -> _Fraction:
    top, bottom = a
    return scaled(top, -1), bottom


def _difference(a: _Fraction, b: _Fraction) -> _Fraction:
    return _sum(a, _negative(b))


def _numerator_of_difference(a: _Fraction, b: _Fraction) -> Polynomial:
    """That of a - b, over the product of the two denominators."""
    (a_top, a_bottom), (b_top, b_bottom) = a, b
    return subtract(multiply(a_top, b_bottom), multiply(b_top, a_bottom))


def _product(a: _Fraction, b: _Fraction) -> _Fraction:
    (a_top, a_bottom), (b_top, b_bottom) = a, b
    return multiply(a_top, b_top), multiply(a_bottom, b_bottom)


def _quotient(a: _Fraction, b: _Fraction) -> _Fraction:
    (a_top, a_bottom), (b_top, b_bottom) = a, b
    if not b_top:
        raise ZeroDivisionError
    return multiply(a_top, b_bottom), multiply(a_bottom, b_top)


def _comparison(*signs: int) -> Callable[["ParametricNumber", object], bool]:
    def operator(self: "ParametricNumber", other: object) -> Any:
        if (fraction := _fraction(other)) is None:
            return NotImplemented
        if fraction == self.fraction:
            return 0 in signs
        return self.field.sign_of_difference(self.fraction, fraction) in signs

    return operator


class ParametricNumber(FieldElement):
    """A number that depends on the parameter.

    Functions that agree at a single point hash differently, and that is not noted. The solvers
    hash numbers only to find candidates and to drop duplicates, so no result rests on it.
    """

    __slots__ = ("field", "fraction")

    def __init__(self, field: Field, fraction: _Fraction) -> None:
        self.field = field
        self.fraction = fraction

    __add__ = __radd__ = _arithmetic(_sum, neutral=0)
    __mul__ = __rmul__ = _arithmetic(_product, neutral=1)
    __sub__ = _arithmetic(_difference, neutral=0)
    __rsub__ = _arithmetic(_difference, swapped=True)
    __truediv__ = _arithmetic(_quotient, neutral=1)
    __rtruediv__ = _arithmetic(_quotient, swapped=True)
    __lt__ = _comparison(-1)
    __le__ = _comparison(-1, 0)
    __eq__ = _comparison(0)
    __ge__ = _comparison(0, 1)
    __gt__ = _comparison(1)

    def __hash__(self) -> int:
        return hash(self.fraction)

    def __bool__(self) -> bool:
        return self != 0

    def __neg__(self) -> "ParametricNumber":
        return ParametricNumber(self.field, _negative(self.fraction))

    def __abs__(self) -> "ParametricNumber":
        return -self if self < 0 else self

    def __floordiv__(self, other: object) -> int:
        quotient = self / other
        return (
            self.field.floor(quotient)
            if isinstance(quotient, ParametricNumber)
            else int(quotient // 1)
        )

    @property
    def formula(self) -> Formula:
        return Formula(*self.fraction)

    def size_in_bits(self) -> int:
        return max(x.bit_length() for part in self.fraction for x in part)

    def __repr__(self) -> str:
        top, bottom = (polynomial_text(part, self.field.name) for part in self.fraction)
        if bottom == "1":
            return top
        top = f"({top})" if " " in top else top
        return f"{top}/({bottom})" if " " in bottom or "*" in bottom else f"{top}/{bottom}"
