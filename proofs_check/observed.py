"""A flow in the paper's notation, with the instants at which to look at it.

All functions are linear between breakpoints. So a check looks at each breakpoint of the
functions that it compares, between each two of them, and far into the last piece.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Final, TypeAlias

from gmpy2 import mpq

import exactflow as ef

Number: TypeAlias = mpq
ZERO: Final = mpq(0)
ONE: Final = mpq(1)
_FAR: Final = 10**6
_ENDLESS_ROUNDS_UNTIL: Final = mpq(150)


class Curve:
    """One of a flow's functions. It is looked at before `end`, short of any Zeno point."""

    def __init__(self, derive: Callable[[str], ef.Function], place: str) -> None:
        self._derive, self._place = derive, place
        self._values: dict[Number, Number] = {}

    @cached_property
    def _function(self) -> ef.Function:
        return self._derive(self._place)

    @property
    def horizon(self) -> Any:
        return self._function.horizon

    @cached_property
    def end(self) -> Any:
        for point in self._function.accumulation_points:
            return _ENDLESS_ROUNDS_UNTIL if point is ef.INFINITY else point * mpq(999, 1000)
        return self.horizon

    def __call__(self, time: Number) -> Number:
        """The value, which is 0 before time 0."""
        if (value := self._values.get(time)) is None:
            value = self._values[time] = self._function(time) if time >= 0 else ZERO
        return value

    def slope(self, time: Number) -> Number:
        """The derivative from the right."""
        return self._function.piece_from(time).slope

    def after(self, time: Number) -> Number:
        """The limit from the right."""
        return self._function.piece_from(time).value

    @cached_property
    def pieces(self) -> list[ef.Piece]:
        return self._function.pieces(0, self.end)

    @cached_property
    def breakpoints(self) -> list[Number]:
        return [piece.start for piece in self.pieces]

    def preimages(self, values: Sequence[Number]) -> Iterator[Number]:
        """Where the function rises through one of the values."""
        for start, end, first, slope in self.pieces:
            for value in values:
                if slope > 0 and value >= first and (time := start + (value - first) / slope) < end:
                    yield time


class Grid:
    """The breakpoints of some curves, and the instants between them, before the curves end."""

    def __init__(self, curves: Sequence[Curve], more: Iterable[Number] = ()) -> None:
        end = min(curve.end for curve in curves)
        points = {ZERO, *more}.union(*(curve.breakpoints for curve in curves))
        self.corners = sorted(point for point in points if 0 <= point < end)
        last = self.corners[-1] + 2 * _FAR if end is ef.INFINITY else end
        self.middles = [(a + b) / 2 for a, b in pairwise([*self.corners, last])]
        self.instants = sorted(self.corners + self.middles)


class ObservedArc:
    """An arc with constant capacities, and its functions."""

    def __init__(self, flow: ef.FlowOverTime, arc: ef.Arc) -> None:
        self.id, self.tail, self.head = arc.id, arc.tail, arc.head
        self.transit_time, self.gap_time = arc.transit_time, arc.gap_time
        self.storage: Any = arc.storage
        self.outflow_capacity: Any = arc.outflow_capacity
        self.inflow_capacity: Any = arc.inflow_capacity
        self.inflow, self.outflow = Curve(flow.inflow, arc.id), Curve(flow.outflow, arc.id)
        self.entered = Curve(flow.cumulative_inflow, arc.id)
        self.left = Curve(flow.cumulative_outflow, arc.id)
        self.queue, self.load = Curve(flow.queue, arc.id), Curve(flow.load, arc.id)
        self.gap_flow, self.gaps = Curve(flow.gap_flow, arc.id), Curve(flow.gap_volume, arc.id)
        self.inflow_bound = Curve(flow.inflow_bound, arc.id)
        self.push_rate = Curve(flow.push_rate, arc.id)
        self.waiting_time = Curve(flow.waiting_time, arc.id)
        self.exit_time = Curve(flow.exit_time, arc.id)

    def __repr__(self) -> str:
        return f"arc {self.id}"

    def is_full(self, time: Number) -> bool:
        return bool(self.load(time) >= self.storage)

    def is_throttled(self, time: Number) -> bool:
        return bool(self.outflow(time) < self.push_rate(time))

    def is_saturated(self, time: Number) -> bool:
        return bool(self.inflow(time) == self.inflow_bound(time))

    @cached_property
    def clock(self) -> Grid:
        curves = [self.inflow, self.outflow, self.queue, self.load, self.gap_flow]
        arrivals = [time + self.transit_time for time in self.inflow.breakpoints]
        return Grid(curves, arrivals)

    @cached_property
    def entries(self) -> Grid:
        """Times of entry whose exit lies within what is known."""
        end = min(self.outflow.end, self.queue.end)
        corners = self.clock.corners
        exits = corners if end is ef.INFINITY else [*corners, end]
        more = [*self.exit_time.preimages(exits), *(t - self.transit_time for t in corners)]
        grid = Grid([self.inflow, self.exit_time], more)
        for times in (grid.corners, grid.middles, grid.instants):
            times[:] = [time for time in times if self.exit_time(time) < end]
        return grid


