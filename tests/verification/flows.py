"""Small networks, and flows on them that are written out in full."""

from gmpy2 import mpq

from exactflow import INFINITY, Arc, Network, Trip
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import to_extended, to_number
from exactflow._model.claims import Claims, Event, PhaseChange
from exactflow._model.rates import Rates

TINY = mpq(1, 10**30)


def number(value):
    return to_number(value, "test")


def arc(ends, time, capacity, **more):
    """`ends` is the id, and its first two letters are the tail and the head."""
    return Arc(ends[0], ends[1], id=ends, transit_time=time, outflow_capacity=capacity, **more)


def network(inflow, *arcs):
    return Network(source="s", sink="t", inflow=inflow, arcs=arcs)


def network_of(trips, *arcs):
    """`trips` has the inflow for each pair of letters, an origin and a destination."""
    return Network(arcs=arcs, trips=[Trip(*ends, inflow=inflow) for ends, inflow in trips.items()])


def unhindered(transit_time, inflow):
    return inflow, {number(start) + transit_time: rate for start, rate in inflow.items()}


def with_arc(net, name, **changes):
    return net.replace(arcs=[a.replace(**changes) if a.id == name else a for a in net.arcs])


def recurring(ratio, *steps):
    return Rounds([(number(length), number(rate)) for length, rate in steps], number(ratio))


def steps(by_start):
    listed = [(number(t), r if isinstance(r, Rounds) else number(r)) for t, r in by_start.items()]
    return StepFunction([(mpq(0), mpq(0)), *listed])


def rates(horizon="inf", last_particle="inf", **arcs):
    """Each arc has a pair, inflow and outflow, of {start: rate}."""
    return Rates(
        {name: steps(pair[0]) for name, pair in arcs.items()},
        {name: steps(pair[1]) for name, pair in arcs.items()},
        to_extended(horizon, "test"),
        to_extended(last_particle, "test"),
    )


def numbers(mapping):
    return {key: number(value) for key, value in mapping.items()}


def phase(start, flow=(), slope=(), follows=(), factor=(), ended_by=(), departure=()):
    return PhaseChange(
        number(start),
        numbers(dict(flow)),
        numbers(dict(slope)),
        dict(follows),
        numbers(dict(factor)),
        tuple(Event(*event) for event in ended_by),
        numbers(dict(departure)),
    )


def claims(labels, *phases, repeats=(), horizon=INFINITY):
    return Claims(numbers(labels), phases, repeats, to_extended(horizon, "test"))


def conditions(verdict):
    return [violation.condition for violation in verdict.violations]


def first(verdict):
    violation = verdict.violations[0]
    return violation.condition, violation.arc, violation.node, violation.time


# The paper's introductory example with the wider middle arc, which fills at time 7.
WIDE = network(3, arc("sv", 1, 3), arc("vt", 1, 2, inflow_capacity=3, storage=8), arc("vt2", 7, 3))
WIDE_RATES = rates(sv=({0: 3}, {1: 3, 7: 2}), vt=({1: 3, 7: 2}, {2: 2}))
WIDE_CLAIMS = claims(
    {"s": 0, "v": 1, "t": 2},
    phase(0, {"sv": 3, "vt": 3}, {"s": 1, "v": 1, "t": "3/2"}, ended_by=[("arc fills", "vt")]),
    phase(6, slope={"v": "3/2"}, factor={"v": "2/3"}),
)
