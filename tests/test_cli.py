import json
import os
import re
import signal
import subprocess
import sys

import pytest

import exactflow as ef
from exactflow import _cli
from exactflow._cli import main
from tests.nash.endless import NUMBERS_GROW

COMMAND = [sys.executable, "-m", "exactflow"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_then_verify(capsys):
    assert main(["solve", "zeno", "-o", "zeno.json"]) == 0
    table = capsys.readouterr().out
    assert "Zeno point 115/38" in table
    assert table.splitlines()[-1].startswith("Verified")
    assert main(["verify", "zeno.json"]) == 0


def test_a_limit_gives_status_3_and_the_horizon_0():
    assert main(["solve", "braess", "--max-phases", "2", "-o", "part.json"]) == 3
    assert len(ef.read_solution("part.json").phases) == 2
    assert main(["verify", "part.json"]) == 0
    assert main(["solve", "braess", "--horizon", "105/4"]) == 0


def test_a_false_solution_gives_status_1(tmp_path, capsys):
    document = ef.solve(ef.catalogue.network("periodic")).to_dict()
    document["repeats"][0]["ratio"] = "2"
    (tmp_path / "false.json").write_text(json.dumps(document))
    assert main(["verify", "false.json"]) == 1
    assert "Not verified" in capsys.readouterr().out


def test_a_flow_from_another_program_is_checked(tmp_path, capsys):
    network = ef.catalogue.network("intro-narrow").replace(inflow=1)
    on_the_detour = {
        "network": network.to_dict(),
        "inflow": {"e1": 1, "e3": [[0, 0], [1, 1]]},
        "outflow": {"e1": [[0, 0], [1, 1]], "e3": [[0, 0], [8, 1]]},
    }
    (tmp_path / "flow.json").write_text(json.dumps(on_the_detour))
    assert main(["verify", "flow.json", "--feasible-only"]) == 0
    assert main(["verify", "flow.json"]) == 1
    assert "Nash condition (arc 'e3'" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "intro-wid"], "Did you mean 'intro-wide'"),
        (["solve", "zeno", "--horizon", "1e999999999"], "exponent"),
        (["solve", "zeno", "-o", "no/such/folder.json"], "folder does not exist"),
        (["solve", "net.json", "-o", "net.json"], "net.json"),
        (["verify", "net.json"], "net.json"),
        (["verify", "missing.json"], "no such file"),
        (["solve", "zeno", "-o", "zeno.png"], "exactflow plot"),
        (["view", "other.json", "-o", "net.json"], "End the name with .html"),
        (["latex", "other.json", "-o", "table.pdf"], "End the name with .tex"),
        (["verify", "zeno"], "Solve it first"),
        (["catalogue", "zen"], "Did you mean 'zeno'"),
    ],
)
def test_bad_input_gives_status_2_and_loses_nothing(arguments, message, capsys):
    network = ef.catalogue.network("zeno")
    ef.write(network, "net.json")
    assert main(arguments) == 2
    output, errors = capsys.readouterr()
    assert not output
    assert message in errors
    assert ef.read("net.json") == network


def test_a_network_may_come_in_any_form_to_each_command(capsys):
    ef.write(ef.catalogue.network("intro-wide"), "net.csv")
    assert main(["solve", "net.csv", "-o", "out.json"]) == 0
    assert main(["verify", "out.json", "--network", "intro-wide"]) == 0
    assert main(["verify", "out.json", "--network", "intro-narrow"]) == 1
    capsys.readouterr()
    outputs = set()
    for network in ("intro-wide", "net.csv", "out.json"):
        assert main(["symbolic", network, "r", "(0, 2)", "--set", "inflow=r"]) == 0
        outputs.add(capsys.readouterr().out)
    assert len(outputs) == 1


def test_a_replaced_inflow_is_reported_with_its_unit(capsys):
    assert main(["solve", "intro-wide", "--inflow", "2"]) == 0
    assert "in place of '3', and in the same unit" in capsys.readouterr().err


def test_a_turning_fraction_may_be_a_schedule():
    turns = ["--turn", "e2=0: 1 | 3: 0", "--turn", "e3=0: 0 | 3: 1"]
    assert main(["load", "intro-wide", *turns, "--horizon", "9", "-o", "flow.json"]) == 0
    assert ef.read_flow("flow.json").inflow("e3").breakpoints() == [0, 3]


def test_equilibria_of_two_runs_are_not_mixed(capsys):
    assert main(["equilibria", "non-unique", "-o", "found"]) == 0
    assert main(["equilibria", "braess", "-o", "found"]) == 2
    assert "another run" in capsys.readouterr().err


def test_ctrl_c_while_solving_does_not_start_the_search_for_choices(monkeypatch, capsys):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("exactflow._solvers.nash.extension.Extension.advance", interrupt)
    assert main(["equilibria", "non-unique", "--choices"]) == 3
    assert "choice" not in capsys.readouterr().out.lower()


def test_ctrl_c_while_saving_loses_nothing(monkeypatch):
    write = ef.write

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        write(*arguments)

    monkeypatch.setattr(ef, "write", interrupted)
    assert main(["solve", "zeno", "-o", "out.json"]) == 0
    assert ef.read_solution("out.json").status == "complete"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_gives_a_message():
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [*COMMAND, "solve", "zeno"], stdout=full, stderr=subprocess.PIPE, check=False
        )
    assert run.returncode == 2
    assert b"Traceback" not in run.stderr


