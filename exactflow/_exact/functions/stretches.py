"""What one entry of a step function holds: a `Constant`, or endless `Rounds`.

Both answer the same questions. Neither knows where it lies, so the caller says that it runs from
`start` to `end`, and that the integral is `base` at its start.
"""

from collections.abc import Callable
from typing import TypeAlias

from exactflow._exact.functions.form import Band, Piece
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number


class Constant:
    """One value, which holds until something else starts."""

    __slots__ = ("value",)

    def __init__(self, value: Number) -> None:
        self.value = value

    @property
    def values(self) -> list[Number]:
        return [self.value]

    @property
    def span(self) -> Extended:
        """How long it can last."""
        return INFINITY

    def stored_steps(self, start: Number) -> list[tuple[Number, Number]]:
        """The start and the value of each step that is written out."""
        return [(start, self.value)]

    def written(self, number: Callable[[Number], object], pair: Callable[..., object]) -> object:
        """As a schedule gives it, with numbers and pairs in the caller's notation."""
        return number(self.value)

    def piece(self, start: Number, end: Extended, time: Number) -> Piece:
        return Piece(time, end, self.value, ZERO)

    def read(self, start: Number, end: Extended, time: Number) -> tuple[Number, Extended, Number]:
        """At `time`: the value, the end of its step, and the area since `start`."""
        return self.value, end, (time - start) * self.value

    def integral_at_end(self, start: Number, end: Number, base: Number) -> Number:
        return base + self.value * (end - start) if self.value else base

    def integral_piece(
        self, start: Number, end: Extended, base: Number, time: Number, horizon: Extended
    ) -> Piece:
        return Piece(time, end, base + self.value * (time - start), self.value)

    def integral_band(self, start: Number, base: Number) -> Band | None:
        """The parallel lines that enclose the integral for ever, if there are any."""
        height = base - self.value * start
        return Band(start, self.value, height, height)

    def first_reaching(self, start: Number, area: Number) -> Extended:
        """The least time with this positive area since `start`. No value may be negative."""
        return start + area / self.value if self.value else INFINITY

    def piece_passing(
        self, start: Number, end: Extended, base: Number, total: Number
    ) -> Piece | None:
        """The piece on which the integral rises from `total`. No value may be negative."""
        if not self.value:
            return None
        return Piece(start + (total - base) / self.value, end, total, self.value)


Stretch: TypeAlias = Constant | Rounds


def stretch_of(value: Number | Rounds) -> Stretch:
    return value if isinstance(value, Rounds) else Constant(value)
