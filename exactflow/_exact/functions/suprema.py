"""The supremum of f / g, for non-decreasing piecewise linear functions with endless rounds.

Where both are linear the ratio is monotone, so only breakpoints and limits count. The copies of
one breakpoint in all rounds of a repeat lie on a line. Against a linear function, or a repeat with
the same rounds, the ratio is therefore monotone from round to round, and only the first round and
the last one, or the limit, count. Two repeats that end together are followed until their rounds
fall into step, or until the lines that enclose them show that nothing greater can come.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from exactflow._display import Shown, fields_text
from exactflow._errors import LimitReached
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import PiecewiseLinear
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import INFINITY, ONE, Extended, Number

MAX_ROUNDS: Final = 5_000


@dataclass(frozen=True, repr=False)
class Supremum(Shown):
    """A least upper bound, or a greatest lower bound, and where it lies.

    Attributes
    ----------
    value : number, INFINITY or -INFINITY
        The bound.
    at : number or INFINITY
        The first argument at which the bound is attained or, failing that, approached.
    attained : bool
        Whether the value at ``at`` is the bound. If not, the values only tend to it there.
    horizon : number or INFINITY
        If it is finite, the function was known only this far, and may pass the bound later.
    """

    value: Number | Any
    at: Number | Any
    attained: bool
    horizon: Number | Any = field(default=INFINITY, compare=False, kw_only=True)

    def __repr__(self) -> str:
        return fields_text(self).replace(f", horizon={INFINITY!r}", "")


def beats(one: Supremum, other: Supremum | None) -> bool:
    """Of equal values, one that is attained wins, and then the earlier one."""
    if other is None or one.value != other.value:
        return other is None or one.value > other.value
    return one.attained if one.attained != other.attained else one.at < other.at


class _RepeatingPart(NamedTuple):
    function: PiecewiseLinear
    start: Number
    end: Extended
    rounds: Rounds

    def later(self, point: Number) -> Number:
        return self.start + self.rounds.length + self.rounds.ratio * (point - self.start)

    def earlier(self, point: Number) -> Number:
        return self.start + (point - self.start - self.rounds.length) / self.rounds.ratio

    def lines(self, at: Number) -> tuple[list[Number], list[Number]]:
        """The lines through the copies of each breakpoint: their values `at`, and their slopes."""
        values, slopes = [], []
        for offset in self.rounds.offsets[:-1]:
            point = self.start + offset
            value, copy = self.function(point), self.later(point)
            slopes.append((self.function(copy) - value) / (copy - point))
            values.append(value + slopes[-1] * (at - point))
        return values, slopes


def supremum_of_ratio(
    f: PiecewiseLinear,
    g: PiecewiseLinear,
    start: Number,
    end: Extended,
    deadline: Deadline,
) -> Supremum | None:
    """Over the x with start < x <= end and g(x) > 0. None if there is no such x."""
    while start < end and not (piece := g.piece_from(start)).value and not piece.slope:
        if piece.end is INFINITY:
            return None
        start = piece.end
    if start >= end:
        return None
    search = _SupremumSearch(f, g, deadline)
    search.offer_limit(f(start), g(start), start)
    position: Extended = start
    while position is not INFINITY and position < end:
        position = search.cover_from(position, end)
    return search.best


def _repeating_part(function: PiecewiseLinear, point: Number) -> _RepeatingPart | None:
    repeat = function.slopes.repeat_at(point)
    return _RepeatingPart(function, *repeat) if repeat else None


class _SupremumSearch:
    def __init__(self, f: PiecewiseLinear, g: PiecewiseLinear, deadline: Deadline) -> None:
        self._f, self._g, self._deadline = f, g, deadline
        self.best: Supremum | None = None
        self._crossed = 0

    def offer_limit(self, above: Number, below: Number, at: Extended) -> None:
        if below or above:
            self._offer(Supremum(above / below if below else INFINITY, at, attained=False))

    def cover_from(self, start: Number, end: Extended) -> Extended:
        """Search a stretch after `start`, and say where it ends."""
        upper, lower = _repeating_part(self._f, start), _repeating_part(self._g, start)
        if upper and lower:
            if upper.end == lower.end <= end:
                self._cover_two_repeats(start, upper, lower)
                return upper.end
            self._count_round()
            upper, lower = (upper, None) if upper.end < lower.end else (None, lower)
        stop = min(
            end,
            upper.end if upper else self._f.piece_from(start).end,
            lower.end if lower else self._g.piece_from(start).end,
        )
        if part := upper or lower:
            second = min(part.later(start), stop)
            assert second is not INFINITY
            points = self._visit(start, second)
            if stop == part.end:
                self._offer_limits(points, part.later, stop)
            elif stop is not INFINITY and second < stop:
                self._visit(max(second, part.earlier(stop)), stop)
        elif stop is INFINITY:
            self._offer_limits(self._visit(start, start + 1), lambda point: point + 1, stop)
        else:
            self._offer_point(stop)
        return stop

    def _cover_two_repeats(
        self, start: Number, upper: _RepeatingPart, lower: _RepeatingPart
    ) -> None:
        if upper.end is not INFINITY:
            self._offer_point(upper.end)
        elif ONE in (upper.rounds.ratio, lower.rounds.ratio):
            self.offer_limit(max(upper.lines(start)[1]), min(lower.lines(start)[1]), INFINITY)
        ends = [upper.later(start), lower.later(start)]
        scales = [upper.rounds.ratio, lower.rounds.ratio]
        points = self._visit(start, min(ends))
        while ends[0] != ends[1] or scales[0] != scales[1]:
            if self._has_nothing_greater(points[-1], upper, lower):
                return
            self._count_round()
            for side, part in enumerate((upper, lower)):
                if ends[side] == points[-1]:
                    ends[side] = part.later(ends[side])
                    scales[side] *= part.rounds.ratio
            points += self._visit(points[-1], min(ends))
        self._offer_limits(points, lambda point: ends[0] + scales[0] * (point - start), upper.end)

    def _has_nothing_greater(
        self, start: Number, upper: _RepeatingPart, lower: _RepeatingPart
    ) -> bool:
        (tops, rises), (bottoms, gains), best = upper.lines(start), lower.lines(start), self.best
        if best is None or min(bottoms) <= 0:
            return False
        if upper.end is INFINITY and (not min(gains) or max(rises) / min(gains) > best.value):
            return False
        bound = max(tops) / min(bottoms)
        return bound < best.value or (bound == best.value and best.attained)

    def _count_round(self) -> None:
        self._crossed += 1
        if self._crossed > MAX_ROUNDS:
            raise LimitReached(f"two repeats did not fall into step within {MAX_ROUNDS:,} rounds")

    def _visit(self, start: Number, end: Number) -> list[Number]:
        """Offer the breakpoints after `start`, and `end`."""
        points = []
        while start < end:
            following = min(end, self._f.piece_from(start).end, self._g.piece_from(start).end)
            assert following is not INFINITY
            self._offer_point(start := following)
            points.append(start)
        return points

    def _offer_limits(
        self, points: list[Number], later: Callable[[Number], Number], end: Extended
    ) -> None:
        if end is not INFINITY:
            self._offer_point(end)
            return
        for point in points:
            copy = later(point)
            self.offer_limit(self._f(copy) - self._f(point), self._g(copy) - self._g(point), end)

    def _offer_point(self, point: Number) -> None:
        self._deadline.check()
        self._offer(Supremum(self._f(point) / self._g(point), point, attained=True))

    def _offer(self, candidate: Supremum) -> None:
        if beats(candidate, self.best):
            self.best = candidate
