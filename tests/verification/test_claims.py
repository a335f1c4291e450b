"""The Nash condition, and each kind of claim, on flows that are written out in full."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._verification import check
from tests.verification.flows import (
    TINY,
    WIDE,
    WIDE_CLAIMS,
    WIDE_RATES,
    arc,
    claims,
    conditions,
    first,
    network,
    phase,
    rates,
    with_arc,
)


def test_the_papers_example():
    verdict = check(WIDE, WIDE_RATES, WIDE_CLAIMS)
    assert str(verdict) == "Verified: a Nash flow with the claimed phases, for all time."


@pytest.mark.parametrize("claimed", [None, WIDE_CLAIMS])
def test_an_unused_arc_may_tie_but_not_win(claimed):
    assert check(with_arc(WIDE, "vt2", transit_time=4), WIDE_RATES, claimed)
    faster = with_arc(WIDE, "vt2", transit_time=4 - TINY)
    verdict = check(faster, WIDE_RATES, claimed)
    assert first(verdict) == ("Nash condition", "vt", "t", 7 - 2 * TINY)
    assert check(faster, WIDE_RATES, claimed, equilibrium=False)
    if claimed:
        late = verdict.violations[1]
        assert (late.condition, late.arc, late.time) == ("Bellman equations", "vt2", 6 - 2 * TINY)


def test_a_route_that_wins_far_into_the_last_phase():
    net = network(1 + TINY, arc("st", 1, 1), arc("st2", 2, 1))
    flow = rates(st=({0: 1 + TINY}, {1: 1}))
    said = claims({"s": 0, "t": 1}, phase(0, {"st": 1 + TINY}, {"s": 1, "t": 1 + TINY}))
    found = [(v.condition, v.time) for v in check(net, flow, said).violations]
    assert found == [("Nash condition", 10**30), ("Bellman equations", 10**30)]


def test_before_a_horizon_only_what_has_happened_counts():
    net = with_arc(WIDE, "vt2", transit_time=3)
    assert check(net, replace(WIDE_RATES, horizon=mpq(8)))
    verdict = check(net, replace(WIDE_RATES, horizon=8 + TINY))
    assert first(verdict) == ("Nash condition", "vt", "t", 5)


@pytest.mark.parametrize("back", ["vv", "vs"])
def test_flow_that_goes_round_is_feasible_but_no_equilibrium(back):
    net = network([(0, 1), (1, 0)], arc("sv", 1, 1), arc("vt", 1, 1), arc(back, 1, 1))

    def pulse(*times):
        return {t + d: 1 - d for t in times for d in (0, 1)}

    sent = (0,) if back == "vv" else (0, 2)
    flow = rates(
        sv=(pulse(*sent), pulse(*[t + 1 for t in sent])),
        vt=(pulse(len(sent) + 1), pulse(len(sent) + 2)),
        **{back: (pulse(1), pulse(2))},
    )
    assert check(net, flow, equilibrium=False)
    assert first(check(net, flow))[:2] == ("Nash condition", back)


def changed(index, **fields):
    phases = list(WIDE_CLAIMS.phases)
    was = phases[index]
    new = phase(was.start, **{name: value for name, value in fields.items() if name != "start"})
    phases[index] = replace(
        was,
        start=fields.get("start", was.start),
        flow={**was.flow, **new.flow},
        label_slope={**was.label_slope, **new.label_slope},
        follows=new.follows,
        spillback_factor={**was.spillback_factor, **new.spillback_factor},
        ended_by=new.ended_by if "ended_by" in fields else was.ended_by,
    )
    return replace(WIDE_CLAIMS, phases=tuple(phases))


def labelled(**labels):
    return replace(WIDE_CLAIMS, initial_labels=claims(labels).initial_labels)


@pytest.mark.parametrize(
    ("said", "condition"),
    [
        (labelled(s=0, v=1, t=2 + TINY), "Bellman equations"),
        (labelled(s=0, v=1, t=2 - TINY), "claimed flow"),
        (labelled(s=TINY, v=1 + TINY, t=2 + TINY), "Bellman equations"),
        (changed(0, slope={"s": 1 + TINY}), "claimed flow"),
        (changed(1, slope={"v": mpq(3, 2) + TINY}), "claimed flow"),
        (changed(1, slope={"v": -1}), "Bellman equations"),
        (changed(1, flow={"vt": 3 + TINY}), "claimed flow"),
        (changed(1, flow={"vt2": TINY}), "claimed flow"),
        (changed(1, start=6 + TINY), "claimed flow"),
        (changed(1, factor={"v": mpq(2, 3) - TINY}), "claimed factor"),
        (changed(0, factor={"t": 1 - TINY}), "claimed factor"),
        (changed(0, factor={"s": 1 - TINY}), "claimed factor"),
        (changed(0, ended_by=[]), "claimed event"),
        (changed(0, ended_by=[("arc fills", "sv")]), "claimed event"),
        (changed(0, ended_by=[("arc fills", None)]), "claimed event"),
        (changed(0, ended_by=[("arc fills", "nowhere")]), "claimed event"),
        (changed(0, ended_by=[("queue empties", "sv")]), "claimed event"),
        (changed(0, ended_by=[("arc turns active", "vt2")]), "claimed event"),
        (changed(0, ended_by=[("inflow bound changes", "vt")]), "claimed event"),
        (changed(0, ended_by=[("capacity changes", "vt")]), "claimed event"),
        (changed(0, ended_by=[("inflow changes", None)]), "claimed event"),
        (changed(1, ended_by=[("arc fills", "vt")]), "claimed event"),
        (labelled(s=0, v=1), "well-formed claims"),
        (labelled(s=0, v=1, t=2, w=3), "well-formed claims"),
        (changed(0, start=TINY), "well-formed claims"),
        (changed(1, start=mpq(0)), "well-formed claims"),
        (changed(1, flow={"nowhere": 0}), "well-formed claims"),
        (changed(1, flow={"vt2": -1}), "well-formed claims"),
        (changed(1, slope={"w": 1}), "well-formed claims"),
        (changed(1, slope={"v": 0}), "well-formed claims"),
        (changed(1, factor={"w": 1}), "well-formed claims"),
        (changed(1, follows={"t": "v"}), "well-formed claims"),
        (changed(1, follows={"v": "t"}), "well-formed claims"),
        (changed(1, follows={"t": "w"}), "well-formed claims"),
        (replace(WIDE_CLAIMS, phases=()), "well-formed claims"),
        (replace(WIDE_CLAIMS, horizon=mpq(50)), "well-formed claims"),
    ],
)
def test_a_false_claim(said, condition):
    assert set(conditions(check(WIDE, WIDE_RATES, said))) == {condition}


def test_a_phase_cut_in_two():
    before, last = WIDE_CLAIMS.phases
    split = before, replace(last, ended_by=before.ended_by), phase(8, {"vt": 3}, {"v": "3/2"})
    verdict = check(WIDE, WIDE_RATES, replace(WIDE_CLAIMS, phases=split))
    found = [(v.condition, v.time) for v in verdict.violations]
    assert found == [("claimed event", 8), ("maximal phases", 8)]


def test_claims_need_the_rates_of_whole_trips():
    verdict = check(WIDE, replace(WIDE_RATES, horizon=mpq(20)), WIDE_CLAIMS)
    assert conditions(verdict) == ["not proven"]


class TestZeroTimeCycle:
    """Beyond the sink lie two zones, joined both ways in no time."""

    NET = network(2, arc("st", 1, 1), arc("ta", 1, 1), arc("ab", 0, 1), arc("ba", 0, 1))
    RATES = rates(st=({0: 2}, {1: 1}))

    def verdict(self, label, slope, follows):
        start = phase(0, {"st": 2}, {"s": 1, "t": 2, **slope}, follows)
        return check(self.NET, self.RATES, claims({"s": 0, "t": 1, "a": label, "b": label}, start))

    def test_true_labels_in_either_form(self):
        assert self.verdict(2, {}, {"a": "t", "b": "t"})
        assert self.verdict(2, {"a": 2, "b": 2}, {})

    def test_labels_that_only_support_each_other(self):
        for verdict in (
            self.verdict(2 - TINY, {}, {"a": "t", "b": "t"}),
            self.verdict(2, {"a": 2 - TINY}, {"b": "a"}),
            self.verdict(2, {}, {"a": "s", "b": "s"}),
        ):
            assert conditions(verdict) == ["Bellman equations"]

    def test_no_particle_at_all(self):
        for label, is_true in (2, True), (2 - TINY, False), (2 + TINY, False):
            said = claims({"s": 0, "t": 1, "a": label, "b": label}, horizon=0)
            assert check(self.NET, rates(last_particle=0), said).ok == is_true


@pytest.mark.parametrize(("moves_at", "is_true"), [(2, True), (2 + TINY, False), (2 - TINY, False)])
def test_a_label_stands_still_while_a_queue_drains(moves_at, is_true):
    net = network([(0, 2), (1, 0)], arc("st", 1, 1))
    said = claims(
        {"s": 0, "t": 1},
        phase(0, {"st": 2}, {"s": 1, "t": 2}, ended_by=[("inflow changes", None)]),
        phase(1, {"st": 0}, {"t": 0}, ended_by=[("queue empties", "st")]),
        phase(moves_at, follows={"t": "s"}),
    )
    verdict = check(net, rates(st=({0: 2, 1: 0}, {1: 1, 3: 0})), said)
    assert conditions(verdict) == ([] if is_true else ["Bellman equations"])


def test_a_blocked_source_has_the_label_and_factor_of_its_entry():
    net = network(2, arc("st", 1, 3, inflow_capacity=1))
    flow = rates(st=({0: 1}, {1: 1}))

    def said(amount, slope, factor):
        start = phase(0, {"st": amount}, {"s": slope, "t": slope}, factor={"s": factor})
        return conditions(check(net, flow, claims({"s": 0, "t": 1}, start)))

    assert said(2, 2, "1/2") == []
    assert said(2, 2, 1) == ["claimed factor"]
    assert said(1, 1, 1) == ["claimed flow"]


def test_an_arc_that_has_been_full_all_along_does_not_fill():
    arcs = [
        ef.Arc("s", "v", transit_time=1, outflow_capacity=3),
        ef.Arc("v", "t", id="vt", transit_time=1, outflow_capacity=1, inflow_capacity=2, storage=3),
        ef.Arc("s", "t", transit_time=20, outflow_capacity=1),
    ]
    document = ef.solve(ef.Network(source="s", sink="t", inflow=2, arcs=arcs)).to_dict()
    filling, full, _ = document["phases"]
    assert filling["ended_by"] == [{"kind": "arc fills", "arc": "vt"}]
    assert ef.verify(ef.NashFlow.from_dict(document))
    full["ended_by"] = filling["ended_by"]
    assert conditions(ef.verify(ef.NashFlow.from_dict(document))) == ["claimed event"]
