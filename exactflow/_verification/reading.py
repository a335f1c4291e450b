"""Reading step functions, cycles included, at plain and at moving times.

A step is looked up by the value in round 0. If it lies in a cycle that keeps pace with the trial,
it moves on by a whole number of the cycle's rounds in each round of the trial. Otherwise it stays
where it is. Either way it is a true step of the function in every round, and the comparisons that
put the reading point inside it tell the trial how long the guess holds.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, Final, NamedTuple, TypeAlias

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, size_in_bits
from exactflow._verification.moving import Moving, Undecided, find_round, present, rely_on

NO_FLOW: Final = StepFunction([(ZERO, ZERO)])
_ALLOWANCE: Final = 30_000
_ALLOWANCE_PER_STEP: Final = 200

Steps: TypeAlias = tuple[Sequence[Number], Sequence[Any]]
"""Starts and values inside a window. The first start is the window's."""


class Step(NamedTuple):
    """`rate` holds on [start, end), and `area` is the integral up to `start`."""

    start: Number
    end: Extended
    rate: Number
    area: Number


class Budget:
    """A bound on the work spent on going through cycles step by step.

    It grows with what the functions store. A step costs more if its numbers outgrow theirs.
    """

    def __init__(self, functions: Iterable[StepFunction]) -> None:
        self.left, self.usual_bits = _ALLOWANCE, 2048
        for function in functions:
            self.left += _ALLOWANCE_PER_STEP * len(function.starts)
            if function.accumulation_points:
                for start, value in zip(function.starts, function.values, strict=True):
                    if isinstance(value, Cycle):
                        self.left += _ALLOWANCE_PER_STEP * len(value.values)
                        bits = size_in_bits(start) + size_in_bits(value.ratio)
                        self.usual_bits = max(self.usual_bits, 2 * bits)

    def spend(self, time: Number, steps: int = 1) -> None:
        growth = size_in_bits(present(time)) // self.usual_bits
        self.left -= steps * (1 + growth + (growth // 4) ** 2)
        if self.left < 0:
            raise Undecided("The rounds of the rates do not fall into step with each other.")


class Track(NamedTuple):
    """A function as it is seen `delay` later. It is 0 before then."""

    function: StepFunction
    delay: Number = ZERO

    def area(self, time: Number) -> Number:
        time = time - self.delay
        if time <= 0:
            return ZERO
        step = step_at(self.function, time)
        return step.area + step.rate * (time - step.start)

    def steps(self, start: Number, end: Extended, budget: Budget) -> Steps:
        function, delay = self
        if start or end is not INFINITY or function.accumulation_points:
            return self._walk(start, end, budget)
        if not delay:
            return function.starts, function.values
        if function.values[0]:
            return [ZERO, *[time + delay for time in function.starts]], [ZERO, *function.values]
        return [ZERO, *[time + delay for time in function.starts[1:]]], function.values

    def _walk(self, time: Extended, end: Extended, budget: Budget) -> Steps:
        function, delay = self
        starts, values = [], []
        while time is not INFINITY and time < end:
            starts.append(time)
            own_time = time - delay
            if own_time < 0:
                values.append(ZERO)
                time = delay
                continue
            index = bisect_right(function.starts, present(own_time)) - 1
            rate, until = function.values[index], function.end_of(index)
            if isinstance(rate, Cycle):
                budget.spend(time)
                _, until, rate, _ = step_at(function, own_time)
            elif isinstance(own_time, Moving):
                rely_on(function.starts[index] <= own_time < until)
            values.append(rate)
            time = until if until is INFINITY else until + delay
        return starts, values


def merged(columns: Sequence[Steps]) -> Iterator[tuple[Number, list[Any]]]:
    """Each time at which a column changes, with the values of all. The list is reused."""
    row = [values[0] for _, values in columns]
    changes = [
        (starts[index], column, values[index])
        for column, (starts, values) in enumerate(columns)
        for index in range(1, len(starts))
    ]
    changes.sort(key=itemgetter(0))
    current = columns[0][0][0]
    for time, column, value in changes:
        if time is not current and time != current:
            yield current, row
            current = time
        row[column] = value
    yield current, row


def step_at(function: StepFunction, time: Number) -> Step:
    index = bisect_right(function.starts, present(time)) - 1
    value = function.values[index]
    if isinstance(value, Cycle):
        position = (time - function.starts[index]) / value.length
        step = _step_of_cycle(function, index, value, position, value.offsets)
    else:
        step = _plain_step(function, index, value)
    rely_on(step.start <= time < step.end)
    return step


def step_passing(function: StepFunction, area: Number) -> Step | None:
    """The step in which the integral rises above `area`, if it ever does."""
    totals = function.integral.values
    index = bisect_right(totals, present(area)) - 1
    value = function.values[index]
    if isinstance(value, Cycle):
        position = (area - totals[index]) / value.areas[-1]
        step = _step_of_cycle(function, index, value, position, value.areas)
    else:
        step = _plain_step(function, index, value)
    rely_on(step.area <= area < _area_at_end(step))
    return step if step.rate else None


def time_reaching(function: StepFunction, area: Number) -> Extended:
    """The first time at which the integral is `area`."""
    if not area:
        return ZERO
    totals = function.integral.values
    index = bisect_left(totals, present(area)) - 1
    value = function.values[index]
    if not isinstance(value, Cycle):
        step = _plain_step(function, index, value)
    elif index + 1 < len(totals) and area == totals[index + 1]:
        return function.starts[index + 1]
    else:
        position = (area - totals[index]) / value.areas[-1]
        step = _step_of_cycle(function, index, value, position, value.areas, from_left=True)
    rely_on(step.area < area <= _area_at_end(step))
    return step.start + (area - step.area) / step.rate if step.rate else INFINITY


def changes_at(function: StepFunction, time: Number) -> bool:
    """Whether the function is not constant around `time`. Before time 0 it is 0."""
    if time <= 0:
        return time == 0 and bool(step_at(function, time).rate)
    step = step_at(function, time)
    if step.start < time:
        return False
    index = bisect_left(function.starts, time) - 1
    before = function.values[index]
    if not isinstance(before, Cycle):
        return before != step.rate
    if time == function.end_of(index):
        return True
    position = (time - function.starts[index]) / before.length
    last = _step_of_cycle(function, index, before, position, before.offsets, from_left=True)
    return last.rate != step.rate


def _plain_step(function: StepFunction, index: int, rate: Number) -> Step:
    area = function.integral.values[index]
    return Step(function.starts[index], function.end_of(index), rate, area)


def _area_at_end(step: Step) -> Extended:
    return INFINITY if step.end is INFINITY else step.area + step.rate * (step.end - step.start)


def _step_of_cycle(
    function: StepFunction,
    index: int,
    cycle: Cycle,
    position: Number,
    marks: list[Number],
    from_left: bool = False,
) -> Step:
    """The step at `position`, in units of the first round's `marks`: its times or its areas."""
    here = present(position)
    _, scale, before = find_round(here, cycle.ratio)
    if from_left and here == before:
        scale = scale / cycle.ratio
        before = before - scale
    inside = (here - before) / scale * marks[-1]
    step = (bisect_left if from_left else bisect_right)(marks, inside) - 1
    if isinstance(position, Moving) and (pace := _pace(position, cycle.ratio)):
        trial = position.trial
        before = trial.number(before, scale * pace)
        scale = trial.number(scale, scale * (trial.ratio - 1))
    origin = function.starts[index] + before * cycle.length
    return Step(
        origin + scale * cycle.offsets[step],
        origin + scale * cycle.offsets[step + 1],
        cycle.values[step],
        function.integral.values[index] + before * cycle.areas[-1] + scale * cycle.areas[step],
    )


def _pace(position: Moving, ratio: Number) -> Number:
    """1 + ratio + ... + ratio^(m-1), if m rounds of the cycle make one of the trial. Else 0."""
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
