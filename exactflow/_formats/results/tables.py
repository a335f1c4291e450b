"""Results as tables: a Nash flow's phases or trips, a function's breakpoints, or counts."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, NotKnownError, quote
from exactflow._exact.functions.form import Piece
from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    NumberLike,
    decimal_text,
    short_text,
    size_in_bits,
    to_extended,
    to_number,
)
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.results.counts import interval_counts
from exactflow._formats.text.cells import csv_text, exact_cell, text_cell
from exactflow._formats.text.files import PathLike, write_atomically
from exactflow._model.fields import NameLike
from exactflow._model.network import demand_of, topology_of
from exactflow._results.delivery import trip_figures
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.phase import Phase, index_of

VERSION: Final = 1
MAX_UNROLLED_ROWS: Final = 20_000
MAX_UNROLLED_BITS: Final = 2**25

_DECIMAL_DIGITS: Final = 15
_TRIP_FIGURES: Final = (
    "amount",
    "free_flow_time",
    "mean_travel_time",
    "longest_travel_time",
    "last_arrival",
)


class _Exact(NamedTuple):
    """A number, which fills two columns. `None` leaves both empty."""

    value: Extended | None


_Row = dict[str, _Exact | str | int]


def records(
    thing: NashFlow | FlowOverTime | Function,
    *,
    start: NumberLike | None = None,
    end: NumberLike | None = None,
    arcs: Iterable[NameLike] | None = None,
    nodes: Iterable[NameLike] | None = None,
    by_trip: bool = False,
    interval: NumberLike | None = None,
) -> list[dict[str, Any]]:
    """List a Nash flow's phases, a function's linear pieces, or counts on arcs, as dictionaries.

    ``pandas.DataFrame`` takes the list. Each number is there twice: exactly, as under
    ``"start"``, and as a float, as under ``"start_decimal"``.

    Parameters
    ----------
    thing : NashFlow, FlowOverTime or Function
        A solution, a function such as ``nash.queue("e1")``, or for counts any flow.
    start, end : number, optional
        The stretch of particles or of time to list, by default all that is known. Within a
        stretch, every round of a repeat is written out. Without one, a repeat gives the phases
        of its first round, and a function with endless breakpoints is refused.
    arcs, nodes : iterable of str, optional
        The arcs and nodes that get columns in a table of phases. By default they are the
        origins, the destinations, and those that ever carry flow.
    by_trip : bool, default False
        List the trips of a Nash flow in place of its phases, or those of a flow with routes.
    interval : number, optional
        List what enters and leaves each of `arcs`, by default all, in intervals of clock time of
        this length. Without an `end`, they go on until the flow has ended, or to its horizon.

    Returns
    -------
    list of dict
        A piece has the keys ``start``, ``end``, ``value``, ``slope`` and ``end_value``. A phase
        has ``phase`` (its number, from 1), ``start``, ``end``, ``travel_time`` (of its first
        particle), ``ended_by``, ``repeat_ratio`` and ``repeat_end``, then ``flow:ARC`` for each
        arc, and ``label:NODE``, ``label_slope:NODE`` and ``spillback_factor:NODE`` for each
        node. With several destinations each has its ``travel_time:NODE``. With several origins
        the clock times ``arrival`` and ``departure:NODE`` stand in place of the travel time. A
        trip has ``origin``, ``destination``, ``amount``, ``free_flow_time``,
        ``mean_travel_time``, ``longest_travel_time`` and ``last_arrival``, with None for a
        figure that does not exist or is not known. A row of counts has ``arc``, ``start``,
        ``end``, ``entered`` and ``left``, and ``cumulative_inflow`` and ``cumulative_outflow``
        at its end.

    Raises
    ------
    InputError
        If the rows would go on for ever, or repeats would give more than 20,000 of them.
    NotKnownError
        If the stretch reaches beyond the result's horizon.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> for row in ef.records(nash):
    ...     print(row["start"], row["end"], row["label_slope:t"], row["ended_by"])
    0 6 3/2 arc fills: e2
    6 inf 3/2 never
    >>> [row["value_decimal"] for row in ef.records(nash.queue("e2"))]
    [0.0, 0.0, 6.0]
    """
    return [
        dict(entry for name, cell in row.items() for entry in _record_entries(name, cell))
        for row in _rows(thing, start, end, arcs, nodes, by_trip, interval)
    ]


def write_table(thing: NashFlow | Function, path: PathLike, **selection: Any) -> None:
    """Write `records(thing, **selection)` as CSV."""
    write_atomically(path, table_csv(thing, **selection))


def table_csv(
    thing: NashFlow | FlowOverTime | Function,
    *,
    start: object = None,
    end: object = None,
    arcs: Iterable[object] | None = None,
    nodes: Iterable[object] | None = None,
    by_trip: bool = False,
    interval: object = None,
) -> str:
    rows = [
        dict(entry for name, cell in row.items() for entry in _csv_entries(name, cell))
        for row in _rows(thing, start, end, arcs, nodes, by_trip, interval)
    ]
    kind = "trips" if by_trip else "phases" if isinstance(thing, NashFlow) else "function"
    kind = kind if interval is None else "counts"
    first, *others = rows or [{}]
    first |= {"format": f"exactflow-{kind}", "version": str(VERSION)}
    return csv_text([list(first), list(first.values()), *([*r.values(), "", ""] for r in others)])


def _record_entries(name: str, cell: _Exact | str | int) -> list[tuple[str, object]]:
    if not isinstance(cell, _Exact):
        return [(name, cell)]
    return [(name, cell.value), (_decimal_name(name), _float(cell.value))]


def _csv_entries(name: str, cell: _Exact | str | int) -> list[tuple[str, str]]:
    if not isinstance(cell, _Exact):
        return [(name, text_cell(str(cell)))]
    if cell.value is None:
        return [(name, ""), (_decimal_name(name), "")]
    decimal = decimal_text(cell.value, _DECIMAL_DIGITS)
    return [(name, exact_cell(cell.value)), (_decimal_name(name), decimal)]


def _decimal_name(name: str) -> str:
    """The word goes before an arc's or a node's name, where it cannot clash with another's."""
    quantity, colon, owner = name.partition(":")
    return f"{quantity}_decimal{colon}{owner}"


