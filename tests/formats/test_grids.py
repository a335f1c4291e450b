"""Workbooks, DataFrames and zstd."""

import io
import sys
import zipfile
from datetime import date

import openpyxl
import pandas
import pytest
from gmpy2 import mpq

import exactflow as ef

TRIP = {"source": 1, "sink": 3, "inflow": 2}
ROWS = [
    ["from", "to", "time", "capacity", "storage"],
    [1, 2, 0.1 + 0.2, "1/3"],
    [2, 3, 1.234, 2, 9],
]
CSV = "from,to,time,capacity,storage\n1,2,0.3,1/3,\n2,3,1.234,2,9\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_workbook_is_read_as_its_csv_would_be(read):
    network = read("arcs.xlsx", workbook([["Our town"], [], *ROWS], [["other"]]), **TRIP)
    assert network == read("arcs.csv", CSV, **TRIP)
    assert "only 'Sheet1' was read" in " ".join(network.notes)


def test_a_table_of_trips_may_be_a_workbook(read, tmp_path):
    (tmp_path / "trips.xlsx").write_bytes(
        workbook([["origin", "destination", "amount"], [1, 3, 4]])
    )
    network = read("arcs.csv", CSV, demand=tmp_path / "trips.xlsx", profile=2)
    assert network.trips == (ef.Trip(1, 3, [(0, 2), (2, 0)]),)


@pytest.mark.parametrize(
    ("value", "words"),
    [(date(2025, 1, 3), "looks like a date"), ("#DIV/0!", "error"), ("=4+5", "never computed")],
)
def test_a_bad_cell_of_a_workbook_is_named(refusal, value, words):
    message = refusal("arcs.xlsx", workbook([*ROWS[:2], [], [2, 3, 1, 2, value]]), **TRIP)
    assert "Cell E4" in message and words in message


def test_damaged_and_huge_workbooks_are_refused(refusal):
    content = workbook(ROWS)
    assert "damaged" in refusal("a.xlsx", content[:-40], **TRIP)
    with zipfile.ZipFile(bomb := io.BytesIO(content), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(2**25))
    assert "past the limit" in refusal("a.xlsx", bomb.getvalue(), **TRIP)
    assert "empty" in refusal("a.xlsx", workbook(), **TRIP)


def test_a_data_frame_is_a_table(read):
    frame = pandas.DataFrame(
        {"from": [1.0, 2.0], "to": [2, 3], "time": [0.3, 1.234], "capacity": [mpq(1, 3), 2]}
    ).assign(storage=[None, 9])
    assert ef.read(frame, **TRIP) == read("arcs.csv", CSV, **TRIP)
    assert ef.read(frame.set_index(["from", "to"]), **TRIP) == ef.read(frame, **TRIP)
    scheduled = frame.assign(capacity=[[(0, 1), (2, 0.5)], 2])
    assert ef.read(scheduled, **TRIP).arcs[0].outflow_capacity == ((0, 1), (2, mpq(1, 2)))
    with pytest.raises(ef.InputError, match="Cell C3"):
        ef.read(frame.assign(time=[1, None]), **TRIP)


def test_zstd_is_written_and_read(tmp_path, refusal):
    network = ef.catalogue.network("braess")
    ef.write(network, path := tmp_path / "n.csv.zst")
    assert path.read_bytes().startswith(b"\x28\xb5\x2f\xfd") and ef.read(path) == network
    assert "cut short" in refusal("n.csv.zst", path.read_bytes()[:-9])


def test_a_zstd_bomb_is_refused(tmp_path, refusal):
    from exactflow._formats.text.packing import packed

    assert "past the limit" in refusal("n.json.zst", packed(bytes(2**26), "n.zst"))


def test_the_missing_extra_is_named(refusal, monkeypatch):
    content = workbook(ROWS)
    for name in "openpyxl", "backports.zstd", "compression.zstd":
        monkeypatch.setitem(sys.modules, name, None)
    assert ".[formats]" in refusal("a.xlsx", content)
    assert ".[formats]" in refusal("a.xml.zst", b"\x28\xb5\x2f\xfd")


