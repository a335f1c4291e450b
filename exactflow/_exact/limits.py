"""The limits that make every computation end."""

import time
from typing import Final

from exactflow._errors import InputError, LimitReached, quote
from exactflow._exact.numbers import INFINITY, to_extended

# How a result's reason starts after Ctrl-C.
INTERRUPTED: Final = "the computation was interrupted"


class Deadline:
    """A limit on wall-clock time, in seconds from now. `None` never expires."""

    def __init__(self, seconds: object = None) -> None:
        if isinstance(seconds, float) and abs(seconds) < 10**9:
            seconds = f"{seconds:.9f}"
        limit = INFINITY if seconds is None else to_extended(seconds, "time_limit")
        if limit < 0:
            raise InputError("time_limit is negative. Give a number of seconds.")
        self._expiry = None if limit is INFINITY else time.monotonic_ns() + int(limit * 10**9)

    @property
    def is_set(self) -> bool:
        return self._expiry is not None

    def check(self) -> None:
        """Raise `LimitReached` once the time is up."""
        if self._expiry is not None and time.monotonic_ns() >= self._expiry:
            raise LimitReached("the time limit was reached")


def to_count(value: object, where: str, least: int = 0) -> int:
    """Read a whole number that is at least `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise InputError(f"{where} is {quote(value)}. Give a whole number, {least} or more.")
    return int(value.__index__())
