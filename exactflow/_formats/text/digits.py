"""A bound on the digits that a file's exponents stand for, so that short text stays cheap."""

import re
from typing import Final

from exactflow._errors import InputError
from exactflow._exact.numbers import MAX_EXPONENT

MAX_EXPANDED_DIGITS: Final = 10_000_000

# An exponent of 100 or more that ends a word.
_EXPONENT = re.compile(r"[eE](?<=[0-9.,].)[+-]?0*+([0-9]{3,9})(?!\w)")
_ALIKE: Final = bytes.maketrans(b"123456789.,E", b"00000000000e")


class DigitBudget:
    """Counts the digits of one file. "1e199999" takes 8 characters, and 83 kB once read."""

    def __init__(self) -> None:
        self._spent = 0

    def charge(self, text: str) -> None:
        """Count the exponents in `text`, which may be one number or a whole file."""
        # Ten times as quick as the pattern, which stops at every "e".
        if b"0e" not in text.encode(errors="replace").translate(_ALIKE):
            return
        for match in _EXPONENT.finditer(text):
            # A larger one is part of a name, or else is refused by the parser of numbers.
            if (exponent := int(match[1])) <= MAX_EXPONENT:
                self._spent += exponent
            if self._spent > MAX_EXPANDED_DIGITS:
                raise InputError(
                    "Written out, the exponents in this file are past the limit of "
                    f"{MAX_EXPANDED_DIGITS:,} digits in all. Use a smaller unit range."
                )
