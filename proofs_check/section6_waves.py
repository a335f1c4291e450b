"""Section 6: kinematic waves, and what carries over to them."""

from functools import reduce
from operator import or_
from typing import Final

from gmpy2 import mpq

import exactflow as ef
from proofs_check import section3_spillback, section4_nash_flows, section5_computation
from proofs_check.cases import arcs, flows, given, in_model, nash_flows
from proofs_check.conditions import TIME, agree, positive, rises, same
from proofs_check.networks import feasible_deadlock
from proofs_check.observed import Observed, ObservedArc, on_cycles
from proofs_check.statement import Verdicts, statement, statements_in

wave_arcs, wave_flows = in_model("waves", arcs), in_model("waves", flows)
wave_nash_flows = in_model("waves", nash_flows)
ring = given(lambda: Observed(feasible_deadlock()))
wave = given(lambda: ef.load_network(ef.catalogue.network("wave")))

_RENAMED: Final = {
    "Lemma 1 (iii)": "Lemma 10 (i)",
    "Lemma 2": "Lemma 10 (ii)",
    "Lemma 7 (iv)": "Lemma 12",
}
_CARRIED_OVER: Final = (
    *("Feasibility", "Lemma 4", "Lemma 5", "Lemma 6", "Lemma 7", "Lemma 9"),
    *("Theorem 1", "Theorem 4", "Theorem 5", *_RENAMED),
)
carried_over = [
    s._replace(name=_RENAMED.get(s.name, f"{s.name} with waves"), cases=in_model("waves", s.cases))
    for s in statements_in(section3_spillback, section4_nash_flows, section5_computation)
    if s.name.startswith(_CARRIED_OVER) and s.name != "Lemma 4 (viii)"
]


def _bound_follows(arc: ObservedArc, rate: ef.Function) -> Verdicts:
    """On a full arc b+ is the least of this rate and nu+. Elsewhere it is nu+."""
    if not arc.full:
        yield arc.inflow_bound == arc.inflow_capacity
        return
    # Differences need finite values, so an infinite capacity is cut off above all rates.
    capacity = arc.inflow_capacity
    top = 1 + (rate.supremum().value if capacity is ef.INFINITY else capacity)
    bound = ef.minimum(arc.inflow_bound, top)
    yield from arc.full.implies(same(bound, ef.minimum(rate, capacity)))
    yield from (~arc.full).implies(same(bound, min(capacity, top)))


@statement("Gaps", "g(t) = f-(t - eta), and gaps count towards the load", on=wave_arcs)
def gaps(arc: ObservedArc) -> Verdicts:
    if arc.gap_time:
        left_earlier = arc.left.compose(ef.maximum(TIME - arc.gap_time, 0))
        yield agree(arc.gap_flow, left_earlier.derivative())
        yield agree(arc.gap_volume, arc.left - left_earlier)
        yield agree(arc.load, arc.entered - arc.left + arc.gap_volume)


@statement("Remark, gap time 0", "loads and bounds are the spillback model's", on=arcs)
def without_gap_times(arc: ObservedArc) -> Verdicts:
    if arc.storage is not ef.INFINITY:
        yield arc.gap_volume == 0 and agree(arc.load, arc.entered - arc.left)
        yield from _bound_follows(arc, arc.outflow)


@statement("Lemma 10 (iii)", "a full arc had a queue one gap time earlier", on=wave_arcs)
def full_arc_had_queue(arc: ObservedArc) -> Verdicts:
    if arc.gap_time and arc.full:
        yield arc.load.until(arc.gap_time) < arc.storage
        yield from arc.full.at(TIME + arc.gap_time).implies(arc.queued)


@statement("Lemma 10 (iv)", "a full arc, held up, starts a congestion suffix", on=wave_flows)
def congestion_suffix(case: Observed) -> Verdicts:
    """It goes on with an arc where f+ = b+. It ends, as time runs back on each cycle."""
    for arc in case.used:
        if arc.full and (held_up := arc.full.at(TIME + arc.gap_time) & arc.throttled):
            # The minimum keeps an infinite bound out of the difference.
            onward = case.leaving[arc.head]
            saturated = [same(e.inflow, ef.minimum(e.inflow_bound, e.inflow + 1)) for e in onward]
            yield from held_up.implies(reduce(or_, saturated, positive(0 * TIME)))
    for cycle in on_cycles([arc for arc in case.used if arc.full and not arc.gap_time], "full"):
        yield cycle.never


