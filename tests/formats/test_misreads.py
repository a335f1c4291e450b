"""Files that are not what they seem: each gives the right result, or says why not."""

import pickle

import networkx
import numpy
import pandas
import pytest

import exactflow as ef

TRIP = {"source": 1, "sink": 3, "inflow": 60}
ARROWS = '<y:Arrows source="{}" target="delta"/>'
BY_LETTER = {"source": "s", "sink": "t", "inflow": 1}


def tntp(header, *rows):
    return "\n".join(
        ["<END OF METADATA>", header, *(f"\t{row}\t;".replace(" ", "\t") for row in rows)]
    )


def graphml(nodes, edges, keys=""):
    return f"""<graphml xmlns:y="y">{keys}<key id="n" for="node" attr.name="name"/>
    <key id="g" yfiles.type="graphics"/><key id="s" for="edge" attr.name="storage"/>
    <key id="t" for="edge" attr.name="time"><default>1</default></key>
    <key id="c" for="edge" attr.name="capacity"><default>1</default></key>
    <graph edgedefault="directed">{nodes}{edges}</graph></graphml>"""


def said(network):
    return " ".join(network.notes)


def test_a_node_file_is_found_in_any_letter_case(tmp_path):
    (tmp_path / "Burg_Net.tntp").write_text(tntp("", "1 3 60 1 1"))
    (tmp_path / "Burg_NODES.tntp").write_text("1 0 0\n3 4 5\n")
    assert ef.read(tmp_path / "Burg_Net.tntp", **TRIP).positions["3"] == (4, 5)


def test_a_note_on_units_does_not_outlive_its_inflow(read, tmp_path):
    ef.write(read("a.tntp", tntp("", "1 3 60 1 1"), **TRIP), tmp_path / "a.json")
    assert "and the inflow were multiplied by 1/60" in said(ef.read(tmp_path / "a.json"))
    later = ef.read(tmp_path / "a.json", inflow=600)
    assert later.inflow == 600 and "and the inflow" not in said(later)
    assert "given later was not: it counts vehicles per minute" in said(later)


def test_a_new_source_in_a_converted_file_is_warned_of(read, tmp_path):
    text = tntp("", "1 2 60 1 1", "2 3 60 1 2")
    ef.write(read("a.tntp", text, **TRIP, model="spillback"), tmp_path / "a.json")
    assert "converted for another demand" in said(ef.read(tmp_path / "a.json", source=2))
    assert "converted for another demand" not in said(ef.read(tmp_path / "a.json", source=1))


def test_names_that_are_also_ids_must_be_chosen(read, refusal):
    nodes = "".join(f'<node id="{id}"><data key="n">{id + 1}</data></node>' for id in range(4))
    edges = "".join(
        f'<edge source="{id}" target="{id + 1}"><data key="t">{10**id}</data></edge>'
        for id in range(3)
    )
    assert "ambiguous" in refusal("g.graphml", graphml(nodes, edges), **TRIP)
    for choice, time in ("name", 11), ("id", 110):
        network = read("g.graphml", graphml(nodes, edges), **TRIP, names={"node": choice})
        assert ef.solve(network).travel_time()(0) == time


def test_what_yed_draws_is_understood(read):
    nodes = "".join(
        f'<node id="n{i}"><data key="g"><y:ShapeNode><y:NodeLabel>{label}</y:NodeLabel>'
        "</y:ShapeNode></data></node>"
        for i, label in enumerate("st")
    )
    edge = '<edge source="n0" target="n1"><data key="g">{}</data></edge>'
    plain = read("g.graphml", graphml(nodes, edge.format(ARROWS.format("none"))), **BY_LETTER)
    assert plain.nodes == ("s", "t") and "arrowhead" not in said(plain)
    assert "two arrowheads" in said(
        read("g.graphml", graphml(nodes, edge.format(ARROWS.format("delta"))), **BY_LETTER)
    )


