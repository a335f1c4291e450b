"""The numbers and curves of a page, each stored once, within a limit of size."""

from collections.abc import Sequence
from typing import Any, Final

from exactflow._exact.numbers import ZERO, Number, decimal_text
from exactflow._views.drawing.curves import Curve, Detail

_MOST_POINTS: Final = 160_000
_MOST_POINTS_ON_A_CURVE: Final = 12_000
_LEAST_CELLS: Final = 8
_MOST_DIGITS: Final = 4_000_000
_MOST_DIGITS_OF_A_NUMBER: Final = 10_000
_ROUNDED_DIGITS: Final = 13


def affordable_detail(needs: Sequence[int | None]) -> Detail:
    """The detail at which curves with so many points fit the page. None stands for endless."""
    most = _MOST_POINTS_ON_A_CURVE
    while most > _LEAST_CELLS and sum(min(n or most, most) for n in needs) > _MOST_POINTS:
        most = most * 4 // 5
    return Detail(max(_LEAST_CELLS, min(1_000, most // 3)), most)


class Store:
    """Hands out places in two lists. Times count from `origin`, so that rounding spares them."""

    def __init__(self, origin: Number) -> None:
        self._origin = origin
        self._numbers: list[Number] = []
        self._places: dict[object, int] = {}
        self.curves: list[dict[str, Any]] = []

    def number(self, value: Number) -> int:
        # A pair of integers is hashed much faster than a long fraction.
        place = self._places.setdefault((value.numerator, value.denominator), len(self._numbers))
        if place == len(self._numbers):
            self._numbers.append(value)
        return place

    def time(self, time: Number) -> int:
        return self.number(time - self._origin)

    def curve(self, curve: Curve, base: Number = ZERO) -> int:
        """Stores the curve less `base`."""
        self.curves.append(
            {
                "times": [self.time(time) for time in curve.times],
                "values": [self.number(value - base) for value in curve.values],
                "isSteps": curve.is_steps,
                "isCut": curve.is_cut,
                "skips": sorted(curve.skips),
            }
        )
        return len(self.curves) - 1

    def numbers(self) -> list[str]:
        """Fractions, and for the longest ones, if the digits run out, decimals marked with "~"."""
        sizes = [n.numerator.num_digits() + n.denominator.num_digits() for n in self._numbers]
        longest, total = _MOST_DIGITS_OF_A_NUMBER, 0
        for size in sorted(sizes):
            total += size
            if total > _MOST_DIGITS:
                longest = min(longest, max(size - 1, 2 * _ROUNDED_DIGITS))
                break
        return [
            str(number) if size <= longest else "~" + decimal_text(number, _ROUNDED_DIGITS)
            for number, size in zip(self._numbers, sizes, strict=True)
        ]
