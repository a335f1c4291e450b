"""Working out a derived function once, so that it is quick to read and its pieces are maximal."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Final

from exactflow._errors import NotKnownError
from exactflow._exact.functions.form import Band, Derived, Form, Piece, continues, uncut, value_in
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.scan import USUAL_EFFORT, Passage, scan
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Number, is_infinite

_SLIGHT_EFFORT: Final = 500


class PieceList(Form):
    """Finitely many pieces, each with the value at its start, and the value at the horizon."""

    def __init__(self, like: Form, pieces: list[Piece], instants: list[Number]) -> None:
        self.horizon, self.includes_horizon = like.horizon, like.includes_horizon
        self.size = len(pieces)
        self.is_continuous = like.is_continuous and _join(pieces, instants)
        values = [piece.value for piece in pieces]
        self.has_instants = like.has_instants and values != instants
        self._pieces, self._starts = pieces, [piece.start for piece in pieces]
        self._instants = instants
        if like.horizon is not INFINITY and like.includes_horizon:
            self._starts.append(like.horizon)
            self._instants = [*instants, like(like.horizon)]
        self.may_be_infinite = like.may_be_infinite and any(
            map(is_infinite, self._instants + values)
        )

    def piece_from(self, time: Number) -> Piece:
        start, end, value, slope = self._pieces[bisect_right(self._starts, time) - 1]
        return Piece(time, end, value + slope * (time - start) if slope else value, slope)

    def __call__(self, time: Number) -> Number:
        index = bisect_right(self._starts, time) - 1
        if time == self._starts[index]:
            return self._instants[index]
        return value_in(self._pieces[index], time)

    @cached_property
    def band(self) -> Band | None:
        if self.may_be_infinite or self.horizon is not INFINITY:
            return None
        start, _, value, slope = self._pieces[-1]
        return Band(start + 1, slope, value - slope * start, value - slope * start)


def _join(pieces: list[Piece], instants: list[Number]) -> bool:
    """Whether there is no jump between the pieces, nor at the start of one."""
    return all(
        piece.value == instant for piece, instant in zip(pieces, instants, strict=True)
    ) and all(value_in(one, other.start) == other.value for one, other in pairwise(pieces))


def simplified(form: Form) -> Form:
    """The same function in a stored form, if that takes little effort. Otherwise `form` itself."""
    if not isinstance(uncut(form), Derived):
        return form
    if not form.ratios:
        return _listed(form)
    try:
        passages = _written_out(form, _SLIGHT_EFFORT)
    except NotKnownError:
        return form
    stored = _as_linear(form, passages) if form.is_continuous else _as_steps(form, passages)
    if stored is not None and stored.is_known_at(form.horizon) == form.is_known_at(form.horizon):
        return stored
    if any(passage.shifts for passage in passages):
        return form
    return PieceList(form, [p.pieces[0] for p in passages], [p.instants[0] for p in passages])


def _listed(form: Form) -> PieceList:
    """The maximal pieces of a function that has finitely many."""
    pieces: list[Piece] = []
    instants: list[Number] = []
    for piece in form.walk(ZERO, form.horizon):
        instant = form(piece.start) if form.has_instants else piece.value
        if pieces and continues(last := pieces[-1], piece) and instant == piece.value:
            pieces[-1] = Piece(last.start, piece.end, last.value, last.slope)
        else:
            pieces.append(piece)
            instants.append(instant)
    return PieceList(form, pieces, instants)


def as_stored(form: Form) -> StepFunction | PiecewiseLinear | None:
    """A stored function that agrees with this one as far as it is known, if one can be found."""
    if isinstance(whole := uncut(form), StepFunction | PiecewiseLinear):
        return whole
    try:
        return as_linear(form) if form.is_continuous else as_steps(form)
    except NotKnownError:
        return None


def as_steps(form: Form) -> StepFunction | None:
    """None if the function is no step function. Raises `NotKnownError` if it is too long."""
    if isinstance(form, StepFunction):
        return form
    return _as_steps(form, _written_out(form, USUAL_EFFORT))


def as_linear(form: Form) -> PiecewiseLinear | None:
    """None if the function is not continuous. Raises `NotKnownError` if it is too long."""
    if isinstance(form, PiecewiseLinear):
        return form
    return _as_linear(form, _written_out(form, USUAL_EFFORT))


def _written_out(form: Form, effort: int) -> list[Passage]:
    """The whole function as maximal pieces, and as endless rounds that scale as a whole."""
    passages: list[Passage] = []
    for passage in scan(form, ZERO, form.horizon, effort):
        if passage.is_endless:
            _check_scaling(passage)
            passages.append(passage)
            continue
        for piece, instant in _unrolled(passage, effort + form.size):
            last = passages[-1] if passages else None
            is_joint = last and not last.shifts and continues(last.pieces[0], piece)
            if last and is_joint and instant == piece.value:
                piece, instant = last.pieces[0]._replace(end=piece.end), last.instants[0]
                passages.pop()
            passages.append(Passage([piece], [instant], None, piece.end))
    return passages


def _unrolled(passage: Passage, most: int) -> Iterator[tuple[Piece, Number]]:
    count = passage.shifts.total or 0 if passage.shifts else 1
    if count * len(passage.pieces) > most:
        raise NotKnownError(
            f"The function has more than {most:,} pieces before it settles or repeats, and cannot "
            "be written out. Cut it with until(time)."
        )
    for number in range(count):
        yield from passage.in_round(number)


def _check_scaling(passage: Passage) -> None:
    assert passage.shifts is not None
    for (first, _), (second, _) in zip(passage.in_round(0), passage.in_round(1), strict=True):
        if _length(second) != _length(first) * passage.shifts.ratio:
            raise NotKnownError(
                "The function's rounds change their shape for ever, so it cannot be written out. "
                "Cut it with until(time)."
            )


def _length(piece: Piece) -> Number:
    assert piece.end is not INFINITY
    return piece.end - piece.start


def _two_rounds(passage: Passage) -> list[tuple[Piece, Number]]:
    """What holds of the first two rounds and is linear in the shift holds of all."""
    return [*passage.in_round(0), *(passage.in_round(1) if passage.shifts else ())]


def _as_steps(form: Form, passages: list[Passage]) -> StepFunction | None:
    steps: list[tuple[Number, Number | Rounds]] = []
    for passage in passages:
        pieces, count = _two_rounds(passage), len(passage.pieces)
        values = [piece.value for piece, _ in pieces]
        if any(piece.slope or instant != piece.value for piece, instant in pieces):
            return None
        first = pieces[0][0]
        if passage.shifts is None:
            steps.append((first.start, first.value))
        elif values[:count] == values[count:] and not any(map(is_infinite, values)):
            levels = [(_length(piece), piece.value) for piece, _ in pieces[:count]]
            steps.append((first.start, Rounds(levels, passage.shifts.ratio)))
        else:
            return None
    return StepFunction(steps or [(ZERO, ZERO)], form.horizon)


def _as_linear(form: Form, passages: list[Passage]) -> PiecewiseLinear | None:
    if not form.is_known_at(ZERO):
        return None
    slopes: list[tuple[Number, Number | Rounds]] = []
    for passage in passages:
        pieces = _two_rounds(passage)
        if any(instant != piece.value or is_infinite(instant) for piece, instant in pieces):
            return None
        if any(
            value_in(one, after.start) != after.value for (one, _), (after, _) in pairwise(pieces)
        ):
            return None
        first = pieces[0][0]
        if passage.shifts is None:
            slopes.append((first.start, first.slope))
        else:
            rises = [(_length(piece), piece.slope) for piece, _ in passage.in_round(0)]
            slopes.append((first.start, Rounds(rises, passage.shifts.ratio)))
    if is_infinite(initial := form(ZERO)):
        return None
    linear = PiecewiseLinear(initial, StepFunction(slopes or [(ZERO, ZERO)], form.horizon))
    joints = [next(passage.in_round(0))[0] for passage in passages]
    if any(linear(piece.start) != piece.value for piece in joints):
        return None
    end = form.horizon
    if end is not INFINITY and form.includes_horizon and linear(end) != form(end):
        return None
    return linear
