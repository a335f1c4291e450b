from itertools import accumulate

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import exactflow as ef
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.linear.sparse import solve_square

ROUNDS = 12
steps = st.lists(st.tuples(st.integers(1, 4).map(mpq), st.integers(0, 3).map(mpq)), min_size=1)
ratios = st.sampled_from([mpq(1, 20), mpq(2, 3), mpq(1), mpq(3, 2)])


def stepped(*pairs, horizon=ef.INFINITY):
    return StepFunction([(mpq(start), mpq(value)) for start, value in pairs], horizon)


def with_rounds(round_steps, ratio):
    rounds = Rounds(round_steps, ratio)
    after = [(1 + rounds.span, mpq(7))] if ratio < 1 else []
    return StepFunction([(mpq(0), mpq(5)), (mpq(1), rounds), *after])


@given(steps, ratios)
def test_a_repeat_equals_its_rounds_written_out(round_steps, ratio):
    unrolled = [(length * ratio**k, value) for k in range(ROUNDS) for length, value in round_steps]
    starts = list(accumulate((length for length, _ in unrolled), initial=mpq(1)))
    plain = stepped((0, 5), *zip(starts, (value for _, value in unrolled), strict=False))
    folded = with_rounds(round_steps, ratio)
    assert folded.pieces(0, starts[-1]) == plain.pieces(0, starts[-1])
    assert folded.integral.pieces(0, starts[-1]) == plain.integral.pieces(0, starts[-1])
    for time in starts[:-1]:
        amount = plain.integral(time)
        assert folded.integral.first_reaching(amount) == plain.integral.first_reaching(amount)


def test_the_integral_goes_on_beyond_a_zeno_point():
    function = with_rounds([(mpq(1), mpq(2)), (mpq(1), mpq(0))], mpq(1, 2))
    assert function.accumulation_points == (5,)
    assert (function(5), function.integral(5), function.integral(6)) == (7, 9, 16)
    assert function.integral.first_reaching(mpq(9)) == 5
    with pytest.raises(ef.InputError, match="without end towards 5"):
        ef.Function(function).pieces()


def test_a_far_round_is_read_directly():
    function = with_rounds([(mpq(1), mpq(2)), (mpq(2), mpq(0))], mpq(1))
    assert function.integral(1 + 3 * 10**40) == 5 + 2 * 10**40


def test_a_function_is_not_asked_beyond_its_horizon():
    rate = stepped((0, 1), (2, 3), horizon=mpq(4))
    function, integral = ef.Function(rate), ef.Function(rate.integral)
    assert integral(4) == 8
    for call in (lambda: function(4), lambda: integral(5), lambda: function.pieces(0, 5)):
        with pytest.raises(ef.NotKnownError, match="known until 4"):
            call()
    with pytest.raises(ef.InputError, match="negative"):
        function(-1)


def test_steps_are_joined_and_must_be_in_order():
    assert stepped((0, 1), (2, 5), (2, 1), (3, 4)).starts == [0, 3]
    with pytest.raises(ef.InputError, match="in order"):
        stepped((0, 1), (2, 5), (1, 1))


@given(st.data(), st.integers(1, 5))
def test_sparse_elimination_agrees_with_sympy(data, size):
    from sympy import Matrix

    entries = st.lists(st.sampled_from([0, 0, 1, -1, 2]), min_size=size + 1, max_size=size + 1)
    dense = data.draw(st.lists(entries, min_size=size, max_size=size))
    found = solve_square([{i: mpq(a) for i, a in enumerate(row) if a} for row in dense])
    rank = Matrix(dense)[:, 1:].rank()
    assert (found is None) == (rank < size - 1)
    if found:
        assert found[0] == (1 if rank == size else 0)
        assert any(found)
        for row in dense:
            assert sum(a * x for a, x in zip(row, found, strict=True)) == 0


def test_a_piece_prints_plain_fractions():
    (piece,) = (ef.identity / 3 + "1/2").pieces()
    assert repr(piece) == "Piece(start=0, end=inf, value=1/2, slope=1/3)"
