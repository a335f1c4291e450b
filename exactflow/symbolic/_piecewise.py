"""Exact functions as sympy's `Piecewise`."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import sympy

from exactflow._errors import InputError, quote
from exactflow._exact.functions.form import Form, Piece
from exactflow._exact.functions.function import Function, form_of, to_stretch
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.storing import as_stored
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    NumberLike,
    short_text,
    to_number,
)
from exactflow.symbolic._family import ExpressionLike
from exactflow.symbolic._grammar import is_name
from exactflow.symbolic._translation import number_to_sympy

_Translate: TypeAlias = Callable[[Any], sympy.Expr]
# An expression, and where the stretch on which it holds ends.
_Branch: TypeAlias = tuple[sympy.Expr, Extended]


def to_piecewise(
    function: Function,
    variable: ExpressionLike = "t",
    *,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> sympy.Expr:
    """Write an exact function as a sympy ``Piecewise``.

    Endless rounds come in closed form, with ``floor``, where the function stores them: labels,
    rates, cumulative flows, and as a rule queues and loads. For any other function with endless
    rounds, choose a window with finitely many pieces.

    Parameters
    ----------
    function : Function
        Such as ``nash.label("t")``.
    variable : str, number or sympy expression, default "t"
        The argument. A name becomes a symbol.
    start, end : number, optional
        The window, by default from 0 to the function's horizon.

    Returns
    -------
    sympy.Expr
        Outside the window it is ``nan``.

    Raises
    ------
    InputError
        If the window is empty.

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.Arc("s", "t", transit_time=1, outflow_capacity=1)
    >>> nash = ef.solve(ef.Network(source="s", sink="t", inflow=2, arcs=[arc]))
    >>> ef.symbolic.to_piecewise(nash.outflow("s->t"))
    Piecewise((0, t < 1), (1, True))
    """
    if not isinstance(function, Function):
        raise InputError(f'{quote(function)} is no exact function. Give one like nash.label("t").')
    form = form_of(function)
    first, last = to_stretch(form, start, end)
    if first >= last:
        raise InputError(
            f"The window from {short_text(first)} to {short_text(last)} is empty. Give an end "
            "after the start."
        )
    return piecewise(form, to_argument(variable), number_to_sympy, first, last)


def to_argument(value: object) -> sympy.Expr:
    """A name becomes a symbol, and a number a rational."""
    if isinstance(value, sympy.Expr) and not value.has(sympy.Float):
        return value
    if isinstance(value, str) and is_name(value):
        return sympy.Symbol(value)
    return number_to_sympy(to_number(value, "The argument, if not a name or a sympy expression"))


def piecewise(
    function: Form, argument: sympy.Expr, translate: _Translate, first: Number, last: Extended
) -> sympy.Expr:
    is_endless = any(first < point <= last for point in function.accumulation_points)
    cases = [(sympy.nan, argument < translate(first))] if first else []
    if is_endless and (stored := as_stored(function)):
        branches = list(_stored_branches(stored, argument, translate, first, last))
    else:
        pieces = (
            Function(function).pieces(first, last) if is_endless else function.pieces(first, last)
        )
        branches = [(_line(piece, argument, translate), piece.end) for piece in pieces]
        # An inflow bound or a push rate may take a value for one instant only.
        cases += [
            (translate(value), sympy.Eq(argument, translate(piece.start)))
            for piece in (
                function.walk(first, last) if function.has_instants and not is_endless else []
            )
            if (value := function(piece.start)) != piece.value
        ]
    cases += [(value, argument < translate(end)) for value, end in branches if end is not INFINITY]
    if last is INFINITY:
        cases.append((branches[-1][0], True if cases else argument >= 0))
    elif function.is_continuous and last in function.accumulation_points:
        cases.append((translate(function(last)), sympy.Eq(argument, translate(last))))
    elif function.is_continuous and cases:
        cases[-1] = (cases[-1][0], argument <= translate(last))
    return sympy.Piecewise(*cases) if cases else sympy.nan


def _line(piece: Piece, argument: sympy.Expr, translate: _Translate) -> sympy.Expr:
    if not piece.slope:
        return translate(piece.value)
    return translate(piece.slope) * argument + translate(piece.value - piece.slope * piece.start)


def _stored_branches(
    function: Any, argument: sympy.Expr, translate: _Translate, first: Number, last: Extended
) -> Iterator[_Branch]:
    steps = function.slopes if function.is_continuous else function
    for index, start in enumerate(steps.starts):
        end = min(steps.end_of(index), last)
        if start >= last or end <= first:
            continue
        if repeat := steps.repeat_of(index):
            base = function.values[index] if function.is_continuous else None
            yield _rounds(repeat.rounds, argument - translate(start), base, translate), end
        else:
            yield _line(function.piece_from(start), argument, translate), end


def _rounds(
    rounds: Rounds, offset: sympy.Expr, base: Number | None, translate: _Translate
) -> sympy.Expr:
    """The rounds' value `offset` after their start or, with a `base`, that plus its integral."""
    length, ratio = translate(rounds.length), translate(rounds.ratio)
    if rounds.ratio == 1:
        scale, before = 1, sympy.floor(offset / length)
        inside = offset - before * length
    else:
        # All rounds are images of the first one, scaled about the point `centre`.
        centre = translate(rounds.length / (1 - rounds.ratio))
        scale = ratio ** sympy.floor(sympy.log(1 - offset / centre) / sympy.log(ratio))
        before, inside = (scale - 1) / (ratio - 1), centre + (offset - centre) / scale
    cases = []
    for step, value in enumerate(rounds.values):
        level = translate(value)
        if base is not None:
            line = Piece(rounds.offsets[step], ZERO, rounds.areas[step], value)
            earlier = translate(base) + before * translate(rounds.areas[-1])
            level = earlier + scale * _line(line, inside, translate)
        is_last = step + 1 == len(rounds.values)
        cases.append((level, is_last or inside < translate(rounds.offsets[step + 1])))
    return sympy.Piecewise(*cases)
