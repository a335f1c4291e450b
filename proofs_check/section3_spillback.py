"""Section 3, the spillback model: what holds for every feasible flow over time."""

from functools import reduce
from operator import and_, or_

import exactflow as ef
from proofs_check.cases import known_spillback_flows, spillback_flows
from proofs_check.conditions import (
    TIME,
    agree,
    at_least,
    exactly_where,
    levels,
    nowhere,
    positive,
    rises,
    same,
    wherever,
)
from proofs_check.observed import Observed, cycles
from proofs_check.statement import Verdicts, statement


@statement("Feasibility", "the flows tried here are feasible", on=spillback_flows)
def feasibility(case: Observed) -> Verdicts:
    verdict = ef.verify(case.flow, equilibrium=False)
    yield verdict.ok, verdict


@statement("Lemma 1 (i)", "outflow is at most the outflow capacity", on=spillback_flows)
def outflow_capacity(case: Observed) -> Verdicts:
    return ((arc.outflow <= arc.outflow_capacity, arc) for arc in case.used)


@statement("Lemma 1 (ii)", "no queue is negative", on=spillback_flows)
def no_deficit(case: Observed) -> Verdicts:
    return ((arc.queue >= 0, arc) for arc in case.used)


@statement("Lemma 1 (iii)", "a load that reaches the storage stays within it", on=spillback_flows)
def storage(case: Observed) -> Verdicts:
    return ((arc.load <= arc.storage, arc) for arc in case.filling)


@statement("Lemma 2", "a full arc has a queue", on=spillback_flows)
def full_arc_has_queue(case: Observed) -> Verdicts:
    for arc in case.filling:
        yield from wherever(arc.full, arc.queued, arc)


@statement("Spillback factor", "below 1, it is what each throttled arc gets", on=spillback_flows)
def spillback_factor(case: Observed) -> Verdicts:
    for node in case.nodes:
        factor, arcs = case.flow.spillback_factor(node), case.entering[node]
        if arcs and (factor != 1 or any(arc.throttled for arc in arcs if arc in case.used)):
            yield factor > 0, node
            yield from wherever(
                positive(1 - factor), reduce(or_, (a.throttled for a in arcs)), node
            )
            for arc in arcs:
                share = factor * arc.outflow_capacity
                yield agree(arc.outflow, ef.minimum(arc.push_rate, share), arc)


@statement("Lemma 3", "an arc with a queue lets out at least epsilon", on=spillback_flows)
def least_outflow(case: Observed) -> Verdicts:
    for arc in case.queueing:
        yield from wherever(arc.queued, at_least(arc.outflow, case.least_outflow), arc)


@statement(
    "Lemma 3, step", "a throttled arc gets nu_min/Sigma of each next inflow", on=spillback_flows
)
def least_share(case: Observed) -> Verdicts:
    for arc in case.used:
        for following in case.leaving[arc.head] if arc.throttled else []:
            share = following.inflow * case.shrinkage
            yield from wherever(arc.throttled, at_least(arc.outflow, share), arc)


@statement("Lemma 3, waits", "every wait in a queue ends", on=known_spillback_flows)
def waits_end(case: Observed) -> Verdicts:
    return ((arc.waiting_time.horizon is ef.INFINITY, arc) for arc in case.queueing)


@statement("Lemma 4 (i)", "F+(t) = F-(T(t)): first in, first out", on=spillback_flows)
def first_in_first_out(case: Observed) -> Verdicts:
    return (agree(arc.entered, arc.left.compose(arc.exit_time), arc) for arc in case.used)


@statement("Lemma 4 (ii)", "a particle waits exactly if it meets a queue", on=spillback_flows)
def wait_means_queue(case: Observed) -> Verdicts:
    for arc in case.used:
        if arc.queued or arc.waiting_time != 0:
            yield from exactly_where(positive(arc.waiting_time), arc.meets_queue, arc)


@statement("Lemma 4 (iii)", "with no inflow between, queuers leave together", on=spillback_flows)
def equal_exit_times(case: Observed) -> Verdicts:
    """Of the earliest time with no inflow since. By (vii), the times between follow."""
    for arc in case.queueing:
        if premise := positive(TIME - arc.last_inflow) & arc.meets_queue:
            earlier = arc.exit_time.compose(arc.last_inflow)
            yield from wherever(premise, same(earlier, arc.exit_time), arc)


@statement("Lemma 4 (iv)", "no outflow at T(t): nobody followed in the wait", on=spillback_flows)
def no_inflow(case: Observed) -> Verdicts:
    for arc in case.queueing:
        if not arc.outflow_at_exit > 0:
            yield from wherever(~positive(arc.outflow_at_exit), ~arc.followed, arc)


