"""The Nash condition for all origins at once, seen from their one destination t.

L_v(a) is the latest time at which one can be at v and still reach t by the time a. The paper's
Lemma 6 says that a feasible flow is a Nash flow if F⁺_e(ℓ_u) = F⁻_e(ℓ_v) on each arc e = uv. Here L
takes the place of ℓ. If that holds for a, then all flow that is at a node v by L_v(a) is at the
next node w by L_w(a), and so at t by a. If it holds for all a, no flow could be at t sooner.

No flow could have been earlier at a node on its way either. For then L would jump there, and the
flow that passes during the jump would reach t all at one time, which no rate allows.
"""

from collections.abc import Mapping
from heapq import heappop, heappush
from typing import Final, NamedTuple

from exactflow._errors import quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.network import Network, topology_of
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.nash import ArcPassage, LinearTime, shortest, time_until
from exactflow._verification.definitions.pieces import PieceCheck
from exactflow._verification.rounds.stored import RateStep, step_at, step_passing
from exactflow._verification.rounds.trial import in_round_zero
from exactflow._verification.verdict import Rejected

_BEFORE_TIME_0: Final = RateStep(ZERO, ZERO, ZERO, ZERO, (-1, 0))


class Count(NamedTuple):
    """F(θ) at one end of an arc, its slope as θ grows, and the step of the rate that holds θ."""

    amount: Number
    slope: Number
    step: RateStep


def count_at(rate: StepFunction, time: LinearTime) -> Count:
    step = _BEFORE_TIME_0 if time.time < 0 else step_at(rate, time.time)
    return Count(step.area_at(time.time), step.rate * time.slope, step)


def latest_entry(used: UsedArc, leaves: LinearTime, left: Count) -> tuple[LinearTime, Extended]:
    """max{θ : T_e(θ) ≤ y}, which is the last θ ≤ y − τ_e with F⁺_e(θ) ≤ F⁻_e(y).

    `leaves` is y, and `left` is F⁻_e(y). Also returns for how long θ is linear if both are.
    """
    unhindered = LinearTime(leaves.time - used.arc.transit_time, leaves.slope)
    entering = None if used.is_never_queued else step_passing(used.inflow, left.amount)
    if entering is None:
        return unhindered, INFINITY
    time = entering.time_at(left.amount)
    queued = LinearTime(time, left.slope / entering.rate)
    # No queue is negative, so while flow leaves, it has entered by y − τ_e.
    if left.slope or time <= unhindered.time:
        return queued, time_until(queued, entering.end)
    return unhindered, time_until(unhindered, time)


class ArrivalCheck(PieceCheck):
    """F⁺_e(L_u(a)) = F⁻_e(L_v(a)) on each arc e = uv, for one piece of the times a after another.

    The flow is feasible and known for all time. So every queue is served, each L_v grows without
    bound, and no flow is left out. What is at a node before `right_until` is known to be right.
    """

    def __init__(self, network: Network, destination: str, used: Mapping[str, UsedArc]) -> None:
        super().__init__(used.values(), INFINITY)
        self._destination, self._used = destination, used
        self._incidence = topology_of(network).incidence
        self.right_until: dict[str, Number] = {}

    def holds(self) -> bool:
        """False also if that cannot be decided."""
        try:
            self.run()
        except Rejected:
            return False
        return True

    def _how_far(self, time: Number) -> str:
        return f"routes to {quote(self._destination)}, arrival {short_text(time)}"

    def _check_piece(self, time: Number) -> tuple[Extended, list[ArcPassage]]:
        latest, offers, at_heads = self._latest_times(time)
        passages = []
        for name, used in self._used.items():
            if name not in at_heads:
                raise Rejected("Nash condition", ZERO, "No way leads on from the arc.", arc=name)
            entry, leaves = latest[used.arc.tail], latest[used.arc.head]
            entered, (left, lasts) = count_at(used.inflow, entry), at_heads[name]
            if entered.amount != left.amount or entered.slope != left.slope:
                message = "Flow has taken the arc and is late."
                raise Rejected("Nash condition", in_round_zero(entry.time), message, arc=name)
            ends = lasts, time_until(entry, entered.step.end), time_until(leaves, left.step.end)
            places = entered.step.place, left.step.place
            passages.append(ArcPassage(used.arc, entry, leaves, left.slope, shortest(ends), places))
        if in_round_zero(time) is time:
            self.right_until = {node: max(label.time, ZERO) for node, label in latest.items()}
        lengths = [passage.lasts for passage in passages]
        for tail, offer in offers:
            if offer.slope > (best := latest[tail]).slope:
                lengths.append((best.time - offer.time) / (offer.slope - best.slope))
        return shortest(lengths), passages

    def _latest_times(
        self, arrival: Number
    ) -> tuple[
        dict[str, LinearTime], list[tuple[str, LinearTime]], dict[str, tuple[Count, Extended]]
    ]:
        """L_t(a) = a, and L_u(a) = max_{e = uv} max{θ : T_e(θ) ≤ L_v(a)}, by Dijkstra's method.

        Also returns what each arc offers its tail, and for each used arc F⁻_e(L_v) and how long
        its offer stays linear.
        """
        latest: dict[str, LinearTime] = {}
        offers, at_heads = [], {}
        negated = [(-arrival, -ONE, self._destination)]
        while negated:
            time, slope, node = heappop(negated)
            if node in latest:
                continue
            label = latest[node] = LinearTime(-time, -slope)
            for arc in self._incidence[node].entering:
                if used := self._used.get(arc.id):
                    left = count_at(used.outflow, label)
                    offer, lasts = latest_entry(used, label, left)
                    at_heads[arc.id] = left, lasts
                else:
                    offer = LinearTime(label.time - arc.transit_time, label.slope)
                offers.append((arc.tail, offer))
                if arc.tail not in latest:
                    heappush(negated, (-offer.time, -offer.slope, arc.tail))
        return latest, offers, at_heads
