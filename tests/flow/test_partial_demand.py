"""With several trips or routes, a partial result says nothing that the whole one contradicts."""

from contextlib import suppress

import pytest

import exactflow as ef
from tests.flow.test_definitions import OF_ARCS
from tests.loading.route_cases import MODELS, random_routes
from tests.networks import trip_network

STOPS = [{"horizon": 0}, {"horizon": 2}, {"horizon": 5}, {"max_phases": 3}]


def functions(flow):
    network = flow.network
    yield "arrivals", flow.arrivals
    for arc in network.arcs:
        yield from (((name, arc.id), getattr(flow, name)(arc.id)) for name in OF_ARCS)
    for trip in network.trips:
        for node in trip.origin, trip.destination:
            yield (trip, node), flow.arrival_time(trip.origin, node)
    for route in getattr(flow, "routes", ()):
        yield route, flow.route_arrival_time(route)


def assert_agree(part, whole):
    for (place, known), (_, true) in zip(functions(part), functions(whole), strict=True):
        end = min(known.horizon, true.horizon, 60)
        assert known.pieces(0, end) == true.pieces(0, end), place
        with suppress(ef.NotKnownError):
            assert known(end) == true(end), place


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_a_partial_loading(seed, model):
    arcs, routes = random_routes(seed, model)
    whole = ef.load_routes(arcs, routes, max_phases=100)
    for stop in STOPS:
        assert_agree(ef.load_routes(arcs, routes, **stop), whole)


@pytest.mark.parametrize("shared", ["origin", "destination"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(3))
def test_a_partial_equilibrium(seed, model, shared):
    network = trip_network(seed, model, shared)
    whole = ef.solve(network, max_phases=60)
    for stop in STOPS:
        assert_agree(ef.solve(network, **stop), whole)
