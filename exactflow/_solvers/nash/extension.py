"""One α-extension after another (section 5, "α-Extensions").

`begin` finds the thin flow of the current particle φ, `step_end` finds φ + α for the greatest
feasible α, and `advance` moves on to that particle.
"""

from collections.abc import Callable, Mapping
from typing import Protocol

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number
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
    """

    def __init__(self, network: NumberedNetwork, method: Method) -> None:
        self.network = network
        self.particle = ZERO
        self.labels = LinearLabels(network)
        self.core = ActiveCore(network, self.labels)
        self.storages: dict[int, ArcStorage] = {}
        self.flow: dict[int, Number] = {}
        self.spillback_factors: dict[int, Number] = {}
        self.gap_rates: dict[int, Number] = {}
        self._method = method
        self._step_size = StepSize(network, self.labels)
        self._problem_changed = True
        self._outrunning_slope = ONE
        self._maybe_full: set[int] = set()
        # The arcs with storage and flow: those that stay full under the thin flow, and the others.
        self._staying_full: dict[int, ArcStorage] = {}
        self._filling: dict[int, ArcStorage] = {}

    def begin(self) -> None:
        if self._problem_changed or self._method.asked_at_every_event:
            self._find_full_arcs()
            posed = self.core.pose(self.particle, self.gap_rates)
            solution = self._method(posed, self)
            self._adopt(posed, solution)
            self._find_arcs_staying_full()
            if self.network.origins:
                self._pace_origins_outside_core(posed, solution)
            self.core.reclassify(posed, solution.label_slope)
            self._step_size.start_thin_flow(self.particle, self.core.resetting, self._staying_full)
            self._problem_changed = False
        # The thin flow gave slopes only to the core. This gives the other nodes theirs.
        while self._step_size.next_activation() == self.particle:
            self.labels.follow_slowest(self._step_size.arcs_turning_active())

    def step_end(self) -> StepEnd:
        """The particle at which the thin flow stops being valid, and the events there."""
        return self._step_size.greatest(self.particle, self._filling)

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
        self.particle, self.flow = particle, {}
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
            gaps = storage.read_gaps(self.labels.at(self.network.tails[arc], self.particle))
            if not storage.free_storage(self.particle):
                self.gap_rates[arc] = gaps.rate
        self._maybe_full = set()

    def _adopt(self, posed: Posed, solution: ThinSolution) -> None:
        """Extend the labels and the arcs' flows linearly from here on."""
        labels, particle = self.labels, self.particle
        with_new_slope = set()
        for node, slope in zip(posed.nodes, solution.label_slope, strict=True):
            if slope != (before := labels.slope[node]):
                with_new_slope.add(node)
                labels.set_line(node, slope, labels.intercept[node] + (before - slope) * particle)
        factors = zip(posed.nodes, solution.spillback_factor, strict=True)
        self.spillback_factors = {node: factor for node, factor in factors if factor != ONE}
        self.flow = {arc: x for arc, x in zip(posed.arcs, solution.flow, strict=True) if x}
        storages, arcs, heads = self._filling, self.network.arcs, self.network.heads
        storages.update(self._staying_full)
        for arc in self.flow:
            if arc not in storages and arcs[arc].storage is not INFINITY:
                storages[arc] = self.storages.get(arc) or self._add_storage(arc)
        for arc, storage in storages.items():
            flow = self.flow.get(arc, ZERO)
            if flow != storage.flow:
                storage.change_flow(particle, flow)
                self._record_outflow(arc, storage)
            elif heads[arc] in with_new_slope:
                self._record_outflow(arc, storage)
        for arc in storages.keys() - self.flow.keys():
            del storages[arc]

    def _find_arcs_staying_full(self) -> None:
        """A full arc whose inflow is below its gap rate stops being full at once. It can refill."""
        slope, tails = self.labels.slope, self.network.tails
        self._staying_full = {
            arc: self._filling.pop(arc)
            for arc, gap_rate in self.gap_rates.items()
            if arc in self.flow and self.flow[arc] == gap_rate * slope[tails[arc]]
        }

    def _pace_origins_outside_core(self, posed: Posed, solution: ThinSolution) -> None:
        """An origin with demand waits until its flow is due. One without runs on ahead.

        Any slope above all others keeps it out of the core. One that seldom changes keeps the
        numbers short.
        """
        labels, particle = self.labels, self.particle
        greatest_slope = max(solution.label_slope)
        while self._outrunning_slope <= greatest_slope:
            self._outrunning_slope *= 2
        slope_without_demand = self._outrunning_slope if posed.graph.inflow else ONE
        for origin in self.network.origins:
            if origin.entry_arc not in labels.active:
                time = labels.at(origin.departure, particle)
                slope = ZERO if origin.inflow_at(time) else slope_without_demand
                if slope != labels.slope[origin.departure]:
                    labels.set_line(origin.departure, slope, time - slope * particle)

    def _add_storage(self, arc: int) -> ArcStorage:
        given = self.network.arcs[arc]
        assert given.storage is not INFINITY
        self.storages[arc] = ArcStorage(given.storage, given.gap_time)
        return self.storages[arc]

    def _record_outflow(self, arc: int, storage: ArcStorage) -> None:
        """f⁻ = x′/ℓ′_v from the time ℓ_v on."""
        head = self.network.heads[arc]
        rate = storage.flow / self.labels.slope[head] if storage.flow else ZERO
        if not storage.has_outflow_rate(rate):
            exit_time = self.labels.at(head, self.particle)
            storage.record_outflow(exit_time, storage.entered(self.particle), rate)
