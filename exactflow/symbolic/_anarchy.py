"""Regimes of the social optimum, and of the ratios that compare two flows."""

from typing import Any, NamedTuple

import sympy

from exactflow._errors import LimitReached
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.functions.suprema import Supremum
from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._results.optimum import SocialOptimum, arrival_steps
from exactflow._views.tables.regimes import Line, ReportRow
from exactflow.symbolic._family import ExpressionLike
from exactflow.symbolic._piecewise import piecewise
from exactflow.symbolic._regimes import Regime
from exactflow.symbolic._sweep import Answer, attached
from exactflow.symbolic._writing import FormulaWriter


class _ArrivalStep(NamedTuple):
    start: Any
    rate: Any


class _RatioFormulas(NamedTuple):
    """`at` and `attained` are None unless it is a supremum. `measure` is "amount" or "time"."""

    value: Any
    at: Any
    attained: bool | None
    measure: str


def answer_of_optimum(optimum: SocialOptimum) -> Answer:
    if optimum.status != "complete":
        raise LimitReached(optimum.reason)
    rate = arrival_steps(optimum)
    steps = map(_ArrivalStep, rate.starts, rate.values)
    return Answer(tuple(step for step in steps if step.rate))


def answer_of_ratio(ratio: Number | Supremum, measure: str) -> Answer:
    if isinstance(ratio, Supremum):
        return Answer(_RatioFormulas(ratio.value, ratio.at, ratio.attained, measure))
    return Answer(_RatioFormulas(ratio, None, None, measure))


class OptimumRegime(Regime):
    """The arrivals of the social optimum, for each value of the parameter in `interval`."""

    @property
    def admitted_inflow(self) -> sympy.Expr:
        """The rate that is let in: the network's inflow, or a minimum cut if that is less."""
        return self._translate(self._formulas[-1].rate if self._formulas else ZERO)

    def arrivals(self, time: ExpressionLike = "t") -> sympy.Expr:
        """The amount that has reached the sink.

        Parameters
        ----------
        time : str, number or sympy expression, default "t"
            The time on the clock. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `time` and the parameter.
        """
        return self._function(self._argument(time, "t"), is_inverse=False)

    def completion_time(self, amount: ExpressionLike = "M") -> sympy.Expr:
        """The time by which a positive amount has reached the sink.

        Parameters
        ----------
        amount : str, number or sympy expression, default "M"
            The amount of flow. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `amount` and the parameter.
        """
        return self._function(self._argument(amount, "M"), is_inverse=True)

    def _function(self, variable: sympy.Expr, *, is_inverse: bool) -> sympy.Expr:
        def build(parameter: Any) -> sympy.Expr:
            steps = attached(self._formulas, parameter)
            if is_inverse and not steps:
                return sympy.nan
            function = StepFunction([(ZERO, ZERO), *steps]).integral
            if is_inverse:
                paces = StepFunction((function(time), 1 / rate) for time, rate in steps)
                function = PiecewiseLinear(steps[0].start, paces)
            return piecewise(function, variable, self._translate, ZERO, INFINITY)

        return self._in_field(build)

    def _rows(self, write: FormulaWriter, before: Any) -> list[ReportRow]:
        steps = self._formulas
        lines: list[Line] = [("admitted inflow ", write(steps[-1].rate if steps else ZERO))]
        lines += [("from time ", write(t), ", flow arrives at rate ", write(x)) for t, x in steps]
        return [ReportRow("", line) for line in lines]


class RatioRegime(Regime):
    """A price of anarchy or a Braess ratio, for each value of the parameter in `interval`."""

    @property
    def value(self) -> sympy.Expr:
        """The ratio, or its supremum."""
        return self._translate(self._formulas.value)

    @property
    def at(self) -> sympy.Expr | None:
        """The amount or time at which a supremum is attained or approached. Otherwise None."""
        return None if self.attained is None else self._translate(self._formulas.at)

    @property
    def attained(self) -> bool | None:
        """Whether a supremum is attained. None for the ratio at a given amount or time."""
        attained: bool | None = self._formulas.attained
        return attained

    def _rows(self, write: FormulaWriter, before: Any) -> list[ReportRow]:
        ratio = self._formulas
        if ratio.attained is None:
            return [ReportRow("", (write(ratio.value),))]
        manner = "attained at" if ratio.attained else "approached towards"
        return [
            ReportRow("", (write(ratio.value), f", {manner} {ratio.measure} ", write(ratio.at)))
        ]
