"""Units of time, as people write them."""

from typing import Final

SECONDS: Final = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}

_SHORT: Final = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "d": "day"}


def unit_named(word: str) -> str | None:
    """A key of `SECONDS`, for a word like "Hours" or "min"."""
    unit = _SHORT.get(word.lower(), word.lower().removesuffix("s"))
    return unit if unit in SECONDS else None
