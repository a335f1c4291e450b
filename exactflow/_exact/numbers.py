"""Exact numbers: the one rational type, explicit infinity, and the bounded parser."""

import re
import sys
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Rational
from typing import Final, Protocol, TypeAlias

from exactflow._errors import InputError, quote
from exactflow._exact.rational import mpq, mpz

MAX_DIGITS: Final = 1_000_000
MAX_EXPONENT: Final = 200_000
_FLOAT_DIGITS: Final = 15


class _Unbounded:
    """A value beyond all numbers on one side. Every library's infinity on that side equals it."""

    @property
    def _sign(self) -> int:
        return 1 if isinstance(self, Infinity) else -1

    def _order(self, other: object) -> int | None:
        """-1, 0 or 1, as this is below, at or above `other`. None if that is no number."""
        if type(other) is mpq or isinstance(other, int | FieldElement):
            return self._sign
        if other is self:
            return 0
        if isinstance(other, str | bytes) or not hasattr(other, "__float__"):
            return None
        if isinstance(other, Rational):
            return self._sign
        text = str(other).lower().replace("infinity", "inf").replace("oo", "inf")
        if text in ("inf", "-inf"):
            return 0 if text == repr(self) else self._sign
        return self._sign if any(map(str.isdigit, text)) and not hasattr(other, "__len__") else None

    def __repr__(self) -> str:
        return "inf" if self._sign > 0 else "-inf"

    def __str__(self) -> str:
        return repr(self)

    def __float__(self) -> float:
        return float(repr(self))

    def __eq__(self, other: object) -> bool:
        return NotImplemented if (order := self._order(other)) is None else order == 0

    def __hash__(self) -> int:
        return self._sign * sys.hash_info.inf

    def __lt__(self, other: object) -> bool:
        return NotImplemented if (order := self._order(other)) is None else order < 0

    def __le__(self, other: object) -> bool:
        return NotImplemented if (order := self._order(other)) is None else order <= 0

    def __gt__(self, other: object) -> bool:
        return NotImplemented if (order := self._order(other)) is None else order > 0

    def __ge__(self, other: object) -> bool:
        return NotImplemented if (order := self._order(other)) is None else order >= 0


class Infinity(_Unbounded, Enum):
    """Greater than every number. It has no arithmetic, so it cannot leak into a result."""

    INFINITY = "inf"
    __repr__ = __str__ = _Unbounded.__repr__

    # The solvers make these two comparisons all the time.
    def __lt__(self, other: object) -> bool:
        return False if type(other) is mpq or other is self else super().__lt__(other)

    def __gt__(self, other: object) -> bool:
        return type(other) is mpq or (other is not self and super().__gt__(other))

    def __neg__(self) -> "NegativeInfinity":
        return NegativeInfinity.NEGATIVE_INFINITY


class NegativeInfinity(_Unbounded, Enum):
    """The infimum of a function that falls without bound."""

    NEGATIVE_INFINITY = "-inf"
    __repr__ = __str__ = _Unbounded.__repr__

    def __neg__(self) -> Infinity:
        return INFINITY


class FieldElement:
    """Base of a number type that stands in for `mpq`, such as a function of a parameter.

    A subclass has `+ - * /`, comparison and truth value, also against `mpq` and `int`.
    The parser lets it through unchanged.
    """

    __slots__ = ()

    def size_in_bits(self) -> int:
        raise NotImplementedError


class Ratio(Protocol):
    """Any library's integers and fractions, such as those of numpy and sympy."""

    @property
    def numerator(self) -> object: ...
    @property
    def denominator(self) -> object: ...


INFINITY: Final = Infinity.INFINITY
Number: TypeAlias = mpq
Extended: TypeAlias = mpq | Infinity
# What a user may give for a number. A float stands for the short decimal that it prints as.
NumberLike: TypeAlias = int | str | float | Decimal | Ratio | Infinity
ZERO: Final = mpq(0)
ONE: Final = mpq(1)

# What gmpy2's own parser reads rightly and quickly. Most numbers in a file are such.
_PLAIN = re.compile(r"-?[0-9]++(?:\.[0-9]++|/[1-9][0-9]*+)?")
_PLAIN_LENGTH: Final = 10_000
_REMEMBERED_LENGTH: Final = 40
_FRACTION = re.compile(r"([+-]?)([0-9]+) ?/ ?([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)(?:\.([0-9]*+))?(?:[eE]([+-]?)([0-9]+))?")
_UNBOUNDED = frozenset({"inf", "+inf", "infinity", "+infinity", "oo", "\N{INFINITY}"})
_SPELLINGS = 'Write it like 3, "7/3", "0.25" or "1e-3".'


def plain_number(value: object) -> Number | None:
    """The number, if it comes in one of the commonest forms. These never need a message."""
    if type(value) is mpq:
        return value
    if type(value) is str:
        return _remembered(value) if len(value) <= _REMEMBERED_LENGTH else _parse_plain(value)
    return mpq(value) if type(value) is int else None


def _parse_plain(text: str) -> Number | None:
    return mpq(text, 10) if len(text) <= _PLAIN_LENGTH and _PLAIN.fullmatch(text) else None


# A file spells the same few numbers again and again.
_remembered: Final = lru_cache(maxsize=2**13)(_parse_plain)


