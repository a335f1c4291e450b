"""The time limit of a whole command, and the line of progress. Slow stages here never end."""

import io
import signal
import sys
import time
from types import SimpleNamespace

import pytest

import exactflow as ef
from exactflow import _progress
from exactflow._cli import equilibria, load, main, reading, solve, time_limit
from exactflow._verification import reference


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("EXACTFLOW_PROGRESS", raising=False)


@pytest.fixture
def stall(monkeypatch):
    """Makes a function endless. The command's clock stands still, so no other stage is late."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic_ns=lambda: clock.now))
    monkeypatch.setattr("exactflow._cli.time", time_limit.time)
    monkeypatch.setattr(time_limit.threading, "Timer", Alarm)

    def endless(*_, **__):
        clock.now = 10**12
        Alarm.last.ring()
        time.sleep(60)

    return lambda owner, name: monkeypatch.setattr(owner, name, endless)


class Alarm:
    def __init__(self, seconds, ring):
        self.ring, Alarm.last = ring, self

    start = cancel = join = lambda self: None


@pytest.mark.parametrize(
    "words",
    ["solve zeno -o out.json", "load wave -o out.json", "optimum braess -o out.json"],
)
def test_a_check_that_does_not_fit_is_said_to_be_undone(words, stall, capsys):
    stall(ef, "verify")
    handler = signal.getsignal(signal.SIGINT)
    assert main([*words.split(), "--time-limit", "100"]) == 3
    output = capsys.readouterr().out
    assert output.splitlines()[-1].startswith("Not checked: the time limit was reached")
    assert "Verified" not in output
    assert ef.read_flow("out.json").horizon == ef.INFINITY
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("words", "owner", "name", "said"),
    [
        ("solve zeno", reading, "read_with", "before reading was done"),
        ("solve zeno", solve, "report", "No table"),
        ("load wave", load, "_report", "Status complete"),
        ("equilibria zeno", equilibria, "report", "Stopped after 1 equilibrium: the time limit"),
        ("anarchy braess", ef, "price_of_anarchy", "before the ratio was done"),
        ("verify zeno.json", ef, "verify", "before the check was done"),
        ("verify zeno.json --reference", reference, "verify", "before the check was done"),
    ],
)
def test_every_stage_is_broken_off(words, owner, name, said, stall, capsys):
    ef.write(ef.solve(ef.catalogue.network("zeno")), "zeno.json")
    stall(owner, name)
    assert main([*words.split(), "--time-limit", "100"]) == 3
    output = "".join(capsys.readouterr())
    assert said in output
    assert "Verified" not in output


@pytest.mark.usefixtures("stall")
def test_most_of_the_time_is_kept_for_saving_and_checking(monkeypatch):
    given, usual = {}, ef.solve

    def recording(network, **options):
        given.update(options)
        return usual(network, **options)

    monkeypatch.setattr(ef, "solve", recording)
    assert main(["solve", "zeno", "--time-limit", "100"]) == 0
    assert given["time_limit"] == 25


def test_the_real_timer_ends_a_stage_and_ctrl_c_stays_ctrl_c(monkeypatch):
    monkeypatch.setattr(time_limit, "_LEAST_SECONDS", 0)
    limit = time_limit.TimeLimit("1/20", time.monotonic_ns())
    with pytest.raises(ef.LimitReached, match="before sleep"), limit.stage("sleep"):
        time.sleep(60)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with (
            pytest.raises(KeyboardInterrupt),
            time_limit.TimeLimit(600, time.monotonic_ns()).stage(""),
        ):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("words", ["solve zeno", "load wave", "equilibria zeno", "optimum braess"])
def test_a_limit_that_is_not_reached_changes_nothing(words, capsys):
    without = main(words.split()), capsys.readouterr().out
    assert (main([*words.split(), "--time-limit", "600"]), capsys.readouterr().out) == without


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def _no_silence(monkeypatch):
    monkeypatch.setattr(_progress, "_NANOSECONDS_OF_SILENCE", 0)
    monkeypatch.setattr(_progress, "_NANOSECONDS_BETWEEN_LINES", 0)


def work():
    nash = ef.solve(ef.catalogue.network("wave"))
    assert ef.verify(nash)
    assert ef.verify(ef.load_network(nash.network))


@pytest.mark.usefixtures("_no_silence")
def test_a_terminal_gets_one_line_that_goes_away_and_a_pipe_nothing(monkeypatch, capsys):
    work()
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    work()
    text = terminal.getvalue()
    for words in ("Solving", "Loading", "phase 2, particle", "the claims", "at node", "departure"):
        assert words in text
    assert "\n" not in text
    assert text.split("\r")[-2].isspace()
    ef.solve(ef.catalogue.network("wave"), progress=lambda *_: None)
    monkeypatch.setenv("EXACTFLOW_PROGRESS", "0")
    work()
    assert terminal.getvalue() == text


@pytest.mark.usefixtures("_no_silence")
def test_making_a_page_says_how_far_it_has_come(monkeypatch):
    nash = ef.solve(ef.catalogue.network("zeno").replace(positions={}))
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    ef.to_html(nash)
    for words in ("Making the page", "placing the nodes, pass 2", "node 5 of 5", "arc 6 of 6"):
        assert words in terminal.getvalue()
    assert terminal.getvalue().split("\r")[-2].isspace()


@pytest.mark.usefixtures("_no_silence")
def test_a_notebook_gets_one_output_that_ends_empty(monkeypatch):
    outputs = []

    def display(content, **_):
        outputs.append(versions := [content])
        return SimpleNamespace(update=lambda content, **_: versions.append(content))

    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    ef.solve(ef.catalogue.network("wave"))
    (versions,) = outputs
    assert "phase 1," in versions[0]["text/plain"]
    assert versions[-1] == {}


@pytest.mark.usefixtures("_no_silence")
@pytest.mark.parametrize(
    ("name", "words"),
    [("a.json", "of 1,089 arcs"), ("a.csv", "of 1,089 rows"), ("a.graphml", "of 1,089 edges")],
)
def test_reading_says_how_far_it_has_come(monkeypatch, name, words):
    network = ef.generators.generate("grid", size=17)
    ef.write(network, name)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert ef.read(name) == network
    assert "Reading" in terminal.getvalue()
    assert f"1,000 {words}" in terminal.getvalue()
    assert terminal.getvalue().split("\r")[-2].isspace()
