"""What the conditions look at, an arc's entrance and its exit, as steps through a window."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._verification.definitions.amounts import Amount, AmountState, follow, while_positive
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.conditions import EntranceState, ExitState
from exactflow._verification.rounds.reading import (
    ALL_TIME,
    DelayedRate,
    Steps,
    TimeWindow,
    merged,
    merged_groups,
    steps_in,
)
from exactflow._verification.rounds.windows import WindowResult, check_windows
from exactflow._verification.verdict import Violation


class ArcStates(NamedTuple):
    """The exits of some arcs and the entrances of others, each as steps through `window`."""

    window: TimeWindow
    exits: list[Steps[ExitState]]
    entrances: list[Steps[EntranceState]]


StatesCheck: TypeAlias = Callable[[ArcStates], list[Violation]]


def check_states(
    exits_of: Sequence[UsedArc],
    entrances_of: Sequence[UsedArc],
    horizon: Extended,
    check: StatesCheck,
    also: Sequence[StepFunction] = (),
) -> Iterator[WindowResult]:
    """Run `check` on windows that cover the time before the horizon, until it finds something.

    `also` lists the further rates that it reads.
    """
    further = [DelayedRate(function) for function in also if function.accumulation_points]
    amounts = [*(used.queue for used in exits_of), *(used.free_storage for used in entrances_of)]
    if not any(used.has_repeats for used in (*exits_of, *entrances_of)):
        reader = _StateReader(exits_of, entrances_of, amounts, check)
        yield from check_windows(further, ZERO, horizon, reader.check_window)
        return
    stretches = [[] if amount is None else amount.surely_positive() for amount in amounts]
    marks = [time for some in stretches for stretch in some for time in stretch if time < horizon]
    for start, end in pairwise(sorted([ZERO, *marks, horizon])):
        if start is not INFINITY and start < end:
            followed = [
                None if any(first <= start < last for first, last in some) else amount
                for amount, some in zip(amounts, stretches, strict=True)
            ]
            reader = _StateReader(exits_of, entrances_of, followed, check)
            for result in check_windows(reader.rates() + further, start, end, reader.check_window):
                yield result
                if result.violations:
                    return


def states_for_all_time(exits_of: Sequence[UsedArc], entrances_of: Sequence[UsedArc]) -> ArcStates:
    """Of arcs without repeats, which need no windows."""
    exits = [_exit(used, used.queue, ALL_TIME) for used in exits_of]
    entrances = [_entrance(used, used.free_storage, ALL_TIME) for used in entrances_of]
    return ArcStates(ALL_TIME, exits, entrances)


class _StateReader:
    """`followed` has each arc's queue or free storage, or None if that is surely positive."""

    def __init__(
        self,
        exits_of: Sequence[UsedArc],
        entrances_of: Sequence[UsedArc],
        followed: list[Amount | None],
        check: StatesCheck,
    ) -> None:
        self.queues = list(zip(exits_of, followed, strict=False))
        self.free_storages = list(zip(entrances_of, followed[len(exits_of) :], strict=True))
        self.check = check

    def rates(self) -> list[DelayedRate]:
        return [
            *[DelayedRate(used.outflow) for used, _ in self.queues],
            *[DelayedRate(used.inflow) for used, _ in self.free_storages],
            *[amount.gain for _, amount in self.queues + self.free_storages if amount is not None],
        ]

    def check_window(self, window: TimeWindow) -> list[Violation]:
        exits = [_exit(used, queue, window) for used, queue in self.queues]
        entrances = [_entrance(used, free, window) for used, free in self.free_storages]
        return self.check(ArcStates(window, exits, entrances))


def _exit(used: UsedArc, queue: Amount | None, window: TimeWindow) -> Steps[ExitState]:
    arc, capacity = used.arc, used.arc.outflow_capacity
    if used.is_never_queued and not isinstance(capacity, tuple):
        times, rates = steps_in(window, used.outflow)
        return times, [ExitState(arc, rate, capacity, False, rate) for rate in rates]
    starts, states, capacities = _states(queue, used.outflow, capacity, window)
    return starts, [
        ExitState(arc, outflow, capacity, has_queue, arriving)
        for (has_queue, arriving, outflow), capacity in zip(states, capacities, strict=True)
    ]


def _entrance(
    used: UsedArc, free_storage: Amount | None, window: TimeWindow
) -> Steps[EntranceState]:
    arc = used.arc
    starts, states, capacities = _states(free_storage, used.inflow, arc.inflow_capacity, window)
    return starts, [
        EntranceState(arc, inflow, capacity, not is_free, gap_flow)
        for (is_free, gap_flow, inflow), capacity in zip(states, capacities, strict=True)
    ]


def _states(
    amount: Amount | None, loss: StepFunction, capacity: Any, window: TimeWindow
) -> tuple[Sequence[Number], Sequence[AmountState], Sequence[Any]]:
    """The times at which the amount's state or the capacity changes, and both from each on."""
    if amount is None:
        starts, states = while_positive(steps_in(window, loss))
    else:
        starts, states = amount.states(window)
    if not isinstance(capacity, tuple):
        return starts, states, [capacity] * len(starts)
    schedule = DelayedRate(StepFunction(capacity)).steps(window)
    rows = [(time, *row) for time, row in merged(((starts, states), schedule))]
    times, joined_states, capacities = zip(*rows, strict=True)
    return times, joined_states, capacities


def entry_exit(
    waiting: Number,
    supply: Steps[Number],
    outflows: Sequence[Steps[Number]],
    inflows: Sequence[Steps[Number]],
    capacity: Number,
    end: Extended,
) -> Steps[ExitState]:
    """The entry arc, with the queue `waiting` at first. It lets out what conservation calls for."""
    starts, rates = [], []
    nothing = supply[0][:1], [ZERO]
    for time, arriving, leaving in merged_groups(outflows, [nothing, *inflows]):
        starts.append(time)
        rates.append(sum(leaving, ZERO) - sum(arriving, ZERO))
    times, states = follow(waiting, supply, (starts, rates), end)
    return times, [
        ExitState(None, outflow, capacity, has_queue, arriving)
        for has_queue, arriving, outflow in states
    ]
