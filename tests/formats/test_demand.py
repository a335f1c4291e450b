"""Demand from files, and trips in every format that is written."""

from fractions import Fraction

import networkx as nx
import pytest

import exactflow as ef
from exactflow._cli import main

# Zones 1 to 3 lie around the nodes 4 and 5. The way from 4 to 5 through zone 2 is the quickest.
NET = """<FIRST THRU NODE> 4
<END OF METADATA>
1 4 600 1 1 ;
4 1 600 1 1 ;
2 4 600 1 1 ;
4 2 600 1 1 ;
2 5 600 1 1 ;
5 2 600 1 1 ;
3 5 600 1 1 ;
5 3 600 1 1 ;
4 5 120 1 7 ;
5 4 120 1 7 ;
"""
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 367.5
<END OF METADATA>

Origin \t1
    1 :   7.0;     2 :   60.0;     3 :    120.0;
Origin 2
    1 :   0.0;  ~ nobody
    3 :   30.5;
Origin 3
    1 : 150
"""
AMOUNTS = {("1", "2"): 60, ("1", "3"): 120, ("2", "3"): Fraction(61, 2), ("3", "1"): 150}
LIST = "origin,destination,amount\n1,2,60\n1,3,120\n2,3,30.5\n3,1,150\n"
TABLES = {
    "trips.tntp": TRIPS,
    "trips.txt": TRIPS.replace("\n", "\r\n"),
    "list.csv": LIST,
    "gmns.csv": LIST.replace("origin,destination,amount", "o_zone_id,d_zone_id,volume"),
    "german.csv": "Trips\nFrom;To;Trips;Mode\n1;2;60;a\n1;3;120;a\n2;3;30,5;a\n3;1;150;a\n",
    "repeated.csv": LIST.replace("1,2,60", "1,2,45\n# a comment\n1,2,15"),
    "total.csv": LIST + "Total,,360.5\n",
    "matrix.csv": ",1,2,3\n1,7,60,120\n2,0,,30.5\n3,150,-,0\n",
    "titled.tsv": "Morning\n\nfrom/to\t3\t2\t1\n1\t120\t60\n2\t30.5\n3\t\t\t150\n",
    "commas.csv": "O\\D;1;2;3\n1;0,0;60,0;120,0\n2;0,0;0,0;30,5\n3;150,0;0,0;0,0\n",
    "totals.csv": "origin,1,2,3,Total\n1,0,60,120,180\n2,0,0,30.5,30.5\n3,150,0,0,150\n"
    "Total,150,60,150.5,360.5\n",
}


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.tntp").write_text(NET)
    (tmp_path / "trips.tntp").write_text(TRIPS)


def with_table(text, name="table.csv", network="net.tntp", **options):
    with open(name, "w", newline="") as file:
        file.write(text)
    return ef.read(network, demand=name, **options)


def town(**options):
    return ef.read("net.tntp", demand="trips.tntp", **options)


def inflows(network):
    return {(trip.origin, trip.destination): trip.inflow for trip in network.trips}


@pytest.mark.parametrize("name", TABLES)
def test_every_shape_of_table_gives_the_same_trips(name):
    network = with_table(TABLES[name], name, first_thru_node=1)
    assert inflows(network) == {
        pair: ((0, Fraction(amount) / 60), (60, 0)) for pair, amount in AMOUNTS.items()
    }


@pytest.mark.parametrize(
    ("options", "inflow"),
    [
        ({"profile": "1h", "scale": 4}, ((0, 4), (60, 0))),
        ({"profile": 30}, ((0, 2), (30, 0))),
        ({"profile": "2 Hours"}, ((0, Fraction(1, 2)), (120, 0))),
        ({"profile": "0: 1 | 15min: 3 | 0.5h: 0"}, ((0, 1), (15, 3), (30, 0))),
        ({"profile": [(0, 0), (10, 7), (20, 0)]}, ((0, 0), (10, 6), (20, 0))),
        ({"profile": "constant"}, 1),
        ({"time_unit": "hour"}, ((0, 60), (1, 0))),
        ({"time_unit": "second", "profile": "1min"}, ((0, 1), (60, 0))),
        ({"capacity_period": "day"}, ((0, Fraction(1, 24)), (1440, 0))),
    ],
)
def test_a_profile_spreads_the_amount_in_the_unit_of_the_network(options, inflow):
    assert town(origin=1, destination=2, **options).inflow == inflow


def test_one_trip_of_a_table_is_the_network_that_source_and_sink_give():
    plain = ef.read("net.tntp", source=1, sink=3, inflow="0: 120 | 60: 0", model="waves")
    assert town(origin=1, destination=3, model="waves") == plain


def test_the_notes_say_what_was_assumed(capsys):
    command = "convert net.tntp --demand trips.tntp --origin 1 --scale 4 -o out.json"
    assert main(command.split()) == 0
    printed = capsys.readouterr().err
    for note in (
        "Took 2 trips out of '1' from 'trips.tntp', with an amount of 180 in all, times 4 "
        "(option scale): 720.",
        "The table states no period. Each amount sets out evenly over the first 60 minutes "
        "(option profile).",
        "Left out 1 trip within a zone, with an amount of 7 in the table.",
    ):
        assert note in printed
        assert note in ef.read("out.json").notes


def test_a_total_that_does_not_fit_is_reported():
    notes = with_table(TRIPS.partition("Origin 3")[0], "cut.tntp").notes
    assert any("is 367.5, but the amounts add up to 217.5" in note for note in notes)
    assert not any("add up" in note for note in town().notes)


@pytest.mark.parametrize("options", [{}, {"origin": 1}, {"destination": 3}])
def test_no_trip_can_cross_a_zone(options):
    network = town(**options)
    graph = ef.to_networkx(network)
    free_flow = {("1", "2"): 2, ("1", "3"): 9, ("2", "3"): 2, ("3", "1"): 9}
    for trip in network.trips:
        time = nx.dijkstra_path_length(graph, trip.origin, trip.destination, "transit_time")
        assert time == free_flow[trip.origin, trip.destination.removesuffix("_in")]


def test_a_zone_that_is_split_keeps_its_place(tmp_path):
    (tmp_path / "nodes.tntp").write_text("".join(f"{n} {n} {n * n} ;\n" for n in range(1, 6)))
    positions = town(positions="nodes.tntp").positions
    assert positions["3"] == positions["3_in"] == (3, 9)


def test_links_out_of_an_origin_keep_their_storage_if_there_are_several_trips():
    assert town(destination=3, model="spillback").arc("1->4").storage == 40
    assert town(origin=1, model="spillback").arc("1->4").storage == 40
    assert town(origin=1, destination=3, model="spillback").arc("1->4").storage == ef.INFINITY


def test_a_network_without_units_takes_plain_times_and_names_for_the_columns():
    ef.write(ef.catalogue.network("intro-wide"), "wide.json")
    table, names = "a,b,n\ns,v,4\ns,t,6\n", {"origin": "a", "destination": "b", "amount": "n"}
    network = with_table(table, network="wide.json", names=names, profile=2)
    assert inflows(network) == {("s", "v"): ((0, 2), (2, 0)), ("s", "t"): ((0, 3), (2, 0))}
    assert "The table takes the place of the network's own demand." in network.notes
    with pytest.raises(ef.InputError, match="has a unit"):
        with_table(table, network="wide.json", names=names, profile="1h")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIST.replace("120", "-1"), r"Cell C3 \(line 3, amount\) is -1"),
        (LIST.replace("120", ""), "Cell C3 .* is empty"),
        (LIST.replace("120", "1,200"), "lies under no header"),
        (LIST.replace("120", "inf"), "Cell C3"),
        (LIST.replace("2,3,", ",3,"), "Cell A4 .* is empty"),
        (LIST.replace("2,3,", "2,9,"), "Line 4 of the table of trips has '9'"),
        (LIST.replace("amount", "people"), "No column holds amount"),
        (LIST.partition("\n")[2], "has no header"),
        ("origin,destination,amount\n1,2,0\n", "no amount above 0"),
        ("origin,destination,amount\n1,1,5\n", "end where they start"),
        ("destination,1,2\n1,0,5\n2,3,0\n", "its rows may be destinations"),
        (",1,2\n1,0,5\n1,3,0\n", "the origin '1' twice"),
        (",1,2\n1,0,x\n", "Cell C2 .* read as a matrix"),
        ("nothing\n", "No table of trips"),
        (TRIPS.replace("60.0", "60,0"), "Line 6, the amount to 2"),
        (TRIPS.replace("2 :   60.0", "2    60.0"), "Line 6: '2    60.0"),
        (TRIPS.replace("Origin \t1", ""), "Line 6 comes before"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(text, message):
    with pytest.raises(ef.InputError, match=message):
        with_table(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": 1}, "use the option origin"),
        ({"inflow": 1}, "use the option scale"),
        ({"origin": 4}, "no trip out of '4'"),
        ({"origin": 3, "destination": 2}, "no trip out of '3' to '2'"),
        ({"scale": 0}, "scale is 0"),
        ({"profile": 0}, "a duration above 0"),
        ({"profile": "peak"}, "is not a time"),
        ({"profile": "0: 1 | 60: 2"}, "end with the weight 0"),
        ({"profile": "0: 0 | 60: 0"}, "a weight above 0"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(ef.InputError, match=message):
        town(**options)


@pytest.mark.parametrize("name", ["town.json", "town.csv", "town.graphml"])
def test_every_written_format_keeps_the_trips(name):
    network = town(model="waves", profile="0: 1 | 7: 3 | 60: 0")
    ef.write(network, name)
    assert ef.read(name) == network
    assert (
        ef.read(name, origin=1, scale=2).trips[0].inflow[0][1] == 2 * network.trips[0].inflow[0][1]
    )
    assert len(ef.read(name, origin=1).trips) == 2
    assert ef.read(name, source=1, sink=4, inflow=2).trips == (ef.Trip(1, 4, 2),)
    with pytest.raises(ef.InputError, match="has 4 trips, so the option inflow alone"):
        ef.read(name, inflow=2)
    with pytest.raises(ef.InputError, match="option demand"):
        ef.read(name, profile=2)


def test_a_table_keeps_more_trips_than_it_has_arcs():
    arcs = [ef.Arc(n, n + 1, transit_time=1, outflow_capacity=1) for n in range(3)]
    trips = [ef.Trip(a, b, f"1/{a + b}") for b in range(4) for a in range(b)]
    ef.write(network := ef.Network(arcs=arcs, trips=trips), "line.csv")
    assert ef.read("line.csv") == network


@pytest.mark.parametrize("numbers", [None, str, Fraction])
def test_a_graph_keeps_the_trips(numbers):
    assert ef.from_networkx(ef.to_networkx(town(), numbers=numbers)) == town()


def test_the_table_is_not_overwritten(tmp_path, capsys):
    (tmp_path / "list.csv").write_text(LIST)
    assert main(["convert", "net.tntp", "--demand", "list.csv", "-o", "list.csv"]) == 2
    assert "is being read" in capsys.readouterr().err


def test_real_tables(outside_data):
    folder = outside_data / "roads" / "tntp"
    sioux = ef.read(folder / "SiouxFalls_net.tntp", demand=folder / "SiouxFalls_trips.tntp")
    assert len(sioux.trips) == 528
    assert sum(trip.inflow[0][1] for trip in sioux.trips) * 60 == 360_600
    anaheim = ef.read(folder / "Anaheim_net.tntp", demand=folder / "Anaheim_trips.tntp")
    time = nx.dijkstra_path_length(ef.to_networkx(anaheim), "1", "3_in", "transit_time")
    assert time == Fraction("13.573316809")
