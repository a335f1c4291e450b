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
_OF_ARCS: Final = (
    *("inflow", "outflow", "cumulative_inflow", "cumulative_outflow", "queue", "load"),
    *("waiting_time", "exit_time", "inflow_bound", "push_rate", "gap_flow", "gap_volume"),
)


def register(commands: options.Commands) -> None:
    summary = "write a solution's phases, or the breakpoints of one function, as CSV"
    parser = commands.add_parser("table", help=summary, description=summary)
    parser.add_argument("solution", metavar="SOLUTION.json", help="a solution file or a flow file")
    parser.add_argument(
        "function",
        metavar="FUNCTION",
        nargs="?",
        help=f"of a node: {', '.join(_OF_NODES)}; of an arc: {', '.join(_OF_ARCS)}",
    )
    parser.add_argument("name", metavar="NAME", nargs="?", help="the function's node or arc")
    parser.add_argument("-o", "--output", metavar="TABLE.csv", help="default: standard output")
    parser.add_argument("--start", metavar="TIME", help="the first particle or time (default 0)")
    parser.add_argument("--end", metavar="TIME", help="the last; repeats are written out up to it")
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
    if arguments.function is not None:
        result = _function(result, arguments.function, arguments.name)
    elif not isinstance(result, NashFlow):
        raise InputError("A flow file has no phases. Name a function and an arc, like: queue e1")
    selection = {key: getattr(arguments, key) for key in ("start", "end", "arcs", "nodes")}
    write_result(table_csv(result, **selection), arguments.output)
    return options.DONE


def _function(result: object, word: str, name: str | None) -> object:
    function, known = word.replace("-", "_"), _OF_NODES + _OF_ARCS
    if function not in known:
        raise InputError(f"There is no function {quote(word)}. {suggestion(function, known)}")
    if name is None:
        raise InputError(f"Name {'a node' if function in _OF_NODES else 'an arc'} after {word}.")
    return getattr(result, function)(name)
