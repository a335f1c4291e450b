"""All flow comes from the source and ends at the sink, also on arcs that the solver sets aside."""

from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq

import exactflow as ef
from exactflow._verification import check
from tests.verification.flows import (
    TINY,
    arc,
    claims,
    conditions,
    first,
    network,
    phase,
    rates,
    recurring,
)

ROUTE = arc("sv", 1, 3), arc("vt", 2, 3)
ON_ROUTE = {"sv": ({0: 3}, {1: 3}), "vt": ({1: 3}, {3: 3})}
CYCLES = [["ss"], ["vv"], ["tt"], ["sa", "as"], ["va", "ab", "bv"], ["ta", "at"], ["ab", "ba"]]


def with_circulation(names, rate, **partial):
    net = network(3, *ROUTE, *[arc(name, 0, 5) for name in names])
    return net, rates(**partial, **ON_ROUTE, **dict.fromkeys(names, (rate, rate)))


@pytest.mark.parametrize("names", CYCLES, ids="-".join)
@pytest.mark.parametrize("equilibrium", [True, False])
class TestACirculation:
    def test_is_rejected_however_small(self, names, equilibrium):
        assert check(*with_circulation(names, {}), equilibrium=equilibrium)
        verdict = check(*with_circulation(names, {4: TINY, 5: 0}), equilibrium=equilibrium)
        (violation,) = verdict.violations
        assert (violation.condition, violation.time) == ("no circulation", 4)
        assert all(repr(name) in violation.message for name in names)

    def test_counts_only_before_the_horizon(self, names, equilibrium):
        assert check(*with_circulation(names, {4: 1}, horizon=4), equilibrium=equilibrium)
        late = with_circulation(names, {4: 1}, horizon=4 + TINY)
        assert conditions(check(*late, equilibrium=equilibrium)) == ["no circulation"]

    @pytest.mark.parametrize("ratio", ["1/2", 1, 3])
    def test_is_found_inside_a_repeat(self, names, equilibrium, ratio):
        rate = {4: recurring(ratio, (1, 0), (1, 2))} | ({8: 0} if ratio == "1/2" else {})
        verdict = check(*with_circulation(names, rate), equilibrium=equilibrium)
        assert [(v.condition, v.time) for v in verdict.violations] == [("no circulation", 5)]


@pytest.mark.parametrize("horizon", ["inf", 6])
def test_a_circulation_does_not_excuse_throttling(horizon):
    """The spur is held at its inflow bound, which by the paper's conditions lets v throttle."""
    net = network(3, *ROUTE, arc("va", 0, 2, inflow_capacity=2), arc("av", 0, 60))
    solution = ef.NashFlow.from_dict(
        ef.solve(net, horizon=horizon).to_dict()
        | {
            "phases": [
                {
                    "start": 0,
                    "flow": {"sv": 3, "vt": 3, "va": 20, "av": 20},
                    "label_slope": {"s": 1, "v": 10, "a": 10, "t": 10},
                    "spillback_factor": {"v": "1/10"},
                }
            ]
        }
    )
    for flow in solution, solution.flow:
        for equilibrium in True, False:
            verdict = ef.verify(flow, equilibrium=equilibrium)
            assert [(v.condition, v.time) for v in verdict.violations] == [("no circulation", 1)]


def test_a_circulation_does_not_excuse_waiting_to_enter():
    net = network(3, arc("st", 1, 3), arc("ss", 0, 9, inflow_capacity=1))
    flow = rates(st=({0: 1}, {1: 1}), ss=({0: 1}, {0: 1}))
    assert first(check(net, flow)) == ("no circulation", "ss", "s", 0)


def test_a_circulation_may_not_ride_on_an_arc_with_real_flow():
    net = network(3, arc("sv", 0, 9), arc("vt", 0, 9), arc("ts", 0, 9))
    more, back = ({0: 3, 2: 4},) * 2, ({2: 1},) * 2
    assert conditions(check(net, rates(sv=more, vt=more, ts=back))) == ["no circulation"]


@pytest.mark.parametrize("overlap", [0, TINY])
def test_the_arcs_of_a_zero_time_cycle_may_carry_flow_in_turn(overlap):
    net = network(
        1, arc("sa", 0, 9), arc("sb", 0, 9), arc("ab", 0, 9), arc("at", 1, 9), arc("bt", 1, 9)
    )
    net = net.replace(arcs=[*net.arcs, arc("ba", 0, 9)])

    def turns(start, on, off, rest=0):
        return {start: recurring(1, (1, on), (overlap, rest), (1 - overlap, off))}

    flow = rates(
        sa=(turns(0, 1, 0),) * 2,
        sb=(turns(0, 0, 1, 1),) * 2,
        ab=(turns(0, 1, 0, 1),) * 2,
        ba=(turns(0, 0, 1, 2),) * 2,
        bt=(turns(0, 1, 0), turns(1, 1, 0)),
        at=(turns(0, 0, 1, 1), turns(1, 0, 1, 1)),
    )
    assert conditions(check(net, flow)) == (["no circulation"] if overlap else [])


def test_real_flow_may_queue_on_a_zero_time_loop_until_it_is_gone():
    net = network([(0, 2), (1, 0)], arc("st", 1, 9), arc("ss", 0, 1))

    def flow(**afterwards):
        loop = {0: 2, 1: 0}, {0: 1, 2: 0}
        loop = tuple(side | {int(t[1:]): r for t, r in afterwards.items()} for side in loop)
        return rates(ss=loop, st=({0: 1, 2: 0}, {1: 1, 3: 0}))

    assert check(net, flow(), equilibrium=False)
    assert first(check(net, flow())) == ("Nash condition", "ss", "s", 0)
    assert first(check(net, flow(t2=1), equilibrium=False)) == ("no circulation", "ss", "s", 2)


