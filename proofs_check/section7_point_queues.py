"""Sections 7 and 8: the relation to the Koch-Skutella model, and what differs from it."""

from functools import partial
from itertools import combinations

import exactflow as ef
from proofs_check.cases import Cases, nash_flow, point_queue_nash_flows, solved_point_queue_problems
from proofs_check.networks import solved
from proofs_check.observed import ONE, ZERO, Number, Observed
from proofs_check.section2_roads import wide
from proofs_check.statement import Verdicts, equal, given, statement
from proofs_check.thin_flow_conditions import Candidate


def without_bounds(network: ef.Network) -> ef.Network:
    return network.replace(
        arcs=[arc.replace(inflow_capacity="inf", storage="inf") for arc in network.arcs]
    )


def _with_idle_inflow_capacities(cases: Cases) -> list[Observed]:
    """Each arc's inflow capacity is just above all that can reach its tail."""
    flows = []
    for case in point_queue_nash_flows(cases):
        supply = {v: sum(a.outflow_capacity for a in arcs) for v, arcs in case.entering.items()}
        supply[case.network.source] = case.rate
        arcs = [
            arc.replace(inflow_capacity=supply[arc.tail] + ONE / 9) for arc in case.network.arcs
        ]
        flows.append(nash_flow(case.network.replace(arcs=arcs)))
    return flows


@statement(
    "Proposition 1", "without bounds that bind, it is point queues", on=_with_idle_inflow_capacities
)
def generalisation(case: Observed) -> Verdicts:
    if case.flow.last_particle is ef.INFINITY and case.queueing:
        point_queues = without_bounds(case.network)
        yield ef.verify(case.flow, point_queues).ok, "the flow, judged with point queues"
        nash = ef.solve(point_queues, max_phases=200)
        for node, label in case.label.items():
            yield case.flow.spillback_factor(node) == 1, node
            yield label == nash.label(node), node


@statement("Point queues", "all thin flows have the same slopes", on=solved_point_queue_problems)
def unique_slopes(case: Candidate) -> Verdicts:
    thin_flows = ef.thin_flows(case.problem)
    for node, slope in case.slope.items():
        yield equal(thin_flows.slope_range(node), (slope, slope), f"the range at {node}")


non_unique = given(partial(solved, "non-unique"))


def member(problem: ef.ThinFlowProblem, slope: Number) -> Candidate:
    """A thin flow at particle 3 of "non-unique", whose numbers are reconstructed."""
    flow = {"e1": 3 * ONE, "e2": slope, "e3": 3 - slope}
    slopes = {"s": ONE, "v": slope, "t": slope}
    return Candidate(problem, flow, slopes, {"s": ONE, "v": 1 / slope, "t": ONE})


@statement("Proposition 2", "thin flows are not unique", on=non_unique)
def several_thin_flows(nash: ef.NashFlow) -> Verdicts:
    problem = nash.phase_at(3).problem
    yield equal(nash.load("e2").pieces()[-1].start, nash.label("v")(3), "the time when e2 fills")
    yield equal(nash.exit_time("e3")(4), nash.label("t")(3), "the arrival of particle 3 by e3")
    for sixths in range(3, 22):
        yield member(problem, ONE * sixths / 6).is_thin_flow == (6 <= sixths <= 18), sixths


@statement("Proposition 2", "nor are Nash flows", on=non_unique)
def several_nash_flows(nash: ef.NashFlow) -> Verdicts:
    least, greatest = (
        ef.solve(nash.network, select="least"),
        ef.solve(nash.network, select="greatest"),
    )
    yield ef.verify(least).ok and ef.verify(greatest).ok, "both verify"
    yield equal((least.label("t")(4), greatest.label("t")(4)), (12, 14), "particle 4's arrival")


def _minimum_cut(case: Observed) -> Number:
    source, sink = case.network.source, case.network.sink
    inner = [node for node in case.nodes if node not in (source, sink)]
    sides = (
        {source, *side} for size in range(len(inner) + 1) for side in combinations(inner, size)
    )
    return min(
        sum((a.outflow_capacity for a in case.arcs if a.tail in side and a.head not in side), ZERO)
        for side in sides
    )


@statement("Point queues", "within the minimum cut, queues are bounded", on=point_queue_nash_flows)
def bounded_queues(case: Observed) -> Verdicts:
    if case.rate <= _minimum_cut(case):
        for arc in case.queueing:
            yield arc.queue.supremum().value < ef.INFINITY, arc


@statement("Section 8", "with spillback they need not be", on=wide)
def unbounded_queues(nash: ef.NashFlow) -> Verdicts:
    case = Observed(nash.flow)
    yield case.rate <= _minimum_cut(case), "the inflow is within the minimum cut"
    yield equal(nash.queue("e1").pieces()[-1], (7, ef.INFINITY, 0, 1), "e1's last queue")
