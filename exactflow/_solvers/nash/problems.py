"""The thin flow problem of a particle on the whole network, as users see it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from heapq import heappop, heappush

from exactflow._exact.numbers import ZERO, Number
from exactflow._model.arc import Arc
from exactflow._model.assumptions import find_cycle
from exactflow._model.fields import rate_at
from exactflow._model.network import Network, topology_of
from exactflow._solvers.feasibility import inflow_bound
from exactflow._thin.problem import ThinArc, ThinFlowProblem


def active_arcs(network: Network, labels: Mapping[str, Number]) -> list[Arc]:
    """E′: the arcs uv with ℓ_v ≥ ℓ_u + τ (section 4)."""
    return [
        arc
        for arc in network.arcs
        if arc.tail in labels and labels[arc.head] >= labels[arc.tail] + arc.transit_time
    ]


def whole_problem(
    network: Network,
    particle: Number,
    labels: Mapping[str, Number],
    gap_rates: Mapping[str, Number],
    slope: Callable[[str], Number] = lambda node: ZERO,
) -> ThinFlowProblem:
    """The problem on all active arcs. `gap_rates` are those of the full ones.

    Arcs that were set aside can close zero-time cycles, which a problem may not have. Those
    are opened so that each node is still reached from where its `slope` comes from.
    """
    arcs = [a for a in active_arcs(network, labels) if a.head not in (a.tail, network.source)]
    if find_cycle(arc for arc in arcs if not arc.transit_time):
        arcs = _acyclic_part(network, arcs, slope)
    thin_arcs = []
    for arc in arcs:
        inflow_capacity, _ = rate_at(arc.inflow_capacity, labels[arc.tail])
        outflow_capacity, _ = rate_at(arc.outflow_capacity, labels[arc.head])
        thin_arcs.append(
            ThinArc(
                arc.tail,
                arc.head,
                id=arc.id,
                outflow_capacity=outflow_capacity,
                inflow_bound=inflow_bound(inflow_capacity, gap_rates.get(arc.id)),
                resetting=labels[arc.head] > labels[arc.tail] + arc.transit_time,
            )
        )
    inflow, _ = rate_at(network.inflow, particle)
    return ThinFlowProblem(source=network.source, sink=network.sink, inflow=inflow, arcs=thin_arcs)


def _acyclic_part(network: Network, arcs: list[Arc], slope: Callable[[str], Number]) -> list[Arc]:
    usable = {arc.id for arc in topology_of(network).usable_arcs}
    leaving = defaultdict(list)
    for index, arc in enumerate(arcs):
        leaving[arc.tail].append((slope(arc.tail), arc.id not in usable, index))
    queue, reached, tree = sorted(leaving[network.source]), {network.source}, []
    while queue:
        *_, index = heappop(queue)
        arc = arcs[index]
        if arc.head not in reached:
            reached.add(arc.head)
            tree.append(arc)
            for entry in leaving[arc.head]:
                heappush(queue, entry)
    following: dict[str, set[str]] = defaultdict(set)
    dropped: set[str] = set()
    for arc in tree + sorted(arcs, key=lambda arc: arc.id not in usable):
        if not arc.transit_time:
            if arc.tail in _descendants(following, arc.head):
                dropped.add(arc.id)
            else:
                following[arc.tail].add(arc.head)
    return [arc for arc in arcs if arc.id not in dropped]


def _descendants(following: Mapping[str, Iterable[str]], start: str) -> set[str]:
    reached, frontier = {start}, [start]
    for node in frontier:
        new = [head for head in following.get(node, ()) if head not in reached]
        reached.update(new)
        frontier += new
    return reached
