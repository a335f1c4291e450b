"""exactflow compare"""

import sys
from argparse import Namespace
from typing import Final

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.reading import names_from, print_notes
from exactflow._errors import InputError
from exactflow._model.fields import to_amount
from exactflow._results.nash import NashFlow
from exactflow.corpus import compare
from exactflow.corpus._uniqueness import has_unique_arrivals_by_theorem

_SECONDS_FOR_UNIQUENESS: Final = 10


def register(commands: options.Commands) -> None:
    summary = "find the greatest error in another program's arrival times"
    parser = commands.add_parser("compare", help=summary, description=summary)
    add = parser.add_argument
    add("solution", metavar="SOLUTION.json", help="the exact solution")
    add("arrivals", metavar="ARRIVALS.csv", help="a table with the columns particle and arrival")
    add("--node", help="where the particles arrive (default: the sink)")
    add("--max-error", metavar="TIME", help="exit with status 1 if the error is greater")
    add = parser.add_argument_group("reading the table").add_argument
    add("--names", metavar="FIELD=NAME", action="append", help="the column of particle or arrival")
    add("--decimal-mark", metavar="MARK", help="'.' or ','")
    add("--encoding", metavar="NAME", help="the code page, if it is neither UTF-8 nor UTF-16")
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:

    given = "inf" if arguments.max_error is None else arguments.max_error
    allowed = to_amount(given, "--max-error", positive=False, unbounded=True)
    nash = ef.read_solution(arguments.solution)
    if not (verdict := ef.verify(nash)).ok:
        print(f"{arguments.solution} is no reference. {verdict}")
        return options.VIOLATION
    comparison = compare(
        nash,
        arguments.arrivals,
        node=arguments.node,
        names=names_from(arguments.names or ()),
        decimal_mark=arguments.decimal_mark,
        encoding=arguments.encoding,
    )
    print_notes(comparison.notes)
    print(comparison, flush=True)
    if comparison.error and not has_unique_arrivals_by_theorem(nash.network):
        _warn_unless_unique(nash)
    if comparison.error > allowed:
        print(f"That is more than the {given.strip()} allowed.")
        return options.VIOLATION
    return options.STOPPED if comparison.beyond_horizon else options.DONE


def _warn_unless_unique(nash: NashFlow) -> None:
    try:
        unique = ef.is_unique(nash, time_limit=_SECONDS_FOR_UNIQUENESS)
    except InputError:  # The solution is right, but another program made it.
        unique = None
    if not unique:
        print(
            f"warning: this equilibrium is not {'known to be ' if unique is None else ''}unique, "
            "so the other program may have found another one.",
            file=sys.stderr,
        )
