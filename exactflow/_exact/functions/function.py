"""What every exact function of time can do, however it is stored."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from exactflow._errors import InputError, NotKnownError
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    short_text,
    to_extended,
    to_number,
)


class Piece(NamedTuple):
    """On [start, end) the function is `value + slope * (t - start)`."""

    start: Number
    end: Extended
    value: Number
    slope: Number


class Function(ABC):
    """An exact function on [0, horizon): linear in pieces, and continuous from the right.

    A continuous function is known at its horizon too. `accumulation_points` lists the times
    towards which breakpoints may pile up: Zeno points, and `INFINITY` for endless rounds.
    """

    horizon: Extended
    is_continuous: bool
    accumulation_points: tuple[Extended, ...]

    @abstractmethod
    def _piece_from(self, time: Number) -> Piece:
        """A piece that starts at `time`, unchecked. It need not be maximal.

        A continuous function also answers at its horizon, where only the value counts.
        """

    def __call__(self, time: object) -> Number:
        return self._piece_from(self._known(time, self.is_continuous)).value

    def piece_from(self, time: object) -> Piece:
        """The value at `time`, the slope to its right, and a time until which both hold."""
        piece = self._piece_from(self._known(time, at_horizon=False))
        return piece._replace(end=self.horizon) if piece.end > self.horizon else piece

    def pieces(self, start: object = 0, end: object = None) -> list[Piece]:
        """The maximal linear pieces from `start` to `end`, by default to the horizon.

        Raises `InputError` if breakpoints pile up in that stretch.
        """
        first, last = self._stretch(start, end)
        for point in self.accumulation_points:
            if first < point <= last:
                raise InputError(
                    f"The function's pieces go on without end towards {short_text(point)}. "
                    "Give a start and an end between which that point does not lie."
                )
        return _merged(self._walk(first, last))

    def breakpoints(self, start: object = 0, end: object = None) -> list[Number]:
        """The start of each of `pieces(start, end)`."""
        return [piece.start for piece in self.pieces(start, end)]

    def until(self, time: object) -> "Function":
        """The same function, known no further than `time`."""
        horizon = to_extended(time, "time")
        if horizon < 0:
            raise _negative(horizon)
        return self if horizon >= self.horizon else CutFunction(self, horizon)

    def __repr__(self) -> str:
        pieces = _merged(islice(self._walk(ZERO, self.horizon), 50))
        shown = [
            f"from {short_text(piece.start)}: {short_text(piece.value)}"
            + (f" with slope {short_text(piece.slope)}" if self.is_continuous else "")
            for piece in pieces[:4]
        ]
        if pieces and pieces[len(shown) - 1].end != self.horizon:
            shown.append("...")
        return f"<function until {short_text(self.horizon)}; {'; '.join(shown)}>"

    def _walk(self, time: Extended, last: Extended) -> Iterator[Piece]:
        while time is not INFINITY and time < last:
            piece = self._piece_from(time)
            yield piece._replace(end=last) if piece.end > last else piece
            time = piece.end

    def _stretch(self, start: object, end: object) -> tuple[Number, Extended]:
        last = self.horizon if end is None else to_extended(end, "end")
        if last > self.horizon:
            raise self._not_known(last)
        return self._known(start, at_horizon=True), last

    def _known(self, time: object, at_horizon: bool) -> Number:
        number = to_number(time, "time")
        if number < 0:
            raise _negative(number)
        if number > self.horizon or (not at_horizon and number == self.horizon):
            raise self._not_known(number)
        return number

    def _not_known(self, time: Extended) -> NotKnownError:
        return NotKnownError(
            f"The function is known until {short_text(self.horizon)}, and not at "
            f"{short_text(time)}. Compute further, with a later horizon or a higher limit."
        )


class DerivedFunction(Function):
    """A function computed from others on demand, so that a far time costs what a near one does."""

    def __init__(
        self,
        piece_from: Callable[[Number], Piece],
        *,
        horizon: Extended,
        is_continuous: bool,
        accumulation_points: Iterable[Extended] = (),
    ) -> None:
        self._rule = piece_from
        self.horizon = horizon
        self.is_continuous = is_continuous
        self.accumulation_points = tuple(sorted({p for p in accumulation_points if p <= horizon}))

    def _piece_from(self, time: Number) -> Piece:
        return self._rule(time)


class CutFunction(DerivedFunction):
    """`whole`, known only until an earlier horizon."""

    def __init__(self, whole: Function, horizon: Extended) -> None:
        self.whole: Function = whole.whole if isinstance(whole, CutFunction) else whole
        super().__init__(
            whole._piece_from,
            horizon=horizon,
            is_continuous=whole.is_continuous,
            accumulation_points=whole.accumulation_points,
        )


def _negative(time: Extended) -> InputError:
    return InputError(f"The time {short_text(time)} is negative. Time starts at 0.")


def _merged(pieces: Iterable[Piece]) -> list[Piece]:
    merged: list[Piece] = []
    for piece in pieces:
        if merged and _continues(merged[-1], piece):
            merged[-1] = merged[-1]._replace(end=piece.end)
        else:
            merged.append(piece)
    return merged


def _continues(before: Piece, after: Piece) -> bool:
    if before.slope != after.slope:
        return False
    if not before.slope:
        return before.value == after.value
    return before.value + before.slope * (after.start - before.start) == after.value
