"""A network's trips, as data."""

import dataclasses
import pickle

import pytest

import exactflow as ef
from exactflow._model.network import demand_of, topology_of


def arc(name, transit_time=1, **rest):
    return ef.Arc(*name, id=name, transit_time=transit_time, outflow_capacity=2, **rest)


PATH = [arc("ab"), arc("bc")]
PEAK = ef.Network(arcs=PATH, trips=[ef.Trip("a", "c", [(0, 2), (8, 0)]), ef.Trip("b", "c", 1)])


def test_one_trip_is_a_source_a_sink_and_an_inflow():
    plain = ef.Network(source="a", sink="c", inflow=2, arcs=PATH)
    listed = ef.Network(arcs=PATH, trips=[ef.Trip("a", "c", 2)])
    assert (plain, hash(plain), plain.trips) == (listed, hash(listed), listed.trips)
    assert list(listed.to_dict()) == ["format", "version", "source", "sink", "inflow", "arcs"]
    assert listed.to_dict()["version"] == 1
    assert dataclasses.replace(listed, inflow=3) == listed.replace(inflow=3) != listed


def test_several_trips_survive_a_file_and_a_pickle():
    document = PEAK.to_dict()
    assert document["version"] == 2
    assert document["trips"][1] == {"origin": "b", "destination": "c", "inflow": "1"}
    assert ef.Network.from_dict(document) == pickle.loads(pickle.dumps(PEAK)) == PEAK


def test_only_what_all_trips_agree_on_can_be_read():
    assert PEAK.sink == "c"
    for name in ("source", "inflow"):
        with pytest.raises(ef.InputError, match=rf"no single {name}\. See network\.trips"):
            getattr(PEAK, name)
    assert not hasattr(PEAK, "sauce")


def test_replace_keeps_or_changes_the_trips():
    assert PEAK.replace(arcs=[*PATH, arc("ac")]).trips == PEAK.trips
    assert PEAK.replace(trips=PEAK.trips[1:]) == PEAK.replace(source="b", sink="c", inflow=1)
    with pytest.raises(ef.InputError, match="Replace trips instead"):
        PEAK.replace(inflow=1)


def test_an_entry_arc_has_the_greatest_total_inflow_as_its_capacity():
    trips = [ef.Trip("a", "b", [(0, 3), (2, 0)]), ef.Trip("a", "c", [(0, 0), (2, 3), (5, 1)])]
    demand = demand_of(ef.Network(arcs=PATH, trips=trips))
    assert (demand.origins, demand.entry_capacities) == ({"a": ((0, 3), (5, 1))}, {"a": 3})


def test_routes_pass_through_the_ends_of_other_trips_but_not_through_a_zone():
    arcs = [*PATH, arc("ba"), arc("cb"), arc("bz", 0), arc("zb", 0), arc("ac")]
    for pairs, set_aside in [("ac bc zc", {"cb", "bz"}), ("ab ac az", {"ba", "zb"})]:
        network = ef.Network(arcs=arcs, trips=[ef.Trip(*pair, 1) for pair in pairs.split()])
        assert {a.id for a in arcs} - {a.id for a in topology_of(network).usable_arcs} == set_aside


def test_an_origins_own_inflow_counts_towards_the_least_storage():
    with pytest.raises(ef.InputError, match="storage of at least 3"):
        PEAK.replace(arcs=[arc("ab"), arc("bc", storage="2.9")])


def trip(origin, destination, inflow=1):
    return {"origin": origin, "destination": destination, "inflow": inflow}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trips": []}, "at least one trip"),
        ({"trips": None}, "Give a list"),
        ({"trips": [trip("a", "a")]}, "ends where it starts"),
        ({"trips": [trip("a", "c"), trip("a", "c")]}, "two trips from 'a' to 'c'"),
        ({"trips": [trip("a", "c"), trip("c", "b")]}, "origin 'c' to the destination 'b'"),
        ({"trips": [trip("a", "b"), trip("c", "b")]}, "origin 'c' to the destination 'b'"),
        ({"trips": [trip("a", "x")]}, "destination: no arc starts or ends at 'x'"),
        ({"trips": [trip("a", "c", -1)]}, "from 'a' to 'c': inflow is -1"),
        ({"trips": [{"origin": "a", "destination": "c"}]}, "Entry 1 of trips lacks"),
        ({"source": "a"}, "both trips and source"),
    ],
)
def test_bad_trips_name_the_place_and_the_remedy(change, message):
    with pytest.raises(ef.InputError, match=message):
        ef.Network.from_dict(PEAK.to_dict() | change)
