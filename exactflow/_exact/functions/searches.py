"""Where a function first meets a condition."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from math import floor
from typing import NamedTuple

from exactflow._exact.functions.combinations import AT_LEAST, Order
from exactflow._exact.functions.drift import drift_of, first_value, shifted
from exactflow._exact.functions.form import Form, Piece, value_in
from exactflow._exact.functions.scan import scan
from exactflow._exact.functions.steps import constant
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number


class Occurrence(NamedTuple):
    """A condition holds at `time`. It does so first at `since`, or just after that."""

    since: Number
    time: Number


def first_occurrence(order: Order, signs: Collection[int]) -> Occurrence | None:
    """Where the order is first one of `signs`. None if it never is, as far as it is known."""
    for piece, instant in _first_rounds(order, signs):
        if int(instant) in signs:
            return Occurrence(piece.start, piece.start)
        if int(piece.value) in signs:
            return Occurrence(piece.start, time_inside(piece))
    end = order.horizon
    if end is not INFINITY and order.includes_horizon and int(order(end)) in signs:
        return Occurrence(end, end)
    return None


def _first_rounds(order: Order, signs: Collection[int]) -> Iterator[tuple[Piece, Number]]:
    """The pieces, with the values at their starts. A sign does not drift, so one round will do."""
    if not order.ratios:
        return ((piece, order(piece.start)) for piece in order.walk(ZERO, order.horizon))
    passages = scan(order, ZERO, order.last_chance(signs), sought=signs)
    return (pair for passage in passages for pair in passage.in_round(0))


def first_reaching(form: Form, value: Number) -> Number | None:
    found = first_occurrence(Order(form, constant(value)), AT_LEAST)
    return None if found is None else found.since


def never_falls(form: Form) -> bool:
    """Of a function with finite values."""
    reached: Number | None = None
    for passage in scan(form, ZERO, form.horizon):
        if any(piece.slope < 0 for piece in passage.pieces):
            return False
        values: list[Number] = []
        for piece, instant in zip(passage.pieces, passage.instants, strict=True):
            at_end = piece.value if piece.end is INFINITY else value_in(piece, piece.end)
            values += instant, piece.value, at_end
        if reached is not None and first_value(values[0]) < reached:
            return False
        rises = [(first_value(b - a), drift_of(b - a)) for a, b in pairwise(values)]
        last: Extended = ZERO
        if (shifts := passage.shifts) is not None:
            # On to the next round, whose shift is `second + ratio * S`.
            rise = shifted(values[0], shifts.second) - first_value(values[-1])
            rises.append((rise, drift_of(values[0]) * shifts.ratio - drift_of(values[-1])))
            last = shifts.last
        for rise, drift in rises:
            if rise < 0 or (drift < 0 and (last is INFINITY or rise + drift * last < 0)):
                return False
        reached = None if last is INFINITY else shifted(values[-1], last)
    end = form.horizon
    return reached is None or end is INFINITY or not form.includes_horizon or form(end) >= reached


def time_inside(piece: Piece) -> Number:
    """A time strictly between the piece's ends, and a whole one if there is such."""
    whole = ONE * floor(piece.start) + 1
    return whole if piece.end is INFINITY or whole < piece.end else (piece.start + piece.end) / 2
