"""Another program's counts on an arc, beside the exact ones."""

from collections.abc import Sequence
from typing import Final

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._formats.results.counts import cumulative
from exactflow._model.fields import NameLike
from exactflow._views.drawing import colours
from exactflow._views.drawing.curves import trace
from exactflow._views.drawing.timeline import Window
from exactflow._views.drawing.units import with_amount_unit, with_time_unit
from exactflow._views.tables.content import number_text, shortened
from exactflow.corpus._counts import ComparedCount, CountComparison, compared_counts
from exactflow.plots._frame import Scale, heading, number_ticks, time_axis, to_axes

_COLOURS: Final = {"entered": colours.BLUE, "left": colours.VERMILION}
_MARKERS: Final = {"entered": "o", "left": "s"}
_MOST_LARGE_MARKERS: Final = 120


def counts(
    comparison: CountComparison, arc: NameLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot another program's counts on an arc as marks, and the exact ones as lines.

    The greatest error on that arc is ringed. Where a table has both cumulative counts and counts
    by interval, the plot shows the kind that has that error.

    Parameters
    ----------
    comparison : corpus.CountComparison
        What ``corpus.compare_counts`` returned.
    arc : str, optional
        The arc's id, by default that of the arc with the greatest error.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If no count on the arc was compared.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> rows = [{"arc": "e2", "time": t, "cumulative_inflow": 2 * t} for t in range(9)]
    >>> ax = ef.plots.counts(ef.corpus.compare_counts(nash, rows))
    >>> ef.plots.save(ax, "counts.svg")
    """
    if not isinstance(comparison, CountComparison):
        raise InputError(f"{quote(comparison)} has no counts. Give what compare_counts returned.")
    name = comparison.arc if arc is None else comparison.flow.network.arc(arc).id
    on_arc = [count for count in compared_counts(comparison) if count.listed.arc == name]
    if not on_arc:
        raise InputError(f"No count on {quote(name)} was compared. Name an arc of the table.")
    worst = max(on_arc, key=lambda count: count.error)
    is_cumulative = worst.listed.start is None
    drawn = [count for count in on_arc if (count.listed.start is None) == is_cumulative]
    first = min(count.listed.start or ZERO for count in drawn)
    window = Window(first, max(count.listed.time for count in drawn) or ONE)
    ax, network = to_axes(ax), comparison.flow.network
    x = time_axis(ax, window, with_time_unit("time", network))
    amount = "amount" if is_cumulative else "amount in each interval"
    y = _amount_axis(ax, drawn, with_amount_unit(amount, network))
    entries: list[Artist] = []
    for quantity, colour in _COLOURS.items():
        if not (listed := [count for count in drawn if count.listed.quantity == quantity]):
            continue
        if is_cumulative:
            curve = trace(cumulative(comparison.flow, name, quantity), *window)
            line = list(map(x, curve.times)), list(map(y, curve.values))
        else:
            line = _steps(listed, x, y)
        entries += ax.plot(*line, color=colour, linewidth=1.3, label=f"{quantity}, exact")
        entries += ax.plot(
            [x(_place(count)) for count in listed],
            [y(count.listed.amount) for count in listed],
            _MARKERS[quantity],
            color=colour,
            markersize=4 if len(listed) <= _MOST_LARGE_MARKERS else 1.5,
            markerfacecolor="none",
            markeredgewidth=0.8,
            clip_on=False,
            label=f"{quantity}, listed",
        )
    if worst.error:
        entries += ax.plot(
            x(_place(worst)),
            y(worst.listed.amount),
            "o",
            color=colours.INK,
            markersize=10,
            markerfacecolor="none",
            clip_on=False,
            label=f"error {number_text(worst.error, 9)}",
        )
    kind = "Cumulative counts" if is_cumulative else "Counts"
    heading(ax, f"{kind} on {shortened(name, 40)}", entries)
    return ax


def _amount_axis(ax: Axes, drawn: Sequence[ComparedCount], quantity: str) -> Scale:
    amounts = [ZERO, *(amount for c in drawn for amount in (c.listed.amount, c.exact))]
    low, high = min(amounts), max(amounts) or ONE
    y = Scale(low, high)
    margin = (y(high) - y(low)) / 20
    ax.set_ylim(y(low) - margin, y(high) + margin)
    ax.set_ylabel(y.caption(quantity))
    number_ticks(ax.yaxis)
    return y


def _place(count: ComparedCount) -> Number:
    """The time of a cumulative count, or the middle of an interval."""
    start, time = count.listed.start, count.listed.time
    return time if start is None else (start + time) / 2


def _steps(listed: Sequence[ComparedCount], x: Scale, y: Scale) -> tuple[list[float], list[float]]:
    """A level line over each interval, joined where one interval follows on another."""
    xs: list[float] = []
    ys: list[float] = []
    reached = None
    for start, end, exact in sorted(
        (c.listed.start or ZERO, c.listed.time, c.exact) for c in listed
    ):
        gap = [] if start == reached else [float("nan")]
        xs += [*gap, x(start), x(end)]
        ys += [*gap, y(exact), y(exact)]
        reached = end
    return xs, ys
