"""The part of a range in which a condition on rational functions holds, exactly."""

import operator
from collections.abc import Iterator
from math import prod
from typing import Any, Final

import sympy

from exactflow._errors import InputError, quote
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import INFINITY, ONE, ZERO, to_number
from exactflow.symbolic._family import ParameterRange
from exactflow.symbolic._field import MAX_DEGREE
from exactflow.symbolic._sweep import Answer, NoAnswer, ParameterSweep
from exactflow.symbolic._translation import range_to_sympy

_MAX_SAMPLES: Final = 10_000
_RELATIONS: Final = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def parts_where(
    condition: object, symbol: sympy.Symbol, extent: ParameterRange
) -> Iterator[sympy.Set]:
    """Where a side of a relation divides by zero, the condition does not hold."""

    def holds(parameter: Any) -> Answer:
        try:
            return Answer(bool(_value(condition, symbol, parameter)))
        except ZeroDivisionError:
            return Answer(False)

    for group in ParameterSweep(holds, symbol.name, Deadline()).groups(extent, _MAX_SAMPLES):
        if isinstance(group.main.result, NoAnswer):
            raise InputError(group.main.result.reason)
        if group.main.result.formulas:
            yield range_to_sympy(group.range)


def _value(term: Any, symbol: sympy.Symbol, parameter: Any) -> Any:
    if isinstance(term, bool) or term is sympy.true or term is sympy.false:
        return bool(term)
    if isinstance(term, sympy.Rational):
        return to_number(term, "The condition")
    if isinstance(term, sympy.Float):
        return to_number(float(term), "The condition")
    if term is sympy.oo or term == symbol:
        return INFINITY if term is sympy.oo else parameter
    known = sympy.Add | sympy.Mul | sympy.Rel | sympy.And | sympy.Or | sympy.Not
    is_power = isinstance(term, sympy.Pow) and term.exp.is_Integer and abs(term.exp) <= MAX_DEGREE
    if not is_power and not isinstance(term, known):
        raise InputError(
            f"The condition holds {quote(term)}. Return True, False, or comparisons of rational "
            f"functions of {symbol}, joined by & | ~."
        )
    parts = [_value(part, symbol, parameter) for part in term.args]
    if is_power:
        power = prod([parts[0]] * abs(int(term.exp)), start=ONE)
        return 1 / power if term.exp < 0 else power
    if isinstance(term, sympy.Rel):
        return _RELATIONS[term.rel_op](*parts)
    if isinstance(term, sympy.Add | sympy.Mul):
        return sum(parts, ZERO) if term.is_Add else prod(parts, start=ONE)
    if isinstance(term, sympy.Not):
        return not parts[0]
    return all(parts) if isinstance(term, sympy.And) else any(parts)
