"""Runs with infinitely many phases."""

from itertools import pairwise

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._solvers.nash.repeats.finder import RepeatFinder
from tests.nash import endless
from tests.networks import variation

ZENO = catalogue.network("zeno")
PERIODIC = catalogue.network("periodic")


def phase_by_phase(network, count, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(RepeatFinder, "after_phase", lambda self, is_last_allowed: None)
        return ef.solve(network, max_phases=count)


def test_the_zeno_point_and_the_state_there():
    nash = ef.solve(ZENO)
    assert nash.repeats == (ef.Repeat(mpq(1, 2), mpq(115, 38), mpq(12, 5), mpq(1, 20)),)
    assert [str(p.start) for p in nash.phases] == ["0", "1/2", "2", "11/4", "23/8", "115/38"]
    assert [19 * nash.label(node)("115/38") for node in "abct"] == [75, 113, 132, 170]
    last = nash.phase_at("115/38")
    assert {last.label_slope[node] for node in "abct"} == {mpq(4, 3)}
    assert [3 * last.flow[arc] for arc in ("ab", "ac", "bc", "bt", "ct")] == [8, 4, 4, 4, 8]
    assert [last.spillback_factor[node] for node in "ab"] == [mpq(3, 4), mpq(1, 2)]
    starts = [mpq(29, 10), mpq(119, 40), mpq(241, 80), mpq(483, 160)]
    assert [nash.phase_at(start).end for start in starts[:-1]] == starts[1:]
    assert nash.status == "complete"
    assert ef.verify(nash).ok


@pytest.mark.parametrize(
    ("horizon", "repeats"), [("3", 0), (mpq(115, 38) - mpq(1, 10**40), 0), ("115/38", 1)], ids=str
)
def test_a_horizon_at_or_before_the_zeno_point(horizon, repeats):
    nash = ef.solve(ZENO, horizon=horizon)
    assert (nash.status, nash.horizon, len(nash.repeats)) == ("horizon", mpq(horizon), repeats)
    assert nash.label("t")(horizon) == ef.solve(ZENO).label("t")(horizon)
    assert ef.verify(nash).ok


def test_a_far_round_of_the_published_period():
    nash = ef.solve(PERIODIC, select="greatest")
    assert nash.repeats == (ef.Repeat(50, ef.INFINITY, 18, 1),)
    far = 18 * 10**12
    phase = nash.phase_at(far + 60)
    assert (phase.start, phase.end) == (far + 54, far + 61)
    assert (phase.flow, phase.full) == (nash.phase_at(60).flow, nash.phase_at(60).full)
    assert phase.spillback_factor["v1"] == mpq(1, 3)
    growth = nash.label("t")(78) - nash.label("t")(60)
    assert nash.label("t")(far + 60) == nash.label("t")(60) + 10**12 * growth
    assert nash.long_run == ef.LongRun("repeats", 6 * 18 / growth, growth / 18 - 1, ("sv1",), False)
    assert nash.queue("sv1")(far) > 10**12


KINDS = {
    "zeno": (ZENO, ["1/20"]),
    "periodic": (endless.PERIODIC, ["1"]),
    "driven": (endless.ZENO_DRIVES_ANOTHER, ["1/20", "1/20"]),
    "zeno, then periodic": (endless.ZENO_THEN_PERIODIC, ["1/20", "1"]),
}


@pytest.mark.parametrize(("network", "ratios"), KINDS.values(), ids=KINDS)
def test_a_repeat_is_what_following_the_phases_gives(network, ratios, monkeypatch):
    nash, followed = ef.solve(network), phase_by_phase(network, 70, monkeypatch)
    assert [str(repeat.ratio) for repeat in nash.repeats] == ratios
    assert nash.status == "complete"
    assert ef.verify(nash).ok
    for phase in followed.phases:
        same = nash.phase_at(phase.start)
        assert (same.start, same.end, same.flow) == (phase.start, phase.end, phase.flow)
        assert (same.label_slope, same.problem) == (phase.label_slope, phase.problem)
    for arc in network.arcs:
        load = followed.load(arc.id)
        assert nash.load(arc.id).pieces(0, load.horizon) == load.pieces()


@pytest.mark.parametrize(("network", "ratios"), KINDS.values(), ids=KINDS)
def test_a_repeat_starts_as_early_as_it_can(network, ratios):
    nash = ef.solve(network)
    repeat = nash.repeats[0]
    (before,) = [phase for phase in nash.phases if phase.end == repeat.start]
    (last,) = [phase for phase in nash.phases if phase.end == repeat.start + repeat.length]
    is_alike = (before.flow, before.label_slope) == (last.flow, last.label_slope)
    assert not is_alike or (before.end - before.start) * repeat.ratio != last.end - last.start


@pytest.mark.parametrize("n", [10, 40])
def test_a_period_of_any_length_is_found(n):
    nash = ef.solve(endless.beating(n))
    assert nash.repeats == (ef.Repeat(mpq(49, 18), ef.INFINITY, n + 1, 1),)
    assert len(nash.phases) > 8 * n
    assert n > 10 or ef.verify(nash).ok


def test_a_long_round_need_not_fit_into_the_phase_limit_twice():
    network = endless.beating(30)
    nash = ef.solve(network)
    assert ef.solve(network, max_phases=len(nash.phases) + 10).to_dict() == nash.to_dict()
    assert ef.solve(network, max_phases=len(nash.phases) - 1).status == "limit"


def test_a_block_that_a_detour_interrupts_after_500_rounds_is_not_endless():
    detour = ef.Arc("s", "t", id="detour", transit_time=78 + 6250, outflow_capacity=6)
    nash = ef.solve(PERIODIC.replace(arcs=[*PERIODIC.arcs, detour]), max_phases=1100)
    first_use = next(phase for phase in nash.phases if phase.flow["detour"])
    assert first_use.start == 54 + 500 * mpq(29, 2)
    assert all(repeat.start >= first_use.start for repeat in nash.repeats)
    assert ef.verify(nash).ok


@pytest.mark.parametrize("what", ["inflow", "capacity", "storage"])
def test_a_late_change_is_waited_for(what):
    first, *rest = PERIODIC.arcs
    network = {
        "inflow": PERIODIC.replace(inflow=[(0, 6), (1000, 0)]),
        "capacity": PERIODIC.replace(
            arcs=[first.replace(outflow_capacity=[(0, 6), (2000, 1)]), *rest]
        ),
        "storage": PERIODIC.replace(arcs=[first.replace(storage=5000), *rest]),
    }[what]
    nash = ef.solve(network)
    assert nash.status == "complete"
    assert nash.phases[-1].start >= 1000
    assert ef.verify(nash).ok


@pytest.mark.parametrize(
    ("network", "count", "seen"),
    [
        (endless.NUMBERS_GROW, 150, "the numbers are growing"),
        (endless.ZENO_POINTS_RECUR, 150, "Zeno points"),
    ],
)
def test_a_run_without_a_proved_end_says_what_was_seen(network, count, seen):
    nash = ef.solve(network, max_phases=count)
    assert nash.status == "limit"
    assert seen in nash.reason
    assert all(a.start < b.start for a, b in pairwise(nash.phases))
    assert ef.verify(nash).ok


def test_shrinking_phases_are_reported_and_no_limit_is_guessed(monkeypatch):
    nash = phase_by_phase(ZENO, 60, monkeypatch)
    assert "the phases are shrinking" in nash.reason
    assert nash.horizon < mpq(115, 38)


@pytest.mark.parametrize(("network", "ratios"), KINDS.values(), ids=KINDS)
def test_networks_near_an_endless_one_verify(network, ratios):
    results = [ef.solve(variation(network, seed), max_phases=60) for seed in range(60)]
    assert sum(bool(nash.repeats) for nash in results) >= 15
    assert [seed for seed, nash in enumerate(results) if not ef.verify(nash).ok] == []


def test_growing_rounds_that_a_queue_interrupts_are_not_endless():
    network = endless.ROUNDS_GROW_THEN_SHRINK
    assert "ratio 1519155/1506592, but was not proved" in ef.solve(network, max_phases=40).reason
    nash = ef.solve(network)
    assert [str(repeat.ratio) for repeat in nash.repeats] == ["1420295/1506592"]
    assert ef.verify(nash).ok


def test_rounds_that_double_for_ever():
    """Two equal roads with room to spare, taken in turns of 1, 1, 2, 2, 4, 4 and so on."""
    document = ef.solve(endless.network(1, "s t 1 2, s t 1 2")).to_dict()
    turn = [{"kind": "arc turns active", "arc": "s->t#2"}]
    document["phases"] = [
        {"start": 0, "flow": {"s->t": 1}, "label_slope": {"s": 1, "t": 1}, "ended_by": turn},
        {"start": 1, "flow": {"s->t": 0, "s->t#2": 1}, "ended_by": turn},
    ]
    document["repeats"] = [{"start": 0, "end": "inf", "length": 2, "ratio": 2}]
    nash = ef.NashFlow.from_dict(document)
    phase = nash.phase_at(2**101)
    assert (phase.start, phase.end, phase.flow["s->t"]) == (2**101 - 2, 3 * 2**100 - 2, 1)
    assert nash.cumulative_outflow("s->t#2")(2**101) == 2**100 - 1
    assert nash.long_run == ef.LongRun("repeats", 1, 0, (), False)
    assert ef.verify(nash.flow).ok
