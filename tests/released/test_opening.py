"""Files that the first release stored open whole, and mean what they meant."""

import csv
import json
from pathlib import Path

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import corpus
from exactflow._cli import main
from tests.released.store import NETWORK_ENDINGS, network_with_every_field

STORED = Path(__file__).parent / "version-1"


def document(name):
    return json.loads((STORED / name).read_text(encoding="utf-8"))


def names(pattern):
    return sorted(path.name for path in STORED.glob(pattern))


def columns(name, *wanted):
    """The exact cells of a table, read as a user's program would."""
    with (STORED / name).open(encoding="utf-8-sig", newline="") as file:
        return [tuple(row[key].strip() for key in wanted) for row in csv.DictReader(file)]


@pytest.mark.parametrize("ending", NETWORK_ENDINGS)
def test_a_network_has_every_field(ending):
    network = ef.read(STORED / f"network.{ending}")
    assert network == network_with_every_field()
    assert network.to_dict() == document("network.json")
    assert network.arc("=A1").transit_time == mpq(1, 3)
    assert network.positions["Süd & <Ost>"] == (mpq(1, 2), -1)
    assert network.notes == ("Times are in minutes.", "A second note.")


@pytest.mark.parametrize("name", names("solution*.json"))
def test_a_solution_loses_nothing_and_verifies(name):
    nash = ef.read_solution(STORED / name)
    assert nash.to_dict() == document(name)
    assert ef.verify(nash).ok
    assert ef.read(STORED / name) == nash.network
    assert ef.read_flow(STORED / name) == nash.flow


@pytest.mark.parametrize("name", ["solution.json", "solution.json.gz"])
def test_a_complete_solution(name):
    nash = ef.read_solution(STORED / name)
    assert (nash.status, nash.horizon) == ("complete", ef.INFINITY)
    assert [phase.start for phase in nash.phases] == [0, 6]
    assert nash.phases[0].ended_by == (("arc fills", "e2"),)
    assert nash.phases[1].spillback_factor["v"] == mpq(2, 3)
    assert [nash.label(node)(10) for node in "svtw"] == [10, 13, 17, 15]
    assert (nash.queue("e1")(12), nash.queue("e2")(12)) == (5, 6)


@pytest.mark.parametrize(
    ("name", "status", "horizon"),
    [("solution-partial.json", "limit", 3), ("solution-horizon.json", "horizon", 2)],
)
def test_a_partial_solution_is_known_only_to_its_horizon(name, status, horizon):
    nash = ef.read_solution(STORED / name)
    assert (nash.status, nash.horizon) == (status, horizon)
    assert nash.label("t")("3/2") == mpq(13, 2)
    with pytest.raises(ef.NotKnownError):
        nash.label("t")(horizon + 1)


def test_a_solution_with_a_zeno_point():
    nash = ef.read_solution(STORED / "solution-zeno.json")
    assert nash.repeats == (ef.Repeat(mpq(1, 2), mpq(115, 38), mpq(12, 5), mpq(1, 20)),)
    assert nash.phase_at(3).start == mpq(119, 40)
    assert [nash.label(node)("115/38") * 19 for node in "abct"] == [75, 113, 132, 170]


def test_a_solution_with_a_period():
    nash = ef.read_solution(STORED / "solution-periodic.json")
    assert nash.repeats == (ef.Repeat(50, ef.INFINITY, 18, 1),)
    for rounds in (0, 1, 10**9):
        assert nash.label("t")(50 + 18 * rounds) == 126 + 34 * rounds


@pytest.mark.parametrize(
    ("name", "solution"),
    [
        ("flow.json", "solution.json"),
        ("flow-restricted.json", "solution-partial.json"),
        ("flow-zeno.json", "solution-zeno.json"),
    ],
)
def test_the_flow_of_a_solution(name, solution):
    flow = ef.read_flow(STORED / name)
    assert flow.to_dict() == document(name)
    assert flow == ef.read_solution(STORED / solution).flow
    assert ef.verify(flow).ok


