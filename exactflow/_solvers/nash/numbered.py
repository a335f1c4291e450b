"""The network with numbered nodes and arcs, as the extension loop reads it."""

from typing import NamedTuple

from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._model.fields import Rate, rate_at
from exactflow._model.network import Network, demand_of, topology_of
from exactflow._solvers.nash.entries import Entries


class NumberedOrigin(NamedTuple):
    """One of several origins."""

    node: int
    departure: int
    entry_arc: int
    demand_arc: int
    inflow: Rate

    def inflow_at(self, time: Number) -> Number:
        inflow: Number = rate_at(self.inflow, time)[0]
        return inflow


class NumberedNetwork:
    """The network's own nodes and arcs come first, and then those of its `Entries`.

    `entering` and `leaving` leave out what sets no label: loops, arcs into the only origin, and
    demand arcs. `origins` is empty unless there are several. `sinks` has what each destination
    takes out of x′, by particle. With several origins, that sets the pace of the particle.
    """

    def __init__(self, network: Network) -> None:
        self.original = network
        entries = self.entries = Entries(network)
        demand = demand_of(network)
        added = [*entries.entry_arcs.values(), *entries.demand_arcs.values()]
        self.arcs = (*network.arcs, *added)
        self.node_names = (*network.nodes, *dict.fromkeys(arc.tail for arc in added))
        self.demand_arcs = range(len(self.arcs) - len(entries.demand_arcs), len(self.arcs))
        number = {name: index for index, name in enumerate(self.node_names)}
        self.tails = [number[arc.tail] for arc in self.arcs]
        self.heads = [number[arc.head] for arc in self.arcs]
        self.transit_times = [arc.transit_time for arc in self.arcs]
        self.source = number[entries.source]
        self.sinks = {number[node]: inflow for node, inflow in demand.destinations.items()}
        self.origins = [
            NumberedOrigin(number[name], self.heads[arc], arc - len(self.demand_arcs), arc, inflow)
            for arc, (name, inflow) in zip(self.demand_arcs, demand.origins.items(), strict=False)
        ]
        if self.origins:
            self.sinks = dict.fromkeys(self.sinks, sum(demand.entry_capacities.values(), ZERO))
        # Each inflow schedule, with the node on whose label it is read. None is the particle.
        inflows: list[tuple[int | None, Rate]] = [(o.departure, o.inflow) for o in self.origins]
        inflows = inflows or [(None, inflow) for inflow in self.sinks.values()]
        self.inflow_schedules = [entry for entry in inflows if isinstance(entry[1], tuple)]
        usable_ids = {arc.id for arc in (*topology_of(network).usable_arcs, *added)}
        self.usable = [arc.id in usable_ids for arc in self.arcs]
        self.scheduled: set[int] = set()
        self.storage_arcs: set[int] = set()
        self.first_outflow_capacities: list[Number] = []
        self.first_inflow_bounds: list[Number | None] = []
        for index, given in enumerate(self.arcs):
            outflow_capacity, inflow_capacity = given.outflow_capacity, given.inflow_capacity
            if isinstance(outflow_capacity, tuple) or isinstance(inflow_capacity, tuple):
                self.scheduled.add(index)
                outflow_capacity, _ = rate_at(outflow_capacity, ZERO)
                inflow_capacity, _ = rate_at(inflow_capacity, ZERO)
            self.first_outflow_capacities.append(outflow_capacity)
            self.first_inflow_bounds.append(
                None if inflow_capacity is INFINITY else inflow_capacity
            )
            if given.storage is not INFINITY:
                self.storage_arcs.add(index)
        self.entering: list[list[int]] = [[] for _ in number]
        self.leaving: list[list[int]] = [[] for _ in number]
        only_origin = None if self.origins else number[network.source]
        for arc in range(self.demand_arcs.start):
            tail, head = self.tails[arc], self.heads[arc]
            if head not in (tail, only_origin) or arc >= len(network.arcs):
                self.entering[head].append(arc)
                self.leaving[tail].append(arc)

    def zero_time_returns(self) -> list[int]:
        """The usable zero-time arcs that may close a zero-time cycle with arcs that are set aside.

        Such a cycle leaves the only sink, or enters an origin that no route passes through.
        """
        reached = list(self.sinks) if len(self.sinks) == 1 else []
        reached += [
            origin.node
            for origin in self.origins
            if any(
                not (self.usable[a] or self.transit_times[a]) for a in self.entering[origin.node]
            )
        ]
        found: list[int] = []
        seen = set(reached)
        for node in reached:
            for arc in self.leaving[node]:
                if not self.transit_times[arc]:
                    if self.usable[arc]:
                        found.append(arc)
                    if self.heads[arc] not in seen:
                        seen.add(self.heads[arc])
                        reached.append(self.heads[arc])
        return found
