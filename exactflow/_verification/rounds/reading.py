"""Reading rates side by side, through a window of time whose ends may be affine numbers."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any, Final, NamedTuple, TypeAlias, TypeVar

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._verification.rounds.limits import StepBudget
from exactflow._verification.rounds.stored import rate_from, step_at, stored_steps

NO_FLOW: Final = StepFunction([(ZERO, ZERO)])

_TIME: Final = itemgetter(0)
_Value = TypeVar("_Value")
Steps: TypeAlias = tuple[Sequence[Number], Sequence[_Value]]
"""Starts and values inside a window. The first start is the window's."""


class TimeWindow:
    """The times from `start` to just before `end`. Steps of repeats are charged to `budget`.

    `walked` keeps the steps that were read, since several conditions look at the same rates.
    """

    __slots__ = ("budget", "end", "start", "walked")

    def __init__(self, start: Number, end: Extended, budget: StepBudget) -> None:
        self.start, self.end, self.budget = start, end, budget
        self.walked: dict[tuple[int, Number], tuple[StepFunction, Steps[Number]]] = {}


NO_REPEATS: Final = StepBudget(())
ALL_TIME: Final = TimeWindow(ZERO, INFINITY, NO_REPEATS)
"""The one window for rates that have no repeat and no horizon."""


class DelayedRate(NamedTuple):
    """θ ↦ f(θ − delay), which is 0 before the delay is over."""

    function: StepFunction
    delay: Number = ZERO

    def cumulative(self, time: Number) -> Number:
        """F(θ − delay)."""
        if self.delay:
            time = time - self.delay
        if time <= ZERO:
            return ZERO
        return step_at(self.function, time).area_at(time)

    def steps(self, window: TimeWindow) -> Steps[Number]:
        if not (window.start or window.end is not INFINITY or self.function.accumulation_points):
            return self.all_steps()
        # Hashing a long function is slow. It is kept with its steps, so its id stays its own.
        if (key := (id(self.function), self.delay)) not in window.walked:
            window.walked[key] = self.function, self._walk(window)
        return window.walked[key][1]

    def all_steps(self) -> Steps[Number]:
        """From time 0 on, for a rate without repeats."""
        function, delay = self
        starts, rates = stored_steps(function)
        if not delay:
            return starts, rates
        if rates[0]:
            return [ZERO, *[time + delay for time in starts]], [ZERO, *rates]
        return [ZERO, *[time + delay for time in starts[1:]]], rates

    def _walk(self, window: TimeWindow) -> Steps[Number]:
        function, delay = self
        starts, values = [], []
        time: Extended = window.start
        while time is not INFINITY and time < window.end:
            starts.append(time)
            own_time = time - delay if delay else time
            if delay and own_time < ZERO:
                values.append(ZERO)
                time = delay
                continue
            rate, until, is_repeated = rate_from(function, own_time)
            if is_repeated:
                window.budget.spend(time)
            values.append(rate)
            time = until + delay if delay and until is not INFINITY else until
        return starts, values


def steps_in(window: TimeWindow, function: StepFunction) -> Steps[Number]:
    return stored_steps(function) if window is ALL_TIME else DelayedRate(function).steps(window)


def merged(columns: Sequence[Steps[Any]]) -> Iterator[tuple[Number, list[Any]]]:
    """Each time at which a column changes, with the values of all. The list is reused."""
    row, changes = [], []
    for column, (starts, values) in enumerate(columns):
        row.append(values[0])
        for index in range(1, len(starts)):
            changes.append((starts[index], column, values[index]))
    changes.sort(key=_TIME)
    current = columns[0][0][0]
    for time, column, value in changes:
        if time is not current and time != current:
            yield current, row
            current = time
        row[column] = value
    yield current, row


def merged_groups(
    first: Sequence[Steps[Any]], second: Sequence[Steps[Any]]
) -> Iterator[tuple[Number, list[Any], list[Any]]]:
    """`merged` for two groups of columns, with the values of each group apart."""
    count = len(first)
    for time, row in merged([*first, *second]):
        yield time, row[:count], row[count:]
