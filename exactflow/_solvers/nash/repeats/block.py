"""A block of phases taken as round 0 of endless rounds, each `ratio` times as long as the last.

Let S_k = 1 + ratio + ... + ratio^(k−1). A quantity that is linear in each phase, with the same
slopes in each round, is `value + drift · S_k` at corresponding points of round k. Here such a
quantity is the list of its values at the breakpoints of round 0, the round's end included.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from exactflow._exact.functions.rounds import Rounds, rounds_total
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.log import WholePhase


class Block:
    """The phases that end at the state's particle, with their lengths."""

    def __init__(
        self, state: Extension, phases: Sequence[WholePhase], lengths: list[Number], ratio: Number
    ) -> None:
        self.state = state
        self.phases = phases
        self.ratio = ratio
        self._lengths = lengths
        self._labels_by_node: dict[int, list[Number]] = {}
        self.particles = self._ending_at(state.particle, [ONE] * len(phases))

    def labels(self, node: int) -> list[Number]:
        if node not in self._labels_by_node:
            last = self.state.labels.at(node, self.state.particle)
            self._labels_by_node[node] = self._ending_at(last, (p.slope(node) for p in self.phases))
        return self._labels_by_node[node]

    def tail_labels(self, arc: int) -> list[Number]:
        return self.labels(self.state.network.tails[arc])

    def head_labels(self, arc: int) -> list[Number]:
        return self.labels(self.state.network.heads[arc])

    def slacks(self, arc: int) -> list[Number]:
        """ℓ_u + τ − ℓ_v."""
        transit_time = self.state.network.transit_times[arc]
        labels = zip(self.tail_labels(arc), self.head_labels(arc), strict=True)
        return [tail + transit_time - head for tail, head in labels]

    def entered(self, arc: int) -> list[Number]:
        """F⁺ at the tail's label, of an arc with finite storage."""
        last = self.state.storages[arc].entered(self.state.particle)
        return self._ending_at(last, (phase.flow.get(arc, ZERO) for phase in self.phases))

    def outflow(self, arc: int, scale: Number = ONE) -> Rounds:
        """f⁻ from that round on which is `scale` times as long as round 0."""
        head = self.state.network.heads[arc]
        steps = [
            (scale * length * slope, phase.flow.get(arc, ZERO) / slope)
            for phase, length in zip(self.phases, self._lengths, strict=True)
            if (slope := phase.slope(head))
        ]
        return Rounds(steps, self.ratio)

    def drifts(self, values: list[Number]) -> list[Number]:
        """How much each value rises from round 0 to round 1."""
        rise = values[-1] - values[0]
        return [rise + (self.ratio - 1) * (value - values[0]) for value in values]

    def after_all_rounds(self, values: list[Number]) -> Extended:
        """Where a quantity that never falls ends up."""
        total = rounds_total(values[-1] - values[0], self.ratio)
        return total if total is INFINITY else values[0] + total

    def at_zeno_point(self, values: list[Number]) -> Number:
        """The limit of any quantity, if the ratio is below 1."""
        return values[0] + (values[-1] - values[0]) / (1 - self.ratio)

    def pass_zeno_point(self) -> None:
        """Take the state to the limit of the rounds, as the paper's proof of existence does."""
        entered_in_all = {}
        for arc, storage in self.state.storages.items():
            entered, exit_times = self.entered(arc), self.head_labels(arc)
            entered_in_all[arc] = self.at_zeno_point(entered)
            later_rounds = self.outflow(arc, scale=self.ratio)
            rates = later_rounds.values or [ZERO]
            if len(rates) > 1:
                storage.record_rounds(
                    exit_times[-1], entered[-1], later_rounds, entered_in_all[arc]
                )
            else:
                storage.record_outflow(exit_times[-1], entered[-1], rates[0])
                storage.record_outflow(self.at_zeno_point(exit_times), entered_in_all[arc], ZERO)
        self.state.jump(
            self.at_zeno_point(self.particles),
            lambda node: self.at_zeno_point(self.labels(node)),
            entered_in_all,
        )

    def _ending_at(self, last: Number, slopes: Iterable[Number]) -> list[Number]:
        rises = (slope * length for slope, length in zip(slopes, self._lengths, strict=True))
        sums = list(accumulate(rises, initial=ZERO))
        first = last - sums[-1]
        return [first + value for value in sums]
