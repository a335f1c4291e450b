"""A phase or a bare thin flow, reduced to what its tables and pictures show."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol, TypeAlias

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import Number
from exactflow._results.phase import Phase, index_of, network_of_phase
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
    source: str
    sink: str
    arcs: Sequence[DrawnArc]
    positions: Mapping[str, tuple[Number, Number]]
    classes: Mapping[str, ArcClass]
    values: Phase | ThinFlow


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
        "Thin flow", problem.source, problem.sinks[0], problem.arcs, {}, classes, subject
    )


def _of_phase(phase: Phase) -> ThinState:
    network = network_of_phase(phase)
    classes: dict[str, ArcClass] = {arc.id: "inactive" for arc in network.arcs}
    classes.update(dict.fromkeys(phase.active, "active"))
    classes.update(dict.fromkeys(phase.resetting, "resetting"))
    classes.update(dict.fromkeys(phase.full, "full"))
    span = f"[{number_text(phase.start, 11)}, {number_text(phase.end, 11)})"
    title = f"Phase {index_of(phase) + 1}: particles {span}"
    return ThinState(
        title, network.source, network.sink, network.arcs, network.positions, classes, phase
    )
