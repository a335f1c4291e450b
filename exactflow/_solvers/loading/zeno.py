"""Passing a time towards which the loading's phases pile up.

Let the phases from t0 to t1 be a round, and P = t0 + (t1 − t0)/(1 − ratio). The round recurs for
ever, shrunk towards P, if
- all that is given (fractions, capacities, inflow, and flow and gaps already under way) looks
  the same in each round up to P, and
- each queue and each free storage tends to a limit x* that is 0, or else is positive while the
  quantity itself is positive throughout the round.
For in round k the quantity is x* + ratio^k (x − x*), where x is its value in the first round. So
it is 0 exactly where it was, the same arcs are empty and full, and the same rates are feasible.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from exactflow._exact.functions.record import RateRecord
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import ZERO, Number
from exactflow._model.fields import rate_at
from exactflow._solvers.loading.amounts import Amount
from exactflow._solvers.loading.arcs import FractionArc
from exactflow._solvers.lookalikes import Lookalikes

# A round of up to so many phases is tried after each phase, and a longer one once a round.
_SHORT_ROUND: Final = 64


class ShrinkingRounds(NamedTuple):
    """`times` are the starts of the first round's phases, and last the end of that round."""

    times: Sequence[Number]
    ratio: Number
    zeno_point: Number

    @property
    def start(self) -> Number:
        return self.times[0]


class ZenoSearch:
    """Watches the phases from `start` on."""

    def __init__(self, start: Number) -> None:
        self._times = [start]
        self._lookalikes = Lookalikes()

    def add_phase(self, rates: Hashable, end: Number) -> Iterator[ShrinkingRounds]:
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
        return map(self._last_phases, sorted(counts))

    def _last_phases(self, count: int) -> ShrinkingRounds:
        times, ratio = self._times[-count - 1 :], self._lookalikes.ratio(count)
        return ShrinkingRounds(times, ratio, times[0] + (times[-1] - times[0]) / (1 - ratio))


def pass_rounds(
    arcs: Sequence[FractionArc], forced_inflow: StepFunction, rounds: ShrinkingRounds
) -> bool:
    """If the rounds provably go on, record them all and move every arc to their Zeno point."""
    if not _recurs(forced_inflow, rounds) or not all(_is_given_alike(a, rounds) for a in arcs):
        return False
    queues: dict[FractionArc, Amount] = {}
    free_storages: dict[FractionArc, Amount] = {}
    for arc in arcs:
        queue = arc.queue.at(rounds.times[-1])
        limit = _limit(queue, arc.inflow, arc.arc.transit_time, arc.outflow, rounds)
        if limit is None:
            return False
        queues[arc] = Amount(rounds.zeno_point, limit)
        if arc.free_storage is not None:
            free = arc.free_storage.at(rounds.times[-1])
            limit = _limit(free, arc.outflow, arc.arc.gap_time, arc.inflow, rounds)
            if limit is None:
                return False
            free_storages[arc] = Amount(rounds.zeno_point, limit)
    for arc in arcs:
        _write_rounds(arc.outflow, rounds)
        if arc.tail is not None:
            _write_rounds(arc.inflow, rounds)
        arc.queue, arc.free_storage = queues[arc], free_storages.get(arc)
    return True


def _write_rounds(record: RateRecord, rounds: ShrinkingRounds) -> None:
    steps = [(end - start, record.at(start)) for start, end in pairwise(rounds.times)]
    recurring = Rounds(steps, rounds.ratio)
    if len(recurring.values) > 1:
        record.write_rounds(rounds.start, recurring)


def _is_given_alike(arc: FractionArc, rounds: ShrinkingRounds) -> bool:
    for capacity in (arc.arc.outflow_capacity, arc.arc.inflow_capacity):
        _, change = rate_at(capacity, rounds.start)
        if change < rounds.zeno_point:
            return False
    if arc.tail is None:
        return _recurs(arc.inflow, rounds)
    under_way = [(arc.inflow, arc.arc.transit_time)]
    if arc.free_storage is not None:
        under_way.append((arc.outflow, arc.arc.gap_time))
    return _recurs(arc.turning_fractions, rounds) and all(
        rounds.zeno_point - delay <= rounds.start and _recurs(record, rounds, delay)
        for record, delay in under_way
        if delay
    )


def _recurs(rate: StepFunction, rounds: ShrinkingRounds, delay: Number = ZERO) -> bool:
    """Whether the rate, `delay` earlier, is in each round what it is in the first, shrunk."""
    start, end = rounds.start - delay, rounds.zeno_point - delay
    if start < 0:
        return end <= 0
    repeat = rate.repeat_at(start)
    if repeat is None or repeat.end != end:
        return rate.piece_from(start).end >= end
    power = repeat.rounds.ratio
    while power > rounds.ratio:
        power = power * repeat.rounds.ratio
    return power == rounds.ratio


def _limit(
    last: Number, gain: RateRecord, delay: Number, loss: RateRecord, rounds: ShrinkingRounds
) -> Number | None:
    """The limit x* of a quantity that ends the first round at `last`, or None if it stops them.

    The quantity's slope is gain(θ − delay) − loss(θ).
    """
    values = [last]
    for end, start in pairwise(reversed(rounds.times)):
        gained, _ = gain.read_back(start, delay)
        values.append(values[-1] - (gained - loss.at(start)) * (end - start))
    first = values[-1]
    limit = first + (last - first) / (1 - rounds.ratio)
    return limit if not limit or (limit > 0 and min(values) > 0) else None
