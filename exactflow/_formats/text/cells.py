"""Cells that survive a spreadsheet: how names and numbers are written, and read back."""

import re
from collections.abc import Iterable, Sequence
from typing import Final

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, Extended, parse_number

# A spreadsheet saves a longer whole number as 1.23457E+11.
_SAFE_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")
_NUMBERED_ARC = re.compile(r"[0-9]++->[\w#]++")
_MONTHS: Final = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_ACTIVE = re.compile(
    rf"[=+\-@#$(.,\s\d\uff1d\uff0b\uff0d\uff20]|(?:true|false)\Z|(?:{_MONTHS})[a-z]*+\W*+\d",
    re.IGNORECASE,
)
# Full-width forms, as East Asian keyboards type them, and the minus sign.
_TO_ASCII: Final = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: ord("-")}
_NEEDS_QUOTES = re.compile(r'[",;\t\n\r]')
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]{3,8}[!?]|N/[AV]|##+)")
_DATE = re.compile(
    r"(?:\d{1,4}([-./])\d{1,2}\1\d{1,4}\.?"  # 3/1/2025, 2025-03-01, 01.03.2025
    r"|\d{1,2}(?:\. ?|[- /])[^\W\d]{3,9}\.?(?:[- /]\d{2,4})?"  # 1-Mar, 01. Mrz
    r"|[^\W\d]{3,9}\.?[- /]\d{1,4}(?:, \d{4})?"  # Jan-50
    r"|0\d/\d\d?|\d\d?/0\d|\d{1,2}月\d{1,2}日)(?:[ T]\d\d?:[\d:]++(?: [AP]M)?)?"
)
# No date, and the same in every style.
_WHOLE_OR_FRACTION = re.compile(r"-?[0-9]++|[1-9][0-9]*+/[1-9][0-9]*+")
_MIXED_FRACTION = re.compile(r"([0-9]{1,15}) +([0-9]{1,15}/[0-9]{1,15})")
_ONE_MARK = re.compile(r"[+-]?[0-9]*+([.,])[0-9]*+(?:[eE][+-]?[0-9]++)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([., '\u2019\xa0\u202f])[0-9]{3}(?:\2[0-9]{3})*+)"
    r"(?:(?!\2)([.,])([0-9]++))?"
)


def text_cell(text: str) -> str:
    """Text that a spreadsheet would run, or turn into a number or a date, gets an apostrophe."""
    return f"'{text}" if _is_active(text) else text


def cell_text(cell: str, where: str) -> str:
    """The inverse of `text_cell`. Padding is removed from any other cell."""
    marked = cell.lstrip()
    if marked.startswith("'") and _is_active(marked[1:]):
        return marked[1:]
    _refuse_error(cell.strip(), where)
    return cell.strip()


def is_marked(cell: str) -> bool:
    """Whether `cell_text` may do more than remove the padding."""
    return "'" in cell or "#" in cell


def exact_cell(value: Extended) -> str:
    """A leading space keeps a fraction from becoming a date, and `Fraction` still reads it."""
    if value is INFINITY or _SAFE_INTEGER.fullmatch(str(abs(value))):
        return str(value)
    return f" {value.numerator}/{value.denominator}"


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """The byte-order mark is there only if needed: without it Excel misreads accents."""
    text = "".join(",".join(map(_quoted, row)) + "\n" for row in rows)
    return text if text.isascii() else f"\ufeff{text}"


def is_spreadsheet_error(cell: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


class NumberStyle:
    """How one table writes its numbers: with a decimal point, or a decimal comma.

    "0,5" and "1,234.5" say so themselves. "1,500" is a decimal only where the rest of the table
    or the user says so, and is read as thousands only where the user does.
    """

    def __init__(self, cells: Iterable[str], delimiter: str, decimal: object) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal_mark is {quote(decimal)}. Give "." or ",".')
        self._given = decimal
        self._usual = "," if delimiter == ";" else "."
        self._is_plain_csv = delimiter == ","
        self._shown = {mark for cell in cells if (mark := _mark_shown(_bare(cell)))}
        self.assumed: str | None = None

    def plain(self, cell: str, where: str) -> str:
        """The number as the parser takes it."""
        text = _bare(cell)
        if _WHOLE_OR_FRACTION.fullmatch(text):
            return text
        _refuse_error(text, where)
        if len(text) < 40 and _DATE.fullmatch(text):
            raise InputError(
                f"{where}: {quote(text)} looks like a date. A spreadsheet turns a fraction such "
                "as 1/3 into one. Type the fraction again with a space in front, or as a decimal."
            )
        if match := _MIXED_FRACTION.fullmatch(text):
            return str(parse_number(match[1], where) + parse_number(match[2], where))
        if match := _AMBIGUOUS.fullmatch(text):
            is_decimal = self._is_decimal_mark(match[1], text, where)
            return text.replace(match[1], "." if is_decimal else "")
        if self._given and _mark_shown(text) not in (None, self._given):
            raise InputError(
                f"{where}: {quote(text)} does not have the decimal mark {quote(self._given)}. "
                "Correct it, or leave out the option decimal_mark."
            )
        if match := _GROUPED.fullmatch(text):
            return match[1].replace(match[2], "") + (f".{match[4]}" if match[4] else "")
        return text.replace(",", ".") if _ONE_MARK.fullmatch(text) else text

    def _is_decimal_mark(self, mark: str, text: str, where: str) -> bool:
        if self._given:
            return mark == self._given
        if self._shown == {mark}:
            return True
        if not self._shown and mark == self._usual:
            if self._is_plain_csv:
                return True
            # Unless told to, a spreadsheet ends no decimal with a zero.
            if not text.endswith("0"):
                self.assumed = self.assumed or (
                    f"{where}: {quote(text)} was read as a decimal, not as thousands, and so "
                    "were any others like it (option decimal_mark)."
                )
                return True
        raise InputError(
            f"{where}: {quote(text)} is ambiguous, as {quote(mark)} may mark decimals or "
            f"thousands. Write {text.replace(mark, '')} for thousands, or name the table's "
            "decimal mark (option decimal_mark)."
        )


def _is_active(text: str) -> bool:
    text = text.lstrip("'")
    if _SAFE_INTEGER.fullmatch(text) or _NUMBERED_ARC.fullmatch(text):
        return False
    return bool(_ACTIVE.match(text)) or text != text.rstrip()


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _bare(cell: str) -> str:
    """Without padding, and without the marks that people add to keep a fraction as text."""
    text = cell.strip().removeprefix("'")
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _mark_shown(text: str) -> str | None:
    if ("." not in text and "," not in text) or _AMBIGUOUS.fullmatch(text):
        return None
    if match := _ONE_MARK.fullmatch(text):
        return match[1]
    if match := _GROUPED.fullmatch(text):
        return match[3] or {".": ",", ",": "."}.get(match[2])
    return None


def _refuse_error(text: str, where: str) -> None:
    if is_spreadsheet_error(text):
        raise InputError(
            f"{where}: {quote(text)} is a spreadsheet's error. Type the value again, with an "
            'apostrophe in front if it starts with "=", "+", "-" or "@".'
        )
