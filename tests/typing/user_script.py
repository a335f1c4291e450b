"""A user's script. CI checks its types against the installed wheel, and a test runs it.

Each `type: ignore` marks a mistake that the types must catch: an unused one is an error.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, assert_type

import exactflow as ef

arcs = [
    ef.Arc("s", "v", id="e1", transit_time=1, outflow_capacity=[(0, 3), ("7/2", 4.5)]),
    ef.Arc("v", 7, transit_time=Fraction(1, 2), outflow_capacity="3/2", storage=ef.INFINITY),
]
network = ef.Network(source="s", sink=7, inflow=3, arcs=arcs)
nash = ef.solve(network, horizon=10 / network.inflow, select="least")
arrival = nash.label(7)(1)
assert_type(nash.queue("e1"), ef.Function)
assert_type(arrival < arcs[0].transit_time + Fraction(1, 3), bool)
assert_type(float(arrival), float)
assert_type(ef.catalogue.network("zeno"), ef.Network)
assert_type(ef.verify(nash).ok, bool)
assert_type(ef.price_of_anarchy(ef.catalogue.network("braess")), ef.Supremum)
for phase in nash.phases:
    if phase.end is not ef.INFINITY:
        assert_type(int((phase.end - phase.start) * phase.flow["e1"]), int)

if TYPE_CHECKING:
    ef.Arc("s", "t", transit_time=[1], outflow_capacity=1)  # type: ignore[arg-type]
    ef.Arc("s", "t", transit_time=1, outflow_capacity=[1, 2])  # type: ignore[list-item]
    ef.solve(network, select="greater")  # type: ignore[arg-type]
    inexact = arrival + 0.5  # type: ignore[operator]
    text: str = arrival  # type: ignore[assignment]
    length = nash.phases[0].end - 1  # type: ignore[operator]
