"""Whether one function lies below another, and where it does not."""

from dataclasses import dataclass
from typing import Final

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

    def __bool__(self) -> bool:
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


def _reach(horizon: Extended) -> str:
    return (
        "for all time" if horizon is INFINITY else f"as far as known, until {short_text(horizon)}"
    )
