"""Finding a thin flow by branching over patterns. It is slow, but it cannot miss one."""

from exactflow._exact.limits import Deadline
from exactflow._exact.linear.disjunctions import ClauseSearch
from exactflow._exact.numbers import ZERO, Number
from exactflow._thin.find_one.patterns import ThinPattern
from exactflow._thin.find_one.relaxation import Relaxation
from exactflow._thin.graph import ThinGraph, ThinSolution
from exactflow._thin.limits import DEFAULT_MAX_STEPS


class PatternSearch:
    """Finds the pattern of a thin flow that lies outside the polytopes excluded so far."""

    def __init__(self, relaxation: Relaxation, max_steps: int, deadline: Deadline) -> None:
        self._relaxation = relaxation
        program = relaxation.program.copy()
        self._sink_slope = program.variable(relaxation.sink_slopes())
        for variable in (*relaxation.throttled_slope, *relaxation.label_slope):
            program.forget(variable)
        self._search = ClauseSearch(program, max_steps, deadline)
        for clause in relaxation.clauses():
            self._search.require(clause)

    @property
    def steps(self) -> int:
        return self._search.steps

    def count_steps(self, count: int) -> None:
        """Charge other work to the search. Raises `LimitReached` if it would pass a limit."""
        self._search.count_steps(count)

    def next_pattern(self) -> ThinPattern | None:
        """A pattern with a thin flow that was not excluded. Raises `LimitReached`."""
        relaxation = self._relaxation
        while self._search.find():
            point = self._search.program.value
            if not (relaxation.graph.has_cycles and (clause := relaxation.broken_on_cycles(point))):
                return relaxation.pattern_at(point)
            self._search.require(clause)
        return None

    def exclude(self, pattern: ThinPattern) -> None:
        self._search.require(c.negation for c in self._relaxation.conditions(pattern))

    def bound_sink_slope(self, limit: Number, *, is_upper: bool) -> None:
        """Look no further for thin flows whose sum of slopes at the sinks is beyond `limit`."""
        self._search.restart()
        self._search.program.bound(self._sink_slope, (limit, ZERO), is_upper=is_upper)


def first_thin_flow(graph: ThinGraph, deadline: Deadline) -> ThinSolution:
    """A thin flow by search over patterns alone. Raises `LimitReached` past its reach."""
    relaxation = Relaxation(graph)
    pattern = PatternSearch(relaxation, DEFAULT_MAX_STEPS, deadline).next_pattern()
    if pattern is None:
        raise ArithmeticError("no pattern has a thin flow, against the paper's existence theorem")
    return relaxation.solution_at(relaxation.polytope(pattern, deadline).value)
