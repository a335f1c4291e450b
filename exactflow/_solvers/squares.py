"""The squares at the end of a growing word: the blocks of symbols that have just come twice.

Each window of 1, 2, 4, ... symbols is named by the position at which it first ended (the doubling
of Karp, Miller and Rosenberg). Two stretches of any length are then compared through two names.
A block of p symbols can only have come twice if the last window of width w < p <= 2w also ended
p symbols ago, and for each w only a few such places need a look. So a symbol costs O(log n).
"""

from collections.abc import Hashable, Iterator


class Squares:
    """`matches` has each p for which the last p - 1 symbols or more equal those p places earlier.

    Its value is how many do. A block that is a shorter block several times over is left out.
    """

    def __init__(self) -> None:
        self.matches: dict[int, int] = {}
        self._first_position: dict[Hashable, int] = {}
        self._first_end: dict[tuple[int, int, int], int] = {}
        # By width and end. A window that has not occurred before is not stored.
        self._names: dict[int, dict[int, int]] = {}
        # By width and name, the ends of a window. Those at most half a width apart form a run.
        self._runs: dict[tuple[int, int], list[list[int]]] = {}
        self._last = -1

    def append(self, symbol: Hashable) -> None:
        self._last = last = self._last + 1
        name = self._first_position.setdefault(symbol, last)
        matches = {
            shift: matched + 1
            for shift, matched in self.matches.items()
            if last >= shift and self._name(1, last - shift) == name
        }
        matches.setdefault(1, 0)
        width = 1
        while name != last:
            self._names.setdefault(width, {})[last] = name
            for shift in sorted(last - end for end in self._note_occurrence(width, name)):
                if shift not in matches and self._completes_square(width, shift, matches):
                    matches[shift] = shift - 1
            name = self._name_of_double(width, name)
            width *= 2
        self.matches = matches

    def likeliest_shift(self) -> int:
        """How far back the widest window that has occurred before last ended, or 0."""
        widths = [width for width in self._names if self._last in self._names[width]]
        if not widths:
            return 0
        runs = self._runs[max(widths), self._name(max(widths), self._last)]
        return self._last - (runs[-1][-2] if len(runs[-1]) > 1 else runs[-2][-1])

    def _name(self, width: int, end: int) -> int:
        names = self._names.get(width)
        return end if names is None else names.get(end, end)

    def _name_of_double(self, width: int, right_half: int) -> int:
        """The name of the last window of twice the width."""
        left_half = self._name(width, self._last - width)
        if self._name(width, right_half - width) == left_half:
            return right_half
        return self._first_end.setdefault((width, left_half, right_half), self._last)

    def _note_occurrence(self, width: int, name: int) -> Iterator[int]:
        """Record the last window, and give those of its earlier ends that a square could match.

        A run lies in a stretch with a short period, and can be long. But a shift within a run
        only repeats that period. And a shift to another run either lays the starts of the two
        stretches on each other, or lays one within the other, which two ends at most can do.
        """
        runs = self._runs.setdefault((width, name), [[name]])
        if 2 * (self._last - runs[-1][-1]) > width:
            runs.append([])
        place = len(runs[-1])
        runs[-1].append(self._last)
        while len(runs) > 2 and runs[0][-1] < self._last - 2 * width:
            del runs[0]
        for run in runs[:-1]:
            yield from {*run[-2:], *run[place : place + 1]}

    def _completes_square(self, width: int, shift: int, matches: dict[int, int]) -> bool:
        """Given that the last window also ended `shift` places ago."""
        if not width < shift <= 2 * width:
            return False
        first_window_end = self._last - (shift - 1) + width
        if self._name(width, first_window_end) != self._name(width, first_window_end - shift):
            return False
        return not any(
            shift % shorter == 0 and shorter + matched >= 2 * shift - 1
            for shorter, matched in matches.items()
        )
