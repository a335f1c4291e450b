import csv
import io

import pandas as pd
import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._formats.networks.csv_network import network_csv
from tests.formats.samples import CSV, PROBLEM, SMALL

HEADER, *ROWS = CSV.splitlines()
BODY = "\n".join(ROWS)
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CSV,
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "tabs": CSV.replace(",", "\t"),
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "quoted decimal comma": CSV.replace("1.5", '"1,5"'),
    "all quoted": "\n".join('"' + row.replace(",", '" , "') + '"' for row in CSV.splitlines()),
    "padding": CSV.replace(",", " , "),
    "title": f'"Ring" road, 2 arcs; draft\n,,,\n\n{CSV}',
    "empty rows": CSV.replace("\n", "\n,,,,,,,\n\n"),
    "comment": f"{HEADER}\n# the arcs, in order\n{BODY}",
    "short rows": CSV.replace(",,,", ""),
    "trailing commas": CSV.replace("\n", ",,\n"),
    "words": f'ID,From,To,"Transit\nTime",OUTFLOW CAPACITY,inflowCapacity,Storage,Gap-Time\n{BODY}',
    "paper": f"arc,u,v,tau,nu-,nu+,sigma,eta\n{BODY}",
    "greek": f"arc,u,v,τ,\u03bd⁻,\u03bd⁺,\u03c3,η\n{BODY}",
    "latex": f"arc,u,v,$\\tau_e$,$\\nu^-_e$,$\\nu_e^+$,\\sigma_e,\\eta_e\n{BODY}",
    "edge list": CSV.replace("tail,head", "source,target"),
    "unbounded": CSV.replace(",,,", ",inf,∞,"),
    "kept as text": CSV.replace("2/3", "'2/3").replace("0.25", '"=""1/4"""'),
    "mixed fraction": CSV.replace("1.5", "1 1/2"),
    "grouped": CSV.replace("1200", '"1,200.0"'),
    "grouped by spaces": SEMICOLONS.replace("1200", "1\u202f200"),
    "full width": CSV.replace("1.5", "\uff11\uff0e\uff15"),
    "exponent": SEMICOLONS.replace("1200", "1,20E+03"),
    "pandas index": f",{HEADER}\n0,{ROWS[0]}\n1,{ROWS[1]}",
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_network(read, form):
    assert read("n.csv", SAME[form], **PROBLEM) == SMALL


def test_the_table_may_state_source_sink_and_inflow(read, refusal):
    assert read("n.csv", f"Source,s,Sink,t\ninflow rate,3\n\n{CSV}") == SMALL
    columns = f"{HEADER},source,sink,inflow\n{ROWS[0]},s,,3\n{ROWS[1]},s,t,"
    assert read("n.csv", columns) == SMALL
    assert "Cell K3 (line 3, inflow): '4' differs" in refusal("n.csv", columns + "4")
    assert "--source --sink --inflow" in refusal("n.csv", CSV)


@pytest.mark.parametrize(
    "date", ["2-Mar", "Feb-03", "02. Mrz", "2/3/2025", "2025-02-03 00:00:00", "02.03.25", "02/03"]
)
def test_a_fraction_turned_into_a_date_is_named(refusal, date):
    message = refusal("n.csv", CSV.replace("2/3", date), **PROBLEM)
    assert f"Cell E3 (line 3, outflow_capacity): '{date}' looks like a date" in message


