"""python -m proofs_check"""

import gc
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Sequence
from importlib import import_module
from typing import Final

from proofs_check.cases import Cases
from proofs_check.statement import Statement, statements_in

_MODULES: Final = (
    *("section2_roads", "section3_spillback", "section4_nash_flows", "section5_computation"),
    *("section6_waves", "section7_point_queues", "algebra", "errata", "remarks"),
)
_NOT_CHECKED: Final = """What no computation here checks
  Any statement for all networks, or for rates that are not piecewise constant.
  Theorem 3, that a variational inequality on a compact convex set has a solution.
  Lemma 8 for those solutions of the inequality that are not thin flows.
  Rademacher's and Lebesgue's theorems: here every function is piecewise linear.
  Theorem 5's passage to the limit, where phases pile up without repeating.
  That the feasible deadlock's flow is positive beyond the horizon that is computed.
  The exponential lower bound on phases, and the conditions of wave theory, both cited."""


def sections() -> dict[str, list[Statement]]:
    """The statements, under the first line of their module's docstring."""
    modules = [import_module(f"proofs_check.{name}") for name in _MODULES]
    return {str(module.__doc__).splitlines()[0]: statements_in(module) for module in modules}


def main(argv: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(
        prog="python -m proofs_check",
        description="Test the paper's statements exactly, on examples. These are not proofs.",
        epilog="Exit status 1 means that a statement failed, or that no case met its premise.",
    )
    parser.add_argument("--deep", action="store_true", help="10 times as many cases")
    parser.add_argument("--seed", type=int, default=0, help="draw other cases (default 0)")
    parser.add_argument("--only", metavar="NAME", default="", help='such as "Lemma 4"')
    arguments = parser.parse_args(argv)
    cases, wanted = Cases(arguments.seed, 10 if arguments.deep else 1), _words(arguments.only)
    chosen = {
        title: named
        for title, statements in sections().items()
        if (named := [s for s in statements if _words(s.name)[: len(wanted)] == wanted])
    }
    if not chosen:
        parser.error(f'No statement is named {arguments.only!r}. Name one like "Lemma 4".')

    print(f"  {'statement':<28} cases premise  result")
    count = Counter[str]()
    for title, statements in chosen.items():
        print(title)
        for statement in statements:
            result, row = statement.run(cases)
            count[result] += 1
            print(row, flush=True)
    if not wanted:
        print(_NOT_CHECKED)
    totals = f"{count['holds']} hold, {count['FAILS']} fail, {count['UNTESTED']} untested."
    print(totals, "These are exact tests on examples, not proofs.")
    return 0 if set(count) == {"holds"} else 1


def _words(name: str) -> list[str]:
    return name.lower().replace(",", " ").split()


if __name__ == "__main__":
    gc.set_threshold(100_000)  # The cases are kept to the end, so there is little garbage to find.
    sys.exit(main())
