"""Polynomials with whole coefficients, as tuples from the constant up. Zero is the empty one."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any, TypeAlias

from exactflow._exact.numbers import ZERO, Number
from exactflow._exact.rational import gcd, mpz

Polynomial: TypeAlias = tuple[mpz, ...]
_ZERO, _ONE = mpz(0), mpz(1)
UNIT: Polynomial = (_ONE,)
VARIABLE: Polynomial = (mpz(0), mpz(1))


def _trimmed(coefficients: list[mpz]) -> Polynomial:
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)


def add(a: Polynomial, b: Polynomial) -> Polynomial:
    return _trimmed([x + y for x, y in zip_longest(a, b, fillvalue=_ZERO)])


def scaled(a: Polynomial, factor: mpz | int) -> Polynomial:
    if factor == 1:
        return a
    return tuple([x * factor for x in a]) if factor else ()


def subtract(a: Polynomial, b: Polynomial) -> Polynomial:
    return _trimmed([x - y for x, y in zip_longest(a, b, fillvalue=_ZERO)])


def multiply(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) < len(b):
        a, b = b, a
    if len(b) < 2:
        return scaled(a, b[0]) if b else ()
    product = [_ZERO] * (len(a) + len(b) - 1)
    for shift, y in enumerate(b):
        for index, x in enumerate(a, shift):
            product[index] += x * y
    return tuple(product)


def primitive(a: Polynomial) -> Polynomial:
    """The multiple with coprime coefficients, of which the leading one is positive."""
    content = gcd(*a) if a[-1] > 0 else -gcd(*a)
    return tuple([x // content for x in a])


def value_at(a: Sequence[mpz], point: Any) -> Number:
    """`point` is a rational, or an element of a field that holds the rationals."""
    value = ZERO
    for coefficient in reversed(a):
        value = value * point + coefficient
    return value


def pseudo_division(a: Polynomial, b: Polynomial) -> tuple[mpz, Polynomial, Polynomial]:
    """A number k, a quotient q and a remainder r of lower degree than b, with k*a = q*b + r."""
    steps = max(len(a) - len(b) + 1, 0)
    factor = b[-1] ** steps
    return factor, *_long_division(scaled(a, factor), b)


def _long_division(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    rest, quotient = list(a), []
    for shift in reversed(range(len(a) - len(b) + 1)):
        quotient.append(digit := rest[shift + len(b) - 1] // b[-1])
        for index, y in enumerate(b, shift):
            rest[index] -= digit * y
    return tuple(reversed(quotient)), _trimmed(rest)


def exact_quotient(a: Polynomial, b: Polynomial) -> Polynomial | None:
    """a / b for a primitive b, or None if that leaves a remainder."""
    if len(b) > len(a) or a[-1] % b[-1] or (b[0] and a[0] % b[0]):
        return None
    quotient, rest = _long_division(a, b)
    return None if rest else quotient


def cancelled(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The fraction a / b in lowest terms, with a positive leading coefficient below."""
    if not a:
        return a, UNIT
    if len(a) > 1 and len(b) > 1:
        a, b = _without_common_factor(a, b)
    return without_content(a, b)


def without_content(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The fraction a / b with no number left to cancel, and the same sign rule."""
    content = gcd(*a, *b) if b[-1] > 0 else -gcd(*a, *b)
    if content == _ONE:
        return a, b
    return tuple([x // content for x in a]), tuple([x // content for x in b])


def _without_common_factor(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The method of Char, Geddes and Gonnet: read the gcd off that of two values.

    In a base above twice the coefficients plus 2, the digits of gcd(a(base), b(base)) give the
    greatest common divisor if they give a divisor at all. In a large enough base they do.
    """
    base = mpz(2) ** (max(x.bit_length() for x in a + b) + 8)
    while True:
        common, digits = gcd(_whole_value(a, base), _whole_value(b, base)), []
        while common:
            digits.append((common + base // 2) % base - base // 2)
            common = (common - digits[-1]) // base
        if len(digits) == 1:
            return a, b
        divisor = primitive(tuple(digits))
        (top, top_rest), (low, low_rest) = _long_division(a, divisor), _long_division(b, divisor)
        if not top_rest and not low_rest:
            return top, low
        base = base * base + 1


def _whole_value(a: Polynomial, point: mpz) -> mpz:
    value = mpz(0)
    for coefficient in reversed(a):
        value = value * point + coefficient
    return value


def root_count_bound(a: Polynomial, low: Number, high: Number) -> int:
    """Descartes' bound on the roots strictly between low and high. It is exact if 0 or 1."""
    top = (low.numerator * high.denominator, high.numerator * low.denominator)
    bottom = (low.denominator * high.denominator,) * 2
    # Substitute (low + high*x) / (1 + x), which takes the positive numbers to the interval.
    image, power = a[-1:], UNIT
    for coefficient in reversed(a[:-1]):
        power = multiply(power, bottom)
        image = add(multiply(image, top), scaled(power, coefficient))
    return sum(x != y for x, y in pairwise(x > 0 for x in image if x))


def polynomial_text(a: Polynomial, name: str, *, rising: bool = False) -> str:
    terms = []
    for power, coefficient in sorted(enumerate(a), reverse=not rising):
        if coefficient:
            factors = [str(abs(coefficient))] if abs(coefficient) != _ONE or not power else []
            factors += [name if power == 1 else f"{name}**{power}"] if power else []
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
    text = " ".join(terms)
    return text[2:] if text[0] == "+" else "-" + text[2:]
