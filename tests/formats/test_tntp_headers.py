"""What the header of a TNTP file says of its columns, and what their numbers betray."""

import pytest

from tests.formats.test_misreads import TRIP, said, tntp


@pytest.mark.parametrize(
    "header",
    [
        "~\tinit_node\tterm_node\tfree_flow_time\tlength\tcapacity\t;",
        "~ Init node Term node Free Flow Time (min) Length Capacity (veh/h) ;",
        "from\tto\tfftt\tlength\tcapacity",
        "~ source target time length capacity",
        "~ i j t0 length cap",
        "~ node1 node2 minutes length hourly_capacity",
        "~ from to free_flow_time_min length_km capacity_vph",
        "~ from to time/min length/km capacity/h",
        "~ tail,head,time,length,capacity",
        "~ Columns: tail | head | transit time | length | capacity",
        "~ Init node Term node Free Flow Travel Time Link Length Link Capacity",
        "~ Node A Node B Time Length Capacity",
        "~ 1:tail 2:head 3:time 4:length 5:capacity",
        "~ Link data: from to time min length km capacity veh/h",
    ],
)
def test_a_header_in_another_order_is_followed(read, header):
    network = read("a.tntp", tntp(header, "1 2 4 900 120", "2 3 5 700 60"), **TRIP)
    assert [(a.transit_time, a.outflow_capacity) for a in network.arcs] == [(4, 2), (5, 1)]


@pytest.mark.parametrize(
    "header",
    [
        "~ From To Link Capacity Link Length Free Flow Time B Power",
        "~ Start node End node Capacity Length in km Free flow time in min B Power",
        "~ from to capacity travel_time free_flow_time b power",
        "~\tInit\tTerm\tCapacity Length\tFree Flow Time\tB\tPower",
        "~ from to capacity segment length cost",
        "~ Links from A to B, with capacity per hour and time in minutes",
        "~ capacity in veh/h, time in min, from 2010 to 2020",
        "~ Units: time min, length km, capacity veh/h",
        "~ from to max capacity length time b",
        "~ from to capacity length avg time b",
        "~ from to capacity veh/h length km time",
        "~ from to capacity length ffs_time b time",
        "~ Node i Node j Capacity Length Time",
        "~ Node from Node to Capacity Length Time",
        "~ Link format: init node, term node, capacity, length, free flow time",
        "~ columns are tail, head, capacity, length, time",
        "~ Links from to capacity length time",
        "~ Converted from OSM to TNTP, capacity veh/h, time min",
        "~ from to capacity length time\n~ from and to are nodes, time is free, capacity is total",
    ],
)
def test_wordy_headers_and_comments_leave_the_usual_order(read, header):
    [arc] = read("a.tntp", tntp(header, "1 3 120 900 4 0.15 3"), **TRIP).arcs
    assert (arc.transit_time, arc.outflow_capacity) == (4, 2)


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("~ from to cost length capacity", "1 3 4 900 120", "free-flow time"),
        ("~ from to cost length capacity", "1 3 4 900 120 0.15 4", "free-flow time"),
        ("~ von nach time length capacity", "1 3 4 900 120", "tail"),
        ("~ from to q time length", "1 3 120 4 900", "capacity"),
        ("~ from to capacity length speed", "1 3 120 900 50", "free-flow time"),
    ],
)
def test_another_order_with_an_unknown_name_is_refused(refusal, header, row, column):
    assert f"which column holds the {column}" in refusal("a.tntp", tntp(header, row), **TRIP)


@pytest.mark.parametrize(
    ("names", "options", "words"),
    [
        ("capacity length fftt (h)", {}, "hour, but it was taken by the minute (option time_unit)"),
        ("capacity length time_sec", {}, "time by the second"),
        (
            "capacity [veh/day] length time",
            {},
            "day, but it was taken by the hour (option capacity_period)",
        ),
        ("capacity per lane length time", {}, "counts for all lanes"),
        ("capacity (veh/15min) length time", {}, "capacity by another span of time"),
        ("capacity length time (0.01 min)", {}, "time by another span of time"),
        ("capacity (veh/1h, not per lane) length time", {}, None),
        ("capacity length fftt (h)", {"time_unit": "hour"}, None),
        ("capacity (veh/h) length (m) time (min)", {}, None),
    ],
)
def test_other_units_in_a_header_are_pointed_out(read, names, options, words):
    network = read("a.tntp", tntp(f"~ from to {names}", "1 3 120 900 4"), **TRIP, **options)
    notes = [note for note in network.notes if note.startswith("The header")]
    assert [words in note for note in notes] == ([True] if words else [])


@pytest.mark.parametrize("header", ["~ from to capacity time", "~ id from to capacity length time"])
def test_a_header_that_fits_neither_order_is_refused(refusal, header):
    text = tntp(header, "1 3 60 900 4 0.15 4")
    assert "unclear which is which" in refusal("a.tntp", text, **TRIP)


@pytest.mark.parametrize(
    ("original", "header", "words"),
    [
        ("", "~ von nach Zeit Weg Leistung", "Line 3 may be a header"),
        ("", "~ from to tt len q", "Line 3 may be a header"),
        ("from to capacity length time", "~ u v w d c", "Line 3 may be a header"),
        ("~ from to time length capacity", "", "line 1 names another order"),
        ("~ von nach Zeit Weg Leistung", "", "Line 1 may be a header"),
        ("~ from to time length capacity", "~ from to capacity length time", None),
        ("~ Tail Head Capacity (veh/h) Length (ft) Free Flow Time (min)", "", None),
        ("", "~ 1 2 60 1 1 ;", None),
        ("", "", None),
    ],
)
def test_an_order_that_was_only_assumed_is_pointed_out(read, original, header, words):
    text = f"<ORIGINAL HEADER>{original}\n" + tntp(header, "1 3 120 900 4")
    network = read("a.tntp", text, **TRIP)
    assert (network.arcs[0].transit_time, network.arcs[0].outflow_capacity) == (4, 2)
    notes = [note for note in network.notes if "usual order was assumed" in note]
    assert [words in note for note in notes] == ([True] if words else [])


def test_the_original_header_may_state_the_units(read):
    text = "<ORIGINAL HEADER>~ from to capacity length time (h)\n" + tntp("{}", "1 3 120 900 4")
    plain, stated = (f"~ from to capacity length {time}" for time in ("time", "time_min"))
    assert "time by the hour" in said(read("a.tntp", text.format(plain), **TRIP))
    assert "time by the hour" not in said(read("a.tntp", text.format(stated), **TRIP))


def test_a_header_may_follow_the_end_of_the_metadata(read):
    text = "<END OF METADATA> ~ from to time length capacity\n1 3 4 900 120 ;\n"
    assert read("a.tntp", text, **TRIP).arcs[0].transit_time == 4


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["1 2 1 2 2", "2 3 1.0 3 3"], "Every capacity is 1"),
        (["1 2 90 2 0.5", "2 3 80 3 0.5"], "All free-flow times are equal"),
        (["1 2 90 4 0.1 0 0 40", "2 3 80 90 1.5 0 0 60"], "may well be the hour"),
        (["1 2 90 1 90 0 0 40", "2 3 80 2 120 0 0 60"], "may well be the second"),
        (["1 2 90 5280 1.1 0 0 4800", "2 3 80 2640 0.55 0 0 4800"], None),
    ],
)
def test_placeholders_and_other_units_are_pointed_out(read, rows, words):
    doubts = [
        n for n in read("a.tntp", tntp("", *rows), **TRIP).notes if "placeh" in n or "may w" in n
    ]
    assert [words in note for note in doubts] == ([True] if words else [])
