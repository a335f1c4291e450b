"""The numbers of a drawn network.

Independent numbers mostly give a flow of one phase: no queue forms, or no other route ever pays.
So three things are drawn relative to the first route. Its capacities mostly narrow towards t, the
inflow mostly exceeds that of its first arc, and a link is mostly a little slower than the part of
the route that it passes by. Queues then form one behind another, and each link opens in its turn.
"""

from typing import Any, Final, NamedTuple

from hypothesis import strategies as st

from exactflow._exact.numbers import INFINITY
from exactflow._model.arc import Arc
from exactflow._model.assumptions import storage_bounds
from exactflow._model.network import Network
from exactflow._model.trips import Demand, Trip
from exactflow.strategies._layouts import Extent, Fields, Link, Skeleton, draw_layout, with_fields
from exactflow.strategies._trips import ends, with_ends

CHANGE_TIMES: Final = st.sampled_from([2, 4, 6, 9, 12])
BOUNDS: Final = st.sampled_from([*[INFINITY] * 6, 1, 2, 3, 4])
_ROUTE_CAPACITIES: Final = st.sampled_from([1, 1, 2, 2, 3, 4, 5, 6, 8])
_LINK_CAPACITIES: Final = st.sampled_from([1, 1, 2, 2, 2, 3, 3, 4, 6])
_TRANSIT_TIMES: Final = st.sampled_from([1, 0, 0, 1, 2, 3])
_DELAYS: Final = st.sampled_from([*[1, 1, 2, 2, 3, 3, 4, 5] * 2, 7, 0, -1])
_MOSTLY: Final = st.sampled_from([False, *[True] * 4])
# By how much the inflow exceeds the first arc's capacity, in eighths of that of all the links.
_EXCESS_INFLOWS: Final = [*[2, 1, 2, 3, 3, 4, 4, 6, 8, 8, 12] * 2, 0, -1]
_SPARE_STORAGE: Final = st.sampled_from([INFINITY, 1, 1, 1, 2, 2, 3, "1/2"])
_SPARE_STORAGE_OR_NONE: Final = st.sampled_from([INFINITY, 1, 0, 0, 0, 0, 0, 2])
_GAP_TIMES: Final = st.sampled_from([0, 1, 1, 2, "1/2"])


class NetworkOptions(NamedTuple):
    model: str
    shape: Extent
    schedules: bool
    blockable_source: bool
    max_origins: int
    max_destinations: int
    storage_on_bound: bool


def drawn_networks(options: NetworkOptions) -> st.SearchStrategy[Network]:
    on_route = _arc_fields(_TRANSIT_TIMES, _ROUTE_CAPACITIES, options)
    on_link = _arc_fields(_DELAYS, _LINK_CAPACITIES, options)
    pauses = [None, None] if options.schedules else []
    excesses = _scheduled(st.sampled_from([*_EXCESS_INFLOWS, *pauses]), options.schedules)

    shape = options.shape
    end = ends(shape.max_nodes, on_route, options.schedules)
    further = (options.max_origins - 1, options.max_destinations - 1)
    if any(further) and shape.max_nodes > 3:
        # A node is kept in hand for an origin or a destination beside the route.
        shape = shape._replace(max_nodes=shape.max_nodes - 1)

    @st.composite
    def networks(draw: st.DrawFn) -> Network:
        excess, narrows, staggered = draw(excesses), draw(_MOSTLY), draw(_MOSTLY)
        layout = _relative_to_route(draw_layout(draw, shape, on_route, on_link), narrows, staggered)
        may_block = options.blockable_source and draw(st.booleans())
        if may_block and not any(further):
            excess = _at_start(excess)
        origins, destinations = (
            [drawn for _ in range(count) if (drawn := draw(end))] for count in further
        )
        first = Trip("s", "t", _inflow(excess, layout))
        most = options.shape.max_nodes
        return _network(*with_ends(layout.arcs(), first, origins, destinations, most), may_block)

    return networks()


