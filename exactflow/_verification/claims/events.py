"""That the events which a phase names happen at its end."""

from collections.abc import Mapping

from exactflow._exact.numbers import Number
from exactflow._model.arc import Arc
from exactflow._model.claims import Event
from exactflow._model.network import Network, topology_of
from exactflow._verification.claims.entries import ClaimedEntries
from exactflow._verification.claims.labels import ClaimedLabels
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.rounds.stored import changes_at, rate_before


def happens(
    event: Event,
    network: Network,
    entries: ClaimedEntries,
    used: Mapping[str, UsedArc],
    labels: ClaimedLabels,
) -> bool:
    """`labels` stand at the phase's end, and still have its slopes."""
    if event.kind == "inflow changes":
        return event.arc is None and any(
            _is_scheduled(trip.inflow, labels.at(entries.arcs[trip.origin].tail))
            for trip in network.trips
        )
    if event.arc is None:
        return any(_happens_on(arc, event, used, labels) for arc in entries.arcs.values())
    arc = topology_of(network).arcs_by_id.get(event.arc)
    return arc is not None and arc.tail in labels.leader and _happens_on(arc, event, used, labels)


def _happens_on(arc: Arc, event: Event, used: Mapping[str, UsedArc], labels: ClaimedLabels) -> bool:
    at_tail, at_head = labels.at(arc.tail), labels.at(arc.head)
    if event.kind == "capacity changes":
        at_entrance = _is_scheduled(arc.inflow_capacity, at_tail)
        return at_entrance or _is_scheduled(arc.outflow_capacity, at_head)
    if event.kind in ("queue empties", "arc turns active"):
        gain = labels.slope(arc.head) - labels.slope(arc.tail)
        is_nearing = gain < 0 if event.kind == "queue empties" else gain > 0
        return is_nearing and at_tail + arc.transit_time == at_head
    free_storage = used[arc.id].free_storage if arc.id in used else None
    if free_storage is None or free_storage.at(at_tail):
        return False
    if event.kind == "inflow bound changes":
        return changes_at(used[arc.id].outflow, at_tail - arc.gap_time)
    return event.kind == "arc fills" and _load_was_rising(used[arc.id], at_tail)


def _load_was_rising(used: UsedArc, time: Number) -> bool:
    """A rate that changes without end before `time` has no last value, and counts as a rise."""
    inflow = rate_before(used.inflow, time)
    gap_flow = rate_before(used.outflow, time - used.arc.gap_time)
    return inflow is None or gap_flow is None or inflow > gap_flow


def _is_scheduled(rate: object, time: Number) -> bool:
    return isinstance(rate, tuple) and any(start == time for start, _ in rate[1:])
