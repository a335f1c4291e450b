"""What a complete Nash flow does in the long run."""

from dataclasses import dataclass
from typing import Literal

from exactflow._errors import NotKnownError
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, short_text
from exactflow._results.record import NashRecord


@dataclass(frozen=True)
class LongRun:
    """What a complete Nash flow does in the long run.

    Attributes
    ----------
    kind : {"settles", "repeats"}
        Whether the figures are those of a last phase, or averages over a round of a repeat.
    throughput : number
        The flow that reaches the sink per unit of time.
    travel_time_growth : number
        How much longer the trip gets per unit of entry time.
    growing_queues : tuple of str
        The arcs whose queue has no bound.
    entry_queue_grows : bool
        Whether the flow that waits at a blocked source has no bound.
    """

    kind: Literal["settles", "repeats"]
    throughput: Number
    travel_time_growth: Number
    growing_queues: tuple[str, ...]
    entry_queue_grows: bool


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

    duration = sum(lengths.values(), ZERO)
    entering = network.entering(network.sink)
    amount = sum((history.flow(a.id, i) * n for a in entering for i, n in lengths.items()), ZERO)
    return LongRun(
        kind="repeats" if repeats else "settles",
        throughput=amount / rise(network.sink) if amount else ZERO,
        travel_time_growth=rise(network.sink) / duration - 1,
        growing_queues=tuple(a.id for a in nash.used_arcs if grows(a.id, a.tail, a.head)),
        entry_queue_grows=rise(network.source) > duration,
    )
