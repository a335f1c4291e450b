"""The rates through one node at one instant, by the rules in `feasibility`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeAlias, TypeVar

from exactflow._exact.numbers import ONE, ZERO, Extended, Number
from exactflow._solvers.feasibility import ArcExit, fair_allocation, inflow_bound
from exactflow._solvers.loading.arcs import LoadedArc

SomeArc = TypeVar("SomeArc", bound=LoadedArc)


class Junction(ABC, Generic[SomeArc]):
    """A node. A share α(e, e′) of what leaves the entering arc e goes on to the leaving arc e′.

    Subclasses say where the shares come from. `outflows` has f⁻ of the entering arcs.
    `forced_inflow` is inflow that cannot wait: that of a source without an entry arc.
    `bounded` has the leaving arcs with a storage or an inflow capacity. A node `is_free`
    if it has none, and is never tied to another: its factor is 1, whatever the shares are.
    """

    def __init__(self, name: str, junctions: Mapping[str, "Junction[SomeArc]"]) -> None:
        self.name = name
        self.entering: list[SomeArc] = []
        self.leaving: list[SomeArc] = []
        self.bounded: list[SomeArc] = []
        self.may_be_tied, self.is_free = False, True
        self.forced_inflow = ZERO
        self.spillback_factor = ONE
        self.outflows: dict[SomeArc, Number] = {}
        self._junctions = junctions

    def add_arc(self, arc: SomeArc, *, is_leaving: bool) -> None:
        (self.leaving if is_leaving else self.entering).append(arc)
        if is_leaving and arc.has_bound:
            self.bounded.append(arc)
        self.may_be_tied |= arc.may_tie_its_ends
        self.is_free = not (self.bounded or self.may_be_tied)

    @abstractmethod
    def shares_into(self, arc: SomeArc) -> list[Number]:
        """α(e, arc) for each entering arc e."""

    @abstractmethod
    def shares_along(self, arc: SomeArc, onward: SomeArc) -> list[Number]:
        """For each entering arc, the share that takes `arc` and then `onward`."""

    @abstractmethod
    def inflow_of(self, arc: SomeArc) -> Number:
        """f⁺ of a leaving arc: Σ α(e, arc)·f⁻_e, and its part of the forced inflow."""

    @abstractmethod
    def let_out(self, outflows: dict[SomeArc, Number]) -> None:
        """Take these as the `outflows`, and pass them on."""

    @abstractmethod
    def _no_slack_factor(self, exits: dict[SomeArc, ArcExit]) -> Number:
        """The greatest c ≤ 1 with Σ α(e, e′)·min(b⁻_e, c·ν⁻_e) ≤ b⁺ for each leaving arc e′."""

    @abstractmethod
    def _write_inflows(self, time: Number) -> list[SomeArc]: ...

    @property
    @abstractmethod
    def rates(self) -> object:
        """All that other nodes read of this one."""

    @property
    def shares_passed_on(self) -> int:
        """The number of entering arcs whose shares depend on their tails' rates at this instant."""
        return 0

    def forced_into(self, arc: SomeArc) -> Number:
        return ZERO

    def _may_get_flow(self, arc: SomeArc) -> bool:
        return True

    def update(self) -> None:
        """Find the factor and the rates, from the present ones of the nodes it depends on.

        The factor is 0 if the forced inflow alone is all that the leaving arcs take, or more.
        """
        exits = self._exits()
        factor = self.spillback_factor = self._no_slack_factor(exits)
        self.let_out(_allocated(exits, factor))

    def keep_factor(self) -> None:
        """Find the rates for the present factor. Where it throttles no arc, it becomes 1."""
        exits = self._exits()
        self.let_out(_allocated(exits, self.spillback_factor))
        if self.outflows == _allocated(exits, ONE):
            self.spillback_factor = ONE

    def is_feasible(self) -> bool:
        """Whether the rates meet the inflow condition and the no slack condition."""
        pairs = [(self.inflow_of(arc), self._inflow_bound(arc)) for arc in self.bounded]
        return all(inflow <= bound for inflow, bound in pairs) and (
            self.spillback_factor == 1 or any(inflow == bound for inflow, bound in pairs)
        )

    def _exits(self) -> dict[SomeArc, ArcExit]:
        return {
            arc: self._exit(arc) if arc.may_tie_its_ends else arc.recorded_exit()
            for arc in self.entering
        }

    def write(self, time: Number) -> list[SomeArc]:
        """Record the rates from `time` on. Gives the arcs that need a new plan."""
        changed = self._write_inflows(time)
        for arc, rate in self.outflows.items():
            if rate != arc.outflow.last:
                arc.let_out(time, rate)
                changed.append(arc)
        return changed

    def _exit(self, arc: SomeArc) -> ArcExit:
        """b⁻ and ν⁻ of an entering arc."""
        if not arc.passes_on_at_once:
            return arc.recorded_exit()
        arriving = self._junctions[arc.arc.tail].inflow_of(arc)
        return ArcExit(arc.push_rate_for(arriving), arc.outflow_capacity)

    def _inflow_bound(self, arc: SomeArc) -> Extended:
        """b⁺ of a leaving arc."""
        return inflow_bound(arc.inflow_capacity, self._gap_rate(arc) if arc.is_full else None)

    def _gap_rate(self, arc: SomeArc) -> Number:
        """f⁻(θ − η) of a full leaving arc.

        With its storage exactly on the bound, a full arc may have no queue, and so b⁻ < ν⁻.
        """
        if not arc.blocks_at_once:
            return arc.recorded_gap_rate()
        return fair_allocation(arc.recorded_exit(), self._junctions[arc.head].spillback_factor)

    def depends_on(self) -> list["Junction[SomeArc]"]:
        """The nodes whose rates or factor at this same instant `update` reads."""
        tails = [a.arc.tail for a in self.entering if a.passes_on_at_once and self._may_get_flow(a)]
        heads = [a.head for a in self.leaving if a.blocks_at_once and self._may_get_flow(a)]
        return [self._junctions[name] for name in tails + heads]


def _allocated(exits: dict[SomeArc, ArcExit], factor: Number) -> dict[SomeArc, Number]:
    if factor is ONE:
        return {arc: end.push_rate for arc, end in exits.items()}
    return {arc: fair_allocation(end, factor) for arc, end in exits.items()}


AnyJunction: TypeAlias = Junction[Any]
