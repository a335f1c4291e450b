"""Small cases that several sections use."""

import exactflow as ef
from exactflow import catalogue


def solved(name: str) -> ef.NashFlow:
    return ef.solve(catalogue.network(name))


def solved_without_transit_times(inflow: int, *arcs: tuple[str, str, int, int]) -> ef.NashFlow:
    """The Nash flow from s to t on arcs (tail, head, inflow capacity, outflow capacity)."""
    built = [
        ef.Arc(tail, head, transit_time=0, inflow_capacity=entering, outflow_capacity=leaving)
        for tail, head, entering, leaving in arcs
    ]
    return ef.solve(ef.Network(source="s", sink="t", inflow=inflow, arcs=built))


def release(capacity: int) -> ef.Network:
    """The arc uv is full from time 4. At time 7 a detour opens, and uv may let out `capacity`."""
    arcs = [
        ef.Arc("s", "u", id="su", transit_time=0, outflow_capacity=2, inflow_capacity=3),
        ef.Arc(
            "u",
            "v",
            id="uv",
            transit_time=1,
            outflow_capacity=capacity,
            inflow_capacity=4,
            storage=5,
        ),
        ef.Arc("v", "t", id="narrow", transit_time=0, outflow_capacity="1/2", inflow_capacity=1),
        ef.Arc("v", "t", id="detour", transit_time=6, outflow_capacity=6, inflow_capacity=7),
    ]
    return ef.Network(source="s", sink="t", inflow=2, arcs=arcs)


def feasible_deadlock() -> ef.FlowOverTime:
    """Nobody leaves the ring ab, bc, ca."""
    return ef.load_network(catalogue.network("feasible-deadlock"), {"ca": 1}, horizon=61)


def ring_with_a_narrow_exit(name: str) -> ef.Network:
    """A ring of the catalogue, in which the arcs ab and bc fill in equilibrium."""
    network = catalogue.network(name)
    *others, way_out = network.arcs
    return network.replace(arcs=[*others, way_out.replace(inflow_capacity="1/2")])
