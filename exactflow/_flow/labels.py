"""Earliest arrival times: the least exit time over all paths (the paper's Bellman equations).

Dijkstra's algorithm runs on pairs (value, slope), which order functions just after a particle.
Past a finite horizon an arc's exit time is replaced by the least that it can be. A label holds
for as long as a path that needs no such stand-in is among the quickest.
"""

from collections.abc import Callable
from functools import lru_cache
from heapq import heappop, heappush
from typing import Final, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.functions.drift import DriftingNumber
from exactflow._exact.functions.form import Derived, Form, Piece
from exactflow._exact.functions.steps import IDENTITY, NO_FLOW
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._flow.arc_flow import ArcFlow
from exactflow._model.arc import Arc
from exactflow._model.network import Network, demand_of

_MOST_PIECES_PAST_THE_HORIZON: Final = 1_000


class _Arrival(NamedTuple):
    value: Number
    slope: Number
    is_only_a_bound: bool


class _Label(Derived):
    """A label, computed piece by piece from the `exit_times` of the arcs on the way."""

    def __init__(self, piece_from: Callable[[Number], Piece], exit_times: list[Form]) -> None:
        super().__init__(IDENTITY, *exit_times)
        self._piece_from, self.has_instants = piece_from, False

    def _compute_piece(self, time: Number) -> Piece:
        return self._piece_from(time)


class EarliestArrivals:
    """`entry` is the arc on which flow waits to get in at the origin, if it can have to."""

    def __init__(
        self,
        network: Network,
        origin: str,
        flow_on: Callable[[Arc], ArcFlow],
        entry: ArcFlow | None,
        horizon: Extended,
    ) -> None:
        self._network, self._flow_on, self._entry, self._horizon = network, flow_on, entry, horizon
        self._origin = origin
        self._remembered = lru_cache(max(4, 20_000 // len(network.arcs)))(self._sweep_from)
        self._first_particle = lru_cache(None)(self._search_back)

    def label(self, node: str) -> Form:
        reached = self._sweep(ZERO)[0]
        if node not in reached:
            start = "The source" if len(self._network.trips) == 1 else quote(self._origin)
            raise InputError(
                f"{start} does not reach {quote(node)}, so it has no label. Name another node."
            )
        upstream, seen = [node], {node}
        exit_times = [self._entry.exit_time] if self._entry else []
        points = [point for form in exit_times for point in form.accumulation_points]
        for head in upstream:
            for arc in self._entering(head):
                if arc.tail not in reached:
                    continue
                if arc.tail not in seen:
                    seen.add(arc.tail)
                    upstream.append(arc.tail)
                flow = self._flow_on(arc)
                if flow.inflow is not NO_FLOW or flow.outflow is not NO_FLOW:
                    exit_times.append(flow.exit_time)
                    points += [
                        point if point is INFINITY else self._first_particle(arc.tail, point)
                        for point in flow.exit_time.accumulation_points
                    ]

        def piece_from(particle: Number) -> Piece:
            arrivals, ends = self._sweep(particle)
            value, slope, _ = arrivals[node]
            return Piece(particle, min(ends[head] for head in upstream), value, slope)

        label = _Label(piece_from, exit_times)
        horizon = self._known_until(node, piece_from)
        # A label is continuous, so a later horizon takes its value from the particles before it.
        label.set_domain(horizon, horizon > 0 or self._knows_first_arrival(node), points)
        return label

    def first_departure(self, node: str, time: Number) -> Number:
        """The first time of departure from which one cannot be at the node before `time`."""
        return self._first_particle(node, time)

    def _sweep(self, particle: Number) -> tuple[dict[str, _Arrival], dict[str, Extended]]:
        if isinstance(particle, DriftingNumber):
            return self._sweep_from(particle)
        return self._remembered(particle)

    def _entering(self, node: str) -> list[Arc]:
        if node == self._origin:
            return []
        return [arc for arc in self._network.entering(node) if arc.tail != node]

    def _known_until(self, node: str, piece_from: Callable[[Number], Piece]) -> Extended:
        if self._horizon is INFINITY:
            return INFINITY
        particle: Extended = self._first_particle(node, self._horizon)
        for _ in range(_MOST_PIECES_PAST_THE_HORIZON):
            if particle is INFINITY or self._sweep(particle)[0][node].is_only_a_bound:
                break
            particle = piece_from(particle).end
        return particle

    def _knows_first_arrival(self, node: str) -> bool:
        """Only flow from another origin can be ahead of the first particle."""
        if len(demand_of(self._network).origins) == 1:
            return True
        return not self._sweep_from(ZERO, ZERO)[0][node].is_only_a_bound

    def _sweep_from(
        self, particle: Number, slope: Number = ONE
    ) -> tuple[dict[str, _Arrival], dict[str, Extended]]:
        """Each node's arrival, and until which particle it follows from those of its tails.

        With the `slope` 0, it speaks of this particle alone and not of those just after it.
        """
        origin = self._origin
        start, end = _Arrival(particle, slope, False), INFINITY
        first, last = self._cross(self._entry, start, particle) if self._entry else (start, end)
        arrivals: dict[str, _Arrival] = {}
        ends = {origin: last}
        offers, heap = [], [(first, origin)]
        while heap:
            arrival, node = heappop(heap)
            if node in arrivals:
                continue
            arrivals[node] = arrival
            for arc in self._network.leaving(node):
                if arc.head not in (origin, node):
                    offer, last = self._cross(self._flow_on(arc), arrival, particle)
                    offers.append((arc.head, offer, last))
                    if arc.head not in arrivals:
                        heappush(heap, (offer, arc.head))
        for node, offer, last in offers:
            best = arrivals[node]
            if offer.slope < best.slope:
                last = min(last, particle + (offer.value - best.value) / (best.slope - offer.slope))
            ends[node] = min(ends.get(node, INFINITY), last)
        return arrivals, ends

    def _cross(
        self, flow: ArcFlow, arrival: _Arrival, particle: Number
    ) -> tuple[_Arrival, Extended]:
        time, slope, is_bound = arrival
        known_until = flow.exit_horizon
        if flow.inflow is NO_FLOW and time < known_until:
            piece = Piece(time, known_until, time + flow.arc.transit_time, ONE)
        elif time < known_until:
            piece = flow.exit_time.piece_from(time)
            piece = piece._replace(end=min(piece.end, known_until))
        elif self._horizon is INFINITY:
            raise InputError(
                f"Flow stays on arc {quote(flow.arc.id)} for ever, so the flow is not feasible "
                "and has no labels. Give it a horizon, or let that flow leave."
            )
        else:
            is_bound = is_bound or time > known_until or slope > 0
            transit_time = flow.arc.transit_time
            if time + transit_time < self._horizon:
                piece = Piece(time, self._horizon - transit_time, self._horizon, ZERO)
            else:
                piece = Piece(time, INFINITY, time + transit_time, ONE)
        crossed = _Arrival(piece.value, piece.slope * slope, is_bound)
        if piece.end is INFINITY or not slope:
            return crossed, INFINITY
        return crossed, particle + (piece.end - time) / slope

    def _search_back(self, node: str, time: Number) -> Number:
        """The first particle whose label at the node is at least `time`."""
        settled: set[str] = set()
        heap = [(-time, node)]
        while True:
            negated, head = heappop(heap)
            if head == self._origin:
                return self._entry.first_entry(-negated) if self._entry else -negated
            if head not in settled:
                settled.add(head)
                for arc in self._entering(head):
                    heappush(heap, (-self._flow_on(arc).first_entry(-negated), arc.tail))
