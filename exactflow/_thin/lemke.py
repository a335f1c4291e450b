"""The cold start: a thin flow by Lemke's method."""

from exactflow._exact.linear.complementarity import CONSTANT, Terms, solve_complementarity, times
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._limits import Deadline
from exactflow._thin.core import Core
from exactflow._thin.graph import ThinGraph, ThinSolution


def cold_start(graph: ThinGraph, deadline: Deadline) -> ThinSolution | None:
    """Solve (TF1) to (TF5) as a linear complementarity problem, or return None on a ray.

    With m = c l', m_s = 1, and l'_u = m_u + the sum of y_e over the bounded arcs that leave u,
    these pairs of non-negative quantities have the product 0:

        m_v   and  inflow - outflow - demand at v
        y_e   and  l'_u - x'_e / b_e               for a bounded arc e = uv
        x'_e  and  l'_u - l'_v + p_e               unless e is resetting: then x'_e = nu_e m_v
        p_e   and  m_v - x'_e / nu_e               likewise

    The lexicographic rule keeps the method from cycling. That it never ends on a ray is not
    proved.
    """
    core = Core(graph)
    flow, slope, drive, slacks = _complementarity_problem(core.graph)
    values = solve_complementarity(slacks, deadline)
    if values is None:
        return None

    def evaluated(forms: list[Terms]) -> list[Number]:
        return [
            sum(
                (weight * values[variable] for variable, weight in form if variable in values), ZERO
            )
            for form in forms
        ]

    return core.expand(evaluated(flow), evaluated(slope), evaluated(drive))


def _complementarity_problem(
    graph: ThinGraph,
) -> tuple[list[Terms], list[Terms], list[Terms], list[Terms]]:
    """The forms of x', l' and m, and that of each pair's slack."""
    slacks: list[Terms] = []

    def variable(slack: Terms) -> Terms:
        slacks.append(slack)
        return [(2 * len(slacks) - 2, ONE)]

    balance: list[Terms] = [[] for _ in range(graph.node_count)]
    balance[graph.sink].append((CONSTANT, -graph.inflow))
    drive = [[(CONSTANT, ONE)]] + [variable(slack) for slack in balance[1:]]
    slope = [list(form) for form in drive]
    room: dict[int, Terms] = {a: [] for a, bound in enumerate(graph.bounds) if bound is not None}
    for arc, slack in room.items():
        slope[graph.tails[arc]] += variable(slack)
    flow = []
    for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
        capacity, bound = graph.capacities[arc], graph.bounds[arc]
        if graph.resetting[arc]:
            amount = times(capacity, drive[head])
        else:
            detour = slope[tail] + times(-ONE, slope[head])
            amount = variable(detour)
            detour += variable(drive[head] + times(-1 / capacity, amount))
        if bound is not None:
            room[arc] += slope[tail] + times(-1 / bound, amount)
        balance[head] += amount
        balance[tail] += times(-ONE, amount)
        flow.append(amount)
    return flow, slope, drive, slacks
