"""What all plots share: the axes, the way from exact numbers to floats, and the marks."""

from collections.abc import Iterable, Sequence
from typing import Any, Final

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._views.drawing import colours
from exactflow._views.drawing.timeline import Window, exponent_of
from exactflow._views.tables.content import number_text

# Names are the user's: they are never read as formulas.
PLAIN: Final[dict[str, Any]] = {"parse_math": False, "usetex": False}
UNKNOWN: Final[dict[str, Any]] = {
    "facecolor": "#F2F2F2",
    "edgecolor": "#B0B0B0",
    "hatch": "///",
    "linewidth": 0,
}
ZENO: Final[dict[str, Any]] = {"color": colours.PURPLE, "linewidth": 1.2, "linestyle": "-."}

_PARTLY_KNOWN: Final[dict[str, Any]] = UNKNOWN | {"facecolor": "none", "hatch": ".."}
_GREATEST_PLAIN_EXPONENT: Final = 100
_FINEST_SHARE: Final = 10**6
_FAR_OUTSIDE: Final = 10**4
_LEGEND_COLUMNS: Final = 5


class Scale:
    """Numbers between `low` and `high` as floats. They stay as they are if floats can show them.

    Otherwise they are counted from `low`, or in a power of ten, and `caption` says so.
    """

    def __init__(self, low: Number, high: Number) -> None:
        length = high - low or ONE
        self._origin = low if length * _FINEST_SHARE < abs(low) else ZERO
        exponent = exponent_of(length)
        self._exponent = exponent if abs(exponent) > _GREATEST_PLAIN_EXPONENT else 0
        self._unit = (10 * ONE) ** self._exponent
        self.least, self.most = low - length * _FAR_OUTSIDE, high + length * _FAR_OUTSIDE

    def __call__(self, value: Number) -> float:
        return float((min(max(value, self.least), self.most) - self._origin) / self._unit)

    def caption(self, quantity: str) -> str:
        origin = f" after {number_text(self._origin, 35)}" if self._origin else ""
        return quantity + origin + (f", in units of 1e{self._exponent}" if self._exponent else "")


def to_axes(ax: object, size: tuple[float, float] = (7.0, 4.0)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax is {quote(ax)}. Give one matplotlib Axes, or leave it out.")
    return ax


def number_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    # By default matplotlib would put a common factor or offset where the legend is.
    axis.set_major_formatter("{x:.12g}")


def time_axis(ax: Axes, window: Window, quantity: str) -> Scale:
    scale = Scale(*window)
    ax.set_xlim(scale(window.start), scale(window.end))
    ax.set_xlabel(scale.caption(quantity))
    number_ticks(ax.xaxis)
    ax.spines[["top", "right"]].set_visible(False)
    return scale


def mark_unknown(ax: Axes, x: Scale, window: Window, *horizons: Extended) -> list[Artist]:
    """Dot where some of the curves have ended, and hatch where all have. For the legend."""
    ends = [
        window.end if h is INFINITY else min(max(h, window.start), window.end) for h in horizons
    ]
    entries: list[Artist] = []
    for first, last, label, style in (
        (min(ends), max(ends), "partly known", _PARTLY_KNOWN),
        (max(ends), window.end, "not known", UNKNOWN),
    ):
        if first < last:
            ax.axvspan(x(first), x(last), zorder=0.8, **style)
            entries.append(Patch(label=label, **style))
    return entries


def mark_zeno_points(
    ax: Axes, x: Scale, window: Window, points: Iterable[Extended]
) -> list[Artist]:
    inside = sorted({p for p in points if p is not INFINITY and window.start < p <= window.end})
    for point in inside:
        ax.axvline(x(point), zorder=1.5, **ZENO)
    name = "Zeno points" if inside[1:] else "".join(f"Zeno point {number_text(p)}" for p in inside)
    return [Line2D([], [], label=name, **ZENO)] if inside else []


def heading(ax: Axes, title: str, entries: Sequence[Artist]) -> None:
    """The title and, between it and the plot, the legend: there it hides nothing."""
    rows = -(-len(entries) // _LEGEND_COLUMNS)
    ax.set_title(title, loc="left", fontsize=11, pad=6 + 15 * rows, **PLAIN)
    if entries:
        legend = ax.legend(
            handles=entries,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=-(-len(entries) // rows),
            frameon=False,
            fontsize=8.5,
            borderaxespad=0.1,
            borderpad=0.2,
            columnspacing=1.3,
            handletextpad=0.5,
        )
        for text in legend.get_texts():
            text.set(**PLAIN)
