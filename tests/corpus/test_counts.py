"""Counts on arcs, out and in.

In intro-wide with an inflow of 3 until time 10, e2 is entered at rate 3 from time 1 to 7 and at
rate 2 until 13. It is left at rate 2 from time 2 to 17.
"""

import openpyxl
import pandas as pd
import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue, plots
from exactflow._cli import main
from exactflow.corpus import compare_counts
from tests.corpus.test_demand import twins

ENDLESS = catalogue.network("intro-wide")
NASH = ef.solve(ENDLESS.replace(inflow=[(0, 3), (10, 0)]))
LOADED = ef.load_routes(NASH.network, ef.free_flow_routes(NASH.network), horizon=12)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text):
    with open("counts.csv", "w", encoding="utf-8") as file:
        file.write(text)
    return "counts.csv"


def figures(flow, **options):
    rows = ef.records(flow, arcs="e2", **options)
    return [(row["start"], row["end"], row["entered"], row["left"]) for row in rows]


def test_counts_go_on_until_the_flow_has_ended():
    expected = [(0, 5, 12, 6), (5, 10, 12, 10), (10, 15, 6, 10), (15, 20, 0, 4)]
    assert figures(NASH, interval=5) == figures(NASH.flow, interval=5) == expected
    assert figures(NASH, interval=17) == [(0, 17, 30, 30)]
    assert figures(NASH, interval=1, start=40) == [(40, 41, 0, 0)]
    assert [row["arc"] for row in ef.records(NASH, interval=20)] == ["e1", "e2", "e3"]


def test_an_end_or_a_horizon_cuts_the_last_interval():
    assert figures(LOADED, interval=10) == [(0, 10, 24, 16), (10, 12, 4, 4)]
    assert figures(NASH, interval=2, start=6, end="8.5") == [(6, 8, 5, 4), (8, 8.5, 1, 1)]


@pytest.mark.parametrize(
    ("flow", "options", "message"),
    [
        (NASH, {"interval": 0}, "interval"),
        (NASH, {"interval": "1e-30"}, "limit of 200,000 rows"),
        (NASH, {"interval": 1, "start": 3, "end": 3}, "an end after it"),
        (NASH, {"interval": 1, "arcs": []}, "No arc is chosen"),
        (NASH, {"interval": 1, "by_trip": True}, "Leave out"),
        (NASH.queue("e2"), {"interval": 1}, "Give a flow"),
        (ef.solve(ENDLESS), {"interval": 1}, "never ends"),
        (LOADED, {"interval": 1, "end": 13}, "known until time 12"),
        (LOADED, {"interval": 1, "start": 12}, "known until time 12"),
    ],
)
def test_a_table_that_cannot_be_made(flow, options, message):
    with pytest.raises((ef.InputError, ef.NotKnownError), match=message):
        ef.records(flow, **options)


@pytest.mark.parametrize("name", ["=1+1", "007", "#1", "a,b", "3/4"])
def test_our_own_table_comes_back_without_error(name, capsys):
    arc = ef.Arc("s", "t", id=name, transit_time="1/7", outflow_capacity="1/3")
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=[(0, 1), (1, 0)], arcs=[arc]))
    ef.write(nash, "nash.json")
    assert main(["table", "nash.json", "counts", "--interval", "2/3", "-o", "out.csv"]) == 0
    rows = ef.records(nash, interval="2/3")
    for table in ("out.csv", rows, pd.DataFrame(rows)):
        found = compare_counts(nash, table)
        assert (found.error, found.compared, found.notes) == (0, 20, ())


@pytest.mark.parametrize(
    "text",
    [
        "arc,time,cumulative_outflow\ne1,0,0\ne2,5,6.25\n",
        "link,t,departure_count,speed\ne1,0,0,9\ne2,5,6.25,9\n",
        "Link ID;Time (s);Cum out\ne1;0;0\ne2;5;6,25\n",
        "arc end cumulative_outflow\ne1 0 0\ne2 5 6.25\n",
        "arc,time,cum_in,cum_out\ne1,0,,0\ne2,5,,6.25\n",
    ],
)
def test_cumulative_counts(text):
    found = compare_counts(NASH, saved(text))
    assert (found.error, found.arc, found.quantity, found.exact) == (mpq(1, 4), "e2", "left", 6)
    assert (found.start, found.time, found.where, found.compared) == (None, 5, "line 3", 2)


