"""The paper's examples on waves, deadlocks and streets, which need no equilibrium to be seen."""

from functools import partial
from itertools import pairwise

from exactflow._model.network import Network
from exactflow._model.street import street_arc
from exactflow.catalogue.entry import PAPER, Entry, arc


def _wave() -> Network:
    nodes = ["s", "v0", "v1", "v2", "v3", "v4", "v5"]
    arcs = [
        arc(
            tail + head,
            tail,
            head,
            2,
            [(0, 1), (18, 2)] if head == "v5" else 2,
            inflow_capacity=2,
            storage=9,
            gap_time=2,
        )
        for tail, head in pairwise(nodes)
    ]
    positions = {node: (place, 0) for place, node in enumerate(nodes)}
    return Network(source="s", sink="v5", inflow=2, arcs=arcs, positions=positions)


def _roundabout(gap_time: int) -> Network:
    ring = [
        arc(id, id[0], id[1], 1, 1, inflow_capacity=1, storage=3, gap_time=gap_time)
        for id in ("ab", "bc", "ca")
    ]
    return Network(
        source="s",
        sink="t",
        inflow=1,
        arcs=[arc("sa", "s", "a", 1, 1), *ring, arc("ct", "c", "t", 1, 1)],
        positions={"s": (0, 0), "a": (2, 0), "b": (3, 2), "c": (4, 0), "t": (6, 0)},
    )


def _lane_drop() -> Network:
    street = partial(street_arc, length=300, speed=15, gap_speed=5, vehicle_length=7.5, headway=2)
    arcs = [
        arc("approach", "s", "u", 0, "3/4"),
        street("u", "v", id="two-lanes", lanes=2),
        street("v", "t", id="one-lane", lanes=1),
    ]
    notes = ["Times are in seconds, amounts in vehicles."]
    return Network(source="s", sink="t", inflow="3/4", arcs=arcs, notes=notes)


ENTRIES = (
    Entry(
        "wave",
        "A bottleneck at the end of a road is lifted at time 18, and the jam travels upstream.",
        f"{PAPER}, the figure of a kinematic wave; the arcs' data is from its caption, and the "
        "time of the lifting and the two arcs before v1 are reconstructed",
        "Flow is held back at v4, v3, v2, v1, v0 from 15, 18, 21, 24, 27 until 20, 22, 24, 26, 28.",
        _wave,
    ),
    Entry(
        "feasible-deadlock",
        "A ring with gaps. If nobody leaves it, it never stops, yet some wait for ever to get in.",
        f"{PAPER}, the figure of a feasible deadlock; all numbers are reconstructed",
        "Loaded with the turning fraction 1 on ca, the flow into the ring falls towards 0.",
        partial(_roundabout, 1),
    ),
    Entry(
        "deadlock",
        "The same ring with gap time 0. If nobody leaves it, it fills and the model ends.",
        f"{PAPER}, the no deadlock condition; the numbers are a choice",
        "Loaded with the turning fraction 1 on ca, the ring is full at time 16.",
        partial(_roundabout, 0),
    ),
    Entry(
        "lane-drop",
        "Two lanes narrow to one: arcs converted from lanes, lengths and speeds.",
        f"{PAPER}, the street model; the numbers are a choice",
        "The single lane takes 2/5 of a vehicle a second, and the two lanes fill.",
        _lane_drop,
    ),
)
