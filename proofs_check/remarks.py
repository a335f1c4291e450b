"""Remarks: no errors, but worth knowing.

docs/paper.md explains each.
"""

from functools import partial

from gmpy2 import mpq

import exactflow as ef
from proofs_check.cases import given
from proofs_check.conditions import agree
from proofs_check.networks import solved, without_transit_times
from proofs_check.observed import Observed
from proofs_check.section2_roads import wide
from proofs_check.section6_waves import ring
from proofs_check.section7_point_queues import member, non_unique
from proofs_check.statement import Verdicts, statement

_street = partial(ef.street_arc, "s", "t", lanes=2, length=30, speed=5)
_streets = given(lambda: (_street(), _street(headway="1/100")))
_path = given(without_transit_times, 2, ("s", "v", 3, 4), ("v", "t", 2, 2))
_periodic = given(lambda: ef.solve(ef.catalogue.network("periodic"), select="greatest"))


@statement("Street", "sigma > nu+ tau needs a headway between vehicles", on=_streets)
def street_needs_a_headway(arcs: tuple[ef.Arc, ef.Arc]) -> Verdicts:
    dense, spaced = arcs
    yield dense.storage == mpq(dense.inflow_capacity) * dense.transit_time
    yield spaced.storage > mpq(spaced.inflow_capacity) * spaced.transit_time


@statement("Source", "the examples need no added source for nu+ > r", on=wide)
def source_needs_no_added_arc(nash: ef.NashFlow) -> Verdicts:
    yield nash.network.arc("e1").inflow_capacity == nash.network.inflow and ef.verify(nash).ok
    yield ef.verify(nash, nash.network.replace_arc("e1", inflow_capacity=4)).ok


def _full_ring_that_flows() -> ef.FlowOverTime:
    """The ring "deadlock" is full at 16. Then half of its flow leaves, and as much enters."""
    document = ef.load_network(ef.catalogue.network("deadlock"), {"ca": 1}).to_dict()
    for kind, half in (("inflow", "ct"), ("outflow", "sa")):
        for arc, rate in {"ab": 1, "bc": 1, "ca": "1/2", half: "1/2"}.items():
            document[kind].setdefault(arc, [[0, 0]]).append([16, rate])
    document["outflow"]["ct"] = [[0, 0], [17, "1/2"]]
    return ef.FlowOverTime.from_dict(document | {"horizon": 116})


@statement("No deadlock", "a full cycle can obey fair allocation", on=given(_full_ring_that_flows))
def full_cycle_need_not_stand_still(flow: ef.FlowOverTime) -> Verdicts:
    yield {v.condition for v in ef.verify(flow, equilibrium=False).violations} == {"no deadlock"}
    for arc in Observed(flow).arcs:
        share = flow.spillback_factor(arc.head) * arc.outflow_capacity
        yield share > 0 and arc.inflow <= arc.inflow_bound
        yield agree(arc.outflow, ef.minimum(arc.push_rate, share))


@statement("Thin flows", "c_v can lie below the spillback factor of the flow", on=_path)
def factor_can_be_too_low(nash: ef.NashFlow) -> Verdicts:
    phase, factor = nash.phases[0], {"s": "1", "v": "1/2", "t": "1"}
    low = ef.ThinFlow(flow=phase.flow, label_slope=phase.label_slope, spillback_factor=factor)
    yield phase.problem.check(low) and nash.spillback_factor("v") == 1


@statement("Phases", "they can pile up before a finite time", on=given(solved, "zeno"))
def zeno_point(nash: ef.NashFlow) -> Verdicts:
    yield [(repeat.ratio, repeat.end) for repeat in nash.repeats] == [(mpq(1, 20), mpq(115, 38))]
    yield ef.verify(nash).ok


@statement("Phases", "or repeat for ever, so that none lasts", on=_periodic)
def periodic(nash: ef.NashFlow) -> Verdicts:
    yield [(repeat.ratio, repeat.length) for repeat in nash.repeats] == [(mpq(1), mpq(18))]
    yield ef.verify(nash).ok


@statement("Lemma 4 with waves", "(i) is meant for finite waits", on=ring)
def some_never_leave(case: Observed) -> Verdicts:
    entry, *cycle, _ = case.arcs
    yield entry.left < sum(arc.storage for arc in cycle) < entry.entered(10)
    yield agree(entry.entered, entry.left.compose(entry.exit_time))


@statement("Proposition 2", "on our network, thin flows mix in c l', not in c", on=non_unique)
def mixture_is_taken_in_products(nash: ef.NashFlow) -> Verdicts:
    """The ends have l'_v = 1 and 3, and c_v = 1 and 1/3. So c_v l'_v is 1 at both."""
    is_thin_flow = nash.phase_at(3).problem.check
    yield is_thin_flow(member(1, 1)) and is_thin_flow(member(3, mpq(1, 3)))
    yield is_thin_flow(member(2, mpq(1, 2))) and not is_thin_flow(member(2, (1 + mpq(1, 3)) / 2))
