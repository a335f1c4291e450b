"""What the commands view, plot and latex share."""

from argparse import ArgumentParser, Namespace
from typing import Any

from exactflow._errors import InputError
from exactflow._results.nash import NashFlow
from exactflow._results.phase import Phase


def add_window_arguments(parser: ArgumentParser, unit: str) -> None:
    parser.add_argument("--start", default="0", metavar=unit, help="show from here (default 0)")
    parser.add_argument(
        "--end", metavar=unit, help="show up to here (default: a little past the last change)"
    )


def window_from(arguments: Namespace) -> dict[str, Any]:
    return {"start": arguments.start, "end": arguments.end}


def add_phase_arguments(parser: ArgumentParser, required: bool) -> None:
    group = parser.add_mutually_exclusive_group(required=required)
    group.add_argument("--phase", type=int, metavar="N", help="by its number in the table, from 1")
    group.add_argument("--particle", metavar="PARTICLE", help="the phase that holds this particle")


def phase_from(arguments: Namespace, nash: NashFlow) -> Phase:
    if arguments.phase is None:
        return nash.phase_at(arguments.particle)
    count = len(nash.phases)
    if not 1 <= arguments.phase <= count:
        remedy = f"Give a number from 1 to {count}." if count else "Solve with a higher limit."
        raise InputError(f"The solution has no phase {arguments.phase}. {remedy}")
    return nash.phases[int(arguments.phase) - 1]
