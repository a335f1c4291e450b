"""Between the names of a thin flow problem and the numbers of a `ThinGraph`."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._model.assumptions import cycle_groups
from exactflow._model.fields import to_amount, to_mapping, to_name
from exactflow._thin.arc import ThinNetwork
from exactflow._thin.check import ThinCheck, ThinViolation
from exactflow._thin.definition import breaches, with_maximal_factors
from exactflow._thin.graph import ThinGraph, ThinSolution
from exactflow._thin.thin_flow import ThinFlow, computed_thin_flow


class Numbering(NamedTuple):
    """`nodes` and `arcs` give each name its index in `graph`, and keep the problem's order."""

    network: ThinNetwork
    graph: ThinGraph
    nodes: dict[str, int]
    arcs: dict[str, int]

    def index_of(self, kind: Literal["arc", "node"], name: object, where: str) -> int:
        known = self.arcs if kind == "arc" else self.nodes
        text = to_name(name, where)
        if text not in known:
            raise InputError(
                f"{where}: the problem has no {kind} {quote(text)}. {suggestion(text, known)}"
            )
        return known[text]

    def named(self, solution: ThinSolution) -> ThinFlow:
        return computed_thin_flow(
            self.network,
            {name: solution.flow[index] for name, index in self.arcs.items()},
            {name: solution.label_slope[index] for name, index in self.nodes.items()},
            {name: solution.spillback_factor[index] for name, index in self.nodes.items()},
        )

    def numbered(self, thin_flow: object) -> ThinSolution:
        """A user's thin flow by index, with what it leaves out filled in."""
        if isinstance(thin_flow, Mapping):
            thin_flow = ThinFlow.from_dict(thin_flow)
        if not isinstance(thin_flow, ThinFlow):
            raise InputError(
                f"{quote(thin_flow)} is not a thin flow. Give ThinFlow(flow=..., label_slope=...)."
            )
        flow, slope = [ZERO] * len(self.arcs), [ZERO] * len(self.nodes)
        for name, amount in thin_flow.flow.items():
            flow[self.index_of("arc", name, "flow")] = amount
        for name, value in thin_flow.label_slope.items():
            slope[self.index_of("node", name, "label_slope")] = value
        for name in self.nodes:
            if name not in thin_flow.label_slope:
                raise InputError(f"label_slope lacks the node {quote(name)}. Add its slope.")
        solution = with_maximal_factors(self.graph, flow, slope)
        for name, value in thin_flow.spillback_factor.items():
            solution.spillback_factor[self.index_of("node", name, "spillback_factor")] = value
        return solution

    def check(self, thin_flow: object) -> ThinCheck:
        node_names = {index: name for name, index in self.nodes.items()}
        arc_names = {index: name for name, index in self.arcs.items()}
        return ThinCheck(
            tuple(
                ThinViolation(
                    breach.condition,
                    None if breach.arc is None else arc_names[breach.arc],
                    None if breach.node is None else node_names[breach.node],
                )
                for breach in breaches(self.graph, self.numbered(thin_flow))
            )
        )


def to_demands(sink: object, inflow: object, demands: object) -> dict[str, Number]:
    """Read what the sinks of a problem take, given in one of the two ways."""
    if demands is None and sink is not None and inflow is not None:
        name = to_name(sink, "sink")
        return {name: to_amount(inflow, "inflow", positive=False, unbounded=False)}
    if demands is None or sink is not None or inflow is not None:
        raise InputError("Give the problem either a sink and an inflow, or demands.")
    taken = {}
    for key, amount in to_mapping(demands, "demands").items():
        name = to_name(key, "demands")
        if name in taken:
            raise InputError(f"demands names {quote(name)} twice. Remove one of the two.")
        taken[name] = to_amount(amount, f"demands: {quote(name)}", positive=False, unbounded=False)
    if not taken:
        raise InputError("demands is empty. Give at least one sink.")
    return taken


def number(network: ThinNetwork, demands: Mapping[str, Number]) -> Numbering:
    """Raises `InputError` unless the source reaches every node, and all cycles are allowed."""
    source, sinks, arcs = network
    leaving: dict[str, list[str]] = {end: [] for arc in arcs for end in (arc.tail, arc.head)}
    for arc in arcs:
        leaving[arc.tail].append(arc.head)
    for role, node in (("source", source), *(("sink", sink) for sink in sinks)):
        if node not in leaving:
            known = suggestion(node, leaving)
            raise InputError(f"{role}: no arc starts or ends at {quote(node)}. {known}")
    if source in sinks:
        raise InputError(f"Source and sink are both {quote(source)}. Name two nodes.")
    index = {node: rank for rank, node in enumerate(_topological_order(source, leaving))}
    if any(index[arc.tail] >= index[arc.head] for arc in arcs):
        _check_cycles(network)
    ordered = sorted(arcs, key=lambda arc: index[arc.head])
    graph = ThinGraph(
        node_count=len(index),
        demands={index[sink]: demand for sink, demand in demands.items()},
        tails=[index[arc.tail] for arc in ordered],
        heads=[index[arc.head] for arc in ordered],
        outflow_capacities=[arc.outflow_capacity for arc in ordered],
        inflow_bounds=[None if a.inflow_bound is INFINITY else a.inflow_bound for a in ordered],
        resetting=[arc.resetting for arc in ordered],
    )
    position = {arc.id: rank for rank, arc in enumerate(ordered)}
    return Numbering(
        network,
        graph,
        {node: index[node] for node in leaving},
        {arc.id: position[arc.id] for arc in arcs},
    )


def _check_cycles(network: ThinNetwork) -> None:
    faulty = [
        arc
        for group in cycle_groups(network.arcs)
        for arc in group
        if arc.resetting
        or arc.inflow_bound is not INFINITY
        or arc.head in (arc.tail, network.source)
    ]
    if faulty:
        raise InputError(
            "An arc on a cycle may not be resetting, have an inflow bound, enter the source or be "
            f"a loop. Change or remove {', '.join(quote(arc.id) for arc in faulty)}."
        )


def _topological_order(source: str, leaving: dict[str, list[str]]) -> list[str]:
    """Only an arc that closes a cycle leads backwards."""
    finished: dict[str, None] = {}
    path = {source: iter(leaving[source])}
    while path:
        node = next(reversed(path))
        head = next(
            (head for head in path[node] if head not in finished and head not in path), None
        )
        if head is None:
            del path[node]
            finished[node] = None
        else:
            path[head] = iter(leaving[head])
    for node in leaving:
        if node not in finished:
            raise InputError(
                f"No route leads from the source {quote(source)} to {quote(node)}. "
                "Check the arcs' directions, or remove that node's arcs."
            )
    return list(reversed(finished))
