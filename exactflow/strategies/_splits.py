"""How a drawn flow splits: by turning fractions at the nodes, or among routes."""

from typing import Any, Final

from hypothesis import strategies as st

from exactflow._analysis.loading import routes_to_sink
from exactflow._exact.rational import mpq
from exactflow._model.assumptions import reached
from exactflow._model.fields import as_schedule
from exactflow._model.network import Network, topology_of
from exactflow._model.routes import Route
from exactflow._model.trips import Trip
from exactflow.strategies._networks import CHANGE_TIMES

_WEIGHTS: Final = st.sampled_from([0, 1, 1, 2, 3])
_CHANGE_TIMES: Final = st.lists(CHANGE_TIMES, max_size=2, unique=True)
_ROUTE_WEIGHTS: Final = st.sampled_from([(1,), (1, 1), (1, 1), (2, 1), (1, 1, 1)])


@st.composite
def drawn_turning_fractions(draw: st.DrawFn, network: Network) -> dict[str, Any]:
    leaving: dict[str, list[str]] = {}
    # Fractions may not send flow round a cycle that takes no time.
    closed = {arc.id for arc in topology_of(network).zero_time_cycle_arcs}
    closed -= set(routes_to_sink(network).values())
    for arc in topology_of(network).usable_arcs:
        if arc.id not in closed:
            leaving.setdefault(arc.tail, []).append(arc.id)
    turning: dict[str, Any] = {}
    for arcs in leaving.values():
        times = [0, *sorted(draw(_CHANGE_TIMES))] if len(arcs) > 1 else [0]
        rows = []
        for _ in times:
            weights = [draw(_WEIGHTS) for _ in arcs] if len(arcs) > 1 else [1]
            if not any(weights):
                weights[-1] = 1
            rows.append([mpq(weight, sum(weights)) for weight in weights])
        for arc_id, column in zip(arcs, zip(*rows, strict=True), strict=True):
            turning[arc_id] = list(zip(times, column, strict=True)) if times[1:] else column[0]
    return turning


@st.composite
def drawn_routes(draw: st.DrawFn, network: Network) -> list[Route]:
    """Up to three for each trip, which share its inflow."""
    routes = []
    for trip in network.trips:
        weights = draw(_ROUTE_WEIGHTS)
        paths = [_draw_path(draw, network, trip) for _ in weights]
        for path in dict.fromkeys(paths):
            weight = sum(w for w, other in zip(weights, paths, strict=True) if other == path)
            share = mpq(weight, sum(weights))
            routes.append(Route(path, [(at, share * r) for at, r in as_schedule(trip.inflow)]))
    return routes


def _draw_path(draw: st.DrawFn, network: Network, trip: Trip) -> tuple[str, ...]:
    """Each step goes to a node from which the destination is reached with no node passed twice."""
    arcs = topology_of(network).usable_arcs
    node, path = trip.origin, []
    while node != trip.destination:
        leaving = [arc for arc in arcs if arc.tail == node]
        arcs = [arc for arc in arcs if node not in (arc.tail, arc.head)]
        onward = reached([trip.destination], ((arc.head, arc.tail) for arc in arcs))
        step = draw(st.sampled_from([arc for arc in leaving if arc.head in onward]))
        path.append(step.id)
        node = step.head
    return tuple(path)
