"""The definition of a spillback thin flow (section 4 of the paper, "Spillback thin flows").

On an acyclic graph (V, E′) with resetting arcs E*, it is a static s-t-flow x′ of value r, with
slopes ℓ′ ≥ 0 and factors c in (0, 1] at the nodes, that satisfies (TF1) to (TF5). Where the graph
has cycles, `no_circulation` and `attained_from_source` say what the paper has for free.

Each condition is a function that lists where it fails. Every thin flow that exactflow computes
passes through them before it is used. `rhos` holds ρ_e for each arc e.
"""

from typing import Final, NamedTuple

from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._model.assumptions import reached
from exactflow._thin.cycles import cycle_among
from exactflow._thin.graph import SOURCE, ThinGraph, ThinSolution

_ORDER_AT_ONE_PLACE: Final = (
    "range",
    "TF1",
    "flow conservation",
    "TF4",
    "TF2",
    "TF3",
    "TF5",
    "no circulation",
)


class ThinBreach(NamedTuple):
    """A condition that fails, at an arc or at a node."""

    condition: str
    arc: int | None = None
    node: int | None = None


def rho(
    tail_slope: Number, flow: Number, factor: Number, outflow_capacity: Number, is_resetting: bool
) -> Number:
    """ρ_e(ℓ′_u, x′_e, c_v) for an arc e = uv (section 4, below (TF5)).

    ρ_e = x′_e / (c_v · ν⁻_e)                  if e is in E*,
    ρ_e = max{ℓ′_u, x′_e / (c_v · ν⁻_e)}       otherwise.
    """
    quotient = flow / (factor * outflow_capacity) if flow > ZERO else ZERO
    if is_resetting:
        return quotient
    return tail_slope if tail_slope >= quotient else quotient


def conservation(graph: ThinGraph, solution: ThinSolution) -> list[ThinBreach]:
    """x′(δ⁺(v)) − x′(δ⁻(v)) is r at s, −r at t and 0 elsewhere (section 4: an s-t-flow).

    With several sinks, each takes its own part of r.
    """
    surplus = graph.supplies()
    for tail, head, flow in zip(graph.tails, graph.heads, solution.flow, strict=True):
        if flow:
            surplus[tail] -= flow
            surplus[head] += flow
    return [ThinBreach("flow conservation", node=v) for v, amount in enumerate(surplus) if amount]


def tf1(solution: ThinSolution) -> list[ThinBreach]:
    """(TF1) ℓ′_s = 1 / c_s (section 4)."""
    if solution.label_slope[SOURCE] * solution.spillback_factor[SOURCE] != ONE:
        return [ThinBreach("TF1", node=SOURCE)]
    return []


def tf2(graph: ThinGraph, solution: ThinSolution, rhos: list[Number]) -> list[ThinBreach]:
    """(TF2) ℓ′_v = min of ρ_e(ℓ′_u, x′_e, c_v) over the arcs e = uv, for v ≠ s (section 4).

    It fails at an arc whose ρ is below ℓ′_v, and at a node where no ρ equals ℓ′_v.
    """
    slope = solution.label_slope
    found = []
    not_attained = set(range(graph.node_count))
    not_attained.remove(SOURCE)
    for e, v in enumerate(graph.heads):
        if rhos[e] == slope[v]:
            not_attained.discard(v)
        elif rhos[e] < slope[v]:
            found.append(ThinBreach("TF2", arc=e))
    for v in not_attained:
        found.append(ThinBreach("TF2", node=v))
    return found


def tf3(graph: ThinGraph, solution: ThinSolution, rhos: list[Number]) -> list[ThinBreach]:
    """(TF3) ℓ′_v = ρ_e(ℓ′_u, x′_e, c_v) for each arc e = uv with x′_e > 0 (section 4)."""
    flow, slope = solution.flow, solution.label_slope
    return [
        ThinBreach("TF3", arc=e)
        for e, v in enumerate(graph.heads)
        if flow[e] and slope[v] != rhos[e]
    ]


def tf4(graph: ThinGraph, solution: ThinSolution) -> list[ThinBreach]:
    """(TF4) ℓ′_v ≥ max of x′_e / b⁺_e over the arcs e = vw, for each node v (section 4).

    That is x′_e ≤ b⁺_e · ℓ′_v for each such arc, which holds if it has no flow or no bound.
    """
    flow, slope, tails = solution.flow, solution.label_slope, graph.tails
    return [
        ThinBreach("TF4", arc=e)
        for e, bound in enumerate(graph.inflow_bounds)
        if bound is not None and flow[e] and flow[e] > bound * slope[tails[e]]
    ]


