"""The paper's mixed integer program with quadratic constraints, for SCIP.

It has the paper's binaries w (rho is the tail's slope), y (no flow) and z (the factor is 1), and
one more for each bounded arc, which says that the arc attains the maximum in (TF5). Where the
paper leaves a choice, the one that helps SCIP is taken:

- flows are shares of the inflow, so that the numbers are near 1;
- each node has its own bounds on slope and factor, and they are the only large constants;
- the one product is a node's factor times its slope, and a node that no leaving arc can bind has
  the factor 1, so that a point-queue problem is linear;
- the minimum in (TF2) is only an upper bound, and nodes without flow are settled afterwards;
- SCIP's cuts and heuristics are off, unless asked for. Of the settings tried (its defaults, its
  emphases on feasibility and on easy problems, no cuts, less presolving), this was the quickest.

SCIP calls some problems with storage infeasible, more often with this setting, although it accepts
their exact thin flow when that is fixed in the model. They count as failures, at the time spent.
"""

import time
from typing import NamedTuple

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

# SCIP's own tolerance is 1e-6, and a large constant multiplies it.
TOLERANCE = 1e-4
_NO_FLOW = 1e-6


class Arc(NamedTuple):
    tail: int
    head: int
    capacity: float
    bound: float | None
    resetting: bool


class Problem:
    """A `ThinGraph` in floating point, with an inflow of 1 or 0."""

    def __init__(self, graph):
        unit = graph.inflow or 1
        self.nodes = range(graph.node_count)
        self.inflow = float(graph.inflow / unit)
        self.demand = [self.inflow * ((v in graph.demands) - (v == 0)) for v in self.nodes]
        columns = (
            graph.tails,
            graph.heads,
            graph.outflow_capacities,
            graph.inflow_bounds,
            graph.resetting,
        )
        self.arcs = [
            Arc(tail, head, float(capacity / unit), bound and float(bound / unit), resetting)
            for tail, head, capacity, bound, resetting in zip(*columns, strict=True)
        ]
        self.entering = [[] for _ in self.nodes]
        self.leaving = [[] for _ in self.nodes]
        for index, arc in enumerate(self.arcs):
            self.entering[arc.head].append(index)
            self.leaving[arc.tail].append(index)

    def bounded(self, node):
        return [e for e in self.leaving[node] if self.arcs[e].bound is not None]

    def surplus(self, node, flow):
        entering, leaving = self.entering[node], self.leaving[node]
        return sum(flow[e] for e in entering) - sum(flow[e] for e in leaving) - self.demand[node]


class Answer(NamedTuple):
    flow: list[float]
    slope: list[float]
    factor: list[float]


class Attempt(NamedTuple):
    """`failure` is empty if `answer` is a thin flow."""

    seconds: float
    answer: Answer | None
    failure: str


def attempt(graph, time_limit=None, *, defaults=False):
    """Only `optimize` is timed: not building the model, settling labels or checking."""
    problem = Problem(graph)
    model, variables = _model(problem)
    if not defaults:
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
    if time_limit is not None:
        model.setParam("limits/time", time_limit)
    start = time.process_time()
    try:
        model.optimize()
    except Exception as error:  # PySCIPOpt raises nothing narrower.
        return Attempt(time.process_time() - start, None, f"error ({error})")
    seconds = time.process_time() - start
    if model.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
    if not model.getNSols():
        return Attempt(seconds, None, model.getStatus())
    values = [[v if isinstance(v, float) else model.getVal(v) for v in part] for part in variables]
    answer = _settled(problem, Answer(*values))
    broken = sorted(set(violations(problem, answer)))
    return Attempt(seconds, answer, f"breaks {', '.join(broken)}" if broken else "")


def greatest_slopes(problem):
    """With a factor of 1 a slope is at most each rho, and with less it is some x' / b+."""
    greatest = []
    for node in problem.nodes:
        entering = [problem.arcs[e] for e in problem.entering[node]]
        rho = [max(0 if a.resetting else greatest[a.tail], 1 / a.capacity) for a in entering]
        bound = [1 / problem.arcs[e].bound for e in problem.bounded(node)]
        greatest.append(max([min(rho, default=1.0), *bound]))
    return greatest


