"""exactflow verify"""

from argparse import Namespace

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.reading import file_or_entry
from exactflow._formats.networks.reader import read_with


def register(commands: options.Commands) -> None:
    summary = "check a solution or a flow against the paper's definitions"
    parser = commands.add_parser("verify", help=summary, description=summary)
    parser.add_argument("solution", metavar="SOLUTION.json", help="a solution file or a flow file")
    parser.add_argument(
        "--network",
        metavar="NETWORK",
        help="judge the rates on this instead: a catalogue name, or a file that convert wrote",
    )
    parser.add_argument(
        "--feasible-only", action="store_true", help="do not ask that the flow is an equilibrium"
    )
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    from exactflow._formats.results.solution import read_result

    result = read_result(arguments.solution)
    network = None if arguments.network is None else read_with(file_or_entry(arguments.network), {})
    verdict = ef.verify(result, network, equilibrium=not arguments.feasible_only)
    print(verdict)
    return options.DONE if verdict.ok else options.VIOLATION
