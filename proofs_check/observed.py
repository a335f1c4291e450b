"""Flows and thin flows in the paper's notation."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import product
from operator import and_
from typing import Any, NamedTuple

import networkx
from gmpy2 import mpq

import exactflow as ef
from proofs_check.conditions import TIME, Condition, at_least, positive


class ObservedArc:
    """An arc uv. It has the fields of its `ef.Arc` and the flow's functions of it, by name."""

    # By clock time.
    entered = cached_property(lambda e: e.cumulative_inflow)
    left = cached_property(lambda e: e.cumulative_outflow)
    queued = cached_property(lambda e: positive(e.queue))
    throttled = cached_property(lambda e: positive(e.push_rate - e.outflow))
    full = cached_property(
        lambda e: positive(0 * TIME) if e.storage is ef.INFINITY else at_least(e.load, e.storage)
    )
    # By time of entry t. It is `followed` if F+(t + q(t)) > F+(t).
    meets_queue = cached_property(lambda e: e.queued.at(TIME + e.transit_time))
    followed = cached_property(
        lambda e: positive(e.entered.compose(TIME + e.waiting_time) - e.entered)
    )
    outflow_at_exit = cached_property(lambda e: e.outflow.compose(e.exit_time))
    idle_at_exit = cached_property(lambda e: ~positive(e.outflow_at_exit))
    last_inflow = cached_property(lambda e: e.entered.inverse().compose(e.entered))
    # By particle.
    tail_label = cached_property(lambda e: e.case.label[e.tail])
    head_label = cached_property(lambda e: e.case.label[e.head])
    static_flow = cached_property(lambda e: e.entered.compose(e.tail_label))
    arrival = cached_property(lambda e: e.exit_time.compose(e.tail_label))
    active = cached_property(lambda e: at_least(e.head_label, e.arrival))
    resetting = cached_property(lambda e: positive(e.waiting_time).at(e.tail_label))

    def __init__(self, case: "Observed", arc: ef.Arc) -> None:
        self.case, self.arc = case, arc

    def __getattr__(self, name: str) -> Any:
        is_field = hasattr(self.arc, name)
        value = getattr(self.arc, name) if is_field else getattr(self.case.flow, name)(self.id)
        return vars(self).setdefault(name, value)

    def __repr__(self) -> str:
        return f"arc {self.id} of {self.case}"


class Observed:
    """A flow on a network with constant inflow and capacities."""

    def __init__(self, flow: ef.FlowOverTime, repeats: Sequence[ef.Repeat] = ()) -> None:
        network = flow.network
        self.flow, self.network, self.repeats, self.nodes = flow, network, repeats, network.nodes
        self.source, self.sink, self.rate = network.source, network.sink, mpq(network.inflow)
        self.arcs = [ObservedArc(self, arc) for arc in network.arcs]
        self.used = [arc for arc in self.arcs if arc.inflow != 0 or arc.outflow != 0]
        self.entering = {v: [arc for arc in self.arcs if arc.head == v] for v in self.nodes}
        self.leaving = {v: [arc for arc in self.arcs if arc.tail == v] for v in self.nodes}
        # nu_min, nu_min/Sigma and epsilon of Lemma 3.
        self.least_capacity = min(min(e.inflow_capacity, e.outflow_capacity, 1) for e in self.arcs)
        total = max(1, sum(arc.outflow_capacity for arc in self.arcs))
        self.shrinkage = mpq(self.least_capacity) / total
        self.least_outflow = self.shrinkage ** len(self.arcs) * self.least_capacity

    def __repr__(self) -> str:
        return repr(self.flow.to_dict())

    @cached_property
    def label(self) -> dict[str, ef.Function]:
        return {v: self.flow.label(v).until(self.flow.last_particle) for v in self.nodes}

    @cached_property
    def is_nash(self) -> bool:
        """The definition: almost all inflow is on arcs that are active for a particle there."""
        return not any(
            positive(e.inflow).at(e.tail_label) & positive(e.tail_label.derivative()) & ~e.active
            for e in self.used
            if ~e.active
        )

    def problem_at(self, particle: mpq) -> ef.ThinFlowProblem:
        """The thin flow problem that a particle meets, from the flow's own functions."""
        time = {node: label(particle) for node, label in self.label.items()}
        arcs = [
            ef.ThinArc(
                arc.tail,
                arc.head,
                id=arc.id,
                outflow_capacity=arc.outflow_capacity,
                inflow_bound=arc.inflow_bound(time[arc.tail]),
                resetting=arc.waiting_time(time[arc.tail]) > 0,
            )
            for arc in self.arcs
            if arc.exit_time(time[arc.tail]) == time[arc.head]
        ]
        return ef.ThinFlowProblem(source=self.source, sink=self.sink, inflow=self.rate, arcs=arcs)


def on_cycles(arcs: Sequence[ObservedArc], name: str) -> Iterator[Condition]:
    """For each cycle of these arcs, that the condition of this name holds on all of it."""
    for nodes in networkx.simple_cycles(networkx.DiGraph([(e.tail, e.head) for e in arcs])):
        ends = zip(nodes, [*nodes[1:], nodes[0]], strict=True)
        for cycle in product(*([e for e in arcs if (e.tail, e.head) == pair] for pair in ends)):
            yield reduce(and_, (getattr(arc, name) for arc in cycle))


class Candidate(NamedTuple):
    """A problem with a supposed solution: x' by arc, and l' and c by node."""

    problem: ef.ThinFlowProblem
    flow: Mapping[str, mpq]
    slope: Mapping[str, mpq]
    factor: Mapping[str, mpq]

    def rho(self, arc: ef.ThinArc) -> mpq:
        through = self.flow[arc.id] / (self.factor[arc.head] * arc.outflow_capacity)
        return through if arc.resetting else max(self.slope[arc.tail], through)

    def blocking(self, node: str) -> mpq:
        """The greatest x'/b+ over the arcs that leave the node, and 0 if there is none."""
        arcs = [e for e in self.problem.arcs if e.tail == node and e.inflow_bound < ef.INFINITY]
        return max((self.flow[arc.id] / arc.inflow_bound for arc in arcs), default=0)

    def excess(self, v: str) -> mpq:
        """What enters the node and does not leave it, with r coming in at s and going out at t."""
        problem = self.problem
        by_arcs = sum(self.flow[e.id] * ((e.head == v) - (e.tail == v)) for e in problem.arcs)
        return by_arcs + problem.inflow * ((v == problem.source) - (v == problem.sink))

    def conditions(self) -> Iterator[tuple[str, str, bool]]:
        """Each with its place. `ThinFlowProblem.check` would not do: the solver itself asks it."""
        arcs = self.problem.arcs
        for arc in arcs:
            yield "flow", arc.id, self.flow[arc.id] >= 0
            if self.flow[arc.id] > 0:
                yield "TF3", arc.id, self.slope[arc.head] == self.rho(arc)
        for node, slope in self.slope.items():
            yield "flow", node, self.excess(node) == 0 and slope >= 0 and 0 < self.factor[node] <= 1
            if node == self.problem.source:
                yield "TF1", node, slope * self.factor[node] == 1
            else:
                yield "TF2", node, slope == min(self.rho(e) for e in arcs if e.head == node)
            if self.blocking(node):
                yield "TF4", node, slope >= self.blocking(node)
            if self.factor[node] < 1:
                yield "TF5", node, slope == self.blocking(node)
