"""The network file, and the network inside a solution file."""

from collections.abc import Mapping
from typing import Any

from exactflow._errors import InputError, quote
from exactflow._formats.networks.draft import PROBLEM_FIELDS, Draft
from exactflow._model.arc import NUMBER_FIELDS, arc_from_document
from exactflow._model.fields import check_format, to_fields, to_list, to_mapping
from exactflow._model.network import FORMAT, VERSION_WITH_TRIPS, Network, plain_position
from exactflow._progress import with_progress


def read_document(document: object, draft: Draft) -> Network:
    fields = to_mapping(document, "The network")
    if fields.get("format") == "exactflow-solution":
        fields = to_mapping(fields.get("network"), "The solution's network")
    check_format(fields, FORMAT, VERSION_WITH_TRIPS)
    optional = (*PROBLEM_FIELDS, "trips", "positions", "notes", "format", "version")
    to_fields(fields, "The network", ("arcs",), optional)
    draft.stated = {field: fields[field] for field in PROBLEM_FIELDS if field in fields}
    if "inflow" in fields:
        draft.stated["inflow"] = draft.rate(fields["inflow"], "inflow")
    if "trips" in fields:
        draft.state_trips(fields["trips"])
    for position, entry in enumerate(with_progress(to_list(fields["arcs"], "arcs"), "arcs"), 1):
        where = f"Entry {position} of arcs"
        draft.arcs.append(arc := arc_from_document(entry, where))
        if "snap" in draft.options:
            numbers: dict[str, Any] = {
                key: draft.rate(entry[key], where) for key in NUMBER_FIELDS if key in entry
            }
            draft.arcs[-1] = arc.replace(**numbers)
    draft.notes[:0] = _notes(fields.get("notes", []))
    _read_positions(to_mapping(fields.get("positions") or {}, "positions"), draft)
    return draft.network()


def _notes(notes: object) -> list[str]:
    texts = [notes] if isinstance(notes, str) else list(to_list(notes, "notes"))
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"notes is {quote(notes)}. Give a list of sentences.")
    return texts


def _read_positions(positions: Mapping[str, Any], draft: Draft) -> None:
    for node, position in positions.items():
        if node in draft.nodes and (plain := plain_position(position)):
            draft.positions[node] = plain
            continue
        where = f"positions: {quote(node)}"
        if node not in draft.nodes:
            raise InputError(f"{where}: no arc starts or ends at this node. Correct or remove it.")
        if len(to_list(position, where)) != 2:
            raise InputError(f"{where} is {quote(position)}. Give two coordinates, [x, y].")
        draft.place(node, position[0], position[1], where)
