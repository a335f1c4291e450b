"""Remarks on the paper. None of them is an error: those are in errata.py.

Each checks something that a reader may want to know when computing with the paper's definitions.
"""

from functools import partial
from typing import Any

import exactflow as ef
from exactflow import catalogue
from proofs_check.conditions import agree
from proofs_check.networks import solved, solved_without_transit_times
from proofs_check.observed import ONE, Observed
from proofs_check.section2_roads import wide
from proofs_check.section6_waves import ring, ring_storage
from proofs_check.section7_point_queues import member, non_unique
from proofs_check.statement import Verdicts, equal, given, statement
from proofs_check.thin_flow_conditions import Candidate

_street = partial(ef.street_arc, "s", "t", lanes=2, length=30, speed=5)


@statement("Street", "sigma > nu+ tau needs a headway between vehicles", on=given(_street))
def street_needs_a_headway(arc: ef.Arc) -> Verdicts:
    """Section 2 only motivates the model. As formulas, in vehicles, it gives sigma = nu+ tau."""
    capacity: Any = arc.inflow_capacity
    yield equal(arc.storage, capacity * arc.transit_time, "the storage without a headway")
    spaced = _street(headway="1/100")
    capacity = spaced.inflow_capacity
    yield spaced.storage > capacity * spaced.transit_time, "with a headway"


@statement("Source", "the examples need no added source for nu+ > r", on=wide)
def source_needs_no_added_arc(nash: ef.NashFlow) -> Verdicts:
    """Section 3 assumes nu+ > r without loss of generality. Here nu+ = r gives the same flow."""
    first, *others = nash.network.arcs
    yield equal(first.inflow_capacity, nash.network.inflow, "the inflow capacity of e1")
    strict = nash.network.replace(arcs=[first.replace(inflow_capacity=4), *others])
    yield ef.verify(nash).ok and ef.verify(nash, strict).ok, "the same flow on both"


def _full_ring_that_flows() -> ef.FlowOverTime:
    """The ring "deadlock" until it is full. Then half of its flow leaves, and as much enters."""
    filling = ef.load_network(catalogue.network("deadlock"), {"ca": 1})
    full: Any = filling.horizon
    document = filling.to_dict() | {"horizon": full + 100}
    onwards = {
        "inflow": {"ab": 1, "bc": 1, "ca": "1/2", "ct": "1/2"},
        "outflow": {"sa": "1/2", "ab": 1, "bc": 1, "ca": "1/2"},
    }
    for kind, rates in onwards.items():
        for arc, rate in rates.items():
            document[kind].setdefault(arc, [[0, 0]]).append([full, rate])
    document["outflow"]["ct"] = [[0, 0], [full + 1, "1/2"]]
    return ef.FlowOverTime.from_dict(document)


@statement("No deadlock", "a full cycle can obey fair allocation", on=given(_full_ring_that_flows))
def full_cycle_need_not_stand_still(flow: ef.FlowOverTime) -> Verdicts:
    """Fair allocation fails on a full cycle that stands still. This one keeps moving."""
    broken = {violation.condition for violation in ef.verify(flow, equilibrium=False).violations}
    yield equal(broken, {"no deadlock"}, "the set of broken conditions")
    for arc in Observed(flow).arcs:
        share = flow.spillback_factor(arc.head) * arc.outflow_capacity
        yield share > 0 and arc.inflow <= arc.inflow_bound, arc
        yield agree(arc.outflow, ef.minimum(arc.push_rate, share), arc)


@statement(
    "Thin flows",
    "c_v can lie below the spillback factor of the flow",
    on=given(partial(solved_without_transit_times, 2, ("s", "v", 3, 4), ("v", "t", 2, 2))),
)
def factor_can_be_too_low(nash: ef.NashFlow) -> Verdicts:
    """The extension by a thin flow with c_v = 1/2 throttles nobody.

    Only the Introduction calls this label the spillback factor. Sections 3 and 4 keep that name
    for the maximal value.
    """
    phase = nash.phases[0]
    low = Candidate(
        phase.problem, phase.flow, phase.label_slope, {"s": ONE, "v": ONE / 2, "t": ONE}
    )
    yield low.is_thin_flow, "c_v = 1/2"
    yield nash.spillback_factor("v") == 1, "the factor of v"


@statement("Phases", "they can pile up before a finite time", on=given(partial(solved, "zeno")))
def zeno_point(nash: ef.NashFlow) -> Verdicts:
    """The authors guess from experiments that there are finitely many. Theorem 5 does without."""
    found = [(repeat.ratio, repeat.end) for repeat in nash.repeats]
    yield equal(found, [(ONE / 20, 115 * ONE / 38)], "the list of repeats")
    yield ef.verify(nash).ok, "the flow verifies"


@statement(
    "Phases",
    "or repeat for ever, so that none lasts",
    on=given(lambda: ef.solve(catalogue.network("periodic"), select="greatest")),
)
def periodic(nash: ef.NashFlow) -> Verdicts:
    yield equal([(r.ratio, r.length) for r in nash.repeats], [(1, 18)], "the list of repeats")
    yield ef.verify(nash).ok, "the flow verifies"


@statement("Lemma 4 with waves", "(i) is meant for finite waits", on=ring)
def some_never_leave(case: Observed) -> Verdicts:
    """Section 6 sets T = infinity where F+ exceeds all that ever leaves, as F+(10) does on sa."""
    entry = case.arcs[0]
    yield entry.left < ring_storage(case) < entry.entered(10), "F+ > F-"
    yield agree(entry.entered, entry.left.compose(entry.exit_time), entry)


@statement("Proposition 2", "on our network, thin flows mix in c l', not in c", on=non_unique)
def mixture_is_taken_in_products(nash: ef.NashFlow) -> Verdicts:
    """The proof speaks only of the two flows in its figure. These are of our reconstruction."""
    problem = nash.phase_at(3).problem
    first, second, middle = (member(problem, slope * ONE) for slope in (1, 3, 2))
    yield first.is_thin_flow and second.is_thin_flow, "the two ends"
    mean = {node: (first.factor[node] + second.factor[node]) / 2 for node in problem.nodes}
    yield not Candidate(problem, middle.flow, middle.slope, mean).is_thin_flow, "the mean of c"
    for node in problem.nodes:
        ends = [end.factor[node] * end.slope[node] for end in (first, second)]
        yield middle.factor[node] * middle.slope[node] == (ends[0] + ends[1]) / 2, node
    yield middle.is_thin_flow, "the mean of c l'"
