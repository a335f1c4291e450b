"""One alpha-extension after another (the paper's section on computation).

`begin` finds the thin flow of the current particle, `next_events` the largest feasible alpha,
and `advance` moves on to the particle at which the events happen.
"""

from collections.abc import Callable, Mapping
from typing import Protocol

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.claims import EventKind
from exactflow._model.fields import rate_at
from exactflow._solvers.nash.core import Core, Posed
from exactflow._solvers.nash.labels import Labels
from exactflow._solvers.nash.roads import Roads
from exactflow._solvers.nash.storage import Storage
from exactflow._thin.graph import ThinSolution

NumberedEvent = tuple[EventKind, int | None]


class Method(Protocol):
    """A way to choose the thin flow."""

    asked_at_every_event: bool

    def __call__(self, posed: Posed, state: "Extension") -> ThinSolution: ...


class Extension:
    """The restricted Nash flow up to `particle`, and the thin flow that extends it.

    `flow` holds the positive x' by arc, and `factors` the spillback factors below 1 by node.
    `gap_rates` holds those of the arcs that are full for `particle`.
    """

    def __init__(self, roads: Roads, method: Method) -> None:
        self.roads = roads
        self.particle = ZERO
        self.labels = Labels(roads)
        self.core = Core(roads, self.labels)
        self.storages: dict[int, Storage] = {}
        self.flow: dict[int, Number] = {}
        self.factors: dict[int, Number] = {}
        self.gap_rates: dict[int, Number] = {}
        self._method = method
        self._problem_changed = True
        self._maybe_full: set[int] = set()
        self._filling: list[int] = []
        self._core_events: tuple[Extended, list[NumberedEvent]] = (INFINITY, [])

    def begin(self) -> None:
        if self._problem_changed or self._method.asked_at_every_event:
            self._find_full_arcs()
            inflow = rate_at(self.roads.network.inflow, self.particle)[0]
            posed = self.core.pose(self.particle, inflow, self.gap_rates)
            solution = self._method(posed, self)
            self._adopt(posed, solution)
            self.core.reclassify(posed, solution.label_slope)
            self._core_events = self._find_core_events()
            self._problem_changed = False
        self.labels.settle_followers(self.particle)

    def _find_full_arcs(self) -> None:
        self.gap_rates = {}
        for arc in self._maybe_full:
            label = self.labels.at(self.roads.tails[arc], self.particle)
            rate = self.storages[arc].gap_rate_if_full(self.particle, label)
            if rate is not None:
                self.gap_rates[arc] = rate
        self._maybe_full = set(self.gap_rates)

    def _adopt(self, posed: Posed, solution: ThinSolution) -> None:
        labels, particle = self.labels, self.particle
        turned = set()
        for node, slope in zip(posed.nodes, solution.label_slope, strict=True):
            if slope != (before := labels.slope[node]):
                turned.add(node)
                labels.set_line(node, slope, labels.intercept[node] + (before - slope) * particle)
        self.factors = {
            n: c for n, c in zip(posed.nodes, solution.spillback_factor, strict=True) if c != ONE
        }
        old_flow = self.flow
        self.flow = {arc: x for arc, x in zip(posed.arcs, solution.flow, strict=True) if x}
        arcs, heads = self.roads.arcs, self.roads.heads
        self._filling = [arc for arc in self.flow if arcs[arc].storage is not INFINITY]
        stopped = [arc for arc in old_flow if arc in self.storages and arc not in self.flow]
        for arc in self._filling + stopped:
            flow = self.flow.get(arc, ZERO)
            has_changed = flow != old_flow.get(arc, ZERO)
            if has_changed or heads[arc] in turned:
                self._account_for(arc, flow, has_changed)

    def _account_for(self, arc: int, flow: Number, has_changed: bool) -> None:
        if arc not in self.storages:
            data = self.roads.arcs[arc]
            assert data.storage is not INFINITY
            self.storages[arc] = Storage(data.storage, data.gap_time)
        storage, head = self.storages[arc], self.roads.heads[arc]
        if has_changed:
            storage.change_flow(self.particle, flow)
        rate = flow / self.labels.slope[head] if flow else ZERO
        if not storage.is_writing(rate):
            exit_time = self.labels.at(head, self.particle)
            storage.record(exit_time, storage.entered(self.particle), rate)

    def _find_core_events(self) -> tuple[Extended, list[NumberedEvent]]:
        roads, slope, intercept = self.roads, self.labels.slope, self.labels.intercept
        found: list[tuple[Extended, NumberedEvent]] = [
            (rate_at(roads.network.inflow, self.particle)[1], ("inflow changes", None))
        ]
        for arc in self.core.resetting:
            tail, head = roads.tails[arc], roads.heads[arc]
            if slope[head] < slope[tail]:
                wait = intercept[head] - intercept[tail] - roads.transit_times[arc]
                found.append((wait / (slope[tail] - slope[head]), ("queue empties", arc)))
        for arc in roads.scheduled & self.labels.active:
            data = roads.arcs[arc]
            for node, capacity in (
                (roads.tails[arc], data.inflow_capacity),
                (roads.heads[arc], data.outflow_capacity),
            ):
                change = rate_at(capacity, self.labels.at(node, self.particle))[1]
                if change is not INFINITY and slope[node]:
                    particle = (change - intercept[node]) / slope[node]
                    found.append((particle, ("capacity changes", arc)))
        soonest = min(particle for particle, _ in found)
        return soonest, [event for particle, event in found if particle == soonest]

    def next_events(self) -> tuple[Extended, list[NumberedEvent]]:
        """The particle at which the thin flow stops being valid, and the events there."""
        labels = self.labels
        core_end, closing = self._core_events[0], labels.next_closing()
        end = min(core_end, closing)
        events: list[NumberedEvent] = []
        for arc in self._filling:
            storage = self.storages[arc]
            if storage.may_fill_by(end):
                tail = self.roads.tails[arc]
                label = labels.at(tail, self.particle)
                event = storage.next_event(self.particle, label, labels.slope[tail], end)
                if event is not None and event[0] <= end:
                    if event[0] < end:
                        end, events = event[0], []
                    events.append((event[1], arc))
        if end is INFINITY:
            return end, []
        if core_end == end:
            events += self._core_events[1]
        if closing == end:
            events += [("arc turns active", arc) for arc in labels.closing_arcs()]
        return end, events

    def advance(self, particle: Number, events: list[NumberedEvent]) -> None:
        self.particle = particle
        turning_active = []
        for kind, arc in events:
            if kind == "arc turns active" and arc is not None:
                turning_active.append(arc)
                continue
            self._problem_changed = True
            if kind == "queue empties":
                self.core.resetting.discard(arc)
            elif kind == "arc fills" and arc is not None:
                self._maybe_full.add(arc)
        if self.core.admit(turning_active, particle):
            self._problem_changed = True

    def jump(
        self, particle: Number, label: Callable[[int], Number], entered: Mapping[int, Number]
    ) -> None:
        """Go to a Zeno point, given the labels there and the flow that entered each storage."""
        labels = self.labels
        for node, value in [(node, label(node)) for node in labels.slope]:
            labels.set_line(node, labels.slope[node], value - labels.slope[node] * particle)
        for arc, storage in self.storages.items():
            storage.restart_from(entered[arc])
        self.particle, self.flow = particle, {}
        self.core.resetting = {arc for arc in labels.active if labels.wait(arc, particle)}
        self.core.admit(labels.watched_arcs(), particle)
        self._maybe_full = set(self.storages)
        self._problem_changed = True
