"""The reference checker by itself: its size, its verdicts, its input, and its commands."""

import ast
import gzip
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import exactflow as ef
from exactflow._cli import main
from exactflow._verification import reference
from tests.verification.corruptions import TINY, by_reference

SOURCE = Path(reference.__file__).read_text(encoding="utf-8")
FOR_ALL_TIME = "Verified: a Nash flow with the claimed labels, flows and factors, for all time."


@pytest.fixture
def path(tmp_path):
    return tmp_path / "solution.json"


def solved(name, **limits):
    return ef.solve(ef.catalogue.network(name), **limits).to_dict()


def arc(ends, time, capacity, **more):
    ends = {"id": ends, "tail": ends[0], "head": ends[1]}
    return ends | {"transit_time": time, "outflow_capacity": capacity} | more


def one_phase(inflow, arcs, labels, flow, slopes, factors=()):
    phase = {"start": 0, "flow": flow, "label_slope": slopes, "spillback_factor": dict(factors)}
    network = {"source": "s", "sink": "t", "inflow": inflow, "arcs": arcs}
    claims = {"initial_labels": labels, "phases": [phase], "repeats": []}
    return {"network": network, "horizon": "inf"} | claims


def direct(**changes):
    """An inflow of 2 queues on one arc of capacity 1."""
    parts = {"inflow": 2, "arcs": [arc("st", 1, 1)], "labels": {"s": 0, "t": 1}}
    return one_phase(**parts | {"flow": {"st": 2}, "slopes": {"s": 1, "t": 2}} | changes)


def direct_with(**keys):
    return direct() | {"phases": [direct()["phases"][0] | keys]}


def throttled_by_dead_end(**bound):
    """An arc that admits nothing would always be at its inflow bound, and excuse any throttling."""
    arcs, labels = [arc("st", 1, 2), arc("td", 1, 1, **bound)], {"s": 0, "t": 1, "d": 2}
    return direct(arcs=arcs, labels=labels, slopes={"s": 1, "t": 2, "d": 2}, factors={"t": "1/2"})


def test_it_has_at_most_300_lines_and_imports_only_the_standard_library():
    assert len(SOURCE.splitlines()) <= 300
    assert max(map(len, SOURCE.splitlines())) <= 100
    nodes = list(ast.walk(ast.parse(SOURCE)))
    modules = {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    modules |= {"." * n.level + (n.module or "") for n in nodes if isinstance(n, ast.ImportFrom)}
    assert "fractions" in modules and modules <= sys.stdlib_module_names
    assert not any(isinstance(n, ast.Assert) for n in nodes), "python -O would drop it"


def test_a_saved_copy_runs_alone_with_a_status_for_each_verdict(path, tmp_path):
    copy = tmp_path / "checker.py"
    assert main(["verify", "--save-reference", str(copy)]) == 0
    assert copy.read_text(encoding="utf-8") == SOURCE
    cases = [(solved("periodic"), "after round 2."), (direct(inflow=3), "Rejected"), ([], "Give")]
    for status, (document, words) in enumerate(cases):
        path.write_text(json.dumps(document))
        command = [sys.executable, "-I", "-S", "-O", copy, path, "--rounds", "2"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == status == main(["verify", "--reference", str(path)])
        assert words in done.stdout + done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("{} --rounds 2", "needs --reference"),
        ("{} --reference --rounds 0", "1 or more"),
        ("{} --reference --feasible-only", "Leave out"),
        ("{} --reference --network zeno", "Leave out"),
        ("--save-reference {}", 'ends in ".py"'),
    ],
)
def test_options_that_do_not_fit_are_refused(path, capsys, options, words):
    path.write_text(content := json.dumps(direct()))
    assert main(["verify", *[word.format(path) for word in options.split()]]) == 2
    assert words in capsys.readouterr().err and path.read_text() == content


