"""The rates through the nodes at one instant.

A node with factor c lets min(demand, c * capacity) out of each entering arc (fair allocation).
Its throughput Y splits by the turning fractions, so each leaving arc bounds Y (the inflow
condition), and c is the greatest factor within those bounds (no slack).

An empty arc with transit time 0 makes its head depend on its tail's Y at the same instant, and
a full arc with gap time 0 makes its tail depend on its head's c. Nodes that depend on each other
form a knot: a piecewise linear fixed point problem, which may have several solutions.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactflow._errors import LimitReached
from exactflow._exact.linear.complementarity import CONSTANT, Terms, solve_complementarity, times
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number
from exactflow._limits import Deadline
from exactflow._model.fields import rate_at
from exactflow._solvers.loading.roads import Road


class _Linear(NamedTuple):
    """`weight` times a junction's throughput or factor, or just `weight` without a junction."""

    weight: Number
    junction: "Junction | None"


class Junction:
    """A node. `forced` is inflow that cannot wait: that of a source without an entry arc."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.entering: list[Road] = []
        self.leaving: list[Road] = []
        self.forced = self.throughput = ZERO
        self.factor = ONE
        self.demands: list[_Linear] = []
        self.bounds: list[_Linear] = []

    def pose(self, junctions: Mapping[str, "Junction"]) -> None:
        """State the node's problem, once its roads have been looked at."""
        self.demands, self.bounds = [], []
        for road in self.entering:
            if road.passes_on_at_once:
                self.demands.append(_Linear(road.share, junctions[road.arc.tail]))
            else:
                self.demands.append(_Linear(road.capacity if road.queue else road.arriving(), None))
        for road in self.leaving:
            if not road.share:
                continue
            if (capacity := rate_at(road.arc.inflow_capacity, road.now)[0]) is not INFINITY:
                self.bounds.append(_Linear(capacity / road.share, None))
            if road.blocks_at_once:
                self.bounds.append(_Linear(road.capacity / road.share, junctions[road.head]))
            elif road.is_full:
                self.bounds.append(_Linear(road.gaps() / road.share, None))

    def needs(self) -> list["Junction"]:
        return [other for weight, other in self.demands + self.bounds if other and weight]

    def outflows(self) -> list[Number]:
        return [
            min(weight * tail.throughput if tail else weight, self.factor * road.capacity)
            for (weight, tail), road in zip(self.demands, self.entering, strict=True)
        ]

    def respond(self) -> None:
        """Apply the node's law to the present state of the nodes that it needs.

        The factor is 0 if the forced inflow leaves no room.
        """
        bounds = [weight * head.factor if head else weight for weight, head in self.bounds]
        self.factor = ONE
        wanted = self.outflows()
        self.throughput = sum(wanted, self.forced)
        if bounds and (supply := min(bounds)) < self.throughput:
            room = supply - self.forced
            capacities = [road.capacity for road in self.entering]
            self.factor = _fair_factor(room, wanted, capacities) if room > 0 else ZERO
            self.throughput = max(supply, self.forced)


def _fair_factor(supply: Number, wanted: list[Number], capacities: list[Number]) -> Number:
    """The c with sum of min(wanted, c * capacity) = supply, which is below the sum wanted."""
    open_capacity = sum(capacities, ZERO)
    for amount, capacity in sorted(zip(wanted, capacities, strict=True), key=lambda p: p[0] / p[1]):
        if amount * open_capacity > supply * capacity:
            break
        supply, open_capacity = supply - amount, open_capacity - capacity
    return supply / open_capacity


def settle(junctions: Sequence[Junction], deadline: Deadline) -> None:
    """Give the posed junctions throughputs and factors that obey all their laws at once."""
    waiting = {junction: junction.needs() for junction in junctions}
    while waiting:
        count = len(waiting)
        for junction, needs in list(waiting.items()):
            if not any(other in waiting for other in needs):
                junction.respond()
                del waiting[junction]
        if len(waiting) == count:
            knot = min((_needed(junction, waiting) for junction in waiting), key=len)
            _untie(sorted(knot, key=lambda junction: junction.name), deadline)
            for junction in knot:
                del waiting[junction]


def _needed(start: Junction, waiting: Mapping[Junction, list[Junction]]) -> list[Junction]:
    found, seen = [start], {start}
    for junction in found:
        for other in waiting[junction]:
            if other in waiting and other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _untie(knot: list[Junction], deadline: Deadline) -> None:
    """Keep to the rates so far if one sweep mends them, and otherwise solve afresh."""
    states = []
    for _ in range(2):
        for junction in knot:
            junction.respond()
        states.append([(junction.throughput, junction.factor) for junction in knot])
    if states[0] != states[1]:
        _solve(knot, deadline)
        for junction in knot:
            junction.respond()


def _solve(knot: list[Junction], deadline: Deadline) -> None:
    """Solve the nodes' laws as a linear complementarity problem, by Lemke's method.

    With c = 1 - the sum of y over a node's bounds, and f = c * capacity - s on each entering arc,
    these pairs of non-negative quantities have the product 0:

        y  and  bound - Y
        s  and  demand - f     unless the arc has a queue: then s = 0

    The method adds t >= 0 to each bound and demand, and lowers it to 0. It cannot end on a ray:
    full arcs form no cycle, so by induction from downstream every c lies in (0, 1]; arcs with
    transit time 0 form none, so from upstream every f is bounded; and for large t only y = s = 0
    solves the problem. Only forced inflow that has to share its node can break the first step.
    """
    slacks: list[Terms] = []

    def variable() -> tuple[int, Terms]:
        slacks.append([])
        return 2 * len(slacks) - 2, slacks[-1]

    factor: dict[Junction, Terms] = {}
    throughput: dict[Junction, Terms] = {}
    pending: list[tuple[Terms, _Linear, dict[Junction, Terms], Terms]] = []
    for junction in knot:
        factor[junction], throughput[junction] = [(CONSTANT, ONE)], [(CONSTANT, junction.forced)]
        for bound in junction.bounds if junction.entering else ():
            y, slack = variable()
            factor[junction].append((y, -ONE))
            pending.append((slack, bound, factor, throughput[junction]))
        for road, demand in zip(junction.entering, junction.demands, strict=True):
            outflow = times(road.capacity, factor[junction])
            if not road.queue:
                s, slack = variable()
                outflow.append((s, -ONE))
                pending.append((slack, demand, throughput, outflow))
            throughput[junction] += outflow
    for slack, (weight, other), forms, used in pending:
        if other in forms:
            slack += times(weight, forms[other])
        else:
            known = (other.factor if forms is factor else other.throughput) if other else ONE
            slack.append((CONSTANT, weight * known))
        slack += times(-ONE, used)
    values = solve_complementarity(slacks, deadline)
    if values is not None:
        for junction in knot:
            junction.factor, junction.throughput = (
                sum((weight * values.get(name, ZERO) for name, weight in form[junction]), ZERO)
                for form in (factor, throughput)
            )
    if values is None or any(junction.factor <= 0 for junction in knot):
        raise LimitReached("no rates were found that let all of the inflow into the source")
