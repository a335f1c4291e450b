"""The thin flow problem of a particle on the whole network, as users see it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from heapq import heappop, heappush

from exactflow._exact.numbers import ZERO, Number
from exactflow._model.arc import Arc
from exactflow._model.assumptions import find_cycle, reached, reached_along
from exactflow._model.fields import rate_at
from exactflow._model.network import Network, demand_of, topology_of
from exactflow._solvers.feasibility import inflow_bound
from exactflow._solvers.nash.entries import Entries
from exactflow._thin.problem import ThinArc, ThinFlowProblem


def active_arcs(arcs: Iterable[Arc], labels: Mapping[str, Number]) -> list[Arc]:
    """E′: the arcs uv with ℓ_v ≥ ℓ_u + τ (section 4)."""
    return [
        arc
        for arc in arcs
        if arc.tail in labels and labels[arc.head] >= labels[arc.tail] + arc.transit_time
    ]


def whole_problem(
    network: Network,
    entries: Entries,
    particle: Number,
    labels: Mapping[str, Number],
    gap_rates: Mapping[str, Number],
    slope: Callable[[str], Number] = lambda node: ZERO,
    flow: Mapping[str, Number] | None = None,
) -> ThinFlowProblem:
    """The problem on all active arcs. `gap_rates` are those of the full ones.

    `labels` and `slope` cover the departure nodes of `entries` too.
    Arcs that were set aside can close zero-time cycles of a kind that a problem may not have. Those
    are opened so that the `flow` stays, and each node is reached from where its `slope` comes from.
    """
    demand = demand_of(network)
    only_origin = None if entries.demand_arcs else network.source
    arcs = [a for a in active_arcs(network.arcs, labels) if a.head not in (a.tail, only_origin)]
    arcs += active_arcs(entries.entry_arcs.values(), labels)
    demands = {node: rate_at(inflow, particle)[0] for node, inflow in demand.destinations.items()}
    thin_arcs: list[ThinArc] = []
    if entries.demand_arcs:
        arcs, thin_arcs, value = _from_several_origins(network, entries, arcs, labels)
        demands = dict.fromkeys(demands, value)
    if find_cycle(arc for arc in arcs if not arc.transit_time):
        usable = {a.id for a in (*topology_of(network).usable_arcs, *entries.entry_arcs.values())}
        starts = [arc.head for arc in thin_arcs] or [entries.source]
        with_flow = [arc for arc in arcs if flow is not None and arc.id in flow and flow[arc.id]]
        tree = _attaining_tree(arcs, starts, usable, labels, slope)
        arcs = _with_cycles_opened(arcs, with_flow + tree, usable)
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
                resetting=_is_resetting(arc, labels),
            )
        )
    return ThinFlowProblem(source=entries.source, demands=demands, arcs=thin_arcs)


def _is_resetting(arc: Arc, labels: Mapping[str, Number]) -> bool:
    return labels[arc.head] > labels[arc.tail] + arc.transit_time


def _from_several_origins(
    network: Network, entries: Entries, active: list[Arc], labels: Mapping[str, Number]
) -> tuple[list[Arc], list[ThinArc], Number]:
    """The active arcs that count, the demand arcs, and the value of the flow.

    The origins that have no demand just now are left out if the others reach the sink and every
    queue. If not, there is no flow, and only the clocks of the former go on.
    """
    demand = demand_of(network)
    demand_arcs = []
    for origin, arc in entries.demand_arcs.items():
        inflow, _ = rate_at(demand.origins[origin], labels[arc.head])
        capacity = inflow or arc.outflow_capacity
        demand_arcs.append(
            ThinArc(arc.tail, arc.head, id=arc.id, outflow_capacity=capacity, resetting=inflow > 0)
        )
    with_demand = [arc for arc in demand_arcs if arc.resetting]
    supplied = reached((a.head for a in with_demand), ((a.tail, a.head) for a in active))
    if supplied >= {network.sink, *(arc.tail for arc in active if _is_resetting(arc, labels))}:
        value = sum(demand.entry_capacities.values(), ZERO)
        return [arc for arc in active if arc.tail in supplied], with_demand, value
    return active, demand_arcs, ZERO


def _attaining_tree(
    arcs: list[Arc],
    starts: list[str],
    usable: set[str],
    labels: Mapping[str, Number],
    slope: Callable[[str], Number],
) -> list[Arc]:
    """Arcs that lead to each node, as far as possible by those that attain its slope."""
    leaving = defaultdict(list)
    for index, arc in enumerate(arcs):
        falls_behind = slope(arc.tail) > slope(arc.head) and not _is_resetting(arc, labels)
        leaving[arc.tail].append((falls_behind, slope(arc.tail), arc.id not in usable, index))
    queue = sorted(entry for start in starts for entry in leaving[start])
    in_tree, tree = set(starts), []
    while queue:
        *_, index = heappop(queue)
        arc = arcs[index]
        if arc.head not in in_tree:
            in_tree.add(arc.head)
            tree.append(arc)
            for entry in leaving[arc.head]:
                heappush(queue, entry)
    return tree


def _with_cycles_opened(arcs: list[Arc], first: list[Arc], usable: set[str]) -> list[Arc]:
    """Take the arcs one by one, but none that closes a cycle with an arc that was set aside."""
    following: dict[str, set[str]] = defaultdict(set)
    aside: list[Arc] = []
    dropped: set[str] = set()
    for arc in first + sorted(arcs, key=lambda arc: arc.id not in usable):
        if arc.transit_time:
            continue
        ahead = reached_along([arc.head], following)
        if arc.tail in ahead and (
            arc.id not in usable
            or any(
                a.tail in ahead and arc.tail in reached_along([a.head], following) for a in aside
            )
        ):
            dropped.add(arc.id)
        else:
            following[arc.tail].add(arc.head)
            if arc.id not in usable:
                aside.append(arc)
    return [arc for arc in arcs if arc.id not in dropped]
