"""--time-limit, shared out among the stages of a command."""

import _thread
import signal
import threading
import time
from contextlib import AbstractContextManager, nullcontext
from types import FrameType
from typing import Final

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, to_extended
from exactflow._exact.rational import mpq

# Saving and verifying a flow whose numbers grow can take three times as long as computing it.
SHARE_FOR_COMPUTING: Final = mpq(1, 4)
# However short the limit, a small network is read, and what was computed is shown.
_LEAST_SECONDS: Final = 2
_LONGEST_WAIT: Final = 10**6


class _TimeIsUp(KeyboardInterrupt):
    """Whatever keeps its result at Ctrl-C keeps it at this too, and nothing else catches it."""


class TimeLimit:
    """The seconds that a command has, since `start` on the monotonic clock. `None` is no limit."""

    def __init__(self, seconds: object, start: int) -> None:
        Deadline(seconds)  # Refuses what is no number of seconds.
        self._seconds = INFINITY if seconds is None else to_extended(seconds, "")
        self._start = start

    def _spent(self) -> Number:
        return mpq(time.monotonic_ns() - self._start, 10**9)

    def left(self, share: Number = ONE) -> Number | None:
        """So much of the time that is left, for work that looks at the clock itself."""
        if self._seconds is INFINITY:
            return None
        return max(self._seconds - self._spent(), ZERO) * share

    def is_spent(self, reserve: Number | None) -> bool:
        return (left := self.left()) is not None and left <= (reserve or ZERO)

    def stage(self, doing: str, reserve: Number | None = None) -> AbstractContextManager[None]:
        """Breaks the block off with `LimitReached` when no more than `reserve` seconds are left.

        This is for work that does not look at the clock, and that changes no file.
        """
        if self._seconds is INFINITY or threading.current_thread() is not threading.main_thread():
            return nullcontext()
        seconds = max(self._seconds - (reserve or ZERO), _LEAST_SECONDS * ONE) - self._spent()
        return nullcontext() if seconds > _LONGEST_WAIT else _TimedStage(seconds, doing)


class _TimedStage:
    """A timer thread stands in for Ctrl-C, since not every system has an alarm signal."""

    def __init__(self, seconds: Number, doing: str) -> None:
        self._limit = LimitReached(f"the time limit was reached before {doing} was done")
        self._timer = threading.Timer(float(max(seconds, ZERO)), self._ring)
        self._timer.daemon = True
        self._is_up, self._is_running = seconds <= 0, False

    def __enter__(self) -> None:
        self._usual = signal.signal(signal.SIGINT, self._on_signal)
        self._timer.start()
        if self._is_up:
            self.__exit__(_TimeIsUp)
        self._is_running = True

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._is_running = False
        try:
            self._timer.cancel()
            self._timer.join()
        finally:
            signal.signal(signal.SIGINT, self._usual)
        if kind is _TimeIsUp:
            raise self._limit from None

    def _ring(self) -> None:
        self._is_up = True
        if hasattr(signal, "pthread_kill"):  # This also ends a wait for a pipe.
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        if not self._is_up:
            if callable(self._usual):
                self._usual(number, frame)
        # Python may run this as it enters `__exit__`, when the work is done.
        elif self._is_running and not (frame and frame.f_code is _TimedStage.__exit__.__code__):
            raise _TimeIsUp
