"""A thin flow as lines, discs and captions in printer's points. Plots and TikZ both draw this."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Final, Literal, NamedTuple, TypeAlias

from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._views.drawing import colours
from exactflow._views.drawing.captions import Canvas, around, beside, distance
from exactflow._views.drawing.layout import Layout, Shape, course, lay_out
from exactflow._views.tables.content import Letter, shortened
from exactflow._views.tables.thin_state import ArcClass, DrawnArc, ThinState

NUMBER_WIDTH: Final = 9
CASING: Final = 2.2
CLASS_COLOURS: Final[dict[ArcClass, str]] = {
    "inactive": colours.GREY,
    "active": colours.BLUE,
    "resetting": colours.ORANGE,
    "full": colours.VERMILION,
}

_MOST_ARCS_IN_FULL: Final = 24
_MOST_ARCS_UNCROPPED: Final = 150
_LONGEST_USUAL_ARC: Final = 150.0
_LEAST_NAMED_RADIUS: Final = 4.0
_MARGIN: Final = 30.0


class Quantity(NamedTuple):
    """A value with its letter. On a large network x' goes without one."""

    letter: Letter | None
    value: Number


# A line of a caption is a name or a quantity.
Line: TypeAlias = str | Quantity
Measure: TypeAlias = Callable[[Sequence[Line]], complex]


class Stroke(NamedTuple):
    """`tip` is the length of the arrowhead, and 0 for an arc that is only background."""

    arc: DrawnArc
    kind: ArcClass
    shape: Shape
    points: list[complex]
    width: float
    tip: float


class Disc(NamedTuple):
    node: str
    centre: complex
    radius: float
    holds_name: bool


class Caption(NamedTuple):
    centre: complex
    lines: Sequence[Line]
    place: Literal["at node", "beside arc", "on arc"]


class Scene(NamedTuple):
    """Strokes are in the order of drawing. `left_out` counts the values that found no place."""

    strokes: list[Stroke]
    discs: list[Disc]
    captions: list[Caption]
    left_out: int


