"""Workbooks and pandas' tables as CSV text, so that one table reader serves them all."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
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


def frame_text(frame: Any, limit: int) -> str:
    """An index with a name counts as a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    rows = ([_cell(value, digits=None) for value in row] for row in values)
    return _text([[str(name) for name in frame.columns]], limit) + _text(rows, limit)


def workbook_text(data: bytes) -> tuple[str, list[str]]:
    """The first sheet that holds anything, and a note if another does too."""
    import zipfile

    try:
        import openpyxl
    except ImportError:
        raise missing_extra("A workbook") from None
    limit = unpacked_limit(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limit:
                raise _too_large(limit)
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            for position, sheet in enumerate(values.worksheets, 1):
                text = _text(_sheet_rows(sheet, formulas[sheet.title]), limit)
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


def _sheet_rows(sheet: Any, with_formulas: Any) -> Iterator[list[str]]:
    for view in sheet, with_formulas:
        view.reset_dimensions()  # Some programs state them wrongly.
    rows = zip(sheet.iter_rows(), with_formulas.iter_rows(values_only=True), strict=True)
    for number, (cells, typed) in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            # A formula whose result is the empty text is marked as text.
            if cell.value is None and typed[column] is not None and cell.data_type != "str":
                raise InputError(
                    f"{Row(number, number, []).where(column)} has a formula that was never "
                    "computed. Open the workbook in a spreadsheet, and save it."
                )
        texts = [_cell(cell.value, _SHEET_DIGITS) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        yield texts


def _cell(value: object, digits: int | None) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, list | tuple):
        return " | ".join(": ".join(_cell(x, digits) for x in _entry(entry)) for entry in value)
    if isinstance(value, Real) and not isinstance(value, Rational):
        # A column with a gap holds floats, and its node 2.0 is the node 2.
        return (f"{float(value):.{digits}g}" if digits else str(value)).removesuffix(".0")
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
