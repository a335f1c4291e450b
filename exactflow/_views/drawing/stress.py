"""A drawing of a graph in which distances are close to the numbers of edges between nodes.

It minimises the stress, the sum of (distance / hops - 1)^2 over pairs of nodes, by moving one pair
at a time with a falling step. A large graph keeps only near pairs and those with a few pivots.
networkx has layouts of this kind, but they need NumPy and SciPy, and the page needs neither.
"""

from collections.abc import Collection, Mapping
from functools import partial
from random import Random
from typing import Final, TypeAlias

from exactflow._progress import report_progress

_MOST_PAIRS: Final = 30_000
_MOST_NEAR_NODES: Final = 12
_MOVES: Final = 1_200_000
_LAST_STEP: Final = 0.01

# Two nodes, their hops, and whether the second one moves too.
_Pair: TypeAlias = tuple[int, int, int, bool]


def stress_layout(
    neighbours: Mapping[str, Collection[str]], source: str, sink: str
) -> dict[str, complex]:
    """The same drawing on every call, with the sink straight to the right of the source."""
    index = {node: place for place, node in enumerate(neighbours)}
    edges = [[index[other] for other in others] for others in neighbours.values()]
    _connect(edges, index[source])
    if max(map(len, edges)) <= 2 and (ends := [n for n, to in enumerate(edges) if len(to) == 1]):
        along = _hops(edges, ends[0])
        points = [complex(along[node]) for node in range(len(edges))]
    else:
        pairs = _pairs(edges, index[source])
        attempts = [_descend(len(edges), pairs, seed) for seed in range(_attempts(pairs))]
        points = min(attempts, key=lambda points: round(_stress(points, pairs), 2))
    origin, axis = points[index[source]], points[index[sink]] - points[index[source]]
    rotation = abs(axis) / axis if axis else 1
    return {node: (points[place] - origin) * rotation for node, place in index.items()}


def _attempts(pairs: list[_Pair]) -> int:
    return max(1, min(6, 3_000 // len(pairs)))


def _connect(edges: list[list[int]], source: int) -> None:
    reached = set(_hops(edges, source))
    for node in range(len(edges)):
        if node not in reached:
            reached.update(_hops(edges, node))
            edges[node].append(source)
            edges[source].append(node)


def _hops(edges: list[list[int]], start: int, most: int | None = None) -> dict[int, int]:
    """The number of edges to each node, or to the `most` nearest ones."""
    hops, order = {start: 0}, [start]
    for node in order:
        for other in edges[node]:
            if most is not None and len(hops) > most:
                return hops
            if other not in hops:
                hops[other] = hops[node] + 1
                order.append(other)
    return hops


def _pairs(edges: list[list[int]], source: int) -> list[_Pair]:
    count = len(edges)
    most = None if count * count <= 2 * _MOST_PAIRS else _MOST_NEAR_NODES
    near = {
        (min(node, other), max(node, other), hops, True)
        for node in range(count)
        for other, hops in _hops(edges, node, most).items()
        if hops
    }
    pairs = sorted(near)
    nearest, pivot = [count] * count, source
    for _ in range(0 if most is None else max(8, min(40, _MOST_PAIRS // count))):
        for node, hops in _hops(edges, pivot).items():
            nearest[node] = min(nearest[node], hops)
            if hops > 1:
                pairs.append((node, pivot, hops, False))
        pivot = nearest.index(max(nearest))
    return pairs


def _descend(count: int, pairs: list[_Pair], seed: int) -> list[complex]:
    random = Random(seed)
    points = [complex(random.random(), random.random()) for _ in range(count)]
    pairs = sorted(pairs, key=lambda pair: random.random())
    rounds = max(12, min(200, _MOVES // len(pairs)))
    first_step = float(max(hops for _, _, hops, _ in pairs) ** 2)
    for done in range(rounds):
        report_progress(partial("placing the nodes, pass {} of {}".format, done + 1, rounds))
        step = first_step * (_LAST_STEP / first_step) ** (done / (rounds - 1))
        pairs.reverse()
        for one, other, hops, is_mutual in pairs:
            gap = points[one] - points[other] or 1e-6j
            # A pivot stands for the nodes around it, so it pulls harder than its hops say.
            share = min(1.0, step / (hops * hops if is_mutual else hops))
            move = gap * (share * (1 - hops / abs(gap)) / 2)
            points[one] -= move
            if is_mutual:
                points[other] += move
    return points


def _stress(points: list[complex], pairs: list[_Pair]) -> float:
    return sum((abs(points[a] - points[b]) / hops - 1) ** 2 for a, b, hops, _ in pairs)
