"""A function's values as floats, for drawing. Nothing in the library decides by them."""

from collections.abc import Callable, Iterable
from numbers import Rational, Real
from typing import Any, Protocol

from exactflow._exact.numbers import INFINITY, Extended, Number, parse_number, to_number


class SupportsArray(Protocol):
    def __array__(self) -> Any: ...


def sample(function: Callable[[Number], Number], horizon: Extended, times: Any) -> Any:
    def value_at(time: object) -> float:
        return _to_float(function(_to_exact(time, horizon)))

    if isinstance(times, str) or not isinstance(times, Iterable):
        return value_at(times)
    if not hasattr(times, "__array__"):
        return [value_at(time) for time in times]
    import numpy

    array = numpy.asarray(times)
    return numpy.array([value_at(time) for time in array.flat], dtype=float).reshape(array.shape)


def _to_exact(time: object, horizon: Extended) -> Number:
    """A float stands for the decimal that it prints as, or for the horizon that rounds to it."""
    if not isinstance(time, Real) or isinstance(time, Rational):
        return to_number(time, "time")
    exact = parse_number(repr(float(time)), "time")
    if horizon is not INFINITY and exact > horizon and float(time) == _to_float(horizon):
        return horizon
    return exact


def _to_float(value: Number) -> float:
    try:
        return float(value)
    except OverflowError:
        return float("inf" if value > 0 else "-inf")
