"""Plots of functions: arrival and travel times, and an arc's amounts."""

from collections.abc import Iterable, Sequence
from itertools import cycle, pairwise
from typing import Final, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from exactflow._errors import InputError
from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, NumberLike
from exactflow._flow.flow import FlowOverTime
from exactflow._model.fields import NameLike
from exactflow._model.network import topology_of
from exactflow._results.nash import NashFlow, record_of
from exactflow._views.drawing import colours
from exactflow._views.drawing.curves import Curve, add_span, trace
from exactflow._views.drawing.jam import full_spans
from exactflow._views.drawing.timeline import (
    Window,
    clock_window,
    particle_window,
    phase_curve,
    repeat_name,
    round_starts,
    to_flow,
    to_nash,
    travel_curve,
)
from exactflow._views.tables.content import number_text, shortened
from exactflow.plots._frame import (
    Scale,
    heading,
    mark_unknown,
    mark_zeno_points,
    number_ticks,
    time_axis,
    to_axes,
)
from exactflow.plots._overlay import AxisSpan, PlotCaptions, Value

_MOST_DOTS: Final = 120
_MOST_NODES_BY_DEFAULT: Final = 4
_LINE_COLOURS: Final = (colours.BLUE, colours.VERMILION, colours.GREEN, colours.INK)
_LINE_STYLES: Final = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MOST_PHASES_WITH_VALUES: Final = 6
_MOST_STRIPES: Final = 400
_MOST_SKIPS_WITH_VALUES: Final = 4
_PHASE_SHADE: Final = "#E9EFF4"
_CROWDED_SHADE: Final = "#CFD8E0"
_FULL_SHADE: Final = "#FBE9D0"


class _Series(NamedTuple):
    name: str
    curve: Curve


