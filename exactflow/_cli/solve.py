"""exactflow solve"""

import sys
from argparse import Namespace

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.finishing import brief, print_in_time, print_verdict
from exactflow._cli.reading import add_network_arguments, network_from
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable, ending
from exactflow._model.network import demand_of
from exactflow._progress import is_terminal
from exactflow._views.tables.text import report


def register(commands: options.Commands) -> None:
    summary = "compute a Nash flow, print its phases and verify it"
    parser = commands.add_parser("solve", help=summary, description=summary)
    parser.add_argument("-o", "--output", metavar="SOLUTION.json", help="save the exact solution")
    parser.add_argument("--all-phases", action="store_true", help="print long tables whole")
    options.add_select_argument(parser)
    parser.add_argument(
        "--method", choices=("pivot", "enumerate"), default="pivot", help="how to find thin flows"
    )
    options.add_limit_arguments(parser)
    add_network_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    if arguments.output is not None:
        check_writable(arguments.output, keeping=arguments.network)
        check_ending(arguments.output, ".json", ".csv")
        if ending(arguments.output) == ".csv":
            print(
                "note: a .csv file is a table of phases, and cannot be read back.", file=sys.stderr
            )
    network = network_from(arguments)
    if not demand_of(network).is_solvable:
        print(
            "note: --origin or --destination keeps the trips of one node. "
            '"exactflow load --free-flow" loads them all.',
            file=sys.stderr,
        )
    # A terminal gets the library's one line, and a log a line now and then.
    progress = None if is_terminal() else options.Progress()
    nash = ef.solve(
        network,
        select=arguments.select,
        method=arguments.method,
        progress=progress,
        **options.limits_from(arguments),
    )
    if arguments.output is not None:
        options.save(nash, arguments.output)
    print_in_time(arguments, lambda: report(nash, arguments.all_phases), brief(nash))
    if progress is not None:
        progress.say("verifying")
    status = print_verdict(arguments, nash)
    return status or (options.STOPPED if nash.status == "limit" else options.DONE)
