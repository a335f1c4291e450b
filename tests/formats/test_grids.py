"""Workbooks, DataFrames and zstd."""

import gzip
import io
import re
import sys
import tarfile
import zipfile
from datetime import date
from decimal import Decimal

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


def edited(content, changes):
    source = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            part = source.read(name)
            for old, new in changes.items():
                part = re.sub(old, new, part)
            archive.writestr(name, part)
    return result.getvalue()


def test_a_formulas_placeholder_is_not_taken_for_its_result(read, refusal):
    content = workbook([ROWS[0], [1, 2, 0, 2], [2, 3, "=10/2", 2]])
    zero, flag = {rb"<v ?/>|<v></v>": b"<v>0</v>"}, {b'fullCalcOnLoad="1"': b""}
    assert "Cell C3 (line 3) has a formula" in refusal("a.xlsx", edited(content, zero), **TRIP)
    assert read("a.xlsx", edited(content, zero | flag), **TRIP).arcs[1].transit_time == 0
    five = edited(content, dict.fromkeys(zero, b"<v>5</v>"))
    assert [arc.transit_time for arc in read("a.xlsx", five, **TRIP).arcs] == [0, 5]


def test_a_number_that_is_merged_with_other_cells_is_refused(read, refusal):
    def merged(cells):
        ranges = b'</sheetData><mergeCells><mergeCell ref="%s"/></mergeCells>' % cells
        rows = [["Our town"], [], ROWS[0], [1, 2, 1, 2, 50], [2, 3, 1, 2]]
        return edited(workbook(rows), {b"</sheetData>": ranges})

    for cells in b"E4:E5", b"E4:F4":
        assert "Cell E4 (line 4) is merged" in refusal("a.xlsx", merged(cells), **TRIP)
    for harmless in b"A1:E2", b"E4:E4":
        assert read("a.xlsx", merged(harmless), **TRIP).arcs[0].storage == 50


def test_a_decimal_comma_leaves_true_numbers_alone(read, tmp_path):
    rows, comma = [ROWS[0][:4], [1, 3, 1.125, "1.800"]], {"decimal_mark": ","}
    frame = pandas.DataFrame(rows[1:], columns=rows[0])
    for network in (
        read("a.xlsx", workbook(rows), **TRIP, **comma),
        ef.read(frame, **TRIP, **comma),
        ef.read(frame.assign(time=Decimal("1.125")), **TRIP, **comma),
    ):
        assert (network.arcs[0].transit_time, network.arcs[0].outflow_capacity) == (mpq(9, 8), 1800)
    rows = [["origin", "destination", "nodes", "amount", "end"], [1, 3, "1 3", 1.125, 1]]
    (path := tmp_path / "t.xlsx").write_bytes(workbook(rows))
    for table in path, pandas.DataFrame(rows[1:], columns=rows[0]):
        assert ef.read(frame, demand=table, **comma).inflow[0][1] == mpq(9, 8)
        assert ef.read_routes(table, network, **comma)[0].inflow[0][1] == mpq(9, 8)


@pytest.mark.parametrize("kind", ["float32", "Float32", "float16", "category"])
def test_a_frames_floats_are_read_as_they_print(kind):
    frame = pandas.DataFrame([[1, 3, 0.1, 2, None]], columns=ROWS[0], dtype=float).astype(kind)
    assert ef.read(frame, **TRIP).arcs[0].transit_time == mpq(1, 10)


def test_an_index_may_repeat_a_column_and_floats_may_name_zones(read):
    frame = pandas.DataFrame([[1, 3, 4, 2, 90]], columns=ROWS[0])
    indexed = frame.set_index("from", drop=False).set_index("to", append=True)
    assert ef.read(indexed, **TRIP) == ef.read(frame, **TRIP)
    matrix = frame.astype(float).pivot(index="from", columns="to", values="time")
    assert ef.read(frame, demand=matrix).trips == (ef.Trip(1, 3, [(0, 4), (1, 0)]),)


def test_zstd_may_start_with_a_frame_to_skip(read):
    from exactflow._formats.text.packing import packed

    content = b"\x50\x2a\x4d\x18\x04\0\0\0size" + packed(CSV.encode(), ".zst")
    assert read("a.csv.zst", content, **TRIP) == read("a.csv", CSV, **TRIP)


def test_other_packings_are_named(refusal):
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w:gz") as tar:
        tar.addfile(tarfile.TarInfo("link.csv"))
    for content, words in (
        (archive.getvalue(), "tar archive"),
        (gzip.compress(gzip.compress(CSV.encode())), "packed twice"),
        (b"PAR1\x15\x04\0", "Parquet"),
        (b"\x28\xb5\x2f\xfd\0\xa0\x09\0\0x", "--long"),
    ):
        assert words in refusal("a.bin", content, **TRIP)
