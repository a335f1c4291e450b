"""TNTP network files, the format of the Transportation Networks for Research collection."""

import re
from collections import Counter
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, counted, quote
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text
from exactflow._exact.rational import mpq
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.tntp_columns import (
    NEEDED,
    STANDARD,
    doubts,
    is_standard,
    named_columns,
)
from exactflow._formats.networks.zones import without_crossing
from exactflow._formats.text.files import lines_of
from exactflow._formats.text.units import SECONDS
from exactflow._model.network import Network

_COLUMNS: Final = ("tail", "head", "capacity", "length", "free-flow time")
_STANDARD_WIDTH: Final = 10
_METADATA = re.compile(r"\s*+<([^<>]*+)>(.*)")
_WHOLE = re.compile(r"[0-9]{1,18}")


class _LinkRow(NamedTuple):
    line: int
    fields: list[str]
    places: dict[str, int]

    def field(self, column: str) -> str:
        return self.fields[self.places[column]]


class _StorageRule(NamedTuple):
    """A link's limits, as multiples of its capacity and its free-flow time."""

    inflow_capacity: Number
    storage: Number
    gap_time: Number


def read_tntp(text: str, draft: Draft) -> Network:
    metadata, rows = _split(text, draft)
    rows = _aligned(rows)
    per_unit = _units(draft)
    source = draft.source
    rule = _rule(draft)
    first_thru = _first_thru_node(metadata, draft)
    links = [(f"Line {r.line}", link) for r in rows if (link := _link(r, draft, per_unit))]
    links, zone_notes = without_crossing(links, first_thru, draft)
    roads.bound_capacities(draft, links)
    for where, link in links:
        capacity, time = link["outflow_capacity"], link["transit_time"]
        if rule and time and link["tail"] != source:
            link["inflow_capacity"] = rule.inflow_capacity * capacity
            link["storage"] = rule.storage * capacity * time
            link["gap_time"] = rule.gap_time * time
        draft.add_arc(where, link)
    draft.notes += zone_notes
    _warn(metadata, rows, draft)
    return draft.network()


def fields_of(line: str) -> list[str]:
    """A row's fields. One that is empty between two tabs is kept, so that the rest stay put."""
    if (
        " " not in (line := line.strip())
        and line.isascii()
        and line.replace("\t", "").isprintable()
    ):
        return line.split("\t")
    return [word for cell in line.split("\t") for word in cell.split() or [""]]


def _split(text: str, draft: Draft) -> tuple[dict[str, str], list[_LinkRow]]:
    metadata: dict[str, str] = {}
    rows: list[_LinkRow] = []
    places, header = dict(STANDARD), None
    for number, line in enumerate(lines_of(text), 1):
        content = line.partition("~")[0]
        if match := _METADATA.match(content):
            metadata[" ".join(match[1].upper().split())] = match[2].strip()
            continue
        if not rows and (named := named_columns(line)):
            header = number, *named
            continue
        content, _, rest = content.partition(";")
        if rest.strip("; \t\n"):
            raise InputError(
                f'Line {number} goes on after its ";". Give each link a line of its own, with '
                'tabs between its fields, and start a comment with "~".'
                + (
                    " This looks like a table of trips, which goes with the option demand."
                    if "TOTAL OD FLOW" in metadata
                    else ""
                )
            )
        if content.strip():
            rows.append(_LinkRow(number, fields_of(content), places))
    if rows and header and not is_standard(header[1]):
        places.clear()
        places.update(_other_order(rows, *header, draft))
        return metadata, rows
    if rows and rows[0].fields[0][0].isalpha() and len(rows[0].fields) >= len(_COLUMNS):
        _check_header(rows.pop(0))
    if not any(len(row.fields) >= len(_COLUMNS) for row in rows):
        raise InputError(
            f"No line has the fields of a link: {', '.join(_COLUMNS)}. Give the network file, "
            'whose name ends in "_net.tntp". A node file goes with the option positions.'
        )
    return metadata, rows


def _other_order(
    rows: list[_LinkRow], line: int, places: dict[str, int], count: int, draft: Draft
) -> dict[str, int]:
    """The header's order holds if it names every column, and else nothing says which does."""
    for row in rows:
        if len(row.fields) != count:
            raise InputError(
                f"The header in line {line} names {count} columns, in another order than the usual "
                f"{', '.join(_COLUMNS)}. But line {row.line} has {len(row.fields)}, so it is "
                "unclear which is which. Name every column, or remove the header."
            )
    order = ", ".join(f"{column} in column {places[column] + 1}" for column in NEEDED)
    draft.notes.append(
        f"The header in line {line} names an unusual order, which was taken: {order}."
    )
    return places


def _check_header(row: _LinkRow) -> None:
    """A header that lacks its "~" is skipped, unless it shows another kind of table."""
    if not re.search(r"cap.*len", " ".join(row.fields[:12]).lower()[:200]):
        raise InputError(
            f"Line {row.line} is neither a link nor a header that names {', '.join(_COLUMNS)}. "
            'Give the network file, and start a comment with "~".'
        )


