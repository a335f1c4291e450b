import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._cli import main

LINKS = """link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,allowed_uses
up,a,b,TRUE,2,60,2,900,"AUTO, bike"
both,c,b,FALSE,1,30,1,1200,
path,a,c,0,0.1,,,,walk
"""
TRIP = {"source": "a", "sink": "c", "inflow": 600}


def folder(tmp_path, link=LINKS, **others):
    for name, text in {"link": link, **others}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def summary(network):
    return [(a.id, a.tail, a.head, a.transit_time, a.outflow_capacity) for a in network.arcs]


def test_capacity_is_per_lane_and_an_undirected_link_runs_both_ways(tmp_path):
    place = folder(tmp_path, node="node_id,name,x_coord,y_coord\na,,0,0\nb,,1.5,0\nc,,2,1\n")
    network = ef.read(place, **TRIP)
    expected = [
        ("up", "a", "b", 2, 30),
        ("both", "c", "b", 2, 20),
        ("both reversed", "b", "c", 2, 20),
    ]
    assert summary(network) == expected and network.inflow == 10
    assert network.positions["b"] == (mpq(3, 2), 0)
    names = {"tail": "from_node_id", "head": "to_node_id"}
    assert ef.read(place / "link.csv", **TRIP, names=names) == network
    assert "Dropped 1 link not open to the mode 'car'" in " ".join(network.notes)


def test_names_read_a_table_as_it_stands_where_that_loses_nothing(read):
    table = "from_node_id,to_node_id,lanes,total,minutes\na,c,3,7,2\n"
    names = {"tail": "from_node_id", "head": "to_node_id"}
    names |= {"outflow_capacity": "total", "transit_time": "minutes"}
    assert summary(read("link.csv", table, **TRIP, names=names)) == [("a->c", "a", "c", 2, 7)]


def test_units_come_from_the_configuration_or_an_option(tmp_path):
    place = folder(tmp_path, config="dataset_name,long_length,speed\nx,kilometer,mph\n")
    assert ef.read(place, **TRIP).arc("up").transit_time == 2 / mpq("1.609344")
    in_feet = ef.read(place, **TRIP, length_unit="ft", time_unit="hour")
    assert in_feet.arc("up").transit_time == mpq(2, 5280 * 60)
    waves = ef.read(place, **TRIP, model="waves", speed_unit="kph", cell_size=5, wave_speed=20)
    assert (waves.arc("both reversed").storage, waves.arc("both reversed").gap_time) == (200, 3)


def test_lengths_that_cannot_be_in_the_stated_unit_are_refused(tmp_path):
    place = folder(tmp_path, LINKS.replace(",2,60", ",700,60").replace(",1,30", ",900,30"))
    with pytest.raises(ef.InputError, match="option length_unit"):
        ef.read(place, **TRIP)
    assert ef.read(place, **TRIP, length_unit="mile").arc("up").transit_time == 700


def test_what_open_links_lack_is_asked_for(tmp_path, capsys):
    place = folder(tmp_path, LINKS.replace("2,900", ",").replace("1,1200", "1,"))
    with pytest.raises(ef.InputError, match=r"2 open links .* capacity, and 1 open link .* lanes"):
        ef.read(place, **TRIP)
    flags = "--source a --sink c --inflow 600 --defaults lanes=3 --defaults capacity=100"
    assert main(["convert", str(place), *flags.split(), "-o", str(place / "n.json")]) == 0
    assert [arc.outflow_capacity * 60 for arc in ef.read(place / "n.json").arcs] == [300, 100, 100]
    assert "lanes of 1 link is missing, and was set to 3" in capsys.readouterr().err


def test_a_mode_is_found_through_groups(tmp_path):
    links = LINKS.replace('"AUTO, bike"', "motor")
    place = folder(
        tmp_path, links, use_group='use_group,uses\nmotor,"light, bus"\nlight,"car,van"\n'
    )
    assert len(ef.read(place, **TRIP).arcs) == len(ef.read(place, **TRIP, mode="bus").arcs) == 3
    with pytest.raises(ef.InputError, match="not open to the mode 'tram'"):
        ef.read(place, **TRIP, mode="tram")


def test_the_demand_table_names_zones(tmp_path):
    nodes = "node_id,x_coord,y_coord,zone_id\na,0,0,7\nb,1,0,\nc,2,0,8.0\n"
    place = folder(tmp_path, node=nodes, demand="o_zone_id,d_zone_id,volume\n7,8,120\n")
    assert ef.read(place).trips == (ef.Trip("a", "c", [(0, 2), (60, 0)]),)
    folder(tmp_path, node=nodes.replace("1,0,\n", "1,0,7\n"))
    with pytest.raises(ef.InputError, match="zone '7', and 2 nodes"):
        ef.read(place)


