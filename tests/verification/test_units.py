"""A change of units changes no verdict."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from random import Random

import pytest
from gmpy2 import mpq, mpz

import exactflow as ef
from exactflow._exact.unreduced import Unreduced
from exactflow._results.nash import record_of
from exactflow._verification.units import common_denominator
from tests.verification.corruptions import corrupted, solution
from tests.verification.flows import WIDE_CLAIMS

verifying = import_module("exactflow._analysis.verify")


@pytest.mark.parametrize("trips", [False, True])
def test_the_same_answers_pass_in_other_units(monkeypatch, trips):
    seen = Counter()
    for seed in range(40):
        random = Random(seed)
        right = solution(random, repeating=seed % 8 == 0, trips=trips)
        for document in [right, *(corrupted(random, right)[0] for _ in range(6))]:
            try:
                nash = ef.NashFlow.from_dict(document)
            except ef.InputError:
                continue
            verdict = ef.verify(nash)
            with monkeypatch.context() as patch:
                patch.setattr(verifying, "common_denominator", lambda claims: mpq(84))
                assert verifying._passed_in_smaller_units(nash) == (verdict or None)
            seen[verdict.ok] += 1
    assert min(seen[True], seen[False]) > 50


def test_a_long_answer_that_is_a_little_wrong_is_rejected_in_its_own_units():
    nash = ef.solve(ef.generators.generate("grid", model="waves", seed=0), max_phases=700)
    assert common_denominator(record_of(nash).claims) > 2**500
    assert ef.verify(nash)
    document = nash.to_dict()
    phase = document["phases"][690]
    phase["start"] = str(Fraction(phase["start"]) + Fraction(1, 2**700))
    wrong = ef.NashFlow.from_dict(document)
    assert common_denominator(record_of(wrong).claims) is not None
    verdict = ef.verify(wrong)
    assert not verdict
    assert verdict.violations[0].time < 2 * nash.label("t")(nash.horizon)


def test_starts_that_are_not_all_plain_fractions_keep_their_units():
    first, second = WIDE_CLAIMS.phases
    other_kind = replace(second, start=Unreduced(mpq(12), mpz(2)))
    assert common_denominator(replace(WIDE_CLAIMS, phases=(first, other_kind))) is None
