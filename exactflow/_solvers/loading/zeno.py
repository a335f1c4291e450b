"""Passing a time towards which the loading's phases pile up.

Let the phases from t0 to t1 be a round, and P = t0 + (t1 - t0)/(1 - ratio). The round recurs for
ever, shrunk towards P, if
- all that is given (fractions, capacities, inflow, and flow and gaps already under way) looks
  the same in each round up to P, and
- each queue and each free room tends to a limit x* that is 0, or else is positive while the
  quantity itself is positive throughout the round.
For in round k the quantity is x* + ratio^k (x - x*), where x is its value in the first round. So
it is 0 exactly where it was, the same arcs are empty and full, and the same rates are feasible.
"""

from bisect import bisect_right
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import ZERO, Extended, Number
from exactflow._model.fields import rate_at
from exactflow._solvers.loading.roads import Record, Road
from exactflow._solvers.lookalikes import Lookalikes

# A round of up to so many phases is tried after each phase, and a longer one once a round.
_SHORT_ROUND: Final = 64


class Rounds(NamedTuple):
    """`times` are the starts of the first round's phases, and last the end of that round."""

    times: Sequence[Number]
    ratio: Number

    @property
    def end(self) -> Number:
        return self.times[0] + (self.times[-1] - self.times[0]) / (1 - self.ratio)


class ZenoSearch:
    """Watches the phases from `start` on."""

    def __init__(self, start: Number) -> None:
        self._times = [start]
        self._lookalikes = Lookalikes()

    def add_phase(self, rates: Hashable, end: Number) -> Iterator[Rounds]:
        """The last phases, wherever they look like a shrunk copy of those before them.

        Several rounds are also taken as one, since what is under way may recur less often.
        """
        blocks = self._lookalikes.add_phase(rates, end - self._times[-1])
        self._times.append(end)
        counts = {
            count
            for block in blocks
            if block.ratio < 1
            for count in range(block.phase_count, block.extent // 2 + 1, block.phase_count)
            if count <= _SHORT_ROUND or block.extent % count == 0
        }
        lengths = self._lookalikes.lengths
        return (
            Rounds(self._times[-count - 1 :], lengths[-1] / lengths[-1 - count])
            for count in sorted(counts)
        )


def pass_rounds(roads: Sequence[Road], rounds: Rounds) -> bool:
    """If the rounds provably go on, record them all and move every road to their end."""
    if not all(_is_given_alike(road, rounds) for road in roads):
        return False
    limits = []
    for road in roads:
        arc, elapsed = road.arc, rounds.times[-1] - road.now
        queue = road.queue + road.queue_slope * elapsed
        last_queue = _limit(queue, road.inflow, arc.transit_time, road.outflow, rounds)
        last_room = None
        if road.room is not None:
            room = road.room + road.room_slope * elapsed
            last_room = _limit(room, road.outflow, arc.gap_time, road.inflow, rounds)
        if last_queue is None or (last_room is None) != (road.room is None):
            return False
        limits.append((last_queue, last_room))
    for road, (queue, last_room) in zip(roads, limits, strict=True):
        for record in (road.outflow,) if road.tail is None else (road.inflow, road.outflow):
            steps = [(b - a, record.piece_from(a).value) for a, b in pairwise(rounds.times)]
            if len((cycle := Cycle(steps, rounds.ratio)).values) > 1:
                record.write(rounds.times[0], cycle)
                record.write(rounds.end, ZERO)
        road.now, road.queue, road.room = rounds.end, queue, last_room
    return True


def _is_given_alike(road: Road, rounds: Rounds) -> bool:
    arc, start, end = road.arc, rounds.times[0], rounds.end
    if min(rate_at(arc.outflow_capacity, start)[1], rate_at(arc.inflow_capacity, start)[1]) < end:
        return False
    if road.tail is None:
        return recurs(road.inflow, start, end, rounds.ratio)
    under_way = [(road.inflow, arc.transit_time)]
    if road.room is not None:
        under_way.append((road.outflow, arc.gap_time))
    return recurs(road.shares, start, end, rounds.ratio) and all(
        end - delay <= start and recurs(record, start - delay, end - delay, rounds.ratio)
        for record, delay in under_way
        if delay
    )


def recurs(rate: StepFunction, start: Number, end: Number, ratio: Number) -> bool:
    """Whether shrinking the stretch from `start` to `end` towards `end` leaves the rate alike."""
    if start < 0:
        return end <= 0
    index = bisect_right(rate.starts, start) - 1
    value = rate.values[index]
    until: Extended = rate.end_of(index)
    if not isinstance(value, Cycle) or until != end:
        return rate.piece_from(start).end >= end
    power = value.ratio
    while power > ratio:
        power = power * value.ratio
    return power == ratio


def _limit(
    last: Number, gain: Record, delay: Number, loss: Record, rounds: Rounds
) -> Number | None:
    """The limit of a quantity that ends the first round at `last`, or None if it stops them."""
    values = [last]
    for end, start in pairwise(reversed(rounds.times)):
        slope = gain.read(start, delay)[0] - loss.piece_from(start).value
        values.append(values[-1] - slope * (end - start))
    first = values[-1]
    limit = first + (last - first) / (1 - rounds.ratio)
    return limit if not limit or (limit > 0 and min(values) > 0) else None