def longest_suffix(case: Observed, time: mpq) -> int:
    """A bound on the arcs of a congestion suffix. The proof's lacks the 1 (see errata.py)."""
    least_gap_time = min([1, *(arc.gap_time for arc in case.arcs if arc.gap_time)])
    return len(case.arcs) * (1 + int(time // least_gap_time))


@statement("Lemma 10 (v)", "with a queue, f- and b+ are at least epsilon(t)", on=wave_arcs)
def least_outflow(arc: ObservedArc) -> Verdicts:
    """Epsilon falls in steps. Where a rate is first below one of them, a later one must apply."""
    if arc.queued:
        case, rate, exponent, since = arc.case, ef.minimum(arc.outflow, arc.inflow_bound), 0, mpq(0)
        while since is not None and exponent < (exponent := longest_suffix(case, since)):
            low = arc.queued & positive(case.shrinkage**exponent * case.least_capacity - rate)
            since = low.sign.first_reaching(1) if low else None
        yield since is None


@statement("Lemma 11", "finite waits are differentiable almost everywhere", on=wave_arcs)
def differentiable(arc: ObservedArc) -> Verdicts:
    """They are linear in pieces, with no jump."""
    if arc.queued:
        yield rises(arc.exit_time)
        yield agree(arc.exit_time.derivative(), arc.waiting_time.derivative() + 1)


@statement("Theorem 6", "in a Nash flow with full arcs all waits are finite", on=wave_nash_flows)
def finite_waits(case: Observed) -> Verdicts:
    if any(arc.full for arc in case.used):
        yield all(e.waiting_time.horizon is e.exit_time.horizon is ef.INFINITY for e in case.arcs)
        yield all(label.horizon == case.flow.last_particle for label in case.label.values())


@statement("No deadlock", "in a Nash flow the full arcs form no cycle", on=wave_nash_flows)
def no_cycle_fills(case: Observed) -> Verdicts:
    if any(arc.full for arc in case.used):
        for cycle in on_cycles([e for e in case.arcs if e.storage is not ef.INFINITY], "full"):
            yield cycle.never


@statement("Remark, wave theory", "d' = f+ - g, z' = f+(t - tau) - f-, and b+ and b-", on=wave_arcs)
def wave_theory(arc: ObservedArc) -> Verdicts:
    if arc.gap_time:
        arriving = arc.entered.compose(ef.maximum(TIME - arc.transit_time, 0)).derivative()
        yield agree(arc.load.derivative(), arc.inflow - arc.gap_flow)
        yield agree(arc.queue.derivative(), arriving - arc.outflow)
        yield from _bound_follows(arc, arc.gap_flow)
        ready = ef.maximum(arriving, arc.queued.sign * arc.outflow_capacity)
        yield agree(arc.push_rate, ef.minimum(ready, arc.outflow_capacity))


@statement("Feasible deadlock", "the ring stays full; its flow halves but never stops", on=ring)
def circulation(case: Observed) -> Verdicts:
    entry, *cycle, _ = case.arcs
    yield ef.verify(case.flow, equilibrium=False).ok
    for arc in cycle:
        yield arc.load.compose(TIME + 13) == arc.storage
        for late in (arc.inflow.compose(TIME + 19), arc.gap_volume.compose(TIME + 19)):
            yield late > 0 and agree(late.compose(TIME + 3), late / 2)
    yield entry.outflow(60) < case.least_outflow


@statement("Infinite wait", "no more than the ring's storage ever leaves the queue", on=ring)
def infinite_wait(case: Observed) -> Verdicts:
    """Nobody leaves the ring, so all that has left sa is on its arcs, within their storage."""
    entry, *cycle, _ = case.arcs
    most = sum(arc.storage for arc in cycle)
    yield agree(entry.left, sum(arc.entered - arc.left for arc in cycle))
    yield entry.left < most == entry.entered(9) and entry.waiting_time.horizon < 9
    yield entry.queue(61) // 1 == 60 - most


@statement("Kinematic wave", "the release moves upstream one arc in each gap time", on=wave)
def release_travels_upstream(flow: ef.FlowOverTime) -> Verdicts:
    """The bottleneck is lifted at 18. The jam's end takes 3 for an arc, and the release 2."""
    yield ef.verify(flow, equilibrium=False).ok
    yield [e.id for e in flow.network.arcs if flow.load(e.id)(18) == e.storage] == ["v3v4", "v4v5"]
    for count, node in enumerate(("v4", "v3", "v2", "v1", "v0"), 1):
        jams = [piece[:2] for piece in flow.spillback_factor(node).pieces() if piece.value < 1]
        yield jams == [(mpq(12 + 3 * count), mpq(18 + 2 * count))]
    yield flow.spillback_factor("s") == 1


@statement("Kinematic wave", "afterwards the arcs stay full, and hold nobody back", on=wave)
def full_without_throttling(flow: ef.FlowOverTime) -> Verdicts:
    for arc in flow.network.arcs[1:]:
        for name, value in (("load", 9), ("queue", 1), ("inflow", 2), ("outflow", 2)):
            yield getattr(flow, name)(arc.id).pieces(30) == [(30, ef.INFINITY, value, 0)]
