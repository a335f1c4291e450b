"""A thin flow as a TikZ picture, with named nodes and styles that are easy to edit."""

from collections.abc import Iterator, Sequence
from typing import Final

from exactflow._views.drawing import colours
from exactflow._views.drawing.thin_scene import (
    CASING,
    CLASS_COLOURS,
    NUMBER_WIDTH,
    Line,
    Scene,
    Stroke,
    ThinDrawing,
)
from exactflow._views.tables import tex
from exactflow._views.tables.content import number_text
from exactflow._views.tables.thin_state import ThinState

_LARGEST_IN_POINTS: Final = 450 + 560j
_POINTS_PER_CENTIMETRE: Final = 28.45
_LEGEND_STEP: Final = 72
_CAPTION_STYLES: Final = {
    "at node": "vertex label",
    "beside arc": "arc label",
    "on arc": "arc label, fill=white, inner sep=1pt",
}
_CASED: Final = "preaction={draw=black, -, line width=#1, shorten >=#2}"


def tikz_picture(state: ThinState) -> str:
    drawing = ThinDrawing(state)
    font, points = (r"\footnotesize", 9.0) if drawing.is_small else (r"\scriptsize", 7.5)
    scene = drawing.scene(
        drawing.fitting(_LARGEST_IN_POINTS), lambda lines: _estimated_size(lines) * points
    )
    body = [*_nodes(state, scene), *_arcs(scene), *_captions(scene), *_legend(scene)]
    return "\n".join(
        [
            "\\begin{tikzpicture}[",
            *(f"    {option}," for option in _options(font, scene.discs[0].radius)),
            "  ]",
            *(f"  {line}" for line in body),
            "\\end{tikzpicture}",
        ]
    )


def _options(font: str, radius: float) -> Iterator[str]:
    yield f"font={font}, >=latex"
    size = f"minimum size={2 * radius:.1f}pt"
    yield f"vertex/.style={{circle, draw, fill=white, inner sep=0, {size}}}"
    yield "terminal/.style={vertex, very thick}"
    yield "arc label/.style={inner sep=0, align=center}"
    yield f"vertex label/.style={{arc label, text={_colour(colours.DARK_GREEN)}}}"
    for kind, colour in CLASS_COLOURS.items():
        extra = {"inactive": ", dashed", "full": f", {_CASED}"}.get(kind, "")
        style = "style 2 args" if kind == "full" else "style"
        yield f"{kind}/.{style}={{color={_colour(colour)}{extra}}}"
    yield "faint/.style={opacity=0.4, very thin}"


def _colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code[1:])
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _at(point: complex) -> str:
    x, y = point.real / _POINTS_PER_CENTIMETRE, point.imag / _POINTS_PER_CENTIMETRE
    return f"({x:z.2f},{y:z.2f})"


def _nodes(state: ThinState, scene: Scene) -> Iterator[str]:
    for number, (node, centre, _, holds_name) in enumerate(scene.discs, 1):
        style = "terminal" if node in state.ends else "vertex"
        if role := state.marked_as(node):
            style += f", fill={_colour(colours.END_COLOURS[role])}"
        yield f"\\node[{style}] (n{number}) at {_at(centre)} {{{tex.text(node) * holds_name}}};"


def _arcs(scene: Scene) -> Iterator[str]:
    names = {disc.node: f"(n{number})" for number, disc in enumerate(scene.discs, 1)}
    for stroke in scene.strokes:
        if not stroke.tip:
            yield f"\\draw[{stroke.kind}, faint] {_route(stroke, {})};"
            continue
        # TikZ's arrowheads grow fast with the line, so lines are a little finer than in plots.
        width = 0.35 + 0.45 * stroke.width
        kind = _full(width, 2.5 + 3 * width) if stroke.kind == "full" else stroke.kind
        yield f"\\draw[->, line width={width:.2f}pt, {kind}] {_route(stroke, names)};"


def _full(width: float, tip: float) -> str:
    """A full arc's style takes the width of its casing, and how far before the end that stops."""
    return f"full={{{width + 0.7 * CASING:.2f}pt}}{{{tip:.1f}pt}}"


def _route(stroke: Stroke, names: dict[str, str]) -> str:
    tail, head, bend = stroke.arc.tail, stroke.arc.head, stroke.shape.bend
    if stroke.shape.lane or tail not in names or head not in names or tail == head:
        return " -- ".join(map(_at, stroke.points))
    link = f"to[bend {'left' if bend > 0 else 'right'}={abs(bend):g}]" if bend else "--"
    return f"{names[tail]} {link} {names[head]}"


def _captions(scene: Scene) -> Iterator[str]:
    for centre, lines, place in scene.captions:
        written = [_line(line) for line in lines]
        fractions = sum("\\frac" in line for line in written)
        content = ("\\\\[3pt] " if fractions > 1 else "\\\\{} ").join(written)
        yield f"\\node[{_CAPTION_STYLES[place]}] at {_at(centre)} {{{content}}};"
    if scene.left_out:
        yield f"% There was no room for {scene.left_out} of the labels."


def _line(line: Line) -> str:
    if isinstance(line, str):
        return tex.text(line)
    value = tex.number(line.value, NUMBER_WIDTH)
    if line.letter is None:
        return f"${value}$"
    return f"${tex.LETTERS[line.letter]} {'' if 'approx' in value else '= '}{value}$"


def _legend(scene: Scene) -> Iterator[str]:
    present = {stroke.kind for stroke in scene.strokes}
    for place, kind in enumerate(kind for kind in CLASS_COLOURS if kind in present):
        start = complex(20 + place * _LEGEND_STEP, -6)
        style = {"inactive": "inactive", "full": f"line width=2pt, {_full(2, 0)}"}.get(
            kind, f"line width=2pt, {kind}"
        )
        line = f"{_at(start)} -- {_at(start + 18)}"
        yield f"\\draw[{style}] {line} node[right, black] {{\\strut {kind}}};"


def _estimated_size(lines: Sequence[Line]) -> complex:
    """In units of the font's size, and on the generous side."""
    widths, height = [], 0.0
    for line in lines:
        if isinstance(line, str):
            wide = sum(sign.isupper() or sign in "mw%&@<>" for sign in line)
            widths.append(0.53 * len(line) + 0.3 * wide + 4.2 * tex.text(line).count("[U+"))
            height += 1.15
        else:
            parts = number_text(line.value, NUMBER_WIDTH).split("/")
            exponent = 1.5 if "e" in parts[0] else 0
            widths.append((2.3 if line.letter else 0.6) + 0.52 * max(map(len, parts)) + exponent)
            height += 1.55 if parts[1:] else 1.15
    return complex(max(widths), height)
