"""Printing and verifying a result in the time that is left, and saying what was left undone."""

from argparse import Namespace
from collections.abc import Callable

import exactflow as ef
from exactflow._cli import options
from exactflow._errors import LimitReached


def brief(nash: "ef.NashFlow") -> str:
    return f"{repr(nash)[1:-1]}: {nash.reason}."


def print_in_time(arguments: Namespace, text: Callable[[], str], instead: str) -> None:
    """If there is no time to make the text, there is none for the check that follows either."""
    try:
        with options.time_limit(arguments).stage("the table"):
            made = text()
    except LimitReached as limit:
        made = f"{instead}\nNo table: {limit}."
    print(made, flush=True)


def print_verdict(
    arguments: Namespace, flow: "ef.NashFlow | ef.FlowOverTime", *, equilibrium: bool = True
) -> int:
    """Gives the exit status that the check calls for."""
    try:
        with options.time_limit(arguments).stage("the check"):
            verdict = ef.verify(flow, equilibrium=equilibrium)
    except LimitReached as limit:
        remedy = "Save the result with -o, and check it with exactflow verify."
        if (output := arguments.output) is not None and not output.lower().endswith(".csv"):
            flag = "" if equilibrium else " --feasible-only"
            remedy = f"Check the saved result with exactflow verify{flag}."
        print(f"Not checked: {limit}. {remedy}", flush=True)
        return options.STOPPED
    print(verdict, flush=True)
    return options.DONE if verdict.ok else options.VIOLATION
