"""A network as a CSV table with one arc to a row, in both directions."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any, Final

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import Extended, Number, decimal_text
from exactflow._exact.rational import mpq
from exactflow._formats.networks.draft import PROBLEM_FIELDS, REQUIRED_FIELDS, Draft
from exactflow._formats.networks.spellings import respellings
from exactflow._formats.text import cells
from exactflow._formats.text.headers import (
    Headers,
    header_notes,
    ignored_meanings,
    listed,
    simplified,
)
from exactflow._formats.text.schedules import schedule_text, split_schedule
from exactflow._formats.text.sheet import (
    Row,
    Sheet,
    check_widths,
    is_comment,
    read_sheet,
    short_row_notes,
)
from exactflow._model.arc import NUMBER_FIELDS
from exactflow._model.fields import UnboundedSchedule, check_format
from exactflow._model.network import FORMAT, VERSION, VERSION_WITH_TRIPS, Network
from exactflow._progress import with_progress

_NAMES: Final = ("id", "tail", "head")
_POSITIONS: Final = ("tail_x", "tail_y", "head_x", "head_y")
# These hold one value for the whole table, in any row. From version 2 on, each row may have a trip.
_SETTINGS: Final = (*PROBLEM_FIELDS, "format", "version")
_FIELDS: Final = (*_NAMES, *NUMBER_FIELDS, *_POSITIONS, *_SETTINGS, "notes")
_POSITION_DIGITS: Final = 20


def read_csv(text: str, draft: Draft) -> Network:
    headers = Headers(_FIELDS, draft.options.get("names"))
    sheet = _without_comments(read_sheet(text, headers, ",".join(REQUIRED_FIELDS)), draft)
    columns = headers.find(sheet.header, "column")
    if "tail" not in columns and "source" in columns:
        columns["tail"] = columns.pop("source")  # As in an edge list of networkx or Gephi.
    headers.require(REQUIRED_FIELDS, columns, sheet.header, "column")
    check_widths(sheet)
    table = _ArcSheet(sheet, columns, draft)
    table.read_settings()
    for row in with_progress(sheet.rows, "rows"):
        table.read_arc(row)
    draft.notes += header_notes(columns, sheet.header, "column")
    draft.warnings += ignored_meanings(columns, sheet.header, "column")
    draft.warnings += short_row_notes(sheet)
    _report_undirected(sheet, draft)
    if table.style.assumed:
        draft.notes.append(table.style.assumed)
    if "format" not in columns:
        _check_spellings(draft)
        _report_loose_ends(draft)
    draft.notes[:0] = table.notes()
    return draft.network()


def network_csv(network: Network) -> str:
    """The trips stand beside the arcs, one to a row, and so do the notes."""
    columns = {
        field: [cells.text_cell(getattr(arc, field)) for arc in network.arcs] for field in _NAMES
    }
    for field in NUMBER_FIELDS:
        columns[field] = [_rate_cell(getattr(arc, field)) for arc in network.arcs]
    columns["source"] = [cells.text_cell(trip.origin) for trip in network.trips]
    columns["sink"] = [cells.text_cell(trip.destination) for trip in network.trips]
    columns["inflow"] = [_rate_cell(trip.inflow) for trip in network.trips]
    if network.positions:
        for end in ("tail", "head"):
            places = [network.positions.get(getattr(arc, end)) for arc in network.arcs]
            pairs = [tuple(map(_position_cell, at)) if at else ("", "") for at in places]
            columns[f"{end}_x"] = [x for x, _ in pairs]
            columns[f"{end}_y"] = [y for _, y in pairs]
    version = VERSION if len(network.trips) == 1 else VERSION_WITH_TRIPS
    columns |= {"format": [FORMAT], "version": [str(version)]}
    if network.notes:
        columns["notes"] = [cells.text_cell(note.replace("\0", " ")) for note in network.notes]
    return cells.csv_text([list(columns), *zip_longest(*columns.values(), fillvalue="")])


def _rate_cell(rate: Extended | UnboundedSchedule) -> str:
    return schedule_text(rate) if isinstance(rate, tuple) else cells.exact_cell(rate)


def _position_cell(coordinate: Number) -> str:
    text = decimal_text(coordinate, _POSITION_DIGITS)
    return text if "e" not in text and mpq(text) == coordinate else cells.exact_cell(coordinate)


def _check_spellings(draft: Draft) -> None:
    found = respellings(draft.arcs)
    for whole, node in found.twins:
        if node == f"{whole}.0":
            raise InputError(
                f"The table has the nodes {quote(whole)} and {quote(node)}. They are probably one, "
                "as pandas writes it in a column with a gap. Spell it one way, or rename one."
            )
    draft.warnings += found.notes()


def _report_undirected(sheet: Sheet, draft: Draft) -> None:
    """Gephi says so in a column "Type"."""
    columns = [column for column, name in enumerate(sheet.header) if simplified(name) == "type"]
    if "undirected" in {cell.strip().casefold() for cell in sheet.distinct_cells(columns)}:
        draft.warnings.append(
            f"The column {quote(sheet.header[columns[0]])} calls links undirected, but each row "
            "is one arc from its tail to its head. Add the way back as an arc of its own."
        )


def _report_loose_ends(draft: Draft) -> None:
    """In a typed table, these are most often one node spelt in two ways."""
    tails, heads = {arc.tail for arc in draft.arcs}, {arc.head for arc in draft.arcs}
    ends = {end for trip in draft.trips for end in (trip.origin, trip.destination)}
    if loose := (tails ^ heads) - ends:
        draft.warnings.append(
            f"Arcs only enter or only leave {listed(sorted(loose))}, so check the spelling."
        )


def _without_comments(sheet: Sheet, draft: Draft) -> Sheet:
    rows = []
    for row in sheet.rows:
        if not is_comment(row):
            rows.append(row)
        elif sum(bool(cell.strip()) for cell in row.cells) >= len(REQUIRED_FIELDS):
            raise InputError(
                f'{row.where(0)} starts with "#", so the row may be an arc or a comment. Put an '
                "apostrophe in front of the name, or remove the row."
            )
    if skipped := len(sheet.rows) - len(rows):
        draft.notes.append(f'Skipped {counted(skipped, "comment")} starting with "#".')
    return sheet._replace(rows=rows)


class _ArcSheet:
    def __init__(self, sheet: Sheet, columns: dict[str, int], draft: Draft) -> None:
        self._sheet, self._columns, self._draft = sheet, columns, draft
        numeric = [columns[f] for f in (*NUMBER_FIELDS, *_POSITIONS, "inflow") if f in columns]
        self.style = cells.NumberStyle(
            sheet.distinct_cells(numeric), sheet.delimiter, draft.options.get("decimal_mark")
        )
        self._name_columns = self._present(_NAMES)
        self._number_columns = self._present(NUMBER_FIELDS)
        self._position_columns = [
            (end, columns.get(f"{end}_x"), columns.get(f"{end}_y"))
            for end in ("tail", "head")
            if self._present([f"{end}_x", f"{end}_y"])
        ]
        # Cells that were read before, and need no second reading.
        self._numbers: dict[str, Extended] = {}
        self._positions: set[tuple[str, str, str]] = set()

    def read_settings(self) -> None:
        found = list(self._setting_cells())
        stamp = self._settings(cell for cell in found if cell[0] not in PROBLEM_FIELDS)
        if stamp.get("version") in ("1.0", "2.0"):  # pandas makes floats of a column with gaps.
            stamp["version"] = stamp["version"].removesuffix(".0")
        check_format(stamp, FORMAT, VERSION_WITH_TRIPS)
        if stamp.get("version") == str(VERSION_WITH_TRIPS):
            for row in self._sheet.rows:
                self._read_trip(row)
        if not self._draft.stated_trips:
            self._draft.stated = self._settings(c for c in found if c[0] in PROBLEM_FIELDS)

    def read_arc(self, row: Row) -> None:
        fields: dict[str, Any] = {}
        for field, column in self._name_columns:
            if cells.is_marked(cell := row.cell(column)):
                fields[field] = cells.cell_text(cell, row.where(column, field))
            elif name := cell.strip():
                fields[field] = name
        for field, column in self._number_columns:
            if (cell := row.cell(column)) in self._numbers:
                fields[field] = self._numbers[cell]
            elif cell.strip():
                fields[field] = self._rate(cell, row.where(column, field))
        if not fields:
            return
        for field in REQUIRED_FIELDS:
            if field not in fields:
                raise InputError(
                    f"{row.where(self._columns[field], field)} is empty. Fill it in, or remove "
                    "the row if it is no arc. Only storage and inflow_capacity can be unbounded."
                )
        self._draft.add_arc(f"Line {row.line}", fields)
        for end, x, y in self._position_columns:
            if (position := (fields[end], row.cell(x), row.cell(y))) not in self._positions:
                self._read_position(row, end, fields[end])
                self._positions.add(position)

    def notes(self) -> list[str]:
        filled = self._filled_cells(["notes"])
        return [note for _, cell, where in filled if (note := cells.cell_text(cell, where))]

    def _present(self, fields: Iterable[str]) -> list[tuple[str, int]]:
        return [(field, self._columns[field]) for field in fields if field in self._columns]

    def _filled_cells(self, fields: Iterable[str]) -> Iterator[tuple[str, str, str]]:
        """Row by row, each with its field and its place."""
        columns = self._present(fields)
        for row in self._sheet.rows:
            for field, column in columns:
                if column < len(row.cells) and row.cells[column].strip():
                    yield field, row.cells[column], row.where(column, field)

    def _settings(self, found: Iterable[tuple[str, str, str]]) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for field, cell, where in found:
            value = self._rate(cell, where) if field == "inflow" else cells.cell_text(cell, where)
            if settings.setdefault(field, value) != value:
                raise InputError(
                    f"{where}: {quote(cell.strip())} differs from the {field} given before. Give "
                    "it once"
                    + (", or a table of trips (option demand)." if field in PROBLEM_FIELDS else ".")
                )
        return settings

    def _read_trip(self, row: Row) -> None:
        source, sink, inflow = (self._filled(row, field) for field in PROBLEM_FIELDS)
        if source and sink and inflow:
            ends = cells.cell_text(*source), cells.cell_text(*sink)
            self._draft.state_trip(f"Line {row.line}", *ends, self._rate(*inflow))
        elif source or sink or inflow:
            raise InputError(
                f"Line {row.line} has a part of a trip. Give it a source, a sink and an inflow, "
                "or none of them."
            )

    def _filled(self, row: Row, field: str) -> tuple[str, str] | None:
        """A cell that is not empty, and its place."""
        cell = row.cell(self._columns.get(field))
        return (cell, row.where(self._columns[field], field)) if cell.strip() else None

    def _rate(self, cell: str, where: str) -> object:
        value = split_schedule(cell, where)
        if isinstance(value, str):
            text = self.style.plain(value, where)
            number = self._draft.number(text, where)
            if text in self._draft.known:
                self._numbers[cell] = number
            return number
        return self._draft.rate([[self.style.plain(p, where) for p in e] for e in value], where)

    def _setting_cells(self) -> Iterator[tuple[str, str, str]]:
        """From rows like "source,s" above the header, and from the columns of those names."""
        titles = 0
        for row in self._sheet.above:
            filled = [column for column, cell in enumerate(row.cells) if cell.strip()]
            keys = [simplified(row.cells[c]).removesuffix("rate") for c in filled[::2]]
            if len(filled) % 2 or not set(keys) <= set(PROBLEM_FIELDS):
                if not row.cells[0].startswith("sep="):
                    titles += 1
                continue
            for field, column in zip(keys, filled[1::2], strict=True):
                yield field, row.cells[column], row.where(column, field)
        if titles:
            self._draft.notes.append(f"Skipped {counted(titles, 'row')} above the header.")
        yield from self._filled_cells(_SETTINGS)

    def _read_position(self, row: Row, end: str, node: str) -> None:
        x, y = self._filled(row, f"{end}_x"), self._filled(row, f"{end}_y")
        if not x and not y:
            return
        where = f"Line {row.line}, position of {quote(node)}"
        if not x or not y:
            raise InputError(f"{where}: one coordinate is missing. Give both, or neither.")
        before = self._draft.positions.get(node)
        self._draft.place(node, self.style.plain(*x), self.style.plain(*y), where)
        if before not in (None, self._draft.positions[node]):
            raise InputError(f"{where}: an earlier row places it elsewhere. Make the two agree.")
