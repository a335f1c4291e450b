"""Routes as a table: a way and its inflow to a row."""

import re
from collections.abc import Container, Iterable, Mapping
from itertools import pairwise
from typing import Any, Final

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._formats.text.cells import NumberStyle, cell_text
from exactflow._formats.text.digits import DigitBudget
from exactflow._formats.text.files import PathLike, naming, read_noted_text
from exactflow._formats.text.grids import (
    SupportsColumns,
    frame_text,
    is_frame,
    naming_sheet,
    sheet_notes,
)
from exactflow._formats.text.headers import Headers, header_notes, listed, simplified
from exactflow._formats.text.packing import MAX_FILE_BYTES
from exactflow._formats.text.schedules import split_schedule
from exactflow._formats.text.sheet import (
    Row,
    check_widths,
    is_lone_comment,
    read_sheet,
    short_row_notes,
)
from exactflow._model.arc import Arc
from exactflow._model.fields import Rate, to_amount, to_rate
from exactflow._model.naming import with_ids
from exactflow._model.network import Network
from exactflow._model.routes import Route, arcs_along
from exactflow._model.trips import total_inflow

ROUTE_FIELDS: Final = ("arcs", "nodes", "inflow", "amount", "start", "end")
_LABELS: Final = ("id", "route", "routeid", "path", "pathid", "name", "origin", "destination")
# A list as Python or JSON writes it.
_LIST = re.compile(r"[\[(](.*)[\])]", re.DOTALL)
_RATE = re.compile(
    r"[(\[].*(?:(?:/|\bper\b)[ 0-9]*+(?:[hsd]|hr|hour|min\w*|sec\w*|day|time)|\b(?:v|pcu)ph)s?\b",
    re.IGNORECASE,
)


