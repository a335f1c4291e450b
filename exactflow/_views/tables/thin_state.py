"""A phase or a bare thin flow, reduced to what its tables and pictures show."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol, TypeAlias

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import Number
from exactflow._model.network import demand_of
from exactflow._results.phase import Phase, index_of, labels_of, network_of_phase
from exactflow._thin.thin_flow import ThinFlow, network_of
from exactflow._views.tables.content import number_text

ArcClass: TypeAlias = Literal["inactive", "active", "resetting", "full"]


class DrawnArc(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def tail(self) -> str: ...
    @property
    def head(self) -> str: ...


class ThinState(NamedTuple):
    """Each arc has the last class that applies. A bare thin flow knows of no full arcs."""

    title: str
    origins: Sequence[str]
    destinations: Sequence[str]
    arcs: Sequence[DrawnArc]
    positions: Mapping[str, tuple[Number, Number]]
    classes: Mapping[str, ArcClass]
    values: Phase | ThinFlow

    @property
    def ends(self) -> list[str]:
        return [*self.origins, *self.destinations]

    def marked_as(self, node: str) -> Literal["origin", "destination"] | None:
        """One source and one sink are told apart by the arrows. More need a mark."""
        if len(self.ends) == 2:
            return None
        if node in self.origins:
            return "origin"
        return "destination" if node in self.destinations else None


def thin_state(subject: object) -> ThinState:
    if isinstance(subject, Phase):
        return _of_phase(subject)
    if not isinstance(subject, ThinFlow):
        raise InputError(
            f"{quote(subject)} is not a thin flow. Give a phase, such as nash.phases[0], or a "
            "thin flow that exactflow computed."
        )
    problem = network_of(subject)
    if problem is None:
        raise InputError(
            "This thin flow was built from bare values, so it has no network to be drawn on. "
            "Give a phase, or a thin flow from problem.solve() or thin_flows(problem)."
        )
    classes: dict[str, ArcClass] = {
        arc.id: "resetting" if arc.resetting else "active" for arc in problem.arcs
    }
    return ThinState(
        "Thin flow", [problem.source], problem.sinks, problem.arcs, {}, classes, subject
    )


def _of_phase(phase: Phase) -> ThinState:
    network = network_of_phase(phase)
    classes: dict[str, ArcClass] = {arc.id: "inactive" for arc in network.arcs}
    classes.update(dict.fromkeys(phase.active, "active"))
    classes.update(dict.fromkeys(phase.resetting, "resetting"))
    classes.update(dict.fromkeys(phase.full, "full"))
    span = f"[{number_text(phase.start, 11)}, {number_text(phase.end, 11)})"
    title = f"Phase {index_of(phase) + 1}: particles {span}"
    demand = demand_of(network)
    if len(demand.origins) > 1:
        [destination] = demand.destinations
        span = ", ".join(number_text(time, 11) for time in labels_of(phase, destination))
        title = f"Phase {index_of(phase) + 1}: arrivals in [{span})"
    origins, destinations = list(demand.origins), list(demand.destinations)
    return ThinState(title, origins, destinations, network.arcs, network.positions, classes, phase)
