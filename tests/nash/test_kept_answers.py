"""A thin flow problem that comes again is not solved again, and that changes no result."""

import exactflow as ef
from exactflow._solvers.nash import methods


def test_a_long_run_solves_few_problems_and_gives_the_same_phases(monkeypatch):
    network = ef.generators.generate("grid", model="waves", seed=0)
    solved, find = [], methods.find_thin_flow
    monkeypatch.setattr(methods, "find_thin_flow", lambda *given: solved.append(1) or find(*given))
    with_answers = ef.solve(network, max_phases=300)
    assert len(solved) < 100
    solved.clear()
    monkeypatch.setattr(methods.WarmPivoting, "_answer", answer_anew)
    assert ef.solve(network, max_phases=300).to_dict() == with_answers.to_dict()
    assert len(solved) > 250
    assert ef.verify(with_answers)


def answer_anew(method, graph, near):
    return methods.find_thin_flow(graph, method._deadline, near)
