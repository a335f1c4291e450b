"""networkx graphs, in both directions."""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, to_fraction
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.edges import ORDER, Edge, drawn, network_of
from exactflow._formats.text.schedules import rate_text
from exactflow._model.arc import NUMBER_FIELDS
from exactflow._model.fields import to_fields, to_name
from exactflow._model.network import FORMAT, VERSION, VERSION_WITH_TRIPS, Network, check_network

if TYPE_CHECKING:
    import networkx


def to_networkx(
    network: Network,
    *,
    names: Mapping[str, str] | None = None,
    numbers: Callable[[Any], object] | None = None,
) -> "networkx.MultiDiGraph[str]":
    """Make a networkx graph of a network. `from_networkx` undoes it.

    Parameters
    ----------
    network : Network
        The network to convert.
    names : mapping, optional
        Other names for the edges' attributes, as in ``{"transit_time": "weight"}``.
    numbers : callable, optional
        What to convert each number with. By default they stay exact. ``float`` suits numerical
        libraries, and ``str`` gives a graph that networkx can write as GraphML without loss.

    Returns
    -------
    networkx.MultiDiGraph
        The edges' keys are the arcs' ids, and their attributes the arcs' fields. An unbounded
        value is left out, as networkx does with capacities. The source, the sink and the inflow
        are attributes of the graph, or with several trips ``trips``, a list like that of a network
        file (under ``str``, as JSON). A node with a position has ``x`` and ``y`` and, except
        under ``str``, the floats ``pos`` for ``networkx.draw``.

    Raises
    ------
    InputError
        If `names` gives two attributes the same name, or `numbers` cannot be called.

    Examples
    --------
    >>> import exactflow as ef
    >>> import networkx as nx
    >>> network = ef.catalogue.network("intro-wide")
    >>> graph = ef.to_networkx(network)
    >>> print(nx.shortest_path_length(graph, "s", "t", weight="transit_time"))
    2
    >>> ef.from_networkx(graph) == network
    True
    """
    import networkx

    check_network(network)
    renamed = to_fields(names or {}, "names", (), NUMBER_FIELDS)
    taken = ["id", ORDER, *(renamed.get(field, field) for field in NUMBER_FIELDS)]
    if not all(isinstance(name, str) for name in taken) or len(set(taken)) < len(taken):
        raise InputError(f'names must give each field a text of its own, not "id" or "{ORDER}".')
    if numbers is not None and not callable(numbers):
        raise InputError(f"numbers is {quote(numbers)}. Give a type, such as float or str.")

    def converted(value: Any) -> object:
        if numbers is str:
            return rate_text(value)
        if isinstance(value, tuple):
            return tuple(converted(part) for part in value)
        if numbers is None or value is INFINITY:
            return float(value) if numbers is float else value
        # Other libraries misread an `mpq`, but all know `Fraction`.
        return numbers(to_fraction(value))

    graph: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
    if len(network.trips) == 1:
        graph.graph.update(format=FORMAT, version=VERSION, source=network.source, sink=network.sink)
        graph.graph["inflow"] = converted(network.inflow)
    else:
        trips = [
            {
                "origin": trip.origin,
                "destination": trip.destination,
                "inflow": converted(trip.inflow),
            }
            for trip in network.trips
        ]
        graph.graph.update(format=FORMAT, version=VERSION_WITH_TRIPS)
        graph.graph["trips"] = json.dumps(trips) if numbers is str else trips
    if network.notes:
        graph.graph["notes"] = "\n".join(network.notes) if numbers is str else network.notes
    graph.add_nodes_from(network.nodes)
    for node, (x, y) in network.positions.items():
        graph.nodes[node].update(x=converted(x), y=converted(y))
        if numbers is not str:
            graph.nodes[node]["pos"] = drawn(x, y)
    for place, arc in enumerate(network.arcs):
        values = {renamed.get(field, field): getattr(arc, field) for field in NUMBER_FIELDS}
        attributes = {name: converted(v) for name, v in values.items() if v is not INFINITY}
        graph.add_edge(arc.tail, arc.head, key=arc.id)
        graph.edges[arc.tail, arc.head, arc.id].update(attributes | {"id": arc.id, ORDER: place})
    return graph


def read_graph(graph: Any, draft: Draft) -> Network:
    names = {node: _node_name(node) for node in graph}
    nodes: dict[str, object] = {}
    for node, name in names.items():
        if nodes.setdefault(name, node) is not node:
            raise InputError(
                f"The nodes {quote(nodes[name])} and {quote(node)} would both be named "
                f"{quote(name)}. Relabel one of them."
            )
    settings = dict(graph.graph)
    for given in (settings, draft.options):
        given.update({end: _node_name(given[end]) for end in ("source", "sink") if end in given})
    if graph.is_multigraph():
        listed = graph.edges(keys=True, data=True)
    else:
        listed = ((tail, head, None, data) for tail, head, data in graph.edges(data=True))
    edges = []
    for tail, head, key, data in listed:
        ends = names[tail], names[head]
        edges.append(Edge(f"Edge {quote('->'.join(ends))}", *ends, key, data, graph.is_directed()))
    # networkx keeps a GraphML file's defaults here, and gives them to no edge.
    defaults = settings.get("edge_default")
    described = [(names[node], graph.nodes[node]) for node in graph]
    return network_of(
        settings, described, edges, draft, defaults if isinstance(defaults, Mapping) else {}, False
    )


def _node_name(node: object) -> str:
    """Any object can be a node, such as the pairs of a grid."""
    return to_name(node if type(node) is int else str(node), "A node")
