"""A family of networks: a document with expressions, its parameter, and the parameter's range."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import sympy

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, Number, NumberLike, to_extended, to_number
from exactflow._model.arc import NUMBER_FIELDS
from exactflow._model.fields import to_list, to_mapping
from exactflow._model.network import Network
from exactflow.symbolic._grammar import Expression, has_name, is_name
from exactflow.symbolic._roots import Point

# A name, an expression in text or in sympy, or a plain number.
ExpressionLike: TypeAlias = NumberLike | sympy.Expr
ParameterLike: TypeAlias = str | sympy.Symbol
IntervalLike: TypeAlias = str | Sequence[ExpressionLike] | sympy.Set

_INTERVAL = re.compile(r"([(\[])([^,]*),([^,]*)([)\]])")


class ParameterRange(NamedTuple):
    """None stands for an endless side."""

    low: Point | None
    high: Point | None
    has_low: bool
    has_high: bool


class NetworkFamily:
    def __init__(self, document: object, parameter: object) -> None:
        self.symbol = _to_symbol(parameter)
        self.name: str = self.symbol.name
        self.is_used = False
        if isinstance(document, Network):
            raise InputError(
                "A Network holds only numbers. Give network.to_dict(), with "
                f"{quote(self.name)} in place of some of them."
            )
        self._document = _copied(to_mapping(document, "The network"))
        if "trips" in self._document:
            raise InputError(
                "Formulas take a network with one trip. Give source, sink and inflow in place of "
                "trips."
            )
        self._inflow = self._rate(self._document.get("inflow"), "inflow")
        self._arcs = [
            self._arc(arc, f"Entry {position} of arcs")
            for position, arc in enumerate(to_list(self._document.get("arcs", []), "arcs"), 1)
        ]

    def network(self, parameter: Any) -> Network:
        values = {"inflow": self._inflow(parameter), "arcs": [arc(parameter) for arc in self._arcs]}
        return Network.from_dict({key: values.get(key, v) for key, v in self._document.items()})

    def number(self, value: object, where: str) -> Callable[[Any], Any]:
        """The value as a function of the parameter. What is no expression is left as it is."""
        if isinstance(value, sympy.Expr) and value.free_symbols:
            value = str(value)
        if not isinstance(value, str):
            return lambda parameter: value
        if _is_plain(value):
            constant = to_extended(value, where)
            return lambda parameter: constant
        self.is_used |= has_name(value, self.name)
        return Expression(value, self.name, where)

    def __reduce__(self) -> tuple[type["NetworkFamily"], tuple[object, object]]:
        return NetworkFamily, (self._document, self.symbol)

    def _arc(self, document: object, where: str) -> Callable[[Any], Mapping[str, Any]]:
        arc = to_mapping(document, where)
        if isinstance(arc.get("id"), str):
            where = f"Arc {quote(arc['id'])}"
        rates = {
            key: self._rate(arc[key], f"{where}: {key}") for key in NUMBER_FIELDS if key in arc
        }
        return lambda parameter: {**arc, **{key: rate(parameter) for key, rate in rates.items()}}

    def _rate(self, value: object, where: str, levels: int = 2) -> Callable[[Any], Any]:
        if not levels or not isinstance(value, list | tuple):
            return self.number(value, where)
        parts = [
            self._rate(part, f"{where}, entry {position}" if levels == 2 else where, levels - 1)
            for position, part in enumerate(value, 1)
        ]
        return lambda parameter: [part(parameter) for part in parts]


def _copied(value: Any, levels: int = 5) -> Any:
    """A copy as deep as a network goes, so that a result outlasts changes to its document."""
    if levels and isinstance(value, Mapping):
        return {key: _copied(part, levels - 1) for key, part in value.items()}
    if levels and isinstance(value, list | tuple):
        return [_copied(part, levels - 1) for part in value]
    return value


def _is_plain(text: str) -> bool:
    try:
        to_extended(text, "")
    except InputError:
        return False
    return True


def _to_symbol(parameter: object) -> sympy.Symbol:
    name = parameter.name if isinstance(parameter, sympy.Symbol) else parameter
    if not isinstance(name, str) or len(name) > 40 or not is_name(name) or _is_plain(name):
        raise InputError(
            f"The parameter is {quote(parameter)}. Give a name of up to 40 letters and digits, "
            'like "eps".'
        )
    return parameter if isinstance(parameter, sympy.Symbol) else sympy.Symbol(name)


def to_range(interval: object) -> ParameterRange:
    """A tuple is open and a list is closed, as in print. Text and sympy's sets say themselves."""
    ends: Any = interval
    closed = [isinstance(interval, list)] * 2
    if isinstance(interval, str) and (match := _INTERVAL.fullmatch(interval.strip())):
        ends, closed = (match[2], match[3]), [match[1] == "[", match[4] == "]"]
    elif isinstance(interval, sympy.Interval):
        ends = (interval.start, interval.end)
        closed = [not interval.left_open, not interval.right_open]
    elif isinstance(interval, sympy.FiniteSet) and len(interval) == 1:
        ends, closed = [*interval] * 2, [True, True]
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(
            f'The interval is {quote(interval)}. Write it like "(0, 1]" or "(0, inf)".'
        )
    low, high = _to_end(ends[0], "lower"), _to_end(ends[1], "upper")
    if low is not None and high is not None and (low > high or (low == high and not all(closed))):
        raise InputError("The interval is empty. Give its lower end first, then a greater one.")
    return ParameterRange(low, high, closed[0] and low is not None, closed[1] and high is not None)


def _to_end(value: object, side: str) -> Number | None:
    where = f"The interval's {side} end"
    if side == "upper":
        end = to_extended(value, where)
        return None if end is INFINITY else end
    if isinstance(value, str | float | sympy.Expr):
        text = str(value).strip()
        if text.startswith("-") and _is_plain(text[1:]) and to_extended(text[1:], "") is INFINITY:
            return None
    return to_number(value, where)
