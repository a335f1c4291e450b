"""Queues and free room: amounts that one rate raises, another lowers, and that must stay >= 0."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._verification.moving import Undecided
from exactflow._verification.reading import Budget, Steps, Track, merged


class Course(NamedTuple):
    """Whether a level is above 0, as steps. They hold until it `fails`, by falling below 0."""

    is_positive: Steps
    fails: Extended


class Level:
    """`initial`, plus the integral of `gain`, minus the integral of `loss`.

    An arc's queue z gains the inflow after the transit time and loses the outflow. Its free room,
    storage minus load, gains the outflow after the gap time and loses the inflow.

    `clear` lists stretches inside which a bound shows the level to be positive. There its two rates
    need not be read side by side, so their rounds need not fall into step.
    """

    def __init__(self, initial: Number, gain: Track, loss: Track) -> None:
        self.initial, self.gain, self.loss = initial, gain, loss
        self.clear = [*self._clear_before_zeno_points(), *self._clear_in_periods()]

    def at(self, time: Number) -> Number:
        return self.initial + self.gain.area(time) - self.loss.area(time)

    def is_clear(self, time: Number) -> bool:
        return any(start <= time < end for start, end in self.clear)

    def course(self, start: Number, end: Extended, budget: Budget) -> Course:
        gain, loss = self.gain.steps(start, end, budget), self.loss.steps(start, end, budget)
        return follow(self.at(start), gain, loss, end)

    def _clear_before_zeno_points(self) -> Iterator[tuple[Number, Extended]]:
        """A level that is positive at a Zeno point was so for as long as it takes to gain that."""
        for track in self.gain, self.loss:
            for point in track.function.accumulation_points:
                if point is INFINITY:
                    continue
                try:
                    level = self.at(end := point + track.delay)
                except Undecided:
                    continue
                if level > 0:
                    fastest = max(
                        max(value.values) if isinstance(value, Cycle) else value
                        for value in self.gain.function.values
                    )
                    yield max(end - level / fastest, ZERO) if fastest else ZERO, end

    def _clear_in_periods(self) -> Iterator[tuple[Number, Extended]]:
        """The integral of a periodic rate stays between two lines whose slope is the mean rate."""
        if not any(INFINITY in t.function.accumulation_points for t in (self.gain, self.loss)):
            return
        gain, loss = _band(self.gain), _band(self.loss)
        if gain is None or loss is None:
            return
        start = max(gain.start, loss.start)
        slope, height = gain.mean - loss.mean, self.initial + gain.low - loss.high
        if slope > 0:
            yield max(start, -height / slope), INFINITY
        elif height + slope * start > 0:
            yield start, -height / slope if slope else INFINITY


class _Band(NamedTuple):
    """From `start` on, an integral lies between `low + mean * t` and `high + mean * t`."""

    start: Number
    mean: Number
    low: Number
    high: Number


def _band(track: Track) -> _Band | None:
    function = track.function
    start = function.starts[-1] + track.delay
    area, last = function.integral.values[-1], function.values[-1]
    if not isinstance(last, Cycle):
        return _Band(start, last, area - last * start, area - last * start)
    if last.ratio != 1:
        return None
    mean = last.areas[-1] / last.length
    heights = [
        area + inside - mean * (start + offset)
        for offset, inside in zip(last.offsets, last.areas, strict=True)
    ]
    return _Band(start, mean, min(heights), max(heights))


def follow(level: Number, gain: Steps, loss: Steps, end: Extended) -> Course:
    """The course of an amount that is `level`, which is not negative, at the window's start.

    On each piece the amount is `height + slope * t`. It is least where a fall ends, so only
    there is its value needed.
    """
    start = gain[0][0]
    is_positive = level > 0
    starts, flags = [start], [is_positive]
    if gain == loss:
        return Course((starts, flags), INFINITY)
    height, slope = level, ZERO
    fall: list[tuple[Number, Number]] = []
    for time, (gained, lost) in merged((gain, loss)):
        new_slope = gained - lost
        if new_slope == slope:
            continue
        if fall and new_slope >= 0:
            lowest = height + slope * time
            if lowest < 0:
                break
            is_positive = lowest > 0
            fall = []
            height = lowest - new_slope * time if new_slope else lowest
        else:
            height = height + (slope - new_slope) * time
        slope = new_slope
        if slope:
            is_positive = True
            if slope < 0:
                fall.append((height, slope))
        if is_positive != flags[-1]:
            starts.append(time)
            flags.append(is_positive)
    else:
        if not fall or (end is not INFINITY and height + slope * end >= 0):
            return Course((starts, flags), INFINITY)
    return Course((starts, flags), _first_root(fall))


def _first_root(fall: list[tuple[Number, Number]]) -> Number:
    """Where consecutive falling lines, as (height, slope), pass through 0."""
    for (height, slope), (next_height, next_slope) in pairwise(fall):
        corner = (next_height - height) / (slope - next_slope)
        if height + slope * corner < 0:
            return -height / slope
    return -fall[-1][0] / fall[-1][1]
