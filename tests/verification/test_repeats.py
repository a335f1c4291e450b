"""Flows with endlessly many breakpoints: right ones pass, and no round escapes the check."""

from dataclasses import replace
from random import Random

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._exact.functions.rounds import Rounds, rounds_total
from exactflow._exact.functions.steps import StepFunction
from exactflow._flow.flow import rates_of
from exactflow._results.nash import record_of
from exactflow._verification import check
from tests.verification.flows import (
    TINY,
    arc,
    claims,
    conditions,
    first,
    network,
    number,
    phase,
    rates,
    recurring,
    with_arc,
)
from tests.verification.generated import other_network, spoiled_claims
from tests.verification.naive import Naive

ZENO = network(
    4,
    arc("sa", 0, 4),
    arc("ab", 1, 4, inflow_capacity=2),
    arc("ac", 3, 2),
    arc("bc", 1, 1, inflow_capacity=1),
    arc("bt", 3, 3),
    arc("ct", 1, 2),
)
# Ziemke, Sering and Nagel, ATMOS 2023.
PERIODIC = network(
    6,
    arc("sa", 1, 6),
    arc("ab", 1, 3, inflow_capacity=10, storage=60),
    arc("bc", 1, 2, inflow_capacity=10, storage=30),
    arc("cd", 1, 3, inflow_capacity=10, storage=200),
    arc("dt", 1, 10),
    arc("ac", 42, 6, inflow_capacity=10, storage=600),
    arc("bd", 45, 6, inflow_capacity=10, storage=600),
)
RATIOS = ["1/20", "2/3", 1, "3/2", 5]


def solution(net):
    nash = ef.solve(net)
    assert nash.repeats
    return rates_of(nash.flow), record_of(nash).claims


def with_bypass(net, time):
    return net.replace(arcs=[*net.arcs, arc("st", time, 1)])


def with_repeat(said, length=0, ratio=0):
    """The claims with the repeat's numbers raised, and its end and what follows moved to match."""
    (was,) = said.repeats
    length, ratio = was.length + length, was.ratio + ratio
    span = rounds_total(length, ratio)
    end = span if span is ef.INFINITY else was.start + span
    phases = tuple(replace(p, start=end) if p.start == was.end else p for p in said.phases)
    repeat = replace(was, length=length, ratio=ratio, end=end)
    horizon = said.horizon if was.end is not ef.INFINITY else end
    return replace(said, phases=phases, repeats=(repeat,), horizon=horizon)


@pytest.mark.parametrize("net", [ZENO, PERIODIC])
class TestPublishedRepeats:
    def test_they_pass_with_claims_and_without(self, net):
        flow, said = solution(net)
        assert check(net, flow, said)
        assert str(check(net, flow)) == "Verified: a Nash flow, for all time."

    def test_every_claimed_number_counts(self, net):
        flow, said = solution(net)
        for spoiled in Random(0).sample(list(spoiled_claims(said)), 40):
            assert not check(net, flow, spoiled)

    @pytest.mark.parametrize("change", [TINY, -TINY])
    def test_a_wrong_ratio_length_or_limit(self, net, change):
        flow, said = solution(net)
        assert check(net, flow, with_repeat(said))
        assert not check(net, flow, with_repeat(said, ratio=change))
        assert not check(net, flow, with_repeat(said, length=change))
        (repeat,) = said.repeats
        for wrong in (
            replace(repeat, end=mpq(115, 38) + change),
            replace(repeat, start=repeat.start + change),
            replace(repeat, ratio=mpq(0)),
            replace(repeat, length=-repeat.length),
        ):
            verdict = check(net, flow, replace(said, repeats=(wrong,)))
            assert conditions(verdict) == ["well-formed claims"]

    def test_a_change_inside_a_repeat_of_the_rates(self, net):
        flow, _ = solution(net)
        spoiled = list(spoiled_repeats(flow))
        assert spoiled
        for other in spoiled:
            assert not check(net, other, equilibrium=False)

    def test_the_first_violation_is_where_the_unrolled_flow_has_it(self, net):
        flow, _ = solution(net)
        random = Random(1)
        outcomes = {agrees_with_unrolled(other_network(random, net), flow) for _ in range(40)}
        assert outcomes == {True, False}


def spoiled_repeats(flow):
    for side in "inflow", "outflow":
        functions = getattr(flow, side)
        for name, function in functions.items():
            for index, value in enumerate(function.values):
                if isinstance(value, Rounds):
                    (length, rate), (next_length, next_rate), *rest = value.steps
                    for start in (
                        [(length, rate + TINY), (next_length, next_rate)],
                        [(length + TINY, rate), (next_length - TINY, next_rate)],
                    ):
                        values = list(function.values)
                        values[index] = Rounds(start + rest, value.ratio)
                        other = StepFunction(zip(function.starts, values, strict=True))
                        yield replace(flow, **{side: {**functions, name: other}})


