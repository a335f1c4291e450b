"""exactflow corpus build, check and search"""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final

import exactflow as ef
from exactflow._cli import options
from exactflow._formats.text.files import make_folder
from exactflow.corpus import build, check, search
from exactflow.corpus._dask import dask_executor
from exactflow.corpus._script import predicate_from
from exactflow.generators import FAMILIES, MODELS

_KEYWORDS: Final = (
    *("families", "sizes", "models", "seed", "count", "origins", "destinations", "routes"),
    *("max_phases", "max_steps", "max_matches", "time_limit"),
)


def register(commands: options.Commands) -> None:
    summary = "build or check a corpus of benchmark solutions, or search generated networks"
    parser = commands.add_parser("corpus", help=summary, description=summary)
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def action(name: str, summary: str, run: Callable[[Namespace], int]) -> ArgumentParser:
        parser = actions.add_parser(name, help=summary, description=summary)
        parser.set_defaults(run=run)
        return parser

    build_parser = action("build", "generate, solve and verify networks, or go on doing so", _build)
    build_parser.add_argument(
        "folder", metavar="FOLDER", help="a new folder, or a corpus to go on with"
    )
    _add_plan_arguments(build_parser, count=10)
    build_parser.add_argument(
        "--routes",
        action="store_true",
        help="load each trip on its free-flow route, in place of finding an equilibrium",
    )
    add = build_parser.add_argument_group("limits for each network").add_argument
    add("--max-phases", type=int, metavar="N", help="default: 200")
    add("--max-steps", type=int, metavar="N", help="in seeking a second thin flow (default 20000)")

    check_parser = action("check", "check a corpus's files, solutions and manifest again", _check)
    check_parser.add_argument("folder", metavar="FOLDER")

    search_parser = action("search", "list the generated networks that meet a predicate", _search)
    add = search_parser.add_argument
    add("predicate", metavar="FILE.py:FUNCTION", help="your own code: a function of a network")
    add("--max-matches", type=int, metavar="N", help="stop at the first N")
    add("-o", "--output", metavar="FOLDER", help="save the networks that are found")
    _add_plan_arguments(search_parser, count=100)

    for each in (build_parser, check_parser, search_parser):
        group = each.add_argument_group("running")
        add = group.add_mutually_exclusive_group().add_argument
        add("--workers", type=int, metavar="N", help="processes here (default: one a core)")
        add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT")
        group.add_argument("--time-limit", metavar="SECONDS", help="stop, and keep what is done")


def _add_plan_arguments(parser: ArgumentParser, count: int) -> None:
    add = parser.add_argument_group("the networks").add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--families", metavar="FAMILY", help=f"of {', '.join(FAMILIES)} (default: all)", **several)
    add("--sizes", type=int, metavar="N", help="default: each family's usual size", **several)
    add("--models", metavar="MODEL", help=f"of {', '.join(MODELS)} (default: all)", **several)
    add("--seed", type=int, metavar="N", help="the first seed (default 0)")
    add("--count", type=int, metavar="N", help=f"seeds for each kind of network (default {count})")
    add("--origins", type=int, metavar="N", help="in each network (default 1)")
    add("--destinations", type=int, metavar="N", help="in each network (default 1)")


@contextmanager
def _keywords(arguments: Namespace) -> Iterator[dict[str, Any]]:
    progress = options.Progress()

    def report(done: int, total: int) -> None:
        progress.say(f"{done:,} of {total:,} networks (Ctrl-C keeps what is done)")

    keywords = {key: v for key in _KEYWORDS if (v := getattr(arguments, key, None)) is not None}
    keywords["progress"] = report
    if arguments.scheduler is None:
        yield keywords | {"workers": "all" if arguments.workers is None else arguments.workers}
        return

    with dask_executor(arguments.scheduler) as executor:
        yield keywords | {"executor": executor}


def _exit_status(status: str, has_faults: bool) -> int:
    if has_faults:
        return options.VIOLATION
    return options.STOPPED if status == "limit" else options.DONE


def _build(arguments: Namespace) -> int:

    with _keywords(arguments) as keywords:
        corpus = build(arguments.folder, **keywords)
    print(corpus)
    return _exit_status(corpus.status, bool(corpus.failures))


def _check(arguments: Namespace) -> int:

    with _keywords(arguments) as keywords:
        result = check(arguments.folder, **keywords)
    print(result)
    return _exit_status(result.status, bool(result.problems))


def _search(arguments: Namespace) -> int:

    predicate = predicate_from(arguments.predicate)
    if arguments.output is not None:
        make_folder(arguments.output)
    with _keywords(arguments) as keywords:
        result = search(predicate, **keywords)
    print(result, flush=True)
    if arguments.output is not None:
        for match in result.matches:
            ef.write(match.network(), os.path.join(arguments.output, f"{match.name}.json"))
    return _exit_status(result.status, bool(result.failures))
