"""Sections 7 and 8: the relation to point queues, and what differs from them."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue, symbolic
from proofs_check.cases import Cases, given, in_model, nash_flow, nash_flows, thin_flows
from proofs_check.conditions import TIME
from proofs_check.networks import solved
from proofs_check.observed import Candidate, Observed
from proofs_check.section2_roads import wide
from proofs_check.statement import Verdicts, statement

EPS, AMOUNT = sympy.symbols("eps M")
equilibria, non_unique = in_model("point-queue", nash_flows), given(solved, "non-unique")


def _idle_bounds(cases: Cases) -> Iterator[Observed]:
    """Each arc's inflow capacity is just above all that can reach its tail."""
    for case in equilibria(cases):
        supply = {v: sum(e.outflow_capacity for e in arcs) for v, arcs in case.entering.items()}
        supply[case.source] = case.rate
        arcs = [e.replace(inflow_capacity=supply[e.tail] + mpq(1, 9)) for e in case.network.arcs]
        yield nash_flow(case.network.replace(arcs=arcs))


@statement("Proposition 1", "without bounds that bind, it is point queues", on=_idle_bounds)
def generalisation(case: Observed) -> Verdicts:
    if case.flow.last_particle is ef.INFINITY and any(arc.queued for arc in case.used):
        arcs = [arc.replace(inflow_capacity="inf", storage="inf") for arc in case.network.arcs]
        nash = ef.solve(case.network.replace(arcs=arcs), max_phases=200)
        yield ef.verify(case.flow, nash.network).ok
        for node, label in case.label.items():
            yield case.flow.spillback_factor(node) == 1 and label == nash.label(node)


@statement("Point queues", "thin flows share their slopes", on=in_model("point-queue", thin_flows))
def unique_slopes(case: Candidate) -> Verdicts:
    found = ef.thin_flows(case.problem)
    for node, slope in case.slope.items():
        yield found.slope_range(node) == (slope, slope)


def member(slope: mpq, factor: mpq) -> ef.ThinFlow:
    """A candidate with this l'_v and c_v at particle 3 of "non-unique", a reconstruction."""
    return ef.ThinFlow(
        flow={"e1": 3, "e2": slope, "e3": 3 - slope},
        label_slope={"s": 1, "v": slope, "t": slope},
        spillback_factor={"s": 1, "v": factor, "t": 1},
    )


@statement("Proposition 2", "thin flows are not unique", on=non_unique)
def several_thin_flows(nash: ef.NashFlow) -> Verdicts:
    yield nash.load("e2").breakpoints()[-1] == nash.label("v")(3)
    yield nash.exit_time("e3")(4) == nash.label("t")(3)
    for slope in (mpq(sixths, 6) for sixths in range(3, 22)):
        yield bool(nash.phase_at(3).problem.check(member(slope, 1 / slope))) == (1 <= slope <= 3)


@statement("Proposition 2", "nor are Nash flows", on=non_unique)
def several_nash_flows(nash: ef.NashFlow) -> Verdicts:
    least, most = ef.solve(nash.network, select="least"), ef.solve(nash.network, select="greatest")
    yield ef.verify(least).ok and least.label("t")(4) == 12
    yield ef.verify(most).ok and most.label("t")(4) == 14


def _is_within_every_cut(case: Observed) -> bool:
    inner = [node for node in case.nodes if node not in (case.source, case.sink)]
    sides = ({case.source, *c} for n in range(len(inner) + 1) for c in combinations(inner, n))
    cuts = ([e for e in case.arcs if e.tail in side and e.head not in side] for side in sides)
    return all(case.rate <= sum(arc.outflow_capacity for arc in cut) for cut in cuts)


@statement("Point queues", "within the minimum cut, queues are bounded", on=equilibria)
def bounded_queues(case: Observed) -> Verdicts:
    for arc in case.used if _is_within_every_cut(case) else []:
        if arc.queued:
            yield arc.queue.supremum().value < ef.INFINITY


@statement("Section 8", "with spillback they need not be", on=wide)
def unbounded_queues(nash: ef.NashFlow) -> Verdicts:
    yield _is_within_every_cut(Observed(nash.flow))
    yield nash.queue("e1").supremum().value is ef.INFINITY


def family() -> dict[str, Any]:
    document = catalogue.network("intro-wide").to_dict()
    document["arcs"][1].update(transit_time=0, outflow_capacity="eps", storage="eps")
    return document


@statement("Proposition 3", "the price of anarchy is 3/eps, and so unbounded", on=given(family))
def unbounded_anarchy(document: dict[str, Any]) -> Verdicts:
    nash = symbolic.solve(document, EPS, (0, 1))[0]
    optimum = symbolic.social_optimum(document, EPS, (0, 1))[0]
    price = symbolic.price_of_anarchy(document, EPS, (0, 1))[0]
    yield nash.interval == optimum.interval == price.interval == sympy.Interval.open(0, 1)
    yield all(phase.flow["e3"] == 0 for phase in nash.phases) and nash.long_run.throughput == EPS
    # The last case of each is that of all large amounts.
    slow, quick = (sympy.piecewise_fold(x.completion_time(AMOUNT)) for x in (nash, optimum))
    worst = sympy.limit(slow.args[-1].expr / quick.args[-1].expr, AMOUNT, sympy.oo)
    yield sympy.cancel(worst) == sympy.cancel(price.value) == 3 / EPS


@statement("Proposition 3", "at eps = 1/10 it is 30", on=given(solved, "intro-anarchy"))
def at_one_tenth(nash: ef.NashFlow) -> Verdicts:
    """From time 1 on flow arrives at rate 1/10. In the optimum it does at rate 3 from time 8."""
    optimum = ef.social_optimum(nash.network)
    yield ef.verify(nash).ok and ef.verify(optimum.flow, equilibrium=False).ok
    yield nash.inflow("e3") == 0 and nash.label("t") == 1 + 30 * TIME
    queues = sum(optimum.flow.queue(arc.id) for arc in nash.network.arcs)
    yield optimum.arrival_rate.compose(TIME + 8) == 3 and queues == 0
    for over in ("amount", "time"):
        yield ef.price_of_anarchy(nash.network, over=over).value == 30