def unrolled(flow, rounds):
    """The flow as plain steps, until the first of its repeats has had that many rounds."""
    horizon = min(
        start + value.length * sum(value.ratio**k for k in range(rounds))
        for function in (*flow.inflow.values(), *flow.outflow.values())
        for start, value in zip(function.starts, function.values, strict=True)
        if isinstance(value, Rounds)
    )

    def plain(functions):
        return {
            name: StepFunction((piece.start, piece.value) for piece in f.pieces(0, horizon))
            for name, f in functions.items()
        }

    return replace(flow, inflow=plain(flow.inflow), outflow=plain(flow.outflow), horizon=horizon)


def agrees_with_unrolled(net, flow, rounds=8):
    plain = unrolled(flow, rounds)
    verdict, expected = (check(net, each, equilibrium=False) for each in (flow, plain))
    assert "not proven" not in conditions(verdict)
    if expected:
        assert all(violation.time >= plain.horizon for violation in verdict.violations)
    else:
        assert verdict.violations[0].time == expected.violations[0].time
    if verdict:
        verdict, expected = check(net, flow), check(net, plain)
        assert verdict.ok <= expected.ok
        assert "not proven" not in conditions(verdict)
    return verdict.ok


@pytest.mark.parametrize("rounds", [500, 10**9])
class TestAnEventInterruptsThePeriod:
    def far(self, rounds):
        nash = ef.solve(PERIODIC)
        (repeat,) = nash.repeats
        return nash, repeat.start + rounds * repeat.length

    def test_another_route_wins(self, rounds):
        nash, particle = self.far(rounds)
        net = with_bypass(PERIODIC, nash.label("t")(particle) - particle)
        detour, false_label = check(net, rates_of(nash.flow), record_of(nash).claims).violations
        assert (detour.condition, false_label.condition) == ("Nash condition", "Bellman equations")
        assert false_label.arc == "st"
        assert abs(false_label.time - particle) <= 2 * nash.repeats[0].length
        assert check(net, rates_of(nash.flow)).violations == (detour,)

    def test_the_growing_queue_fills_its_arc(self, rounds):
        nash, time = self.far(rounds)
        verdict = check(
            with_arc(PERIODIC, "sa", storage=nash.load("sa")(time)), rates_of(nash.flow)
        )
        assert first(verdict) == ("inflow condition", "sa", "s", time)

    def test_a_capacity_or_the_inflow_changes(self, rounds):
        nash, time = self.far(rounds)
        narrower = with_arc(PERIODIC, "bc", outflow_capacity=[(0, 2), (time, 2 - TINY)])
        assert first(check(narrower, rates_of(nash.flow))) == ("fair allocation", "bc", "c", time)
        fewer = PERIODIC.replace(inflow=[(0, 6), (time, 6 - TINY)])
        assert first(check(fewer, rates_of(nash.flow))) == ("flow conservation", None, "s", time)

    def test_only_a_factor_changes(self, rounds):
        nash, time = self.far(rounds)
        wider = with_arc(PERIODIC, "sa", outflow_capacity=[(0, 6), (time, 7)])
        assert check(wider, rates_of(nash.flow))
        assert conditions(check(wider, rates_of(nash.flow), record_of(nash).claims)) == [
            "claimed factor"
        ]


def then(start, block, afterwards):
    """A repeat from `start` and, if it has a Zeno point, a constant from there."""
    if block.span is ef.INFINITY:
        return {start: block}
    return {start: block, start + block.span: afterwards}