@statement("Lemma 4 (v)", "the push rate at T(t) follows from the inflow", on=spillback_flows)
def push_rate_at_exit(case: Observed) -> Verdicts:
    for arc in case.used:
        arriving = arc.inflow.compose(arc.exit_time - arc.transit_time)
        # Where one is followed, the sign lifts this to the capacity.
        ready = ef.maximum(arriving, arc.followed.sign * arc.outflow_capacity)
        found = arc.push_rate.compose(arc.exit_time)
        yield agree(found, ef.minimum(ready, arc.outflow_capacity), arc)


@statement("Lemma 4 (vi)", "the queue is positive throughout a wait", on=spillback_flows)
def queue_lasts(case: Observed) -> Verdicts:
    """Where z(t + tau) = 0, all who entered by t have left by t + tau, as T never falls."""
    for arc in case.queueing:
        yield rises(arc.exit_time), arc
        yield from wherever(positive(arc.exit_time - TIME - arc.transit_time), arc.meets_queue, arc)


@statement("Lemma 4 (vii)", "exit times and labels never fall", on=spillback_flows)
def monotone(case: Observed) -> Verdicts:
    yield from ((rises(arc.exit_time), arc) for arc in case.used)
    yield from ((rises(label), node) for node, label in case.label.items())


@statement("Lemma 4 (viii)", "waits, exit times and labels are Lipschitz", on=spillback_flows)
def lipschitz(case: Observed) -> Verdicts:
    """None of them jumps or falls faster than time runs, by (vii) and as T = t + tau + q."""
    supply = case.rate + sum(arc.outflow_capacity for arc in case.arcs)
    most = {arc: min(arc.inflow_capacity, supply) / case.least_outflow for arc in case.arcs}
    for arc in case.used:
        yield agree(arc.exit_time, TIME + arc.transit_time + arc.waiting_time, arc)
        yield arc.exit_time.derivative() <= most[arc], arc
    for node, label in case.label.items():
        yield label.derivative() <= max(most.values()) ** len(case.nodes), node


@statement("Lemma 5, case 1", "q' = f+(t)/f-(T(t)) - 1 if flow leaves at T(t)", on=spillback_flows)
def wait_slope_with_outflow(case: Observed) -> Verdicts:
    """One rate at a time, since a quotient of functions is not linear."""
    for arc in case.used:
        slope, leaving = arc.waiting_time.derivative() + 1, arc.outflow_at_exit
        rates = sorted({0, *levels(leaving)})
        for lower, rate, higher in zip(rates, rates[1:], [*rates[2:], rates[-1] + 1], strict=False):
            premise = positive(leaving - lower) & positive(higher - leaving)
            yield nowhere(premise & ~same(slope * rate, arc.inflow), (arc, rate))


@statement("Lemma 5, case 2", "otherwise q' = -1 if there is a queue", on=spillback_flows)
def wait_slope_behind_the_last(case: Observed) -> Verdicts:
    for arc in case.queueing:
        if not arc.outflow_at_exit > 0:
            premise = ~positive(arc.outflow_at_exit) & arc.meets_queue
            yield from wherever(premise, same(arc.waiting_time.derivative(), -1), arc)


@statement("Lemma 5, case 3", "otherwise q' = 0", on=spillback_flows)
def wait_slope_on_an_empty_arc(case: Observed) -> Verdicts:
    for arc in case.used:
        if not arc.outflow_at_exit > 0:
            premise = ~(positive(arc.outflow_at_exit) | arc.meets_queue)
            yield from wherever(premise, same(arc.waiting_time.derivative(), 0), arc)


@statement("Bellman equations", "they give the least time over all paths", on=known_spillback_flows)
def bellman(case: Observed) -> Verdicts:
    paths = [([case.network.source], case.label[case.network.source])]
    for path, time in paths:
        onward = [arc for arc in case.leaving[path[-1]] if arc.head not in path]
        paths += [([*path, arc.head], arc.exit_time.compose(time)) for arc in onward]
    for node, arcs in case.entering.items():
        if len(arcs) > 1 and node != case.network.source:
            by_paths = ef.minimum(*(time for path, time in paths if path[-1] == node))
            yield agree(case.label[node], ef.minimum(*(arc.arrival for arc in arcs)), node)
            yield agree(case.label[node], by_paths, node)


@statement("Active arcs", "they have no cycle, and reach every node", on=known_spillback_flows)
def active_arcs(case: Observed) -> Verdicts:
    if found := list(cycles(case.arcs)):
        for cycle in found:
            yield nowhere(reduce(and_, (arc.active for arc in cycle)), cycle)
        for node, arcs in case.entering.items():
            if node != case.network.source:
                yield nowhere(~reduce(or_, (arc.active for arc in arcs)), node)
