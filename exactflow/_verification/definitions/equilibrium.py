"""Taking the Nash condition through all of time, from the rates alone.

There is one sweep for each origin. It runs over the time at which a particle gets in there, and
follows the flow that then leaves the origin, through every arc by which some of it may go on.
Together the sweeps meet all flow: what comes from no origin could only be a circulation.

Where the flows of several origins mix, it does not matter whose flow takes which arc. They have
one destination, so an arc that is a detour for one of them is a detour for all. That lets
`latest` judge all origins at once. The sweeps here then only say where a false flow is at fault.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Final

from exactflow._errors import quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.network import Network, topology_of
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.delivery import can_be_delivered, delivery, kept_flow
from exactflow._verification.definitions.demand import TripEnds
from exactflow._verification.definitions.latest import ArrivalCheck
from exactflow._verification.definitions.nash import (
    ArcPassage,
    LinearTime,
    bellman,
    carried_from,
    exit_time,
    nash_condition,
    no_quicker_unused_arc,
    shortest,
    time_until,
)
from exactflow._verification.definitions.pieces import PieceCheck
from exactflow._verification.definitions.shortcuts import UnusedArcs
from exactflow._verification.rounds.reading import DelayedRate
from exactflow._verification.rounds.stored import step_at, step_passing
from exactflow._verification.rounds.trial import in_round_zero
from exactflow._verification.verdict import Rejected, Violation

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
    starts: Mapping[str, Number] = {}
    if len(ends.origins) > 1 and horizon is INFINITY and most_pieces is None:
        (destination,) = ends.destinations
        arrivals = ArrivalCheck(network, destination, used)
        if arrivals.holds():
            return []
        starts = arrivals.right_until
    checks = {origin: NashCheck(network, ends, origin, used, horizon) for origin in ends.origins}
    pieces_each = None if most_pieces is None else most_pieces // len(checks)
    return violations_by_origin(checks, starts, pieces_each)


def violations_by_origin(
    checks: Mapping[str, "NashCheck"], starts: Mapping[str, Number], pieces_each: int | None = None
) -> list[Violation]:
    """`starts` has for some origins a time before which their flow is known to be right."""
    found = []
    for origin, check in checks.items():
        try:
            check.run(starts.get(origin, ZERO), pieces_each)
        except Rejected as rejection:
            violation = rejection.violation
            if len(checks) > 1:
                message = f"{violation.message} This holds for the flow from {quote(origin)}."
                violation = replace(violation, message=message)
            found.append(violation)
    return sorted(found, key=lambda each: (each.condition == "not proven", each.time))


class NashCheck(PieceCheck):
    """The Nash condition from one origin, for one linear piece of the labels after another."""

    def __init__(
        self,
        network: Network,
        ends: TripEnds,
        origin: str,
        used: Mapping[str, UsedArc],
        horizon: Extended,
    ) -> None:
        super().__init__(used.values(), horizon)
        self._network, self._used = network, used
        self._origin, self._supply = origin, ends.origins[origin].supply
        self._destinations = ends.destinations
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
        # It matters too whether a path to a destination meets a label. If every label is passed
        # on along unused arcs as far as a destination, the ends of the used arcs tell that.
        self._may_bypass = horizon is INFINITY and relevant.issuperset(self._destinations)
        # Each step of a rate will be a piece at least.
        is_long = any(rate.size > _PIECES_BEFORE_SHORTCUTS + 1 for rate in self._rates)
        self._pieces_to_shortcuts = 0 if is_long else _PIECES_BEFORE_SHORTCUTS
        self._open_ways: dict[str, set[str]] = defaultdict(set)

    def _labels_at(self, time: Number) -> tuple[dict[str, LinearTime], list[ArcPassage]]:
        if self._pieces_to_shortcuts == 0 and self._may_bypass:
            ends = [node for each in self._used.values() for node in (each.arc.tail, each.arc.head)]
            self._unused.bypass_nodes(keep={self._origin, *self._destinations, *ends})
            self._unused.notes_active_arcs = not self._has_repeats
        self._pieces_to_shortcuts -= 1
        unused = self._unused.that_may_be_active(time)
        return bellman(self._origin, time, self._used_out_of, unused, self._horizon)

    def _how_far(self, time: Number) -> str:
        return f"routes from {quote(self._origin)}, departure {short_text(time)}"

    def _check_piece(self, time: Number) -> tuple[Extended, list[ArcPassage]]:
        setting_out = [
            exit_time(used, LinearTime(time, ONE), self._horizon)
            for used in self._used_out_of[self._origin]
        ]
        if not any(e.flow for e in setting_out):
            return min([e.lasts for e in setting_out], default=INFINITY), setting_out
        labels, passages = self._labels_at(time)
        carried = carried_from(self._origin, passages, labels)
        due, lasts = self._due(time, sum((e.flow for e in setting_out), ZERO))
        goals = [node for node, amount in due.items() if amount]
        nash_condition(
            carried, labels, lambda node: any(self._leads(node, goal, labels) for goal in goals)
        )
        if len(due) > 1:
            self._check_delivery(time, carried, due, labels)
        lengths = [lasts, self._length_of_piece(time, labels, passages)]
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
        departure = LinearTime(total.time_at(entered), sent / total.rate)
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
        self, time: Number, labels: dict[str, LinearTime], passages: list[ArcPassage]
    ) -> Extended:
        """Until an exit time bends, an arc catches up with a label, or one meets the horizon."""
        lengths = [passage.lasts for passage in passages]
        for e in passages:
            if (leaves := e.exit) and leaves.slope < (best := labels[e.arc.head]).slope:
                lengths.append((leaves.time - best.time) / (best.slope - leaves.slope))
        if self._horizon is not INFINITY:
            lengths += [time_until(label, self._horizon) for label in labels.values()]
        return self._unused.until_one_catches_up(time, labels, shortest(lengths))

    def _leads(self, node: str, goal: str, labelled: Collection[str]) -> bool:
        # Labels only pass the horizon, and never come back. So a path that was found stays open.
        if node not in self._open_ways[goal]:
            self._open_ways[goal] = _leading_to(self._network, [goal], avoiding=labelled)
        return node in self._open_ways[goal]


def _leading_to(network: Network, goals: Iterable[str], avoiding: Collection[str] = ()) -> set[str]:
    """The nodes with a path to one of the goals that meets no node to be avoided."""
    frontier = [node for node in dict.fromkeys(goals) if node not in avoiding]
    reached = set(frontier)
    incidence = topology_of(network).incidence
    for node in frontier:
        for arc in incidence[node].entering:
            if arc.tail not in reached and arc.tail not in avoiding:
                reached.add(arc.tail)
                frontier.append(arc.tail)
    return reached
