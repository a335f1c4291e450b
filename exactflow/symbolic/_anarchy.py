"""Regimes of the social optimum, and of the ratios that compare two flows."""

from typing import Any

import sympy

from exactflow._errors import LimitReached
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.functions.suprema import Supremum
from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._results.optimum import SocialOptimum
from exactflow.symbolic._piecewise import piecewise, to_argument
from exactflow.symbolic._regimes import Regime
from exactflow.symbolic._sweep import Answer, attached


def answer_of_optimum(optimum: SocialOptimum) -> Answer:
    if optimum.status != "complete":
        raise LimitReached(optimum.reason)
    rate = optimum._arrival_rate
    return Answer(tuple(step for step in zip(rate.starts, rate.values, strict=True) if step[1]))


def answer_of_ratio(ratio: Number | Supremum, measure: str) -> Answer:
    if isinstance(ratio, Supremum):
        return Answer((ratio.value, ratio.at, ratio.attained, measure))
    return Answer((ratio, None, None, measure))


class OptimumRegime(Regime):
    """The arrivals of the social optimum. The functions take a name, a number or an expression."""

    @property
    def admitted_inflow(self) -> sympy.Expr:
        """The rate that is let in: the network's inflow, or a minimum cut if that is less."""
        return self._translate(self._formulas[-1][1] if self._formulas else ZERO)

    def arrivals(self, time: object = "t") -> sympy.Expr:
        """The amount that has reached the sink."""
        return self._function(time, is_inverse=False)

    def completion_time(self, amount: object = "M") -> sympy.Expr:
        """The time by which a positive amount has reached the sink."""
        return self._function(amount, is_inverse=True) if self._formulas else sympy.nan

    def _function(self, argument: object, *, is_inverse: bool) -> sympy.Expr:
        variable = to_argument(argument)

        def build(parameter: Any) -> sympy.Expr:
            steps = attached(self._formulas, parameter)
            function = StepFunction([(ZERO, ZERO), *steps]).integral
            if is_inverse:
                paces = StepFunction((function(time), 1 / rate) for time, rate in steps)
                function = PiecewiseLinear(steps[0][0], paces)
            return piecewise(function, variable, self._translate, ZERO, INFINITY)

        return self._translate.in_field(build)

    def _lines(self) -> list[str]:
        steps = [map(self._translate, step) for step in self._formulas]
        lines = [f"from time {time}, flow arrives at rate {rate}" for time, rate in steps]
        return [f"admitted inflow {self.admitted_inflow}", *lines]


class RatioRegime(Regime):
    """A ratio's `value`. For a supremum, `at` and `attained` are those of `Supremum`, else None."""

    @property
    def value(self) -> sympy.Expr:
        return self._translate(self._formulas[0])

    @property
    def at(self) -> sympy.Expr | None:
        return None if self.attained is None else self._translate(self._formulas[1])

    @property
    def attained(self) -> bool | None:
        attained: bool | None = self._formulas[2]
        return attained

    def _lines(self) -> list[str]:
        if self.attained is None:
            return [str(self.value)]
        place = "inf" if self.at is sympy.oo else self.at
        manner = "attained at" if self.attained else "approached towards"
        return [f"{self.value}, {manner} {self._formulas[3]} {place}"]
