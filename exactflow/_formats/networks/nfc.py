"""The .cg files of NashFlowComputation: pickled networkx graphs."""

import struct
from typing import Any, Final

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, Extended
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.text.pickles import PickledObject, read_pickle
from exactflow._model.fields import to_name
from exactflow._model.network import Network

_LIMITS: Final = {"inflow_capacity": "inCapacity", "storage": "storage"}
_SCALARS: Final = {"f8": "d", "f4": "f", "i8": "q", "i4": "i"}
_LEAST_BYTES_PER_ARC: Final = 4


def read_cg(data: bytes, draft: Draft) -> Network:
    graph = read_pickle(data)
    if not isinstance(graph, PickledObject) or graph.name != "DiGraph":
        raise _not_a_network("the pickle holds no networkx DiGraph")
    settings = _table(graph.state, "graph")
    nodes = _table(graph.state, "_node", "node")
    successors = _table(graph.state, "_succ", "_adj", "succ")
    if sum(len(_table(successors, tail)) for tail in successors) * _LEAST_BYTES_PER_ARC > len(data):
        raise _not_a_network("its nodes share one list of edges")
    names = _names(nodes, draft)
    draft.stated = {f: names[id] for f, id in (("source", "s"), ("sink", "t")) if id in names}
    if "inflowRate" in settings:
        draft.stated["inflow"] = _number(settings, "inflowRate", "The graph", draft)
    links = []
    for tail in successors:
        for head in successors[tail]:
            if tail not in names or head not in names:
                raise _not_a_network("an edge ends at a node that the graph lacks")
            attributes = _table(successors[tail], head)
            if limited := _link(names[tail], names[head], attributes, draft):
                links.append(limited)
    if settings.get("type") == "general":
        _lift_limits(links, draft)
    roads.bound_capacities(draft, [link for link, _ in links])
    for link, limits in links:
        fields = {"tail": link.tail, "head": link.head, "transit_time": link.transit_time}
        draft.add_arc(link.where, fields | {"outflow_capacity": link.capacity} | limits)
    return draft.network()


def _not_a_network(cause: str) -> InputError:
    return InputError(f"This is not a network: {cause}. Give a .cg file of NashFlowComputation.")


def _table(owner: object, *keys: object) -> dict[Any, Any]:
    """The first of `keys` that `owner` has. Their names changed between networkx's versions."""
    for key in keys:
        if isinstance(owner, dict) and isinstance(table := owner.get(key), dict):
            return table
    raise _not_a_network(f"the graph lacks the table {quote(keys[0])}")


def _names(nodes: dict[Any, Any], draft: Draft) -> dict[Any, str]:
    """The labels that the program shows, or its ids if the labels do not tell the nodes apart."""
    ids = {node: to_name(node, "A node's id") for node in nodes}
    try:
        names = {n: to_name(_table(nodes, n).get("label", n), "label") for n in nodes}
    except InputError:
        names = {}
    if len(set(names.values())) < len(nodes):
        names = ids
        draft.notes.append("The labels do not tell the nodes apart, so nodes go by their ids.")
        if len(set(names.values())) < len(nodes):
            raise _not_a_network("two nodes have the same id")
    elif names != ids:
        draft.notes.append("Nodes go by the labels that NashFlowComputation shows.")
    for node, name in names.items():
        position = _table(nodes, node).get("position")
        if isinstance(position, tuple | list) and len(position) == 2:
            where = f"Node {quote(name)}, position"
            draft.place(name, _text(position[0], where), _text(position[1], where), where)
    return names


def _link(
    tail: str, head: str, attributes: dict[Any, Any], draft: Draft
) -> tuple[roads.Link, dict[str, Extended]] | None:
    name = f"{tail}->{head}"
    where = f"Edge {quote(name)}"
    time = _number(attributes, "transitTime", where, draft)
    if time is INFINITY:
        draft.drop(where, name, "with an unbounded transit time")
        return None
    capacity = _number(attributes, "outCapacity", where, draft)
    limits = {
        field: _number(attributes, key, where, draft) if key in attributes else INFINITY
        for field, key in _LIMITS.items()
    }
    return roads.Link(where, tail, head, time, capacity), limits


def _lift_limits(links: list[tuple[roads.Link, dict[str, Extended]]], draft: Draft) -> None:
    if any(limit is not INFINITY for _, limits in links for limit in limits.values()):
        draft.notes.append(
            'The file\'s type is "general", so its storages and inflow capacities were left out.'
        )
    for _, limits in links:
        limits.clear()


def _number(attributes: dict[Any, Any], key: str, owner: str, draft: Draft) -> Extended:
    if key not in attributes:
        raise InputError(f"{owner} lacks {quote(key)}. Set it in NashFlowComputation.")
    where = f"{owner}, {key}"
    return draft.number(_text(attributes[key], where), where)


def _text(value: object, where: str) -> str:
    """A stored number as it prints. That is what its author typed, or the nearest to it."""
    if isinstance(value, PickledObject) and value.name == "scalar":
        value = _numpy_scalar(value.arguments)
    if type(value) is float or (type(value) is int and value.bit_length() < 1000):
        return repr(value)
    raise InputError(f"{where} is {quote(value)}. Set it to a number in NashFlowComputation.")


def _numpy_scalar(arguments: object) -> object:
    match arguments:
        case (PickledObject(name="dtype", arguments=(str(kind), *_), state=state), bytes(content)):
            order = ">" if isinstance(state, tuple) and state[1:2] == (">",) else "<"
            if kind in _SCALARS and len(content) == struct.calcsize(order + _SCALARS[kind]):
                return struct.unpack(order + _SCALARS[kind], content)[0]
    return None
