"""A network from any format. A format is imported when it is met."""

import os
import re
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Final

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import NumberLike
from exactflow._formats.demand.sheets import TRIP_FIELDS
from exactflow._formats.networks.draft import DEMAND_OPTIONS, Draft, TripsFor
from exactflow._formats.text.files import (
    PathLike,
    decode,
    ending,
    file_beside,
    naming,
    path_text,
    read_bytes,
    reading,
)
from exactflow._formats.text.grids import SupportsColumns, frame_text, is_frame, naming_sheet
from exactflow._formats.text.packing import MAX_FILE_BYTES
from exactflow._model.fields import NameLike, RateLike
from exactflow._model.network import Network

if TYPE_CHECKING:
    import networkx


_EVERYWHERE: Final = ("source", "sink", "inflow", "snap", "positions", *DEMAND_OPTIONS)
_WITH_DEMAND: Final = ("encoding", "decimal_mark", "demand_names")
_OPTIONS: Final = {
    "JSON": ("encoding",),
    "CSV": ("encoding", "names", "decimal_mark"),
    "TNTP": (
        *("encoding", "model", "time_unit", "capacity_period", "first_thru_node"),
        *("inflow_capacity_factor", "storage_factor", "gap_factor"),
    ),
    "MATSim": ("encoding", "model", "time_unit", "mode", "cell_size", "wave_speed"),
    "GMNS": (
        *("encoding", "names", "decimal_mark", "model", "time_unit", "mode", "cell_size"),
        *("wave_speed", "length_unit", "speed_unit", "defaults"),
    ),
    "GraphML": ("encoding", "names"),
    "NashFlowComputation": (),
    "networkx": ("names",),
    "catalogue": (),
}
_ENDINGS: Final = {".json": "JSON", ".csv": "CSV", ".tsv": "CSV", ".xlsx": "CSV", ".tntp": "TNTP"}
_GMNS_LINKS: Final = ("link.csv", "links.csv", "link.csv.gz", "link.csv.zst", "link.xlsx")
_XML_ROOTS: Final = {"network": "MATSim", "graphml": "GraphML"}
_TNTP_KEY = re.compile(r"<(?:NUMBER OF|END OF METADATA|FIRST THRU)", re.IGNORECASE)


