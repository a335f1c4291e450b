import json
import signal
from hashlib import sha256

import pytest

import exactflow as ef
from exactflow import corpus
from exactflow._cli import main
from exactflow._solvers.nash.extension import Extension
from exactflow.corpus import _build
from exactflow.generators import generate
from tests.corpus.helpers import SMALL, contents


def test_the_manifest_serves_a_reader_without_the_library(reference):
    manifest = json.loads((reference / "manifest.json").read_text())
    assert (manifest["format"], manifest["version"]) == ("exactflow-corpus", 1)
    assert len(manifest["networks"]) == 12
    for entry in manifest["networks"]:
        for kind in ("network", "solution"):
            data = (reference / entry[kind]).read_bytes()
            assert sha256(data).hexdigest() == entry[f"{kind}_sha256"]
        network = generate(**{key: entry[key] for key in ("family", "size", "model", "seed")})
        nash = ef.read_solution(reference / entry["solution"])
        assert ef.read(reference / entry["network"]) == network == nash.network
        assert ef.verify(nash).ok
        assert (len(nash.phases), ef.is_unique(nash)) == (entry["phases"], entry["unique"])


def test_reading_gives_the_entries_and_their_solutions(copy):
    built = corpus.read(copy)
    entry = built.entries[3]
    assert built.status == "complete" and entry.name == "random-3-point-queue-0"
    assert built.solution(entry) == ef.solve(entry.recipe.network())
    (copy / "solutions" / f"{entry.name}.json").write_text("{}")
    with pytest.raises(ef.InputError, match="checksum"):
        built.solution(entry)


def test_a_solution_cut_by_the_phase_limit_is_no_reference(tmp_path):
    built = corpus.build(tmp_path, families="chain", models="waves", count=1, max_phases=3)
    assert [(e.status, e.phases, e.unique) for e in built.entries] == [("limit", 3, None)]
    assert corpus.check(tmp_path).ok


def test_the_order_of_options_makes_no_difference(reference, tmp_path):
    corpus.build(tmp_path, families=["random", "parallel", "random"], sizes=3, count=2)
    assert contents(tmp_path) == contents(reference)


