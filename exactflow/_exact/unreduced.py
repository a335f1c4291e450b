"""Long fractions over a common denominator, which add without a greatest common divisor.

Where a run's numbers grow, its times and amounts have nearly the same long denominator, while its
rates stay short. A sum of two such fractions in lowest terms takes time quadratic in their length.
A sum of their numerators takes linear time. The values are the same.
"""

from typing import Any, Final, cast

from exactflow._exact.numbers import FieldElement, Number, size_in_bits
from exactflow._exact.rational import mpq, mpz

# Below this length, gmpy2 reduces a sum in less time than a class in Python takes to add.
LONG_IN_BITS: Final = 400
LEFT_OVER_IN_BITS: Final = 60


class Unreduced(FieldElement):
    """`scaled / scale`. `scaled` is a fraction, whose own denominator is short if `scale` fits."""

    __slots__ = ("scale", "scaled")

    def __init__(self, scaled: Number, scale: mpz) -> None:
        self.scaled = scaled
        self.scale = scale

    def _on_one_scale(self, other: Any) -> Any:
        """The other number times this one's scale, after both have moved to the greater scale."""
        if type(other) is not Unreduced:
            return other * self.scale if isinstance(other, mpq | int) else other
        if other.scale is not self.scale:
            lesser, greater = (self, other) if self.scale < other.scale else (other, self)
            lesser.scaled *= mpq(greater.scale, lesser.scale)
            lesser.scale = greater.scale
        return other.scaled

    def __add__(self, other: Any) -> "Unreduced":
        scaled = self._on_one_scale(other)
        return Unreduced(self.scaled + scaled, self.scale)

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Unreduced":
        scaled = self._on_one_scale(other)
        return Unreduced(self.scaled - scaled, self.scale)

    def __rsub__(self, other: Any) -> "Unreduced":
        return Unreduced(other * self.scale - self.scaled, self.scale)

    def __neg__(self) -> "Unreduced":
        return Unreduced(-self.scaled, self.scale)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Unreduced:
            return self.reduced() * other.reduced()
        return Unreduced(self.scaled * other, self.scale)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Unreduced:
            scaled = self._on_one_scale(other)
            return self.scaled / scaled
        return Unreduced(self.scaled / other, self.scale)

    def __rtruediv__(self, other: Any) -> Any:
        return other / self.reduced()

    def __floordiv__(self, other: Any) -> Any:
        return self.reduced() // reduced(other)

    def __rfloordiv__(self, other: Any) -> Any:
        return other // self.reduced()

    def __bool__(self) -> bool:
        return bool(self.scaled)

    def __eq__(self, other: Any) -> Any:
        scaled = self._on_one_scale(other)
        return self.scaled == scaled

    def __lt__(self, other: Any) -> Any:
        scaled = self._on_one_scale(other)
        return self.scaled < scaled

    def __le__(self, other: Any) -> Any:
        scaled = self._on_one_scale(other)
        return self.scaled <= scaled

    def __gt__(self, other: Any) -> Any:
        scaled = self._on_one_scale(other)
        return self.scaled > scaled

    def __ge__(self, other: Any) -> Any:
        scaled = self._on_one_scale(other)
        return self.scaled >= scaled

    def __hash__(self) -> int:
        return hash(self.reduced())

    def size_in_bits(self) -> int:
        return size_in_bits(self.reduced())

    def reduced(self) -> Number:
        return self.scaled / self.scale


def reduced(number: Number) -> Number:
    """In lowest terms, as every number must be that leaves the solver."""
    return number.reduced() if isinstance(number, Unreduced) else number


def quick_to_add(number: Number, like: Number) -> Number:
    """The same number, unreduced if it is long. What is computed from it is then unreduced too.

    It keeps the scale of the number before it, `like`, until that no longer fits.
    """
    if type(number) is not mpq or (bits := number.denominator.bit_length()) <= LONG_IN_BITS:
        return number
    scale = like.scale if isinstance(like, Unreduced) else number.denominator
    left_over = (number * scale).denominator
    # Denominators that come and go must not pile up in the scale.
    if left_over.bit_length() > LEFT_OVER_IN_BITS and scale.bit_length() < 2 * bits:
        scale *= left_over
    return cast(Number, Unreduced(number * scale, scale))
