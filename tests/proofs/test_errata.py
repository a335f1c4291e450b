"""An erratum must be about the paper's own model, and the manual must list what the run does."""

import re
from pathlib import Path

import pytest

import exactflow as ef
from exactflow import catalogue
from proofs_check.__main__ import sections
from proofs_check.cases import Cases
from proofs_check.section7_point_queues import family

PAGE = Path(__file__).parents[2] / "docs" / "paper.md"
SECTIONS = {title.split(":")[0]: statements for title, statements in sections().items()}


@pytest.mark.parametrize("erratum", SECTIONS["Errata"], ids=lambda erratum: erratum.name)
def test_a_counterexample_meets_the_standing_assumptions(erratum):
    (case,) = erratum.cases(Cases())
    network = case.network
    assert not network.entering(network.source)
    for arc in network.leaving(network.source):
        assert arc.storage is ef.INFINITY and arc.inflow_capacity > network.inflow
    for arc in network.arcs:
        assert arc.inflow_capacity is not ef.INFINITY and not arc.gap_time
        assert arc.storage > arc.inflow_capacity * arc.transit_time


@pytest.mark.parametrize("heading", ["Errata", "Remarks"])
def test_the_manual_lists_the_rows_of_the_run(heading):
    section = PAGE.read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    listed = re.findall(r"^(?:- )?\*\*(.+?)\.\*\*", section, re.MULTILINE)
    assert listed == list(dict.fromkeys(statement.name for statement in SECTIONS[heading]))


def test_the_catalogue_has_the_family_of_proposition_3_at_one_tenth():
    document = family()
    document["arcs"][1].update(outflow_capacity="1/10", storage="1/10")
    assert ef.Network.from_dict(document) == catalogue.network("intro-anarchy")
