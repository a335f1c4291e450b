import json

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._formats.text.json_text import json_text, parse_json
from tests.formats.samples import JSON, SMALL


def test_numbers_stay_as_written(read):
    assert parse_json(f"[0.10, 1E400, 7, {'9' * 5000}]") == ["0.10", "1E400", 7, "9" * 5000]
    assert read("n.json", JSON) == SMALL
    assert read("n.json", JSON.replace("1.2e3", "Infinity")).arc("e2").storage is ef.INFINITY


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": {"b": 1},\n "b": "{", "\\u0061": 2}', "Line 2, column 12: the key 'a' is there"),
        ('["NaN",\nNaN]', "Line 2, column 1: NaN"),
        ("[" * 101 + "]" * 101, "column 101: the nesting"),
        ('{"a":' * 101 + "1" + "}" * 101, "column 501: the nesting"),
        ("[" * 200_000, "column 101: the nesting"),
        ('{"a": 1,\n}', "no comma before"),
        ('{"a": 1/3}', "column 8: a fraction"),
        ("{'a': 1}", "double quotes"),
        ('{"a": [1', "ends too early"),
        ("[" + "1e199999," * 60 + "1]", "10,000,000 digits in all"),
        ("[" + '"1\\u0065-199999",' * 60 + "1]", "10,000,000 digits in all"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_are_located(text, message):
    with pytest.raises(ef.InputError, match=message):
        parse_json(text)


def test_the_limits_leave_room():
    assert parse_json("[" * 100 + "]" * 100)
    assert parse_json(json.dumps(["3e199999ab"] * 1000 + ["1e199999"]))


def test_one_arc_to_a_line_also_inside_a_solution():
    document = {"format": "x", "network": SMALL.to_dict(), "phases": [{"start": "0"}], "e": {}}
    text = json_text(document)
    assert json.loads(text) == document
    lines = [line.strip().rstrip(",") for line in text.splitlines()]
    for entry in [*document["network"]["arcs"], *document["phases"]]:
        assert json.dumps(entry, ensure_ascii=False) in lines


def test_a_solution_file_gives_its_network(read):
    assert read("s.json", f'{{"format": "exactflow-solution", "network": {JSON}}}') == SMALL


def test_options_replace_what_the_file_says(read):
    network = read("n.json", JSON, source="s", sink="Köln", inflow="0: 3 | 5: 1/2")
    assert (network.sink, network.inflow) == ("Köln", ((0, 3), (5, mpq(1, 2))))
    assert [note.split()[1] for note in network.notes] == ["sink", "inflow"]
    assert read("n.json", JSON, inflow="[[0, 3], [5, 1/2]]").inflow == network.inflow


def test_nothing_is_ignored(refusal):
    assert "Did you mean 'storage'" in refusal("n.json", JSON.replace("storage", "storge"))
    assert "does not apply to a JSON" in refusal("n.json", JSON, model="waves")
    assert "no sink" in refusal("n.json", JSON.replace('"sink": "t",', ""))
    assert "upgrade" in refusal("n.json", '{"version": 3,' + JSON[1:])
    assert "'x': no arc" in refusal("n.json", '{"positions": {"x": [0, 0]},' + JSON[1:])


@pytest.mark.parametrize(
    ("written", "snap", "expected"),
    [
        ("0.333333333333", True, "1/3"),
        ("8.333333333333334", True, "25/3"),
        ("0.30000000000000004", True, "3/10"),
        ("0.166667", True, "1/6"),
        ("0.000142857142857", 10_000, "1/7000"),
        ("0.000142857142857", True, None),
        ("0.333333333333", 2, None),
        ("0.333333333333", False, None),
        ("0.3333", True, None),
        ("333333333/1000000000", True, None),
    ],
)
def test_snapping(read, written, snap, expected):
    network = read("n.json", JSON.replace("1.5", f'"{written}"'), snap=snap)
    assert network.arc("e1").transit_time == mpq(expected or written)
    assert (f"Snapped '{written}' to {expected}." in network.notes) == bool(expected)


def test_nesting_up_to_the_limit_is_read():
    text = '{"a": [' * 50 + "1" + "]}" * 50
    assert parse_json(text) == json.loads(text)
