"""Endless rounds, each `ratio` times as long as the one before: the finite form of a repeat."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from exactflow._errors import NotKnownError
from exactflow._exact.functions.drift import DriftingNumber, first_value
from exactflow._exact.functions.form import Band, Piece
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, size_in_bits
from exactflow._exact.rational import gcd, lcm, mpq

_MOST_BITS_OF_A_POWER: Final = 1 << 26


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


def round_at(position: Number, ratio: Number, most_bits: int = _MOST_BITS_OF_A_POWER) -> Round:
    """The round that holds `position`, which is measured in lengths of the first round.

    Raises `NotKnownError` if its scale has many more bits than `most_bits`, or than the ratio.
    """
    if ratio == 1:
        number = int(position // 1)
        return Round(number, ONE, ONE * number)
    # Round k starts at (ratio^k - 1)/(ratio - 1). Find k digit by digit, by squaring.
    target = 1 + position * (ratio - 1)
    sign = 1 if ratio > 1 else -1
    squares = [ratio]
    while (target - squares[-1]) * sign >= 0:
        if len(squares) > 6 and size_in_bits(squares[-1]) > most_bits:
            raise NotKnownError(
                f"That lies more than {1 << len(squares) - 1:,} rounds ahead, where the exact "
                "numbers are too long to write. Ask about an earlier time."
            )
        squares.append(squares[-1] * squares[-1])
    number, scale = 0, ONE
    for digit in reversed(range(len(squares) - 1)):
        if (target - (larger := scale * squares[digit])) * sign >= 0:
            number, scale = number + (1 << digit), larger
    return Round(number, scale, (scale - 1) / (ratio - 1))


def common_period(first: Number, second: Number) -> Number:
    """The least number that is a whole multiple of both."""
    return mpq(lcm(first.numerator, second.numerator), gcd(first.denominator, second.denominator))


def common_power(first: Number, second: Number) -> Number | None:
    """The number nearest to 1 that is a power of both, if one is at hand. 1 suits every ratio."""
    if first == 1:
        return second
    one, other = first, second
    most_bits = 16 * max(size_in_bits(first), size_in_bits(second))
    while max(size_in_bits(one), size_in_bits(other)) <= most_bits:
        if one == other:
            return one
        if (one < other) == (first > 1):
            one = one * first
        else:
            other = other * second
    return None


class RoundStep(NamedTuple):
    """`value` holds from `start` to `end`, counted from the first round, after `area` in all."""

    start: Number
    end: Number
    value: Number
    area: Number


class Rounds:
    """Steps that recur for ever: the same values, with all lengths times `ratio` each round.

    `offsets[i]` is where step `i` starts in the first round, and `areas[i]` is the integral up
    to there. Both lists end with the figure for the whole round. What it shares with a `Constant`
    is described there.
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

    @property
    def mean(self) -> Number:
        return self.areas[-1] / self.length

    def stored_steps(self, start: Number) -> list[tuple[Number, Number]]:
        return [(start + at, value) for at, value in zip(self.offsets, self.values, strict=False)]

    def written(self, number: Callable[[Number], object], pair: Callable[..., object]) -> object:
        steps = [pair(map(number, step)) for step in self.steps]
        return {"ratio": number(self.ratio), "steps": steps}

    def piece(self, start: Number, end: Extended, time: Number) -> Piece:
        step = self._step(time - start, self.offsets)
        return Piece(time, start + step.end, step.value, ZERO)

    def read(self, start: Number, end: Extended, time: Number) -> tuple[Number, Extended, Number]:
        offset = time - start
        step = self._step(offset, self.offsets)
        return step.value, start + step.end, step.area + (offset - step.start) * step.value

    def integral_at_end(self, start: Number, end: Number, base: Number) -> Number:
        return base + self.areas[-1] / (1 - self.ratio)

    def integral_piece(
        self, start: Number, end: Extended, base: Number, time: Number, horizon: Extended
    ) -> Piece:
        if time == horizon:
            return Piece(time, time, self.integral_at_end(start, time, base), ZERO)
        value, until, area = self.read(start, end, time)
        return Piece(time, until, base + area, value)

    def integral_band(self, start: Number, base: Number) -> Band | None:
        if self.ratio != 1:
            return None
        corners = zip(self.offsets, self.areas, strict=True)
        heights = [base + area - self.mean * (start + offset) for offset, area in corners]
        return Band(start, self.mean, min(heights), max(heights))

    def first_reaching(self, start: Number, area: Number) -> Extended:
        whole = rounds_total(self.areas[-1], self.ratio)
        if area > whole:
            return INFINITY
        if area == whole:
            return start + self.length / (1 - self.ratio)
        step = self._step(area, self.areas, from_left=True)
        return start + step.start + (area - step.area) / step.value

    def piece_passing(
        self, start: Number, end: Extended, base: Number, total: Number
    ) -> Piece | None:
        area = total - base
        if area >= rounds_total(self.areas[-1], self.ratio):
            return None
        step = self._step(area, self.areas)
        time = start + step.start + (area - step.area) / step.value
        return Piece(time, start + step.end, total, step.value)

    def _step(self, point: Number, marks: list[Number], from_left: bool = False) -> RoundStep:
        """The step that holds `point`, which is an offset or an area, as the `marks` are."""
        position = point / marks[-1]
        _, scale, before = round_at(first_value(position), self.ratio)
        if from_left and first_value(position) == before:
            scale = scale / self.ratio
            before = before - scale
        if isinstance(position, DriftingNumber):
            scale, before = position.trial.keep_pace(position, self.ratio, scale, before)
        inside = point - before * marks[-1]
        # On drifting numbers, the search compares the point with both ends of its step.
        search = bisect_left if from_left else bisect_right
        index = search(marks, inside, key=lambda mark: scale * mark) - 1
        origin = before * self.length
        return RoundStep(
            origin + scale * self.offsets[index],
            origin + scale * self.offsets[index + 1],
            self.values[index],
            before * self.areas[-1] + scale * self.areas[index],
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rounds) and (self.ratio, self.steps) == (other.ratio, other.steps)

    def __hash__(self) -> int:
        return hash((self.ratio, *self.steps))
