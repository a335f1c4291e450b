"""Thin flow problems with cycles, against the problems that each order of the nodes leaves."""

import random
from itertools import permutations

import pytest

import exactflow as ef


def problem_of(inflow, *arcs):
    return ef.ThinFlowProblem(source="s", sink="t", inflow=inflow, arcs=arcs)


def arc(name, capacity=2, **rest):
    return ef.ThinArc(*name[:2], id=name, outflow_capacity=capacity, **rest)


def test_flow_may_not_circulate():
    problem = problem_of(1, arc("sa"), arc("ab"), arc("ba"), arc("bt"))
    flow = {"sa": 1, "ab": 2, "ba": 1, "bt": 1}
    verdict = problem.check(ef.ThinFlow(flow=flow, label_slope=dict.fromkeys("sabt", 1)))
    assert str(verdict) == "no circulation fails at arc 'ba'"
    assert ef.thin_flows(problem).flow_range("ba") == (0, 0)


def test_the_nodes_of_a_cycle_may_not_take_their_slopes_from_each_other():
    arcs = [arc("sv", 1), arc("va"), arc("ab"), arc("ba"), arc("st", 1), arc("sx"), arc("xt", 1)]
    problem = problem_of(1, *arcs)
    right = problem.solve()
    slopes = dict(right.label_slope) | {"a": "1/2", "b": "1/2"}
    verdict = problem.check(ef.ThinFlow(flow=right.flow, label_slope=slopes))
    assert [(v.condition, v.node) for v in verdict.violations] == [("TF2", "a"), ("TF2", "b")]


def test_the_set_holds_both_directions_but_not_their_mix():
    arcs = [arc(name) for name in ("sa", "sb", "ab", "ba", "at", "bt")]
    flows = ef.thin_flows(problem_of(2, *arcs))
    assert flows.flow_range("ab") == flows.flow_range("ba") == (0, 2)
    crossing = [
        vertex for vertex in flows.vertices() if 2 in (vertex.flow["ab"], vertex.flow["ba"])
    ]
    assert len(crossing) == 2 and len(flows.pieces) == 2
    with pytest.raises(ef.InputError):
        flows.mix(crossing)


def test_a_cycle_may_have_no_resetting_or_bounded_arc():
    arcs = [arc("sa"), arc("ab", resetting=True), arc("bc"), arc("ca", inflow_bound=1), arc("bt")]
    with pytest.raises(ef.InputError, match=r"Change or remove 'ab', 'ca'\."):
        problem_of(1, *arcs)


def drawn(seed):
    """The cycles are among a, b and c, and among the dead ends x and y."""
    draw = random.Random(seed)
    inner = ["ab", "bc", "ca", "xy", "yx", *draw.sample(["ba", "cb", "ac"], draw.randint(0, 2))]
    outer = ["sv", "va", "bt", "ax", *draw.sample(["sb", "sc", "vc", "at", "ct", "vt", "ty"], 4)]
    arcs = [arc(name, draw.randint(1, 3)) for name in inner]
    for name in outer:
        resetting = name[1] not in "xy" and draw.random() < 0.3
        bound = draw.choice(["inf", "inf", 1, 2])
        arcs.append(arc(name, draw.randint(1, 3), resetting=resetting, inflow_bound=bound))
    draw.shuffle(arcs)
    return problem_of(draw.randint(1, 5), *arcs)


def thin_flows_by_orders(problem):
    for order in map("".join, permutations("abc")):
        for ends in "xy", "yx":
            rank = {node: index for index, node in enumerate(f"sv{order}t{ends}")}
            try:
                part = problem_of(
                    problem.inflow, *(a for a in problem.arcs if rank[a.tail] < rank[a.head])
                )
            except ef.InputError:
                continue
            for vertex in ef.thin_flows(part).vertices() if len(part.nodes) == 8 else ():
                candidate = ef.ThinFlow(flow=vertex.flow, label_slope=vertex.label_slope)
                if problem.check(candidate).ok:
                    yield candidate


@pytest.mark.parametrize("seed", range(8))
def test_the_set_has_the_thin_flows_of_every_order_and_no_others(seed):
    problem = drawn(seed)
    flows = ef.thin_flows(problem)
    assert flows.status == "complete" and problem.solve() in flows
    for piece in flows.pieces:
        vertices = list(piece.vertices())
        assert all(vertex in flows for vertex in [*vertices, flows.mix(vertices)])
    for which, best in ("greatest", flows.greatest()), ("least", flows.least()):
        assert problem.solve(select=which) == best
    flow_ranges = {each.id: flows.flow_range(each.id) for each in problem.arcs}
    slope_ranges = {node: flows.slope_range(node) for node in problem.nodes}
    for found in thin_flows_by_orders(problem):
        assert all(low <= found.flow.get(a, 0) <= high for a, (low, high) in flow_ranges.items())
        assert all(low <= found.label_slope[v] <= high for v, (low, high) in slope_ranges.items())
