"""Curves on axes, with their breakpoints and values."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, Final, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from exactflow._errors import counted
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._views.drawing import colours
from exactflow._views.drawing.curves import Curve
from exactflow._views.tables.content import number_text
from exactflow.plots._frame import (
    Scale,
    number_ticks,
)
from exactflow.plots._overlay import MarkedValue, PlotCaptions

_MOST_DOTS: Final = 120
LINE_COLOURS: Final = (colours.BLUE, colours.VERMILION, colours.GREEN, colours.INK)
_LINE_STYLES: Final = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MOST_SKIPS_WITH_VALUES: Final = 4
_OTHERS_COLOUR: Final = "#A5A5A5"


class Series(NamedTuple):
    name: str
    curve: Curve


def shade(ax: Axes, x: Scale, spans: Sequence[tuple[Number, Number]], colour: str) -> None:
    boxes = [[(x(a), 0), (x(b), 0), (x(b), 1), (x(a), 1)] for a, b in spans]
    shading = PolyCollection(boxes, facecolors=colour, linewidths=0, zorder=0.5)
    shading.set_transform(ax.get_xaxis_transform())
    ax.add_collection(shading, autolim=False)


def draw_series(
    ax: Axes,
    x: Scale,
    series: Sequence[Series],
    quantity: str,
    levels: Sequence[Number] = (),
    headroom: float = 0.14,
    others: Sequence[Series] = (),
) -> tuple[Scale, list[Artist], PlotCaptions]:
    """Draw the curves with their breakpoints. The y axis covers them and `levels`."""
    values = [*levels, *(value for _, curve in (*series, *others) for value in curve.values)] or [
        ZERO
    ]
    low, high = min(values), max(values)
    high = high if high > low else low + (abs(low) or ONE)
    y = Scale(low, high)
    height = y(high) - y(low)
    ax.set_ylim(y(low) - 0.09 * height, y(high) + headroom * height)
    ax.set_ylabel(y.caption(quantity))
    number_ticks(ax.yaxis)
    captions = PlotCaptions(ax)
    entries: list[Artist] = []
    for (name, curve), colour, style in zip(series, cycle(LINE_COLOURS), cycle(_LINE_STYLES)):
        points = [(x(t), y(v)) for t, v in zip(curve.times, curve.values, strict=True)]
        xs, ys = [across for across, _ in points], [up for _, up in points]
        entries += ax.plot(xs, ys, color=colour, linestyle=style, linewidth=1.6, label=name)
        first = 0 if curve.times and curve.values[0] and not curve.times[0] else 1
        corners = [i for i in range(first, len(points) - 1) if i not in curve.skips]
        if len(curve.skips) > _MOST_SKIPS_WITH_VALUES:
            entries[-1].set_label(f"{name} (sampled)")
            continue
        if len(corners) <= _MOST_DOTS:
            dots = [xs[i] for i in corners], [ys[i] for i in corners]
            ax.plot(*dots, "o", color=colour, markersize=3, clip_on=False, in_layout=False)
        captions.curves.append(
            [
                MarkedValue(*points[i], _wordings(curve.times[i], curve.values[i]), colour)
                for i in corners
            ]
        )
    lines = [[(x(t), y(v)) for t, v in zip(c.times, c.values, strict=True)] for _, c in others]
    if lines:
        thin: dict[str, Any] = {"color": _OTHERS_COLOUR, "linewidth": 0.7}
        ax.add_collection(
            LineCollection([line for line in lines if line], zorder=1.2, **thin), autolim=False
        )
        entries.append(Line2D([], [], label=counted(len(lines), "smaller trip"), **thin))
        captions.curves.clear()
    return y, entries, captions


def _wordings(time: Number, value: Number) -> list[str]:
    texts = (f"({number_text(time, width)}, {number_text(value, width)})" for width in (11, 9))
    return list(dict.fromkeys(texts))
