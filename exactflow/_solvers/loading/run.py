"""The loading loop: from event to event on the clock, touching only the nodes concerned."""

from collections.abc import Hashable, Iterable, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from exactflow._errors import InputError, LimitReached, quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.limits import INTERRUPTED, Deadline
from exactflow._exact.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Number,
    short_text,
    size_in_bits,
)
from exactflow._model.arc import Arc
from exactflow._model.assumptions import arc_that_can_block, find_cycle
from exactflow._model.fields import as_schedule
from exactflow._model.loading import Deadlock, LoadingOutcome, LoadingStatus
from exactflow._model.network import Network
from exactflow._solvers.loading.arcs import LoadedArc
from exactflow._solvers.loading.junctions import Junction
from exactflow._solvers.loading.knots import settle
from exactflow._solvers.loading.zeno import ZenoSearch, pass_rounds


class LoadingLimits(NamedTuple):
    horizon: Extended
    phases: int | None
    bits: int | None
    deadline: Deadline


class _ArcEvent(NamedTuple):
    time: Number
    arc_number: int


class Loading:
    """`turning_fractions` has those of each arc that flow can reach, and of no other."""

    def __init__(
        self,
        network: Network,
        turning_fractions: Mapping[str, StepFunction],
        last_particle: Extended,
        limits: LoadingLimits,
    ) -> None:
        self._limits = limits
        self._arcs = [
            LoadedArc(arc, turning_fractions[arc.id], arc.tail)
            for arc in network.arcs
            if arc.id in turning_fractions
        ]
        inflow = [
            (time, rate) for time, rate in as_schedule(network.inflow) if time < last_particle
        ]
        if last_particle is not INFINITY:
            inflow.append((last_particle, ZERO))
        if entry_arc := _entry_arc(network, inflow):
            self._arcs.append(entry_arc)
        self._forced_inflow = StepFunction([(ZERO, ZERO)] if entry_arc else inflow)
        self._junctions: dict[str, Junction] = {}
        self._source = self._junction(network.source)
        for arc in self._arcs:
            self._junction(arc.head).entering.append(arc)
            if arc.tail is not None:
                self._junction(arc.tail).leaving.append(arc)
        self._numbers = {arc: number for number, arc in enumerate(self._arcs)}
        self._events: list[_ArcEvent] = []
        self._blocking: dict[LoadedArc, None] = {}
        self._time, self._phase_count = ZERO, 0

    def _junction(self, name: str) -> Junction:
        if name not in self._junctions:
            self._junctions[name] = Junction(name, self._junctions)
        return self._junctions[name]

    def run(self) -> LoadingOutcome:
        try:
            return self._run()
        except LimitReached as limit:
            return self._outcome(self._time, "limit", str(limit))
        except KeyboardInterrupt:
            return self._outcome(self._time, "limit", INTERRUPTED)

    def _run(self) -> LoadingOutcome:
        concerned = self._arcs
        search = ZenoSearch(ZERO)
        while True:
            self._check_limits()
            changing = self._changing_junctions(concerned)
            if cycle := self._deadlocked_cycle(concerned):
                deadlock = Deadlock(self._time, tuple(arc.id for arc in cycle))
                reason = f"the arcs {', '.join(map(quote, deadlock.cycle))} are full, in a cycle"
                return self._outcome(self._time, "deadlock", reason, deadlock)
            rates = self._start_phase(changing)
            self._phase_count += 1
            end, concerned = self._next_event()
            if end is INFINITY:
                return self._outcome(INFINITY, "complete", "no rate changes any more")
            for rounds in search.add_phase(rates, end):
                if pass_rounds(self._arcs, self._forced_inflow, rounds):
                    end, concerned = rounds.zeno_point, self._arcs
                    search = ZenoSearch(end)
                    break
            if end >= self._limits.horizon:
                return self._outcome(self._limits.horizon, "horizon", "the horizon was reached")
            self._time = end

    def _check_limits(self) -> None:
        limits = self._limits
        limits.deadline.check()
        if limits.phases is not None and self._phase_count >= limits.phases:
            raise LimitReached(f"the limit of {limits.phases:,} phases was reached")
        if limits.bits is not None and size_in_bits(self._time) > limits.bits:
            raise LimitReached(f"the numbers grew past {limits.bits:,} bits")

    def _changing_junctions(self, concerned: Iterable[LoadedArc]) -> list[Junction]:
        """The junctions whose rates may change now, with their arcs moved on to now."""
        ends = [end for arc in concerned for end in (arc.tail, arc.head) if end is not None]
        forced_inflow = self._forced_inflow.piece_from(self._time).value
        if forced_inflow != self._source.forced_inflow:
            self._source.forced_inflow = forced_inflow
            ends.append(self._source.name)
        found = [self._junctions[name] for name in dict.fromkeys(ends)]
        seen = set(found)
        for junction in found:
            for arc in junction.entering + junction.leaving:
                arc.move_to(self._time)
            reached = [arc.head for arc in junction.leaving if arc.passes_on_at_once]
            reached += [arc.arc.tail for arc in junction.entering if arc.blocks_at_once]
            for name in reached:
                if (other := self._junctions[name]) not in seen:
                    seen.add(other)
                    found.append(other)
        return found

    def _deadlocked_cycle(self, concerned: Iterable[LoadedArc]) -> list[Arc]:
        """A cycle of full arcs with η = 0: the relaxed no deadlock condition fails (section 6)."""
        filled = [arc for arc in concerned if arc.blocks_at_once]
        if not filled:
            return []
        self._blocking.update(dict.fromkeys(filled))
        self._blocking = {a: None for a in self._blocking if not a.free_storage_at(self._time)}
        return find_cycle(arc.arc for arc in sorted(self._blocking, key=self._numbers.__getitem__))

    def _start_phase(self, changing: list[Junction]) -> Hashable:
        """Write the new rates. Returns them, so that phases can be compared."""
        settle(changing, self._limits.deadline)
        if not self._source.spillback_factor and self._source.forced_inflow:
            raise InputError(
                f"At time {short_text(self._time)} the arcs out of the source "
                f"{quote(self._source.name)} cannot take all that must enter. Add a new "
                "source, and from it an arc with unbounded storage on which flow can wait."
            )
        touched: dict[LoadedArc, None] = {}
        for junction in changing:
            for arc, rate in zip(junction.entering, junction.outflows, strict=True):
                arc.outflow.write(self._time, rate)
            for arc in junction.leaving:
                arc.inflow.write(self._time, arc.turning_fraction * junction.throughput)
            touched.update(dict.fromkeys(junction.entering + junction.leaving))
        for arc in touched:
            planned = arc.next_event
            arc.plan()
            if arc.next_event is not INFINITY and arc.next_event != planned:
                heappush(self._events, _ArcEvent(arc.next_event, self._numbers[arc]))
        return frozenset((node.name, node.throughput, node.spillback_factor) for node in changing)

    def _next_event(self) -> tuple[Extended, list[LoadedArc]]:
        """The end of the phase, and the arcs that have an event then."""
        time = self._forced_inflow.piece_from(self._time).end
        concerned: dict[LoadedArc, None] = {}
        while self._events and self._events[0].time <= time:
            event = heappop(self._events)
            arc = self._arcs[event.arc_number]
            if arc.next_event == event.time:
                time, concerned[arc] = event.time, None
        for arc in concerned:
            arc.next_event = INFINITY
        return time, list(concerned)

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


def _entry_arc(network: Network, inflow: list[tuple[Number, Number]]) -> LoadedArc | None:
    """The paper's arc e* in front of the source (section 3), if spillback can reach the source."""
    source, rate = network.source, network.inflow
    if isinstance(rate, tuple) or not rate or not arc_that_can_block(network.arcs, source, rate):
        return None
    arc = Arc(source, source, transit_time=0, outflow_capacity=rate)
    entry_arc = LoadedArc(arc, StepFunction([(ZERO, ONE)]), tail=None)
    for time, value in inflow:
        entry_arc.inflow.write(time, value)
    return entry_arc