def read_routes(
    path: PathLike | SupportsColumns,
    arcs: Network | Iterable[Arc],
    *,
    names: Mapping[str, str | None] | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> list[Route]:
    r"""Read routes from a table, as ``load_routes`` takes them.

    A row gives its way in the column ``arcs`` or ``nodes``, and its flow in ``inflow`` or
    ``amount``. The columns ``start`` and ``end`` say when that sets out. Rows with the same way
    are added up. Times and rates are in the units of the arcs.

    Parameters
    ----------
    path : str, path or pandas.DataFrame
        The table: a CSV file, a workbook with one sheet, or a DataFrame.
    arcs : Network, or iterable of Arc
        The arcs that the routes take.
    names : mapping, optional
        The column that holds a field, as in ``{"start": "t0"}``.
    decimal_mark : {".", ","}, optional
        The table's decimal mark. The other sign then groups thousands.
    encoding : str, optional
        The code page of a file that is not in Unicode.

    Returns
    -------
    list of Route
        In the order in which the table first names them.

    Examples
    --------
    >>> import exactflow as ef
    >>> with open("routes.csv", "w") as file:
    ...     print("arcs,amount,start,end", "e1 e2,30,0,10", sep="\n", file=file)
    >>> ef.read_routes("routes.csv", ef.catalogue.network("intro-wide"))
    [Route(['e1', 'e2'], inflow=[('0', '3'), ('10', '0')])]
    """
    table = RouteTable(path, names, decimal_mark, encoding)
    if sheet_notes(table.notes):  # A list of routes has no notes in which to say so.
        raise InputError(
            f"{path}: The workbook has several sheets. Remove the others, or give the one with the "
            "routes as a DataFrame: pandas.read_excel(path, sheet_name=...)."
        )
    return table.routes(arcs.arcs if isinstance(arcs, Network) else arcs)


class RouteTable:
    """The file is read once. Its ways get their meaning from the arcs."""

    def __init__(
        self, path: Any, names: object, decimal_mark: object, encoding: str | None
    ) -> None:
        self._budget = DigitBudget()
        self.notes: list[str] = []
        if is_frame(path):
            self._path, text = "routes", frame_text(path, MAX_FILE_BYTES, decimal_mark)
        else:
            self._path, (text, self.notes) = path, read_noted_text(path, encoding, decimal_mark)
        with naming(self._path), naming_sheet(self.notes):
            headers = Headers(ROUTE_FIELDS, names)
            sheet = read_sheet(text, headers, "arcs,inflow,start,end")
            self._columns = headers.find(sheet.header, "column")
            self._way, self._flow = self._one_of("arcs", "nodes"), self._one_of("inflow", "amount")
            self._check_times(sheet.header)
            chosen = names if isinstance(names, Mapping) else {}
            self._way_header = "" if self._way in chosen else sheet.header[self._columns[self._way]]
            if self._flow == "amount" and "amount" not in chosen:
                _refuse_rate(sheet.header[self._columns["amount"]])
            sheet = sheet._replace(rows=[row for row in sheet.rows if not is_lone_comment(row)])
            check_widths(sheet)
            numeric = [at for field, at in self._columns.items() if field != self._way]
            cells = (row.cell(column) for row in sheet.rows for column in numeric)
            self._style = NumberStyle(cells, sheet.delimiter, decimal_mark)
            self._rows = [(row, self._inflow(row)) for row in sheet.rows]
            if not self._rows:
                raise InputError("The table has no routes. Give a row for each.")
        self.notes += header_notes(self._columns, sheet.header, "column") + short_row_notes(sheet)

    def routes(self, arcs: Iterable[Arc]) -> list[Route]:
        by_id = {arc.id: arc for arc in with_ids(arcs, Arc)}
        between: dict[tuple[str, str], list[str]] = {}
        for arc in by_id.values():
            between.setdefault((arc.tail, arc.head), []).append(arc.id)
        nodes = {node for ends in between for node in ends}
        known = by_id if self._way == "arcs" else nodes
        inflows: dict[tuple[str, ...], list[Rate]] = {}
        with naming(self._path), naming_sheet(self.notes):
            if simplified(self._way_header) in ("route", "path"):
                self._refuse_walks(nodes, between)
            for row, inflow in self._rows:
                cell, where = self._cell(row, self._way)
                text = cell_text(cell, where)
                with naming(where):
                    names = _split(text, known)
                    way = names if self._way == "arcs" else _arcs_through(names, between)
                    arcs_along(way, by_id)
                inflows.setdefault(tuple(way), []).append(inflow)
        return [Route(way, total_inflow(parts)) for way, parts in inflows.items()]

    def _refuse_walks(self, nodes: set[str], between: Container[tuple[str, str]]) -> None:
        """Where nodes and arcs are both numbered, a list of nodes may pass for one of arcs."""
        for row, _ in self._rows:
            cell, where = self._cell(row, self._way)
            text = cell_text(cell, where)
            with naming(where):
                walk = _split(text, nodes)
            if len(walk) < 2 or not all(ends in between for ends in pairwise(walk)):
                return
        raise InputError(
            f"The column {quote(self._way_header)} stands for arcs, but each of its ways can be "
            'read as nodes. Name it "nodes" or "arcs".'
        )

    def _one_of(self, first: str, second: str) -> str:
        found = [field for field in (first, second) if field in self._columns]
        if len(found) != 1:
            raise InputError(
                f"The table has {counted(len(found), 'column')} for {first} or {second}. Give "
                "one, or say which column holds what (option names)."
            )
        return found[0]

    def _check_times(self, header: list[str]) -> None:
        """A column of times that went unnoticed would change the demand."""
        if self._flow == "amount" and "end" not in self._columns:
            raise InputError("An amount sets out from a start to an end. Add the column end.")
        unknown = [
            name
            for column, name in enumerate(header)
            if name and column not in self._columns.values() and simplified(name) not in _LABELS
        ]
        if unknown and not {"start", "end"} <= self._columns.keys():
            raise InputError(
                f"The column {listed(unknown[:1])} is unknown, and may hold a start or an end. "
                "Remove it, or give the table both of those columns (or name them: option names)."
            )

    def _inflow(self, row: Row) -> Rate:
        for field in self._way, self._flow:
            cell, where = self._cell(row, field)
            if not cell.strip():
                raise InputError(f"{where} is empty. Fill it in, or remove the row.")
        start, end = self._time(row, "start", ZERO), self._time(row, "end", INFINITY)
        value = split_schedule(cell, where)
        if not isinstance(value, str):
            if self._flow == "amount" or start or end is not INFINITY:
                raise InputError(
                    f"{where} is a schedule. Put it in the column inflow, with no start or end."
                )
            entries = [[self._plain(part, where) for part in entry] for entry in value]
            return to_rate(entries, where, positive=False, unbounded=False)
        rate = to_amount(self._plain(value, where), where, positive=False, unbounded=False)
        if start is INFINITY or end <= start or (end is INFINITY and self._flow == "amount"):
            raise InputError(
                f"Line {row.line} runs from {short_text(start)} to {short_text(end)}. Give a "
                "finite end that lies after the start."
            )
        steps: list[tuple[Number, Number]] = [(ZERO, ZERO)] if start else []
        if end is INFINITY:
            steps.append((start, rate))
        else:
            steps += (start, rate / (end - start) if self._flow == "amount" else rate), (end, ZERO)
        return to_rate(steps, where, positive=False, unbounded=False)

    def _time(self, row: Row, field: str, default: Extended) -> Extended:
        if not row.cell(self._columns.get(field)).strip():
            return default
        cell, where = self._cell(row, field)
        return to_amount(self._plain(cell, where), where, positive=False, unbounded=True)

    def _plain(self, cell: str, where: str) -> str:
        self._budget.charge(cell)
        text = self._style.plain(cell, where)
        if self._style.assumed:  # A list of routes has no notes in which to say so.
            raise InputError(
                f"{where}: {quote(cell.strip())} may have decimals or thousands. Name the table's "
                "decimal mark (option decimal_mark)."
            )
        return text

    def _cell(self, row: Row, field: str) -> tuple[str, str]:
        return row.cell(self._columns[field]), row.where(self._columns[field], field)


def _refuse_rate(header: str) -> None:
    if _RATE.search(header[:200]):
        raise InputError(
            f"The column {quote(header)} stands for an amount, but its unit is that of a rate. "
            'Name it "inflow", with rates in the network\'s unit of time, or else "amount".'
        )


def _split(text: str, known: Container[str]) -> list[str]:
    """The names in a cell. Spaces part them only where nothing else does."""
    if text in known:
        return [text]
    if enclosed := _LIST.fullmatch(text):
        parts = [part.strip().strip("'\"") for part in enclosed[1].split(",")]
    else:
        separator = next((sign for sign in ";|," if sign in text), None)
        parts = [part.strip() for part in text.split(separator)]
    if not (names := list(filter(None, parts))):
        raise InputError(f'{quote(text)} names no way. Write it like "sv vt".')
    return names


def _arcs_through(nodes: list[str], between: Mapping[tuple[str, str], list[str]]) -> list[str]:
    if len(nodes) < 2:
        raise InputError(f"{quote(nodes[0])} is one node. Give two or more, with spaces between.")
    way = []
    for tail, head in pairwise(nodes):
        ends = f"from {quote(tail)} to {quote(head)}"
        if not (found := between.get((tail, head))):
            heads = listed(other for start, other in between if start == tail) or "no node"
            raise InputError(f"No arc leads {ends}. Those from {quote(tail)} lead to {heads}.")
        if len(found) > 1:
            raise InputError(f"The arcs {listed(found)} all lead {ends}. Give the way by its arcs.")
        way.append(found[0])
    return way
