"""Functions that combine the values which others have at the same time."""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import Final

from exactflow._exact.functions.form import Band, Derived, Form, Piece, earlier
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, is_infinite

BELOW: Final = frozenset({-1})
AT_MOST: Final = frozenset({-1, 0})
EQUAL: Final = frozenset({0})
AT_LEAST: Final = frozenset({0, 1})
ABOVE: Final = frozenset({1})


class Sum(Derived):
    """The sum of `weight * form`. A form with a weight below 0 is never `INFINITY`.

    Nested sums are opened, so that a term which is added and taken away is never read.
    """

    def __init__(self, terms: Iterable[tuple[Number, Form]]) -> None:
        given = list(terms)
        super().__init__(*(form for _, form in given))
        weights: dict[int, tuple[Number, Form]] = {}
        for outer, term in given:
            for inner, form in term.terms if isinstance(term, Sum) else [(ONE, term)]:
                known, _ = weights.get(id(form), (ZERO, form))
                weights[id(form)] = known + outer * inner, form
        self.terms: list[tuple[Number, Form]] = [term for term in weights.values() if term[0]]
        if self.depth > 1:
            self.size = sum(form.size for _, form in self.terms)
            self.depth = 1 + max((form.depth for _, form in self.terms), default=0)

    def _compute_piece(self, time: Number) -> Piece:
        end: Extended = INFINITY
        value = slope = ZERO
        for weight, form in self.terms:
            _, until, height, rise = piece = form.piece_from(time)
            if form.may_be_infinite and is_infinite(height):
                return piece
            end, value, slope = earlier(end, until), value + height * weight, slope + rise * weight
        return Piece(time, end, value, slope)

    def _compute_value(self, time: Number) -> Number:
        total = ZERO
        for weight, form in self.terms:
            if is_infinite(value := form(time)):
                return value
            total = total + value * weight
        return total

    @cached_property
    def band(self) -> Band | None:
        start = slope = low = high = ZERO
        for weight, form in self.terms:
            if (band := form.band) is None:
                return None
            least, greatest = sorted((weight * band.low, weight * band.high))
            start, slope = max(start, band.start), slope + weight * band.slope
            low, high = low + least, high + greatest
        return Band(start, slope, low, high)


def difference(first: Form, second: Form) -> Form:
    return Sum([(ONE, first), (-ONE, second)])


class Order(Derived):
    """-1, 0 or 1, as `first` is below, at or above `second`.

    Where their bands keep the two apart they are not read, so their rounds need not fall into
    step. This is what decides questions about a queue that grows from round to round.
    """

    def __init__(self, first: Form, second: Form) -> None:
        super().__init__(first, second)
        self._first, self._second = first, second
        self._difference = (
            None if self.may_be_infinite or not self.ratios else difference(first, second)
        )
        self.is_continuous, self.has_instants, self.may_be_infinite = False, True, False
        band = self._difference.band if self._difference else None
        self._band = band
        self.settled = [] if band is None else _apart_from_zero(band)

    def last_chance(self, signs: Collection[int]) -> Extended:
        """A time from which the bands leave none of these signs possible, or the horizon."""
        if (band := self._band) is None or band.slope:
            return self.horizon
        is_possible = any(_sign(band.low) <= sign <= _sign(band.high) for sign in signs)
        return self.horizon if is_possible else min(band.start, self.horizon)

    def _compute_piece(self, time: Number) -> Piece:
        for stretch in self.settled:
            if stretch.start <= time < stretch.end:
                return stretch._replace(start=time)
        end, excess, slope = self._excess_from(time)
        sign = _sign(excess or slope)
        if slope and sign * slope < ZERO:
            end = earlier(end, time - excess / slope)
        return Piece(time, end, sign, ZERO)

    def _compute_value(self, time: Number) -> Number:
        for stretch in self.settled:
            if stretch.start <= time < stretch.end:
                return stretch.value
        if self._difference is not None:
            return _sign(self._difference(time))
        return _order(self._first(time), self._second(time))

    def _excess_from(self, time: Number) -> tuple[Extended, Number, Number]:
        """The end, the value and the slope of a piece of the difference."""
        if self._difference is not None:
            return self._difference.piece_from(time)[1:]
        one, other = self._first.piece_from(time), self._second.piece_from(time)
        end = earlier(one.end, other.end)
        if is_infinite(one.value) or is_infinite(other.value):
            return end, _order(one.value, other.value), ZERO
        return end, one.value - other.value, one.slope - other.slope


