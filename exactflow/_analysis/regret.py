"""Regret: the arrival by one's own route, less the earliest arrival."""

from collections.abc import Sequence
from typing import NamedTuple

from exactflow._analysis.verify import verify
from exactflow._errors import InputError, NotKnownError, quote
from exactflow._exact.functions.combinations import difference
from exactflow._exact.functions.extremes import extreme
from exactflow._exact.functions.form import Form, Piece
from exactflow._exact.functions.integration import integral
from exactflow._exact.functions.storing import as_linear, simplified
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._flow.flow import FlowOverTime, rates_of, route_times_of
from exactflow._model.fields import as_function
from exactflow._model.network import demand_of
from exactflow._model.routes import Route
from exactflow._results.loaded import LoadedFlow
from exactflow._results.nash import NashFlow
from exactflow._results.regret import Regret


class _RouteDepartures(NamedTuple):
    """Flow sets out on `route` at a positive `rate` from `start` to `end`."""

    route: Route
    origin: str
    destination: str
    start: Number
    end: Extended
    rate: Number
    arrival_time: Form


def regret(flow: FlowOverTime | NashFlow) -> Regret:
    """Measure exactly how far a flow on routes is from an equilibrium.

    A particle's regret is its arrival time by its own route, less the earliest arrival that any
    route would give it in this same flow.

    Parameters
    ----------
    flow : FlowOverTime or NashFlow
        A feasible flow with routes, as from ``load_routes``. A flow without routes is accepted if
        it verifies as a Nash flow.

    Returns
    -------
    Regret

    Raises
    ------
    InputError
        If the flow is not feasible, or has no routes and is no Nash flow.
    NotKnownError
        If a partial flow ends before its first departures are seen to arrive.

    Examples
    --------
    >>> import exactflow as ef
    >>> route = ef.Route(["e1", "e2"], inflow=[(0, 3), (10, 0)])
    >>> regret = ef.regret(ef.load_routes(ef.catalogue.network("intro-narrow"), [route]))
    >>> print(regret.greatest, regret.departure)
    1 7/2
    """
    if not isinstance(flow, FlowOverTime | NashFlow):
        raise InputError(f"flow is {quote(flow)}. Give a flow with routes, or a Nash flow.")
    if isinstance(flow, NashFlow) or not flow.routes:
        return _of_nash_flow(flow)
    if not isinstance(flow, LoadedFlow) and not (verdict := verify(flow, equilibrium=False)):
        raise InputError(
            f"Regret is defined for feasible flows only, and this one fails on "
            f"{verdict.violations[0]} Correct it, or load its routes with load_routes."
        )
    departures = [each for route in flow.routes for each in _departures(flow, route)]
    horizon = min((_first_unseen(each, flow.horizon) for each in departures), default=INFINITY)
    known = [d._replace(end=min(d.end, horizon)) for d in departures if d.start < horizon]
    if departures and not known:
        raise NotKnownError(
            f"The flow is known until time {short_text(flow.horizon)}, and some of the first to "
            "set out have not arrived by then. Compute further, with a later horizon or a higher "
            "limit."
        )
    regrets = list(zip(known, _regrets(flow, known), strict=True))
    suprema = [(extreme(late, each.start, each.end, 1), each.route) for each, late in regrets]
    if not any(supremum.value for supremum, _ in suprema):
        return Regret(ZERO, ZERO, None, None, horizon)
    greatest = max(supremum.value for supremum, _ in suprema)
    reaching = [(supremum.at, route) for supremum, route in suprema if supremum.value == greatest]
    departure, route = min(reaching, key=lambda pair: pair[0])
    return Regret(greatest, _mean(regrets), route, departure, horizon)


def _departures(flow: FlowOverTime, route: Route) -> list[_RouteDepartures]:
    arcs = [flow.network.arc(name) for name in route.arcs]
    steps = as_function(route.inflow).walk(ZERO, rates_of(flow).last_departure(arcs[0].tail))
    arrival_time = route_times_of(flow).arrival_time(arcs, _end_of_demand(flow, arcs[0].tail))
    return [
        _RouteDepartures(route, arcs[0].tail, arcs[-1].head, start, end, rate, arrival_time)
        for start, end, rate, _ in steps
        if rate
    ]


def _end_of_demand(flow: FlowOverTime, origin: str) -> Extended:
    """When the last flow sets out at the origin. No later arrival times are needed."""
    inflow = as_function(demand_of(flow.network).origins[origin])
    end = inflow.starts[-1] if inflow.ends_at_zero else INFINITY
    return min(end, rates_of(flow).last_departure(origin))


def _first_unseen(departures: _RouteDepartures, horizon: Extended) -> Extended:
    """The first of the departures whose arrival lies past the flow's horizon."""
    if horizon is INFINITY:
        return INFINITY
    arrival_time = as_linear(departures.arrival_time)
    if arrival_time is None or arrival_time.values[0] > horizon:
        return departures.start
    last_seen = min(arrival_time.horizon, arrival_time.last_at_most(horizon))
    return INFINITY if departures.end <= last_seen else max(departures.start, last_seen)


def _regrets(flow: FlowOverTime, known: Sequence[_RouteDepartures]) -> list[Form]:
    """For each stretch of departures, the regret by time of departure."""
    ends: dict[str, Extended] = {}
    for each in known:
        ends[each.origin] = max(each.end, ends.get(each.origin, ZERO))
    earliest = {node: route_times_of(flow).earliest_arrivals(node, at) for node, at in ends.items()}
    by_way = {
        way: simplified(difference(each.arrival_time, earliest[each.origin][each.destination]))
        for way, each in {each.route.arcs: each for each in known}.items()
    }
    return [by_way[each.route.arcs] for each in known]


def _mean(regrets: Sequence[tuple[_RouteDepartures, Form]]) -> Extended:
    """∫ rate·regret / ∫ rate, over all routes. Departures without end outweigh all others."""
    if not (endless := [(each, late) for each, late in regrets if each.end is INFINITY]):
        total = amount = ZERO
        for each, late in regrets:
            assert each.end is not INFINITY
            total += each.rate * integral(late, each.start, each.end)
            amount += each.rate * (each.end - each.start)
        return total / amount
    # The rates have finitely many steps, since the verifier follows routes through no others.
    last: list[Piece] = [late.pieces(each.start, INFINITY)[-1] for each, late in endless]
    if any(piece.slope for piece in last):
        return INFINITY
    rates = [each.rate for each, _ in endless]
    return sum((r * piece.value for r, piece in zip(rates, last, strict=True)), ZERO) / sum(rates)


def _of_nash_flow(flow: FlowOverTime | NashFlow) -> Regret:
    """Flow that enters only active arcs has no regret, however it is split into routes."""
    rates = rates_of(flow.flow if isinstance(flow, NashFlow) else flow)
    if rates.horizon is not INFINITY or not verify(flow):
        raise InputError(
            "The flow has no routes, and is not verified as a Nash flow for all time, so its "
            "regret depends on who takes which way. Give it by its routes, with load_routes."
        )
    horizon = min(map(rates.last_departure, demand_of(flow.network).origins))
    return Regret(ZERO, ZERO, None, None, horizon)
