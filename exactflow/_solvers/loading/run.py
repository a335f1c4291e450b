"""The loading loop: from event to event on the clock, touching only the nodes concerned."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Generic, NamedTuple

from exactflow._errors import LimitReached, quote
from exactflow._exact.limits import INTERRUPTED, Deadline
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    short_text,
    size_in_bits,
)
from exactflow._model.arc import Arc
from exactflow._model.assumptions import find_cycle
from exactflow._model.loading import Deadlock, LoadingOutcome, LoadingStatus
from exactflow._progress import ProgressLine, report_progress
from exactflow._solvers.loading.junctions import Junction, SomeArc
from exactflow._solvers.loading.knots import settle


class LoadingLimits(NamedTuple):
    horizon: Extended
    phases: int | None
    bits: int | None
    deadline: Deadline


class Loading(ABC, Generic[SomeArc]):
    """The loop. A subclass gives it the arcs, and junctions that know where flow turns."""

    def __init__(self, arcs: list[SomeArc], limits: LoadingLimits) -> None:
        self._arcs, self._limits = arcs, limits
        self._junctions: dict[str, Junction[SomeArc]] = {}
        for arc in arcs:
            self._junction(arc.head).add_arc(arc, is_leaving=False)
            if arc.tail is not None:
                self._junction(arc.tail).add_arc(arc, is_leaving=True)
        self._numbers = {arc: number for number, arc in enumerate(arcs)}
        self._may_be_tied = any(arc.may_tie_its_ends for arc in arcs)
        # The time of each planned event, and the number of its arc.
        self._events: list[tuple[Number, int]] = []
        self._blocking: dict[SomeArc, None] = {}
        self._time, self._phase_count = ZERO, 0

    @abstractmethod
    def _new_junction(self, name: str) -> Junction[SomeArc]: ...

    @abstractmethod
    def _nodes_concerned(self, concerned: list[SomeArc]) -> list[str]:
        """Move the arcs that have an event on to now, and give the nodes that may notice it."""

    def _junction(self, name: str) -> Junction[SomeArc]:
        if name not in self._junctions:
            self._junctions[name] = self._new_junction(name)
        return self._junctions[name]

    def run(self) -> LoadingOutcome:
        try:
            with ProgressLine("Loading", keeps_result=True):
                return self._run()
        except LimitReached as limit:
            return self._outcome(self._time, "limit", self._explained(limit))
        except KeyboardInterrupt:
            return self._outcome(self._time, "limit", INTERRUPTED)

    def _explained(self, limit: LimitReached) -> str:
        return str(limit)

    def _run(self) -> LoadingOutcome:
        concerned, horizon = self._arcs, self._limits.horizon
        while True:
            self._check_limits()
            report_progress(self._how_far)
            changing = self._changing_junctions(concerned)
            if not self._may_be_tied:
                self._settle(changing)
            elif cycle := self._deadlocked_cycle(concerned) or self._settle_or_lock(changing):
                deadlock = Deadlock(self._time, tuple(arc.id for arc in cycle))
                reason = f"the arcs {', '.join(map(quote, deadlock.cycle))} are full, in a cycle"
                return self._outcome(self._time, "deadlock", reason, deadlock)
            self._start_phase(changing, concerned)
            self._phase_count += 1
            end, concerned = self._next_event()
            if end is INFINITY:
                return self._outcome(INFINITY, "complete", "no rate changes any more")
            if (zeno_point := self._pass_rounds(changing, end)) is not None:
                end, concerned = zeno_point, self._arcs
            if horizon is not INFINITY and end >= horizon:
                return self._outcome(horizon, "horizon", "the horizon was reached")
            self._time = end

    def _how_far(self) -> str:
        return f"phase {self._phase_count:,}, time {short_text(self._time)}"

    def _check_limits(self) -> None:
        limits = self._limits
        limits.deadline.check()
        if limits.phases is not None and self._phase_count >= limits.phases:
            raise LimitReached(f"the limit of {limits.phases:,} phases was reached")
        self._check_size(self._time)

    def _check_size(self, number: Number) -> None:
        if self._limits.bits is not None and size_in_bits(number) > self._limits.bits:
            raise LimitReached(f"the numbers grew past {self._limits.bits:,} bits")

    def _pass_rounds(self, changed: list[Junction[SomeArc]], end: Number) -> Number | None:
        """If the phases up to `end` provably recur, record all rounds and give their Zeno point."""
        return None

    def _changing_junctions(self, concerned: list[SomeArc]) -> list[Junction[SomeArc]]:
        """The junctions whose rates may change now, with their arcs' states up to date."""
        found = [self._junctions[name] for name in dict.fromkeys(self._nodes_concerned(concerned))]
        seen = set(found)
        for junction in found:
            if junction.is_free:
                continue
            for arc in junction.entering + (
                junction.leaving if junction.may_be_tied else junction.bounded
            ):
                arc.look_at(self._time)
            if not junction.may_be_tied:
                continue
            reached = [arc.head for arc in junction.leaving if arc.passes_on_at_once]
            reached += [arc.arc.tail for arc in junction.entering if arc.blocks_at_once]
            for name in reached:
                if (other := self._junctions[name]) not in seen:
                    seen.add(other)
                    found.append(other)
        return found

    def _deadlocked_cycle(self, concerned: Iterable[SomeArc]) -> list[Arc]:
        """A cycle of full arcs with η = 0 and a queue: the no deadlock condition (section 6)."""
        filled = [arc for arc in concerned if arc.may_tie_its_ends and arc.blocks_at_once]
        if not filled:
            return []
        self._blocking.update(dict.fromkeys(filled))
        self._blocking = {a: None for a in self._blocking if a.is_full_at(self._time)}
        return self._cycle_among(
            arc for arc in self._blocking if arc.queue.is_positive_at(self._time)
        )

    def _cycle_among(self, arcs: Iterable[SomeArc]) -> list[Arc]:
        return find_cycle(arc.arc for arc in sorted(arcs, key=self._numbers.__getitem__))

    def _settle_or_lock(self, changing: list[Junction[SomeArc]]) -> list[Arc]:
        """Find the rates from now on, or else a cycle that they would turn into a deadlock.

        With its storage exactly on the bound, an arc can be full without a queue, and a cycle of
        such arcs may flow on. They are presumed free until the rates show that they jam, just as
        if each had a little more storage.
        """
        tied = [junction for junction in changing if junction.may_be_tied]
        full = [arc for junction in tied for arc in junction.entering if arc.blocks_at_once]
        free = [arc for arc in full if not arc.has_queue]
        if not (free and self._cycle_among(full)):
            self._settle(changing)
            return []
        for arc in free:
            arc.is_presumed_free = True
        while not (cycle := self._cycle_among(arc for arc in full if arc.blocks_at_once)):
            self._settle(changing)
            jamming = [arc for arc in free if arc.is_presumed_free and self._jams(arc)]
            if not jamming:
                break
            for arc in jamming:
                arc.is_presumed_free = False
        for arc in free:
            arc.is_presumed_free = False
        return cycle

    def _jams(self, arc: SomeArc) -> bool:
        """Whether a queue starts on the arc while its load does not fall."""
        tail, head = self._junctions[arc.arc.tail], self._junctions[arc.head]
        outflow = head.outflows[arc]
        return outflow < arc.arriving and outflow <= tail.inflow_of(arc)

    def _settle(self, changing: list[Junction[SomeArc]]) -> None:
        settle(changing, self._limits.deadline)

    def _start_phase(self, changing: list[Junction[SomeArc]], concerned: list[SomeArc]) -> None:
        """Write the new rates, and plan anew for each arc that has an event or a new rate."""
        touched = dict.fromkeys(concerned)
        for junction in changing:
            for arc in junction.write(self._time):
                touched[arc] = None
        for arc in touched:
            planned = arc.next_event
            arc.plan()
            if arc.next_event is not INFINITY and arc.next_event is not planned:
                heappush(self._events, (arc.next_event, self._numbers[arc]))

    def _next_event(self) -> tuple[Extended, list[SomeArc]]:
        """The end of the phase, and the arcs that have an event then."""
        end, events = self._next_given_change(), self._events
        concerned = []
        while events and (end is INFINITY or events[0][0] <= end):
            time, number = heappop(events)
            arc = self._arcs[number]
            # A new plan leaves the arc's old event on the heap.
            if arc.next_event is time:
                end, arc.next_event = time, INFINITY
                concerned.append(arc)
        return end, concerned

    def _next_given_change(self) -> Extended:
        """The next change of the demand that is no event of an arc."""
        return INFINITY

    def _outcome(
        self,
        horizon: Extended,
        status: LoadingStatus,
        reason: str,
        deadlock: Deadlock | None = None,
    ) -> LoadingOutcome:
        arcs = [arc for arc in self._arcs if arc.tail is not None]
        inflow = {arc.arc.id: arc.inflow.finished(horizon) for arc in arcs}
        outflow = {arc.arc.id: arc.outflow.finished(horizon) for arc in arcs}
        return LoadingOutcome(inflow, outflow, horizon, status, reason, deadlock, self._phase_count)
