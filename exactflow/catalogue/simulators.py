"""A standard suite for traffic simulators, in seconds and vehicles.

Each trip has one route, and each arc is a street with the triangular fundamental diagram.
"""

from fractions import Fraction
from itertools import pairwise
from typing import Final

from exactflow._exact.numbers import NumberLike
from exactflow._model.arc import Arc
from exactflow._model.fields import RateLike
from exactflow._model.network import Network
from exactflow._model.trips import Trip
from exactflow.catalogue.entry import Entry, arc

_CITATION: Final = "Made for exactflow; the numbers are a choice"
_NOTES: Final = (
    "Times are in seconds, amounts in vehicles.",
    "Each arc is 1,000 m long. Traffic runs at 20 m/s, gaps travel back at 5 m/s, and a jam holds "
    "200 vehicles a lane.",
)
_LANE_CAPACITY: Final = Fraction(4, 5)
# The model has no capacity of 0.
_CAPACITY_AT_RED: Final = Fraction(1, 1000)


def _street(id: str, tail: str, head: str, lanes: int = 1, at_exit: RateLike | None = None) -> Arc:
    """σ = ν(τ + η), with a bottleneck `at_exit` if there is one."""
    capacity = lanes * _LANE_CAPACITY
    limits = {"inflow_capacity": capacity, "storage": 200 * lanes, "gap_time": 200}
    return arc(id, tail, head, 50, at_exit or capacity, **limits)


def _trip(origin: str, destination: str, rate: NumberLike, until: int) -> Trip:
    return Trip(origin, destination, [(0, rate), (until, 0)])


def _corridor(arcs: list[Arc], rate: NumberLike, until: int) -> Network:
    nodes = [arcs[0].tail, *(street.head for street in arcs)]
    positions = {node: (place, 0) for place, node in enumerate(nodes)}
    trips = [_trip(nodes[0], nodes[-1], rate, until)]
    return Network(arcs=arcs, trips=trips, positions=positions, notes=_NOTES)


def _bottleneck() -> Network:
    narrow = _street("narrow", "u", "v", at_exit="2/5")
    return _corridor([_street("approach", "s", "u"), narrow, _street("exit", "v", "t")], "3/5", 800)


def _lane_drop() -> Network:
    wide = [_street("approach", "s", "u", lanes=2), _street("two-lanes", "u", "v", lanes=2)]
    return _corridor([*wide, _street("one-lane", "v", "t")], "7/5", 500)


def _merge() -> Network:
    return Network(
        arcs=[
            _street("main", "s", "v", lanes=2),
            _street("ramp", "r", "v"),
            _street("exit", "v", "t", lanes=2),
        ],
        trips=[_trip("s", "t", "6/5", 500), _trip("r", "t", "4/5", 200)],
        positions={"s": (0, 1), "r": (0, -1), "v": (2, 0), "t": (4, 0)},
        notes=_NOTES,
    )


def _diverge() -> Network:
    return Network(
        arcs=[
            _street("approach", "s", "u"),
            _street("narrow", "u", "v", at_exit="1/5"),
            _street("exit", "v", "x"),
            _street("free", "u", "y"),
        ],
        trips=[_trip("s", "x", "1/2", 700), _trip("s", "y", "1/4", 700)],
        positions={"s": (0, 0), "u": (2, 0), "v": (4, 1), "x": (6, 1), "y": (4, -1)},
        notes=_NOTES,
    )


def _signal() -> Network:
    lights = [(50 * k, _CAPACITY_AT_RED if k % 2 else _LANE_CAPACITY) for k in range(11)]
    approach = _street("approach", "s", "v", at_exit=lights)
    return _corridor([approach, _street("exit", "v", "t")], "1/2", 400)


def _ring() -> Network:
    return Network(
        arcs=[
            *(_street(tail + head, tail, head) for tail, head in pairwise("abca")),
            *(_street(f"on-{node}", f"s{node}", node) for node in "abc"),
            *(_street(f"off-{node}", node, f"t{node}") for node in "abc"),
        ],
        trips=[_trip(f"s{on}", f"t{off}", "4/5", 600) for on, off in ("ac", "ba", "cb")],
        positions={
            **{"a": (-2, 0), "sa": (-4, 0), "ta": (-3, -2)},
            **{"b": (2, 0), "sb": (3, -2), "tb": (4, 0)},
            **{"c": (0, 3), "sc": (1, 5), "tc": (-1, 5)},
        },
        notes=_NOTES,
    )


ENTRIES = (
    Entry(
        "sim-bottleneck",
        "Tests the capacity at an arc's exit, and how fast a jam grows and spills back.",
        _CITATION,
        "The arc narrow is left at 2/5 from time 100 to 1300. Its inflow drops from 3/5 to 2/5 at "
        "time 550, and ends at 1000.",
        _bottleneck,
    ),
    Entry(
        "sim-lane-drop",
        "Tests the capacity at an arc's entrance, and a jam on two lanes.",
        _CITATION,
        "The arc one-lane is entered at 4/5 from time 100 to 975. The inflow of two-lanes drops "
        "from 7/5 to 4/5 at time 1150/3, and ends at 675.",
        _lane_drop,
    ),
    Entry(
        "sim-merge",
        "Tests that two queues share a merge by their capacities, and that none of it is wasted.",
        _CITATION,
        "From time 50 to 350, main is left at 16/15 and ramp at 8/15. Then main is left at 8/5 "
        "until 450, and at 6/5 until 550.",
        _merge,
    ),
    Entry(
        "sim-diverge",
        "Tests first in, first out: a full branch holds up the traffic for the free one.",
        _CITATION,
        "The arc narrow fills at time 550. The inflow of free then drops from 1/4 to 1/10, and "
        "ends at 1050.",
        _diverge,
    ),
    Entry(
        "sim-signal",
        "Tests a queue that outlasts its green times. Five red times of 50 s let 1/1000 through.",
        _CITATION,
        "From time 50, each 100 s let 801/20 vehicles pass. The last of the 200 passes at time "
        "8795/16.",
        _signal,
    ),
    Entry(
        "sim-ring",
        "Tests gridlock: three ramps feed a ring, on which each trip takes two arcs.",
        _CITATION,
        "The ring is full at time 300. From time 400, its flow shrinks to 3/5 of itself every "
        "200 s, so what has left each of its arcs tends to 240 of the 440 that get in. Load it "
        "with a horizon.",
        _ring,
    ),
)