def tf5(graph: ThinGraph, solution: ThinSolution) -> list[ThinBreach]:
    """(TF5) ℓ′_v = max of x′_e / b⁺_e over the arcs e = vw, for each v with c_v < 1 (section 4).

    Given (TF4), that asks for one such arc with x′_e = b⁺_e · ℓ′_v, unless ℓ′_v = 0: that is the
    maximum over arcs without bounds, or over none.
    """
    flow, slope, factor = solution
    not_attained = {v for v, c in enumerate(factor) if c != ONE and slope[v] != ZERO}
    if not not_attained:
        return []
    for e, v in enumerate(graph.tails):
        if v in not_attained:
            bound = graph.inflow_bounds[e]
            if bound is not None and flow[e] == bound * slope[v]:
                not_attained.remove(v)
    return [ThinBreach("TF5", node=v) for v in not_attained]


def no_circulation(graph: ThinGraph, solution: ThinSolution) -> list[ThinBreach]:
    """The arcs with x′_e > 0 form no cycle."""
    cycle = cycle_among(e for e in graph.indexed_arcs() if solution.flow[e.number] > ZERO)
    return [ThinBreach("no circulation", arc=min(cycle))] if cycle else []


def attained_from_source(
    graph: ThinGraph, solution: ThinSolution, rhos: list[Number]
) -> list[ThinBreach]:
    """A path of arcs uv with ρ_e = ℓ′_v leads from s to each node. This sharpens (TF2)."""
    slope = solution.label_slope
    attaining = [(u, v) for u, v, e in graph.indexed_arcs() if rhos[e] == slope[v]]
    attained = reached([SOURCE], attaining)
    return [ThinBreach("TF2", node=v) for v in range(graph.node_count) if v not in attained]


def node_ranges(solution: ThinSolution) -> list[ThinBreach]:
    """ℓ′_v ≥ 0 and 0 < c_v ≤ 1 for each node v (section 4)."""
    slope, factor = solution.label_slope, solution.spillback_factor
    return [
        ThinBreach("range", node=v)
        for v, c in enumerate(factor)
        if not (slope[v] >= ZERO and ZERO < c <= ONE)
    ]


def arc_ranges(solution: ThinSolution) -> list[ThinBreach]:
    """x′_e ≥ 0 for each arc e (section 4: a static flow)."""
    return [ThinBreach("range", arc=e) for e, flow in enumerate(solution.flow) if flow < ZERO]


def breaches(graph: ThinGraph, solution: ThinSolution) -> list[ThinBreach]:
    """Where `solution` fails the definition. The list is empty just if it is a thin flow."""
    if out_of_range := node_ranges(solution):
        # ρ divides by c, so nothing else can be judged.
        return out_of_range
    flow, slope, factor = solution
    rhos = [
        rho(slope[u], amount, factor[v], capacity, is_resetting)
        for u, v, amount, capacity, is_resetting in zip(
            graph.tails, graph.heads, flow, graph.outflow_capacities, graph.resetting, strict=True
        )
    ]
    found = [
        *arc_ranges(solution),
        *conservation(graph, solution),
        *tf1(solution),
        *tf2(graph, solution, rhos),
        *tf3(graph, solution, rhos),
        *tf4(graph, solution),
        *tf5(graph, solution),
    ]
    if graph.has_cycles:
        found += no_circulation(graph, solution)
        found = found or attained_from_source(graph, solution, rhos)
    return _as_reported(found) if found else found


def is_thin_flow(graph: ThinGraph, solution: ThinSolution) -> bool:
    return not breaches(graph, solution)


def checked(graph: ThinGraph, solution: ThinSolution) -> ThinSolution:
    """A thin flow that exactflow computed, after it has passed the definition."""
    for breach in breaches(graph, solution):
        raise AssertionError(
            f"A fault in exactflow: a computed thin flow breaks {breach.condition}."
        )
    return solution


def with_maximal_factors(graph: ThinGraph, flow: list[Number], slope: list[Number]) -> ThinSolution:
    """x′ and ℓ′ with the greatest factors, at most 1, that (TF1) and (TF3) allow them."""
    factor = [ONE] * graph.node_count
    if slope[SOURCE] > 1:
        factor[SOURCE] = 1 / slope[SOURCE]
    for e, (u, v) in enumerate(zip(graph.tails, graph.heads, strict=True)):
        if flow[e] > 0 and slope[v] > (0 if graph.resetting[e] else max(slope[u], ZERO)):
            factor[v] = min(factor[v], flow[e] / (graph.outflow_capacities[e] * slope[v]))
    return ThinSolution(flow, slope, factor)


def _as_reported(found: list[ThinBreach]) -> list[ThinBreach]:
    """Arcs before nodes, each in order. An arc that breaks (TF2) is not blamed for (TF3) too."""
    below_minimum = {breach.arc for breach in found if breach.condition == "TF2"}
    return sorted(
        (b for b in found if not (b.condition == "TF3" and b.arc in below_minimum)),
        key=lambda b: (b.arc is None, b.arc, b.node, _ORDER_AT_ONE_PLACE.index(b.condition)),
    )
