"""Files of results, and the one function that writes anything."""

import os
from typing import Any

from exactflow import catalogue
from exactflow._errors import InputError, quote
from exactflow._exact.functions.function import Function
from exactflow._flow import flow as flow_module
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import PathLike, ending, naming, write_atomically
from exactflow._formats.text.json_text import json_text, read_json
from exactflow._model.fields import to_mapping
from exactflow._model.network import Network
from exactflow._results.nash import NashFlow


def read_solution(path: PathLike) -> NashFlow:
    """Read a solution file. Only `verify` shows that what it says is right."""
    document: Any = _read(path)
    with naming(path):
        return NashFlow.from_dict(document)


def read_flow(path: PathLike) -> FlowOverTime:
    """Read the rates of a flow file or a solution file."""
    result = read_result(path)
    with naming(path):
        return result.flow if isinstance(result, NashFlow) else result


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


def write(thing: object, path: PathLike) -> None:
    """Write a network, a solution, a flow or a thin flow problem as JSON, atomically.

    A name that ends in ".csv" gives a table: a network's arcs, a solution's phases, or a
    function's breakpoints. A further ".gz" packs the file.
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
        check_ending(path, ".json")
        write_atomically(path, json_text(thing.to_dict()))