SPUR = one_phase(
    3,
    [arc("sv", 1, 3), arc("vt", 1, 3), arc("vw", 0, 1, inflow_capacity=1), arc("wv", 0, 50)],
    {"s": 0, "v": 1, "w": 1, "t": 2},
    {"sv": 3, "vt": 3, "vw": 5, "wv": 5},
    {"s": 1, "v": 5, "w": 5, "t": 5},
    {"v": "1/5"},
)
MERGE = one_phase(
    4,
    [arc("sv", 1, 2), arc("sv2", 1, 2), arc("vt", 1, 2, inflow_capacity=2)],
    {"s": 0, "v": 1, "t": 2},
    {"sv": "5/2", "sv2": "3/2", "vt": 4},
    {"s": 1, "v": 2, "t": 2},
    {"v": "1/2"},
)


@pytest.mark.parametrize(
    ("document", "condition"),
    [
        (direct(flow={"st": 1}), "flow conservation"),
        (direct(inflow=[[0, 2], [10**9, 1]]), "unmet demand"),
        (direct(slopes={"s": 1, "t": 0}), "flow takes no time"),
        (SPUR, "flow from nowhere"),
        (
            direct(arcs=[arc("st", 1, 1), arc("tt", 0, 9)], flow={"st": 2, "tt": 1}),
            "flow from nowhere",
        ),
        (direct(arcs=[arc("st", 1, 1, inflow_capacity=1)]), "inflow condition"),
        (direct(arcs=[arc("st", 1, 1, storage="1e40")]), "inflow condition"),
        (direct(slopes={"s": 1, "t": 1}), "fair allocation"),
        (MERGE, "fair allocation"),
        (direct(slopes={"s": 1, "t": 4}, factors={"t": "1/2"}), "no slack"),
        (direct(factors={"t": "1/2"}), "claimed factor"),
        (direct(arcs=[arc("st", 1, 1), arc("st2", "1e40", 1)]), "Nash flow condition"),
        (direct(arcs=[arc("st", 1, 1), arc("tw", 1, 1)]), "a label is missing"),
        (direct(labels={"s": 0, "t": 1, "st": 1}, slopes={"s": 1, "t": 2, "st": 1}), "Bellman"),
    ],
)
def test_each_condition_rejects(path, document, condition):
    assert by_reference(document, path).startswith(f"Rejected: {condition}")


def test_labels_may_not_support_each_other_around_a_cycle_of_no_time(path):
    def spur(label):
        arcs = [arc("st", 1, 1), arc("sv", 5, 1), arc("vw", 0, 1), arc("wv", 0, 1)]
        labels, slopes = {"s": 0, "t": 1, "v": label, "w": label}, {"s": 1, "t": 2, "v": 1, "w": 1}
        return by_reference(direct(arcs=arcs, labels=labels, slopes=slopes), path)

    assert spur(5).startswith(FOR_ALL_TIME) and spur(4).startswith("Rejected: Bellman")


def test_a_listed_zero_on_an_arc_out_of_reach_is_no_flow(path):
    document = direct(arcs=[arc("st", 1, 1), arc("wt", 1, 1)], flow={"st": 2, "wt": 0})
    assert by_reference(document, path).startswith(FOR_ALL_TIME)


def test_flow_waits_on_the_entry_arc(path):
    arcs = [arc("st", 1, 1, inflow_capacity=1)]
    document = direct(arcs=arcs, slopes={"s": 2, "t": 2}, factors={"s": "1/2"})
    assert by_reference(document, path).startswith(FOR_ALL_TIME)


@pytest.mark.parametrize("horizon", [0, 3, 7])
def test_a_partial_solution_is_verified_as_far_as_it_goes(path, horizon):
    document = solved("intro-wide") | {"horizon": horizon}
    document["phases"] = [p for p in document["phases"] if Fraction(p["start"]) < horizon]
    assert f"for the particles before {horizon}.\n" in by_reference(document, path)


