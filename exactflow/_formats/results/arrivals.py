"""Another program's arrival times: a table of particle and arrival, as people save it."""

import re
from contextlib import suppress
from itertools import product
from typing import Final, NamedTuple

from exactflow._errors import InputError
from exactflow._exact.numbers import Number, parse_number
from exactflow._formats.text.cells import NumberStyle
from exactflow._formats.text.digits import DigitBudget
from exactflow._formats.text.files import PathLike, naming, read_noted_text
from exactflow._formats.text.grids import naming_sheet
from exactflow._formats.text.headers import Headers
from exactflow._formats.text.sheet import (
    Row,
    Sheet,
    check_widths,
    is_comment,
    read_sheet,
    split_rows,
)

_SYNONYMS: Final = {
    "particle": "theta θ departure departuretime depart deptime entry entrytime start starttime",
    "arrival": "arrivaltime arrtime arrive exit exittime endtime label",
}
_FIELDS: Final = tuple(_SYNONYMS)
_SEARCHED_CHARACTERS: Final = 2**16
_NUMBER_LIKE = re.compile(r"\s*+[+-]?[.,]?[0-9][0-9.,/eE+-]*+\s*+")
_SPACES = re.compile(r"(?<=[^\s#]) ++(?=\S)")


class ListedArrival(NamedTuple):
    particle: Number
    time: Number
    where: str


def read_arrivals(
    path: PathLike, names: object, decimal_mark: object, encoding: str | None
) -> tuple[list[ListedArrival], list[str]]:
    """The rows, and notes on what had to be assumed."""
    headers = Headers(_FIELDS, names, _SYNONYMS)
    text, notes = read_noted_text(path, encoding, decimal_mark)
    with naming(path), naming_sheet(notes):
        DigitBudget().charge(text)
        sheet = _sheet(text, headers, notes)
        sheet = sheet._replace(rows=[row for row in sheet.rows if not is_comment(row)])
        columns = headers.find(sheet.header, "column")
        headers.require(_FIELDS, columns, sheet.header, "column")
        check_widths(sheet)
        cells = (row.cell(column) for row in sheet.rows for column in columns.values())
        style = NumberStyle(cells, sheet.delimiter, decimal_mark)
        arrivals = []
        for row in sheet.rows:
            particle, time = (number_in(row, columns[field], field, style) for field in _FIELDS)
            arrivals.append(ListedArrival(particle, time, f"line {row.line}"))
    return arrivals, notes + ([style.assumed] if style.assumed else [])


def program_sheet(text: str, headers: Headers, example: str) -> Sheet:
    """Programs also write columns with spaces between them."""
    try:
        return read_sheet(text, headers, example)
    except InputError:
        with suppress(InputError):
            return read_sheet(_SPACES.sub("\t", text), headers, example)
        raise


def _sheet(text: str, headers: Headers, notes: list[str]) -> Sheet:
    """Two columns need no header."""
    try:
        return program_sheet(text, headers, ",".join(_FIELDS))
    except InputError:
        for version, delimiter in product((text, _SPACES.sub("\t", text)), ";\t|,"):
            if _starts_with_two_numbers(version, delimiter):
                notes.append("There is no header. The columns were read as particle, arrival.")
                return Sheet(delimiter, [], list(_FIELDS), list(split_rows(version, delimiter)))
        raise


def _starts_with_two_numbers(text: str, delimiter: str) -> bool:
    with suppress(InputError):
        for row in split_rows(text[:_SEARCHED_CHARACTERS], delimiter):
            if not is_comment(row):
                return len(row.cells) == 2 and all(map(_NUMBER_LIKE.fullmatch, row.cells))
    return False


def number_in(row: Row, column: int, field: str, style: NumberStyle) -> Number:
    cell, where = row.cell(column), row.where(column, field)
    if not cell.strip():
        raise InputError(f"{where} is empty. Fill it in, or remove the row.")
    return parse_number(style.plain(cell, where), where)
