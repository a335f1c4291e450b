"""Python's own tests on formulas, decided by value while a user's function of a regime runs.

To sympy, ``a == b`` asks whether two formulas are spelt alike, every formula but 0 is true, and
``if a < b`` is an error. A condition means their values. Handing it formulas of a class of our own
would not do, as the parameter's symbol and all that passes through a sympy function are plain. Nor
would trying it on numbers, as ``slope == 2`` leaves no trace of the one point to try. So sympy's
methods are wrapped, with the rules here.
"""

import dis
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Number as AnyNumber
from types import FrameType
from typing import Any, Final, NoReturn, Protocol

import sympy
from sympy.functions.elementary.miscellaneous import MinMaxBase
from sympy.logic.boolalg import Boolean

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, to_extended
from exactflow.symbolic._translation import number_to_sympy
from exactflow.symbolic._wrapping import Rule, Wrapping

_SIGNS: Final = {
    "is_zero": "==",
    "is_nonzero": "!=",
    "is_positive": ">",
    "is_negative": "<",
    "is_nonnegative": ">=",
    "is_nonpositive": "<=",
}
_OPERATORS: Final = (
    *(f"__{name}__" for name in ("lt", "le", "gt", "ge")),
    *(
        f"__{side}{name}__"
        for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
        for side in ("", "r")
    ),
)


class Judge(Protocol):
    """Knows the parameter's value, and whether the regime consists of that alone."""

    symbol: sympy.Symbol
    is_single_point: bool

    def holds(self, term: sympy.Basic) -> bool: ...
    def refuse(self, message: str) -> NoReturn: ...


def call_by_value(function: Callable[[Any], object], argument: object, judge: Judge) -> object:
    """Call `function`, and let `judge` say whether each term that it tests holds."""
    return _WRAPPING.call(function, argument, judge)


def to_term(value: object) -> sympy.Basic | None:
    """A number of any kind as sympy's. None for what is no number, formula or truth value."""
    if isinstance(value, bool):
        return sympy.true if value else sympy.false
    if isinstance(value, sympy.Expr | Boolean):
        return None if value.is_Matrix else value
    if isinstance(value, AnyNumber | str) or value is INFINITY:
        try:
            return number_to_sympy(to_extended(value, "The number"))
        except InputError:
            return None
    return None


def _equal(judge: Judge, caller: FrameType, first: object, second: object) -> bool | None:
    a, b = to_term(first), to_term(second)
    if a is None or b is None:
        # Of a formula, text or None is rightly said to differ. Other things may equal it in value.
        others = [side for side in (first, second) if to_term(side) is None]
        if (
            any(judge.symbol in getattr(side, "free_symbols", ()) for side in (first, second))
            and (len(others) == 2 or isinstance(others[0], AnyNumber | sympy.Poly))
            and first != second
        ):
            judge.refuse(
                f"{quote(first)} and {quote(second)} cannot be compared by value. Compare formulas "
                "one at a time, with each other or with exact numbers."
            )
        return None
    if a.is_Symbol and b.is_Symbol:
        return None
    if not isinstance(a, sympy.Expr) and not isinstance(b, sympy.Expr):
        return judge.holds(a) == judge.holds(b)
    if not isinstance(a, sympy.Expr) or not isinstance(b, sympy.Expr):
        return None
    return (a == b and a is not sympy.nan) or judge.holds(sympy.Eq(a, b, evaluate=False))


def _unequal(judge: Judge, caller: FrameType, first: object, second: object) -> bool | None:
    outcome = _equal(judge, caller, first, second)
    return None if outcome is None else not outcome


def _with_decimals(
    kind: type, name: str, judge: Judge, caller: FrameType, *operands: object
) -> object:
    """A float means its decimal. Left to itself, sympy finds that 11/10 is less than 1.1."""
    exact = [to_term(each) if isinstance(each, float) else None for each in operands]
    if all(term is None for term in exact):
        return None
    pairs = zip(operands, exact, strict=True)
    return getattr(kind, name)(*(each if term is None else term for each, term in pairs))


def _true(judge: Judge, caller: FrameType, term: sympy.Basic) -> bool:
    return judge.holds(term)


def _member(judge: Judge, caller: FrameType, values: sympy.Set, element: object) -> bool | None:
    term = to_term(element)
    return judge.holds(values.contains(term)) if isinstance(term, sympy.Expr) else None


