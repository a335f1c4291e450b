"""Exact functions as finite lists of exact points, with what is too fine to see left out."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from exactflow._exact.functions.function import Function, form_of
from exactflow._exact.numbers import INFINITY, ZERO, Number

_CLOSEST_TO_A_ZENO_POINT: Final = 2**30


class Detail(NamedTuple):
    """A stretch is cut into `cells`. Each gets two pieces, and `spare` more go where needed."""

    cells: int
    spare: int


FINE: Final = Detail(1_000, 10_000)


@dataclass
class Curve:
    """Points on a function's graph. Between two of them it is linear, or constant if `is_steps`.

    That fails only after the points listed in `skips`, where breakpoints were left out.
    The last point ends the curve, and if that `is_cut` the value there is not known. Without
    points, nothing is known in the stretch.
    """

    times: list[Number] = field(default_factory=list)
    values: list[Number] = field(default_factory=list)
    is_steps: bool = False
    skips: set[int] = field(default_factory=set)
    is_cut: bool = False

    def add(self, time: Number, value: Number) -> None:
        self.times.append(time)
        self.values.append(value)

    def at(self, time: Number) -> Number:
        """The value of a continuous curve, which stays level outside its points."""
        index = bisect_right(self.times, time)
        if index in (0, len(self.times)):
            return self.values[-1 if index else 0]
        return between(self.times, self.values, index, time)

    def with_points(self, times: Iterable[Number]) -> "Curve":
        """The same continuous curve, with points at those of the times that it is exact at."""
        if self.skips or not self.times:
            return self
        inside = (time for time in times if self.times[0] < time < self.times[-1])
        merged = sorted({*self.times, *inside})
        return Curve(merged, [self.at(time) for time in merged])

    def first_reaching(self, value: Number) -> Number | None:
        """The first time at which a non-decreasing continuous curve has the value, if it does."""
        index = bisect_left(self.values, value)
        if index == len(self.values):
            return None
        return between(self.values, self.times, index, value) if index else self.times[0]


def between(xs: list[Number], ys: list[Number], index: int, x: Number) -> Number:
    """The y at `x` on the line through the points `index - 1` and `index`."""
    share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
    return ys[index - 1] + share * (ys[index] - ys[index - 1])


def add_span(spans: list[tuple[Number, Number]], start: Number, end: Number) -> None:
    """Append a stretch of time, joined with the last one if that ends where it starts."""
    if spans:
        last_start, last_end = spans[-1]
        if last_end == start:
            spans[-1] = (last_start, end)
            return
    spans.append((start, end))


def trace(function: Function, start: Number, end: Number, detail: Detail = FINE) -> Curve:
    """The function from `start` to `end`, or as far as it is known. The work is bounded."""
    curve = Curve(is_steps=not function.is_continuous)
    cell = (end - start) / detail.cells
    if function.horizon is not INFINITY:
        end = min(end, function.horizon)
    if end <= start:
        if end == start and function.is_continuous and form_of(function).is_known_at(start):
            curve.add(start, function(start))
        return curve
    points = (point for point in function.accumulation_points if point is not INFINITY)
    zeno_points = [point for point in points if start < point <= end]
    time, spare, cell_end, allowance = start, detail.spare, start, 0
    slope: Number | None = None
    value = ZERO
    while time < end:
        if time >= cell_end:
            cell_end, allowance = start + ((time - start) // cell + 1) * cell, 2
        _, piece_end, value, new_slope = function.piece_from(time)
        if new_slope != slope or (curve.is_steps and value != curve.values[-1]):
            curve.add(time, value)
        slope = new_slope
        time = end if piece_end is INFINITY else min(piece_end, end)
        allowance -= 1
        if allowance < 0:
            spare -= 1
        zeno_point = next((point for point in zeno_points if point > time), None)
        is_near = zeno_point is not None and (zeno_point - time) * _CLOSEST_TO_A_ZENO_POINT < cell
        if time < end and (is_near or (time < cell_end and allowance <= 0 and spare <= 0)):
            curve.skips.add(len(curve.times))
            curve.add(time, function.piece_from(time).value)
            time, slope = min(end, zeno_point or end, end if is_near else cell_end), None
    is_known = function.is_continuous or end < function.horizon
    curve.add(end, function(end) if is_known else value)
    curve.is_cut = not is_known
    return curve
