"""Runs the examples in all docstrings of the package, each docstring in an empty folder."""

import doctest
import pkgutil
from importlib import import_module

import pytest

import exactflow


def docstrings_with_examples():
    for found in pkgutil.walk_packages(exactflow.__path__, "exactflow."):
        if found.name != "exactflow.__main__":
            yield from examples_of(import_module(found.name))
    yield from examples_of(exactflow)


def examples_of(module):
    # An example sees only what it imports, as it would when a user copies it.
    return [test for test in doctest.DocTestFinder().find(module, globs={}) if test.examples]


@pytest.mark.parametrize("docstring", list(docstrings_with_examples()), ids=lambda test: test.name)
def test_examples_run_as_shown(docstring, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(docstring, out=report.append).failed, "".join(report)