class TestFlowThatCannotArrive:
    """Until a horizon, flow may be under way on active arcs that no quickest route goes on from."""

    def judge(self, arcs, horizon, **flows):
        net, flow = network(3, *ROUTE, *arcs), rates(horizon=horizon, **flows)
        assert check(net, flow, equilibrium=False)
        return check(net, flow)

    def test_in_a_dead_end(self):
        verdict = self.judge([arc("sa", 9, 3)], 1, sa=({0: 3}, {}))
        assert first(verdict) == ("Nash condition", "sa", "a", 0)

    def test_on_an_arc_that_is_slower_than_an_unused_one(self):
        def judge(transit_time, **flows):
            net = network(3, arc("sa", 1, 1), arc("at", 10, 1), arc("st", transit_time, 3))
            return check(net, rates(horizon=5, **flows))

        assert judge(11, st=({0: 3}, {}))
        assert first(judge(11 + TINY, st=({0: 3}, {}))) == ("Nash condition", "st", "t", 0)
        # The queue before a grows, so particle 1 is the last that "st" would not bring sooner.
        by_a = {"sa": ({0: 3}, {1: 1}), "at": ({1: 1}, {})}
        assert first(judge(13, **by_a)) == ("Nash condition", "at", "t", 4)
        assert judge(14, **by_a)

    def test_on_a_spur_that_only_leads_back(self):
        spur = [arc("va", 9, 3), arc("av", 1, 3)]
        verdict = self.judge(spur, 2, sv=ON_ROUTE["sv"], va=({1: 3}, {}))
        assert first(verdict) == ("Nash condition", "va", "a", 1)

    def test_beyond_the_sink(self):
        beyond = [arc("ta", 9, 3), arc("at", 1, 3)]
        verdict = self.judge(beyond, 5, **ON_ROUTE, ta=({4: TINY}, {}))
        assert first(verdict) == ("Nash condition", "ta", "a", 4)

    def test_on_a_long_route_when_a_short_one_has_arrived(self):
        long = [arc("sa", 9, 3), arc("at", 1, 3)]
        assert self.judge(long, 3, sa=({0: 3}, {}))
        verdict = self.judge(long, 3 + TINY, sa=({0: 3}, {}))
        assert first(verdict) == ("Nash condition", "sa", "a", 0)

    def test_behind_an_arc_that_is_full_without_a_queue(self):
        """The dead end's storage is below the paper's bound. It fills, and then blocks v."""
        dead_end = [arc("va", 9, 3, storage=3)]
        flows = {"sv": ({0: 3}, {1: 3, 2: 1}), "va": ({1: 3, 2: 0}, {}), "vt": ({2: 1}, {4: 1})}
        assert first(self.judge(dead_end, 6, **flows)) == ("Nash condition", "va", "a", 1)

    def test_in_a_dead_end_that_blocks_the_source(self):
        verdict = self.judge([arc("sa", 9, 3, inflow_capacity=1)], 2, sa=({0: 1}, {}))
        assert first(verdict) == ("Nash condition", "sa", "a", 0)


def test_flow_that_is_known_for_all_time_cannot_stay_in_a_dead_end():
    net = network(3, *ROUTE, arc("sa", 9, 3))
    assert first(check(net, rates(sa=({0: 3}, {9: 3})))) == ("flow conservation", None, "a", 9)
    assert first(check(net, rates(sa=({0: 3}, {})))) == ("fair allocation", "sa", "a", 9)


def test_an_arc_that_could_block_the_source_but_has_no_flow_lets_nothing_wait():
    net = network(3, arc("st", 1, 3), arc("sa", 1, 1, inflow_capacity=1, storage=TINY))
    assert ef.verify(ef.solve(net))
    assert first(check(net, rates(st=({0: 2}, {1: 2})))) == ("flow conservation", None, "s", 0)


def test_claims_may_not_send_flow_round_through_the_sink():
    net = network(1, arc("st", 1, 1), arc("tt", 1, 2))
    flow = rates(st=({0: 1}, {1: 1}), tt=({1: 1}, {2: 1}))
    said = claims({"s": 0, "t": 1}, phase(0, {"st": 1, "tt": 1}, {"s": 1, "t": 1}))
    assert check(net, flow, equilibrium=False)
    assert conditions(check(net, flow, said)) == ["Nash condition", "claimed flow"]
    assert conditions(check(net, replace(flow, horizon=mpq(2)))) == ["Nash condition"]


class TestAnArcThatTheSourceDoesNotReach:
    NET = network(3, *ROUTE, arc("av", 1, 1))

    def listing(self, amount):
        document = ef.solve(self.NET).to_dict()
        document["phases"][0]["flow"]["av"] = amount
        return ef.NashFlow.from_dict(document)

    def test_may_be_listed_with_flow_0(self):
        nash = self.listing("0")
        assert ef.verify(nash)
        assert nash.inflow("av")(5) == nash.outflow("av")(5) == 0
        assert nash.long_run.throughput == 3

    def test_may_carry_no_flow(self):
        assert conditions(ef.verify(self.listing("1/9"))) == ["well-formed claims"]

    def test_leaves_a_symbolic_regime_its_rates(self):
        from exactflow import symbolic

        (regime,) = symbolic.solve(self.NET.to_dict() | {"inflow": "r"}, "r", (1, 2))
        assert regime.inflow("av", 5) == regime.outflow("av", 5) == 0
        assert regime.outflow("vt", 5) == sympy.Symbol("r")
