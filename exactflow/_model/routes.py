"""Routes: demand that has chosen its way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from exactflow._errors import InputError, quote, suggestion
from exactflow._model.arc import Arc
from exactflow._model.fields import (
    NameLike,
    Rate,
    RateLike,
    rate_document,
    to_fields,
    to_name,
    to_rate,
)
from exactflow._model.trips import Trip, total_inflow


@dataclass(frozen=True, init=False, repr=False)
class Route:
    """Flow that follows given arcs, from the tail of the first to the head of the last.

    Parameters
    ----------
    arcs : iterable of str or Arc
        The arcs in order, by their ids. A route may pass any node twice but its origin.
    inflow : number or schedule
        The flow that sets out per unit of time, 0 or more. A schedule,
        ``[(from_time, rate), ...]``, changes it over time.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.Route(["sv", "vx"], inflow=[(0, 2), (10, 0)])
    Route(['sv', 'vx'], inflow=[('0', '2'), ('10', '0')])
    """

    arcs: tuple[str, ...]
    inflow: Rate

    def __init__(self, arcs: Iterable[NameLike | Arc], inflow: RateLike) -> None:
        names = to_arc_ids(arcs)
        rate = to_rate(inflow, f"{route_name(names)}: inflow", positive=False, unbounded=False)
        vars(self).update(arcs=names, inflow=rate)

    def __repr__(self) -> str:
        written = rate_document(self.inflow)
        inflow = written if isinstance(written, str) else [tuple(entry) for entry in written]
        return f"Route({list(self.arcs)!r}, inflow={inflow!r})"


def to_arc_ids(arcs: object) -> tuple[str, ...]:
    if not isinstance(arcs, Iterable) or isinstance(arcs, str | bytes | Mapping | set | frozenset):
        raise InputError(f'A route is {quote(arcs)}. Give a list of arc ids, like ["sv", "vt"].')
    names = tuple(
        to_name((arc.id or f"{arc.tail}->{arc.head}") if isinstance(arc, Arc) else arc, "A route")
        for arc in arcs
    )
    if not names:
        raise InputError("A route has no arcs. Give at least one.")
    return names


def route_name(arcs: Sequence[str]) -> str:
    """How a message speaks of a route, at the start of a sentence."""
    names = list(map(quote, arcs if len(arcs) <= 6 else [*arcs[:3], *arcs[-2:]]))
    if len(arcs) > 6:
        names.insert(3, "...")
    return f"The route {', '.join(names)}"


def to_routes(routes: object) -> tuple[Route, ...]:
    if not isinstance(routes, Iterable) or isinstance(routes, str | Mapping):
        raise InputError(f"routes is {quote(routes)}. Give a list of Route objects.")
    listed = tuple(routes)
    for position, route in enumerate(listed, 1):
        if not isinstance(route, Route):
            raise InputError(
                f"Entry {position} of routes is {quote(route)}. Give a Route, as in "
                'Route(["sv", "vt"], inflow=2).'
            )
    if not listed:
        raise InputError("routes is empty. Give at least one route.")
    return listed


def arcs_along(names: Sequence[str], arcs: Mapping[str, Arc]) -> list[Arc]:
    """The arcs with these ids, if each starts where the one before it ends."""
    for name in names:
        if name not in arcs:
            raise InputError(
                f"{route_name(names)}: there is no arc {quote(name)}. {_remedy(name, names, arcs)}"
            )
    along = [arcs[name] for name in names]
    for arc, following in pairwise(along):
        if arc.head != following.tail:
            raise InputError(
                f"{route_name(names)}: {quote(arc.id)} ends at {quote(arc.head)}, but "
                f"{quote(following.id)} starts at {quote(following.tail)}. List the arcs in "
                "order, and leave none out."
            )
    if returning := next((arc for arc in along if arc.head == along[0].tail), None):
        raise InputError(
            f"{route_name(names)} comes back to its origin {quote(returning.head)}. Start it "
            "at a node of its own, with an arc from there."
        )
    return along


def _remedy(unknown: str, names: Sequence[str], arcs: Mapping[str, Arc]) -> str:
    between = {(arc.tail, arc.head): arc.id for arc in reversed(list(arcs.values()))}
    steps = list(pairwise(names))
    if steps and all(step in between for step in steps):
        return (
            "These are nodes. List the ids of the arcs between them, starting with "
            f'{quote(between[steps[0]])}, or in a table name the column "nodes".'
        )
    return suggestion(unknown, arcs)


def trips_of(routes: Iterable[Route], arcs: Mapping[str, Arc]) -> list[Trip]:
    """The routes' inflows, added up for each origin and destination."""
    by_ends: dict[tuple[str, str], list[Rate]] = {}
    for route in routes:
        along = arcs_along(route.arcs, arcs)
        ends = along[0].tail, along[-1].head
        by_ends.setdefault(ends, []).append(route.inflow)
    return [Trip(*ends, total_inflow(parts)) for ends, parts in by_ends.items()]


def route_document(route: Route) -> dict[str, Any]:
    return {"arcs": list(route.arcs), "inflow": rate_document(route.inflow)}


def route_from_document(document: object, where: str) -> Route:
    fields = to_fields(document, where, ("arcs", "inflow"))
    try:
        return Route(fields["arcs"], fields["inflow"])
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
