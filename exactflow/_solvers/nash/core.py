"""The active arcs from which the sink is reached: the only ones that can carry flow."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._model.fields import rate_at
from exactflow._solvers.nash.labels import UNREACHED, Labels
from exactflow._solvers.nash.roads import Roads
from exactflow._thin.graph import ThinGraph


class Posed(NamedTuple):
    """A thin flow problem, with the network's numbers for its nodes and arcs."""

    graph: ThinGraph
    nodes: list[int]
    arcs: list[int]


class Core:
    def __init__(self, roads: Roads, labels: Labels) -> None:
        self._roads = roads
        self._labels = labels
        self.resetting: set[int] = set()
        self._returns_to_sink = roads.zero_time_returns_to_sink()
        labels.promote([roads.sink], ZERO)
        self.admit(roads.entering[roads.sink], ZERO)

    def admit(self, arcs: Iterable[int], particle: Number) -> bool:
        """Take in those arcs that have no slack and end in the core, with the routes to them."""
        roads, labels = self._roads, self._labels
        # A node that follows the sink can return to it without slack, and is then not watched.
        found = [
            arc
            for arc in dict.fromkeys([*arcs, *self._returns_to_sink])
            if labels.is_core(roads.heads[arc]) and self._is_new_and_tight(arc, particle)
        ]
        nodes: dict[int, None] = {}
        for arc in found:
            tail = roads.tails[arc]
            if not labels.is_core(tail) and tail not in nodes:
                nodes[tail] = None
                found += [a for a in roads.entering[tail] if self._is_new_and_tight(a, particle)]
        if self._returns_to_sink:
            found = self._reached_from_core(found)
        if not found:
            return False
        labels.promote(sorted(nodes.keys() & {roads.tails[arc] for arc in found}), particle)
        for arc in found:
            labels.set_active(arc, True)
        return True

    def _is_new_and_tight(self, arc: int, particle: Number) -> bool:
        labels = self._labels
        return (
            self._roads.usable[arc]
            and arc not in labels.active
            and labels.leader[self._roads.tails[arc]] != UNREACHED
            and not labels.wait(arc, particle)
        )

    def _reached_from_core(self, arcs: list[int]) -> list[int]:
        """Leave out the nodes whose label is attained only through the sink."""
        tails, heads = self._roads.tails, self._roads.heads
        kept = [arc for arc in arcs if self._labels.is_core(tails[arc])]
        rest = set(arcs) - set(kept)
        for arc in kept:
            following = [other for other in self._roads.leaving[heads[arc]] if other in rest]
            rest.difference_update(following)
            kept += following
        return kept

    def pose(self, particle: Number, inflow: Number, gap_rates: Mapping[int, Number]) -> Posed:
        """The thin flow problem of `particle`. `gap_rates` are those of the full arcs."""
        roads, labels = self._roads, self._labels
        tails, heads = roads.tails, roads.heads
        entering: dict[int, list[int]] = {node: [] for node in labels.slope}
        leaving: dict[int, list[int]] = {node: [] for node in labels.slope}
        for arc in sorted(labels.active):
            entering[heads[arc]].append(arc)
            leaving[tails[arc]].append(heads[arc])
        waiting = {node: len(arcs) for node, arcs in entering.items()}
        nodes, arcs = [roads.source], []
        for node in nodes:
            for head in leaving[node]:
                waiting[head] -= 1
                if not waiting[head]:
                    nodes.append(head)
                    arcs += entering[head]
        number = {node: index for index, node in enumerate(nodes)}
        capacities, bounds = [], []
        for arc in arcs:
            capacity, bound = roads.arcs[arc].outflow_capacity, roads.arcs[arc].inflow_capacity
            if isinstance(capacity, tuple):
                capacity = rate_at(capacity, labels.at(heads[arc], particle))[0]
            if isinstance(bound, tuple):
                bound = rate_at(bound, labels.at(tails[arc], particle))[0]
            if arc in gap_rates:
                bound = min(gap_rates[arc], bound)
            capacities.append(capacity)
            bounds.append(None if bound is INFINITY else bound)
        graph = ThinGraph(
            node_count=len(nodes),
            sink=number[roads.sink],
            inflow=inflow,
            tails=[number[tails[arc]] for arc in arcs],
            heads=[number[heads[arc]] for arc in arcs],
            outflow_capacities=capacities,
            inflow_bounds=bounds,
            resetting=[arc in self.resetting for arc in arcs],
        )
        return Posed(graph, nodes, arcs)

    def reclassify(self, posed: Posed, slope: list[Number]) -> None:
        """Pass from the arc classes at a particle to those just after it."""
        graph, nodes, arcs = posed
        kept, labels = [], self._labels
        for local, (arc, tail, head) in enumerate(zip(arcs, graph.tails, graph.heads, strict=True)):
            if slope[tail] == slope[head] or arc in self.resetting:
                kept.append(local)
            elif slope[tail] < slope[head]:
                kept.append(local)
                self.resetting.add(arc)
            else:
                labels.set_active(arc, False)
        if len(kept) == len(arcs):
            return
        reaches_sink = [node == graph.sink for node in range(graph.node_count)]
        for local in reversed(kept):
            if reaches_sink[graph.heads[local]]:
                reaches_sink[graph.tails[local]] = True
        for local in kept:
            if not reaches_sink[graph.heads[local]]:
                if labels.is_core(nodes[graph.heads[local]]):
                    labels.demote(nodes[graph.heads[local]], arcs[local])
                labels.set_active(arcs[local], False)
