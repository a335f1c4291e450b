"""A table of trips as a spreadsheet holds it: as a list with a trip to a row, or as a matrix."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from typing import Any, Final

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import ZERO, Number
from exactflow._formats.demand.amounts import TripTable
from exactflow._formats.text.cells import NumberStyle, cell_text
from exactflow._formats.text.grids import frame_text
from exactflow._formats.text.headers import Headers, has_unit, listed, simplified
from exactflow._formats.text.packing import MAX_FILE_BYTES
from exactflow._formats.text.sheet import (
    MAX_TITLE_ROWS,
    Row,
    Sheet,
    check_widths,
    is_lone_comment,
    read_sheet,
    short_row_notes,
    split_rows,
)
from exactflow._model.fields import to_name

TRIP_FIELDS: Final = ("origin", "destination", "amount")

_ENDS: Final = TRIP_FIELDS[:2]
_TOTALS: Final = ("total", "totals", "grandtotal", "sum", "all")
_NO_TRIPS: Final = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_NUMBER = re.compile(r"[-+0-9.,eE/ ]*[0-9]")
_DESTINATIONS_FIRST = re.compile(r"\W*+(?:(?:to|d|target|sink)(?:\b|_|from|zone|node|taz)|dest)")
_ORIGINS = re.compile(r"(?:from|o|orig|origin|source)s?(?:zone|node|taz)?s?(?:id)?")
_DESTINATIONS = re.compile(r"(?:to|dest|destination)s?(?:zone|node|taz)?s?(?:id)?")
_SHAPES: Final = (
    'Give a list under the header "origin,destination,amount" (or say which column holds what: '
    "option names), or a matrix with the destinations in its first row and the origins in its "
    "first column."
)


def read_trip_sheet(text: str, names: object, decimal_mark: object) -> TripTable:
    headers = Headers(TRIP_FIELDS, names)
    try:
        sheet = read_sheet(text, headers, ",".join(TRIP_FIELDS))
    except InputError:
        if names or any(headers.count_known(row.cells) > 1 for row in _top_rows(text)[1]):
            raise
        return _read_matrix(_matrix_sheet(text), decimal_mark)
    return _read_list(sheet, headers, decimal_mark)


def read_trip_frame(frame: Any, names: object, decimal_mark: object) -> TripTable:
    """An index without a name may hold the origins or mere row numbers, so it makes no matrix."""
    columns = [str(name) for name in frame.columns]
    is_list = Headers(TRIP_FIELDS, names).count_known(columns) > 1
    if not is_list and all(name is None for name in frame.index.names):
        raise InputError(
            'Give a DataFrame with the columns "origin", "destination" and "amount" (or say which '
            "column holds what: option names). For a matrix, put the origins in the index and "
            'name it, as in frame.rename_axis("origin").'
        )
    if not is_list:
        _check_columns_title(str(frame.columns.name))
    return read_trip_sheet(frame_text(frame, MAX_FILE_BYTES, decimal_mark), names, decimal_mark)


def _read_list(sheet: Sheet, headers: Headers, decimal_mark: object) -> TripTable:
    table = TripTable()
    columns = headers.find(sheet.header, "column")
    headers.require(TRIP_FIELDS, columns, sheet.header, "column")
    sheet = _without_remarks(sheet, table)
    check_widths(sheet)
    amounts = (row.cell(columns["amount"]) for row in sheet.rows)
    style = NumberStyle(amounts, sheet.delimiter, decimal_mark)
    for row in sheet.rows:
        cell, where = row.cell(columns["amount"]), row.where(columns["amount"], "amount")
        if not cell.strip():
            raise InputError(f"{where} is empty. Fill it in, or remove the row if it is no trip.")
        amount = table.amount(style.plain(cell, where), where)
        if row is sheet.rows[-1] and amount == table.total() and _is_no_trip(row, columns, table):
            table.notes.append(f"Line {row.line} holds the total, and was skipped.")
            continue
        origin, destination = (_node(row, columns[end], end) for end in _ENDS)
        table.add(origin, destination, amount, f"Line {row.line}")
    if unused := [h for i, h in enumerate(sheet.header) if h and i not in columns.values()]:
        table.notes.append(f"These columns were not used: {listed(unused)}.")
    table.notes += short_row_notes(sheet)
    table.names_nodes = all("node" in simplified(sheet.header[columns[end]]) for end in _ENDS)
    if has_unit(name := sheet.header[columns["amount"]]):
        table.notes.append(
            f"The unit in {quote(name)} was not converted. Each amount is a number of vehicles "
            "(options scale and profile)."
        )
    table.notes += filter(None, [style.assumed])
    return table


def _is_no_trip(row: Row, columns: dict[str, int], table: TripTable) -> bool:
    """Whether it lacks an end, and has at most a word like "Total" for the other."""
    ends = [row.cell(columns[end]).strip() for end in _ENDS]
    names_a_node = any(end in table.places or end.isdecimal() for end in ends)
    return not all(map(simplified, ends)) and not names_a_node


def _read_matrix(sheet: Sheet, decimal_mark: object) -> TripTable:
    table = TripTable()
    table.advice = f"The table was read as a matrix. {_SHAPES}"
    _check_corner(sheet.header[0])
    if sheet.above and not sheet.above[-1].cells[0].strip():
        _check_columns_title("".join(sheet.above[-1].cells))
    sheet = _without_remarks(sheet, table)
    if sheet.rows and _DESTINATIONS.fullmatch(simplified("".join(sheet.rows[0].cells))):
        _check_columns_title(sheet.header[0])  # As pandas writes the names of both axes.
    check_widths(sheet)
    columns = [column for column, name in enumerate(sheet.header) if column and name]
    cells = (row.cell(column) for row in sheet.rows for column in columns)
    style = NumberStyle(cells, sheet.delimiter, decimal_mark)

    def amount(row: Row, column: int) -> Number:
        if (cell := row.cell(column)).strip() in _NO_TRIPS:
            return ZERO
        return table.amount(style.plain(cell, row.where(column)), row.where(column))

    try:
        rows = [(row, [amount(row, column) for column in columns]) for row in sheet.rows]
    except InputError as error:
        raise InputError(f"{error} {table.advice}") from None
    table.notes += short_row_notes(sheet)
    has_totals = False
    if _is_total(sheet.header[columns[-1]], [amounts for _, amounts in rows]):
        columns, has_totals = columns[:-1], True
    if rows and _is_total(rows[-1][0].cell(0), list(zip(*(a for _, a in rows), strict=True))):
        rows, has_totals = rows[:-1], True
    destinations = [
        to_name(cell_text(sheet.header[c], "The header"), "The header") for c in columns
    ]
    origins = [_node(row, 0, "origin") for row, _ in rows]
    for noun, nodes in (("origin", origins), ("destination", destinations)):
        if twice := [node for node, count in Counter(nodes).items() if count > 1]:
            raise InputError(f"The matrix has the {noun} {quote(twice[0])} twice. {_SHAPES}")
    table.places = dict.fromkeys(destinations, "The header")
    for origin, (row, amounts) in zip(origins, rows, strict=True):
        table.places.setdefault(origin, row.where(0))
        for destination, column, value in zip(destinations, columns, amounts, strict=False):
            table.add(origin, destination, value, row.where(column))
    table.notes.append(
        "It was read as a matrix, with a row for each origin and a column for each destination"
        + (", and its totals were skipped." if has_totals else ".")
    )
    table.notes += filter(None, [style.assumed])
    return table


def _top_rows(text: str) -> tuple[str, list[Row]]:
    """The separator that splits the most of the first rows, and those rows."""
    found: dict[str, list[Row]] = {",": []}
    for delimiter in "\t;|,":
        with suppress(InputError):
            found[delimiter] = list(islice(split_rows(text, delimiter), 2 * MAX_TITLE_ROWS))
    # Of two that split as many, the comma is the one that also occurs inside numbers.
    best = max(found, key=lambda d: (sum(len(row.cells) > 1 for row in found[d]), d != ","))
    return best, found[best]


def _matrix_sheet(text: str) -> Sheet:
    """The header is the first row that has as many names after its first cell as any has cells."""
    delimiter, top = _top_rows(text)
    filled = [sum(bool(cell.strip()) for cell in row.cells[1:]) for row in top]
    first = next((i for i, count in enumerate(filled) if count >= min(max(filled), 2)), None)
    if first is None or not filled[first]:
        raise InputError(f"No table of trips was found. {_SHAPES}")
    rows = list(split_rows(text, delimiter))
    header = [cell.strip() for cell in rows[first].cells]
    return Sheet(delimiter, rows[:first], header, rows[first + 1 :])


def _check_corner(corner: str) -> None:
    if _NUMBER.fullmatch(corner):
        raise InputError(f"The table starts with a number, and so has no header. {_SHAPES}")
    if _DESTINATIONS_FIRST.match(corner.casefold()):
        raise InputError(
            f"The matrix has {quote(corner)} in its corner, so its rows may be destinations. "
            "Give it a row for each origin, and empty that cell."
        )


def _check_columns_title(title: str) -> None:
    if _ORIGINS.fullmatch(simplified(title)):
        raise InputError(
            f"The matrix has {quote(title.strip())} above its columns, so its rows may be "
            "destinations. Give it a row for each origin, and remove that title."
        )


def _is_total(name: str, lines: list[list[Number]] | list[tuple[Number, ...]]) -> bool:
    """A node may have such a name too, so the last of each line must be the sum of the rest."""
    return simplified(name) in _TOTALS and all(line[-1] == sum(line[:-1]) for line in lines)


def _node(row: Row, column: int, field: str) -> str:
    where = row.where(column, field)
    if not row.cell(column).strip():
        raise InputError(f"{where} is empty. Fill it in, or remove the row if it holds no trip.")
    return to_name(cell_text(row.cell(column), where), where)


def _without_remarks(sheet: Sheet, table: TripTable) -> Sheet:
    """Without the rows above the header, and those that hold nothing but a comment."""
    rows = [row for row in sheet.rows if not is_lone_comment(row)]
    titles = [row for row in sheet.above if not row.cells[0].startswith("sep=")]
    if skipped := len(titles) + len(sheet.rows) - len(rows):
        table.notes.append(f"Skipped {counted(skipped, 'row')} of titles and comments.")
    return sheet._replace(rows=rows)
