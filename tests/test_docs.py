"""Runs the examples in the README and docs/, each page in an empty folder.

`pycon` blocks are doctests. In `console` blocks each `$ exactflow ...` line is run, and the lines
below it are its output. A block opened with title="NAME" is written to that file.
"""

import contextlib
import doctest
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import exactflow as ef
from exactflow._cli import main
from tests.public_names import public_names

ROOT = Path(__file__).parent.parent
MANUAL = sorted((ROOT / "docs").glob("*.md"))
MODEL = ROOT / "docs" / "model.md"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
FENCE = re.compile(r'^```([\w{}-]*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_session(text, capsys):
    for step in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, expected = step.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        assert program == "exactflow", f"only exactflow runs in a console block: {line}"
        capsys.readouterr()
        status = main(arguments)
        output, errors = capsys.readouterr()
        if status == 2:
            assert expected.strip(), f"{line}\n{errors}"
            output = errors
        if expected.strip():
            assert doctest.OutputChecker().check_output(expected, output, FLAGS), line + output
        else:
            assert status != 1, f"{line}\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_as_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, title, text in FENCE.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "console":
            run_session(text, capsys)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            report = []
            runner = doctest.DocTestRunner(optionflags=FLAGS)
            assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(
                report
            )
            names = test.globs
        else:
            assert language != "python", "write Python examples as pycon blocks, so that they run"


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    """Each link within the project, as a file and an anchor that may be empty."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [(page.parent / name if name else page, anchor) for name, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = [
        (target.name, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    listed = {target for page in ("README.md", "docs/api.md") for target, _ in links(ROOT / page)}
    assert [page.name for page in MANUAL if page not in listed] == ["index.md"]


def test_the_api_reference_lists_each_public_name_once():
    text = "".join(page.read_text(encoding="utf-8") for page in MANUAL)
    listed = re.findall(r"^\.\. auto(?:class|data|exception|function):: (\S+)$", text, re.MULTILINE)
    assert sorted(listed) == sorted(public_names())


def test_the_table_of_commands_lists_each_command(capsys):
    with contextlib.suppress(SystemExit):
        main(["--help"])
    commands = re.findall(r"^ {4}([a-z][\w-]*)", capsys.readouterr().out, re.MULTILINE)
    listed = re.findall(r"^\| `exactflow (\S+)`", prose(ROOT / "docs/commands.md"), re.MULTILINE)
    assert "solve" in commands and sorted(listed) == sorted(commands)


def tables(page, heading):
    """The tables of one section, each as its header and its rows of cells."""
    section = prose(page).split(f"\n## {heading}\n")[1].split("\n## ")[0]
    for table in re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE):
        header, _, *rows = (line.split("|")[1:-1] for line in table.splitlines())
        yield header, rows


def in_backticks(cell):
    return re.findall(r"`([^`]+)`", cell)


def test_each_definition_is_where_the_model_says():
    names = [
        f"exactflow.{module}.{name}"
        for header, rows in tables(MODEL, "Where each definition is in the code")
        for row in rows
        for head, cell in zip(header, row, strict=True)
        for module in in_backticks(head)
        for name in in_backticks(cell)
    ]
    assert "exactflow._thin.definition.tf3" in names
    assert [name for name in names if not callable(pkgutil.resolve_name(name))] == []


def test_each_of_the_papers_symbols_has_the_name_that_the_model_gives():
    nash = ef.solve(ef.catalogue.network("intro-wide"))
    network = nash.network
    owners = {"nash": nash, "phase": nash.phases[0], "network": network, "arc": network.arcs[0]}
    ((_, rows),) = tables(MODEL, "The paper's symbols")
    for row in rows:
        names = re.findall(r"`(\w+)\.(\w+)", row[-1])
        assert names and all(hasattr(owners[owner], name) for owner, name in names), row
