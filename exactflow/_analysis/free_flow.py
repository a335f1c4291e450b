"""The routes that would be quickest in an empty network."""

from heapq import heappop, heappush

from exactflow._exact.numbers import ZERO, Number
from exactflow._model.arc import Arc
from exactflow._model.network import Network, check_network, demand_of
from exactflow._model.routes import Route


def free_flow_routes(network: Network) -> list[Route]:
    """Give each trip the route with the least transit time, as if there were no queues.

    Of routes that tie, it takes one with the fewest arcs. Of those it takes the one whose last arc
    comes first in the network, and so on backwards.

    Parameters
    ----------
    network : Network
        The arcs and the trips.

    Returns
    -------
    list of Route
        One for each trip, with the trip's inflow.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.free_flow_routes(ef.catalogue.network("intro-wide"))
    [Route(['e1', 'e2'], inflow='3')]
    """
    check_network(network)
    leaving: dict[str, list[tuple[int, Arc]]] = {node: [] for node in network.nodes}
    for number, arc in enumerate(network.arcs):
        leaving[arc.tail].append((number, arc))
    trees = {origin: _last_arcs(origin, leaving) for origin in demand_of(network).origins}
    routes = []
    for trip in network.trips:
        way, node = [], trip.destination
        while node != trip.origin:
            way.append(network.arcs[trees[trip.origin][node]])
            node = way[-1].tail
        routes.append(Route(reversed(way), trip.inflow))
    return routes


def _last_arcs(origin: str, leaving: dict[str, list[tuple[int, Arc]]]) -> dict[str, int]:
    """By Dijkstra's method, the number of the last arc of the route to each node."""
    last_arcs: dict[str, int] = {}
    offers: list[tuple[Number, int, int, str]] = [(ZERO, 0, -1, origin)]
    while offers:
        time, count, last_arc, node = heappop(offers)
        if node not in last_arcs:
            last_arcs[node] = last_arc
            for number, arc in leaving[node]:
                if arc.head not in last_arcs:
                    heappush(offers, (time + arc.transit_time, count + 1, number, arc.head))
    return last_arcs
