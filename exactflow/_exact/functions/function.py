"""The one type of exact function that users get."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from typing import Final

from exactflow._errors import InputError, NotKnownError
from exactflow._exact.functions.form import Form, Piece, merged
from exactflow._exact.functions.scan import scan
from exactflow._exact.functions.searches import first_reaching
from exactflow._exact.functions.steps import NO_FLOW
from exactflow._exact.functions.storing import simplified
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    NumberLike,
    short_text,
    to_extended,
    to_number,
)

MAX_PIECES: Final = 5_000_000


class Function:
    """An exact function of time, from time 0 to its horizon, that is linear in pieces.

    Flows give them: see ``NashFlow.label`` or ``NashFlow.queue``. A function may have
    infinitely many pieces, before a Zeno point or in endless rounds, and is exact there too.

    Examples
    --------
    >>> import exactflow as ef
    >>> queue = ef.solve(ef.catalogue.network("intro-narrow")).queue("e2")
    >>> print(queue(4), queue("9/2"), queue(10**9))
    4 5 6
    >>> print(*queue.breakpoints())
    0 2 5
    """

    def __init__(self, _form: Form = NO_FLOW) -> None:
        self._given = _form

    @cached_property
    def _form(self) -> Form:
        """Worked out when it is first needed. One value is quicker to get from `_given`."""
        return simplified(self._given)

    @property
    def horizon(self) -> Extended:
        """The time until which the function is known. A continuous one is known at it too."""
        return self._given.horizon

    @property
    def is_continuous(self) -> bool:
        """True for labels, amounts and times. False for rates, and all else that may jump."""
        return self._given.is_continuous

    @property
    def accumulation_points(self) -> tuple[Extended, ...]:
        """Where breakpoints may pile up: at Zeno points, and at ``INFINITY`` in endless rounds."""
        return self._form.accumulation_points if self._given.accumulation_points else ()

    def __call__(self, time: NumberLike) -> Number:
        """The exact value at ``time``. Raises ``NotKnownError`` beyond the horizon."""
        number = _to_time(time)
        if not self._given.is_known_at(number):
            raise _not_known(self._given, number)
        return self._given(number)

    def piece_from(self, time: NumberLike) -> Piece:
        """The value just after ``time``, the slope there, and a time until which both hold."""
        number = _to_time(time)
        if number >= self.horizon:
            raise _not_known(self._given, number)
        return next(self._form.walk(number, self.horizon))

    def pieces(self, start: NumberLike = 0, end: NumberLike | None = None) -> list[Piece]:
        """The maximal linear pieces.

        Parameters
        ----------
        start, end : number, optional
            The stretch of time. By default it runs from 0 to the horizon.

        Raises
        ------
        InputError
            If breakpoints pile up in the stretch, or it has more than five million pieces.
        """
        pieces: list[Piece] = []
        for passage in scan(self._form, *to_stretch(self._given, start, end)):
            count = passage.shifts.total if passage.shifts else 1
            if count is None:
                raise InputError(
                    f"The function's pieces go on without end towards {short_text(passage.end)}. "
                    "Give a start and an end between which that point does not lie."
                )
            if len(pieces) + count * len(passage.pieces) > MAX_PIECES:
                raise InputError(
                    f"The function has more than {MAX_PIECES:,} pieces there. Give a start and an "
                    "end that are closer."
                )
            pieces += [piece for number in range(count) for piece, _ in passage.in_round(number)]
        return merged(pieces)

    def breakpoints(self, start: NumberLike = 0, end: NumberLike | None = None) -> list[Number]:
        """The time at which each of the ``pieces`` from ``start`` to ``end`` begins."""
        return [piece.start for piece in self.pieces(start, end)]

    def until(self, time: NumberLike) -> Function:
        """The same function, known no further than ``time``."""
        horizon = to_extended(time, "time")
        if horizon < 0:
            raise _negative(horizon)
        return self if horizon >= self.horizon else Function(self._given.until(horizon))

    def first_reaching(self, value: NumberLike) -> Extended:
        """The time from which the function is first ``value`` or more.

        That is ``INFINITY`` if it never is. Raises ``NotKnownError`` if it is not before a finite
        horizon.
        """
        level = to_number(value, "value")
        if (time := first_reaching(self._form, level)) is not None:
            return time
        if self.horizon is not INFINITY:
            raise NotKnownError(
                f"The function is known until {short_text(self.horizon)}, and stays below "
                f"{short_text(level)} so far. Compute further, with a later horizon or a higher "
                "limit."
            )
        return INFINITY

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self._form == form_of(other)

    def __hash__(self) -> int:
        return hash(self.horizon)

    def __repr__(self) -> str:
        pieces = merged(islice(self._form.walk(ZERO, self.horizon), 50))
        shown = [
            f"from {short_text(piece.start)}: {short_text(piece.value)}"
            + (
                f" with slope {short_text(piece.slope)}"
                if self.is_continuous or piece.slope
                else ""
            )
            for piece in pieces[:4]
        ]
        if pieces and pieces[len(shown) - 1].end != self.horizon:
            shown.append("...")
        return f"<function until {short_text(self.horizon)}; {'; '.join(shown)}>"


def form_of(function: Function) -> Form:
    """The library's way in. It is no method, since those of a public class are released."""
    return function._form  # noqa: SLF001


def to_stretch(form: Form, start: object, end: object) -> tuple[Number, Extended]:
    """Read the ends of a stretch on which the form is known. The default end is its horizon."""
    first, last = _to_time(start), form.horizon if end is None else to_extended(end, "end")
    if (latest := max(first, last)) > form.horizon:
        raise _not_known(form, latest)
    return first, last


def _to_time(time: object) -> Number:
    number = to_number(time, "time")
    if number < 0:
        raise _negative(number)
    return number


def _negative(time: Extended) -> InputError:
    return InputError(f"The time {short_text(time)} is negative. Time starts at 0.")


def _not_known(form: Form, time: Extended) -> NotKnownError:
    return NotKnownError(
        f"The function is known until {short_text(form.horizon)}, and not at "
        f"{short_text(time)}. Compute further, with a later horizon or a higher limit."
    )
