"""The network with numbered nodes and arcs, as the extension loop reads it."""

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import short_text
from exactflow._model.assumptions import arc_that_can_block
from exactflow._model.fields import greatest
from exactflow._model.network import Network, check_one_trip, topology_of


class NumberedNetwork:
    """`entering` and `leaving` leave out loops and arcs into the source, which set no label."""

    def __init__(self, network: Network) -> None:
        check_one_trip(network, "Solving")
        _refuse_blocked_schedule(network)
        self.original = network
        self.inflow = network.inflow
        self.arcs = network.arcs
        self.node_names = network.nodes
        number = {name: index for index, name in enumerate(network.nodes)}
        self.source, self.sink = number[network.source], number[network.sink]
        self.tails = [number[arc.tail] for arc in self.arcs]
        self.heads = [number[arc.head] for arc in self.arcs]
        self.transit_times = [arc.transit_time for arc in self.arcs]
        usable_ids = {arc.id for arc in topology_of(network).usable_arcs}
        self.usable = [arc.id in usable_ids for arc in self.arcs]
        self.scheduled = {
            index
            for index, arc in enumerate(self.arcs)
            if isinstance(arc.outflow_capacity, tuple) or isinstance(arc.inflow_capacity, tuple)
        }
        self.entering: list[list[int]] = [[] for _ in number]
        self.leaving: list[list[int]] = [[] for _ in number]
        for arc, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            if head not in (tail, self.source):
                self.entering[head].append(arc)
                self.leaving[tail].append(arc)

    def zero_time_returns_to_sink(self) -> list[int]:
        """The usable zero-time arcs whose tail the sink reaches in no time."""
        reached = [self.sink]
        found: list[int] = []
        seen = {self.sink}
        for node in reached:
            for arc in self.leaving[node]:
                if not self.transit_times[arc]:
                    if self.usable[arc]:
                        found.append(arc)
                    if self.heads[arc] not in seen:
                        seen.add(self.heads[arc])
                        reached.append(self.heads[arc])
        return found


def _refuse_blocked_schedule(network: Network) -> None:
    if isinstance(network.inflow, tuple):
        peak = greatest(network.inflow)
        if arc := arc_that_can_block(topology_of(network).usable_arcs, network.source, peak):
            raise InputError(
                f"Arc {quote(arc.id)} can block the source, and with an inflow schedule the "
                "answer depends on how fast waiting flow may enter. Add a new source with an "
                f"entry arc to {quote(network.source)}: transit_time 0, no storage or "
                f"inflow_capacity, and an outflow_capacity of your choice, say {short_text(peak)}."
            )