def least_factor(problem, node):
    """What a binding arc takes, b+ l', must get in through the entering arcs, at c l' nu each."""
    capacity = sum(problem.arcs[e].capacity for e in problem.entering[node]) if node else 1
    return min([1.0, *(problem.arcs[e].bound / capacity for e in problem.bounded(node))])


def _model(problem):
    model = Model()
    model.hideOutput()
    model.setParam("timing/clocktype", 1)
    most = greatest_slopes(problem)
    flow = [model.addVar(ub=problem.inflow) for _ in problem.arcs]
    slope = [model.addVar(ub=most[node]) for node in problem.nodes]
    factor = []
    for node in problem.nodes:
        model.addCons(problem.surplus(node, flow) == 0)
        for e in problem.bounded(node):
            model.addCons(flow[e] <= problem.arcs[e].bound * slope[node])  # TF4
        if (least := least_factor(problem, node)) == 1:
            factor.append(1.0)
            continue
        factor.append(model.addVar(lb=least, ub=1))
        z = model.addVar(vtype="B")
        attains = {e: model.addVar(vtype="B") for e in problem.bounded(node)}
        model.addCons(factor[node] >= least + (1 - least) * z)
        model.addCons(z + quicksum(attains.values()) == 1)
        for e, chosen in attains.items():  # TF5
            model.addCons(
                slope[node] <= flow[e] / problem.arcs[e].bound + most[node] * (1 - chosen)
            )
    model.addCons(factor[0] * slope[0] == 1)  # TF1
    for x, (u, v, capacity, _, resetting) in zip(flow, problem.arcs, strict=True):
        served = capacity * factor[v] * slope[v]
        if resetting:
            model.addCons(x == served)  # TF2 and TF3, with flow or without
            continue
        w, y = model.addVar(vtype="B"), model.addVar(vtype="B")
        model.addCons(x <= 1 - y)
        model.addCons(w >= y)
        model.addCons(slope[v] <= slope[u] + most[v] * (1 - w))  # TF2
        model.addCons(served <= x + capacity * most[v] * w)
        model.addCons(slope[v] >= slope[u] - most[u] * y)  # TF3
        model.addCons(served >= x)
    return model, (flow, slope, factor)


def _rho(arc, flow, answer):
    queueing = flow / (answer.factor[arc.head] * arc.capacity)
    return queueing if arc.resetting else max(answer.slope[arc.tail], queueing)


def _settled(problem, answer):
    for node in problem.nodes[1:]:
        if all(answer.flow[e] <= _NO_FLOW for e in problem.entering[node]):
            answer.factor[node] = 1.0
            answer.slope[node] = min(
                _rho(problem.arcs[e], 0, answer) for e in problem.entering[node]
            )
    return answer


def violations(problem, answer):
    """The conditions of a spillback thin flow that fail, from their definition."""
    flow, slope, factor = answer

    def exceeds(one, other):
        return one - other > TOLERANCE * max(1, abs(one), abs(other))

    if min(flow + slope) < -TOLERANCE or min(factor) <= 0 or exceeds(max(factor), 1):
        yield "the ranges"
        return
    if abs(slope[0] * factor[0] - 1) > TOLERANCE:
        yield "TF1"
    for node in problem.nodes:
        if abs(problem.surplus(node, flow)) > TOLERANCE:
            yield "flow conservation"
        rho = {e: _rho(problem.arcs[e], flow[e], answer) for e in problem.entering[node]}
        if rho and (
            exceeds(least := min(rho.values()), slope[node]) or exceeds(slope[node], least)
        ):
            yield "TF2"
        if any(flow[e] > TOLERANCE and exceeds(rho[e], slope[node]) for e in rho):
            yield "TF3"
        needed = max((flow[e] / problem.arcs[e].bound for e in problem.bounded(node)), default=0)
        if exceeds(needed, slope[node]):
            yield "TF4"
        if exceeds(1, factor[node]) and exceeds(slope[node], needed):
            yield "TF5"
