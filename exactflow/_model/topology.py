"""A network's arcs as a graph, for the library's own use."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from exactflow._errors import InputError, quote, suggestion
from exactflow._model.arc import Arc
from exactflow._model.assumptions import reached, reached_from_each, usable_arcs, zero_time_cycles
from exactflow._model.fields import to_name
from exactflow._model.trips import Demand, Trip


class Incidence(NamedTuple):
    entering: tuple[Arc, ...]
    leaving: tuple[Arc, ...]


class Topology:
    def __init__(self, arcs: Sequence[Arc], trips: Sequence[Trip]) -> None:
        self._arcs, self.demand = arcs, Demand(trips)

    @cached_property
    def arcs_by_id(self) -> dict[str, Arc]:
        return {arc.id: arc for arc in self._arcs}

    @cached_property
    def nodes(self) -> dict[str, None]:
        """In the order in which the arcs first name them."""
        return dict.fromkeys([end for arc in self._arcs for end in (arc.tail, arc.head)])

    @cached_property
    def incidence(self) -> dict[str, Incidence]:
        nodes = self.nodes
        entering: dict[str, list[Arc]] = {node: [] for node in nodes}
        leaving: dict[str, list[Arc]] = {node: [] for node in nodes}
        for arc in self._arcs:
            entering[arc.head].append(arc)
            leaving[arc.tail].append(arc)
        return {node: Incidence(tuple(entering[node]), tuple(leaving[node])) for node in nodes}

    @cached_property
    def usable_arcs(self) -> list[Arc]:
        """Those that a route of some trip can need."""
        return usable_arcs(self._arcs, self.demand.origins, self.demand.destinations)

    @cached_property
    def zero_time_cycle_arcs(self) -> list[Arc]:
        """The usable arcs that lie on a cycle of usable arcs with transit time 0."""
        return [arc for group in zero_time_cycles(self.usable_arcs) for arc in group]

    def trip_without_route(self) -> Trip | None:
        if len(self.demand.trips) == 1:
            return None if self.usable_arcs else self.demand.trips[0]
        demand, links = self.demand, [(arc.tail, arc.head) for arc in self.usable_arcs]
        if len(demand.destinations) == 1:
            behind = reached(demand.destinations, ((head, tail) for tail, head in links))
            return next((trip for trip in demand.trips if trip.origin not in behind), None)
        ahead = reached_from_each(demand.origins, links)
        return next((t for t in demand.trips if t.destination not in ahead[t.origin]), None)

    def node(self, node: object, where: str = "node") -> str:
        """Read the name of a node."""
        name = to_name(node, where)
        if name not in self.nodes:
            known = suggestion(name, self.nodes)
            raise InputError(f"{where}: no arc starts or ends at {quote(name)}. {known}")
        return name
