"""The proof that a block of phases recurs for ever, each round `ratio` times as long.

Let the block just computed be round 0, and S_k = 1 + ratio + ... + ratio^(k-1). Any quantity
that is linear in each phase, with the same slopes in each round, is `value + drift * S_k` at
corresponding points of round k. So its sign is the same in all rounds if the drift never takes it
to 0. The block's thin flows stay valid for ever if that holds for

- each arc's l_v - l_u - transit time at each phase's start, so that no arc changes its class;
- each storage's room at each breakpoint, provided that the gaps arrive in step with the rounds.
  If they do not, the room must be positive by a bound that covers all rounds;

and if no schedule changes before the rounds end.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from exactflow._exact.functions.rounds import Cycle, rounds_total
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.fields import rate_at
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.labels import UNREACHED
from exactflow._solvers.nash.log import Snapshot


class Block:
    """The phases that end at the state's particle, with their lengths."""

    def __init__(
        self, state: Extension, phases: Sequence[Snapshot], lengths: list[Number], ratio: Number
    ) -> None:
        self._state = state
        self._phases = phases
        self._lengths = lengths
        self._ratio = ratio
        self._particles = self._ending_at(state.particle, lengths)
        self._labels_by_node: dict[int, list[Number]] = {}

    def recurs(self) -> bool:
        state = self._state
        if rate_at(state.roads.network.inflow, self._particles[0])[1] < self._end(self._particles):
            return False
        return (
            all(self._keeps_its_class(arc) for arc in self._arcs_that_may_change())
            and all(self._keeps_its_capacities(arc) for arc in state.roads.scheduled)
            and all(self._keeps_its_room(arc) for arc in state.storages)
        )

    def pass_zeno_point(self) -> None:
        """Take the state to the limit of the rounds, as in the paper's existence proof."""
        state, entered = self._state, {}
        for arc, storage in state.storages.items():
            amounts, exits = self._entered(arc), self._labels(state.roads.heads[arc])
            entered[arc] = self._limit(amounts)
            cycle = self._outflow(arc, self._ratio)
            rates = cycle.values or [ZERO]
            storage.record(exits[-1], amounts[-1], cycle if len(rates) > 1 else rates[0])
            storage.record(self._limit(exits), entered[arc], ZERO)
        state.jump(self._limit(self._particles), lambda n: self._limit(self._labels(n)), entered)

    @staticmethod
    def _ending_at(last: Number, increments: Iterable[Number]) -> list[Number]:
        sums = list(accumulate(increments, initial=ZERO))
        return [last - sums[-1] + value for value in sums]

    def _labels(self, node: int) -> list[Number]:
        """At the start of each phase, and at the block's end."""
        if node not in self._labels_by_node:
            rises = [p.slope(node) * n for p, n in zip(self._phases, self._lengths, strict=True)]
            last = self._state.labels.at(node, self._state.particle)
            self._labels_by_node[node] = self._ending_at(last, rises)
        return self._labels_by_node[node]

    def _entered(self, arc: int) -> list[Number]:
        rises = [
            p.flow.get(arc, ZERO) * n for p, n in zip(self._phases, self._lengths, strict=True)
        ]
        return self._ending_at(self._state.storages[arc].entered(self._state.particle), rises)

    def _outflow(self, arc: int, scale: Number) -> Cycle:
        head = self._state.roads.heads[arc]
        steps = [
            (scale * length * slope, phase.flow.get(arc, ZERO) / slope)
            for phase, length in zip(self._phases, self._lengths, strict=True)
            if (slope := phase.slope(head))
        ]
        return Cycle(steps, self._ratio)

    def _waits(self, arc: int) -> list[Number]:
        roads = self._state.roads
        entries, exits = self._labels(roads.tails[arc]), self._labels(roads.heads[arc])
        return [b - a - roads.transit_times[arc] for a, b in zip(entries, exits, strict=True)]

    def _end(self, values: list[Number]) -> Extended:
        """Where a non-decreasing quantity ends up after all rounds."""
        total = rounds_total(values[-1] - values[0], self._ratio)
        return total if total is INFINITY else values[0] + total

    def _limit(self, values: list[Number]) -> Number:
        return values[0] + (values[-1] - values[0]) / (1 - self._ratio)

    def _drifts(self, values: list[Number]) -> list[Number]:
        whole = values[-1] - values[0]
        return [whole + (self._ratio - 1) * (value - values[0]) for value in values]

    def _keeps_signs(self, values: list[Number]) -> bool:
        for value, drift in zip(values, self._drifts(values), strict=True):
            if drift and not value:
                return False
            if drift * value < 0 and (self._ratio >= 1 or self._limit(values) * value < 0):
                return False
        return True

    def _arcs_that_may_change(self) -> list[int]:
        """All but those whose two ends share a leader in every phase."""
        roads, leader = self._state.roads, self._state.labels.leader
        return [
            arc
            for arcs in roads.entering
            for arc in arcs
            if leader[tail := roads.tails[arc]] != UNREACHED
            and any(p.leaders[tail] != p.leaders[roads.heads[arc]] for p in self._phases)
        ]

    def _keeps_its_class(self, arc: int) -> bool:
        return self._keeps_signs(self._waits(arc))

    def _keeps_its_capacities(self, arc: int) -> bool:
        roads = self._state.roads
        if not roads.usable[arc] or max(self._waits(arc)) < 0:
            return True
        entries, exits = self._labels(roads.tails[arc]), self._labels(roads.heads[arc])
        return rate_at(roads.arcs[arc].inflow_capacity, entries[0])[1] >= self._end(
            entries
        ) and rate_at(roads.arcs[arc].outflow_capacity, exits[0])[1] >= self._end(exits)

    def _keeps_its_room(self, arc: int) -> bool:
        roads, storage = self._state.roads, self._state.storages[arc]
        entered = self._entered(arc)
        if entered[-1] == entered[0]:
            return True
        entries, exits = self._labels(roads.tails[arc]), self._labels(roads.heads[arc])
        ceiling = storage.size + storage.total_at(entries[0])
        if self._end(entered) < ceiling:
            return True
        gaps = storage.gaps_from(entries[0], exits[0], self._outflow(arc, ONE))
        if any(entries[0] < point <= entries[-1] for point in gaps.accumulation_points):
            return False
        rooms = self._rooms(entries, entered, gaps, ceiling)
        if self._is_in_step(gaps, entries):
            return self._keeps_signs(rooms)
        return min(rooms) > 0 and self._is_never_crowded(arc, entries, exits)

    @staticmethod
    def _rooms(
        entries: list[Number], entered: list[Number], gaps: StepFunction, ceiling: Number
    ) -> list[Number]:
        """The room at each breakpoint of round 0."""
        rooms = [ceiling - entered[0]]
        for index, (start, end) in enumerate(pairwise(entries)):
            if start < end:
                rate = (entered[index + 1] - entered[index]) / (end - start)
                for piece in gaps.pieces(start, end):
                    assert piece.end is not INFINITY
                    rooms.append(rooms[-1] + (piece.value - rate) * (piece.end - piece.start))
        return rooms

    def _is_in_step(self, gaps: StepFunction, entries: list[Number]) -> bool:
        """Whether the gaps that the tail meets in each round are those of round 0, scaled."""
        first, end = entries[0], self._end(entries)
        index = sum(start < end for start in gaps.starts) - 1
        start, cycle = gaps.starts[index], gaps.values[index]
        if not isinstance(cycle, Cycle):
            return start <= first
        if any(first < point < end for point in gaps.accumulation_points):
            return False

        def next_round(time: Number) -> Number:
            return entries[-1] + self._ratio * (time - first)

        def next_cycle(time: Number) -> Number:
            return start + cycle.length + cycle.ratio * (time - start)

        # If the two maps commute, agreeing up to one round into the cycle is agreeing for ever.
        if next_round(next_cycle(first)) != next_cycle(next_round(first)):
            return False
        last = next_cycle(max(first, start))
        now = [(next_round(piece.start), piece.value) for piece in gaps.pieces(first, last)]
        return now == [(p.start, p.value) for p in gaps.pieces(entries[-1], next_round(last))]

    def _is_never_crowded(self, arc: int, entries: list[Number], exits: list[Number]) -> bool:
        """Whether the peak inflow, for the longest stay and the gap's way back, leaves room."""
        data, tail = self._state.roads.arcs[arc], self._state.roads.tails[arc]
        if entries[-1] < exits[0] + data.gap_time:
            return False
        waits = self._waits(arc)
        drifts = self._drifts(waits)
        used = [index for index, phase in enumerate(self._phases) if arc in phase.flow]
        ends = [index + side for index in used for side in (0, 1)]
        if any(drifts[index] > 0 for index in ends):
            return False
        peak = max(self._phases[i].flow[arc] / self._phases[i].slope(tail) for i in used)
        stay = data.transit_time + max(waits[index] for index in ends) + data.gap_time
        return peak * stay < data.storage