class ThinDrawing:
    """A large network is cut down to the surroundings of the flow, and only that has captions."""

    def __init__(self, state: ThinState) -> None:
        self.state = state
        self._layout: Layout = lay_out(
            state.arcs, state.origins[0], state.destinations[0], state.positions
        )
        flow = state.values.flow
        self._flow = {arc.id: flow[arc.id] for arc in state.arcs if flow[arc.id]}
        self.is_small = len(state.arcs) <= _MOST_ARCS_IN_FULL
        self._main_arcs = [
            arc
            for arc in state.arcs
            if self.is_small
            or arc.id in self._flow
            or state.classes[arc.id] in ("resetting", "full")
        ]
        ends = (end for arc in self._main_arcs for end in (arc.tail, arc.head))
        self._main_nodes = dict.fromkeys([*state.ends, *ends])
        nodes, shapes = self._layout
        is_whole = len(state.arcs) <= _MOST_ARCS_UNCROPPED
        points = [nodes[node] for node in self._main_nodes]
        for arc in state.arcs if is_whole else self._main_arcs:
            points += course(nodes[arc.tail], nodes[arc.head], shapes[arc.id].bend)
        self._low = complex(min(p.real for p in points), min(p.imag for p in points))
        self._extent = complex(max(p.real for p in points), max(p.imag for p in points)) - self._low

    def fitting(self, most: complex) -> complex:
        """The size that the picture needs, if it may be as large as `most`."""
        return self._extent * self._scale(most) + 2 * _MARGIN * (1 + 1.3j)

    def scene(self, size: complex, measure: Measure) -> Scene:
        scale = self._scale(size)
        shift = size / 2 - (self._low + self._extent / 2) * scale
        at = {node: point * scale + shift for node, point in self._layout.nodes.items()}
        radius = min(11.0, scale / 5.2) if scale >= 36 else max(1.2, scale / 13)
        discs = []
        for node in at if len(self.state.arcs) <= _MOST_ARCS_UNCROPPED else self._main_nodes:
            holds_name = measure([node]).real <= 1.75 * radius and radius > 6.5
            discs.append(Disc(node, at[node], radius, holds_name))
        strokes = list(self._strokes(at, size, scale, radius))
        canvas = Canvas(size)
        for disc in discs:
            canvas.take(disc.centre, 1.6 * radius * (1 + 1j))
        for stroke in strokes:
            if stroke.tip:
                casing = CASING if stroke.kind == "full" else 0
                canvas.take_line(stroke.points, stroke.width + casing)
                canvas.take(along(stroke.points, 1)[0], stroke.tip * (1 + 1j))
        return Scene(strokes, discs, *self._captions(strokes, discs, canvas, measure))

    def _scale(self, size: complex) -> float:
        inner = size - 2 * _MARGIN * (1 + 1.3j)
        across = max(inner.real, 10) / max(self._extent.real, 1e-9)
        return min(_LONGEST_USUAL_ARC, across, max(inner.imag, 10) / max(self._extent.imag, 1e-9))

    def _strokes(
        self, at: dict[str, complex], size: complex, scale: float, radius: float
    ) -> Iterator[Stroke]:
        main = {arc.id for arc in self._main_arcs}
        most = max(self._flow.values(), default=ONE)
        widest = max(2.4, min(4.5, scale / 9))
        for arc in sorted(self.state.arcs, key=lambda a: (a.id in main, a.id in self._flow)):
            tail, head, shape = at[arc.tail], at[arc.head], self._layout.shapes[arc.id]
            if not all(0 <= p.real <= size.real and 0 <= p.imag <= size.imag for p in (tail, head)):
                continue
            has_tip = arc.id in main or (
                scale >= 36 and len(self.state.arcs) <= _MOST_ARCS_UNCROPPED
            )
            margin = radius + 0.8 if has_tip else 0
            points = course(tail, head, shape.bend, margin)
            if shape.lane:
                aside = (head - tail) / abs(head - tail) * -1j * min(3.2, max(0.8, scale / 16))
                points = [point + aside for point in points]
            share = float(self._flow.get(arc.id, ZERO) / most)
            width = (
                1.1 + (widest - 1.1) * share if arc.id in self._flow else 0.7 if has_tip else 0.4
            )
            tip = min(3.6 + 1.7 * width, 0.45 * abs(head - tail) or 5) if has_tip else 0
            yield Stroke(arc, self.state.classes[arc.id], shape, points, width, tip)

    def _captions(
        self, strokes: list[Stroke], discs: list[Disc], canvas: Canvas, measure: Measure
    ) -> tuple[list[Caption], int]:
        """Origins and destinations are placed first, then the flows from the largest down."""
        captions: list[Caption] = []
        texts = Canvas(canvas.size)
        for disc in discs:
            texts.take(disc.centre, 2 * disc.radius * (1 + 1j))
        ends = [disc for disc in discs if disc.node in self.state.ends]
        inner = [
            disc
            for disc in discs
            if disc not in ends and (self.is_small or disc.radius > _LEAST_NAMED_RADIUS)
        ]
        used = [stroke for stroke in strokes if stroke.arc.id in self._flow]
        idle = [stroke for stroke in strokes if stroke.arc.id not in self._flow]

        def place(owners: Sequence[Disc | Stroke], lines: list[Line]) -> bool:
            size = measure(lines)
            places = (
                at
                for owner in owners
                for at in _places(owner, size)
                if canvas.is_free(at, size)
                and (isinstance(owner, Disc) or _is_nearest(owner, used, at))
            )
            centre = canvas.place(size, places)
            if centre is not None:
                is_of_arc = isinstance(owners[0], Stroke)
                captions.append(Caption(centre, lines, "beside arc" if is_of_arc else "at node"))
                texts.take(centre, size)
            return centre is not None

        def place_on_arc(stroke: Stroke) -> bool:
            """Inside a fan of parallel arcs, the only place for x' is on the arc itself."""
            lines: list[Line] = [Quantity(None, self._flow[stroke.arc.id])]
            size = measure(lines)
            centre = texts.place(size, (along(stroke.points, s)[0] for s in (0.5, 0.33, 0.67)))
            if centre is not None:
                captions.append(Caption(centre, lines, "on arc"))
                canvas.take(centre, size)
            return centre is not None

        def caption(owners: Sequence[Disc | Stroke]) -> bool:
            """Whether the values found a place. A name that does not is dropped in silence."""
            name, values = self._lines(owners[0])
            if values and place(owners, name + values):
                return True
            if values and isinstance(owners[0], Stroke):
                arc = owners[0].arc
                is_in_fan = sum((s.arc.tail, s.arc.head) == (arc.tail, arc.head) for s in used) > 2
                is_beside = self.is_small and not is_in_fan and place(owners, values)
                return is_beside or ((self.is_small or is_in_fan) and place_on_arc(owners[0]))
            if name:
                place(owners, name)
            return not values

        groups: list[Sequence[Disc | Stroke]] = [[disc] for disc in ends]
        groups += [*self._runs(used), *([owner] for owner in inner), *([s] for s in idle)]
        return captions, [caption(group) for group in groups].count(False)

    def _lines(self, owner: Disc | Stroke) -> tuple[list[Line], list[Line]]:
        """The name and the values that stand beside a node or an arc."""
        values: list[Line] = []
        if isinstance(owner, Stroke):
            arc = owner.arc
            if arc.id in self._flow:
                values.append(Quantity("flow" if self.is_small else None, self._flow[arc.id]))
            is_named = self.is_small and arc.id != f"{arc.tail}->{arc.head}"
            return [shortened(arc.id)] if is_named else [], values
        slopes, factors = self.state.values.label_slope, self.state.values.spillback_factor
        if owner.node in slopes and owner.node in self._main_nodes:
            values.append(Quantity("slope", slopes[owner.node]))
            if (factor := factors.get(owner.node, ONE)) != 1:
                values.append(Quantity("factor", factor))
        return [] if owner.holds_name else [shortened(owner.node)], values

    def _runs(self, used: list[Stroke]) -> list[list[Stroke]]:
        """Arcs with flow. In a large network those in a row share their x', and so one caption."""
        entering, leaving = defaultdict(list), defaultdict(list)
        for stroke in used:
            entering[stroke.arc.head].append(stroke)
            leaving[stroke.arc.tail].append(stroke)
        is_large = len(self.state.arcs) > _MOST_ARCS_UNCROPPED
        passed = {n for n in entering if is_large and len(entering[n]) == len(leaving[n]) == 1}
        passed -= set(self.state.ends)
        runs = [[stroke] for stroke in used if stroke.arc.tail not in passed]
        for run in runs:
            while run[-1].arc.head in passed:
                run += leaving[run[-1].arc.head]
            run.sort(key=lambda stroke: -abs(stroke.points[-1] - stroke.points[0]))
        return sorted(runs, key=lambda run: -self._flow[run[0].arc.id])


