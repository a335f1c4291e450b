"""Looking into stored step functions. No other file of the verifier asks how a repeat is stored.

A step is looked up at a plain or an affine number. The bisection over the function's entries
compares that number itself, so a trial hears of it. Inside a repeat the step is picked by the
value in round 0. If the repeat keeps pace with the trial, the step moves on by a whole number of
its rounds in each round of the trial. Otherwise it stays where it is. Either way it is a true step
of the function in every round, and one comparison tells the trial how long it is the right one.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from operator import attrgetter
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, size_in_bits
from exactflow._verification.rounds.trial import AffineNumber, find_round, in_round_zero

# Where the steps of a first round begin, in time or in area.
_Marks: TypeAlias = Callable[[Rounds], list[Number]]
_OFFSETS: Final[_Marks] = attrgetter("offsets")
_AREAS: Final[_Marks] = attrgetter("areas")


class RateStep(NamedTuple):
    """`rate` holds on [start, end), and `area` is the integral up to `start`.

    `place` says where the step is stored: the function's entry, and the step of a round.
    """

    start: Number
    end: Extended
    rate: Number
    area: Number
    place: tuple[int, int]

    def area_at(self, time: Number) -> Number:
        return self.area + self.rate * (time - self.start)

    def time_at(self, area: Number) -> Number:
        """The inverse of `area_at`, for a rate above 0."""
        return self.start + (area - self.area) / self.rate


class RateRepeat(NamedTuple):
    """Steps of a rate that recur from `start` on."""

    start: Number
    rounds: Rounds


def repeats_of(function: StepFunction) -> list[RateRepeat]:
    if not function.accumulation_points:
        return []
    entries = zip(function.starts, function.values, strict=True)
    return [RateRepeat(start, value) for start, value in entries if isinstance(value, Rounds)]


def stored_steps(function: StepFunction) -> tuple[list[Number], list[Number]]:
    """The starts and the rates of the steps, with only the first round of each repeat."""
    if not function.accumulation_points:
        return function.starts, function.values  # type: ignore[return-value]
    entries = zip(function.starts, function.stretches, strict=True)
    steps = [step for start, stretch in entries for step in stretch.stored_steps(start)]
    return [start for start, _ in steps], [rate for _, rate in steps]


def cut_at(function: StepFunction, horizon: Number) -> StepFunction:
    """The same function before the horizon, with no stored step that starts later."""
    count = bisect_left(function.starts, horizon)
    steps: list[tuple[Number, Number | Rounds]] = [(ZERO, ZERO)]
    steps += zip(function.starts[:count], function.values, strict=False)
    # Only the last entry can reach the horizon.
    if count and (repeat := function.repeat_of(count - 1)):
        start, rounds = repeat.start, repeat.rounds
        if start + rounds.length > horizon:
            steps[-1:] = [step for step in rounds.stored_steps(start) if step[0] < horizon]
        elif rounds.ratio < 1:
            steps.append((start + rounds.length / (1 - rounds.ratio), ZERO))
    return StepFunction(steps)


class IntegralBounds(NamedTuple):
    """From `start` on, an integral lies between `low + mean * t` and `high + mean * t`."""

    start: Number
    mean: Number
    low: Number
    high: Number


def integral_bounds(function: StepFunction, delay: Number) -> IntegralBounds | None:
    """For a rate that is constant or periodic in the end, seen `delay` later."""
    start = function.starts[-1] + delay
    area, last = function.integral.values[-1], function.values[-1]
    if not isinstance(last, Rounds):
        return IntegralBounds(start, last, area - last * start, area - last * start)
    if last.ratio != 1:
        return None
    mean = last.areas[-1] / last.length
    heights = [
        area + inside - mean * (start + offset)
        for offset, inside in zip(last.offsets, last.areas, strict=True)
    ]
    return IntegralBounds(start, mean, min(heights), max(heights))


def rate_from(function: StepFunction, time: Number) -> tuple[Number, Extended, bool]:
    """The rate at `time`, the end of its step, and whether that lies in a repeat.

    It needs no integral, so the rate may be unbounded.
    """
    index = bisect_right(function.starts, time) - 1
    value = function.values[index]
    if not isinstance(value, Rounds):
        return value, function.end_of(index), False
    step = _step_of_repeat(function, index, value, time - function.starts[index], value.offsets)
    return step.rate, step.end, True


def step_at(function: StepFunction, time: Number) -> RateStep:
    """The step that holds `time`."""
    return _step_from(function, function.starts, time, _OFFSETS)


def step_passing(function: StepFunction, area: Number) -> RateStep | None:
    """The step in which the integral rises above `area`, if it ever does."""
    step = _step_from(function, function.integral.values, area, _AREAS)
    return step if step.rate else None


def time_reaching(function: StepFunction, area: Number) -> Extended:
    """The first time at which the integral is `area`."""
    if not area:
        return ZERO
    totals = function.integral.values
    index = bisect_left(totals, area) - 1
    step = _step_up_to(function, index, totals, area, _AREAS)
    if step is None:
        return function.starts[index + 1]
    return step.time_at(area) if step.rate else INFINITY


def rate_before(function: StepFunction, time: Number) -> Number | None:
    """The rate just before `time`, or None at a Zeno point. Before time 0 it is 0."""
    if time <= 0:
        return ZERO
    index = bisect_left(function.starts, time) - 1
    step = _step_up_to(function, index, function.starts, time, _OFFSETS)
    return None if step is None else step.rate


def changes_at(function: StepFunction, time: Number) -> bool:
    """Whether the function is not constant around `time`."""
    return time >= 0 and rate_before(function, time) != step_at(function, time).rate


def _step_from(
    function: StepFunction, origins: list[Number], point: Number, marks: _Marks
) -> RateStep:
    """The step that goes on from `point`, which is a time or an area, as the `origins` are."""
    index = bisect_right(origins, point) - 1
    value = function.values[index]
    if isinstance(value, Rounds):
        return _step_of_repeat(function, index, value, point - origins[index], marks(value))
    return _plain_step(function, index, value)


def _step_up_to(
    function: StepFunction, index: int, origins: list[Number], point: Number, marks: _Marks
) -> RateStep | None:
    """The step of this entry that leads up to `point`. There is none at a Zeno point."""
    value = function.values[index]
    if not isinstance(value, Rounds):
        return _plain_step(function, index, value)
    if index + 1 < len(origins) and point == origins[index + 1]:
        return None
    inside = point - origins[index]
    return _step_of_repeat(function, index, value, inside, marks(value), from_left=True)


def _plain_step(function: StepFunction, index: int, rate: Number) -> RateStep:
    area = function.integral.values[index]
    return RateStep(function.starts[index], function.end_of(index), rate, area, (index, 0))


def _step_of_repeat(
    function: StepFunction,
    index: int,
    rounds: Rounds,
    target: Number,
    marks: list[Number],
    from_left: bool = False,
) -> RateStep:
    """The step that holds `target`, a time or an area from the repeat's start, as `marks` are."""
    position = target / marks[-1]
    here = in_round_zero(position)
    _, scale, before = find_round(here, rounds.ratio)
    if from_left and here == before:
        scale = scale / rounds.ratio
        before = before - scale
    inside = (here - before) / scale * marks[-1]
    step = (bisect_left if from_left else bisect_right)(marks, inside) - 1
    if isinstance(position, AffineNumber):
        if pace := _pace(position, rounds.ratio):
            trial = position.trial
            before = trial.number(before, scale * pace)
            scale = trial.number(scale, scale * (trial.ratio - 1))
        _rely_on(scale * marks[step] <= target - before * marks[-1] <= scale * marks[step + 1])
    origin = function.starts[index] + before * rounds.length
    return RateStep(
        origin + scale * rounds.offsets[step],
        origin + scale * rounds.offsets[step + 1],
        rounds.values[step],
        function.integral.values[index] + before * rounds.areas[-1] + scale * rounds.areas[step],
        (index, step),
    )


def _rely_on(fact: bool) -> None:
    """Mark a comparison that is true in round 0, and is made so that the trial hears of it."""
    if not fact:
        raise AssertionError("The verifier has misread a function.")


def _pace(position: AffineNumber, ratio: Number) -> Number:
    """1 + ratio + ... + ratio^(m-1), if m rounds of the repeat make one of the trial. Else 0."""
    common = position.trial.ratio
    if common == 1 or ratio == 1:
        is_whole = position.drift > 0 and not position.drift % 1
        return position.drift if common == ratio and is_whole else ZERO
    power = ratio
    while size_in_bits(power) < size_in_bits(common):
        power = power * ratio
    if power != common:
        return ZERO
    if ratio < 1 and position.value + position.drift / (1 - common) != 1 / (1 - ratio):
        return ZERO
    return (common - 1) / (ratio - 1)
