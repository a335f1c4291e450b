"""A pattern's linear system, contracted so that nodes with one slope share one unknown.

With m = c·ℓ′, a pattern makes each arc uv idle (x′ = 0), free-flowing (ℓ′_u = ℓ′_v) or saturated
(x′ = ν⁻·m_v), and each node free (m = ℓ′) or bound by a leaving arc (x′ = b⁺·ℓ′). Free-flowing
arcs join the nodes into groups. The unknowns are a slope for each group and m for each bound
node. The flow on free-flowing arcs then follows from flow conservation.
"""

from typing import Final, NamedTuple

from exactflow._exact.linear.sparse import CONSTANT_TERM, Row, add_term, solve_square
from exactflow._exact.numbers import ONE, ZERO
from exactflow._thin.graph import SOURCE, ThinGraph, ThinPoint, ThinSolution

IDLE: Final = 0
FREE_FLOWING: Final = 1
SATURATED: Final = 2

_NO_GROUP: Final = 0
_SOURCE_GROUP: Final = 1
_NO_ARC: Final = -1


class ThinPattern(NamedTuple):
    """The state of each arc, and for each bound node the leaving arc that binds it.

    A resetting arc that carries flow is saturated.
    """

    states: list[int]
    binding: dict[int, int]


class PatternSolution(NamedTuple):
    """The only solution of a pattern's equations, or the one direction that they leave free."""

    point: ThinPoint
    is_regular: bool


class _SlopeGroups(NamedTuple):
    """Numbered from 1, which is the source's. Each is spanned by a tree of free-flowing arcs.

    `tree` lists each node but the roots, with its arc, after its parent. `closing_arcs` are the
    free-flowing arcs that close a cycle.
    """

    size: int
    of_node: list[int]
    tree: list[tuple[int, int]]
    closing_arcs: list[int]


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


def solve_pattern(graph: ThinGraph, pattern: ThinPattern) -> PatternSolution | None:
    """Solve the pattern's equations. None if they leave more than one direction free."""
    tails, heads, capacities = graph.tails, graph.heads, graph.outflow_capacities
    states, binding = pattern
    groups = _join_free_flowing_arcs(graph, pattern)
    group, throttled_unknown = groups.of_node, groups.of_node.copy()
    for unknown, node in enumerate(binding, groups.size + 1):
        throttled_unknown[node] = unknown

    # Outside the trees, an arc's flow is a coefficient times one unknown.
    forms = {
        arc: (throttled_unknown[heads[arc]], capacities[arc])
        for arc, state in enumerate(states)
        if state == SATURATED
    }
    free_flowing_arcs = list(groups.closing_arcs)
    for unknown, arc in enumerate(free_flowing_arcs, groups.size + len(binding) + 1):
        forms[arc] = (unknown, ONE)
    rows: list[Row] = [{throttled_unknown[SOURCE]: ONE, CONSTANT_TERM: -ONE}]  # (TF1)
    for node, arc in binding.items():
        bound = graph.inflow_bounds[arc]
        assert bound is not None
        if states[arc] == FREE_FLOWING:
            forms[arc] = (group[node], bound)
            free_flowing_arcs.append(arc)
        else:
            rows.append({group[node]: -bound})
            if states[arc] == SATURATED:
                add_term(rows[-1], *forms[arc])
    for arc in free_flowing_arcs:
        rows.append({group[heads[arc]]: ONE})
        add_term(rows[-1], group[tails[arc]], -ONE)

    # The balance of the source's group follows from the others, and is left out.
    balances: list[Row] = [{} for _ in range(groups.size + 1)]
    for sink, demand in graph.demands.items():
        add_term(balances[group[sink]], CONSTANT_TERM, -demand)
    for arc, (unknown, coefficient) in forms.items():
        into, out_of = group[heads[arc]], group[tails[arc]]
        if into != out_of:
            add_term(balances[into], unknown, coefficient)
            if out_of != _SOURCE_GROUP:
                add_term(balances[out_of], unknown, -coefficient)
    solution = solve_square(rows + balances[_SOURCE_GROUP + 1 :])
    if solution is None:
        return None

    values = solution.values
    flow = [ZERO] * len(states)
    # A root's surplus is never needed.
    surplus = {node: ZERO for node, _ in groups.tree}
    for sink, demand in graph.demands.items():
        if sink in surplus:
            surplus[sink] = -demand * values[CONSTANT_TERM]
    for arc, (unknown, coefficient) in forms.items():
        flow[arc] = amount = coefficient * values[unknown]
        if heads[arc] in surplus:
            surplus[heads[arc]] += amount
        if tails[arc] in surplus:
            surplus[tails[arc]] -= amount
    for node, arc in reversed(groups.tree):
        if node == tails[arc]:
            parent, flow[arc] = heads[arc], surplus[node]
        else:
            parent, flow[arc] = tails[arc], -surplus[node]
        if parent in surplus:
            surplus[parent] += surplus[node]
    slope = [values[unknown] for unknown in group]
    throttled = slope.copy()
    for node in binding:
        throttled[node] = values[throttled_unknown[node]]
    return PatternSolution(ThinPoint(flow, slope, throttled), solution.is_regular)


def _join_free_flowing_arcs(graph: ThinGraph, pattern: ThinPattern) -> _SlopeGroups:
    """Span each group by a tree. An arc that binds its tail has a known flow, and is left out."""
    tails, heads = graph.tails, graph.heads
    binding = set(pattern.binding.values())
    links: list[list[tuple[int, int]]] = [[] for _ in range(graph.node_count)]
    for arc, state in enumerate(pattern.states):
        if state == FREE_FLOWING and arc not in binding:
            links[tails[arc]].append((heads[arc], arc))
            links[heads[arc]].append((tails[arc], arc))
    group = [_NO_GROUP] * graph.node_count
    tree: list[tuple[int, int]] = []
    closing: list[int] = []
    count = 0
    for root in range(graph.node_count):
        if group[root] != _NO_GROUP:
            continue
        count += 1
        group[root] = count
        if not links[root]:
            continue
        frontier = [(root, _NO_ARC)]
        for node, came_by in frontier:
            for link in links[node]:
                other, arc = link
                if group[other] == _NO_GROUP:
                    group[other] = count
                    frontier.append(link)
                elif arc != came_by and arc not in closing:
                    closing.append(arc)
        tree += frontier[1:]
    return _SlopeGroups(count, group, tree, closing)
