"""A change of units, which spares the checks most of their arithmetic where numbers are long.

Measure time and amounts of flow in units that are both k times smaller. Then transit times, gap
times, storages, particles and labels are multiplied by k, and all rates and slopes stay. Each
definition is homogeneous in the former, so it holds after the change just if it held before.
With k the common denominator of the phases' starts, long fractions become nearly whole numbers,
whose sums need no greatest common divisor.
"""

from dataclasses import replace
from typing import Any, Final

from exactflow._exact.numbers import INFINITY, Number
from exactflow._exact.rational import lcm, mpq, mpz
from exactflow._model.claims import Claims, Repeat
from exactflow._model.network import Network
from exactflow._model.trips import Trip

_LONG_IN_BITS: Final = 500


def common_denominator(claims: Claims) -> Number | None:
    """That of the phases' starts, if it is long, and not much longer than the longest of theirs."""
    if not all(type(phase.start) is mpq for phase in claims.phases):
        return None
    denominators = [phase.start.denominator for phase in claims.phases]
    longest = max((each.bit_length() for each in denominators), default=0)
    if longest <= _LONG_IN_BITS:
        return None
    common = mpz(1)
    for denominator in denominators:
        common = lcm(common, denominator)
        if common.bit_length() > 2 * longest:
            return None
    return mpq(common)


def in_smaller_units(network: Network, claims: Claims, k: Number) -> tuple[Network, Claims]:
    def times_k(value: Any) -> Any:
        return value if value is INFINITY else value * k

    def rate(given: Any) -> Any:
        return [(time * k, value) for time, value in given] if isinstance(given, tuple) else given

    arcs = [
        arc.replace(
            transit_time=times_k(arc.transit_time),
            gap_time=times_k(arc.gap_time),
            storage=times_k(arc.storage),
            inflow_capacity=rate(arc.inflow_capacity),
            outflow_capacity=rate(arc.outflow_capacity),
        )
        for arc in network.arcs
    ]
    trips = [Trip(trip.origin, trip.destination, rate(trip.inflow)) for trip in network.trips]
    return network.replace(arcs=arcs, trips=trips), Claims(
        initial_labels={node: times_k(label) for node, label in claims.initial_labels.items()},
        phases=tuple(replace(phase, start=times_k(phase.start)) for phase in claims.phases),
        repeats=tuple(
            Repeat(times_k(each.start), times_k(each.end), times_k(each.length), each.ratio)
            for each in claims.repeats
        ),
        horizon=times_k(claims.horizon),
    )
