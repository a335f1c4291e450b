"""Regret, by hand and against the verifier."""

from itertools import pairwise

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import INFINITY
from tests.loading.route_cases import (
    DIVERGE,
    DIVERGE_ROUTES,
    MODELS,
    arc,
    random_routes,
    route,
    until,
)


def figures(flow):
    regret = ef.regret(flow)
    return regret.greatest, regret.mean, regret.departure, regret.horizon


def test_the_flow_that_is_held_up_for_another_destination_regrets_it():
    flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES)
    assert figures(flow) == (5, mpq(5, 8), 10, INFINITY)
    assert ef.regret(flow).route == DIVERGE_ROUTES[1]
    assert figures(ef.FlowOverTime.from_dict(flow.to_dict())) == figures(flow)


def test_a_partial_flow_says_for_whom_its_regret_holds():
    # Whoever sets out for x at 7 arrives at 16. Until then the regret for y is max(0, θ − 5).
    flow = ef.load_routes(DIVERGE, DIVERGE_ROUTES, horizon=16)
    assert figures(flow) == (2, mpq(1, 7), 7, 7)
    assert "before time 7" in str(ef.regret(flow))
    with pytest.raises(ef.NotKnownError, match="have not arrived"):
        ef.regret(ef.load_routes(DIVERGE, DIVERGE_ROUTES, horizon=1))
    assert figures(ef.load_routes(DIVERGE, DIVERGE_ROUTES, horizon=23))[0::3] == (5, INFINITY)
    assert figures(ef.load_routes(DIVERGE, DIVERGE_ROUTES, last_particle=6))[:3] == (
        1,
        mpq(1, 24),
        6,
    )


def test_only_times_at_which_a_route_is_taken_count():
    routes = [DIVERGE_ROUTES[0], route("svy", until(2, 2)), route("sy", 0)]
    assert figures(ef.load_routes(DIVERGE, routes)) == (0, 0, None, INFINITY)


def test_a_demand_without_end_has_the_mean_of_the_long_run():
    arcs = [arc("st", 1, 2), arc("sv", 2, 9), arc("vt", 2, 9)]
    steady = [route("st", 2), route("svt", [(0, 5), (3, 1)])]
    assert figures(ef.load_routes(arcs, steady)) == (3, 1, 0, INFINITY)
    assert figures(ef.load_routes(arcs, [route("st", 3)])) == (INFINITY,) * 4


@pytest.mark.parametrize("model", MODELS)
def test_the_verifier_finds_an_equilibrium_exactly_where_there_is_no_regret(model):
    answers = set()
    for seed in range(12):
        flow = ef.load_routes(*random_routes(seed, model), max_phases=80)
        if flow.status == "complete":
            regret = ef.regret(flow)
            assert ef.verify(flow).ok == (regret.greatest == 0) == (regret.mean == 0), seed
            assert regret.mean <= regret.greatest
            answers.add(regret.greatest == 0)
    assert answers == {True, False}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("horizon", [14, 60])
def test_the_greatest_regret_is_that_of_the_flows_own_functions(model, horizon):
    positive = 0
    for seed in range(20, 28):
        flow = ef.load_routes(*random_routes(seed, model), horizon=horizon, max_phases=80)
        try:
            regret = ef.regret(flow)
        except ef.NotKnownError:
            continue
        greatest = [0]
        for each in filter(lambda each: each.inflow, flow.routes):
            ends = flow.network.arc(each.arcs[0]).tail, flow.network.arc(each.arcs[-1]).head
            late = flow.route_arrival_time(each) - flow.arrival_time(*ends)
            greatest += [
                late.supremum(start, min(end, regret.horizon)).value
                for (start, rate), (end, _) in pairwise(each.inflow)
                if rate and start < regret.horizon
            ]
        assert regret.greatest == max(greatest), seed
        positive += regret.greatest > 0
    assert positive


def test_a_nash_flow_has_no_regret():
    network = ef.catalogue.network("zeno")
    assert figures(ef.solve(network)) == (0, 0, None, INFINITY)
    assert figures(ef.solve(network, max_phases=2)) == (0, 0, None, 2)


def test_a_flow_that_does_not_fix_its_regret_is_refused():
    with pytest.raises(ef.InputError, match="has no routes"):
        ef.regret(ef.load_network(ef.catalogue.network("intro-narrow"), {"e2": 1}))
    document = ef.load_routes(DIVERGE, DIVERGE_ROUTES).to_dict()
    with pytest.raises(ef.InputError, match="feasible flows only"):
        ef.regret(ef.FlowOverTime.from_dict(document | {"outflow": {}}))
    with pytest.raises(ef.InputError, match="Give a flow with routes"):
        ef.regret(DIVERGE_ROUTES)