def along(points: Sequence[complex], share: float) -> tuple[complex, complex]:
    """The point that far along a line, and the line's direction there."""
    position = share * (len(points) - 1)
    index = min(int(position), len(points) - 2)
    step = points[index + 1] - points[index]
    return points[index] + step * (position - index), step / (abs(step) or 1)


def _is_nearest(owner: Stroke, strokes: Sequence[Stroke], point: complex) -> bool:
    """Whether a caption there would be read as the owner's, and not as another arc's."""
    own = distance(point, owner.points)
    return all(stroke is owner or distance(point, stroke.points) > own for stroke in strokes)


def _places(owner: Disc | Stroke, size: complex) -> Iterator[complex]:
    if isinstance(owner, Disc):
        for gap in (3, 6, 10) if owner.radius > 6.5 else (3, 6):
            yield from around(owner.centre, owner.radius + gap, size)
        return
    # The outer side comes first, so that the caption is not read as that of a neighbouring arc.
    outer = -1j if owner.shape.lane or owner.shape.bend < 0 else 1j
    for side in (outer, -outer):
        for share in (0.5, 0.4, 0.6, 0.3, 0.7):
            point, direction = along(owner.points, share)
            for clearance in (2.5, 4.5):
                yield beside(point, direction * side, owner.width / 2 + clearance, size)
