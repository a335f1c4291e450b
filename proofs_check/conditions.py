"""Statements of the form "wherever A, then B", as comparisons of functions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

import exactflow as ef

TIME: Final = ef.identity
# -1 at 0, and 1 after it. An inverse jumps where its function stands still.
_SIGN: Final = ef.maximum(TIME - 2, 0).inverse() - TIME - 1


@dataclass(frozen=True, eq=False)
class Condition:
    """It holds where `margin` is above 0 and, unless it `is_strict`, where that is 0."""

    margin: ef.Function
    is_strict: bool

    @cached_property
    def never(self) -> Any:
        """A comparison that fails at a time at which the condition holds."""
        return self.margin <= 0 if self.is_strict else self.margin < 0

    @cached_property
    def sign(self) -> ef.Function:
        """1 where it holds, and -1 elsewhere."""
        return _SIGN.compose(ef.maximum(self.margin, 0)) if self.is_strict else -(~self).sign

    def at(self, inner: ef.Function) -> "Condition":
        return Condition(self.margin.compose(inner), self.is_strict)

    def implies(self, other: "Condition") -> list[object]:
        """One verdict, if this premise is ever met."""
        return [(self & ~other).never] if self else []

    def is_equivalent(self, other: "Condition") -> list[object]:
        if self.is_strict == other.is_strict and self.margin == other.margin:
            return [True] if self else []
        return self.implies(other) + other.implies(self)

    def __bool__(self) -> bool:
        """Whether it ever holds."""
        return not self.never

    def __invert__(self) -> "Condition":
        return Condition(-self.margin, not self.is_strict)

    def __and__(self, other: "Condition") -> "Condition":
        own = self.margin if self.is_strict == other.is_strict else self.sign
        return Condition(ef.minimum(own, other.margin), other.is_strict)

    def __or__(self, other: "Condition") -> "Condition":
        return ~(~self & ~other)


def positive(function: ef.Function) -> Condition:
    return Condition(function, is_strict=True)


def at_least(one: ef.Function, other: Any) -> Condition:
    return Condition(one - other, is_strict=False)


def same(one: ef.Function, other: Any) -> Condition:
    return Condition(ef.minimum(one - other, other - one), is_strict=False)


def agree(one: ef.Function, other: Any) -> object:
    """Whether the two are equal as far as both are known."""
    return one == other or (one <= other and one >= other)


def rises(function: ef.Function) -> bool:
    """Whether it is continuous and never falls, which is when it has an inverse."""
    try:
        function.inverse()
    except ef.NotKnownError:
        raise
    except ef.InputError:
        return False
    return True
