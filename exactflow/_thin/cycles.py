"""What a thin flow must obey where active arcs form cycles, which the paper excludes.

Such a cycle takes no time, and its arcs are neither resetting nor bounded. (TF1) to (TF5) alone
would let flow circle on it, and let its nodes take their slopes from each other. All slopes on a
cycle with flow are equal, so its flow can be lowered without harm to any condition.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactflow._exact.numbers import Number
from exactflow._model.assumptions import find_cycle


class IndexedArc(NamedTuple):
    tail: int
    head: int
    number: int


def cycle_among(arcs: Iterable[IndexedArc]) -> list[int]:
    return [arc.number for arc in find_cycle(arcs)]


def without_circulation(arcs: Sequence[IndexedArc], flow: Sequence[Number]) -> list[Number]:
    left = list(flow)
    while cycle := cycle_among(arc for arc in arcs if left[arc.number] > 0):
        amount = min(left[arc] for arc in cycle)
        for arc in cycle:
            left[arc] -= amount
    return left


def tree_from(roots: Iterable[int], arcs: Iterable[IndexedArc]) -> list[IndexedArc]:
    """One arc into each further node that the roots reach, after the arc into its tail."""
    leaving: dict[int, list[IndexedArc]] = {}
    for arc in arcs:
        leaving.setdefault(arc.tail, []).append(arc)
    nodes = list(roots)
    seen, tree = set(nodes), []
    for node in nodes:
        for arc in leaving.get(node, ()):
            if arc.head not in seen:
                seen.add(arc.head)
                nodes.append(arc.head)
                tree.append(arc)
    return tree
