"""Where a function first meets a condition."""

from collections.abc import Collection
from math import floor
from typing import NamedTuple

from exactflow._exact.functions.combinations import AT_LEAST, Order
from exactflow._exact.functions.form import Form, Piece
from exactflow._exact.functions.scan import scan
from exactflow._exact.functions.steps import constant
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number


class Occurrence(NamedTuple):
    """A condition holds at `time`. It does so first at `since`, or just after that."""

    since: Number
    time: Number


def first_occurrence(order: Order, signs: Collection[int]) -> Occurrence | None:
    """Where the order is first one of `signs`. None if it never is, as far as it is known."""
    # A sign does not drift, so the first round of a passage speaks for all.
    for passage in scan(order, ZERO, order.horizon):
        for piece, instant in passage.in_round(0):
            if int(instant) in signs:
                return Occurrence(piece.start, piece.start)
            if int(piece.value) in signs:
                return Occurrence(piece.start, time_inside(piece))
    end = order.horizon
    if end is not INFINITY and order.includes_horizon and int(order(end)) in signs:
        return Occurrence(end, end)
    return None


def first_reaching(form: Form, value: Number) -> Number | None:
    found = first_occurrence(Order(form, constant(value)), AT_LEAST)
    return None if found is None else found.since


def time_inside(piece: Piece) -> Number:
    """A time strictly between the piece's ends, and a whole one if there is such."""
    whole = ONE * floor(piece.start) + 1
    return whole if piece.end is INFINITY or whole < piece.end else (piece.start + piece.end) / 2
