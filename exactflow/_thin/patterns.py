"""A pattern's linear system, contracted so that nodes with one slope share one unknown.

With m = c l', a pattern makes each arc uv idle (x' = 0), level (l'_u = l'_v) or saturated
(x' = capacity * m_v), and each node free (m = l') or bound by a leaving arc (x' = bound * l').
Level arcs join the nodes into groups. The unknowns are a slope for each group and m for each
bound node. The flow on level arcs then follows from flow conservation.
"""

from typing import Final, NamedTuple

from exactflow._exact.linear.sparse import Row, add_term, solve_square
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._thin.graph import ThinGraph, ThinSolution

IDLE: Final = 0
LEVEL: Final = 1
SATURATED: Final = 2


class Pattern(NamedTuple):
    """The state of each arc, and for each bound node the arc that binds it."""

    states: list[int]
    binders: dict[int, int]


class Vector(NamedTuple):
    """x' by arc, and l' and m by node."""

    flow: list[Number]
    slope: list[Number]
    drive: list[Number]


class _Groups(NamedTuple):
    """Numbered from 1. `tree` lists each node but the roots, with its arc, after its parent."""

    size: int
    of_node: list[int]
    tree: list[tuple[int, int]]
    closing_arcs: list[int]


def pattern_of(graph: ThinGraph, solution: ThinSolution) -> Pattern:
    flow, slope, factor = solution
    pattern = Pattern([], {})
    for arc, (tail, head, _, bound, resetting) in enumerate(zip(*graph[3:], strict=True)):
        is_level = not resetting and slope[tail] == slope[head]
        pattern.states.append(IDLE if not flow[arc] else LEVEL if is_level else SATURATED)
        if bound is not None and factor[tail] != 1 and flow[arc] == bound * slope[tail]:
            pattern.binders[tail] = arc
    return pattern


def solve_pattern(graph: ThinGraph, pattern: Pattern) -> tuple[Vector, bool] | None:
    """The solution of the pattern's equations and True, if there is exactly one.

    Otherwise the one direction that the equations leave free and False, or None if there are more.
    """
    tails, heads, capacities = graph.tails, graph.heads, graph.capacities
    states, binders = pattern
    groups = _join_level_arcs(graph, pattern)
    group, drive_unknown = groups.of_node, groups.of_node.copy()
    for unknown, node in enumerate(binders, groups.size + 1):
        drive_unknown[node] = unknown

    # Outside the trees, an arc's flow is a coefficient times one unknown.
    forms = {
        arc: (drive_unknown[heads[arc]], capacities[arc])
        for arc, state in enumerate(states)
        if state == SATURATED
    }
    level_arcs = list(groups.closing_arcs)
    for unknown, arc in enumerate(level_arcs, groups.size + len(binders) + 1):
        forms[arc] = (unknown, ONE)
    rows: list[Row] = [{drive_unknown[0]: ONE, 0: -ONE}]
    for node, arc in binders.items():
        bound = graph.bounds[arc]
        assert bound is not None
        if states[arc] == LEVEL:
            forms[arc] = (group[node], bound)
            level_arcs.append(arc)
        else:
            rows.append({group[node]: -bound})
            if states[arc] == SATURATED:
                add_term(rows[-1], *forms[arc])
    for arc in level_arcs:
        rows.append({group[heads[arc]]: ONE})
        add_term(rows[-1], group[tails[arc]], -ONE)

    balances: list[Row] = [{} for _ in range(groups.size + 1)]
    add_term(balances[group[graph.sink]], 0, -graph.inflow)
    for arc, (unknown, coefficient) in forms.items():
        into, out_of = balances[group[heads[arc]]], balances[group[tails[arc]]]
        if into is not out_of:
            add_term(into, unknown, coefficient)
            add_term(out_of, unknown, -coefficient)
    # The source's group is number 1, and its balance follows from the others.
    solution = solve_square(rows + balances[2:])
    if solution is None:
        return None

    values = solution.values
    flow = [ZERO] * len(states)
    # A root's surplus is never needed.
    surplus = {node: ZERO for node, _ in groups.tree}
    if graph.sink in surplus:
        surplus[graph.sink] = -graph.inflow * values[0]
    for arc, (unknown, coefficient) in forms.items():
        flow[arc] = amount = coefficient * values[unknown]
        if heads[arc] in surplus:
            surplus[heads[arc]] += amount
        if tails[arc] in surplus:
            surplus[tails[arc]] -= amount
    for node, arc in reversed(groups.tree):
        flow[arc] = surplus[node] if node == tails[arc] else -surplus[node]
        if (parent := tails[arc] + heads[arc] - node) in surplus:
            surplus[parent] += surplus[node]
    vector = Vector(flow, [values[u] for u in group], [values[u] for u in drive_unknown])
    return vector, solution.is_regular


def _join_level_arcs(graph: ThinGraph, pattern: Pattern) -> _Groups:
    """Span each group by a tree. A level arc that binds its tail has a known flow, and is left."""
    tails, heads = graph.tails, graph.heads
    binding = set(pattern.binders.values())
    links: list[list[tuple[int, int]]] = [[] for _ in range(graph.node_count)]
    for arc, state in enumerate(pattern.states):
        if state == LEVEL and arc not in binding:
            links[tails[arc]].append((heads[arc], arc))
            links[heads[arc]].append((tails[arc], arc))
    group = [0] * graph.node_count
    tree: list[tuple[int, int]] = []
    closing: list[int] = []
    count = 0
    for root in range(graph.node_count):
        if group[root]:
            continue
        group[root] = count = count + 1
        if not links[root]:
            continue
        frontier = [(root, -1)]
        for node, came_by in frontier:
            for link in links[node]:
                other, arc = link
                if not group[other]:
                    group[other] = count
                    frontier.append(link)
                elif arc != came_by and arc not in closing:
                    closing.append(arc)
        tree += frontier[1:]
    return _Groups(count, group, tree, closing)
