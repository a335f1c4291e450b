import pickle
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
import sympy
from gmpy2 import mpfr, mpq, mpz
from hypothesis import given
from hypothesis import strategies as st

import exactflow as ef
from exactflow._exact.numbers import decimal_text, short_text, to_extended, to_number


@pytest.mark.parametrize(
    ("given_value", "value"),
    [
        ("7/3", mpq(7, 3)),
        (" -.5 ", mpq(-1, 2)),
        ("5.", 5),
        ("010", 10),
        ("1e-3", mpq(1, 1000)),
        ("1.49999e+006", 1499990),
        (0.1, mpq(1, 10)),
        (1e22, 10**22),
        (123456.789012345, mpq(123456789012345, 10**9)),
        (Fraction(2, 6), mpq(1, 3)),
        (Decimal("0.25"), mpq(1, 4)),
        (sympy.Rational(1, 3), mpq(1, 3)),
        (numpy.int64(2**62), 2**62),
        (numpy.float64(0.5), mpq(1, 2)),
        (mpz(4), 4),
    ],
)
def test_numbers_are_read_exactly(given_value, value):
    number = to_number(given_value, "x")
    assert type(number) is mpq
    assert number == value


@pytest.mark.parametrize(
    "value",
    [
        *["", ".", "1 2", "1/0", "1/-2", "0x10", "1_000", "1,5", "nan", "e5", "inf"],
        *["\N{ARABIC-INDIC DIGIT ONE}", "1e999999999", "1e-999999999", "1e" + "9" * 5000],
        *[True, None, [1], 1j, float("nan"), float("inf"), mpfr(1), sympy.sqrt(2)],
        *[Decimal("1e999999999"), Decimal("NaN")],
    ],
    ids=lambda value: repr(value)[:20],
)
def test_anything_else_is_refused_with_its_place(value):
    with pytest.raises(ef.InputError, match="the place"):
        to_number(value, "the place")


def test_too_many_digits_are_refused():
    with pytest.raises(ef.InputError, match="1,000,000 digits"):
        to_number("1" * 1_000_001, "x")


def test_a_rounded_float_is_refused_with_the_spelling_to_use():
    with pytest.raises(ef.InputError, match='"1/3"'):
        to_number(1 / 3, "x")


@pytest.mark.parametrize("value", ["inf", "Infinity", "\N{INFINITY}", float("inf"), sympy.oo])
def test_spellings_of_unbounded(value):
    assert to_extended(value, "x") is ef.INFINITY


def test_infinity_compares_but_has_no_arithmetic():
    assert mpq(10) ** 400 < ef.INFINITY <= ef.INFINITY
    assert min(ef.INFINITY, mpq(3)) == 3
    assert str(ef.INFINITY) == f"{ef.INFINITY}" == "inf"
    assert pickle.loads(pickle.dumps(ef.INFINITY)) is ef.INFINITY
    with pytest.raises(TypeError):
        mpq(1) + ef.INFINITY


@given(st.fractions().filter(bool), st.integers(-500, 500), st.integers(1, 20))
def test_decimals_are_rounded_to_their_digits(fraction, power, digits):
    number = to_number(fraction, "x") * mpq(10) ** power
    shown = to_number(decimal_text(number, digits), "x")
    assert abs(shown - number) <= abs(number) * 5 / mpq(10) ** digits


def test_only_shortened_numbers_are_marked():
    assert short_text(mpq(115, 38)) == "115/38"
    assert short_text(mpq(10**30 + 1, 3 * 10**30)) == "~0.3333333333"
    assert short_text(mpq(10) ** 5000) == "~1e5000"


@given(st.from_regex(r"[0-9]{1,25}([./][0-9]{1,25})?", fullmatch=True))
def test_plain_numbers_are_read_as_fractions_reads_them(text):
    if text.endswith("0") and "/" in text and not int(text.partition("/")[2]):
        with pytest.raises(ef.InputError, match="divides by zero"):
            ef.to_fraction(text)
    else:
        assert ef.to_fraction(text) == Fraction(text)


@pytest.mark.parametrize("text", ["-0", "-0.5", "-00.050", "-7/3", "-12.75", "-" + "9" * 50 + ".5"])
def test_a_negative_number_is_read_to_the_letter_each_time(text):
    assert [to_number(text, "x") for _ in range(2)] == [Fraction(text)] * 2
