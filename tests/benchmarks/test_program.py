"""The baseline must solve the right problem. Nothing here is timed."""

import pytest
from gmpy2 import mpq

from exactflow._exact.limits import Deadline
from exactflow._thin.find_one.search import find_thin_flow
from exactflow._thin.graph import ThinGraph
from exactflow.generators import MODELS, generate
from tests.benchmarks.measuring import problems_of

pytest.importorskip("pyscipopt")
from tests.benchmarks import program

# The paper's introductory example once its second arc is full: s -> v -> t.
SPILLBACK = ThinGraph(
    3, {2: mpq(3)}, [0, 1], [1, 2], [mpq(3), mpq(2)], [None, mpq(2)], [False, True]
)
GRAPHS = [
    graph
    for family, size in (("braess", 1), ("grid", 3), ("random", 6), ("chain", 2))
    for model in MODELS
    for graph in problems_of(generate(family, size=size, model=model, seed=1), 12)
]


def exact_answer(graph):
    flow, slope, factor = find_thin_flow(graph, Deadline())[0]
    shares = [amount / graph.inflow for amount in flow]
    return program.Answer(*([float(value) for value in part] for part in (shares, slope, factor)))


def test_the_published_thin_flow_is_found():
    answer = program.attempt(SPILLBACK).answer
    assert answer.slope == pytest.approx([1, 3 / 2, 3 / 2], abs=1e-5)
    assert answer.factor == pytest.approx([1, 2 / 3, 1], abs=1e-5)


def test_every_answer_is_a_thin_flow():
    attempts = [program.attempt(graph) for graph in GRAPHS]
    assert [one.failure for one in attempts if one.failure] == []
    assert any(min(one.answer.factor) < 0.9 for one in attempts)


def test_no_bound_cuts_off_an_exact_thin_flow():
    for graph in GRAPHS:
        problem, answer = program.Problem(graph), exact_answer(graph)
        model, variables = program._model(problem)
        for variable, value in zip(sum(variables, []), sum(answer, []), strict=True):  # noqa: RUF017
            if isinstance(variable, float):
                assert variable == value
            else:
                model.addCons(variable == value)
        model.optimize()
        assert model.getStatus() == "optimal"


def test_nodes_without_flow_are_settled():
    one = mpq(1)
    path = ThinGraph(3, {2: mpq(0)}, [0, 1], [1, 2], [one, one], [None, None], [False, True])
    assert program.attempt(path).answer.slope == pytest.approx([1, 1, 0])


@pytest.mark.parametrize(
    ("condition", "flow", "slope", "factor"),
    [
        ("flow conservation", [1, 0.9], [1, 1.35, 1.35], [1, 1 / 1.35, 1]),
        ("TF1", [1, 1], [1.2, 1.5, 1.5], [1, 2 / 3, 1]),
        ("TF2", [1, 1], [1, 1.5, 2], [1, 2 / 3, 1]),
        ("TF3", [1, 1], [1, 1.5, 1], [1, 2 / 3, 1]),
        ("TF4", [1, 1], [1, 1, 1.5], [1, 1, 1]),
        ("TF5", [1, 1], [1, 2, 1.5], [1, 1 / 2, 1]),
        ("the ranges", [1, 1], [1, 1.5, 1.5], [1, 2 / 3, 2]),
    ],
)
def test_a_wrong_answer_is_rejected(condition, flow, slope, factor):
    problem = program.Problem(SPILLBACK)
    assert not list(program.violations(problem, exact_answer(SPILLBACK)))
    assert condition in program.violations(problem, program.Answer(flow, slope, factor))


def test_a_problem_that_times_out_is_a_failure():
    assert program.attempt(GRAPHS[-1], time_limit=0)[1:] == (None, "timelimit")
