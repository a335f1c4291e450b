"""A statement of the paper, as a check on one case at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

if TYPE_CHECKING:
    from proofs_check.cases import Cases

Case = TypeVar("Case")

# A check yields for each arc or node of its case at which the statement's premise is ever met:
# whether the conclusion holds there, as a truth value or a comparison, and what names the place.
Verdicts: TypeAlias = Iterator[tuple[object, object]]
Source: TypeAlias = Callable[["Cases"], Iterable[Case]]


@dataclass(frozen=True)
class Statement:
    name: str
    claim: str
    cases: Source[Any]
    check: Callable[[Any], Verdicts]


def statement(
    name: str, claim: str, *, on: Source[Case]
) -> Callable[[Callable[[Case], Verdicts]], Statement]:
    """Make a check a row of the report. Every `Statement` at a module's top level is run."""
    return lambda check: Statement(name, claim, on, check)


def given(*makers: Callable[[], Case]) -> Source[Case]:
    """Fixed cases, each built only when its statement is run."""
    return lambda _: [make() for make in makers]


def restated(name: str, claim: str, *parts: Statement, on: Source[Any]) -> Statement:
    """Statements that the paper carries over to another model, tried there as one."""
    return Statement(name, claim, on, lambda case: (v for part in parts for v in part.check(case)))


def equal(found: object, expected: object, what: str) -> tuple[object, object]:
    return found == expected, f"{what} is {found}, not {expected}"
