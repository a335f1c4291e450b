"""What an equilibrium means for those who travel: amounts, travel times and delays."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple, TypeVar

from exactflow._errors import NotKnownError
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.steps import IDENTITY
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._flow.flow import FlowOverTime, rates_of
from exactflow._model.fields import Rate, as_schedule
from exactflow._model.network import Network
from exactflow._model.trips import Trip
from exactflow._results.nash import NashFlow

_Figure = TypeVar("_Figure")


class Delivery(NamedTuple):
    """A demand that ends, summed up. The delay is the travel time beyond that at free flow."""

    amount: Number
    last_arrival: Number
    total_travel_time: Number
    total_delay: Number


class _Departures(NamedTuple):
    """A stretch of time in which a trip has one inflow, above 0."""

    start: Number
    end: Extended
    rate: Number


class _Travellers:
    """Those of a trip who have one travel time: all in a Nash flow, or those of one route."""

    def __init__(self, departures: list[_Departures], arrival: Callable[[], Function]) -> None:
        self.departures, self.end, self._arrival = departures, departures[-1].end, arrival

    @cached_property
    def travel_time(self) -> Function:
        """Only until the last departure: the times of those who never set out cost far more."""
        return self._arrival().until(self.end) - Function(IDENTITY)


class TripFigures:
    """A figure is `None` if the flow is not known far enough, or the trip has no flow to give it.

    The mean and the last arrival exist only for a trip that ends.
    """

    def __init__(self, trip: Trip, free_flow_time: Number, travellers: list[_Travellers]) -> None:
        self.trip, self.free_flow_time, self._travellers = trip, free_flow_time, travellers
        self.amount = _amount([each for some in travellers for each in some.departures])

    @cached_property
    def mean_travel_time(self) -> Number | None:
        if (amount := self.amount) is INFINITY or not amount:
            return None
        totals = (
            rate * some.travel_time.integral(start, end)
            for some in self._travellers
            for start, end, rate in some.departures
        )
        return _if_known(lambda: sum(totals, ZERO) / amount)

    @cached_property
    def longest_travel_time(self) -> Extended | None:
        if not self.amount or any(s.end > s.travel_time.horizon for s in self._travellers):
            return None
        greatest = (
            some.travel_time.supremum(start, end).value
            for some in self._travellers
            for start, end, _ in some.departures
        )
        return _if_known(lambda: max(greatest))

    @cached_property
    def last_arrival(self) -> Number | None:
        if self.amount is INFINITY or not self.amount:
            return None
        arrivals = (s.end + s.travel_time(s.end) for s in self._travellers if s.end is not INFINITY)
        return _if_known(lambda: max(arrivals))


def trip_figures(flow: NashFlow | FlowOverTime) -> list[TripFigures]:
    """A flow that is no `NashFlow` has routes, and its travel times are those of the routes."""
    network = flow.network
    travellers: dict[tuple[str, str], list[_Travellers]] = defaultdict(list)
    if isinstance(flow, NashFlow):
        for trip in network.trips:
            ends = trip.origin, trip.destination
            if departures := _departures(trip.inflow):
                travellers[ends].append(_Travellers(departures, partial(flow.arrival_time, *ends)))
    else:
        for route in flow.routes:
            ends = network.arc(route.arcs[0]).tail, network.arc(route.arcs[-1]).head
            if departures := _departures(route.inflow, rates_of(flow).last_departure(ends[0])):
                arrival = partial(flow.route_arrival_time, route)
                travellers[ends].append(_Travellers(departures, arrival))
    pairs = zip(network.trips, free_flow_times(network), strict=True)
    return [TripFigures(t, time, travellers[t.origin, t.destination]) for t, time in pairs]


def delivery_of(nash: NashFlow) -> Delivery | None:
    """`None` if the demand never ends, or the flow is not known until all of it has arrived."""
    network, amount, at_free_flow = nash.network, ZERO, ZERO
    amounts = [own for trip in network.trips if (own := amount_of(trip)) is not INFINITY]
    if len(amounts) < len(network.trips):
        return None
    for own, time in zip(amounts, free_flow_times(network), strict=True):
        amount, at_free_flow = amount + own, at_free_flow + own * time
    if not amount:
        return Delivery(ZERO, ZERO, ZERO, ZERO)
    total = _if_known(nash.total_travel_time)
    if total is None or total is INFINITY:
        return None
    return Delivery(amount, nash.completion_time(amount), total, total - at_free_flow)


def amount_of(trip: Trip) -> Extended:
    return _amount(_departures(trip.inflow))


def _amount(departures: list[_Departures]) -> Extended:
    amount = ZERO
    for start, end, rate in departures:
        if end is INFINITY:
            return INFINITY
        amount += rate * (end - start)
    return amount


def free_flow_times(network: Network) -> list[Number]:
    """For each trip, the least sum of transit times from its origin to its destination."""
    origins = dict.fromkeys(trip.origin for trip in network.trips)
    distances = {origin: _distances(network, origin) for origin in origins}
    return [distances[trip.origin][trip.destination] for trip in network.trips]


def _distances(network: Network, origin: str) -> dict[str, Number]:
    found: dict[str, Number] = {}
    heap = [(ZERO, origin)]
    while heap:
        distance, node = heappop(heap)
        if node not in found:
            found[node] = distance
            for arc in network.leaving(node):
                heappush(heap, (distance + arc.transit_time, arc.head))
    return found


def _departures(inflow: Rate, last: Extended = INFINITY) -> list[_Departures]:
    schedule = as_schedule(inflow)
    stretches = [_Departures(start, end, rate) for (start, rate), (end, _) in pairwise(schedule)]
    last_start, last_rate = schedule[-1]
    stretches.append(_Departures(last_start, INFINITY, last_rate))
    return [s._replace(end=min(s.end, last)) for s in stretches if s.rate and last > s.start]


def _if_known(figure: Callable[[], _Figure]) -> _Figure | None:
    try:
        return figure()
    except NotKnownError:
        return None
