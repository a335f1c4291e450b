"""Flow that follows given routes, first in, first out.

The paper has one commodity, but its exit times say in which order flow leaves an arc. So the arcs'
rates and the routes' inflows fix each route's rate on each of its arcs. Every route is carried
from its origin to its destination by itself, which conserves its amount. The rates are those of
the routes if, on every arc, the routes' rates add up to the inflow. That leaves no flow that
could circulate, even where routes cross a cycle that takes no time.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exactflow._errors import quote
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import Schedule, as_schedule
from exactflow._model.network import Network, topology_of
from exactflow._model.rates import Rates
from exactflow._progress import report_progress
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.demand import (
    EntryArc,
    TripEnds,
    rate_with_jumps,
    total_inflow,
)
from exactflow._verification.definitions.nash import LinearTime, exit_time
from exactflow._verification.rounds.reading import NO_FLOW, merged
from exactflow._verification.rounds.stored import stored_steps
from exactflow._verification.verdict import Rejected, Violation, contrast


class _Pulse(NamedTuple):
    """A positive rate from `start` to `end`."""

    start: Number
    end: Extended
    rate: Number


_RouteRate: TypeAlias = list[_Pulse]


class _ExitPiece(NamedTuple):
    """T_e on a stretch of time in which flow enters."""

    start: Number
    end: Extended
    leaves: LinearTime


class AdmittedRoute(NamedTuple):
    """A route, and the rate at which its flow gets in at its origin."""

    arcs: Sequence[Arc]
    rate: _RouteRate


def first_in_first_out(inflow: _RouteRate, exit_times: Sequence[_ExitPiece]) -> _RouteRate:
    """F⁻_{P,e}(T_e(θ)) = F⁺_{P,e}(θ) for a route P, and so f⁻_{P,e}(T_e(θ)) = f⁺_{P,e}(θ)/T′_e(θ).

    What leaves the arc thus has the mix of routes that entered it at the matching time.
    """
    outflow: _RouteRate = []
    for start, end, rate in inflow:
        index = max(0, bisect_right(exit_times, start, key=lambda piece: piece.start) - 1)
        while index < len(exit_times) and (piece := exit_times[index]).start < end:
            index += 1
            first, last = max(start, piece.start), min(end, piece.end)
            if first < last:
                time, slope = piece.leaves
                begins = time + slope * (first - piece.start)
                ends = last if last is INFINITY else time + slope * (last - piece.start)
                leaving = rate / slope
                if outflow and outflow[-1].end == begins and outflow[-1].rate == leaving:
                    begins = outflow.pop().start
                outflow.append(_Pulse(begins, ends, leaving))
    return outflow


def with_admissions(ends: TripEnds, rates: Rates) -> TripEnds:
    """Each entry arc with its outflow. Where the flow states none, nobody waits."""
    for origin in rates.admitted.keys() - ends.origins.keys():
        raise Rejected("well-formed rates", ZERO, "No trip starts here.", node=origin)
    functions = [*rates.inflow.values(), *rates.outflow.values(), *rates.admitted.values()]
    if any(function.accumulation_points for function in functions):
        message = "Routes are not followed through endless rounds. Write the steps out."
        raise Rejected("not proven", ZERO, message)
    origins = {
        origin: entry._replace(admitted=rates.admitted.get(origin, entry.supply))
        for origin, entry in ends.origins.items()
    }
    return TripEnds(origins, ends.destinations)


def admitted_routes(network: Network, ends: TripEnds, rates: Rates) -> list[AdmittedRoute]:
    """The routes past their entry arcs. Raises `Rejected` unless they serve the network's trips."""
    arcs = topology_of(network).arcs_by_id
    ways = [[arcs[name] for name in route.arcs if name in arcs] for route in rates.routes]
    sent: dict[tuple[str, str], list[Schedule]] = defaultdict(list)
    for route, way in zip(rates.routes, ways, strict=True):
        if len(way) < len(route.arcs) or any(e.head != after.tail for e, after in pairwise(way)):
            message = "A route that starts with this arc is no walk in the network."
            raise Rejected("well-formed rates", ZERO, message, arc=route.arcs[0])
        sent[way[0].tail, way[-1].head].append(as_schedule(route.inflow))
    wanted = {(t.origin, t.destination): [as_schedule(t.inflow)] for t in network.trips}
    for origin, destination in wanted | sent:
        totals = [total_inflow(each.get((origin, destination), [])) for each in (wanted, sent)]
        if difference := _first_difference(totals[0], totals[1], INFINITY):
            time, texts = difference
            message = (
                f"The trip to {quote(destination)} has the inflow {texts[0]}, but its routes "
                f"have {texts[1]}."
            )
            raise Rejected("flow conservation", time, message, node=origin)
    waits = {
        origin: _exit_times(_as_used(origin, entry), rates.horizon)
        for origin, entry in ends.origins.items()
        if entry.capacity
    }
    return [
        AdmittedRoute(way, first_in_first_out(_pulses(route.inflow), waits[way[0].tail]))
        for route, way in zip(rates.routes, ways, strict=True)
        if route.inflow
    ]


