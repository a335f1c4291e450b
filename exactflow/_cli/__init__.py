"""The command line: argument handling and printing only."""

import os
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from typing import Final

import exactflow
from exactflow._cli.options import BAD_INPUT, DONE, STOPPED
from exactflow._cli.parser import Parser
from exactflow._cli.time_limit import TimeLimit
from exactflow._errors import InputError, LimitReached

# Each command's module, in the order of the help.
_MODULES: Final = {
    "solve": "solve",
    "verify": "verify",
    "catalogue": "catalogue",
    "view": "view",
    "plot": "plot",
    "latex": "latex",
    "table": "table",
    "convert": "convert",
    "thin-flow": "thin_flow",
    "equilibria": "equilibria",
    "load": "load",
    "symbolic": "symbolic",
    "anarchy": "anarchy",
    "optimum": "anarchy",
    "corpus": "corpus",
    "compare": "compare",
}
_EXIT_STATUS: Final = (
    "Exit status: 0 done or the horizon reached, 1 a check found a violation, 2 bad input, "
    "3 stopped by a limit, with the partial result written."
)


def main(argv: Sequence[str] | None = None) -> int:
    """Each command's module has `register(commands)`, which sets `run` on its own parser."""
    started = time.monotonic_ns()
    parser = Parser(prog="exactflow", description=exactflow.__doc__, epilog=_EXIT_STATUS)
    parser.add_argument("--version", action="version", version=f"exactflow {exactflow.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        for name in _modules_needed(sys.argv[1:] if argv is None else argv):
            import_module(f"{__name__}.{name}").register(commands)
        arguments = parser.parse_args(argv)
        arguments.limit = TimeLimit(getattr(arguments, "time_limit", None), started)
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"exactflow: {error}", file=sys.stderr)
        return BAD_INPUT
    except (LimitReached, KeyboardInterrupt, MemoryError) as stop:
        cause = "out of memory" if isinstance(stop, MemoryError) else str(stop) or "interrupted"
        print(f"exactflow: stopped: {cause}", file=sys.stderr)
        return STOPPED
    except OSError as error:
        # Without this, Python complains again as it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return DONE  # The reader has seen enough.
        print(f"exactflow: {error}. Check where the output goes.", file=sys.stderr)
        return BAD_INPUT
    return status


def _modules_needed(words: Sequence[str]) -> list[str]:
    """Only the command that runs is loaded. The help, and a mistyped command, list them all."""
    if words and words[0] in _MODULES:
        return [_MODULES[words[0]]]
    return list(dict.fromkeys(_MODULES.values()))
