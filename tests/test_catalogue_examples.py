"""The examples in the catalogue's docstrings run as shown."""

import doctest

import pytest

from exactflow import catalogue


@pytest.mark.parametrize("name", catalogue.__all__)
def test_the_example_runs(name):
    (example,) = [t for t in doctest.DocTestFinder().find(getattr(catalogue, name)) if t.examples]
    example.globs.clear()
    assert not doctest.DocTestRunner().run(example).failed
