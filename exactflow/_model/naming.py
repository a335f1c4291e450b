"""Naming arcs: the rules that networks and thin flow problems share."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar

from exactflow._errors import InputError, quote
from exactflow._model.fields import MAX_NAME_LENGTH, to_fields, to_mapping, to_name


class _Named(Protocol):
    @property
    def tail(self) -> str: ...
    @property
    def head(self) -> str: ...
    @property
    def id(self) -> str: ...


_Arc = TypeVar("_Arc", bound=_Named)


def to_names(tail: object, head: object, id: object) -> tuple[dict[str, str], str]:
    """An arc's three names, and how messages speak of it. The id may be empty."""
    name = "" if id is None else to_name(id, "An arc's id")
    owner = f"Arc {quote(name)}" if name else "An arc"
    tail, head = to_name(tail, f"{owner}: tail"), to_name(head, f"{owner}: head")
    return {"tail": tail, "head": head, "id": name}, f"Arc {quote(name or f'{tail}->{head}')}"


def arc_fields(
    document: object, where: str, required: Collection[str], optional: Collection[str]
) -> Mapping[str, Any]:
    name = to_mapping(document, where).get("id")
    place = f"{where} ({quote(name)})" if isinstance(name, str) else where
    return to_fields(document, place, required, optional)


def arc_repr(arc: _Named, document: Mapping[str, object]) -> str:
    rest = [f"{key}={value!r}" for key, value in document.items() if key not in ("tail", "head")]
    return f"{type(arc).__name__}({', '.join([repr(arc.tail), repr(arc.head), *rest])})"


def with_ids(arcs: object, kind: type[_Arc]) -> tuple[_Arc, ...]:
    """The arcs, each with an id of its own: by default "tail->head", then with "#2", "#3"."""
    if not isinstance(arcs, Iterable):
        raise InputError(f"arcs is {quote(arcs)}. Give a list of {kind.__name__} objects.")
    named = list(arcs)
    if not named:
        raise InputError("There are no arcs. Add a route from the source to the sink.")
    taken: set[str] = set()
    for arc in named:
        if not isinstance(arc, kind):
            raise InputError(
                f"arcs holds {quote(arc)}. Give {kind.__name__} objects, or use from_dict."
            )
        if (id := arc.id) and id in taken:
            raise InputError(f"Two arcs have the id {quote(id)}. Rename one of them.")
        taken.add(id)
    if "" in taken:
        for position, id in _default_ids(named, taken):
            # Its other fields have been checked, and are not checked again.
            copy = object.__new__(kind)
            vars(copy).update(vars(named[position]), id=id)
            named[position] = copy
    return tuple(named)


def give_ids(arcs: Sequence[_Named]) -> None:
    """Name in place, as `with_ids` would name copies, arcs that a reader has just made."""
    if not all(arc.id for arc in arcs):
        for position, id in _default_ids(arcs, {arc.id for arc in arcs}):
            object.__setattr__(arcs[position], "id", id)


def _default_ids(arcs: Sequence[_Named], taken: set[str]) -> Iterator[tuple[int, str]]:
    counts: dict[str, int] = {}
    for position, arc in enumerate(arcs):
        if not arc.id:
            stem = name = f"{arc.tail}->{arc.head}"
            while name in taken:
                counts[stem] = counts.get(stem, 1) + 1
                name = f"{stem}#{counts[stem]}"
            taken.add(name)
            yield position, name if len(name) <= MAX_NAME_LENGTH else to_name(name, "An arc's id")
