"""Unreduced fractions have the values of reduced ones, and never show in a result."""

import operator

import pytest
from gmpy2 import mpq, mpz
from hypothesis import given
from hypothesis import strategies as st

import exactflow as ef
from exactflow._exact import unreduced
from exactflow._exact.unreduced import Unreduced, quick_to_add, reduced
from tests.nash import endless
from tests.networks import MODELS, small_network, trip_network

FRACTIONS = st.builds(mpq, st.integers(-9, 9), st.integers(1, 9))
SCALES = st.integers(1, 40).map(mpz)
OPERATIONS = "add sub mul truediv floordiv lt le eq ne ge gt"


@pytest.mark.parametrize("name", OPERATIONS.split())
@given(FRACTIONS, FRACTIONS, SCALES, SCALES)
def test_each_operation_gives_what_it_gives_on_fractions(name, a, b, scale, other_scale):
    if "div" in name and not b:
        b = mpq(1, 7)
    operation = getattr(operator, name)
    x, y = Unreduced(a * scale, scale), Unreduced(b * other_scale, other_scale)
    for left, right in [(x, y), (x, b), (a, y)]:
        result = reduced(operation(left, right))
        assert result == operation(a, b) and not isinstance(result, Unreduced)
    assert (x.reduced(), y.reduced(), reduced(-x), bool(x), hash(x)) == (a, b, -a, bool(a), hash(a))


def test_it_is_below_infinity():
    x = Unreduced(mpq(7), mpz(2))
    assert x < ef.INFINITY and x != ef.INFINITY and not x >= ef.INFINITY


def test_denominators_that_come_and_go_do_not_pile_up():
    number = mpq(0)
    for step in range(1, 50):
        number = quick_to_add(mpq(1, 2**500 + step), number)
        assert reduced(number) == mpq(1, 2**500 + step)
    assert number.scale.bit_length() < 2000


def networks():
    yield from (endless.PERIODIC, endless.ZENO_DRIVES_ANOTHER, endless.ZENO_THEN_PERIODIC)
    yield from (endless.ZENO_POINTS_RECUR, endless.NUMBERS_GROW, endless.ROUNDS_GROW_THEN_SHRINK)
    for seed in range(8):
        for model in MODELS:
            yield small_network(seed, model, schedules=True)
            yield trip_network(seed, model, "destination")


def test_a_run_on_unreduced_numbers_gives_the_same_result(monkeypatch):
    def results():
        selected = ef.solve(endless.ZENO_THEN_PERIODIC, max_phases=15, select="least")
        return [selected, *(ef.solve(network, max_phases=60) for network in networks())]

    expected, sums, add = results(), [], Unreduced.__add__
    monkeypatch.setattr(unreduced, "LONG_IN_BITS", 0)
    monkeypatch.setattr(unreduced, "LEFT_OVER_IN_BITS", 2)
    monkeypatch.setattr(Unreduced, "__add__", lambda x, y: sums.append(1) or add(x, y))
    found = results()
    assert len(sums) > 1000
    assert [nash.to_dict() for nash in found] == [nash.to_dict() for nash in expected]
