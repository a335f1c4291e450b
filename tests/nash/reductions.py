"""Trips as one trip in a larger network: a second way to their arrival times."""

import networkx as nx
from gmpy2 import mpq

import exactflow as ef
from exactflow._model.fields import as_schedule, greatest, rate_at
from exactflow._model.network import demand_of, topology_of

TINY = mpq(1, 10**40)
TIMES = [mpq(n, 3) + mpq(1, 1009) for n in range(0, 100, 4)]


def _entry(origin, capacity):
    return ef.Arc(f"before {origin}", origin, transit_time=0, outflow_capacity=capacity or 1)


def with_one_sink(network):
    """For one origin and constant shares: long queues before a new sink keep those shares."""
    ((origin, inflow),) = demand_of(network).origins.items()
    graph = nx.MultiDiGraph([(a.tail, a.head, {"weight": a.transit_time}) for a in network.arcs])
    distance = nx.single_source_dijkstra_path_length(graph, origin)
    exits = [
        ef.Arc(
            trip.destination,
            "sink",
            transit_time=max(distance.values()) - distance[trip.destination],
            outflow_capacity=TINY * (greatest(trip.inflow) or 1),
        )
        for trip in network.trips
    ]
    arcs = [*topology_of(network).usable_arcs, _entry(origin, greatest(inflow)), *exits]
    return ef.Network(source=f"before {origin}", sink="sink", inflow=inflow, arcs=arcs)


def with_one_source(network):
    """For one destination: nearly all flow waits from the start before the origins."""
    arcs = list(topology_of(network).usable_arcs)
    for trip in network.trips:
        capacity = [(time, rate or TINY) for time, rate in as_schedule(trip.inflow)]
        before = f"before {trip.origin}"
        arcs.append(ef.Arc("source", before, transit_time=0, outflow_capacity=capacity))
        arcs.append(_entry(trip.origin, greatest(trip.inflow)))
    return ef.Network(source="source", sink=network.sink, inflow=1 / TINY, arcs=arcs)


def differences(nash):
    """From the reduction's arrival times, for departures with demand. None if it has no answer."""
    network = nash.network
    has_one_origin = len(demand_of(network).origins) == 1
    try:
        reduced = (with_one_sink if has_one_origin else with_one_source)(network)
    except ef.InputError:  # Arcs that the trips set aside can break an assumption there.
        return None
    other = ef.solve(reduced, max_phases=300)
    found = []
    for trip in network.trips:
        own = nash.label(trip.destination).compose(nash.departure_time(trip.origin).inverse())
        theirs = other.label(trip.destination)
        if not has_one_origin:
            theirs = theirs.compose(other.label(f"before {trip.origin}").inverse())
        for time in TIMES:
            if rate_at(trip.inflow, time)[0] and time < min(own.horizon, theirs.horizon):
                found.append(abs(own(time) - theirs(time)))
    return found
