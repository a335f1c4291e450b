"""Statements of the form "wherever A, then B", as comparisons of functions.

A condition holds where some function is positive, or where it is not negative. "And" is then a
minimum, and one comparison decides whether a condition ever holds: for all time, as far as the
functions are known.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final, TypeAlias

import exactflow as ef
from proofs_check.statement import Verdicts

Operand: TypeAlias = Any  # A function or a number.
TIME: Final = ef.identity
# -1 at 0, and 1 after it. An inverse jumps where its function stands still.
_SIGN: Final = ef.maximum(TIME - 2, 0).inverse() - TIME - 1


@dataclass(frozen=True, eq=False)
class Condition:
    """It holds where `margin` is above 0 and, unless it `is_strict`, where that is 0."""

    margin: ef.Function
    is_strict: bool

    @cached_property
    def time(self) -> Any:
        """A time at which it holds, or None."""
        return (self.margin <= 0 if self.is_strict else self.margin < 0).time

    @cached_property
    def sign(self) -> ef.Function:
        """1 where it holds, and -1 elsewhere."""
        return _SIGN.compose(ef.maximum(self.margin, 0)) if self.is_strict else -(~self).sign

    def __bool__(self) -> bool:
        """Whether it ever holds."""
        return self.time is not None

    def at(self, inner: ef.Function) -> "Condition":
        return Condition(self.margin.compose(inner), self.is_strict)

    def __invert__(self) -> "Condition":
        return Condition(-self.margin, not self.is_strict)

    def __and__(self, other: "Condition") -> "Condition":
        own = self.margin if self.is_strict == other.is_strict else self.sign
        return Condition(ef.minimum(own, other.margin), other.is_strict)

    def __or__(self, other: "Condition") -> "Condition":
        own = self.margin if self.is_strict == other.is_strict else self.sign
        return Condition(ef.maximum(own, other.margin), other.is_strict)


NEVER: Final = Condition(0 * TIME, is_strict=True)


def positive(function: ef.Function) -> Condition:
    return Condition(function, is_strict=True)


def at_least(one: Operand, other: Operand) -> Condition:
    return Condition(one - other, is_strict=False)


def same(one: Operand, other: Operand) -> Condition:
    return Condition(ef.minimum(one - other, other - one), is_strict=False)


def nowhere(condition: Condition, place: object) -> tuple[object, object]:
    return not condition, (place, condition.time)


def wherever(premise: Condition, conclusion: Condition, place: object) -> Verdicts:
    """One verdict, if the premise is ever met."""
    if premise:
        yield nowhere(premise & ~conclusion, place)


def exactly_where(one: Condition, other: Condition, place: object) -> Verdicts:
    if one.margin == other.margin and one.is_strict == other.is_strict:
        yield from [(True, place)] if one else []
    else:
        yield from wherever(one, other, place)
        yield from wherever(other, one, place)


def agree(one: ef.Function, other: Operand, place: object) -> tuple[object, object]:
    """Whether the two are equal as far as both are known."""
    if isinstance(other, ef.Function):
        one, other = one.until(other.horizon), other.until(one.horizon)
    return (True, place) if one == other else (False, (place, one <= other, one >= other))


def rises(function: ef.Function) -> bool:
    """Whether it is continuous and never falls, which is when it has an inverse."""
    try:
        function.inverse()
    except ef.NotKnownError:
        raise
    except ef.InputError:
        return False
    return True


def levels(rate: ef.Function) -> list[Any]:
    """The values that a step function takes."""
    if not rate.accumulation_points:
        return sorted({piece.value for piece in rate.pieces()})
    found, other = [], ~NEVER
    while other:
        found.append(rate(other.time))
        other &= ~same(rate, found[-1])
    return found
