"""Section 4: Nash flows over time, their arc classes, and their derivatives."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from typing import Any, Final

from gmpy2 import mpq

import exactflow as ef
from proofs_check.cases import endless_flows, given, nash_arcs, nash_flows
from proofs_check.conditions import TIME, agree, at_least, positive
from proofs_check.networks import release
from proofs_check.observed import Candidate, Observed, ObservedArc
from proofs_check.statement import Statement, Verdicts, statement

_THEOREM_1: Final = {
    "flow": "x' is a flow of value r on the active arcs",
    "TF1": "l'_s = 1/c_s",
    "TF2": "l'_v is the least rho of the active arcs into v",
    "TF3": "an arc with flow attains it",
    "TF4": "l'_v is at least x'/b+ of each arc out of v",
    "TF5": "if c_v < 1, one of those arcs attains it",
}


def _none_overtakes(arc: ObservedArc) -> object:
    """(ii): F+(l_u) = F-(l_v)."""
    return agree(arc.static_flow, arc.left.compose(arc.head_label))


def _active_when_entered(arc: ObservedArc) -> object:
    """(iii): the arc is active if F+ has risen just before l_u."""
    if not ~arc.active:
        return True
    just_entered = at_least(arc.last_inflow, TIME).at(arc.tail_label) & positive(arc.static_flow)
    return (just_entered & ~arc.active).never


@statement("Lemma 6, from (i)", "a Nash flow has (ii) and (iii) on each arc", on=endless_flows)
def nash_has_both(case: Observed) -> Verdicts:
    for arc in case.used if case.is_nash else []:
        yield _none_overtakes(arc)
        yield _active_when_entered(arc)


@statement("Lemma 6, to (i)", "any other flow has neither", on=endless_flows)
def others_have_neither(case: Observed) -> Verdicts:
    if not case.is_nash:
        yield not all(map(_none_overtakes, case.used))
        yield not all(map(_active_when_entered, case.used))


@statement("Lemma 7 (i)", "a resetting arc is active", on=nash_arcs)
def resetting_is_active(arc: ObservedArc) -> Verdicts:
    yield from arc.resetting.implies(arc.active)


@statement("Lemma 7 (ii)", "active means l_v >= l_u + tau", on=nash_arcs)
def active_by_labels(arc: ObservedArc) -> Verdicts:
    yield from arc.active.is_equivalent(at_least(arc.head_label, arc.tail_label + arc.transit_time))


@statement("Lemma 7 (iii)", "resetting means l_v > l_u + tau", on=nash_arcs)
def resetting_by_labels(arc: ObservedArc) -> Verdicts:
    by_labels = positive(arc.head_label - arc.tail_label - arc.transit_time)
    yield from arc.resetting.is_equivalent(by_labels)


@statement("Lemma 7 (iv)", "a full arc is active", on=nash_arcs)
def full_is_active(arc: ObservedArc) -> Verdicts:
    yield from arc.full.at(arc.tail_label).implies(arc.active)


@statement("Lemma 7 (v)", "on a full arc l_u < l_v", on=nash_arcs)
def full_takes_time(arc: ObservedArc) -> Verdicts:
    yield from arc.full.at(arc.tail_label).implies(positive(arc.head_label - arc.tail_label))


@statement("Remark", "a full arc need not be resetting", on=given(release, 6))
def full_but_not_resetting(nash: ef.NashFlow) -> Verdicts:
    yield nash.load("uv")(7) == nash.network.arc("uv").storage
    yield nash.queue("uv")(7) == 4 and nash.waiting_time("uv")(7) == 0


@statement("Static flows", "x(t) is an s-t-flow of value r t", on=nash_flows)
def static_flows(case: Observed) -> Verdicts:
    for node in case.nodes:
        supply = case.rate * TIME * ((node == case.source) - (node == case.sink))
        entering = supply + sum(arc.static_flow for arc in case.entering[node])
        yield agree(entering, sum(arc.static_flow for arc in case.leaving[node]))


def _particles(case: Observed) -> Iterator[mpq]:
    """One from each stretch on which the data of Theorem 1 are constant, as it has products.

    Two rounds of a repeat speak for all, once the data are seen to recur from the second on.
    """
    data = [condition.sign for arc in case.arcs for condition in (arc.active, arc.resetting)]
    for node, label in case.label.items():
        data += label.derivative(), case.flow.spillback_factor(node).compose(label)
    for arc in case.used:
        data += arc.inflow.compose(arc.tail_label), arc.inflow_bound.compose(arc.tail_label)
        data.append(arc.outflow.compose(arc.head_label))
    ends: list[Any] = [mpq(0)]
    for repeat in case.repeats:
        second, end = repeat.start + repeat.length, repeat.end
        third = second + repeat.length * repeat.ratio
        ends += third, end
        this_round = (second + TIME).until(end if end is ef.INFINITY else end - second)
        next_round = (third + repeat.ratio * TIME).until(this_round.horizon)
        if any(each.compose(this_round) != each.compose(next_round) for each in data):
            raise AssertionError(f"The rounds from {repeat.start} differ, in {case!r}")
    ends.append(min(each.horizon for each in data))
    for start, end in zip(ends[::2], ends[1::2], strict=True):
        if start < end:
            corners = sorted({time for each in data for time in each.breakpoints(start, end)})
            corners.append(corners[-1] + 2 if end is ef.INFINITY else end)
            yield from ((one + other) / 2 for one, other in pairwise(corners))


@cache
def _derivatives(case: Observed) -> dict[mpq, Candidate]:
    return {
        particle: Candidate(
            case.problem_at(particle),
            {arc.id: arc.static_flow.piece_from(particle).slope for arc in case.arcs},
            {v: label.piece_from(particle).slope for v, label in case.label.items()},
            {v: case.flow.spillback_factor(v)(label(particle)) for v, label in case.label.items()},
        )
        for particle in _particles(case)
    }


@statement("Derivatives", "x' = f+(l_u) l'_u = f-(l_v) l'_v", on=nash_flows)
def derivatives(case: Observed) -> Verdicts:
    for particle, (_, flow, slope, _) in _derivatives(case).items():
        for arc in case.used:
            yield flow[arc.id] == arc.inflow(arc.tail_label(particle)) * slope[arc.tail]
            yield flow[arc.id] == arc.outflow(arc.head_label(particle)) * slope[arc.head]


def _derivatives_obey(part: str, case: Observed) -> Verdicts:
    for _particle, candidate in _derivatives(case).items():
        for name, _place, holds in candidate.conditions():
            if name == part:
                yield holds


theorem_1 = [
    Statement(f"Theorem 1, {part}", claim, nash_flows, partial(_derivatives_obey, part))
    for part, claim in _THEOREM_1.items()
]
