"""Going through the linear pieces of the labels, of which there may be endlessly many."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from functools import partial
from typing import Final

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._progress import report_progress
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.nash import ArcPassage
from exactflow._verification.rounds.guessing import RoundGuess, RoundGuesser
from exactflow._verification.rounds.limits import StepBudget
from exactflow._verification.rounds.trial import RoundTrial, Undecided, find_round, in_round_zero
from exactflow._verification.verdict import Rejected

_STEPS_PER_PIECE: Final = 10


class PieceCheck(ABC):
    """A condition on the labels, for one linear piece after another, up to the horizon."""

    def __init__(self, used: Iterable[UsedArc], horizon: Extended) -> None:
        self._rates = [rate for each in used for rate in (each.inflow, each.outflow)]
        self._has_repeats = any(rate.accumulation_points for rate in self._rates)
        self._horizon = horizon

    @abstractmethod
    def _check_piece(self, time: Number) -> tuple[Extended, list[ArcPassage]]:
        """Check the particles from `time` on. Returns for how many of them all stays linear."""

    @abstractmethod
    def _how_far(self, time: Number) -> str: ...

    def run(self, time: Number = ZERO, most_pieces: int | None = None) -> None:
        """Raises `Rejected` at the first violation, unless `most_pieces` pieces come before it."""
        budget, guesser = StepBudget(self._rates), RoundGuesser()
        pieces = 0
        try:
            while time < self._horizon and pieces != most_pieces:
                pieces += 1
                report_progress(partial(self._how_far, time))
                length, passages = self._check_piece(time)
                if self._has_repeats and length is not INFINITY:
                    budget.spend(time, _STEPS_PER_PIECE)
                    pattern = _pattern(passages)
                    if guess := guesser.before(pattern):
                        length, skipped = self._check_rounds(time, guess, budget)
                        if length is INFINITY or skipped is None:
                            guesser = RoundGuesser()
                        else:
                            # The skipped rounds may be a part of a longer round.
                            guesser.add(("skipped", pattern), length, skipped)
                    else:
                        guesser.add(pattern, length)
                if length is INFINITY:
                    return
                time = time + length
        except Undecided as reason:
            raise Rejected("not proven", time, str(reason)) from None

    def _check_rounds(
        self, start: Number, guess: RoundGuess, budget: StepBudget
    ) -> tuple[Extended, int | None]:
        """Check a round on affine numbers. It is given up if it has far more pieces than guessed.

        Returns the length that is checked by this, and its count of pieces unless that is endless.
        """
        trial = RoundTrial(guess.ratio)
        time, end = trial.round_from(start, guess.length)
        for pieces in range(1, 2 * guess.pieces + 1):
            budget.spend(time, _STEPS_PER_PIECE)
            length, _ = self._check_piece(time)
            if length is INFINITY or time + length >= end:
                reach = trial.reach()
                if reach is INFINITY:
                    return INFINITY, None
                if reach * (1 - guess.ratio) == 1:
                    return guess.length * reach, None
                return guess.length * reach, pieces * find_round(reach, guess.ratio).number
            time = time + length
        return in_round_zero(time) - start, 2 * guess.pieces


def _pattern(passages: list[ArcPassage]) -> Hashable:
    """What is the same at the same place in every round. It only serves to guess at repeats."""
    in_order = sorted(passages, key=lambda passage: passage.arc.id)
    return tuple((e.entry.slope, e.flow, e.places) for e in in_order)
