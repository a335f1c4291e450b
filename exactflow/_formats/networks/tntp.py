"""TNTP network files, the format of the Transportation Networks for Research collection."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import Final, NamedTuple

from exactflow._errors import InputError, counted, quote
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._exact.rational import mpq
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.tntp_columns import (
    NEEDED,
    STANDARD,
    Header,
    best_header,
    headers_in,
    stated_units,
)
from exactflow._formats.networks.tntp_doubts import doubts
from exactflow._formats.networks.zones import without_crossing
from exactflow._formats.text.files import lines_of
from exactflow._formats.text.units import SECONDS
from exactflow._model.arc import new_arc
from exactflow._model.network import Network
from exactflow._progress import with_progress

_COLUMNS: Final = ("tail", "head", "capacity", "length", "free-flow time")
_STANDARD_WIDTH: Final = 10
_METADATA = re.compile(r"\s*+<([^<>]*+)>(.*)")
_NAMING_KEY = re.compile("HEADER|COLUMNS|FIELDS")
_WHOLE = re.compile(r"[0-9]{1,18}")


@dataclass(slots=True)
class _LinkRow:
    """`text` has one tab between fields. Kept apart, they would take several times the memory."""

    line: int
    text: str

    @property
    def fields(self) -> list[str]:
        return self.text.split("\t")

    @property
    def width(self) -> int:
        return self.text.count("\t") + 1


class _StorageRule(NamedTuple):
    """A link's limits, as multiples of its capacity and its free-flow time."""

    inflow_capacity: Number
    storage: Number
    gap_time: Number

    def limits(self, capacity: Number, time: Number) -> tuple[Number, Number, Number]:
        return self.inflow_capacity * capacity, self.storage * capacity * time, self.gap_time * time


def read_tntp(text: str, draft: Draft) -> Network:
    metadata, rows, comments, tagged = _split(text)
    width = rows[-1].width if rows else 0
    header, original = best_header(comments, width), best_header(tagged, width)
    places = _places(header, rows, draft)
    if places is STANDARD and not (header and header.is_standard):
        draft.warnings += _assumed_order(header, original, width)
    rows = _aligned(rows)
    per_unit = _units(draft, [known for known in (header, original) if known])
    source = draft.source
    rule = _rule(draft)
    first_thru = _first_thru_node(metadata, draft)
    links = _links(rows, places, draft, per_unit)
    links, zone_notes = without_crossing(links, first_thru, draft)
    roads.bound_capacities(draft, links)
    limits = cache(rule.limits) if rule else None
    for link in with_progress(links, "arcs"):
        time, capacity = link.transit_time, link.capacity
        own = limits(capacity, time) if limits and time and link.tail != source else ()
        draft.arcs.append(new_arc(link.tail, link.head, None, time, capacity, *own))
    draft.notes += zone_notes
    _warn(metadata, rows, places, draft)
    return draft.network()


def _tabbed(line: str) -> str:
    """A field that is empty between two tabs is kept, so that the rest stay put."""
    if " " not in line and line.replace("\t", "").isprintable():
        return line
    return "\t".join(word for cell in line.split("\t") for word in cell.split() or [""])


def _split(text: str) -> tuple[dict[str, str], list[_LinkRow], list[Header], list[Header]]:
    """The metadata, the links, and what may be their header: in comments, and in the metadata."""
    metadata: dict[str, str] = {}
    rows: list[_LinkRow] = []
    headers: list[Header] = []
    tagged: list[Header] = []
    for number, line in enumerate(lines_of(text), 1):
        content = line.partition("~")[0]
        if "<" in content and (match := _METADATA.match(content)):
            metadata[key := " ".join(match[1].upper().split())] = match[2].strip()
            if not rows and key == "END OF METADATA":
                headers += headers_in(line.partition(">")[2], number)
            elif not rows and _NAMING_KEY.search(key):
                tagged += headers_in(line.partition(">")[2], number)
            continue
        if not rows and line.strip() and not content.lstrip()[:1].isdigit():
            headers += (found := headers_in(line, number))
            if any(header.is_whole for header in found):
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
        if content := content.strip():
            rows.append(_LinkRow(number, _tabbed(content)))
    return metadata, rows, headers, tagged


def _places(header: Header | None, rows: list[_LinkRow], draft: Draft) -> dict[str, int]:
    """The place of each column. A header that lacks its "~" is taken out of the rows."""
    if rows and header and header.contradicts_standard(rows[-1].width):
        if header.is_whole:
            return _other_order(rows, header.line, header.places, len(header.names), draft)
        unnamed = [column for column in NEEDED if column not in header.places]
        raise InputError(
            f"The header in line {header.line} names another order than the usual "
            f"{', '.join(_COLUMNS)}, but it is unclear which column holds the {unnamed[0]}. Use "
            "those names, or remove the header if the order is the usual one."
        )
    if rows and rows[0].text[0].isalpha() and rows[0].width >= len(_COLUMNS):
        _check_header(rows.pop(0))
    if not any(row.width >= len(_COLUMNS) for row in rows):
        raise InputError(
            f"No line has the fields of a link: {', '.join(_COLUMNS)}. Give the network file, "
            'whose name ends in "_net.tntp". A node file goes with the option positions.'
        )
    return STANDARD


