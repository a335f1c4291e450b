"""Section 4: Nash flows over time, their arc classes, and their derivatives."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import exactflow as ef
from proofs_check import networks
from proofs_check import thin_flow_conditions as conditions
from proofs_check.cases import known_spillback_flows, spillback_nash_flows
from proofs_check.conditions import TIME, agree, at_least, exactly_where, positive, wherever
from proofs_check.observed import ZERO, Number, Observed
from proofs_check.statement import Statement, Verdicts, equal, given, statement
from proofs_check.thin_flow_conditions import Candidate


@cache
def is_nash(case: Observed) -> bool:
    """The definition: almost all inflow is on arcs that are active for a particle there."""
    return not any(
        positive(arc.inflow).at(arc.tail_label)
        & positive(arc.tail_label.derivative())
        & arc.inactive
        for arc in case.used
        if arc.inactive
    )


def _none_overtakes(case: Observed) -> bool:
    return all(arc.static_flow - arc.left.compose(arc.head_label) == 0 for arc in case.used)


def _rising_means_active(case: Observed) -> bool:
    return not any(
        at_least(arc.last_inflow, TIME).at(arc.tail_label)
        & positive(arc.static_flow)
        & arc.inactive
        for arc in case.used
        if arc.inactive
    )


@statement("Lemma 6 (i) to (ii)", "in a Nash flow F+(l_u) = F-(l_v)", on=known_spillback_flows)
def nash_has_no_overtaking(case: Observed) -> Verdicts:
    if is_nash(case):
        yield _none_overtakes(case), "the whole flow"


@statement("Lemma 6 (ii) to (i)", "in any other flow that fails", on=known_spillback_flows)
def others_have_overtaking(case: Observed) -> Verdicts:
    if not is_nash(case):
        yield not _none_overtakes(case), "the whole flow"


@statement(
    "Lemma 6 (i) to (iii)", "in a Nash flow an arc just entered is active", on=known_spillback_flows
)
def nash_enters_active_arcs(case: Observed) -> Verdicts:
    if is_nash(case):
        yield _rising_means_active(case), "the whole flow"


@statement("Lemma 6 (iii) to (i)", "in any other flow that fails", on=known_spillback_flows)
def others_enter_inactive_arcs(case: Observed) -> Verdicts:
    if not is_nash(case):
        yield not _rising_means_active(case), "the whole flow"


@statement("Lemma 7 (i)", "a resetting arc is active", on=spillback_nash_flows)
def resetting_is_active(case: Observed) -> Verdicts:
    for arc in case.arcs:
        yield from wherever(arc.resetting, arc.active, arc)


@statement("Lemma 7 (ii)", "active means l_v >= l_u + tau", on=spillback_nash_flows)
def active_by_labels(case: Observed) -> Verdicts:
    for arc in case.arcs:
        by_labels = at_least(arc.head_label, arc.tail_label + arc.transit_time)
        yield from exactly_where(arc.active, by_labels, arc)


@statement("Lemma 7 (iii)", "resetting means l_v > l_u + tau", on=spillback_nash_flows)
def resetting_by_labels(case: Observed) -> Verdicts:
    for arc in case.arcs:
        by_labels = positive(arc.head_label - arc.tail_label - arc.transit_time)
        yield from exactly_where(arc.resetting, by_labels, arc)


@statement("Lemma 7 (iv)", "a full arc is active", on=spillback_nash_flows)
def full_is_active(case: Observed) -> Verdicts:
    for arc in case.filling:
        yield from wherever(arc.full.at(arc.tail_label), arc.active, arc)


@statement("Lemma 7 (v)", "on a full arc l_u < l_v", on=spillback_nash_flows)
def full_takes_time(case: Observed) -> Verdicts:
    for arc in case.filling:
        takes_time = positive(arc.head_label - arc.tail_label)
        yield from wherever(arc.full.at(arc.tail_label), takes_time, arc)


@statement(
    "Remark", "a full arc need not be resetting", on=given(lambda: ef.solve(networks.release(6)))
)
def full_but_not_resetting(nash: ef.NashFlow) -> Verdicts:
    yield equal(nash.load("uv")(7), nash.network.arc("uv").storage, "the load at time 7")
    yield equal((nash.queue("uv")(7), nash.waiting_time("uv")(7)), (4, 0), "the queue and the wait")


@statement("Static flows", "x(t) is an s-t-flow of value r t", on=spillback_nash_flows)
def static_flows(case: Observed) -> Verdicts:
    source, sink = case.network.source, case.network.sink
    for node in case.nodes:
        excess = case.rate * TIME * ((node == source) - (node == sink))
        excess += sum(arc.static_flow for arc in case.entering[node])
        yield agree(excess, sum(arc.static_flow for arc in case.leaving[node]), node)


def _steps_by_particle(case: Observed) -> Iterator[ef.Function]:
    """All that the derivatives and their thin flow problem are made of."""
    for node, label in case.label.items():
        yield from (label.derivative(), case.flow.spillback_factor(node).compose(label))
    for arc in case.arcs:
        yield from (arc.active.sign, arc.resetting.sign)
    for arc in case.used:
        yield from (arc.inflow.compose(arc.tail_label), arc.outflow.compose(arc.head_label))
        yield arc.inflow_bound.compose(arc.tail_label)


@cache
def _particles(case: Observed) -> list[Number]:
    """One from each stretch on which those steps are constant, as products are not linear.

    Two rounds of a repeat speak for all, once each step is seen to recur from the second on.
    """
    steps = list(_steps_by_particle(case))
    ends: list[Any] = [ZERO]
    for repeat in case.repeats:
        second, end = repeat.start + repeat.length, repeat.end
        third = second + repeat.length * repeat.ratio
        ends += third, end
        this_round = (second + TIME).until(end if end is ef.INFINITY else end - second)
        next_round = (third + repeat.ratio * TIME).until(this_round.horizon)
        if any(step.compose(this_round) != step.compose(next_round) for step in steps):
            raise AssertionError(f"The rounds from {repeat.start} differ, in {case!r}")
    ends.append(min(step.horizon for step in steps))
    found: list[Number] = []
    for start, end in zip(ends[::2], ends[1::2], strict=True):
        if start < end:
            corners = sorted({time for step in steps for time in step.breakpoints(start, end)})
            corners.append(corners[-1] + 2 if end is ef.INFINITY else end)
            found += [(one + other) / 2 for one, other in pairwise(corners)]
    return found


@cache
def _derivatives(case: Observed) -> list[tuple[Number, Candidate]]:
    found = []
    for particle in _particles(case):
        times = {node: label(particle) for node, label in case.label.items()}
        slope = {node: label.piece_from(particle).slope for node, label in case.label.items()}
        flow = {arc.id: arc.static_flow.piece_from(particle).slope for arc in case.arcs}
        factor = {node: case.flow.spillback_factor(node)(time) for node, time in times.items()}
        found.append((particle, Candidate(case.problem_at(particle), flow, slope, factor)))
    return found


@statement("Derivatives", "x' = f+(l_u) l'_u = f-(l_v) l'_v", on=spillback_nash_flows)
def derivatives(case: Observed) -> Verdicts:
    for particle, found in _derivatives(case):
        for arc in case.used:
            entering = arc.inflow(arc.tail_label(particle)) * found.slope[arc.tail]
            leaving = arc.outflow(arc.head_label(particle)) * found.slope[arc.head]
            yield found.flow[arc.id] == entering == leaving, (arc, particle)


def of_derivatives(condition: Callable[[Candidate], Verdicts]) -> Callable[[Observed], Verdicts]:
    return lambda case: (
        (holds, (place, particle))
        for particle, candidate in _derivatives(case)
        for holds, place in condition(candidate)
    )


def _theorem_1(part: str, claim: str, condition: Callable[[Candidate], Verdicts]) -> Statement:
    return Statement(f"Theorem 1, {part}", claim, spillback_nash_flows, of_derivatives(condition))


value = _theorem_1("flow", "x' is a flow of value r on the active arcs", conditions.static_flow)
source_slope = _theorem_1("TF1", "l'_s = 1/c_s", conditions.tf1)
least_rho = _theorem_1("TF2", "l'_v is the least rho of the active arcs into v", conditions.tf2)
tight_rho = _theorem_1("TF3", "an arc with flow attains it", conditions.tf3)
within_bounds = _theorem_1("TF4", "l'_v is at least x'/b+ of each arc out of v", conditions.tf4)
bound_binds = _theorem_1("TF5", "if c_v < 1, one of those arcs attains it", conditions.tf5)
