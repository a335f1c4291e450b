"""The groups of nodes that some arcs join, and the flow on those arcs that conservation forces."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exactflow._exact.numbers import ZERO, Number
from exactflow._thin.graph import ThinGraph


class _Link(NamedTuple):
    """An arc that joins a further tree to a tree of its group. Trees go by their roots."""

    arc: int
    tree: int
    earlier_tree: int
    enters_tree: bool


class Forest:
    """Spans the groups with as many of the arcs as it can. Each of `closing_arcs` closes a cycle.

    `group` numbers the group of each node from 1, which is the source's.

    Few nodes are entered by two of the arcs. So each node first hangs on its first arc, which takes
    one pass since arcs are sorted by head. That gives trees, and only those need a search.
    """

    __slots__ = ("_graph", "_hanging", "_links", "_tops", "closing_arcs", "group", "group_count")

    def __init__(self, graph: ThinGraph, arcs: Iterable[int]) -> None:
        self._graph = graph
        self._hanging: list[int] = []
        self._links: list[_Link] = []
        self.closing_arcs: list[int] = []
        tails, heads, root = graph.tails, graph.heads, list(range(graph.node_count))
        further_arcs: dict[int, list[int]] = {}
        for arc in arcs:
            tail, head = tails[arc], heads[arc]
            if root[head] == head and tail < head:
                root[head] = root[tail]
                self._hanging.append(arc)
            else:
                self.closing_arcs.append(arc)
        for arc in self.closing_arcs:
            further_arcs.setdefault(root[tails[arc]], []).append(arc)
            further_arcs.setdefault(root[heads[arc]], []).append(arc)
        group_of_tree: dict[int, int] = {}
        # The root of each group's first tree. What it lacks is never needed.
        self._tops: set[int] = set()
        for tree in root:
            if tree not in group_of_tree:
                self._tops.add(tree)
                group_of_tree[tree] = len(self._tops)
                if tree in further_arcs:
                    self._link_trees(tree, root, further_arcs, group_of_tree)
        self.group, self.group_count = [group_of_tree[tree] for tree in root], len(self._tops)

    def _link_trees(
        self, first: int, root: list[int], arcs_at: dict[int, list[int]], group: dict[int, int]
    ) -> None:
        """Put all trees that further arcs join to the first into its group."""
        tails, heads, trees = self._graph.tails, self._graph.heads, [first]
        for tree in trees:
            for arc in arcs_at[tree]:
                is_leaving = root[tails[arc]] == tree
                other = root[heads[arc] if is_leaving else tails[arc]]
                if other not in group:
                    group[other] = group[first]
                    trees.append(other)
                    self._links.append(_Link(arc, other, tree, enters_tree=is_leaving))
                    self.closing_arcs.remove(arc)

    def conserving_flow(
        self, given: Mapping[int, Number], demands: Mapping[int, Number]
    ) -> list[Number]:
        """x′ on all arcs. `given` has it outside the forest, and must balance each group."""
        tails, heads = self._graph.tails, self._graph.heads
        flow, lack = [ZERO] * len(tails), [ZERO] * self._graph.node_count
        for sink, demand in demands.items():
            lack[sink] = demand
        for arc, amount in given.items():
            flow[arc] = amount
            if tails[arc] not in self._tops:
                lack[tails[arc]] += amount
            if heads[arc] not in self._tops:
                lack[heads[arc]] -= amount
        self._bring_from_roots(lack, flow)
        if self._links:
            further_lack = [ZERO] * len(lack)
            for arc, tree, earlier_tree, enters_tree in reversed(self._links):
                lack[earlier_tree] += lack[tree]
                flow[arc] = amount = lack[tree] if enters_tree else -lack[tree]
                further_lack[tails[arc]] += amount
                further_lack[heads[arc]] -= amount
            self._bring_from_roots(further_lack, flow)
        return flow

    def _bring_from_roots(self, lack: list[Number], flow: list[Number]) -> None:
        """Send each node what it lacks from its root, which then lacks that in its place."""
        tails, heads = self._graph.tails, self._graph.heads
        for arc in reversed(self._hanging):
            if (amount := lack[heads[arc]]) is not ZERO:
                tail = tails[arc]
                flow[arc] = amount if flow[arc] is ZERO else flow[arc] + amount
                lack[tail] = amount if lack[tail] is ZERO else lack[tail] + amount
