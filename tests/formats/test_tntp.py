import pytest
from gmpy2 import mpq

import exactflow as ef
from tests.formats.samples import TNTP, TRIP

ROW = "\t4\t5\t120\t9\t2.5\t0.15\t4\t0\t0\t1\t;"


def limits(arc):
    return arc.inflow_capacity, arc.storage, arc.gap_time


def test_minutes_and_vehicles_an_hour_are_assumed_and_said(read):
    network = read("n.tntp", TNTP, **TRIP)
    arc = network.arc("4->5")
    assert (network.inflow, arc.outflow_capacity, arc.transit_time) == (5, 2, mpq(5, 2))
    assert network.arc("4->5#2").outflow_capacity == 1
    assert network.model == "point-queue"
    assert "minutes" in network.notes[0]
    assert "vehicles per hour" in network.notes[0]


def test_units_are_options(read):
    assert read("n.tntp", TNTP, time_unit="hours", **TRIP).arc("4->5").outflow_capacity == 120
    trip = TRIP | {"inflow": [(0, 2880), (10, 0)]}
    assert read("n.tntp", TNTP, capacity_period="day", **trip).inflow == ((0, 2), (10, 0))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"model": "spillback"}, (2, 20, 0)),
        ({"model": "waves"}, (2, 25, mpq(15, 2))),
        ({"model": "waves", "gap_factor": 2, "storage_factor": "3.2"}, (2, 16, 5)),
        ({"model": "waves", "gap_factor": 2, "storage_factor": 3}, (2, 15, 5)),
        ({"model": "spillback", "inflow_capacity_factor": "3/2"}, (3, 20, 0)),
    ],
)
def test_rules_for_storage_and_gap_time(read, options, expected):
    network = read("n.tntp", TNTP, **TRIP, **options)
    assert limits(network.arc("4->5")) == expected
    for unbounded in ("1->4", "5->3"):
        assert limits(network.arc(unbounded)) == (ef.INFINITY, ef.INFINITY, 0)


def test_zones_are_not_crossed(read):
    assert not read("n.tntp", TNTP, **TRIP).leaving(2)
    assert read("n.tntp", TNTP, **TRIP | {"source": 2}).leaving(2)
    assert read("n.tntp", TNTP, first_thru_node=1, **TRIP).leaving(2)
    assert read("n.tntp", TNTP.replace("<FIRST THRU NODE> 4", ""), **TRIP).leaving(2)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\t;", ";"),
        ("\t;", ""),
        ("\t", " "),
        ("\t", "  \t "),
        ("\t", "\t\t"),
        ("\n\t", "\n"),
        ("~\tinit", "init"),
        (ROW, "4 5 120 9 2.5 0.15 4 0 0 1 ; ~ edited"),
        ("\t0.15\t4\t0\t0\t1", ""),
    ],
)
def test_layouts(read, old, new):
    assert read("n.tntp", TNTP.replace(old, new), **TRIP) == read("n.tntp", TNTP, **TRIP)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (ROW.replace("2.5", ""), "Line 11: the free-flow time is empty"),
        (ROW.replace("120", ""), "Line 11: the capacity is empty"),
        (ROW.replace("2.5", "").replace("\t", " "), "Line 11 has 9 fields, but line 8 has 10"),
        (ROW.replace("\t4\t5", "\t\t5"), "Line 11 has 9 fields"),
        (ROW.replace("2.5", "2,5"), "Line 11, free-flow time: '2,5' is not a number"),
        (ROW.replace("120", "-1"), "Line 11, capacity is -1"),
        (ROW + ROW, "Line 11 goes on"),
    ],
)
def test_a_broken_row_is_never_misread(refusal, row, message):
    assert message in refusal("n.tntp", TNTP.replace(ROW, row), **TRIP)


def test_an_empty_field_that_is_not_needed_does_no_harm(read):
    text = TNTP.replace(ROW, ROW.replace("\t9", "\t"))
    assert read("n.tntp", text, **TRIP) == read("n.tntp", TNTP, **TRIP)


def test_closed_links_are_dropped_and_reported(read):
    closed = ROW.replace("120\t9\t2.5", "0\t9\t") + "\n" + ROW.replace("2.5", "inf")
    network = read("n.tntp", TNTP.replace(ROW, closed), **TRIP)
    assert [arc.transit_time for arc in network.entering(5)] == [7]
    report = " ".join(network.notes)
    assert "Line 11 has an empty free-flow time" in report
    assert "Line 12: dropped the link '4->5', with an unbounded" in report
    assert "<NUMBER OF LINKS> is 6, but the file has 7" in report


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "wave"}, "Did you mean 'waves'"),
        ({"storage_factor": 3}, "does not apply to the model 'point-queue'"),
        ({"model": "spillback", "gap_factor": 3}, "does not apply to the model 'spillback'"),
        ({"model": "waves", "gap_factor": 5}, "storage_factor of at least 6"),
        ({"wave_speed": 15}, "only to MATSim"),
        ({"time_unit": "ms"}, "time_unit is 'ms'"),
        ({"sink": 9}, "no arc starts or ends at '9'"),
    ],
)
def test_bad_options(refusal, options, message):
    assert message in refusal("n.tntp", TNTP, **TRIP | options)


@pytest.mark.parametrize("header", ["", "Node \tX \tY \t;\n"])
def test_the_node_file_beside_it_gives_positions(tmp_path, header):
    (path := tmp_path / "Town_net.tntp").write_text(TNTP)
    (nodes := tmp_path / "Town_node.tntp").write_text(header + "1 \t-0.5\t \t2\t;\n3 1e+002 4;")
    assert ef.read(path, **TRIP).positions == {"1": (mpq(-1, 2), 2), "3": (100, 4)}
    with pytest.raises(ef.InputError, match="A node file goes with the option positions"):
        ef.read(nodes, **TRIP)
    nodes.write_text("1 2")
    assert ef.read(path, **TRIP).notes[0].startswith("The node file beside it was not used. Line 1")
    with pytest.raises(ef.InputError, match="Line 1 has too few fields"):
        ef.read(path, positions=nodes, **TRIP)
