"""exactflow compare"""

import sys
from argparse import Namespace
from typing import Any, Final

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.reading import pairs_from, print_notes
from exactflow._errors import InputError
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.results.counts import COUNT_FIELDS, holds_counts
from exactflow._formats.results.solution import read_result
from exactflow._formats.text.files import check_writable, ending
from exactflow._model.fields import to_amount
from exactflow._results.nash import NashFlow
from exactflow.corpus import Comparison, CountComparison, compare, compare_counts
from exactflow.corpus._uniqueness import has_unique_arrivals_by_theorem

_SECONDS_FOR_UNIQUENESS: Final = 10


def register(commands: options.Commands) -> None:
    summary = "find the greatest error in another program's arrival times, or its counts on arcs"
    parser = commands.add_parser("compare", help=summary, description=summary)
    add = parser.add_argument
    add("solution", metavar="SOLUTION.json", help="the exact solution, or for counts a flow file")
    add(
        "table",
        metavar="TABLE.csv",
        help="with the columns particle and arrival; or arc, start, end and entered or left; or "
        "arc, time and cumulative_inflow or cumulative_outflow",
    )
    add("--max-error", metavar="ERROR", help="exit with status 1 if the error is greater")
    add = parser.add_argument_group("arrival times").add_argument
    add("--node", help="where the particles arrive (default: the sink)")
    add = parser.add_argument_group("counts").add_argument
    add(
        "--counts", action="store_true", help="the table holds counts (default: as its header says)"
    )
    add("--plot", metavar="PICTURE", help="draw both counts, as .png, .svg or .pdf")
    add("--arc", help="the arc to draw (default: the one with the greatest error)")
    add = parser.add_argument_group("reading the table").add_argument
    add("--names", metavar="FIELD=NAME", action="append", help="the column that holds a field")
    add("--decimal-mark", metavar="MARK", help="'.' or ','")
    add("--encoding", metavar="NAME", help="the code page, if it is neither UTF-8 nor UTF-16")
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    given = "inf" if arguments.max_error is None else arguments.max_error
    allowed = to_amount(given, "--max-error", positive=False, unbounded=True)
    _check_picture(arguments)
    if ending(arguments.table) == ".json" != ending(arguments.solution):
        raise InputError("The solution comes first, and then the table. Swap the two files.")
    exact = read_result(arguments.solution)
    if not (verdict := ef.verify(exact, equilibrium=isinstance(exact, NashFlow))).ok:
        print(f"{arguments.solution} is no reference. {verdict}")
        return options.VIOLATION
    comparison = _compare(exact, arguments)
    print_notes(comparison.notes)
    print(comparison, flush=True)
    if arguments.plot is not None and isinstance(comparison, CountComparison):
        _plot(comparison, arguments)
    if comparison.error and isinstance(exact, NashFlow):
        _warn_unless_unique(exact, of_counts=isinstance(comparison, CountComparison))
    if comparison.error > allowed:
        print(f"That is more than the {given.strip()} allowed.")
        return options.VIOLATION
    return options.STOPPED if comparison.beyond_horizon else options.DONE


def _compare(exact: NashFlow | FlowOverTime, arguments: Namespace) -> Comparison | CountComparison:
    names = pairs_from(arguments.names or (), "--names", "arrival=minutes")
    reading: dict[str, Any] = {
        "names": names,
        "decimal_mark": arguments.decimal_mark,
        "encoding": arguments.encoding,
    }
    asks_for_arrivals = arguments.node is not None or bool(names.keys() & {"particle", "arrival"})
    asks_for_counts = arguments.counts or arguments.plot is not None
    if asks_for_arrivals and asks_for_counts:
        raise InputError(
            "--node and the names of particle and arrival are for arrival times, but --counts "
            "and --plot are for counts. Leave out one kind."
        )
    if not isinstance(exact, NashFlow):
        if asks_for_arrivals:
            raise InputError("A flow file is compared by its counts. For arrivals give a solution.")
        return compare_counts(exact, arguments.table, **reading)
    if not asks_for_arrivals and (
        asks_for_counts
        or names.keys() & COUNT_FIELDS
        or holds_counts(arguments.table, arguments.encoding)
    ):
        return compare_counts(exact, arguments.table, **reading)
    return compare(exact, arguments.table, node=arguments.node, **reading)


def _check_picture(arguments: Namespace) -> None:
    if arguments.plot is None:
        if arguments.arc is not None:
            raise InputError("--arc chooses the arc to draw. Give --plot PICTURE too.")
        return
    from exactflow.plots._files import picture_kind

    picture_kind(arguments.plot)
    for source in (arguments.solution, arguments.table):
        check_writable(arguments.plot, keeping=source)


def _plot(comparison: CountComparison, arguments: Namespace) -> None:
    from matplotlib.figure import Figure

    ax = Figure(figsize=(7.5, 4), layout="constrained").add_subplot()
    ef.plots.save(ef.plots.counts(comparison, arguments.arc, ax=ax), arguments.plot)


def _warn_unless_unique(nash: NashFlow, *, of_counts: bool) -> None:
    same_arrivals = has_unique_arrivals_by_theorem(nash.network)
    if same_arrivals and not of_counts:
        return
    try:
        unique = ef.is_unique(nash, time_limit=_SECONDS_FOR_UNIQUENESS)
    except InputError:  # The solution is right, but another program made it.
        unique = None
    if not unique:
        advice = " Its arrival times are unique, so compare those." if same_arrivals else ""
        print(
            f"warning: this equilibrium is not {'known to be ' if unique is None else ''}unique, "
            f"so the other program may have found another one.{advice}",
            file=sys.stderr,
        )
