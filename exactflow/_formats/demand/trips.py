"""The trips of a network that is being read: from a table, picked and scaled as the user asks."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Final

from exactflow._errors import InputError, counted, quote, suggestion
from exactflow._exact.numbers import ONE, ZERO, Number, decimal_text, short_text, to_number
from exactflow._formats.demand.amounts import TripTable
from exactflow._formats.demand.profile import Clock, to_profile
from exactflow._formats.demand.sheets import read_trip_frame, read_trip_sheet
from exactflow._formats.demand.tntp import looks_like_trips, read_trips
from exactflow._formats.text.files import ending, naming, path_text, read_noted_text
from exactflow._formats.text.grids import is_frame, naming_sheet
from exactflow._model.fields import Rate, as_schedule, to_amount, to_name
from exactflow._model.trips import Trip

_ENDS: Final = ("origin", "destination")


def read_trip_table(options: Mapping[str, Any]) -> TripTable:
    """The file or the DataFrame of the option `demand`."""
    demand = options["demand"]
    names, decimal_mark = options.get("demand_names"), options.get("decimal_mark")
    if is_frame(demand):
        with naming("demand"):
            return _with_trips(read_trip_frame(demand, names, decimal_mark))
    if not isinstance(demand, str | os.PathLike):
        raise InputError(
            f"demand is {quote(demand)}. Give a file's name, or a DataFrame with the columns "
            "origin, destination and amount."
        )
    text, notes = read_noted_text(demand, options.get("encoding"), decimal_mark)
    with naming(demand), naming_sheet(notes):
        if ending(demand) == ".tntp" or looks_like_trips(text):
            table = read_trips(text)
        else:
            table = read_trip_sheet(text, names, decimal_mark)
        table.notes[:0] = notes
        return _with_trips(table)


def _with_trips(table: TripTable) -> TripTable:
    if not table.amounts:
        raise InputError("It has no amount above 0. Give a table with at least one trip.")
    return table


def _table_name(demand: object) -> str:
    return quote("demand" if is_frame(demand) else os.path.basename(path_text(demand)))


def trips_of_table(
    table: TripTable,
    options: Mapping[str, Any],
    clock: Clock,
    zone_nodes: Mapping[str, Sequence[str]],
) -> tuple[list[Trip], list[str]]:
    """The trips, and the notes that say how they came from the table."""
    profile, scale = to_profile(options.get("profile"), clock), _scale(options)
    picked = _picked(list(table.amounts), options)
    amounts: dict[tuple[str, str], Number] = {}
    within = []
    for zones in picked:
        origin, destination = (_node_of(zone, zone_nodes, table) for zone in zones)
        if origin == destination:
            within.append(zones)
        else:
            before = amounts.get((origin, destination), ZERO)
            amounts[origin, destination] = before + table.amounts[zones]
    if not amounts:
        raise InputError(
            f"The table's only trips{_choice(options)} end where they start. Choose others."
        )
    name, total = _table_name(options["demand"]), sum(amounts.values(), ZERO)
    notes = [
        f"Took {counted(len(amounts), 'trip')}{_choice(options)} from {name}, with an amount of "
        f"{_amount_text(total)} in all"
        + (
            f", times {short_text(scale)} (option scale): {_amount_text(total * scale)}."
            if scale != 1
            else "."
        ),
        *(f"{name}: {note}" for note in table.report()),
        profile.note,
    ]
    if within:
        lost = sum((table.amounts[pair] for pair in within), ZERO)
        notes.append(
            f"Left out {counted(len(within), 'trip')} within a zone, with an amount of "
            f"{_amount_text(lost)} in the table."
        )
    trips = [Trip(*pair, inflow=scaled(profile.rates, scale * a)) for pair, a in amounts.items()]
    return trips, notes


def _node_of(zone: str, zone_nodes: Mapping[str, Sequence[str]], table: TripTable) -> str:
    """Where the network has no zones, the table names nodes."""
    nodes = zone_nodes.get(zone, ()) if zone_nodes else [zone]
    if len(nodes) != 1:
        raise InputError(
            f"{table.places[zone]} of the table of trips has the zone {quote(zone)}, and "
            f"{counted(len(nodes), 'node')} of the network are in it. Give that zone_id to exactly "
            f"one node, at which its trips start and end. {table.advice}".rstrip()
        )
    return nodes[0]


def chosen_trips(trips: Sequence[Trip], options: Mapping[str, Any]) -> tuple[list[Trip], list[str]]:
    """Pick and scale the trips that a network's own file has."""
    if "profile" in options:
        raise InputError(
            "The option profile spreads the amounts of a table of trips. Give one (option "
            "demand), or leave it out."
        )
    pairs = set(_picked([(trip.origin, trip.destination) for trip in trips], options))
    kept, notes = [trip for trip in trips if (trip.origin, trip.destination) in pairs], []
    if len(kept) < len(trips):
        notes.append(f"Of {counted(len(trips), 'trip')}, kept the {len(kept):,}{_choice(options)}.")
    if (scale := _scale(options)) != 1:
        kept = [Trip(t.origin, t.destination, inflow=scaled(t.inflow, scale)) for t in kept]
        notes.append(f"Every inflow was multiplied by {short_text(scale)} (option scale).")
    return kept, notes


def scaled(inflow: Rate, factor: Number) -> list[tuple[Number, Number]]:
    return [(time, rate * factor) for time, rate in as_schedule(inflow)]


def _picked(pairs: list[tuple[str, str]], options: Mapping[str, Any]) -> list[tuple[str, str]]:
    for position, end in enumerate(_ENDS):
        if end in options:
            node = to_name(options[end], end)
            known = dict.fromkeys(pair[position] for pair in pairs)
            if node not in known:
                raise InputError(f"There is no trip{_choice(options)}. {suggestion(node, known)}")
            pairs = [pair for pair in pairs if pair[position] == node]
    return pairs


def _choice(options: Mapping[str, Any]) -> str:
    words = {"origin": "out of", "destination": "to"}
    return "".join(f" {words[e]} {quote(to_name(options[e], e))}" for e in _ENDS if e in options)


def _scale(options: Mapping[str, Any]) -> Number:
    return to_amount(options.get("scale", ONE), "scale", positive=True, unbounded=False)


def _amount_text(amount: Number) -> str:
    """As a decimal if that is exact, since tables are written so."""
    text = decimal_text(amount, 15)
    return text if "e" not in text and to_number(text, "amount") == amount else short_text(amount)
