"""A form is the way in which an exact function is stored or computed.

Forms check nothing, and the library computes with them. Users get each wrapped in a `Function`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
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
        while start is not INFINITY and start < end:
            piece = self.piece_from(start)
            yield piece._replace(end=end) if piece.end > end else piece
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
        self.is_continuous = all(form.is_continuous for form in operands)
        self.has_instants = any(form.has_instants for form in operands)
        self.may_be_infinite = any(form.may_be_infinite for form in operands)
        self.size = sum(form.size for form in operands)
        self.depth = 1 + max(form.depth for form in operands)
        for ratio in (ratio for form in operands for ratio in form.ratios):
            if ratio not in self.ratios:
                self.ratios += (ratio,)
        points = (point for form in operands for point in form.accumulation_points)
        self.set_domain(*common_domain(operands), points)

    def set_domain(
        self, horizon: Extended, includes_horizon: bool, points: Iterable[Extended]
    ) -> None:
        self.horizon, self.includes_horizon = horizon, includes_horizon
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


def common_domain(forms: Iterable[Form]) -> tuple[Extended, bool]:
    """How far all the forms are known, and whether they are known at that time too."""
    listed = list(forms)
    horizon = min(form.horizon for form in listed)
    return horizon, all(form.is_known_at(horizon) for form in listed)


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
