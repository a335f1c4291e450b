"""The one type of exact function that users get."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, ValuesView
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, Final, overload

from exactflow._display import Shown
from exactflow._errors import InputError, NotKnownError
from exactflow._exact.functions import algebra, combinations
from exactflow._exact.functions.extremes import extreme
from exactflow._exact.functions.form import Form, Piece, merged
from exactflow._exact.functions.inequalities import RELATIONS, Inequality, compare, not_for_sorting
from exactflow._exact.functions.integration import integral
from exactflow._exact.functions.sampling import SupportsArray, sample
from exactflow._exact.functions.scan import scan
from exactflow._exact.functions.searches import first_reaching
from exactflow._exact.functions.steps import IDENTITY, NO_FLOW, Flat, constant
from exactflow._exact.functions.storing import simplified
from exactflow._exact.functions.suprema import Supremum
from exactflow._exact.numbers import (
    INFINITY,
    ONE,
    ZERO,
    Extended,
    Number,
    NumberLike,
    short_text,
    to_extended,
    to_number,
)

MAX_PIECES: Final = 5_000_000
MAX_DEPTH: Final = 100


class Function(Shown):
    """An exact function of time, from time 0 to its horizon, that is linear in pieces.

    Flows give them: see ``NashFlow.label`` or ``NashFlow.queue``. A function may have
    infinitely many pieces, before a Zeno point or in endless rounds, and is exact there too.

    Functions can be added and subtracted, also with numbers, and multiplied or divided by a
    number. The result is known as far as its parts are. ``f <= g`` is true if that holds at every
    time at which both are known, and otherwise its ``time`` is one at which it fails. So are
    ``<``, ``>=`` and ``>``. ``f == g`` is true if the two have the same horizon and the same
    values. A question that cannot be decided raises ``NotKnownError``.

    Examples
    --------
    >>> import exactflow as ef
    >>> queue = ef.solve(ef.catalogue.network("intro-narrow")).queue("e2")
    >>> print(queue(4), queue("9/2"), queue(10**9))
    4 5 6
    >>> print(*queue.breakpoints())
    0 2 5
    >>> queue <= 6, queue < 6
    (<holds for all time>, <fails at time 5, where 6 < 6 is false>)
    """

    def __init__(self, _form: Form = NO_FLOW) -> None:
        self._given = _form

    @cached_property
    def _form(self) -> Form:
        """Worked out when it is first needed. One value is quicker to get from `_given`."""
        return simplified(self._given)

    @property
    def _term(self) -> Form:
        """For use in a formula. A short sum is read more quickly than it is worked out."""
        given = self._given
        is_short = type(given) is combinations.Sum and given.depth == 1 and len(given.terms) <= 2
        return given if is_short and not given.ratios else self._form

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

    def compose(self, inner: Function | NumberLike) -> Function:
        """The function ``t -> self(inner(t))``.

        It is known until ``inner`` first takes a value at which this function is not known.
        ``inner`` must not be negative.

        Examples
        --------
        >>> import exactflow as ef
        >>> nash = ef.solve(ef.catalogue.network("zeno"))
        >>> nash.exit_time("ab").compose(nash.label("a")) == nash.label("b")
        True
        """
        return _derived(algebra.composition(self._form, _to_form(inner, "inner")))

    def inverse(self) -> Function:
        """The function ``y -> the first t with self(t) >= y``, up to the greatest value.

        This function must be continuous and never fall. Where it stands still, the inverse jumps.
        """
        return _derived(algebra.inverse(self._form))

    def derivative(self) -> Function:
        """The slope just after each time, as a step function. It does not show jumps."""
        return _derived(algebra.derivative(self._form))

    def integral(self, start: NumberLike, end: NumberLike) -> Number:
        """The integral from ``start`` to ``end``, which may be ``INFINITY``."""
        first, last = _to_ordered_stretch(self._given, start, end)
        algebra.require_finite(self._form, "integrated")
        return integral(self._form, first, last)

    def supremum(self, start: NumberLike = 0, end: NumberLike | None = None) -> Supremum:
        """The least upper bound from ``start`` to ``end``, both included, and where it lies.

        By default the stretch runs as far as the function is known, which the result's
        ``horizon`` then says.

        Examples
        --------
        >>> import exactflow as ef
        >>> peak = ef.solve(ef.catalogue.network("intro-narrow")).queue("e2").supremum()
        >>> print(peak.value, peak.at, peak.attained)
        6 5 True
        """
        return self._extreme(start, end, 1)

    def infimum(self, start: NumberLike = 0, end: NumberLike | None = None) -> Supremum:
        """The greatest lower bound from ``start`` to ``end``. See ``supremum``."""
        return self._extreme(start, end, -1)

    def _extreme(self, start: object, end: object, sign: int) -> Supremum:
        first, last = _to_ordered_stretch(self._given, start, end)
        if not self._given.is_known_at(first):
            raise _not_known(self._given, first)
        bound = extreme(self._form, first, last, sign)
        return replace(bound, horizon=last) if end is None else bound

    @overload
    def sample(self, times: SupportsArray) -> Any: ...
    @overload
    def sample(self, times: float) -> float: ...
    @overload
    def sample(self, times: Iterable[NumberLike]) -> list[float]: ...
    def sample(self, times: Any) -> Any:
        """The values at ``times`` as floats, for plots and numpy. Decide nothing with them.

        The times may be any floats. A numpy array gives an array, and other sequences a list.
        """
        return sample(self, self.horizon, times)

    def __add__(self, other: Function | NumberLike) -> Function:
        return self._plus(ONE, other, ONE)

    __radd__ = __add__

    def __sub__(self, other: Function | NumberLike) -> Function:
        return self._plus(ONE, other, -ONE)

    def __rsub__(self, other: NumberLike) -> Function:
        return self._plus(-ONE, other, ONE)

    def _plus(self, own_weight: Number, other: object, weight: Number) -> Function:
        terms = (own_weight, self._term), (weight, _to_form(other, "The other term"))
        return _derived(algebra.weighted_sum(terms))

    def __neg__(self) -> Function:
        return self * -1

    def __abs__(self) -> Function:
        return maximum(self, -self)

    def __mul__(self, factor: NumberLike) -> Function:
        return _derived(algebra.weighted_sum([(_to_factor(factor, "The factor"), self._term)]))

    __rmul__ = __mul__

    def __truediv__(self, divisor: NumberLike) -> Function:
        return self * (ONE / _to_factor(divisor, "The divisor"))

    def __le__(self, other: Function | NumberLike) -> Inequality:
        return _compare(self, "<=", other)

    def __lt__(self, other: Function | NumberLike) -> Inequality:
        return not_for_sorting(_compare(self, "<", other))

    def __ge__(self, other: Function | NumberLike) -> Inequality:
        return _compare(self, ">=", other)

    def __gt__(self, other: Function | NumberLike) -> Inequality:
        return not_for_sorting(_compare(self, ">", other))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Function):
            return self is other or (
                self.horizon == other.horizon and bool(_compare(self, "==", other))
            )
        return bool(_compare(self, "==", other)) if _is_number(other) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._given(ZERO)) if self.horizon else 0

    # numpy leaves the arithmetic with its numbers to this class.
    __array_ufunc__ = None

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


identity: Final = Function(IDENTITY)


def maximum(*functions: Function | NumberLike) -> Function:
    """The greatest of several functions at each time, known as far as all of them are.

    Python's own ``max`` can only return one of its arguments, so functions refuse it.

    Parameters
    ----------
    *functions : Function or number
        One or more.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.maximum(ef.identity - 2, 0)
    <function until inf; from 0: 0 with slope 0; from 2: 0 with slope 1>
    """
    return _derived(combinations.maximum(*_to_forms(functions)))


def minimum(*functions: Function | NumberLike) -> Function:
    """The least of several functions at each time, known as far as all of them are.

    Parameters
    ----------
    *functions : Function or number
        One or more.
    """
    return _derived(combinations.minimum(*_to_forms(functions)))


def failure_of(left: object, relation: str, right: object) -> str | None:
    """In words, where a comparison with a function fails. None if it is none, or holds."""
    sides = (left, right)
    if relation not in RELATIONS or not any(isinstance(side, Function) for side in sides):
        return None
    if not all(isinstance(side, Function) or _is_number(side) for side in sides):
        return None
    if not (outcome := _compare(left, relation, right)):
        return f"the comparison {repr(outcome)[1:-1]}"
    if relation == "==" and isinstance(left, Function) and isinstance(right, Function):
        horizons = f"{short_text(left.horizon)} and {short_text(right.horizon)}"
        return None if left == right else f"the functions agree, but are known until {horizons}"
    return None


def _compare(left: object, relation: str, right: object) -> Inequality:
    return compare(_to_form(left, "The left side"), relation, _to_form(right, "The other side"))


def _derived(form: Form) -> Function:
    if form.depth > MAX_DEPTH:
        raise NotKnownError(
            f"The function is nested more than {MAX_DEPTH} deep, in rounds that could not be "
            "worked out. Cut its parts with until(time)."
        )
    return Function(form)


def _to_form(value: object, where: str) -> Form:
    if isinstance(value, Function):
        return value._term  # noqa: SLF001
    number = to_extended(value, where)
    return constant(number) if number is INFINITY else Flat(number)


def _to_forms(values: tuple[object, ...]) -> list[Form]:
    if not values:
        raise InputError("No function is given. Give one or more, as in maximum(f, g).")
    if len(values) == 1 and isinstance(values[0], list | tuple | Iterator | ValuesView):
        raise InputError(
            "The functions are given as one collection. Unpack it, as in maximum(*functions)."
        )
    return [_to_form(value, f"Argument {place}") for place, value in enumerate(values, 1)]


def _to_factor(value: object, where: str) -> Number:
    if isinstance(value, Function):
        raise InputError(
            f"{where} is a function, and the result would not be linear in pieces. Give a number."
        )
    return to_number(value, where)


def _is_number(value: object) -> bool:
    """A float that is no short decimal is still meant as one, and is refused where it is read."""
    try:
        to_extended(value, "")
    except InputError:
        return isinstance(value, float)
    return True


def _to_ordered_stretch(form: Form, start: object, end: object) -> tuple[Number, Extended]:
    first, last = to_stretch(form, start, end)
    if last < first:
        raise InputError(
            f"The end, {short_text(last)}, lies before the start, {short_text(first)}. Swap them."
        )
    return first, last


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
    try:
        number = to_number(time, "time")
    except InputError as error:
        if isinstance(time, Iterable) and not isinstance(time, str):
            raise InputError(f"{error} For floats at many times, use .sample(times).") from None
        raise
    if number < 0:
        raise _negative(number)
    return number


def _negative(time: Extended) -> InputError:
    return InputError(f"The time {short_text(time)} is negative. Time starts at 0.")


def _not_known(form: Form, time: Extended) -> NotKnownError:
    return NotKnownError(
        f"The function is known until {short_text(form.horizon)}, and not at "
        f"{short_text(time)}. If it comes from a partial result, compute further, with a later "
        "horizon or a higher limit."
    )
