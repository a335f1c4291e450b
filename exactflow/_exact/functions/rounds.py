"""Endless rounds, each `ratio` times as long as the one before: the finite form of a repeat."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number


def rounds_total(first: Number, ratio: Number) -> Extended:
    """The sum over all rounds of an amount that is `first` in the first round."""
    if not first:
        return ZERO
    return first / (1 - ratio) if ratio < 1 else INFINITY


class Round(NamedTuple):
    """Round `number`, from 0, is `scale` first rounds long and has `before` of them behind it."""

    number: int
    scale: Number
    before: Number


def round_at(position: Number, ratio: Number) -> Round:
    """The round that holds `position`, which is measured in lengths of the first round."""
    if ratio == 1:
        number = int(position // 1)
        return Round(number, ONE, ONE * number)
    # Round k starts at (ratio^k - 1)/(ratio - 1). Find k digit by digit, by squaring.
    target = 1 + position * (ratio - 1)
    sign = 1 if ratio > 1 else -1
    squares = [ratio]
    while (target - squares[-1]) * sign >= 0:
        squares.append(squares[-1] * squares[-1])
    number, scale = 0, ONE
    for digit in reversed(range(len(squares) - 1)):
        if (target - (larger := scale * squares[digit])) * sign >= 0:
            number, scale = number + (1 << digit), larger
    return Round(number, scale, (scale - 1) / (ratio - 1))


class Cycle:
    """Steps that recur for ever: the same values, with all lengths times `ratio` each round.

    `offsets[i]` is where step `i` starts in the first round, and `areas[i]` is the integral up
    to there. Both lists end with the figure for the whole round.
    """

    __slots__ = ("areas", "offsets", "ratio", "values")

    def __init__(self, steps: Iterable[tuple[Number, Number]], ratio: Number) -> None:
        """`steps` are (length, value). Empty steps are dropped and equal neighbours joined."""
        self.ratio = ratio
        self.values: list[Number] = []
        self.offsets = [ZERO]
        self.areas = [ZERO]
        for length, value in steps:
            if not length:
                continue
            offset, area = self.offsets[-1] + length, self.areas[-1] + length * value
            if self.values and self.values[-1] == value:
                self.offsets[-1], self.areas[-1] = offset, area
            else:
                self.values.append(value)
                self.offsets.append(offset)
                self.areas.append(area)

    @property
    def length(self) -> Number:
        """Of the first round."""
        return self.offsets[-1]

    @property
    def span(self) -> Extended:
        """The length of all rounds together."""
        return rounds_total(self.length, self.ratio)

    @property
    def steps(self) -> list[tuple[Number, Number]]:
        return [(self.offsets[i + 1] - self.offsets[i], v) for i, v in enumerate(self.values)]

    def read(self, offset: Number) -> tuple[Number, Number, Number]:
        """At `offset` from the start: the value, the step's end, and the integral so far."""
        _, scale, before = round_at(offset / self.length, self.ratio)
        inside = (offset - before * self.length) / scale
        step = bisect_right(self.offsets, inside) - 1
        value = self.values[step]
        area = self.areas[step] + (inside - self.offsets[step]) * value
        end = before * self.length + scale * self.offsets[step + 1]
        return value, end, before * self.areas[-1] + scale * area

    def first_reaching(self, area: Number) -> Number:
        """The least offset with this integral. No value may be negative, and `area` is positive."""
        whole = self.areas[-1]
        if area == rounds_total(whole, self.ratio):
            return self.length / (1 - self.ratio)
        _, scale, before = round_at(area / whole, self.ratio)
        if area == before * whole:
            scale = scale / self.ratio
            before = before - scale
        inside = (area - before * whole) / scale
        step = bisect_left(self.areas, inside, 1) - 1
        offset = self.offsets[step] + (inside - self.areas[step]) / self.values[step]
        return before * self.length + scale * offset

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cycle) and (self.ratio, self.steps) == (other.ratio, other.steps)

    def __hash__(self) -> int:
        return hash((self.ratio, *self.steps))
