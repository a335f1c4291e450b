"""The arcs that carry flow: their rates, and the queue and the load that follow from them."""

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, short_text
from exactflow._model.arc import Arc
from exactflow._model.network import Network
from exactflow._model.rates import Rates
from exactflow._verification.definitions.amounts import Amount
from exactflow._verification.rounds.reading import NO_FLOW, DelayedRate
from exactflow._verification.rounds.stored import cut_at, repeats_of, stored_steps
from exactflow._verification.verdict import Rejected


def queue(arc: Arc, inflow: StepFunction, outflow: StepFunction) -> Amount:
    """z_e(θ) = F⁺_e(θ − τ_e) − F⁻_e(θ)  (section 3, "Queues")."""
    return Amount(gain=DelayedRate(inflow, delay=arc.transit_time), loss=DelayedRate(outflow))


def load(arc: Arc, inflow: StepFunction, outflow: StepFunction) -> Amount:
    """d_e(θ) = F⁺_e(θ) − F⁻_e(θ) + G_e(θ)  (section 6; without G, section 3, "Full arcs").

    The gap flow is g_e(θ) = f⁻_e(θ − η_e), and the gaps on the arc come to
    G_e(θ) = F⁻_e(θ) − F⁻_e(θ − η_e). So the load gains the inflow and loses the gap flow.
    """
    gap_flow = DelayedRate(outflow, delay=arc.gap_time)
    return Amount(gain=DelayedRate(inflow), loss=gap_flow)


class UsedArc:
    """An arc with flow. `free_storage` is σ − d, or None where the storage is unbounded.

    `is_never_queued` says that f⁻(θ) = f⁺(θ − τ) at all times. It is not worked out for repeats.
    """

    def __init__(self, arc: Arc, inflow: StepFunction, outflow: StepFunction) -> None:
        self.arc, self.inflow, self.outflow = arc, inflow, outflow
        self.has_repeats = bool(inflow.accumulation_points or outflow.accumulation_points)
        self.has_bound = arc.storage is not INFINITY or arc.inflow_capacity is not INFINITY
        self.queue = queue(arc, inflow, outflow)
        self.is_never_queued = (
            not self.has_repeats
            and inflow.values[-1] == outflow.values[-1]
            and self.queue.gain.all_steps() == stored_steps(outflow)
        )
        self.free_storage: Amount | None = None
        if arc.storage is not INFINITY:
            self.free_storage = load(arc, inflow, outflow).subtracted_from(arc.storage)


def used_arcs(network: Network, rates: Rates) -> dict[str, UsedArc]:
    """By id, in the network's order. Raises `Rejected` for rates that are no flow at all."""
    if rates.horizon < ZERO or rates.last_particle < ZERO:
        raise Rejected("well-formed rates", ZERO, "The flow ends before time 0.")
    listed = {
        arc.id: arc for arc in network.arcs if arc.id in rates.inflow or arc.id in rates.outflow
    }
    for name in (*rates.inflow, *rates.outflow):
        if name not in listed:
            raise Rejected("well-formed rates", ZERO, "The network has no such arc.", arc=name)
    used = {}
    for name, arc in listed.items():
        inflow = _checked(rates.inflow.get(name, NO_FLOW), rates.horizon, name, "inflow")
        outflow = _checked(rates.outflow.get(name, NO_FLOW), rates.horizon, name, "outflow")
        if any(inflow.values) or any(outflow.values):
            used[name] = UsedArc(arc, inflow, outflow)
    return used


def _checked(function: StepFunction, horizon: Extended, arc: str, side: str) -> StepFunction:
    if function.horizon is not INFINITY and function.horizon < horizon:
        message = f"The {side} rate is known no further, but the flow is said to be."
        raise Rejected("well-formed rates", function.horizon, message, arc=arc)
    for start, rounds in repeats_of(function):
        if rounds.ratio <= 0 or any(length <= 0 for length, _ in rounds.steps):
            message = f"A repeat of the {side} rate has a ratio or a length that is not above 0."
            raise Rejected("well-formed rates", start, message, arc=arc)
    if horizon is not INFINITY:
        function = cut_at(function, horizon)
    starts, rates = stored_steps(function)
    if min(rates) < ZERO:
        start, rate = next(step for step in zip(starts, rates, strict=True) if step[1] < ZERO)
        message = f"The {side} rate is {short_text(rate)}."
        raise Rejected("non-negative rates", start, message, arc=arc)
    return function
