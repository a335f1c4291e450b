import operator

import pytest
import sympy
from gmpy2 import mpq, mpz
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactflow import INFINITY
from exactflow._exact.limits import Deadline
from exactflow.symbolic import _polynomials as polynomials
from exactflow.symbolic._field import AroundSample, AtRoot, UnluckySample
from exactflow.symbolic._roots import (
    Root,
    factors,
    is_less,
    real_roots,
    rootless_stretch,
    sample_between,
    to_sympy_polynomial,
)
from exactflow.symbolic._translation import point_to_sympy

POLYNOMIALS = (
    st.lists(st.integers(-9, 9), min_size=1, max_size=5)
    .filter(lambda coefficients: coefficients[-1])
    .map(lambda coefficients: tuple(map(mpz, coefficients)))
)


@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_fractions_are_cancelled_completely(a, b, common):
    top, bottom = polynomials.cancelled(
        polynomials.multiply(a, common), polynomials.multiply(b, common)
    )
    assert polynomials.multiply(top, b) == polynomials.multiply(bottom, a)
    assert to_sympy_polynomial(top).gcd(to_sympy_polynomial(bottom)).is_one
    assert bottom[-1] > 0


@settings(max_examples=settings().max_examples // 2)
@given(POLYNOMIALS, POLYNOMIALS)
def test_roots_and_their_order_agree_with_sympy(a, b):
    product = polynomials.multiply(a, b)
    roots = real_roots(product)
    ordered = sorted(roots, key=lambda root: sum(is_less(other, root) for other in roots))
    expected = [root for root, _ in to_sympy_polynomial(product).real_roots(multiple=False)]
    assert [round(point_to_sympy(r).n(20), 12) for r in ordered] == [
        round(root.n(20), 12) for root in expected
    ]
    for low, high in zip([None, *ordered], [*ordered, None], strict=True):
        sample = sample_between(low, high)
        assert rootless_stretch([a, b], sample, None, None, Deadline()) == (low, high)


@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_a_number_field_divides_and_orders_exactly(minimal, a, b):
    roots = [root for root in real_roots(minimal) if isinstance(root, Root)]
    assume(roots)
    x = AtRoot("x", Deadline(), roots[-1]).parameter
    top, bottom = polynomials.value_at(a, x), polynomials.value_at(b, x)
    assert polynomials.value_at(minimal, x) == 0
    assume(bottom)
    quotient = top / bottom
    assert quotient * bottom == top
    near = mpq(str(sympy.Rational(point_to_sympy(roots[-1]).n(40))))
    estimate = polynomials.value_at(a, near) / polynomials.value_at(b, near)
    assert estimate - mpq(1, 10**20) < quotient < estimate + mpq(1, 10**20)
    assert 0 <= quotient - int(quotient // 1) < 1


@pytest.mark.parametrize(
    ("decide", "stretch"),
    [
        (lambda x: x < 3, (None, 3)),
        (lambda x: mpq(1, 2) == x, (mpq(1, 2), None)),
        (lambda x: bool(x - 1), (1, None)),
        (lambda x: (x - 4) / (x - 4), (None, 4)),
        (lambda x: 2 * x // 1, (2, mpq(5, 2))),
        (lambda x: abs(1 - x), (1, None)),
        (lambda x: (x * x + 1 > 0, x < INFINITY, x == INFINITY, x + x == 2 * x), (None, None)),
    ],
)
def test_each_decision_notes_where_it_holds(decide, stretch):
    field = AroundSample("x", Deadline(), mpq(7, 3))
    decide(field.parameter)
    assert rootless_stretch(field.critical, mpq(7, 3), None, None, Deadline()) == stretch


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize("number", [3, mpq(-2, 7)])
def test_functions_mix_with_rationals_on_either_side(operation, number):
    x = AroundSample("x", Deadline(), mpq(7, 3)).parameter
    f, value = (x + 1) / (x * x), mpq(6, 25)
    assert operation(f, number).formula.at(mpq(5)) == operation(value, number)
    assert operation(number, f).formula.at(mpq(5)) == operation(number, value)
    assert type(operation(f, f) if operation is operator.sub else f / f) is mpq
    with pytest.raises(TypeError):
        operation(f, 0.5)
    with pytest.raises(UnluckySample):
        _ = 3 * x > 7


@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_factors_agree_with_sympy_whatever_was_factored_before(a, b, c):
    for product in (
        a,
        polynomials.multiply(a, b),
        polynomials.multiply(polynomials.multiply(a, a), c),
    ):
        found = {(to_sympy_polynomial(factor), power) for factor, power in factors(product)}
        assert found == set(to_sympy_polynomial(product).factor_list()[1])


@given(POLYNOMIALS, POLYNOMIALS)
def test_enclosures_hold_the_value_at_a_root(minimal, a):
    for root in (root for root in real_roots(minimal) if isinstance(root, Root)):
        lower = a[: len(root.polynomial) - 1]
        bounds = [root.bounds(lower), root.enclosure(lower, mpz(1))]
        for _ in range(200):
            root.narrow()
        assert all(low <= polynomials.value_at(lower, root.low) <= high for low, high in bounds)
