"""Finding places for captions, so that none lies on another or on a line."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from math import floor
from typing import Final

_CELL: Final = 2.0


class Canvas:
    """A rectangle from the origin to `size`, in printer's points, and what is taken of it."""

    def __init__(self, size: complex) -> None:
        self.size = size
        self._taken: set[tuple[int, int]] = set()

    def take(self, centre: complex, size: complex) -> None:
        self._taken.update(_cells(centre, size))

    def take_line(self, points: Sequence[complex], width: float) -> None:
        longest = int(2 * abs(self.size) / _CELL)
        for first, last in pairwise(points):
            steps = min(int(abs(last - first) / _CELL) + 1, longest)
            for step in range(steps + 1):
                self.take(first + (last - first) * step / steps, complex(width, width))

    def is_free(self, centre: complex, size: complex) -> bool:
        low, high = centre - size / 2, self.size - centre - size / 2
        is_inside = min(low.real, low.imag, high.real, high.imag) >= 0
        return is_inside and self._taken.isdisjoint(_cells(centre, size))

    def place(self, size: complex, centres: Iterable[complex]) -> complex | None:
        """Take the first of the places that is free, if one is."""
        for centre in centres:
            if self.is_free(centre, size):
                self.take(centre, size + 4 + 1j)
                return centre
        return None


def distance(point: complex, line: Sequence[complex]) -> float:
    gaps = []
    for first, last in pairwise(line):
        share = ((point - first) / (last - first or 1)).real
        gaps.append(abs(first + min(max(share, 0), 1) * (last - first) - point))
    return min(gaps)


def beside(point: complex, direction: complex, gap: float, size: complex) -> complex:
    """The centre of a box that keeps `gap` from a line through `point` across `direction`."""
    reach = (abs(direction.real) * size.real + abs(direction.imag) * size.imag) / 2
    return point + direction * (gap + reach)


def around(point: complex, gap: float, size: complex) -> Iterator[complex]:
    """Centres for a box next to a point: above, below, at the corners, and at the sides."""
    for x, y in ((0, 1), (0, -1), (-1, 1), (1, -1), (1, 1), (-1, -1), (1, 0), (-1, 0)):
        away = gap * (0.72 if x and y else 1)
        yield point + complex(x * (away + size.real / 2), y * (away + size.imag / 2))


def _cells(centre: complex, size: complex) -> Iterator[tuple[int, int]]:
    low, high = (centre - size / 2) / _CELL, (centre + size / 2) / _CELL
    return product(
        range(floor(low.real), floor(high.real) + 1), range(floor(low.imag), floor(high.imag) + 1)
    )
