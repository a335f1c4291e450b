"""Each condition on α holds up to its bound, and fails just past it."""

import itertools

import pytest
from gmpy2 import mpq

from exactflow import INFINITY, Piece
from exactflow._solvers.nash import step_size

TINY = mpq(1, 10**9)


@pytest.mark.parametrize(
    ("bound", "head_label", "holds"),
    [
        (step_size.alpha_resetting, 9, lambda difference: difference >= 3),
        (step_size.alpha_others, 4, lambda difference: difference <= 3),
    ],
)
def test_the_conditions_on_the_labels(bound, head_label, holds):
    for tail_slope, head_slope in itertools.product([mpq(0), mpq(2, 3), mpq(5)], repeat=2):
        alpha = bound(mpq(2), mpq(head_label), tail_slope, head_slope, mpq(3))
        difference, rise = head_label - 2, head_slope - tail_slope
        if alpha is INFINITY:
            assert holds(difference + 10**9 * rise)
        else:
            assert holds(difference + alpha * rise)
            assert not holds(difference + (alpha + TINY) * rise)


def test_a_full_arc_keeps_its_bound_until_the_gap_rate_changes():
    assert step_size.alpha_full_arcs(mpq(4), mpq(3), mpq(10)) == 2
    assert step_size.alpha_full_arcs(mpq(4), mpq(3), INFINITY) is INFINITY


def test_an_arc_fills_at_the_first_zero_of_its_free_storage():
    pieces = [(4, 5, 0, 3), (5, 6, 3, -1), (6, 7, 2, -2), (7, 9, 0, 1)]
    free_storage = [Piece(*map(mpq, piece)) for piece in pieces]
    assert step_size.alpha_storage(mpq(4), mpq(2), free_storage) == mpq(3, 2)
    assert step_size.alpha_storage(mpq(4), mpq(2), free_storage[:2]) is INFINITY