@pytest.mark.parametrize("calls", [1, 20, 33, 47])
def test_ctrl_c_anywhere_records_no_partial_answer(calls, reference, tmp_path, monkeypatch):
    """The solver runs for the solution and again for uniqueness. Both would swallow a Ctrl-C."""
    begin, countdown = Extension.begin, iter(range(calls, -1, -1))

    def interrupted(self):
        if not next(countdown, 1):
            signal.raise_signal(signal.SIGINT)
        begin(self)

    monkeypatch.setattr(Extension, "begin", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        stopped = corpus.build(tmp_path, **SMALL)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (stopped.status, stopped.reason) == ("limit", "it was interrupted")
    assert corpus.read(tmp_path) == stopped
    reports = []
    corpus.build(tmp_path, **SMALL, progress=lambda *report: reports.append(report))
    assert reports == [(done, 12) for done in range(len(stopped.entries) + 1, 13)]
    assert contents(tmp_path) == contents(reference)


def test_the_manifest_is_saved_on_the_way(tmp_path, monkeypatch):
    monkeypatch.setattr(_build, "_NANOSECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(_build, "_WORK_PER_SAVE", 0)
    saved = []
    corpus.build(tmp_path, **SMALL, progress=lambda *_: saved.append(corpus.read(tmp_path)))
    assert [len(state.entries) for state in saved] == list(range(12))


def test_building_again_mends_only_what_is_damaged(reference, copy):
    (copy / "networks/parallel-3-waves-0.json").unlink()
    (copy / "solutions/random-3-waves-1.json").write_text("{}")
    (copy / "solutions/.exactflow-0123.tmp").write_text("{")
    reports = []
    corpus.build(copy, **SMALL, progress=lambda done, _: reports.append(done))
    assert reports == [11, 12] and contents(copy) == contents(reference)


def test_a_corpus_grows_to_the_same_bytes(reference, tmp_path):
    corpus.build(tmp_path, families="random", sizes=3, seed=1, count=1)
    corpus.build(tmp_path, **SMALL)
    assert contents(tmp_path) == contents(reference)


def test_failing_networks_are_recorded_and_tried_again(reference, tmp_path, monkeypatch):
    def faulty(network, **keywords):
        if network == generate("random", size=3):
            raise ZeroDivisionError("two\nlines")
        nash = ef.solve(network, **keywords)
        if network == generate("parallel", size=3, seed=1):
            document = nash.to_dict()
            document["phases"][0]["label_slope"]["t"] = "99"
            return ef.NashFlow.from_dict(document)
        return nash

    with monkeypatch.context() as patch:
        patch.setattr(_build, "solve", faulty)
        built = corpus.build(tmp_path, **SMALL)
    raised, wrong = map(str, built.failures)
    assert raised == "random-3-point-queue-0: ZeroDivisionError: two lines"
    assert wrong.startswith("parallel-3-point-queue-1: Not verified")
    assert (built.status, len(built.entries), len(contents(tmp_path))) == ("complete", 10, 21)
    assert len(corpus.check(tmp_path).problems) == 2
    corpus.build(tmp_path, **SMALL)
    assert contents(tmp_path) == contents(reference)


@pytest.mark.parametrize("change", [{"count": 1}, {"seed": 1}, {"max_phases": 9}, {"sizes": 4}])
def test_another_corpus_is_not_overwritten(change, reference, copy):
    with pytest.raises(ef.InputError, match="holds another corpus"):
        corpus.build(copy, **SMALL | change)
    assert contents(copy) == contents(reference)


def test_releases_are_not_mixed(copy, monkeypatch):
    monkeypatch.setattr("exactflow.corpus._build.RELEASE", "99")
    with pytest.raises(ef.InputError, match="built by exactflow"):
        corpus.build(copy, **SMALL)


@pytest.mark.parametrize("name", ["thesis.tex", "networks/mine.json"])
def test_a_folder_with_other_files_is_refused(name, tmp_path):
    (tmp_path / "networks").mkdir()
    (tmp_path / name).write_text("mine")
    with pytest.raises(ef.InputError, match="new or empty"):
        corpus.build(tmp_path, **SMALL)
    with pytest.raises(ef.InputError, match="is a file"):
        corpus.build(tmp_path / name, **SMALL)
    assert contents(tmp_path) == {name: b"mine"}


def test_nothing_is_written_through_a_link(copy, tmp_path):
    (mine := tmp_path / "mine.txt").write_text("mine")
    (link := copy / "networks/random-3-waves-0.json").unlink()
    link.symlink_to(mine)
    with pytest.raises(ef.InputError, match="is a link"):
        corpus.build(copy, **SMALL)
    assert mine.read_text() == "mine"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"families": ["grid", "gird"]}, "Did you mean"),
        ({"families": []}, "Give 1 to"),
        ({"models": [None]}, "no model"),
        ({"sizes": [1, 3]}, "'grid' is 1"),
        ({"count": 0}, "1 or more"),
        ({"count": 10**12}, "limit of 500,000"),
        ({"max_phases": None}, "whole number"),
        ({"workers": 0}, "1 or more"),
        ({"executor": "tcp://somewhere"}, "get_executor"),
        ({"progress": True}, "function"),
    ],
)
def test_bad_arguments_leave_no_folder(keywords, message, tmp_path):
    with pytest.raises(ef.InputError, match=message):
        corpus.build(tmp_path / "new", **keywords)
    assert not (tmp_path / "new").exists()


def test_the_commands_and_their_exit_statuses(reference, tmp_path, capsys):
    options = ["--families", "parallel", "random", "--sizes", "3", "--count", "2"]
    build, check = ["corpus", "build", str(tmp_path), *options], ["corpus", "check", str(tmp_path)]
    assert main(check) == 2
    assert main([*build, "--time-limit", "0"]) == 3
    assert "Build it again to go on" in capsys.readouterr().out
    assert main(check) == 1
    assert main(build) == 0
    assert contents(tmp_path) == contents(reference)
    assert main([*check, "--time-limit", "0"]) == 3
    assert main([*check, "--workers", "1"]) == 0
