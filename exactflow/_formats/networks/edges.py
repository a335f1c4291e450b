"""A graph with attributes, whether it is a networkx object or a GraphML file, as a network."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Rational
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import Number, decimal_text, to_number
from exactflow._formats.networks.draft import PROBLEM_FIELDS, Draft
from exactflow._formats.networks.node_names import node_names
from exactflow._formats.networks.spellings import respellings
from exactflow._formats.text.files import naming
from exactflow._formats.text.headers import Headers, header_notes, ignored_meanings
from exactflow._formats.text.json_text import parse_json
from exactflow._model.arc import NUMBER_FIELDS
from exactflow._model.fields import check_format, to_name
from exactflow._model.network import FORMAT, VERSION_WITH_TRIPS, Network
from exactflow._progress import with_progress

# networkx lists edges by their tails, so the order of the arcs is kept in an attribute.
ORDER: Final = "arc_order"
_NAN: Final = ("nan", "<na>")
_FIELDS: Final = ("id", *NUMBER_FIELDS)
_REQUIRED: Final = ("transit_time", "outflow_capacity")


class Edge(NamedTuple):
    """`key` is the graph's own name for the edge, if it has one."""

    where: str
    tail: str
    head: str
    key: object
    attributes: Mapping[Any, Any]
    is_directed: bool


def network_of(
    settings: Mapping[Any, Any],
    nodes: Sequence[tuple[str, Mapping[Any, Any]]],
    edges: Sequence[Edge],
    draft: Draft,
    defaults: Mapping[str, Any],
    is_file: bool,
) -> Network:
    """`settings` are the graph's attributes, and `defaults` those of an edge that lacks them."""
    _read_settings(settings, draft)
    if names := node_names(nodes, draft, is_file):
        edges = [
            edge._replace(
                tail=names.get(edge.tail, edge.tail), head=names.get(edge.head, edge.head)
            )
            for edge in edges
        ]
    for node, attributes in nodes:
        _read_position(names.get(node, node), attributes, draft)
    if edges:
        _read_edges(edges, defaults, draft)
    if settings.get("format") != FORMAT:
        draft.warnings += respellings(draft.arcs).notes()
    return draft.network()


def _read_settings(settings: Mapping[Any, Any], draft: Draft) -> None:
    if settings.get("format") == FORMAT:
        check_format(settings, FORMAT, VERSION_WITH_TRIPS)
    draft.stated = {field: settings[field] for field in PROBLEM_FIELDS if field in settings}
    if "inflow" in settings:
        draft.stated["inflow"] = draft.rate(settings["inflow"], "The graph's inflow")
    # Another program's graph may mean anything by "trips".
    if "trips" in settings and (
        settings.get("format") == FORMAT or _lists_trips(settings["trips"])
    ):
        trips = settings["trips"]
        with naming("The graph's trips"):
            entries = parse_json(trips) if isinstance(trips, str) else trips
        draft.state_trips(entries)
    notes = settings.get("notes", ())
    if isinstance(notes, str | list | tuple):
        lines = notes.split("\n") if isinstance(notes, str) else notes
        draft.notes[:0] = [line for line in lines if isinstance(line, str) and line]


def _lists_trips(value: object) -> bool:
    return isinstance(value, list | tuple) and any(
        isinstance(entry, Mapping) and entry.keys() == {"origin", "destination", "inflow"}
        for entry in value
    )


def _read_position(node: str, attributes: Mapping[Any, Any], draft: Draft) -> None:
    where = f"Node {quote(node)}, position"
    position = attributes.get("pos", attributes.get("position"))
    stated = position
    if isinstance(position, str):
        # numpy prints an array without commas.
        position = position.strip("()[]! ").split("," if "," in position else None) or None
    exact: Any = attributes.get("x"), attributes.get("y")
    if not any(map(_is_empty, exact)) and (position is None or _is_drawn_at(exact, position)):
        position = exact
    if position is None or any(map(_is_nan, exact)):
        return
    coordinates = list(position) if isinstance(position, Iterable) else []
    if len(coordinates) not in (2, 3):
        raise InputError(f"{where} is {quote(stated)}. Give two coordinates, (x, y).")
    # networkx's layouts are arrays, some of them of floats that are not Python's.
    x, y = (c.item() if hasattr(c, "item") else c for c in coordinates[:2])
    draft.place(node, x, y, where)