def test_a_fault_in_a_late_round_needs_that_round_and_the_verdict_says_so(path):
    nash = ef.solve(ef.catalogue.network("periodic"))
    (repeat,) = nash.repeats
    particle = repeat.start + 6 * repeat.length
    document = nash.to_dict()
    document["network"]["arcs"].append(arc("st", str(nash.label("t")(particle) - particle), 1))
    said = by_reference(document, path, rounds=6)
    assert f"for the particles before {particle}.\n" in said and "all time" not in said
    assert f"Not checked: the repeat from {repeat.start}, after round 6." in said
    assert by_reference(document, path, rounds=7).startswith("Rejected: Nash flow condition")


def test_what_follows_a_zeno_point_is_tested_and_not_called_verified(path):
    proved, tested, *_ = by_reference(solved("zeno"), path, rounds=1).splitlines()
    assert proved.startswith("Verified") and proved.endswith("before 29/10.")
    assert tested.startswith("Not proved") and tested.endswith("for all time.")
    for key, name in ("flow", "ab"), ("label_slope", "t"):
        document = solved("zeno")
        last = document["phases"][-1][key]
        last[name] = str(Fraction(last[name]) + TINY)
        assert by_reference(document, path, rounds=1).startswith("Rejected")


def test_repeats_may_not_overlap(path):
    document = solved("zeno")
    document["repeats"] *= 2
    assert by_reference(document, path).startswith("Rejected: misplaced repeat")


def test_numbers_of_many_digits_are_read_and_written(path):
    limit, long = sys.get_int_max_str_digits(), "1" + "0" * 5000
    document = direct(arcs=[arc("st", f"1/{long}", 1)], labels={"s": 0, "t": "1e-5000"})
    assert f"before {long}.\n" in by_reference(document | {"horizon": long}, path)
    document["initial_labels"]["t"] = f"1/{long[:-1]}1"
    assert by_reference(document, path).startswith("Rejected")
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_packed_files_and_byte_order_marks(tmp_path, encoding):
    packed = tmp_path / "solution.json.gz"
    packed.write_bytes(gzip.compress(json.dumps(direct()).encode(encoding)))
    assert reference.verify(str(packed)).startswith(FOR_ALL_TIME)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "line 1 column 1"),
        ("[" * 10**6, "recursion|Stack overflow"),
        ('{"network": 1, "network": 2}', "twice"),
        ({"format": "exactflow-flow", "version": 1}, "its format is 'exactflow-flow"),
        (direct() | {"version": 3}, "version 3"),
        (direct()["network"], "the key 'network' is missing"),
        (direct(inflow="1e999999999"), "exponent"),
        (direct(inflow="9" * 1_000_001), "digits"),
        (direct(inflow="1/0"), "not a number"),
        (direct(inflow=float("nan")), "not a number"),
        (direct(inflow=["02"]), "times that rise"),
        (direct(inflow=[[0, 2], [0, 2]]), "times that rise"),
        (direct_with(departure_slope={"s": 1}), "unknown name"),
        (direct(flow={"st": -2}), "no sign"),
        (direct(flow={"": 2}), "unknown name"),
        (direct(arcs=[arc("st", 1, 1, storge=2)]), "storge"),
        (direct(arcs=[arc("st", 1, 1)] * 2), "one id"),
        (direct(arcs=[arc("st", 1, 1) | {"tail": ""}]), "proper name"),
        (direct() | {"horizon": 0}, "out of order"),
        (throttled_by_dead_end(storage=0), "storage of 0"),
        (throttled_by_dead_end(inflow_capacity=0), "capacity or storage of 0"),
        (direct() | {"network": direct()["network"] | {"sink": "s"}}, "source is the sink"),
        (direct_with(spillback_factors={"t": "1/7"}), "spillback_factors"),
        (direct_with(follows={"nobody": "s"}), "nobody"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "file",
)
def test_bad_input_is_refused_with_its_cause(path, content, words):
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(ValueError, match=words):
        reference.verify(str(path))