def test_nan_is_missing_and_an_undeclared_node_is_named(read):
    edges = (
        '<edge source="s" target="t"><data key="s">NaN</data></edge><edge source="s" target="T"/>'
    )
    network = read("g.graphml", graphml('<node id="s"/><node id="t"/>', edges), **BY_LETTER)
    assert network.arcs[0].storage is ef.INFINITY and "'T', which no <node>" in said(network)


def test_a_graphs_defaults_count():
    graph = networkx.DiGraph(edge_default={"storage": 20, "capacity": 5})
    graph.add_edge("s", "t", time=1, capacity=2)
    [arc] = ef.read(graph, **BY_LETTER).arcs
    assert (arc.storage, arc.outflow_capacity) == (20, 2)


def test_ignored_columns_that_matter_are_explained(read):
    network = read("a.csv", "from,to,time,capacity,direction,lanes\ns,t,1,1,0,2\n", **BY_LETTER)
    assert "as 0 does in AequilibraE" in said(network) and "If it is per lane" in said(network)


def test_a_node_in_two_spellings_is_refused(refusal):
    assert "'2' and '2.0'" in refusal(
        "a.csv", "from,to,time,capacity\n1,2,1,1\n2.0,3,1,1\n", **TRIP
    )


def test_a_capacity_divider_is_pointed_out(read):
    text = """<network capDivider="6"><nodes><node id="s" x="0" y="0"/><node id="t" x="1" y="0"/>
    </nodes><links><link id="1" from="s" to="t" length="9" freespeed="3" capacity="3600"
    permlanes="1"/></links></network>"""
    network = read("n.xml", text, **BY_LETTER)
    assert network.arcs[0].outflow_capacity == 1 and "capDivider '6' was ignored" in said(network)


@pytest.mark.parametrize("protocol", [2, 3, 4, 5])
def test_numpy_positions_open_in_every_protocol(read, protocol):
    graph = networkx.DiGraph(type="general", inflowRate=1)
    for place, node in enumerate("st"):
        graph.add_node(node, label=node, position=(numpy.float64(place + 0.1), numpy.float64(2)))
    graph.add_edge("s", "t", transitTime=1, outCapacity=1, inCapacity=2, storage=9)
    assert float(read("n.cg", pickle.dumps(graph, protocol)).positions["t"][0]) == 1.1


LINE = "id,from,to,time,capacity\n1,1,2,1,1\n2,2,3,1,1\n3,3,4,1,1\n"


@pytest.fixture
def with_trips(read, tmp_path):
    def network(table):
        (tmp_path / "t.csv").write_text(table)
        return read("a.csv", LINE, demand=tmp_path / "t.csv")

    return network


@pytest.mark.parametrize(
    "top", ["D\\O", "d_zone_id", "to_zone", "ToZone", "target", ",Origin\n", ",,From zones\n"]
)
def test_a_matrix_the_other_way_round_is_refused(with_trips, top):
    with pytest.raises(ef.InputError, match="rows may be destinations"):
        with_trips(f"{top},2,3\n1,5,6\n")


@pytest.mark.parametrize("top", ["O\\D", "Town", "District", "From/To", ",Destination\nOrigin"])
def test_other_labels_leave_a_matrix_as_it_is(with_trips, top):
    assert {trip.origin for trip in with_trips(f"{top},2,3\n1,5,6\n").trips} == {"1"}


def test_a_frame_with_origins_for_columns_is_refused(read):
    trips = pandas.DataFrame({"origin": [2], "zone": [1], "trips": [5]})
    with pytest.raises(ef.InputError, match="'origin' above its columns"):
        read("a.csv", LINE, demand=trips.pivot(index="zone", columns="origin", values="trips"))


def test_a_last_trip_without_its_origin_is_no_total(with_trips):
    with pytest.raises(ef.InputError, match=r"Cell A3 .* is empty"):
        with_trips("from,to,trips\n1,2,5\n,3,5\n")
    assert "holds the total" in said(with_trips("from,to,trips\n1,2,5\nSumme,,5\n"))


def test_the_unit_of_an_amount_is_pointed_out(with_trips):
    assert "'trips (1000s)' was not converted" in said(with_trips("o,d,trips (1000s)\n1,2,5\n"))


