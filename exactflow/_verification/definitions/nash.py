"""Exit times, earliest arrival times and the Nash condition (the paper's sections 3 and 4).

All speak of the particles from one on, for as long as everything stays linear. So a time comes
with its slope, and two times compare by value first and then by slope. The flow is feasible.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.rounds.stored import rate_from, step_at, step_passing, time_reaching
from exactflow._verification.rounds.trial import in_round_zero
from exactflow._verification.verdict import Rejected, contrast


class LinearTime(NamedTuple):
    """A time, and how fast it grows with the time at the origin."""

    time: Number
    slope: Number


@dataclass(slots=True)
class ArcPassage:
    """How the particles pass a used arc uv."""

    arc: Arc
    entry: LinearTime  # ℓ_u
    exit: LinearTime | None  # T_e(ℓ_u), or None if that is not before the horizon
    flow: Number  # x′_e = f⁺_e(ℓ_u)·ℓ′_u
    lasts: Extended  # for how many particles the exit time stays linear and the flow constant
    places: Hashable  # names the steps that were read, alike in every round


def exit_time(used: UsedArc, entry: LinearTime, horizon: Extended) -> ArcPassage:
    """T_e(θ) = θ + τ_e + q_e(θ)  (section 3, "Travel and arrival times").

    The wait q_e(θ) lasts until the queue that is met at θ + τ_e has left. So T_e(θ) is the first
    time from θ + τ_e on at which F⁻_e has reached F⁺_e(θ).
    """
    if used.is_never_queued:
        rate, end, _ = rate_from(used.inflow, entry.time)
        unhindered = LinearTime(entry.time + used.arc.transit_time, entry.slope)
        leaves = unhindered if horizon is INFINITY or unhindered.time < horizon else None
        return ArcPassage(used.arc, entry, leaves, rate * entry.slope, time_until(entry, end), end)
    entering = step_at(used.inflow, entry.time)
    ahead = entering.area_at(entry.time)  # F⁺_e(θ)
    flow = entering.rate * entry.slope
    lasts = time_until(entry, entering.end)
    leaves, leaving = None, None
    if not flow:
        unhindered = LinearTime(entry.time + used.arc.transit_time, entry.slope)
        cleared = time_reaching(used.outflow, ahead)
        if cleared <= unhindered.time:
            leaves = unhindered
        elif cleared is not INFINITY:
            leaves = LinearTime(cleared, ZERO)
            lasts = min(lasts, time_until(unhindered, cleared))
    elif leaving := step_passing(used.outflow, ahead):
        # No queue is negative, so flow that enters at θ is not out before θ + τ_e.
        cleared = leaving.time_at(ahead)
        leaves = LinearTime(cleared, flow / leaving.rate)
        if horizon is INFINITY or cleared < horizon:
            lasts = min(lasts, time_until(leaves, leaving.end))
    if leaves is not None and horizon is not INFINITY and leaves.time >= horizon:
        leaves = None
    places = entering.place, leaving and leaving.place
    return ArcPassage(used.arc, entry, leaves, flow, lasts, places)


def bellman(
    source: str,
    time: Number,
    used_out_of: Mapping[str, Sequence[UsedArc]],
    unused_out_of: Mapping[str, Mapping[str, Number]],
    horizon: Extended,
) -> tuple[dict[str, LinearTime], list[ArcPassage]]:
    """ℓ_s(θ) = θ, and ℓ_v(θ) = min_{e = uv} T_e(ℓ_u(θ))  (section 3, Bellman's equations).

    Exit times never fall, so Dijkstra's method solves them. It finds the minimum over all paths,
    even where a cycle takes no time. Returns the labels that lie before the horizon, and the
    passages of the used arcs out of their nodes. An arc that never has flow is given by its head
    and its transit time, since its T_e(θ) is θ + τ_e.
    """
    labels: dict[str, LinearTime] = {}
    passages = []
    arrivals = [(time, ONE, source)]
    earliest = {source: LinearTime(time, ONE)}
    while arrivals:
        reached, slope, node = heappop(arrivals)
        if node in labels:
            continue
        if horizon is not INFINITY and reached >= horizon:
            break
        label = labels[node] = earliest[node]
        for head, transit_time in unused_out_of[node].items():
            if head not in labels:
                arrival = reached + transit_time
                if head not in earliest or (arrival, slope) < earliest[head]:
                    earliest[head] = LinearTime(arrival, slope)
                    heappush(arrivals, (arrival, slope, head))
        for used in used_out_of[node]:
            passages.append(passage := exit_time(used, label, horizon))
            leaves, head = passage.exit, used.arc.head
            if leaves is not None and (head not in earliest or leaves < earliest[head]):
                earliest[head] = leaves
                heappush(arrivals, (leaves.time, leaves.slope, head))
    return labels, passages


def carried_from(
    origin: str, passages: Sequence[ArcPassage], labels: Mapping[str, LinearTime]
) -> list[ArcPassage]:
    """The passages with flow whose tails the origin's own flow reaches, over active arcs."""
    with_flow = [e for e in passages if e.flow]
    heads = defaultdict(list)
    for e in with_flow:
        if e.exit is not None and e.exit == labels[e.arc.head]:
            heads[e.arc.tail].append(e.arc.head)
    frontier = [origin]
    for node in frontier:
        frontier += heads.pop(node, ())
    reached = set(frontier)
    return [e for e in with_flow if e.arc.tail in reached]


def nash_condition(
    carried: Iterable[ArcPassage],
    labels: Mapping[str, LinearTime],
    leads_on: Callable[[str], bool],
) -> None:
    """f⁺_e(ℓ_u) > 0 only if e = uv is active: ℓ_v = T_e(ℓ_u)  (section 4, "Nash flows over time").

    Raises `Rejected` if not. Where ℓ_v is not before the horizon, the equation cannot be tested.
    But the flow must still be able to go on to a destination by active arcs, along which no label
    falls. `leads_on` says if a node has a path there on which no label is before the horizon.
    """
    for e in carried:
        if e.arc.head not in labels:
            if not leads_on(e.arc.head):
                raise _rejection(e, "can no longer reach its destination by a quickest route")
        elif e.exit != labels[e.arc.head]:
            raise _rejection(e, _detour(e.exit, labels[e.arc.head]))


def no_quicker_unused_arc(e: ArcPassage, rival: LinearTime) -> Extended:
    """The Nash condition past the horizon: ℓ_u + τ_e ≤ T_e(ℓ_u) = ℓ_v ≤ `rival`.

    `rival` is the exit time of an arc into v that has had no flow, which no later flow can delay.
    Raises `Rejected` if that fails. Returns for how many particles it goes on to hold.
    """
    unhindered = LinearTime(e.entry.time + e.arc.transit_time, e.entry.slope)
    if rival < unhindered:
        raise _rejection(e, _detour(None, rival))
    if rival.slope >= unhindered.slope:
        return INFINITY
    return (rival.time - unhindered.time) / (unhindered.slope - rival.slope)


def time_until(time: LinearTime, later: Extended) -> Extended:
    """After how many particles a time has grown to `later`."""
    return INFINITY if later is INFINITY or not time.slope else (later - time.time) / time.slope


def shortest(lengths: Iterable[Extended]) -> Extended:
    """`min`, without the slow comparison of a number with `INFINITY`."""
    return min([length for length in lengths if length is not INFINITY], default=INFINITY)


def _detour(leaves: LinearTime | None, label: LinearTime) -> str:
    reached = in_round_zero(label.time)
    if leaves is None:
        return f"is still on it when another route reaches its head, at {short_text(reached)}"
    if in_round_zero(leaves.time) == reached:
        return "from then on reaches its head later than by another route"
    outcome = "leaves it at {}, but another route reaches its head at {}"
    return outcome.format(*contrast(in_round_zero(leaves.time), reached))


def _rejection(e: ArcPassage, outcome: str) -> Rejected:
    message, time = f"Flow enters the arc and {outcome}.", in_round_zero(e.entry.time)
    return Rejected("Nash condition", time, message, arc=e.arc.id, node=e.arc.head)