def order_violations(
    network: Network,
    routes: Sequence[AdmittedRoute],
    used: Mapping[str, UsedArc],
    horizon: Extended,
) -> list[Violation]:
    """f⁺_e = Σ_P f⁺_{P,e} on every arc. Gives the arcs on which that fails first."""
    exit_times = {name: _exit_times(each, horizon) for name, each in used.items()}
    brought: dict[str, _RouteRate] = defaultdict(list)
    for done, (arcs, rate) in enumerate(routes):
        report_progress(partial("{:,} of {:,} routes".format, done, len(routes)))
        for arc, following in pairwise([*arcs, None]):
            assert arc is not None
            brought[arc.id] += rate
            if following:
                rate = first_in_first_out(rate, exit_times.get(arc.id, []))
    found = []
    for arc in network.arcs:
        inflow = used[arc.id].inflow if arc.id in used else NO_FLOW
        if difference := _first_difference(inflow, total_rate(brought[arc.id]), horizon):
            time, texts = difference
            message = (
                f"The inflow rate is {texts[0]}, but the routes bring {texts[1]} if flow leaves "
                "each arc in the order in which it entered."
            )
            found.append(Violation("first in, first out", arc.id, arc.tail, time, message))
    earliest = min((violation.time for violation in found), default=None)
    return [violation for violation in found if violation.time == earliest]


def total_rate(pulses: _RouteRate) -> StepFunction:
    jumps = defaultdict(lambda: ZERO, {ZERO: ZERO})
    for start, end, rate in pulses:
        jumps[start] += rate
        if end is not INFINITY:
            jumps[end] -= rate
    return rate_with_jumps(jumps)


def _exit_times(used: UsedArc, horizon: Extended) -> list[_ExitPiece]:
    """Of the flow that starts to leave before the horizon."""
    pieces = []
    time: Extended = ZERO
    while time is not INFINITY and time < horizon:
        passage = exit_time(used, LinearTime(time, ONE), horizon)
        end = INFINITY if passage.lasts is INFINITY else time + passage.lasts
        if passage.exit is None:
            break
        if passage.flow:
            pieces.append(_ExitPiece(time, end, passage.exit))
        time = end
    return pieces


def _as_used(origin: str, entry: EntryArc) -> UsedArc:
    arc = Arc(origin, origin, transit_time=0, outflow_capacity=entry.capacity)
    return UsedArc(arc, entry.supply, entry.admitted or entry.supply)


def _pulses(inflow: Number | Schedule) -> _RouteRate:
    schedule = as_schedule(inflow)
    ends: list[Extended] = [*(start for start, _ in schedule[1:]), INFINITY]
    return [_Pulse(at, end, rate) for (at, rate), end in zip(schedule, ends, strict=True) if rate]


def _first_difference(
    first: StepFunction, second: StepFunction, horizon: Extended
) -> tuple[Number, tuple[str, str]] | None:
    for time, (one, other) in merged([stored_steps(first), stored_steps(second)]):
        if one != other and time < horizon:
            return time, contrast(one, other)
    return None