def test_a_path_of_nodes_is_not_taken_for_arcs(read):
    def routes(ways, **options):
        table = pandas.DataFrame({"path": ways, "inflow": 1})
        return ef.read_routes(table, read("a.csv", LINE, **TRIP), **options)

    with pytest.raises(ef.InputError, match="can be read as nodes"):
        routes(["1 2 3"])
    assert routes(["1 2 3"], names={"nodes": "path"}) == [ef.Route(["1", "2"], 1)]
    assert routes(["1 2 3"], names={"arcs": "path"}) == [ef.Route(["1", "2", "3"], 1)]
    assert len(routes(["1 2 3", "2"])) == 2


def test_a_routes_rate_is_not_taken_for_an_amount(read):
    table = pandas.DataFrame({"nodes": ["1 2"], "flow (veh/h)": [6], "end": [3]})
    with pytest.raises(ef.InputError, match="that of a rate"):
        ef.read_routes(table, read("a.csv", LINE, **TRIP))


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("is_two_way", "1", "no link runs back"),
        ("reverse_cost", "4", "no link runs back"),
        ("Type", "Undirected", "calls links undirected"),
        ("No. of lanes", "2", "If it is per lane"),
        ("allowed_uses", "walk", "every link is open"),
    ],
)
def test_other_columns_that_matter_are_explained(read, column, cell, words):
    text = f"Source,Target,time,capacity,{column}\n1,3,1,1,{cell}\n"
    assert words in said(read("a.csv", text, **TRIP))


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ("2", "02", "'2', '02' were taken as two"),
        ("2", "2.00", "'2', '2.00' were taken as two"),
        ("100000", "1e+05", "'100000', '1e+05' were taken as two"),
        ("2", "1.23457E+11", "seems to have rounded"),
    ],
)
def test_a_respelt_node_is_pointed_out(read, one, other, words):
    ends = [(1, 3), (1, one), (one, 1), (other, 3), (3, other)]
    text = "from,to,time,capacity\n" + "".join(f"{tail},{head},1,1\n" for tail, head in ends)
    assert words in said(read("a.csv", text, **TRIP))


def test_a_direction_counts_in_any_letter_case(read, refusal):
    text = graphml("", '<edge source="s" target="t" directed="True"/>')
    assert len(read("g.graphml", text, **BY_LETTER).arcs) == 1
    assert "directed is 'both'" in refusal("g.graphml", text.replace("True", "both"), **BY_LETTER)
    text = graphml("", '<edge source="s" target="t"/>').replace('"directed"', '"Undirected"')
    assert len(read("g.graphml", text, **BY_LETTER).arcs) == 2


def test_a_key_of_nodes_does_not_hide_one_of_edges(read):
    text = graphml("", '<edge source="s" target="t"><data key="t">7</data></edge>')
    text = text.replace("<graph ", '<key id="t" for="node" attr.name="title"/><graph ')
    assert read("g.graphml", text, **BY_LETTER).arcs[0].transit_time == 7


@pytest.mark.parametrize("attribute", ["NAME", "node_id", "id"])
def test_other_attributes_may_name_nodes_too(refusal, attribute):
    nodes = "".join(f'<node id="{id}"><data key="n">{id + 1}</data></node>' for id in range(4))
    text = graphml(nodes, '<edge source="1" target="3"/>').replace('"name"', f'"{attribute}"')
    assert "ambiguous" in refusal("g.graphml", text, **TRIP)


def test_a_graphs_default_stands_in_for_none():
    graph = networkx.DiGraph(edge_default={"storage": 20})
    graph.add_edge("s", "t", time=1, capacity=2, storage=None)
    assert ef.read(graph, **BY_LETTER).arcs[0].storage == 20


def test_a_two_way_link_of_matsim_is_pointed_out(read):
    text = """<network><nodes><node id="s" x="0" y="0"/><node id="t" x="1" y="0"/></nodes><links>
    <link id="1" from="s" to="t" length="9" freespeed="3" capacity="60" permlanes="1" oneway="0"/>
    </links></network>"""
    assert "every link runs one way" in said(read("n.xml", text, **BY_LETTER))
    assert "one way" not in said(read("n.xml", text.replace('way="0"', 'way="1"'), **BY_LETTER))