def drawn(x: Number, y: Number) -> tuple[float, float]:
    return float(decimal_text(x, 17)), float(decimal_text(y, 17))


def _is_drawn_at(exact: tuple[Any, Any], position: object) -> bool:
    """Whether `pos` is still what `to_networkx` made of x and y, and not a new layout."""
    if type(position) is not tuple or not all(isinstance(c, Rational) for c in exact):
        return False
    return position == drawn(to_number(exact[0], "x"), to_number(exact[1], "y"))


def _read_edges(edges: Sequence[Edge], defaults: Mapping[str, Any], draft: Draft) -> None:
    present = dict.fromkeys(chain(*(edge.attributes for edge in edges), defaults))
    names = [name for name in present if isinstance(name, str) and name != ORDER]
    headers = Headers(_FIELDS, draft.options.get("names"))
    found = headers.find(names, "attribute")
    headers.require(_REQUIRED, found, names, "attribute")
    draft.notes += header_notes(found, names, "attribute")
    draft.warnings += ignored_meanings(found, names, "attribute")
    keys = [edge.key for edge in edges if isinstance(edge.key, str) and edge.key]
    has_ids = len(set(keys)) == len(keys) and "id" not in draft.options.get("names", ())
    attributes = [(field, names[position]) for field, position in found.items()]
    emptied: dict[str, str] = {}
    for edge in with_progress(sorted(edges, key=_place_in_order), "edges"):
        fields: dict[str, Any] = {"tail": edge.tail, "head": edge.head}
        if has_ids and isinstance(edge.key, str) and edge.key:
            fields["id"] = edge.key
        for field, name in attributes:
            value = edge.attributes.get(name, defaults.get(name))
            if field == "id":
                if not _is_empty(value):
                    fields[field] = to_name(value, f"{edge.where}, {name[:60]}")
            elif type(value) is str and value in draft.known:
                fields[field] = draft.known[value]
            else:
                value = defaults.get(name) if value is None or _is_nan(value) else value
                if not _is_empty(value) and not _is_nan(value):
                    fields[field] = draft.rate(value, f"{edge.where}, {name[:60]}")
                elif _is_empty(value) and not _is_empty(defaults.get(name)):
                    emptied.setdefault(name, edge.where)
        for field in _REQUIRED:
            if field not in fields:
                raise InputError(f"{edge.where} lacks {quote(names[found[field]])}. Add it.")
        draft.add_arc(edge.where, fields)
        if not edge.is_directed and edge.tail != edge.head:
            id = f"{fields['id']} reversed" if "id" in fields else None
            draft.add_arc(edge.where, fields | {"tail": edge.head, "head": edge.tail, "id": id})
    draft.warnings += [
        f"{where}: {quote(name)} is empty. Here and on any edge like it, that was taken as no "
        f"value, and not as the default {quote(defaults[name])}. Remove it to get the default."
        for name, where in emptied.items()
    ]
    if undirected := sum(not edge.is_directed for edge in edges):
        draft.notes.append(
            f"Took {counted(undirected, 'undirected edge')} as an arc in each direction, each "
            "with the full capacity and storage."
        )


def _place_in_order(edge: Edge) -> tuple[bool, int]:
    place = edge.attributes.get(ORDER)
    if isinstance(place, str) and place.isdecimal() and len(place) < 19:
        place = int(place)
    return (False, place) if isinstance(place, int) else (True, 0)


def _is_nan(value: object) -> bool:
    """As a float of any library, as pandas' NA, or as either is written in a file."""
    return not isinstance(value, list | tuple | int) and str(value).strip().lower() in _NAN


def _is_empty(value: object) -> bool:
    """pandas leaves NaN where a cell was empty."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and value != value)
