"""Snapping: long decimals, such as 0.333333333333, become the fractions that they stand for."""

from fractions import Fraction
from typing import Final

from exactflow._errors import InputError, quote
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import ZERO, Number, decimal_text, short_text
from exactflow._exact.rational import mpq

DEFAULT_DENOMINATOR: Final = 1000
MAX_DENOMINATOR: Final = 10**12
LONG_DIGITS: Final = 6
GREATEST_CHANGE: Final = mpq(1, 100_000)

_PRECISION: Final = 10**40


def significant_digits(text: str) -> int:
    """Of a decimal. A fraction was meant exactly, and counts as having none."""
    figures = text.strip().lower().partition("e")[0]
    return 0 if "/" in text else len(figures.replace(".", "").lstrip("+-").strip("0"))


class Snapper:
    """Moves each long decimal to the nearest fraction with a small denominator, if one is near."""

    def __init__(self, snap: object) -> None:
        self.denominator = DEFAULT_DENOMINATOR if snap is True else to_count(snap, "snap", 1)
        if self.denominator > MAX_DENOMINATOR:
            raise InputError(f"snap is too large. Give a denominator up to {MAX_DENOMINATOR:,}.")
        self.changes: list[str] = []
        self._seen: dict[Number, Number] = {}
        self._largest_change = ZERO

    def snapped(self, text: str, number: Number) -> Number:
        """`number` is what `text` says, read to the letter."""
        if number.denominator <= self.denominator or significant_digits(text) < LONG_DIGITS:
            return number
        if number not in self._seen:
            nearby = self._nearest(number)
            change = abs(nearby / number - 1)
            self._seen[number] = nearby if change <= GREATEST_CHANGE else number
            if change <= GREATEST_CHANGE:
                self._largest_change = max(self._largest_change, change)
                self.changes.append(f"Snapped {quote(text.strip())} to {short_text(nearby, 40)}.")
        return self._seen[number]

    def summary(self) -> str:
        text = (
            f"Snapped {len(self.changes):,} of {len(self._seen):,} distinct long decimals to "
            f"fractions with denominators up to {self.denominator:,}."
        )
        if self.changes:
            text += f" The largest relative change is {decimal_text(self._largest_change, 2)}."
        return text

    def _nearest(self, number: Number) -> Number:
        # `Fraction` is slow on very long numbers, so it sees only the leading decimals.
        whole = number // 1
        rest = Fraction(int((number - whole) * _PRECISION // 1), _PRECISION)
        nearby = rest.limit_denominator(self.denominator)
        return mpq(nearby.numerator, nearby.denominator) + whole
