"""Where nodes stand in a picture, and how arcs bend to keep apart.

A point is a complex number, with the imaginary axis pointing up.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from math import cos, radians, sin
from statistics import median
from typing import Final, NamedTuple

from exactflow._exact.numbers import ONE, Number
from exactflow._views.drawing.stress import stress_layout
from exactflow._views.tables.thin_state import DrawnArc

_BEND_STEP: Final = 22
_WIDEST_FAN: Final = 150
_MOST_ARCS_TO_ROUTE: Final = 150
_CLEARANCE: Final = 0.2
_LEAST_DISTANCE: Final = 0.7
_ROUNDS_OF_PUSHING: Final = 25
# TikZ's figure for `bend left`, so that its arcs run where the labels expect them.
_CONTROL_DISTANCE: Final = 0.3915


class Shape(NamedTuple):
    """`bend` is the angle, in degrees to the left, at which an arc leaves the straight line.

    The two straight arcs of a two-way road each keep to their right: they have a `lane`.
    A loop's `bend` is the direction in which it sticks out.
    """

    bend: float
    lane: bool


class Layout(NamedTuple):
    """The usual arc is about 1 long."""

    nodes: dict[str, complex]
    shapes: dict[str, Shape]


def lay_out(
    arcs: Sequence[DrawnArc], source: str, sink: str, given: Mapping[str, tuple[Number, Number]]
) -> Layout:
    """The given positions if most nodes have one, and else a drawing from source to sink."""
    neighbours: dict[str, dict[str, None]] = {end: {} for a in arcs for end in (a.tail, a.head)}
    for arc in arcs:
        if arc.tail != arc.head:
            neighbours[arc.tail][arc.head] = neighbours[arc.head][arc.tail] = None
    if 2 * len(given) > len(neighbours) and len(set(given.values())) > 1:
        nodes = _completed(_as_points(given), neighbours)
    else:
        nodes = stress_layout(neighbours, source, sink)
    lengths = [length for arc in arcs if (length := abs(nodes[arc.head] - nodes[arc.tail])) > 1e-9]
    unit = median(lengths or [1.0])
    nodes = _apart({node: nodes[node] / unit for node in neighbours})
    if len(arcs) <= _MOST_ARCS_TO_ROUTE:
        _make_room(nodes)
    return Layout(nodes, _shapes(arcs, nodes))


def turn(degrees: float) -> complex:
    return complex(cos(radians(degrees)), sin(radians(degrees)))


def course(
    tail: complex, head: complex, bend: float, margin: float = 0, steps: int = 16
) -> list[complex]:
    """Points along an arc that starts and ends `margin` away from its nodes."""
    if tail == head:
        leaving, arriving = turn(bend + 30), turn(bend - 30)
    else:
        direction = (head - tail) / abs(head - tail)
        leaving, arriving = direction * turn(bend), -direction * turn(-bend)
        margin = min(margin, abs(head - tail) / 3)
    first, last = tail + margin * leaving, head + margin * arriving
    if not bend and tail != head:
        return [first, last]
    reach = _CONTROL_DISTANCE * abs(last - first) if tail != head else 3.5 * margin or 0.5
    second, third = first + reach * leaving, last + reach * arriving
    return [
        (1 - s) ** 3 * first + 3 * s * (1 - s) * ((1 - s) * second + s * third) + s**3 * last
        for s in (step / steps for step in range(steps + 1))
    ]


def _as_points(given: Mapping[str, tuple[Number, Number]]) -> dict[str, complex]:
    xs, ys = zip(*given.values(), strict=True)
    left, bottom = min(xs), min(ys)
    size = max(max(xs) - left, max(ys) - bottom) or ONE
    return {
        node: complex(float((x - left) / size), float((y - bottom) / size))
        for node, (x, y) in given.items()
    }


def _completed(
    nodes: dict[str, complex], neighbours: Mapping[str, Mapping[str, None]]
) -> dict[str, complex]:
    """A node without a position goes beside its neighbours, or below the rest if it has none."""
    lengths = (abs(nodes[a] - nodes[b]) for a in nodes for b in neighbours[a] if b in nodes)
    step = 0.8 * median([length for length in lengths if length] or [0.5])
    order = list(nodes)
    for node in order:
        for other in neighbours[node]:
            if other not in nodes:
                near = [nodes[known] for known in neighbours[other] if known in nodes]
                nodes[other] = sum(near) / len(near) + step * turn(137.5 * len(order))
                order.append(other)
    for count, node in enumerate([node for node in neighbours if node not in nodes]):
        nodes[node] = complex(count * 2 * step, -2 * step)
    return nodes


def _apart(nodes: Mapping[str, complex]) -> dict[str, complex]:
    """Nodes at one place are spread on a spiral around it."""
    counts: dict[tuple[int, int], int] = defaultdict(int)
    spread = {}
    for node, point in nodes.items():
        place = round(point.real * 500), round(point.imag * 500)
        spread[node] = point + 0.35 * counts[place] ** 0.5 * turn(137.5 * counts[place])
        counts[place] += 1
    return spread


def _make_room(nodes: dict[str, complex]) -> None:
    """Push apart nodes that are too near for an arc to be seen between their discs."""
    for _ in range(_ROUNDS_OF_PUSHING):
        for one, other in combinations(nodes, 2):
            gap = nodes[one] - nodes[other] or 1e-6
            if abs(gap) < _LEAST_DISTANCE:
                push = gap * (_LEAST_DISTANCE / abs(gap) - 1) / 3
                nodes[one] += push
                nodes[other] -= push


def _shapes(arcs: Sequence[DrawnArc], nodes: Mapping[str, complex]) -> dict[str, Shape]:
    bundles: dict[tuple[str, str], list[DrawnArc]] = defaultdict(list)
    for arc in arcs:
        back = arc.head, arc.tail
        bundles[back if back in bundles else (arc.tail, arc.head)].append(arc)
    shapes: dict[str, Shape] = {}
    for count, ((tail, head), bundle) in enumerate(bundles.items()):
        if tail == head:
            step = 360 / max(len(bundle), 4)
            shapes |= {arc.id: Shape(90 + step * i, False) for i, arc in enumerate(bundle)}
            continue
        others = (
            [point for node, point in nodes.items() if node not in (tail, head)]
            if (len(arcs) <= _MOST_ARCS_TO_ROUTE)
            else []
        )
        middle = _free_bend(nodes[tail], nodes[head], others, -1 if count % 2 else 1)
        if len(bundle) == 2 and bundle[0].tail != bundle[1].tail and not middle:
            shapes |= {arc.id: Shape(0, True) for arc in bundle}
            continue
        step = min(
            (_BEND_STEP if middle or bundle[2:] else 2.5 * _BEND_STEP), _WIDEST_FAN / len(bundle)
        )
        for place, arc in enumerate(bundle):
            # A fan that must clear a node opens away from it.
            offset = place * (1 if middle > 0 else -1) if middle else (len(bundle) - 1) / 2 - place
            bend = round(middle + step * offset)
            shapes[arc.id] = Shape(bend if arc.tail == tail else -bend, False)
    return shapes


def _free_bend(tail: complex, head: complex, others: Sequence[complex], side: int) -> float:
    """The least bend with which an arc passes through no other node."""
    near = [point for point in others if abs(point - (tail + head) / 2) < abs(head - tail) * 0.55]
    for bend in (0, *(sign * size for size in (20, 32, 45, 60) for sign in (side, -side))):
        points = course(tail, head, bend or 1e-6, steps=40)
        if all(abs(point - node) > _CLEARANCE for node in near for point in points[3:-3]):
            return bend
    return 0
