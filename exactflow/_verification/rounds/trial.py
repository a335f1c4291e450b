"""Checking one round in a way that speaks for all later rounds.

Let each round be q times as long as the one before, and S_k = 1 + q + ... + q^(k-1). An
`AffineNumber` is `value + drift * S_k` in round k. Sums of such numbers, and their multiples, are
of the same form. Code that runs on them follows round 0, and each of its comparisons notes the
least S at which the outcome would differ. In every round before the least of those, the same code
would take the same branches, and so come to the same answer.
"""

from typing import Any, Final, cast

from exactflow._exact.functions.rounds import Round, round_at, rounds_total
from exactflow._exact.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    FieldElement,
    Number,
    size_in_bits,
)

MOST_BITS_OF_A_POWER: Final = 1 << 18


class Undecided(Exception):
    """The argument for all rounds has met a limit. The message says which."""


class RoundTrial:
    """One run on affine numbers. Its comparisons come out the same for all S below `bound`."""

    def __init__(self, ratio: Number) -> None:
        self.ratio = ratio
        self.bound: Extended = INFINITY

    def number(self, value: Number, drift: Number) -> Number:
        return cast(Number, AffineNumber(value, drift, self)) if drift else value

    def round_from(self, start: Number, length: Number) -> tuple[Number, Number]:
        """The two ends of the round that starts at `start` when k is 0."""
        return self.number(start, length), self.number(start + length, length * self.ratio)

    def reach(self, wanted: Extended = INFINITY) -> Extended:
        """How far the run speaks, in lengths of the first round, and at most `wanted`."""
        wanted = min(wanted, rounds_total(ONE, self.ratio))
        if self.bound is INFINITY or self.bound >= wanted:
            return wanted
        return min(wanted, first_round_from(self.bound, self.ratio))


class AffineNumber(FieldElement):
    __slots__ = ("drift", "trial", "value")

    def __init__(self, value: Number, drift: Number, trial: RoundTrial) -> None:
        self.value, self.drift, self.trial = value, drift, trial

    def __add__(self, other: Any) -> Number:
        if isinstance(other, AffineNumber):
            return self.trial.number(self.value + other.value, self.drift + other.drift)
        return self.trial.number(self.value + other, self.drift)

    def __mul__(self, factor: Number) -> Number:
        if isinstance(factor, AffineNumber):
            return NotImplemented
        return self.trial.number(self.value * factor, self.drift * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Number:
        return self.trial.number(-self.value, -self.drift)

    def __sub__(self, other: Any) -> Number:
        if isinstance(other, AffineNumber):
            return self.trial.number(self.value - other.value, self.drift - other.drift)
        return self.trial.number(self.value - other, self.drift)

    def __rsub__(self, other: Number) -> Number:
        return self.trial.number(other - self.value, -self.drift)

    def __truediv__(self, divisor: Number) -> Number:
        return self * (ONE / divisor)

    def _excess(self, other: Any) -> Number:
        """`self - other` in round 0. The trial learns how long its sign stays the same."""
        if other is INFINITY:
            return -ONE
        if isinstance(other, AffineNumber):
            value, drift = self.value - other.value, self.drift - other.drift
        else:
            value, drift = self.value - other, self.drift
        if drift and (root := -value / drift) >= ZERO and (root or ONE) < self.trial.bound:
            self.trial.bound = root or ONE
        return value

    def __bool__(self) -> bool:
        return bool(self._excess(ZERO))

    def __eq__(self, other: object) -> bool:
        return not self._excess(other)

    def __lt__(self, other: Extended) -> bool:
        return self._excess(other) < 0

    def __le__(self, other: Extended) -> bool:
        return self._excess(other) <= 0

    def __gt__(self, other: Extended) -> bool:
        return self._excess(other) > 0

    def __ge__(self, other: Extended) -> bool:
        return self._excess(other) >= 0


def in_round_zero(number: Number) -> Number:
    """The value in round 0. It may guide a guess or fill a message, and must decide nothing."""
    return number.value if isinstance(number, AffineNumber) else number


def find_round(position: Number, ratio: Number) -> Round:
    """`round_at`, unless the answer needs a power of the ratio that is too long to write down."""
    if ratio != 1:
        target, power = 1 + position * (ratio - 1), ratio
        most = max(MOST_BITS_OF_A_POWER, 64 * size_in_bits(ratio))
        while power <= target if ratio > 1 else power >= target:
            if size_in_bits(power) > most:
                raise Undecided("A round that matters lies too far ahead to be written exactly.")
            power = power * power
    return round_at(position, ratio)


def first_round_from(position: Number, ratio: Number) -> Number:
    """The least S_k that is at least `position`."""
    _, scale, before = find_round(position, ratio)
    return before if before == position else before + scale
