"""Errors in the paper: one in a lemma, and three slips in proofs whose statements are right.

Each row's claim is the correction. A check yields that the text fails on its case, and that the
correction holds there. Every case meets the standing assumptions of Section 3 to the letter.
What is only loose, or is a guess, belongs in remarks.py.
"""

import exactflow as ef
from proofs_check.extension import extensions
from proofs_check.networks import release, solved_without_transit_times
from proofs_check.observed import ONE, Observed
from proofs_check.section6_waves import longest_suffix
from proofs_check.statement import Verdicts, equal, given, statement


@statement(
    "Lemma 9",
    "a step exists if arcs that stop being full are exempt",
    on=given(lambda: ef.solve(release(3))),
)
def no_step_is_feasible(nash: ef.NashFlow) -> Verdicts:
    """At particle 11/2, uv is full and lets out 3, but only 2 can enter. Its bound jumps at once.

    So no step keeps the bound of every full arc constant, as the paper asks.
    """
    start = 11 * ONE / 2
    thin_flows, bound = ef.thin_flows(nash.phase_at(start).problem), nash.inflow_bound("uv")
    yield equal((nash.label("u")(start), nash.load("uv")(7)), (7, 5), "the time and the load")
    yield equal(thin_flows.slope_range("u"), (1, 1), "the range of l'_u")
    yield equal(thin_flows.flow_range("uv"), (2, 2), "the range of x'")
    yield equal((bound(7), bound.piece_from(7).value), (3, 4), "the bound at 7 and just after")
    steps = [step for step in extensions(nash.network, 9) if step.start == start]
    yield any(step.size > 0 and ef.verify(step.after.flow).ok for step in steps), "the exemption"


sudden_release = given(lambda: ef.solve(release(6)))


@statement("Lemma 3, proof", "a full arc's bound is min(f-, nu+), not nu-", on=sudden_release)
def misprinted_bound(nash: ef.NashFlow) -> Verdicts:
    """The proof of Lemma 10 (v) has the same misprint."""
    arc, leaving = nash.network.arc("uv"), nash.outflow("uv")(7)
    yield equal(nash.load("uv")(7), arc.storage, "the load at time 7")
    yield equal((leaving, arc.outflow_capacity, arc.inflow_capacity), (6, 6, 4), "f-, nu-, nu+")
    yield equal(nash.inflow_bound("uv")(7), 4, "the inflow bound")


@statement(
    "Lemma 4 (iv), proof",
    "the outflow is at least epsilon, not above it",
    on=given(lambda: Observed(solved_without_transit_times(2, ("s", "t", 3, 1)).flow)),
)
def epsilon_is_attained(case: Observed) -> Verdicts:
    (arc,) = case.arcs
    leaves = arc.exit_time(ONE)
    yield arc.queue(leaves) > 0 and arc.outflow(leaves) == case.least_outflow, arc


def _merge() -> Observed:
    arcs = ("s", "v", 5, 1), ("s", "v", 5, 1), ("v", "t", 1, 1)
    return Observed(solved_without_transit_times(4, *arcs).flow)


@statement("Lemma 10 (v), proof", "the exponent is |E| (1 + t/eta_min)", on=given(_merge))
def epsilon_is_too_large_early(case: Observed) -> Verdicts:
    """The lemma asks only for some function epsilon, and is right. The proof's is too large.

    Its exponent, |E| t/eta_min, tends to 0 with t, but a congestion suffix has at least one arc.
    Two queues share an inflow capacity of 1. At time 1/12 the exponent is 1/4, and so the
    fourth power of the outflow should be at least nu_min/Sigma = 1/3.
    """
    arc, time = case.arcs[0], ONE / 12
    leaving = arc.outflow(time)
    yield len(case.arcs) * time == ONE / 4 and case.least_capacity == 1, "the proof's exponent"
    yield arc.queue(time) > 0 and leaving**4 < case.shrinkage, "the proof's bound fails"
    yield leaving >= case.shrinkage ** longest_suffix(case, time), "the corrected bound holds"
