"""The NETWORK argument and the readers' options, for every command that takes a network."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import Any, Final

from exactflow._cli.options import time_limit
from exactflow._cli.parser import keep_once
from exactflow._errors import InputError, quote, suggestion
from exactflow._formats.networks.draft import TripsFor
from exactflow._formats.networks.reader import read_with
from exactflow._formats.text.files import check_writable
from exactflow._formats.text.schedules import split_schedule
from exactflow._formats.text.units import unit_named
from exactflow._model.network import Network

_PRINTED_NOTES: Final = 40

# Each is a keyword of `read`: its placeholder, and its help.
_OPTIONS: Final = {
    "the network": {
        "source": ("NODE", "where flow enters; replaces the file's own"),
        "sink": ("NODE", "where flow leaves; replaces the file's own"),
        "inflow": ("RATE", "in the unit of the file's capacities, or a schedule: '0: 3 | 5: 0'"),
        "snap": ("N", "make long decimals fractions, with denominators up to N (default 1000)"),
        "positions": ("FILE", "a TNTP node file, or a CSV table of node, x and y"),
        "encoding": ("NAME", "the file's code page, if it is neither UTF-8 nor UTF-16"),
    },
    "a table of trips": {
        "demand": ("FILE", "a TNTP trips file, or origin, destination, amount as a list or matrix"),
        "origin": ("NODE", "keep only the trips that start here; with --inflow, the source"),
        "destination": ("NODE", "keep only the trips that end here; with --inflow, the sink"),
        "scale": ("F", "multiply every trip's amount or inflow by F"),
        "profile": ("WHEN", "spread the amounts: over 1h, by '0: 1 | 20: 3 | 60: 0', or constant"),
    },
    "CSV and GraphML": {
        "names": ("FIELD=NAME", "the column or attribute that holds a field; may be repeated"),
        "decimal_mark": ("MARK", "a table's decimal mark: '.' or ','"),
    },
    "TNTP, GMNS and MATSim": {
        "model": ("MODEL", "point-queue (default), spillback or waves"),
        "time_unit": ("UNIT", "second (default for MATSim), minute (for the others), hour or day"),
        "capacity_period": ("UNIT", "TNTP: capacities are vehicles per UNIT (default hour)"),
        "first_thru_node": ("N", "TNTP: nodes below N may not be crossed (default: as the file)"),
        "inflow_capacity_factor": ("F", "TNTP: inflow capacity = F x capacity (default 1)"),
        "storage_factor": ("F", "TNTP: storage = F x capacity x time (default 4, with waves 5)"),
        "gap_factor": ("F", "TNTP: gap time = F x free-flow time (default 3)"),
        "mode": ("MODE", "MATSim, GMNS: keep the links open to MODE (default car)"),
        "cell_size": ("METRES", "MATSim, GMNS: lane length per vehicle (as the file, or 7.5)"),
        "wave_speed": ("KM/H", "MATSim, GMNS: the speed of gaps (default 15)"),
        "length_unit": ("UNIT", "GMNS: mile, kilometre, metre or foot (default: as config.csv)"),
        "speed_unit": ("UNIT", "GMNS: mph, kph or m/s (default: as config.csv)"),
        "defaults": ("COLUMN=VALUE", "GMNS: for links that lack it, as lanes=1; may be repeated"),
    },
}
_PARSING: Final[dict[str, dict[str, Any]]] = {
    "snap": {"type": int, "nargs": "?", "const": True},
    "first_thru_node": {"type": int},
    "names": {"action": "append"},
    "defaults": {"action": "append"},
}


def add_network_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "network",
        metavar="NETWORK",
        help="a file (JSON, CSV, .xlsx, TNTP, GMNS, MATSim, GraphML, .cg) or a catalogue name",
    )
    for title, options in _OPTIONS.items():
        group = parser.add_argument_group(f"reading {title}")
        for name, (placeholder, help) in options.items():
            flag = "--" + name.replace("_", "-")
            group.add_argument(flag, metavar=placeholder, help=help, **_PARSING.get(name, {}))


def has_reading_options(arguments: Namespace) -> bool:
    return any(
        getattr(arguments, name) is not None for group in _OPTIONS.values() for name in group
    )


def network_from(arguments: Namespace, trips_for: TripsFor | None = None) -> Network:
    """Read the network, and print its notes to standard error."""
    options = {name: getattr(arguments, name) for group in _OPTIONS.values() for name in group}
    if options["names"]:
        options["names"] = pairs_from(options["names"], "--names", "transit_time=weight")
    if options["defaults"]:
        options["defaults"] = pairs_from(options["defaults"], "--defaults", "lanes=1")
    if options["inflow"] is not None and options["demand"] is None:
        _refuse_units(options["inflow"])
        options |= _ends_of_the_trip(options)
    if options["demand"] and (output := getattr(arguments, "output", None)):
        check_writable(output, keeping=options["demand"])
    with time_limit(arguments).stage("reading"):
        network = read_with(file_or_entry(arguments.network), options, trips_for)
    print_notes(network.notes)
    return network


def _ends_of_the_trip(options: Mapping[str, Any]) -> dict[str, str]:
    """--inflow describes one trip, whose origin is the source and whose destination the sink."""
    ends = {}
    for end, synonym in (("source", "origin"), ("sink", "destination")):
        if options[end] is None and options[synonym] is not None:
            ends[end] = options[synonym]
            print_notes([f"With --inflow there is one trip, so --{synonym} is taken as --{end}."])
    return ends


def _refuse_units(inflow: str) -> None:
    """--profile takes times like 1h, so people try them in a schedule too."""
    schedule = split_schedule(inflow, "--inflow")
    for time, _ in [] if isinstance(schedule, str) else schedule:
        if unit_named(time.lstrip("0123456789./ ")):
            raise InputError(
                f"--inflow has the time {quote(time)}, but only --profile takes units. Give a "
                "plain number in the network's unit of time. That is the minute for TNTP and GMNS "
                "and the second for MATSim, unless --time-unit names another."
            )


def file_or_entry(name: str) -> str | Network:
    if os.path.exists(name) and not os.path.isdir(name):
        return name
    from exactflow.catalogue.lookup import BY_NAME

    entries = list(BY_NAME)
    if name in entries:
        return BY_NAME[name].network
    if os.path.isdir(name) or os.path.dirname(name):
        return name  # The reader says what is wrong with the path.
    files = sorted(file for file in os.listdir() if "." in file[1:]) if "." in name else []
    raise InputError(
        f"{quote(name)} is neither a file nor a name in the catalogue. "
        + suggestion(name, entries + files)
    )


def pairs_from(pairs: Sequence[str], flag: str, example: str) -> dict[str, str | None]:
    names: dict[str, str | None] = {}
    for pair in pairs:
        field, equals, name = pair.partition("=")
        if not equals:
            raise InputError(f"{flag} has {quote(pair)}. Write it like {example}.")
        keep_once(names, field.strip().replace("-", "_"), name.strip() or None, flag)
    return names


def print_notes(notes: Sequence[str]) -> None:
    for note in notes[:_PRINTED_NOTES]:
        # A note may come from the file, and must not steer the terminal.
        text = "".join(c if c.isprintable() else " " for c in note[:2000])
        print(f"note: {text}", file=sys.stderr)
    if rest := len(notes[_PRINTED_NOTES:]):
        print(f"note: {rest:,} more are in the file that convert writes.", file=sys.stderr)
