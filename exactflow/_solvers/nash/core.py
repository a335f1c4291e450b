"""The active arcs from which a sink is reached: the only ones that can carry flow."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Final, NamedTuple

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number
from exactflow._model.assumptions import reached
from exactflow._model.fields import rate_at
from exactflow._solvers.feasibility import inflow_bound
from exactflow._solvers.nash.labels import UNREACHED, LinearLabels
from exactflow._solvers.nash.numbered import NumberedNetwork, NumberedOrigin
from exactflow._thin.cycles import tree_from
from exactflow._thin.graph import SOURCE, ThinGraph

_ARCS_IN_KEPT_CORES: Final = 2_000


class Posed(NamedTuple):
    """A thin flow problem, with the network's numbers for its nodes and arcs."""

    graph: ThinGraph
    nodes: list[int]
    arcs: list[int]


class _NumberedCore:
    """What all problems on the same active arcs share. A schedule has its first value here."""

    def __init__(self, network: NumberedNetwork, nodes: list[int], arcs: list[int]) -> None:
        self.nodes, self.arcs = nodes, arcs
        number = dict(zip(nodes, count()))
        self.places = dict(zip(arcs, count()))
        self.sinks = {number[node]: inflow for node, inflow in network.sinks.items()}
        tails, heads = network.tails, network.heads
        self.tails = [number[tails[arc]] for arc in arcs]
        self.heads = [number[heads[arc]] for arc in arcs]
        self.outflow_capacities = list(map(network.first_outflow_capacities.__getitem__, arcs))
        self.inflow_bounds = list(map(network.first_inflow_bounds.__getitem__, arcs))


