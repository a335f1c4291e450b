"""Changes that leave fewer arcs, trips or nodes, a simpler model or shorter schedules."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations, permutations
from typing import Final

from exactflow._analysis.shrinking.sketch import Change, Place, Sketch
from exactflow._exact.numbers import INFINITY, ZERO
from exactflow._model.arc import Arc
from exactflow._model.fields import Rate, as_unbounded_schedule, rate_at
from exactflow._model.trips import Trip

_ABSENT: Final[Mapping[str, Rate]] = {
    "gap_time": ZERO,
    "storage": INFINITY,
    "inflow_capacity": INFINITY,
}


def blocks(count: int) -> Iterator[range]:
    """All of `count` items, then halves, quarters and so on down to single ones."""
    size = count
    while size:
        yield from (range(start, min(start + size, count)) for start in range(0, count, size))
        size = (size + 1) // 2 if size > 1 else 0


def remove_trips(sketch: Sketch) -> Iterator[Change]:
    def without(block: range) -> Sketch:
        return Sketch(sketch.arcs, sketch.trips[: block.start] + sketch.trips[block.stop :])

    count = len(sketch.trips)
    return (partial(without, block) for block in blocks(count) if len(block) < count)


def remove_arcs(sketch: Sketch) -> Iterator[Change]:
    """First with the arcs that this cuts off, then alone: the predicate may be about a dead end."""

    def without(block: range) -> Sketch:
        return sketch.with_arcs(sketch.arcs[: block.start] + sketch.arcs[block.stop :])

    def pruned_without(block: range) -> Sketch:
        return without(block).pruned()

    yield sketch.pruned
    for block in blocks(len(sketch.arcs)):
        yield partial(pruned_without, block)
        yield partial(without, block)


def remove_nodes(sketch: Sketch) -> Iterator[Change]:
    def without(node: str) -> Sketch:
        return sketch.with_arcs(arc for arc in sketch.arcs if node not in (arc.tail, arc.head))

    terminals = sketch.terminals
    return (partial(without, node) for node in sketch.nodes if node not in terminals)


def contract_arcs(sketch: Sketch) -> Iterator[Change]:
    """An arc goes and its ends become one. The arcs beside it may take over what it did."""
    for arc in sketch.arcs:
        if arc.tail != arc.head:
            for gone, kept in ((arc.head, arc.tail), (arc.tail, arc.head)):
                yield partial(_merged, sketch, gone, kept)
                yield partial(_absorbed, sketch, arc, gone, kept, narrows=True)
                yield partial(_absorbed, sketch, arc, gone, kept, narrows=False)


def merge_nodes(sketch: Sketch) -> Iterator[Change]:
    return (partial(_merged, sketch, gone, kept) for kept, gone in permutations(sketch.nodes, 2))


def _merged(sketch: Sketch, gone: str, kept: str) -> Sketch:
    """An origin or a destination keeps its name, unless it is merged with another."""
    if kept not in sketch.terminals and gone in sketch.terminals:
        gone, kept = kept, gone

    def name(node: str) -> str:
        return kept if node == gone else node

    arcs = (
        arc.replace(tail=name(arc.tail), head=name(arc.head))
        if gone in (arc.tail, arc.head)
        else arc
        for arc in sketch.arcs
        if {arc.tail, arc.head} != {gone, kept}
    )
    inflows: dict[tuple[str, str], Rate] = {}
    for trip in sketch.trips:
        ends = (name(trip.origin), name(trip.destination))
        if set(ends) != {kept}:
            inflows[ends] = _sum(inflows.get(ends, ZERO), trip.inflow)
    trips = tuple(Trip(*ends, inflow=inflow) for ends, inflow in inflows.items())
    return Sketch(tuple(arcs), trips)


def _absorbed(sketch: Sketch, arc: Arc, gone: str, kept: str, *, narrows: bool) -> Sketch:
    """The arcs in series with `arc` at `gone` get its transit time, and may get its capacity."""

    def joined(other: Arc) -> Arc:
        capacities = (other.outflow_capacity, arc.outflow_capacity)
        return replace(
            other,
            transit_time=other.transit_time + arc.transit_time,
            outflow_capacity=_least(*capacities) if narrows else other.outflow_capacity,
        )

    arcs = (
        joined(other) if (other.tail if gone == arc.head else other.head) == gone else other
        for other in sketch.arcs
    )
    return _merged(sketch.with_arcs(arcs), gone, kept)


def merge_parallel_arcs(sketch: Sketch) -> Iterator[Change]:
    """One arc takes over the capacity of another between the same nodes."""

    def merged(kept: Arc, gone: Arc) -> Sketch:
        wider = kept.replace(outflow_capacity=_sum(kept.outflow_capacity, gone.outflow_capacity))
        return sketch.with_arcs(wider if a is kept else a for a in sketch.arcs if a is not gone)

    between: dict[tuple[str, str], list[Arc]] = {}
    for arc in sketch.arcs:
        between.setdefault((arc.tail, arc.head), []).append(arc)
    for arcs in between.values():
        for first, second in combinations(arcs, 2):
            yield partial(merged, first, second)
            yield partial(merged, second, first)


def _side_by_side(first: Rate, second: Rate) -> Iterator[tuple[Rate, Rate, Rate]]:
    starts = {start for rate in (first, second) for start, _ in as_unbounded_schedule(rate)}
    return ((at, rate_at(first, at)[0], rate_at(second, at)[0]) for at in sorted(starts))


def _sum(first: Rate, second: Rate) -> Rate:
    return _rate([(at, one + other) for at, one, other in _side_by_side(first, second)])


def _least(first: Rate, second: Rate) -> Rate:
    return _rate([(at, min(one, other)) for at, one, other in _side_by_side(first, second)])


def _rate(entries: list[tuple[Rate, Rate]]) -> Rate:
    return tuple(entries) if entries[1:] else entries[0][1]


def simplify_model(sketch: Sketch) -> Iterator[Change]:
    """Towards point queues: for all arcs at once, then for fewer."""
    for fields in (tuple(_ABSENT), ("gap_time", "storage"), *((field,) for field in _ABSENT)):
        owners = [
            owner
            for owner, arc in enumerate(sketch.arcs)
            if any(getattr(arc, field) != _ABSENT[field] for field in fields)
        ]
        for block in blocks(len(owners)):
            absent = {Place(owners[i], field): _ABSENT[field] for i in block for field in fields}
            yield partial(sketch.with_rates, absent)


def shorten_schedules(sketch: Sketch) -> Iterator[Change]:
    """A schedule becomes one of its values, or loses entries."""
    schedules = {place: rate for place, rate in sketch.rates() if isinstance(rate, tuple)}
    yield partial(sketch.with_rates, {place: rate[0][1] for place, rate in schedules.items()})
    for place, schedule in schedules.items():
        for value in dict.fromkeys(value for _, value in schedule):
            yield partial(sketch.with_rates, {place: value})
        for block in blocks(len(schedule)):
            if rest := schedule[: block.start] + schedule[block.stop :]:
                yield partial(sketch.with_rates, {place: _rate([(ZERO, rest[0][1]), *rest[1:]])})
