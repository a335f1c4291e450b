"""A function's graph as a small SVG picture, for notebooks. It needs no matplotlib."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Final, NamedTuple

from exactflow._exact.functions.form import value_in
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, decimal_text
from exactflow._views.drawing.colours import BLUE, GREY, PURPLE
from exactflow._views.drawing.graph import Graph
from exactflow._views.drawing.ticks import round_ticks

_WIDTH: Final = 520
_HEIGHT: Final = 190
_RIGHT: Final = 488
_TOP: Final = 14
_BOTTOM: Final = 166
_ROW_OF_INFINITY: Final = 22
_LETTER_WIDTH: Final = 7
_TICK_DIGITS: Final = 12
_MOST_MARKED_JUMPS: Final = 40
_ELLIPSIS: Final = "\N{MIDLINE HORIZONTAL ELLIPSIS}"


class _Pixel(NamedTuple):
    x: float
    y: float

    def __str__(self) -> str:
        return f"{self.x:g},{self.y:g}"


class _Stroke(NamedTuple):
    """A piece, with its values just after its start and just before its end."""

    start: Number
    end: Number
    first: Extended
    last: Extended
    instant: Extended


def graph_svg(graph: Graph) -> str:
    """Text and axes take the page's colour, so that they show in a dark theme too."""
    plot = _Plot(graph)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'width="{_WIDTH}" height="{_HEIGHT}" style="max-width:100%;height:auto" role="img" '
        'aria-label="The graph of the function" font-family="sans-serif" font-size="11" '
        f'fill="currentColor">{"".join([*plot.axes(), *plot.curve(), *plot.jumps()])}</svg>'
    )


class _Plot:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._strokes = [
            _Stroke(piece.start, piece.end, piece.value, value_in(piece, piece.end), instant)
            for piece, instant in graph.pieces
            if piece.end is not INFINITY
        ]
        self._end = max([self._strokes[-1].end, *graph.zeno_points])
        values = [v for each in self._strokes for v in (each.first, each.last, each.instant)]
        finite = [value for value in values if value is not INFINITY]
        self._has_infinity = len(finite) < len(values)
        self._low, self._high = _value_range(min(finite, default=ZERO), max(finite, default=ZERO))
        self._top = _TOP + (_ROW_OF_INFINITY if self._has_infinity else 0)
        self._levels = round_ticks(self._low, self._high, 5)
        self._left = 14 + _LETTER_WIDTH * max(len(_tick_text(level)) for level in self._levels)

    def _at(self, time: Number, value: Extended) -> _Pixel:
        x = self._left + float(time / self._end) * (_RIGHT - self._left)
        if value is INFINITY:
            return _Pixel(round(x, 1), _TOP)
        share = float((value - self._low) / (self._high - self._low))
        return _Pixel(round(x, 1), round(_BOTTOM - share * (_BOTTOM - self._top), 1))

    def axes(self) -> Iterator[str]:
        levels: list[Extended] = [*self._levels, INFINITY]
        for level in levels if self._has_infinity else self._levels:
            x, y = self._at(ZERO, level)
            yield _path(f"M{x:g},{y:g}H{_RIGHT}", GREY, 'opacity=".25"')
            yield _text(x - 7, y + 4, "end", _tick_text(level))
        for time in round_ticks(ZERO, self._end, 7):
            x, y = self._at(time, self._low)
            yield _path(f"M{x:g},{y:g}v4", GREY)
            yield _text(x, y + 17, "middle", _tick_text(time))
        yield _path(f"M{self._left},{_TOP}V{_BOTTOM}H{_RIGHT}", GREY)
        for point in self._graph.zeno_points:
            line = f"M{self._at(point, self._low)}V{_TOP}"
            yield _path(line, PURPLE, 'class="zeno" stroke-dasharray="5 2 1 2"')
        if self._graph.sequel != "horizon":
            x, y = self._at(self._end, self._strokes[-1].last)
            yield _text(x + 5, y + 4, "start", _ELLIPSIS)

    def curve(self) -> Iterator[str]:
        """Where jumps are too many to be marked, the line goes through them."""
        breaks = set(self._marked_jumps())
        lines: list[list[_Pixel]] = []
        for index, each in enumerate(self._strokes):
            if not index or index in breaks:
                lines.append([])
            lines[-1] += [self._at(each.start, each.first), self._at(each.end, each.last)]
        course = "".join("M" + "L".join(map(str, _thinned(line))) for line in lines)
        yield _path(course, BLUE, 'class="curve" stroke-width="1.8" stroke-linejoin="round"')

    def jumps(self) -> Iterator[str]:
        """A full dot is the value at a jump, and a ring a value that is only approached."""
        for index in self._marked_jumps():
            before, after = self._strokes[max(index - 1, 0)], self._strokes[index]
            sides = [before.last, after.first] if index else [after.first]
            pixels = [self._at(after.start, value) for value in (after.instant, *sides)]
            yield _path(f"M{'L'.join(map(str, pixels))}", BLUE, 'stroke-dasharray="1 3"')
            if min(after.end - after.start, before.end - before.start) * 100 < self._end:
                continue
            is_zeno_point = index and before.end != after.start
            for x, y in dict.fromkeys(pixels[:1] if is_zeno_point else pixels[::-1]):
                fill = BLUE if (x, y) == pixels[0] else "white"
                yield f'<circle cx="{x:g}" cy="{y:g}" r="2.6" stroke="{BLUE}" fill="{fill}"/>'

    def _marked_jumps(self) -> list[int]:
        """The strokes that start with a jump that is large enough to be seen."""
        first = self._strokes[0]
        found = [] if first.instant == first.first else [0]
        for index, (before, after) in enumerate(pairwise(self._strokes), 1):
            values = {before.last, after.instant, after.first}
            if len(values) > 1 and len({self._at(ZERO, value).y // 1 for value in values}) > 1:
                is_zeno_point = before.end != after.start
                found += [] if is_zeno_point and self._graph.is_continuous else [index]
        return found if len(found) <= _MOST_MARKED_JUMPS else []


def _value_range(low: Number, high: Number) -> tuple[Number, Number]:
    """From 0, unless that would flatten a curve whose own range the ticks can tell apart."""
    size = max(abs(low), abs(high))
    if size / 10 ** (_TICK_DIGITS - 3) < high - low < size / 10:
        return low, high
    return (min(low, ZERO), max(high, ZERO)) if size else (ZERO, ONE)


def _thinned(line: list[_Pixel]) -> Iterator[_Pixel]:
    """Of the points in one column of pixels, those that say how the line passes through it."""
    for _, group in groupby(line, key=lambda pixel: int(pixel.x)):
        column = list(group)
        heights = [pixel.y for pixel in column]
        kept = {0, heights.index(min(heights)), heights.index(max(heights)), len(column) - 1}
        yield from (pixel for pixel, _ in groupby(column[index] for index in sorted(kept)))


def _tick_text(value: Extended) -> str:
    if value is INFINITY:
        return "\N{INFINITY}"
    text = decimal_text(value, _TICK_DIGITS)
    digits = text.lstrip("-")
    zeros = len(digits) - len(digits.rstrip("0"))
    return f"{text[:-zeros]}e{zeros}" if zeros >= 6 and digits.isdigit() else text


def _path(course: str, colour: str, more: str = "") -> str:
    return f'<path d="{course}" fill="none" stroke="{colour}" {more}/>'


def _text(x: float, y: float, anchor: str, text: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{text}</text>'