def _assumed_order(header: Header | None, original: Header | None, width: int) -> list[str]:
    """<ORIGINAL HEADER> may describe the file that this one was made from, so it moves nothing."""
    if original and original.contradicts_standard(width):
        doubt = f"The metadata in line {original.line} names another order of columns, but"
    elif (unclear := header or original) and not unclear.is_standard:
        doubt = f"Line {unclear.line} may be a header, but its names were not understood, so"
    else:
        return []
    return [
        f"{doubt} the usual order was assumed: {', '.join(_COLUMNS)}. If the links have another, "
        'put those names in that order on a line that starts with "~".'
    ]


def _other_order(
    rows: list[_LinkRow], line: int, places: dict[str, int], count: int, draft: Draft
) -> dict[str, int]:
    """The header's order holds if it names every column, and else nothing says which does."""
    for row in rows:
        if row.width != count:
            raise InputError(
                f"The header in line {line} names {count} columns, in another order than the usual "
                f"{', '.join(_COLUMNS)}. But line {row.line} has {row.width}, so it is "
                "unclear which is which. Name every column, or remove the header."
            )
    order = ", ".join(f"{column} in column {places[column] + 1}" for column in NEEDED)
    draft.warnings.append(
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
    if all(row.width == _STANDARD_WIDTH and "\t\t" not in row.text for row in rows):
        return rows
    words = [_LinkRow(row.line, "\t".join(filter(None, row.fields))) for row in rows]
    if all(row.width == _STANDARD_WIDTH for row in words):
        return words
    widths = Counter(row.width for row in rows)
    width = max(widths, key=lambda width: (width >= len(_COLUMNS), widths[width], width))
    usual = next(row for row in rows if row.width == width)
    for row in rows:
        if row.width != width:
            raise InputError(
                f"Line {row.line} has {counted(row.width, 'field')}, but line {usual.line} "
                f"has {width}, so it is unclear which is which. Give every link the same fields."
            )
    return rows


def _links(
    rows: list[_LinkRow], places: dict[str, int], draft: Draft, per_unit: Number
) -> list[roads.Link]:
    links, known = [], draft.known
    needed = itemgetter(*(places[column] for column in NEEDED))
    nodes: dict[str, str] = {}
    scaled = cache(lambda capacity: capacity if capacity is INFINITY else capacity * per_unit)
    for row in with_progress(rows, "links"):
        where = f"Line {row.line}"
        start, end, capacity_text, time_text = needed(row.fields)
        tail = nodes.get(start) or nodes.setdefault(start, _node(start, where, "tail"))
        head = nodes.get(end) or nodes.setdefault(end, _node(end, where, "head"))
        capacity = known.get(capacity_text) or _amount(draft, capacity_text, where, "capacity")
        if not capacity:
            if not time_text:
                draft.notes.append(
                    f"{where} has an empty free-flow time. Its capacity of 0 closes the link "
                    "anyway."
                )
            draft.drop(where, f"{tail}->{head}", "with a capacity of 0")
            continue
        time = known.get(time_text) or _amount(draft, time_text, where, "free-flow time")
        if time is INFINITY:
            draft.drop(where, f"{tail}->{head}", "with an unbounded free-flow time")
        else:
            links.append(roads.Link(where, tail, head, time, scaled(capacity)))
    return links


def _amount(draft: Draft, text: str, where: str, column: str) -> Extended:
    if not text:
        raise _empty(where, column)
    return roads.read_amount(draft, text, where, column)


def _node(text: str, where: str, column: str) -> str:
    if not text:
        raise _empty(where, column)
    if not _WHOLE.fullmatch(text):
        raise InputError(
            f"{where}: the {column} is {quote(text)}. Give a node's number, "
            'or start a comment with "~".'
        )
    return text.lstrip("0") or "0"


def _empty(where: str, column: str) -> InputError:
    return InputError(f"{where}: the {column} is empty. Fill it in, or remove the line.")


def _units(draft: Draft, headers: list[Header]) -> Number:
    """The factor that turns the file's capacities into vehicles per unit of time."""
    unit = roads.chosen_unit(draft, "time_unit", "minute")
    period = roads.chosen_unit(draft, "capacity_period", "hour")
    draft.notes.append(
        f"TNTP states no units. Times were taken as {unit}s (option time_unit), and capacities "
        f"and the inflow as vehicles per {period} (option capacity_period)."
    )
    factor = mpq(SECONDS[unit], SECONDS[period])
    roads.scale_inflow(draft, factor, unit)
    draft.notes += stated_units(headers, "free-flow time", "time_unit", unit)
    draft.notes += stated_units(headers, "capacity", "capacity_period", period)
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


def _warn(
    metadata: dict[str, str], rows: list[_LinkRow], places: dict[str, int], draft: Draft
) -> None:
    promised = metadata.get("NUMBER OF LINKS", "")
    if _WHOLE.fullmatch(promised) and int(promised) != len(rows):
        draft.notes.append(
            f"<NUMBER OF LINKS> is {int(promised):,}, but the file has {len(rows):,}. It may "
            "have been cut short or edited."
        )
    texts = [row.text for row in rows]
    draft.notes += doubts(draft.arcs, texts, places, "time_unit" in draft.options)
