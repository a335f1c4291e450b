"""Sums, shifts and inverses of functions that may hold endless rounds."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import Final

from exactflow._exact.functions.function import DerivedFunction, Function, Piece
from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, size_in_bits

NO_FLOW: Final = StepFunction([(ZERO, ZERO)])
_MOST_UNROLLED_STEPS: Final = 5_000
_MOST_UNROLLED_BITS: Final = 4_000
_MOST_ROUNDS_IN_COMMON: Final = 200


def delayed(rate: StepFunction, delay: Number) -> StepFunction:
    """The function `t -> rate(t - delay)`, which is 0 before `delay`."""
    if not delay:
        return rate
    steps = [(start + delay, value) for start, value in zip(rate.starts, rate.values, strict=True)]
    return StepFunction([(ZERO, ZERO), *steps])


def levels(rate: StepFunction) -> list[Number]:
    """Every value that the function takes."""
    return [v for step in rate.values for v in (step.values if isinstance(step, Cycle) else [step])]


def last_at_most(total: PiecewiseLinear, level: Number) -> Extended:
    """The last time at which a non-decreasing function from 0 is at most `level`."""
    time = total.first_reaching(level)
    while time is not INFINITY and not (piece := total._piece_from(time)).slope:
        time = piece.end
    return time


def side_of(piece: Piece, level: Number) -> tuple[int, Extended]:
    """The sign of `piece - level` just after the piece's start, and until when it holds."""
    excess = piece.value - level
    deciding = excess or piece.slope
    sign = (deciding > 0) - (deciding < 0)
    if sign * piece.slope < 0:
        return sign, min(piece.end, piece.start - excess / piece.slope)
    return sign, piece.end


def net_rate(added: Sequence[StepFunction], taken: Sequence[StepFunction]) -> StepFunction | None:
    """The sum of `added` less that of `taken`, or None if their rounds have no common form."""
    count = len(added)
    return combined([*added, *taken], lambda at: sum(at[:count], ZERO) - sum(at[count:], ZERO))


def combined(
    terms: Sequence[StepFunction], rule: Callable[[list[Number]], Number]
) -> StepFunction | None:
    """`rule` applied to the terms' values at each time, or None if that has no finite form."""
    budget = _MOST_UNROLLED_STEPS + sum(len(levels(term)) for term in terms)
    steps: list[tuple[Number, Number | Cycle]] = []

    def read(time: Number) -> tuple[Number, list[Extended]]:
        pieces = [term._piece_from(time) for term in terms]
        return rule([piece.value for piece in pieces]), [piece.end for piece in pieces]

    time: Extended = ZERO
    while time is not INFINITY:
        if len(steps) > budget:
            return None
        value, ends = read(time)
        places = [bisect_right(term.starts, time) - 1 for term in terms]
        cycles = [
            (term.starts[place], cycle, term.end_of(place))
            for term, place in zip(terms, places, strict=True)
            if isinstance(cycle := term.values[place], Cycle)
        ]
        if cycles and size_in_bits(time) > _MOST_UNROLLED_BITS:
            given = [term.starts[place] for term, place in zip(terms, places, strict=True)]
            given += [number for _, cycle, _ in cycles for number in (cycle.ratio, *cycle.offsets)]
            if size_in_bits(time) > _MOST_UNROLLED_BITS + 20 * max(map(size_in_bits, given)):
                return None
        limit = min((end for _, _, end in cycles), default=INFINITY)
        ending = [(start, cycle) for start, cycle, end in cycles if end == limit]
        if not ending or sum(end < limit for end in ends) > len(ending):
            steps.append((time, value))
            time = min(ends, default=INFINITY)
            continue
        length = _common_round(ending, time)
        if length is None:
            return None
        inside, first_round = time, []
        while inside < time + length:
            value, ends = read(inside)
            end = _earliest(time + length, ends)
            first_round.append((end - inside, value))
            inside = end
        steps.append((time, Cycle(first_round, ending[0][1].ratio)))
        time = limit
    return StepFunction(steps)


def _earliest(time: Number, others: Iterable[Extended]) -> Number:
    return min([time, *(other for other in others if other is not INFINITY)])


def _common_round(cycles: Sequence[tuple[Number, Cycle]], time: Number) -> Number | None:
    """The length of a round from `time` that all the cycles, with their starts, share."""
    ratio = cycles[0][1].ratio
    if any(cycle.ratio != ratio for _, cycle in cycles):
        return None
    if ratio != 1:
        lengths = [cycle.length + (time - start) * (ratio - 1) for start, cycle in cycles]
        return lengths[0] if all(length == lengths[0] for length in lengths) else None
    lengths = [cycle.length for _, cycle in cycles]
    common, most = max(lengths), min(lengths) * _MOST_ROUNDS_IN_COMMON
    while common <= most:
        if all(common / length == common // length for length in lengths):
            return common
        common = common + max(lengths)
    return None


def accumulated(added: StepFunction, taken: StepFunction) -> Function:
    """The integral of `added - taken`."""
    if (net := net_rate([added], [taken])) is not None:
        return net.integral

    def piece_from(time: Number) -> Piece:
        more, less = added.integral._piece_from(time), taken.integral._piece_from(time)
        end = min(more.end, less.end)
        return Piece(time, end, more.value - less.value, more.slope - less.slope)

    points = added.accumulation_points + taken.accumulation_points
    return DerivedFunction(
        piece_from, horizon=INFINITY, is_continuous=True, accumulation_points=points
    )


class Quantity(DerivedFunction):
    """A derived function whose value at an instant may differ from that of the piece after it.

    With `may_probe`, it looks close to each of the `candidates` for accumulation points, and drops
    those that one piece reaches.
    """

    def __init__(
        self,
        piece_from: Callable[[Number], Piece],
        value_at: Callable[[Number], Number] | None = None,
        *,
        horizon: Extended,
        is_continuous: bool,
        candidates: Iterable[Extended],
        may_probe: bool,
    ) -> None:
        self._value_at = value_at
        super().__init__(
            piece_from, horizon=horizon, is_continuous=is_continuous, accumulation_points=candidates
        )
        before, kept = ZERO, []
        for point in self.accumulation_points:
            near = (before + 1) * 2**32 if point is INFINITY else point - (point - before) / 2**16
            if point and (not may_probe or piece_from(near).end < point):
                kept.append(point)
            before = before if point is INFINITY else point
        self.accumulation_points = tuple(kept)

    def __call__(self, time: object) -> Number:
        if self._value_at is None:
            return super().__call__(time)
        return self._value_at(self._known(time, self.is_continuous))

    def _piece_from(self, time: Number) -> Piece:
        if self._value_at is not None and time == self.horizon:
            return Piece(time, time, self._value_at(time), ZERO)
        return self._rule(time)

    def until(self, time: object) -> Function:
        if (horizon := super().until(time).horizon) == self.horizon:
            return self
        return Quantity(
            self._rule,
            self._value_at,
            horizon=horizon,
            is_continuous=self.is_continuous,
            candidates=self.accumulation_points,
            may_probe=False,
        )