def _float(value: Extended | None) -> float:
    try:
        return float("nan" if value is None else value)
    except OverflowError:
        return float(decimal_text(value or ZERO))


def _rows(
    thing: object,
    start: object,
    end: object,
    arcs: Any,
    nodes: Any,
    by_trip: bool,
    interval: object,
) -> Iterable[_Row]:
    if interval is not None:
        if not isinstance(thing, NashFlow | FlowOverTime):
            raise InputError(f"{quote(thing)} has no counts on arcs. Give a flow.")
        if by_trip or nodes is not None:
            raise InputError("Counts are taken on arcs. Leave out nodes and by_trip.")
        return _count_rows(thing, interval, start, end, arcs)
    if by_trip:
        if not (isinstance(thing, NashFlow) or (isinstance(thing, FlowOverTime) and thing.routes)):
            raise InputError(
                f"{quote(thing)} has no table of trips. Give a Nash flow, or a flow with routes."
            )
        if any(choice is not None for choice in (start, end, arcs, nodes)):
            raise InputError("A table of trips is whole. Leave out start, end, arcs and nodes.")
        return _trip_rows(thing)
    if isinstance(thing, NashFlow):
        return _phase_rows(thing, _phases(thing, start, end), arcs, nodes)
    if not isinstance(thing, Function):
        raise InputError(
            f"{quote(thing)} has no form as a table. Give a Nash flow, or a function such as "
            'nash.queue("e1"). For the counts of any flow, give an interval.'
        )
    if arcs is not None or nodes is not None:
        raise InputError("arcs and nodes choose the columns of a table of phases. Leave them out.")
    return _piece_rows(thing, start, end)


def _count_rows(
    flow: NashFlow | FlowOverTime, interval: object, start: object, end: object, arcs: object
) -> Iterator[_Row]:
    network = flow.network
    ids = [network.arc(id).id for id in _chosen(arcs, [arc.id for arc in network.arcs])]
    for counts in interval_counts(flow, ids, interval, start, end):
        figures = counts._asdict()
        yield {"arc": figures.pop("arc")} | {key: _Exact(value) for key, value in figures.items()}


def _piece_rows(function: Function, start: object, end: object) -> Iterator[_Row]:
    first, last = _stretch(start, end, function.horizon, function.accumulation_points)
    if function.accumulation_points:
        _starts(first, last, lambda time: function.piece_from(time).end)
    for piece in function.pieces(first, last):
        yield {
            "start": _Exact(piece.start),
            "end": _Exact(piece.end),
            "value": _Exact(piece.value),
            "slope": _Exact(piece.slope),
            "end_value": _Exact(_end_value(piece)),
        }


def _end_value(piece: Piece) -> Extended | None:
    if not piece.slope:
        return piece.value
    return None if piece.end is INFINITY else piece.value + piece.slope * (piece.end - piece.start)


def _phases(nash: NashFlow, start: object, end: object) -> Iterable[Phase]:
    if start is None and end is None:
        return nash.phases
    first, last = _stretch(start, end, nash.horizon, [repeat.end for repeat in nash.repeats])
    if not nash.repeats:
        return [phase for phase in nash.phases if phase.end > first and phase.start < last]
    return map(nash.phase_at, _starts(first, last, lambda particle: nash.phase_at(particle).end))


