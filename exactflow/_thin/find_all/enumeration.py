"""Enumeration: polytopes that together hold every thin flow.

Find a thin flow outside the polytopes so far, take its pattern, and repeat. Ties make most
patterns describe the same few polytopes. Since each search asks for a point strictly outside the
known ones, none of those patterns is visited. The last search fails, and is the proof that
nothing was missed.
"""

from collections.abc import Iterator
from typing import NamedTuple

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._thin.find_all.cells import Cell, lies_in, split
from exactflow._thin.find_all.polytope import CellGeometry, ThinFlowPolytope
from exactflow._thin.find_one.branching import PatternSearch
from exactflow._thin.find_one.patterns import ThinPattern
from exactflow._thin.find_one.relaxation import Relaxation
from exactflow._thin.find_one.search import find_thin_flow
from exactflow._thin.numbering import Numbering


class Enumerated(NamedTuple):
    """The polytopes found, of which none lies in another, and what stopped the search early."""

    polytopes: tuple[ThinFlowPolytope, ...]
    steps: int
    stop: LimitReached | KeyboardInterrupt | None


def all_patterns(
    relaxation: Relaxation, search: PatternSearch, deadline: Deadline
) -> Iterator[ThinPattern]:
    """Patterns whose polytopes hold all thin flows. Pivoting gives the first."""
    first, _ = find_thin_flow(relaxation.graph, deadline)
    pattern: ThinPattern | None = relaxation.pattern_at(relaxation.point_of(first))
    while pattern is not None:
        yield pattern
        # Where no bound can bind, the slopes are unique (Cominetti, Correa and Larré), and the
        # one pattern that they define holds every flow, unless it had to open a cycle.
        if not (relaxation.spare_inflow or relaxation.graph.has_cycles):
            return
        search.exclude(pattern)
        pattern = search.next_pattern()


def all_polytopes(numbering: Numbering, max_steps: int, deadline: Deadline) -> Enumerated:
    cells: list[Cell] = []
    search = None
    stop: LimitReached | KeyboardInterrupt | None = None
    try:
        relaxation = Relaxation(numbering.graph)
        search = PatternSearch(relaxation, max_steps, deadline)
        for pattern in all_patterns(relaxation, search, deadline):
            program = relaxation.polytope(pattern, deadline)
            for cell in split(relaxation, pattern, program, deadline):
                search.count_steps(len(cells))
                if not any(lies_in(relaxation, cell, known, deadline) for known in cells):
                    kept = [c for c in cells if not lies_in(relaxation, c, cell, deadline)]
                    cells = [*kept, cell]
    except (LimitReached, KeyboardInterrupt) as error:
        stop = error
    polytopes = tuple(ThinFlowPolytope(CellGeometry(numbering, relaxation, c)) for c in cells)
    return Enumerated(polytopes, search.steps if search else 0, stop)
