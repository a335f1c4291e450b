"""Where the verifier knows an answer without working it out, a false one is still rejected."""

import pytest

from exactflow._verification import check
from tests.verification.flows import (
    TINY,
    arc,
    claims,
    first,
    network,
    phase,
    rates,
    unhindered,
)


@pytest.mark.parametrize("capacity", [2 - TINY, [(0, 2), (5, 2 - TINY)]])
def test_an_arc_that_never_has_a_queue_still_has_a_capacity(capacity):
    verdict = check(network(2, arc("st", 5, capacity)), rates(st=unhindered(5, {0: 2})))
    assert first(verdict) == ("fair allocation", "st", "t", 5)


@pytest.mark.parametrize(("shift", "condition"), [(TINY, "fair allocation"), (-TINY, "no slack")])
def test_an_outflow_that_is_nearly_the_inflow_is_not_taken_for_it(shift, condition):
    net = network([(0, 2), (3, 1)], arc("st", 1, 9))
    assert check(net, rates(st=({0: 2, 3: 1}, {1: 2, 4: 1})))
    verdict = check(net, rates(st=({0: 2, 3: 1}, {1: 2, 4 + shift: 1})))
    assert first(verdict) == (condition, "st", "t", 4 + min(shift, 0))


def test_a_node_without_a_bound_throttles_nothing():
    net = network(2, arc("sv", 1, 1), arc("vt", 1, 9))

    def verdict(outflow, factor):
        flow = rates(sv=({0: 2}, {1: outflow}), vt=unhindered(1, {1: outflow}))
        slopes = {"s": 1, "v": 2 / outflow, "t": 2 / outflow}
        only = phase(0, {"sv": 2, "vt": 2}, slopes, factor={"v": factor})
        return check(net, flow, claims({"s": 0, "v": 1, "t": 2}, only))

    assert verdict(1, 1)
    assert first(verdict(1, 1 - TINY)) == ("claimed factor", None, "v", 0)
    for factor in 1, 1 - TINY:
        assert first(verdict(1 - TINY, factor)) == ("no slack", "sv", "v", 1)
