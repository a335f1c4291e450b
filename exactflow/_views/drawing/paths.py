"""The path that a time-space diagram follows."""

from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import pairwise

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import as_function, to_name
from exactflow._model.network import Network, topology_of
from exactflow._views.drawing.timeline import AnyFlow, Window, bare, used_arcs


def to_path(network: Network, path: object) -> list[Arc]:
    """Read a list of arc ids or, failing that, of nodes."""
    given = path if isinstance(path, Iterable) and not isinstance(path, str) else [path]
    names = [to_name(name, "path") for name in given]
    ids, nodes = topology_of(network).arcs_by_id, topology_of(network).incidence
    if not names:
        raise InputError("path is empty. List its arcs or its nodes, in order.")
    for name in names:
        if name not in ids and name not in nodes:
            known = suggestion(name, [*ids, *nodes])
            raise InputError(f"path: {quote(name)} is neither an arc nor a node. {known}")
    are_nodes = len(names) > 1 and all(name in nodes for name in names)
    if all(name in ids for name in names):
        arcs = [ids[name] for name in names]
        breaks = [(a, b) for a, b in pairwise(arcs) if a.head != b.tail]
        if not breaks:
            return arcs
        if not are_nodes:
            before, after = breaks[0]
            raise InputError(
                f"path: arc {quote(before.id)} ends at {quote(before.head)}, but {quote(after.id)} "
                f"starts at {quote(after.tail)}. List arcs that follow one another."
            )
    if not are_nodes:
        raise InputError("path is not a path. List only arcs, or two or more nodes, in order.")
    return [_only_arc(network, tail, head) for tail, head in pairwise(names)]


def _only_arc(network: Network, tail: str, head: str) -> Arc:
    arcs = [arc for arc in network.leaving(tail) if arc.head == head]
    if len(arcs) != 1:
        raise InputError(
            f"path: {len(arcs) or 'no'} arcs lead from {quote(tail)} to {quote(head)}. "
            + ("List the path's arcs instead of its nodes." if arcs else "Check the nodes' order.")
        )
    return arcs[0]


def largest_trips(network: Network, window: Window) -> list[tuple[str, str]]:
    """The trips' ends, by the amount that has set out by the window's end, the greatest first."""
    trips = sorted(network.trips, key=lambda trip: -as_function(trip.inflow).integral(window.end))
    return [(trip.origin, trip.destination) for trip in trips]


def busiest_path(flow: AnyFlow, window: Window) -> list[Arc]:
    """The path of the largest trip whose least used arc has taken the most by the window's end.

    Among arcs that have taken nothing it prefers a quick way.
    """
    network, rates = flow.network, bare(flow)
    origin, destination = largest_trips(network, window)[0]
    time = min(window.end, rates.horizon)
    taken = {arc.id: rates.cumulative_inflow(arc.id)(time) for arc in used_arcs(flow)}
    more_than_any = max(taken.values(), default=ZERO) + ONE
    last_arcs: dict[str, str] = {}
    heap: list[tuple[Number, Number, str, str]] = [(-more_than_any, ZERO, origin, "")]
    while destination not in last_arcs:
        negated, length, node, last = heappop(heap)
        if node not in last_arcs:
            last_arcs[node] = last
            for arc in network.leaving(node):
                least = max(negated, -taken.get(arc.id, ZERO))
                heappush(heap, (least, length + arc.transit_time, arc.head, arc.id))
    path = [network.arc(last_arcs[destination])]
    while path[-1].tail != origin:
        path.append(network.arc(last_arcs[path[-1].tail]))
    return path[::-1]
