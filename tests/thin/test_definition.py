"""Each condition of the definition alone, and what the data classes load."""

import subprocess
import sys

import pytest
from gmpy2 import mpq

from exactflow._thin import definition
from exactflow._thin.definition import ThinBreach
from exactflow._thin.graph import ThinGraph, ThinSolution

# s = 0, v = 1, t = 2. Arc 0 is sv. Arc 1 is vt, resetting and bounded. Arc 2 is vt, and free.
GRAPH = ThinGraph(
    node_count=3,
    demands={2: mpq(3)},
    tails=[0, 1, 1],
    heads=[1, 2, 2],
    outflow_capacities=[mpq(3), mpq(1), mpq(3)],
    inflow_bounds=[None, mpq(1), None],
    resetting=[False, True, False],
)


def solution(flow, slope, factor):
    return ThinSolution(*([mpq(x) for x in text.split()] for text in (flow, slope, factor)))


@pytest.mark.parametrize(
    ("tail_slope", "flow", "is_resetting", "expected"),
    [(5, 3, True, 3), (5, 3, False, 5), (1, 3, False, 3), (5, 0, True, 0), (5, 0, False, 5)],
)
def test_rho(tail_slope, flow, is_resetting, expected):
    assert definition.rho(mpq(tail_slope), mpq(flow), mpq(1, 2), mpq(2), is_resetting) == expected


@pytest.mark.parametrize(
    ("flow", "slope", "factor", "expected"),
    [
        ("3 1 2", "1 1 1", "1 1 1", []),
        ("3 2 1", "1 2 2", "1 1/2 1", []),
        ("3 1 1", "1 1 1", "1 1 1", [ThinBreach("flow conservation", node=v) for v in (1, 2)]),
        ("3 1 2", "1/2 1 1", "1 1 1", [ThinBreach("TF1", node=0)]),
        ("3 0 3", "1 1 1", "1 1 1", [ThinBreach("TF2", arc=1)]),
        ("3 1/2 5/2", "1 1 1/2", "1 1 1", [ThinBreach("TF3", arc=2)]),
        ("3 1 2", "1 1 2", "1 1 1/2", [ThinBreach("TF2", arc=2), ThinBreach("TF5", node=2)]),
        ("3 2 1", "1 1 2", "1 1 1", [ThinBreach("TF4", arc=1), ThinBreach("TF2", arc=2)]),
        ("3 1 2", "1 2 2", "1 1/2 1/2", [ThinBreach("TF5", node=1), ThinBreach("TF5", node=2)]),
        ("3 1 2", "1 1 1", "1 0 1", [ThinBreach("range", node=1)]),
    ],
)
def test_a_fault_is_laid_to_its_condition_and_place(flow, slope, factor, expected):
    assert definition.breaches(GRAPH, solution(flow, slope, factor)) == expected


def test_building_and_checking_a_thin_flow_loads_no_method_of_finding_one():
    program = """
import sys
import exactflow as ef
problem = ef.ThinFlowProblem(
    source="s", sink="t", inflow=1, arcs=[ef.ThinArc("s", "t", outflow_capacity=1)]
)
assert problem.check(ef.ThinFlow(flow={"s->t": 1}, label_slope={"s": 1, "t": 1}))
def methods():
    return [name for name in sys.modules if "._thin.find_" in name or "._exact.linear" in name]
assert not methods(), methods()
problem.solve()
assert methods()
"""
    subprocess.run([sys.executable, "-c", program], check=True)
