"""A statement of the paper, as a check on one case at a time."""

import traceback
from collections.abc import Callable, Generator, Iterable
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias, TypeVar

from proofs_check.cases import Cases, Source

Case = TypeVar("Case")
# A check yields truth values or comparisons, and none if its case does not meet the premise.
Verdicts: TypeAlias = Generator[object, None, None]


class Statement(NamedTuple):
    name: str
    claim: str
    cases: Callable[[Cases], Iterable[Any]]
    check: Callable[[Any], Verdicts]

    def run(self, cases: Cases) -> tuple[str, str]:
        """The result and the row of the report. It ends at the first case that fails."""
        tried, met, failure = 0, 0, ""
        for case in self.cases(cases):
            verdicts, is_met = self.check(case), False
            for verdict in verdicts:
                is_met = True
                if not verdict:
                    failure = _account(verdict, verdicts)
                    break
            tried, met = tried + 1, met + is_met
            if failure:
                break
        result = "FAILS" if failure else "holds" if met else "UNTESTED"
        return result, f"  {self.name:<28} {tried:>5} {met:>7}  {result:<8}  {self.claim}{failure}"


def _account(verdict: object, check: Any) -> str:
    """The line at which a check stands, and its variables: some are named only for this."""
    (line,) = traceback.format_stack(check.gi_frame, limit=1)
    return f"\n{line}    gave {verdict!r}, with {check.gi_frame.f_locals}"


def statement(
    name: str, claim: str, *, on: Source[Case]
) -> Callable[[Callable[[Case], Verdicts]], Statement]:
    return lambda check: Statement(name, claim, on, check)


def statements_in(*modules: ModuleType) -> list[Statement]:
    """Those at the top level, alone or in a list."""
    values = [value for module in modules for value in vars(module).values()]
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [item for item in items if isinstance(item, Statement)]
