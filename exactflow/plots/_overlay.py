"""Artists that are laid out as they are drawn, when the size of the axes is settled."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Final, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from exactflow._views.drawing.captions import Canvas, around
from exactflow.plots._frame import PLAIN

_POINTS_PER_INCH: Final = 72
_MOST_VALUES: Final = 36
_LEAST_GAP_TO_A_NEIGHBOUR: Final = 7.0
_GAP_PER_LETTER: Final = 1.6
_VALUE_FONT_SIZE: Final = 7.5


class Overlay(Artist, ABC):
    """Its parts are given in printer's points from the lower left corner of the axes."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._parts: list[Artist] = []
        self._to_pixels = Affine2D()
        self.set_zorder(5)
        self.set_in_layout(False)
        ax.add_artist(self)

    @abstractmethod
    def _lay_out(self, size: complex, renderer: RendererBase) -> Iterator[Artist]: ...

    def get_children(self) -> list[Artist]:
        return list(self._parts)

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        box, zoom = self._ax.bbox, self._zoom
        self._to_pixels = Affine2D().scale(zoom).translate(box.x0, box.y0)
        self._parts = list(self._lay_out(complex(box.width, box.height) / zoom, renderer))
        for part in self._parts:
            part.set(figure=self._ax.figure, transform=self._to_pixels)
            part.draw(renderer)

    @property
    def _zoom(self) -> float:
        return self._ax.figure.dpi / _POINTS_PER_INCH

    def _text(self, text: str, at: complex = 0j, **style: Any) -> Text:
        centred: dict[str, Any] = {"ha": "center", "va": "center", "figure": self._ax.figure}
        return Text(at.real, at.imag, text, **(centred | PLAIN | style))

    def _size_of(self, text: Text, renderer: RendererBase) -> complex:
        box = text.get_window_extent(renderer)
        return complex(box.width, box.height) / self._zoom


class MarkedValue(NamedTuple):
    """A point in data coordinates, and its texts from the most to the least wanted."""

    x: float
    y: float
    texts: Sequence[str]
    colour: str


class AxisSpan(NamedTuple):
    """A stretch of the x axis that is named at the top, in this row."""

    left: float
    right: float
    text: str
    row: int


class PlotCaptions(Overlay):
    """Captions that appear where they touch neither a curve nor each other."""

    def __init__(self, ax: Axes) -> None:
        super().__init__(ax)
        self.spans: list[AxisSpan] = []
        self.curves: list[list[MarkedValue]] = []

    def _lay_out(self, size: complex, renderer: RendererBase) -> Iterator[Artist]:
        canvas = Canvas(size)
        for line in self._ax.lines:
            if line.get_linestyle() != "None" and len(path := line.get_path()):
                points = (line.get_transform() - self._to_pixels).transform(path.vertices)
                canvas.take_line([complex(x, y) for x, y in points], 1)
        for left, right, name, row in self.spans:
            first, last = (
                min(max(point.real, 0), size.real)
                for point in self._in_points([(left, 1), (right, 1)])
            )
            if last - first > _LEAST_GAP_TO_A_NEIGHBOUR:
                text = self._text(name, fontsize=8, color="#555555")
                box = self._size_of(text, renderer)
                centre = complex((first + last) / 2, size.imag - 7 - 14 * row)
                if box.real + 2 < last - first and canvas.place(box, [centre]):
                    text.set_position((centre.real, centre.imag))
                    yield text
        for curve in self.curves:
            yield from self._values(curve, canvas, renderer)

    def _values(
        self, curve: list[MarkedValue], canvas: Canvas, renderer: RendererBase
    ) -> Iterator[Text]:
        points = self._in_points([(value.x, value.y) for value in curve])
        placed = 0
        for index, (value, point) in enumerate(zip(curve, points, strict=True)):
            neighbours = points[max(0, index - 1) : index] + points[index + 1 : index + 2]
            # The longer the text, the harder it is to see which of two near points it names.
            gap = max(_LEAST_GAP_TO_A_NEIGHBOUR, _GAP_PER_LETTER * len(value.texts[0]) - 20)
            if any(abs(other - point) < gap for other in neighbours):
                continue
            for wording in value.texts if placed < _MOST_VALUES else ():
                text = self._text(wording, fontsize=_VALUE_FONT_SIZE, color=value.colour)
                box = self._size_of(text, renderer)
                places = (centre for away in (5, 8, 11) for centre in around(point, away, box))
                if centre := canvas.place(box, places):
                    text.set_position((centre.real, centre.imag))
                    placed += 1
                    yield text
                    break

    def _in_points(self, data: Sequence[tuple[float, float]]) -> list[complex]:
        if not data:
            return []
        return [complex(x, y) for x, y in (self._ax.transData - self._to_pixels).transform(data)]
