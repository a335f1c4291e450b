"""Stored functions: step functions, and their integrals, the piecewise linear functions."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Final, NamedTuple, cast

from exactflow._errors import InputError
from exactflow._exact.functions.form import Band, Form, Piece
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.stretches import Stretch, stretch_of
from exactflow._exact.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Number,
    is_infinite,
    later,
    short_text,
)


class PlacedRounds(NamedTuple):
    """Rounds of a step function, which run from `start` to `end`."""

    start: Number
    end: Extended
    rounds: Rounds


class StepFunction(Form):
    """`values[i]` holds from `starts[i]` to the next start. A value may be endless `Rounds`.

    The entry after shrinking rounds starts at their Zeno point. Any other rounds come last.
    """

    is_continuous = includes_horizon = False
    starts: list[Number]
    values: list[Number | Rounds]

    def __init__(
        self, steps: Iterable[tuple[Number, Number | Rounds]], horizon: Extended = INFINITY
    ) -> None:
        """`steps` are (start, value), in order from 0. Of equal starts the last one counts."""
        self.horizon = horizon
        starts: list[Number] = []
        values: list[Number | Rounds] = []
        last_rounds = None
        for start, value in steps:
            if isinstance(value, Rounds):
                if not value.values:
                    continue
                if len(value.values) == 1:
                    value = value.values[0]
                else:
                    last_rounds = value
            if starts and start <= starts[-1]:
                if start < starts[-1]:
                    raise InputError(
                        f"The step at {short_text(start)} comes after the one at "
                        f"{short_text(starts[-1])}. List the steps in order of time."
                    )
                starts.pop()
                values.pop()
            if not values or value is last_rounds or value != values[-1]:
                starts.append(start)
                values.append(value)
        if not starts or starts[0]:
            raise InputError("A step function has no step at time 0. Add one.")
        self.starts, self.values = starts, values
        self.size = len(starts)
        if last_rounds is not None:
            self.accumulation_points = self._repeat_ends()
            self.ratios = tuple(rounds.ratio for _, _, rounds in self.repeats())
            self.size += sum(len(rounds.values) for _, _, rounds in self.repeats())

    def _repeat_ends(self) -> tuple[Extended, ...]:
        for start, end, _ in self.repeats():
            following = self.end_of(bisect_right(self.starts, start) - 1)
            if following is INFINITY:
                following = self.horizon
            if end != following:
                raise InputError(
                    f"The rounds from {short_text(start)} end at {short_text(end)}, but what "
                    f"follows starts at {short_text(following)}. Make the two equal."
                )
        return tuple(end for _, end, _ in self.repeats())

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The `values`, as objects that can be read."""
        return list(map(stretch_of, self.values))

    def piece_from(self, time: Number) -> Piece:
        starts = self.starts
        after = bisect_right(starts, time)
        end = starts[after] if after < len(starts) else INFINITY
        return self.stretches[after - 1].piece(starts[after - 1], end, time)

    def end_of(self, index: int) -> Extended:
        return self.starts[index + 1] if index + 1 < len(self.starts) else INFINITY

    def repeat_of(self, index: int) -> PlacedRounds | None:
        """The repeat that is stored in this entry, if one is."""
        start, value = self.starts[index], self.values[index]
        if not isinstance(value, Rounds):
            return None
        return PlacedRounds(start, later(value.span, start), value)

    def repeat_at(self, time: Number) -> PlacedRounds | None:
        """The repeat that runs at the time, if one does."""
        return self.repeat_of(bisect_right(self.starts, time) - 1)

    def repeats(self) -> Iterator[PlacedRounds]:
        return filter(None, map(self.repeat_of, range(len(self.starts))))

    @cached_property
    def levels(self) -> list[Number]:
        """Every value that the function takes."""
        return [level for stretch in self.stretches for level in stretch.values]

    @cached_property
    def may_be_infinite(self) -> bool:  # type: ignore[override]
        levels = self.levels if self.accumulation_points else cast("list[Number]", self.values)
        return any(map(is_infinite, levels))

    @property
    def ends_at_zero(self) -> bool:
        return self.values[-1] == 0

    @cached_property
    def band(self) -> Band | None:
        last = stretch_of(self.values[-1]).values
        if any(map(is_infinite, last)):
            return None
        return Band(self.starts[-1], ZERO, min(last), max(last))

    def before(self, horizon: Extended) -> "StepFunction":
        """The function without the steps that start at `horizon` or later."""
        if horizon is INFINITY:
            return self
        steps = zip(self.starts, self.values, strict=True)
        return closed_steps([(ZERO, ZERO), *(step for step in steps if step[0] < horizon)])

    def delayed(self, delay: Number) -> "StepFunction":
        """The function `t -> self(t - delay)`, which is 0 before `delay`."""
        if not delay:
            return self
        starts = [start + delay for start in self.starts]
        return StepFunction([(ZERO, ZERO), *zip(starts, self.values, strict=True)])

    @cached_property
    def integral(self) -> "PiecewiseLinear":
        return PiecewiseLinear(ZERO, self)

    def __eq__(self, other: object) -> bool:
        """Whether the two are stored alike. Without repeats, that is equality as functions."""
        if not isinstance(other, StepFunction):
            return NotImplemented
        mine = (self.horizon, self.starts, self.values)
        return mine == (other.horizon, other.starts, other.values)

    def __hash__(self) -> int:
        return hash((self.horizon, *self.starts))


