"""The operations that users ask for, with the checks that forms leave out."""

from collections.abc import Iterable
from typing import TypeGuard

from exactflow._errors import InputError, NotKnownError
from exactflow._exact.functions.combinations import (
    ABOVE,
    AT_LEAST,
    BELOW,
    EQUAL,
    Derivative,
    Order,
    Sum,
)
from exactflow._exact.functions.composition import Composition, Inverse
from exactflow._exact.functions.form import Cut, Form, uncut
from exactflow._exact.functions.searches import first_occurrence, first_reaching, never_falls
from exactflow._exact.functions.steps import Flat, PiecewiseLinear, constant
from exactflow._exact.functions.storing import as_linear
from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text


def require_finite(form: Form, purpose: str) -> None:
    if form.may_be_infinite and (found := first_occurrence(Order(form, constant(INFINITY)), EQUAL)):
        raise InputError(
            f"The function is infinite at {short_text(found.time)}, so it cannot be {purpose}. "
            "Compare it instead, or bound it first with exactflow.minimum."
        )


def weighted_sum(terms: Iterable[tuple[Number, Form]]) -> Form:
    listed = list(terms)
    for weight, form in listed:
        if weight <= 0:
            require_finite(form, "subtracted, or multiplied by 0 or less")
    return Sum(listed)


def composition(outer: Form, inner: Form) -> Form:
    """It is known until `inner` first takes a value at which `outer` is not."""
    require_finite(inner, "the argument of another")
    horizon, includes_horizon = inner.horizon, inner.includes_horizon
    if outer.horizon is not INFINITY:
        unknown = ABOVE if outer.includes_horizon else AT_LEAST
        if found := first_occurrence(Order(inner, Flat(outer.horizon)), unknown):
            horizon, includes_horizon = found.since, found.time != found.since
    if found := first_occurrence(Order(inner, Flat(ZERO)), BELOW):
        raise InputError(
            f"The inner function is negative at {short_text(found.time)}, and time starts at 0. "
            "Compose with exactflow.maximum(inner, 0)."
        )
    point = next(iter(outer.accumulation_points), INFINITY)
    if (
        point is not INFINITY
        and first_reaching(inner, point) is not None
        and not never_falls(inner)
    ):
        raise NotKnownError(
            f"The outer function has a Zeno point at {short_text(point)}, which only an inner "
            "function that never falls can be followed through. Cut one of them with until(time)."
        )
    return Composition(outer, inner, horizon, includes_horizon)


def derivative(form: Form) -> Form:
    require_finite(form, "differentiated")
    return form.slopes if isinstance(form, PiecewiseLinear) else Derivative(form)


def _rises(form: Form) -> TypeGuard[PiecewiseLinear]:
    return isinstance(form, PiecewiseLinear) and min(form.slopes.levels) >= 0


def inverse(form: Form) -> Form:
    whole, end = uncut(form), form.horizon
    if whole is not form and end is not INFINITY and _rises(whole) and form(end) >= 0:
        # Cutting afterwards saves writing out every round before the horizon.
        cut = Cut(Inverse(whole), form(end))
        cut.includes_horizon = True
        return cut
    linear = as_linear(form)
    if linear is None or not _rises(linear):
        raise InputError(
            f"The function {'jumps' if linear is None else 'falls'}, so it has no inverse. Give a "
            "continuous one that never falls, or ask first_reaching(value)."
        )
    inverted = Inverse(linear)
    if inverted.horizon < 0:
        raise InputError("The function stays below 0, where its inverse starts. Add a constant.")
    return inverted