@pytest.mark.parametrize("options", [{"inflow": 900}, {"scale": 900}])
def test_a_stand_in_is_not_said_to_exceed_a_later_inflow(read, tmp_path, options):
    ef.write(read("a.tntp", tntp("", "1 3 inf 1 1"), **TRIP), tmp_path / "a.json")
    assert "exceeds the inflow" in said(ef.read(tmp_path / "a.json"))
    assert "may queue there" in said(ef.read(tmp_path / "a.json", **options))


@pytest.mark.parametrize(
    "data",
    [
        '<data key="t"><value>7</value></data>',
        '<data key="t" value="7"/>',
        '<data key="t">7</data><data key="t">8</data>',
    ],
)
def test_what_is_not_one_plain_value_is_refused(refusal, data):
    text = graphml("", f'<edge source="s" target="t">{data}</edge>')
    assert "time" in refusal("g.graphml", text, **BY_LETTER)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (' edgedefault="directed"', "", "taken as directed"),
        ('target="t"', 'target="t" time="7"', "only <data> counts: 'time'"),
        ('<data key="s">5</data>', '<data key="s"/>', "not as the default '9'"),
    ],
)
def test_what_a_graphml_file_leaves_open_is_pointed_out(read, old, new, words):
    text = graphml("", '<edge source="s" target="t"><data key="s">5</data></edge>')
    text = text.replace('"storage"/>', '"storage"><default>9</default></key>')
    text = text.replace("</graph>", '<edge source="t" target="s"/></graph>')
    ends = {**BY_LETTER, "inflow": 0}
    assert words not in said(read("g.graphml", text, **ends))
    assert words in said(read("g.graphml", text.replace(old, new), **ends))


def test_a_graphs_respelt_node_is_pointed_out():
    graph = networkx.DiGraph(edge_default={"time": 1, "capacity": 1})
    graph.add_edges_from([("1", "2"), ("2.0", "3"), ("1", "3")])
    assert "taken as two nodes" in said(ef.read(graph, **TRIP))


def test_a_position_may_be_printed_by_numpy():
    graph = networkx.DiGraph([("s", "t", {"time": 1, "capacity": 1})])
    graph.nodes["s"]["pos"] = str(numpy.array([1.5, -2]))
    assert ef.read(graph, **BY_LETTER).positions["s"] == (1.5, -2)


def test_a_row_whose_cells_may_have_slipped_is_pointed_out(read, with_trips):
    links = "from,to,time,capacity,storage\n1,2,1,1,\n2,3,1,9\n"
    assert "Line 3 has 4 cells" in said(read("b.csv", links, **TRIP))
    assert "Line 2 has 3 cells" in said(with_trips(",2,3,4\n1,5,6\n"))
    assert "cells" not in said(with_trips(",2,3,4\n1,5,6,\n"))


def test_a_list_that_was_taken_for_a_matrix_says_so(with_trips):
    with pytest.raises(ef.InputError, match="read as a matrix"):
        with_trips("von,nach,Fahrten\n1,2,5\n")


def test_the_names_of_both_axes_show_a_matrix_the_other_way_round(with_trips):
    with pytest.raises(ef.InputError, match="rows may be destinations"):
        with_trips("origin,1,2\ndestination,,\n3,5,6\n")


def test_an_origin_without_a_table_of_trips_is_explained(refusal):
    assert "picks from a table of trips" in refusal("a.csv", LINE, origin=1, sink=3, inflow=1)


def test_a_routes_unit_that_is_no_rate_passes(read):
    table = pandas.DataFrame({"nodes": ["1 2"], "amount (cars/vans)": [6], "end": [3]})
    routes = ef.read_routes(table, read("a.csv", LINE, **TRIP))
    assert routes == [ef.Route(["1"], [(0, 2), (3, 0)])]
