"""The two checkers give the same verdicts, on right solution files and on corrupted ones."""

from collections import defaultdict
from fractions import Fraction
from random import Random

import pytest

import exactflow as ef
from tests.verification.corruptions import REPEATING, TINY, compare, corrupted, solution, trials
from tests.verification.false_trips import FALSE_TRIPS

FIELDS = {
    *["source", "sink", "inflow", "arcs", "id", "tail", "head", "transit_time", "storage"],
    *["outflow_capacity", "inflow_capacity", "horizon", "initial_labels", "phases"],
    *["start", "flow", "label_slope", "follows", "spillback_factor", "format", "version"],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "solution.json"


def test_on_generated_networks_with_every_field_corrupted(path):
    fields = defaultdict(set)
    for seed in range(50):
        (_, right), *others = trials(seed, False, 14, path)
        assert right == "both accept", seed
        for field, outcome in others:
            assert not outcome.startswith("DISAGREE"), (seed, field, outcome)
            fields[outcome].add(field[-1])
    assert fields["both refuse"] >= FIELDS
    assert {"transit_time", "storage", "arcs"} <= fields["both accept"]


def test_on_several_trips(path):
    refused = set()
    for seed in range(1, 17):
        for field, outcome in trials(seed, False, 4, path, trips=True):
            assert not outcome.startswith("DISAGREE"), (seed, field, outcome)
            assert field[0] != "right" or outcome in ("both accept", "accepted"), seed
            if outcome == "both refuse":
                refused.add(field[-1])
    assert refused >= {"departure_slope", *[falsify.__name__ for falsify in FALSE_TRIPS]}


@pytest.mark.parametrize("network", REPEATING, ids=range(len(REPEATING)))
def test_on_periods_and_zeno_points(path, network):
    random, document = Random(0), ef.solve(network, max_phases=22).to_dict()
    assert document["repeats"] and compare(document, (), path) == "both accept"
    changes = [corrupted(random, document) for _ in range(150)]
    of_repeats = [change for change in changes if change[1][0] == "repeats"]
    outcomes = {compare(*change, path) for change in changes[:4] + of_repeats[:5]}
    assert "both refuse" in outcomes and not any(o.startswith("DISAGREE") for o in outcomes)


@pytest.mark.parametrize("ends", ["sz", "zt"])
def test_on_a_repeat_with_several_trips(path, ends):
    zeno = ef.catalogue.network("zeno")
    arcs = [*zeno.arcs, ef.Arc(*ends, transit_time=1, outflow_capacity=1)]
    trips = [*zeno.trips, ef.Trip(*ends, inflow=1)]
    nash = ef.solve(ef.Network(arcs=arcs, trips=trips), max_phases=40)
    random, document = Random(0), nash.to_dict()
    assert nash.repeats and compare(document, (), path) == "both accept" and ef.verify(nash.flow)
    changes = [corrupted(random, document) for _ in range(100)]
    of_trips = [(other, field) for other, field in changes if {"trips", "repeats"} & set(field)]
    outcomes = {compare(*change, path) for change in of_trips[:5]}
    assert "both refuse" in outcomes and not any(o.startswith("DISAGREE") for o in outcomes)


def test_on_nodes_that_follow_other_nodes(path):
    outcomes = set()
    for seed in range(20):
        random = Random(seed)
        document = solution(random, repeating=False)
        for phase in document["phases"][-1:] * 3:
            node, leader = random.sample(sorted(document["initial_labels"]), 2)
            slopes = {v: s for v, s in phase.get("label_slope", {}).items() if v != node}
            follows = phase.get("follows", {}) | {node: leader}
            document["phases"][-1] = phase | {"label_slope": slopes, "follows": follows}
            outcomes.add(compare(document, ("phases", "follows"), path))
    assert {"both accept", "both refuse"} <= outcomes
    assert [outcome for outcome in outcomes if outcome.startswith("DISAGREE")] == []


@pytest.mark.parametrize("change", [TINY, -TINY])
@pytest.mark.parametrize("key", ["gap_time", "storage"])
def test_on_a_wave_that_comes_a_little_early_or_late(path, key, change):
    document = ef.solve(ef.catalogue.network("wave")).to_dict()
    assert compare(document, (), path) == "both accept"
    for arc in document["network"]["arcs"]:
        if key in arc:
            arc[key] = str(Fraction(arc[key]) + change)
    assert compare(document, ("network", "arcs", key), path) == "both refuse"
