"""Python's own tests on formulas, decided by value while a user's function of a regime runs.

To sympy, ``a == b`` asks whether two formulas are spelt alike, every formula but 0 is true, and
``if a < b`` is an error. A condition means their values. Handing it formulas of a class of our own
would not do: whatever passes through a sympy function comes back plain, and would again compare
falsely in silence. So sympy's methods are wrapped for as long as the function runs. They act as
ever for other threads, and whenever sympy or this package is the one who asks.
"""

import dis
import sys
import threading
from collections.abc import Callable, Iterator
from numbers import Number as AnyNumber
from types import FrameType
from typing import Any, Final, TypeVar

import sympy
from sympy.logic.boolalg import Boolean, BooleanFunction

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, to_extended
from exactflow.symbolic._translation import number_to_sympy

_Result = TypeVar("_Result")
Decide = Callable[[sympy.Basic], bool]

_LOCK: Final = threading.RLock()


def call_by_value(function: Callable[[Any], _Result], argument: object, decide: Decide) -> _Result:
    """Call `function`, and let `decide` say whether each term that it tests holds."""
    entry, thread = sys._getframe(), threading.get_ident()  # noqa: SLF001

    def wrapped(rule: Callable[..., bool | None], usual: Callable[..., Any]) -> Any:
        def method(*operands: Any, **options: Any) -> Any:
            caller = sys._getframe(1)  # noqa: SLF001
            is_asked = threading.get_ident() == thread and _is_users(caller, entry)
            outcome = rule(decide, caller, *operands) if is_asked else None
            return usual(*operands, **options) if outcome is None else outcome

        return method

    with _LOCK:
        own = {(kind, name): vars(kind).get(name) for kind, name in _RULES}
        try:
            for (kind, name), rule in _RULES.items():
                setattr(kind, name, wrapped(rule, own[kind, name] or _is_true_by_default))
            return function(argument)
        finally:
            for (kind, name), method in own.items():
                if method is not None:
                    setattr(kind, name, method)
                elif name in vars(kind):
                    delattr(kind, name)


def _is_true_by_default(term: Any) -> bool:
    return not hasattr(term, "__len__") or len(term) > 0


def _is_users(frame: FrameType | None, entry: FrameType) -> bool:
    """Whether a call came from the user's function, by way of nothing that needs the spelling."""
    while frame is not None and frame is not entry:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        # A record such as `LongRun` compares its fields on the user's behalf.
        if package == "sympy" or (package == "exactflow" and frame.f_code.co_name != "__eq__"):
            return False
        frame = frame.f_back
    return frame is not None


def to_term(value: object) -> sympy.Basic | None:
    """A number of any kind as sympy's. None for what is no number, formula or truth value."""
    if isinstance(value, bool):
        return sympy.true if value else sympy.false
    if isinstance(value, sympy.Expr | Boolean):
        return value
    if isinstance(value, AnyNumber | str) or value is INFINITY:
        try:
            return number_to_sympy(to_extended(value, "The number"))
        except InputError:
            return None
    return None


def _equal(decide: Decide, caller: FrameType, first: object, second: object) -> bool | None:
    a, b = to_term(first), to_term(second)
    if a is None or b is None or (a.is_Symbol and b.is_Symbol):
        return None
    if not isinstance(a, sympy.Expr) and not isinstance(b, sympy.Expr):
        return decide(a) == decide(b)
    if not isinstance(a, sympy.Expr) or not isinstance(b, sympy.Expr):
        return None
    return (a == b and a is not sympy.nan) or decide(sympy.Eq(a, b, evaluate=False))


def _unequal(decide: Decide, caller: FrameType, first: object, second: object) -> bool | None:
    outcome = _equal(decide, caller, first, second)
    return None if outcome is None else not outcome


def _true(decide: Decide, caller: FrameType, term: sympy.Basic) -> bool:
    return decide(term)


def _member(decide: Decide, caller: FrameType, values: sympy.Set, element: object) -> bool | None:
    term = to_term(element)
    return decide(values.contains(term)) if isinstance(term, sympy.Expr) else None


def _hashed(decide: Decide, caller: FrameType, term: sympy.Basic) -> None:
    """A set finds its members by hash, and never compares those that it misses."""
    is_formula = isinstance(term, sympy.Expr) and not term.is_Integer
    if is_formula and not (term.is_Symbol and _names_a_symbol(caller)):
        raise InputError(
            f"{quote(term)} is used with a set or as a key, where Python would go by its spelling "
            "and not by its value. Use a tuple or a list, as in `slope in (1, 2)`."
        )


def _names_a_symbol(caller: FrameType) -> bool:
    """Whether the caller is at ``{eps: 1}``, as for `subs`, or at ``eps in f.free_symbols``."""
    *_, before, now = (i for i in dis.get_instructions(caller.f_code) if i.offset <= caller.f_lasti)
    return now.opname in ("BUILD_MAP", "MAP_ADD") or before.argval == "free_symbols"


def _with_heirs(kind: type[object]) -> Iterator[type]:
    yield kind
    for heir in kind.__subclasses__():
        yield from _with_heirs(heir)


_RULES: Final[dict[tuple[type, str], Callable[..., bool | None]]] = {
    **{
        (kind, name): rule
        for kind in (sympy.Basic, *_with_heirs(sympy.Expr), *_with_heirs(Boolean))
        for name, rule in (("__eq__", _equal), ("__ne__", _unequal), ("__hash__", _hashed))
        if vars(kind).get(name)
    },
    **{(kind, "__bool__"): _true for kind in (sympy.Expr, sympy.Rel, BooleanFunction)},
    (sympy.Expr, "equals"): _equal,
    (sympy.Set, "__contains__"): _member,
}
