"""Section 6: kinematic waves, and what carries over to them."""

from functools import reduce
from operator import and_, or_

import exactflow as ef
from exactflow import catalogue
from proofs_check import section3_spillback as spillback
from proofs_check import section4_nash_flows as nash
from proofs_check import section5_computation as computation
from proofs_check.cases import (
    known_wave_flows,
    spillback_flows,
    wave_extensions,
    wave_flows,
    wave_nash_flows,
)
from proofs_check.conditions import (
    NEVER,
    TIME,
    Condition,
    agree,
    nowhere,
    positive,
    rises,
    same,
    wherever,
)
from proofs_check.networks import feasible_deadlock
from proofs_check.observed import ONE, ZERO, Number, Observed, ObservedArc, cycles
from proofs_check.statement import Verdicts, equal, given, restated, statement

feasibility = restated(
    "Feasibility", "the flows tried here are feasible", spillback.feasibility, on=wave_flows
)


def _with_gaps(case: Observed) -> list[ObservedArc]:
    return [arc for arc in case.used if arc.gap_time]


def _bound(arc: ObservedArc, rate: ef.Function) -> Verdicts:
    """On a full arc b+ is the least of this rate and nu+. Elsewhere it is nu+."""
    if arc.full:
        # Differences need finite values, so an infinite capacity is cut off above all rates.
        capacity = arc.inflow_capacity
        top = 1 + (rate.supremum().value if capacity is ef.INFINITY else capacity)
        found = ef.minimum(arc.inflow_bound, top)
        yield from wherever(arc.full, same(found, ef.minimum(rate, capacity)), arc)
        yield from wherever(~arc.full, same(found, min(capacity, top)), arc)
    else:
        yield agree(arc.inflow_bound, arc.inflow_capacity, arc)


@statement("Gaps", "g(t) = f-(t - eta), and gaps count towards the load", on=wave_flows)
def gaps(case: Observed) -> Verdicts:
    for arc in _with_gaps(case):
        later = TIME + arc.gap_time
        yield agree(arc.gap_flow.compose(later), arc.outflow, arc)
        yield agree(arc.gap_flow.until(arc.gap_time), 0, arc)
        yield agree(arc.gaps, arc.left - arc.left.compose(ef.maximum(TIME - arc.gap_time, 0)), arc)
        yield agree(arc.load, arc.entered - arc.left + arc.gaps, arc)


@statement("Remark, gap time 0", "loads and bounds are the spillback model's", on=spillback_flows)
def without_gap_times(case: Observed) -> Verdicts:
    for arc in case.used:
        if arc.storage is not ef.INFINITY:
            yield agree(arc.load, arc.entered - arc.left, arc)
            yield agree(arc.gaps, 0, arc)
            yield from _bound(arc, arc.outflow)


storage = restated(
    "Lemma 10 (i)", "a load with gaps stays within the storage", spillback.storage, on=wave_flows
)
full_arc_has_queue = restated(
    "Lemma 10 (ii)", "a full arc has a queue", spillback.full_arc_has_queue, on=wave_flows
)


@statement("Lemma 10 (iii)", "and it had one a gap time earlier", on=wave_flows)
def full_arc_had_queue(case: Observed) -> Verdicts:
    for arc in case.filling:
        if arc.gap_time:
            yield arc.load.until(arc.gap_time) < arc.storage, arc
            yield from wherever(arc.full.at(TIME + arc.gap_time), arc.queued, arc)


