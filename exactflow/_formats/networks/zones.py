"""TNTP's zones: nodes at which trips may start and end, but which none may cross."""

from typing import Any, Final, TypeAlias

from exactflow._errors import counted
from exactflow._formats.networks.draft import Draft
from exactflow._model.trips import Trip

ARRIVING: Final = "_in"

_Links: TypeAlias = list[tuple[str, dict[str, Any]]]


def without_crossing(links: _Links, first_thru: int, draft: Draft) -> tuple[_Links, list[str]]:
    """The links, changed so that no route passes through a node below `first_thru`, and notes.

    A zone loses its leaving links unless it is an origin. Among several origins, each loses its
    entering links too or, if it is also a destination, hands them to a node of their own.
    """
    origins = {trip.origin for trip in draft.trips}
    zones = {link[end] for _, link in links for end in ("tail", "head")}
    zones = {node for node in zones if int(node) < first_thru}
    closed = zones & origins if len(origins) > 1 else set()
    split = closed & {trip.destination for trip in draft.trips}
    no_exit, no_entry = zones - origins, closed - split
    kept = [
        (where, link | {"head": link["head"] + ARRIVING} if link["head"] in split else link)
        for where, link in links
        if link["tail"] not in no_exit and link["head"] not in no_entry
    ]
    draft.trips = [
        Trip(t.origin, t.destination + ARRIVING, inflow=t.inflow) if t.destination in split else t
        for t in draft.trips
    ]
    sentences = []
    if dropped := len(links) - len(kept):
        which = "into or out of zones, which only crossing needs"
        sentences.append(
            f"Dropped {counted(dropped, 'link')} "
            f"{which if len(origins) > 1 else 'out of zones other than the source'}."
        )
    if split:
        example = min(split, key=int)
        sentences.append(
            f"Split {counted(len(split), 'zone')} at which trips both start and end: they start "
            f"at {example} and end at {example}{ARRIVING}, and so on."
        )
    rule = f"Nodes below {first_thru} are zones, which no trip may cross (option first_thru_node)."
    return kept, [" ".join([rule, *sentences])] if sentences else []
