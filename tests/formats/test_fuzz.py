"""A damaged file gives a network or an `InputError`, and nothing else."""

import gzip
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactflow as ef
from exactflow._formats.networks.writer import network_content
from tests.formats import samples

_RICH = samples.SMALL.replace(inflow=[(0, 3), (1, 0)], positions={"s": (0, "0.5")}, notes=["A."])
SEEDS = {
    "n.json": (samples.JSON, {}),
    "rich.json": (network_content(_RICH, "json"), {}),
    "n.csv": (samples.CSV, samples.PROBLEM),
    "rich.csv": (network_content(_RICH, "csv"), {}),
    "n.tntp": (samples.TNTP, samples.TRIP | {"model": "waves"}),
    "n.xml": (samples.MATSIM, samples.PROBLEM | {"model": "waves"}),
    "n.graphml": (samples.GRAPHML, samples.PROBLEM),
    "rich.graphml": (network_content(_RICH, "graphml"), {}),
    "n.cg": (samples.cg(), {}),
    "n.json.gz": (gzip.compress(samples.JSON.encode(), mtime=0), {}),
}
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#&'(),-./0:;<=>[\\]{|}~\x80\xff"),
    *(b"", b"inf", b"NaN", b"null", b"true", b"[]", b"{}", b"1/0", b"1e999999999", b"1,000"),
    *(b"9" * 5000, b"\\ud800", b"0: 1 | 2: 3", b"[[0,1],[2,3]]", "²٣∞".encode(), b"s", b"t"),
]


def damaged(data, edits):
    """Each edit replaces one word or sign by a splinter, or by another piece of the file."""
    pieces = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for position, new in edits:
        pieces[position % len(pieces)] = pieces[new % len(pieces)] if isinstance(new, int) else new
    return b"".join(pieces)


_positions = st.integers(0, 5000)
_edits = st.lists(
    st.tuples(_positions, st.sampled_from(SPLINTERS) | _positions | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize("name", SEEDS)
@given(edits=_edits, snap=st.booleans())
def test_damaged_files(read, name, edits, snap):
    seed, options = SEEDS[name]
    data = damaged(seed.encode() if isinstance(seed, str) else seed, edits)
    try:
        network = read(name, data, snap=snap, **options)
    except ef.InputError as error:
        assert name in str(error)
        assert len(str(error)) < 1000
    else:
        assert (
            read("again.csv", network_content(network, "csv").encode(errors="replace")) == network
        )
