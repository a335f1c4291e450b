"""A pattern's linear system, contracted so that nodes with one slope share one unknown.

With m = c·ℓ′, a pattern makes each arc uv idle (x′ = 0), free-flowing (ℓ′_u = ℓ′_v) or saturated
(x′ = ν⁻·m_v), and each node free (m = ℓ′) or bound by a leaving arc (x′ = b⁺·ℓ′). Free-flowing
arcs join the nodes into groups. The unknowns are a slope for each group and m for each bound
node. The flow on free-flowing arcs then follows from flow conservation.
"""

from typing import Final, NamedTuple

from exactflow._exact.linear.sparse import CONSTANT_TERM, Row, add_term, solve_square
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._thin.find_one.forest import Forest
from exactflow._thin.graph import SOURCE, ThinGraph, ThinPoint, ThinSolution

IDLE: Final = 0
FREE_FLOWING: Final = 1
SATURATED: Final = 2

_MINUS_ONE: Final = -ONE


class ThinPattern(NamedTuple):
    """The state of each arc, and for each bound node the leaving arc that binds it.

    A resetting arc that carries flow is saturated.
    """

    states: list[int]
    binding: dict[int, int]


def pattern_of(graph: ThinGraph, solution: ThinSolution) -> ThinPattern:
    flow, slope, factor = solution
    pattern = ThinPattern([], {})
    for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
        bound = graph.inflow_bounds[arc]
        is_free_flowing = not graph.resetting[arc] and slope[tail] == slope[head]
        pattern.states.append(
            IDLE if not flow[arc] else FREE_FLOWING if is_free_flowing else SATURATED
        )
        if bound is not None and factor[tail] != 1 and flow[arc] == bound * slope[tail]:
            pattern.binding[tail] = arc
    return pattern


def solve_pattern(graph: ThinGraph, pattern: ThinPattern) -> tuple[ThinPoint, bool] | None:
    """The only solution of the pattern's equations and True, or their one free direction and False.

    None if they leave more than one direction free.
    """
    tails, heads, capacities = graph.tails, graph.heads, graph.outflow_capacities
    states, binding = pattern
    free_flowing, outside = [], []
    binding_arcs = set(binding.values())
    for arc, state in enumerate(states):
        if state == FREE_FLOWING and arc not in binding_arcs:
            free_flowing.append(arc)
        elif state != IDLE:
            outside.append(arc)
    forest = Forest(graph, free_flowing)
    outside += forest.closing_arcs

    # The unknowns are numbered from 1: first the groups, then the bound nodes, then closing arcs.
    slope_unknown, count = forest.group, forest.group_count
    throttled_unknown = slope_unknown.copy()
    for node in binding:
        throttled_unknown[node] = count = count + 1
    rows: list[Row] = [{throttled_unknown[SOURCE]: ONE, CONSTANT_TERM: _MINUS_ONE}]  # (TF1)
    # Outside the forest, an arc's flow is one unknown times a coefficient.
    terms: dict[int, tuple[int, Number]] = {}
    for node, arc in binding.items():
        bound = graph.inflow_bounds[arc]
        assert bound is not None
        if states[arc] == FREE_FLOWING:
            terms[arc] = slope_unknown[node], bound
        else:
            rows.append({slope_unknown[node]: -bound} if bound else {})
            if states[arc] == SATURATED:
                add_term(rows[-1], throttled_unknown[heads[arc]], capacities[arc])
    balances: list[Row] = [{} for _ in range(forest.group_count + 1)]
    for sink, demand in graph.demands.items():
        add_term(balances[slope_unknown[sink]], CONSTANT_TERM, -demand)
    for arc in outside:
        into, out_of = slope_unknown[heads[arc]], slope_unknown[tails[arc]]
        if states[arc] == SATURATED:
            terms[arc] = throttled_unknown[heads[arc]], capacities[arc]
        else:
            rows.append({into: ONE, out_of: _MINUS_ONE} if into != out_of else {})
            if arc not in terms:
                count += 1
                terms[arc] = count, ONE
        if into != out_of:
            unknown, coefficient = terms[arc]
            add_term(balances[into], unknown, coefficient)
            add_term(balances[out_of], unknown, -coefficient)
    # The balance of the source's group, which is the first, follows from the others.
    values = solve_square(rows + balances[2:])
    if values is None:
        return None

    is_regular = values[CONSTANT_TERM] is ONE
    given = {
        arc: values[unknown] * coefficient
        for arc, (unknown, coefficient) in terms.items()
        if values[unknown] is not ZERO
    }
    slope = [values[unknown] for unknown in slope_unknown]
    throttled = slope.copy()
    for node in binding:
        throttled[node] = values[throttled_unknown[node]]
    flow = forest.conserving_flow(given, graph.demands if is_regular else {})
    return ThinPoint(flow, slope, throttled), is_regular
