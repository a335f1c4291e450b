"""The verifier against the pointwise checker on bare rates, right and spoiled."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise, product
from random import Random

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._flow.flow import rates_of
from exactflow._results.nash import record_of
from exactflow._verification import check
from tests.verification.flows import TINY, conditions
from tests.verification.generated import (
    other_network,
    other_rates,
    random_network,
    spoiled_claims,
)
from tests.verification.naive import Naive


def solved(seeds):
    for seed in seeds:
        random = Random(seed)
        network = random_network(random)
        nash = ef.solve(network, max_phases=25, horizon=random.choice([ef.INFINITY] * 3 + [6]))
        if not nash.repeats:
            yield random, network, rates_of(nash.flow), record_of(nash).claims


def probes(claims):
    """The first, middle and last particle of each phase. An endless one is cut far out."""
    end = claims.phases[-1].start + 10**80 if claims.horizon is ef.INFINITY else claims.horizon
    bounds = [*[phase.start for phase in claims.phases], end]
    return bounds + [(start + end) / 2 for start, end in pairwise(bounds)]


@pytest.fixture(scope="module")
def solutions():
    return list(solved(range(70)))


def test_both_accept_the_solvers_answers(solutions):
    for _, network, rates, claims in solutions:
        naive = Naive(network, rates)
        assert naive.is_feasible() and all(map(naive.is_nash_for, probes(claims)))
        assert check(network, rates, claims) and check(network, rates)


def test_both_judge_the_same_rates_alike_on_other_networks(solutions):
    seen = Counter()
    for random, network, rates, claims in solutions:
        for _ in range(4):
            other = other_network(random, network)
            naive = Naive(other, rates)
            verdict = check(other, rates)
            seen.update(conditions(verdict) or ["none"])
            assert check(other, rates, equilibrium=False).ok == naive.is_feasible()
            if not set(conditions(verdict)) <= {"Nash condition"}:
                continue
            if verdict:
                assert all(map(naive.is_nash_for, probes(claims)))
            else:
                assert is_a_detour(naive, verdict.violations[0])
    assert {"none", "inflow condition", "fair allocation", "no slack"} <= set(seen)
    assert "Nash condition" in seen


def is_a_detour(naive, violation):
    """Whether the Nash condition fails for the particle at the arc just after the named time."""
    tail, time = naive.network.arc(violation.arc).tail, violation.time + mpq(1, 10**35)
    early, late = mpq(0), time
    while late - early > mpq(1, 10**38):
        middle = (early + late) / 2
        early, late = (middle, late) if naive.labels(middle)[tail] < time else (early, middle)
    return not naive.is_nash_for(late)


def test_both_judge_spoiled_rates_alike_up_to_a_horizon(solutions):
    seen = set()
    for random, network, rates, claims in solutions:
        for _ in range(4):
            spoiled = other_rates(random, rates)
            assert not check(network, spoiled, claims)
            assert not check(network, spoiled, equilibrium=False)
            cut = replace(spoiled, horizon=mpq(random.randint(1, 12)))
            is_feasible = Naive(network, cut).is_feasible()
            assert check(network, cut, equilibrium=False).ok == is_feasible
            assert check(network, cut).ok <= is_feasible
            seen.add(is_feasible)
    assert seen == {True, False}


def test_an_equilibrium_passes_up_to_any_horizon(solutions):
    for random, network, rates, _ in solutions:
        assert check(network, replace(rates, horizon=mpq(random.randint(1, 40), 2)))


def test_every_claimed_number_counts(solutions):
    for _, network, rates, claims in solutions[:40]:
        for spoiled in spoiled_claims(claims):
            assert not check(network, rates, spoiled)


def grid(random, size):
    """Two-way streets, of which most stay empty, so that many nodes change their leaders."""
    arcs = [
        ef.Arc(*ends, transit_time=random.randint(1, 9), outflow_capacity=random.randint(1, 3))
        for x, y in product(range(size), repeat=2)
        for other in (f"{x + 1},{y}", f"{x},{y + 1}")
        for ends in ((f"{x},{y}", other), (other, f"{x},{y}"))
    ]
    return ef.Network(source="2,2", sink="4,4", inflow=9, arcs=arcs)


@pytest.mark.parametrize("seed", range(3))
def test_a_new_arc_that_ties_at_one_particle_may_be_no_quicker(seed):
    random = Random(seed)
    network = grid(random, 7)
    nash = ef.solve(network, horizon=60)
    particles = [phase.start for phase in nash.phases] + [min(nash.horizon, 60)]
    tried = 0
    for _ in range(30):
        tail, head = random.sample(network.nodes, 2)
        lead = max(nash.label(head)(p) - nash.label(tail)(p) for p in particles)
        last = nash.phases[-1].label_slope
        if lead > 0 and (nash.horizon is not ef.INFINITY or last[head] <= last[tail]):
            tried += 1
            for time in lead, lead - TINY:
                added = ef.Arc(tail, head, id="new", transit_time=time, outflow_capacity=1)
                other = network.replace(arcs=[*network.arcs, added])
                verdict = check(other, rates_of(nash.flow), record_of(nash).claims)
                assert verdict.ok if time == lead else verdict.violations[-1].arc == "new"
    assert tried


def test_the_benchmark_networks_verify(outside_data):
    names = (
        *("anarchy", "braess", "braess-spillback", "intro-narrow", "intro-wide", "koch-skutella"),
        *("more-is-later", "non-unique", "overshoot", "periodic", "sioux-falls-zeno", "zeno"),
    )
    cases = [outside_data / "cases" / f"{name}.json" for name in names]
    for path in [*cases, *sorted(outside_data.glob("bench/*.json"))]:
        network = ef.read(path)
        nash = ef.solve(network, max_phases=200)
        assert check(network, rates_of(nash.flow), record_of(nash).claims), path.name
