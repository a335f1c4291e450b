"""Complete solutions with several trips, put on a network on which they are known to be false.

Each function takes the solution and returns such a network, or None if it finds no place.
"""

import exactflow as ef
from exactflow._model.fields import as_schedule, greatest, rate_at
from tests.verification.flows import TINY


def _with_trips(network, changed):
    """`changed` has the new trip for some old ones."""
    try:
        trips = [changed.get(trip, trip) for trip in network.trips]
        return ef.Network(arcs=network.arcs, trips=trips)
    except ef.InputError:
        return None


def swapped_shares(random, nash):
    """With one origin its total stays the same, so only the delivery is at fault."""
    one, other = random.sample(nash.network.trips, 2)
    if one.inflow == other.inflow or one.origin != other.origin:
        return None
    swapped = {
        one: ef.Trip(one.origin, one.destination, other.inflow),
        other: ef.Trip(other.origin, other.destination, one.inflow),
    }
    return _with_trips(nash.network, swapped)


def wrong_end(random, nash):
    """A trip gets another destination, or another origin where the destination is shared."""
    trips = nash.network.trips
    trip, node = random.choice(trips), random.choice(nash.network.nodes)
    if not greatest(trip.inflow) or node in (trip.origin, trip.destination):
        return None
    shares_origin = trips[0].origin == trips[1].origin
    ends = (trip.origin, node) if shares_origin else (node, trip.destination)
    return _with_trips(nash.network, {trip: ef.Trip(*ends, trip.inflow)})


def late_start(random, nash):
    """A trip's demand begins a little before its flow does."""
    waiting = [trip for trip in nash.network.trips if not as_schedule(trip.inflow)[0][1]]
    waiting = [trip for trip in waiting if greatest(trip.inflow)]
    if not waiting:
        return None
    trip = random.choice(waiting)
    begins = next(time for time, rate in trip.inflow if rate)
    inflow = [(time - TINY if time == begins else time, rate) for time, rate in trip.inflow]
    return _with_trips(nash.network, {trip: ef.Trip(trip.origin, trip.destination, inflow)})


def detour(random, nash):
    """A new arc for one trip is a little quicker than the route of one of its particles."""
    network, phase = nash.network, nash.phases[random.randrange(min(len(nash.phases), 20))]
    trip = random.choice(network.trips)
    departure = nash.departure_time(trip.origin)
    particle = (phase.start + min(phase.end, phase.start + 1)) / 2
    if departure(particle) == departure(phase.start):
        return None
    taken = nash.label(trip.destination)(particle) - nash.label(trip.origin)(particle)
    if not taken or not rate_at(trip.inflow, departure(particle))[0]:
        return None
    times = {"transit_time": taken - TINY, "outflow_capacity": 1}
    try:
        shortcut = ef.Arc(trip.origin, trip.destination, id="new", **times)
        return network.replace(arcs=[*network.arcs, shortcut])
    except ef.InputError:
        return None


FALSE_TRIPS = swapped_shares, wrong_end, late_start, detour
