"""The factor that the loader takes is the greatest that fair allocation allows."""

import itertools

from gmpy2 import mpq

from exactflow._solvers.feasibility import ArcExit, fair_allocation, no_slack_factor

EXITS = [ArcExit(mpq(rate), mpq(capacity)) for rate, capacity in [(0, 1), (1, 1), (1, 4), (2, 3)]]


def test_an_arc_is_throttled_only_if_all_that_is_admitted_is_used():
    for entering in itertools.product(EXITS, repeat=3):
        for admitted in (mpq(halves, 2) for halves in range(1, 14)):
            factor = no_slack_factor(entering, admitted)
            total = sum(fair_allocation(arc, factor) for arc in entering)
            pushed = sum(arc.push_rate for arc in entering)
            assert total == min(pushed, admitted)
            assert factor == 1 if pushed <= admitted else 0 < factor < 1
