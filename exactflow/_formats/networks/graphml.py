"""GraphML. It is written by networkx, but read here: networkx would expand entities, round
long numbers to floats, and name no line."""

import io
import re
from collections import defaultdict
from typing import Any, Final

from exactflow._errors import InputError, counted, quote
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.edges import Edge, network_of
from exactflow._formats.networks.graphs import to_networkx
from exactflow._formats.networks.node_names import YED_LABEL
from exactflow._formats.text.headers import listed
from exactflow._formats.text.xml_elements import XmlElement, elements
from exactflow._model.network import Network

MAX_DEFAULT_LENGTH: Final = 200

_EDGE_ENDS: Final = ("source", "target")
_OF_EDGES: Final = ("id", *_EDGE_ENDS, "directed", "sourceport", "targetport")
_MISLEADING: Final = {
    (True, True): "two arrowheads",
    (True, False): "its arrowhead at the source",
    (False, False): "no arrowhead",
}
_TRUTH: Final = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_USUAL: Final = {"directed": "true", "undirected": "false"}
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_graphml(text: str, draft: Draft) -> Network:
    graph = _Graph()
    for element in elements(text):
        graph.take(element)
    if graph.settings is None:
        raise InputError("The file has no <graph>. Give a GraphML file with one.")
    declared = {node for node, _ in graph.nodes}
    ends = dict.fromkeys(end for edge in graph.edges for end in (edge.tail, edge.head))
    if declared and (unknown := [node for node in ends if node not in declared]):
        draft.warnings.append(
            f"Edges start or end at {listed(unknown)}, which no <node> declares, so check the "
            "spelling."
        )
    if graph.first_unstated:
        draft.warnings.append(
            f'{graph.first_unstated}: the <graph> has no edgedefault="directed" or "undirected", '
            "so this edge and any like it were taken as directed."
        )
    if stray := [name for name in graph.in_tags if name not in _OF_EDGES and ":" not in name]:
        draft.warnings.append(
            f"These attributes of <edge> were not used, since only <data> counts: {listed(stray)}."
        )
    for drawing, places in graph.misdrawn.items():
        draft.warnings.append(
            f"{places[0]}: the edge is drawn with {drawing}, but runs only from its source to its "
            f"target. That holds for {counted(len(places), 'edge')}. Draw one edge for each way."
        )
    return network_of(graph.settings, graph.nodes, graph.edges, draft, graph.edge_defaults, True)


def network_graphml(network: Network) -> bytes:
    import networkx

    for name in (*network.nodes, *(arc.id for arc in network.arcs)):
        if _NOT_IN_XML.search(name):
            raise InputError(f"XML cannot hold the name {quote(name)}. Write JSON instead.")
    graph = to_networkx(network, numbers=str)
    if network.notes:
        graph.graph["notes"] = _NOT_IN_XML.sub(" ", graph.graph["notes"])
    content = io.BytesIO()
    # Not `write_graphml`, whose output depends on whether lxml is installed.
    networkx.write_graphml_xml(graph, content, named_key_ids=True)
    return content.getvalue()


class _Graph:
    """Gathers the elements, which arrive children first."""

    def __init__(self) -> None:
        self.settings: dict[str, Any] | None = None
        self.nodes: list[tuple[str, dict[str, Any]]] = []
        self.edges: list[Edge] = []
        self.edge_defaults: dict[str, str] = {}
        self.misdrawn: dict[str, list[str]] = defaultdict(list)
        self.first_unstated = ""
        self.in_tags: dict[str, str] = {}
        self._arrowheads = False, True
        self._child = ""
        self._names: dict[str, str | None] = {}
        # Some files use one id for a key of nodes and for a key of edges.
        self._own_names: dict[str, dict[str, str | None]] = defaultdict(dict)
        self._data: dict[str, dict[str, Any]] = defaultdict(dict)

    def take(self, element: XmlElement) -> None:
        match element.parent_name, element.name:
            case "graph" | "node" | "edge", "data":
                if (key := element.required("key")) not in self._names:
                    raise InputError(f"{element.where}: no <key> has the id {quote(key)}. Add one.")
                if name := self._own_names[element.parent_name].get(key, self._names[key]):
                    self._take_value(self._data[element.parent_name], name, element)
                self._child = ""
            case "graph", "edge":
                self._take_edge(element)
            case "graphml", "key":
                self._take_key(element)
            case "key", "default":
                self._data["key"]["default"] = element.text.strip() or self._child
                self._child = ""
            case _, "Geometry" if {"x", "y"} <= element.attributes.keys():
                # yEd's y axis points down.
                x, y = element.attributes["x"], element.attributes["y"]
                self._data["node"]["pos"] = x, y[1:] if y.startswith("-") else f"-{y}"
            case _, "NodeLabel" if element.text.strip():
                self._data["node"].setdefault(YED_LABEL, element.text.strip())
            case _, "Arrows":
                at_source, at_target = (element.attributes.get(end, "none") for end in _EDGE_ENDS)
                self._arrowheads = at_source != "none", at_target != "none"
            case "graph", "node":
                self.nodes.append((element.required("id"), self._data.pop("node", {})))
            case "graphml", "graph" if self.settings is None:
                self.settings = self._data.pop("graph", {})
            case _, "graph" | "hyperedge":
                raise InputError(
                    f"{element.where}: a network is one flat graph, and this <{element.name}> "
                    "goes beyond that. Remove it, or ungroup its nodes."
                )
            case "data" | "default", child:
                self._child = f"<{child}>...</{child}>"
            case _, "data" | "default":
                self._child = ""

    def _take_value(self, values: dict[str, Any], name: str, data: XmlElement) -> None:
        """What is not one plain value stays in the text, and is refused if a number is needed."""
        text = data.text
        if data.parent_name == "edge":
            if not text.strip():
                text = self._child or ("<data value=...>" if "value" in data.attributes else "")
            if (before := values.get(name)) and before != text:
                text = f"{before[:60]} and {text}"
        values[name] = text

    def _take_key(self, element: XmlElement) -> None:
        id, attributes = element.required("id"), element.attributes
        is_drawing = "yfiles.type" in attributes
        name = self._names[id] = None if is_drawing else attributes.get("attr.name", id)
        self._own_names[attributes.get("for", "all")][id] = name
        default = self._data.pop("key", {}).get("default")
        if name and default and attributes.get("for", "all") in ("edge", "all"):
            if len(default) > MAX_DEFAULT_LENGTH:
                raise InputError(
                    f"{element.where}: the default is past the limit of {MAX_DEFAULT_LENGTH} "
                    "characters. Shorten it, or give the value on each edge."
                )
            self.edge_defaults[name] = default

    def _take_edge(self, element: XmlElement) -> None:
        usual = element.parent.attributes.get("edgedefault", "") if element.parent else ""
        stated = element.attributes.get("directed", _USUAL.get(usual.strip().lower()))
        if stated is None:
            stated, self.first_unstated = "true", self.first_unstated or element.where
        self.in_tags |= element.attributes
        if (is_directed := _TRUTH.get(stated.strip().lower())) is None:
            raise InputError(
                f'{element.where}: directed is {quote(stated)}. Give "true" or "false".'
            )
        ends = element.required("source"), element.required("target")
        key, data = element.attributes.get("id"), self._data.pop("edge", {})
        self.edges.append(Edge(element.where, *ends, key, data, is_directed))
        if is_directed and self._arrowheads in _MISLEADING:
            self.misdrawn[_MISLEADING[self._arrowheads]].append(element.where)
        self._arrowheads = False, True
