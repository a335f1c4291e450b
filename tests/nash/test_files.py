import json
import pickle
from pathlib import Path

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue

VERSION_1 = Path(__file__).parents[1] / "released" / "version-1" / "solution-zeno.json"


@pytest.mark.parametrize("name", catalogue.names())
def test_a_solution_comes_back_whole(name, tmp_path):
    nash = ef.solve(catalogue.network(name))
    ef.write(nash, tmp_path / "first.json")
    again = ef.read_solution(tmp_path / "first.json")
    ef.write(again, tmp_path / "second.json")
    assert again == nash == pickle.loads(pickle.dumps(nash))
    assert (tmp_path / "first.json").read_bytes() == (tmp_path / "second.json").read_bytes()
    assert ef.read_flow(tmp_path / "first.json") == nash.flow


def test_a_number_of_100000_digits_is_read_printed_and_saved(tmp_path):
    digits = "1" + "0" * 99_998 + "7"
    network = catalogue.network("intro-narrow")
    arcs = [*network.arcs[:2], network.arcs[2].replace(transit_time=f"7.{digits}")]
    nash = ef.solve(network.replace(arcs=arcs))
    ef.write(nash, tmp_path / "long.json")
    assert nash.phases[1].start == (6 + mpq(digits) / mpq(10) ** 100_000) / 2
    assert "~3.05" in str(nash)
    assert ef.read_solution(tmp_path / "long.json") == nash
    assert ef.verify(nash).ok


def places(document, path=()):
    if isinstance(document, dict | list):
        for key in document if isinstance(document, dict) else range(len(document)):
            yield (*path, key)
            yield from places(document[key], (*path, key))


def changed(path, change):
    document = parent = json.loads(VERSION_1.read_text())
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = change(parent[path[-1]])
    return document


def answer_places():
    document = json.loads(VERSION_1.read_text())
    return [path for path in places(document) if path[0] not in ("network", "reason", "version")]


@pytest.mark.parametrize("step", [mpq(1, 10**30), -mpq(1, 10**30)], ids=["up", "down"])
def test_a_tiny_change_to_any_number_of_the_answer_is_rejected(step):
    def nudge(value):
        return str(mpq(value) + step) if isinstance(value, str) and value[0].isdigit() else value

    original = json.loads(VERSION_1.read_text())
    documents = [changed(path, nudge) for path in answer_places()]
    documents = [document for document in documents if document != original]
    assert len(documents) > 50
    assert not any(ef.verify(ef.NashFlow.from_dict(document)).ok for document in documents)


@pytest.mark.parametrize("junk", [None, [], {}, "x", "0", "-1", "inf", "t", 10**6, [{}]], ids=str)
def test_a_damaged_file_is_refused_or_rejected(junk):
    original = json.loads(VERSION_1.read_text())
    for path in answer_places():
        document = changed(path, lambda value: junk)
        try:
            nash = ef.NashFlow.from_dict(document)
        except ef.InputError:
            continue
        is_harmless = document == original or path[-1] in ("ended_by", "spillback_factor")
        assert is_harmless or not ef.verify(nash).ok, path


@pytest.mark.parametrize("follows", [{}, {"w": "x"}])
def test_a_slope_that_a_file_leaves_out_is_named(follows):
    network = catalogue.network("intro-wide")
    spur = [ef.Arc(*ends, transit_time=1, outflow_capacity=1) for ends in ("vw", "wx")]
    document = ef.solve(network.replace(arcs=[*network.arcs, *spur])).to_dict()
    for phase in document["phases"]:
        phase["follows"] = follows
    nash = ef.NashFlow.from_dict(document)
    assert ef.verify(nash).violations[0].condition == "well-formed claims"
    assert "e2" in nash.phases[0].active
    with pytest.raises(
        ef.InputError, match=f"label_slope has no entry for '{follows.get('w', 'w')}'"
    ):
        nash.phases[0].label_slope["w"]


def test_a_clock_that_stands_still_has_no_long_run():
    document = ef.solve(catalogue.network("intro-wide")).to_dict()
    document["phases"][-1]["label_slope"]["t"] = "0"
    with pytest.raises(ef.InputError, match="from 's' to 't' stands still"):
        str(ef.NashFlow.from_dict(document))


@pytest.mark.parametrize("arc_class", ["resetting", "active"])
def test_a_label_that_a_file_leaves_out_is_named(arc_class):
    document = ef.solve(catalogue.network("intro-wide")).to_dict()
    del document["initial_labels"]["t"]
    for phase in document["phases"]:
        phase.get("label_slope", {}).pop("t", None)
    with pytest.raises(ef.InputError, match="initial_labels has no entry for 't'"):
        getattr(ef.NashFlow.from_dict(document).phases[0], arc_class)


def test_the_same_rates_can_be_judged_on_another_network():
    nash = ef.solve(catalogue.network("intro-wide"))
    e1, e2, e3 = nash.network.arcs
    assert ef.verify(nash, nash.network.replace(arcs=[e1, e2, e3.replace(transit_time=9)])).ok
    assert not ef.verify(nash, nash.network.replace(arcs=[e1, e2, e3.replace(transit_time=3)])).ok
    with pytest.raises(ef.InputError, match="no arc 'e3'"):
        ef.verify(nash, nash.network.replace(arcs=[e1, e2]))


def test_on_another_network_the_claims_need_not_hold():
    network = catalogue.network("intro-wide")
    spur = ef.Arc("v", "w", transit_time=1, outflow_capacity=1)
    nash = ef.solve(network.replace(arcs=[*network.arcs, spur]))
    assert ef.verify(nash, network.replace(arcs=[*network.arcs, spur.replace(transit_time=2)])).ok
