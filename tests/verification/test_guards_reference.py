"""Files that the reference checker must judge rightly although their fault is brief or small."""

import pytest
from gmpy2 import mpq

import exactflow as ef
from tests.verification.corruptions import by_reference
from tests.verification.flows import TINY, arc, network
from tests.verification.written import phase, repeat, solution


@pytest.fixture
def judged(tmp_path):
    return lambda document: by_reference(document, tmp_path / "solution.json")


def solved(inflow, *arcs, **limits):
    return ef.solve(network(inflow, *arcs), **limits).to_dict()


def with_last_arc(document, **fields):
    document["network"]["arcs"][-1] |= fields
    return document


@pytest.mark.parametrize(
    ("key", "condition"),
    [("outflow_capacity", "fair allocation"), ("inflow_capacity", "inflow condition")],
)
def test_a_capacity_that_dips_inside_a_phase(judged, key, condition):
    dip = {key: [[0, 2], [100, 1], [101, 2]]}
    document = with_last_arc(solved(2, arc("st", 1, 2)), **dip)
    assert judged(document).startswith(f"Rejected: {condition}")


@pytest.mark.parametrize(("early", "said"), [(0, "Verified"), (TINY, "Rejected: Nash")])
def test_a_bypass_that_wins_only_around_a_breakpoint(judged, early, said):
    document = solved([(0, 1), (5, 2), (8, "1/2")], arc("st", 1, 1), arc("st2", 99, 1))
    assert judged(with_last_arc(document, transit_time=str(4 - early))).startswith(said)


@pytest.mark.parametrize(("short", "said"), [(0, "Verified"), (TINY, "Rejected: inflow")])
def test_a_load_that_peaks_a_gap_time_after_a_brief_hold_up(judged, short, said):
    capacity = [(0, 2), (10, "1/2"), ("10.01", 2)]
    document = solved(1, arc("sv", 1, 1), arc("vt", 1, capacity, gap_time=7))
    storage = 8 + mpq(1, 200) - short
    assert judged(with_last_arc(document, storage=str(storage))).startswith(said)


@pytest.mark.parametrize(("factor", "said"), [("1", "Verified"), ("1/2", "Rejected: claimed")])
def test_the_factor_is_1_where_a_label_stands_still(judged, factor, said):
    document = solved([(0, 2), (1, 0)], arc("st", 1, 1))
    document["phases"][1]["spillback_factor"] = {"t": factor}
    document["phases"][2]["spillback_factor"] = {"t": "1"}
    assert judged(document).startswith(said)


def test_the_labels_of_particle_0_count_even_if_there_is_no_phase(judged):
    document = solved(1, arc("st", 1, 1), horizon=0)
    assert judged(with_last_arc(document, transit_time=2)).startswith("Rejected: Bellman")


def test_an_inflow_of_0(judged):
    assert judged(solved([(0, 0)], arc("st", 1, 1))).startswith("Verified")


@pytest.mark.parametrize(
    ("block", "next_start", "said"),
    [
        (repeat(1, 2, "1/2"), 5, "Verified"),
        (repeat(1, 2, "1/2") | {"end": "6"}, 6, "Rejected: misplaced"),
        (repeat(1, 2, "1/2"), 6, "Rejected: misplaced"),
        (repeat(mpq(1, 2), 2, "1/2"), "9/2", "Rejected: misplaced"),
        (repeat(1, 2, 0), 3, "Rejected: misplaced"),
    ],
)
def test_a_repeat_starts_with_a_phase_and_ends_at_its_limit(judged, block, next_start, said):
    phases = phase(0, {"st": 1}, {"s": 1, "t": 1}), phase(1), phase(next_start)
    steady = solution(network(1, arc("st", 1, 1)), {"s": 0, "t": 1}, *phases, repeats=[block])
    assert judged(steady.to_dict()).startswith(said)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"transit_time": "inf"}, "not a number"),
        ({"outflow_capacity": [[1, 1]]}, "times that rise"),
        ({"outflow_capacity": [[0, 1], "21"]}, "times that rise"),
        ({"outflow_capacity": [[0, 1, 2]]}, "times that rise"),
        ({"id": True}, "proper name"),
    ],
)
def test_a_malformed_arc(judged, fields, words):
    said = judged(with_last_arc(solved(1, arc("st", 1, 1), arc("st2", 9, 1)), **fields))
    assert said.startswith("Unreadable") and words in said


@pytest.mark.parametrize(
    ("fields", "words"), [({"start": "1"}, "out of order"), ({"flow": {"st": 1, "x": 1}}, "name")]
)
def test_a_malformed_phase(judged, fields, words):
    document = solved(1, arc("st", 1, 1))
    document["phases"][0] |= fields
    assert judged(document).startswith("Unreadable") and words in judged(document)
