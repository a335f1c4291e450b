"""Section 6: kinematic waves, and what carries over to them."""

from functools import cache
from itertools import pairwise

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
from proofs_check.networks import feasible_deadlock
from proofs_check.observed import ONE, ZERO, Number, Observed, ObservedArc, has_cycle
from proofs_check.statement import Verdicts, equal, given, restated, statement

feasibility = restated(
    "Feasibility", "the flows tried here are feasible", spillback.feasibility, on=wave_flows
)


@statement("Gaps", "g(t) = f-(t - eta), and gaps count towards the load", on=wave_flows)
def gaps(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.gap_time and arc.left(time):
            volume = arc.left(time) - arc.left(time - arc.gap_time)
            found = arc.gap_flow(time), arc.gaps(time), arc.load(time)
            load = arc.entered(time) - arc.left(time) + volume
            yield found == (arc.outflow(time - arc.gap_time), volume, load), (arc, time)


@statement("Remark, gap time 0", "loads and bounds are the spillback model's", on=spillback_flows)
def without_gap_times(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        on_the_arc = arc.entered(time) - arc.left(time)
        if on_the_arc >= arc.storage or arc.is_full(time):
            bound = min(arc.outflow(time), arc.inflow_capacity)
            found = arc.gaps(time), arc.load(time), arc.inflow_bound(time)
            yield found == (ZERO, on_the_arc, bound), (arc, time)


storage = restated(
    "Lemma 10 (i)", "a load with gaps stays within the storage", spillback.storage, on=wave_flows
)
full_arc_has_queue = restated(
    "Lemma 10 (ii)", "a full arc has a queue", spillback.full_arc_has_queue, on=wave_flows
)


@statement("Lemma 10 (iii)", "and it had one a gap time earlier", on=wave_flows)
def full_arc_had_queue(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.gap_time and arc.is_full(time):
            yield arc.queue(time - arc.gap_time) > 0, (arc, time)


def longest_suffix(case: Observed, time: Number) -> int:
    """A bound on the arcs of a congestion suffix. The proof's lacks the 1 (see errata.py)."""
    least_gap_time = min([ONE, *(arc.gap_time for arc in case.arcs if arc.gap_time)])
    return len(case.arcs) * (1 + int(time // least_gap_time))


def _starts_a_suffix(case: Observed, arc: ObservedArc, time: Number) -> bool:
    for _ in range(longest_suffix(case, time)):
        if not arc.is_full(time) or not arc.is_throttled(time := time - arc.gap_time):
            return True
        saturated = [other for other in case.leaving[arc.head] if other.is_saturated(time)]
        if not saturated:
            return False
        arc = saturated[0]
    return False


@statement("Lemma 10 (iv)", "a full arc, held up, starts a congestion suffix", on=wave_flows)
def congestion_suffix(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.is_full(time) and arc.is_saturated(time) and arc.is_throttled(time - arc.gap_time):
            yield _starts_a_suffix(case, arc, time), (arc, time)


@cache
def _least_outflow(case: Observed, suffix_length: int) -> Number:
    return case.shrinkage**suffix_length * case.least_capacity


@statement("Lemma 10 (v)", "with a queue, f- and b+ are at least epsilon(t)", on=wave_flows)
def least_outflow(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.queue(time) > 0:
            rate = min(arc.outflow(time), arc.inflow_bound(time))
            # Epsilon falls, so its value at time 0 mostly settles the matter without huge powers.
            bounds = (_least_outflow(case, longest_suffix(case, t)) for t in (ZERO, time))
            yield rate > 0 and any(rate >= bound for bound in bounds), (arc, time)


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
    """Between two breakpoints, the difference quotient is the derivative at both ends."""
    for arc in case.arcs:
        for curve in (arc.waiting_time, arc.exit_time):
            for start, middle in zip(arc.entries.corners, arc.entries.middles, strict=False):
                if arc.waiting_time(middle):
                    quotient = (curve(middle) - curve(start)) / (middle - start)
                    yield curve.slope(start) == quotient == curve.slope(middle), (arc, start)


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
    if any(arc.is_full(time) for arc, time in case.moments()):
        for arc in case.arcs:
            yield arc.waiting_time.horizon is arc.exit_time.horizon is ef.INFINITY, arc
        for node, label in case.label.items():
            yield label.horizon == case.flow.last_particle, node


@statement("No deadlock", "in a Nash flow the full arcs form no cycle", on=wave_nash_flows)
def no_cycle_fills(case: Observed) -> Verdicts:
    bounded = [arc for arc in case.arcs if arc.storage is not ef.INFINITY]
    if has_cycle(bounded):
        for time in sorted({time for arc in bounded for time in arc.clock.instants}):
            if full := [arc for arc in bounded if arc.is_full(time)]:
                yield not has_cycle(full), time


@statement("Remark, wave theory", "d' = f+ - g and z' = f+(t - tau) - f-", on=wave_flows)
def derivatives_of_load_and_queue(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.gap_time and arc.load(time):
            load = arc.inflow(time) - arc.gap_flow(time)
            queue = arc.inflow(time - arc.transit_time) - arc.outflow(time)
            yield (arc.load.slope(time), arc.queue.slope(time)) == (load, queue), (arc, time)


@statement("Remark, wave theory", "b+ follows the gaps, and b- the queue", on=wave_flows)
def bounds(case: Observed) -> Verdicts:
    for arc, time in case.moments():
        if arc.gap_time and arc.load(time):
            room = arc.gap_flow(time) if arc.is_full(time) else ef.INFINITY
            ready = ef.INFINITY if arc.queue(time) > 0 else arc.inflow(time - arc.transit_time)
            expected = min(room, arc.inflow_capacity), min(ready, arc.outflow_capacity)
            yield (arc.inflow_bound(time), arc.push_rate(time)) == expected, (arc, time)


ring = given(lambda: Observed(feasible_deadlock()))


def ring_storage(case: Observed) -> Number:
    return sum((arc.storage for arc in case.arcs if arc.id in ("ab", "bc", "ca")), ZERO)


@statement("Feasible deadlock", "the ring stays full; its flow halves but never stops", on=ring)
def circulation(case: Observed) -> Verdicts:
    arcs = {arc.id: arc for arc in case.arcs}
    yield ef.verify(case.flow, equilibrium=False).ok, "feasibility"
    for name in ("ab", "bc", "ca"):
        arc = arcs[name]
        yield equal(arc.load.pieces[-1][2:], (arc.storage, 0), f"the last load of {name}")
        yield arc.load.pieces[-1].start <= 13, f"the time at which {name} fills"
        for earlier, later in pairwise(ONE * time for time in range(19, 61, 3)):
            yield 0 < arc.inflow(later) == arc.inflow(earlier) / 2, (arc, later)
            yield 0 < arc.gaps(later) == arc.gaps(earlier) / 2, (arc, later)
    yield arcs["sa"].outflow(ONE * 60) < case.least_outflow, "the epsilon of Lemma 3 is undercut"


@statement("Infinite wait", "no more than the ring's storage ever leaves the queue", on=ring)
def infinite_wait(case: Observed) -> Verdicts:
    """Nobody leaves the ring, so all that has left sa is on its arcs, within their storage."""
    arcs = {arc.id: arc for arc in case.arcs}
    entry, most = arcs["sa"], ring_storage(case)
    for time in entry.clock.instants:
        inside = sum(
            arcs[name].entered(time) - arcs[name].left(time) for name in ("ab", "bc", "ca")
        )
        yield entry.left(time) == inside < most, time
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
