"""Section 5: thin flows exist, by a variational inequality, and extend to a Nash flow."""

from gmpy2 import mpq

import exactflow as ef
from proofs_check.cases import nash_flows, steps, thin_flows
from proofs_check.conditions import TIME, agree
from proofs_check.extension import Step
from proofs_check.observed import Candidate, Observed
from proofs_check.section2_roads import narrow, wide
from proofs_check.statement import Verdicts, statement


@statement("Theorem 2", "every problem has a thin flow", on=thin_flows)
def thin_flows_exist(case: Candidate) -> Verdicts:
    for _name, _place, holds in case.conditions():
        yield holds


@statement("Lemma 8", "x' < 4 M^2 nu-, l' < 3 M^2, and 1/c < 2 M where flow leaves", on=thin_flows)
def inside_the_box(case: Candidate) -> Verdicts:
    """An unbounded b+ stands for one so large that it does not count in M."""
    arcs, rate = case.problem.arcs, case.problem.inflow
    capacities = [arc.outflow_capacity for arc in arcs]
    size: mpq = max(mpq(1), rate / min(capacities))
    if (bound := min(arc.inflow_bound for arc in arcs)) is not ef.INFINITY:
        size = max(size, rate / bound, max(capacities) * len(arcs) / bound)
    for arc in arcs:
        yield 0 <= case.flow[arc.id] < 4 * size**2 * arc.outflow_capacity
        yield case.flow[arc.id] == 0 or 1 <= 1 / case.factor[arc.tail] < 2 * size
    for slope in case.slope.values():
        yield 0 <= slope < 3 * size**2


@statement("Inequality (VI)", "a thin flow solves it: Gamma >= 0, x Gamma = 0", on=thin_flows)
def variational_inequality(case: Candidate) -> Verdicts:
    """Below a box's upper faces, (VI) is (NCP). Only the sign of beta counts: that of 1 - c."""
    pairs = [(case.flow[e.id], case.rho(e) - case.slope[e.head]) for e in case.problem.arcs]
    for node, slope in case.slope.items():
        gamma = slope - 1 / case.factor[node] if node == case.problem.source else case.excess(node)
        pairs += (slope, gamma), (1 - case.factor[node], slope - case.blocking(node))
    for variable, gamma in pairs:
        yield min(variable, gamma) == 0


@statement("Lemma 9, queues", "the step keeps queues and inactive arcs", on=steps)
def step_keeps_arc_classes(step: Step) -> Verdicts:
    for arc in step.before.arcs:
        (enters, last_enters), (leaves, last_leaves) = step.times(arc.tail), step.times(arc.head)
        if arc.waiting_time(enters) > 0:
            yield step.size > 0 and last_leaves >= last_enters + arc.transit_time
        elif arc.exit_time(enters) > leaves:
            yield step.size > 0 and last_leaves <= last_enters + arc.transit_time


@statement("Lemma 9, storage", "no arc fills within the step", on=steps)
def step_fills_no_arc(step: Step) -> Verdicts:
    for arc in step.after.arcs:
        start, end = step.times(arc.tail)
        if arc.load(start) < arc.storage <= arc.load(end):
            yield arc.load.compose(start + TIME).first_reaching(arc.storage) == end - start


@statement("Lemma 9, bounds", "an arc that stays full keeps its bound", on=steps)
def step_keeps_bounds(step: Step) -> Verdicts:
    for arc in step.after.arcs:
        start, end = step.times(arc.tail)
        if start < end and arc.load(start) >= arc.storage and arc.load.piece_from(start).slope >= 0:
            yield arc.inflow_bound.until(end).compose(start + TIME) == arc.inflow_bound(start)


@statement("Theorem 4", "an extension is a restricted Nash flow, with this l and x", on=steps)
def extension_is_nash(step: Step) -> Verdicts:
    yield ef.verify(step.after.flow).ok
    offset, thin_flow = TIME.until(step.size), step.thin_flow
    for node, label in step.after.label.items():
        extended = step.before.label[node](step.start) + offset * thin_flow.label_slope[node]
        yield label.compose(step.start + offset) == extended
    for old, new in zip(step.before.arcs, step.after.arcs, strict=True):
        extended = old.entered(old.tail_label(step.start)) + offset * thin_flow.flow.get(old.id, 0)
        yield agree(new.static_flow.compose(step.start + offset), extended)


@statement("Theorem 5", "a Nash flow exists for all time", on=nash_flows)
def nash_flows_exist(case: Observed) -> Verdicts:
    if case.flow.last_particle is ef.INFINITY:
        yield ef.verify(case.flow).ok and case.is_nash


def _thin_flows(nash: ef.NashFlow) -> list[tuple[object, ...]]:
    """Each phase's start, x' on e1, e2 and e3, l' at s, v and t, and c at v."""
    return [
        (p.start, [*p.flow.values()], [p.label_slope[v] for v in "svt"], p.spillback_factor["v"])
        for p in nash.phases
    ]


@statement("Example, narrow", "two thin flows; in the second e3 is active, e2 resets", on=narrow)
def narrow_thin_flows(nash: ef.NashFlow) -> Verdicts:
    yield _thin_flows(nash) == [(0, [3, 3, 0], [1, 1, 3], 1), (3, [3, 1, 2], [1, 1, 1], 1)]
    yield (nash.phases[-1].active, nash.phases[-1].resetting) == (("e1", "e2", "e3"), ("e2",))


@statement("Example, wide", "two thin flows; in the second b+ = 2 and c_v = 2/3", on=wide)
def wide_thin_flows(nash: ef.NashFlow) -> Verdicts:
    flow, slope = [3, 3, 0], mpq(3, 2)
    yield _thin_flows(nash) == [
        (0, flow, [1, 1, slope], 1),
        (6, flow, [1, slope, slope], 1 / slope),
    ]
    yield {e.id: e.inflow_bound for e in nash.phases[-1].problem.arcs} == {"e1": 3, "e2": 2}
    yield nash.outflow("e1")(7) == 2 and nash.push_rate("e1")(7) == 3
