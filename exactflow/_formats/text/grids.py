"""Workbooks and pandas' tables as CSV text, so that one table reader serves them all."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from itertools import islice
from numbers import Rational, Real
from typing import Any, Final, Protocol

from exactflow._errors import InputError, quote
from exactflow._formats.text.cells import csv_text
from exactflow._formats.text.packing import missing_extra, unpacked_limit
from exactflow._formats.text.sheet import Row

# A spreadsheet shows this many digits, and saves no more in a CSV file.
_SHEET_DIGITS: Final = 15
_SHEET_ROWS: Final = 2**20
_OF_SHEETS: Final = "Of the workbook's sheets"
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})([0-9]{1,7}):(?!\1\2["'])""")
_NUMERIC = re.compile(r"[-+.,/:|eE\s0-9]*[0-9]\s*")


class SupportsColumns(Protocol):
    """A pandas DataFrame, for type checkers that do not know pandas."""

    @property
    def columns(self) -> Any: ...


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def is_frame(thing: object) -> bool:
    """Whether it is a pandas DataFrame, found out without importing pandas."""
    kinds = type(thing).__mro__
    return any(k.__name__ == "DataFrame" and k.__module__.startswith("pandas") for k in kinds)


def frame_text(frame: Any, limit: int, decimal_mark: object) -> str:
    """An index with a name counts as a column."""
    labels = list(frame.columns)
    levels = [name for name in frame.index.names if name is not None and name not in labels]
    columns = [
        *(frame.index.get_level_values(frame.index.names.index(name)) for name in levels),
        *(column for _, column in frame.items()),
    ]
    cells = [_column_cells(column, decimal_mark) for column in columns]
    header = [
        cell_of(name, None, decimal_mark) if isinstance(name, Real) else str(name)
        for name in (*levels, *labels)
    ]
    return _text([header], limit) + _text(map(list, zip(*cells, strict=True)), limit)


def _column_cells(column: Any, decimal_mark: object) -> Iterator[str]:
    # As one of Python's floats, the 0.1 of a narrower type would print as 0.10000000149011612.
    is_narrow = str(column.dtype).lower() in ("float16", "float32")
    values = column.array if is_narrow else column.astype(object)
    for value, is_missing in zip(values, column.isna().tolist(), strict=True):
        yield "" if is_missing else cell_of(value, None, decimal_mark)


def workbook_text(data: bytes, decimal_mark: object) -> tuple[str, list[str]]:
    """The first sheet that holds anything, and a note if another does too."""
    import zipfile

    try:
        import openpyxl
    except ImportError:
        raise missing_extra("A workbook") from None
    limit = unpacked_limit(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in archive.infolist()) > limit:
                raise _too_large(limit)
            # XlsxWriter saves 0 for each formula, and leaves it to the spreadsheet to compute.
            is_pending = bool(_AWAITS_CALCULATION.search(archive.read("xl/workbook.xml")))
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            for position, sheet in enumerate(values.worksheets, 1):
                merged = _merged(archive, sheet.title)
                rows = _sheet_rows(sheet, formulas[sheet.title], merged, is_pending, decimal_mark)
                text = _text(rows, limit)
                if text.strip():
                    note = (
                        f"{_OF_SHEETS}, only {quote(sheet.title)} was read. To read another, move "
                        "it to the front."
                    )
                    has_others = any(map(_holds_anything, formulas.worksheets[position:]))
                    return text, [note] if has_others else []
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise.
        raise InputError("The workbook is damaged. Save it again, or as CSV.") from None
    raise InputError("The workbook is empty. Check that it was saved.")


def sheet_notes(notes: Iterable[str]) -> list[str]:
    """Those that say that other sheets were left unread."""
    return [note for note in notes if note.startswith(_OF_SHEETS)]


@contextmanager
def naming_sheet(notes: Iterable[str]) -> Iterator[None]:
    """If the notes say that other sheets were left unread, an `InputError` inside says so too."""
    try:
        yield
    except InputError as error:
        if unread := sheet_notes(notes):
            raise InputError(f"{error} {unread[0]}") from None
        raise


def _holds_anything(sheet: Any) -> bool:
    sheet.reset_dimensions()
    rows = islice(sheet.iter_rows(values_only=True), _SHEET_ROWS)
    return any(value is not None for row in rows for value in row)


def _sheet_rows(
    sheet: Any,
    with_formulas: Any,
    merged: set[tuple[int, int]],
    is_pending: bool,
    decimal_mark: object,
) -> Iterator[list[str]]:
    for view in sheet, with_formulas:
        view.reset_dimensions()  # Some programs state them wrongly.
    rows = zip(sheet.iter_rows(), with_formulas.iter_rows(values_only=True), strict=True)
    width = 0
    for number, (cells, typed) in enumerate(rows, 1):
        values = [cell.value for cell in cells]
        for column, value in enumerate(values):
            # A formula whose result is the empty text is marked as text.
            is_absent = value is None and cells[column].data_type != "str"
            if (is_absent or (is_pending and value == 0)) and typed[column] != value:
                raise InputError(
                    f"{Row(number, number, []).where(column)} has a formula that was never "
                    "computed. Open the workbook in a spreadsheet, recalculate it, and save it."
                )
            if merged and (number, column) in merged and _NUMERIC.fullmatch(str(value)[:200]):
                raise InputError(
                    f"{Row(number, number, []).where(column)} is merged with other cells, "
                    "which would be read as empty. Unmerge them, and give each its own number."
                )
        texts = [cell_of(value, _SHEET_DIGITS, decimal_mark) for value in values]
        while texts and not texts[-1]:
            texts.pop()
        # A sheet's cells cannot slip, so no row may look as if it ended too soon.
        width = max(width, len(texts))
        yield texts and texts + [""] * (width - len(texts))


def _merged(archive: Any, title: str) -> set[tuple[int, int]]:
    """The row and column at which each merged range starts. openpyxl's quick mode omits them."""
    from openpyxl.reader.workbook import WorkbookParser
    from openpyxl.utils import column_index_from_string

    parser = WorkbookParser(archive, "xl/workbook.xml", keep_links=False)
    parser.parse()
    parts = {sheet.name: link.target for sheet, link in parser.find_sheets()}
    ranges = _MERGED.findall(archive.read(parts[title]))
    return {(int(top), column_index_from_string(letters.decode()) - 1) for letters, top in ranges}


def cell_of(value: object, digits: int | None, decimal_mark: object) -> str:
    """A float gets the mark that the table will be read with, lest 1.125 pass for thousands."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, list | tuple):
        entries = ([cell_of(x, digits, decimal_mark) for x in _entry(entry)] for entry in value)
        return " | ".join(map(": ".join, entries))
    if isinstance(value, Real | Decimal) and not isinstance(value, Rational):
        # A column with a gap holds floats, and its node 2.0 is the node 2.
        text = (f"{float(value):.{digits}g}" if digits else str(value)).removesuffix(".0")
        return text.replace(".", ",") if decimal_mark == "," else text
    return str(value)


def _entry(entry: object) -> Iterable[object]:
    return entry if isinstance(entry, list | tuple) else [entry]


def _text(rows: Iterable[list[str]], limit: int) -> str:
    text = io.StringIO()
    for row in rows:
        if text.tell() + sum(map(len, row)) + len(row) > limit:
            raise _too_large(limit)
        text.write(csv_text([row]).removeprefix("\ufeff"))
    return text.getvalue()


def _too_large(limit: int) -> InputError:
    return InputError(
        f"As text, the table is past the limit of {limit:,} bytes. Cut out the part that you "
        "need, or save it as CSV."
    )
