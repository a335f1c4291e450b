"""A thin flow, drawn on its network."""

from collections.abc import Iterator, Sequence
from typing import Any, Final

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import Normal
from matplotlib.patheffects import Stroke as Casing

from exactflow._exact.numbers import Number
from exactflow._results.phase import Phase
from exactflow._thin.thin_flow import ThinFlow
from exactflow._views.drawing import colours
from exactflow._views.drawing.thin_scene import (
    CASING,
    CLASS_COLOURS,
    NUMBER_WIDTH,
    Line,
    Stroke,
    ThinDrawing,
    along,
)
from exactflow._views.tables.content import LETTERS, Letter, number_text
from exactflow._views.tables.thin_state import ArcClass, thin_state
from exactflow.plots._frame import heading, to_axes
from exactflow.plots._overlay import Overlay

_LARGEST_IN_POINTS: Final = 620 + 600j
_HEADING_IN_INCHES: Final = 0.6
_DASHES: Final = (0, (3.5, 2.5))


def thin_flow(phase: Phase | ThinFlow, *, ax: Axes | None = None) -> Axes:
    """Draw a thin flow on its network.

    Arcs carry their flow x', are as wide as it is large, and are coloured as inactive, active,
    resetting or full. Nodes carry their label slope l', and their spillback factor c where it is
    below 1. A large network is cut down to the surroundings of the flow.

    Parameters
    ----------
    phase : Phase or ThinFlow
        A phase of a Nash flow, or a thin flow that exactflow computed for a thin flow problem.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the thin flow was built from bare values, so that it has no network.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> ax = ef.plots.thin_flow(nash.phases[1])
    >>> ef.plots.save(ax, "thin-flow.svg")
    """
    drawing = ThinDrawing(thin_state(phase))
    return draw_thin_flow(drawing, to_axes(ax, figure_size(drawing)))


def figure_size(drawing: ThinDrawing) -> tuple[float, float]:
    size = drawing.fitting(_LARGEST_IN_POINTS) / 72
    return max(size.real, 4.8) + 0.1, size.imag + _HEADING_IN_INCHES


def draw_thin_flow(drawing: ThinDrawing, ax: Axes) -> Axes:
    ax.set_axis_off()
    _ThinOverlay(ax, drawing)
    present = set(drawing.state.classes.values())
    entries = [
        Line2D([], [], label=kind, **_style(kind, 0.9 if kind == "inactive" else 2.5))
        for kind in CLASS_COLOURS
        if kind in present
    ]
    for role, fill in colours.END_COLOURS.items():
        if any(drawing.state.marked_as(node) == role for node in drawing.state.ends):
            look = {"marker": "o", "markersize": 8, "mfc": fill, "mec": colours.INK, "mew": 1.5}
            entries.append(Line2D([], [], linestyle="none", label=role, **look))  # type: ignore[arg-type]
    if not drawing.is_small:
        entries.append(Line2D([], [], linestyle="none", label=f"on arcs: {LETTERS['flow']}"))
    heading(ax, drawing.state.title, entries)
    return ax


def _style(kind: ArcClass, width: float) -> dict[str, Any]:
    casing = [Casing(linewidth=width + CASING, foreground=colours.INK), Normal()]
    return {
        "color": CLASS_COLOURS[kind],
        "linewidth": width,
        "linestyle": _DASHES if kind == "inactive" else "-",
        "solid_capstyle": "butt",
        "path_effects": casing if kind == "full" else [],
    }


def _wording(lines: Sequence[Line]) -> str:
    return "\n".join(line if isinstance(line, str) else _value_text(*line) for line in lines)


def _value_text(letter: Letter | None, value: Number) -> str:
    text = number_text(value, NUMBER_WIDTH)
    if letter is None:
        return text
    relation = "=" if text[0].isdigit() else text[0]
    return f"{LETTERS[letter]} {relation} {text.removeprefix(relation)}"


class _ThinOverlay(Overlay):
    def __init__(self, ax: Axes, drawing: ThinDrawing) -> None:
        super().__init__(ax)
        self._drawing = drawing

    def _lay_out(self, size: complex, renderer: RendererBase) -> Iterator[Artist]:
        font_size = 9 if self._drawing.is_small else 7.5
        scene = self._drawing.scene(
            size,
            lambda lines: self._size_of(self._text(_wording(lines), fontsize=font_size), renderer),
        )
        for kind, colour in (("inactive", colours.PALE), ("active", colours.PALE_BLUE)):
            lines = [_pairs(s.points) for s in scene.strokes if not s.tip and s.kind == kind]
            dashes = _DASHES if kind == "inactive" else "-"
            yield LineCollection(lines, colors=colour, linewidths=0.6, linestyles=[dashes])
        for stroke in scene.strokes:
            if stroke.tip:
                yield from _arrow(stroke)
        for node, centre, radius, holds_name in scene.discs:
            is_end = node in self._drawing.state.ends
            width = (1.8 if is_end else 0.8) if radius > 4 else (3 if is_end else 0.5)
            fill = colours.END_COLOURS.get(self._drawing.state.marked_as(node) or "", "white")
            yield Circle(_pairs([centre])[0], radius, fc=fill, ec=colours.INK, linewidth=width)
            if holds_name:
                yield self._text(node, centre, fontsize=font_size, color=colours.INK)
        for centre, caption, place in scene.captions:
            colour = colours.DARK_GREEN if place == "at node" else colours.INK
            box = {"fc": "white", "ec": "none", "pad": 1} if place == "on arc" else None
            yield self._text(_wording(caption), centre, fontsize=font_size, color=colour, bbox=box)
        if scene.left_out:
            note = f"no room for {scene.left_out:,} of the labels"
            yield self._text(
                note, size.real + 0j, ha="right", va="bottom", fontsize=7, color="#666"
            )


def _arrow(stroke: Stroke) -> Iterator[Artist]:
    point = stroke.points[-1]
    shaft = [p for p in stroke.points[:-1] if abs(p - point) > stroke.tip] or stroke.points[:1]
    direction = along([shaft[-1], point], 1)[1]
    base = point - direction * stroke.tip
    xs, ys = zip(*_pairs([*shaft, base + direction * 0.3]), strict=True)
    yield Line2D(xs, ys, **_style(stroke.kind, stroke.width))
    wing = direction * 0.42j * stroke.tip
    edge = colours.INK if stroke.kind == "full" else "none"
    corners = _pairs([point, base + wing, base - wing])
    yield Polygon(corners, fc=CLASS_COLOURS[stroke.kind], ec=edge, linewidth=CASING / 2)


def _pairs(points: Sequence[complex]) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]