class TestTwoEqualRoutes:
    """Behind a bottleneck, flow switches between two equal arcs. No event makes it do so."""

    NET = network(4, arc("sa", 1, 2), arc("at", 1, 2), arc("at2", 1, 2))

    def flow(self, ratio):
        on, off = recurring(ratio, (2, 2), (4, 0)), recurring(ratio, (2, 0), (4, 2))
        return rates(
            sa=({0: 4}, {1: 2}),
            at=(then(1, on, 2), then(2, on, 2)),
            at2=(then(1, off, 0), then(2, off, 0)),
        )

    def said(self, ratio, last_particle=ef.INFINITY):
        end = rounds_total(mpq(3), number(ratio))
        phases = [
            phase(0, {"sa": 4, "at": 4}, {"s": 1, "a": 2, "t": 2}),
            phase(1, {"at": 0, "at2": 4}),
        ]
        if end < last_particle:
            phases.append(phase(end, {"at": 4, "at2": 0}))
        repeats = (ef.Repeat(mpq(0), end, mpq(3), number(ratio)),)
        return claims({"s": 0, "a": 1, "t": 2}, *phases, repeats=repeats, horizon=last_particle)

    @pytest.mark.parametrize("ratio", RATIOS)
    def test_all_is_true_but_the_events(self, ratio):
        assert check(self.NET, self.flow(ratio))
        verdict = check(self.NET, self.flow(ratio), self.said(ratio))
        assert conditions(verdict) == ["claimed event"]

    @pytest.mark.parametrize("ratio", RATIOS)
    def test_the_ratio_of_the_claims_must_be_that_of_the_rates(self, ratio):
        verdict = check(self.NET, self.flow(ratio), self.said(number(ratio) + TINY))
        assert set(conditions(verdict)) == {"claimed flow"}

    @pytest.mark.parametrize("ratio", [1, "3/2", 5])
    def test_a_bypass_wins_in_the_end(self, ratio):
        verdict = check(with_bypass(self.NET, 10**12 + 2), self.flow(ratio), self.said(ratio))
        assert conditions(verdict) == ["Nash condition", "Bellman equations"]
        assert verdict.violations[0].time == 2 * 10**12 + 1

    @pytest.mark.parametrize(
        ("early", "expected"),
        [(0, ["claimed event"]), (TINY, ["Nash condition", "Bellman equations"])],
    )
    def test_a_bypass_may_turn_active_at_the_zeno_point_but_not_before(self, early, expected):
        on, off = recurring("1/2", (2, 2), (4, 0)), recurring("1/2", (2, 0), (4, 2))
        flow = rates(
            last_particle=6,
            sa=({0: 4, 6: 0}, {1: 2, 13: 0}),
            at=(then(1, on, 0), then(2, on, 0)),
            at2=(then(1, off, 0), then(2, off, 0)),
        )
        verdict = check(with_bypass(self.NET, 8 - early), flow, self.said("1/2", mpq(6)))
        assert conditions(verdict) == expected


@pytest.mark.parametrize(
    ("end", "expected"),
    [(2, {"maximal phases", "claimed event"}), (2 + TINY, {"Bellman equations"})],
)
def test_a_label_stands_still_through_a_repeat_only_while_its_queue_lasts(end, expected):
    said = claims(
        {"s": 0, "t": 1},
        phase(0, {"st": 2}, {"s": 1, "t": 2}, ended_by=[("inflow changes", None)]),
        phase(1, {"st": 0}, {"t": 0}),
        phase(end, follows={"t": "s"}),
        repeats=(ef.Repeat(mpq(1), mpq(end), mpq(end - 1, 2), mpq(1, 2)),),
    )
    net, flow = network([(0, 2), (1, 0)], arc("st", 1, 1)), rates(st=({0: 2, 1: 0}, {1: 1, 3: 0}))
    assert set(conditions(check(net, flow, said))) == expected


