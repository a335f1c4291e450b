"""A user's function of a regime, followed exactly through a range of the parameter.

The function is treated as the solver is: each test that it makes on a formula is decided at a
sample and noted, and the range is cut where an outcome changes.
"""

from collections.abc import Callable, Iterator
from typing import Any, Final, NamedTuple

import sympy

from exactflow._errors import InputError, LimitReached, NotKnownError
from exactflow._exact.limits import INTERRUPTED, Deadline
from exactflow._exact.numbers import to_number
from exactflow.symbolic._by_value import call_by_value
from exactflow.symbolic._evaluation import Evaluation
from exactflow.symbolic._family import ParameterRange
from exactflow.symbolic._roots import Root
from exactflow.symbolic._sweep import Answer, NoAnswer, ParameterSweep
from exactflow.symbolic._translation import point_to_sympy

_MAX_SAMPLES: Final = 500

# Raises NotKnownError unless a formula has a value at the sample.
Require = Callable[[sympy.Expr], object]


class _Test(NamedTuple):
    decide: Callable[[Evaluation], object]
    outcome: object


class _Call(NamedTuple):
    """The function returns `result` wherever its tests come out alike."""

    tests: list[_Test]
    result: object


class Stretch(NamedTuple):
    extent: ParameterRange
    value: Any


class _ConditionFailed(Exception):
    """Carries an error past the sweep, which would note it and go on."""


def stretches(
    function: Callable[[Any], object],
    regime: Callable[[Require], object],
    finish: Callable[[Evaluation, object], object],
    symbol: sympy.Symbol,
    extent: ParameterRange,
) -> Iterator[Stretch]:
    """The stretches of `extent` on which `finish` makes the same of what `function` returns.

    `regime` makes the function's argument.
    """
    calls: list[_Call] = []

    def compute(parameter: Any) -> Answer:
        at = Evaluation(symbol, {symbol: parameter, **_surd(extent, parameter)})
        try:
            call = next((c for c in calls if all(t.decide(at) == t.outcome for t in c.tests)), None)
            if call is None:
                calls.append(call := _call(function, regime, at, symbol))
            return Answer(finish(at, call.result))
        except LimitReached as limit:
            raise _ConditionFailed(_undecided(str(limit))) from None
        except InputError as error:
            raise _ConditionFailed(error) from None

    try:
        groups = ParameterSweep(compute, symbol.name, Deadline()).groups(extent, _MAX_SAMPLES)
    except _ConditionFailed as refused:
        raise refused.args[0] from None
    for group in groups:
        if isinstance(result := group.main.result, NoAnswer):
            raise KeyboardInterrupt if result.reason == INTERRUPTED else _undecided(result.reason)
        yield Stretch(group.range, result.formulas)


def _undecided(reason: str) -> NotKnownError:
    return NotKnownError(
        f"The question was not decided, because {reason}. Its answer may change infinitely "
        "often. Solve for a shorter interval."
    )


def _call(
    function: Callable[[Any], object],
    regime: Callable[[Require], object],
    at: Evaluation,
    symbol: sympy.Symbol,
) -> _Call:
    tests: list[_Test] = []

    def noted(decide: Callable[[Evaluation], Any]) -> Any:
        tests.append(test := _Test(decide, decide(at)))
        return test.outcome

    def require(formula: sympy.Expr) -> None:
        # sympy may settle a comparison from the cases of a Piecewise, and overlook its gaps.
        if formula.free_symbols <= {symbol}:
            noted(lambda at: at.branch(formula) is not None)

    result = call_by_value(function, regime(require), lambda x: noted(lambda at: at.holds(x)))
    return _Call(tests, result)


def _surd(extent: ParameterRange, parameter: Any) -> dict[sympy.Expr, Any]:
    """The formulas of an irrational point a + b·r are written in r."""
    if not isinstance(extent.low, Root) or extent.low != extent.high:
        return {}
    a, rest = point_to_sympy(extent.low).as_coeff_Add()
    b, surd = rest.as_coeff_Mul()
    return {surd: (parameter - to_number(a, "a")) / to_number(b, "b")}
