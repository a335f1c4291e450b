"""The earliest arrival flow, by successive shortest paths (Wilkinson 1971, Minieka 1973).

Give each arc the capacity min(inflow capacity, outflow capacity). Let path i be a shortest path
in the residual network of the paths before it, with length d_i and rate x_i, until the inflow
rate is used up or no path is left. Send x_i along path i from time 0 for ever. On a backward arc
that cancels flow which is already there, because no distance from the source ever falls. By time
T the sink then has the sum of x_i * (T - d_i) over all d_i < T, and no flow over time has more.

No queue forms, so by the network's assumption on storage no arc is ever full.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ZERO, Number
from exactflow._model.arc import Arc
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
        rate = min(left, *(residual.room[step] for step in path))
        left -= rate
        yield Augmentation(residual.distance[network.sink], rate, residual.augment(path, rate))


class _Residual:
    """Step 2k runs along arc k, and step 2k + 1 against it. The room of that one is the flow."""

    def __init__(self, network: Network) -> None:
        self._source, self._sink = network.source, network.sink
        self._arcs = topology_of(network).usable_arcs
        self._leaving: dict[str, list[tuple[int, str, Number]]] = defaultdict(list)
        self.room: list[Number] = []
        for index, arc in enumerate(self._arcs):
            self._leaving[arc.tail].append((2 * index, arc.head, arc.transit_time))
            self._leaving[arc.head].append((2 * index + 1, arc.tail, -arc.transit_time))
            self.room += (min(least(arc.outflow_capacity), least(arc.inflow_capacity)), ZERO)
        self.distance = dict.fromkeys(self._leaving, ZERO)

    def shortest_path(self) -> list[int]:
        """Dijkstra's method on the rise of each distance, which no step makes negative.

        Of equally short paths it takes one with the fewest steps, which bounds their number
        whatever the capacities are. The steps are listed from the sink back.
        """
        distance: dict[str, Number] = {}
        reached_by: dict[str, tuple[int, str]] = {}
        queue = [(ZERO, 0, -1, self._source, self._source)]
        while queue:
            rise, count, last_step, before, node = heappop(queue)
            if node in distance:
                continue
            distance[node], reached_by[node] = self.distance[node] + rise, (last_step, before)
            for step, head, time in self._leaving[node]:
                if head not in distance and self.room[step]:
                    rise = distance[node] + time - self.distance[head]
                    heappush(queue, (rise, count + 1, step, node, head))
        self.distance = distance
        path, node = [], self._sink
        while node in distance and node != self._source:
            step, node = reached_by[node]
            path.append(step)
        return path

    def augment(self, path: list[int], rate: Number) -> list[tuple[Arc, Number, Number]]:
        changes = []
        for step in path:
            self.room[step] -= rate
            self.room[step ^ 1] += rate
            arc = self._arcs[step // 2]
            changes.append((arc, self.distance[arc.tail], self.room[step | 1]))
        return changes
