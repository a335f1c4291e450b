"""Files of results, and the one function that writes anything."""

import os
from typing import Any, Protocol, TypeAlias

from exactflow import catalogue
from exactflow._errors import InputError, quote
from exactflow._exact.functions.function import Function
from exactflow._flow import flow as flow_module
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import (
    PathLike,
    ending,
    naming,
    reading,
    write_atomically,
)
from exactflow._formats.text.json_text import json_text, read_json
from exactflow._model.fields import to_mapping
from exactflow._model.network import Network
from exactflow._results.nash import NashFlow


class Document(Protocol):
    """Anything that has a form as a JSON file."""

    def to_dict(self) -> dict[str, Any]: ...


Writable: TypeAlias = Document | Function


def read_solution(path: PathLike) -> NashFlow:
    """Read a Nash flow from a solution file, without solving again.

    Reading checks only the form of the file. `verify` shows that what it says is right.

    Parameters
    ----------
    path : str or path
        A file that `write` or ``exactflow solve -o`` made. It may be gzipped.

    Returns
    -------
    NashFlow
        The solution, with its network.

    Raises
    ------
    InputError
        If the file cannot be read, is no solution file, or is of a later version.

    See Also
    --------
    read_flow, write, verify

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.write(ef.solve(ef.catalogue.network("intro-wide")), "solution.json")
    >>> nash = ef.read_solution("solution.json")
    >>> len(nash.phases), ef.verify(nash).ok
    (2, True)
    """
    with reading():
        document: Any = _read(path)
        with naming(path):
            return NashFlow.from_dict(document)


def read_flow(path: PathLike) -> FlowOverTime:
    """Read a flow over time from a flow file or a solution file.

    The flow need be neither feasible nor an equilibrium. `verify` says whether it is.

    Parameters
    ----------
    path : str or path
        A JSON file with a network and its arcs' rates, or a solution file. It may be gzipped.

    Returns
    -------
    FlowOverTime
        The inflow and outflow rates of the arcs, and all that follows from them.

    Raises
    ------
    InputError
        If the file cannot be read, holds no flow, or is of a later version.

    See Also
    --------
    read_solution, write, verify

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.write(ef.solve(ef.catalogue.network("intro-wide")).flow, "flow.json")
    >>> print(ef.read_flow("flow.json").queue("e2")(5))
    3
    """
    result = read_result(path)
    with naming(path):
        return result.flow if isinstance(result, NashFlow) else result


@reading()
def read_result(path: PathLike) -> NashFlow | FlowOverTime:
    content = _read(path)
    with naming(path):
        document = to_mapping(content, "The file")
        if document.get("format") == flow_module.FORMAT or "outflow" in document:
            return FlowOverTime.from_dict(document)
        return NashFlow.from_dict(document)


def _read(path: PathLike) -> object:
    if isinstance(path, str) and not os.path.exists(path) and path in catalogue.names():
        raise InputError(
            f"{quote(path)} is a network of the catalogue, not a solution. Solve it first: "
            f"exactflow solve {path} -o solution.json"
        )
    return read_json(path)


def write(thing: Writable, path: PathLike) -> None:
    """Write a network or a result to a file.

    The file is replaced whole or not at all, and the same object always gives the same bytes.

    Parameters
    ----------
    thing : Network, NashFlow, FlowOverTime, ThinFlowProblem or Function
        What to write. Any other result that has a ``to_dict`` method is written as JSON too.
    path : str or path
        Its ending chooses the format. ``.json`` keeps everything, and suits all but a function.
        ``.csv`` gives a table of a network's arcs, a Nash flow's phases or a function's pieces.
        ``.graphml`` suits a network. A further ``.gz`` packs the file.

    Raises
    ------
    InputError
        If `thing` has no form in that format, or the file cannot be written.

    See Also
    --------
    read, read_solution, read_flow, records

    Examples
    --------
    >>> import exactflow as ef
    >>> network = ef.catalogue.network("intro-wide")
    >>> ef.write(network, "network.csv")
    >>> ef.read("network.csv") == network
    True
    >>> nash = ef.solve(network)
    >>> ef.write(nash, "solution.json.gz")
    >>> ef.write(nash.queue("e2"), "queue.csv")
    """
    if isinstance(thing, Network):
        from exactflow._formats.networks.writer import write_network

        write_network(thing, path)
    elif ending(path) == ".csv" and isinstance(thing, NashFlow | Function):
        from exactflow._formats.results.tables import write_table

        write_table(thing, path)
    elif isinstance(thing, Function):
        raise InputError('A function is written as a table. Give a name that ends in ".csv".')
    elif not hasattr(thing, "to_dict"):
        advice = (
            "Write its .flow." if hasattr(thing, "flow") else "Give a network or a result first."
        )
        raise InputError(f"{quote(thing)} cannot be written. {advice}")
    else:
        check_ending(path, ".json", *([".csv"] if isinstance(thing, NashFlow) else []))
        write_atomically(path, json_text(thing.to_dict()))
