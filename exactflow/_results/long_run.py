"""What a complete Nash flow does in the long run."""

from dataclasses import dataclass
from typing import Literal

from exactflow._display import Shown, fields_text
from exactflow._errors import InputError, NotKnownError, quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, short_text
from exactflow._model.fields import as_schedule
from exactflow._results.record import NashRecord


@dataclass(frozen=True, repr=False)
class LongRun(Shown):
    """What a complete Nash flow does in the long run.

    Attributes
    ----------
    kind : {"settles", "repeats"}
        Whether the figures are those of a last phase, or averages over a round of a repeat.
    throughput : number
        The flow that reaches the destinations per unit of time.
    travel_time_growth : number
        How much longer the trip gets per unit of entry time. Of several trips, the greatest
        among those whose demand never ends.
    growing_queues : tuple of str
        The arcs whose queue has no bound.
    entry_queue_grows : bool
        Whether the flow that waits at a blocked origin has no bound.
    """

    kind: Literal["settles", "repeats"]
    throughput: Number
    travel_time_growth: Number
    growing_queues: tuple[str, ...]
    entry_queue_grows: bool

    def __repr__(self) -> str:
        return fields_text(self)


def long_run_of(nash: NashRecord) -> LongRun:
    claims = nash.claims
    if claims.horizon is not INFINITY:
        raise NotKnownError(
            f"The flow is known only up to particle {short_text(claims.horizon)}, because "
            f"{nash.outcome.reason}. Its long run needs a complete result: solve further."
        )
    history, network = nash.history, nash.network
    repeats = bool(claims.repeats) and claims.repeats[-1].end is INFINITY
    if repeats:
        ratio = claims.repeats[-1].ratio
        lengths = {index: history.length(index) for index in history.blocks[claims.repeats[-1]]}
    else:
        ratio, lengths = ONE, {len(claims.phases) - 1: ONE}

    def rise(node: str) -> Number:
        return sum((history.slope(node, i) * length for i, length in lengths.items()), ZERO)

    def grows(arc: str, tail: str, head: str) -> bool:
        """Whether the wait of some particle that uses the arc is longer in every round."""
        drift = rise(head) - rise(tail)
        for index, length in lengths.items():
            step = (history.slope(head, index) - history.slope(tail, index)) * length
            before, drift = drift, drift + (ratio - 1) * step
            if history.flow(arc, index) and max(before, drift) > 0:
                return True
        return False

    def departure_rise(origin: str) -> Number:
        return sum((history.departure_slope(origin, i) * n for i, n in lengths.items()), ZERO)

    throughput, growths, entry_queue_grows = ZERO, [], False
    for trip in network.trips:
        if inflow := as_schedule(trip.inflow)[-1][1]:
            duration = departure_rise(trip.origin)
            if not (duration and rise(trip.destination)):
                raise InputError(
                    f"In this solution the clock of the trip from {quote(trip.origin)} to "
                    f"{quote(trip.destination)} stands still for ever, so it is no Nash flow. "
                    "See what exactflow.verify says of it."
                )
            throughput += inflow * duration / rise(trip.destination)
            growths.append(rise(trip.destination) / duration - 1)
            entry_queue_grows |= rise(trip.origin) > duration
    return LongRun(
        kind="repeats" if repeats else "settles",
        throughput=throughput,
        travel_time_growth=max(growths, default=ZERO),
        growing_queues=tuple(a.id for a in nash.used_arcs if grows(a.id, a.tail, a.head)),
        entry_queue_grows=entry_queue_grows,
    )