class Observed:
    """A flow on a network with constant inflow and capacities."""

    def __init__(self, flow: ef.FlowOverTime) -> None:
        self.flow, self.network = flow, flow.network
        self.rate: Any = flow.network.inflow
        self.arcs = [ObservedArc(flow, arc) for arc in flow.network.arcs]
        self.nodes = flow.network.nodes
        self.entering = {v: [arc for arc in self.arcs if arc.head == v] for v in self.nodes}
        self.leaving = {v: [arc for arc in self.arcs if arc.tail == v] for v in self.nodes}
        self.factor = {node: Curve(flow.spillback_factor, node) for node in self.nodes}
        self.label = {node: Curve(self._label, node) for node in self.nodes}

    def _label(self, node: str) -> ef.Function:
        return self.flow.label(node).until(self.flow.last_particle)

    def __repr__(self) -> str:
        return repr(self.flow.to_dict())

    def moments(self) -> Iterator[tuple[ObservedArc, Number]]:
        return ((arc, time) for arc in self.arcs for time in arc.clock.instants)

    def entries(self) -> Iterator[tuple[ObservedArc, Number]]:
        return ((arc, time) for arc in self.arcs for time in arc.entries.instants)

    def encounters(self) -> Iterator[tuple[ObservedArc, Number, Number, Number]]:
        """Each arc with each particle, and that particle's labels at the tail and the head."""
        for particle in self.particles.instants:
            for arc in self.arcs:
                yield arc, particle, self.label[arc.tail](particle), self.label[arc.head](particle)

    @cached_property
    def particles(self) -> Grid:
        """For a flow that is known for all time."""
        more: list[Number] = []
        for arc in self.arcs:
            at_tail = sorted({*arc.clock.corners, *arc.entries.corners})
            more += self.label[arc.tail].preimages(at_tail)
            more += self.label[arc.head].preimages(arc.clock.corners)
        return Grid(list(self.label.values()), more)

    def is_active(self, arc: ObservedArc, particle: Number) -> bool:
        return bool(arc.exit_time(self.label[arc.tail](particle)) == self.label[arc.head](particle))

    def problem_at(self, particle: Number) -> ef.ThinFlowProblem:
        """The thin flow problem that a particle meets, from the flow's own functions."""
        arcs = []
        for arc in self.arcs:
            if self.is_active(arc, particle):
                time = self.label[arc.tail](particle)
                arcs.append(
                    ef.ThinArc(
                        arc.tail,
                        arc.head,
                        id=arc.id,
                        outflow_capacity=arc.outflow_capacity,
                        inflow_bound=arc.inflow_bound(time),
                        resetting=arc.waiting_time(time) > 0,
                    )
                )
        network = self.network
        return ef.ThinFlowProblem(
            source=network.source, sink=network.sink, inflow=self.rate, arcs=arcs
        )

    @cached_property
    def least_capacity(self) -> Number:
        """The paper's nu_min."""
        least: Number = min(min(a.inflow_capacity, a.outflow_capacity, ONE) for a in self.arcs)
        return least

    @cached_property
    def shrinkage(self) -> Number:
        """nu_min over Sigma: the least share of a rate that an arc before it can get."""
        total: Number = max(ONE, sum((arc.outflow_capacity for arc in self.arcs), ZERO))
        return self.least_capacity / total

    @cached_property
    def least_outflow(self) -> Number:
        """The epsilon of Lemma 3."""
        return self.shrinkage ** len(self.arcs) * self.least_capacity


def has_cycle(arcs: Iterable[ObservedArc]) -> bool:
    rest = list(arcs)
    while True:
        heads = {arc.head for arc in rest}
        if len(kept := [arc for arc in rest if arc.tail in heads]) == len(rest):
            return bool(rest)
        rest = kept
