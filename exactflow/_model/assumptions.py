"""The paper's assumptions on a network, checked on the arcs that can carry flow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.fields import greatest, least


def usable_arcs(
    arcs: Sequence[Arc], origins: Collection[str], destinations: Collection[str]
) -> list[Arc]:
    """The arcs that are left after setting aside those that no route needs.

    Set aside are loops, arcs into the only origin and out of the only destination, nodes on no
    walk from an origin to a destination and, repeatedly, other nodes with only one neighbour.
    No route passes through an origin or a destination with only one neighbour either.
    """
    closed_heads = set(origins if len(origins) == 1 else ())
    closed_tails = set(destinations if len(destinations) == 1 else ())
    kept = [
        a
        for a in arcs
        if a.tail != a.head and a.head not in closed_heads and a.tail not in closed_tails
    ]
    ahead = reached(origins, ((arc.tail, arc.head) for arc in kept))
    nodes = ahead & reached(destinations, ((arc.head, arc.tail) for arc in kept))
    neighbours: dict[str, set[str]] = {node: set() for node in nodes}
    for arc in kept:
        if arc.tail in nodes and arc.head in nodes:
            neighbours[arc.tail].add(arc.head)
            neighbours[arc.head].add(arc.tail)
    ends, candidates = {*origins, *destinations}, list(nodes)
    while candidates:
        node = candidates.pop()
        if node in nodes and node not in ends and len(neighbours[node]) <= 1:
            nodes.remove(node)
            for neighbour in neighbours[node]:
                neighbours[neighbour].remove(node)
                candidates.append(neighbour)
    dead_ends = {node for node in ends & nodes if len(neighbours[node]) == 1}
    heads = nodes - dead_ends.difference(destinations)
    tails = nodes - dead_ends.difference(origins)
    return [arc for arc in kept if arc.tail in tails and arc.head in heads]


def reached(starts: Iterable[str], links: Iterable[tuple[str, str]]) -> set[str]:
    following = defaultdict(list)
    for tail, head in links:
        following[tail].append(head)
    frontier = list(starts)
    found = set(frontier)
    for node in frontier:
        for head in following[node]:
            if head not in found:
                found.add(head)
                frontier.append(head)
    return found


def find_cycle(arcs: Iterable[Arc]) -> list[Arc]:
    """A directed cycle among the arcs, or the empty list."""
    leaving: dict[str, list[Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc.tail].append(arc)
    for root in list(leaving):
        path: list[Arc] = []
        depth = {root: 0}
        while path or leaving[root]:
            node = path[-1].head if path else root
            if not leaving[node]:
                del depth[path.pop().head]
                continue
            path.append(arc := leaving[node].pop())
            if arc.head in depth:
                return path[depth[arc.head] :]
            depth[arc.head] = len(path)
    return []


def check_no_zero_time_cycle(arcs: Iterable[Arc]) -> None:
    if cycle := find_cycle(arc for arc in arcs if not arc.transit_time):
        names = ", ".join(quote(arc.id) for arc in cycle[:20]) + (", ..." if cycle[20:] else "")
        raise InputError(
            f"The arcs {names} form a cycle with transit time 0. Give one of them a positive "
            "transit_time, or merge their nodes."
        )


def storage_bounds(arcs: Sequence[Arc], peak_inflows: Mapping[str, Number]) -> dict[str, Number]:
    """For each arc with finite storage, the least storage that it may have.

    This is the paper's bound, with the most that can really enter the arc in place of its
    inflow capacity: an arc must hold its travelling flow and its travelling gaps. The paper asks
    for more than the bound, so that they alone never fill it.
    `peak_inflows` has the greatest inflow of each origin.
    """
    supply: dict[str, Number] = defaultdict(lambda: ZERO, peak_inflows)
    for arc in arcs:
        supply[arc.head] += greatest(arc.outflow_capacity)
    bounds = {}
    for arc in arcs:
        if arc.storage is not INFINITY:
            entering = min(supply[arc.tail], greatest(arc.inflow_capacity))
            bounds[arc.id] = entering * arc.transit_time
            if arc.gap_time:
                bounds[arc.id] += max(entering, greatest(arc.outflow_capacity)) * arc.gap_time
    return bounds


def check_storage(arcs: Sequence[Arc], peak_inflows: Mapping[str, Number]) -> None:
    bounds = storage_bounds(arcs, peak_inflows)
    too_small = [arc for arc in arcs if arc.id in bounds and arc.storage < bounds[arc.id]]
    if too_small:
        arc, others = too_small[0], len(too_small) - 1
        raise InputError(
            f"Arc {quote(arc.id)}: storage is {short_text(arc.storage, 40)}, so travelling "
            f"{'flow and gaps' if arc.gap_time else 'flow'} alone could overfill it. Give it a "
            f"storage of at least {short_text(bounds[arc.id], 40)}, or a lower inflow_capacity."
            + (f" The storage of {others} more of the arcs is too small." if others else "")
        )


def arc_that_can_block(arcs: Iterable[Arc], source: str, peak_inflow: Number) -> Arc | None:
    """An arc out of the source that may refuse some of the inflow, if there is one."""
    for arc in arcs:
        if arc.tail == source and (
            arc.storage is not INFINITY or least(arc.inflow_capacity) < peak_inflow
        ):
            return arc
    return None
