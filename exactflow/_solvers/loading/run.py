"""The loading loop: from event to event on the clock, touching only the nodes concerned."""

from collections.abc import Hashable, Iterable, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from exactflow._errors import InputError, LimitReached, quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Number,
    short_text,
    size_in_bits,
)
from exactflow._limits import INTERRUPTED, Deadline
from exactflow._model.arc import Arc
from exactflow._model.assumptions import arc_that_can_block, find_cycle
from exactflow._model.fields import as_schedule
from exactflow._model.loading import Deadlock, LoadingOutcome, LoadingStatus
from exactflow._model.network import Network
from exactflow._solvers.loading import zeno
from exactflow._solvers.loading.junctions import Junction, settle
from exactflow._solvers.loading.roads import Road


class Limits(NamedTuple):
    horizon: Extended
    phases: int | None
    bits: int | None
    deadline: Deadline


class Loading:
    """`shares` has the turning fraction of each arc that flow can reach, and of no other."""

    def __init__(
        self,
        network: Network,
        shares: Mapping[str, StepFunction],
        last_particle: Extended,
        limits: Limits,
    ) -> None:
        self.limits = limits
        self.roads = [Road(a, shares[a.id], a.tail) for a in network.arcs if a.id in shares]
        steps = [step for step in as_schedule(network.inflow) if step[0] < last_particle]
        stop = [] if last_particle is INFINITY else [(last_particle, ZERO)]
        self.forced = StepFunction([*steps, *stop])
        source, rate = network.source, network.inflow
        if not isinstance(rate, tuple) and rate and arc_that_can_block(network.arcs, source, rate):
            arc = Arc(source, source, transit_time=0, outflow_capacity=rate)
            entry = Road(arc, StepFunction([(ZERO, ONE)]), None)
            for step in [*steps, *stop]:
                entry.inflow.write(*step)
            self.roads.append(entry)
            self.forced = StepFunction([(ZERO, ZERO)])
        self.junctions = {source: Junction(source)}
        for road in self.roads:
            self.junctions.setdefault(road.head, Junction(road.head)).entering.append(road)
            if road.tail is not None:
                self.junctions.setdefault(road.tail, Junction(road.tail)).leaving.append(road)
        self.source = self.junctions[source]
        self.numbers = {road: number for number, road in enumerate(self.roads)}
        self.events: list[tuple[Number, int]] = []
        self.blocking: dict[Road, None] = {}
        self.time, self.phase_count = ZERO, 0

    def run(self) -> LoadingOutcome:
        try:
            return self._run()
        except LimitReached as limit:
            return self._outcome(self.time, "limit", str(limit))
        except KeyboardInterrupt:
            return self._outcome(self.time, "limit", INTERRUPTED)

    def _run(self) -> LoadingOutcome:
        concerned: Iterable[Road] = self.roads
        search = zeno.ZenoSearch(ZERO)
        while True:
            self._check_limits()
            changing = self._look(concerned)
            if cycle := self._full_cycle(concerned):
                deadlock = Deadlock(self.time, tuple(arc.id for arc in cycle))
                reason = f"the arcs {', '.join(map(quote, deadlock.cycle))} are full, in a cycle"
                return self._outcome(self.time, "deadlock", reason, deadlock)
            rates = self._start_phase(changing)
            self.phase_count += 1
            following, concerned = self._next_event()
            if following is INFINITY:
                return self._outcome(INFINITY, "complete", "no rate changes any more")
            for rounds in search.add_phase(rates, following):
                is_steady = zeno.recurs(self.forced, rounds.times[0], rounds.end, rounds.ratio)
                if is_steady and zeno.pass_rounds(self.roads, rounds):
                    following, concerned = rounds.end, self.roads
                    search = zeno.ZenoSearch(following)
                    break
            if following >= self.limits.horizon:
                return self._outcome(self.limits.horizon, "horizon", "the horizon was reached")
            self.time = following

    def _check_limits(self) -> None:
        _, phases, bits, deadline = self.limits
        deadline.check()
        if phases is not None and self.phase_count >= phases:
            raise LimitReached(f"the limit of {phases:,} phases was reached")
        if bits is not None and size_in_bits(self.time) > bits:
            raise LimitReached(f"the numbers grew past {bits:,} bits")

    def _look(self, concerned: Iterable[Road]) -> list[Junction]:
        """The junctions whose rates may change now, with their roads moved on to now."""
        ends = [end for road in concerned for end in (road.tail, road.head) if end is not None]
        if self.forced.piece_from(self.time).value != self.source.forced:
            self.source.forced = self.forced.piece_from(self.time).value
            ends.append(self.source.name)
        found = [self.junctions[name] for name in dict.fromkeys(ends)]
        seen = set(found)
        for junction in found:
            for road in junction.entering + junction.leaving:
                road.look(self.time)
            reached = [road.head for road in junction.leaving if road.passes_on_at_once]
            reached += [road.arc.tail for road in junction.entering if road.blocks_at_once]
            for name in reached:
                if (other := self.junctions[name]) not in seen:
                    seen.add(other)
                    found.append(other)
        return found

    def _full_cycle(self, concerned: Iterable[Road]) -> list[Arc]:
        filled = [road for road in concerned if road.blocks_at_once]
        if not filled:
            return []
        self.blocking.update(dict.fromkeys(filled))
        # A full road that has had no look since stays full unless its room is growing.
        self.blocking = {
            road: None
            for road in self.blocking
            if road.is_full and (road.now == self.time or not road.room_slope)
        }
        return find_cycle(road.arc for road in sorted(self.blocking, key=self.numbers.__getitem__))

    def _start_phase(self, changing: list[Junction]) -> Hashable:
        """Write the new rates. Returns them, so that phases can be compared."""
        for junction in changing:
            junction.pose(self.junctions)
        settle(changing, self.limits.deadline)
        if not self.source.factor and self.source.forced:
            raise InputError(
                f"At time {short_text(self.time)} the arcs out of the source "
                f"{quote(self.source.name)} cannot take all that must enter. Add a new "
                "source, and from it an arc with unbounded storage on which flow can wait."
            )
        touched: dict[Road, None] = {}
        for junction in changing:
            for road, rate in zip(junction.entering, junction.outflows(), strict=True):
                road.outflow.write(self.time, rate)
            for road in junction.leaving:
                road.inflow.write(self.time, road.share * junction.throughput)
            touched.update(dict.fromkeys(junction.entering + junction.leaving))
        for road in touched:
            before = road.due
            road.plan()
            if road.due is not INFINITY and road.due != before:
                heappush(self.events, (road.due, self.numbers[road]))
        return frozenset((node.name, node.throughput, node.factor) for node in changing)

    def _next_event(self) -> tuple[Extended, list[Road]]:
        time = self.forced.piece_from(self.time).end
        concerned: dict[Road, None] = {}
        while self.events and self.events[0][0] <= time:
            due, number = heappop(self.events)
            if (road := self.roads[number]).due == due:
                time, concerned[road] = due, None
        for road in concerned:
            road.due = INFINITY
        return time, list(concerned)

    def _outcome(
        self,
        horizon: Extended,
        status: LoadingStatus,
        reason: str,
        deadlock: Deadlock | None = None,
    ) -> LoadingOutcome:
        roads = [road for road in self.roads if road.tail is not None]
        inflow = {road.arc.id: road.inflow.finished(horizon) for road in roads}
        outflow = {road.arc.id: road.outflow.finished(horizon) for road in roads}
        return LoadingOutcome(inflow, outflow, horizon, status, reason, deadlock, self.phase_count)