def _phase_rows(nash: NashFlow, phases: Iterable[Phase], arcs: Any, nodes: Any) -> Iterator[_Row]:
    network, used = nash.network, record_of(nash).used_arcs
    demand = demand_of(network)
    ends = {
        *demand.origins,
        *demand.destinations,
        *(node for arc in used for node in (arc.tail, arc.head)),
    }
    arc_ids = [network.arc(id).id for id in _chosen(arcs, [arc.id for arc in used])]
    names = _chosen(nodes, [node for node in network.nodes if node in ends])
    labels = {node: nash.label(node) for node in map(topology_of(network).node, names)}
    times = _time_columns(nash)
    for phase in phases:
        repeat = next((r for r in nash.repeats if r.start <= phase.start < r.end), None)
        flow, slope, factor = phase.flow, phase.label_slope, phase.spillback_factor
        yield {
            "phase": index_of(phase) + 1,
            "start": _Exact(phase.start),
            "end": _Exact(phase.end),
            **{name: _Exact(time(phase.start)) for name, time in times.items()},
            "ended_by": _ending(nash, phase),
            "repeat_ratio": _Exact(repeat.ratio if repeat else None),
            "repeat_end": _Exact(repeat.end if repeat else None),
            **{f"flow:{id}": _Exact(flow[id]) for id in arc_ids},
            **{f"label:{node}": _Exact(label(phase.start)) for node, label in labels.items()},
            **{f"label_slope:{node}": _Exact(slope[node]) for node in labels},
            **{f"spillback_factor:{node}": _Exact(factor[node]) for node in labels},
        }


def _time_columns(nash: NashFlow) -> dict[str, Callable[[Number], Number]]:
    """What puts a phase's first particle on the clock."""

    def travel_time(node: str) -> Callable[[Number], Number]:
        return lambda particle: nash.label(node)(particle) - particle

    network, demand = nash.network, demand_of(nash.network)
    if len(network.trips) == 1:
        return {"travel_time": travel_time(network.sink)}
    if len(demand.origins) == 1:
        return {f"travel_time:{node}": travel_time(node) for node in demand.destinations}
    departures = {f"departure:{o}": record_of(nash).history.departure(o) for o in demand.origins}
    return {"arrival": nash.label(network.sink), **departures}


def _trip_rows(flow: NashFlow | FlowOverTime) -> Iterator[_Row]:
    for figures in trip_figures(flow):
        row: _Row = {"origin": figures.trip.origin, "destination": figures.trip.destination}
        yield row | {name: _Exact(getattr(figures, name)) for name in _TRIP_FIGURES}


def _ending(nash: NashFlow, phase: Phase) -> str:
    events = [str(event) for event in phase.ended_by]
    if phase.end is INFINITY:
        return "never"
    if phase.end == nash.horizon:
        events.append(f"not known further ({nash.status})")
    return "; ".join(events)


def _chosen(given: object, default: list[str]) -> Iterable[Any]:
    if given is None:
        return default
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _stretch(
    start: object, end: object, horizon: Extended, accumulation_points: Iterable[Extended]
) -> tuple[Number, Extended]:
    first = ZERO if start is None else to_number(start, "start")
    last = to_extended(horizon if end is None else end, "end")
    if max(first, last) > horizon:
        raise NotKnownError(
            f"The result is known until {short_text(horizon)}. Choose a start and an end up to "
            "there, or solve further."
        )
    if first < 0 or first > last or (first == last and end is not None):
        raise InputError("Give a start of 0 or more, and an end after it.")
    for point in accumulation_points:
        if first < point <= last:
            remedy = "a finite end" if point is INFINITY else "an end before it or a start from it"
            raise InputError(
                f"The rows would go on for ever, towards {short_text(point, 40)}. Give {remedy}."
            )
    return first, last


def _starts(first: Number, last: Extended, end_from: Callable[[Number], Extended]) -> list[Number]:
    """Walk through a stretch that may hold repeats, and refuse one that is too long to list."""
    starts: list[Number] = []
    time: Extended = first
    bits = 0
    while time is not INFINITY and time < last:
        starts.append(time)
        bits += size_in_bits(time)
        if len(starts) > MAX_UNROLLED_ROWS or bits > MAX_UNROLLED_BITS:
            raise InputError(
                f"Written out, the repeats are past the limit of {MAX_UNROLLED_ROWS:,} rows or "
                f"{MAX_UNROLLED_BITS:,} bits of breakpoints. Give a shorter stretch."
            )
        time = end_from(time)
    return starts
