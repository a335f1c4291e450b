"""Thin flow problems that stand alone: reading, solving and checking."""

import pickle

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._thin.find_one.branching import first_thin_flow
from exactflow._thin.find_one.lemke import cold_start
from exactflow._thin.problem import numbering_of
from tests.thin.problems import Definition, generated, segment

MIDDLE = {"flow": {"e1": 3, "e2": 2, "e3": 1}, "label_slope": {"s": 1, "v": 2, "t": 2}}


def posed(*ends, **fields):
    arcs = [ef.ThinArc(*pair, outflow_capacity=1) for pair in ends]
    return ef.ThinFlowProblem(**{"source": "s", "sink": "t", "inflow": 1, "arcs": arcs} | fields)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: posed("sa", "as", "at"), "on a cycle may not .* Change or remove 'a.*s'"),
        (lambda: posed("st", "tt"), "be a loop. Change or remove 't.*t'"),
        (lambda: posed("st", "at"), "from the source 's' to 'a'"),
        (lambda: posed("sa"), "sink: no arc starts or ends at 't'"),
        (lambda: posed("st", sink="s"), "Name two nodes"),
        (lambda: posed("st", inflow=-1), "inflow is -1"),
        (lambda: posed(), "no arcs"),
        (lambda: posed(arcs=[("s", "t")]), "Give ThinArc objects"),
        (lambda: segment(ef.ThinArc("s", "t", id="e1", outflow_capacity=1)), "Two arcs"),
        (lambda: ef.ThinArc("s", "t", outflow_capacity=0), "'s->t': outflow_capacity is 0"),
        (lambda: ef.ThinArc("s", "t", outflow_capacity=1, inflow_bound=0), "inflow_bound is 0"),
        (lambda: ef.ThinArc("s", "t", outflow_capacity=1, resetting="no"), "true or false"),
        (lambda: ef.ThinFlowProblem.from_dict(segment().to_dict() | {"version": 3}), "version"),
        (lambda: ef.ThinFlowProblem.from_dict(segment().to_dict() | {"sinc": 1}), "mean 'sink'"),
        (lambda: segment().check(MIDDLE | {"flow": {"e4": 1}}), "no arc 'e4'"),
        (lambda: segment().check(MIDDLE | {"label_slope": {"s": 1}}), "lacks the node 'v'"),
        (lambda: segment().check(MIDDLE | {"flow": {"e1": 1 / 3}}), "flow: 'e1'"),
        (lambda: segment().check(3), "not a thin flow"),
        (lambda: ef.thin_flows(ef.catalogue.network("braess")), "phase.problem"),
        (lambda: ef.thin_flows(segment(), max_steps=-1), "max_steps"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ef.InputError, match=message):
        build()


def test_documents_and_pickles_lose_nothing():
    for problem in map(generated, range(20)):
        thin_flow = problem.solve()
        assert ef.ThinFlowProblem.from_dict(problem.to_dict()) == problem
        assert ef.ThinFlow.from_dict(thin_flow.to_dict()).to_dict() == thin_flow.to_dict()
        assert pickle.loads(pickle.dumps((problem, thin_flow))) == (problem, thin_flow)
    assert len({segment(), segment(), generated(0)}) == 2


def test_parallel_arcs_get_ids_and_results_are_frozen():
    problem = posed("st", "st")
    assert [arc.id for arc in problem.arcs] == ["s->t", "s->t#2"]
    with pytest.raises(AttributeError):
        problem.inflow = 2
    with pytest.raises(TypeError):
        problem.solve().flow["s->t"] = 2


@pytest.mark.parametrize(
    ("change", "violation"),
    [
        ({"flow": {"e1": 3, "e2": 2}}, "flow conservation fails at node 'v'"),
        ({"flow": {"e1": 3, "e2": 4, "e3": -1}}, "range fails at arc 'e3'"),
        ({"spillback_factor": {"s": "1/2"}}, "TF1 fails at node 's'"),
        ({"spillback_factor": {"v": 1}}, "TF2 fails at arc 'e1'"),
        ({"spillback_factor": {"v": "1/4"}}, "TF3 fails at arc 'e1'"),
        ({"label_slope": {"s": 1, "v": 1, "t": 2}}, "TF4 fails at arc 'e2'"),
        ({"label_slope": {"s": 1, "v": 3, "t": 2}}, "TF5 fails at node 'v'"),
        ({"label_slope": {"s": 0, "v": -1, "t": 0}}, "range fails at node 'v'"),
    ],
)
def test_a_violation_names_its_condition_and_place(change, violation):
    assert segment().check(MIDDLE).ok
    verdict = segment().check(ef.ThinFlow(**MIDDLE | change))
    assert not verdict and violation in map(str, verdict.violations)


def test_the_least_change_to_a_thin_flow_is_noticed():
    for problem in map(generated, range(30)):
        document = problem.solve().to_dict()
        for part in ("flow", "label_slope"):
            for name, value in document[part].items():
                changed = document[part] | {name: mpq(value) + mpq(1, 10**30)}
                assert not problem.check(document | {part: changed}).ok


@pytest.mark.parametrize("method", [cold_start, first_thin_flow])
def test_each_method_meets_the_definition(method):
    for seed in range(120):
        problem = generated(seed, nodes=10, extra_arcs=12)
        thin_flow = numbering_of(problem).named(method(numbering_of(problem).graph, Deadline()))
        assert problem.check(thin_flow).ok
        if seed < 10:
            definition = Definition(problem, products=True)
            assert definition.allows(definition.at(thin_flow))


@pytest.mark.parametrize("method", [cold_start, first_thin_flow])
def test_each_method_heeds_its_deadline(method):
    with pytest.raises(LimitReached):
        method(numbering_of(segment()).graph, Deadline(0))


def test_a_long_chain_of_unused_nodes_is_no_burden():
    chain = [ef.ThinArc(node or "v", node + 1, outflow_capacity=1) for node in range(3000)]
    flows = ef.thin_flows(segment(*chain))
    assert flows.slope_range(3000) == (1, 3)
    assert flows.steps == ef.thin_flows(segment()).steps


def test_each_of_several_sinks_takes_its_own_demand():
    arcs = [
        ef.ThinArc("s", "v", outflow_capacity=3),
        ef.ThinArc("v", "t", outflow_capacity=1, inflow_bound=1),
    ]
    problem = ef.ThinFlowProblem(source="s", demands={"v": 1, "t": 2}, arcs=arcs)
    # What ends at v is held back with the rest.
    answer = ef.ThinFlow(flow={"s->v": 3, "v->t": 2}, label_slope={"s": 1, "v": 2, "t": 2})
    assert list(ef.thin_flows(problem).vertices()) == [problem.solve()] == [answer]
    assert (problem.inflow, problem.to_dict()["version"]) == (3, 2)
    swapped = ef.ThinFlowProblem(source="s", demands={"v": 2, "t": 1}, arcs=arcs)
    assert "flow conservation fails at node 't'" in str(swapped.check(answer))
    with pytest.raises(ef.InputError, match="several sinks"):
        _ = problem.sink
    with pytest.raises(ef.InputError, match="either a sink and an inflow, or demands"):
        ef.ThinFlowProblem(source="s", sink="t", demands={"t": 1}, arcs=arcs)
