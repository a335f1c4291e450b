"""The rates through one node at one instant, by the rules in `feasibility`."""

from collections.abc import Mapping

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._solvers.feasibility import (
    ArcExit,
    fair_allocation,
    inflow_bound,
    no_slack_factor,
    push_rate,
)
from exactflow._solvers.loading.arcs import LoadedArc


class Junction:
    """A node. Its `throughput` is all that passes it, and splits by the turning fractions.

    `outflows` has f⁻ of each entering arc.
    `forced_inflow` is inflow that cannot wait: that of a source without an entry arc.
    """

    def __init__(self, name: str, junctions: Mapping[str, "Junction"]) -> None:
        self.name = name
        self.entering: list[LoadedArc] = []
        self.leaving: list[LoadedArc] = []
        self.forced_inflow = self.throughput = ZERO
        self.spillback_factor = ONE
        self.outflows: list[Number] = []
        self._junctions = junctions

    def update(self) -> None:
        """Find the factor and the throughput, from the present ones of the nodes it depends on.

        The factor is 0 if the forced inflow alone is all that the leaving arcs take, or more.
        """
        exits = [
            ArcExit(
                push_rate(arc.queue, self._arriving(arc), arc.outflow_capacity),
                arc.outflow_capacity,
            )
            for arc in self.entering
        ]
        self.spillback_factor = no_slack_factor(exits, self._admitted())
        self.outflows = [fair_allocation(arc, self.spillback_factor) for arc in exits]
        self.throughput = sum(self.outflows, self.forced_inflow)

    def _admitted(self) -> Extended:
        """The most that the entering arcs may release under the inflow condition, f⁺ ≤ b⁺."""
        limits: list[Number] = []
        for arc in self.leaving:
            if arc.turning_fraction:
                gap_rate = self._gap_rate(arc) if arc.is_full else None
                bound = inflow_bound(arc.inflow_capacity, gap_rate)
                if bound is not INFINITY:
                    limits.append(bound / arc.turning_fraction)
        return min(limits) - self.forced_inflow if limits else INFINITY

    def _arriving(self, arc: LoadedArc) -> Number:
        """f⁺(θ − τ) of an entering arc."""
        if arc.passes_on_at_once:
            return arc.turning_fraction * self._junctions[arc.arc.tail].throughput
        return arc.recorded_arriving()

    def _gap_rate(self, arc: LoadedArc) -> Number:
        """f⁻(θ − η) of a full leaving arc. Such an arc has a queue (Lemma 2), so b⁻ = ν⁻."""
        if arc.blocks_at_once:
            return arc.outflow_capacity * self._junctions[arc.head].spillback_factor
        return arc.recorded_gap_rate()

    def depends_on(self) -> list["Junction"]:
        """The nodes whose throughput or factor at this same instant `update` reads."""
        tails = [a.arc.tail for a in self.entering if a.passes_on_at_once and a.turning_fraction]
        heads = [a.head for a in self.leaving if a.blocks_at_once and a.turning_fraction]
        return [self._junctions[name] for name in tails + heads]
