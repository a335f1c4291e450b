"""One polytope of a set of thin flows, by the names of its arcs and nodes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.linear import polytope
from exactflow._exact.linear.simplex import LinearProgram
from exactflow._exact.numbers import ONE, Number
from exactflow._thin.find_all.cells import Cell
from exactflow._thin.find_one.patterns import FREE_FLOWING, IDLE, SATURATED
from exactflow._thin.find_one.relaxation import Relaxation
from exactflow._thin.numbering import Numbering
from exactflow._thin.thin_flow import ByName, ThinFlow

# Stored sets of thin flows and users' programs rely on these spellings.
_STATE_NAMES: Final = {IDLE: "idle", FREE_FLOWING: "level", SATURATED: "queueing"}


@dataclass(frozen=True)
class Pattern:
    """A choice of cases that makes (TF1) to (TF5) linear.

    Attributes
    ----------
    arcs : mapping from arc to str
        The state of each arc uv: ``"idle"`` (x′ = 0), ``"level"`` (free-flowing, ℓ′_u = ℓ′_v),
        ``"queueing"`` (saturated, x′ = ν⁻·c_v·ℓ′_v) or ``"resetting"`` (saturated, and in E*).
    binding : mapping from node to arc
        For each node whose factor may be below 1, the leaving arc whose inflow bound is met.
    """

    arcs: Mapping[str, str]
    binding: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class CellGeometry:
    """The linear programs behind a `ThinFlowPolytope`."""

    numbering: Numbering
    relaxation: Relaxation
    cell: Cell

    @cached_property
    def flat(self) -> LinearProgram:
        return polytope.flattened(self.cell.program, Deadline())

    def range_of(self, variable: int) -> tuple[Number, Number]:
        program, deadline = self.flat.copy(), Deadline()
        least = -program.maximize([(variable, -ONE)], deadline)
        return least, program.maximize([(variable, ONE)], deadline)

    def varies(self, variable: int) -> bool:
        return self.flat.tableau.rows.get(variable) != {}


@dataclass(frozen=True, repr=False, eq=False)
class ThinFlowPolytope:
    """The thin flows of one pattern: a polytope in (x′, ℓ′, c·ℓ′).

    These are the ``pieces`` of a `ThinFlowSet`.
    """

    _geometry: CellGeometry

    @cached_property
    def pattern(self) -> Pattern:
        """The state of each arc and node, which all these thin flows share."""
        numbering, cell = self._geometry.numbering, self._geometry.cell
        graph, core = numbering.graph, self._geometry.relaxation.core
        states = dict(zip(core.arcs, cell.pattern.states, strict=True))
        for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
            states.setdefault(
                arc, FREE_FLOWING if cell.leaders[tail] == cell.leaders[head] else IDLE
            )
        named_states = {
            name: "resetting" if graph.resetting[arc] else _STATE_NAMES[states[arc]]
            for name, arc in numbering.arcs.items()
        }
        arc_names = {index: name for name, index in numbering.arcs.items()}
        binding = {core.nodes[v]: core.arcs[arc] for v, arc in cell.pattern.binding.items()}
        named_binding = {
            name: arc_names[binding[v]] for name, v in numbering.nodes.items() if v in binding
        }
        return Pattern(ByName(named_states), ByName(named_binding))

    @property
    def dimension(self) -> int:
        """0 for a single thin flow, 1 for a segment, and so on."""
        return polytope.dimension(self._geometry.flat)

    def vertices(self) -> Iterator[ThinFlow]:
        """Each vertex once. They can be very many, so each is computed when it is asked for.

        Yields
        ------
        ThinFlow

        Raises
        ------
        LimitReached
            At a vertex with more than 2,000 edges.
        """
        geometry = self._geometry
        for point in polytope.vertices(geometry.flat, Deadline()):
            yield geometry.numbering.named(geometry.relaxation.solution_at(point))

    def __repr__(self) -> str:
        return f"<piece of dimension {self.dimension}>"


def geometry_of(piece: ThinFlowPolytope) -> CellGeometry:
    return piece._geometry  # noqa: SLF001


def first_vertices(piece: ThinFlowPolytope, count: int) -> tuple[list[ThinFlow], bool]:
    """At most `count` vertices, and whether they are all."""
    vertices: list[ThinFlow] = []
    with suppress(LimitReached):
        for vertex in piece.vertices():
            if len(vertices) == count:
                break
            vertices.append(vertex)
        else:
            return vertices, True
    return vertices, False


def polytope_document(piece: ThinFlowPolytope, max_vertices: int) -> dict[str, Any]:
    """The polytope as it stands in the file of a set."""
    vertices, are_all = first_vertices(piece, max_vertices)
    return {
        "dimension": piece.dimension,
        "arcs": dict(piece.pattern.arcs),
        "binding": dict(piece.pattern.binding),
        "has_all_vertices": are_all,
        "vertices": [vertex.to_dict() for vertex in vertices],
    }
