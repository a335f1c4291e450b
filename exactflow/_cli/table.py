"""exactflow table"""

import sys
from argparse import Namespace
from typing import Any, Final

from exactflow._cli import options
from exactflow._cli.convert import write_result
from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.numbers import INFINITY
from exactflow._formats.results.solution import read_result
from exactflow._formats.results.tables import table_csv
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable
from exactflow._results.nash import NashFlow
from exactflow._views.tables.remarks import describe_status

_OF_NODES: Final = ("label", "spillback_factor")
_OF_TRIPS: Final = ("arrival_time", "travel_time")
_OF_ARCS: Final = (
    *("inflow", "outflow", "cumulative_inflow", "cumulative_outflow", "queue", "load"),
    *("waiting_time", "exit_time", "inflow_bound", "push_rate", "gap_flow", "gap_volume"),
)


def register(commands: options.Commands) -> None:
    summary = "write a solution's phases, trips or counts, or one function's pieces, as CSV"
    parser = commands.add_parser("table", help=summary, description=summary)
    parser.add_argument("solution", metavar="SOLUTION.json", help="a solution file or a flow file")
    parser.add_argument(
        "function",
        metavar="FUNCTION",
        nargs="?",
        help=f"trips, for a row to each; counts; arrivals; of a trip: {', '.join(_OF_TRIPS)}; "
        f"of a node: {', '.join(_OF_NODES)}; of an arc: {', '.join(_OF_ARCS)}",
    )
    parser.add_argument(
        "names",
        metavar="NAME",
        nargs="*",
        help="the function's node or arc, its origin and destination, or the arcs to count on",
    )
    parser.add_argument("-o", "--output", metavar="TABLE.csv", help="default: standard output")
    parser.add_argument("--start", metavar="TIME", help="the first particle or time (default 0)")
    parser.add_argument("--end", metavar="TIME", help="the last; repeats are written out up to it")
    parser.add_argument("--interval", metavar="TIME", help="counts: the length of each interval")
    for plural, name in (("arcs", "ARC"), ("nodes", "NODE")):
        parser.add_argument(
            f"--{plural}",
            metavar=name,
            nargs="*",
            help=f"phases: give columns to these {plural} (default: those that carry flow)",
        )
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:

    if arguments.output is not None:
        check_writable(arguments.output, keeping=arguments.solution)
        check_ending(arguments.output, ".csv")
    result: Any = read_result(arguments.solution)
    if isinstance(result, NashFlow) and result.horizon is not INFINITY:
        print(describe_status(result), file=sys.stderr)
    if arguments.function == "counts" or arguments.interval is not None:
        write_result(_counts(result, arguments), arguments.output)
        return options.DONE
    by_trip = arguments.function == "trips" and not arguments.names
    if arguments.function is not None and not by_trip:
        result = _function(result, arguments.function, arguments.names)
    elif not (isinstance(result, NashFlow) or (by_trip and result.routes)):
        if result.routes:
            raise InputError(
                "A flow file has no phases. Write trips or counts after it, or name a function, "
                "like: queue e1."
            )
        raise InputError(
            "A flow file has no phases, and without routes no table of trips. Write counts after "
            "it, or name a function, like: queue e1."
        )
    selection = {key: getattr(arguments, key) for key in ("start", "end", "arcs", "nodes")}
    write_result(table_csv(result, by_trip=by_trip, **selection), arguments.output)
    return options.DONE


def _counts(result: Any, arguments: Namespace) -> str:
    if arguments.function != "counts":
        raise InputError("--interval is for a table of counts. Write counts after the file.")
    if arguments.interval is None:
        raise InputError("Counts need the length of their intervals. Give it, as in --interval 60.")
    arcs = [*arguments.names, *(arguments.arcs or ())] or arguments.arcs
    selection = {key: getattr(arguments, key) for key in ("interval", "start", "end", "nodes")}
    return table_csv(result, arcs=arcs, **selection)


def _function(result: Any, word: str, names: list[str]) -> object:
    function, known = (
        word.replace("-", "_"),
        ("trips", "counts", "arrivals", *_OF_TRIPS, *_OF_NODES, *_OF_ARCS),
    )
    if function not in known:
        raise InputError(f"There is no function {quote(word)}. {suggestion(function, known)}")
    if function in ("trips", "arrivals"):
        if names:
            raise InputError(f"{word} is of the whole flow. Leave out {quote(names[0])}.")
        return result.arrivals
    if function in _OF_TRIPS:
        if len(names) != 2 and (names or len(result.network.trips) > 1):
            raise InputError(f"Name an origin and a destination after {word}.")
    elif len(names) != 1:
        one = "one" if names else "a" if function in _OF_NODES else "an"
        raise InputError(f"Name {one} {'node' if function in _OF_NODES else 'arc'} after {word}.")
    return getattr(result, function)(*names)
