"""Flows that the tests of all views share."""

from functools import cache

from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue

AWKWARD_NODES = ("</script>", "a_b & c", "$x")
AWKWARD_ARCS = ("$x$ <!-- 100%", "<img src=x>", "\\bad{ #1 ^~")


@cache
def solved(name, horizon=None):
    select = "greatest" if name == "periodic" else None
    return ef.solve(catalogue.network(name), select=select, horizon=horizon)


def fork(nodes=("s", "v", "t"), arcs=("e1", "e2", "e3"), time=1, rate=1):
    """The introductory example with gaps, under other names or in other units."""
    source, middle, sink = nodes
    short = {"inflow_capacity": 3 * rate, "storage": 8 * time * rate, "gap_time": mpq(time) / 2}
    roads = [
        ef.Arc(source, middle, id=arcs[0], transit_time=time, outflow_capacity=3 * rate),
        ef.Arc(middle, sink, id=arcs[1], transit_time=time, outflow_capacity=2 * rate, **short),
        ef.Arc(middle, sink, id=arcs[2], transit_time=7 * time, outflow_capacity=3 * rate),
    ]
    return ef.solve(ef.Network(source=source, sink=sink, inflow=3 * rate, arcs=roads))


@cache
def two_origins(horizon=None):
    """Flow from a passes b, whose own flow sets out between the times 2 and 5."""
    arcs = [
        ef.Arc("a", "b", id="ab", transit_time=1, outflow_capacity=3),
        ef.Arc("b", "t", id="bt", transit_time=1, outflow_capacity=1, inflow_capacity=3, storage=4),
        ef.Arc("a", "t", id="at", transit_time=6, outflow_capacity=1),
    ]
    trips = [ef.Trip("a", "t", [(0, 2), (8, 0)]), ef.Trip("b", "t", [(0, 0), (2, 1), (5, 0)])]
    return ef.solve(ef.Network(arcs=arcs, trips=trips), horizon=horizon)


@cache
def two_destinations(horizon=None):
    """A jam on the way to x holds up the flow to y."""
    arcs = [
        ef.Arc("s", "v", id="sv", transit_time=1, outflow_capacity=4),
        ef.Arc("v", "x", id="vx", transit_time=1, outflow_capacity=1, inflow_capacity=2, storage=3),
        ef.Arc("v", "y", id="vy", transit_time=1, outflow_capacity=4),
        ef.Arc("s", "y", id="sy", transit_time=5, outflow_capacity=2),
    ]
    trips = [ef.Trip("s", end, [(0, 2), (10, 0)]) for end in "xy"]
    return ef.solve(ef.Network(arcs=arcs, trips=trips), horizon=horizon)


def awkward():
    return fork(AWKWARD_NODES, AWKWARD_ARCS)


def beyond_floats():
    return fork(time=mpq(10) ** 400, rate=mpq(10) ** -900)


@cache
def many_phases(count):
    """One phase for each step of the inflow."""
    steps = [(time, 1 + time % 3) for time in range(count)]
    arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity="3/2")
    return ef.solve(ef.Network(source="s", sink="t", inflow=steps, arcs=[arc]))


def infeasible():
    """More enters than the storage holds, more leaves than has come, and a rate is negative."""
    network = catalogue.network("intro-wide")
    inflow = {"e1": [(0, 3), (2, -1)], "e2": 50}
    return ef.FlowOverTime(network, inflow=inflow, outflow={"e2": 1, "e3": 4}, horizon=6)
