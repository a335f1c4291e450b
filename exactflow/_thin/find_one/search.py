"""Finding one thin flow: warm pivoting, then a cold start, then branching."""

from collections.abc import Iterator
from dataclasses import dataclass

from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import ZERO
from exactflow._thin.definition import checked, is_thin_flow
from exactflow._thin.find_one.patterns import FREE_FLOWING, IDLE, SATURATED, ThinPattern, pattern_of
from exactflow._thin.find_one.pivoting import Pivoting
from exactflow._thin.graph import SOURCE, ThinGraph, ThinPoint, ThinSolution, complete_solution


@dataclass
class Effort:
    """What the search has cost so far."""

    problems: int = 0
    pivots: int = 0


def find_thin_flow(
    graph: ThinGraph,
    deadline: Deadline,
    near: ThinPattern | None = None,
    effort: Effort | None = None,
) -> tuple[ThinSolution, ThinPattern]:
    """A thin flow, checked against its definition, and the pattern to start from next time.

    A sink is reached from every node of `graph`. `near` is the pattern of a similar problem.
    """
    effort = effort or Effort()
    effort.problems += 1
    if not graph.inflow:
        nothing = [ZERO] * graph.node_count
        solution = complete_solution(graph, ThinPoint([ZERO] * len(graph.tails), nothing, nothing))
        return checked(graph, solution), pattern_of(graph, solution)
    for pattern in _starting_patterns(graph, near):
        path = Pivoting(graph, pattern)
        found = path.follow(deadline)
        effort.pivots += path.pivots
        if found is not None and is_thin_flow(graph, found):
            return found, _without_unused_nodes(graph, pattern, found)

    # Pivoting seldom fails, so a solve need not load the other two methods.
    from exactflow._thin.find_one.branching import first_thin_flow
    from exactflow._thin.find_one.lemke import cold_start

    found = cold_start(graph, deadline)
    if found is None or not is_thin_flow(graph, found):
        found = checked(graph, first_thin_flow(graph, deadline))
    return found, pattern_of(graph, found)


def _starting_patterns(graph: ThinGraph, near: ThinPattern | None) -> Iterator[ThinPattern]:
    if near is not None:
        binding = {
            node: arc for node, arc in near.binding.items() if graph.inflow_bounds[arc] is not None
        }
        yield ThinPattern(_with_entering_arcs(graph, near.states), binding.copy())
        if binding:
            yield ThinPattern(_with_entering_arcs(graph, near.states), {})
    yield ThinPattern(_with_entering_arcs(graph, [IDLE] * len(graph.tails)), {})


def _with_entering_arcs(graph: ThinGraph, states: list[int]) -> list[int]:
    """Saturate the resetting arcs, and give each node an entering arc that is not idle."""
    states = [
        SATURATED if is_resetting else s
        for s, is_resetting in zip(states, graph.resetting, strict=True)
    ]
    entered = {head for head, state in zip(graph.heads, states, strict=True) if state != IDLE}
    if len(entered) < graph.node_count - 1:
        for arc, head in enumerate(graph.heads):
            if head not in entered and graph.tails[arc] < head:
                entered.add(head)
                states[arc] = FREE_FLOWING
    return states


def _without_unused_nodes(
    graph: ThinGraph, pattern: ThinPattern, solution: ThinSolution
) -> ThinPattern:
    """Slopes at nodes without flow are settled afterwards, so their part of a pattern is stale."""
    used = {
        SOURCE,
        *(head for head, amount in zip(graph.heads, solution.flow, strict=True) if amount),
    }
    if len(used) == graph.node_count:
        return pattern
    states = [
        state if tail in used and head in used else IDLE
        for state, tail, head in zip(pattern.states, graph.tails, graph.heads, strict=True)
    ]
    return ThinPattern(states, {node: arc for node, arc in pattern.binding.items() if node in used})