class PiecewiseLinear(Form):
    """A continuous function, given by its slopes. `values[i]` is its value at `starts[i]`."""

    is_continuous = includes_horizon = True
    values: list[Number]

    def __init__(self, initial: Number, slopes: StepFunction) -> None:
        self.slopes = slopes
        self.starts = slopes.starts
        self.horizon = slopes.horizon
        self.accumulation_points = slopes.accumulation_points
        self.ratios, self.size = slopes.ratios, slopes.size
        self.values = [initial]
        for start, end, slope in zip(self.starts, self.starts[1:], slopes.stretches, strict=False):
            initial = slope.integral_at_end(start, end, initial)
            self.values.append(initial)

    def piece_from(self, time: Number) -> Piece:
        starts = self.starts
        index = bisect_right(starts, time) - 1
        end = starts[index + 1] if index + 1 < len(starts) else INFINITY
        slope = self.slopes.stretches[index]
        return slope.integral_piece(starts[index], end, self.values[index], time, self.horizon)

    def first_reaching(self, value: Number) -> Extended:
        """The least time at which a non-decreasing function is at least `value`.

        `INFINITY` if that does not happen up to the horizon.
        """
        index = bisect_left(self.values, value) - 1
        if index < 0:
            return ZERO
        slope = self.slopes.stretches[index]
        time = slope.first_reaching(self.starts[index], value - self.values[index])
        return time if time <= self.horizon else INFINITY

    def piece_passing(self, value: Number) -> Piece | None:
        """The piece from the last time at which a non-decreasing function is `value`.

        None if the function never rises above that. `value` is at least the one at time 0.
        """
        index = bisect_right(self.values, value) - 1
        slope, end = self.slopes.stretches[index], self.slopes.end_of(index)
        return slope.piece_passing(self.starts[index], end, self.values[index], value)

    def last_at_most(self, value: Number) -> Extended:
        """The last time at which a non-decreasing function is at most `value`."""
        rising = self.piece_passing(value)
        return INFINITY if rising is None else rising.start

    @cached_property
    def band(self) -> Band | None:
        return self.slopes.stretches[-1].integral_band(self.starts[-1], self.values[-1])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PiecewiseLinear):
            return NotImplemented
        return self.values[0] == other.values[0] and self.slopes == other.slopes

    def __hash__(self) -> int:
        return hash((self.values[0], self.slopes))


class Flat(Form):
    """A finite number as a function. It is quicker to make and to read than a stored one."""

    is_continuous = includes_horizon = True
    horizon, size = INFINITY, 1

    def __init__(self, value: Number) -> None:
        self._value = value

    def piece_from(self, time: Number) -> Piece:
        return Piece(time, INFINITY, self._value, ZERO)

    def __call__(self, time: Number) -> Number:
        return self._value

    @cached_property
    def band(self) -> Band:
        return Band(ZERO, ZERO, self._value, self._value)


def closed_steps(steps: list[tuple[Number, Number | Rounds]]) -> StepFunction:
    """The steps as a function. If the last ones end at a Zeno point, it is 0 from there."""
    start, last = steps[-1]
    if (span := stretch_of(last).span) is not INFINITY:
        steps = [*steps, (start + span, ZERO)]
    return StepFunction(steps)


def constant(value: Extended) -> StepFunction:
    return StepFunction([(ZERO, cast(Number, value))])


def line(initial: Number, slope: Number) -> PiecewiseLinear:
    return PiecewiseLinear(initial, constant(slope))


NO_FLOW: Final = constant(ZERO)
IDENTITY: Final = line(ZERO, ONE)