def _scheduled(values: st.SearchStrategy[Any], may_change: bool) -> st.SearchStrategy[Any]:
    if not may_change:
        return values
    changes = st.dictionaries(CHANGE_TIMES, values, max_size=2)
    return st.builds(lambda first, later: sorted({0: first, **later}.items()), values, changes)


def _at_start(rate: Any) -> Any:
    return rate[0][1] if isinstance(rate, list) else rate


def _arc_fields(
    times: st.SearchStrategy[int], capacities: st.SearchStrategy[int], options: NetworkOptions
) -> st.SearchStrategy[Fields]:
    """`storage` is what the arc has beyond the paper's bound."""
    fields: dict[str, st.SearchStrategy[Any]] = {
        "transit_time": times,
        "outflow_capacity": _scheduled(capacities, options.schedules),
    }
    if options.model != "point-queue":
        fields["storage"] = _SPARE_STORAGE_OR_NONE if options.storage_on_bound else _SPARE_STORAGE
        fields["inflow_capacity"] = _scheduled(BOUNDS, options.schedules)
    if options.model == "waves":
        fields["gap_time"] = _GAP_TIMES
    return with_fields(fields)


def _relative_to_route(layout: Skeleton, narrows: bool, staggered: bool) -> Skeleton:
    """Staggering makes each link slower than the one before, so that few open at the same time."""
    capacities = [arc["outflow_capacity"] for arc in layout.route]
    if narrows:
        capacities.sort(key=_at_start, reverse=True)
    route = [
        arc | {"outflow_capacity": capacity}
        for arc, capacity in zip(layout.route, capacities, strict=True)
    ]
    links = [_timed(link, route, n if staggered else 0) for n, link in enumerate(layout.links)]
    return Skeleton(route, links)


def _timed(link: Link, route: list[Fields], extra_delay: int) -> Link:
    """A link's first arc holds its delay. A link that leads back takes time, as a cycle must."""
    passed = sum(arc["transit_time"] for arc in route[link.start : link.end])
    first, *rest = link.arcs
    total = max(passed + first["transit_time"] + extra_delay, 0 if link.start < link.end else 1)
    times = [min(total, max(0, arc["transit_time"])) for arc in rest]
    timed = zip(link.arcs, [total - sum(times), *times], strict=True)
    return link._replace(arcs=[arc | {"transit_time": time} for arc, time in timed])


def _inflow(excess: Any, layout: Skeleton) -> Any:
    """An excess of None is a pause."""
    if isinstance(excess, list):
        return [(time, _inflow(value, layout)) for time, value in excess]
    if excess is None:
        return 0
    first = _at_start(layout.route[0]["outflow_capacity"])
    others = sum(_at_start(link.arcs[0]["outflow_capacity"]) for link in layout.links)
    return max(1, first + excess * max(others, 8) // 8)


def _network(drawn: list[Fields], trips: list[Trip], may_block: bool) -> Network:
    arcs: list[Arc] = []
    on_bound: set[int] = set()
    for fields in drawn:
        if fields["tail"] == "s" and not may_block:
            fields |= {"storage": INFINITY, "inflow_capacity": INFINITY}
        if fields.get("storage") is INFINITY:
            fields |= {"gap_time": 0}
        if fields.get("storage") == 0:
            on_bound.add(len(arcs))
            fields |= {"storage": 1}
        arcs.append(Arc(**fields))
    bounds = storage_bounds(arcs, Demand(trips).entry_capacities)
    for index, arc in enumerate(arcs):
        if arc.storage is not INFINITY:
            # No arc has the storage 0, though that is the bound of one that takes no time.
            spare = 0 if index in on_bound and bounds[arc.id] else arc.storage
            arcs[index] = arc.replace(storage=bounds[arc.id] + spare)
    return Network(arcs=arcs, trips=trips)
