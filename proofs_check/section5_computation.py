"""Section 5: thin flows exist, by a variational inequality, and extend to a Nash flow."""

from typing import Any

import exactflow as ef
from proofs_check.cases import solved_problems, spillback_extensions, spillback_nash_flows
from proofs_check.conditions import TIME, agree
from proofs_check.extension import Extension
from proofs_check.observed import ONE, ZERO, Number, Observed
from proofs_check.section2_roads import narrow, wide
from proofs_check.section4_nash_flows import is_nash
from proofs_check.statement import Verdicts, equal, statement
from proofs_check.thin_flow_conditions import Candidate, all_conditions

thin_flows_exist = statement("Theorem 2", "every problem has a thin flow", on=solved_problems)(
    all_conditions
)


def _box_size(problem: ef.ThinFlowProblem) -> Number:
    """The paper's M. An unbounded inflow bound stands for one so large that it does not count."""
    capacities = [arc.outflow_capacity for arc in problem.arcs]
    sizes = [ONE, problem.inflow / min(capacities)]
    bound: Any = min(arc.inflow_bound for arc in problem.arcs)
    if bound is not ef.INFINITY:
        sizes += [problem.inflow / bound, max(capacities) * len(capacities) / bound]
    return max(sizes)


@statement("Lemma 8 (i)", "x' is below 4 M^2 nu-", on=solved_problems)
def rates_inside_the_box(case: Candidate) -> Verdicts:
    size = _box_size(case.problem)
    for arc in case.problem.arcs:
        if case.flow[arc.id]:
            yield 0 < case.flow[arc.id] < 4 * size**2 * arc.outflow_capacity, arc.id


@statement("Lemma 8 (ii)", "l' is below 3 M^2", on=solved_problems)
def slopes_inside_the_box(case: Candidate) -> Verdicts:
    size = _box_size(case.problem)
    for node, slope in case.slope.items():
        yield 0 <= slope < 3 * size**2, node


@statement("Lemma 8 (iii)", "where flow leaves, e^beta = 1/c is below 2 M", on=solved_problems)
def factors_inside_the_box(case: Candidate) -> Verdicts:
    size = _box_size(case.problem)
    for node, factor in case.factor.items():
        if factor != 1 and case.leaving(node) > 0:
            yield 1 < 1 / factor < 2 * size, node


@statement("Inequality (VI)", "a thin flow solves it: Gamma >= 0, x Gamma = 0", on=solved_problems)
def variational_inequality(case: Candidate) -> Verdicts:
    """Below a box's upper faces, (VI) is (NCP). Only the sign of beta counts: that of 1 - c."""
    problem = case.problem
    pairs = [(a.id, case.flow[a.id], case.rho(a) - case.slope[a.head]) for a in problem.arcs]
    for node in problem.nodes:
        demand = problem.inflow if node == problem.sink else ZERO
        gamma = case.entering(node) - case.leaving(node) - demand
        if node == problem.source:
            gamma = case.slope[node] - 1 / case.factor[node]
        pairs.append((node, case.slope[node], gamma))
        pairs.append((node, 1 - case.factor[node], case.slope[node] - case.blocking(node)))
    for place, variable, gamma in pairs:
        yield variable >= 0 and gamma >= 0 and not variable * gamma, place


@statement("Lemma 9, queues", "the step keeps queues and inactive arcs", on=spillback_extensions)
def step_keeps_arc_classes(step: Extension) -> Verdicts:
    for arc in step.before.arcs:
        wait = step.label(arc.head, step.size) - step.label(arc.tail, step.size) - arc.transit_time
        if arc.waiting_time(step.label(arc.tail, ZERO)) > 0:
            yield step.size > 0 and wait >= 0, arc
        elif arc.exit_time(step.label(arc.tail, ZERO)) > step.label(arc.head, ZERO):
            yield step.size > 0 and wait <= 0, arc