def longest_suffix(case: Observed, time: Number) -> int:
    """A bound on the arcs of a congestion suffix. The proof's lacks the 1 (see errata.py)."""
    least_gap_time = min([ONE, *(arc.gap_time for arc in case.arcs if arc.gap_time)])
    return len(case.arcs) * (1 + int(time // least_gap_time))


def _saturated(arc: ObservedArc) -> Condition:
    """f+ = b+. The minimum keeps an infinite bound out of the difference."""
    return same(arc.inflow, ef.minimum(arc.inflow_bound, arc.inflow + 1))


@statement("Lemma 10 (iv)", "a full arc, held up, starts a congestion suffix", on=wave_flows)
def congestion_suffix(case: Observed) -> Verdicts:
    """A suffix can go on from each such arc. It ends, as time runs back on each cycle of them."""
    for arc in case.filling:
        if held_up := arc.full.at(TIME + arc.gap_time) & arc.throttled:
            goes_on = reduce(or_, map(_saturated, case.leaving[arc.head]), NEVER)
            yield from wherever(held_up, goes_on, arc)
    for cycle in cycles([arc for arc in case.filling if not arc.gap_time]):
        yield nowhere(reduce(and_, (arc.full for arc in cycle)), cycle)


@statement("Lemma 10 (v)", "with a queue, f- and b+ are at least epsilon(t)", on=wave_flows)
def least_outflow(case: Observed) -> Verdicts:
    """Epsilon falls in steps. Where a rate is first below one of them, a later one must apply."""
    for arc in case.queueing:
        rate, arcs, since = ef.minimum(arc.outflow, arc.inflow_bound), 0, ZERO
        while since is not None and arcs < (arcs := longest_suffix(case, since)):
            low = arc.queued & positive(case.shrinkage**arcs * case.least_capacity - rate)
            since = low.sign.first_reaching(1) if low else None
        yield since is None, (arc, since)


technical_properties = restated(
    "Lemma 4 with waves",
    "(i) to (vii) hold wherever the wait is finite",
    spillback.first_in_first_out,
    spillback.wait_means_queue,
    spillback.equal_exit_times,
    spillback.no_inflow,
    spillback.push_rate_at_exit,
    spillback.queue_lasts,
    spillback.monotone,
    on=wave_flows,
)


@statement("Lemma 11", "finite waits are differentiable almost everywhere", on=wave_flows)
def differentiable(case: Observed) -> Verdicts:
    """They are linear in pieces, with no jump."""
    for arc in case.queueing:
        yield rises(arc.exit_time), arc
        yield agree(arc.exit_time.derivative(), arc.waiting_time.derivative() + 1, arc)


wait_slopes = restated(
    "Lemma 5 with waves",
    "q' is as in the spillback model",
    spillback.wait_slope_with_outflow,
    spillback.wait_slope_behind_the_last,
    spillback.wait_slope_on_an_empty_arc,
    on=wave_flows,
)
characterisations = restated(
    "Lemma 6 with waves",
    "the three characterisations of Nash flows agree",
    nash.nash_has_no_overtaking,
    nash.others_have_overtaking,
    nash.nash_enters_active_arcs,
    nash.others_enter_inactive_arcs,
    on=known_wave_flows,
)
arc_classes = restated(
    "Lemma 7 with waves",
    "(i) to (iii) and (v) hold",
    nash.resetting_is_active,
    nash.active_by_labels,
    nash.resetting_by_labels,
    nash.full_takes_time,
    on=wave_nash_flows,
)
full_is_active = restated(
    "Lemma 12", "an arc full of flow and gaps is active", nash.full_is_active, on=wave_nash_flows
)
derivatives = restated(
    "Theorem 1 with waves",
    "the derivatives are thin flows",
    nash.value,
    nash.source_slope,
    nash.least_rho,
    nash.tight_rho,
    nash.within_bounds,
    nash.bound_binds,
    on=wave_nash_flows,
)
feasible_steps = restated(
    "Lemma 9 with waves",
    "a feasible step exists",
    computation.step_keeps_arc_classes,
    computation.step_fills_no_arc,
    computation.step_keeps_bounds,
    on=wave_extensions,
)
extensions_are_nash = restated(
    "Theorem 4 with waves",
    "an extension is a restricted Nash flow",
    computation.extension_is_nash,
    computation.extension_has_true_labels,
    on=wave_extensions,
)
nash_flows_exist = restated(
    "Theorem 5 with waves",
    "a Nash flow exists for all time",
    computation.nash_flows_exist,
    on=wave_nash_flows,
)


@statement("Theorem 6", "in a Nash flow with full arcs all waits are finite", on=wave_nash_flows)
def finite_waits(case: Observed) -> Verdicts:
    if case.filling:
        for arc in case.arcs:
            yield arc.waiting_time.horizon is arc.exit_time.horizon is ef.INFINITY, arc
        for node, label in case.label.items():
            yield label.horizon == case.flow.last_particle, node


@statement("No deadlock", "in a Nash flow the full arcs form no cycle", on=wave_nash_flows)
def no_cycle_fills(case: Observed) -> Verdicts:
    if case.filling:
        for cycle in cycles([arc for arc in case.arcs if arc.storage is not ef.INFINITY]):
            yield nowhere(reduce(and_, (arc.full for arc in cycle)), cycle)


@statement("Remark, wave theory", "d' = f+ - g and z' = f+(t - tau) - f-", on=wave_flows)
def derivatives_of_load_and_queue(case: Observed) -> Verdicts:
    for arc in _with_gaps(case):
        growth = arc.queue.derivative() + arc.outflow
        yield agree(arc.load.derivative(), arc.inflow - arc.gap_flow, arc)
        yield agree(growth.compose(TIME + arc.transit_time), arc.inflow, arc)
        yield agree(growth.until(arc.transit_time), 0, arc)


@statement("Remark, wave theory", "b+ follows the gaps, and b- the queue", on=wave_flows)
def bounds(case: Observed) -> Verdicts:
    for arc in _with_gaps(case):
        yield from _bound(arc, arc.gap_flow)
        ready = ef.maximum(arc.inflow, arc.meets_queue.sign * arc.outflow_capacity)
        found = arc.push_rate.compose(TIME + arc.transit_time)
        yield agree(found, ef.minimum(ready, arc.outflow_capacity), arc)
        yield agree(arc.push_rate.until(arc.transit_time), 0, arc)


ring = given(lambda: Observed(feasible_deadlock()))


def ring_storage(case: Observed) -> Number:
    return sum((arc.storage for arc in case.arcs if arc.id in ("ab", "bc", "ca")), ZERO)


@statement("Feasible deadlock", "the ring stays full; its flow halves but never stops", on=ring)
def circulation(case: Observed) -> Verdicts:
    arcs = {arc.id: arc for arc in case.arcs}
    yield ef.verify(case.flow, equilibrium=False).ok, "feasibility"
    for name in ("ab", "bc", "ca"):
        arc = arcs[name]
        yield agree(arc.load.compose(TIME + 13), arc.storage, arc)
        for function in (arc.inflow, arc.gaps):
            yield function.compose(TIME + 19) > 0, arc
            yield agree(function.compose(TIME + 22), function.compose(TIME + 19) / 2, arc)
    yield arcs["sa"].outflow(ONE * 60) < case.least_outflow, "the epsilon of Lemma 3 is undercut"


@statement("Infinite wait", "no more than the ring's storage ever leaves the queue", on=ring)
def infinite_wait(case: Observed) -> Verdicts:
    """Nobody leaves the ring, so all that has left sa is on its arcs, within their storage."""
    arcs = {arc.id: arc for arc in case.arcs}
    entry, most = arcs["sa"], ring_storage(case)
    inside = sum(arcs[name].entered - arcs[name].left for name in ("ab", "bc", "ca"))
    yield agree(entry.left, inside, entry)
    yield entry.left < most, entry
    yield equal(entry.entered(ONE * 9), most, "all that entered before time 9")
    yield entry.waiting_time.horizon < 9, "a wait from time 9 on is given as a number"
    yield equal(entry.queue(ONE * 61) // 1, 60 - most, "the queue at time 61, rounded down")


def _held_back(flow: ef.FlowOverTime, node: str) -> list[tuple[object, object]]:
    return [piece[:2] for piece in flow.spillback_factor(node).pieces() if piece.value < 1]


wave = given(lambda: ef.load_network(catalogue.network("wave")))


@statement("Kinematic wave", "the release moves upstream one arc in each gap time", on=wave)
def release_travels_upstream(flow: ef.FlowOverTime) -> Verdicts:
    """The bottleneck is lifted at 18. The jam's end takes 3 for an arc, and the release 2."""
    yield ef.verify(flow, equilibrium=False).ok, "feasibility"
    full = [arc.id for arc in flow.network.arcs if flow.load(arc.id)(18) == arc.storage]
    yield equal(full, ["v3v4", "v4v5"], "the congestion at the lifting")
    for steps, node in enumerate(("v4", "v3", "v2", "v1", "v0"), 1):
        yield equal(
            _held_back(flow, node), [(12 + 3 * steps, 18 + 2 * steps)], f"the jam at {node}"
        )
    yield equal(_held_back(flow, "s"), [], "the jam at s")


@statement("Kinematic wave", "afterwards the arcs stay full, and hold nobody back", on=wave)
def full_without_throttling(flow: ef.FlowOverTime) -> Verdicts:
    for arc in flow.network.arcs[1:]:
        for name, value in (("load", 9), ("queue", 1), ("inflow", 2), ("outflow", 2)):
            found = getattr(flow, name)(arc.id).pieces(30)
            yield equal(found, [(30, ef.INFINITY, value, 0)], f"the {name} of {arc.id}")
