"""The nodes and arcs that the solver adds in front of a network's origins.

Flow appears at the *departure node* o* of its origin o, and gets in over the *entry arc* o*→o.
With several origins, all flow is thought of as waiting at one source from the start. A *demand
arc* leads from there to each o*. It always has a queue, and the origin's inflow is its outflow
capacity. So the thin flow gives x′ = inflow · ℓ′ on it, and the label of o* is the time at which
the particle sets out from o (Sering and Skutella, arXiv:1807.01098, for point queues).
"""

from typing import Final

from exactflow._errors import InputError
from exactflow._exact.numbers import ONE
from exactflow._model.arc import Arc
from exactflow._model.fields import Rate
from exactflow._model.network import Network, demand_of, needs_entry_arcs, topology_of

# The new names must fit the limit on the length of a name.
_LONGEST_STEM: Final = 400


class Entries:
    """The arcs are by origin. `source` is the node that (TF1) is about.

    One origin needs no demand arc. It needs no entry arc either if its inflow is constant, since
    (TF1) then says the same, or if nothing can block it.
    """

    def __init__(self, network: Network) -> None:
        check_solvable(network)
        capacities = demand_of(network).entry_capacities
        self.source = next(iter(capacities))
        self.entry_arcs: dict[str, Arc] = {}
        self.demand_arcs: dict[str, Arc] = {}
        if not needs_entry_arcs(network):
            return
        self._names = {*network.nodes, *topology_of(network).arcs_by_id}
        for origin, capacity in capacities.items():
            departure = self._new_name(f"{origin[:_LONGEST_STEM]}*")
            # An origin without any demand has the capacity 0, which no arc may have or needs.
            self.entry_arcs[origin] = self._arc(departure, origin, capacity or ONE)
        if len(capacities) == 1:
            self.source = self.entry_arcs[self.source].tail
            return
        self.source = self._new_name("*")
        for origin, arc in self.entry_arcs.items():
            self.demand_arcs[origin] = self._arc(self.source, arc.tail, arc.outflow_capacity)

    def _arc(self, tail: str, head: str, capacity: Rate) -> Arc:
        name = self._new_name(f"{tail}->{head[:_LONGEST_STEM]}")
        return Arc(tail, head, id=name, transit_time=0, outflow_capacity=capacity)

    def _new_name(self, stem: str) -> str:
        name, count = stem, 1
        while name in self._names:
            count += 1
            name = f"{stem}#{count}"
        self._names.add(name)
        return name


def check_solvable(network: Network) -> None:
    demand = demand_of(network)
    if not demand.is_solvable:
        raise InputError(
            f"The trips have {len(demand.origins):,} origins and {len(demand.destinations):,} "
            "destinations. Flow can then be delayed by flow that sets out later, and no exact "
            "method for an equilibrium is known. Keep the trips of one origin or of one "
            "destination, or give each trip its routes and load them with exactflow.load_routes."
        )