class ActiveCore:
    """Keeps the core in the labels as arcs turn active and inactive. `resetting` is E*."""

    def __init__(self, network: NumberedNetwork, labels: LinearLabels) -> None:
        self._network = network
        self._labels = labels
        self.resetting: set[int] = set()
        self._returns = network.zero_time_returns()
        self._numbered: dict[frozenset[int], _NumberedCore] = {}
        labels.promote(network.sinks)
        self.admit([arc for sink in network.sinks for arc in network.entering[sink]], ZERO)

    def admit(self, arcs: Iterable[int], particle: Number) -> bool:
        """Take in those arcs that have no slack and end in the core, with the routes to them."""
        network, labels = self._network, self._labels
        # A follower can return to its leader without slack, and that arc is then not watched.
        found = [
            arc
            for arc in dict.fromkeys([*arcs, *self._returns])
            if labels.is_core(network.heads[arc]) and self._is_new_and_tight(arc, particle)
        ]
        nodes: dict[int, None] = {}
        for arc in found:
            tail = network.tails[arc]
            if not labels.is_core(tail) and tail not in nodes:
                nodes[tail] = None
                found += [a for a in network.entering[tail] if self._is_new_and_tight(a, particle)]
        if self._returns:
            found = self._reached_from_core(found)
        if not found:
            return False
        labels.promote(sorted(nodes.keys() & {network.tails[arc] for arc in found}))
        for arc in found:
            labels.set_active(arc, True)
        return True

    def _is_new_and_tight(self, arc: int, particle: Number) -> bool:
        labels = self._labels
        return (
            self._network.usable[arc]
            and arc not in labels.active
            and labels.leader[self._network.tails[arc]] != UNREACHED
            and not labels.slack(arc, particle)
        )

    def _reached_from_core(self, arcs: list[int]) -> list[int]:
        """Leave out the nodes whose label is attained only through an arc that is set aside."""
        tails, heads = self._network.tails, self._network.heads
        kept = [arc for arc in arcs if self._labels.is_core(tails[arc])]
        rest = set(arcs) - set(kept)
        for arc in kept:
            following = [other for other in self._network.leaving[heads[arc]] if other in rest]
            rest.difference_update(following)
            kept += following
        return kept

    def pose(self, particle: Number, gap_rates: Mapping[int, Number]) -> Posed:
        """The thin flow problem of `particle`. `gap_rates` are those of the full arcs.

        One of several origins may have no demand at its time of departure. It leaves the core at
        once if the others reach the sink and every queue. If not, the problem has no flow, and
        only the clocks of such origins go on.
        """
        posed = self._problem(particle, gap_rates)
        if not self._network.origins:
            return posed
        graph = posed.graph
        arcs = list(zip(graph.tails, graph.heads, graph.resetting, strict=True))
        with_demand = [head for tail, head, has_demand in arcs if tail == SOURCE and has_demand]
        supplied = reached(with_demand, zip(graph.tails, graph.heads, strict=True))
        supplied.add(SOURCE)
        if len(supplied) == graph.node_count:
            return posed
        if supplied >= {*graph.demands, *(tail for tail, _, is_resetting in arcs if is_resetting)}:
            self.reclassify(
                posed, [ZERO if v in supplied else ONE for v in range(graph.node_count)]
            )
            return self._problem(particle, gap_rates)
        return posed._replace(graph=graph._replace(demands=dict.fromkeys(graph.demands, ZERO)))

    def _problem(self, particle: Number, gap_rates: Mapping[int, Number]) -> Posed:
        network, labels = self._network, self._labels
        core = self._numbered_core()
        capacities, bounds = core.outflow_capacities.copy(), core.inflow_bounds.copy()
        for arc in labels.active & (network.scheduled | gap_rates.keys()):
            given, place = network.arcs[arc], core.places[arc]
            inflow_capacity = given.inflow_capacity
            if isinstance(inflow_capacity, tuple):
                entry_time = labels.at(network.tails[arc], particle)
                inflow_capacity, _ = rate_at(inflow_capacity, entry_time)
            if isinstance(given.outflow_capacity, tuple):
                exit_time = labels.at(network.heads[arc], particle)
                capacities[place], _ = rate_at(given.outflow_capacity, exit_time)
            bound = inflow_bound(inflow_capacity, gap_rates.get(arc))
            bounds[place] = None if bound is INFINITY else bound
        resetting = [arc in self.resetting for arc in core.arcs]
        for place, origin in enumerate(self._origins_in_core()):
            if inflow := origin.inflow_at(labels.at(origin.departure, particle)):
                capacities[place], resetting[place] = inflow, True
        demands = {sink: rate_at(inflow, particle)[0] for sink, inflow in core.sinks.items()}
        graph = ThinGraph(
            len(core.nodes), demands, core.tails, core.heads, capacities, bounds, resetting
        )
        return Posed(graph, core.nodes, core.arcs)

    def _numbered_core(self) -> _NumberedCore:
        """Long runs come back to the same active arcs again and again, so these are kept."""
        active = frozenset(self._labels.active)
        if active not in self._numbered:
            if len(self._numbered) * len(active) > _ARCS_IN_KEPT_CORES:
                self._numbered.clear()
            self._numbered[active] = _NumberedCore(self._network, *self._in_topological_order())
        return self._numbered[active]

    def _origins_in_core(self) -> list[NumberedOrigin]:
        return [o for o in self._network.origins if o.entry_arc in self._labels.active]

    def _in_topological_order(self) -> tuple[list[int], list[int]]:
        """The core's nodes, and its arcs by head. The demand arcs are the first.

        Where zero-time cycles leave no node ready, one that is already entered goes ahead.
        """
        network, labels = self._network, self._labels
        tails, heads = network.tails, network.heads
        entering: dict[int, list[int]] = {node: [] for node in labels.slope}
        leaving: dict[int, list[int]] = {node: [] for node in labels.slope}
        for arc in sorted(labels.active):
            entering[heads[arc]].append(arc)
            leaving[tails[arc]].append(heads[arc])
        waiting = {node: len(arcs) for node, arcs in entering.items()}
        origins = self._origins_in_core()
        nodes = [network.source, *(origin.departure for origin in origins)]
        arcs = [origin.demand_arc for origin in origins]
        for node in nodes:
            for head in leaving[node]:
                waiting[head] -= 1
                if not waiting[head]:
                    nodes.append(head)
                    arcs += entering[head]
            if node == nodes[-1] and len(arcs) < len(origins) + len(labels.active):
                head = next(head for tail in nodes for head in leaving[tail] if waiting[head] > 0)
                waiting[head] = 0
                nodes.append(head)
                arcs += entering[head]
        return nodes, arcs

    def reclassify(self, posed: Posed, slope: list[Number]) -> None:
        """Pass from the arc classes at a particle to those just after it."""
        graph, nodes, arcs = posed
        kept, labels, demand_arcs = [], self._labels, self._network.demand_arcs
        for local, (arc, tail, head) in enumerate(zip(arcs, graph.tails, graph.heads, strict=True)):
            if arc in self.resetting or slope[tail] == slope[head] or arc in demand_arcs:
                kept.append(local)
            elif slope[tail] < slope[head]:
                kept.append(local)
                self.resetting.add(arc)
            else:
                labels.set_active(arc, False)
        if len(kept) == len(arcs):
            return
        in_core = graph.reaching_sinks(kept)
        if graph.has_cycles:
            # A node follows the first of its arcs, and those must not form a cycle.
            indexed = graph.indexed_arcs()
            kept[:0] = [arc.number for arc in tree_from([SOURCE], (indexed[a] for a in kept))]
        for local in kept:
            if graph.heads[local] not in in_core and arcs[local] not in demand_arcs:
                if labels.is_core(nodes[graph.heads[local]]):
                    labels.demote(nodes[graph.heads[local]], arcs[local])
                labels.set_active(arcs[local], False)
