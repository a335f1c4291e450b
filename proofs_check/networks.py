"""Small cases that several sections use."""

import exactflow as ef


def solved(name: str) -> ef.NashFlow:
    return ef.solve(ef.catalogue.network(name))


def without_transit_times(inflow: int, *arcs: tuple[str, str, int, int]) -> ef.NashFlow:
    """The Nash flow from s to t on arcs (tail, head, inflow capacity, outflow capacity)."""
    built = [
        ef.Arc(tail, head, transit_time=0, inflow_capacity=entering, outflow_capacity=leaving)
        for tail, head, entering, leaving in arcs
    ]
    return ef.solve(ef.Network(source="s", sink="t", inflow=inflow, arcs=built))


def release(capacity: int) -> ef.NashFlow:
    """The arc uv is full from time 4. At time 7 a detour opens, and uv may let out `capacity`."""
    arcs = [
        ef.Arc("s", "u", id="su", transit_time=0, outflow_capacity=2, inflow_capacity=3),
        ef.Arc("u", "v", id="uv", transit_time=1, outflow_capacity=capacity, inflow_capacity=4),
        ef.Arc("v", "t", id="narrow", transit_time=0, outflow_capacity="1/2", inflow_capacity=1),
        ef.Arc("v", "t", id="detour", transit_time=6, outflow_capacity=6, inflow_capacity=7),
    ]
    network = ef.Network(source="s", sink="t", inflow=2, arcs=arcs)
    return ef.solve(network.replace_arc("uv", storage=5))


def feasible_deadlock() -> ef.LoadedFlow:
    """Nobody leaves the ring ab, bc, ca."""
    return ef.load_network(ef.catalogue.network("feasible-deadlock"), {"ca": 1}, horizon=61)


def ring_with_a_narrow_exit(name: str) -> ef.Network:
    """A ring of the catalogue, in which the arcs ab and bc fill in equilibrium."""
    return ef.catalogue.network(name).replace_arc("ct", inflow_capacity="1/2")
