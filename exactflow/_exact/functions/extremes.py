"""The least upper bound and the greatest lower bound of a function."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from exactflow._exact.functions.drift import drift_of, first_value, shifted
from exactflow._exact.functions.form import Form, value_in
from exactflow._exact.functions.scan import Passage, scan
from exactflow._exact.functions.searches import time_inside
from exactflow._exact.functions.suprema import Supremum, beats
from exactflow._exact.numbers import INFINITY, Extended, Number


def extreme(form: Form, start: Number, end: Extended, sign: int) -> Supremum:
    """The supremum from `start` to `end` if `sign` is 1, and the infimum if it is -1.

    The function is known at `start`. `end` counts too, if it is known there.
    """
    best = Supremum(_signed(form(start), sign), start, True)
    stretches = [(start, end)]
    if form.ratios and (band := form.band) and band.slope:
        # The band is turned so that greater is better. It rules out what lies below a known value.
        slope, high = sign * band.slope, max(sign * band.low, sign * band.high)
        low, inside = min(sign * band.low, sign * band.high), max(start, band.start)
        if slope < 0:
            stretches = [(start, min(end, inside + 1 - (high - low) / slope))]
        elif end is INFINITY:
            return Supremum(_signed(INFINITY, sign), INFINITY, False)
        elif inside < (late := end - 1 - (high - low) / slope):
            stretches = [(start, inside), (late, end)]
    for first, last in stretches:
        for passage in scan(form, first, last):
            for candidate in _candidates(passage, sign):
                best = candidate if beats(candidate, best) else best
        if last is not INFINITY and form.is_known_at(last):
            candidate = Supremum(_signed(form(last), sign), last, True)
            best = candidate if beats(candidate, best) else best
    return replace(best, value=_signed(best.value, sign))


def _candidates(passage: Passage, sign: int) -> Iterator[Supremum]:
    """The best that each piece offers at its start and inside, in its best round."""
    for piece, instant in zip(passage.pieces, passage.instants, strict=True):
        yield _in_best_round(passage, sign, instant, piece.start, attained=True)
        if sign * piece.slope < 0:
            yield _in_best_round(passage, sign, piece.value, piece.start, attained=False)
        elif not piece.slope:
            if passage.shifts is None or piece.end is INFINITY:
                inside = time_inside(piece)
            else:
                inside = (piece.start + piece.end) / 2
            yield _in_best_round(passage, sign, piece.value, inside, attained=True)
        elif piece.end is INFINITY:
            yield Supremum(INFINITY, INFINITY, False)
        else:
            value = value_in(piece, piece.end)
            yield _in_best_round(passage, sign, value, piece.end, attained=False)


def _in_best_round(
    passage: Passage, sign: int, value: Number, time: Number, attained: bool
) -> Supremum:
    """A value is linear in the shift, so it is best in the first round or in the last."""
    if passage.shifts is None or sign * drift_of(value) <= 0:
        return Supremum(_signed(first_value(value), sign), first_value(time), attained)
    last = passage.shifts.last
    if last is INFINITY:
        return Supremum(INFINITY, INFINITY, False)
    attained = attained and not passage.is_endless
    return Supremum(sign * shifted(value, last), shifted(time, last), attained)


def _signed(value: Extended, sign: int) -> Any:
    return value if sign > 0 else -value
