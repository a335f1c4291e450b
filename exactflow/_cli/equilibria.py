"""exactflow equilibria"""

import os
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Final

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.finishing import brief, print_in_time, print_verdict
from exactflow._cli.reading import add_network_arguments, network_from
from exactflow._cli.time_limit import SHARE_FOR_COMPUTING
from exactflow._errors import InputError, LimitReached
from exactflow._exact.limits import INTERRUPTED, to_count
from exactflow._exact.numbers import short_text
from exactflow._formats.text.files import make_folder
from exactflow._results.phase import index_of
from exactflow._views.tables.text import aligned, report

_DEFAULT_COUNT: Final = 10


def register(commands: options.Commands) -> None:
    summary = "walk through a network's equilibria, or show where one has a choice"
    parser = commands.add_parser("equilibria", help=summary, description=summary)
    parser.add_argument(
        "--count",
        type=int,
        default=_DEFAULT_COUNT,
        metavar="N",
        help=f"stop after this many equilibria (default {_DEFAULT_COUNT})",
    )
    task = parser.add_mutually_exclusive_group()
    task.add_argument("-o", "--output", metavar="FOLDER", help="save each as equilibrium-N.json")
    task.add_argument(
        "--choices",
        action="store_true",
        help="instead, list one equilibrium's choices",
    )
    options.add_select_argument(parser)
    options.add_limit_arguments(parser)
    add_network_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    if arguments.choices:
        return _list_choices(arguments)
    if arguments.select is not None:
        raise InputError("The walk takes every vertex. Leave out --select, or add --choices.")
    return _walk(arguments)


def _walk(arguments: Namespace) -> int:
    count = to_count(arguments.count, "--count", 1)
    walk = _EquilibriaInTime(arguments)
    if arguments.output is not None:
        _make_unused_folder(arguments.output)
    shown, has_violation, has_limit, has_more = 0, False, False, False
    for nash in walk:
        if has_more := shown == count:
            break
        shown += 1
        if arguments.output is not None:
            ef.write(nash, os.path.join(arguments.output, f"equilibrium-{shown}.json"))
        print(f"Equilibrium {shown}")
        print_in_time(arguments, partial(report, nash), brief(nash))
        status = print_verdict(arguments, nash)
        print(flush=True)
        has_violation |= status == options.VIOLATION
        has_limit |= nash.status == "limit" or status == options.STOPPED
    has_limit |= walk.is_cut_short
    found = f"{shown} equilibri{'um' if shown == 1 else 'a'}"
    if has_more:
        print(f"Stopped after {found}. There are more: raise --count.")
    elif walk.is_cut_short:
        print(f"Stopped after {found}: the time limit was reached. There may be more.")
    elif has_limit:
        print(f"Found {found}. A limit was reached, and more may branch off beyond it.")
    else:
        within = "" if arguments.horizon is None else " before the horizon"
        print(f"The walk through the vertices{within} is over: {found}.")
    if has_violation:
        return options.VIOLATION
    return options.STOPPED if has_more or has_limit else options.DONE


class _EquilibriaInTime:
    """The walk, until its share of the time limit is spent. Its own limit is for each flow."""

    def __init__(self, arguments: Namespace) -> None:
        network, self._limit = network_from(arguments), options.time_limit(arguments)
        self._reserve = self._limit.left(1 - SHARE_FOR_COMPUTING)
        limits = options.limits_from(arguments)
        limits["time_limit"] = self._limit.left()
        self._walk, self.is_cut_short = ef.equilibria(network, **limits), False

    def __iter__(self) -> Iterator["ef.NashFlow"]:
        try:
            while True:
                with self._limit.stage("the walk", self._reserve):
                    nash = next(self._walk, None)
                if nash is None:
                    return
                yield nash
        except LimitReached:
            if not self._limit.is_spent(self._reserve):
                raise
            self.is_cut_short = True


def _make_unused_folder(path: str) -> None:
    make_folder(path)
    if os.path.exists(os.path.join(path, "equilibrium-1.json")):
        raise InputError(f"{path} holds the equilibria of another run. Choose an empty folder.")


def _list_choices(arguments: Namespace) -> int:
    network = network_from(arguments)
    nash = ef.solve(network, select=arguments.select, **options.limits_from(arguments))
    print_in_time(arguments, lambda: report(nash), brief(nash))
    print(flush=True)
    if nash.reason.startswith(INTERRUPTED):
        return options.STOPPED
    found = ef.choices(nash, time_limit=options.time_limit(arguments).left())
    rows = [["phase", "particle", "pieces", "sink slopes", "labels"]]
    for choice in found:
        flows = choice.thin_flows
        where = f"{'at' if choice.at_event else 'around'} {short_text(choice.particle)}"
        if flows.status == "complete":
            slopes = ", ".join(
                " to ".join(map(short_text, dict.fromkeys(flows.slope_range(sink))))
                for sink in flows.problem.demands
            )
            labels = "unique" if flows.has_unique_labels else "not unique"
            details = [str(len(flows.pieces)), slopes, labels]
        else:
            details = [f"{len(flows.pieces)} so far", "not known", "not known"]
        rows.append([str(index_of(choice.phase) + 1), where, *details])
    if found:
        print("Choices:", *aligned(rows), sep="\n")
    if found.status == "limit":
        print(f"The list of choices is partial: {found.reason}.")
    elif not found:
        is_only = nash.status == "complete" and not nash.repeats
        print(f"No choice{': this is the only equilibrium' if is_only else ' in these phases'}.")
    return options.STOPPED if "limit" in (nash.status, found.status) else options.DONE
