"""A network while it is being changed, and the order in which networks count as simpler."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import floor
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.numbers import INFINITY, Number
from exactflow._exact.rational import mpq
from exactflow._model.arc import NUMBER_FIELDS, Arc
from exactflow._model.assumptions import storage_bounds, usable_arcs
from exactflow._model.fields import Rate, as_unbounded_schedule
from exactflow._model.network import MODELS, Network
from exactflow._model.trips import Demand, Trip

_TIMES: Final = ("transit_time", "gap_time")


class Place(NamedTuple):
    """Where a number stands: `owner` counts the arcs and then the trips, `entry` a schedule's."""

    owner: int
    field: str
    entry: int = 0
    is_start: bool = False

    @property
    def is_time(self) -> bool:
        return self.is_start or self.field in _TIMES


@dataclass(frozen=True)
class Sketch:
    """Arcs and trips that need not make a valid network."""

    arcs: tuple[Arc, ...]
    trips: tuple[Trip, ...]

    @classmethod
    def of(cls, network: Network) -> Sketch:
        return cls(network.arcs, network.trips)

    @property
    def nodes(self) -> list[str]:
        return list(dict.fromkeys(end for arc in self.arcs for end in (arc.tail, arc.head)))

    @property
    def terminals(self) -> set[str]:
        return {end for trip in self.trips for end in (trip.origin, trip.destination)}

    def with_arcs(self, arcs: Iterable[Arc]) -> Sketch:
        return Sketch(tuple(arcs), self.trips)

    def pruned(self) -> Sketch:
        """Without the arcs that no route needs."""
        return self.with_arcs(self._usable_arcs())

    def rates(self) -> Iterator[tuple[Place, Rate]]:
        """Each field that holds a number or a schedule."""
        for owner, part in enumerate(self._parts):
            for field in NUMBER_FIELDS if isinstance(part, Arc) else ("inflow",):
                yield Place(owner, field), getattr(part, field)

    def with_rates(self, rates: Mapping[Place, Rate]) -> Sketch:
        parts = self._parts
        for place, rate in rates.items():
            part = parts[place.owner]
            if isinstance(part, Arc):
                parts[place.owner] = part.replace(**{place.field: rate})
            else:
                parts[place.owner] = Trip(part.origin, part.destination, rate)
        return Sketch(
            tuple(part for part in parts if isinstance(part, Arc)),
            tuple(part for part in parts if isinstance(part, Trip)),
        )

    def numbers(self) -> dict[Place, Number]:
        """The numbers other than 0 and infinity, with the times at which schedules change."""
        return {
            Place(place.owner, place.field, entry, is_start): number
            for place, rate in self.rates()
            for entry, (start, value) in enumerate(as_unbounded_schedule(rate))
            for is_start, number in ((True, start), (False, value))
            if number is not INFINITY and number != 0
        }

    def with_numbers(self, numbers: Mapping[Place, Number]) -> Sketch:
        parts = self._parts
        rates: dict[Place, Rate] = {}
        for owner, field in dict.fromkeys((place.owner, place.field) for place in numbers):
            entries = tuple(
                (
                    numbers.get(Place(owner, field, entry, is_start=True), start),
                    numbers.get(Place(owner, field, entry), value),
                )
                for entry, (start, value) in enumerate(
                    as_unbounded_schedule(getattr(parts[owner], field))
                )
            )
            rates[Place(owner, field)] = entries if entries[1:] else entries[0][1]
        return self.with_rates(rates)

    def network(self, on_bound: bool) -> Network:
        """The network, with each storage raised if the paper's bound on it has risen past it.

        With `on_bound`, a storage may equal its bound, which the paper does not allow.
        """
        bounds, arcs = self._storage_bounds(), list(self.arcs)
        for index, arc in enumerate(arcs):
            if arc.id in bounds and arc.storage <= (bound := bounds[arc.id]):
                arcs[index] = arc.replace(storage=bound if on_bound else mpq(floor(bound) + 1))
        return Network(arcs=arcs, trips=self.trips)

    @property
    def has_storage_on_bound(self) -> bool:
        bounds = self._storage_bounds()
        return any(arc.storage == bounds.get(arc.id) for arc in self.arcs)

    def _storage_bounds(self) -> dict[str, Number]:
        return storage_bounds(self._usable_arcs(), Demand(self.trips).entry_capacities)

    @property
    def _parts(self) -> list[Arc | Trip]:
        return [*self.arcs, *self.trips]

    def _usable_arcs(self) -> list[Arc]:
        demand = Demand(self.trips)
        return usable_arcs(self.arcs, demand.origins, demand.destinations)


# A change is made only when its turn comes, since most never get one, and it may raise InputError.
Change: TypeAlias = Callable[[], Sketch]


class Complexity(NamedTuple):
    """Compared field by field. All are whole and not negative, so shrinking comes to an end."""

    arcs: int
    trips: int
    nodes: int
    model: int
    schedule_changes: int
    optional_fields: int
    fractions: int
    height: int


def complexity(network: Network) -> Complexity:
    sketch = Sketch.of(network)
    numbers = sketch.numbers().values()
    return Complexity(
        arcs=len(sketch.arcs),
        trips=len(sketch.trips),
        nodes=len(network.nodes),
        model=MODELS.index(network.model),
        schedule_changes=sum(len(as_unbounded_schedule(rate)) - 1 for _, rate in sketch.rates()),
        optional_fields=sum(
            (arc.storage is not INFINITY, arc.inflow_capacity is not INFINITY).count(True)
            + bool(arc.gap_time)
            for arc in sketch.arcs
        ),
        fractions=sum(number.denominator > 1 for number in numbers),
        height=sum(height(number) for number in numbers),
    )


def height(number: Number) -> int:
    """How large a number is to read: itself if it is whole, and p + q − 1 for p/q."""
    return int(number.numerator + number.denominator) - 1
