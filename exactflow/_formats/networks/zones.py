"""TNTP's zones: nodes at which trips may start and end, but which none may cross."""

from typing import Final

from exactflow._errors import counted
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.roads import Link
from exactflow._model.trips import Trip

ARRIVING: Final = "_in"


def without_crossing(
    links: list[Link], first_thru: int, draft: Draft
) -> tuple[list[Link], list[str]]:
    """The links, changed so that no route passes through a node below `first_thru`, and notes.

    A zone loses its leaving links unless it is an origin. Among several origins, each loses its
    entering links too or, if it is also a destination, hands them to a node of their own.
    """
    origins = {trip.origin for trip in draft.trips}
    nodes = {link.tail for link in links} | {link.head for link in links}
    zones = {node for node in nodes if int(node) < first_thru}
    closed = zones & origins if len(origins) > 1 else set()
    split = closed & {trip.destination for trip in draft.trips}
    no_exit, no_entry = zones - origins, closed - split
    kept = [link for link in links if link.tail not in no_exit and link.head not in no_entry]
    for link in kept:
        if link.head in split:
            link.head += ARRIVING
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
