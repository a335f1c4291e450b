"""Network loading: from turning fractions or routes to a feasible flow over time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Final

from exactflow._errors import InputError, quote
from exactflow._exact.functions.combinations import Pointwise, Sum
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.steps import NO_FLOW, StepFunction, constant
from exactflow._exact.limits import Deadline, to_count
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, NumberLike, short_text
from exactflow._flow.derivation import common_steps
from exactflow._flow.flow import FlowOverTime, rates_of
from exactflow._model import assumptions
from exactflow._model.arc import Arc
from exactflow._model.fields import RateLike, greatest, to_amount, to_mapping
from exactflow._model.naming import with_ids
from exactflow._model.network import Network, check_network, check_one_trip, demand_of, topology_of
from exactflow._model.rate_documents import steps_in_python, to_steps
from exactflow._model.routes import Route, to_routes, trips_of
from exactflow._results.loaded import LoadedFlow
from exactflow._results.nash import NashFlow
from exactflow._solvers.loading.by_fractions import FractionLoading
from exactflow._solvers.loading.by_routes import RouteLoading
from exactflow._solvers.loading.run import LoadingLimits

DEFAULT_MAX_PHASES: Final = 20_000
DEFAULT_MAX_BITS: Final = 20_000
DEFAULT_SECONDS: Final = 600
_WHOLE: Final = constant(ONE)


def load_network(
    network: Network,
    turning: Mapping[Any, RateLike | Function] | None = None,
    *,
    horizon: NumberLike | None = INFINITY,
    last_particle: NumberLike = INFINITY,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> LoadedFlow:
    """Compute the feasible flow in which each arc gets a given share of what leaves its tail.

    The rates obey the paper's inflow, fair allocation and no slack conditions (Sections 3 and 6).
    A cycle of jammed arcs with gap time 0 ends the loading, and is reported as its ``deadlock``.
    A limit or Ctrl-C ends it too. What was computed is kept.

    Parameters
    ----------
    network : Network
        The arcs and the demand.
    turning : mapping, optional
        By arc id, a fraction or a schedule, ``[(from_time, fraction), ...]``. At each node they add
        up to 1. The only arc out of a node needs no entry.
    horizon : number, optional
        Stop at this clock time.
    last_particle : number, optional
        The time at which the network's inflow stops.
    max_phases : int, optional
        Stop after this many phases.
    time_limit : number, optional
        Stop after this many seconds. With neither of the two limits, default ones apply.

    Returns
    -------
    LoadedFlow

    Examples
    --------
    >>> import exactflow as ef
    >>> flow = ef.load_network(ef.catalogue.network("intro-wide"), {"e2": "2/3", "e3": "1/3"})
    >>> print(flow.outflow("e3")(10), ef.verify(flow, equilibrium=False).ok, ef.verify(flow).ok)
    1 True False
    """
    check_network(network)
    check_one_trip(network, "Loading by shares", "Give each trip its routes with load_routes.")
    limits = _to_limits(horizon, max_phases, time_limit)
    last = to_amount(last_particle, "last_particle", positive=False, unbounded=True)
    shares = _reachable_shares(network, _to_shares(network, {} if turning is None else turning))
    used = [arc for arc in network.arcs if arc.id in shares]
    # A network checks its assumptions only on arcs that a route to the sink can need.
    assumptions.check_zero_time_cycles(used)
    assumptions.check_storage(used, {network.source: greatest(network.inflow)})
    return LoadedFlow(network, FractionLoading(network, shares, last, limits).run(), last)


def load_routes(
    arcs: Network | Iterable[Arc],
    routes: Iterable[Route],
    *,
    horizon: NumberLike | None = INFINITY,
    last_particle: NumberLike = INFINITY,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> LoadedFlow:
    """Compute the feasible flow in which given inflows follow given routes.

    Flow leaves each arc in the order in which it entered, so whoever is held up holds up all
    behind. The routes may have any origins and destinations. Flow that cannot get in waits at its
    origin. A deadlock, a limit or Ctrl-C ends the loading, and what was computed is kept.

    Parameters
    ----------
    arcs : iterable of Arc, or Network
        The arcs. The routes take the place of a network's own demand.
    routes : iterable of Route
        Each with its inflow. Their sums are the trips of the result's network.
    horizon : number, optional
        Stop at this clock time.
    last_particle : number, optional
        The time at which all inflow stops.
    max_phases : int, optional
        Stop after this many phases.
    time_limit : number, optional
        Stop after this many seconds. With neither of the two limits, default ones apply.

    Returns
    -------
    LoadedFlow

    Examples
    --------
    >>> import exactflow as ef
    >>> route = ef.Route(["e1", "e2"], inflow=[(0, 3), (10, 0)])
    >>> flow = ef.load_routes(ef.catalogue.network("intro-wide"), [route])
    >>> print(flow.status, flow.route_arrival_time(route)(10))
    complete 17
    """
    limits = _to_limits(horizon, max_phases, time_limit)
    last = to_amount(last_particle, "last_particle", positive=False, unbounded=True)
    chosen = to_routes(routes)
    if isinstance(arcs, Network):
        network = arcs.replace(trips=trips_of(chosen, topology_of(arcs).arcs_by_id))
    else:
        named = with_ids(arcs, Arc)
        network = Network(arcs=named, trips=trips_of(chosen, {arc.id: arc for arc in named}))
    used = {name for route in chosen for name in route.arcs}
    # A route may take a detour on which the network has not checked its assumptions.
    assumptions.check_storage(
        [arc for arc in network.arcs if arc.id in used], demand_of(network).entry_capacities
    )
    return LoadedFlow(network, RouteLoading(network, chosen, last, limits).run(), last, chosen)


def _to_limits(horizon: object, max_phases: object, time_limit: object) -> LoadingLimits:
    until = to_amount(
        INFINITY if horizon is None else horizon, "horizon", positive=False, unbounded=True
    )
    if max_phases is None and time_limit is None:
        return LoadingLimits(until, DEFAULT_MAX_PHASES, DEFAULT_MAX_BITS, Deadline(DEFAULT_SECONDS))
    phases = None if max_phases is None else to_count(max_phases, "max_phases")
    return LoadingLimits(until, phases, None, Deadline(time_limit))


def _to_shares(network: Network, turning: object) -> dict[str, StepFunction]:
    shares: dict[str, StepFunction] = {}
    for name, value in to_mapping(turning, "turning").items():
        try:
            arc = network.arc(name)
        except InputError as error:
            raise InputError(f"turning maps arc ids to fractions. {error}") from None
        where = f"The turning fraction of arc {quote(arc.id)}"
        share = to_steps(value, where, INFINITY)
        for level in share.levels:
            if not 0 <= level <= 1:
                raise InputError(f"{where} is {short_text(level)}. Give a value from 0 to 1.")
        if arc.tail == network.sink and share != NO_FLOW:
            raise InputError(f"{where} is not 0, but flow ends at the sink. Remove it.")
        shares[arc.id] = share
    return shares


def _reachable_shares(network: Network, given: dict[str, StepFunction]) -> dict[str, StepFunction]:
    """The fractions of the arcs that flow can reach, each node's checked to add up to 1."""
    shares: dict[str, StepFunction] = {}
    nodes, seen = [network.source], {network.source, network.sink}
    for node in nodes:
        leaving = network.leaving(node)
        listed = {arc.id: given[arc.id] for arc in leaving if arc.id in given}
        if not leaving:
            raise InputError(
                f"The turning fractions lead to {quote(node)}, which no arc leaves. Give the "
                "arcs into it the fraction 0."
            )
        if not listed and len(leaving) > 1:
            names = ", ".join(quote(arc.id) for arc in leaving[:12])
            raise InputError(
                f"Flow can reach {quote(node)}, which has no turning fractions. Give fractions "
                f"that add up to 1 for its arcs: {names}."
            )
        listed = listed or {leaving[0].id: _WHOLE}
        _check_total(node, list(listed.values()))
        for name, share in listed.items():
            if share != NO_FLOW:
                shares[name] = share
                if (head := network.arc(name).head) not in seen:
                    seen.add(head)
                    nodes.append(head)
    return shares


