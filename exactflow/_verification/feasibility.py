"""Feasibility of a flow over time, by the definitions in the paper's sections 3 and 6.

All conditions but one speak of a single node at a single time. On a piece where all rates are
constant and no queue or room passes through 0, they come down to these:

- An arc is throttled if it has a queue and its outflow is below its capacity. Without a queue its
  outflow equals what arrives, so it is not.
- An arc is at its inflow bound if its inflow equals its capacity, or if it stays full, for then
  its inflow equals its gap rate.
- A queue that falls below 0 breaks fair allocation, and room that does breaks the inflow condition.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TypeAlias

from exactflow._errors import quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.assumptions import find_cycle
from exactflow._model.fields import as_schedule
from exactflow._model.network import Network
from exactflow._verification.cover import cover
from exactflow._verification.levels import Course, Level, follow
from exactflow._verification.moving import present
from exactflow._verification.reading import NO_FLOW, Budget, Steps, Track, merged
from exactflow._verification.roads import Road, entry_capacity
from exactflow._verification.verdict import Condition, Rejected, Violation, contrast

_LevelCheck: TypeAlias = Callable[[list[Level], Number, Extended, Budget], list[Violation]]


def feasibility_violations(
    network: Network, roads: dict[str, Road], horizon: Extended, last_particle: Extended
) -> list[Violation]:
    """The first violations at each node, in order of time."""
    supply = [step for step in as_schedule(network.inflow) if step[0] < last_particle]
    if last_particle is not INFINITY:
        supply.append((last_particle, ZERO))
    source = _Junction(network.source)
    source.supply, source.entry_capacity = Track(StepFunction(supply)), entry_capacity(network)
    junctions = {network.source: source}
    for road in roads.values():
        for node in road.arc.tail, road.arc.head:
            if node not in junctions:
                junctions[node] = _Junction(node, is_sink=node == network.sink)
        junctions[road.arc.tail].leaving.append(road)
        junctions[road.arc.head].entering.append(road)
    found: list[Violation] = []
    try:
        for junction in junctions.values():
            found += junction.violations(horizon)
        ever_full = [
            road for junction in junctions.values() for road in junction.ever_full.values()
        ]
        found += _deadlock(ever_full, horizon)
    except Rejected as rejection:
        found.append(rejection.violation)
    return sorted(found, key=lambda violation: violation.time)


def _cover_levels(
    tracks: list[Track], levels: list[Level], horizon: Extended, check: _LevelCheck
) -> list[Violation]:
    """Cover the time up to the horizon, without reading a level where it is clear of 0."""
    marks = [ZERO, horizon]
    marks += [t for level in levels for stretch in level.clear for t in stretch if t < horizon]
    for start, end in pairwise(sorted(marks)):
        if start is not INFINITY and start < end:
            unclear = [level for level in levels if not level.is_clear(start)]
            read = tracks + [track for level in unclear for track in (level.gain, level.loss)]
            if found := cover(read, start, end, partial(check, unclear)):
                return found
    return []


def _course(
    level: Level | None, unclear: list[Level], start: Number, end: Extended, budget: Budget
) -> Course:
    if level is not None and level in unclear:
        return level.course(start, end, budget)
    return Course(([start], [True]), INFINITY)


class _Junction:
    """A node with the arcs that carry flow into it and out of it."""

    def __init__(self, node: str, is_sink: bool = False) -> None:
        self.node, self.is_sink = node, is_sink
        self.entering: list[Road] = []
        self.leaving: list[Road] = []
        self.supply = Track(NO_FLOW)
        self.entry_capacity: Number | None = None
        self.ever_full: dict[str, Road] = {}

    def violations(self, horizon: Extended) -> list[Violation]:
        tracks = [road.outflow for road in self.entering] + [road.inflow for road in self.leaving]
        levels = [road.queue for road in self.entering]
        levels += [road.room for road in self.leaving if road.room is not None]
        try:
            return _cover_levels(tracks, levels, horizon, self._check)
        except Rejected as rejection:
            rejection.violation = replace(rejection.violation, node=self.node)
            raise

    def _violation(
        self, condition: Condition, time: Number, message: str, arc: str | None = None
    ) -> Violation:
        return Violation(condition, arc, self.node, present(time), message)

    def _check(
        self, unclear: list[Level], start: Number, end: Extended, budget: Budget
    ) -> list[Violation]:
        window = start, end, budget

        def read(road: Road, rate: Track, capacity: Track, level: Level | None) -> _Side:
            course = _course(level, unclear, *window)
            return _Side(road.arc.id, rate.steps(*window), capacity.steps(*window), course)

        exits = [read(r, r.outflow, r.outflow_capacity, r.queue) for r in self.entering]
        entrances = [read(r, r.inflow, r.inflow_capacity, r.room) for r in self.leaving]
        for road, side in zip(self.leaving, entrances, strict=True):
            if not all(side.level.is_positive[1]):
                self.ever_full[road.arc.id] = road
        supply = self.supply.steps(*window)
        if self.entry_capacity is None:
            found = list(self._conservation(exits, entrances, supply))
        else:
            entry = self._entry_arc(exits, entrances, supply, end)
            found = list(self._entry_violations(entry))
            exits.append(entry)
        for side in exits:
            if side.arc is not None:
                too_early = "Flow leaves the arc that has not reached its head."
                found += self._side_violations(side, "fair allocation", "outflow", too_early)
        for side in entrances:
            overfull = "The arc is full, and its inflow is above the rate at which room opens."
            found += self._side_violations(side, "inflow condition", "inflow", overfull)
        found += self._allocation(exits, entrances)
        return found

    def _conservation(
        self, exits: list["_Side"], entrances: list["_Side"], supply: Steps
    ) -> Iterator[Violation]:
        incoming = [side.rate for side in exits] + ([supply] if any(supply[1]) else [])
        outgoing = [side.rate for side in entrances]
        if incoming == outgoing or (self.is_sink and not outgoing):
            return
        count = len(incoming)
        for time, row in merged(incoming + outgoing):
            arriving, departing = sum(row[:count], ZERO), sum(row[count:], ZERO)
            if arriving != departing and not (self.is_sink and arriving > departing):
                message = "Flow arrives at rate {} and leaves at rate {}."
                yield self._violation(
                    "flow conservation", time, message.format(*contrast(arriving, departing))
                )
                return

    def _entry_arc(
        self, exits: list["_Side"], entrances: list["_Side"], supply: Steps, end: Extended
    ) -> "_Side":
        """The implicit arc in front of the source. It lets in what conservation calls for."""
        start, count = supply[0][0], len(entrances)
        starts, rates = [], []
        for time, row in merged([side.rate for side in entrances + exits] or [([start], [ZERO])]):
            starts.append(time)
            rates.append(sum(row[:count], ZERO) - sum(row[count:], ZERO))
        waiting = self.supply.area(start)
        waiting += sum((road.outflow.area(start) for road in self.entering), ZERO)
        waiting -= sum((road.inflow.area(start) for road in self.leaving), ZERO)
        course = follow(waiting, supply, (starts, rates), end)
        return _Side(None, (starts, rates), ([start], [self.entry_capacity]), course)

    def _entry_violations(self, entry: "_Side") -> Iterator[Violation]:
        for time, (rate, capacity) in merged((entry.rate, entry.capacity)):
            if not 0 <= rate <= capacity and time <= entry.level.fails:
                message = "Flow enters the network at rate {}, and the inflow rate is {}."
                yield self._violation(
                    "flow conservation", time, message.format(*contrast(rate, capacity))
                )
                return
        if entry.level.fails is not INFINITY:
            message = "More flow has entered the network than has come to the source."
            yield self._violation("flow conservation", entry.level.fails, message)

    def _side_violations(
        self, side: "_Side", condition: Condition, name: str, below_zero: str
    ) -> Iterator[Violation]:
        if max(side.rate[1]) > min(side.capacity[1]):
            for time, (rate, capacity) in merged((side.rate, side.capacity)):
                if rate > capacity and time <= side.level.fails:
                    message = "The {} rate {} is above the capacity {}."
                    message = message.format(name, *contrast(rate, capacity))
                    yield self._violation(condition, time, message, side.arc)
                    return
        if side.level.fails is not INFINITY:
            yield self._violation(condition, side.level.fails, below_zero, side.arc)

    def _allocation(self, exits: list["_Side"], entrances: list["_Side"]) -> Iterator[Violation]:
        """Fair allocation and no slack, which ask nothing more while no arc is throttled."""
        if not any(side.is_ever_held() for side in exits):
            return
        sides = exits + entrances
        until = min(side.level.fails for side in sides)
        # A row holds three entries for each side: rate, capacity, and whether its level is above 0.
        at_exits = range(0, 3 * len(exits), 3)
        at_entrances = range(3 * len(exits), 3 * len(sides), 3)
        for time, row in merged([column for side in sides for column in side.columns]):
            held = next((i for i in at_exits if row[i + 2] and row[i] < row[i + 1]), None)
            if held is None:
                continue
            if time >= until:
                return
            factor, arc = row[held] / row[held + 1], exits[held // 3].arc
            found = []
            if factor <= 0:
                message = f"{_subject(arc)} has a queue and lets nothing out."
                found.append(self._violation("fair allocation", time, message, arc))
            for i in at_exits:
                if i != held and (row[i] or row[i + 2]) and not found:
                    share = row[i] / row[i + 1]
                    if share != factor and (row[i + 2] or share > factor):
                        found.append(self._unfair(time, arc, factor, exits[i // 3].arc, share))
            if all(row[i + 2] and row[i] < row[i + 1] for i in at_entrances):
                message = (
                    f"{_subject(arc)} is throttled to {short_text(factor)} of its capacity, but no "
                    "arc out of the node is at its inflow bound."
                )
                found.append(self._violation("no slack", time, message, arc))
            if found:
                yield from found
                return

    def _unfair(
        self, time: Number, arc: str | None, factor: Number, other: str | None, share: Number
    ) -> Violation:
        name = "the entry to the network" if other is None else f"arc {quote(other)}"
        held, granted = contrast(factor, min(share, ONE))
        message = (
            f"{_subject(arc)} is throttled to {held} of its capacity, but {name} gets {granted}."
        )
        return self._violation("fair allocation", time, message, arc)


def _subject(arc: str | None) -> str:
    return "The entry to the network" if arc is None else "The arc"


class _Side:
    """One end of an arc during a window. The level is its queue, or at the tail its room."""

    def __init__(self, arc: str | None, rate: Steps, capacity: Steps, level: Course) -> None:
        self.arc, self.rate, self.capacity, self.level = arc, rate, capacity, level
        self.columns = rate, capacity, level.is_positive

    def is_ever_held(self) -> bool:
        return any(self.level.is_positive[1]) and any(
            has_queue and rate < capacity for _, (rate, capacity, has_queue) in merged(self.columns)
        )


def _deadlock(ever_full: Iterable[Road], horizon: Extended) -> list[Violation]:
    """The relaxed no deadlock condition: the full arcs with gap time 0 never hold a cycle."""
    suspects = _between_cycles([road for road in ever_full if not road.arc.gap_time])

    def check(
        unclear: list[Level], start: Number, end: Extended, budget: Budget
    ) -> list[Violation]:
        courses = [_course(road.room, unclear, start, end, budget) for road in suspects]
        until = min(course.fails for course in courses)
        for time, row in merged([course.is_positive for course in courses]):
            full = [road.arc for road, has_room in zip(suspects, row, strict=True) if not has_room]
            if time < until and (cycle := find_cycle(full)):
                message = f"The full arcs {', '.join(quote(arc.id) for arc in cycle)} form a cycle."
                return [
                    Violation("no deadlock", cycle[0].id, cycle[0].tail, present(time), message)
                ]
        return []

    rooms = [road.room for road in suspects if road.room is not None]
    return _cover_levels([], rooms, horizon, check) if rooms else []


def _between_cycles(roads: list[Road]) -> list[Road]:
    """What is left when arcs that no other arc precedes, or follows, are dropped repeatedly."""
    while True:
        tails, heads = {road.arc.tail for road in roads}, {road.arc.head for road in roads}
        kept = [road for road in roads if road.arc.tail in heads and road.arc.head in tails]
        if len(kept) == len(roads):
            return kept
        roads = kept