@pytest.mark.parametrize("answer", ["None", "(arc for arc in network.arcs)"])
def test_a_predicate_that_gives_no_truth_value_is_reported(answer, tmp_path, capsys):
    (tmp_path / "lemma.py").write_text(f"def holds(network):\n    return {answer}\n")
    main(["corpus", "search", "lemma.py:holds", "--count", "1", "--workers", "1"])
    assert "Return True or False" in capsys.readouterr().out


def test_long_tables_and_fractions_are_shortened_and_say_so(capsys):
    ef.write(NUMBERS_GROW, "net.json")
    main(["solve", "net.json", "--max-phases", "120"])
    table = capsys.readouterr().out
    assert "70 phases are not shown" in table
    assert "Numbers marked ~ are shortened" in table
    main(["solve", "net.json", "--max-phases", "120", "--all-phases"])
    assert "not shown" not in capsys.readouterr().out


def test_output_is_the_same_under_any_hash_seed(tmp_path):
    ef.write(NUMBERS_GROW, "net.json")
    arguments = [*COMMAND, "solve", "net.json", "--max-phases", "40", "-o", "out.json"]
    outputs = set()
    for seed in "12":
        run = subprocess.run(
            arguments, capture_output=True, env=os.environ | {"PYTHONHASHSEED": seed}, check=False
        )
        outputs.add((run.returncode, run.stdout, (tmp_path / "out.json").read_bytes()))
    assert [status for status, _, _ in outputs] == [3]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_a_long_run_shows_progress_and_ctrl_c_keeps_the_result():
    ef.write(NUMBERS_GROW, "net.json")
    arguments = [*COMMAND, "solve", "net.json", "--time-limit", "60", "-o", "out.json"]
    with subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        assert process.stderr.readline().startswith("phase ")
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert process.returncode == 3
    assert "Traceback" not in errors
    assert "interrupted" in output
    assert output.splitlines()[-1].startswith("Verified")
    assert ef.read_solution("out.json").status == "limit"


def test_importing_loads_no_heavy_dependency_and_every_name_exists():
    script = (
        "import sys, exactflow as ef; ef.verify(ef.solve(ef.catalogue.network('zeno')));"
        "print({'sympy', 'networkx', 'hypothesis', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
    assert all(hasattr(ef, name) for name in ef.__all__)


def test_each_command_in_the_help_is_loaded_alone(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listed = re.findall(r"^    ([a-z-]+)(?:  |$)", capsys.readouterr().out, re.MULTILINE)
    assert listed == list(_cli._MODULES)
    for command in listed:
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
        assert capsys.readouterr().out.startswith(f"usage: exactflow {command}")


def test_reading_and_verifying_load_no_solver():
    ef.write(ef.solve(ef.catalogue.network("zeno")), "zeno.json")
    script = (
        "import sys, exactflow as ef; from exactflow._cli import main;"
        "ef.read_solution('zeno.json'); ef.read_flow('zeno.json');"
        "assert main(['verify', 'zeno.json']) == 0;"
        "assert main(['verify', 'zeno.json', '--network', 'zeno']) == 0;"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "exactflow._verification" in loaded
    assert [m for m in loaded if m.startswith(("exactflow._solvers", "exactflow._thin"))] == []


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("solve braess --source s --source v1", "--demand"),
        ("convert braess --sink t --sin v2", "--demand"),
        ("solve braess --max-phases 1 --max-phases 2", "Give it once."),
        ("solve braess -o a.json --output b.json", "Give it once."),
        ("plot times x.json -o x.png --nodes s --nodes t", "with all its values"),
    ],
)
def test_a_repeated_option_is_refused(words, advice, capsys):
    with pytest.raises(SystemExit) as stop:
        main(words.split())
    assert stop.value.code == 2
    error = capsys.readouterr().err
    assert "given twice" in error
    assert advice in error


@pytest.mark.parametrize(
    "words",
    [
        "convert braess --names tail=a --names tail=b",
        "load intro-wide --turn e2=1 --turn e2=1/2",
        "symbolic intro-wide x (1,2) --set inflow=x --set inflow=2*x",
    ],
)
def test_a_repeated_key_is_refused(words, capsys):
    assert main(words.split()) == 2
    assert "twice, with different values" in capsys.readouterr().err


def test_an_option_may_be_repeated_with_the_same_value():
    assert main(["solve", "intro-wide", "--sink", "t", "--sink", "t"]) == 0


ROAD = "<END OF METADATA>\n1 2 600 1 4 ;\n2 3 300 1 5 ;\n"


@pytest.mark.parametrize("start", ["--origin", "--source"])
def test_with_an_inflow_origin_and_destination_are_the_ends_of_the_trip(start, tmp_path, capsys):
    (tmp_path / "road_net.tntp").write_text(ROAD)
    options = [start, "2", "--destination", "3", "--inflow", "120"]
    assert main(["convert", "road_net.tntp", *options, "-o", "road.json"]) == 0
    assert ef.read("road.json").trips == (ef.Trip(2, 3, 2),)
    assert "--destination is taken as --sink" in capsys.readouterr().err


def test_an_origin_never_overrules_a_source():
    assert main(["solve", "intro-wide", "--source", "s", "--origin", "v", "--inflow", "1"]) == 2


@pytest.mark.parametrize("inflow", ["0: 60 | 1h: 0", "0:60; 1.5 hours:0", "[[0, 60], [90min, 0]]"])
def test_a_unit_in_a_schedule_gets_its_remedy(inflow, capsys):
    assert main(["solve", "intro-wide", "--inflow", inflow]) == 2
    assert "only --profile takes units. Give a plain number" in capsys.readouterr().err
