"""Fewer nodes and arcs for Bellman's equations, with the same labels at those that remain.

An arc that never has flow has T_e(θ) = θ + τ_e. So a node with only such arcs can be left out, if
each way through it becomes one arc with the sum of the two transit times.

An arc that is not active attains no label, so it can be left out too. The labels of a feasible flow
are continuous, so it turns active only by catching up, and a piece ends where an arc does that.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Final

from exactflow._exact.numbers import INFINITY, Extended, Number, later
from exactflow._model.arc import Arc
from exactflow._verification.definitions.nash import LinearTime, shortest

# For each pass, with a search for detours after each pair. On road networks, leaving out busier
# nodes costs more than it saves.
_MOST_WAYS_THROUGH: Final = ((6, 16), (36, 64), (144, 256))


class UnusedArcs:
    """`out_of[u][v]` is the least transit time from u to v, by an unused arc or a shortcut.

    `notes_active_arcs` may be set if the pieces come in order, and there is no horizon.
    """

    def __init__(self, arcs: Iterable[Arc]) -> None:
        self.out_of: dict[str, dict[str, Number]] = defaultdict(dict)
        self._into: dict[str, dict[str, Number]] = defaultdict(dict)
        for arc in arcs:
            self._add(arc.tail, arc.head, arc.transit_time)
        self.notes_active_arcs = False
        self._active: dict[str, dict[str, Number]] = {}
        self._noted_until: Extended | None = None

    def that_may_be_active(self, time: Number) -> Mapping[str, Mapping[str, Number]]:
        """A part of `out_of` with all arcs that are active at `time`."""
        return self._active if self._is_noted(time) else self.out_of

    def until_one_catches_up(
        self, time: Number, labels: Mapping[str, LinearTime], length: Extended
    ) -> Extended:
        """For how many particles from `time` on no arc is quicker than a label, up to `length`."""
        catching_up = []
        with_slope = defaultdict(list)
        for node, label in labels.items():
            with_slope[label.slope].append(node)
        # The labels with a greater slope, as they would be after `length`.
        ahead: dict[str, Extended] = {}
        for slope, nodes in sorted(with_slope.items(), reverse=True):
            ends: dict[str, Extended] = dict.fromkeys(nodes, INFINITY)
            if length is not INFINITY:
                rise = slope * length
                ends = {node: labels[node].time + rise for node in nodes}
            for tail, end in ends.items() if ahead else ():
                for head, transit_time in self.out_of[tail].items():
                    if head in ahead and (end is INFINITY or end + transit_time <= ahead[head]):
                        slack = labels[tail].time + transit_time - labels[head].time
                        catching_up.append((slack / (labels[head].slope - slope), tail, head))
            ahead |= ends
        length = shortest([length, *[after for after, _, _ in catching_up]])
        if self.notes_active_arcs:
            if not self._is_noted(time):
                self._note_active_arcs(labels)
            for after, tail, head in catching_up:
                if after == length:
                    self._active[tail][head] = self.out_of[tail][head]
            self._noted_until = later(length, time)
        return length

    def bypass_nodes(self, keep: Collection[str]) -> None:
        """Leave out nodes that are not in `keep`, those with the fewest ways through first."""
        for limits in _MOST_WAYS_THROUGH:
            for most_ways in limits:
                for node in [node for node in self._into if node not in keep]:
                    if len(self._into[node]) * len(self.out_of[node]) <= most_ways:
                        self._bypass(node)
            self._drop_detours()

    def _is_noted(self, time: Number) -> bool:
        return self._noted_until is not None and time <= self._noted_until

    def _note_active_arcs(self, labels: Mapping[str, LinearTime]) -> None:
        for tail, label in labels.items():
            self._active[tail] = {
                head: transit_time
                for head, transit_time in self.out_of[tail].items()
                if label.time + transit_time == labels[head].time
            }

    def _bypass(self, node: str) -> None:
        entering, leaving = self._into.pop(node), self.out_of.pop(node)
        for head in leaving:
            del self._into[head][node]
        for tail, first in entering.items():
            del self.out_of[tail][node]
            for head, second in leaving.items():
                self._add(tail, head, first + second)

    def _drop_detours(self) -> None:
        """No label needs an arc if two others in a row are as quick."""
        for tail, leaving in self.out_of.items():
            for between in sorted(leaving, key=leaving.__getitem__):
                if between in leaving:
                    first, onward = leaving[between], self.out_of.get(between, {})
                    for head in onward.keys() & leaving.keys():
                        if first + onward[head] <= leaving[head]:
                            del leaving[head], self._into[head][tail]

    def _add(self, tail: str, head: str, transit_time: Number) -> None:
        known = self.out_of[tail].get(head)
        if tail != head and (known is None or transit_time < known):
            self.out_of[tail][head] = self._into[head][tail] = transit_time
