"""Noticing that a block of phases may recur, and finding its first round once that is proved."""

from collections import deque
from collections.abc import Hashable
from itertools import islice
from typing import Final, NamedTuple

from exactflow._exact.functions.rounds import rounds_total
from exactflow._exact.numbers import INFINITY, Number
from exactflow._model.claims import Repeat
from exactflow._solvers.lookalikes import Lookalike, Lookalikes
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.log import LoggedPhase, PhaseLog
from exactflow._solvers.nash.repeats.block import Block
from exactflow._solvers.nash.repeats.proof import recurs_for_ever

_LONGEST_PAUSE_IN_ROUNDS: Final = 16
# A round of more phases than this need not come twice before the phase limit.
_SHORT_ROUND: Final = 64


class ProvedRepeat(NamedTuple):
    """`block` is the last round computed. The first round ends after `phases_to_keep` phases."""

    repeat: Repeat
    block: Block
    phases_to_keep: int


class _Retry(NamedTuple):
    """A proof costs as much as a round, so one that failed waits for whole rounds."""

    due_at_phase: int = 0
    pause_in_rounds: int = 0


class RepeatFinder:
    """Watches the phases since the last repeat. Seeing a block twice only prompts the proof.

    `unproved` is a block that has just come twice, but was not proved to go on.
    """

    def __init__(self, state: Extension, log: PhaseLog) -> None:
        self.unproved: Lookalike | None = None
        self._state = state
        self._log = log
        self._lookalikes = Lookalikes()
        self._first_with_places: dict[Hashable, LoggedPhase] = {}
        self._retries: dict[int, _Retry] = {}

    def after_phase(self, is_last_allowed: bool) -> ProvedRepeat | None:
        """Call as each phase ends."""
        phase, lookalikes = self._log.phases[-1], self._lookalikes
        blocks = lookalikes.add_phase(self._kind(phase), self._state.particle - phase.start)
        self.unproved = blocks[-1] if blocks else None
        now = len(lookalikes.lengths)
        for block in blocks:
            count = block.phase_count
            retry = self._retries.get(count, _Retry())
            if now >= retry.due_at_phase:
                if proved := self._prove(count):
                    return proved
                pause = min(retry.pause_in_rounds + 1, _LONGEST_PAUSE_IN_ROUNDS)
                self._retries[count] = _Retry(now + pause * count, pause)
        if is_last_allowed and (count := lookalikes.likeliest_phase_count()) > _SHORT_ROUND:
            return self._prove(count)
        return None

    def _kind(self, phase: LoggedPhase) -> Hashable:
        """What the phase changes. Numbers are slow to hash, so they come in only where needed."""
        arcs, nodes = phase.flow.keys(), phase.slopes.keys()
        places: Hashable = (arcs, nodes) if arcs or nodes else frozenset(phase.ended_by)
        first = self._first_with_places.setdefault(places, phase)
        if first is phase or (first.flow == phase.flow and first.slopes == phase.slopes):
            return places
        tables = (phase.flow.before, phase.flow.after, phase.slopes.before, phase.slopes.after)
        return places, *(frozenset(table.items()) for table in tables)

    def _prove(self, count: int) -> ProvedRepeat | None:
        """Try the last `count` phases as a round."""
        lengths, ratio = self._lookalikes.lengths, self._lookalikes.ratio(count)
        phases = list(islice(self._log.backwards(), count))[::-1]
        block = Block(self._state, phases, lengths[-count:], ratio)
        if not recurs_for_ever(block):
            return None
        first = self._first_phase_of_rounds(count, ratio)
        first_in_log = self._log.first_after_repeat + first
        start = self._log.phases[first_in_log].start
        length = sum(lengths[first + 1 : first + count], lengths[first])
        span = rounds_total(length, ratio)
        end = span if span is INFINITY else start + span
        return ProvedRepeat(Repeat(start, end, length, ratio), block, first_in_log + count)

    def _first_phase_of_rounds(self, count: int, ratio: Number) -> int:
        """Go back for as long as each phase is like the one a round later."""
        lengths, phases = self._lookalikes.lengths, self._log.backwards()
        first = len(lengths) - count
        round_later = deque(islice(phases, count))
        for phase in phases:
            if lengths[first - 1] * ratio != lengths[first - 1 + count]:
                break
            if not phase.is_like(round_later.popleft()):
                break
            round_later.append(phase)
            first -= 1
        return first
