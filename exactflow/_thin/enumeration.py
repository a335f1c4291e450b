"""Enumeration: patterns whose polytopes together hold every thin flow."""

from collections.abc import Iterator
from typing import Final

from exactflow._exact.linear.disjunctions import Search, negated
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._limits import Deadline
from exactflow._thin.graph import ThinGraph, ThinSolution
from exactflow._thin.relaxation import CorePattern, Relaxation
from exactflow._thin.search import find_thin_flow

DEFAULT_MAX_STEPS: Final = 20_000


class Enumeration:
    """Find a thin flow outside the polytopes so far, take its pattern, and repeat.

    Ties make most patterns describe the same few polytopes. Since each search asks for a point
    strictly outside the known ones, none of those patterns is visited. The last search fails,
    and is the proof that nothing was missed.
    """

    def __init__(self, relaxation: Relaxation, max_steps: int, deadline: Deadline) -> None:
        self._relaxation, self._deadline = relaxation, deadline
        program = relaxation.program.copy()
        self._sink_slope = program.variable([(relaxation.slope[relaxation.graph.sink], ONE)])
        for variable in (*relaxation.drive, *relaxation.slope):
            program.forget(variable)
        self.search = Search(program, max_steps, deadline)
        for clause in relaxation.clauses():
            self.search.require(clause)

    def next_pattern(self) -> CorePattern | None:
        """A pattern with a thin flow that was not excluded. Raises `LimitReached`."""
        if not self.search.find():
            return None
        return self._relaxation.pattern_at(self.search.program.value)

    def exclude(self, pattern: CorePattern) -> None:
        self.search.require(map(negated, self._relaxation.conditions(pattern)))

    def bound_sink_slope(self, limit: Number, *, is_upper: bool) -> None:
        """Look no further for thin flows whose slope at the sink is beyond `limit`."""
        self.search.restart()
        self.search.program.bound(self._sink_slope, (limit, ZERO), is_upper=is_upper)

    def patterns(self) -> Iterator[CorePattern]:
        """Patterns that cover all thin flows. Pivoting gives the first."""
        relaxation = self._relaxation
        first, _ = find_thin_flow(relaxation.graph, self._deadline)
        pattern: CorePattern | None = relaxation.pattern_at(relaxation.point_of(first))
        while pattern is not None:
            yield pattern
            # Where no bound can bind, the slopes are unique (Cominetti, Correa and Larré), and
            # the one pattern that they define holds every flow.
            if not relaxation.room:
                return
            self.exclude(pattern)
            pattern = self.next_pattern()


def first_thin_flow(graph: ThinGraph, deadline: Deadline) -> ThinSolution:
    """A thin flow by search over patterns alone. Raises `LimitReached` past its reach."""
    relaxation = Relaxation(graph)
    pattern = Enumeration(relaxation, DEFAULT_MAX_STEPS, deadline).next_pattern()
    if pattern is None:
        raise ArithmeticError("no pattern has a thin flow, against the paper's existence theorem")
    return relaxation.solution_at(relaxation.polytope(pattern, deadline).value)
