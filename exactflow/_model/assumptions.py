"""The paper's assumptions on a network, checked on the arcs that can carry flow."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Protocol, TypeVar

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.fields import greatest, least


class _HasEnds(Protocol):
    @property
    def tail(self) -> Hashable: ...
    @property
    def head(self) -> Hashable: ...


_Node = TypeVar("_Node")
_Arc = TypeVar("_Arc", bound=_HasEnds)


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
    kept = []
    following: dict[str, list[str]] = defaultdict(list)
    preceding: dict[str, list[str]] = defaultdict(list)
    for arc in arcs:
        tail, head = arc.tail, arc.head
        if tail != head and head not in closed_heads and tail not in closed_tails:
            kept.append(arc)
            following[tail].append(head)
            preceding[head].append(tail)
    nodes = reached_along(origins, following) & reached_along(destinations, preceding)

    def neighbours(node: str) -> set[str]:
        return nodes.intersection(following[node] + preceding[node])

    ends = {*origins, *destinations}
    counts = {node: len(neighbours(node)) for node in following if node in nodes}
    spurs = [node for node, count in counts.items() if count <= 1 and node not in ends]
    for node in spurs:
        nodes.remove(node)
        for neighbour in neighbours(node) - ends:
            counts[neighbour] -= 1
            if counts[neighbour] == 1:
                spurs.append(neighbour)
    dead_ends = {node for node in ends & nodes if len(neighbours(node)) == 1}
    heads = nodes - dead_ends.difference(destinations)
    tails = nodes - dead_ends.difference(origins)
    return [arc for arc in kept if arc.tail in tails and arc.head in heads]


def reached(starts: Iterable[_Node], links: Iterable[tuple[_Node, _Node]]) -> set[_Node]:
    return reached_along(starts, _following(links))


def reached_from_each(
    starts: Iterable[_Node], links: Iterable[tuple[_Node, _Node]]
) -> dict[_Node, set[_Node]]:
    following = _following(links)
    return {start: reached_along([start], following) for start in starts}


def _following(links: Iterable[tuple[_Node, _Node]]) -> dict[_Node, list[_Node]]:
    following = defaultdict(list)
    for tail, head in links:
        following[tail].append(head)
    return following


def reached_along(
    starts: Iterable[_Node], following: Mapping[_Node, Iterable[_Node]]
) -> set[_Node]:
    frontier = list(starts)
    found = set(frontier)
    for node in frontier:
        for head in following.get(node, ()):
            if head not in found:
                found.add(head)
                frontier.append(head)
    return found


def find_cycle(arcs: Iterable[_Arc]) -> list[_Arc]:
    """A directed cycle among the arcs, or the empty list."""
    leaving: dict[Hashable, list[_Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc.tail].append(arc)
    for root in list(leaving):
        path: list[_Arc] = []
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


def cycle_groups(arcs: Sequence[_Arc]) -> list[list[_Arc]]:
    """The arcs that lie on cycles, grouped by strong component. No cycle leaves its group."""
    if not find_cycle(arcs):
        return []
    # Imported here, since it takes longer to load than most networks take to solve.
    import networkx

    graph = networkx.DiGraph([(arc.tail, arc.head) for arc in arcs])
    components = networkx.strongly_connected_components(graph)
    component = {node: number for number, nodes in enumerate(components) for node in nodes}
    groups: dict[int, list[_Arc]] = {}
    for arc in arcs:
        if component[arc.tail] == component[arc.head]:
            groups.setdefault(component[arc.tail], []).append(arc)
    return list(groups.values())


def zero_time_cycles(arcs: Iterable[Arc]) -> list[list[Arc]]:
    """The `cycle_groups` of the arcs with transit time 0."""
    return cycle_groups([arc for arc in arcs if not arc.transit_time])


def listed_groups(groups: Iterable[Iterable[Arc]]) -> str:
    return "; ".join(", ".join(quote(arc.id) for arc in group) for group in groups)


def check_zero_time_cycles(arcs: Iterable[Arc]) -> None:
    """Flow could circle on such a cycle, hold an arc at its bound, and so excuse any throttling."""
    instant = [arc for arc in arcs if not arc.transit_time]
    bounded = {
        arc.id
        for arc in instant
        if arc.storage is not INFINITY or arc.inflow_capacity is not INFINITY
    }
    groups = cycle_groups(instant) if bounded else []
    if refused := [group for group in groups if any(arc.id in bounded for arc in group)]:
        names = ", ".join(quote(arc.id) for group in refused for arc in group if arc.id in bounded)
        raise InputError(
            "A cycle with transit time 0 may have no storage and no inflow_capacity. These arcs "
            f"form such cycles: {listed_groups(refused)}. Remove the two limits from {names}, or "
            "give each cycle a positive transit_time."
        )


def storage_bounds(arcs: Sequence[Arc], peak_inflows: Mapping[str, Number]) -> dict[str, Number]:
    """For each arc with finite storage, the least storage that it may have.

    This is the paper's bound, with the most that can really enter the arc in place of its
    inflow capacity: an arc must hold its travelling flow and its travelling gaps. The paper asks
    for more than the bound, so that they alone never fill it.
    `peak_inflows` has the greatest inflow of each origin.
    """
    return {arc.id: bound for arc, bound in _with_storage_bounds(arcs, peak_inflows)}


def _with_storage_bounds(
    arcs: Sequence[Arc], peak_inflows: Mapping[str, Number]
) -> Iterator[tuple[Arc, Number]]:
    supply: dict[str, Number] = defaultdict(lambda: ZERO, peak_inflows)
    capacities = [greatest(arc.outflow_capacity) for arc in arcs]
    for arc, leaving in zip(arcs, capacities, strict=True):
        supply[arc.head] += leaving
    for arc, leaving in zip(arcs, capacities, strict=True):
        if arc.storage is not INFINITY:
            # Calls of `min` and `max` would take as long as all the rest.
            offered, admitted = supply[arc.tail], greatest(arc.inflow_capacity)
            entering = admitted if admitted < offered else offered
            bound = entering * arc.transit_time
            if arc.gap_time:
                bound += (leaving if leaving > entering else entering) * arc.gap_time
            yield arc, bound


def has_ample_storage(arc: Arc) -> bool:
    """σ > ν⁺·τ + max(ν⁺, ν⁻)·η, which suffices in any network. Only constants are looked at."""
    if (storage := arc.storage) is INFINITY:
        return True
    inflow, outflow = arc.inflow_capacity, arc.outflow_capacity
    tau, eta = arc.transit_time, arc.gap_time
    if type(storage) is type(inflow) is type(outflow) is type(tau) is type(eta) is Number:
        return storage > inflow * tau + (outflow if outflow > inflow else inflow) * eta
    return False


def check_storage(arcs: Sequence[Arc], peak_inflows: Mapping[str, Number]) -> None:
    if all(map(has_ample_storage, arcs)):
        return
    bounds = _with_storage_bounds(arcs, peak_inflows)
    if too_small := [(arc, bound) for arc, bound in bounds if arc.storage < bound]:
        (arc, bound), others = too_small[0], len(too_small) - 1
        raise InputError(
            f"Arc {quote(arc.id)}: storage is {short_text(arc.storage, 40)}, so travelling "
            f"{'flow and gaps' if arc.gap_time else 'flow'} alone could overfill it. Give it a "
            f"storage of at least {short_text(bound, 40)}, or a lower inflow_capacity."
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