@statement("Lemma 9, storage", "no arc fills within the step", on=spillback_extensions)
def step_fills_no_arc(step: Extension) -> Verdicts:
    for arc in step.after.arcs:
        start, end = step.label(arc.tail, ZERO), step.label(arc.tail, step.size)
        if arc.load(start) < arc.storage <= arc.load(end):
            yield (arc.load.compose(TIME + start).first_reaching(arc.storage) == end - start), arc


@statement("Lemma 9, bounds", "an arc that stays full keeps its bound", on=spillback_extensions)
def step_keeps_bounds(step: Extension) -> Verdicts:
    for arc in step.after.arcs:
        start, end = step.label(arc.tail, ZERO), step.label(arc.tail, step.size)
        if start < end and arc.load(start) >= arc.storage and arc.load.piece_from(start).slope >= 0:
            bound = arc.inflow_bound.until(end).compose(TIME + start)
            yield agree(bound, arc.inflow_bound(start), arc)


@statement("Theorem 4", "an extension is a restricted Nash flow", on=spillback_extensions)
def extension_is_nash(step: Extension) -> Verdicts:
    verdict = ef.verify(step.after.flow)
    yield verdict.ok, verdict


@statement("Theorem 4, labels", "the extended l and x are the true ones", on=spillback_extensions)
def extension_has_true_labels(step: Extension) -> Verdicts:
    particles = (step.start + TIME).until(step.size)
    for node, label in step.after.label.items():
        extended = step.label(node, ZERO) + TIME * step.thin_flow.label_slope[node]
        yield label.compose(particles) == extended.until(step.size), node
    for old, new in zip(step.before.arcs, step.after.arcs, strict=True):
        amount = old.entered(step.label(old.tail, ZERO)) + TIME * step.thin_flow.flow.get(old.id, 0)
        yield agree(new.static_flow.compose(particles), amount, new)


@statement("Theorem 5", "a Nash flow exists for all time", on=spillback_nash_flows)
def nash_flows_exist(case: Observed) -> Verdicts:
    if case.flow.last_particle is ef.INFINITY:
        verdict = ef.verify(case.flow)
        yield verdict.ok and is_nash(case), verdict


def _thin_flows(nash: ef.NashFlow) -> list[tuple[object, ...]]:
    """Each phase's start, x' on e1, e2 and e3, l' at s, v and t, and c at v."""
    return [
        (
            phase.start,
            tuple(phase.flow[arc] for arc in ("e1", "e2", "e3")),
            tuple(phase.label_slope[node] for node in "svt"),
            phase.spillback_factor["v"],
        )
        for phase in nash.phases
    ]


@statement("Example, narrow", "two thin flows; in the second e3 is active, e2 resets", on=narrow)
def narrow_thin_flows(nash: ef.NashFlow) -> Verdicts:
    expected = [(0, (3, 3, 0), (1, 1, 3), 1), (3, (3, 1, 2), (1, 1, 1), 1)]
    yield equal(_thin_flows(nash), expected, "the list of thin flows")
    resetting = {arc.id: arc.resetting for arc in nash.phases[-1].problem.arcs}
    yield equal(resetting, {"e1": False, "e2": True, "e3": False}, "the last problem")


@statement("Example, wide", "two thin flows; in the second b+ = 2 and c_v = 2/3", on=wide)
def wide_thin_flows(nash: ef.NashFlow) -> Verdicts:
    slope = 3 * ONE / 2
    expected = [(0, (3, 3, 0), (1, 1, slope), 1), (6, (3, 3, 0), (1, slope, slope), 1 / slope)]
    yield equal(_thin_flows(nash), expected, "the list of thin flows")
    bounds = {arc.id: arc.inflow_bound for arc in nash.phases[-1].problem.arcs}
    yield equal(bounds, {"e1": 3, "e2": 2}, "the last problem")
    yield equal((nash.outflow("e1")(7), nash.push_rate("e1")(7)), (2, 3), "e1's throttling")
