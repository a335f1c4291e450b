"""Noticing that a block of phases may recur, and closing the log with it once that is proved."""

from collections import deque
from collections.abc import Hashable
from itertools import islice
from typing import Final

from exactflow._exact.functions.rounds import rounds_total
from exactflow._exact.numbers import INFINITY, ONE, Number
from exactflow._model.claims import Repeat
from exactflow._solvers.lookalikes import Lookalikes
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.log import Entry, Log
from exactflow._solvers.nash.recurrence import Block

_LONGEST_PAUSE_IN_ROUNDS: Final = 16
_LONG_ROUND: Final = 64


class RepeatFinder:
    """Watches the phases since the last repeat. Seeing a block twice only prompts the proof."""

    def __init__(self, state: Extension, log: Log) -> None:
        self._state = state
        self._log = log
        self._lookalikes = Lookalikes()
        self._lengths = self._lookalikes.lengths
        self._first_with_signature: dict[Hashable, Entry] = {}
        self._retries: dict[int, tuple[int, int]] = {}
        self.unproved: tuple[int, Number] | None = None

    def proved_block(self) -> tuple[Block, int, Repeat] | None:
        """Call as each phase ends. Gives the block, the count of phases to keep, and the repeat."""
        entry = self._log.entries[-1]
        length = self._state.particle - entry.start
        self.unproved = None
        for count, ratio, _ in self._lookalikes.add_phase(self._kind(entry), length):
            self.unproved = (count, ratio)
            due, pause = self._retries.get(count, (0, 0))
            if len(self._lengths) < due:
                continue
            block = self._last_block(count, ratio)
            if block.recurs():
                return block, *self._earliest_repeat(count, ratio)
            pause = min(pause + 1, _LONGEST_PAUSE_IN_ROUNDS)
            self._retries[count] = (len(self._lengths) + pause * count, pause)
        return None

    def proved_long_block(self) -> tuple[Block, int, Repeat] | None:
        """Call at the phase limit, which a long round may fit into once but not twice."""
        count, ratio = self._lookalikes.begun_again() or (0, ONE)
        if count > _LONG_ROUND and (block := self._last_block(count, ratio)).recurs():
            return block, *self._earliest_repeat(count, ratio)
        return None

    def _last_block(self, count: int, ratio: Number) -> Block:
        phases = list(islice(self._log.backwards(), count))[::-1]
        return Block(self._state, phases, self._lengths[-count:], ratio)

    def _kind(self, entry: Entry) -> Hashable:
        """What the phase changes. Numbers are slow to hash, so they come in only where needed."""
        signature = _signature(entry)
        first = self._first_with_signature.setdefault(signature, entry)
        if first is entry or (first.flow, first.slopes) == (entry.flow, entry.slopes):
            return signature
        return signature, frozenset(entry.flow.items()), frozenset(entry.slopes.items())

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
    """Where the phase changes something."""
    if not entry.flow and not entry.slopes:
        return frozenset(entry.ended_by)
    return frozenset(entry.flow), frozenset(entry.slopes)