def parse_number(text: str, where: str) -> Number:
    """Read an integer, a fraction or a decimal exactly as written."""
    if (number := plain_number(text)) is not None:
        return number
    text = text.strip()
    if len(text) > 2 * MAX_DIGITS + 20:
        raise _too_long(where)
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent_sign, exponent = match.groups("")
        exponent = exponent.lstrip("0") or "0"
        if len(exponent) > 9 or int(exponent) > MAX_EXPONENT:
            raise InputError(
                f"{where}: the exponent of {quote(text)} is past the limit of {MAX_EXPONENT:,}. "
                "Use a smaller unit range."
            )
        digits = _integer(sign, whole + decimals, where)
        power = int(exponent_sign + exponent) - len(decimals)
        return mpq(digits * mpz(10) ** power) if power >= 0 else mpq(digits, mpz(10) ** -power)
    if match := _FRACTION.fullmatch(text):
        denominator = _integer("", match[3], where)
        if not denominator:
            raise InputError(f"{where}: {quote(text)} divides by zero. {_SPELLINGS}")
        return mpq(_integer(match[1], match[2], where), denominator)
    if text.lower() in _UNBOUNDED:
        raise InputError(f"{where} cannot be unbounded. Give a finite number.")
    raise InputError(f"{where}: {quote(text)} is not a number. {_SPELLINGS}")


def to_number(value: object, where: str) -> Number:
    """Convert a user's number. `where` names its place in the error message."""
    if (number := plain_number(value)) is not None:
        return number
    if isinstance(value, str):
        return parse_number(value, where)
    if isinstance(value, FieldElement):
        return value  # type: ignore[return-value]
    if isinstance(value, float):
        return _from_float(value, where)
    if not isinstance(value, bool):
        if isinstance(value, Integral | mpz):
            return mpq(int(value))
        if isinstance(value, Rational):
            return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) or _is_unbounded(value):
        return parse_number(str(value), where)
    raise InputError(f"{where}: {quote(value)} is not an exact number. {_SPELLINGS}")


def to_extended(value: object, where: str) -> Extended:
    """Like `to_number`, but "inf" and its other spellings give `INFINITY`."""
    if type(value) is mpq or value is INFINITY:
        return value
    return INFINITY if _is_unbounded(value) else to_number(value, where)


def to_fraction(number: NumberLike) -> Fraction:
    """An exact number as a ``fractions.Fraction``.

    Results are gmpy2's rationals. ``Fraction(result)`` keeps gmpy2's integers inside, and fails
    later, so convert with this function. ``float(result)`` is safe.

    Parameters
    ----------
    number : number
        A result, or anything else that stands for a finite number.

    Examples
    --------
    >>> import exactflow as ef
    >>> start = ef.solve(ef.catalogue.network("braess")).phases[2].start
    >>> ef.to_fraction(start), f"{float(start):.3f}"
    (Fraction(105, 4), '26.250')
    """
    exact = to_number(number, "number")
    return Fraction(int(exact.numerator), int(exact.denominator))


def is_infinite(value: Extended) -> bool:
    """For the values of a function, which are typed as numbers though a bound may be infinite."""
    return value is INFINITY


def later(time: Extended, delay: Number) -> Extended:
    return time if time is INFINITY else time + delay


def size_in_bits(value: Number | FieldElement) -> int:
    if isinstance(value, FieldElement):
        return value.size_in_bits()
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def decimal_text(value: Extended, digits: int = 10) -> str:
    """A decimal rounded to `digits` significant digits, at any magnitude, for display."""
    if value is INFINITY or not value:
        return str(value)
    size = abs(value)
    power = size.numerator.num_digits() - size.denominator.num_digits() + 2
    while mpq(10) ** power > size:
        power -= 1
    figures = str(round(size / mpq(10) ** (power - digits + 1)))
    power += len(figures) - digits
    figures = figures.rstrip("0")
    if not -5 <= power < max(digits, 15):
        text = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{power}"
    elif power < 0:
        text = "0." + "0" * (-power - 1) + figures
    else:
        text = f"{figures[: power + 1].ljust(power + 1, '0')}.{figures[power + 1 :]}".rstrip(".")
    return f"-{text}" if value < 0 else text


def short_text(value: Extended, width: int = 15) -> str:
    """The exact fraction if it fits `width`, else a rounded decimal marked with "~"."""
    if type(value) is not mpq:
        return str(value)
    if size_in_bits(value) <= 4 * width and len(text := str(value)) <= width:
        return text
    return "~" + decimal_text(value, max(width - 5, 3))


def _integer(sign: str, digits: str, where: str) -> mpz:
    if len(digits) > MAX_DIGITS:
        raise _too_long(where)
    return -mpz(digits, 10) if sign == "-" else mpz(digits, 10)


def _too_long(where: str) -> InputError:
    return InputError(f"{where} is past the limit of {MAX_DIGITS:,} digits. Shorten it.")


def _is_unbounded(value: object) -> bool:
    if isinstance(value, str | float | Decimal) or type(value).__name__ == "Infinity":
        return str(value).strip().lower() in _UNBOUNDED
    return False


def _from_float(value: float, where: str) -> Number:
    text = float.__repr__(value)
    number = parse_number(text, where)
    if len(text.partition("e")[0].replace(".", "").lstrip("-0").rstrip("0")) <= _FLOAT_DIGITS:
        return number
    nearby = Fraction(text).limit_denominator(10**6)
    is_close = abs(nearby - Fraction(text)) * 10**14 <= abs(nearby)
    fraction = f'"{nearby}" for that fraction, or ' if is_close else ""
    raise InputError(
        f"{where}: the float {text} has more than {_FLOAT_DIGITS} significant digits, so it "
        f'was probably rounded. Write a string: {fraction}"{text}" for exactly these digits.'
    )
