"""GMNS, the General Modeling Network Specification: link.csv and the tables beside it."""

from collections import Counter
from collections.abc import Mapping
from statistics import median_low
from typing import Final

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import ONE, ZERO, Number, short_text
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.gmns_tables import GmnsTable, Neighbours, Units
from exactflow._formats.networks.spellings import respellings
from exactflow._formats.networks.streets import Street, add_streets
from exactflow._formats.text.headers import Headers, listed
from exactflow._formats.text.sheet import Row, read_sheet
from exactflow._model.fields import to_amount, to_fields
from exactflow._model.network import MODELS, Network
from exactflow._progress import with_progress

_ENDS: Final = ("from_node_id", "to_node_id")
_NUMBERS: Final = ("length", "free_speed", "capacity", "lanes")
_COLUMNS: Final = ("link_id", *_ENDS, "directed", "dir_flag", "allowed_uses", *_NUMBERS)
# The option `names` speaks of an arc's fields. The last two columns are Path4GMNS's and DTALite's.
_NAMED: Final = {"id": "link_id", "tail": _ENDS[0], "head": _ENDS[1]}
_GIVEN: Final = {"transit_time": "vdf_fftt1", "outflow_capacity": "vdf_cap1"}
_TRUTH: Final = {"1": True, "1.0": True, "true": True, "0": False, "0.0": False, "false": False}
_LONG_METRES: Final = 20_000
_ABSURD_METRES: Final = 100_000


def is_gmns(text: str, names: object) -> bool:
    """With `names` it is any table, unless that reading would miss lanes or a way back."""
    if "node" not in text[: 2**16].casefold():
        return False
    try:
        if not names:  # The header decides, so that a fault in a row is reported as such.
            headers = Headers(_ENDS)
            return len(headers.find(read_sheet(text, headers, "").header, "column")) == len(_ENDS)
        table = GmnsTable(text, (*_ENDS, "directed", "lanes", "capacity"), (), None)
        if not table.has(*_ENDS):
            return False
        column = names.get("outflow_capacity", "capacity") if isinstance(names, Mapping) else None
        is_per_lane = table.has("capacity") and str(column).casefold() == "capacity"
        return any(
            _TRUTH.get(table.text(row, "directed").casefold()) is False
            or (is_per_lane and table.text(row, "lanes") not in ("", "1", "1.0"))
            for row in table.rows
        )
    except InputError:
        return False


def read_gmns(text: str, draft: Draft, path: str | None) -> Network:
    """`path` is that of the table of links, if it is a file."""
    beside = Neighbours(path, draft)
    links = _Links(text, draft, beside)
    units, streets = links.units, links.streets()
    _check_lengths(streets, units, draft)
    beside.read_nodes(streets)
    beside.find_demand()
    unit = roads.chosen_unit(draft, "time_unit", "minute")
    draft.notes += [units.note, *links.notes(unit), *beside.notes_on_unread_tables()]
    add_streets(draft, streets, unit, 3600 * ONE, lambda: "7.5", "lanes")
    draft.warnings += respellings(draft.arcs).notes()
    return draft.network()


