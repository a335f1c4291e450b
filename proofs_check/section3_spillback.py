"""Section 3: what holds for every feasible flow in the spillback model."""

from functools import reduce
from operator import or_

import exactflow as ef
from proofs_check.cases import arcs, endless_flows, flows
from proofs_check.conditions import TIME, agree, at_least, positive, rises, same
from proofs_check.observed import Observed, ObservedArc, on_cycles
from proofs_check.statement import Verdicts, statement


@statement("Feasibility", "the flows tried here are feasible", on=flows)
def feasibility(case: Observed) -> Verdicts:
    yield ef.verify(case.flow, equilibrium=False).ok


@statement("Lemma 1 (i)", "outflow is at most the outflow capacity", on=arcs)
def outflow_capacity(arc: ObservedArc) -> Verdicts:
    yield arc.outflow <= arc.outflow_capacity


@statement("Lemma 1 (ii)", "no queue is negative", on=arcs)
def no_deficit(arc: ObservedArc) -> Verdicts:
    yield arc.queue >= 0


@statement("Lemma 1 (iii)", "a load that reaches the storage stays within it", on=arcs)
def storage(arc: ObservedArc) -> Verdicts:
    if arc.full:
        yield arc.load <= arc.storage


@statement("Lemma 2", "a full arc has a queue", on=arcs)
def full_arc_has_queue(arc: ObservedArc) -> Verdicts:
    yield from arc.full.implies(arc.queued)


@statement("Spillback factor", "below 1, it is what each throttled arc gets", on=flows)
def spillback_factor(case: Observed) -> Verdicts:
    for node, entering in case.entering.items():
        factor = case.flow.spillback_factor(node)
        if entering and (factor != 1 or any(e.throttled for e in entering if e in case.used)):
            yield factor > 0
            yield from positive(1 - factor).implies(reduce(or_, (e.throttled for e in entering)))
            for arc in entering:
                yield agree(arc.outflow, ef.minimum(arc.push_rate, factor * arc.outflow_capacity))


@statement("Lemma 3", "an arc with a queue lets out at least epsilon", on=arcs)
def least_outflow(arc: ObservedArc) -> Verdicts:
    yield from arc.queued.implies(at_least(arc.outflow, arc.case.least_outflow))


@statement("Lemma 3, step", "a throttled arc gets nu_min/Sigma of each next inflow", on=arcs)
def least_share(arc: ObservedArc) -> Verdicts:
    for onward in arc.case.leaving[arc.head]:
        yield from arc.throttled.implies(at_least(arc.outflow, onward.inflow * arc.case.shrinkage))


@statement("Lemma 3, waits", "every wait in a queue ends", on=arcs)
def waits_end(arc: ObservedArc) -> Verdicts:
    if arc.queued and arc.case.flow.horizon is ef.INFINITY:
        yield arc.waiting_time.horizon is ef.INFINITY


@statement("Lemma 4 (i)", "F+(t) = F-(T(t)): first in, first out", on=arcs)
def first_in_first_out(arc: ObservedArc) -> Verdicts:
    yield agree(arc.entered, arc.left.compose(arc.exit_time))


@statement("Lemma 4 (ii)", "a particle waits exactly if it meets a queue", on=arcs)
def wait_means_queue(arc: ObservedArc) -> Verdicts:
    yield from positive(arc.waiting_time).is_equivalent(arc.meets_queue)


@statement("Lemma 4 (iii)", "with no inflow between, queuers leave together", on=arcs)
def equal_exit_times(arc: ObservedArc) -> Verdicts:
    """Of the earliest time with no inflow since. By (vii), the times between follow."""
    if arc.queued and (premise := positive(TIME - arc.last_inflow) & arc.meets_queue):
        yield from premise.implies(same(arc.exit_time.compose(arc.last_inflow), arc.exit_time))


@statement("Lemma 4 (iv)", "no outflow at T(t): nobody followed in the wait", on=arcs)
def no_inflow(arc: ObservedArc) -> Verdicts:
    if arc.queued and arc.idle_at_exit:
        yield from arc.idle_at_exit.implies(~arc.followed)


