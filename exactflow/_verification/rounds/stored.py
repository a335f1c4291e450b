"""Looking into stored step functions. No other file of the verifier asks how a repeat is stored.

A step is looked up at a plain or an affine number. The bisection over the function's entries
compares that number itself, so a trial hears of it. Inside a repeat the step is picked by the
value in round 0. If the repeat keeps pace with the trial, the step moves on by a whole number of
its rounds in each round of the trial. Otherwise it stays where it is. Either way it is a true step
of the function in every round, and one comparison tells the trial how long it is the right one.
"""

from bisect import bisect_left, bisect_right
from typing import NamedTuple, cast

from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, size_in_bits
from exactflow._verification.rounds.trial import AffineNumber, find_round, in_round_zero


class RateStep(NamedTuple):
    """`rate` holds on [start, end), and `area` is the integral up to `start`.

    `place` says where the step is stored: the function's entry, and the step of a round.
    """

    start: Number
    end: Extended
    rate: Number
    area: Number
    place: tuple[int, int]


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
        return function.starts, cast("list[Number]", function.values)
    starts, rates = [], []
    for start, value in zip(function.starts, function.values, strict=True):
        if isinstance(value, Rounds):
            starts += [start + offset for offset in value.offsets[:-1]]
            rates += value.values
        else:
            starts.append(start)
            rates.append(value)
    return starts, rates


def cut_at(function: StepFunction, horizon: Number) -> StepFunction:
    """The same function before the horizon, with no stored step that starts later."""
    steps: list[tuple[Number, Number | Rounds]] = [(ZERO, ZERO)]
    for start, value in zip(function.starts, function.values, strict=True):
        if start >= horizon:
            break
        if not isinstance(value, Rounds):
            steps.append((start, value))
        elif start + value.length > horizon:
            first_round = zip(value.offsets, value.values, strict=False)
            steps += [(start + at, rate) for at, rate in first_round if start + at < horizon]
        else:
            steps.append((start, value))
            if (span := value.span) is not INFINITY:
                steps.append((start + span, ZERO))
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
    index = bisect_right(function.starts, time) - 1
    value = function.values[index]
    if not isinstance(value, Rounds):
        return _plain_step(function, index, value)
    return _step_of_repeat(function, index, value, time - function.starts[index], value.offsets)


def step_passing(function: StepFunction, area: Number) -> RateStep | None:
    """The step in which the integral rises above `area`, if it ever does."""
    totals = function.integral.values
    index = bisect_right(totals, area) - 1
    value = function.values[index]
    if not isinstance(value, Rounds):
        return _plain_step(function, index, value) if value else None
    return _step_of_repeat(function, index, value, area - totals[index], value.areas)


def time_reaching(function: StepFunction, area: Number) -> Extended:
    """The first time at which the integral is `area`."""
    if not area:
        return ZERO
    totals = function.integral.values
    index = bisect_left(totals, area) - 1
    value = function.values[index]
    if not isinstance(value, Rounds):
        step = _plain_step(function, index, value)
    elif index + 1 < len(totals) and area == totals[index + 1]:
        return function.starts[index + 1]
    else:
        inside = area - totals[index]
        step = _step_of_repeat(function, index, value, inside, value.areas, from_left=True)
    return step.start + (area - step.area) / step.rate if step.rate else INFINITY


def rate_before(function: StepFunction, time: Number) -> Number | None:
    """The rate just before `time`, or None at a Zeno point. Before time 0 it is 0."""
    if time <= 0:
        return ZERO
    index = bisect_left(function.starts, time) - 1
    before = function.values[index]
    if not isinstance(before, Rounds):
        return before
    if time == function.end_of(index):
        return None
    inside = time - function.starts[index]
    return _step_of_repeat(function, index, before, inside, before.offsets, from_left=True).rate


def changes_at(function: StepFunction, time: Number) -> bool:
    """Whether the function is not constant around `time`."""
    return time >= 0 and rate_before(function, time) != step_at(function, time).rate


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
