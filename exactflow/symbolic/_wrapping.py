"""Methods of sympy that answer by a rule of ours, for as long as a user's function runs.

They act as ever for other threads, and whenever sympy or this package is the one who asks. So
nothing that a rule has answered gets into sympy's cache.
"""

import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from types import FrameType
from typing import Any, TypeAlias

import sympy

# Takes the judge, the caller's frame and the operands. None leaves the answer to sympy.
Rule: TypeAlias = Callable[..., object]


class Wrapping:
    """The first call to begin wraps the methods, and the last to end puts them back."""

    def __init__(self, rules: Mapping[tuple[type, str], Rule]) -> None:
        self._rules, self._lock, self._undo = rules, threading.Lock(), ExitStack()
        self._judges: dict[FrameType, object] = {}

    def call(self, function: Callable[[Any], object], argument: object, judge: object) -> object:
        try:
            with self._lock:
                if not self._judges:
                    self._wrap()
                self._judges[sys._getframe()] = judge  # noqa: SLF001
            return function(argument)
        finally:
            with self._lock:
                self._judges.pop(sys._getframe(), None)  # noqa: SLF001
                if not self._judges:
                    self._undo.close()

    def _wrap(self) -> None:
        for (kind, name), rule in self._rules.items():
            own = vars(kind).get(name)
            self._undo.callback(_restore, kind, name, own)
            if isinstance(own, property):
                setattr(kind, name, property(self._wrapped(rule, own.__get__)))
            else:
                setattr(kind, name, self._wrapped(rule, own or _is_true_by_default))

    def _wrapped(self, rule: Rule, usual: Callable[..., Any]) -> Callable[..., Any]:
        def method(*operands: Any, **options: Any) -> Any:
            caller = sys._getframe(1)  # noqa: SLF001
            judge = self._judge_of(caller)
            outcome = None if judge is None else rule(judge, caller, *operands)
            return usual(*operands, **options) if outcome is None else outcome

        return method

    def _judge_of(self, frame: FrameType | None) -> object:
        """None unless the call came from a user's function, by way of nothing of sympy or ours."""
        while frame is not None and frame not in self._judges:
            package, code = str(frame.f_globals.get("__name__")).partition(".")[0], frame.f_code
            # `sympy.diff` only hands on, and a record such as `LongRun` compares its fields.
            if (package == "sympy" and code is not sympy.diff.__code__) or (
                package == "exactflow" and code.co_name != "__eq__"
            ):
                return None
            frame = frame.f_back
        return None if frame is None else self._judges[frame]


def _restore(kind: type, name: str, own: object) -> None:
    if own is not None:
        setattr(kind, name, own)
    elif name in vars(kind):
        delattr(kind, name)


def _is_true_by_default(term: Any) -> bool:
    return not hasattr(term, "__len__") or len(term) > 0
