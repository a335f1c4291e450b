"""Errata: a counterexample to the text, and the correction.

docs/paper.md explains each. Every case meets the standing assumptions of Section 3 to the letter.
"""

from gmpy2 import mpq

import exactflow as ef
from proofs_check.cases import given
from proofs_check.extension import first_steps
from proofs_check.networks import release, without_transit_times
from proofs_check.observed import Observed
from proofs_check.section6_waves import longest_suffix
from proofs_check.statement import Verdicts, statement

_one_arc = given(without_transit_times, 2, ("s", "t", 3, 1))
_merge = given(without_transit_times, 4, ("s", "v", 5, 1), ("s", "v", 5, 1), ("v", "t", 1, 1))


@statement("Lemma 9", "a step exists if arcs that stop being full are exempt", on=given(release, 3))
def no_step_is_feasible(nash: ef.NashFlow) -> Verdicts:
    """At particle 11/2, uv is full and lets out 3, but only 2 can enter. Its bound jumps."""
    start, bound = mpq(11, 2), nash.inflow_bound("uv")
    thin_flows = ef.thin_flows(nash.phase_at(start).problem)
    yield nash.label("u")(start) == 7 and nash.load("uv")(7) == 5
    yield thin_flows.slope_range("u") == (mpq(1), mpq(1))
    yield thin_flows.flow_range("uv") == (mpq(2), mpq(2))
    yield bound(7) == 3 and bound.piece_from(7).value == 4
    steps = [step for step in first_steps(nash.network, 9) if step.start == start]
    yield any(step.size > 0 and ef.verify(step.after.flow).ok for step in steps)


@statement("Lemma 3, proof", "a full arc's bound is min(f-, nu+), not nu-", on=given(release, 6))
def misprinted_bound(nash: ef.NashFlow) -> Verdicts:
    arc = nash.network.arc("uv")
    yield nash.load("uv")(7) == arc.storage and nash.outflow("uv")(7) == arc.outflow_capacity == 6
    yield nash.inflow_bound("uv")(7) == arc.inflow_capacity == 4


@statement("Lemma 4 (iv), proof", "the outflow is at least epsilon, not above it", on=_one_arc)
def epsilon_is_attained(nash: ef.NashFlow) -> Verdicts:
    (arc,) = Observed(nash.flow).arcs
    yield arc.queue(arc.exit_time(1)) > 0 and arc.outflow_at_exit(1) == arc.case.least_outflow


@statement("Lemma 10 (v), proof", "the exponent is |E| (1 + t/eta_min)", on=_merge)
def epsilon_is_too_large_early(nash: ef.NashFlow) -> Verdicts:
    """At time 1/12 the proof's exponent is 1/4, so it claims that f-^4 is at least nu_min/Sigma."""
    case, time = Observed(nash.flow), mpq(1, 12)
    arc = case.arcs[0]
    yield len(case.arcs) * time == mpq(1, 4) and case.least_capacity == 1
    yield arc.queue(time) > 0 and arc.outflow(time) ** 4 < case.shrinkage
    yield arc.outflow(time) >= case.shrinkage ** longest_suffix(case, time)
