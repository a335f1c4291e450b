import csv
import io
import math
from fractions import Fraction

import pandas as pd
import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._formats.results import tables
from exactflow._formats.results.tables import table_csv


@pytest.fixture(scope="module")
def wide():
    return ef.solve(ef.catalogue.network("intro-wide"))


@pytest.fixture(scope="module")
def zeno():
    return ef.solve(ef.catalogue.network("zeno"))


def column(rows, name):
    return [row[name] for row in rows]


def test_phases(wide):
    rows = ef.records(wide)
    assert (column(rows, "start"), column(rows, "end")) == ([0, 6], [6, ef.INFINITY])
    assert column(rows, "ended_by") == ["arc fills: e2", "never"]
    assert column(rows, "travel_time") == [2, 5]
    assert column(rows, "label_slope:v") == [1, mpq(3, 2)]
    assert column(rows, "spillback_factor_decimal:v") == [1, 2 / 3]
    assert "flow:e3" not in rows[0]
    chosen = ef.records(wide, start=6, arcs=["e3"], nodes=[])
    assert [[key for key in row if ":" in key] for row in chosen] == [
        ["flow:e3", "flow_decimal:e3"]
    ]


def test_a_partial_result_says_so(wide):
    (row,) = ef.records(ef.solve(wide.network, horizon=2))
    assert (row["end"], row["ended_by"]) == (2, "not known further (horizon)")


def test_pieces(wide):
    frame = pd.DataFrame(ef.records(wide.queue("e2")))
    assert frame[["start", "value", "slope", "end_value"]].values.tolist() == [
        [0, 0, 0, 0],
        [2, 0, 1, 6],
        [8, 6, 0, 6],
    ]
    assert frame["end_decimal"].dtype == float
    assert frame["end_decimal"].tolist() == [2, 8, math.inf]
    assert ef.records(wide.label("t"))[-1]["end_value"] is None
    assert ef.records(wide.queue("e2"), start=3, end=4)[0]["end_value"] == 2


def test_a_repeat_is_listed_once_or_written_out(zeno):
    assert column(ef.records(zeno), "repeat_ratio") == [None, *[mpq(1, 20)] * 4, None]
    rows = ef.records(zeno, start="2.9", end="3.02")
    assert column(rows, "start") == [mpq(x) for x in ("29/10", "119/40", "241/80", "483/160")]
    assert column(rows, "phase") == [2, 3, 4, 5]
    assert ef.records(zeno.label("t"), start="115/38")[0]["value"] == mpq(170, 19)


def test_endless_tables_are_refused(zeno, monkeypatch):
    for thing, stretch in [(zeno, {"end": 4}), (zeno.label("t"), {})]:
        with pytest.raises(ef.InputError, match="for ever, towards 115/38"):
            ef.records(thing, **stretch)
    blinking = ef.Function(
        StepFunction([(mpq(0), Rounds([(mpq(1), mpq(0)), (mpq(1), mpq(1))], mpq(1)))])
    )
    assert column(ef.records(blinking, end=5), "value") == [0, 1, 0, 1, 0]
    monkeypatch.setattr(tables, "MAX_UNROLLED_ROWS", 50)
    with pytest.raises(ef.InputError, match="past the limit"):
        ef.records(blinking, end=10**30)


def test_csv_has_the_records_exactly_and_as_decimals(zeno, tmp_path):
    ef.write(zeno, path := tmp_path / "phases.csv")
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    assert (rows[0]["format"], rows[0]["version"]) == ("exactflow-phases", "1")
    assert column(rows, "start")[1:3] == [" 1/2", "2"]
    assert [Fraction(cell) for cell in column(rows, "start")] == [p.start for p in zeno.phases]
    decimals = column(ef.records(zeno), "end_decimal")
    assert pd.read_csv(path)["end_decimal"].tolist() == pytest.approx(decimals, rel=1e-14)


def test_names_start_no_cell_and_huge_numbers_survive():
    arc = ef.Arc("=s", "@t", id='=A1,"\u00e9"', transit_time="1e400", outflow_capacity=1)
    nash = ef.solve(ef.Network(source="=s", sink="@t", inflow=1, arcs=[arc]))
    header, row = csv.reader(io.StringIO(table_csv(nash)))
    assert not [cell for cell in header + row if cell.startswith(("=", "@"))]
    assert f"flow:{arc.id}" in header
    assert Fraction(row[header.index("travel_time")]) == 10**400
    assert row[header.index("travel_time_decimal")] == "1e400"
    assert ef.records(nash)[0]["travel_time_decimal"] == math.inf


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"arcs": 1.5}, "not a name"),
        ({"arcs": ["e9"]}, "no arc 'e9'"),
        ({"start": 2, "end": 1}, "an end after it"),
    ],
)
def test_bad_selections(wide, selection, message):
    with pytest.raises(ef.InputError, match=message):
        ef.records(wide, **selection)