def read(
    path: "PathLike | networkx.Graph[Any] | SupportsColumns",
    *,
    source: NameLike | None = None,
    sink: NameLike | None = None,
    inflow: RateLike | None = None,
    model: str | None = None,
    snap: bool | int = False,
    positions: PathLike | None = None,
    encoding: str | None = None,
    names: Mapping[str, str | None] | None = None,
    decimal_mark: str | None = None,
    time_unit: str | None = None,
    capacity_period: str | None = None,
    first_thru_node: int | None = None,
    inflow_capacity_factor: NumberLike | None = None,
    storage_factor: NumberLike | None = None,
    gap_factor: NumberLike | None = None,
    mode: str | None = None,
    cell_size: NumberLike | None = None,
    wave_speed: NumberLike | None = None,
    demand: PathLike | SupportsColumns | None = None,
    origin: NameLike | None = None,
    destination: NameLike | None = None,
    scale: NumberLike | None = None,
    profile: RateLike | None = None,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    defaults: Mapping[str, NumberLike] | None = None,
) -> Network:
    r"""Read a network from a file, a networkx graph or a pandas DataFrame.

    The file may be exactflow's JSON (a solution file too), a CSV table or a workbook with one arc
    to a row, TNTP, GMNS, MATSim's XML, GraphML, or a ``.cg`` file of NashFlowComputation. Its
    ending or its content decides which, and it may be packed with gzip or zstd. Numbers are read
    exactly as they are written.

    Parameters
    ----------
    path : str, path, networkx.Graph or pandas.DataFrame
        The file, the folder of a GMNS network, a graph as `from_networkx` takes it, or a table.
    source, sink : str or int, optional
        The nodes at which flow enters and leaves. They are needed if the file names none, and
        otherwise take the place of its own.
    inflow : number or schedule, optional
        The rate at which flow enters, in the unit of the file's capacities. It too is needed if
        the file has none. A schedule is a list of (time, rate) pairs, or text like
        ``"0: 3 | 5: 0"``.
    model : {"point-queue", "spillback", "waves"}, optional
        TNTP, GMNS and MATSim: which limits the links get. By default they are point queues. In the
        other formats the arcs' own data decides the model.
    snap : bool or int, default False
        Replace each decimal of 6 or more digits by the nearest fraction with a denominator up
        to this number (1000 for True), if that changes it by at most one part in 100,000.
    positions : str or path, optional
        Where the nodes are drawn: a TNTP node file, or a CSV table of node, x and y.
    encoding : str, optional
        The code page of a text file that is not in Unicode, such as ``"cp1250"``.
    names : mapping, optional
        CSV, GraphML and graphs: the column or attribute that holds a field of an arc, as in
        ``{"transit_time": "minutes"}``. None for a field says that nothing holds it. In a graph,
        ``{"node": "name"}`` names the nodes by an attribute.
    decimal_mark : {".", ","}, optional
        CSV: the decimal mark. The other sign then groups thousands.
    time_unit : {"second", "minute", "hour", "day"}, optional
        TNTP and MATSim: the network's unit of time. TNTP's times are taken to be in it (minutes
        by default), and MATSim's are converted to it (seconds by default), as are those of
        GMNS (minutes by default).
    capacity_period : {"second", "minute", "hour", "day"}, optional
        TNTP: the capacities and the inflow are vehicles per this unit, by default per hour.
    first_thru_node : int, optional
        TNTP: nodes with a lower number are zones, which flow may not cross. By default the file
        says which.
    inflow_capacity_factor : number, optional
        TNTP with spillback or waves: a link's inflow capacity is this multiple of its capacity,
        by default 1.
    storage_factor : number, optional
        TNTP with spillback or waves: a link's storage is this multiple of its capacity times
        its free-flow time, by default 4, or 5 with waves.
    gap_factor : number, optional
        TNTP with waves: a link's gap time is this multiple of its free-flow time, by default 3.
    mode : str, optional
        MATSim and GMNS: only the links that are open to this mode are kept, by default ``"car"``.
    cell_size : number, optional
        MATSim and GMNS with storage: the metres of lane that a vehicle takes in a jam. By
        default the file says, or else it is 7.5.
    wave_speed : number, optional
        MATSim and GMNS with waves: the speed at which gaps move upstream, in km/h, by default 15.
    demand : str, path or pandas.DataFrame, optional
        A table of trips, in place of `source`, `sink` and `inflow`: a TNTP trips file, a list
        with the columns origin, destination and amount, or a matrix with a row for each origin.
        `encoding`, `decimal_mark` and `names` apply to it too.
    origin, destination : str or int, optional
        Keep only the trips that start, or end, at this node.
    scale : number, optional
        Multiply every trip's amount or inflow by this.
    profile : number, str or schedule, optional
        When the amounts of `demand` set out. A duration, such as ``60`` or ``"1h"``, spreads them
        evenly. A schedule of weights that ends with 0, such as ``"0: 1 | 20: 3 | 60: 0"``, spreads
        them in proportion. The default is the time in which the file counts capacities, which
        for TNTP is an hour. With ``"constant"`` they set out again in each such time, for ever.
    length_unit : {"mile", "kilometre", "metre", "foot"}, optional
        GMNS: the unit of the links' lengths, in place of that in config.csv.
    speed_unit : {"mph", "kph", "m/s"}, optional
        GMNS: the unit of their speeds, likewise.
    defaults : mapping, optional
        GMNS: the ``length``, ``free_speed``, ``capacity`` or ``lanes`` of links that lack it.

    Returns
    -------
    Network
        Its ``notes`` say what the reader assumed, dropped or changed.

    Raises
    ------
    InputError
        If anything is wrong with the file, or an option does not apply to its format or to the
        model. The message names the place and the remedy.

    See Also
    --------
    write, read_solution, from_networkx

    Examples
    --------
    >>> import exactflow as ef
    >>> with open("arcs.csv", "w") as file:
    ...     print("from,to,minutes,capacity", "s,v,0.5,3", "v,t,1,2/3", sep="\n", file=file)
    >>> names = {"transit_time": "minutes"}
    >>> network = ef.read("arcs.csv", source="s", sink="t", inflow=3, names=names)
    >>> print(network.arc("s->v").transit_time, network.arc("v->t").outflow_capacity)
    1/2 2/3
    """
    options = dict(locals())
    return read_with(options.pop("path"), options)


