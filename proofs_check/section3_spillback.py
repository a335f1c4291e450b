"""Section 3, the spillback model: what holds for every feasible flow over time."""

from collections.abc import Iterator
from itertools import pairwise

import exactflow as ef
from proofs_check.cases import known_spillback_flows, spillback_flows
from proofs_check.observed import Number, Observed, ObservedArc, has_cycle
from proofs_check.statement import Verdicts, statement


@statement("Feasibility", "the flows tried here are feasible", on=spillback_flows)
def feasibility(case: Observed) -> Verdicts:
    verdict = ef.verify(case.flow, equilibrium=False)
    yield verdict.ok, verdict


@statement("Lemma 1 (i)", "outflow is at most the outflow capacity", on=spillback_flows)
def outflow_capacity(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.outflow(time):
            yield arc.outflow(time) <= arc.outflow_capacity, (arc, time)


@statement("Lemma 1 (ii)", "no queue is negative", on=spillback_flows)
def no_deficit(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.left(time):
            yield arc.queue(time) >= 0, (arc, time)


@statement("Lemma 1 (iii)", "a load that reaches the storage stays within it", on=spillback_flows)
def storage(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.is_full(time):
            yield arc.load(time) <= arc.storage, (arc, time)


@statement("Lemma 2", "a full arc has a queue", on=spillback_flows)
def full_arc_has_queue(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.is_full(time):
            yield arc.queue(time) > 0, (arc, time)


@statement("Spillback factor", "below 1, it is what each throttled arc gets", on=spillback_flows)
def spillback_factor(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        factor = case.factor[arc.head](time)
        if factor < 1 or arc.is_throttled(time):
            is_fair = arc.outflow(time) == min(arc.push_rate(time), factor * arc.outflow_capacity)
            is_needed = any(other.is_throttled(time) for other in case.entering[arc.head])
            yield factor > 0 and is_fair and is_needed, (arc, time)


@statement("Lemma 3", "an arc with a queue lets out at least epsilon", on=spillback_flows)
def least_outflow(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.queue(time) > 0:
            yield arc.outflow(time) >= case.least_outflow, (arc, time)


@statement(
    "Lemma 3, step", "a throttled arc gets nu_min/Sigma of each next inflow", on=spillback_flows
)
def least_share(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.is_throttled(time):
            for following in case.leaving[arc.head]:
                yield arc.outflow(time) >= following.inflow(time) * case.shrinkage, (arc, time)


@statement("Lemma 3, waits", "every wait in a queue ends", on=known_spillback_flows)
def waits_end(case: Observed) -> Verdicts:
    for arc in case.arcs:
        if any(arc.queue(time) > 0 for time in arc.clock.instants):
            yield arc.waiting_time.horizon is ef.INFINITY, arc


@statement("Lemma 4 (i)", "F+(t) = F-(T(t)): first in, first out", on=spillback_flows)
def first_in_first_out(case: Observed) -> Verdicts:
    for arc, time in case.entries():
        if arc.entered(time):
            yield arc.entered(time) == arc.left(arc.exit_time(time)), (arc, time)


@statement("Lemma 4 (ii)", "a particle waits exactly if it meets a queue", on=spillback_flows)
def wait_means_queue(case: Observed) -> Verdicts:
    for arc, time in case.entries():
        waits, meets_queue = arc.waiting_time(time) > 0, arc.queue(time + arc.transit_time) > 0
        if waits or meets_queue:
            yield waits and meets_queue, (arc, time)


@statement("Lemma 4 (iii)", "with no inflow between, queuers leave together", on=spillback_flows)
def equal_exit_times(case: Observed) -> Verdicts:
    for arc in case.arcs:
        for first, second in pairwise(arc.entries.instants):
            if (
                arc.entered(first) == arc.entered(second)
                and arc.queue(second + arc.transit_time) > 0
            ):
                yield arc.exit_time(first) == arc.exit_time(second), (arc, first, second)


def _is_followed(arc: ObservedArc, time: Number) -> bool:
    """Whether flow enters the arc within the waiting time of one who enters at `time`."""
    return bool(arc.entered(time + arc.waiting_time(time)) > arc.entered(time))


@statement("Lemma 4 (iv)", "no outflow at T(t): nobody followed in the wait", on=spillback_flows)
def no_inflow(case: Observed) -> Verdicts:
    for arc, time in case.entries():
        if arc.waiting_time(time) and not arc.outflow(arc.exit_time(time)):
            yield not _is_followed(arc, time), (arc, time)


@statement("Lemma 4 (v)", "the push rate at T(t) follows from the inflow", on=spillback_flows)
def push_rate_at_exit(case: Observed) -> Verdicts:
    for arc, time in case.entries():
        leaves = arc.exit_time(time)
        expected = arc.outflow_capacity
        if not _is_followed(arc, time):
            expected = min(arc.inflow(leaves - arc.transit_time), expected)
        if expected:
            yield arc.push_rate(leaves) == expected, (arc, time)


@statement("Lemma 4 (vi)", "the queue is positive throughout a wait", on=spillback_flows)
def queue_lasts(case: Observed) -> Verdicts:
    for arc, time in case.entries():
        if arc.waiting_time(time) > 0:
            start, end = time + arc.transit_time, arc.exit_time(time)
            inside = [corner for corner in arc.queue.breakpoints if start < corner < end]
            instants = [start, *inside, (max([start, *inside]) + end) / 2]
            yield all(arc.queue(instant) > 0 for instant in instants), (arc, time)


@statement("Lemma 4 (vii)", "exit times and labels never fall", on=spillback_flows)
def monotone(case: Observed) -> Verdicts:
    curves = [(arc, arc.exit_time) for arc in case.arcs]
    for place, curve in [*curves, *case.label.items()]:
        for piece in curve.pieces[1:]:
            yield piece.slope >= 0 and curve(piece.start) <= piece.value, (place, piece.start)


@statement("Lemma 4 (viii)", "waits, exit times and labels are Lipschitz", on=spillback_flows)
def lipschitz(case: Observed) -> Verdicts:
    supply = case.rate + sum(arc.outflow_capacity for arc in case.arcs)
    constants = [min(arc.inflow_capacity, supply) / case.least_outflow for arc in case.arcs]
    along_a_path = max(constants) ** len(case.nodes)
    curves = [(node, label, 0, along_a_path) for node, label in case.label.items()]
    for arc, constant in zip(case.arcs, constants, strict=True):
        curves += [
            (arc.id, arc.waiting_time, -1, constant - 1),
            (arc.id, arc.exit_time, 0, constant),
        ]
    for place, curve, least, most in curves:
        for before, after in pairwise(curve.pieces):
            has_no_jump = before.value + before.slope * (after.start - before.start) == after.value
            yield has_no_jump and least <= after.slope <= most, (place, after.start)


def _almost_all_entries(case: Observed) -> Iterator[tuple[ObservedArc, Number, Number]]:
    """Entry times between breakpoints, each with the outflow rate at its exit."""
    for arc in case.arcs:
        for time in arc.entries.middles:
            yield arc, time, arc.outflow(arc.exit_time(time))


@statement("Lemma 5, case 1", "q' = f+(t)/f-(T(t)) - 1 if flow leaves at T(t)", on=spillback_flows)
def wait_slope_with_outflow(case: Observed) -> Verdicts:
    for arc, time, leaving in _almost_all_entries(case):
        if leaving > 0:
            yield arc.waiting_time.slope(time) == arc.inflow(time) / leaving - 1, (arc, time)


@statement("Lemma 5, case 2", "otherwise q' = -1 if there is a queue", on=spillback_flows)
def wait_slope_behind_the_last(case: Observed) -> Verdicts:
    for arc, time, leaving in _almost_all_entries(case):
        if not leaving and arc.queue(time + arc.transit_time) > 0:
            yield arc.waiting_time.slope(time) == -1, (arc, time)


@statement("Lemma 5, case 3", "otherwise q' = 0", on=spillback_flows)
def wait_slope_on_an_empty_arc(case: Observed) -> Verdicts:
    for arc, time, leaving in _almost_all_entries(case):
        if not leaving and arc.queue(time + arc.transit_time) <= 0:
            yield arc.waiting_time.slope(time) == 0, (arc, time)


@statement("Bellman equations", "they give the least time over all paths", on=known_spillback_flows)
def bellman(case: Observed) -> Verdicts:
    for particle in case.particles.instants:
        quickest: dict[str, Number] = {}
        paths = [([case.network.source], particle)]
        for path, time in paths:
            quickest[path[-1]] = min(time, quickest.get(path[-1], time))
            onward = [arc for arc in case.leaving[path[-1]] if arc.head not in path]
            paths += [([*path, arc.head], arc.exit_time(time)) for arc in onward]
        for node, arcs in case.entering.items():
            if len(arcs) > 1:
                least = min(arc.exit_time(case.label[arc.tail](particle)) for arc in arcs)
                yield case.label[node](particle) == least == quickest[node], (node, particle)


@statement("Active arcs", "they have no cycle, and reach every node", on=known_spillback_flows)
def active_arcs(case: Observed) -> Verdicts:
    if has_cycle(case.arcs):
        for particle in case.particles.instants:
            active = [arc for arc in case.arcs if case.is_active(arc, particle)]
            reached = {case.network.source, *(arc.head for arc in active)}
            yield not has_cycle(active) and reached == set(case.nodes), particle
