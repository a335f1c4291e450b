"""The numbered form of a thin flow problem, on which all methods work."""

from collections.abc import Iterable
from operator import gt
from typing import Final, NamedTuple

from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._model.assumptions import reached
from exactflow._thin.cycles import IndexedArc, without_circulation

SOURCE: Final = 0


class ThinGraph(NamedTuple):
    """A network in which the node `SOURCE` reaches every node, and lies on no cycle.

    Nodes are numbered in topological order, and arcs are sorted by head. If there are cycles (see
    `cycles`), each node still comes after one of its predecessors. The five lists are indexed by
    arc. An inflow bound of None is unbounded. `demands` has what each sink takes out of x′. The
    paper has one sink, which takes the whole inflow.
    """

    node_count: int
    demands: dict[int, Number]
    tails: list[int]
    heads: list[int]
    outflow_capacities: list[Number]
    inflow_bounds: list[Number | None]
    resetting: list[bool]

    @property
    def inflow(self) -> Number:
        """r, the value of x′."""
        return sum(self.demands.values(), ZERO)

    @property
    def has_cycles(self) -> bool:
        return any(map(gt, self.tails, self.heads))

    def indexed_arcs(self) -> list[IndexedArc]:
        return list(map(IndexedArc, self.tails, self.heads, range(len(self.tails))))

    def reaching_sinks(self, arcs: Iterable[int]) -> set[int]:
        """The nodes from which these arcs lead to a sink."""
        return reached(self.demands, [(self.heads[arc], self.tails[arc]) for arc in arcs])

    def supplies(self) -> list[Number]:
        """What each node puts into x′: the inflow at the source, less its demand at a sink."""
        supplies = [ZERO] * self.node_count
        for sink, demand in self.demands.items():
            supplies[SOURCE] += demand
            supplies[sink] -= demand
        return supplies


class ThinPoint(NamedTuple):
    """x′ by arc, and ℓ′ and the throttled slope m = c·ℓ′ by node.

    The methods work with m in place of c, since that makes (TF1) to (TF5) piecewise linear.
    """

    flow: list[Number]
    label_slope: list[Number]
    throttled_slope: list[Number]


class ThinSolution(NamedTuple):
    """x′ by arc, and ℓ′ and c by node."""

    flow: list[Number]
    label_slope: list[Number]
    spillback_factor: list[Number]

    def as_point(self) -> ThinPoint:
        pairs = zip(self.spillback_factor, self.label_slope, strict=True)
        return ThinPoint(self.flow, self.label_slope, [c * slope for c, slope in pairs])


def complete_solution(graph: ThinGraph, point: ThinPoint) -> ThinSolution:
    """Turn a point that is right at the nodes with flow into a thin flow.

    What circulates is taken out. A node without flow takes the least ρ of its entering arcs. Each
    factor is the maximal one: 1, unless an entering arc is throttled.
    """
    flow, slope, throttled = point
    if graph.has_cycles:
        flow = without_circulation(graph.indexed_arcs(), flow)
    has_flow = {SOURCE}
    factor = [ONE] * graph.node_count
    for tail, head, amount, is_resetting in zip(
        graph.tails, graph.heads, flow, graph.resetting, strict=True
    ):
        if amount:
            has_flow.add(head)
            if throttled[head] != slope[head] and (is_resetting or slope[head] > slope[tail]):
                factor[head] = throttled[head] / slope[head]
    slope = list(slope)
    if not graph.inflow:
        slope[SOURCE] = ONE
    factor[SOURCE] = ONE / slope[SOURCE]
    if len(has_flow) < graph.node_count:
        _lower_to_least_rho(graph, slope, has_flow)
    return ThinSolution(flow, slope, factor)


def _lower_to_least_rho(graph: ThinGraph, slope: list[Number], has_flow: set[int]) -> None:
    """Set the slopes of the nodes without flow. Only cycles call for more than one pass."""
    known, may_fall = set(has_flow), True
    while may_fall:
        may_fall = False
        for tail, head, is_resetting in zip(graph.tails, graph.heads, graph.resetting, strict=True):
            if head not in has_flow and tail in known:
                rho = ZERO if is_resetting else slope[tail]
                if head not in known or rho < slope[head]:
                    known.add(head)
                    slope[head], may_fall = rho, True
        may_fall = may_fall and graph.has_cycles
