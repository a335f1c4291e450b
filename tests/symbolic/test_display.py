import json
import re
import time

import pytest
import sympy

import exactflow as ef
from exactflow import symbolic
from exactflow._cli import main
from exactflow._exact.limits import Deadline
from exactflow._views.tables.regimes import section_text
from exactflow.symbolic._regimes import sections
from exactflow.symbolic._writing import Style
from tests.symbolic.families import anarchy, family, introductory


@pytest.fixture(scope="module")
def regimes():
    document = {**family("more-is-later"), "inflow": "eps"}
    return symbolic.solve(document, "eps", (25, 40))


def read_back(text):
    """For each regime and phase, its start and values, with every reference followed."""
    result, before = [], []
    for block in text.split("\n\n"):
        heading, *lines = block.splitlines()
        phases = []
        for line in lines:
            if match := re.search(r"phases? (?:1-)?(\d+) +as before", line):
                phases += before[: int(match[1])]
            elif match := re.search(r"phase \d+ +from (?:particle (.*)|the same)", line):
                phases.append({"start": match[1] or before[len(phases)]["start"]})
            elif match := re.search(r"thin flow as phase (\d+) (before|here)", line):
                model = (before if match[2] == "before" else phases)[int(match[1]) - 1]
                phases[-1] = {**model, **phases[-1]}
            elif match := re.match(r" +(x'|l'|c): (.*)", line):
                pairs = (pair.split(" = ") for pair in match[2].split(", "))
                phases[-1].update({(match[1], name): value for name, value in pairs})
        result += [phases] if lines else []
        before = phases if heading.startswith("eps in") else before
    return result


@pytest.mark.parametrize(
    "style", [Style(is_brief=True), Style(is_brief=False), Style(True, Deadline(0))]
)
def test_the_printed_text_gives_back_every_formula(regimes, style):
    text = "\n\n".join(map(section_text, sections(regimes, style)))
    assert ("before" in text) == style.is_brief
    for regime, printed in zip(regimes, read_back(text), strict=True):
        value = regime.interval.inf if regime.interval.is_FiniteSet else sympy.Rational(1001, 7)

        def number(formula, value=value):
            return sympy.sympify(formula).xreplace({regimes.parameter: value})

        for phase, shown in zip(regime.phases, printed, strict=True):
            pairs = [(shown["start"], phase.start)]
            pairs += [(shown.get(("x'", arc), "0"), x) for arc, x in phase.flow.items()]
            pairs += [(shown["l'", node], x) for node, x in phase.label_slope.items()]
            for written, formula in set(pairs):
                assert (sympy.radsimp(number(written)) - number(formula)).expand() == 0


def test_ends_come_as_decimals_that_tell_them_apart():
    text = str(symbolic.solve(introductory("eps^2"), "eps", (0, 2), select="least"))
    assert "eps in (2*sqrt(14)/7, sqrt(3)), about (1.06904, 1.73205)" in text
    close = symbolic.solve(introductory(), "eps", ("4.0000001", "4.0000002"))
    assert "about (4.0000001, 4.0000002)" in str(close)
    (long,) = symbolic.solve(introductory(), "eps", (4, f"{5 * 10**40 + 1}/{10**40}"))
    assert str(long).startswith(f"eps in about (4, 5)\n  from 4\n  to {5 * 10**40 + 1}/")


def test_names_stay_text_in_a_notebook_and_in_latex():
    document = introductory("eps_1")
    document["arcs"][1]["id"] = "<b>$x_1%"
    regimes = symbolic.solve(document, "eps_1", (0, 2))
    for subject in (regimes, regimes[0]):
        page, source = subject._repr_html_(), ef.to_latex(subject, fragment=True)
        assert "<table>" in page and "&lt;b&gt;$x_1%" in page and "mpq" not in page
        assert r"\textless{}b\textgreater{}\$x\_1\%" in source
        assert r"\frac{3}{\mbox{\itshape eps\_1}}" in source


def test_the_command_prints_in_full_or_as_latex(tmp_path, capsys):
    file = tmp_path / "family.json"
    file.write_text(json.dumps(introductory()))
    command = ["symbolic", str(file), "eps", "(0, 9)"]
    regimes = symbolic.solve(introductory(), "eps", (0, 9))
    for flags, expected in [
        ([], f"{regimes}\n"),
        (["--full"], "\n\n".join(map(str, regimes)) + "\n"),
        (["--latex"], re.sub(r"(?m)^%.*\n", "", ef.to_latex(regimes, fragment=True))),
    ]:
        assert main([*command, *flags]) == 0
        assert capsys.readouterr().out == expected


def test_the_command_outlines_what_follows_a_long_text(capsys, monkeypatch):
    monkeypatch.setattr("exactflow._cli.symbolic._CHARACTERS_BEFORE_OUTLINE", 0)
    command = ["symbolic", "braess", "u", "(0, inf)", "--set", "inflow=u"]
    assert main(command) == 0
    first, *later, note = capsys.readouterr().out.split("\n\n")
    assert "phase 1" in first and "--full" in note
    headings = ["u in (1/3, 2/3), 2 regimes", "u = 2/3", "u in (2/3, 1]", "u in (1, inf)"]
    assert [text.split("\n  In the long run: ")[0] for text in later] == headings
    assert main([*command, "--full"]) == 0
    assert "only their last line" not in capsys.readouterr().out


def test_the_commands_time_limit_counts_from_its_start(tmp_path, capsys, monkeypatch):
    file = tmp_path / "family.json"
    file.write_text(json.dumps(anarchy()))
    readings = iter([10**9])
    monkeypatch.setattr(time, "monotonic_ns", lambda: next(readings, 12 * 10**9))
    assert main(["symbolic", str(file), "eps", "(0, 9)", "--time-limit", "10"]) == 3
    assert "the time limit was reached" in capsys.readouterr().err