def test_a_restricted_flow_drains():
    flow = ef.read_flow(STORED / "flow-restricted.json")
    assert (flow.last_particle, flow.horizon) == (3, ef.INFINITY)
    assert [flow.cumulative_outflow("e2")(time) for time in (5, 11, 1000)] == [3, 9, 9]


def test_a_loaded_flow():
    flow = ef.read_flow(STORED / "flow-loaded.json")
    stored = document("flow-loaded.json")
    del stored["notes"]  # The format lets a reader ignore them.
    assert flow.to_dict() == stored
    assert flow.horizon == 20
    assert [flow.inflow("ab")(time) * 8 for time in (12, 13, 16, 19)] == [8, 4, 2, 1]
    assert ef.verify(flow, equilibrium=False).ok


def test_a_thin_flow_problem_and_its_thin_flow():
    problem = ef.ThinFlowProblem.from_dict(document("thin-flow-problem.json"))
    thin_flow = ef.ThinFlow.from_dict(document("thin-flow.json"))
    assert problem.to_dict() == document("thin-flow-problem.json")
    assert thin_flow.to_dict() == document("thin-flow.json")
    arcs = [(arc.outflow_capacity, arc.inflow_bound, arc.resetting) for arc in problem.arcs]
    assert arcs == [(3, 3, False), (1, 1, True), (3, 3, False)]
    assert (thin_flow.flow["e2"], thin_flow.spillback_factor["v"]) == (3, mpq(1, 3))
    files = [str(STORED / name) for name in ("thin-flow-problem.json", "thin-flow.json")]
    assert main(["thin-flow", files[0], "--check", files[1]]) == 0


def test_a_set_of_thin_flows():
    stored = document("thin-flow-set.json")
    problem = ef.ThinFlowProblem.from_dict(stored["problem"])
    (piece,) = stored["pieces"]
    vertices = [ef.ThinFlow.from_dict(vertex) for vertex in piece["vertices"]]
    assert [vertex.label_slope["t"] for vertex in vertices] == [3, 1]
    assert all(problem.check(vertex).ok for vertex in vertices)


def test_tables_of_phases():
    wanted = "start", "end", "label:t", "label_slope:t", "ended_by"
    assert columns("table-phases.csv", *wanted) == [
        ("0", "6", "2", "3/2", "arc fills: e2"),
        ("6", "inf", "11", "3/2", "never"),
    ]
    assert columns("table-phases-partial.csv", *wanted) == [
        ("0", "3", "2", "3", "arc turns active: e3; not known further (limit)")
    ]
    repeats = columns("table-phases-zeno.csv", "repeat_ratio", "repeat_end")
    assert repeats == [("", ""), *[("1/20", "115/38")] * 4, ("", "")]


@pytest.mark.parametrize(
    ("name", "pieces"),
    [
        ("table-queue.csv", ["0 2 0 0", "2 8 0 1", "8 inf 6 0"]),
        ("table-label.csv", ["0 inf 2 3/2"]),
        ("table-rate.csv", ["0 1 0 0", "1 5/2 8/3 0", "5/2 3 1 0"]),
    ],
)
def test_tables_of_functions(name, pieces):
    assert [" ".join(row) for row in columns(name, "start", "end", "value", "slope")] == pieces


def test_a_corpus():
    stored = corpus.read(STORED / "corpus")
    models = ("point-queue", "spillback", "waves")
    assert [entry.name for entry in stored.entries] == [f"parallel-3-{model}-0" for model in models]
    for entry in stored.entries:
        nash = stored.solution(entry)
        assert (entry.status, entry.phases, entry.unique) == ("complete", 3, True)
        assert [phase.start * 11 for phase in nash.phases] == [0, 9, 2308]
        assert nash.label("t")(1000) == 1029
    assert corpus.check(STORED / "corpus").ok
