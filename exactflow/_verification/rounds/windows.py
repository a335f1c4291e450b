"""Checking a stretch of time in finitely many windows, although its steps may be endless."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.numbers import INFINITY, ONE, Extended, Number
from exactflow._verification.rounds.limits import StepBudget, common_period, common_power
from exactflow._verification.rounds.reading import NO_REPEATS, DelayedRate, TimeWindow
from exactflow._verification.rounds.stored import RateRepeat, repeats_of
from exactflow._verification.rounds.trial import RoundTrial, Undecided
from exactflow._verification.verdict import Violation

WindowCheck: TypeAlias = Callable[[TimeWindow], list[Violation]]

_WINDOWS_TO_EXPLAIN: Final = 10


class WindowResult(NamedTuple):
    """What a window showed, and the time before which all is now known to be right."""

    violations: list[Violation]
    reached: Extended


def check_windows(
    rates: Sequence[DelayedRate], time: Extended, end: Extended, check: WindowCheck
) -> Iterator[WindowResult]:
    """Run `check` from `time` to `end`, until it finds something. Of repeats it reads only `rates`.

    Where no repeat runs, one window does. Elsewhere a window is one round that is common to the
    running repeats, on affine numbers, and the rounds that it speaks for are skipped. Soundness
    does not rest on the choice of that round: a bad one only speaks for no round but itself.
    A skip stops at `end` and at the start of the next repeat, where the round is chosen anew.
    """
    repeats = [
        RateRepeat(start + rate.delay, rounds)
        for rate in rates
        for start, rounds in repeats_of(rate.function)
    ]
    repeats.sort(key=lambda repeat: repeat.start)
    starts = [repeat.start for repeat in repeats]
    budget = StepBudget(rate.function for rate in rates) if repeats else NO_REPEATS
    running: list[RateRepeat] = []
    begun = 0
    while time is not INFINITY and time < end:
        earlier, begun = begun, bisect_right(starts, time)
        running += repeats[earlier:begun]
        running = [repeat for repeat in running if time - repeat.start < repeat.rounds.span]
        stop = min(starts[begun], end) if begun < len(starts) else end
        try:
            result = _check_next_window(running, TimeWindow(time, stop, budget), check)
        except Undecided as reason:
            result = WindowResult([Violation("not proven", None, None, time, str(reason))], time)
        yield result
        if result.violations:
            return
        time = result.reached


def first_violations(checks: Iterable[Iterator[WindowResult]]) -> list[Violation]:
    """What several checks find, in order of time. They take turns, a window each.

    One violation settles the answer. The other checks then get a few more windows in which to
    find an earlier one, so that one that is slow to decide cannot hold up a rejection.
    """
    found: list[Violation] = []
    waiting = [(check, result) for check in checks if (result := next(check, None))]
    turns_left = _WINDOWS_TO_EXPLAIN
    while waiting:
        found += [violation for _, result in waiting for violation in result.violations]
        earliest = min((violation.time for violation in found), default=INFINITY)
        turns_left -= bool(found)
        waiting = [
            (check, result)
            for check, last in waiting
            if turns_left and (not found or last.reached <= earliest)
            if (result := next(check, None))
        ]
    found.sort(key=lambda violation: violation.time)
    # What is left undecided after an earlier finding adds nothing to it.
    return found[:1] + [later for later in found[1:] if later.condition != "not proven"]


def _check_next_window(
    running: list[RateRepeat], rest: TimeWindow, check: WindowCheck
) -> WindowResult:
    """The check of the round at the start of `rest`, or of all of it if no round fits."""
    time, stop, budget = rest.start, rest.end, rest.budget
    if running:
        length, ratio = _common_round(running, time)
        if time + length <= stop:
            trial = RoundTrial(ratio)
            if found := check(TimeWindow(*trial.round_from(time, length), budget)):
                return WindowResult(found, time)
            reach = trial.reach(stop if stop is INFINITY else (stop - time) / length)
            return WindowResult([], reach if reach is INFINITY else time + length * reach)
    found = check(rest)
    return WindowResult(found, time if found else stop)


def _common_round(running: list[RateRepeat], time: Number) -> tuple[Number, Number]:
    """The length and ratio of a round from `time`. It stops short of every Zeno point."""
    centred = [
        (start + rounds.length / (1 - rounds.ratio), rounds.ratio)
        for start, rounds in running
        if rounds.ratio != 1
    ]
    if shrinking := [(centre, ratio) for centre, ratio in centred if ratio < 1]:
        nearest = min(centre for centre, _ in shrinking)
        centred = [(centre, ratio) for centre, ratio in shrinking if centre == nearest]
    if not centred:
        return common_period(running) or max(repeat.rounds.length for repeat in running), ONE
    centre, common = centred[0]
    for _, ratio in centred[1:]:
        common = common_power(common, ratio) or common
    return (centre - time) * (1 - common), common
