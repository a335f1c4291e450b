"""What the commands share: exit statuses, the solver's options, and progress."""

import signal
import sys
import threading
import time
from argparse import ArgumentParser, Namespace, _ActionsContainer, _SubParsersAction
from typing import TYPE_CHECKING, Any, Final, TypeAlias

import exactflow
from exactflow._cli.time_limit import SHARE_FOR_COMPUTING, TimeLimit
from exactflow._exact.numbers import Number, short_text

if TYPE_CHECKING:
    from exactflow._formats.results.solution import Writable

    Commands: TypeAlias = _SubParsersAction[ArgumentParser]
else:
    Commands = _SubParsersAction

DONE: Final = 0
VIOLATION: Final = 1
BAD_INPUT: Final = 2
STOPPED: Final = 3

_NANOSECONDS_BETWEEN_REPORTS: Final = 2 * 10**9


def add_limit_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("limits")
    group.add_argument(
        "--horizon",
        metavar="PARTICLE",
        help="stop at this particle: with one origin, a time of entry",
    )
    group.add_argument(
        "--max-phases", type=int, metavar="N", help="default: 10,000 unless there is a time limit"
    )
    add_time_limit_argument(group)


def add_time_limit_argument(parser: _ActionsContainer) -> None:
    parser.add_argument("--time-limit", metavar="SECONDS", help="for the whole command")


def time_limit(arguments: Namespace) -> TimeLimit:
    limit: TimeLimit = arguments.limit
    return limit


def limits_from(arguments: Namespace) -> dict[str, Any]:
    """Call it once the input is read, since it gives out a share of the time that is left."""
    seconds = time_limit(arguments).left(SHARE_FOR_COMPUTING)
    return {"horizon": arguments.horizon, "max_phases": arguments.max_phases, "time_limit": seconds}


def add_select_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--select",
        choices=("greatest", "least"),
        help="where there are several thin flows, take the one with these slopes",
    )


def save(result: "Writable", path: str) -> None:
    """Write what took long to compute. Ctrl-C has no effect meanwhile, so that it is not lost."""
    if threading.current_thread() is not threading.main_thread():
        exactflow.write(result, path)
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        exactflow.write(result, path)
    finally:
        signal.signal(signal.SIGINT, handler)


class Progress:
    """Writes a line to standard error now and then, and none in a short run."""

    def __init__(self) -> None:
        self._last = time.monotonic_ns()

    def is_due(self) -> bool:
        return time.monotonic_ns() - self._last >= _NANOSECONDS_BETWEEN_REPORTS

    def say(self, line: str) -> None:
        if self.is_due():
            self._last = time.monotonic_ns()
            print(line, file=sys.stderr, flush=True)

    def __call__(self, phases: int, particle: Number) -> None:
        if self.is_due():
            self.say(f"phase {phases:,}, particle {short_text(particle)} (Ctrl-C keeps the result)")
