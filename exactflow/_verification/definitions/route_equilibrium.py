"""The Nash condition for flow that follows given routes, whatever their origins and destinations.

Flow that is late at one node is late at all that follow, since flow of its own route is then ahead
of it. So a route is a quickest one for its flow exactly if all of its arcs are active.
"""

from collections.abc import Mapping, Sequence

from exactflow._exact.numbers import INFINITY, Extended, Number
from exactflow._model.network import Network
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.demand import TripEnds
from exactflow._verification.definitions.equilibrium import NashCheck, violations_by_origin
from exactflow._verification.definitions.nash import ArcPassage, nash_condition
from exactflow._verification.definitions.routes import AdmittedRoute, total_rate
from exactflow._verification.rounds.stored import rate_from
from exactflow._verification.verdict import Violation


def route_nash_violations(
    network: Network,
    ends: TripEnds,
    routes: Sequence[AdmittedRoute],
    used: Mapping[str, UsedArc],
    horizon: Extended,
) -> list[Violation]:
    """The first violation that each origin meets. The rates are feasible, and fit the routes."""
    return violations_by_origin(
        {
            origin: _RouteNashCheck(network, ends, origin, used, horizon, routes)
            for origin in ends.origins
        },
        starts={},
    )


class _RouteNashCheck(NashCheck):
    def __init__(
        self,
        network: Network,
        ends: TripEnds,
        origin: str,
        used: Mapping[str, UsedArc],
        horizon: Extended,
        routes: Sequence[AdmittedRoute],
    ) -> None:
        super().__init__(network, ends, origin, used, horizon)
        self._routes = [(arcs, total_rate(rate)) for arcs, rate in routes if arcs[0].tail == origin]

    def _check_piece(self, time: Number) -> tuple[Extended, list[ArcPassage]]:
        taken = []
        lengths: list[Extended] = [INFINITY]
        for arcs, function in self._routes:
            rate, end, _ = rate_from(function, time)
            lengths.append(end if end is INFINITY else end - time)
            if rate:
                taken.append(arcs)
        if not taken:
            return min(lengths), []
        labels, passages = self._labels_at(time)
        passage_of = {passage.arc.id: passage for passage in passages}
        for arcs in taken:
            # The route can be judged up to its first node that is not reached before the horizon.
            count = next((i for i, e in enumerate(arcs, 1) if e.head not in labels), len(arcs))
            carried = [passage_of[arc.id] for arc in arcs[:count] if arc.id in passage_of]
            is_open = not any(arc.head in labels for arc in arcs[count:])
            nash_condition(carried, labels, lambda _, is_open=is_open: is_open)  # type: ignore[misc]
            if self._horizon is not INFINITY:
                lengths += self._check_past_horizon(labels, carried)
        return min(*lengths, self._length_of_piece(time, labels, passages)), passages
