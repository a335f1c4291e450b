"""A form is the way in which an exact function is stored or computed.

Forms check nothing, and the library computes with them. Users get each wrapped in a `Function`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from exactflow._exact.numbers import INFINITY, Extended, Number


class Piece(NamedTuple):
    """A stretch on which a function is linear: ``value + slope * (t - start)``.

    Attributes
    ----------
    start, end : number
        The stretch is [start, end). ``end`` may be ``INFINITY``.
    value : number
        The function's value just after ``start``.
    slope : number
        Its rise per unit of time.
    """

    start: Number
    end: Extended
    value: Number
    slope: Number

    def __repr__(self) -> str:
        return "Piece(start={}, end={}, value={}, slope={})".format(*self)


class Band(NamedTuple):
    """From `start` on, a function lies between `low + slope * t` and `high + slope * t`."""

    start: Number
    slope: Number
    low: Number
    high: Number


class Form(ABC):
    """A function that is linear in pieces, known before `horizon` and perhaps at it.

    `accumulation_points` holds each time towards which breakpoints may pile up. `ratios` are
    those of the endless rounds that the function reads, and `size` counts the steps that it
    reads. With `has_instants`, the value at a breakpoint may differ from that just after it.
    """

    horizon: Extended
    includes_horizon: bool
    is_continuous: bool
    accumulation_points: tuple[Extended, ...] = ()
    ratios: tuple[Number, ...] = ()
    size: int
    has_instants = False
    may_be_infinite = False
    depth = 0

    @abstractmethod
    def piece_from(self, time: Number) -> Piece:
        """A piece from a time before the horizon. It may stop early, or pass the horizon."""

    def __call__(self, time: Number) -> Number:
        return self.piece_from(time).value

    @cached_property
    def band(self) -> Band | None:
        """Two lines that enclose the function in the long run, if such are known."""
        return None

    def is_known_at(self, time: Extended) -> bool:
        if time is INFINITY:
            return False
        return time < self.horizon or (self.includes_horizon and time == self.horizon)

    def walk(self, start: Extended, end: Extended) -> Iterator[Piece]:
        """Piece after piece. This never passes an accumulation point: see `scan`."""
        while start is not INFINITY and (end is INFINITY or start < end):
            piece = self.piece_from(start)
            yield piece if earlier(piece.end, end) is piece.end else piece._replace(end=end)
            start = piece.end

    def pieces(self, start: Number, end: Extended) -> list[Piece]:
        """The maximal pieces of a stretch that holds no accumulation point."""
        return merged(self.walk(start, end))

    def until(self, horizon: Extended) -> "Form":
        return self if horizon >= self.horizon else Cut(self, horizon)


class Derived(Form):
    """A function that is computed from others on demand, and known where all of them are.

    It remembers its last answers, so that a part which a formula uses twice is computed once.
    """

    _last_piece: Piece | None = None
    _last_value: tuple[Number, Number] | None = None

    def __init__(self, *operands: Form) -> None:
        # One plain loop, since formulas make these by the thousand.
        self.is_continuous, self.size = True, 0
        points: tuple[Extended, ...] = ()
        for form in operands:
            self.is_continuous &= form.is_continuous
            self.has_instants |= form.has_instants
            self.may_be_infinite |= form.may_be_infinite
            self.size += form.size
            if form.depth >= self.depth:
                self.depth = form.depth + 1
            points += form.accumulation_points
            for ratio in form.ratios:
                if ratio not in self.ratios:
                    self.ratios += (ratio,)
        self.set_domain(*common_domain(operands), points)

    def set_domain(
        self, horizon: Extended, includes_horizon: bool, points: Sequence[Extended]
    ) -> None:
        self.horizon, self.includes_horizon = horizon, includes_horizon
        if points:
            self.accumulation_points = tuple(sorted({p for p in points if p and p <= horizon}))

    @abstractmethod
    def _compute_piece(self, time: Number) -> Piece: ...

    def _compute_value(self, time: Number) -> Number:
        return self.piece_from(time).value

    def piece_from(self, time: Number) -> Piece:
        piece = self._last_piece
        if piece is None or piece.start is not time:
            piece = self._last_piece = self._compute_piece(time)
        return piece

    def __call__(self, time: Number) -> Number:
        known = self._last_value
        if known is None or known[0] is not time:
            known = self._last_value = time, self._compute_value(time)
        return known[1]


class Cut(Derived):
    """`whole`, known only until an earlier horizon."""

    def __init__(self, whole: Form, horizon: Extended) -> None:
        self.whole: Form = uncut(whole)
        super().__init__(self.whole)
        self.set_domain(horizon, whole.is_continuous, whole.accumulation_points)

    def _compute_piece(self, time: Number) -> Piece:
        return self.whole.piece_from(time)

    def _compute_value(self, time: Number) -> Number:
        return self.whole(time)

    @cached_property
    def band(self) -> Band | None:
        return self.whole.band


class RightContinuous(Derived):
    """The function with, at each time, the value that it has just afterwards."""

    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._form, self.has_instants, self.includes_horizon = form, False, False

    def _compute_piece(self, time: Number) -> Piece:
        return self._form.piece_from(time)


def uncut(form: Form) -> Form:
    return form.whole if isinstance(form, Cut) else form


def common_domain(forms: Sequence[Form]) -> tuple[Extended, bool]:
    """How far all the forms are known, and whether they are known at that time too."""
    horizon: Extended = INFINITY
    for form in forms:
        horizon = earlier(horizon, form.horizon)
    return horizon, horizon is not INFINITY and all(form.is_known_at(horizon) for form in forms)


def earlier(one: Extended, other: Extended) -> Extended:
    """`min`, without the slow comparison of a number with `INFINITY`."""
    return one if other is INFINITY or (one is not INFINITY and one <= other) else other


def value_in(piece: Piece, time: Number) -> Number:
    """The value of the piece's line. It is right for a piece at `INFINITY` too."""
    return piece.value + piece.slope * (time - piece.start) if piece.slope else piece.value


def continues(before: Piece, after: Piece) -> bool:
    return before.slope == after.slope and value_in(before, after.start) == after.value


def merged(pieces: Iterable[Piece]) -> list[Piece]:
    """Consecutive pieces, with those joined that lie on one line."""
    joined: list[Piece] = []
    for piece in pieces:
        if joined and continues(joined[-1], piece):
            joined[-1] = joined[-1]._replace(end=piece.end)
        else:
            joined.append(piece)
    return joined