@pytest.mark.parametrize(
    ("delimiter", "cell", "other", "mark", "expected"),
    [
        (",", "1,000", "1", None, None),
        (",", "1,125", "0.5", None, None),
        (",", "1.000", "1", None, 1),
        (",", "1,000", "1", ".", 1000),
        (";", "1,000", "1", None, None),
        (";", "1,000", "0,5", None, 1),
        (";", "1,125", "1", None, "9/8"),
        (";", "1.125", "1", None, None),
        (";", "1.000", "0,5", None, None),
        (";", "1.000", "0,5", ",", 1000),
        (";", "1.000.000", "1", None, 10**6),
        (";", "0,125", "1", None, "1/8"),
        ("\t", "1.500", "1", None, None),
        ("\t", "1.500", "0.5", None, "3/2"),
    ],
)
def test_decimals_or_thousands(read, refusal, delimiter, cell, other, mark, expected):
    table = 'tail,head,tau,capacity\ns,t,"X","Y"'.replace(",", delimiter)
    table = table.replace("X", other).replace("Y", cell)
    if expected is None:
        message = refusal("n.csv", table, **PROBLEM)
        assert f"Cell D2 (line 2, outflow_capacity): '{cell}' is ambiguous" in message
    else:
        network = read("n.csv", table, decimal_mark=mark, **PROBLEM)
        assert network.arcs[0].outflow_capacity == mpq(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "1,200", "Cell I3 (line 3) lies under no header"),
        ("1.5", "1,5", "Cell I2 (line 2) lies under no header"),
        ("storage", "storge", "Did you mean 'storage'"),
        ("storage", "storage_veh", "Did you mean 'storage'"),
        ("transit_time", "length", "No column holds transit_time"),
        ("gap_time", "Storage", "both stand for storage"),
        ("1.5", "", "Cell D2 (line 2, transit_time) is empty"),
        ("1.5", "0:30", "not a number"),
        ("1.5", "-1", "Line 2: Arc 'e1': transit_time is -1"),
        ("e2,Köln", "e2,Koeln", "only enter or only leave 'Koeln', 'Köln'"),
        ("e2", "e1", "Line 3: an earlier arc"),
        ("e2", "#NAME?", "Cell A3 (line 3, id): '#NAME?' is a spreadsheet's error"),
        ("e2", "#e2", "an arc or a comment"),
        ("e1", '"e1', "Line 2: a quotation mark"),
        (HEADER, "", "No header"),
        ("0.25", "," * 20_000, "limit of 16,384 columns"),
        ("0.25", "1" + "\n,s,t,1,1e199999" * 60, "10,000,000 digits"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_name_their_place(refusal, old, new, message):
    assert message in refusal("n.csv", CSV.replace(old, new), **PROBLEM)


def test_columns_are_mapped_and_the_rest_reported(read):
    table = "a,b,minutes,capacity (veh/h),storage_m\ns,t,2,3,4"
    names = {"tail": "a", "head": "b", "transit_time": "minutes", "storage": None}
    network = read("n.csv", table, names=names, **PROBLEM)
    assert network.arcs == (ef.Arc("s", "t", id="s->t", transit_time=2, outflow_capacity=3),)
    assert "not used: 'storage_m'" in network.notes[0]
    assert "No unit was converted" in network.notes[1]


def test_written_cells_are_inert_in_a_spreadsheet():
    ids = ["=1+1", "+1", "-1", "@x", "007", "1-2", "1e5", "MAR1", "123456789012"]
    arcs = [ef.Arc("s", "t", id=id, transit_time="1/3", outflow_capacity=10**11) for id in ids]
    text = network_csv(ef.Network(**PROBLEM, arcs=arcs, notes=["=2+2"]))
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["id"] for row in rows] == [f"'{id}" for id in ids]
    cells = [rows[0][column] for column in ("transit_time", "outflow_capacity", "notes")]
    assert cells == [" 1/3", " 100000000000/1", "'=2+2"]


def test_a_written_table_survives_pandas(read):
    frame = pd.read_csv(io.StringIO(network_csv(SMALL)))
    assert read("n.csv", frame.to_csv()) == SMALL


def test_positions_from_a_table_of_nodes(read, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("Node;Lon;Lat\ns;6,96;-50,9\nelsewhere;0;0\n")
    network = read("n.csv", CSV, positions=nodes, **PROBLEM)
    assert network.positions == {"s": (mpq("6.96"), mpq("-50.9"))}
    assert network.notes == ("Positions of 1 of 3 nodes are from 'nodes.csv'.",)
