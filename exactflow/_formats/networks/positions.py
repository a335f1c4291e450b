"""Node positions from a file of their own: a TNTP node file, or a table of node, x and y."""

import os
import re
from typing import Final

from exactflow._errors import InputError, counted, quote
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.zones import ARRIVING
from exactflow._formats.text.cells import NumberStyle, cell_text
from exactflow._formats.text.files import (
    PathLike,
    ending,
    file_beside,
    lines_of,
    naming,
    path_text,
    read_noted_text,
)
from exactflow._formats.text.grids import naming_sheet, sheet_notes
from exactflow._formats.text.headers import Headers
from exactflow._formats.text.sheet import check_widths, read_sheet
from exactflow._model.network import Network

_FIELDS: Final = ("node", "x", "y")


def with_positions(
    network: Network, path: PathLike, encoding: str | None, decimal: object
) -> Network:
    (text, notes), draft = read_noted_text(path, encoding, decimal), Draft({})
    with naming(path), naming_sheet(notes):
        if ending(path) in (".csv", ".tsv", ".xlsx"):
            _read_table(text, draft, decimal)
        else:
            _read_node_file(text, draft)
        known = {node + ARRIVING: at for node, at in draft.positions.items()} | draft.positions
        found = {node: known[node] for node in network.nodes if node in known}
        if not found:
            raise InputError("It places none of the network's nodes. Give the file that does.")
    name, nodes = quote(os.path.basename(path)), counted(len(network.nodes), "node")
    note = " ".join(
        [f"Positions of {len(found):,} of {nodes} are from {name}.", *sheet_notes(notes)]
    )
    return network.replace(positions={**network.positions, **found}, notes=(note, *network.notes))


def node_file_beside(path: PathLike) -> str | None:
    """For "City_net.tntp", the file "City_node.tntp" if it is there."""
    folder, name = os.path.split(path_text(path))
    if not (match := re.fullmatch(r"(.*)_net\.(.*)", name, re.IGNORECASE)):
        return None
    return file_beside(folder, [f"{match[1]}_{word}.{match[2]}" for word in ("node", "nodes")])


def _read_node_file(text: str, draft: Draft) -> None:
    for number, line in enumerate(lines_of(text), 1):
        words = line.partition("~")[0].partition(";")[0].split()
        if not words or (not draft.positions and not words[0][0].isdigit()):
            continue
        if len(words) < len(_FIELDS):
            raise InputError(f"Line {number} has too few fields. Give a node, its x and its y.")
        node, x, y, *_ = words
        _place(draft, node.lstrip("0") or "0", x, y, f"Line {number}")


def _read_table(text: str, draft: Draft, decimal: object) -> None:
    headers = Headers(_FIELDS)
    sheet = read_sheet(text, headers, ",".join(_FIELDS))
    columns = headers.find(sheet.header, "column")
    if len(columns) < len(_FIELDS):
        raise InputError("The header lacks one of node, x and y. Add it.")
    check_widths(sheet)
    numbers = (row.cell(columns[axis]) for row in sheet.rows for axis in "xy")
    style = NumberStyle(numbers, sheet.delimiter, decimal)
    for row in sheet.rows:
        node, x, y = ((row.cell(columns[f]), row.where(columns[f], f)) for f in _FIELDS)
        _place(draft, cell_text(*node), style.plain(*x), style.plain(*y), f"Line {row.line}")


def _place(draft: Draft, node: str, x: str, y: str, where: str) -> None:
    before = draft.positions.get(node)
    draft.place(node, x, y, where)
    if before not in (None, draft.positions[node]):
        raise InputError(f"{where}: {quote(node)} has another position already. Remove one.")
