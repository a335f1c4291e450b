"""Claims that are false in one small way, and true ones that look odd."""

import pytest

import exactflow as ef
from tests.verification.flows import arc, network
from tests.verification.written import found, phase, solution

# The source never reaches u or w.
NET = network(
    [(0, 1), (1, 2)],
    arc("sa", 1, 2),
    arc("at", 1, 2, storage=100),
    arc("uw", 1, [(0, 1), (1, 2)], inflow_capacity=[(0, 1), (1, 2)]),
    arc("wt", 1, 1),
)
LABELS = {"s": 0, "a": 1, "t": 2}
SLOPES = dict.fromkeys(LABELS, 1)


def claimed(*events, more_flow=()):
    ended_by = [("inflow changes", None), *events]
    first = phase(0, {"sa": 1, "at": 1, **dict(more_flow)}, SLOPES, ended_by=ended_by)
    return solution(NET, LABELS, first, phase(1, {"sa": 2, "at": 2}))


def test_what_the_source_never_reaches_may_have_a_schedule_and_be_listed():
    assert ef.verify(claimed(more_flow={"uw": 0}))


def test_what_the_source_never_reaches_carries_no_flow():
    assert [v[0] for v in found(claimed(more_flow={"uw": 1}))] == ["well-formed claims"]


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("arc fills", "at"),
        ("inflow bound changes", "at"),
        ("arc turns active", "at"),
        ("inflow changes", "sa"),
        ("capacity changes", "uw"),
        ("arc turns active", "wt"),
    ],
)
def test_an_event_that_does_not_happen(kind, name):
    assert found(claimed((kind, name))) == [("claimed event", name, None, 1)]


def test_a_first_phase_in_which_nothing_happens_is_a_phase():
    assert ef.verify(ef.solve(network([(0, 0), (1, 1)], arc("st", 1, 1))))


def test_the_verdict_says_how_far_it_holds():
    net = network(1, arc("st", 1, 1))
    partial = solution(net, {"s": 0, "t": 1}, phase(0, {"st": 1}, {"s": 1, "t": 1}), horizon=3)
    assert ef.verify(partial).scope == (
        "a Nash flow with the claimed phases, for the particles before 3"
    )
    assert ef.verify(partial, equilibrium=False).scope == (
        "a feasible flow, for the particles before 3"
    )
    known = ef.FlowOverTime(net, inflow={"st": 1}, outflow={"st": [(0, 0), (1, 1)]}, horizon=9)
    assert ef.verify(known, equilibrium=False).scope == "a feasible flow, until time 9"
