"""The value of a sympy term at a value of the parameter, by exact arithmetic and comparison."""

import operator
from collections.abc import Iterable, Mapping
from math import prod
from typing import Any, Final

import sympy
from sympy.logic.boolalg import BooleanAtom

from exactflow._errors import InputError, LimitReached, NotKnownError, quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, FieldElement, to_number

_MAX_EXPONENT: Final = 200
# Each round raises the degree of the formulas by that of the ratio.
_MAX_ROUNDS_OF_VARYING_RATIO: Final = 3
_RELATIONS: Final = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Evaluation:
    """`known` has the value of the parameter's symbol and, at an irrational point, of its surd."""

    def __init__(self, symbol: sympy.Symbol, known: Mapping[sympy.Expr, Any]) -> None:
        self._symbol, self._known = symbol, dict(known)

    def holds(self, term: Any) -> bool:
        """A comparison does not hold where one of its sides divides by zero."""
        if isinstance(term, bool | BooleanAtom) or _is_numpy_bool(term):
            return bool(term)
        if isinstance(term, sympy.Rel):
            return self._compares(term)
        if isinstance(term, sympy.And | sympy.Or):
            return self._joins(term.args, decisive=isinstance(term, sympy.Or))
        if isinstance(term, sympy.Not):
            return not self.holds(term.args[0])
        if isinstance(term, sympy.logic.boolalg.BooleanFunction):
            return bool(term.func(*map(self.holds, term.args)))
        if isinstance(term, sympy.Piecewise):
            return self.holds(self.branch(term))
        if isinstance(term, sympy.Expr):
            return self._compares(sympy.Ne(term, 0, evaluate=False))
        hint = " Write `not` for `~` before a comparison by `==`." if term in (-1, -2) else ""
        raise InputError(
            f"The condition gives {quote(term)}. Return True, False, or comparisons of rational "
            f"functions of {self._symbol}.{hint}"
        )

    def branch(self, term: sympy.Expr) -> sympy.Expr:
        """The case of a `Piecewise` that applies. Any other term is its own only case."""
        while isinstance(term, sympy.Piecewise):
            term = next((value for value, case in term.args if self.holds(case)), sympy.nan)
        if term is sympy.nan:
            raise NotKnownError(
                "A formula has no value, because its argument is negative, or lies beyond the "
                "horizon or beyond the whole demand. Solve further, or ask about another argument."
            )
        return term

    def value(self, term: sympy.Expr) -> Any:
        if term not in self._known:
            self._known[term] = self._computed(self.branch(term))
        return self._known[term]

    def _computed(self, term: sympy.Expr) -> Any:
        if term in self._known:
            return self._known[term]
        if isinstance(term, sympy.Rational | sympy.Float):
            return to_number(term if term.is_Rational else float(term), "The condition")
        if term is sympy.oo:
            return INFINITY
        if isinstance(term, sympy.Pow):
            return self._power(term)
        if isinstance(term, sympy.floor):
            return self._floor(term.args[0])
        if isinstance(term, sympy.ceiling):
            return -self._floor(-term.args[0])
        if isinstance(term, sympy.Max | sympy.Min):
            return (max if isinstance(term, sympy.Max) else min)(map(self.value, term.args))
        if isinstance(term, sympy.Abs):
            return abs(self._finite(term.args[0]))
        if isinstance(term, sympy.Add):
            return sum(map(self._finite, term.args), ZERO)
        if isinstance(term, sympy.Mul):
            return prod(map(self._finite, term.args), start=ONE)
        raise self._refusal(term)

    def _finite(self, term: sympy.Expr) -> Any:
        if (value := self.value(term)) is INFINITY:
            raise InputError("The condition computes with infinity. Compare with sympy.oo first.")
        return value

    def _compares(self, relation: sympy.Rel) -> bool:
        try:
            return bool(_RELATIONS[relation.rel_op](*map(self.value, relation.args)))
        except ZeroDivisionError:
            return False
        except InputError as error:
            # Constants outside the field, such as two irrational ends, are sympy's to compare.
            if relation.free_symbols or isinstance(error, NotKnownError):
                raise
            if isinstance(outcome := relation.func(*relation.args), sympy.Rel):
                raise
            return bool(outcome)

    def _joins(self, parts: Iterable[Any], *, decisive: bool) -> bool:
        """One part that is `decisive` settles it, even if another part is not known."""
        unknown = None
        for part in parts:
            try:
                if self.holds(part) == decisive:
                    return decisive
            except NotKnownError as error:
                unknown = error
        if unknown is not None:
            raise unknown
        return not decisive

    def _power(self, term: sympy.Pow) -> Any:
        exponent = self._finite(term.exp)
        if exponent != (whole := int(exponent // 1)):
            raise self._refusal(term)
        if abs(whole) > _MAX_EXPONENT:
            raise LimitReached(f"an exponent passed the limit of {_MAX_EXPONENT}")
        power = prod([self._finite(term.base)] * abs(whole), start=ONE)
        return 1 / power if whole < 0 else power

    def _floor(self, term: sympy.Expr) -> Any:
        """Also of ±log(a)/log(b), which counts the rounds of a repeat."""
        factor, rest = term.as_coeff_Mul(rational=True)
        logarithms = sympy.fraction(rest)
        if abs(factor) != 1 or [part.func for part in logarithms] != [sympy.log] * 2:
            return ZERO + self._finite(term) // 1
        number, base = (self._finite(part.args[0]) for part in logarithms)
        if number <= 0 or base <= 0 or base == 1:
            raise self._refusal(term)
        if (base < 1) != bool(factor < 0):
            number = 1 / number
        base, count = max(base, 1 / base), 0
        most = _MAX_ROUNDS_OF_VARYING_RATIO if isinstance(base, FieldElement) else _MAX_EXPONENT
        while not 1 <= number < base:
            number, count = (number * base, count - 1) if number < 1 else (number / base, count + 1)
            if abs(count) > most:
                raise LimitReached(f"it reaches more than {most} rounds into a repeat")
        return ZERO + count

    def _refusal(self, term: sympy.Basic) -> InputError:
        if isinstance(term, sympy.Symbol):
            return InputError(
                f"The condition depends on the symbol {quote(term.name)}, which is not "
                "regimes.parameter. Give it a value, as in completion_time(30)."
            )
        return InputError(
            f"The condition holds {quote(term)}. Compare rational functions of {self._symbol}, "
            "which may be in Piecewise, Max, Min, Abs, floor and ceiling."
        )


def _is_numpy_bool(term: Any) -> bool:
    return getattr(term, "shape", None) == () and term.dtype == bool
