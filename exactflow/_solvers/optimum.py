"""The earliest arrival flow, by successive shortest paths (Wilkinson 1971, Minieka 1973).

Give each arc the capacity min(inflow capacity, outflow capacity). Let path i be a shortest path
in the residual network of the paths before it, with length d_i and rate x_i, until the inflow
rate is used up or no path is left. Send x_i along path i from time 0 for ever. On a backward arc
that cancels flow which is already there, because no distance from the source ever falls. By time
T the sink then has the sum of x_i * (T - d_i) over all d_i < T, and no flow over time has more.

No queue forms. So an arc is full only if its storage is exactly on the bound and it has run at
capacity, and then gaps come back as fast as flow can enter.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ZERO, Number
from exactflow._model.arc import Arc
from exactflow._model.assumptions import find_cycle
from exactflow._model.augmentation import Augmentation
from exactflow._model.fields import least
from exactflow._model.network import Network, topology_of


def refuse_schedules(network: Network) -> None:
    places = ["The inflow"] if isinstance(network.inflow, tuple) else []
    places += [
        f"Arc {quote(arc.id)}: {field}"
        for arc in topology_of(network).usable_arcs
        for field in ("outflow_capacity", "inflow_capacity")
        if isinstance(getattr(arc, field), tuple)
    ]
    if places:
        raise InputError(
            f"{places[0]} is a schedule, and the social optimum is computed only for a constant "
            "inflow and constant capacities. Give one number."
        )


def shortest_paths(network: Network) -> Iterator[Augmentation]:
    """The paths in order of length. The network has no schedules."""
    residual = _Residual(network)
    left: Number = least(network.inflow)
    while left and (path := residual.shortest_path()):
        rate = min(left, *(step.spare_capacity for step in path))
        left -= rate
        yield Augmentation(residual.distance[network.sink], rate, residual.augment(path, rate))


@dataclass(slots=True, eq=False)
class _ResidualArc:
    """A step along an arc, or against it. The spare capacity against it is the arc's flow."""

    arc: Arc
    is_forward: bool
    tail: str
    head: str
    transit_time: Number
    spare_capacity: Number
    number: int
    reverse: "_ResidualArc" = field(init=False, repr=False)

    @property
    def arc_flow(self) -> Number:
        return (self.reverse if self.is_forward else self).spare_capacity


class _Residual:
    """The residual network, with each node's `distance` from the source in it."""

    def __init__(self, network: Network) -> None:
        self._source, self._sink = network.source, network.sink
        self._leaving: dict[str, list[_ResidualArc]] = defaultdict(list)
        numbers = count()
        on_cycles = {arc.id for arc in topology_of(network).zero_time_cycle_arcs}
        self._against_cycles: list[_ResidualArc] = []
        for arc in topology_of(network).usable_arcs:
            tail, head, time = arc.tail, arc.head, arc.transit_time
            capacity = min(least(arc.outflow_capacity), least(arc.inflow_capacity))
            forward = _ResidualArc(arc, True, tail, head, time, capacity, next(numbers))
            backward = _ResidualArc(arc, False, head, tail, -time, ZERO, next(numbers))
            forward.reverse, backward.reverse = backward, forward
            self._leaving[tail].append(forward)
            self._leaving[head].append(backward)
            if arc.id in on_cycles:
                self._against_cycles.append(backward)
        self.distance = dict.fromkeys(self._leaving, ZERO)

    def shortest_path(self) -> list[_ResidualArc]:
        """Dijkstra's method on the rise of each distance, which no step makes negative.

        Of equally short paths it takes one with the fewest steps, which bounds their number
        whatever the capacities are. The steps are listed from the sink back.
        """
        before, distance = self.distance, {self._source: ZERO}
        reached_by: dict[str, _ResidualArc] = {}
        queue: list[tuple[Number, int, int, _ResidualArc]] = []

        def leave(node: str, step_count: int) -> None:
            here = distance[node]
            for step in self._leaving[node]:
                if step.head not in distance and step.spare_capacity:
                    rise = here + step.transit_time - before[step.head]
                    heappush(queue, (rise, step_count + 1, step.number, step))

        leave(self._source, 0)
        while queue:
            rise, step_count, _, step = heappop(queue)
            if step.head not in distance:
                distance[step.head], reached_by[step.head] = before[step.head] + rise, step
                leave(step.head, step_count)
        self.distance = distance
        path, node = [], self._sink
        while node in reached_by:
            path.append(reached_by[node])
            node = reached_by[node].tail
        return path

    def augment(self, path: list[_ResidualArc], rate: Number) -> list[tuple[Arc, Number, Number]]:
        """Gives each arc whose flow changes with a time, and its inflow from then on.

        Flow that would then circle in no time is taken out. All nodes of such a cycle have one
        distance, so its arcs change at one time.
        """
        _send(path, rate)
        changed = {step.arc.id: step for step in path}
        while cycle := find_cycle(step for step in self._against_cycles if step.spare_capacity):
            _send(cycle, min(step.spare_capacity for step in cycle))
            changed |= {step.arc.id: step for step in cycle}
        return [(s.arc, self.distance[s.arc.tail], s.arc_flow) for s in changed.values()]


def _send(steps: list[_ResidualArc], rate: Number) -> None:
    for step in steps:
        step.spare_capacity -= rate
        step.reverse.spare_capacity += rate
