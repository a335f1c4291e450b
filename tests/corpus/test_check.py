"""Each way of damaging a corpus must be noticed, and named."""

import gzip
import json
import shutil
from contextlib import contextmanager
from hashlib import sha256

import pytest

import exactflow as ef
from exactflow import corpus

FIRST, OTHER = "parallel-3-point-queue-0", "parallel-3-point-queue-1"


@contextmanager
def editing(path):
    document = json.loads(path.read_text())
    yield document
    path.write_text(json.dumps(document))


def renew_checksums(folder):
    with editing(folder / "manifest.json") as manifest:
        for entry in manifest["networks"]:
            for kind in ("network", "solution"):
                entry[f"{kind}_sha256"] = sha256((folder / entry[kind]).read_bytes()).hexdigest()


def problems(folder):
    result = corpus.check(folder)
    assert not result and result.status == "complete"
    return "\n".join(map(str, result.problems))


def test_a_whole_corpus_passes(reference):
    result = corpus.check(reference)
    assert result.ok and result.checked == 12


@pytest.mark.parametrize("kind", ["network", "solution"])
def test_changed_missing_packed_and_stray_files(kind, copy):
    changed, missing, packed = sorted((copy / f"{kind}s").iterdir())[:3]
    changed.write_bytes(changed.read_bytes() + b" ")
    missing.rename(missing.with_name("stray.json"))
    packed.write_bytes(gzip.compress(packed.read_bytes()))
    found = problems(copy)
    assert len(found.splitlines()) == 4
    assert f"{changed.name} does not match" in found and f"{packed.name} does not match" in found
    assert f"{missing.name} is missing" in found and "stray.json: It is no part" in found


@pytest.mark.parametrize(
    ("kind", "message"), [("networks", "that its seed gives"), ("solutions", "another network")]
)
def test_swapped_files_even_with_their_checksums(kind, message, copy):
    one, other = copy / kind / f"{FIRST}.json", copy / kind / f"{OTHER}.json"
    data = one.read_bytes()
    shutil.copy(other, one)
    other.write_bytes(data)
    assert problems(copy).count("checksum") == 2
    renew_checksums(copy)
    assert problems(copy).count(message) == 2


def test_a_wrong_or_unreadable_solution_with_a_true_checksum(copy):
    with editing(copy / "solutions" / f"{FIRST}.json") as solution:
        solution["phases"][1]["start"] += "1"
    (copy / "solutions" / f"{OTHER}.json").write_bytes(b"\xff{")
    renew_checksums(copy)
    wrong, unreadable = problems(copy).splitlines()
    assert wrong.startswith(f"{FIRST}: Not verified") and "not JSON" in unreadable


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("phases", 77, "gives phases as 77"),
        ("status", "limit", 'gives status as "limit"'),
        ("unique", False, "gives unique as false, but it is true"),
        ("unique", None, "gives unique as null"),
        ("unique", 1, "true, false or null"),
        ("seed", 1, "It must be 'parallel-3-point-queue-1'"),
        ("size", None, "whole number"),
        ("family", "../grid", "no family"),
        ("solution_sha256", "0", "checksum"),
        ("solution", f"solutions/{OTHER}.json", "It must be"),
        ("network", "../outside.json", "It must be"),
        ("remark", "", "unknown key"),
    ],
)
def test_a_false_entry(key, value, message, copy):
    shutil.copy(copy / "networks" / f"{FIRST}.json", copy.parent / "outside.json")
    with editing(copy / "manifest.json") as manifest:
        manifest["networks"][0][key] = value
    assert message in problems(copy)


def test_a_false_claim_of_uniqueness(tmp_path):
    built = corpus.build(tmp_path, families="random", models="point-queue", count=6)
    position = [entry.unique for entry in built.entries].index(False)
    with editing(tmp_path / "manifest.json") as manifest:
        manifest["networks"][position]["unique"] = True
    assert "gives unique as true, but it is false" in problems(tmp_path)


def test_a_dropped_and_a_doubled_entry_and_false_options(copy):
    with editing(copy / "manifest.json") as manifest:
        manifest["networks"][0] = manifest["networks"][1]
        manifest["options"]["max_phases"] = 1
    found = problems(copy)
    assert "listed twice" in found and f"lacks {FIRST}." in found and "max_phases, 1" in found
    with pytest.raises(ef.InputError, match="listed twice"):
        corpus.read(copy)


@pytest.mark.parametrize("name", ["solutions", f"networks/{FIRST}.json"])
def test_links_out_of_the_folder_are_not_followed(name, copy):
    (copy / name).symlink_to((copy / name).rename(copy.parent / "outside"))
    assert "is a link" in problems(copy)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "upgrade exactflow"),
        ({"format": "exactflow-network"}, "file of that kind"),
        ({"networks": {}}, "Give a list"),
        ({"options": {}}, "lacks the key"),
    ],
)
def test_a_manifest_that_cannot_be_read_is_bad_input(change, message, copy):
    with editing(copy / "manifest.json") as manifest:
        manifest.update(change)
    with pytest.raises(ef.InputError, match=message):
        corpus.check(copy)
