"""The commands view, plot and latex, the tutorial's Sioux Falls, and the manual's pictures."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactflow as ef
from exactflow import catalogue
from exactflow._cli import main
from tests.views.examples import solved

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ef.write(solved("zeno"), "zeno.json")
    ef.write(ef.load_network(catalogue.network("wave")), "flow.json")


def test_every_file_is_the_same_on_each_run():
    commands = {
        "a.svg": "plot time-space flow.json",
        "b.pdf": "plot thin-flow zeno.json --phase 3",
        "c.png": "plot arc flow.json --arc v0v1",
        "d.html": "view zeno.json",
        "e.tex": "latex zeno.json --particle 3",
    }
    program = "import sys; from exactflow._cli import main; [main(c.split()) for c in sys.argv[1:]]"
    lines = [f"{command} -o {name}" for name, command in commands.items()]
    runs = []
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed, "SOURCE_DATE_EPOCH": seed}
        subprocess.run([sys.executable, "-c", program, *lines], env=environment, check=True)
        runs.append([Path(name).read_bytes() for name in commands])
    assert runs[0] == runs[1]
    assert [content[:4] for content in runs[0]] == [b"<?xm", b"%PDF", b"\x89PNG", b"<!do", b"\\doc"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plot times zeno.json -o a.gif", "End it in .png, .svg or .pdf"),
        ("plot times zeno.json --nodes x -o a.png", "no arc starts or ends at 'x'"),
        ("plot thin-flow zeno.json --phase 0 -o a.png", "from 1 to 6"),
        ("plot time-space flow.json --path v1 s -o a.png", "no arcs lead"),
        ("plot times flow.json -o a.png", "flow.json"),
        ("latex zeno.json --particle x", "not a number"),
        ("latex zeno.json -o zeno.json", "is being read"),
        ("view zeno.json -o zeno.json", "is being read"),
        ("view zeno.json --end 0 -o a.html", "not after the start"),
        ("view missing.json -o a.html", "no such file"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(line, message, capsys):
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["flow.json", "zeno.json"]


def test_the_tutorials_sioux_falls_is_as_described(outside_data):
    for kind in ("net", "node", "trips"):
        shutil.copy(outside_data / "roads" / "tntp" / f"SiouxFalls_{kind}.tntp", ".")
    blocks = re.findall(r"```sh\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.DOTALL)
    for line in "".join(blocks).replace("\\\n", " ").splitlines():
        words = shlex.split(line)
        assert main(words[1:]) == 0 and Path(words[-1]).stat().st_size > 1000
    nash = ef.read_solution("sioux.json")
    assert (len(nash.phases), len(nash.phases[-1].full)) == (18, 6)
    assert nash.phase_at(100) == nash.phases[-1]
    assert nash.long_run.growing_queues == ("1->2", "1->3")
    peak = ef.read_solution("peak.json")
    assert (peak.status, len(peak.phases), peak.arrivals(357)) == ("complete", 174, 180400)


def test_one_command_makes_the_pictures_that_the_manual_shows():
    runpy.run_path(str(DOCS / "pictures" / "make.py"))["main"](["--into", "."])
    kept = {path.name for path in (DOCS / "pictures").glob("*.png")}
    assert {path.name for path in Path().glob("*.png")} == kept - {
        "readme.png",
        "sioux-falls.png",
        "peak-page.png",
        "uxsim.png",
    }
    pages = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    assert set(re.findall(r'src="pictures/([^"]+)"', pages)) == kept - {"readme.png"}
