"""What the trips ask for: the flow that sets out from each origin, and for each destination."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._model.fields import Schedule, as_schedule, least
from exactflow._model.network import Network
from exactflow._model.rates import Rates
from exactflow._verification.rounds.stored import stored_steps
from exactflow._verification.verdict import Rejected


class EntryArc(NamedTuple):
    """An origin's entry arc, which is the paper's arc s*s  (start of section 3).

    It has transit time 0 and no bounds. `supply` is its inflow rate, the total of the origin's
    trips. Its outflow capacity is the greatest value of that total. `admitted` is its outflow rate,
    which only a flow with routes states. The paper adds no such arc to a source that meets its
    assumptions, and there `is_needed` is False: the supply goes before flow that comes back.
    """

    supply: StepFunction
    capacity: Number
    admitted: StepFunction | None = None
    is_needed: bool = True


class TripEnds(NamedTuple):
    """`destinations` has the rate at which flow sets out for each, by the time of departure."""

    origins: dict[str, EntryArc]
    destinations: dict[str, StepFunction]


def trip_ends(network: Network) -> TripEnds:
    leaving, bound_for = defaultdict(list), defaultdict(list)
    for trip in network.trips:
        leaving[trip.origin].append(as_schedule(trip.inflow))
        bound_for[trip.destination].append(as_schedule(trip.inflow))
    supplies = {node: total_inflow(schedules) for node, schedules in leaving.items()}
    origins = {}
    for node, supply in supplies.items():
        capacity = max(stored_steps(supply)[1])
        is_needed = len(supplies) > 1 or any(
            arc.storage is not INFINITY or least(arc.inflow_capacity) < capacity
            for arc in network.arcs
            if arc.tail == node
        )
        origins[node] = EntryArc(supply, capacity, is_needed=is_needed)
    return TripEnds(origins, {node: total_inflow(some) for node, some in bound_for.items()})


def restricted(ends: TripEnds, rates: Rates) -> TripEnds:
    """The demand of a partial flow, in which nobody sets out after an origin's last departure."""
    origins = {}
    for node, entry in ends.origins.items():
        last = rates.last_departure(node)
        if last < ZERO:
            raise Rejected("well-formed rates", ZERO, "The flow ends before time 0.", node=node)
        origins[node] = (
            entry if last is INFINITY else entry._replace(supply=_until(entry.supply, last))
        )
    return TripEnds(origins, ends.destinations)


def _until(supply: StepFunction, end: Number) -> StepFunction:
    steps = zip(*stored_steps(supply), strict=True)
    return StepFunction([*[step for step in steps if step[0] < end], (end, ZERO)])


def total_inflow(schedules: Sequence[Schedule]) -> StepFunction:
    if len(schedules) == 1:
        return StepFunction(schedules[0])
    jumps: dict[Number, Number] = defaultdict(lambda: ZERO, {ZERO: ZERO})
    for schedule in schedules:
        before = ZERO
        for time, rate in schedule:
            jumps[time] += rate - before
            before = rate
    return rate_with_jumps(jumps)


def rate_with_jumps(jumps: Mapping[Number, Number]) -> StepFunction:
    """The rate that rises by so much at each time. Time 0 must be among them."""
    steps, total = [], ZERO
    for time in sorted(jumps):
        total += jumps[time]
        steps.append((time, total))
    return StepFunction(steps)
