"""One polytope of a set of thin flows, by the names of its arcs and nodes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from exactflow._errors import LimitReached
from exactflow._exact.linear import polytope
from exactflow._exact.linear.simplex import LinearProgram
from exactflow._exact.numbers import ONE, Number
from exactflow._limits import Deadline
from exactflow._thin.cells import Cell
from exactflow._thin.problem import ThinFlow, ThinFlowProblem
from exactflow._thin.relaxation import Relaxation
from exactflow._thin.thin_flow import ByName


@dataclass(frozen=True)
class Pattern:
    """What makes (TF1) to (TF5) linear.

    `arcs` gives each arc its state: "idle", "level", "queueing" or "resetting". `binding` gives
    each node whose factor may be below 1 the leaving arc whose inflow bound is met.
    """

    arcs: Mapping[str, str]
    binding: Mapping[str, str]


@dataclass(frozen=True, repr=False, eq=False)
class Piece:
    """The thin flows of one pattern: a polytope in (x', l', c l')."""

    _problem: ThinFlowProblem
    _relaxation: Relaxation
    _cell: Cell

    @cached_property
    def pattern(self) -> Pattern:
        graph, nodes, arcs = self._problem._numbering
        core, leaders = self._relaxation.core, self._cell.leaders
        states: dict[int, str] = dict(zip(core.arcs, self._cell.pattern.states, strict=True))
        for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
            unused = "level" if leaders[tail] == leaders[head] else "idle"
            states.setdefault(arc, "resetting" if graph.resetting[arc] else unused)
        arc_names = {index: name for name, index in arcs.items()}
        binding = {core.nodes[v]: core.arcs[arc] for v, arc in self._cell.pattern.binding.items()}
        return Pattern(
            ByName({name: states[index] for name, index in arcs.items()}),
            ByName({name: arc_names[binding[v]] for name, v in nodes.items() if v in binding}),
        )

    @property
    def dimension(self) -> int:
        """0 for a single thin flow, 1 for a segment, and so on."""
        return polytope.dimension(self._flat)

    def vertices(self) -> Iterator[ThinFlow]:
        """Each vertex once. They can be very many, so each is computed when it is asked for."""
        for point in polytope.vertices(self._flat, Deadline()):
            yield self._problem._named(self._relaxation.solution_at(point))

    def __repr__(self) -> str:
        return f"<piece of dimension {self.dimension}>"

    @cached_property
    def _flat(self) -> LinearProgram:
        return polytope.flattened(self._cell.program, Deadline())

    def _first_vertices(self, count: int) -> tuple[list[ThinFlow], bool]:
        """At most `count` vertices, and whether they are all."""
        vertices: list[ThinFlow] = []
        with suppress(LimitReached):
            for vertex in self.vertices():
                if len(vertices) == count:
                    break
                vertices.append(vertex)
            else:
                return vertices, True
        return vertices, False

    def _range(self, variable: int) -> tuple[Number, Number]:
        program, deadline = self._flat.copy(), Deadline()
        least = -program.maximize([(variable, -ONE)], deadline)
        return least, program.maximize([(variable, ONE)], deadline)

    def _varies(self, variable: int) -> bool:
        return self._flat.tableau.rows.get(variable) != {}
