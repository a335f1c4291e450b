"""exactflow verify"""

from argparse import Namespace
from importlib.resources import files

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.reading import file_or_entry
from exactflow._errors import InputError
from exactflow._formats.networks.reader import read_with
from exactflow._formats.text.files import write_atomically
from exactflow._verification import reference


def register(commands: options.Commands) -> None:
    summary = "check a solution or a flow against the paper's definitions"
    parser = commands.add_parser("verify", help=summary, description=summary)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument(
        "solution", nargs="?", metavar="SOLUTION.json", help="a solution file or a flow file"
    )
    task.add_argument(
        "--save-reference",
        metavar="FILE.py",
        help="write the reference checker, which runs alone, to this file",
    )
    parser.add_argument(
        "--network",
        metavar="NETWORK",
        help="judge the rates on this instead: a catalogue name, or a file that convert wrote",
    )
    parser.add_argument(
        "--feasible-only", action="store_true", help="do not ask that the flow is an equilibrium"
    )
    parser.add_argument(
        "--reference", action="store_true", help="use the short, plain reference checker instead"
    )
    parser.add_argument(
        "--rounds",
        type=int,
        metavar="N",
        help=f"how many rounds of each repeat --reference checks (default: {reference.ROUNDS})",
    )
    options.add_time_limit_argument(parser)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    if arguments.rounds is not None and not arguments.reference:
        raise InputError("--rounds needs --reference. Without it, all rounds are checked.")
    if arguments.save_reference is None and not arguments.reference:
        return _verify(arguments)
    if arguments.network is not None or arguments.feasible_only:
        raise InputError(
            "The reference checker judges a solution whole, on its own network. "
            "Leave out --network and --feasible-only."
        )
    if arguments.save_reference is not None:
        return _save_reference(arguments.save_reference)
    return _verify_by_reference(arguments)


def _save_reference(path: str) -> int:
    if not path.endswith(".py"):
        raise InputError(f'{path}: the checker is a Python file. Give a name that ends in ".py".')
    write_atomically(path, files("exactflow._verification").joinpath("reference.py").read_bytes())
    print(f"Wrote the reference checker. Run it with: python {path} SOLUTION.json")
    return options.DONE


def _verify_by_reference(arguments: Namespace) -> int:
    rounds = reference.ROUNDS if arguments.rounds is None else arguments.rounds
    try:
        with options.time_limit(arguments).stage("the check"):
            answer = reference.verify(arguments.solution, rounds)
    except AssertionError as rejection:
        print(rejection)
        return options.VIOLATION
    except ValueError as error:
        raise InputError(str(error)) from None
    print(answer)
    return options.DONE


def _verify(arguments: Namespace) -> int:
    from exactflow._formats.results.solution import read_result

    limit, other = options.time_limit(arguments), arguments.network
    with limit.stage("reading"):
        result = read_result(arguments.solution)
        network = None if other is None else read_with(file_or_entry(other), {})
    with limit.stage("the check"):
        verdict = ef.verify(result, network, equilibrium=not arguments.feasible_only)
    print(verdict)
    return options.DONE if verdict.ok else options.VIOLATION
