"""A pickle read as plain data. Nothing that it names is imported or called.

`pickletools` splits the bytes into instructions. Those that would build an object leave a
`PickledObject` of what was asked for.
"""

import pickletools
import warnings
from typing import Any, Final

from exactflow._errors import InputError

_LITERALS: Final = frozenset(
    {"NONE", "BININT", "BININT1", "BININT2", "LONG1", "LONG4", "BINFLOAT"}
    | {"SHORT_BINUNICODE", "BINUNICODE", "BINUNICODE8", "SHORT_BINSTRING", "BINSTRING"}
    | {"SHORT_BINBYTES", "BINBYTES", "BINBYTES8"}
)
_LONGEST_NUMBER: Final = 16
_TUPLES: Final = {"EMPTY_TUPLE": 0, "TUPLE1": 1, "TUPLE2": 2, "TUPLE3": 3}


class PickledObject:
    """A class or a function by its name, or a call of one, with the state given to the result."""

    __slots__ = ("arguments", "name", "state")

    def __init__(self, name: str, arguments: object = ()) -> None:
        self.name = name
        self.arguments = arguments
        self.state: object = None

    def __repr__(self) -> str:
        return "an object"


def read_pickle(data: bytes) -> object:
    if not data.startswith((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")):
        raise InputError(
            "This is not a pickle of protocol 2 to 5. Open it in NashFlowComputation under "
            "Python 3, and save it again."
        )
    machine, position = _Machine(), 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for instruction, argument, offset in pickletools.genops(data):
                position = offset or 0
                machine.run(instruction.name, argument)
        return machine.stack.pop()
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise InputError(
            f"Byte {position:,}: the pickle is damaged, or holds more than a network. Save it "
            "again from NashFlowComputation."
        ) from None


def _called(name: str, arguments: object) -> object:
    """Protocol 2 has no bytes, and writes them as a call that encodes a text."""
    match name, arguments:
        case "encode", (str(text), "latin1") if len(text) <= _LONGEST_NUMBER:
            return text.encode("latin1")
    return PickledObject(name, arguments)


class _Machine:
    """The pickle machine's stack. A malformed instruction fails with a built-in error."""

    def __init__(self) -> None:
        self.stack: list[Any] = []
        self._marks: list[int] = []
        self._memo: dict[int, Any] = {}

    def run(self, name: str, argument: Any) -> None:
        stack = self.stack
        match name:
            case _ if name in _LITERALS:
                stack.append(argument)
            case _ if name in _TUPLES:
                stack.append(tuple(self._take(_TUPLES[name])))
            case "NEWTRUE" | "NEWFALSE":
                stack.append(name == "NEWTRUE")
            case "EMPTY_DICT":
                stack.append({})
            case "EMPTY_LIST" | "EMPTY_SET":
                stack.append([])
            case "MARK":
                self._marks.append(len(stack))
            case "TUPLE" | "FROZENSET":
                stack.append(tuple(self._take_marked()))
            case "APPEND" | "APPENDS" | "ADDITEMS":
                entries = self._take(1) if name == "APPEND" else self._take_marked()
                if not isinstance(stack[-1], PickledObject):
                    stack[-1].extend(entries)
            case "SETITEM" | "SETITEMS":
                self._set_items(self._take(2) if name == "SETITEM" else self._take_marked())
            case "MEMOIZE" | "BINPUT" | "LONG_BINPUT":
                self._memo[len(self._memo) if name == "MEMOIZE" else argument] = stack[-1]
            case "BINGET" | "LONG_BINGET":
                stack.append(self._memo[argument])
            case "GLOBAL":
                stack.append(PickledObject(argument.partition(" ")[2]))
            case "STACK_GLOBAL":
                stack.append(PickledObject(self._take(2)[1]))
            case "REDUCE" | "NEWOBJ":
                maker, arguments = self._take(2)
                stack.append(_called(maker.name, arguments))
            case "BUILD":
                state = stack.pop()
                stack[-1].state = state
            case "POP":
                stack.pop()
            case "POP_MARK":
                self._take_marked()
            case "PROTO" | "FRAME" | "STOP":
                pass
            case _:
                raise ValueError(name)

    def _take(self, count: int) -> list[Any]:
        if not 0 <= count <= len(self.stack):
            raise IndexError(count)
        return [self.stack.pop() for _ in range(count)][::-1]

    def _take_marked(self) -> list[Any]:
        return self._take(len(self.stack) - self._marks.pop())

    def _set_items(self, entries: list[Any]) -> None:
        target = self.stack[-1]
        if not isinstance(target, dict | PickledObject):
            raise TypeError(type(target))
        for key, value in zip(entries[::2], entries[1::2], strict=True):
            # Hashing a tuple of shared tuples can take for ever, and a network needs no such key.
            is_plain = isinstance(key, str) or (isinstance(key, int) and key.bit_length() < 60)
            if isinstance(target, dict):
                target[key if is_plain else PickledObject("key")] = value
