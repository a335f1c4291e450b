"""One α-extension after another (section 5, "α-Extensions").

`begin` finds the thin flow of the current particle φ, `step_end` finds φ + α for the greatest
feasible α, and `advance` moves on to that particle.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Protocol

from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._exact.unreduced import quick_to_add
from exactflow._solvers.nash.core import ActiveCore, Posed
from exactflow._solvers.nash.labels import LinearLabels
from exactflow._solvers.nash.numbered import NumberedNetwork
from exactflow._solvers.nash.step_size import NumberedEvent, StepEnd, StepSize
from exactflow._solvers.nash.storage import ArcStorage
from exactflow._thin.graph import ThinSolution


class Method(Protocol):
    """A way to choose the thin flow."""

    asked_at_every_event: bool

    def __call__(self, posed: Posed, state: "Extension") -> ThinSolution: ...


class Extension:
    """The restricted Nash flow up to `particle`, and the thin flow that extends it.

    `flow` holds the positive x′ by arc, and `spillback_factors` the factors below 1 by node.
    `gap_rates` holds those of the arcs that are full for `particle`.
    `storages` has each arc with finite storage that has ever had flow.
    `touched_arcs` gathers the arcs whose x′ was set.
    """

    def __init__(self, network: NumberedNetwork, method: Method) -> None:
        self.network = network
        self.particle = ZERO
        # The same number, in the form that is quickest to compute with.
        self._particle = ZERO
        self.labels = LinearLabels(network)
        self.core = ActiveCore(network, self.labels)
        self.storages: dict[int, ArcStorage] = {}
        self.flow: dict[int, Number] = {}
        self.spillback_factors: dict[int, Number] = {}
        self.gap_rates: dict[int, Number] = {}
        self.touched_arcs: set[int] = set()
        self._method = method
        self._step_size = StepSize(network, self.labels)
        self._problem_changed = True
        self._outrunning_slope = ONE
        self._maybe_full: set[int] = set()
        # Of the arcs with storage and flow: those that stay full, and those whose load may rise.
        self._staying_full: dict[int, ArcStorage] = {}
        self._filling: dict[int, ArcStorage] = {}

    def begin(self) -> None:
        if self._problem_changed or self._method.asked_at_every_event:
            self._find_full_arcs()
            posed = self.core.pose(self._particle, self.gap_rates)
            solution = self._method(posed, self)
            self._adopt(posed, solution)
            if self.network.origins:
                self._pace_origins_outside_core(posed, solution)
            self.core.reclassify(posed, solution.label_slope)
            self._step_size.start_thin_flow(self._particle, self.core.resetting, self._staying_full)
            self._problem_changed = False
        # The thin flow gave slopes only to the core. This gives the other nodes theirs.
        while self._step_size.next_activation() == self._particle:
            self.labels.follow_slowest(self._step_size.arcs_turning_active())

    def step_end(self) -> StepEnd:
        """The particle at which the thin flow stops being valid, and the events there."""
        return self._step_size.greatest(self._particle, self._filling)

    def advance(self, particle: Number, events: list[NumberedEvent]) -> None:
        self.particle, self._particle = particle, quick_to_add(particle, self._particle)
        turning_active = []
        for kind, arc in events:
            if kind == "arc turns active" and arc is not None:
                turning_active.append(arc)
                continue
            self._problem_changed = True
            if kind == "queue empties":
                self.core.resetting.discard(arc)
            elif kind in ("arc fills", "inflow bound changes") and arc is not None:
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
        self.touched_arcs.update(self.flow)
        self.particle = self._particle = particle
        self.flow, self._filling = {}, {}
        self.core.resetting = {arc for arc in labels.active if labels.slack(arc, particle) < 0}
        self.core.admit(labels.watched.arcs(), particle)
        self._maybe_full = set(self.storages)
        self._problem_changed = True

    def _find_full_arcs(self) -> None:
        unchanged = self._staying_full.keys() - self._maybe_full
        to_read = (self._maybe_full | self.gap_rates.keys()) - unchanged
        self.gap_rates = {arc: self.gap_rates[arc] for arc in unchanged}
        for arc in to_read:
            storage = self.storages[arc]
            gaps = storage.read_gaps(self.labels.at(self.network.tails[arc], self._particle))
            if not storage.free_storage(self._particle):
                self.gap_rates[arc] = gaps.rate
        self._maybe_full = set()

    def _adopt(self, posed: Posed, solution: ThinSolution) -> None:
        """Extend the labels and the arcs' flows linearly from here on."""
        network, labels, particle = self.network, self.labels, self._particle
        slopes, before = labels.slope, self.flow
        turning = {
            node: slope
            for node, slope in zip(posed.nodes, solution.label_slope, strict=True)
            if slope != slopes[node]
        }
        for node, slope in turning.items():
            labels.turn(node, slope, particle)
        factors = zip(posed.nodes, solution.spillback_factor, strict=True)
        self.spillback_factors = {v: c for v, c in factors if c is not ONE and c != ONE}
        flow = self.flow = {a: x for a, x in zip(posed.arcs, solution.flow, strict=True) if x}
        changed = {arc for arc, x in flow.items() if arc not in before or x != before[arc]}
        changed |= before.keys() - flow.keys()
        self.touched_arcs |= changed
        if not network.storage_arcs:
            return
        for arc in changed & network.storage_arcs:
            if arc not in self.storages:
                self.storages[arc] = ArcStorage(network.arcs[arc])
            self.storages[arc].change_flow(particle, flow.get(arc, ZERO))
        changed.update([arc for node in turning for arc in network.entering[node] if arc in flow])
        self._record_outflows(changed & network.storage_arcs)
        changed.update([arc for node in turning for arc in network.leaving[node] if arc in flow])
        self._sort_storages(changed & network.storage_arcs)

    def _record_outflows(self, arcs: Iterable[int]) -> None:
        """f⁻ = x′/ℓ′_v from the time ℓ_v on."""
        labels, heads, particle = self.labels, self.network.heads, self._particle
        for arc in arcs:
            storage, head = self.storages[arc], heads[arc]
            rate = storage.flow / labels.slope[head] if storage.flow else ZERO
            if not storage.has_outflow_rate(rate):
                storage.record_outflow(labels.at(head, particle), storage.entered(particle), rate)

    def _sort_storages(self, changed: set[int]) -> None:
        """A full arc whose inflow is below its gap rate stops being full at once. It can refill."""
        slope, flow = self.labels.slope, self.flow
        tails, heads = self.network.tails, self.network.heads
        were_full = self._staying_full
        self._staying_full = {
            arc: self.storages[arc]
            for arc, gap_rate in self.gap_rates.items()
            if arc in flow and flow[arc] == gap_rate * slope[tails[arc]]
        }
        for arc in changed | (were_full.keys() ^ self._staying_full.keys()):
            self._filling.pop(arc, None)
            if arc in flow and arc not in self._staying_full:
                storage, tail_slope = self.storages[arc], slope[tails[arc]]
                storage.can_fill = storage.can_fill or tail_slope < slope[heads[arc]]
                if storage.can_fill and not storage.never_gains_load(tail_slope):
                    self._filling[arc] = storage

    def _pace_origins_outside_core(self, posed: Posed, solution: ThinSolution) -> None:
        """An origin with demand waits until its flow is due. One without runs on ahead.

        Any slope above all others keeps it out of the core. One that seldom changes keeps the
        numbers short.
        """
        labels, particle = self.labels, self._particle
        greatest_slope = max(solution.label_slope)
        while self._outrunning_slope <= greatest_slope:
            self._outrunning_slope *= 2
        slope_without_demand = self._outrunning_slope if posed.graph.inflow else ONE
        for origin in self.network.origins:
            if origin.entry_arc not in labels.active:
                time = labels.at(origin.departure, particle)
                slope = ZERO if origin.inflow_at(time) else slope_without_demand
                if slope != labels.slope[origin.departure]:
                    labels.turn(origin.departure, slope, particle)
