"""A flow in the paper's notation."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, Final, TypeAlias

import networkx
from gmpy2 import mpq

import exactflow as ef
from proofs_check.conditions import NEVER, TIME, Condition, at_least, positive

Number: TypeAlias = mpq
ZERO: Final = mpq(0)
ONE: Final = mpq(1)


def _function(name: str) -> "cached_property[ef.Function]":
    return cached_property(lambda arc: getattr(arc.flow, name)(arc.id))


class ObservedArc:
    """An arc uv with constant capacities, and its functions."""

    inflow, outflow = _function("inflow"), _function("outflow")
    entered, left = _function("cumulative_inflow"), _function("cumulative_outflow")
    queue, load = _function("queue"), _function("load")
    gap_flow, gaps = _function("gap_flow"), _function("gap_volume")
    inflow_bound, push_rate = _function("inflow_bound"), _function("push_rate")
    waiting_time, exit_time = _function("waiting_time"), _function("exit_time")

    def __init__(self, case: "Observed", arc: ef.Arc) -> None:
        self.case, self.flow = case, case.flow
        self.id, self.tail, self.head = arc.id, arc.tail, arc.head
        self.transit_time, self.gap_time = arc.transit_time, arc.gap_time
        self.storage: Any = arc.storage
        self.outflow_capacity: Any = arc.outflow_capacity
        self.inflow_capacity: Any = arc.inflow_capacity

    def __repr__(self) -> str:
        return f"arc {self.id}"

    # By clock time.

    @cached_property
    def full(self) -> Condition:
        return NEVER if self.storage is ef.INFINITY else at_least(self.load, self.storage)

    @cached_property
    def queued(self) -> Condition:
        return positive(self.queue)

    @cached_property
    def throttled(self) -> Condition:
        return positive(self.push_rate - self.outflow)

    # By time of entry.

    @cached_property
    def meets_queue(self) -> Condition:
        """z(t + tau) > 0."""
        return self.queued.at(TIME + self.transit_time)

    @cached_property
    def followed(self) -> Condition:
        """F+(t + q(t)) > F+(t)."""
        return positive(self.entered.compose(TIME + self.waiting_time) - self.entered)

    @cached_property
    def outflow_at_exit(self) -> ef.Function:
        return self.outflow.compose(self.exit_time)

    @cached_property
    def last_inflow(self) -> ef.Function:
        """The time since which nothing has entered."""
        return self.entered.inverse().compose(self.entered)

    # By particle.

    @property
    def tail_label(self) -> ef.Function:
        return self.case.label[self.tail]

    @property
    def head_label(self) -> ef.Function:
        return self.case.label[self.head]

    @cached_property
    def static_flow(self) -> ef.Function:
        """x = F+(l_u)."""
        return self.entered.compose(self.tail_label)

    @cached_property
    def arrival(self) -> ef.Function:
        """T(l_u)."""
        return self.exit_time.compose(self.tail_label)

    @cached_property
    def active(self) -> Condition:
        return at_least(self.head_label, self.arrival)

    @cached_property
    def inactive(self) -> Condition:
        return ~self.active

    @cached_property
    def resetting(self) -> Condition:
        return positive(self.waiting_time).at(self.tail_label)


class Observed:
    """A flow on a network with constant inflow and capacities."""

    def __init__(self, flow: ef.FlowOverTime, repeats: Sequence[ef.Repeat] = ()) -> None:
        self.flow, self.network, self.repeats = flow, flow.network, repeats
        self.rate: Any = flow.network.inflow
        self.arcs = [ObservedArc(self, arc) for arc in flow.network.arcs]
        self.nodes = flow.network.nodes
        self.entering = {v: [arc for arc in self.arcs if arc.head == v] for v in self.nodes}
        self.leaving = {v: [arc for arc in self.arcs if arc.tail == v] for v in self.nodes}

    def __repr__(self) -> str:
        return repr(self.flow.to_dict())

    @cached_property
    def label(self) -> dict[str, ef.Function]:
        return {v: self.flow.label(v).until(self.flow.last_particle) for v in self.nodes}

    @cached_property
    def used(self) -> list[ObservedArc]:
        return [arc for arc in self.arcs if arc.inflow != 0 or arc.outflow != 0]

    @cached_property
    def queueing(self) -> list[ObservedArc]:
        return [arc for arc in self.used if arc.queued]

    @cached_property
    def filling(self) -> list[ObservedArc]:
        return [arc for arc in self.used if arc.full]

    def problem_at(self, particle: Number) -> ef.ThinFlowProblem:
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
        source, sink = self.network.source, self.network.sink
        return ef.ThinFlowProblem(source=source, sink=sink, inflow=self.rate, arcs=arcs)

    @cached_property
    def least_capacity(self) -> Number:
        """The paper's nu_min."""
        return min(min(a.inflow_capacity, a.outflow_capacity, ONE) for a in self.arcs)

    @cached_property
    def shrinkage(self) -> Number:
        """nu_min over Sigma: the least share of a rate that an arc before it can get."""
        return self.least_capacity / max(ONE, sum(arc.outflow_capacity for arc in self.arcs))

    @cached_property
    def least_outflow(self) -> Number:
        """The epsilon of Lemma 3."""
        return self.shrinkage ** len(self.arcs) * self.least_capacity


def cycles(arcs: Sequence[ObservedArc]) -> Iterator[tuple[ObservedArc, ...]]:
    for nodes in networkx.simple_cycles(networkx.DiGraph([(a.tail, a.head) for a in arcs])):
        ends = zip(nodes, [*nodes[1:], nodes[0]], strict=True)
        yield from product(*([a for a in arcs if (a.tail, a.head) == pair] for pair in ends))