def _check_total(node: str, shares: list[StepFunction]) -> None:
    subject = f"The turning fractions at {quote(node)}"
    total = common_steps(Sum((ONE, share) for share in shares), subject)
    for start, value in zip(total.starts, total.values, strict=True):
        if value != 1:
            amount = "a changing sum" if total.repeat_at(start) else short_text(total(start))
            raise InputError(
                f"{subject} add up to {amount} from time {short_text(start)}. Make their sum 1."
            )


def turning_fractions(flow: FlowOverTime | NashFlow) -> dict[str, Any]:
    """Each arc's share of the flow that leaves its tail, in the form that ``load_network`` takes.

    Parameters
    ----------
    flow : FlowOverTime or NashFlow
        The flow whose shares are wanted.

    Returns
    -------
    dict
        A number or a schedule by arc id. While no flow leaves a node, one of its arcs has share 1.
    """
    if isinstance(flow, NashFlow):
        flow = flow.flow
    if not isinstance(flow, FlowOverTime):
        raise InputError(f"flow is {quote(flow)}. Give a flow over time or a Nash flow.")
    network, rates = flow.network, rates_of(flow).inflow
    towards_sink = routes_to_sink(network)
    on_cycles = {arc.tail for arc in topology_of(network).zero_time_cycle_arcs}
    fractions: dict[str, Any] = {}
    nodes, seen = [network.source], {network.source, network.sink}
    for node in nodes:
        used = [arc for arc in network.leaving(node) if arc.id in rates]
        # The first arc has the share 1 while no flow leaves, and must close no zero-time cycle.
        if node in on_cycles or (not used and node in towards_sink):
            used = list(dict.fromkeys([network.arc(towards_sink[node]), *used]))
        terms = [rates.get(arc.id, NO_FLOW) for arc in used]
        for place, arc in enumerate(used):
            share = _WHOLE if len(used) == 1 else _share(terms, place, node)
            fractions[arc.id] = steps_in_python(share)
            if arc.head not in seen:
                seen.add(arc.head)
                nodes.append(arc.head)
    return {arc.id: fractions[arc.id] for arc in network.arcs if arc.id in fractions}


def _share(terms: list[StepFunction], place: int, node: str) -> StepFunction:
    def rule(*rates: Number) -> Number:
        total = sum(rates, ZERO)
        return rates[place] / total if total else ONE if place == 0 else ZERO

    return common_steps(Pointwise(rule, *terms), f"The rates out of {quote(node)}")


def routes_to_sink(network: Network) -> dict[str, str]:
    """For each node on a route from source to sink, the first arc of one with the fewest arcs."""
    usable = {arc.id for arc in topology_of(network).usable_arcs}
    first_arc: dict[str, str] = {}
    nodes = [network.sink]
    for node in nodes:
        for arc in network.entering(node):
            if arc.id in usable and arc.tail not in first_arc:
                first_arc[arc.tail] = arc.id
                nodes.append(arc.tail)
    return first_arc
