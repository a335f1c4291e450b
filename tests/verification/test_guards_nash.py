"""Feasible flows, without claims, that leave a quickest route at a moment that is easy to miss."""

import pytest

import exactflow as ef
from tests.verification.flows import TINY, arc, network
from tests.verification.written import flow, found, rounds


def test_a_queue_that_drains_is_quicker_than_the_route_that_tied_with_it():
    net = network([(0, 2), (1, 1), ("3/2", 0)], arc("st", 1, 1), arc("st2", 2, 1))
    switched = flow(net, st=({0: 2, 1: 0}, {1: 1, 3: 0}), st2=({1: 1, "3/2": 0}, {3: 1, "7/2": 0}))
    assert found(switched) == [("Nash condition", "st2", "t", 1)]


def test_a_route_that_slows_down_while_its_inflow_stays_the_same():
    net = network(2, arc("st", 1, [(0, 2), (5, 1)]), arc("st2", 3, 1))
    assert found(flow(net, st=({0: 2}, {1: 2, 5: 1}))) == [("Nash condition", "st", "t", 6)]


def test_an_arc_that_was_used_long_ago_wins_again():
    net = network([(0, 2), (2, 0), (10, 2)], arc("st", 1, 1), arc("st2", 2, 1))
    forgetful = flow(
        net, st=({0: 2, 1: 1, 2: 0, 10: 2}, {1: 1, 4: 0, 11: 1}), st2=({1: 1, 2: 0}, {3: 1, 4: 0})
    )
    assert found(forgetful) == [("Nash condition", "st", "t", 11)]


def turns(name, start, ratio, length, time=0):
    """Two arcs that take turns at carrying the rate 1."""
    blocks = rounds(ratio, (length, 1), (length, 0)), rounds(ratio, (length, 0), (length, 1))
    return {f"{name}{i}": ({start: each}, {start + time: each}) for i, each in enumerate(blocks)}


def test_a_detour_too_far_ahead_to_write_down_is_not_accepted():
    net = network(2, arc("sa", 0, 1), arc("at0", 0, 1), arc("at1", 0, 1), arc("st", 10**40, 1))
    endless = flow(net, sa=({0: 2}, {0: 1}), **turns("at", 0, 1 + TINY, 1))
    assert ef.verify(endless, equilibrium=False)
    assert [v[0] for v in found(endless)] == ["not proven"]


@pytest.mark.parametrize("start", range(21, 130, 20))
def test_a_detour_just_after_a_round_with_far_more_pieces_than_the_last(start):
    """The first pair of arcs switches slowly. From `start` on, the second does so in a burst."""
    arcs = [arc(name, 0, 1) for name in ("sa0", "sa1", "at0", "at1")]
    one = {0: 1} | {start + k: k % 2 for k in range(13)} | {start + 13: 1}
    other = {start + k: 1 - k % 2 for k in range(12)}
    detour = {start + 12: 1, start + 13: 0}, {start + 13: 1, start + 14: 0}
    rates = {"at0": (one, one), "at1": (other, other), "at2": detour, **turns("sa", 0, 1, 10)}
    burst = flow(network(1, *arcs, arc("at2", 1, 1)), **rates)
    assert found(burst) == [("Nash condition", "at2", "t", start + 12)]


def test_labels_whose_pieces_never_repeat_are_given_up():
    """Each node is decided, since one plain arc lies between the two pairs of arcs."""
    arcs = [arc(name, 0, 1) for name in ("sa0", "sa1", "ab", "bt0", "bt1")]
    rates = turns("sa", 0, 1, 1) | turns("bt", 0, 2, 1) | {"ab": ({0: 1}, {0: 1})}
    out_of_step = flow(network(1, *arcs), **rates)
    assert ef.verify(out_of_step, equilibrium=False)
    assert [v[0] for v in found(out_of_step)] == ["not proven"]
