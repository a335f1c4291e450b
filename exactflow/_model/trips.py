"""The demand: who wants to go where, and when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ZERO, Number
from exactflow._model.fields import (
    NameLike,
    Rate,
    RateLike,
    as_schedule,
    greatest,
    rate_document,
    to_fields,
    to_name,
    to_rate,
)


@dataclass(frozen=True, init=False, repr=False)
class Trip:
    """Flow that sets out at one node and wants to reach another.

    Parameters
    ----------
    origin, destination : str
        The nodes at which the flow starts and ends. Other flow may pass through them.
    inflow : number or schedule
        The flow that sets out per unit of time, 0 or more. A schedule,
        ``[(from_time, rate), ...]``, changes it over time.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.Trip("a", "t", inflow=[(0, 2), (8, 0)])
    Trip('a', 't', inflow=[('0', '2'), ('8', '0')])
    """

    origin: str
    destination: str
    inflow: Rate

    def __init__(self, origin: NameLike, destination: NameLike, inflow: RateLike) -> None:
        start, end = to_name(origin, "origin"), to_name(destination, "destination")
        where = f"The trip from {quote(start)} to {quote(end)}"
        if start == end:
            raise InputError(f"{where} ends where it starts. Name two nodes, or leave it out.")
        rate = to_rate(inflow, f"{where}: inflow", positive=False, unbounded=False)
        vars(self).update(origin=start, destination=end, inflow=rate)

    def __repr__(self) -> str:
        written = rate_document(self.inflow)
        inflow = written if isinstance(written, str) else [tuple(entry) for entry in written]
        return f"Trip({self.origin!r}, {self.destination!r}, inflow={inflow!r})"


class Demand:
    """The trips, added up by node. Nodes are in the order in which the trips first name them."""

    def __init__(self, trips: Sequence[Trip]) -> None:
        self.trips = trips

    @cached_property
    def origins(self) -> dict[str, Rate]:
        """The total inflow of each origin."""
        return _totals((trip.origin, trip.inflow) for trip in self.trips)

    @cached_property
    def destinations(self) -> dict[str, Rate]:
        """The total inflow that sets out for each destination."""
        return _totals((trip.destination, trip.inflow) for trip in self.trips)

    @cached_property
    def entry_capacities(self) -> dict[str, Number]:
        """The outflow capacity of each origin's entry arc: its greatest total inflow."""
        return {origin: greatest(inflow) for origin, inflow in self.origins.items()}

    @property
    def is_solvable(self) -> bool:
        """Whether the trips share their origin or their destination."""
        return len(self.origins) == 1 or len(self.destinations) == 1


def _totals(inflows: Iterable[tuple[str, Rate]]) -> dict[str, Rate]:
    by_node: dict[str, list[Rate]] = defaultdict(list)
    for node, inflow in inflows:
        by_node[node].append(inflow)
    return {node: total_inflow(rates) for node, rates in by_node.items()}


def total_inflow(rates: Sequence[Rate]) -> Rate:
    if len(rates) == 1:
        return rates[0]
    rises: dict[Number, Number] = defaultdict(lambda: ZERO)
    for rate in rates:
        before = ZERO
        for time, value in as_schedule(rate):
            rises[time] += value - before
            before = value
    times = sorted(time for time, rise in rises.items() if rise or not time)
    schedule = tuple(zip(times, accumulate(rises[time] for time in times), strict=True))
    return schedule if len(schedule) > 1 else schedule[0][1]


def to_trips(trips: object) -> tuple[Trip, ...]:
    if not isinstance(trips, Iterable) or isinstance(trips, str | Mapping):
        raise InputError(f"trips is {quote(trips)}. Give a list of Trip objects.")
    by_pair: dict[tuple[str, str], Trip] = {}
    for position, trip in enumerate(trips, 1):
        if not isinstance(trip, Trip):
            raise InputError(
                f"Entry {position} of trips is {quote(trip)}. Give a Trip, as in "
                'Trip("a", "t", inflow=2).'
            )
        if (trip.origin, trip.destination) in by_pair:
            raise InputError(
                f"There are two trips from {quote(trip.origin)} to {quote(trip.destination)}. "
                "Give one, with the sum of their inflows."
            )
        by_pair[trip.origin, trip.destination] = trip
    if not by_pair:
        raise InputError("trips is empty. Give at least one trip.")
    return tuple(by_pair.values())


def trip_document(trip: Trip) -> dict[str, Any]:
    inflow = rate_document(trip.inflow)
    return {"origin": trip.origin, "destination": trip.destination, "inflow": inflow}


def trip_from_document(document: object, where: str) -> Trip:
    fields = to_fields(document, where, ("origin", "destination", "inflow"))
    ends = [to_name(fields[key], f"{where}: {key}") for key in ("origin", "destination")]
    return Trip(ends[0], ends[1], fields["inflow"])
