"""A function of a function, and the inverse of a function."""

from functools import cached_property

from exactflow._exact.functions.form import Band, Derived, Form, Piece, earlier, value_in
from exactflow._exact.functions.searches import first_reaching
from exactflow._exact.functions.steps import PiecewiseLinear
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number


class Composition(Derived):
    """`outer(inner(t))`, up to a horizon before which `outer` is known at all values of `inner`.

    If `outer` has a Zeno point among those values, `inner` never falls.
    """

    def __init__(self, outer: Form, inner: Form, horizon: Extended, includes_horizon: bool) -> None:
        super().__init__(outer, inner)
        self._outer, self._inner = outer, inner
        # Where `inner` falls, `outer` is read from the left of its jumps.
        self.has_instants = self.has_instants or not outer.is_continuous
        points = list(inner.accumulation_points)
        for point in outer.accumulation_points:
            reached = point if point is INFINITY else first_reaching(inner.until(horizon), point)
            # A function that is not known at its horizon may still tend to the point there.
            points.append(horizon if reached is None else reached)
        self.set_domain(horizon, includes_horizon, points)

    def _compute_piece(self, time: Number) -> Piece:
        _, end, argument, slope = self._inner.piece_from(time)
        if not slope:
            return Piece(time, end, self._outer(argument), ZERO)
        if slope > 0:
            piece = self._outer.piece_from(argument)
            boundary = piece.end
        else:
            piece = self._piece_before(argument)
            boundary = piece.start
        if boundary is not INFINITY:
            end = earlier(end, time + (boundary - argument) / slope)
        return Piece(time, end, value_in(piece, argument), piece.slope * slope)

    def _compute_value(self, time: Number) -> Number:
        return self._outer(self._inner(time))

    def _piece_before(self, argument: Number) -> Piece:
        """A piece of `outer` that reaches the argument from the left, found by halving."""
        below, start = ZERO, ZERO
        while (piece := self._outer.piece_from(start)).end < argument:
            assert piece.end is not INFINITY
            below, start = piece.end, (piece.end + argument) / 2
            if (following := self._outer.piece_from(below)).end >= argument:
                return following
        return piece

    @cached_property
    def band(self) -> Band | None:
        outer, inner = self._outer.band, self._inner.band
        if outer is None or inner is None or inner.slope <= 0:
            return None
        least, greatest = sorted((outer.slope * inner.low, outer.slope * inner.high))
        start = max(inner.start, (outer.start - inner.low) / inner.slope)
        return Band(start, outer.slope * inner.slope, outer.low + least, outer.high + greatest)


class Inverse(Derived):
    """`y -> the first t with f(t) >= y`, for an `f` that never falls, up to its greatest value.

    Where `f` stands still the inverse jumps, and takes the lower value at the jump.
    """

    def __init__(self, function: PiecewiseLinear) -> None:
        super().__init__(function)
        self._function = function
        self.is_continuous = all(slope > 0 for slope in function.slopes.levels)
        self.has_instants = not self.is_continuous
        points = [p if p is INFINITY else function(p) for p in function.accumulation_points]
        if function.horizon is not INFINITY:
            self.set_domain(function(function.horizon), True, points)
        elif function.slopes.ends_at_zero:
            self.set_domain(function.values[-1], True, points)
        else:
            self.set_domain(INFINITY, False, points)

    def _compute_piece(self, value: Number) -> Piece:
        if value < (initial := self._function.values[0]):
            return Piece(value, initial, ZERO, ZERO)
        rising = self._function.piece_passing(value)
        assert rising is not None
        top = rising.end if rising.end is INFINITY else value_in(rising, rising.end)
        return Piece(value, top, rising.start, 1 / rising.slope)

    def _compute_value(self, value: Number) -> Number:
        time = self._function.first_reaching(value)
        assert time is not INFINITY
        return time

    @cached_property
    def band(self) -> Band | None:
        if (band := self._function.band) is None or band.slope <= 0:
            return None
        start, slope, low, high = band
        return Band(high + slope * start + 1, 1 / slope, -high / slope, -low / slope)