def test_counts_by_interval_from_a_workbook():
    book = openpyxl.Workbook()
    for row in (["begin", "end", "id", "volume"], [5, 10, "e2", 11], [0, 5, "e2", 12.5]):
        book.active.append(row)
    book.save("counts.xlsx")
    found = compare_counts(NASH, "counts.xlsx", names={"entered": "volume"})
    assert "1, too few, in what entered 'e2' from time 5 to 10 (line 2)" in str(found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("arc,start,end,count\ne2,0,5,1\n", "No column holds counts"),
        ("arc,time,entered\ne2,5,1\n", "need the columns start and end"),
        ("arc,start,cum_in\ne2,5,1\n", "No column holds time"),
        ("time,cum_in\n5,1\n", "No column holds arc"),
        ("arc,time,cum_in\ne9,5,1\n", r"Cell A2 .* no arc 'e9'"),
        ("arc,time,cum_in\n,s,vehicles\n", "Cell A2 .* empty"),
        ("arc,time,cum_in\ne2,-5,1\n", "Cell B2 .* negative"),
        ("arc,time,cum_in\ne2,,1\n", "Cell B2 .* empty"),
        ("arc,time,cum_in\ne2,5,many\n", "Cell C2"),
        ("arc,time,cum_in\ne2,5,1,000\ne2,6,1\n", "under no header"),
        ("arc,start,end,left\ne2,5,5,1\n", "not after the start"),
        ("arc,time,cum_in\n", "No count is listed"),
    ],
)
def test_a_bad_table(text, message):
    with pytest.raises(ef.InputError, match=message):
        compare_counts(NASH, saved(text))


@pytest.mark.parametrize("counts", [None, [], [("e2", 5, 1)], {"arc": ["e2"]}])
def test_what_is_no_table(counts):
    with pytest.raises(ef.InputError, match="list of dictionaries"):
        compare_counts(NASH, counts)


def test_counts_beyond_the_horizon_are_counted_apart():
    rows = [{"arc": "e2", "time": time, "cum_out": 21} for time in (12, 13)]
    found = compare_counts(LOADED, rows)
    assert (found.error, found.compared, found.beyond_horizon) == (1, 1, 1)
    with pytest.raises(ef.NotKnownError):
        compare_counts(LOADED, rows[1:])


def test_the_plot_shows_both_counts_and_the_error():
    table = saved("arc,start,end,left\ne2,0,5,6\ne2,5,10,13\ne1,0,5,12\n")
    found = compare_counts(NASH, table)
    exact, listed, error = plots.counts(found).lines
    assert exact.get_xydata()[1:].tolist() == [[0, 6], [5, 6], [5, 10], [10, 10]]
    assert listed.get_xydata().tolist() == [[2.5, 6], [7.5, 13]]
    assert (error.get_xydata().tolist(), error.get_label()) == ([[7.5, 13]], "error 3")
    assert len(plots.counts(found, "e1").lines) == 2
    with pytest.raises(ef.InputError, match="No count on 'e3'"):
        plots.counts(found, "e3")
    found = compare_counts(NASH, saved("arc,time,cum_in\ne2,9,20\n"))
    exact, *_ = plots.counts(found).lines
    assert exact.get_xydata().tolist() == [[0, 0], [1, 0], [7, 18], [9, 22]]


def test_the_command(tmp_path, capsys):
    def run(flow, text, *options):
        ef.write(flow, "exact.json")
        return main(["compare", "exact.json", saved(text), *options]), *capsys.readouterr()

    text = "link,start_time,end_time,left\ne2,0,5,8\ne2,10,15,10\n"
    status, output, errors = run(NASH, text, "--max-error", "2", "--plot", "both.svg")
    assert status == 0 and "2, too many, in what left 'e2'" in output and not errors
    assert (tmp_path / "both.svg").stat().st_size
    assert run(NASH, text, "--max-error", "1.9")[0] == 1
    assert run(LOADED, text)[0] == 3
    # Its times would pass for particles and their arrivals.
    status, _, errors = run(NASH, text.replace("left", "volume"))
    assert status == 2 and "No column holds counts" in errors
    assert run(NASH, text.replace("left", "n"), "--names", "left=n")[1] == output
    assert "compared at 't'" in run(NASH, "id,particle,arrival,count\n1,0,2,1\n")[1]
    assert "compared at 't'" in run(NASH, "id,departure,arrival,flow\n1,0,2,1\n")[1]
    for options in (["--arc", "e2"], ["--counts", "--node", "t"], ["--plot", "both.txt"]):
        assert run(NASH, text, *options)[0] == 2
    infeasible = ef.FlowOverTime(ENDLESS, inflow={"e1": 1}, outflow={})
    assert "is no reference" in run(infeasible, text)[1]
    errors = run(ef.solve(twins()), "arc,time,cum_in\na,2,0.3\n")[2]
    assert "is not unique" in errors and "arrival times are unique" in errors
