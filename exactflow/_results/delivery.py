"""What an equilibrium means for those who travel: amounts, travel times and delays."""

from collections.abc import Callable
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple, TypeVar

from exactflow._errors import NotKnownError
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.steps import IDENTITY
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.fields import as_schedule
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


class TripFigures:
    """A figure is `None` if the flow is not known far enough, or the trip has no flow to give it.

    The mean and the last arrival exist only for a trip that ends.
    """

    def __init__(self, nash: NashFlow, trip: Trip, free_flow_time: Number) -> None:
        self.trip, self.free_flow_time = trip, free_flow_time
        self.amount = amount_of(trip)
        self._nash, self._departures = nash, _departures(trip)

    @cached_property
    def mean_travel_time(self) -> Number | None:
        if (amount := self.amount) is INFINITY or not amount:
            return None
        totals = (rate * self._travel_time.integral(a, b) for a, b, rate in self._departures)
        return _if_known(lambda: sum(totals, ZERO) / amount)

    @cached_property
    def longest_travel_time(self) -> Extended | None:
        if not self._departures or self._departures[-1].end > self._travel_time.horizon:
            return None
        greatest = (self._travel_time.supremum(a, b).value for a, b, _ in self._departures)
        return _if_known(lambda: max(greatest))

    @cached_property
    def last_arrival(self) -> Number | None:
        if not self._departures or (last := self._departures[-1].end) is INFINITY:
            return None
        return _if_known(lambda: last + self._travel_time(last))

    @cached_property
    def _travel_time(self) -> Function:
        """Only until the last departure: the times of those who never set out cost far more."""
        arrival = self._nash.arrival_time(self.trip.origin, self.trip.destination)
        return arrival.until(self._departures[-1].end) - Function(IDENTITY)


def trip_figures(nash: NashFlow) -> list[TripFigures]:
    network = nash.network
    pairs = zip(network.trips, free_flow_times(network), strict=True)
    return [TripFigures(nash, trip, time) for trip, time in pairs]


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
    amount = ZERO
    for start, end, rate in _departures(trip):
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


def _departures(trip: Trip) -> list[_Departures]:
    schedule = as_schedule(trip.inflow)
    stretches = [_Departures(start, end, rate) for (start, rate), (end, _) in pairwise(schedule)]
    last_start, last_rate = schedule[-1]
    return [s for s in (*stretches, _Departures(last_start, INFINITY, last_rate)) if s.rate]


def _if_known(figure: Callable[[], _Figure]) -> _Figure | None:
    try:
        return figure()
    except NotKnownError:
        return None
