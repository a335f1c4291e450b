"""Further origins and destinations for a drawn network."""

from typing import Any, Final, NamedTuple

from hypothesis import strategies as st

from exactflow._model.assumptions import reached
from exactflow._model.trips import Trip
from exactflow.strategies._layouts import Fields

_RATES: Final = st.sampled_from([1, 1, 2, 2, 3, 4, 6])
_LENGTHS: Final = st.sampled_from([2, 1, 3, 4, 7])
# Whether flow sets out, in one stretch of time after another. The last lasts for ever.
_PROFILES: Final = st.sampled_from(["1", "10", "10", "01", "010", "101", "1010", "11", "110"])
_KINDS: Final = st.sampled_from([None, *["on the way"] * 3, *["aside"] * 2])


class End(NamedTuple):
    """An origin or a destination: the node number `place`, or a new one that `ramp` joins to it."""

    place: int
    ramp: Fields | None
    inflow: Any


@st.composite
def ends(
    draw: st.DrawFn, max_nodes: int, ramps: st.SearchStrategy[Fields], schedules: bool
) -> End | None:
    if (kind := draw(_KINDS)) is None:
        return None
    place = draw(st.sampled_from(range(max_nodes)))
    inflow: list[tuple[int, int]] = []
    time = 0
    for sets_out in draw(_PROFILES) if schedules else "1":
        time += draw(_LENGTHS) if inflow else 0
        inflow.append((time, draw(_RATES) if sets_out == "1" else 0))
    return End(place, draw(ramps) if kind == "aside" else None, inflow)


def with_ends(
    arcs: list[Fields], first: Trip, origins: list[End], destinations: list[End], max_nodes: int
) -> tuple[list[Fields], list[Trip]]:
    """The arcs and the trips. Each origin has a trip to each destination that it reaches."""
    arcs = list(arcs)
    nodes = list(dict.fromkeys(arc[end] for arc in arcs for end in ("tail", "head")))
    inner = [node for node in nodes if node not in ("s", "t")]
    count = len(nodes)
    starts: dict[str, Any] = {}
    finishes: dict[str, Any] = {}
    for drawn, placed, barred in ((origins, starts, "t"), (destinations, finishes, "s")):
        for end in drawn:
            if end.ramp is not None and count < max_nodes:
                count += 1
                new, joints = f"v{count - 2}", [node for node in nodes if node != barred]
                joint = joints[end.place % len(joints)]
                tail, head = (new, joint) if placed is starts else (joint, new)
                arcs.append(end.ramp | {"tail": tail, "head": head, "id": f"e{len(arcs) + 1}"})
                placed[new] = end.inflow
            elif free := [node for node in inner if node not in placed]:
                placed[free[end.place % len(free)]] = end.inflow
    trips = [first, *(Trip("s", node, inflow) for node, inflow in finishes.items())]
    for origin, inflow in starts.items():
        ahead = reached([origin], ((arc["tail"], arc["head"]) for arc in arcs)) - {origin}
        trips.append(Trip(origin, "t", inflow))
        trips += [Trip(origin, node, rate) for node, rate in finishes.items() if node in ahead]
    return arcs, trips
