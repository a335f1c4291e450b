"""Files from other projects, which may not be redistributed."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._model.assumptions import usable_arcs

MODELS = ["point-queue", "spillback", "waves"]
TRIPS = {
    "tntp/SiouxFalls_net.tntp": (1, 20, 56700, {}),
    "tntp/Anaheim_net.tntp": (1, 20, 9000, {}),
    "tntp/ChicagoSketch_net.tntp": (1, 300, 10000, {}),
    "tntp/EMA_net.tntp": (1, 60, 10000, {"time_unit": "hour"}),
    "tntp/friedrichshain-center_net.tntp": (1, 20, 3000, {"snap": True}),
    "tntp/munich_net.tntp": (75674, 76844, 3000, {}),
    "tntp/Austin_net.tntp": (1, 2000, 1500, {}),
    "matsim/equil.xml": (1, 15, 20000, {}),
    "matsim/evDetour.xml": (1, 100, 3000, {}),
}


@pytest.fixture
def road(outside_data):
    def network(name, **changes):
        source, sink, inflow, options = TRIPS[name]
        trip = {"source": source, "sink": sink, "inflow": inflow}
        return ef.read(outside_data / "roads" / name, **trip | options | changes)

    return network


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", TRIPS)
def test_solves_and_verifies(road, name, model):
    nash = ef.solve(road(name, model=model), max_phases=30)
    assert nash.phases
    assert ef.verify(nash).ok


@pytest.mark.parametrize(
    ("benchmark", "name", "changes"),
    [
        *((f"sioux-falls-{m}", "tntp/SiouxFalls_net.tntp", {"model": m}) for m in MODELS),
        ("chicago-point-queue", "tntp/ChicagoSketch_net.tntp", {"inflow": 383 * 60}),
    ],
)
def test_the_default_rules_give_the_benchmark_networks(
    outside_data, road, benchmark, name, changes
):
    def problem(network):
        arcs = usable_arcs(network.arcs, [network.source], [network.sink])
        return network.inflow, [arc.replace(id=None) for arc in arcs]

    expected = ef.read(outside_data / "bench" / f"{benchmark}.json")
    assert problem(road(name, **changes)) == problem(expected)


def test_birmingham_is_solved_with_its_zero_time_cycles(outside_data):
    path = outside_data / "roads" / "tntp" / "Birmingham_Net.tntp"
    network = ef.read(path, source=1, sink=500, inflow=5000, time_unit="hour", model="waves")
    nash = ef.solve(network, max_phases=10)
    assert len(nash.phases) == 10 and ef.verify(nash).ok


def test_anaheim_is_not_crossed_through_its_zones(road):
    for options, time in [({}, "13.573316809"), ({"first_thru_node": 1}, "13.484749127")]:
        nash = ef.solve(road("tntp/Anaheim_net.tntp", sink=3, **options), max_phases=1)
        assert nash.label(3)(0) == mpq(time)


def test_the_empty_field_of_munich(road):
    network = road("tntp/munich_net.tntp")
    assert ("1000036", "113707") not in [(arc.tail, arc.head) for arc in network.arcs]
    assert any(note.startswith("Line 1418 has an empty free-flow") for note in network.notes)


@pytest.mark.parametrize("city", ["SiouxFalls", "ChicagoSketch", "friedrichshain-center"])
def test_node_files_place_every_node(road, city):
    network = road(f"tntp/{city}_net.tntp")
    assert set(network.positions) == set(network.nodes)


def test_the_saved_braess_network_when_snapped(outside_data):
    nash = ef.solve(ef.read(outside_data / "roads/nfc/braess_network.cg", snap=True))
    assert [phase.start for phase in nash.phases] == [0, 15, mpq(105, 4), mpq(165, 2)]
    assert ef.verify(nash).ok


def test_the_saved_network_with_endless_phases(outside_data):
    network = ef.read(outside_data / "roads/nfc/spillback_network_with_infinity_many_phases.cg")
    nash = ef.solve(network, select="greatest")
    assert [repeat.length for repeat in nash.repeats] == [18]
    assert len(network.positions) == 6
    assert ef.verify(nash).ok
