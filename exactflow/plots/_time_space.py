"""The time-space diagram along a path."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Final, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, NumberLike
from exactflow._flow.flow import FlowOverTime
from exactflow._model.fields import NameLike
from exactflow._results.nash import NashFlow
from exactflow._views.drawing import colours
from exactflow._views.drawing.colours import SPEEDS
from exactflow._views.drawing.curves import Curve, Detail, trace
from exactflow._views.drawing.jam import Spot, Traffic, full_spans
from exactflow._views.drawing.paths import busiest_path, to_path
from exactflow._views.drawing.timeline import AnyFlow, bare, clock_window, to_flow
from exactflow._views.drawing.units import with_time_unit
from exactflow._views.tables.content import shortened
from exactflow.plots._frame import PLAIN, UNKNOWN, ZENO, Scale, heading, time_axis, to_axes

_TRAJECTORIES: Final = 45
_MOST_TRAJECTORIES_FROM_A_NODE: Final = 200
_MOST_NAMED_NODES: Final = 22
_THICKEST_POINT_QUEUE: Final = 0.4
_DETAIL: Final = Detail(500, 2_000)
_SPEEDS: Final = LinearSegmentedColormap.from_list("speed", SPEEDS)
_TRAJECTORY: Final = "#1F4E6E"

_Point = tuple[float, float]


class _ArcBand(NamedTuple):
    """An arc's place in the diagram."""

    traffic: Traffic
    x: Scale
    tail: float
    head: float

    def point(self, spot: Spot) -> _Point:
        return self.x(spot.time), self.head - float(spot.depth) * (self.head - self.tail)


