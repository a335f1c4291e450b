"""Covering a stretch of time with finitely many windows, although its steps may be endless."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Final, TypeAlias

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.numbers import INFINITY, ONE, Extended, Number, size_in_bits
from exactflow._exact.rational import gcd, lcm, mpq
from exactflow._verification.moving import Trial, Undecided, rely_on
from exactflow._verification.reading import Budget, Track
from exactflow._verification.verdict import Rejected, Violation

WindowCheck: TypeAlias = Callable[[Number, Extended, Budget], list[Violation]]

_MOST_ROUNDS_JOINED: Final = 256


def cover(
    tracks: Sequence[Track], time: Extended, end: Extended, check: WindowCheck
) -> list[Violation]:
    """What `check`, which reads only `tracks`, finds in the first window where it finds anything.

    Where no cycle runs, one window does. Elsewhere a window is one round that is common to the
    running cycles, on moving numbers, and the rounds that it speaks for are skipped. Soundness
    does not rest on the choice of that round: a bad one only speaks for no round but itself.
    """
    cycles = [
        (track.function.starts[index] + track.delay, value)
        for track in tracks
        if track.function.accumulation_points
        for index, value in enumerate(track.function.values)
        if isinstance(value, Cycle)
    ]
    cycles.sort(key=lambda entry: entry[0])
    starts = [start for start, _ in cycles]
    budget = Budget(track.function for track in tracks)
    while time is not INFINITY and time < end:
        begun = bisect_right(starts, time)
        stop = min(starts[begun], end) if begun < len(starts) else end
        running = [(start, cycle) for start, cycle in cycles[:begun] if time - start < cycle.span]
        try:
            found, reached = _next_windows(running, time, stop, check, budget)
        except Undecided as reason:
            raise Rejected("not proven", time, str(reason)) from None
        if found:
            return found
        time = reached
    return []


def _next_windows(
    running: list[tuple[Number, Cycle]],
    time: Number,
    stop: Extended,
    check: WindowCheck,
    budget: Budget,
) -> tuple[list[Violation], Extended]:
    if running:
        length, ratio = _common_round(running, time)
        if time + length <= stop:
            trial = Trial(ratio)
            first, last = trial.window(time, length)
            rely_on(last <= stop)
            if found := check(first, last, budget):
                return found, time
            rounds = trial.covered()
            return [], rounds if rounds is INFINITY else time + length * rounds
    return check(time, stop, budget), stop


def _common_round(running: list[tuple[Number, Cycle]], time: Number) -> tuple[Number, Number]:
    """The length and ratio of a round from `time`. It stops short of every Zeno point."""
    centred = [(start + c.length / (1 - c.ratio), c.ratio) for start, c in running if c.ratio != 1]
    if shrinking := [(centre, ratio) for centre, ratio in centred if ratio < 1]:
        nearest = min(centre for centre, _ in shrinking)
        centred = [(centre, ratio) for centre, ratio in shrinking if centre == nearest]
    if not centred:
        return _common_period([cycle.length for _, cycle in running]), ONE
    centre, common = centred[0]
    for _, ratio in centred[1:]:
        common = _common_power(common, ratio)
    return (centre - time) * (1 - common), common


def _common_period(lengths: list[Number]) -> Number:
    period = mpq(lcm(*(n.numerator for n in lengths)), gcd(*(n.denominator for n in lengths)))
    return period if period <= _MOST_ROUNDS_JOINED * max(lengths) else max(lengths)


def _common_power(first: Number, second: Number) -> Number:
    """The nearest number that is a power of both, or `first` if there is none nearby."""
    one, other = first, second
    most_bits = 16 * max(size_in_bits(first), size_in_bits(second))
    while max(size_in_bits(one), size_in_bits(other)) <= most_bits:
        if one == other:
            return one
        if (one < other) == (first > 1):
            one = one * first
        else:
            other = other * second
    return first