def test_a_table_of_trips_may_be_a_data_frame(read):
    trips = pandas.DataFrame({"origin": [1, 2, 1], "destination": [3, 3, 2], "volume": [4, 6, 2]})
    matrix = trips.pivot(index="origin", columns="destination", values="volume")
    expected = {("1", "3"): 2, ("2", "3"): 3, ("1", "2"): 1}
    for frame in trips, trips[::-1], trips.set_index(["origin", "destination"]), matrix:
        network = read("arcs.csv", CSV, demand=frame, profile=2)
        assert {(t.origin, t.destination): t.inflow[0][1] for t in network.trips} == expected
    with pytest.raises(ef.InputError, match="rows may be destinations"):
        read("arcs.csv", CSV, demand=matrix.T)
    with pytest.raises(ef.InputError, match=r"demand: .*rename_axis"):
        read("arcs.csv", CSV, demand=matrix.rename_axis(None))


def test_an_error_says_that_the_workbook_has_other_sheets(read, tmp_path):
    book = workbook([["origin", "destination"], [1, 3]], ROWS)
    with pytest.raises(ef.InputError, match=r"only 'Sheet1' was read.*to the front"):
        read("arcs.xlsx", book, **TRIP)
    (tmp_path / "trips.xlsx").write_bytes(book)
    with pytest.raises(ef.InputError, match=r"only 'Sheet1' was read.*to the front"):
        read("arcs.csv", CSV, demand=tmp_path / "trips.xlsx")


def test_only_sheets_that_hold_something_are_worth_a_note(read):
    assert not read("arcs.xlsx", workbook(ROWS, []), **TRIP).notes
    [note] = read("arcs.xlsx", workbook(ROWS, [], [[], [None, 0]]), **TRIP).notes
    assert note.endswith("only 'Sheet1' was read. To read another, move it to the front.")


def test_no_table_of_nodes_is_chosen_in_silence(read, tmp_path):
    nodes = [["node_id", "x_coord", "y_coord"], [1, 0, 0], [2, 1, 0], [3, 2, 0]]
    (tmp_path / "node.xlsx").write_bytes(workbook(nodes, nodes))
    network = read("arcs.csv", CSV, positions=tmp_path / "node.xlsx", **TRIP)
    assert "from 'node.xlsx'. Of the workbook's sheets, only 'Sheet1'" in network.notes[0]
    (tmp_path / "link.csv").write_text(
        "from_node_id,to_node_id,length,free_speed,capacity,lanes\n1,3,1,60,900,1\n"
    )
    assert "node.xlsx: Of the workbook's sheets" in " ".join(ef.read(tmp_path, **TRIP).notes)
    (tmp_path / "node.xlsx").write_bytes(workbook([["Our town"]], nodes))
    with pytest.raises(ef.InputError, match="to the front"):
        read("arcs.csv", CSV, positions=tmp_path / "node.xlsx", **TRIP)


def test_routes_come_from_a_workbook_with_one_sheet(read, tmp_path):
    network, rows = read("arcs.csv", CSV, **TRIP), [["nodes", "inflow"], ["1 2 3", 0.5]]
    (path := tmp_path / "routes.xlsx").write_bytes(workbook(rows))
    assert ef.read_routes(path, network) == [ef.Route(["1->2", "2->3"], "1/2")]
    path.write_bytes(workbook(rows, rows))
    with pytest.raises(ef.InputError, match=r"several sheets.*sheet_name"):
        ef.read_routes(path, network)


@pytest.mark.parametrize(
    "way",
    [{"nodes": ["1 2 3"]}, {"nodes": [[1, 2, 3]]}, {"arcs": [("1->2", "2->3")]}],
)
@pytest.mark.parametrize(
    "flow",
    [{"amount": [2.5], "start": [None], "end": [2]}, {"inflow": [[(0, 1.25), (2, 0)]]}],
)
def test_routes_come_from_a_frame(read, way, flow):
    routes = ef.read_routes(pandas.DataFrame(way | flow), read("arcs.csv", CSV, **TRIP))
    assert routes == [ef.Route(["1->2", "2->3"], [(0, "5/4"), (2, 0)])]


def test_a_fault_in_a_frame_of_routes_has_a_place(read):
    frame = pandas.DataFrame({"nodes": ["1 3"], "inflow": [1]})
    with pytest.raises(ef.InputError, match=r"routes: Cell A2 .*No arc leads from '1' to '3'"):
        ef.read_routes(frame, read("arcs.csv", CSV, **TRIP))
