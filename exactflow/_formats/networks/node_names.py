"""Whether a graph's nodes go by their ids, or by the names that an attribute gives them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Final

from exactflow._errors import InputError, quote, suggestion
from exactflow._formats.networks.draft import Draft
from exactflow._model.fields import to_name

YED_LABEL: Final = "yEd label"
_NAMING: Final = (
    "name",
    "label",
    "Name",
    "Label",
    YED_LABEL,
    "NAME",
    "LABEL",
    "node_name",
    "node_id",
    "id",
)

_Nodes = Sequence[tuple[str, Mapping[Any, Any]]]


def node_names(nodes: _Nodes, draft: Draft, is_file: bool) -> dict[str, str]:
    """A new name by id, or nothing if the ids stand.

    A program that draws a file shows names, so a user may mean those. In Python a node is itself.
    """
    option = draft.options.get("names")
    if isinstance(option, Mapping) and "node" in option:
        draft.options["names"] = {field: name for field, name in option.items() if field != "node"}
        return {} if option["node"] in (None, "id") else _chosen(nodes, option["node"], draft)
    is_asked = any(option in draft.options for option in ("source", "sink", "demand"))
    candidates = [key for key in _NAMING if any(key in data for _, data in nodes)]
    if not (is_file and is_asked and candidates):
        return {}
    ids = {node for node, _ in nodes}
    meant = dict.fromkeys(end for trip in draft.trips for end in (trip.origin, trip.destination))
    for attribute in candidates:
        by_name = {str(data[attribute]).strip(): id for id, data in nodes if attribute in data}
        if not all(name in by_name for name in meant):
            continue
        if not all(name in ids for name in meant):
            return _chosen(nodes, attribute, draft)
        if name := next((name for name in meant if by_name[name] != name), None):
            # igraph numbers the nodes anew, and keeps the ids that it read in this attribute.
            other = "rename the attribute" if attribute == "id" else quote(f"node={attribute}")
            raise InputError(
                f"The names are ambiguous: {quote(name)} is the id of one node, and the attribute "
                f"{quote(attribute)} of the node {quote(by_name[name])}. Choose with the option "
                f"names: node=id, or {other}."
            )
    return {}


def _chosen(nodes: _Nodes, attribute: Any, draft: Draft) -> dict[str, str]:
    present = dict.fromkeys(str(key) for _, data in nodes for key in data)
    if not isinstance(attribute, str) or attribute not in present:
        known = suggestion(attribute, ["id", *present])
        raise InputError(f"names: no node has the attribute {quote(attribute)}. {known}")
    names = {
        id: to_name(str(data.get(attribute, "")).strip() or id, f"Node {quote(id)}, {attribute}")
        for id, data in nodes
    }
    name, count = Counter(names.values()).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count:,} nodes have the {attribute} {quote(name)}. Rename all but one, or use the "
            "nodes' ids (option names: node=id)."
        )
    draft.notes.append(f"Nodes are named by their {attribute} (option names: node=id keeps ids).")
    return names