@statement("Lemma 4 (v)", "the push rate at T(t) follows from the inflow", on=arcs)
def push_rate_at_exit(arc: ObservedArc) -> Verdicts:
    arriving = arc.inflow.compose(arc.exit_time - arc.transit_time)
    # Where one is followed, the sign lifts this to the capacity.
    ready = ef.maximum(arriving, arc.followed.sign * arc.outflow_capacity)
    yield agree(arc.push_rate.compose(arc.exit_time), ef.minimum(ready, arc.outflow_capacity))


@statement("Lemma 4 (vi)", "the queue is positive throughout a wait", on=arcs)
def queue_lasts(arc: ObservedArc) -> Verdicts:
    """Where z(t + tau) = 0, all who entered by t have left by t + tau, as T never falls: (vii)."""
    yield from positive(arc.exit_time - TIME - arc.transit_time).implies(arc.meets_queue)


@statement("Lemma 4 (vii)", "exit times and labels never fall", on=flows)
def monotone(case: Observed) -> Verdicts:
    for function in (*(arc.exit_time for arc in case.used), *case.label.values()):
        yield rises(function)


@statement("Lemma 4 (viii)", "waits, exit times and labels are Lipschitz", on=flows)
def lipschitz(case: Observed) -> Verdicts:
    """None of them jumps or falls faster than time runs, by (vii) and as T = t + tau + q."""
    supply = case.rate + sum(arc.outflow_capacity for arc in case.arcs)
    most = {arc.id: min(arc.inflow_capacity, supply) / case.least_outflow for arc in case.arcs}
    for arc in case.used:
        yield agree(arc.exit_time, TIME + arc.transit_time + arc.waiting_time)
        yield arc.exit_time.derivative() <= most[arc.id]
    for label in case.label.values():
        yield label.derivative() <= max(most.values()) ** len(case.nodes)


@statement("Lemma 5, case 1", "q' = f+(t)/f-(T(t)) - 1 if flow leaves at T(t)", on=arcs)
def wait_slope_with_outflow(arc: ObservedArc) -> Verdicts:
    """One rate at a time, since a quotient of functions is not linear."""
    untried, slope = positive(arc.outflow_at_exit), arc.waiting_time.derivative()
    while untried:
        rate = arc.outflow_at_exit(untried.never.time)
        premise = same(arc.outflow_at_exit, rate)
        yield from premise.implies(same(slope, arc.inflow / rate - 1))
        untried &= ~premise


@statement("Lemma 5, case 2", "otherwise q' = -1 if there is a queue", on=arcs)
def wait_slope_behind_the_last(arc: ObservedArc) -> Verdicts:
    if arc.idle_at_exit and (premise := arc.meets_queue & arc.idle_at_exit):
        yield from premise.implies(same(arc.waiting_time.derivative(), -1))


@statement("Lemma 5, case 3", "otherwise q' = 0", on=arcs)
def wait_slope_on_an_empty_arc(arc: ObservedArc) -> Verdicts:
    if arc.idle_at_exit and (premise := ~arc.meets_queue & arc.idle_at_exit):
        yield from premise.implies(same(arc.waiting_time.derivative(), 0))


@statement("Bellman equations", "they give the least time over all paths", on=endless_flows)
def bellman(case: Observed) -> Verdicts:
    paths = [([case.source], case.label[case.source])]
    for path, time in paths:
        onward = [arc for arc in case.leaving[path[-1]] if arc.head not in path]
        paths += [([*path, arc.head], arc.exit_time.compose(time)) for arc in onward]
    for node, label in case.label.items():
        if len(case.entering[node]) > 1 and node != case.source:
            yield agree(label, ef.minimum(*(arc.arrival for arc in case.entering[node])))
            yield agree(label, ef.minimum(*(time for path, time in paths if path[-1] == node)))


@statement("Active arcs", "they have no cycle, and reach every node", on=endless_flows)
def active_arcs(case: Observed) -> Verdicts:
    if cycles := list(on_cycles(case.arcs, "active")):
        yield not any(cycles)
        for node, entering in case.entering.items():
            yield node == case.source or (~reduce(or_, (arc.active for arc in entering))).never
