"""The solver against the definitions, on networks full of ties."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._exact.limits import Deadline
from exactflow._thin.find_one import search
from tests.networks import MODELS, small_network, two_way_grid

KINDS = [{}, {"untidy": True}, {"schedules": True}, {"untidy": True, "schedules": True}]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "+".join(kind) or "plain")
def test_small_networks_verify(model, kind):
    for seed in range(200):
        nash = ef.solve(small_network(seed, model, **kind), max_phases=60)
        assert ef.verify(nash).violations == (), seed


@pytest.mark.parametrize("model", MODELS)
def test_grids_verify(model):
    for seed in range(12):
        assert ef.verify(ef.solve(two_way_grid(seed, model, 4), max_phases=60)).ok, seed


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "+".join(kind) or "plain")
def test_each_phase_is_a_thin_flow_of_its_problem_and_splits_into_paths(kind):
    for seed in range(80):
        network = small_network(seed, "waves", **kind)
        for phase in ef.solve(network, max_phases=20).phases:
            problem = phase.problem
            flow = {arc.id: phase.flow[arc.id] for arc in problem.arcs}
            thin_flow = ef.ThinFlow(
                flow=flow, label_slope=phase.label_slope, spillback_factor=phase.spillback_factor
            )
            assert problem.check(thin_flow).ok, (seed, phase)
            assert {*phase.resetting, *phase.full} <= flow.keys() <= set(phase.active)
            paths = phase.paths()
            on_paths = {a: sum(r for path, r in paths.items() if a in path) for a in phase.flow}
            assert on_paths == phase.flow


@pytest.mark.parametrize("options", [{"select": "least"}, {"method": "enumerate"}], ids=str)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "+".join(kind) or "plain")
def test_other_methods_verify(options, kind):
    for seed in range(30):
        nash = ef.solve(small_network(seed, "waves", **kind), max_phases=30, **options)
        assert ef.verify(nash).ok, seed


@pytest.mark.parametrize("without_cold_start", [False, True])
def test_the_fallbacks_take_over_when_pivoting_fails(monkeypatch, without_cold_start):
    monkeypatch.setattr(search.Pivoting, "follow", lambda self, deadline: None)
    if without_cold_start:
        monkeypatch.setattr(
            "exactflow._thin.find_one.lemke.cold_start", lambda graph, deadline: None
        )
    for seed in range(25):
        assert ef.verify(ef.solve(small_network(seed, "waves"), max_phases=30)).ok, seed


def test_a_wrong_thin_flow_is_never_used(monkeypatch):
    follow = search.Pivoting.follow

    def slightly_wrong(self, deadline: Deadline):
        found = follow(self, deadline)
        found.label_slope[-1] += mpq(1, 10**30)
        return found

    right = ef.solve(ef.catalogue.network("braess"))
    monkeypatch.setattr(search.Pivoting, "follow", slightly_wrong)
    assert ef.solve(right.network) == right


@pytest.mark.parametrize("model", MODELS)
def test_smaller_times_and_storages_give_the_same_phases_sooner(model):
    scale = mpq(1, 10**9)
    for seed in range(25):
        network = small_network(seed, model)
        arcs = [
            arc.replace(
                transit_time=arc.transit_time * scale,
                gap_time=arc.gap_time * scale,
                storage=arc.storage if arc.storage is ef.INFINITY else arc.storage * scale,
            )
            for arc in network.arcs
        ]
        plain, small = (ef.solve(n, max_phases=40) for n in (network, network.replace(arcs=arcs)))
        assert [p.start for p in small.phases] == [p.start * scale for p in plain.phases]
        assert [p.flow for p in small.phases] == [p.flow for p in plain.phases]


def test_decimal_routes_tie():
    times = [("s", "v", 0.1), ("v", "t", 0.2), ("s", "t", 0.3)]
    arcs = [ef.Arc(u, v, transit_time=time, outflow_capacity=1) for u, v, time in times]
    (phase,) = ef.solve(ef.Network(source="s", sink="t", inflow=2, arcs=arcs)).phases
    assert phase.flow == {"s->v": 1, "v->t": 1, "s->t": 1}
