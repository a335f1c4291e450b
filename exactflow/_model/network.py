"""The network, and its form as a document."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Final

from exactflow._display import print_pretty, shown
from exactflow._errors import InputError, counted, quote, suggestion
from exactflow._exact.numbers import INFINITY, Number, plain_number, to_number
from exactflow._model import assumptions
from exactflow._model.arc import Arc, arc_document, arc_from_document
from exactflow._model.fields import (
    NameLike,
    Rate,
    RateLike,
    check_format,
    rate_document,
    to_fields,
    to_list,
    to_mapping,
    to_name,
    to_rate,
)
from exactflow._model.naming import with_ids
from exactflow._model.topology import Topology
from exactflow._model.trips import Demand, Trip, to_trips, trip_document, trip_from_document
from exactflow._progress import with_progress

FORMAT: Final = "exactflow-network"
# A network with one trip is written as version 1, which earlier releases read.
VERSION: Final = 1
VERSION_WITH_TRIPS: Final = 2
# Each includes those before it.
MODELS: Final = ("point-queue", "spillback", "waves")
_ONE_TRIP: Final = {"source": "origin", "sink": "destination", "inflow": "inflow"}
_OPTIONAL: Final = ("positions", "notes")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Network:
    """Arcs, and the flow that wants to cross them: from a source to a sink, or in several trips.

    The arcs decide the model: point queues, spillback if an arc has a storage or an inflow
    capacity, and kinematic waves if one with a storage has a gap time.

    Parameters
    ----------
    source, sink : str
        The nodes at which the flow starts and ends.
    inflow : number or schedule
        r ≥ 0: the flow that comes to the source per unit of time. A schedule,
        ``[(from_time, rate), ...]``, changes it over time.
    trips : iterable of Trip
        In place of ``source``, ``sink`` and ``inflow``. Those three can then be read only if all
        trips agree on them.
    arcs : iterable of Arc
        The roads. The nodes are those that they name.
    positions : mapping, optional
        ``(x, y)`` by node, for pictures.
    notes : iterable of str, optional
        Where the network is from, and what a reader assumed. Like the positions, they do not
        count when networks are compared.

    Raises
    ------
    InputError
        If a trip has no route, or an assumption of the paper fails on the arcs that a route
        can need: a cycle that takes no time has a storage or an inflow capacity, or travelling
        flow and gaps alone could overfill an arc.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.Network(source="s", sink="t", inflow=3, arcs=[
    ...     ef.Arc("s", "t", transit_time=1, outflow_capacity=1),
    ...     ef.Arc("s", "t", transit_time=4, outflow_capacity=2)])
    <point-queue network from 's' to 't': 2 nodes, 2 arcs>
    """

    source: str
    sink: str
    inflow: Rate
    arcs: tuple[Arc, ...]
    positions: Mapping[str, tuple[Number, Number]] = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        *,
        source: NameLike | None = None,
        sink: NameLike | None = None,
        inflow: RateLike | None = None,
        trips: Iterable[Trip] | None = None,
        arcs: Iterable[Arc],
        positions: Mapping[Any, Any] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        demand = _to_demand({"source": source, "sink": sink, "inflow": inflow}, trips)
        vars(self).update(trips=demand, arcs=with_ids(arcs, Arc), notes=_to_notes(notes))
        for name, part in _ONE_TRIP.items():
            if all(getattr(trip, part) == getattr(demand[0], part) for trip in demand):
                vars(self)[name] = getattr(demand[0], part)
        topology = self._topology
        vars(self)["positions"] = _to_positions(positions or {}, topology)
        start, end = ("source", "sink") if trips is None else ("origin", "destination")
        for trip in demand:
            topology.node(trip.origin, start)
            topology.node(trip.destination, end)
        if stranded := topology.trip_without_route():
            raise InputError(
                f"No route leads from the {start} {quote(stranded.origin)} to the {end} "
                f"{quote(stranded.destination)}. Check the arcs' directions, or choose other nodes."
            )
        assumptions.check_zero_time_cycles(topology.usable_arcs)
        assumptions.check_storage(topology.usable_arcs, topology.demand.entry_capacities)

    if not TYPE_CHECKING:  # A type checker would take every misspelt name for an attribute.

        def __getattr__(self, name: str) -> Any:
            if name not in _ONE_TRIP or "trips" not in vars(self):
                message = f"'Network' object has no attribute {name!r}"
                raise AttributeError(message, name=name, obj=self)
            raise InputError(
                f"This network has {len(self.trips):,} trips with different {_ONE_TRIP[name]}s, "
                f"so it has no single {name}. See network.trips."
            )

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        """The demand. A source, a sink and an inflow make one trip."""
        return (Trip(self.source, self.sink, self.inflow),)

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The nodes, in the order in which the arcs first name them."""
        return tuple(self._topology.nodes)

    @cached_property
    def model(self) -> str:
        """The simplest model that describes the arcs: "point-queue", "spillback" or "waves"."""
        if any(arc.gap_time and arc.storage is not INFINITY for arc in self.arcs):
            return "waves"
        if any(a.storage is not INFINITY or a.inflow_capacity is not INFINITY for a in self.arcs):
            return "spillback"
        return "point-queue"

    def arc(self, id: NameLike | Arc) -> Arc:
        """The arc with this ``id``."""
        name = to_name(id.id if isinstance(id, Arc) else id, "arc")
        arcs = self._topology.arcs_by_id
        if name not in arcs:
            raise InputError(f"There is no arc {quote(name)}. {suggestion(name, arcs)}")
        return arcs[name]

    def entering(self, node: NameLike) -> tuple[Arc, ...]:
        """The arcs that end at ``node``."""
        return self._topology.incidence[self._topology.node(node)].entering

    def leaving(self, node: NameLike) -> tuple[Arc, ...]:
        """The arcs that start at ``node``."""
        return self._topology.incidence[self._topology.node(node)].leaving

    def replace(self, **changes: Any) -> Network:
        """A copy with the fields in ``changes`` changed, as in ``network.replace(inflow=5)``.

        The positions of nodes that are gone are dropped. With several trips, change ``trips``.
        """
        to_fields(changes, "Network.replace", (), (*_ONE_TRIP, "trips", "arcs", *_OPTIONAL))
        kept = ["arcs", *_OPTIONAL]
        if "trips" not in changes and not changes.keys() >= _ONE_TRIP.keys():
            if changed := [name for name in _ONE_TRIP if name in changes]:
                check_one_trip(self, f"Replacing the {changed[0]}", "Replace trips instead.")
            kept += _ONE_TRIP if changed else ["trips"]
        values = {name: getattr(self, name) for name in kept} | changes
        values["arcs"] = with_ids(values["arcs"], Arc)
        if "positions" not in changes:
            nodes = {end for arc in values["arcs"] for end in (arc.tail, arc.head)}
            values["positions"] = {n: at for n, at in self.positions.items() if n in nodes}
        return Network(**values)

    def replace_arc(self, arc: NameLike | Arc, **changes: RateLike | NameLike | None) -> Network:
        """A copy in which one ``arc`` has the fields in ``changes`` changed.

        Examples
        --------
        >>> import exactflow as ef
        >>> wider = ef.catalogue.network("intro-narrow").replace_arc("e2", outflow_capacity=2)
        >>> wider == ef.catalogue.network("intro-wide")
        True
        """
        old = self.arc(arc)
        return self.replace(arcs=[a.replace(**changes) if a is old else a for a in self.arcs])

    def without(self, *arcs: NameLike | Arc) -> Network:
        """A copy without these ``arcs``, as in ``network.without("e3")``."""
        gone = {self.arc(arc).id for arc in arcs}
        kept = [arc for arc in self.arcs if arc.id not in gone]
        if stranded := Topology(kept, self.trips).trip_without_route():
            raise InputError(
                f"Without {', '.join(map(quote, sorted(gone)[:8]))}, no route leads from "
                f"{quote(stranded.origin)} to {quote(stranded.destination)}. Remove fewer arcs."
            )
        return self.replace(arcs=kept)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Network:
        """Build a network from ``document``, the content of a network file."""
        check_format(to_mapping(document, "The network"), FORMAT, VERSION_WITH_TRIPS)
        keys = (*_ONE_TRIP, "trips", "arcs", *_OPTIONAL)
        required = ("arcs",) if "trips" in document else (*_ONE_TRIP, "arcs")
        to_fields(document, "The network", required, (*keys, "format", "version"))
        values = {key: document[key] for key in keys if key in document}
        if "trips" in document:
            values["trips"] = [
                trip_from_document(trip, f"Entry {position} of trips")
                for position, trip in enumerate(to_list(document["trips"], "trips"), 1)
            ]
        entries = to_list(document["arcs"], "arcs")
        values["arcs"] = [
            arc_from_document(arc, f"Entry {position} of arcs")
            for position, arc in enumerate(with_progress(entries, "arcs"), 1)
        ]
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """The content of a network file, with every number as a string."""
        document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
        if self.notes:
            document["notes"] = list(self.notes)
        if len(self.trips) == 1:
            document.update(source=self.source, sink=self.sink, inflow=rate_document(self.inflow))
        else:
            document.update(version=VERSION_WITH_TRIPS, trips=list(map(trip_document, self.trips)))
        document["arcs"] = [arc_document(arc) for arc in self.arcs]
        if self.positions:
            document["positions"] = {n: [str(x), str(y)] for n, (x, y) in self.positions.items()}
        return document

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        return (self.trips, self.arcs) == (other.trips, other.arcs)

    def __hash__(self) -> int:
        return hash((self.trips, self.arcs))

    def __repr__(self) -> str:
        demand = self._topology.demand
        start, end = (
            repr(*nodes) if len(nodes) == 1 else counted(len(nodes), word)
            for nodes, word in ((demand.origins, "origin"), (demand.destinations, "destination"))
        )
        return (
            f"<{self.model} network from {start} to {end}: "
            f"{len(self.nodes)} nodes, {counted(len(self.arcs), 'arc')}>"
        )

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        print_pretty(self, printer)

    def _repr_html_(self) -> str:
        return shown(self, "html")

    @cached_property
    def _topology(self) -> Topology:
        return Topology(self.arcs, self.trips)


