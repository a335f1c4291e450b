"""Guessing that the pieces of the labels have begun to repeat. A wrong guess only wastes time."""

from collections.abc import Hashable
from typing import NamedTuple

from exactflow._exact.numbers import ONE, ZERO, Number


class RoundGuess(NamedTuple):
    """The next round's length, the ratio, and how many pieces the last round had."""

    length: Number
    ratio: Number
    pieces: int


class RoundGuesser:
    """Finds a block of any length that has just come twice, in O(log n) for each of n pieces.

    Neighbouring pieces with one pattern are joined. Such a run is known by its pattern and by its
    length over that of the run before, which are the same in every round, whatever the ratio.
    """

    def __init__(self) -> None:
        self._patterns: list[Hashable] = []
        self._lengths: list[Number] = []
        self._pieces: list[int] = []
        # At depth k, each block of 2^k runs is named after its two halves.
        self._names: list[list[int]] = []
        self._seen: list[dict[Hashable, tuple[int, int]]] = []

    def add(self, pattern: Hashable, length: Number, pieces: int = 1) -> None:
        """Note the next pieces, after a call of `before`."""
        if self._patterns and self._patterns[-1] == pattern:
            self._lengths[-1] += length
            self._pieces[-1] += pieces
        else:
            self._patterns.append(pattern)
            self._lengths.append(length)
            self._pieces.append(pieces)

    def before(self, pattern: Hashable) -> RoundGuess | None:
        """The round that a next piece with this pattern seems to begin, if any."""
        patterns, lengths = self._patterns, self._lengths
        if not patterns or patterns[-1] == pattern:
            return None
        count = self._close_run((patterns[-1], lengths[-1] / lengths[-2] if lengths[1:2] else ONE))
        if count is None or patterns[-count] != pattern:
            return None
        ratio = lengths[-1] / lengths[-1 - count]
        return RoundGuess(ratio * sum(lengths[-count:], ZERO), ratio, sum(self._pieces[-count:]))

    def _close_run(self, key: Hashable) -> int | None:
        """Name the blocks that end here. Returns the period of the longest that meets its copy."""
        runs, period, size = len(self._patterns), None, 1
        for depth in range(runs.bit_length()):
            if depth == len(self._names):
                self._names.append([])
                self._seen.append({})
            names, seen = self._names[depth], self._seen[depth]
            name, last_end = seen.get(key, (len(seen), None))
            seen[key] = name, runs
            names.append(name)
            if last_end is not None and runs - last_end <= size:
                period = runs - last_end
            if len(names) > size:
                key = names[-1 - size], name
            size *= 2
        return period