def _apart_from_zero(band: Band) -> list[Piece]:
    """The stretches on which the band lies wholly on one side of 0, each with that sign."""
    start, slope, low, high = band
    if not slope:
        sign = _sign(low)
        return [Piece(start, INFINITY, sign, ZERO)] if sign == _sign(high) else []
    meets, leaves = sorted((-low / slope, -high / slope))
    # At `leaves` itself the function may still be 0.
    stretches = [Piece(max(start, leaves + 1), INFINITY, _sign(slope), ZERO)]
    if start < meets:
        stretches.insert(0, Piece(start, meets, -_sign(slope), ZERO))
    return stretches


class Where(Derived):
    """`then` where the order is one of `signs`, and `otherwise` elsewhere."""

    def __init__(self, order: Order, signs: Collection[int], then: Form, otherwise: Form) -> None:
        super().__init__(order, then, otherwise)
        self._order, self._signs, self._then, self._otherwise = order, signs, then, otherwise

    def _branch(self, sign: Number) -> Form:
        return self._then if int(sign) in self._signs else self._otherwise

    def _compute_piece(self, time: Number) -> Piece:
        order = self._order.piece_from(time)
        _, end, value, slope = self._branch(order.value).piece_from(time)
        return Piece(time, earlier(end, order.end), value, slope)

    def _compute_value(self, time: Number) -> Number:
        return self._branch(self._order(time))(time)

    @cached_property
    def band(self) -> Band | None:
        for stretch in self._order.settled:
            if stretch.end is INFINITY and (band := self._branch(stretch.value).band):
                return band._replace(start=max(band.start, stretch.start))
        one, other = self._then.band, self._otherwise.band
        if one is None or other is None or one.slope != other.slope:
            return None
        start = max(one.start, other.start)
        return Band(start, one.slope, min(one.low, other.low), max(one.high, other.high))


def maximum(*forms: Form) -> Form:
    return _extreme(forms, AT_LEAST)


def minimum(*forms: Form) -> Form:
    return _extreme(forms, AT_MOST)


def _extreme(forms: tuple[Form, ...], signs: Collection[int]) -> Form:
    if len(forms) == 1:
        return forms[0]
    half = len(forms) // 2
    first, second = _extreme(forms[:half], signs), _extreme(forms[half:], signs)
    chosen = Where(Order(first, second), signs, first, second)
    # The choice changes only where the two meet or jump, so it adds no jump of its own.
    chosen.is_continuous = first.is_continuous and second.is_continuous
    chosen.has_instants = first.has_instants or second.has_instants
    chosen.size = first.size + second.size
    return chosen


class Derivative(Derived):
    """The slope just after each time."""

    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._form = form
        self.is_continuous = self.includes_horizon = self.has_instants = False

    def _compute_piece(self, time: Number) -> Piece:
        piece = self._form.piece_from(time)
        return Piece(time, piece.end, piece.slope, ZERO)


class Pointwise(Derived):
    """`rule` applied to the values of step functions."""

    def __init__(self, rule: Callable[..., Number], *steps: Form) -> None:
        super().__init__(*steps)
        self._rule, self._steps = rule, steps

    def _compute_piece(self, time: Number) -> Piece:
        pieces = [form.piece_from(time) for form in self._steps]
        value = self._rule(*(piece.value for piece in pieces))
        return Piece(time, min(piece.end for piece in pieces), value, ZERO)

    def _compute_value(self, time: Number) -> Number:
        return self._rule(*(form(time) for form in self._steps))


def _order(one: Number, other: Number) -> Number:
    return ONE if one > other else -ONE if one < other else ZERO


def _sign(value: Number) -> Number:
    return _order(value, ZERO)
