"""Taking the Nash condition through all of time, from the rates alone.

The sweep runs over the time at which a particle is at the source, which leaves waiting to enter
out of the picture. It meets all flow. A label is continuous and grows without end, and a feasible
flow has nothing at a node before particle 0 can be there: that could only be a circulation.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import Final

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.network import Network
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.nash import (
    ArcPassage,
    LinearTime,
    bellman,
    nash_condition,
    no_quicker_unused_arc,
    time_until,
)
from exactflow._verification.rounds.guessing import RoundGuess, RoundGuesser
from exactflow._verification.rounds.limits import StepBudget
from exactflow._verification.rounds.trial import RoundTrial, Undecided, find_round, in_round_zero
from exactflow._verification.verdict import Rejected

_STEPS_PER_PIECE: Final = 10


class NashCheck:
    """The Nash condition on a feasible flow, for one linear piece of the labels after another."""

    def __init__(self, network: Network, used: Mapping[str, UsedArc], horizon: Extended) -> None:
        self._network, self._used, self._horizon = network, used, horizon
        self._sinks = [network.sink]
        self._rates = [rate for each in used.values() for rate in (each.inflow, each.outflow)]
        self._used_out_of: dict[str, list[UsedArc]] = defaultdict(list)
        self._unused_out_of: dict[str, list[tuple[str, Number]]] = defaultdict(list)
        goals = [each.arc.head for each in used.values()]
        relevant = _leading_to(network, goals if horizon is INFINITY else goals + self._sinks)
        for arc in network.arcs:
            if arc.id in used:
                self._used_out_of[arc.tail].append(used[arc.id])
            elif arc.head in relevant:
                self._unused_out_of[arc.tail].append((arc.head, arc.transit_time))
        self._leading_to_sink: set[str] = set()

    def run(self, most_pieces: int | None = None) -> None:
        """Raises `Rejected` at the first violation, unless `most_pieces` pieces come before it."""
        has_repeats = any(rate.accumulation_points for rate in self._rates)
        budget, guesser = StepBudget(self._rates), RoundGuesser()
        time, pieces = ZERO, 0
        try:
            while time < self._horizon and pieces != most_pieces:
                pieces += 1
                length, passages = self._check_piece(time)
                if has_repeats and length is not INFINITY:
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

    def _check_piece(self, time: Number) -> tuple[Extended, list[ArcPassage]]:
        """Check the particles from `time` on. Returns for how many of them all stays linear."""
        labels, passages = bellman(
            self._network.source, time, self._used_out_of, self._unused_out_of, self._horizon
        )
        nash_condition(passages, labels, lambda node: self._leads_to_sink(node, labels))
        length = self._length_of_piece(labels, passages)
        if self._horizon is not INFINITY:
            length = min([length, *self._check_past_horizon(labels, passages)])
        return length, passages

    def _check_past_horizon(
        self, labels: dict[str, LinearTime], passages: list[ArcPassage]
    ) -> Iterator[Extended]:
        """Compare flow that is still under way at the horizon with the unused arcs beside it."""
        for e in passages:
            if e.flow > 0 and e.arc.head not in labels:
                for arc in self._network.entering(e.arc.head):
                    if arc.id not in self._used and arc.tail in labels:
                        reached, slope = labels[arc.tail]
                        rival = LinearTime(reached + arc.transit_time, slope)
                        yield no_quicker_unused_arc(e, rival)

    def _length_of_piece(
        self, labels: dict[str, LinearTime], passages: list[ArcPassage]
    ) -> Extended:
        """Until an exit time bends, an arc catches up with a label, or one meets the horizon."""
        lengths = [passage.lasts for passage in passages]
        for arc, _, leaves, *_ in passages:
            if leaves is not None and leaves.slope < (best := labels[arc.head]).slope:
                lengths.append((leaves.time - best.time) / (best.slope - leaves.slope))
        for node, (reached, slope) in labels.items():
            for head, transit_time in self._unused_out_of[node]:
                label = labels.get(head)
                # Most neighbours share one slope object, and that is quicker to see.
                if label is not None and label.slope is not slope and slope < label.slope:
                    slack = reached + transit_time - label.time
                    lengths.append(slack / (label.slope - slope))
        if self._horizon is not INFINITY:
            lengths += [time_until(label, self._horizon) for label in labels.values()]
        return min([length for length in lengths if length is not INFINITY], default=INFINITY)

    def _leads_to_sink(self, node: str, labelled: Collection[str]) -> bool:
        # Labels only pass the horizon, and never come back. So a path that was found stays open.
        if node not in self._leading_to_sink:
            self._leading_to_sink = _leading_to(self._network, self._sinks, avoiding=labelled)
        return node in self._leading_to_sink


def _pattern(passages: list[ArcPassage]) -> Hashable:
    """What is the same at the same place in every round. It only serves to guess at repeats."""
    in_order = sorted(passages, key=lambda passage: passage.arc.id)
    return tuple((e.entry.slope, e.flow, e.places) for e in in_order)


def _leading_to(network: Network, goals: Iterable[str], avoiding: Collection[str] = ()) -> set[str]:
    """The nodes with a path to one of the goals that meets no node to be avoided."""
    frontier = [node for node in dict.fromkeys(goals) if node not in avoiding]
    reached = set(frontier)
    for node in frontier:
        for arc in network.entering(node):
            if arc.tail not in reached and arc.tail not in avoiding:
                reached.add(arc.tail)
                frontier.append(arc.tail)
    return reached
