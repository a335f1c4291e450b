"""Counts on arcs: the exact ones by interval, and another program's as people save them."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from numbers import Real
from typing import Final, NamedTuple

from exactflow._errors import InputError, NotKnownError, counted, quote
from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text, to_number
from exactflow._flow.quantities import Quantities
from exactflow._formats.results.arrivals import number_in, program_sheet
from exactflow._formats.text.cells import NumberStyle, cell_text, csv_text, text_cell
from exactflow._formats.text.digits import DigitBudget
from exactflow._formats.text.files import naming, read_noted_text, read_text
from exactflow._formats.text.grids import cell_of, frame_text, is_frame, naming_sheet
from exactflow._formats.text.headers import Headers, header_notes, listed, simplified
from exactflow._formats.text.sheet import Row, Sheet, check_widths, is_comment
from exactflow._model.fields import to_amount
from exactflow._model.network import Network

MAX_COUNT_ROWS: Final = 200_000

_MAX_FRAME_BYTES: Final = 2**28
_EXAMPLE: Final = "arc,start,end,entered,left"
_SYNONYMS: Final = {
    "arc": "arcid link linkid linkname edge edgeid id",
    "time": "t",
    "start": "begin starttime begintime tstart intervalstart intervalbegin",
    "end": "endtime tend intervalend",
    "entered": "entering entries",
    "left": "leaving exited exits",
    "cumulative_inflow": "cumulativeentered cuminflow cumin cumarrival arrivalcount",
    "cumulative_outflow": "cumulativeleft cumoutflow cumout cumdeparture departurecount",
}
COUNT_FIELDS: Final = tuple(_SYNONYMS)
# For each column of counts, the end of the arc that it is taken at.
_BY_INTERVAL: Final = {"entered": "entered", "left": "left"}
_CUMULATIVE: Final = {"cumulative_inflow": "entered", "cumulative_outflow": "left"}
_COUNTS: Final = _BY_INTERVAL | _CUMULATIVE
# These do not say at which end they were taken, or whether they are rates.
_VAGUE: Final = ("count", "counts", "volume", "flow", "vehicles", "inflow", "outflow")
_OF_ARRIVALS: Final = ("particle", "arrival", "arrivaltime", "departure", "departuretime")


class IntervalCounts(NamedTuple):
    """A row of the exact table. The cumulative amounts are those at `end`."""

    arc: str
    start: Number
    end: Number
    entered: Number
    left: Number
    cumulative_inflow: Number
    cumulative_outflow: Number


class ListedCount(NamedTuple):
    """What is said to have "entered" or "left" an arc. A cumulative count has no `start`."""

    arc: str
    quantity: str
    start: Number | None
    time: Number
    amount: Number
    where: str


def cumulative(flow: Quantities, arc: str, quantity: str) -> Function:
    """F⁺ for "entered", and F⁻ for "left"."""
    return flow.cumulative_inflow(arc) if quantity == "entered" else flow.cumulative_outflow(arc)


def interval_counts(
    flow: Quantities, arcs: Sequence[str], interval: object, start: object, end: object
) -> Iterator[IntervalCounts]:
    """Arc by arc. The last interval is shorter if `end` falls within it."""
    length = to_amount(interval, "interval", positive=True, unbounded=False)
    first = ZERO if start is None else to_amount(start, "start", positive=False, unbounded=False)
    if not arcs:
        raise InputError("No arc is chosen. Name some, or leave out arcs to count on all.")
    functions = [cumulative(flow, arc, quantity) for arc in arcs for quantity in _BY_INTERVAL]
    horizon = min(function.horizon for function in functions)
    if end is not None:
        last = to_number(end, "end")
        if last <= first:
            raise InputError("Give a start of 0 or more, and an end after it.")
    elif horizon is INFINITY:
        last = first + length * max(1, _intervals(_last_change(functions) - first, length))
    else:
        last = horizon
    if last > horizon or last <= first:
        raise NotKnownError(
            f"The counts are known until time {short_text(horizon)}. Choose a start and an end up "
            "to there, or compute further."
        )
    count = _intervals(last - first, length)
    if count * len(arcs) > MAX_COUNT_ROWS:
        raise InputError(
            f"The table is past the limit of {MAX_COUNT_ROWS:,} rows. Give a longer interval, a "
            "shorter stretch or fewer arcs."
        )
    times = [*(first + step * length for step in range(count)), last]
    for arc in arcs:
        inflow, outflow = flow.cumulative_inflow(arc), flow.cumulative_outflow(arc)
        totals = ((time, inflow(time), outflow(time)) for time in times)
        for (since, had_entered, had_left), (time, entered, left) in pairwise(totals):
            yield IntervalCounts(
                arc, since, time, entered - had_entered, left - had_left, entered, left
            )


def _intervals(stretch: Number, length: Number) -> int:
    return -int(-stretch // length)


def _last_change(functions: Iterable[Function]) -> Number:
    latest = ZERO
    for function in functions:
        greatest = function.supremum()
        if not greatest.attained or greatest.at is INFINITY:
            raise InputError("The flow never ends, so the rows would go on for ever. Give an end.")
        latest = max(latest, greatest.at)
    return latest


def holds_counts(path: str, encoding: str | None) -> bool:
    """Whether a file has a column of arcs and one of counts, and no sign of arrival times."""
    # A pipe can be read only once.
    if os.path.isfile(path):
        with suppress(InputError):
            headers = Headers(COUNT_FIELDS, None, _SYNONYMS)
            header = program_sheet(read_text(path, encoding), headers, _EXAMPLE).header
            found, words = headers.find(header, "column"), set(map(simplified, header))
            has_counts = bool(found.keys() & _COUNTS.keys() or words.intersection(_VAGUE))
            return "arc" in found and has_counts and words.isdisjoint(_OF_ARRIVALS)
    return False


def read_counts(
    table: object, network: Network, names: object, decimal_mark: object, encoding: str | None
) -> tuple[list[ListedCount], list[str]]:
    """The counts in a file, a DataFrame or a list of records, and notes on what was assumed."""
    headers = Headers(COUNT_FIELDS, names, _SYNONYMS)
    if not isinstance(table, str | os.PathLike):
        if is_frame(table):
            text = frame_text(table, _MAX_FRAME_BYTES, decimal_mark)
        else:
            text = _records_text(table, decimal_mark)
        return _counts_in(text, network, headers, decimal_mark)
    text, notes = read_noted_text(table, encoding, decimal_mark)
    with naming(table), naming_sheet(notes):
        counts, more = _counts_in(text, network, headers, decimal_mark)
    return counts, notes + more


def _records_text(records: object, decimal_mark: object) -> str:
    rows = list(records) if isinstance(records, Iterable) else []
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            f"counts is {quote(records)}. Give a path, a DataFrame, or a list of dictionaries "
            'like {"arc": "e1", "time": 60, "cumulative_inflow": 25}.'
        )
    keys = list(dict.fromkeys(key for row in rows for key in row))
    cells = ([_record_cell(row.get(key), decimal_mark) for key in keys] for row in rows)
    return csv_text([list(map(str, keys)), *cells]).removeprefix("\ufeff")


def _record_cell(value: object, decimal_mark: object) -> str:
    if value is None or (isinstance(value, Real) and value != value):
        return ""
    return text_cell(value) if isinstance(value, str) else cell_of(value, None, decimal_mark)


def _counts_in(
    text: str, network: Network, headers: Headers, decimal_mark: object
) -> tuple[list[ListedCount], list[str]]:
    DigitBudget().charge(text)
    sheet, ids = program_sheet(text, headers, _EXAMPLE), {arc.id for arc in network.arcs}
    rows = [row for row in sheet.rows if row.cell(0).strip() in ids or not is_comment(row)]
    sheet = sheet._replace(rows=rows)
    columns = _columns(sheet, headers)
    check_widths(sheet)
    numeric = [column for field, column in columns.items() if field != "arc"]
    cells = (row.cell(column) for row in sheet.rows for column in numeric)
    style = NumberStyle(cells, sheet.delimiter, decimal_mark)
    counts = [count for row in sheet.rows for count in _row_counts(row, columns, style, network)]
    if not counts:
        raise InputError("No count is listed. Give at least one row below the header.")
    header = ["" if _is_our_own(name, sheet.header) else name for name in sheet.header]
    notes = header_notes(columns, header, "column") + ([style.assumed] if style.assumed else [])
    if empty := len(sheet.rows) * len(columns.keys() & _COUNTS.keys()) - len(counts):
        notes.append(f"Left out as not counted, and not read as 0: {counted(empty, 'empty cell')}.")
    return counts, notes


def _is_our_own(name: str, header: Sequence[str]) -> bool:
    """Whether it is one of the columns that exactflow writes beside its exact counts."""
    exact = name.removesuffix("_decimal")
    return name in ("format", "version") or (exact != name and exact in header)


def _columns(sheet: Sheet, headers: Headers) -> dict[str, int]:
    """The columns that are used. Cumulative counts are taken at `time`, or else at `end`."""
    found = headers.find(sheet.header, "column")
    headers.require(("arc",), found, sheet.header, "column")
    by_interval, in_total = found.keys() & _BY_INTERVAL.keys(), found.keys() & _CUMULATIVE.keys()
    if not by_interval and not in_total:
        raise InputError(
            f"No column holds counts. There are {listed(filter(None, sheet.header))}. Say which "
            "holds entered or left, for counts by interval, or cumulative_inflow or "
            "cumulative_outflow (option names)."
        )
    if by_interval and not {"start", "end"} <= found.keys():
        raise InputError(
            f"The column {quote(sheet.header[found[min(by_interval)]])} holds counts by interval, "
            "which need the columns start and end. Add them, or say that it holds "
            "cumulative_inflow or cumulative_outflow (option names)."
        )
    if in_total and "end" not in found:
        headers.require(("time",), found, sheet.header, "column")
    used = {"arc", *by_interval, *in_total}
    used |= {"start", "end"} if by_interval else set()
    used |= {"time" if "time" in found else "end"} if in_total else set()
    return {field: column for field, column in found.items() if field in used}


def _row_counts(
    row: Row, columns: Mapping[str, int], style: NumberStyle, network: Network
) -> Iterator[ListedCount]:
    where = row.where(columns["arc"], "arc")
    name = cell_text(row.cell(columns["arc"]), where)
    if not name:
        raise InputError(f"{where} is empty. Fill it in, or remove the row.")
    try:
        arc = network.arc(name).id
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    times = {
        field: number_in(row, columns[field], field, style)
        for field in ("time", "start", "end")
        if field in columns
    }
    for field, time in times.items():
        if time < 0:
            raise InputError(f"{row.where(columns[field], field)} is negative. Time starts at 0.")
    if "start" in times and times["end"] <= times["start"]:
        raise InputError(f"{row.where(columns['end'], 'end')} is not after the start. Correct it.")
    for field, quantity in _COUNTS.items():
        if field in columns and row.cell(columns[field]).strip():
            amount = number_in(row, columns[field], field, style)
            start = times["start"] if field in _BY_INTERVAL else None
            time = times["time" if start is None and "time" in times else "end"]
            yield ListedCount(arc, quantity, start, time, amount, f"line {row.line}")
