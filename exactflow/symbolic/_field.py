"""Functions of the parameter, as numbers that the solvers can compute with.

Around a rational sample they are rational functions. Each comparison is decided at the sample,
and noted. As long as no noted difference and no divisor changes its sign, a computation takes
the same steps, so its result holds as a formula. At an algebraic point they are the elements of
its number field. A result that does not depend on the parameter is always a plain `mpq`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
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
    without_content,
)
from exactflow.symbolic._roots import Enclosure, Point, Root

MAX_DEGREE: Final = 60
MAX_COEFFICIENT_BITS: Final = 10_000

# A numerator and a denominator.
_Fraction = tuple[Polynomial, Polynomial]
_Rule = Callable[[_Fraction, _Fraction], _Fraction]
_SERIALS: Final = count()
_RATIONALS: Final = frozenset({mpq, mpz, int, bool})


class UnluckySample(Exception):
    """Two different functions agree at the sample, so it lies in no open regime."""


@dataclass(frozen=True, slots=True)
class Formula:
    """A rational function in lowest terms, apart from any computation."""

    numerator: Polynomial
    denominator: Polynomial

    def at(self, point: Any) -> Any:
        """`point` is a rational, or the parameter of a field."""
        if isinstance(point, ParametricNumber):
            return point.field.element(point.field.reduced(self.numerator, self.denominator))
        return value_at(self.numerator, point) / value_at(self.denominator, point)


class Field(ABC):
    """Each element exists once, so that it can remember what has been computed with it."""

    def __init__(self, name: str, deadline: Deadline) -> None:
        self.name = name
        self._deadline = deadline
        self._elements: dict[_Fraction, ParametricNumber] = {}

    @property
    def parameter(self) -> Any:
        return self._interned((VARIABLE, UNIT))

    def element(self, fraction: _Fraction) -> Any:
        """The number that a reduced fraction stands for."""
        top, bottom = fraction
        if len(top) <= 1 and len(bottom) == 1:
            return mpq(top[0] if top else 0, bottom[0])
        self._deadline.check()
        if max(len(top), len(bottom)) > MAX_DEGREE + 1:
            raise LimitReached(f"the formulas passed the limit of degree {MAX_DEGREE}")
        if max(map(mpz.bit_length, top + bottom)) > MAX_COEFFICIENT_BITS:
            raise LimitReached(f"the formulas passed the limit of {MAX_COEFFICIENT_BITS:,} bits")
        return self._interned(fraction)

    def _interned(self, fraction: _Fraction) -> "ParametricNumber":
        if (number := self._elements.get(fraction)) is None:
            number = self._elements[fraction] = ParametricNumber(self, fraction)
        return number

    def combined(self, rule: _Rule, a: _Fraction, b: _Fraction) -> _Fraction:
        return self.reduced(*rule(a, b))

    @abstractmethod
    def reduced(self, numerator: Polynomial, denominator: Polynomial) -> _Fraction:
        """The one form that equal elements share."""

    @abstractmethod
    def sign_of_difference(self, a: "ParametricNumber", b: "ParametricNumber | Number") -> int:
        """Of two elements that are not the same."""

    @abstractmethod
    def floor(self, element: "ParametricNumber") -> int: ...


class AroundSample(Field):
    """The rational functions, ordered by their values at `sample`."""

    def __init__(self, name: str, deadline: Deadline, sample: Number) -> None:
        super().__init__(name, deadline)
        self._sample = sample
        self._values: dict[int, Number] = {}
        self.critical: dict[Polynomial, None] = {}

    def combined(self, rule: _Rule, a: _Fraction, b: _Fraction) -> _Fraction:
        return _in_lowest_terms(rule, a, b)

    def reduced(self, numerator: Polynomial, denominator: Polynomial) -> _Fraction:
        return cancelled(numerator, denominator)

    def sign_of_difference(self, a: "ParametricNumber", b: "ParametricNumber | Number") -> int:
        first, second = self._value(a), self._value(b)
        if first == second:
            raise UnluckySample
        # Denominators are products of factors of divisors, whose signs are noted already.
        if len(top := _vanishes_where_equal(a.fraction, _fraction(b))) > 1:
            self.critical[top] = None
        return 1 if first > second else -1

    def _value(self, number: "ParametricNumber | Number") -> Number:
        if not isinstance(number, ParametricNumber):
            return number
        if (value := self._values.get(number.serial)) is None:
            value = self._values[number.serial] = number.formula.at(self._sample)
        return value

    def floor(self, element: "ParametricNumber") -> int:
        whole = int(self._value(element) // 1)
        if not whole < element < whole + 1:
            raise UnluckySample
        return whole


class AtRoot(Field):
    """The number field of `root`: polynomials in it, of less than its degree."""

    def __init__(self, name: str, deadline: Deadline, root: Root) -> None:
        super().__init__(name, deadline)
        self._root = root
        self._enclosures: dict[int, Enclosure] = {}

    def reduced(self, numerator: Polynomial, denominator: Polynomial) -> _Fraction:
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
            numerator, denominator = without_content(following, rest)
        if len(numerator) < len(minimal):
            return without_content(numerator, denominator)
        factor, _, rest = pseudo_division(numerator, minimal)
        return cancelled(rest, scaled(denominator, factor))

    def sign_of_difference(self, a: "ParametricNumber", b: "ParametricNumber | Number") -> int:
        first, second = self._enclosure(a), self._enclosure(b)
        if first.high < second.low or second.high < first.low:
            return 1 if second.high < first.low else -1
        return self._root.sign_of(_numerator_of_difference(a.fraction, _fraction(b)))

    def _enclosure(self, number: "ParametricNumber | Number") -> Enclosure:
        if not isinstance(number, ParametricNumber):
            return Enclosure(number, number)
        if (known := self._enclosures.get(number.serial)) is None:
            top, (bottom,) = number.fraction
            known = self._enclosures[number.serial] = self._root.enclosure(top, bottom)
        return known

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


def _fraction(value: "ParametricNumber | Number") -> _Fraction:
    if isinstance(value, ParametricNumber):
        return value.fraction
    number = value if type(value) is mpq else mpq(value)
    return (number.numerator,) if number else (), (number.denominator,)


def _is_constant(fraction: _Fraction) -> bool:
    top, bottom = fraction
    return len(top) == len(bottom) == 1


# Runs at neighbouring samples share their first phases, and so most of their arithmetic.
@lru_cache(maxsize=1 << 15)
def _in_lowest_terms(rule: _Rule, a: _Fraction, b: _Fraction) -> _Fraction:
    has_constant = _is_constant(a) or _is_constant(b)
    return (without_content if has_constant else cancelled)(*rule(a, b))


@lru_cache(maxsize=1 << 15)
def _vanishes_where_equal(a: _Fraction, b: _Fraction) -> Polynomial:
    return primitive(_numerator_of_difference(a, b))


def _key(other: Any) -> object:
    """What an operand is remembered by. None if it is no number of the field."""
    if type(other) is ParametricNumber:
        return other.serial
    return (other.numerator, other.denominator) if type(other) in _RATIONALS else None


def _arithmetic(
    rule: _Rule, *, neutral: int | None = None, swapped: bool = False
) -> Callable[["ParametricNumber", object], Any]:
    """Each operation is done once: a network has many arcs and few values."""

    def operator(self: "ParametricNumber", other: Any) -> Any:
        if neutral is not None and type(other) is mpq and other == neutral:
            return self
        if (operand := _key(other)) is None:
            return NotImplemented
        if (result := self.results.get(key := (operator, operand))) is None:
            a, b = (other, self) if swapped else (self, other)
            # Asking notes the divisor: a regime must end where it vanishes, even if it cancels.
            if rule is _quotient and not b:
                raise ZeroDivisionError
            fraction = self.field.combined(rule, _fraction(a), _fraction(b))
            result = self.results[key] = self.field.element(fraction)
        return result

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
    return multiply(a_top, b_bottom), multiply(a_bottom, b_top)


def _comparison(*signs: int) -> Callable[["ParametricNumber", object], bool]:
    def operator(self: "ParametricNumber", other: Any) -> Any:
        if other is self:
            return 0 in signs
        if (key := _key(other)) is None:
            return NotImplemented
        if (sign := self.results.get(key)) is None:
            is_same = type(other) is ParametricNumber and self.fraction == other.fraction
            sign = self.results[key] = 0 if is_same else self.field.sign_of_difference(self, other)
        return sign in signs

    return operator


class ParametricNumber(FieldElement):
    """A number that depends on the parameter.

    Functions that agree at a single point hash differently, and that is not noted. The solvers
    hash numbers only to find candidates and to drop duplicates, so no result rests on it.
    """

    __slots__ = ("_formula", "_hash", "_is_nonzero", "field", "fraction", "results", "serial")

    def __init__(self, field: Field, fraction: _Fraction) -> None:
        self.field = field
        self.fraction = fraction
        self._formula: Formula | None = None
        self.serial = next(_SERIALS)
        self.results: dict[object, Any] = {}
        self._hash = hash(fraction)
        self._is_nonzero = False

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
        return self._hash

    def __bool__(self) -> bool:
        if not self._is_nonzero:
            self._is_nonzero = self != 0
        return self._is_nonzero

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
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
        if self._formula is None:
            self._formula = Formula(*self.fraction)
        return self._formula

    def size_in_bits(self) -> int:
        top, bottom = self.fraction
        return max(map(mpz.bit_length, top + bottom))

    def __repr__(self) -> str:
        top, bottom = (polynomial_text(part, self.field.name) for part in self.fraction)
        if bottom == "1":
            return top
        top = f"({top})" if " " in top else top
        return f"{top}/({bottom})" if " " in bottom or "*" in bottom else f"{top}/{bottom}"