def topology_of(network: Network) -> Topology:
    """The library's way in. It is no method, since those of a public class are released."""
    return network._topology  # noqa: SLF001


def demand_of(network: Network) -> Demand:
    return topology_of(network).demand


def needs_entry_arcs(network: Network) -> bool:
    """Whether the paper's source falls short: of several origins, or a schedule that may wait."""
    topology = topology_of(network)
    (origin, inflow), *others = topology.demand.origins.items()
    if others or not isinstance(inflow, tuple):
        return bool(others)
    peak = topology.demand.entry_capacities[origin]
    return assumptions.arc_that_can_block(topology.usable_arcs, origin, peak) is not None


def check_one_trip(network: Network, subject: str, remedy: str = "") -> None:
    """Refuse several trips. `subject` starts the sentence, as in "The social optimum"."""
    if len(network.trips) > 1:
        remedy = remedy or "Choose one, as in network.replace(trips=network.trips[:1])."
        raise InputError(
            f"{subject} takes a network with one trip, and this one has "
            f"{len(network.trips):,}. {remedy}"
        )


def check_network(network: object, where: str = "network") -> None:
    if not isinstance(network, Network):
        raise InputError(
            f"{where} is {quote(network)}. Give a Network, as from exactflow.read, "
            "Network.from_dict or exactflow.catalogue.network."
        )


