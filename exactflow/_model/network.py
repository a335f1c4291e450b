"""The network, and its form as a document."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Final

from exactflow._display import shown
from exactflow._errors import InputError, counted, quote, suggestion
from exactflow._exact.numbers import INFINITY, Number, to_number
from exactflow._model import assumptions
from exactflow._model.arc import Arc, arc_document, arc_from_document
from exactflow._model.fields import (
    NameLike,
    Rate,
    RateLike,
    check_format,
    greatest,
    rate_document,
    to_fields,
    to_list,
    to_mapping,
    to_name,
    to_rate,
)
from exactflow._model.naming import with_ids
from exactflow._model.topology import Topology

FORMAT: Final = "exactflow-network"
VERSION: Final = 1
_REQUIRED: Final = ("source", "sink", "inflow", "arcs")
_OPTIONAL: Final = ("positions", "notes")


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """Arcs, with a source at which flow sets out and a sink that it wants to reach.

    The arcs decide the model: point queues, spillback if an arc has a storage or an inflow
    capacity, and kinematic waves if one with a storage has a gap time.

    Parameters
    ----------
    source, sink : str
        The nodes at which the flow starts and ends.
    inflow : number or schedule
        r ≥ 0: the flow that comes to the source per unit of time. A schedule,
        ``[(from_time, rate), ...]``, changes it over time.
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
        If no route leads to the sink, or an assumption of the paper fails on the arcs that a route
        can need: a cycle takes no time, or travelling flow and gaps alone could fill an arc.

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
        source: NameLike,
        sink: NameLike,
        inflow: RateLike,
        arcs: Iterable[Arc],
        positions: Mapping[Any, Any] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        vars(self).update(
            source=to_name(source, "source"),
            sink=to_name(sink, "sink"),
            inflow=to_rate(inflow, "inflow", positive=False, unbounded=False),
            arcs=with_ids(arcs, Arc),
            notes=_to_notes(notes),
        )
        topology = self._topology
        vars(self)["positions"] = {
            topology.node(node, "positions"): _to_position(position, f"positions: {quote(node)}")
            for node, position in to_mapping(positions or {}, "positions").items()
        }
        if topology.node(self.source, "source") == topology.node(self.sink, "sink"):
            raise InputError(f"Source and sink are both {quote(self.sink)}. Name two nodes.")
        if not topology.usable_arcs:
            raise InputError(
                f"No route leads from the source {quote(self.source)} to the sink "
                f"{quote(self.sink)}. Check the arcs' directions, or choose other nodes."
            )
        assumptions.check_no_zero_time_cycle(topology.usable_arcs)
        assumptions.check_storage(topology.usable_arcs, self.source, greatest(self.inflow))

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The nodes, in the order in which the arcs first name them."""
        return tuple(self._topology.incidence)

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

        The positions of nodes that are gone are dropped.
        """
        to_fields(changes, "Network.replace", (), _REQUIRED + _OPTIONAL)
        values = {field.name: getattr(self, field.name) for field in fields(self)} | changes
        values["arcs"] = with_ids(values["arcs"], Arc)
        if "positions" not in changes:
            nodes = {end for arc in values["arcs"] for end in (arc.tail, arc.head)}
            values["positions"] = {n: at for n, at in self.positions.items() if n in nodes}
        return Network(**values)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Network:
        """Build a network from ``document``, the content of a network file."""
        check_format(to_mapping(document, "The network"), FORMAT, VERSION)
        to_fields(document, "The network", _REQUIRED, (*_OPTIONAL, "format", "version"))
        values = {key: document[key] for key in _REQUIRED + _OPTIONAL if key in document}
        values["arcs"] = [
            arc_from_document(arc, f"Entry {position} of arcs")
            for position, arc in enumerate(to_list(document["arcs"], "arcs"), 1)
        ]
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """The content of a network file, with every number as a string."""
        document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
        if self.notes:
            document["notes"] = list(self.notes)
        document.update(
            source=self.source,
            sink=self.sink,
            inflow=rate_document(self.inflow),
            arcs=[arc_document(arc) for arc in self.arcs],
        )
        if self.positions:
            document["positions"] = {n: [str(x), str(y)] for n, (x, y) in self.positions.items()}
        return document

    def __repr__(self) -> str:
        return (
            f"<{self.model} network from {self.source!r} to {self.sink!r}: "
            f"{len(self.nodes)} nodes, {counted(len(self.arcs), 'arc')}>"
        )

    def _repr_html_(self) -> str:
        return shown(self, "html")

    @cached_property
    def _topology(self) -> Topology:
        return Topology(self.arcs, self.source, self.sink)


def topology_of(network: Network) -> Topology:
    """The library's way in. It is no method, since those of a public class are released."""
    return network._topology  # noqa: SLF001


def check_network(network: object, where: str = "network") -> None:
    if not isinstance(network, Network):
        raise InputError(
            f"{where} is {quote(network)}. Give a Network, as from exactflow.read, "
            "Network.from_dict or exactflow.catalogue.network."
        )


def _to_notes(notes: object) -> tuple[str, ...]:
    listed = [notes] if isinstance(notes, str) else notes
    if isinstance(listed, Iterable) and not isinstance(listed, Mapping):
        texts = tuple(listed)
        if all(isinstance(text, str) for text in texts):
            return texts
    raise InputError(f"notes is {quote(notes)}. Give a list of sentences.")


def _to_position(position: object, where: str) -> tuple[Number, Number]:
    is_row = isinstance(position, Iterable) and not isinstance(position, str | Mapping)
    coordinates = list(position) if is_row else []  # type: ignore[call-overload]
    if len(coordinates) != 2:
        raise InputError(f"{where} is {quote(position)}. Give two coordinates, [x, y].")
    # Positions are only drawn, so a float may have any number of digits.
    x, y = (to_number(str(c) if isinstance(c, float) else c, where) for c in coordinates)
    return x, y
