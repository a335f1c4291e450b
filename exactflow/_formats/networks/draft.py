"""A network while it is being read: what every reader fills in, with its report."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Final, TypeAlias

from exactflow._errors import InputError, counted, quote, suggestion
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    plain_number,
    to_extended,
    to_number,
)
from exactflow._formats.demand.profile import Clock
from exactflow._formats.demand.trips import chosen_trips, read_trip_table, scaled, trips_of_table
from exactflow._formats.networks.snapping import Snapper, significant_digits
from exactflow._formats.text.digits import DigitBudget
from exactflow._formats.text.files import naming
from exactflow._formats.text.schedules import rate_text, split_schedule
from exactflow._model.arc import Arc, arc_of
from exactflow._model.fields import greatest, to_fields, to_list, to_name, to_rate
from exactflow._model.naming import give_ids
from exactflow._model.network import Network, plain_position
from exactflow._model.trips import Trip

PROBLEM_FIELDS: Final = ("source", "sink", "inflow")
DEMAND_OPTIONS: Final = ("demand", "origin", "destination", "scale", "profile")
REQUIRED_FIELDS: Final = ("tail", "head", "transit_time", "outflow_capacity")
_PRINTED_FLOAT_DIGITS: Final = range(12, 18)
_SCALED = re.compile(
    r"Capacities and the inflow were multiplied by (\S+), "
    r"so that every rate is in (vehicles per \w+)"
)
_NOT_SCALED: Final = (
    r"Capacities were multiplied by \1, so that every rate is in \2. The demand that was given "
    r"later was not: it counts \2 as it stands. If it is in the unit of the first file, multiply "
    r"it by \1"
)
_ABOVE_INFLOW: Final = "which exceeds the inflow and all other capacities together."
_ABOVE_FIRST_INFLOW: Final = (
    "for the first demand. A greater one may queue there, so read the first file again with it."
)
_TIED_TO_SOURCE = re.compile("other than the source|leave the source|which only crossing needs")
_OTHER_SOURCE: Final = (
    "This file was converted for another demand, and the links that it dropped or left without "
    "limits were chosen for that. Read the first file again, with the new demand."
)

# Gives the trips for a file's arcs, where the file has no demand and the user gave none.
TripsFor: TypeAlias = Callable[[list[Arc]], list[Trip]]


class Draft:
    """`options` are those that the user gave. `stated` is the file's source, sink and inflow,
    and `stated_trips` what it has in their place. A reader sets these, `clock` and `zone_nodes`
    before it asks for `trips`.

    The report has two parts: `notes` sum up, and `changes` then name each single change.
    `warnings` are notes that would also explain why the network is refused.

    `known` has what `number` made of texts that it need not see again. A reader who looks there
    first is spared the wording of a place.
    """

    def __init__(self, options: Mapping[str, Any], trips_for: TripsFor | None = None) -> None:
        self.options, self._trips_for = dict(options), trips_for
        self.stated: dict[str, object] = {}
        self.stated_trips: list[Trip] = []
        self.clock = Clock()
        self.zone_nodes: Mapping[str, Sequence[str]] = {}
        self.known: dict[str, Extended] = {}
        self.arcs: list[Arc] = []
        self.positions: dict[str, tuple[Number, Number]] = {}
        self.notes: list[str] = []
        self.changes: list[str] = []
        self.warnings: list[str] = []
        self._demand_notes: list[str] = []
        self._places: dict[str, str] = {}
        self._advice = ""
        self._ids: set[str] = set()
        self._dropped: Counter[str] = Counter()
        self._budget = DigitBudget()
        self._printed_float = ""
        self._snapper = Snapper(options["snap"]) if "snap" in options else None

    def number(self, value: object, where: str) -> Extended:
        """Read one of the file's numbers, and snap it if that was asked for."""
        if self._snapper and isinstance(value, float):
            value = float.__repr__(value)
        if not isinstance(value, str):
            return to_extended(value, where)
        if value in self.known:
            return self.known[value]
        number: Extended | None = plain_number(value)
        if number is None:
            self._budget.charge(value)
            number = to_extended(value, where)
        if self._snapper and number is not INFINITY:
            number = self._snapper.snapped(value, number)
        elif _is_printed_float(value):
            self._printed_float = value.strip()
            return number
        if "e" not in value.lower():
            self.known[value] = number
        return number

    def rate(self, value: object, where: str) -> object:
        """Like `number`, for a value that may be a schedule. `Arc` checks a schedule's shape."""
        if isinstance(value, str):
            value = split_schedule(value, where)
        if isinstance(value, str) or not isinstance(value, list | tuple):
            return self.number(value, where)
        return [
            [self.number(part, where) for part in entry]
            if isinstance(entry, list | tuple)
            else entry
            for entry in value
        ]

    def state_trip(self, where: str, origin: Any, destination: Any, inflow: Any) -> None:
        with naming(where):
            self.stated_trips.append(Trip(origin, destination, inflow=inflow))

    def state_trips(self, entries: object) -> None:
        """Take a list like that of a network file."""
        if self.stated:
            raise InputError(
                f"The network has both trips and {quote(next(iter(self.stated)))}. Give either "
                "trips, or source, sink and inflow."
            )
        if not to_list(entries, "trips"):
            raise InputError("trips is empty. Give at least one trip.")
        for position, entry in enumerate(to_list(entries, "trips"), 1):
            where = f"Entry {position} of trips"
            fields = to_fields(entry, where, ("origin", "destination", "inflow"))
            inflow = self.rate(fields["inflow"], f"{where}, inflow")
            self.state_trip(where, fields["origin"], fields["destination"], inflow)

    @cached_property
    def trips(self) -> list[Trip]:
        """The demand, in the network's units: as the user gave it, or else as the file did."""
        if "demand" in self.options:
            return self._trips_of_table()
        given = [field for field in PROBLEM_FIELDS if field in self.options]
        if self._trips_for and self.arcs and not (given or self.stated or self.stated_trips):
            return self._trips_for(self.arcs)
        if len(self.stated_trips) == 1:
            trip = self.stated_trips.pop()
            self.stated = {"source": trip.origin, "sink": trip.destination, "inflow": trip.inflow}
        if self.stated_trips and 0 < len(given) < len(PROBLEM_FIELDS):
            raise InputError(
                f"The network has {len(self.stated_trips):,} trips, so the option {given[0]} "
                "alone does not say what to do with them. Pick some with the options origin and "
                "destination, change their inflows with scale, or replace them by giving source, "
                "sink and inflow together."
            )
        own = self.stated_trips if self.stated_trips and not given else [self._only_trip()]
        trips, notes = chosen_trips(own, self.options)
        self._demand_notes += notes
        return trips

    @property
    def source(self) -> str | None:
        """The origin, if there is only one trip."""
        return self.trips[0].origin if len(self.trips) == 1 else None

    @property
    def peak_inflow(self) -> Number:
        """No less than the inflow of all trips together at any time."""
        return sum((greatest(trip.inflow) for trip in self.trips), ZERO)

    def add_arc(self, where: str, fields: Mapping[str, Any]) -> None:
        try:
            arc = arc_of(fields)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if arc.id:
            if arc.id in self._ids:
                raise InputError(f"{where}: an earlier arc has the id {quote(arc.id)}. Rename one.")
            self._ids.add(arc.id)
        self.arcs.append(arc)

    @cached_property
    def nodes(self) -> set[str]:
        """Those that the arcs name, once all have been added."""
        return {arc.tail for arc in self.arcs} | {arc.head for arc in self.arcs}

    def drop(self, where: str, name: str, reason: str) -> None:
        """Leave out a link. `reason` completes "Dropped 3 links ..."."""
        self._dropped[reason] += 1
        self.changes.append(f"{where}: dropped the link {quote(name)}, {reason}.")

    def place(self, node: str, x: object, y: object, where: str) -> None:
        """Positions are only drawn, so they are never snapped and may be any float."""
        if plain := plain_position((x, y)):
            self.positions[node] = plain
            return
        texts = [float.__repr__(value) if isinstance(value, float) else value for value in (x, y)]
        for text in texts:
            if isinstance(text, str):
                self._budget.charge(text)
        self.positions[node] = (to_number(texts[0], where), to_number(texts[1], where))

    def network(self) -> Network:
        demand: dict[str, Any] = {"trips": self.trips}
        if len(self.trips) == 1:  # So that a refusal speaks of the source and the sink.
            [trip] = self.trips
            demand = {"source": trip.origin, "sink": trip.destination, "inflow": trip.inflow}
        dropped = [f"Dropped {counted(n, 'link')} {why}." for why, n in self._dropped.items()]
        warnings = dropped + self.warnings
        notes, changes = [*self._notes_still_true(), *warnings, *self._demand_notes], self.changes
        if self._snapper:
            notes.append(self._snapper.summary())
            changes = changes + self._snapper.changes
        elif self._printed_float:
            notes.append(
                f"Long decimals such as {quote(self._printed_float)} were read to the letter. If "
                "they stand for simple fractions, snap them (option snap)."
            )
        nodes = self.nodes if self.positions or self._places else set()
        positions = {node: at for node, at in self.positions.items() if node in nodes}
        try:
            self._check_zones(nodes)
            give_ids(self.arcs)
            return Network(**demand, arcs=self.arcs, positions=positions, notes=notes + changes)
        except InputError as error:
            raise InputError(" ".join([str(error), *warnings])) from None

    def _notes_still_true(self) -> list[str]:
        """A converted file's notes speak of its own demand, which the user may have replaced."""
        if not (self.stated or self.stated_trips):
            return self.notes
        notes = self.notes
        if "inflow" in self.options or "demand" in self.options:
            notes = [_SCALED.sub(_NOT_SCALED, note) for note in notes]
            notes = [re.sub(r"(apacities|They) and the inflow", r"\1", note) for note in notes]
        if self.options.keys() & {"inflow", "demand", "scale"}:
            notes = [note.replace(_ABOVE_INFLOW, _ABOVE_FIRST_INFLOW) for note in notes]
        has_moved = "demand" in self.options or (
            "source" in self.options and not _says(self.stated.get("source"), self.trips[0].origin)
        )
        if has_moved and any(_TIED_TO_SOURCE.search(note) for note in notes):
            notes = [*notes, _OTHER_SOURCE]
        return notes

    def _only_trip(self) -> Trip:
        missing = [f for f in PROBLEM_FIELDS if f not in self.options and f not in self.stated]
        for end, picking in ("source", "origin"), ("sink", "destination"):
            if end in missing and picking in self.options:
                raise InputError(
                    f"The option {picking} picks from a table of trips, and there is none. For one "
                    "trip, give source=, sink= and inflow=. For a table, give demand= and no "
                    "inflow. On the command line these are --source, --sink, --inflow and --demand."
                )
        if missing[2:] and self._trips_for:
            raise InputError(
                "This format is converted for a given demand, before routes can be laid on it. "
                "Give the routes' trips as well, with --demand or with --source, --sink and "
                "--inflow. The routes' own inflows are then loaded."
            )
        if missing:
            raise InputError(
                f"The network comes with no {' and no '.join(missing)}. Give "
                f"{' '.join(f'--{name}' for name in missing)} on the command line, or "
                f"{', '.join(f'{name}=' for name in missing)} in Python."
                + (" Or give a table of trips (option demand)." if missing[2:] else "")
            )
        source, sink, inflow = (self.options.get(f, self.stated.get(f)) for f in PROBLEM_FIELDS)
        if isinstance(inflow, str):
            inflow = split_schedule(inflow, "inflow")
        problem: dict[str, Any] = {
            "source": to_name(source, "source"),
            "sink": to_name(sink, "sink"),
            "inflow": to_rate(inflow, "inflow", positive=False, unbounded=False),
        }
        if problem["source"] == problem["sink"]:
            raise InputError(f"Source and sink are both {quote(problem['sink'])}. Name two nodes.")
        self._demand_notes += self._overrides(problem)
        inflow = scaled(problem["inflow"], 1 / self.clock.capacity_period)
        return Trip(problem["source"], problem["sink"], inflow=inflow)

    def _trips_of_table(self) -> list[Trip]:
        instead = {"source": "origin", "sink": "destination", "inflow": "scale"}
        for field in PROBLEM_FIELDS:
            if field in self.options:
                raise InputError(
                    f"The option {field} does not go with a table of trips. Leave it out, or use "
                    f"the option {instead[field]}."
                )
        table = read_trip_table(self.options)
        if table.names_nodes:
            self.zone_nodes = {}
        trips, notes = trips_of_table(table, self.options, self.clock, self.zone_nodes)
        if self.zone_nodes:
            notes.append("The table of trips names zones, as node.csv's zone_id does.")
        if self.stated or self.stated_trips:
            notes.append("The table takes the place of the network's own demand.")
        self._demand_notes += notes
        self._advice = table.advice
        self._places = {
            node: at
            for zone, at in table.places.items()
            for node in self.zone_nodes.get(zone, [zone])
        }
        return trips

    def _check_zones(self, nodes: set[str]) -> None:
        for trip in self.trips:
            for node in (trip.origin, trip.destination):
                if node not in nodes and node in self._places:
                    raise InputError(
                        f"{self._places[node]} of the table of trips has {quote(node)}, but no "
                        f"arc starts or ends there. {suggestion(node, sorted(nodes))} "
                        f"{self._advice}".rstrip()
                    )

    def _overrides(self, problem: Mapping[str, Any]) -> list[str]:
        if self.stated_trips:
            return [f"One trip takes the place of the network's {len(self.stated_trips):,}."]
        notes = []
        for field in PROBLEM_FIELDS:
            if field in self.options and field in self.stated:
                value = problem[field] if field != "inflow" else rate_text(problem[field])
                if not _says(self.stated[field], value):
                    notes.append(
                        f"The {field} was set to {quote(value)}, in place of "
                        f"{_stated_text(self.stated[field])}"
                        + (", and in the same unit as that." if field == "inflow" else ".")
                    )
        return notes


def _is_printed_float(text: str) -> bool:
    is_long = len(text) > _PRINTED_FLOAT_DIGITS.start
    return is_long and "." in text and significant_digits(text) in _PRINTED_FLOAT_DIGITS


def _stated_text(stated: object) -> str:
    return "a schedule" if isinstance(stated, list | tuple) else quote(str(stated))


def _says(stated: object, text: str) -> bool:
    return not isinstance(stated, list | dict) and str(stated) == text
