"""Noticing that the last phases look like a scaled copy of those before them.

That only prompts a proof. The block may have any number of phases, and the work for a phase grows
with the logarithm of the number of phases so far.
"""

from collections.abc import Hashable
from typing import NamedTuple

from exactflow._exact.numbers import Number
from exactflow._solvers.squares import Squares


class Lookalike(NamedTuple):
    """A block of `phase_count` phases. The last `extent` phases are rounds of it, at least two."""

    phase_count: int
    ratio: Number
    extent: int


class Lookalikes:
    """`lengths` has the length of each phase so far."""

    def __init__(self) -> None:
        self.lengths: list[Number] = []
        self._kinds: list[Hashable] = []
        self._squares = Squares()

    def add_phase(self, kind: Hashable, length: Number) -> list[Lookalike]:
        """The blocks that end with this phase, shortest first. Like phases have equal kinds."""
        kinds, lengths = self._kinds, self.lengths
        # A phase's length over that of the one before is the same in all rounds, for any ratio.
        self._squares.append((kind, length / lengths[-1] if lengths else None))
        kinds.append(kind)
        lengths.append(length)
        found = []
        for count, matched in sorted(self._squares.matches.items()):
            # The first phase of the first round follows no round, so only its kind must match.
            first = len(kinds) - matched - 1 - count
            extent = count + matched + (first >= 0 and kinds[first] == kinds[first + count])
            if extent >= 2 * count:
                found.append(Lookalike(count, self.ratio(count), extent))
        return found

    def ratio(self, phase_count: int) -> Number:
        """The ratio that the last phases have if they are a round."""
        return self.lengths[-1] / self.lengths[-1 - phase_count]

    def likeliest_phase_count(self) -> int:
        """That of a block whose second round may have begun, or 0."""
        return self._squares.likeliest_shift()
