import gzip
import os
import stat
import threading

import pytest

import exactflow as ef
from exactflow._formats.text import files
from exactflow._formats.text.files import check_writable, read_text, write_atomically
from tests.formats.samples import CSV, GRAPHML, JSON, MATSIM, PROBLEM, TNTP, TRIP

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")
TEXTS = [
    ("n.json", JSON, {}),
    ("n.csv", CSV, PROBLEM),
    ("n.tntp", "~ Köln\n" + TNTP, TRIP),
    ("n.xml", MATSIM, PROBLEM),
    ("n.graphml", GRAPHML, PROBLEM),
]


@pytest.mark.parametrize(("name", "text", "options"), TEXTS, ids=[name for name, *_ in TEXTS])
def test_encodings_line_ends_and_packing_change_nothing(read, name, text, options):
    clean = read(name, text, **options)
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"):
        for end in ("\n", "\r\n", "\r"):
            network = read(name, text.replace("\n", end).encode(encoding), **options)
            assert network == clean
            assert any("Windows-1252" in n for n in network.notes) == (encoding == "cp1252")
    assert read(name + ".gz", gzip.compress(text.encode()), **options) == clean
    assert read("no-ending", text, **options) == clean


def test_another_code_page_is_named_or_declared(read, refusal):
    table = CSV.replace("Köln", "Łódź").encode("cp1250")
    assert "Łódź" in read("n.csv", table, encoding="cp1250", **PROBLEM).nodes
    assert "Line 2 is not valid utf-8" in refusal("n.csv", table, encoding="utf-8")
    assert "not a known encoding" in refusal("n.csv", table, encoding="rot13")
    xml = MATSIM.replace("Köln", "Łódź").replace("UTF-8", "ISO-8859-2").encode("iso-8859-2")
    assert "Łódź" in read("n.xml", xml, **PROBLEM).nodes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        (b"some\0binary data here", "not a text file"),
        ("Köln\n".encode() + b"\xff", "Line 2 is not valid utf-8"),
        (gzip.compress(b"x" * 99)[:-9], "damaged or cut short"),
        (gzip.compress(b" " * (2**24 + 1)), "past the limit of 16,777,216 bytes"),
    ],
    ids=["empty", "workbook", "binary", "stray byte", "cut gzip", "gzip bomb"],
)
def test_what_is_no_text_is_refused(tmp_path, content, cause):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(ef.InputError, match=cause):
        read_text(tmp_path / "f")


def test_bad_paths_are_refused(tmp_path):
    for path, cause in [(tmp_path / "x", "no such file"), (tmp_path, "folder"), (0, "not a path")]:
        with pytest.raises(ef.InputError, match=cause):
            ef.read(path)


@posix
def test_devices_are_refused_and_pipes_are_bounded(tmp_path, monkeypatch):
    with pytest.raises(ef.InputError, match="device"):
        read_text("/dev/zero")
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["text"], daemon=True).start()
    assert read_text(pipe) == "text"
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 3)
    threading.Thread(target=pipe.write_text, args=["text"], daemon=True).start()
    with pytest.raises(ef.InputError, match="past the limit of 3 bytes"):
        read_text(pipe)
    monkeypatch.setattr(files, "_PIPE_WAIT_SECONDS", 0)
    os.mkfifo(unused := tmp_path / "unused")
    with pytest.raises(ef.InputError, match="empty"):
        read_text(unused)


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), ef.InputError)],
)
def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch, failure, seen):
    def fail(_):
        raise failure

    (path := tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out"]


@posix
def test_writing_follows_links_and_keeps_permissions(tmp_path):
    (target := tmp_path / "target").write_text("old")
    target.chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", 0o640)
    (tmp_path / "plain").touch()
    write_atomically(tmp_path / "fresh", b"")
    assert (tmp_path / "fresh").stat().st_mode == (tmp_path / "plain").stat().st_mode


@posix
def test_standard_output_is_written_to(capfd):
    write_atomically("/dev/stdout", "text")
    assert capfd.readouterr().out == "text"


def test_packed_output_has_no_date(tmp_path):
    write_atomically(path := tmp_path / "n.json.gz", "text")
    assert read_text(path) == "text"
    assert path.read_bytes()[4:8] == bytes(4)


def test_check_writable_foresees_failure_and_leaves_nothing(tmp_path):
    check_writable(tmp_path / "out")
    assert not os.listdir(tmp_path)
    for path, cause in [(tmp_path / "no" / "out", "does not exist"), (tmp_path, "is a folder")]:
        with pytest.raises(ef.InputError, match=cause):
            check_writable(path)
