"""Fewer nodes for Bellman's equations, with the same labels at those that remain.

An arc that never has flow has T_e(θ) = θ + τ_e. So a node with only such arcs can be left out, if
each way through it becomes one arc with the sum of the two transit times.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Final

from exactflow._exact.numbers import Number
from exactflow._model.arc import Arc

# For each pass. On road networks, leaving out busier nodes costs more than it saves.
_MOST_WAYS_THROUGH: Final = (6, 16, 36, 64, 144, 256)


class UnusedArcs:
    """`out_of[u][v]` is the least transit time from u to v, by an unused arc or a shortcut."""

    def __init__(self, arcs: Iterable[Arc]) -> None:
        self.out_of: dict[str, dict[str, Number]] = defaultdict(dict)
        self._into: dict[str, dict[str, Number]] = defaultdict(dict)
        for arc in arcs:
            self._add(arc.tail, arc.head, arc.transit_time)

    def bypass_nodes(self, keep: Collection[str]) -> None:
        """Leave out nodes that are not in `keep`, those with the fewest ways through first."""
        for most_ways in _MOST_WAYS_THROUGH:
            for node in [node for node in self._into if node not in keep]:
                if len(self._into[node]) * len(self.out_of[node]) <= most_ways:
                    self._bypass(node)
            self._drop_detours()

    def _bypass(self, node: str) -> None:
        entering, leaving = self._into.pop(node), self.out_of.pop(node)
        for head in leaving:
            del self._into[head][node]
        for tail, first in entering.items():
            del self.out_of[tail][node]
            for head, second in leaving.items():
                self._add(tail, head, first + second)

    def _drop_detours(self) -> None:
        """An arc attains no label if two others in a row are quicker."""
        for tail, leaving in self.out_of.items():
            detours = {
                head
                for between, first in leaving.items()
                for head in self.out_of.get(between, {}).keys() & leaving.keys()
                if first + self.out_of[between][head] < leaving[head]
            }
            for head in detours:
                del leaving[head], self._into[head][tail]

    def _add(self, tail: str, head: str, transit_time: Number) -> None:
        known = self.out_of[tail].get(head)
        if tail != head and (known is None or transit_time < known):
            self.out_of[tail][head] = self._into[head][tail] = transit_time