def test_a_stated_time_and_capacity_take_precedence(read):
    table = "link_id,from_node_id,to_node_id,length,lanes,capacity,free_speed,VDF_fftt1,VDF_cap1\n"
    table += "1,a,c,1,3,600,60,5,600\n"
    network = read("x.csv", table, **TRIP)
    assert summary(network) == [("1", "a", "c", 5, 10)] and "differ on 1" in " ".join(network.notes)
    plain = read(
        "x.csv", table, **TRIP, names={"transit_time": None, "outflow_capacity": "capacity"}
    )
    assert summary(plain) == [("1", "a", "c", 1, 30)]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("TRUE", "maybe", "Cell D2"), (",900", ",-1", "Cell H2"), ("up,a", "up,", "Cell B2")],
)
def test_a_bad_cell_is_named(refusal, old, new, words):
    assert words in refusal("l.csv", LINKS.replace(old, new), **TRIP)


@pytest.mark.parametrize(
    ("name", "ends", "lacks", "options"),
    [
        ("Arlington_Signals", (2, 3), "without lanes", {"defaults": {"lanes": 2}}),
        ("Cambridge_Intersection", (3, 7), "without length", {"defaults": {"length": 50}}),
        ("Freeway_Interchange", (12, 3), "without capacity", {"defaults": {"capacity": 2000}}),
        ("Path4GMNS_Braess_Paradox", (1, 2), None, {}),
        ("Path4GMNS_Sioux_Falls", (1, 20), None, {}),
        ("Path4GMNS_Two_Corridor", (1, 2), None, {}),
    ],
)
def test_each_real_sample_solves_or_asks(outside_data, name, ends, lacks, options):
    path = outside_data / "roads" / "gmns" / name
    trip = {"source": ends[0], "sink": ends[1], "inflow": 9000}
    if lacks:
        with pytest.raises(ef.InputError, match=lacks):
            ef.read(path, **trip)
    if lacks and "Arlington" not in name:
        with pytest.raises(ef.InputError, match="option length_unit"):
            ef.read(path, **trip, **options)
        options = options | {"length_unit": "foot"}
    for model in "point-queue", "spillback", "waves":
        assert ef.verify(ef.solve(ef.read(path, **trip, **options, model=model), max_phases=50))


@pytest.mark.parametrize(
    "uses", ["NaN", "NA", "NULL", "['bike', 'auto']", "{auto,bike}", "bus|auto"]
)
def test_uses_are_understood_as_programs_write_them(tmp_path, uses):
    network = ef.read(folder(tmp_path, LINKS.replace("AUTO, bike", uses)), **TRIP)
    assert summary(network)[0] == ("up", "a", "b", 2, 30)


def test_a_unit_in_a_columns_name_is_taken(tmp_path):
    links = LINKS.replace("length,free_speed", "length (km),free_speed [m/s]")
    network = ef.read(folder(tmp_path, links, config="long_length,speed\nmile,mph\n"), **TRIP)
    assert network.arc("up").transit_time == mpq(2000, 60 * 60)
    assert "No unit was converted" not in " ".join(network.notes)
    assert ef.read(tmp_path, **TRIP, speed_unit="kph").arc("up").transit_time == 2


def test_a_config_may_leave_a_unit_out(tmp_path):
    for config in "long_length,speed\nkm,NaN\n", "long_length,crs\nkm,4326\n":
        assert "speed is kph" in " ".join(ef.read(folder(tmp_path, config=config), **TRIP).notes)


@pytest.mark.parametrize("name", ["link_2030", "link (1)", "new_link"])
def test_tables_that_another_name_leaves_unread_are_named(tmp_path, name):
    folder(tmp_path, config="long_length,speed\nkm,mph\n", **{name: LINKS})
    assert "not read 'config.csv'" in " ".join(ef.read(tmp_path / f"{name}.csv", **TRIP).notes)
    assert "not read" not in " ".join(ef.read(tmp_path, **TRIP).notes)


def test_an_unknown_unit_in_a_columns_name_is_refused(tmp_path):
    with pytest.raises(ef.InputError, match=r"column's name .* is 'furlongs'"):
        ef.read(folder(tmp_path, LINKS.replace("length", "length (furlongs)")), **TRIP)


def test_a_demand_table_may_name_nodes_where_there_are_zones(tmp_path):
    nodes = "node_id,x_coord,y_coord,zone_id,node_type\na,0,0,c,centroid\nb,1,0,,\nc,2,0,a,\n"
    network = ef.read(folder(tmp_path, node=nodes, demand="o_node_id,d_node_id,volume\na,c,6\n"))
    assert (network.source, network.sink) == ("a", "c")
    assert "may cross the centroids 'a'" in " ".join(network.notes)


def test_zones_may_be_numbered_from_0(tmp_path):
    nodes = "node_id,x_coord,y_coord,zone_id\na,0,0,0\nb,1,0,\nc,2,0,1\n"
    network = ef.read(folder(tmp_path, node=nodes, demand="o_zone_id,d_zone_id,volume\n0,1,6\n"))
    assert (network.source, network.sink) == ("a", "c")


def test_a_slipped_row_is_named_and_not_the_header(tmp_path):
    with pytest.raises(ef.InputError, match="line 3") as caught:
        ef.read(folder(tmp_path, LINKS.replace("1200,", "1,200,auto")), **TRIP)
    assert "from_node_id" not in str(caught.value)
