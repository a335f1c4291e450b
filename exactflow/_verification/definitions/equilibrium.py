"""Taking the Nash condition through all of time, from the rates alone.

There is one sweep for each origin. It runs over the time at which a particle gets in there, and
follows the flow that then leaves the origin, through every arc by which some of it may go on.
Together the sweeps meet all flow: what comes from no origin could only be a circulation.

Where the flows of several origins mix, it does not matter whose flow takes which arc. They have
one destination, so an arc that is a detour for one of them is a detour for all.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Final

from exactflow._errors import quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.network import Network
from exactflow._progress import report_progress
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.delivery import can_be_delivered, delivery, kept_flow
from exactflow._verification.definitions.demand import TripEnds
from exactflow._verification.definitions.nash import (
    ArcPassage,
    LinearTime,
    bellman,
    carried_from,
    exit_time,
    nash_condition,
    no_quicker_unused_arc,
    time_until,
)
from exactflow._verification.definitions.shortcuts import UnusedArcs
from exactflow._verification.rounds.guessing import RoundGuess, RoundGuesser
from exactflow._verification.rounds.limits import StepBudget
from exactflow._verification.rounds.reading import DelayedRate
from exactflow._verification.rounds.stored import step_at, step_passing
from exactflow._verification.rounds.trial import RoundTrial, Undecided, find_round, in_round_zero
from exactflow._verification.verdict import Rejected, Violation

_STEPS_PER_PIECE: Final = 10
# Making shortcuts costs as much as a few pieces, which is all that some flows have.
_PIECES_BEFORE_SHORTCUTS: Final = 3


def nash_violations(
    network: Network,
    ends: TripEnds,
    used: Mapping[str, UsedArc],
    horizon: Extended,
    most_pieces: int | None = None,
) -> list[Violation]:
    """The first violation that each origin meets, within its share of `most_pieces` pieces.

    The flow is feasible, and the trips have one origin or one destination.
    """
    checks = {origin: NashCheck(network, ends, origin, used, horizon) for origin in ends.origins}
    return violations_by_origin(checks, None if most_pieces is None else most_pieces // len(checks))


def violations_by_origin(
    checks: Mapping[str, "NashCheck"], pieces_each: int | None = None
) -> list[Violation]:
    found = []
    for origin, check in checks.items():
        try:
            check.run(pieces_each)
        except Rejected as rejection:
            violation = rejection.violation
            if len(checks) > 1:
                message = f"{violation.message} This holds for the flow from {quote(origin)}."
                violation = replace(violation, message=message)
            found.append(violation)
    return sorted(found, key=lambda each: (each.condition == "not proven", each.time))


class NashCheck:
    """The Nash condition from one origin, for one linear piece of the labels after another."""

    def __init__(
        self,
        network: Network,
        ends: TripEnds,
        origin: str,
        used: Mapping[str, UsedArc],
        horizon: Extended,
    ) -> None:
        self._network, self._used, self._horizon = network, used, horizon
        self._origin, self._supply = origin, ends.origins[origin].supply
        self._destinations = ends.destinations
        self._rates = [rate for each in used.values() for rate in (each.inflow, each.outflow)]
        self._used_out_of: dict[str, list[UsedArc]] = defaultdict(list)
        goals = [each.arc.head for each in used.values()]
        relevant = _leading_to(
            network, goals if horizon is INFINITY else [*goals, *self._destinations]
        )
        for each in used.values():
            self._used_out_of[each.arc.tail].append(each)
        self._unused = UnusedArcs(
            e for e in network.arcs if e.id not in used and e.head in relevant
        )
        self._unused_out_of = self._unused.out_of
        # It matters too whether a path to a destination meets a label. If every label is passed
        # on along unused arcs as far as a destination, the ends of the used arcs tell that.
        self._may_bypass = horizon is INFINITY and relevant.issuperset(self._destinations)
        self._open_ways: dict[str, set[str]] = defaultdict(set)

    def run(self, most_pieces: int | None) -> None:
        """Raises `Rejected` at the first violation, unless `most_pieces` pieces come before it."""
        has_repeats = any(rate.accumulation_points for rate in self._rates)
        budget, guesser = StepBudget(self._rates), RoundGuesser()
        time, pieces = ZERO, 0
        try:
            while time < self._horizon and pieces != most_pieces:
                if pieces == _PIECES_BEFORE_SHORTCUTS and self._may_bypass:
                    self._bypass_unused_nodes()
                pieces += 1
                report_progress(partial(self._how_far, time))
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

    def _bypass_unused_nodes(self) -> None:
        ends = [node for each in self._used.values() for node in (each.arc.tail, each.arc.head)]
        self._unused.bypass_nodes(keep={self._origin, *self._destinations, *ends})

    def _how_far(self, time: Number) -> str:
        return f"routes from {quote(self._origin)}, departure {short_text(time)}"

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
        setting_out = [
            exit_time(used, LinearTime(time, ONE), self._horizon)
            for used in self._used_out_of[self._origin]
        ]
        if not any(e.flow for e in setting_out):
            return min([e.lasts for e in setting_out], default=INFINITY), setting_out
        labels, passages = bellman(
            self._origin, time, self._used_out_of, self._unused_out_of, self._horizon
        )
        carried = carried_from(self._origin, passages, labels)
        due, lasts = self._due(time, sum((e.flow for e in setting_out), ZERO))
        goals = [node for node, amount in due.items() if amount]
        nash_condition(
            carried, labels, lambda node: any(self._leads(node, goal, labels) for goal in goals)
        )
        if len(due) > 1:
            self._check_delivery(time, carried, due, labels)
        lengths = [lasts, self._length_of_piece(labels, passages)]
        if self._horizon is not INFINITY:
            lengths += self._check_past_horizon(labels, carried)
        return min(lengths), passages

    def _due(self, time: Number, sent: Number) -> tuple[dict[str, Number], Extended]:
        """How the flow that gets in at `time` is bound for the destinations, and for how long.

        It may have waited on the entry arc, which it leaves in the order of departure. No flow
        has come back to the origin so far, since that would have broken the Nash condition.
        """
        if len(self._destinations) == 1:
            return dict.fromkeys(self._destinations, sent), INFINITY
        leaving = self._used_out_of[self._origin]
        entered = sum((DelayedRate(used.inflow).cumulative(time) for used in leaving), ZERO)
        total = step_passing(self._supply, entered)
        if total is None:
            raise AssertionError("A feasible flow has let in more than its supply.")
        departure = LinearTime(total.start + (entered - total.area) / total.rate, sent / total.rate)
        steps = {node: step_at(rate, departure.time) for node, rate in self._destinations.items()}
        due = {node: step.rate * departure.slope for node, step in steps.items()}
        return due, time_until(departure, min(step.end for step in steps.values()))

    def _check_delivery(
        self,
        time: Number,
        carried: list[ArcPassage],
        due: dict[str, Number],
        labels: dict[str, LinearTime],
    ) -> None:
        kept = kept_flow(carried)
        delivery(kept, due, labels)
        under_way = {node: amount for node, amount in kept.items() if amount and node not in labels}
        awaited = {node: amount for node, amount in due.items() if amount and node not in labels}
        if len(awaited) > 1 and not can_be_delivered(
            under_way, awaited, lambda goal: _leading_to(self._network, [goal], avoiding=labels)
        ):
            message = (
                "The flow that gets in now can no longer reach its destinations by quickest "
                "routes, each in its own amount."
            )
            raise Rejected("Nash condition", in_round_zero(time), message, node=self._origin)

    def _check_past_horizon(
        self, labels: dict[str, LinearTime], passages: list[ArcPassage]
    ) -> Iterator[Extended]:
        """Compare flow that is still under way at the horizon with the unused arcs beside it."""
        for e in passages:
            if e.arc.head not in labels:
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
            for head, transit_time in self._unused_out_of[node].items():
                label = labels.get(head)
                # Most neighbours share one slope object, and that is quicker to see.
                if label is not None and label.slope is not slope and slope < label.slope:
                    slack = reached + transit_time - label.time
                    lengths.append(slack / (label.slope - slope))
        if self._horizon is not INFINITY:
            lengths += [time_until(label, self._horizon) for label in labels.values()]
        return min([length for length in lengths if length is not INFINITY], default=INFINITY)

    def _leads(self, node: str, goal: str, labelled: Collection[str]) -> bool:
        # Labels only pass the horizon, and never come back. So a path that was found stays open.
        if node not in self._open_ways[goal]:
            self._open_ways[goal] = _leading_to(self._network, [goal], avoiding=labelled)
        return node in self._open_ways[goal]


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
