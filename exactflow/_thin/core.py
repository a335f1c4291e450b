"""The part of a thin flow problem that decides its solutions."""

from exactflow._exact.numbers import ZERO, Number
from exactflow._thin.graph import SOURCE, ThinGraph, ThinPoint, ThinSolution, complete_solution


class ThinCore:
    """The nodes from which a sink can be reached, and the arcs between them, as `graph`.

    No other arc carries flow. `nodes` and `arcs` give their indices in `whole`. Inflow bounds
    that cannot bind are left out.
    """

    def __init__(self, whole: ThinGraph) -> None:
        reaches = whole.reaching_sinks(range(len(whole.tails)))
        self.whole = whole
        self.nodes = sorted(reaches)
        self.arcs = [arc for arc, head in enumerate(whole.heads) if head in reaches]
        index = {node: rank for rank, node in enumerate(self.nodes)}
        graph = ThinGraph(
            node_count=len(index),
            demands={index[sink]: demand for sink, demand in whole.demands.items()},
            tails=[index[whole.tails[arc]] for arc in self.arcs],
            heads=[index[whole.heads[arc]] for arc in self.arcs],
            outflow_capacities=[whole.outflow_capacities[arc] for arc in self.arcs],
            inflow_bounds=[whole.inflow_bounds[arc] for arc in self.arcs],
            resetting=[whole.resetting[arc] for arc in self.arcs],
        )
        self.graph = graph._replace(inflow_bounds=_bounds_that_can_bind(graph))

    def expand(self, point: ThinPoint) -> ThinSolution:
        """The thin flow of the whole problem that has these values on the core."""
        flow = [ZERO] * len(self.whole.tails)
        slope, throttled = [ZERO] * self.whole.node_count, [ZERO] * self.whole.node_count
        for arc, amount in zip(self.arcs, point.flow, strict=True):
            flow[arc] = amount
        for rank, node in enumerate(self.nodes):
            slope[node], throttled[node] = point.label_slope[rank], point.throttled_slope[rank]
        return complete_solution(self.whole, ThinPoint(flow, slope, throttled))


def _bounds_that_can_bind(graph: ThinGraph) -> list[Number | None]:
    """Drop each bound that is at least the total outflow capacity into its arc's tail.

    At most that total times c·ℓ′ passes the tail, so (TF4) holds there, and (TF5) cannot hold
    with c < 1. For the source, the inflow takes the total's place.
    """
    supply = [ZERO] * graph.node_count
    supply[SOURCE] = graph.inflow
    for head, capacity in zip(graph.heads, graph.outflow_capacities, strict=True):
        supply[head] += capacity
    return [
        None if bound is None or bound >= supply[tail] else bound
        for tail, bound in zip(graph.tails, graph.inflow_bounds, strict=True)
    ]
