"""Real roots of polynomials, exactly: the ends of regimes."""

from collections import Counter, deque
from collections.abc import Iterable
from functools import cached_property, lru_cache, total_ordering
from math import isqrt
from typing import Final, NamedTuple, TypeAlias

import sympy

from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import ONE, Number
from exactflow._exact.rational import mpq, mpz
from exactflow.symbolic._polynomials import (
    Polynomial,
    exact_quotient,
    primitive,
    root_count_bound,
    value_at,
)

_X = sympy.Symbol("x")
_ENCLOSURE_BITS: Final = 96
# The formulas of one family share their factors, and to divide is far quicker than to factor.
_recent_factors: deque[Polynomial] = deque(maxlen=500)


class Enclosure(NamedTuple):
    """Exact bounds on a number."""

    low: Number
    high: Number


@total_ordering
class Root:
    """Real root number `index`, from the left, of an irreducible polynomial of degree 2 or more.

    It is the only root between `low` and `high`, which move closer as comparisons need it.
    """

    def __init__(self, polynomial: Polynomial, index: int, low: Number, high: Number) -> None:
        self.polynomial, self.index = polynomial, index
        self.low, self.high = low, high
        self._rises = value_at(polynomial, high) > 0

    def narrow(self) -> None:
        middle = (self.low + self.high) / 2
        if (value_at(self.polynomial, middle) > 0) == self._rises:
            self.high = middle
        else:
            self.low = middle

    def sign_of(self, polynomial: Polynomial) -> int:
        """The sign here of a polynomial that does not have this root."""
        while root_count_bound(polynomial, self.low, self.high):
            for _ in range(8):
                self.narrow()
        return 1 if value_at(polynomial, (self.low + self.high) / 2) > 0 else -1

    def bounds(self, polynomial: Polynomial) -> Enclosure:
        """Bounds on the value here of a polynomial, which close in as the root is narrowed."""
        reach = max(abs(self.low), abs(self.high))
        steepest = value_at([power * abs(x) for power, x in enumerate(polynomial)][1:], reach)
        value, error = value_at(polynomial, self.low), steepest * (self.high - self.low)
        return Enclosure(value - error, value + error)

    def enclosure(self, polynomial: Polynomial, divisor: mpz) -> Enclosure:
        """Quick bounds on a polynomial of lower degree over a positive number, at this root."""
        middle = error = mpz(0)
        for coefficient, (power, spread) in zip(polynomial, self._powers, strict=False):
            middle += coefficient * power
            error += abs(coefficient) * spread
        unit = 1 << _ENCLOSURE_BITS
        low, high = (middle - error) // divisor, (middle + error) // divisor + 1
        return Enclosure(mpq(low, unit), mpq(high, unit))

    @cached_property
    def _powers(self) -> list[tuple[mpz, mpz]]:
        """Each power of the root, and a bound on the error in that, in units of the last bit."""
        unit = 1 << _ENCLOSURE_BITS
        while (self.high - self.low) * unit > 1 or self.low * self.high <= 0:
            self.narrow()
        ends = [(self.low**k * unit, self.high**k * unit) for k in range(len(self.polynomial) - 1)]
        return [(mpz(a // 1), mpz(abs(b - a) // 1) + 2) for a, b in ends]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Root) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __lt__(self, other: "Point") -> bool:
        if self == other:
            return False
        _separate(self, other)
        return self.high <= _below(other)

    @property
    def _key(self) -> tuple[Polynomial, int]:
        return self.polynomial, self.index


Point: TypeAlias = Number | Root


def _below(point: Point) -> Number:
    return point.low if isinstance(point, Root) else point


def _above(point: Point) -> Number:
    return point.high if isinstance(point, Root) else point


def _separate(a: Point, b: Point) -> None:
    while _below(a) <= _above(b) and _below(b) <= _above(a):
        for point in (a, b):
            if isinstance(point, Root):
                point.narrow()


def is_less(a: Point, b: Point) -> bool:
    if isinstance(a, Root):
        return a < b
    return not b < a if isinstance(b, Root) else a < b


def _whole_part(point: Point) -> Number:
    while int(_below(point) // 1) != int(_above(point) // 1):
        assert isinstance(point, Root)
        point.narrow()
    return mpq(_below(point) // 1)


def sample_between(low: Point | None, high: Point | None) -> Number:
    """A rational strictly between two points, and an unlikely root. None is an endless side.

    It depends on the points alone, and not on how far they have been narrowed.
    """
    if low is None:
        first = _whole_part(high) if high is not None else ONE
        return first - abs(first) - mpq(601, 1009)
    first = _whole_part(low)
    step = abs(first) + 1
    while high is not None and not is_less(first + 2 * step, high):
        step /= 2
        if not is_less(low, first + step):
            first += step
    return first + step * mpq(1409, 1009)


def to_sympy_polynomial(polynomial: Polynomial) -> sympy.Poly:
    return sympy.Poly([int(x) for x in reversed(polynomial)], _X)


@lru_cache(maxsize=4096)
def factors(polynomial: Polynomial) -> tuple[tuple[Polynomial, int], ...]:
    """The primitive irreducible factors, each with its power, by degree."""
    rest, powers = primitive(polynomial), Counter[Polynomial]()
    for factor in list(_recent_factors) if len(rest) > 3 else ():
        while (quotient := exact_quotient(rest, factor)) is not None:
            rest = quotient
            powers[factor] += 1
    for factor, power in _factors_afresh(rest):
        powers[factor] += power
        if len(factor) < len(polynomial) or len(factor) == 2:
            _recent_factors.append(factor)
    return tuple(sorted(powers.items(), key=lambda pair: (len(pair[0]), pair[0])))


def _factors_afresh(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    if len(polynomial) <= 2:
        return [(polynomial, 1)] if len(polynomial) == 2 else []
    if len(polynomial) == 3:
        c, b, a = polynomial
        discriminant = b * b - 4 * a * c
        if discriminant < 0 or (root := mpz(isqrt(int(discriminant)))) * root != discriminant:
            return [(polynomial, 1)]
        return [(primitive((b + shift, 2 * a)), 1) for shift in (root, -root)]
    return [
        (primitive(tuple(mpz(int(x)) for x in reversed(factor.all_coeffs()))), power)
        for factor, power in to_sympy_polynomial(polynomial).factor_list()[1]
    ]


def _root_radius(polynomial: Polynomial) -> Number:
    """Above the size of every root, by Cauchy's bound."""
    spread = max(x.bit_length() for x in polynomial) - polynomial[-1].bit_length()
    return mpq(2) ** (spread + 2)


def real_roots(polynomial: Polynomial) -> list[Point]:
    """Each real root once, in no fixed order of size."""
    roots: list[Point] = []
    for factor, _ in factors(polynomial):
        if len(factor) == 2:
            roots.append(mpq(-factor[0], factor[1]))
            continue
        radius = _root_radius(factor)
        stack, index = [(-radius, radius)], 0
        while stack:
            low, high = stack.pop()
            count = root_count_bound(factor, low, high)
            if count == 1:
                roots.append(Root(factor, index, low, high))
                index += 1
            elif count:
                stack += [((low + high) / 2, high), (low, (low + high) / 2)]
    return roots


def rootless_stretch(
    polynomials: Iterable[Polynomial],
    sample: Number,
    low: Point | None,
    high: Point | None,
    deadline: Deadline,
) -> tuple[Point | None, Point | None]:
    """The widest open interval around `sample`, within low and high, that holds no root."""
    for polynomial in sorted(polynomials, key=len):
        deadline.check()
        if len(polynomial) > 2:
            radius = max(_root_radius(polynomial), abs(sample) + 1)
            left = -radius if low is None else _below(low)
            if not root_count_bound(polynomial, left, radius if high is None else _above(high)):
                continue
        for root in real_roots(polynomial):
            if is_less(root, sample):
                if low is None or is_less(low, root):
                    low = root
            elif high is None or is_less(root, high):
                high = root
    return low, high
