"""Amounts that one rate raises and another lowers: an arc's queue, load and free storage."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._verification.rounds.reading import ALL_TIME, DelayedRate, Steps, TimeWindow, merged
from exactflow._verification.rounds.stored import integral_bounds, stored_steps
from exactflow._verification.rounds.trial import Undecided

AmountState: TypeAlias = tuple[bool, Extended, Number]
"""Whether the amount is above 0, its gain, and its loss.

No definition asks for the gain of an amount that is above 0. It is then given as `INFINITY`.
"""


class Amount(NamedTuple):
    """`initial`, plus the integral of `gain`, minus the integral of `loss`."""

    gain: DelayedRate
    loss: DelayedRate
    initial: Number = ZERO

    def subtracted_from(self, total: Number) -> "Amount":
        return Amount(gain=self.loss, loss=self.gain, initial=total - self.initial)

    def at(self, time: Number) -> Number:
        return self.initial + self.gain.cumulative(time) - self.loss.cumulative(time)

    def states(self, window: TimeWindow) -> Steps[AmountState]:
        if window is ALL_TIME:
            return follow(self.initial, self.gain.all_steps(), self.loss.all_steps(), INFINITY)
        gain, loss = self.gain.steps(window), self.loss.steps(window)
        value = self.at(window.start) if window.start else self.initial
        return follow(value, gain, loss, window.end)

    def surely_positive(self) -> list[tuple[Number, Extended]]:
        """Stretches of time inside which a bound shows the amount to be above 0.

        There the gain need not be read, so its rounds need not fall into step with the loss's.
        """
        return [*self._positive_before_zeno_points(), *self._positive_in_periods()]

    def _positive_before_zeno_points(self) -> Iterator[tuple[Number, Extended]]:
        """An amount that is positive at a Zeno point was so for as long as it takes to gain it."""
        _, gained = stored_steps(self.gain.function)
        fastest = max(gained)
        for rate in self.gain, self.loss:
            for point in rate.function.accumulation_points:
                if point is INFINITY:
                    continue
                try:
                    value = self.at(end := point + rate.delay)
                except Undecided:
                    continue
                if value > 0:
                    yield max(end - value / fastest, ZERO) if fastest else ZERO, end

    def _positive_in_periods(self) -> Iterator[tuple[Number, Extended]]:
        """The integral of a periodic rate stays between two lines whose slope is the mean rate."""
        if not any(INFINITY in r.function.accumulation_points for r in (self.gain, self.loss)):
            return
        gain, loss = integral_bounds(*self.gain), integral_bounds(*self.loss)
        if gain is None or loss is None:
            return
        start = max(gain.start, loss.start)
        slope, height = gain.mean - loss.mean, self.initial + gain.low - loss.high
        if slope > 0:
            yield max(start, -height / slope), INFINITY
        elif height + slope * start > 0:
            yield start, -height / slope if slope else INFINITY


def while_positive(loss: Steps[Number]) -> Steps[AmountState]:
    """The states of an amount that is known to be above 0."""
    starts, rates = loss
    return starts, [(True, INFINITY, rate) for rate in rates]


def follow(
    value: Number, gain: Steps[Number], loss: Steps[Number], end: Extended
) -> Steps[AmountState]:
    """The states of an amount that is `value`, which is not negative, at the window's start.

    If it falls below 0, the last state is from that time, and has a loss above its gain.

    On each piece the amount is `height + slope * t`. It is least where a fall ends, so only
    there is its value needed.
    """
    is_positive = value > ZERO
    if gain == loss:
        return while_positive(loss) if is_positive else (loss[0], [(False, r, r) for r in loss[1]])
    starts: list[Number] = []
    states: list[AmountState] = []
    last_lost, was_positive = None, is_positive
    height, slope = value, ZERO
    fall: list[tuple[Number, Number]] = []
    for time, (gained, lost) in merged((gain, loss)):
        new_slope = gained - lost
        if new_slope != slope:
            if fall and new_slope >= ZERO:
                lowest = height + slope * time
                if lowest < ZERO:
                    break
                is_positive = lowest > ZERO
                fall = []
                height = lowest - new_slope * time if new_slope else lowest
            else:
                height = height + (slope - new_slope) * time
            slope = new_slope
            if slope:
                is_positive = True
                if slope < ZERO:
                    fall.append((height, slope))
        if lost is not last_lost or is_positive != was_positive:
            last_lost, was_positive = lost, is_positive
            starts.append(time)
            states.append((is_positive, INFINITY if is_positive else gained, lost))
    else:
        if not fall or (end is not INFINITY and height + slope * end >= 0):
            return starts, states
    root = _first_root(fall)
    kept = bisect_left(starts, root)
    last = False, _rate_at(gain, root), _rate_at(loss, root)
    return [*starts[:kept], root], [*states[:kept], last]


def _rate_at(steps: Steps[Number], time: Number) -> Number:
    starts, rates = steps
    return rates[bisect_right(starts, time) - 1]


def _first_root(fall: list[tuple[Number, Number]]) -> Number:
    """Where consecutive falling lines, as (height, slope), pass through 0."""
    for (height, slope), (next_height, next_slope) in pairwise(fall):
        corner = (next_height - height) / (slope - next_slope)
        if height + slope * corner < 0:
            return -height / slope
    last_height, last_slope = fall[-1]
    return -last_height / last_slope
