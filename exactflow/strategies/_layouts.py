"""The graph of an example: one route from s to t, and links between the nodes of that route."""

from collections.abc import Mapping
from typing import Any, Final, NamedTuple, TypeAlias

from hypothesis import strategies as st

from exactflow._exact.limits import to_count

Fields: TypeAlias = dict[str, Any]

# Here and in the other files, a list shrinks towards its first entry, and an entry that stands
# twice is drawn twice as often.
_STRIDES: Final = st.sampled_from([1, 1, 2, None, None, None, None, None])
_IS_THERE: Final = st.sampled_from([False, False, True, True, True])
_KINDS: Final = [None, *["arc"] * 11, *["detour"] * 3]
_FORWARD_KINDS: Final = st.sampled_from(_KINDS)
_ALL_KINDS: Final = st.sampled_from([*_KINDS, "back", "back"])
# Most examples are small and so quick. The large ones give the flows with many phases.
_USUAL_LINKS: Final = 5
_IS_LARGE: Final = st.sampled_from([False, False, False, True, True])


class _DrawnLink(NamedTuple):
    """`stride` counts the route's arcs that the link passes by. None leads to t."""

    kind: str
    start: int
    stride: int | None
    fields: Fields
    second: Fields | None


class Link(NamedTuple):
    """One arc, or a detour of two, from the route's node number `start` to its number `end`."""

    start: int
    end: int
    arcs: list[Fields]


class Skeleton(NamedTuple):
    route: list[Fields]
    links: list[Link]

    @property
    def route_nodes(self) -> list[str]:
        return ["s", *(f"v{number}" for number in range(1, len(self.route))), "t"]

    def arcs(self) -> list[Fields]:
        """With their ends and their ids."""
        names = self.route_nodes
        arcs = [(names[i], names[i + 1], fields) for i, fields in enumerate(self.route)]
        inner_nodes = len(names) - 2
        for link in self.links:
            path = [names[link.start], names[link.end]]
            if link.arcs[1:]:
                inner_nodes += 1
                path.insert(1, f"v{inner_nodes}")
            arcs += [(path[i], path[i + 1], fields) for i, fields in enumerate(link.arcs)]
        return [
            fields | {"tail": tail, "head": head, "id": f"e{number}"}
            for number, (tail, head, fields) in enumerate(arcs, 1)
        ]


class Extent(NamedTuple):
    max_nodes: int
    max_extra_arcs: int
    cycles: bool


def to_shape(max_nodes: object, max_extra_arcs: object, cycles: bool) -> Extent:
    return Extent(
        to_count(max_nodes, "max_nodes", least=2),
        to_count(max_extra_arcs, "max_extra_arcs"),
        cycles,
    )


def draw_layout(
    draw: st.DrawFn,
    shape: Extent,
    on_route: st.SearchStrategy[Fields],
    on_link: st.SearchStrategy[Fields],
) -> Skeleton:
    """Each arc is one draw, fields and all, so that shrinking can drop it and leave the rest.

    Hypothesis rarely deletes a large item from a list, but it does shrink one to None.
    """
    further_arc, link = _or_none(on_route), _links(shape, on_link)
    route = [draw(on_route), *(draw(further_arc) for _ in range(shape.max_nodes - 2))]
    count = shape.max_extra_arcs
    if count > _USUAL_LINKS and not draw(_IS_LARGE):
        count = _USUAL_LINKS
    links = [draw(link) for _ in range(count)]
    return _lay_out([arc for arc in route if arc], [link for link in links if link], shape)


@st.composite
def _or_none(draw: st.DrawFn, arcs: st.SearchStrategy[Fields]) -> Fields | None:
    return draw(arcs) if draw(_IS_THERE) else None


@st.composite
def _links(draw: st.DrawFn, shape: Extent, arcs: st.SearchStrategy[Fields]) -> _DrawnLink | None:
    kind = draw(_ALL_KINDS if shape.cycles else _FORWARD_KINDS)
    if kind is None:
        return None
    start, stride = draw(st.sampled_from(range(shape.max_nodes - 1))), draw(_STRIDES)
    return _DrawnLink(kind, start, stride, draw(arcs), draw(arcs) if kind == "detour" else None)


def with_fields(fields: Mapping[str, st.SearchStrategy[Any]]) -> st.SearchStrategy[Fields]:
    """Unlike `fixed_dictionaries`, this spends no draws on the order of the keys."""
    return st.tuples(*fields.values()).map(lambda values: dict(zip(fields, values, strict=True)))


def _lay_out(route: list[Fields], drawn: list[_DrawnLink], shape: Extent) -> Skeleton:
    sink = len(route)
    spare_nodes = shape.max_nodes - sink - 1
    links = []
    for link in drawn:
        start = link.start % sink
        end = sink if link.stride is None else min(start + link.stride, sink)
        arcs = [link.fields]
        if link.kind == "back" and sink > 2:
            last = max(2, min(end, sink - 1))
            start, end = last, max(1, min(start, last - 1))
        elif link.second is not None and spare_nodes:
            spare_nodes -= 1
            arcs.append(link.second)
        links.append(Link(start, end, arcs))
    return Skeleton(route, links)
