"""One table of a GMNS network, and those that lie beside its table of links."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Final, NamedTuple

from exactflow._errors import InputError, counted, quote, suggestion
from exactflow._exact.numbers import Number
from exactflow._exact.rational import mpq
from exactflow._formats.networks.draft import PROBLEM_FIELDS, Draft
from exactflow._formats.networks.streets import Street
from exactflow._formats.text.cells import NumberStyle, cell_text, is_marked
from exactflow._formats.text.files import file_beside, naming, read_noted_text
from exactflow._formats.text.grids import naming_sheet, sheet_notes
from exactflow._formats.text.headers import Headers, header_notes, listed
from exactflow._formats.text.sheet import Row, check_widths, read_sheet, short_row_notes
from exactflow._model.fields import to_amount

_METRES: Final = {
    "mile": mpq(1_609_344, 1000),
    "kilometre": mpq(1000),
    "metre": mpq(1),
    "foot": mpq(3048, 10_000),
}
_METRES_A_SECOND: Final = {"mph": _METRES["mile"] / 3600, "kph": mpq(1000, 3600), "m/s": mpq(1)}
_SPELLINGS: Final = {
    **{"mi": "mile", "km": "kilometre", "kilometer": "kilometre", "m": "metre", "meter": "metre"},
    **{"ft": "foot", "feet": "foot", "km/h": "kph", "kmh": "kph", "kmph": "kph", "mps": "m/s"},
    **{"km/hr": "kph", "mi/h": "mph"},
}
_MISSING: Final = ("", "nan", "null", "(null)", "na")
_USUAL_GROUPS: Final = {"auto": ["car"], "car": ["sov"]}
_UNREAD: Final = ("movement", "segment", "link_tod", "signal_timing_plan")
_CONFIG: Final = ("long_length", "speed", "short_length", "dataset_name", "crs", "version_number")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*+)[)\]]")
# A list may be written as Python or PostgreSQL writes it.
_WORD = re.compile(r"""[^,;|\s\[\]{}'"]+""")
_WHOLE_FLOAT = re.compile(r"([0-9]+)\.0")


class GmnsTable:
    """A table whose columns go by the specification's names."""

    def __init__(
        self,
        text: str,
        columns: Sequence[str],
        numbers: Sequence[str],
        draft: Draft | None,
        renamed: Mapping[str, object] | None = None,
    ) -> None:
        headers = Headers(columns, renamed)
        self._sheet = read_sheet(text, headers, ",".join(columns[:3]))
        self._columns = headers.find(self._sheet.header, "column")
        self.rows, self._draft = self._sheet.rows, draft or Draft({})
        check_widths(self._sheet)
        cells = self._sheet.distinct_cells(self._columns[c] for c in numbers if self.has(c))
        mark = self._draft.options.get("decimal_mark")
        self._style = NumberStyle(cells, self._sheet.delimiter, mark)

    def has(self, *columns: str) -> bool:
        return all(column in self._columns for column in columns)

    def require(self, *columns: str) -> None:
        for column in columns:
            if not self.has(column):
                raise InputError(f"The table has no column {quote(column)}. Add it.")

    def header(self, column: str) -> str:
        return self._sheet.header[self._columns[column]]

    def where(self, row: Row, column: str) -> str:
        return row.where(self._columns[column], column)

    def text(self, row: Row, column: str) -> str:
        cell = row.cell(self._columns.get(column))
        return cell_text(cell, self.where(row, column)) if is_marked(cell) else cell.strip()

    def name(self, row: Row, column: str) -> str:
        """pandas writes the id 2 as 2.0 in a column that has a gap."""
        if not (text := self.text(row, column)):
            raise InputError(f"{self.where(row, column)} is empty. Fill it in, or remove the row.")
        return match[1] if (match := _WHOLE_FLOAT.fullmatch(text)) else text

    def words(self, row: Row, column: str) -> list[str]:
        text = self.text(row, column).casefold()
        return [] if text in _MISSING else _WORD.findall(text)

    def unit(self, column: str) -> str:
        """The one in the column's name, as in "length (km)"."""
        match = _BRACKETED.search(self.header(column)) if self.has(column) else None
        return match[1].strip() if match else ""

    def decimal(self, row: Row, column: str) -> str | None:
        cell = row.cell(self._columns.get(column))
        if cell.strip().casefold() in _MISSING:
            return None
        return self._style.plain(cell, self.where(row, column))

    def number(self, row: Row, column: str) -> Number | None:
        if (text := self.decimal(row, column)) is None:
            return None
        where = self.where(row, column)
        return to_amount(self._draft.number(text, where), where, positive=False, unbounded=False)

    def notes(self) -> list[str]:
        header = list(self._sheet.header)
        for column in filter(self.unit, ("length", "free_speed")):
            header[self._columns[column]] = column
        notes = header_notes(self._columns, header, "column") + short_row_notes(self._sheet)
        return [*notes, self._style.assumed] if self._style.assumed else notes


class Units(NamedTuple):
    """What a length of 1 and a speed of 1 are. `origin` names the former, and who chose it."""

    metres: Number
    metres_a_second: Number
    origin: str
    note: str


class Neighbours:
    """The tables beside "link.csv", or beside "city_link.csv" those that start with "city_"."""

    def __init__(self, path: str | None, draft: Draft) -> None:
        self._draft = draft
        self._folder, name = os.path.split(path or "")
        match = re.fullmatch(r"(.*)links?\.\w+(?:\.gz|\.zst)?", name, re.IGNORECASE)
        self._prefix = match[1] if match else None
        self._is_file = path is not None

    def units(self, links: GmnsTable) -> Units:
        stated: dict[str, str] = {}
        with self._table("config", _CONFIG) as table:
            if table and table.rows:
                stated = {column: table.text(table.rows[0], column) for column in _CONFIG}
        length, by_length = self._unit(
            "length_unit", links.unit("length"), stated.get("long_length", ""), _METRES
        )
        named = links.unit("free_speed")
        speed, by_speed = self._unit("speed_unit", named, stated.get("speed", ""), _METRES_A_SECOND)
        length = length or ("mile" if speed in (None, "mph") else "kilometre")
        speed = speed or ("mph" if length in ("mile", "foot") else "kph")
        origin = f"the {length}, {by_length}"
        note = (
            f"The unit of length is {origin} (option length_unit). That of speed is {speed}, "
            f"{by_speed} (option speed_unit)."
        )
        return Units(_METRES[length], _METRES_A_SECOND[speed], origin, note)

    def _unit(
        self, option: str, named: str, stated: str, known: Mapping[str, Number]
    ) -> tuple[str | None, str]:
        """The user's word comes first, then the column's name, and then config.csv."""
        if option in self._draft.options:
            text, where, origin = str(self._draft.options[option]), option, "as given"
        elif named or stated.casefold() not in _MISSING:
            text, place = (named, "the column's name") if named else (stated, "config.csv")
            where, origin = f"The unit in {place} (option {option})", f"as {place} says"
        else:
            return None, "as is assumed without a config.csv that says"
        word = text.strip().casefold()
        for spelling in word, word.removesuffix("s"):
            if (unit := _SPELLINGS.get(spelling, spelling)) in known:
                return unit, origin
        raise InputError(f"{where} is {quote(word)}. {suggestion(word, known)}")

    def uses(self) -> set[str]:
        """The words in allowed_uses that open a link to the chosen mode."""
        mode = self._draft.options.get("mode", "car")
        if not isinstance(mode, str):
            raise InputError(f'mode is {quote(mode)}. Name one of the links\' uses, like "car".')
        groups = dict(_USUAL_GROUPS)
        with self._table("use_group", ("use_group", "uses")) as table:
            if table is not None:
                for row in table.rows:
                    groups[table.text(row, "use_group").casefold()] = table.words(row, "uses")
        members_of = defaultdict(list)
        for group, members in groups.items():
            for member in members:
                members_of[member].append(group)
        found = ["sov" if mode.casefold() in ("car", "auto") else mode.casefold(), mode.casefold()]
        for use in found:
            found += [group for group in members_of.pop(use, ()) if group not in found]
        return {"all", *found}

    def read_nodes(self, streets: Sequence[Street]) -> None:
        axes, nodes, zones = ("x_coord", "y_coord"), set(), defaultdict(list)
        centroids = []
        with self._table("node", ("node_id", *axes, "zone_id", "node_type"), axes) as table:
            if table is None:
                self._draft.notes.append("It comes with no node.csv, so nodes have no positions.")
                return
            table.require("node_id")
            for row in table.rows:
                nodes.add(node := table.name(row, "node_id"))
                x, y = (table.decimal(row, axis) for axis in axes)
                if x is not None and y is not None:
                    self._draft.place(node, x, y, f"Line {row.line}")
                if table.text(row, "zone_id").casefold() not in _MISSING:
                    zones[table.name(row, "zone_id")].append(node)
                if table.text(row, "node_type").casefold() == "centroid":
                    centroids.append(node)
        ends = dict.fromkeys(end for street in streets for end in (street.tail, street.head))
        if unknown := [node for node in ends if node not in nodes]:
            self._draft.warnings.append(
                f"node.csv lacks {listed(unknown)}, where links end, so check the spelling."
            )
        if centroids:
            self._draft.notes.append(
                f"Flow may cross the centroids {listed(centroids, 3)} like any node. If it must "
                "not, remove the connectors that its trips do not need."
            )
        # DTALite gives the zone 0 to a node that is in none.
        self._draft.zone_nodes = zones if zones.keys() - {"0"} else {}

    def find_demand(self) -> None:
        options = self._draft.options
        is_given = any(option in options for option in (*PROBLEM_FIELDS, "demand"))
        if not is_given and (path := self._path("demand")):
            options["demand"] = path

    def notes_on_unread_tables(self) -> list[str]:
        unread = [f"{name}.csv" for name in _UNREAD if self._path(name)]
        note = f"Left out {counted(len(unread), 'table')} that the model has no place for"
        notes = [f"{note}: {listed(unread)}."] if unread else []
        names = ("config", "node", "use_group", "demand") if self._is_file else ()
        if others := [
            f"{name}.csv"
            for name in names
            if not self._path(name) and file_beside(self._folder, [f"{name}.csv"])
        ]:
            notes.append(
                f"Did not read {listed(others)} in the same folder, since the table of links is "
                "not named link.csv. If they belong together, give it that name."
            )
        return notes

    def _path(self, name: str) -> str | None:
        if self._prefix is None:
            return None
        endings = (".csv", "s.csv", ".csv.gz", ".csv.zst", ".xlsx")
        return file_beside(self._folder, [f"{self._prefix}{name}{end}" for end in endings])

    @contextmanager
    def _table(
        self, name: str, columns: Sequence[str], numbers: Sequence[str] = ()
    ) -> Iterator[GmnsTable | None]:
        if (path := self._path(name)) is None:
            yield None
            return
        options = self._draft.options
        text, notes = read_noted_text(path, options.get("encoding"), options.get("decimal_mark"))
        self._draft.notes += [f"{os.path.basename(path)}: {note}" for note in sheet_notes(notes)]
        with naming(os.path.basename(path)), naming_sheet(notes):
            yield GmnsTable(text, columns, numbers, self._draft)
