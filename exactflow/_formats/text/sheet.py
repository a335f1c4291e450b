"""A CSV file as people save it: its separator, its header, and its rows.

The standard `csv` module is not used. It has one global limit on a cell's length, below that of
our numbers, and in its lenient mode an unclosed quote swallows the rest of the file in silence.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import Final, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._formats.text.cells import is_spreadsheet_error
from exactflow._formats.text.headers import Headers
from exactflow._progress import report_progress

MAX_COLUMNS: Final = 16_384
MAX_TITLE_ROWS: Final = 100

_DELIMITERS: Final = ",;\t|"
_SEARCHED_CHARACTERS: Final = 2**16
_REPORTED_ROWS: Final = 1000
_BLANK_LINES = re.compile(r"\n*+")


class Row(NamedTuple):
    """`number` counts rows as a spreadsheet does, where one cell may hold several lines."""

    line: int
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def where(self, column: int, field: str = "") -> str:
        return f"Cell {_letters(column)}{self.number} (line {self.line}{field and ', '}{field})"


def is_comment(row: Row) -> bool:
    first = row.cells[0].strip()
    return first.startswith("#") and not is_spreadsheet_error(first)


def is_lone_comment(row: Row) -> bool:
    """For tables in which a name in the first column may start with "#" too."""
    return is_comment(row) and not any(cell.strip() for cell in row.cells[1:])


@cache
def _letters(column: int) -> str:
    before, digit = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + digit)


class Sheet(NamedTuple):
    """Empty rows are left out."""

    delimiter: str
    above: list[Row]
    header: list[str]
    rows: list[Row]

    def distinct_cells(self, columns: Iterable[int]) -> set[str]:
        rows = [row.cells for row in self.rows]
        return {cells[column] for column in columns for cells in rows if column < len(cells)}


def read_sheet(text: str, headers: Headers, example: str) -> Sheet:
    """The header is the row, under any of the separators, that has the most known names."""
    best, delimiter, position = 1, "", 0
    for candidate in _DELIMITERS:
        with suppress(InputError):
            top = islice(split_rows(text[:_SEARCHED_CHARACTERS], candidate), MAX_TITLE_ROWS + 1)
            for index, row in enumerate(top):
                if (known := headers.count_known(row.cells)) > best:
                    best, delimiter, position = known, candidate, index
    if not delimiter:
        raise InputError(
            f"No header with two known names was found. Start the table with a row like "
            f"{quote(example)}, or say which column holds what (option names)."
        )
    rows = list(split_rows(text, delimiter))
    header = [cell.strip() for cell in rows[position].cells]
    return Sheet(delimiter, rows[:position], header, rows[position + 1 :])


def check_widths(sheet: Sheet) -> None:
    """Refuse a row whose cells may have slipped to the right, as after an unquoted "1,000"."""
    header = sheet.header
    is_ragged = len({len(row.cells) for row in sheet.rows}) > 1
    named = next((column for column, name in enumerate(header) if column and not name), len(header))
    for row in sheet.rows:
        if len(row.cells) <= named:
            continue
        # pandas writes its index first, under no name.
        stray = [
            column
            for column, cell in enumerate(row.cells)
            if column and cell.strip() and (column >= len(header) or not header[column])
        ]
        has_slipped = sheet.delimiter == "," and is_ragged and len(row.cells) > len(header)
        if stray or has_slipped:
            column = stray[0] if stray else len(header)
            raise InputError(
                f"{row.where(column)} lies under no header. Name its column, or look for a "
                f"{quote(sheet.delimiter)} too many in this row, as in 1,000 without quotes."
            )


def short_row_notes(sheet: Sheet) -> list[str]:
    """A note on the first row that ends too soon. Its cells may have slipped to the left."""
    width = max((column + 1 for column, name in enumerate(sheet.header) if name), default=0)
    for row in sheet.rows:
        if 1 < len(row.cells) < width:
            return [
                f"Line {row.line} has {len(row.cells):,} cells, but the header has {width:,}. The "
                "missing cells were taken to be the last, here and in any row like it."
            ]
    return []


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    end = f"(?=[{delimiter}\n]|\\Z)"
    # The second form is text that merely has quotes in it.
    pattern = re.compile(
        f' *+"((?:[^"]++|"")*+)" *+{end}|((?: *+"[^"\n]*+"|(?! *+"))[^{delimiter}\n]*+)'
    )
    start, line, number = 0, 1, 1
    while start < len(text):
        stop = text.find("\n", start) + 1 or len(text) + 1
        content = text[start : stop - 1]
        if '"' in content:
            cells, stop = _quoted_row(text, start, pattern, line)
        else:
            cells = content.split(delimiter, MAX_COLUMNS)
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"Line {line} is past the limit of {MAX_COLUMNS:,} columns. Trim it.")
        if "".join(cells).strip():
            yield Row(line, number, cells)
        if not number % _REPORTED_ROWS:
            report_progress(partial("line {:,}".format, line))
        blank = _BLANK_LINES.match(text, stop)
        skipped = len(blank[0]) if blank else 0
        line, number = line + text.count("\n", start, stop) + skipped, number + 1 + skipped
        start = stop + skipped


def _quoted_row(text: str, start: int, cell: re.Pattern[str], line: int) -> tuple[list[str], int]:
    cells: list[str] = []
    while True:
        match = cell.match(text, start)
        if not match:
            raise InputError(f"Line {line}: a quotation mark is not closed. Close or remove it.")
        cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        start = match.end() + 1
        if text[start - 1 : start] in ("\n", "") or len(cells) > MAX_COLUMNS:
            return cells, start
