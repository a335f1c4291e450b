"""The answers in the literature. The catalogue names each source."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue

ANSWERS = {
    "intro-narrow": ("0, 3", "3, 1"),
    "intro-wide": ("0, 6", "3/2, 3/2"),
    "intro-anarchy": ("0, 1/29", "30, 30"),
    "anarchy": ("0, 1/29", "30, 30"),
    "koch-skutella": ("0, 2, 11", "3, 4/3, 1"),
    "overshoot": ("0, 1, 7/5, 4", "3, 3/2, 12/13, 1"),
    "braess": ("0, 15, 105/4, 165/2", "3, 2, 4/3, 1"),
    "braess-spillback": ("0, 7, 13, 19", "3, 3, 3, 3"),
}


def solved(name, **options):
    return ef.solve(catalogue.network(name), **options)


@pytest.mark.parametrize("method", ["pivot", "enumerate"])
@pytest.mark.parametrize("name", ANSWERS)
def test_phases_and_sink_slopes(name, method):
    nash, (starts, slopes) = solved(name, method=method), ANSWERS[name]
    assert ", ".join(str(phase.start) for phase in nash.phases) == starts
    assert ", ".join(str(phase.label_slope["t"]) for phase in nash.phases) == slopes
    assert (nash.status, nash.horizon, nash.phases[-1].end) == ("complete", *[ef.INFINITY] * 2)
    assert ef.verify(nash).ok
    (entry,) = [entry for entry in catalogue.entries() if entry.name == name]
    assert entry.answer == f"Phases start at {starts}. The sink's slopes are {slopes}."


def test_intro_narrow():
    nash = solved("intro-narrow")
    first, second = nash.phases
    assert first.ended_by == (("arc turns active", "e3"),)
    assert second.flow == {"e1": 3, "e2": 1, "e3": 2}
    assert second.paths() == {("e1", "e2"): 1, ("e1", "e3"): 2}
    assert (second.active, second.resetting, second.full) == (("e1", "e2", "e3"), ("e2",), ())
    assert [nash.queue("e2")(time) for time in (4, 8, 1000)] == [4, 6, 6]
    assert nash.label("t")(50) == 58
    assert nash.long_run == ef.LongRun("settles", 3, 0, (), False)


def test_intro_wide():
    nash = solved("intro-wide")
    first, second = nash.phases
    assert first.ended_by == (("arc fills", "e2"),)
    assert (nash.load("e2")(7), nash.queue("e2")(7), nash.exit_time("e2")(7)) == (8, 5, 11)
    assert second.label_slope == {"s": 1, "v": mpq(3, 2), "t": mpq(3, 2)}
    assert second.spillback_factor == {"s": 1, "v": mpq(2, 3), "t": 1}
    assert (second.active, second.full) == (("e1", "e2"), ("e2",))
    assert [arc.inflow_bound for arc in second.problem.arcs] == [3, 2]
    assert [nash.inflow_bound("e2")(time) for time in (6, 7)] == [3, 2]
    assert [nash.spillback_factor("v")(time) for time in (6, 7)] == [1, mpq(2, 3)]
    assert (nash.queue("e2")(12), nash.queue("e1")(12), nash.push_rate("e1")(12)) == (6, 5, 3)
    assert nash.long_run == ef.LongRun("settles", 2, mpq(1, 2), ("e1",), False)


def test_non_unique_gives_a_point_of_the_segment():
    nash = solved("non-unique")
    k = nash.phases[1].label_slope["t"]
    assert set(nash.phases[0].ended_by) == {("arc turns active", "e3"), ("arc fills", "e2")}
    assert 1 <= k <= 3
    assert nash.phases[1].flow == {"e1": 3, "e2": k, "e3": 3 - k}
    assert ef.verify(nash).ok


def test_overshoot_delivers_faster_than_the_inflow():
    nash = solved("overshoot")
    time = nash.label("t")(2)
    assert sum(nash.outflow(arc.id)(time) for arc in nash.network.entering("t")) == mpq(13, 12)


def test_braess_spillback_never_uses_a_bypass():
    nash = solved("braess-spillback")
    assert nash.load("v1v2")("11.99") < nash.load("v1v2")(12) == 6
    assert nash.load("v2v3")("35.99") < nash.load("v2v3")(36) == 6
    assert nash.cumulative_inflow("v1v3")(10**6) == nash.cumulative_inflow("v2v4")(10**6) == 0


@pytest.mark.parametrize(
    "name", sorted({*ANSWERS, "non-unique", "periodic", "zeno"} - {"intro-anarchy"})
)
def test_the_catalogue_holds_the_outside_networks(name, outside_data):
    assert ef.read(outside_data / "cases" / f"{name}.json") == catalogue.network(name)


def test_one_name_or_an_arc_does_where_names_are_asked_for():
    nash = solved("intro-wide")
    assert nash.queue(nash.network.arcs[1])(12) == 6
    rows = ef.records(nash, arcs="e2", nodes="v")
    assert repr(rows) == repr(ef.records(nash, arcs=["e2"], nodes=["v"]))


def test_a_problem_takes_the_same_selections_as_a_network():
    problem = solved("non-unique").phases[1].problem
    assert [problem.solve(select=s).label_slope["t"] for s in ("least", "greatest")] == [1, 3]


def test_a_phase_prints_its_values_as_plain_fractions():
    phase = ef.solve(ef.catalogue.network("intro-wide")).phases[0]
    assert repr(phase.label_slope) == "{'s': 1, 'v': 1, 't': 3/2}"
