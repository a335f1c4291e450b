"""Stored functions: step functions, and their integrals, the piecewise linear functions."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property

from exactflow._errors import InputError
from exactflow._exact.functions.function import Function, Piece
from exactflow._exact.functions.rounds import Cycle, rounds_total
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text


class StepFunction(Function):
    """`values[i]` holds from `starts[i]` to the next start. A value may be a `Cycle`.

    The entry after a shrinking cycle starts at its Zeno point. Any other cycle comes last.
    """

    is_continuous = False
    starts: list[Number]
    values: list[Number | Cycle]

    def __init__(
        self, steps: Iterable[tuple[Number, Number | Cycle]], horizon: Extended = INFINITY
    ) -> None:
        """`steps` are (start, value), in order from 0. Of equal starts the last one counts."""
        self.horizon = horizon
        starts: list[Number] = []
        values: list[Number | Cycle] = []
        has_cycle = False
        for start, value in steps:
            if isinstance(value, Cycle):
                if not value.values:
                    continue
                if len(value.values) == 1:
                    value = value.values[0]
                else:
                    has_cycle = True
            if starts and start <= starts[-1]:
                if start < starts[-1]:
                    raise InputError(
                        f"The step at {short_text(start)} comes after the one at "
                        f"{short_text(starts[-1])}. List the steps in order of time."
                    )
                starts.pop()
                values.pop()
            if not values or isinstance(value, Cycle) or value != values[-1]:
                starts.append(start)
                values.append(value)
        if not starts or starts[0]:
            raise InputError("A step function has no step at time 0. Add one.")
        self.starts, self.values = starts, values
        self.accumulation_points = self._cycle_ends() if has_cycle else ()

    def _cycle_ends(self) -> tuple[Extended, ...]:
        ends: list[Extended] = []
        for start, value, following in zip(
            self.starts, self.values, [*self.starts[1:], self.horizon], strict=True
        ):
            if isinstance(value, Cycle):
                span = value.span
                ends.append(span if span is INFINITY else start + span)
                if ends[-1] != following:
                    raise InputError(
                        f"The rounds from {short_text(start)} end at {short_text(ends[-1])}, but "
                        f"what follows starts at {short_text(following)}. Make the two equal."
                    )
        return tuple(ends)

    def _piece_from(self, time: Number) -> Piece:
        index = bisect_right(self.starts, time) - 1
        value = self.values[index]
        if isinstance(value, Cycle):
            level, end, _ = value.read(time - self.starts[index])
            return Piece(time, self.starts[index] + end, level, ZERO)
        return Piece(time, self.end_of(index), value, ZERO)

    def end_of(self, index: int) -> Extended:
        return self.starts[index + 1] if index + 1 < len(self.starts) else INFINITY

    @cached_property
    def integral(self) -> "PiecewiseLinear":
        return PiecewiseLinear(ZERO, self)

    def __eq__(self, other: object) -> bool:
        """Whether the two are stored alike. Without cycles, that is equality as functions."""
        if not isinstance(other, StepFunction):
            return NotImplemented
        mine = (self.horizon, self.starts, self.values)
        return mine == (other.horizon, other.starts, other.values)

    def __hash__(self) -> int:
        return hash((self.horizon, *self.starts))


class PiecewiseLinear(Function):
    """A continuous function, given by its slopes. `values[i]` is its value at `starts[i]`."""

    is_continuous = True
    values: list[Number]

    def __init__(self, initial: Number, slopes: StepFunction) -> None:
        self.slopes = slopes
        self.starts = slopes.starts
        self.horizon = slopes.horizon
        self.accumulation_points = slopes.accumulation_points
        self.values = [initial]
        for start, end, slope in zip(self.starts, self.starts[1:], slopes.values, strict=False):
            if isinstance(slope, Cycle):
                initial = initial + slope.areas[-1] / (1 - slope.ratio)
            elif slope:
                initial = initial + slope * (end - start)
            self.values.append(initial)

    def _piece_from(self, time: Number) -> Piece:
        index = bisect_right(self.starts, time) - 1
        start, base, slope = self.starts[index], self.values[index], self.slopes.values[index]
        if not isinstance(slope, Cycle):
            return Piece(time, self.slopes.end_of(index), base + slope * (time - start), slope)
        if time == self.horizon:
            return Piece(time, time, base + slope.areas[-1] / (1 - slope.ratio), ZERO)
        level, end, area = slope.read(time - start)
        return Piece(time, start + end, base + area, level)

    def first_reaching(self, value: Number) -> Extended:
        """The least time at which a non-decreasing function is at least `value`.

        `INFINITY` if that does not happen up to the horizon.
        """
        index = bisect_left(self.values, value) - 1
        if index < 0:
            return ZERO
        rest, slope = value - self.values[index], self.slopes.values[index]
        if isinstance(slope, Cycle):
            if rest > rounds_total(slope.areas[-1], slope.ratio):
                return INFINITY
            return self.starts[index] + slope.first_reaching(rest)
        if not slope:
            return INFINITY
        time = self.starts[index] + rest / slope
        return time if time <= self.horizon else INFINITY

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PiecewiseLinear):
            return NotImplemented
        return self.values[0] == other.values[0] and self.slopes == other.slopes

    def __hash__(self) -> int:
        return hash((self.values[0], self.slopes))
