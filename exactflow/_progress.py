"""One line that says how far long work has come, in a terminal or a notebook, and then goes away.

A file or a pipe gets nothing, and neither does anyone during the first seconds.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from contextvars import ContextVar, Token
from functools import partial
from itertools import chain
from typing import Any, Final, TypeVar

_NANOSECONDS_OF_SILENCE: Final = 2 * 10**9
_NANOSECONDS_BETWEEN_LINES: Final = 10**9 // 4
_USUAL_COLUMNS: Final = 80
_BATCH: Final = 1000

_Entry = TypeVar("_Entry")


class _TerminalLine:
    def __init__(self) -> None:
        self._width = 0

    def show(self, text: str) -> None:
        text = text[: self._columns() - 1]
        self._width = max(self._width, len(text))
        print(f"\r{text.ljust(self._width)}\r", end="", file=sys.stderr, flush=True)

    @staticmethod
    def _columns() -> int:
        """A line that wraps could not be written over."""
        with suppress(OSError, ValueError):
            return os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS
        return _USUAL_COLUMNS


class _NotebookLine:
    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, text: str) -> None:
        content = {"text/plain": text} if text else {}
        if self._handle is None:
            display = sys.modules["IPython.display"].display
            self._handle = display(content, raw=True, display_id=True)
        else:
            self._handle.update(content, raw=True)


def _new_line() -> _TerminalLine | _NotebookLine | None:
    workers = sys.modules.get("multiprocessing")
    if os.environ.get("EXACTFLOW_PROGRESS") == "0" or (workers and workers.parent_process()):
        return None
    if "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _NotebookLine()
    return _TerminalLine() if is_terminal() else None


def is_terminal() -> bool:
    """Whether standard error is one. It may also be closed, or missing."""
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty()
    return False


class ProgressLine:
    """In its `with` block, what the work says through `report_progress` is shown after `title`."""

    _token: "Token[ProgressLine | None]"

    def __init__(self, title: str, *, keeps_result: bool = False, is_wanted: bool = True) -> None:
        self._title, self._is_wanted = title, is_wanted
        self._hint = " (an interrupt keeps the result)" if keeps_result else ""
        self._start = time.monotonic_ns()
        self._due = self._start + _NANOSECONDS_OF_SILENCE
        self._line: _TerminalLine | _NotebookLine | None = None

    def __enter__(self) -> None:
        self._token = _current.set(self if self._is_wanted else None)

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)
        self._show("")

    def update(self, state: Callable[[], str]) -> None:
        if (now := time.monotonic_ns()) < self._due:
            return
        self._due = now + _NANOSECONDS_BETWEEN_LINES
        self._line = self._line or _new_line()
        self._show(f"{self._title}, {(now - self._start) // 10**9} s: {state()}{self._hint}")

    def _show(self, text: str) -> None:
        if self._line is not None:
            # A terminal that has gone must not cost the result.
            with suppress(OSError):
                self._line.show(text)


_current: Final[ContextVar[ProgressLine | None]] = ContextVar("progress", default=None)


def report_progress(state: Callable[[], str]) -> None:
    """Cheap enough for every phase: `state` is called only a few times in a second."""
    if (line := _current.get()) is not None:
        line.update(state)


def with_progress(entries: Sequence[_Entry], noun: str) -> Iterator[_Entry]:
    """The entries. Between batches of them, the line of progress learns how many were taken."""

    def batch(start: int) -> Sequence[_Entry]:
        if start:
            report_progress(partial("{:,} of {:,} {}".format, start, len(entries), noun))
        return entries[start : start + _BATCH]

    return chain.from_iterable(map(batch, range(0, len(entries), _BATCH)))
