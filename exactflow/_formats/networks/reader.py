"""A network from any format. A format is imported when it is met."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from exactflow._errors import InputError, quote
from exactflow._formats.networks.draft import Draft
from exactflow._formats.text.files import PathLike, decode, ending, naming, read_bytes
from exactflow._model.network import Network

if TYPE_CHECKING:
    import networkx


_EVERYWHERE: Final = ("source", "sink", "inflow", "snap", "positions")
_OPTIONS: Final = {
    "JSON": ("encoding",),
    "CSV": ("encoding", "names", "decimal_mark"),
    "TNTP": (
        *("encoding", "model", "time_unit", "capacity_period", "first_thru_node"),
        *("inflow_capacity_factor", "storage_factor", "gap_factor"),
    ),
    "MATSim": ("encoding", "model", "time_unit", "mode", "cell_size", "wave_speed"),
    "GraphML": ("encoding", "names"),
    "NashFlowComputation": (),
    "networkx": ("names",),
    "catalogue": (),
}
_ENDINGS: Final = {".json": "JSON", ".csv": "CSV", ".tsv": "CSV", ".tntp": "TNTP"}
_XML_ROOTS: Final = {"network": "MATSim", "graphml": "GraphML"}
_TNTP_KEY = re.compile(r"<(?:NUMBER OF|END OF METADATA|FIRST THRU)", re.IGNORECASE)


def read(
    path: "PathLike | networkx.Graph[Any]",
    *,
    source: object = None,
    sink: object = None,
    inflow: object = None,
    model: str | None = None,
    snap: bool | int = False,
    positions: PathLike | None = None,
    encoding: str | None = None,
    names: Mapping[str, str | None] | None = None,
    decimal_mark: str | None = None,
    time_unit: str | None = None,
    capacity_period: str | None = None,
    first_thru_node: int | None = None,
    inflow_capacity_factor: object = None,
    storage_factor: object = None,
    gap_factor: object = None,
    mode: str | None = None,
    cell_size: object = None,
    wave_speed: object = None,
) -> Network:
    """Read a network from JSON, CSV, TNTP, MATSim, GraphML, a .cg file or a networkx graph.

    The result's `notes` say what was assumed, dropped or changed. An option that does not apply
    to the format raises `InputError`, as does anything wrong with the file.

    For any format:
        source, sink, inflow: needed where the file has none, and otherwise used in place of its
            own. `inflow` is in the unit of the file's capacities, and may be a schedule.
        snap: replace long decimals by nearby fractions, with denominators up to this number,
            or up to 1000 for `True`.
        positions: a TNTP node file, or a CSV table of node, x and y.
        encoding: the code page of a text file that is neither UTF-8 nor UTF-16.
    For tables and graphs:
        names: the column or attribute that holds a field, as in `{"transit_time": "weight"}`.
        decimal_mark: a table's decimal mark, "." or ",".
    For TNTP and MATSim:
        model: "point-queue" (the default), "spillback" or "waves".
        time_unit: "second", "minute", "hour" or "day". TNTP's times are taken to be in it
            (minutes by default), and MATSim's are converted to it (seconds by default).
    For TNTP:
        capacity_period: capacities are vehicles per this unit, by default "hour".
        first_thru_node: nodes below it may not be crossed. By default the file says.
        inflow_capacity_factor: the inflow capacity over the capacity, by default 1.
        storage_factor: the storage over capacity times free-flow time: 4, or 5 with waves.
        gap_factor: the gap time over the free-flow time, by default 3.
    For MATSim:
        mode: only links open to it are kept, by default "car".
        cell_size: metres of lane per vehicle. By default the file says, or else 7.5.
        wave_speed: the speed of gaps in km/h, by default 15.
    """
    options = dict(locals())
    return read_with(options.pop("path"), options)


def from_networkx(
    graph: "networkx.Graph[Any]",
    *,
    source: object = None,
    sink: object = None,
    inflow: object = None,
    names: Mapping[str, str | None] | None = None,
    snap: bool | int = False,
) -> Network:
    """The network of a networkx graph, with its parallel edges and its nodes' positions.

    Edges carry `transit_time`, `outflow_capacity` and any other field of an `Arc`. `names` says
    which attribute holds a field: `{"transit_time": "weight"}`. The source, the sink and the
    inflow default to the graph's attributes of those names. `snap` is as in `read`.
    """
    if not _is_graph(graph):
        raise InputError(f"{quote(graph)} is not a networkx graph. Give one, or use read.")
    return read(graph, source=source, sink=sink, inflow=inflow, names=names, snap=snap)


def read_with(thing: Any, options: Mapping[str, object]) -> Network:
    """`read`, which here also takes a network of the catalogue. `None` means not given."""

    given = {name: value for name, value in options.items() if value is not None}
    if given.get("snap") is False:
        del given["snap"]
    draft = Draft(given)
    if isinstance(thing, Network):
        from exactflow._formats.networks.json_network import read_document

        _check_options("catalogue", draft)
        network = read_document(thing.to_dict(), draft) if given else thing
    elif _is_graph(thing):
        from exactflow._formats.networks.graphs import read_graph

        _check_options("networkx", draft)
        network = read_graph(thing, draft)
    else:
        network = _read_file(thing, draft)
    return _placed(network, draft.options["positions"], draft) if "positions" in given else network


def _is_graph(thing: object) -> bool:
    """Whether it is a networkx graph, found out without importing networkx."""
    return any(kind.__module__ == "networkx.classes.graph" for kind in type(thing).__mro__)


def _read_file(path: Any, draft: Draft) -> Network:

    data = read_bytes(path)
    with naming(path):
        if ending(path) == ".cg" or re.match(b"\x80[\x02-\x05]", data):
            from exactflow._formats.networks.nfc import read_cg

            _check_options("NashFlowComputation", draft)
            return read_cg(data, draft)
        text = _text(data, draft)
        kind = _ENDINGS.get(ending(path)) or _guessed_format(text)
        _check_options(kind, draft)
        network = _read_text(kind, text, draft)
    if kind == "TNTP" and "positions" not in draft.options:
        return _placed_by_neighbour(network, path, draft)
    return network


def _text(data: bytes, draft: Draft) -> str:
    from exactflow._formats.text.xml_elements import declared_encoding

    text, notes = decode(data, draft.options.get("encoding") or declared_encoding(data))
    draft.notes += notes
    return text


def _guessed_format(text: str) -> str:
    start = text[:4096].lstrip()
    if start.startswith(("{", "[")):
        return "JSON"
    if start.startswith("~") or _TNTP_KEY.search(start):
        return "TNTP"
    if not start.startswith("<"):
        return "CSV"
    from exactflow._formats.text.xml_elements import root_name

    if (root := root_name(text)) not in _XML_ROOTS:
        raise InputError(
            f"This XML file starts with {quote(f'<{root}>')}. Give MATSim's <network>, or "
            "<graphml>."
        )
    return _XML_ROOTS[root]


def _read_text(kind: str, text: str, draft: Draft) -> Network:
    if kind == "JSON":
        from exactflow._formats.networks.json_network import read_document
        from exactflow._formats.text.json_text import parse_json

        return read_document(parse_json(text), draft)
    if kind == "CSV":
        from exactflow._formats.networks.csv_network import read_csv as reader
    elif kind == "TNTP":
        from exactflow._formats.networks.tntp import read_tntp as reader
    elif kind == "MATSim":
        from exactflow._formats.networks.matsim import read_matsim as reader
    else:
        from exactflow._formats.networks.graphml import read_graphml as reader
    return reader(text, draft)


def _check_options(kind: str, draft: Draft) -> None:
    for option in draft.options:
        if option not in _EVERYWHERE and option not in _OPTIONS[kind]:
            others = [name for name, options in _OPTIONS.items() if option in options]
            raise InputError(
                f"The option {option} does not apply to a {kind} network, only to "
                f"{', '.join(others)}. Leave it out."
                + (" Here the arcs' data decides the model." if option == "model" else "")
            )


def _placed(network: Network, path: Any, draft: Draft) -> Network:
    from exactflow._formats.networks.positions import with_positions

    options = draft.options
    return with_positions(network, path, options.get("encoding"), options.get("decimal_mark"))


def _placed_by_neighbour(network: Network, path: Any, draft: Draft) -> Network:
    """A node file that was not asked for must not stand in the way of solving."""
    from exactflow._formats.networks.positions import node_file_beside

    if not (node_file := node_file_beside(path)):
        return network
    try:
        return _placed(network, node_file, draft)
    except InputError as error:
        note = f"The node file beside it was not used. {str(error).removeprefix(node_file + ': ')}"
        return network.replace(notes=(note, *network.notes))