def time_space(
    flow: NashFlow | FlowOverTime,
    path: Iterable[NameLike] | None = None,
    *,
    ax: Axes | None = None,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> Axes:
    """Plot particles and jams along a path, with time to the right and the path upwards.

    Each line is the way of one particle, and jams are shaded by the speed in them. A wave shows as
    an edge that runs down to the right.

    Parameters
    ----------
    flow : NashFlow or FlowOverTime
        The flow to plot.
    path : iterable of str, optional
        The path's arc ids, or else its nodes, in order. By default it is the path from the
        source to the sink whose least used arc takes the most flow.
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
        If `path` is no path of the network, `start` is negative, or `end` is not after it.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("wave"))
    >>> ax = ef.plots.time_space(nash)
    >>> ef.plots.save(ax, "wave.svg")
    """
    window = clock_window(to_flow(flow), start, end)
    arcs = busiest_path(flow, window) if path is None else to_path(flow.network, path)
    ax = to_axes(ax, (7.5, 4.4))
    x = time_axis(ax, window, with_time_unit("time", flow.network))
    # Heights follow the transit times, but an arc that takes no time must still be seen.
    least = sum((arc.transit_time for arc in arcs), ZERO) / len(arcs) / 2 or ONE
    ends = [ZERO, *accumulate(max(arc.transit_time, least) for arc in arcs)]
    heights = [float(end * len(arcs) / ends[-1]) for end in ends]
    bands = [
        _ArcBand(Traffic(flow, arc, window, _DETAIL), x, *heights[index : index + 2])
        for index, arc in enumerate(arcs)
    ]
    _name_nodes(ax, [arcs[0].tail, *(arc.head for arc in arcs)], heights)
    _draw_jams(ax, bands)
    ways = [_way(bands[index:], entry) for index, entry in _entries(bands)]
    ax.add_collection(LineCollection(ways, colors=_TRAJECTORY, linewidths=0.55), autolim=False)
    entries: list[Artist] = [Line2D([], [], color=_TRAJECTORY, linewidth=0.8, label="particles")]
    for layer in (_draw_point_queues, _draw_full, _draw_zeno_points, _draw_unknown):
        entries += layer(ax, flow, bands)
    title = f"From {shortened(arcs[0].tail)} to {shortened(arcs[-1].head)}"
    heading(ax, title, entries)
    return ax


def _name_nodes(ax: Axes, nodes: Sequence[str], heights: Sequence[float]) -> None:
    top, gap = heights[-1], heights[-1] / _MOST_NAMED_NODES
    named = [0]
    for index, height in enumerate(heights):
        if min(height - heights[named[-1]], top - height) >= gap:
            named.append(index)
    named.append(len(nodes) - 1)
    ax.set_yticks([heights[i] for i in named], [shortened(nodes[i], 16) for i in named], **PLAIN)
    ax.set_ylim(-0.012 * top, 1.012 * top)
    ax.set_ylabel("place on the path")
    for height in heights:
        ax.axhline(height, color="#BBBBBB", linewidth=0.5, zorder=0.6)


def _draw_jams(ax: Axes, bands: Sequence[_ArcBand]) -> None:
    shapes, shades = [], []
    for band in bands:
        for start, end, back, speed in band.traffic.strips():
            shapes.append([band.point(s) for s in (Spot(start, ZERO), *back, Spot(end, ZERO))])
            shades.append(_SPEEDS(float(speed)))
    if shapes:
        jams = PolyCollection(shapes, facecolors=shades, edgecolors=shades, linewidths=0.3)
        ax.add_collection(jams, autolim=False)
        bar = ax.figure.colorbar(
            ScalarMappable(Normalize(0, 1), _SPEEDS), cax=ax.inset_axes((1.02, 0, 0.025, 1))
        )
        bar.set_label("speed in a queue, as a share of the free speed", fontsize=8.5)
        bar.ax.tick_params(labelsize=8.5)


def _entries(bands: Sequence[_ArcBand]) -> Iterator[tuple[int, Number]]:
    """On which arc and when each particle sets out, with equal amounts of flow between them."""
    window, entered = bands[0].traffic.window, bands[0].traffic.entered
    amount = entered.at(window.end) - entered.at(window.start)
    if amount <= 0:
        for count in range(_TRAJECTORIES):
            yield 0, window.start + window.length * count / _TRAJECTORIES
        return
    step = amount / _TRAJECTORIES

    def times(total: Curve, most: Number) -> Iterator[Number]:
        for count in range(_MOST_TRAJECTORIES_FROM_A_NODE):
            if (level := (most // step - count) * step) < total.values[0]:
                return
            if (time := total.first_reaching(level)) is not None:
                yield time

    yield from ((0, time) for time in times(entered, entered.at(window.end)))
    # In a late window some have waited since long before it. They are picked up as they leave.
    for index, band in enumerate(bands[:-1]):
        traffic = band.traffic
        if (most := min(traffic.entered.values[0], traffic.left.values[-1])) > 0:
            yield from ((index + 1, time) for time in times(traffic.left, most))


def _way(bands: Sequence[_ArcBand], entry: Number) -> list[_Point]:
    points: list[_Point] = []
    for band in bands:
        spots = band.traffic.trajectory(entry)
        points += map(band.point, spots)
        entry = spots[-1].time
        if spots[-1].depth or entry >= band.traffic.window.end:
            break
    return points


def _draw_point_queues(ax: Axes, flow: AnyFlow, bands: Sequence[_ArcBand]) -> list[Artist]:
    queues = [
        (band, trace(bare(flow).queue(band.traffic.arc.id), *band.traffic.window, _DETAIL))
        for band in bands
        if band.traffic.storage is None
    ]
    queues = [(band, queue) for band, queue in queues if any(value > 0 for value in queue.values)]
    most = max((max(queue.values) for _, queue in queues), default=ONE)
    thickest = max(_THICKEST_POINT_QUEUE, len(bands) / 20)
    for band, queue in queues:
        edge = [
            (band.x(time), band.head - float(max(value, ZERO) / most) * thickest)
            for time, value in zip(queue.times, queue.values, strict=True)
        ]
        left, right = band.x(queue.times[0]), band.x(queue.times[-1])
        corners = [(left, band.head), *edge, (right, band.head)]
        ax.add_patch(Polygon(corners, facecolor=colours.PALE_BLUE, linewidth=0, zorder=0.7))
    return [Patch(color=colours.PALE_BLUE, label="size of a point queue")] if queues else []


def _draw_full(ax: Axes, flow: AnyFlow, bands: Sequence[_ArcBand]) -> list[Artist]:
    lines = []
    for band in bands:
        arc = band.traffic.arc
        if arc.storage is not INFINITY:
            spans = full_spans(trace(flow.load(arc.id), *band.traffic.window, _DETAIL), arc)
            lines += [[(band.x(time), band.tail) for time in span] for span in spans]
    ax.add_collection(LineCollection(lines, colors="black", linewidths=3, zorder=3), autolim=False)
    return [Line2D([], [], color="black", linewidth=3, label="arc is full")] if lines else []


def _draw_zeno_points(ax: Axes, flow: AnyFlow, bands: Sequence[_ArcBand]) -> list[Artist]:
    points = {
        (band.x(time), height)
        for band in bands
        for rate, height in ((flow.inflow, band.tail), (flow.outflow, band.head))
        for time in rate(band.traffic.arc.id).accumulation_points
        if time is not INFINITY and band.traffic.window.start < time <= band.traffic.window.end
    }
    if not points:
        return []
    xs, ys = zip(*sorted(points), strict=True)
    style = {"color": ZENO["color"], "markeredgecolor": "black", "zorder": 4, "clip_on": False}
    return list(ax.plot(xs, ys, "D", markersize=5, label="Zeno point", **style))


def _draw_unknown(ax: Axes, flow: AnyFlow, bands: Sequence[_ArcBand]) -> list[Artist]:
    """A partial Nash flow is known up to the way of its last particle, a flow up to a time."""
    is_any = False
    for band in bands:
        arc, end = band.traffic.arc, band.traffic.window.end
        entry = flow.inflow(arc.id).horizon
        if entry is INFINITY or entry >= end:
            continue
        is_nash = isinstance(flow, NashFlow)
        edge = band.traffic.trajectory(entry) if is_nash else [Spot(entry, ONE), Spot(entry, ZERO)]
        far = max(end, edge[-1].time)
        corners = [band.point(spot) for spot in (*edge, Spot(far, edge[-1].depth), Spot(far, ONE))]
        ax.add_patch(Polygon(corners, zorder=2.5, **UNKNOWN))
        is_any = True
    return [Patch(label="not known", **UNKNOWN)] if is_any else []
