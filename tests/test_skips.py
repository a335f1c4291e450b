"""CI cannot go green by skipping: the rule in conftest.py, tried on a suite of its own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import pytest

@pytest.fixture(scope="module")
def browser():
    pytest.skip("no browser")

def test_fixture(browser): pass
def test_body(): pytest.importorskip("a_library_that_is_not_installed")
@pytest.mark.skipif(True, reason="no LaTeX")
def test_mark(): pass
@pytest.mark.xfail
def test_known_fault(): assert False
def test_data(outside_data): pass
def test_missing_file(outside_data): pytest.skip("no such file")
"""
MODULE = 'import pytest; pytest.importorskip("a_library_that_is_not_installed")'
TOOLS = {"test_fixture", "test_body", "test_mark", "test_module.py"}


@pytest.mark.parametrize(
    ("variables", "failing"),
    [
        ({}, set()),
        ({"CI": "true"}, TOOLS),
        ({"CI": "true", "EXACTFLOW_DATA": "."}, TOOLS | {"test_missing_file"}),
        ({"EXACTFLOW_DATA": "misspelt"}, {"test_data", "test_missing_file"}),
    ],
    ids=["at home", "CI without data", "CI with data", "a wrong folder"],
)
def test_which_skips_are_failures(variables, failing, tmp_path):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_tests.py").write_text(TESTS)
    (tmp_path / "test_module.py").write_text(MODULE)
    inherited = {k: v for k, v in os.environ.items() if k not in ("CI", "EXACTFLOW_DATA")}
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "--continue-on-collection-errors", "--tb=no", "-rfE"],
        cwd=tmp_path,
        env=inherited | variables | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    found = set(re.findall(r"^(?:FAILED|ERROR) (?:\S+::)?(\S+)", run.stdout, re.MULTILINE))
    assert (found, run.returncode) == (failing, 1 if failing else 0), run.stdout