def from_networkx(
    graph: "networkx.Graph[Any]",
    *,
    source: Hashable | None = None,
    sink: Hashable | None = None,
    inflow: RateLike | None = None,
    names: Mapping[str, str | None] | None = None,
    snap: bool | int = False,
) -> Network:
    """Make a network of a networkx graph.

    Each edge needs the attributes ``transit_time`` and ``outflow_capacity``, and may have any
    other field of an `Arc`. Common other names, such as ``capacity``, are understood. Parallel
    edges stay apart, and an undirected edge becomes an arc in each direction. Nodes are named by
    ``str(node)``, and placed by their ``pos``, or by ``x`` and ``y``.

    Parameters
    ----------
    graph : networkx.Graph
        A graph of any of networkx's four kinds.
    source, sink : node, optional
        The nodes at which flow enters and leaves. By default the graph's attributes of these
        names say which.
    inflow : number or schedule, optional
        The rate at which flow enters, by default the graph's attribute ``inflow``.
    names : mapping, optional
        The attribute that holds a field of an arc, as in ``{"transit_time": "weight"}``. None
        for a field says that no attribute holds it.
    snap : bool or int, default False
        Replace long decimals by nearby fractions, as in `read`. Without it, a float of more
        than 15 significant digits is refused.

    Returns
    -------
    Network
        Its ``notes`` say what was assumed, and which attributes were not used.

    Raises
    ------
    InputError
        If an attribute is missing or unusable, or two nodes would get the same name.

    See Also
    --------
    to_networkx, read

    Examples
    --------
    >>> import exactflow as ef
    >>> import networkx as nx
    >>> graph = nx.DiGraph()
    >>> graph.add_edge("s", "t", weight=0.1, capacity=2)
    >>> names = {"transit_time": "weight"}
    >>> network = ef.from_networkx(graph, source="s", sink="t", inflow=3, names=names)
    >>> print(network.arc("s->t").transit_time)
    1/10
    """
    if not _is_graph(graph):
        raise InputError(f"{quote(graph)} is not a networkx graph. Give one, or use read.")
    options = {"source": source, "sink": sink, "inflow": inflow, "names": names, "snap": snap}
    return read_with(graph, options)


@reading()
def read_with(
    thing: Any, options: Mapping[str, object], trips_for: TripsFor | None = None
) -> Network:
    """`read`, which here also takes a network of the catalogue. `None` means not given."""

    given = {name: value for name, value in options.items() if value is not None}
    if given.get("snap") is False:
        del given["snap"]
    if "demand" in given and isinstance(names := given.get("names"), Mapping):
        given["demand_names"] = {field: names[field] for field in names if field in TRIP_FIELDS}
        given["names"] = {field: names[field] for field in names if field not in TRIP_FIELDS}
        if not given["names"]:
            del given["names"]
    draft = Draft(given, trips_for)
    if isinstance(thing, Network):
        from exactflow._formats.networks.json_network import read_document

        _check_options("catalogue", draft)
        network = read_document(thing.to_dict(), draft) if given else thing
    elif _is_graph(thing):
        from exactflow._formats.networks.graphs import read_graph

        _check_options("networkx", draft)
        network = read_graph(thing, draft)
    elif is_frame(thing):
        text = frame_text(thing, MAX_FILE_BYTES, given.get("decimal_mark"))
        network = _read_table(text, None, draft)
    else:
        network = _read_file(thing, draft)
    return _placed(network, draft.options["positions"], draft) if "positions" in given else network


def _is_graph(thing: object) -> bool:
    """Whether it is a networkx graph, found out without importing networkx."""
    return any(kind.__module__ == "networkx.classes.graph" for kind in type(thing).__mro__)


def _read_table(text: str, path: str | None, draft: Draft) -> Network:
    from exactflow._formats.networks.csv_network import read_csv
    from exactflow._formats.networks.gmns import is_gmns, read_gmns

    kind = "GMNS" if is_gmns(text, draft.options.get("names")) else "CSV"
    _check_options(kind, draft)
    return read_gmns(text, draft, path) if kind == "GMNS" else read_csv(text, draft)


def _read_file(path: Any, draft: Draft) -> Network:
    if os.path.isdir(folder := path_text(path)):
        path = file_beside(folder, _GMNS_LINKS) or path
    data = read_bytes(path)
    with naming(path):
        if ending(path) == ".cg" or re.match(b"\x80[\x02-\x05]", data):
            from exactflow._formats.networks.nfc import read_cg

            _check_options("NashFlowComputation", draft)
            return read_cg(data, draft)
        text = _text(data, draft)
        kind = _ENDINGS.get(ending(path)) or _guessed_format(text)
        if kind == "CSV":
            with naming_sheet(draft.notes):
                return _read_table(text, path_text(path), draft)
        _check_options(kind, draft)
        network = _read_text(kind, text, draft)
    if kind == "TNTP" and "positions" not in draft.options:
        return _placed_by_neighbour(network, path, draft)
    return network


def _text(data: bytes, draft: Draft) -> str:
    from exactflow._formats.text.xml_elements import declared_encoding

    encoding = draft.options.get("encoding") or declared_encoding(data)
    text, notes = decode(data, encoding, draft.options.get("decimal_mark"))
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

    if (root := root_name(text, _XML_ROOTS)) not in _XML_ROOTS:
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
    if kind == "TNTP":
        from exactflow._formats.networks.tntp import read_tntp as reader
    elif kind == "MATSim":
        from exactflow._formats.networks.matsim import read_matsim as reader
    else:
        from exactflow._formats.networks.graphml import read_graphml as reader
    return reader(text, draft)


def _check_options(kind: str, draft: Draft) -> None:
    general = _EVERYWHERE + (_WITH_DEMAND if "demand" in draft.options else ())
    for option in draft.options:
        if option not in general and option not in _OPTIONS[kind]:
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
