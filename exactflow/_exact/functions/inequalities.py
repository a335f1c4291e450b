"""Whether one function lies below another, and where it does not."""

import sys
from dataclasses import dataclass, replace
from opcode import opname
from typing import Final

from exactflow._errors import InputError
from exactflow._exact.functions.combinations import ABOVE, AT_LEAST, AT_MOST, BELOW, Order
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.searches import first_occurrence
from exactflow._exact.numbers import INFINITY, Extended, Number, short_text

_FAILS_WHERE: Final = {"<=": ABOVE, "<": AT_LEAST, ">=": BELOW, ">": AT_MOST, "==": ABOVE | BELOW}
RELATIONS: Final = tuple(_FAILS_WHERE)


@dataclass(frozen=True, repr=False)
class Inequality:
    """The outcome of comparing two functions: true if that holds wherever both are known.

    Attributes
    ----------
    time : number or None
        A time at which it fails, in the first stretch in which it does.
    """

    time: Number | None
    _account: str
    _made_in_call: tuple[int, int] | None = None

    def __bool__(self) -> bool:
        if self._made_in_call is not None and self._made_in_call == _running_call():
            raise InputError(
                "Python's max, min and sorted cannot order functions, since two of them may cross. "
                "Use exactflow.maximum or exactflow.minimum, or give a key, such as "
                "key=lambda f: f.supremum().value."
            )
        return self.time is None

    def __eq__(self, other: object) -> bool:
        """It stands for its truth value, as the outcome of any other comparison does."""
        return bool(self) == bool(other) if isinstance(other, bool | Inequality) else NotImplemented

    def __hash__(self) -> int:
        return hash(bool(self))

    def __repr__(self) -> str:
        return f"<{self._account}>"


def compare(left: Form, relation: str, right: Form) -> Inequality:
    order = Order(left, right)
    found = first_occurrence(order, _FAILS_WHERE[relation])
    if found is None:
        return Inequality(None, f"holds {_reach(order.horizon)}")
    time = found.time
    values = f"{short_text(left(time), 30)} {relation} {short_text(right(time), 30)}"
    return Inequality(time, f"fails at time {short_text(time, 30)}, where {values} is false")


def not_for_sorting(outcome: Inequality) -> Inequality:
    """The outcome of `<` or `>`, which refuses to serve Python's max, min and sorted.

    Those take "not f > g" for "f ≤ g", and would give a false answer. They differ from a user's
    `if` in that one call of built-in code both compares and asks for the truth value.
    """
    return replace(outcome, _made_in_call=_running_call(depth=3))


def _running_call(depth: int = 2) -> tuple[int, int] | None:
    """The code and the place of the call that the frame at this depth is making, if it is one."""
    frame = sys._getframe(depth)  # noqa: SLF001
    is_call = "CALL" in opname[frame.f_code.co_code[frame.f_lasti]]
    return (id(frame.f_code), frame.f_lasti) if is_call else None


def _reach(horizon: Extended) -> str:
    return (
        "for all time" if horizon is INFINITY else f"as far as known, until {short_text(horizon)}"
    )
