"""Computing one round in a way that speaks for the later rounds too.

A `DriftingNumber` is `value + drift * S`, where the shift S is 0 in the first round and rises from
round to round. Sums of such numbers, and their multiples, are of the same form. Code that runs on
them follows the first round, and each comparison notes the least S at which it would come out
otherwise. In every round before the least of those, the code takes the same branches.
"""

from typing import Any, cast

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, FieldElement, Number


class Trial:
    """One run of code on drifting numbers. It speaks for S = 0 and for all S below `bound`."""

    def __init__(self) -> None:
        self.bound: Extended = INFINITY

    def number(self, value: Number, drift: Number) -> Number:
        return cast(Number, DriftingNumber(value, drift, self)) if drift else value

    def keep_pace(
        self, position: "DriftingNumber", ratio: Number, scale: Number, before: Number
    ) -> tuple[Number, Number]:
        """The `scale` and `before` of the round that holds `position`, if it moves on with S."""
        return scale, before


class DriftingNumber(FieldElement):
    __slots__ = ("drift", "trial", "value")

    def __init__(self, value: Number, drift: Number, trial: Trial) -> None:
        self.value, self.drift, self.trial = value, drift, trial

    def __add__(self, other: Any) -> Number:
        if isinstance(other, DriftingNumber):
            return self.trial.number(self.value + other.value, self.drift + other.drift)
        return self.trial.number(self.value + other, self.drift)

    def __mul__(self, factor: Number) -> Number:
        if isinstance(factor, DriftingNumber):
            return NotImplemented
        return self.trial.number(self.value * factor, self.drift * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Number:
        return self.trial.number(-self.value, -self.drift)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, divisor: Number) -> Number:
        return self * (ONE / divisor)

    def _excess(self, other: Any, zero_goes_with: int = 0) -> Number:
        """`self - other` in the first round. The trial learns how long its sign stays the same.

        The caller treats an excess of 0 like one with the sign `zero_goes_with`.
        """
        if other is INFINITY:
            return -ONE
        excess, drift = self.value - first_value(other), self.drift - drift_of(other)
        if drift and (excess or zero_goes_with) * drift <= 0:
            self.trial.bound = min(self.trial.bound, -excess / drift)
        return excess

    def __bool__(self) -> bool:
        return bool(self._excess(ZERO))

    def __eq__(self, other: object) -> bool:
        return not self._excess(other)

    def __lt__(self, other: Extended) -> bool:
        return self._excess(other, 1) < 0

    def __le__(self, other: Extended) -> bool:
        return self._excess(other, -1) <= 0

    def __gt__(self, other: Extended) -> bool:
        return self._excess(other, -1) > 0

    def __ge__(self, other: Extended) -> bool:
        return self._excess(other, 1) >= 0


def first_value(number: Number) -> Number:
    """The value in the first round. The trial hears nothing of what is done with it."""
    return number.value if isinstance(number, DriftingNumber) else number


def drift_of(number: Extended) -> Number:
    return number.drift if isinstance(number, DriftingNumber) else ZERO


def shifted(number: Number, shift: Number) -> Number:
    """The value in the round whose S is `shift`."""
    return number.value + number.drift * shift if isinstance(number, DriftingNumber) else number
