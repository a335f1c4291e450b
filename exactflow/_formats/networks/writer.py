"""A network as JSON, CSV or GraphML. A format is imported when it is asked for."""

from typing import Final

from exactflow._errors import InputError, quote
from exactflow._formats.text.files import PathLike, ending, write_atomically
from exactflow._formats.text.json_text import json_text
from exactflow._model.network import Network

WRITTEN_FORMATS: Final = ("json", "csv", "graphml")


def write_network(network: Network, path: PathLike) -> None:
    """Write JSON, CSV or GraphML, by the path's ending. A path without one gets JSON."""
    write_atomically(path, network_content(network, written_format(path)))


def written_format(path: PathLike) -> str:
    kind = ending(path).removeprefix(".") or "json"
    if kind not in WRITTEN_FORMATS:
        raise InputError(
            f"A network cannot be written as {quote('.' + kind)}. End the name with .json, .csv "
            "or .graphml."
        )
    return kind


def network_content(network: Network, kind: str) -> str:
    if kind == "csv":
        from exactflow._formats.networks.csv_network import network_csv

        return network_csv(network)
    if kind == "graphml":
        from exactflow._formats.networks.graphml import network_graphml

        return network_graphml(network).decode()
    return json_text(network.to_dict())