class TestAJunctionWithItsOwnRounds:
    """Node v sends flow now into one arc and now into another, each at its inflow bound."""

    EXITS = arc("vt", 1, 2, inflow_capacity=1), arc("vt2", 1, 2, inflow_capacity=2)

    def exits(self, ratio, unit):
        one, other = recurring(ratio, (unit, 1), (unit, 0)), recurring(ratio, (unit, 0), (unit, 2))
        return {
            "vt": ({1: 1} | then(10, one, 1), {2: 1} | then(11, one, 1)),
            "vt2": (then(10, other, 0), then(11, other, 0)),
        }

    def merging(self, fed, ratio, unit):
        """Two queues, whose inflow follows the repeat `fed`, drain into the junction."""
        rest = Rounds([(length, 10 - rate) for length, rate in fed.steps], fed.ratio)
        drain = {1: "1/2"} | then(10, recurring(ratio, (unit, "1/2"), (unit, 1)), "1/2")
        flow = rates(
            sv=({0: 5} | then(9, fed, 5), drain),
            sv2=({0: 5} | then(9, rest, 5), drain),
            **self.exits(ratio, unit),
        )
        return network(10, arc("sv", 1, 4), arc("sv2", 1, 4), *self.EXITS), flow

    def test_periods_with_a_huge_common_multiple(self):
        net, flow = self.merging(recurring(1, (1, 8), (1, 2)), 1, 1 + TINY)
        assert check(net, flow, equilibrium=False)

    def test_a_queue_that_runs_out_after_many_periods(self):
        fed = recurring(1, (1, mpq(3, 2) - mpq(1, 10**9)), (1, 0))
        verdict = check(*self.merging(fed, 1, 1 + TINY), equilibrium=False)
        assert not verdict
        assert verdict.violations[0].time > 10**10

    def test_unrelated_ratios_that_meet_at_one_zeno_point(self):
        net, flow = self.merging(recurring("1/2", (3, 8), (3, 2)), "1/3", 4)
        assert check(net, flow, equilibrium=False)

    def test_what_cannot_be_decided_is_not_accepted(self):
        net, flow = self.merging(recurring(2, (1, 8), (1, 2)), 1, 1)
        assert conditions(check(net, flow, equilibrium=False)) == ["not proven"]

    @pytest.mark.parametrize("ratio", RATIOS)
    def test_a_full_arc_hands_the_rounds_upstream(self, ratio):
        """The inflow is written with two rounds as one, so that its ratio is the square."""
        q = number(ratio)
        net = network(4, arc("su", 0, 4), arc("uv", 1, 4, storage=33, gap_time=4), *self.EXITS)
        double = recurring(q * q, (1, 1), (1, 2), (q, 1), (q, 2))
        taken = {0: 4, "28/3": 1} | then(14, double, 1)
        passed = {1: 1} | then(10, recurring(q, (1, 1), (1, 2)), 1)
        flow = rates(su=({0: 4}, taken), uv=(taken, passed), **self.exits(q, 1))
        assert check(net, flow, equilibrium=False)
        assert Naive(net, unrolled(flow, 4)).is_feasible()
        assert not agrees_with_unrolled(with_arc(net, "uv", gap_time=4 + TINY), flow)
        for other in spoiled_repeats(flow):
            assert not agrees_with_unrolled(net, other)


@pytest.mark.parametrize("ratio", RATIOS)
def test_a_queue_that_empties_in_every_round(ratio):
    def flow(pause):
        sent = recurring(ratio, (1, 2), (pause, 0))
        rest = recurring(ratio, (1, 0), (pause, 2))
        left = (
            recurring(ratio, (2, 1), (pause - 1, 0))
            if pause > 1
            else recurring(ratio, (1 + pause, 1))
        )
        return rates(
            st=(then(0, sent, 0), then(3, left, 0)), st2=(then(0, rest, 2), then(3, rest, 2))
        )

    net = network(2, arc("st", 3, 1), arc("st2", 3, 2))
    for pause in 2, 1:
        assert check(net, flow(pause), equilibrium=False)
        assert conditions(check(net, flow(pause))) == ["Nash condition"]
    assert agrees_with_unrolled(with_arc(net, "st", transit_time=3 - TINY), flow(2)) is False
    assert first(check(with_arc(net, "st", transit_time=3 + TINY), flow(1)))[0] == "fair allocation"


def test_a_ratio_too_near_1_ends_with_an_answer():
    routes = TestTwoEqualRoutes()
    assert check(routes.NET, routes.flow(1 + TINY), equilibrium=False)
    late = with_arc(routes.NET, "at", outflow_capacity=[(0, 2), (10**12, 3)])
    assert conditions(check(late, routes.flow(1 + TINY))) == ["not proven"]


def test_random_repeats_get_the_verdict_of_their_first_rounds():
    """The arcs' inflows conserve flow, and each outflow is a copy, a constant or anything."""
    outcomes = {agrees_with_unrolled(*random_repeats(Random(seed))) for seed in range(150)}
    assert outcomes == {True, False}


def random_repeats(random):
    ratio, start = random.choice(RATIOS), random.randint(0, 3)
    shares = [
        (random.randint(1, 3), rate) for rate in random.sample(range(5), random.randint(2, 4))
    ]
    arcs, flows = [], {}
    for name, steps in ("st", shares), ("st2", [(length, 4 - rate) for length, rate in shares]):
        time, block = random.randint(0, 3), recurring(ratio, *steps)
        capacity = random.choice([4, 4, 1, 2])
        outflow = {time: 2} | then(time + start, block, 2) if capacity == 4 else {time: capacity}
        if random.random() < 0.1:
            outflow = then(time, recurring(ratio, *random.sample(steps, len(steps))), 2)
        storage = random.choice(["inf", "inf", 30, 10**4])
        arcs.append(arc(name, time, capacity, storage=storage, gap_time=random.randint(0, 2)))
        flows[name] = {0: 2} | then(start, block, 2), outflow
    return network(4, *arcs), rates(**flows)