def _has_property(name: str, judge: Judge, caller: FrameType, term: sympy.Basic) -> bool | None:
    """Where that depends on the parameter sympy says None, which Python takes for False."""
    if not isinstance(term, sympy.Expr) or getattr(term, name) is not None:
        return None
    if name not in (*_SIGNS, "is_finite", "is_infinite"):
        judge.refuse(f"{name} is not decided for {quote(term)}. Write a comparison in its place.")
    is_finite = judge.holds(sympy.Lt(term, sympy.oo, evaluate=False))
    if name in _SIGNS:
        return is_finite and judge.holds(sympy.Rel(term, 0, _SIGNS[name], evaluate=False))
    return is_finite == (name == "is_finite")


def _asked(judge: Judge, caller: FrameType, predicate: object, *terms: object) -> None:
    if any(judge.symbol in getattr(term, "free_symbols", ()) for term in terms):
        judge.refuse(f"sympy cannot decide {predicate} by value. Write a comparison in its place.")


def _differentiated(judge: Judge, caller: FrameType, term: object, *variables: object) -> None:
    """It would give 0, since the formulas of a single point are numbers."""
    symbols = sympy.Tuple(*variables).free_symbols
    if judge.is_single_point and (judge.symbol in symbols or not symbols):
        judge.refuse(
            f"A regime that is a single point has no derivative by {judge.symbol}. Leave such "
            "regimes out, as in `lambda r: r.interval.is_Interval and ...`."
        )


def _derivative_made(judge: Judge, caller: FrameType, kind: type, *operands: object) -> None:
    _differentiated(judge, caller, *operands)


def _hashed(judge: Judge, caller: FrameType, term: sympy.Basic) -> None:
    """A set finds its members by hash, and never compares those that it misses."""
    if isinstance(term, sympy.Expr):
        goes_by_spelling = not term.is_Integer and not (term.is_Symbol and _names_a_symbol(caller))
    else:
        goes_by_spelling = judge.symbol in term.free_symbols
    if goes_by_spelling:
        judge.refuse(
            f"{quote(term)} is used with a set or as a key, where Python would go by its spelling "
            "and not by its value. Use a tuple or a list, as in `slope in (1, 2)`."
        )


def _names_a_symbol(caller: FrameType) -> bool:
    """Whether the caller is at ``{eps: 1}``, as for `subs`, or at ``eps in f.free_symbols``.

    Bytecode that is not recognised leads to a refusal, and never to an answer.
    """
    *_, before, now = (i for i in dis.get_instructions(caller.f_code) if i.offset <= caller.f_lasti)
    return now.opname in ("BUILD_MAP", "MAP_ADD") or before.argval == "free_symbols"


def _with_heirs(*kinds: type[object]) -> Iterator[type]:
    for kind in kinds:
        yield kind
        yield from _with_heirs(*kind.__subclasses__())


_OF_ALL_HEIRS: Final[dict[str, Rule]] = {
    "__eq__": _equal,
    "__ne__": _unequal,
    "__hash__": _hashed,
    "diff": _differentiated,
}
_WRAPPING: Final = Wrapping(
    {
        **{
            (kind, name): rule
            for kind in _with_heirs(sympy.Basic, sympy.MatrixBase)
            for name, rule in _OF_ALL_HEIRS.items()
            if vars(kind).get(name)
        },
        **{
            (kind, name): partial(_with_decimals, kind, name)
            for kinds, names in (
                (_with_heirs(sympy.Expr), _OPERATORS),
                (_with_heirs(sympy.Rel, MinMaxBase), ["__new__"]),
            )
            for kind in kinds
            for name in names
            if vars(kind).get(name)
        },
        **{
            (sympy.Basic, name): partial(_has_property, name)
            for name, member in vars(sympy.Basic).items()
            if name.startswith("is_") and isinstance(member, property)
        },
        **{(kind, "__bool__"): _true for kind in (sympy.Expr, sympy.Rel, Boolean)},
        (sympy.Expr, "equals"): _equal,
        (sympy.Set, "__contains__"): _member,
        (sympy.Predicate, "__call__"): _asked,
        (sympy.Derivative, "__new__"): _derivative_made,
    }
)
