"""TNTP trips files: lines "Origin 3", each followed by entries "destination : amount;"."""

import re
from typing import Final

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import decimal_text
from exactflow._formats.demand.amounts import TripTable
from exactflow._formats.text.files import lines_of

_METADATA = re.compile(r"\s*+<([^<>]*+)>(.*)")
_ORIGIN = re.compile(r"\s*+origin\s*+([0-9]{1,18})(?!\S)", re.IGNORECASE)
_ENTRY = re.compile(r"\s*+([0-9]{1,18})\s*+:\s*+([^\s:;]++)\s*+(?:;[\s;]*+|\Z|(?=[0-9]++\s*+:))")
_SIGNS = re.compile(r"^\s*+(?:<TOTAL OD FLOW>|origin[ \t]++[0-9]++[ \t]*+$)", re.I | re.M)
_PARTS_OF_ROUNDING: Final = 10_000


def looks_like_trips(text: str) -> bool:
    start = text[:4096]
    return bool(_SIGNS.search(start)) and ":" in start


def read_trips(text: str) -> TripTable:
    table, origin, total = TripTable(), None, None
    for number, line in enumerate(lines_of(text), 1):
        where, content = f"Line {number}", line.partition("~")[0]
        if match := _METADATA.match(content):
            if match[1].upper().split() == ["TOTAL", "OD", "FLOW"] and match[2].strip():
                total = table.amount(match[2].strip(), f"{where}, <TOTAL OD FLOW>")
            continue
        if match := _ORIGIN.match(content):
            origin, content = str(int(match[1])), content[match.end() :]
        if not content.strip():
            continue
        if origin is None:
            raise InputError(
                f'{where} comes before the first line like "Origin 1". Give the trips file, whose '
                'name ends in "_trips.tntp", and start a comment with "~".'
            )
        _read_entries(content, origin, where, table)
    if total is not None and abs(total - table.total()) * _PARTS_OF_ROUNDING > total:
        table.notes.append(
            f"<TOTAL OD FLOW> is {decimal_text(total, 12)}, but the amounts add up to "
            f"{decimal_text(table.total(), 12)}. The file may have been cut short or edited."
        )
    return table


def _read_entries(content: str, origin: str, where: str, table: TripTable) -> None:
    position = 0
    while position < len(content):
        if not (match := _ENTRY.match(content, position)):
            raise InputError(
                f'{where}: {quote(content[position:].strip())} is neither like "Origin 1" nor '
                'like "2 : 100.0;". Correct it, or start a comment with "~".'
            )
        destination, position = str(int(match[1])), match.end()
        amount = table.amount(match[2], f"{where}, the amount to {destination}")
        table.add(origin, destination, amount, where)