def arrival_times(
    nash: NashFlow,
    nodes: Iterable[NameLike] | None = None,
    *,
    ax: Axes | None = None,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> Axes:
    """Plot when each particle can reach some nodes at the earliest: their labels.

    A particle is named by the time at which it enters the network. Phases, repeats and Zeno points
    are marked, and breakpoints carry their values where there is space.

    Parameters
    ----------
    nash : NashFlow
        The solution to plot.
    nodes : iterable of str, optional
        The nodes that get a curve. By default these are all nodes in a network of up to four,
        and else the sink.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    start, end : number, optional
        The stretch of particles to show. By default it runs from 0 to a little past the start
        of the last phase, or through a few rounds of a repeat that goes on for ever.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If a node is unknown, `start` is negative, or `end` is not after it.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> ax = ef.plots.arrival_times(nash, ["v", "t"], end=12)
    >>> ef.plots.save(ax, "arrivals.svg")
    """
    window = particle_window(to_nash(nash), start, end)
    network = nash.network
    if nodes is None:
        reached = [node for node in network.nodes if node in record_of(nash).claims.initial_labels]
        is_small = len(reached) <= _MOST_NODES_BY_DEFAULT
        nodes = dict.fromkeys([network.sink, *reversed(reached if is_small else [])])
    series = [
        _Series(f"at {shortened(node)}", trace(nash.label(node), *window))
        for node in _to_nodes(nash, nodes)
    ]
    return _by_particle(nash, to_axes(ax), window, series, "arrival time")


def travel_times(
    nash: NashFlow,
    nodes: Iterable[NameLike] | None = None,
    *,
    ax: Axes | None = None,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> Axes:
    """Plot how long each particle takes to reach some nodes, with the phases marked.

    Parameters
    ----------
    nash : NashFlow
        The solution to plot.
    nodes : iterable of str, optional
        The nodes that get a curve, by default the sink.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    start, end : number, optional
        The stretch of particles to show. By default it runs from 0 to a little past the start
        of the last phase, or through a few rounds of a repeat that goes on for ever.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If a node is unknown, `start` is negative, or `end` is not after it.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-narrow"))
    >>> ax = ef.plots.travel_times(nash)
    >>> ef.plots.save(ax, "travel.svg")
    """
    window = particle_window(to_nash(nash), start, end)
    series = [
        _Series(f"to {shortened(node)}", travel_curve(trace(nash.label(node), *window)))
        for node in _to_nodes(nash, [nash.network.sink] if nodes is None else nodes)
    ]
    return _by_particle(nash, to_axes(ax), window, series, "travel time")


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
    x = time_axis(ax, window, "time")
    series = [_Series(key, trace(function, *window)) for key, function in functions.items()]
    _, entries, _ = _draw(ax, x, series, "amount")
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
    x = time_axis(ax, window, "time")
    series = [_Series(key, trace(function, *window)) for key, function in functions.items()]
    storage = [] if data.storage is INFINITY else [data.storage]
    y, entries, _ = _draw(ax, x, series, "amount", [ZERO, *storage])
    for level in storage:
        name = f"storage {number_text(level, 11)}"
        entries.append(ax.axhline(y(level), color=colours.INK, lw=0.9, ls=":", label=name))
    if spans := full_spans(series[0].curve, data):
        _shade(ax, x, spans, _FULL_SHADE)
        entries.append(Patch(color=_FULL_SHADE, label="full"))
    entries += _mark_clock(ax, x, window, list(functions.values()))
    heading(ax, f"Load and queue of {shortened(data.id, 40)}", entries)
    return ax


def _to_nodes(nash: NashFlow, nodes: object) -> list[str]:
    given = nodes if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [nodes]
    if not (names := [topology_of(nash.network).node(node, "nodes") for node in given]):
        raise InputError("nodes is empty. Name a node, or leave it out.")
    return names


def _by_particle(
    nash: NashFlow, ax: Axes, window: Window, series: Sequence[_Series], quantity: str
) -> Axes:
    x = time_axis(ax, window, "particle (time of entry)")
    phases = phase_curve(nash, window)
    if len(phases.times) <= _MOST_PHASES_WITH_VALUES:
        series = [_Series(name, curve.with_points(phases.times)) for name, curve in series]
    _, entries, captions = _draw(ax, x, series, quantity, headroom=0.26 if nash.repeats else 0.18)
    entries += _mark_phases(ax, x, window, phases, captions)
    for repeat in nash.repeats:
        starts = [x(time) for time in round_starts(repeat, window)]
        for time in starts:
            ax.axvline(time, color=colours.GREY, linewidth=0.8, linestyle="--", zorder=1)
        for left, right in list(pairwise(starts))[:1]:
            captions.spans.append(AxisSpan(left, right, repeat_name(repeat), 1))
        if starts:
            entries.append(ax.lines[-1])
            ax.lines[-1].set_label("a round starts")
    entries += mark_zeno_points(ax, x, window, (repeat.end for repeat in nash.repeats))
    entries += mark_unknown(ax, x, window, nash.horizon)
    heading(ax, f"{quantity.capitalize()}s", entries)
    return ax


def _mark_phases(
    ax: Axes, x: Scale, window: Window, phases: Curve, captions: PlotCaptions
) -> list[Artist]:
    """Shade every other phase. Runs of phases too short to be told apart get one darker shade."""
    shaded: list[tuple[Number, Number]] = []
    crowded: list[tuple[Number, Number]] = []
    for index, (first, last) in enumerate(pairwise(phases.times)):
        if index in phases.skips or (last - first) * _MOST_STRIPES < window.length:
            add_span(crowded, first, last)
            continue
        captions.spans.append(AxisSpan(x(first), x(last), str(phases.values[index] + 1), 0))
        if index % 2:
            shaded.append((first, last))
    _shade(ax, x, shaded, _PHASE_SHADE)
    _shade(ax, x, crowded, _CROWDED_SHADE)
    entries: list[Artist] = [Patch(fc=_PHASE_SHADE, ec=colours.PALE, label="phases, numbered")]
    if any((last - first) * _MOST_STRIPES > 2 * window.length for first, last in crowded):
        entries.append(Patch(color=_CROWDED_SHADE, label="short phases"))
    return entries


def _mark_clock(ax: Axes, x: Scale, window: Window, functions: Sequence[Function]) -> list[Artist]:
    points = [point for function in functions for point in function.accumulation_points]
    horizon = min(function.horizon for function in functions)
    return mark_zeno_points(ax, x, window, points) + mark_unknown(ax, x, window, horizon)


def _shade(ax: Axes, x: Scale, spans: Sequence[tuple[Number, Number]], colour: str) -> None:
    boxes = [[(x(a), 0), (x(b), 0), (x(b), 1), (x(a), 1)] for a, b in spans]
    shading = PolyCollection(boxes, facecolors=colour, linewidths=0, zorder=0.5)
    shading.set_transform(ax.get_xaxis_transform())
    ax.add_collection(shading, autolim=False)


def _draw(
    ax: Axes,
    x: Scale,
    series: Sequence[_Series],
    quantity: str,
    levels: Sequence[Number] = (),
    headroom: float = 0.14,
) -> tuple[Scale, list[Artist], PlotCaptions]:
    """Draw the curves with their breakpoints. The y axis covers them and `levels`."""
    values = [*levels, *(value for _, curve in series for value in curve.values)] or [ZERO]
    low, high = min(values), max(values)
    high = high if high > low else low + (abs(low) or ONE)
    y = Scale(low, high)
    height = y(high) - y(low)
    ax.set_ylim(y(low) - 0.09 * height, y(high) + headroom * height)
    ax.set_ylabel(y.caption(quantity))
    number_ticks(ax.yaxis)
    captions = PlotCaptions(ax)
    entries: list[Artist] = []
    for (name, curve), colour, style in zip(series, cycle(_LINE_COLOURS), cycle(_LINE_STYLES)):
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
            [Value(*points[i], _wordings(curve.times[i], curve.values[i]), colour) for i in corners]
        )
    return y, entries, captions


def _wordings(time: Number, value: Number) -> list[str]:
    texts = (f"({number_text(time, width)}, {number_text(value, width)})" for width in (11, 9))
    return list(dict.fromkeys(texts))
