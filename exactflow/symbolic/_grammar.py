"""Expressions in one parameter, read by a small bounded grammar. No text is ever run as code.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-")* atom (("^" | "**") exponent)?
atom    = number | parameter | "(" sum ")"
"""

import operator
import re
from collections.abc import Callable
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ONE, ZERO, parse_number, size_in_bits

MAX_LENGTH: Final = 1000
MAX_NESTING: Final = 30
MAX_DEGREE: Final = 20
MAX_BITS: Final = 4000

_NAME: Final = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{_NAME}|\*\*|\S")
_OPERATORS: Final = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class _Term(NamedTuple):
    """How to compute a part, and bounds on its size as one fraction before any cancelling."""

    value: Callable[[Any], Any]
    top_degree: int
    bottom_degree: int
    bits: int


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def has_name(text: str, name: str) -> bool:
    return name in text and name in _TOKEN.findall(text[: MAX_LENGTH + 1])


class Expression:
    """Call it with the parameter's value, from any field."""

    def __init__(self, text: str, name: str, where: str) -> None:
        self._text, self._where = text, where
        self._value = _FormulaParser(text, name, where).whole().value

    def __call__(self, parameter: Any) -> Any:
        try:
            return self._value(parameter)
        except ZeroDivisionError:
            raise InputError(f"{self._where}: {quote(self._text)} divides by zero.") from None


class _FormulaParser:
    def __init__(self, text: str, name: str, where: str) -> None:
        self._name, self._place = name, f"{where}: {quote(text)}"
        if len(text) > MAX_LENGTH:
            raise self._error(f"is past the limit of {MAX_LENGTH:,} characters. Shorten it.")
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        self._depth = 0

    def whole(self) -> _Term:
        term = self._sum()
        if self._tokens[-1]:
            raise self._unexpected("an operator")
        return term

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in wanted else None

    def _sum(self) -> _Term:
        return self._chain(self._product, "+", "-")

    def _product(self) -> _Term:
        return self._chain(self._signed, "*", "/")

    def _chain(self, operand: Callable[[], _Term], *signs: str) -> _Term:
        first, top, bottom, bits = operand()
        rest = []
        while sign := self._take(*signs):
            value, above, below, more_bits = operand()
            rest.append((_OPERATORS[sign], value))
            if sign == "/":
                above, below = below, above
            top = top + above if sign in "*/" else max(top + below, above + bottom)
            bottom, bits = bottom + below, bits + more_bits + 1

        def total(parameter: Any) -> Any:
            result = first(parameter)
            for combine, value in rest:
                result = combine(result, value(parameter))
            return result

        return self._bounded(_Term(total if rest else first, top, bottom, bits))

    def _signed(self) -> _Term:
        is_negative = False
        while sign := self._take("+", "-"):
            is_negative ^= sign == "-"
        term = self._atom()
        if self._take("^", "**"):
            term = self._power(term, self._exponent())
        value = term.value
        return term._replace(value=lambda at: ZERO - value(at)) if is_negative else term

    def _exponent(self) -> int:
        is_enclosed, sign = self._take("("), self._take("+", "-") or ""
        if not re.fullmatch("[0-9]+", self._tokens[-1]):
            raise self._unexpected("a whole exponent")
        exponent = int(sign + self._tokens.pop())
        if is_enclosed and not self._take(")"):
            raise self._unexpected('")" after a whole exponent')
        return exponent

    def _power(self, base: _Term, exponent: int) -> _Term:
        count = abs(exponent)

        def value(parameter: Any) -> Any:
            factor, result = base.value(parameter), ONE
            for _ in range(count):
                result = result * factor
            return 1 / result if exponent < 0 else result

        # With exponent 0 the base is still computed, since it may divide by zero.
        sizes = (base.top_degree, base.bottom_degree, base.bits)
        top, bottom, bits = (max(count, 1) * size for size in sizes)
        return self._bounded(
            _Term(value, *((bottom, top) if exponent < 0 else (top, bottom)), bits)
        )

    def _atom(self) -> _Term:
        if self._take(self._name):
            return _Term(lambda parameter: parameter, 1, 0, 1)
        if self._take("("):
            self._depth += 1
            if self._depth > MAX_NESTING:
                raise self._error(f"is nested past the limit of {MAX_NESTING} levels. Flatten it.")
            term = self._sum()
            if not self._take(")"):
                raise self._unexpected('an operator or ")"')
            self._depth -= 1
            return term
        if not re.match(r"\.?[0-9]", self._tokens[-1]):
            raise self._unexpected(f"a number or {self._name}")
        number = parse_number(self._tokens.pop(), self._place)
        return self._bounded(_Term(lambda parameter: number, 0, 0, size_in_bits(number)))

    def _bounded(self, term: _Term) -> _Term:
        if max(term.top_degree, term.bottom_degree) > MAX_DEGREE:
            raise self._error(f"is past the limit of degree {MAX_DEGREE}. Simplify it.")
        if term.bits > MAX_BITS:
            raise self._error(f"has numbers past the limit of {MAX_BITS:,} bits. Shorten them.")
        return term

    def _unexpected(self, wanted: str) -> InputError:
        found = f"has {quote(self._tokens[-1])}" if self._tokens[-1] else "ends"
        return self._error(
            f"{found} where {wanted} is needed. Use numbers, {self._name}, + - * / ^ and "
            f'brackets, like "2*{self._name}/(1 - {self._name}^2)".'
        )

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self._place} {problem}")
