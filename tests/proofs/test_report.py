"""The command, and how it judges a statement."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import exactflow as ef
from proofs_check.__main__ import main, sections
from proofs_check.statement import Statement


def command(*arguments, hash_seed="0"):
    return subprocess.run(
        [sys.executable, "-m", "proofs_check", *arguments],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHONHASHSEED": hash_seed},
        capture_output=True,
        text=True,
        check=False,
    )


def test_every_statement_holds_and_meets_its_premise(capsys):
    status = main([])
    output = capsys.readouterr().out
    assert status == 0, output
    assert output.count(" holds  ") == sum(map(len, sections().values()))


def test_the_run_does_not_depend_on_hashing():
    first, second = (command("--only", "Theorem 2", hash_seed=seed) for seed in "12")
    assert (first.returncode, first.stdout.count(" holds  ")) == (0, 1)
    assert first.stdout == second.stdout


def stays_below(bound):
    if bound:
        yield ef.identity <= bound


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ([0, 0], ["2       0  UNTESTED"]),
        (
            [0, "inf", 7, 9],
            ["3       2  FAILS", "yield ef.identity <= bound", "fails at time 8", "{'bound': 7}"],
        ),
    ],
)
def test_a_failure_or_an_unmet_premise_is_an_error(bounds, expected, monkeypatch, capsys):
    made_up = Statement("Made up", "a claim", lambda _: bounds, stays_below)
    monkeypatch.setattr("proofs_check.__main__.sections", lambda: {"A section": [made_up]})
    assert main([]) == 1
    output = capsys.readouterr().out
    assert [text for text in expected if text not in output] == []


def test_all_that_section_6_carries_over_is_tried_with_waves():
    (waves,) = (rows for title, rows in sections().items() if title.startswith("Section 6"))
    names = [row.name for row in waves]
    counts = {"Lemma 4 ": 7, "Lemma 5,": 3, "Lemma 6,": 2, "Lemma 7 ": 4, "Lemma 9,": 3}
    counts |= {"Lemma 10 ": 5, "Lemma 12": 1, "Theorem 1,": 6, "Theorem 4": 1, "Theorem 5": 1}
    assert {start: sum(name.startswith(start) for name in names) for start in counts} == counts