def _to_demand(one_trip: Mapping[str, Any], trips: object) -> tuple[Trip, ...]:
    given = [name for name, value in one_trip.items() if value is not None]
    if trips is not None:
        if given:
            raise InputError(
                f"The network has both trips and {given[0]}. Give either trips, or source, sink "
                "and inflow."
            )
        return to_trips(trips)
    if missing := [name for name in one_trip if name not in given]:
        raise InputError(
            f"The network has no {missing[0]}. Give source, sink and inflow, or trips."
        )
    for end in "source", "sink":
        if isinstance(one_trip[end], list | tuple | set):
            raise InputError(
                f"{end} is {quote(one_trip[end])}. Name one node. For several, give trips, each "
                "with an origin, a destination and an inflow."
            )
    source, sink = to_name(one_trip["source"], "source"), to_name(one_trip["sink"], "sink")
    inflow: Rate = to_rate(one_trip["inflow"], "inflow", positive=False, unbounded=False)
    if source == sink:
        raise InputError(f"Source and sink are both {quote(sink)}. Name two nodes.")
    return (Trip(source, sink, inflow),)


def _to_notes(notes: object) -> tuple[str, ...]:
    listed = [notes] if isinstance(notes, str) else notes
    if isinstance(listed, Iterable) and not isinstance(listed, Mapping):
        texts = tuple(listed)
        if all(isinstance(text, str) for text in texts):
            return texts
    raise InputError(f"notes is {quote(notes)}. Give a list of sentences.")


def _to_positions(positions: object, topology: Topology) -> dict[str, tuple[Number, Number]]:
    placed = {}
    for node, position in to_mapping(positions, "positions").items():
        name = node if type(node) is str and node in topology.nodes else None
        name = name or topology.node(node, "positions")
        placed[name] = plain_position(position) or _to_position(
            position, f"positions: {quote(node)}"
        )
    return placed


def plain_position(position: object) -> tuple[Number, Number] | None:
    """The position, if it is a pair of what `plain_number` takes."""
    if (type(position) is tuple or type(position) is list) and len(position) == 2:
        x, y = plain_number(position[0]), plain_number(position[1])
        if x is not None and y is not None:
            return x, y
    return None


def _to_position(position: object, where: str) -> tuple[Number, Number]:
    is_row = isinstance(position, Iterable) and not isinstance(position, str | Mapping)
    coordinates = list(position) if is_row else []  # type: ignore[call-overload]
    if len(coordinates) != 2:
        raise InputError(f"{where} is {quote(position)}. Give two coordinates, [x, y].")
    # Positions are only drawn, so a float may have any number of digits.
    x, y = (to_number(str(c) if isinstance(c, float) else c, where) for c in coordinates)
    return x, y
