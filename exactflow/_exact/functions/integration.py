"""The integral of a function, summed in closed form over endless rounds."""

from exactflow._errors import InputError
from exactflow._exact.functions.combinations import Sum
from exactflow._exact.functions.drift import shifted
from exactflow._exact.functions.form import Form, uncut
from exactflow._exact.functions.scan import Passage, Shifts, scan
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number


def integral(form: Form, start: Number, end: Extended) -> Number:
    """Of a function with finite values. Up to `INFINITY`, it must be 0 from some time on."""
    whole = uncut(form)
    if isinstance(whole, Sum) and end is not INFINITY:
        # Term by term, so that their rounds need not fall into step.
        return sum((weight * integral(term, start, end) for weight, term in whole.terms), ZERO)
    total = ZERO
    for passage in scan(form, start, end):
        if passage.end is not INFINITY:
            total += (
                _over_rounds(passage, passage.shifts) if passage.shifts else _area(passage, ZERO)
            )
        elif any(piece.slope or piece.value for piece, _ in passage.in_round(0)) or (
            passage.shifts and any(piece.value for piece, _ in passage.in_round(1))
        ):
            raise InputError(
                "The function never settles at 0, so it has no integral up to infinity. Give a "
                "finite end."
            )
    return total


def _area(passage: Passage, shift: Number) -> Number:
    area = ZERO
    for start, end, value, slope in passage.pieces:
        assert end is not INFINITY
        length = shifted(end - start, shift)
        area += (shifted(value, shift) + slope * length / 2) * length
    return area


def _over_rounds(passage: Passage, shifts: Shifts) -> Number:
    """A round's area is a·x² + b·x + c, where x is its number for a period, and else its scale."""
    ratio, count = shifts.ratio, shifts.total
    if ratio == 1:
        assert count is not None
        below, c, above = (_area(passage, shifts.second * x) for x in (-1, 0, 1))
        sum_of_x = ONE * count * (count - 1) / 2
        sum_of_squares = sum_of_x * (2 * count - 1) / 3
    else:
        direction = ONE if ratio > 1 else -ONE
        below, c, above = (_area(passage, direction * (x - 1)) for x in (-1, 0, 1))
        after_last = ZERO if count is None else ratio**count
        sum_of_x = (1 - after_last) / (1 - ratio)
        sum_of_squares = (1 - after_last**2) / (1 - ratio**2)
    a, b = (above + below) / 2 - c, (above - below) / 2
    # Endless rounds shrink to nothing, so that c is 0 there.
    return a * sum_of_squares + b * sum_of_x + c * (count or 0)
