"""The two kinds of uniqueness, and corpora with several trips or with routes."""

import json
from itertools import islice

import pytest

import exactflow as ef
from exactflow import corpus
from exactflow._cli import main
from exactflow.corpus._uniqueness import has_unique_arrivals_by_theorem
from exactflow.generators import FAMILIES, MODELS, generate
from tests.corpus.helpers import contents
from tests.corpus.test_check import editing, problems, renew_checksums

TIED = {"families": "random", "models": "point-queue", "count": 6}
ROUTES = {"families": "braess", "sizes": 1, "count": 1, "origins": 2, "destinations": 2}


def twins(**changes):
    """Two equal arcs, each wide enough for all flow."""
    arcs = [ef.Arc("s", "t", id=id, transit_time=1, outflow_capacity=2) for id in "ab"]
    return ef.Network(source="s", sink="t", inflow=1, arcs=arcs).replace(**changes)


def test_the_theorem_is_applied_only_under_its_assumptions():
    assert has_unique_arrivals_by_theorem(twins())
    others = [
        twins(inflow=[(0, 1), (5, 2)]),
        twins().replace_arc("a", outflow_capacity=[(0, 2), (5, 1)]),
        twins().replace_arc("a", inflow_capacity=3),
        twins().replace_arc("a", storage=30),
        generate("braess", origins=2),
        generate("braess", destinations=2),
    ]
    assert not any(map(has_unique_arrivals_by_theorem, others))


def test_version_1_implies_the_theorem_for_the_right_families():
    for family in FAMILIES:
        for model in MODELS:
            implied = model == "point-queue" and family != "chain"
            assert has_unique_arrivals_by_theorem(generate(family, model=model)) == implied


def test_arrivals_are_a_reference_where_flows_are_not(tmp_path):
    built = corpus.build(tmp_path, **TIED)
    assert [entry.unique_arrivals for entry in built.entries] == [True] * 6
    assert corpus.read(tmp_path) == built and corpus.check(tmp_path).ok
    network = next(entry for entry in built.entries if entry.unique is False).recipe.network()
    one, other = islice(ef.equilibria(network), 2)
    assert any(one.inflow(arc) != other.inflow(arc) for arc in network.arcs)
    assert one.label("t") == other.label("t")


def test_a_manifest_of_version_1_gains_the_theorem(tmp_path):
    built = corpus.build(tmp_path, **TIED)
    files = contents(tmp_path)
    with editing(tmp_path / "manifest.json") as manifest:
        assert manifest["version"] == 2
        manifest["version"] = 1
        for part in (manifest["options"], *manifest["networks"]):
            for key in ("origins", "destinations", "routes", "unique_arrivals"):
                part.pop(key, None)
    assert corpus.read(tmp_path) == built and corpus.check(tmp_path).ok
    corpus.build(tmp_path, **TIED)
    assert contents(tmp_path) == files


@pytest.mark.parametrize(
    ("value", "message"), [(True, "unique_arrivals as true, but it is null"), (1, "true or null")]
)
def test_the_theorem_is_not_claimed_for_several_trips(value, message, tmp_path):
    options = {"families": "grid", "models": "point-queue", "count": 1, "max_phases": 2}
    (entry,) = corpus.build(tmp_path, origins=2, **options).entries
    assert (entry.name, entry.unique_arrivals) == ("grid-4-point-queue-0-2x1", None)
    with editing(tmp_path / "manifest.json") as manifest:
        manifest["networks"][0]["unique_arrivals"] = value
    assert message in problems(tmp_path)


@pytest.mark.parametrize("ends", ["origins", "destinations"])
def test_a_corpus_with_several_trips(ends, tmp_path):
    options = ["--families", "braess", "--sizes", "1", "--count", "1", f"--{ends}", "3"]
    assert main(["corpus", "build", str(tmp_path), *options, "--workers", "1"]) == 0
    built = corpus.read(tmp_path)
    for entry, model in zip(built.entries, MODELS, strict=True):
        network = generate("braess", size=1, model=model, **{ends: 3})
        assert built.solution(entry).network == network == built.flow(entry).network
    assert corpus.check(tmp_path).ok


def test_a_search_among_networks_with_several_trips():
    found = corpus.search(lambda network: len(network.trips) == 3, destinations=3, max_matches=1)
    assert found.matches[0].name == "parallel-6-point-queue-0-1x3"


def test_a_corpus_with_routes(tmp_path):
    with pytest.raises(ef.InputError, match="ask for routes"):
        corpus.build(tmp_path, **ROUTES)
    built = corpus.build(tmp_path, routes=True, **ROUTES)
    assert len(built.entries) == 3 and corpus.read(tmp_path) == built and corpus.check(tmp_path).ok
    for entry in built.entries:
        flow = built.flow(entry)
        assert list(flow.routes) == ef.free_flow_routes(entry.recipe.network())
        assert ef.verify(flow, equilibrium=False).ok
    with pytest.raises(ef.InputError, match="Read it with flow"):
        built.solution(built.entries[0])
    with pytest.raises(ef.InputError, match="holds another corpus"):
        corpus.build(tmp_path, routes=True, **ROUTES | {"origins": 3})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("phases", 1, "gives phases as 1"),
        ("status", "deadlock", 'gives status as "deadlock"'),
        ("unique", True, "gives unique as true"),
        ("routes", False, "It must be"),
    ],
)
def test_a_false_entry_with_routes(key, value, message, tmp_path):
    corpus.build(tmp_path, routes=True, models="waves", **ROUTES)
    with editing(tmp_path / "manifest.json") as manifest:
        manifest["networks"][0][key] = value
    assert message in problems(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda flow: flow["outflow"].popitem(), "Not verified"),
        (lambda flow: [flow.pop(key, None) for key in ("routes", "admitted")], "free-flow routes"),
        (lambda flow: flow.update(horizon="10000"), "does not end where"),
    ],
)
def test_a_false_flow_with_a_true_checksum(change, message, tmp_path):
    corpus.build(tmp_path, routes=True, models="waves", **ROUTES)
    (entry,) = json.loads((tmp_path / "manifest.json").read_text())["networks"]
    with editing(tmp_path / entry["solution"]) as flow:
        change(flow)
    renew_checksums(tmp_path)
    assert message in problems(tmp_path)


def test_compare_warns_only_where_arrivals_may_differ(tmp_path, capsys):
    (table := tmp_path / "table.csv").write_text("particle,arrival\n0,1.5\n")

    def errors(network):
        ef.write(ef.solve(network), tmp_path / "nash.json")
        assert main(["compare", str(tmp_path / "nash.json"), str(table)]) == 0
        return capsys.readouterr().err

    assert ef.is_unique(ef.solve(twins())) is False
    assert "warning" not in errors(twins())
    assert "is not unique" in errors(twins().replace_arc("a", storage=30))