class _Links:
    def __init__(self, text: str, draft: Draft, beside: Neighbours) -> None:
        self._draft = draft
        names = to_fields(draft.options.get("names", {}), "names", (), (*_NAMED, *_GIVEN))
        renamed = {(_NAMED | _GIVEN)[field]: name for field, name in names.items()}
        if str(renamed.get("vdf_cap1")).casefold() == "capacity":
            renamed["vdf_cap1"] = None
        given = tuple(_GIVEN.values())
        self._table = GmnsTable(text, (*_COLUMNS, *given), (*_NUMBERS, *given), draft, renamed)
        self._table.require(*_ENDS)
        self.units, self._uses = beside.units(self._table), beside.uses()
        defaults = to_fields(draft.options.get("defaults", {}), "defaults", (), _NUMBERS)
        self._defaults = {
            field: to_amount(value, f"defaults: {field}", positive=True, unbounded=False)
            for field, value in defaults.items()
        }
        self._lacking: dict[str, list[str]] = {}
        self._counts: Counter[str] = Counter()

    def streets(self) -> list[Street]:
        streets = []
        for row in with_progress(self._table.rows, "links"):
            if street := self._street(row):
                streets.append(street)
                if not self._is_directed(row) and street.tail != street.head:
                    self._counts["two-way"] += 1
                    back = f"{street.id} reversed"
                    streets.append(street._replace(id=back, tail=street.head, head=street.tail))
        if self._lacking:
            wants = [
                f"{counted(len(names), 'open link')} ({listed(names, 3)}) without {field}"
                for field, names in self._lacking.items()
            ]
            flags = " ".join(f"--defaults {field}=VALUE" for field in self._lacking)
            raise InputError(
                f"The table has {', and '.join(wants)}. Fill those cells in, or give a value for "
                f"them in the file's units, with the option defaults: {flags}"
                + (" (capacity is per lane and hour)." if "capacity" in self._lacking else ".")
            )
        return streets

    def _street(self, row: Row) -> Street | None:
        table, draft, where = self._table, self._draft, f"Line {row.line}"
        tail, head = (table.name(row, end) for end in _ENDS)
        name = table.name(row, "link_id") if table.has("link_id") else f"{tail}->{head}"
        allowed = set(table.words(row, "allowed_uses"))
        if allowed and not allowed & self._uses:
            mode = quote(draft.options.get("mode", "car"))
            draft.drop(where, name, f"not open to the mode {mode} (option mode)")
            return None
        minutes, whole = table.number(row, "vdf_fftt1"), table.number(row, "vdf_cap1")
        stated = {field: table.number(row, field) for field in _NUMBERS}
        closing = [whole] if whole is not None else [stated["capacity"], stated["lanes"]]
        if ZERO in closing or (minutes is None and stated["free_speed"] == 0):
            draft.drop(where, name, "with no lane, or a capacity or a free_speed of 0")
            return None
        needed = {"length", "lanes"} if draft.options.get("model") in MODELS[1:] else set()
        needed |= {"length", "free_speed"} if minutes is None else set()
        needed |= {"capacity", "lanes"} if whole is None else set()
        length, speed, per_lane, lanes = (
            self._filled(field, stated[field], name, field in needed) for field in _NUMBERS
        )
        metres = length * self.units.metres
        seconds = metres / (speed * self.units.metres_a_second) if speed else ZERO
        if minutes is not None:
            self._counts["given time"] += 1
            self._counts["other time"] += bool(length and speed and seconds != 60 * minutes)
        if whole is not None:
            self._counts["given capacity"] += 1
            self._counts["other capacity"] += bool(per_lane and lanes and per_lane * lanes != whole)
        seconds = seconds if minutes is None else 60 * minutes
        return Street(where, name, tail, head, metres, seconds, whole or per_lane * lanes, lanes)

    def _filled(self, field: str, stated: Number | None, link: str, is_needed: bool) -> Number:
        if stated is not None or not is_needed:
            return stated or ZERO
        if field in self._defaults:
            self._counts[field] += 1
            return self._defaults[field]
        self._lacking.setdefault(field, []).append(link)
        return ONE

    def _is_directed(self, row: Row) -> bool:
        table = self._table
        if not table.has("directed"):
            self._counts["flag 0"] += table.text(row, "dir_flag") in ("0", "0.0")
            return True
        if (truth := _TRUTH.get(table.text(row, "directed").casefold())) is None:
            raise InputError(
                f"{table.where(row, 'directed')} is {quote(table.text(row, 'directed'))}. Give "
                "1 or TRUE for a one-way link, and 0 or FALSE for one that runs both ways."
            )
        return truth

    def notes(self, unit: str) -> list[str]:
        counts, table = self._counts, self._table
        notes = [
            f"Transit times are length / free_speed, in {unit}s (option time_unit). Capacities are "
            "capacity x lanes. They and the inflow were taken as vehicles per hour."
        ]
        for part, column, meaning in (
            ("time", "vdf_fftt1", "in minutes"),
            ("capacity", "vdf_cap1", "for all lanes"),
        ):
            if count := counts[f"given {part}"]:
                notes.append(
                    f"The {part} of {counted(count, 'link')} is instead that in "
                    f"{quote(table.header(column))}, {meaning} (option names). The two differ on "
                    f"{counts[f'other {part}']:,}."
                )
        notes += [
            f"The {field} of {counted(counts[field], 'link')} is missing, and was set to "
            f"{short_text(value)} (option defaults)."
            for field, value in self._defaults.items()
            if counts[field]
        ]
        if counts["two-way"]:
            notes.append(
                f"Took {counted(counts['two-way'], 'undirected link')} as an arc in each "
                "direction, each with all the lanes."
            )
        if not table.has("directed"):
            zeros = f", also the {counts['flag 0']:,} with dir_flag 0" if counts["flag 0"] else ""
            notes.append(f"There is no column 'directed', so every link is one-way{zeros}.")
        return notes + table.notes()


def _check_lengths(streets: list[Street], units: Units, draft: Draft) -> None:
    """Published files state miles and hold feet."""
    lengths = [street.length for street in streets if street.length]
    if not lengths or "length_unit" in draft.options or median_low(lengths) <= _LONG_METRES:
        return
    middle = median_low(lengths)
    doubt = (
        f"Half of the links are at least {short_text(middle / units.metres, 9)} long, and the "
        f"unit of length is {units.origin}. If that is wrong, name the unit, such as foot or "
        "metre (option length_unit)."
    )
    if middle > _ABSURD_METRES:
        raise InputError(f"{doubt} If it is right, name it all the same.")
    draft.notes.append(doubt)