def _aligned(rows: list[_LinkRow]) -> list[_LinkRow]:
    """Refuse a row that lacks a field, since its other fields would be taken for the wrong ones."""
    if all(len(row.fields) == _STANDARD_WIDTH and "" not in row.fields for row in rows):
        return rows
    words = [row._replace(fields=[field for field in row.fields if field]) for row in rows]
    if all(len(row.fields) == _STANDARD_WIDTH for row in words):
        return words
    widths = Counter(len(row.fields) for row in rows)
    width = max(widths, key=lambda width: (width >= len(_COLUMNS), widths[width], width))
    usual = next(row for row in rows if len(row.fields) == width)
    for row in rows:
        if len(row.fields) != width:
            raise InputError(
                f"Line {row.line} has {counted(len(row.fields), 'field')}, but line {usual.line} "
                f"has {width}, so it is unclear which is which. Give every link the same fields."
            )
    return rows


def _link(row: _LinkRow, draft: Draft, per_unit: Number) -> dict[str, Any] | None:
    """The fields of an arc, or `None` for a closed link."""
    where = f"Line {row.line}"
    tail, head = _node(row, "tail"), _node(row, "head")
    capacity = roads.read_amount(draft, _filled(row, "capacity"), f"{where}, capacity")
    if capacity == 0:
        if not row.field("free-flow time"):
            draft.notes.append(
                f"{where} has an empty free-flow time. Its capacity of 0 closes the link anyway."
            )
        draft.drop(where, f"{tail}->{head}", "with a capacity of 0")
        return None
    time = roads.read_amount(draft, _filled(row, "free-flow time"), f"{where}, free-flow time")
    if time is INFINITY:
        draft.drop(where, f"{tail}->{head}", "with an unbounded free-flow time")
        return None
    scaled = capacity if capacity is INFINITY else capacity * per_unit
    return {"tail": tail, "head": head, "transit_time": time, "outflow_capacity": scaled}


def _filled(row: _LinkRow, column: str) -> str:
    if not (text := row.fields[row.places[column]]):
        raise InputError(f"Line {row.line}: the {column} is empty. Fill it in, or remove the line.")
    return text


def _node(row: _LinkRow, column: str) -> str:
    text = row.fields[row.places[column]]
    if not _WHOLE.fullmatch(text):
        _filled(row, column)
        raise InputError(
            f"Line {row.line}: the {column} is {quote(text)}. Give a node's number, "
            'or start a comment with "~".'
        )
    return text.lstrip("0") or "0"


def _units(draft: Draft) -> Number:
    """The factor that turns the file's capacities into vehicles per unit of time."""
    unit = roads.chosen_unit(draft, "time_unit", "minute")
    period = roads.chosen_unit(draft, "capacity_period", "hour")
    draft.notes.append(
        f"TNTP states no units. Times were taken as {unit}s (option time_unit), and capacities "
        f"and the inflow as vehicles per {period} (option capacity_period)."
    )
    factor = mpq(SECONDS[unit], SECONDS[period])
    roads.scale_inflow(draft, factor, unit)
    return factor


def _rule(draft: Draft) -> _StorageRule | None:
    model = roads.chosen_model(draft)
    if model == "point-queue":
        return None
    inflow = roads.chosen_amount(draft, "inflow_capacity_factor", 1)
    gap = roads.chosen_amount(draft, "gap_factor", 3) if model == "waves" else ZERO
    storage = roads.chosen_amount(draft, "storage_factor", 5 if gap else 4)
    if storage < (bound := inflow + max(inflow, mpq(1)) * gap):
        raise InputError(
            f"With a storage_factor of {short_text(storage)}, travelling flow"
            f"{' and gaps' if gap else ''} alone could overfill a link. Give a storage_factor of "
            f"at least {short_text(bound)}."
        )
    draft.notes.append(
        f"TNTP has no storage. Assumed: inflow capacity = {short_text(inflow)} x capacity (option "
        f"inflow_capacity_factor), storage = {short_text(storage)} x capacity x free-flow time "
        "(option storage_factor)"
        + (f", gap time = {short_text(gap)} x free-flow time (option gap_factor)" if gap else "")
        + f". {roads.unlimited_links(draft)}"
    )
    return _StorageRule(inflow, storage, gap)


def _first_thru_node(metadata: dict[str, str], draft: Draft) -> int:
    if "first_thru_node" in draft.options:
        return to_count(draft.options["first_thru_node"], "first_thru_node")
    text = metadata.get("FIRST THRU NODE")
    if text is None:
        draft.notes.append("The file has no <FIRST THRU NODE>, so every node may be crossed.")
        return 0
    if not _WHOLE.fullmatch(text):
        raise InputError(f"<FIRST THRU NODE> is {quote(text)}. Give a node's number.")
    return int(text)


def _warn(metadata: dict[str, str], rows: list[_LinkRow], draft: Draft) -> None:
    promised = metadata.get("NUMBER OF LINKS", "")
    if _WHOLE.fullmatch(promised) and int(promised) != len(rows):
        draft.notes.append(
            f"<NUMBER OF LINKS> is {int(promised):,}, but the file has {len(rows):,}. It may "
            "have been cut short or edited."
        )
    draft.notes += doubts(
        draft.arcs, [row.fields for row in rows], rows[0].places, "time_unit" in draft.options
    )
