"""What needs nothing new is still written as the first release wrote it, byte for byte."""

import gzip
from pathlib import Path

import pytest

import exactflow as ef
from tests.released.store import store

STORED = Path(__file__).parent / "version-1"


def files(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    store(folder)
    return folder


def test_the_same_files_are_written(written):
    assert files(written) == files(STORED)


@pytest.mark.parametrize("name", files(STORED))
def test_a_file_has_the_same_bytes(name, written):
    now, then = ((folder / name).read_bytes() for folder in (written, STORED))
    if name.endswith(".gz"):
        # The first 8 bytes hold the flags and the time. The rest depends on the build of zlib.
        now, then = (packed[:8] + gzip.decompress(packed) for packed in (now, then))
    if name == "corpus/manifest.json":
        then = then.replace(b'"exactflow": "0.1.0"', f'"exactflow": "{ef.__version__}"'.encode())
    assert now == then
