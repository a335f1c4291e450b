"""Taking the conditions of a feasible flow through all of time.

Time is cut into pieces on which all rates are constant, and no queue or free storage passes
through 0. A condition holds on a piece if it holds just after the piece's start.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Final, TypeVar

from exactflow._errors import quote
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.assumptions import cycle_groups
from exactflow._progress import report_progress
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.conditions import (
    Breach,
    ExitState,
    entry_conservation,
    fair_allocation,
    flow_conservation,
    inflow_condition,
    no_circulation,
    no_deadlock,
    no_slack,
    push_rate,
)
from exactflow._verification.definitions.demand import EntryArc, TripEnds
from exactflow._verification.definitions.states import (
    ArcStates,
    check_states,
    entry_exit,
    states_for_all_time,
)
from exactflow._verification.rounds.reading import (
    NO_FLOW,
    DelayedRate,
    Steps,
    TimeWindow,
    merged,
    merged_groups,
    steps_in,
)
from exactflow._verification.rounds.trial import in_round_zero
from exactflow._verification.rounds.windows import WindowResult, first_violations
from exactflow._verification.verdict import Violation

_State = TypeVar("_State")
_NO_ENTRY: Final = EntryArc(NO_FLOW, ZERO)


def feasibility_violations(
    ends: TripEnds, used: Iterable[UsedArc], horizon: Extended
) -> list[Violation]:
    """The first violations at each node and on each group of cycles, in order of time.

    A destination may keep any flow, whoever it is meant for. An origin can be a destination only
    in a flow with routes, whose entry arcs state what they admit. Circulation is then judged by
    route, and not here.
    """
    used = list(used)
    nodes = {
        node: _NodeCheck(node, entry, node in ends.destinations)
        for node, entry in ends.origins.items()
    }
    needs_windows = horizon is not INFINITY
    for each in used:
        tail, head = each.arc.tail, each.arc.head
        for node in tail, head:
            if node not in nodes:
                nodes[node] = _NodeCheck(node, _NO_ENTRY, node in ends.destinations)
        nodes[tail].leaving.append(each)
        if each.has_bound:
            nodes[tail].bounded.append(each)
        nodes[head].entering.append(each)
        needs_windows |= each.has_repeats
    has_routes = any(entry.admitted for entry in ends.origins.values())
    if needs_windows or has_routes:
        found = first_violations(node.run(horizon) for node in nodes.values())
    else:
        found = [violation for node in nodes.values() for violation in node.run_at_once()]
        found.sort(key=lambda violation: violation.time)
    # Past a violation, queues and loads mean nothing.
    until = found[0].time if found else horizon
    ever_full = {name for node in nodes.values() for name in node.ever_full}
    blocking = [each for each in used if each.arc.id in ever_full and not each.arc.gap_time]
    instant = [each for each in used if not (each.arc.transit_time or has_routes)]
    on_cycles = [
        *[check_states(arcs, arcs, until, _check_deadlock) for arcs in _cycle_groups(blocking)],
        *[check_states(group, [], until, _check_circulation) for group in _cycle_groups(instant)],
    ]
    return first_violations(on_cycles) + found


class _NodeCheck:
    """The conditions that speak of one node: all but those on cycles."""

    def __init__(self, node: str, entry: EntryArc, is_sink: bool) -> None:
        self.node, self.is_sink = node, is_sink
        self.supply, self.entry_capacity, self.admitted, self.has_entry_arc = entry
        self.entering: list[UsedArc] = []
        self.leaving: list[UsedArc] = []
        self.bounded: list[UsedArc] = []
        self.ever_full: set[str] = set()

    def run(self, horizon: Extended) -> Iterator[WindowResult]:
        # An arc without bounds always has f⁺ < b⁺, so only its rate is read.
        inflows = [used.inflow for used in self.leaving if not used.has_bound]
        return check_states(self.entering, self.bounded, horizon, self._check, also=inflows)

    def run_at_once(self) -> list[Violation]:
        """For rates without a repeat and a horizon."""
        return self._check(states_for_all_time(self.entering, self.bounded))

    def _check(self, states: ArcStates) -> list[Violation]:
        report_progress(lambda: f"the conditions at node {quote(self.node)}")
        window, exits, entrances = states
        outflows = [steps_in(window, used.outflow) for used in self.entering]
        inflows = [steps_in(window, used.inflow) for used in self.leaving]
        found: list[Violation] = []
        at_entrances: list[Violation] = []
        if self.admitted is not None:
            admitted, supply = steps_in(window, self.admitted), steps_in(window, self.supply)
            found += self._conservation(outflows, inflows, admitted)
            entry = entry_exit(ZERO, supply, [], [admitted], self.entry_capacity, window.end)
            at_entrances += _first_breach(entry_conservation, entry)
            exits = [*exits, entry]
        # By the no slack condition, nothing waits to get in where no arc with flow has a bound.
        elif not (self.has_entry_arc and self.entry_capacity and self.bounded):
            found += self._conservation(outflows, inflows, steps_in(window, self.supply))
        else:
            entry = self._entry(outflows, inflows, window)
            at_entrances += _first_breach(entry_conservation, entry)
            exits = [*exits, entry]
        for used, entrance in zip(self.bounded, entrances, strict=True):
            at_entrances += _first_breach(inflow_condition, entrance)
            if used.free_storage is not None and any(e.is_full for e in entrance[1]):
                self.ever_full.add(used.arc.id)
        # While each arc lets out its push rate, the factor 1 is fair and no arc is throttled.
        if any(e.outflow != push_rate(e) for _, some in exits for e in some):
            until = min((violation.time for violation in at_entrances), default=INFINITY)
            found += _allocation(exits, entrances, until)
        return [replace(violation, node=self.node) for violation in found + at_entrances]

    def _conservation(
        self, outflows: list[Steps[Number]], inflows: list[Steps[Number]], supply: Steps[Number]
    ) -> list[Violation]:
        received = [*outflows, supply] if any(supply[1]) else outflows
        if received == inflows or (self.is_sink and not inflows):
            return []
        for time, arriving, leaving in merged_groups(received, inflows):
            if breach := flow_conservation(arriving, leaving, self.is_sink):
                return [_violation(breach, time)]
        return []

    def _entry(
        self,
        outflows: list[Steps[Number]],
        inflows: list[Steps[Number]],
        window: TimeWindow,
    ) -> Steps[ExitState]:
        waiting = DelayedRate(self.supply).cumulative(window.start)
        for used in self.entering:
            waiting += DelayedRate(used.outflow).cumulative(window.start)
        for used in self.leaving:
            waiting -= DelayedRate(used.inflow).cumulative(window.start)
        supply = steps_in(window, self.supply)
        return entry_exit(waiting, supply, outflows, inflows, self.entry_capacity, window.end)


def _allocation(
    exits: Sequence[Steps[Any]], entrances: Sequence[Steps[Any]], until: Extended
) -> list[Violation]:
    """Fair allocation and no slack. From `until` on, the fault is already found elsewhere."""
    for time, entering, leaving in merged_groups(exits, entrances):
        if until is not INFINITY and time >= until:
            break
        breaches = fair_allocation(entering), no_slack(entering, leaving)
        if any(breaches):
            return [_violation(breach, time) for breach in breaches if breach]
    return []


def _check_deadlock(states: ArcStates) -> list[Violation]:
    rows = merged_groups(states.entrances, states.exits)
    return _first_cycle((time, no_deadlock(entrances, exits)) for time, entrances, exits in rows)


def _check_circulation(states: ArcStates) -> list[Violation]:
    return _first_cycle((time, no_circulation(exits)) for time, exits in merged(states.exits))


def _first_cycle(breaches: Iterable[tuple[Number, Breach | None]]) -> list[Violation]:
    for time, breach in breaches:
        if breach:
            return [_violation(breach, time, breach.arc.tail if breach.arc else None)]
    return []


def _first_breach(
    condition: Callable[[_State], Breach | None], steps: Steps[_State]
) -> list[Violation]:
    for time, state in zip(*steps, strict=True):
        if breach := condition(state):
            return [_violation(breach, time)]
    return []


def _violation(breach: Breach, time: Number, node: str | None = None) -> Violation:
    arc = None if breach.arc is None else breach.arc.id
    return Violation(breach.condition, arc, node, in_round_zero(time), breach.message)


def _cycle_groups(used: list[UsedArc]) -> list[list[UsedArc]]:
    # An arc of a cycle starts where one ends.
    if {each.arc.tail for each in used}.isdisjoint([each.arc.head for each in used]):
        return []
    by_id = {each.arc.id: each for each in used}
    return [[by_id[arc.id] for arc in group] for group in cycle_groups([e.arc for e in used])]
