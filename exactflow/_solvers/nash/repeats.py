"""Noticing that a block of phases may recur, and closing the log with it once that is proved."""

from collections import deque
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import Final

from exactflow._exact.functions.rounds import rounds_total
from exactflow._exact.numbers import INFINITY, Number
from exactflow._model.claims import Repeat
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.log import Entry, Log
from exactflow._solvers.nash.recurrence import Block

_CANDIDATES: Final = 64
_LONGEST_PAUSE_IN_ROUNDS: Final = 16


class RepeatFinder:
    """Watches the phases since the last repeat. Seeing a block twice only prompts the proof."""

    def __init__(self, state: Extension, log: Log) -> None:
        self._state = state
        self._log = log
        self._kinds: dict[Hashable, list[int]] = {}
        self._kind_of: list[list[int]] = []
        self._lengths: list[Number] = []
        # Each length over the one before: telling two apart then needs no long multiplication.
        self._growths: list[Number] = []
        self._retries: dict[int, tuple[int, int]] = {}
        self.unproved: tuple[int, Number] | None = None

    def proved_block(self) -> tuple[Block, int, Repeat] | None:
        """Call as each phase ends. Gives the block, the count of phases to keep, and the repeat."""
        entry = self._log.entries[-1]
        occurrences = self._kinds.setdefault(_signature(entry), [])
        self._kind_of.append(occurrences)
        length = self._state.particle - entry.start
        self._growths.append(length / self._lengths[-1] if self._lengths else length)
        self._lengths.append(length)
        occurrences.append(len(self._lengths) - 1)
        self.unproved = None
        for count, ratio in self._candidates(occurrences):
            self.unproved = (count, ratio)
            due, pause = self._retries.get(count, (0, 0))
            if len(self._lengths) < due:
                continue
            phases = list(islice(self._log.backwards(), count))[::-1]
            block = Block(self._state, phases, self._lengths[-count:], ratio)
            if block.recurs():
                return block, *self._earliest_repeat(count, ratio)
            pause = min(pause + 1, _LONGEST_PAUSE_IN_ROUNDS)
            self._retries[count] = (len(self._lengths) + pause * count, pause)
        return None

    def _candidates(self, occurrences: list[int]) -> Iterator[tuple[int, Number]]:
        """Each count of phases, and ratio, with which the last two blocks look alike."""
        kinds, lengths, last = self._kind_of, self._lengths, occurrences[-1]
        entries, growths = self._log.entries, self._growths
        found: list[int] = []
        for earlier in occurrences[-2 : -2 - _CANDIDATES : -1]:
            count = last - earlier
            if 2 * count > len(lengths):
                break
            if count == 1 or any(count % shorter == 0 for shorter in found):
                continue
            if all(
                kinds[i] is kinds[i - count] and growths[i + 1] == growths[i + 1 - count]
                for i in range(last - 1, earlier, -1)
            ) and all(_make_same_changes(entries[i], entries[i - count]) for i in range(-count, 0)):
                found.append(count)
                yield count, lengths[last] / lengths[earlier]

    def _earliest_repeat(self, count: int, ratio: Number) -> tuple[int, Repeat]:
        lengths, phases = self._lengths, self._log.backwards()
        first = len(lengths) - count
        later = deque(islice(phases, count))
        for phase in phases:
            if lengths[first - 1] * ratio != lengths[first - 1 + count]:
                break
            if not phase.is_like(later.popleft()):
                break
            later.append(phase)
            first -= 1
        offset = self._log.first_after_repeat
        start = self._log.entries[offset + first].start
        length = sum(lengths[first + 1 : first + count], lengths[first])
        span = rounds_total(length, ratio)
        end = span if span is INFINITY else start + span
        return offset + first + count, Repeat(start, end, length, ratio)


def _signature(entry: Entry) -> Hashable:
    """Where the phase changes something. Hashing the numbers too would cost more than it saves."""
    if not entry.flow and not entry.slopes:
        return frozenset(entry.ended_by)
    return frozenset(entry.flow), frozenset(entry.slopes)


def _make_same_changes(one: Entry, other: Entry) -> bool:
    return one.flow == other.flow and one.slopes == other.slopes
