"""Plots of arrival and travel times."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon

from exactflow._errors import InputError
from exactflow._exact.numbers import INFINITY, Number, NumberLike
from exactflow._model.fields import NameLike
from exactflow._model.network import demand_of, topology_of
from exactflow._results.nash import NashFlow, record_of
from exactflow._views.drawing import colours
from exactflow._views.drawing.curves import Curve, add_span, trace
from exactflow._views.drawing.paths import largest_trips
from exactflow._views.drawing.timeline import (
    Window,
    departure_window,
    particle_window,
    phase_curve,
    repeat_name,
    round_starts,
    to_nash,
    travel_curve,
)
from exactflow._views.drawing.units import with_time_unit
from exactflow._views.tables.content import shortened
from exactflow.plots._frame import (
    UNKNOWN,
    Scale,
    heading,
    mark_unknown,
    mark_zeno_points,
    time_axis,
    to_axes,
)
from exactflow.plots._overlay import AxisSpan, PlotCaptions
from exactflow.plots._series import LINE_COLOURS, Series, draw_series, shade

_MOST_NODES_BY_DEFAULT: Final = 4
_MOST_PHASES_WITH_VALUES: Final = 6
_MOST_STRIPES: Final = 400
_PHASE_SHADE: Final = "#E9EFF4"
_CROWDED_SHADE: Final = "#CFD8E0"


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
        and else the sink. With several trips each trip gets one, by time of departure, and
        `nodes` picks among the destinations, or among the origins if there are several.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    start, end : number, optional
        The times of departure to show. By default they run from 0 to a little past the start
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
    if len(to_nash(nash).network.trips) > 1:
        return _by_trip(nash, nodes, ax, departure_window(nash, start, end), "arrival time")
    window, network = particle_window(nash, start, end), nash.network
    if nodes is None:
        reached = [node for node in network.nodes if node in record_of(nash).claims.initial_labels]
        is_small = len(reached) <= _MOST_NODES_BY_DEFAULT
        nodes = dict.fromkeys([network.sink, *reversed(reached if is_small else [])])
    series = [
        Series(f"at {shortened(node)}", trace(nash.label(node), *window))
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
        The nodes that get a curve, by default the sink. With several trips each trip gets one,
        and `nodes` picks among them as in `arrival_times`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    start, end : number, optional
        The times of departure to show. By default they run from 0 to a little past the start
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
    if len(to_nash(nash).network.trips) > 1:
        return _by_trip(nash, nodes, ax, departure_window(nash, start, end), "travel time")
    window = particle_window(nash, start, end)
    series = [
        Series(f"to {shortened(node)}", travel_curve(trace(nash.label(node), *window)))
        for node in _to_nodes(nash, [nash.network.sink] if nodes is None else nodes)
    ]
    return _by_particle(nash, to_axes(ax), window, series, "travel time")


def _to_nodes(nash: NashFlow, nodes: object) -> list[str]:
    given = nodes if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [nodes]
    if not (names := [topology_of(nash.network).node(node, "nodes") for node in given]):
        raise InputError("nodes is empty. Name a node, or leave it out.")
    return names


def _by_trip(nash: NashFlow, nodes: object, ax: object, window: Window, quantity: str) -> Axes:
    """Of many trips the largest are named, and the rest drawn thinly."""
    network = nash.network
    has_one_origin = len(demand_of(network).origins) == 1
    pairs = largest_trips(network, window)
    if nodes is not None:
        named = _to_nodes(nash, nodes)
        pairs = [(network.source, n) if has_one_origin else (n, network.sink) for n in named]
    functions = [nash.arrival_time(*pair) for pair in pairs]
    series = []
    for (origin, destination), function in zip(pairs, functions, strict=True):
        name = f"to {shortened(destination)}" if has_one_origin else f"from {shortened(origin)}"
        curve = trace(function.until(window.end), *window)
        series.append(Series(name, travel_curve(curve) if quantity == "travel time" else curve))
    most = len(LINE_COLOURS) if nodes is None else len(series)
    axes = to_axes(ax)
    if has_one_origin:
        return _by_particle(nash, axes, window, series[:most], quantity, series[most:])
    # Phases and Zeno points are of arrivals, and fall at another time of departure on each curve.
    x = time_axis(axes, window, with_time_unit("time of departure", network))
    cuts = [h for f in functions if (h := f.horizon) is not INFINITY and h < window.end]
    edge = _edge_of_knowledge(nash, quantity)
    levels = [edge.at(cut) for cut in cuts if edge]
    y, entries, _ = draw_series(
        axes, x, series[:most], with_time_unit(quantity, network), levels, others=series[most:]
    )
    if edge and cuts:
        entries.append(_hatch_above(axes, x, y, window, edge))
    heading(axes, f"{quantity.capitalize()}s to {shortened(network.sink)}", entries)
    return axes


class _Edge(NamedTuple):
    """The line on which the curves of a partial result with several origins end.

    Such a result holds all who arrive before one time, whenever they set out.
    """

    last_arrival: Number
    is_travel_time: bool

    def at(self, departure: Number) -> Number:
        return self.last_arrival - departure if self.is_travel_time else self.last_arrival


def _edge_of_knowledge(nash: NashFlow, quantity: str) -> _Edge | None:
    if nash.horizon is INFINITY:
        return None
    return _Edge(nash.label(nash.network.sink)(nash.horizon), quantity == "travel time")


def _hatch_above(ax: Axes, x: Scale, y: Scale, window: Window, edge: _Edge) -> Artist:
    # The scale bends the edge where it leaves the range of values.
    bends = (edge.last_arrival - value for value in (y.most, y.least))
    times = [window.start, *(t for t in bends if window.start < t < window.end), window.end]
    corners = [(x(time), y(edge.at(time))) for time in times]
    corners += [(x(window.end), y(y.most)), (x(window.start), y(y.most))]
    ax.add_patch(Polygon(corners, zorder=0.8, **UNKNOWN))
    return Patch(label="not known", **UNKNOWN)


def _by_particle(
    nash: NashFlow,
    ax: Axes,
    window: Window,
    series: Sequence[Series],
    quantity: str,
    others: Sequence[Series] = (),
) -> Axes:
    is_one = len(nash.network.trips) == 1
    across = "particle (time of entry)" if is_one else "time of departure"
    x = time_axis(ax, window, with_time_unit(across, nash.network))
    phases = phase_curve(nash, window)
    if len(phases.times) <= _MOST_PHASES_WITH_VALUES:
        series = [Series(name, curve.with_points(phases.times)) for name, curve in series]
    upward, headroom = with_time_unit(quantity, nash.network), 0.26 if nash.repeats else 0.18
    _, entries, captions = draw_series(ax, x, series, upward, headroom=headroom, others=others)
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
    shade(ax, x, shaded, _PHASE_SHADE)
    shade(ax, x, crowded, _CROWDED_SHADE)
    entries: list[Artist] = [Patch(fc=_PHASE_SHADE, ec=colours.PALE, label="phases, numbered")]
    if any((last - first) * _MOST_STRIPES > 2 * window.length for first, last in crowded):
        entries.append(Patch(color=_CROWDED_SHADE, label="short phases"))
    return entries
