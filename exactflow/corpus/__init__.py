"""Benchmark solutions: build and check a corpus, compare with it, and search the families."""

from exactflow.corpus._build import build
from exactflow.corpus._check import Check, check
from exactflow.corpus._compare import Comparison, compare
from exactflow.corpus._corpus import Corpus, Entry
from exactflow.corpus._counts import CountComparison, compare_counts
from exactflow.corpus._manifest import read
from exactflow.corpus._plan import Problem, Recipe
from exactflow.corpus._search import Search, search

__all__ = [
    "Check",
    "Comparison",
    "Corpus",
    "CountComparison",
    "Entry",
    "Problem",
    "Recipe",
    "Search",
    "build",
    "check",
    "compare",
    "compare_counts",
    "read",
    "search",
]
