"""Plots of an arc's amounts."""

from collections.abc import Sequence
from typing import Final

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import INFINITY, ZERO, NumberLike
from exactflow._flow.flow import FlowOverTime
from exactflow._model.fields import NameLike
from exactflow._results.nash import NashFlow
from exactflow._views.drawing import colours
from exactflow._views.drawing.curves import trace
from exactflow._views.drawing.jam import full_spans
from exactflow._views.drawing.timeline import (
    Window,
    clock_window,
    to_flow,
)
from exactflow._views.drawing.units import with_amount_unit, with_time_unit
from exactflow._views.tables.content import number_text, shortened
from exactflow.plots._frame import (
    Scale,
    heading,
    mark_unknown,
    mark_zeno_points,
    time_axis,
    to_axes,
)
from exactflow.plots._series import Series, draw_series, shade

_FULL_SHADE: Final = "#FBE9D0"


def cumulative_flows(
    flow: NashFlow | FlowOverTime,
    arc: NameLike,
    *,
    ax: Axes | None = None,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> Axes:
    """Plot the amounts that have entered and left an arc, by clock time.

    Parameters
    ----------
    flow : NashFlow or FlowOverTime
        The flow to plot.
    arc : str
        The arc's id.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    start, end : number, optional
        The stretch of clock time to show. By default it runs from 0 to a little past the last
        change, or through a few rounds of a repeat that goes on for ever.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the arc is unknown, `start` is negative, or `end` is not after it.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> ax = ef.plots.cumulative_flows(nash, "e2")
    >>> ef.plots.save(ax, "amounts.svg")
    """
    name, window = to_flow(flow).network.arc(arc).id, clock_window(flow, start, end)
    functions = {"entered": flow.cumulative_inflow(name), "left": flow.cumulative_outflow(name)}
    ax = to_axes(ax)
    x = time_axis(ax, window, with_time_unit("time", flow.network))
    series = [Series(key, trace(function, *window)) for key, function in functions.items()]
    _, entries, _ = draw_series(ax, x, series, with_amount_unit("amount", flow.network))
    entries += _mark_clock(ax, x, window, list(functions.values()))
    heading(ax, f"Cumulative flows of {shortened(name, 40)}", entries)
    return ax


def load(
    flow: NashFlow | FlowOverTime,
    arc: NameLike,
    *,
    ax: Axes | None = None,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> Axes:
    """Plot an arc's load and queue against its storage, by clock time.

    The load is the flow on the arc together with the gaps that have yet to reach its tail. The
    times at which it equals the storage, so that the arc is full, are shaded.

    Parameters
    ----------
    flow : NashFlow or FlowOverTime
        The flow to plot.
    arc : str
        The arc's id.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    start, end : number, optional
        The stretch of clock time to show. By default it runs from 0 to a little past the last
        change, or through a few rounds of a repeat that goes on for ever.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the arc is unknown, `start` is negative, or `end` is not after it.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> ax = ef.plots.load(nash, "e2")
    >>> ef.plots.save(ax, "load.svg")
    """
    data, window = to_flow(flow).network.arc(arc), clock_window(flow, start, end)
    functions = {"load": flow.load(data.id), "queue": flow.queue(data.id)}
    ax = to_axes(ax)
    x = time_axis(ax, window, with_time_unit("time", flow.network))
    series = [Series(key, trace(function, *window)) for key, function in functions.items()]
    storage = [] if data.storage is INFINITY else [data.storage]
    y, entries, _ = draw_series(
        ax, x, series, with_amount_unit("amount", flow.network), [ZERO, *storage]
    )
    for level in storage:
        name = f"storage {number_text(level, 11)}"
        entries.append(ax.axhline(y(level), color=colours.INK, lw=0.9, ls=":", label=name))
    if spans := full_spans(series[0].curve, data):
        shade(ax, x, spans, _FULL_SHADE)
        entries.append(Patch(color=_FULL_SHADE, label="full"))
    entries += _mark_clock(ax, x, window, list(functions.values()))
    heading(ax, f"Load and queue of {shortened(data.id, 40)}", entries)
    return ax


def _mark_clock(ax: Axes, x: Scale, window: Window, functions: Sequence[Function]) -> list[Artist]:
    points = [point for function in functions for point in function.accumulation_points]
    horizons = (function.horizon for function in functions)
    return mark_zeno_points(ax, x, window, points) + mark_unknown(ax, x, window, *horizons)
