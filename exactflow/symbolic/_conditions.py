"""A user's function of a regime, followed exactly through a range of the parameter.

The function is treated as the solver is: each test that it makes on a formula is decided at a
sample and noted, and the range is cut where an outcome changes.
"""

from collections.abc import Callable, Iterator
from typing import Any, Final, NamedTuple, NoReturn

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
    """An `outcome` of None stands for NotKnownError, which the function may catch."""

    decide: Callable[[Evaluation], bool]
    outcome: bool | None

    def is_alike(self, at: Evaluation) -> bool:
        try:
            return self.decide(at) == self.outcome
        except NotKnownError:
            return self.outcome is None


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
    *,
    is_single_point: bool,
) -> Iterator[Stretch]:
    """The stretches of `extent` on which `finish` makes the same of what `function` returns.

    `regime` makes the function's argument, and `is_single_point` speaks of that whole regime.
    """
    calls: list[_Call] = []

    def compute(parameter: Any) -> Answer:
        at = Evaluation(symbol, {symbol: parameter, **_surd(extent, parameter)})
        try:
            call = next((c for c in calls if all(t.is_alike(at) for t in c.tests)), None)
            if call is None:
                trial = _Trial(at, symbol, is_single_point=is_single_point)
                calls.append(call := trial.call(function, regime))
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


class _Trial:
    """One call of the user's function, and the judge of its tests."""

    def __init__(self, at: Evaluation, symbol: sympy.Symbol, *, is_single_point: bool) -> None:
        self._at, self.symbol, self.is_single_point = at, symbol, is_single_point
        self._tests: list[_Test] = []
        self._errors: list[Exception] = []

    def call(self, function: Callable[[Any], object], regime: Callable[[Require], object]) -> _Call:
        try:
            return _Call(self._tests, call_by_value(function, regime(self._require), self))
        finally:
            # The function may have caught it, and gone on with an answer that was never given.
            if self._errors:
                raise self._errors[0]

    def holds(self, term: sympy.Basic) -> bool:
        return self._noted(lambda at: at.holds(term))

    def refuse(self, message: str) -> NoReturn:
        self._errors.append(error := InputError(message))
        raise error

    def _require(self, formula: sympy.Expr) -> None:
        # sympy may settle a comparison from the cases of a Piecewise, and overlook its gaps.
        if formula.free_symbols <= {self.symbol}:
            self._noted(lambda at: at.branch(formula) is not None)

    def _noted(self, decide: Callable[[Evaluation], bool]) -> bool:
        try:
            outcome = decide(self._at)
        except NotKnownError:
            self._tests.append(_Test(decide, None))
            raise
        except Exception as error:
            self._errors.append(error)
            raise
        self._tests.append(_Test(decide, outcome))
        return outcome


def _surd(extent: ParameterRange, parameter: Any) -> dict[sympy.Expr, Any]:
    """The formulas of an irrational point a + b·r are written in r."""
    if not isinstance(extent.low, Root) or extent.low != extent.high:
        return {}
    a, rest = point_to_sympy(extent.low).as_coeff_Add()
    b, surd = rest.as_coeff_Mul()
    return {surd: (parameter - to_number(a, "a")) / to_number(b, "b")}
