"""The cold start: a thin flow by Lemke's method."""

from typing import NamedTuple

from exactflow._exact.limits import Deadline
from exactflow._exact.linear.complementarity import (
    CONSTANT,
    Terms,
    add_pair,
    solve_complementarity,
    times,
    value_of,
)
from exactflow._exact.numbers import ONE, Number
from exactflow._thin.core import ThinCore
from exactflow._thin.graph import SOURCE, ThinGraph, ThinPoint, ThinSolution


class _LinearForms(NamedTuple):
    """x′, ℓ′ and m in the variables of the pairs, and the slack of each pair."""

    flow: list[Terms]
    label_slope: list[Terms]
    throttled_slope: list[Terms]
    slacks: list[Terms]


def cold_start(graph: ThinGraph, deadline: Deadline) -> ThinSolution | None:
    """Solve (TF1) to (TF5) as a linear complementarity problem, or return None on a ray.

    With m = c·ℓ′, m_s = 1, and ℓ′_u = m_u + the sum of y_e over the bounded arcs that leave u,
    these pairs of non-negative quantities have the product 0:

        m_v   and  inflow - outflow - demand at v
        y_e   and  ℓ′_u - x′_e / b⁺_e               for a bounded arc e = uv
        x′_e  and  ℓ′_u - ℓ′_v + p_e               unless e is resetting: then x′_e = ν⁻_e m_v
        p_e   and  m_v - x′_e / ν⁻_e               likewise

    The lexicographic rule keeps the method from cycling. That it never ends on a ray is not
    proved.
    """
    core = ThinCore(graph)
    forms = _complementarity_problem(core.graph)
    values = solve_complementarity(forms.slacks, deadline)
    if values is None:
        return None

    def evaluated(sums: list[Terms]) -> list[Number]:
        return [value_of(form, values) for form in sums]

    return core.expand(
        ThinPoint(
            evaluated(forms.flow), evaluated(forms.label_slope), evaluated(forms.throttled_slope)
        )
    )


def _complementarity_problem(graph: ThinGraph) -> _LinearForms:
    slacks: list[Terms] = []
    balance: list[Terms] = [[] for _ in range(graph.node_count)]
    for sink, demand in graph.demands.items():
        balance[sink].append((CONSTANT, -demand))
    throttled_slope = [
        [(CONSTANT, ONE)] if node == SOURCE else add_pair(slacks, slack)
        for node, slack in enumerate(balance)
    ]
    slope = [list(form) for form in throttled_slope]
    spare_inflow: dict[int, Terms] = {
        a: [] for a, bound in enumerate(graph.inflow_bounds) if bound is not None
    }
    for arc, slack in spare_inflow.items():
        slope[graph.tails[arc]] += add_pair(slacks, slack)
    flow = []
    for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
        capacity, bound = graph.outflow_capacities[arc], graph.inflow_bounds[arc]
        if graph.resetting[arc]:
            amount = times(capacity, throttled_slope[head])
        else:
            detour = slope[tail] + times(-ONE, slope[head])
            amount = add_pair(slacks, detour)
            detour += add_pair(slacks, throttled_slope[head] + times(-1 / capacity, amount))
        if bound is not None:
            spare_inflow[arc] += slope[tail] + times(-1 / bound, amount)
        balance[head] += amount
        balance[tail] += times(-ONE, amount)
        flow.append(amount)
    return _LinearForms(flow, slope, throttled_slope, slacks)
