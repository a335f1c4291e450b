"""The flow over time: rates on a network, and every function that the paper derives from them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

from exactflow._display import print_pretty
from exactflow._errors import InputError, quote
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.steps import NO_FLOW, StepFunction
from exactflow._exact.numbers import (
    INFINITY,
    Extended,
    Number,
    NumberLike,
    short_text,
)
from exactflow._flow.derivation import Derivation
from exactflow._flow.quantities import Quantities
from exactflow._flow.routes import RouteTimes
from exactflow._model.arc import Arc
from exactflow._model.fields import (
    NameLike,
    RateLike,
    check_format,
    to_amount,
    to_fields,
    to_list,
    to_mapping,
    to_name,
)
from exactflow._model.network import Network, check_network, demand_of, topology_of
from exactflow._model.rate_documents import steps_document, to_steps
from exactflow._model.rates import Rates
from exactflow._model.routes import (
    Route,
    arcs_along,
    route_document,
    route_from_document,
    to_arc_ids,
    to_routes,
    trips_of,
)

FORMAT: Final = "exactflow-flow"
VERSION: Final = 2
_CACHES: Final = ("_functions", "_forms", "_route_times")


@dataclass(frozen=True, init=False, repr=False)
class FlowOverTime(Quantities):
    """A flow given by the rates into and out of each arc, with all that follows from them.

    The rates may be any: whether they are feasible, or an equilibrium, is for ``verify`` to say.

    Parameters
    ----------
    network : Network
        The network that carries the flow.
    inflow, outflow : mapping
        For each arc's id, the rate at which flow enters or leaves it: a number, a schedule
        ``[(from_time, rate), ...]`` or a step ``Function``. An arc that is not listed has rate 0.
    horizon : number, optional
        The clock time before which the flow is known. By default it is known for all time.
    last_particle : number, optional
        The time at which the network's inflow stops, as in the paper's restricted flows.
    last_departures : mapping, optional
        With several origins, that time for each of them.
    routes : iterable of Route, optional
        The routes that the flow takes. Their inflows must add up to the network's trips.
    admitted : mapping, optional
        With routes, the rate at which flow gets in at each origin where it has to wait.

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity=2)
    >>> network = ef.Network(source="s", sink="t", inflow=3, arcs=[arc])
    >>> flow = ef.FlowOverTime(network, inflow={"e": 3}, outflow={"e": [(0, 0), (1, 2)]})
    >>> print(flow.queue("e")(5), ef.verify(flow).ok)
    4 True
    """

    network: Network
    horizon: Extended
    last_particle: Extended
    _rates: Rates

    def __init__(
        self,
        network: Network,
        *,
        inflow: Mapping[Any, RateLike | Function | StepFunction],
        outflow: Mapping[Any, RateLike | Function | StepFunction],
        horizon: NumberLike = INFINITY,
        last_particle: NumberLike = INFINITY,
        last_departures: Mapping[Any, NumberLike] | None = None,
        routes: Iterable[Route] | None = None,
        admitted: Mapping[Any, RateLike | Function | StepFunction] | None = None,
    ) -> None:
        check_network(network)
        until = to_amount(horizon, "horizon", positive=False, unbounded=True)
        last = to_amount(last_particle, "last_particle", positive=False, unbounded=True)
        chosen = () if routes is None else _to_routes(network, routes)
        rates = Rates(
            _to_rates(network, inflow, "inflow", until),
            _to_rates(network, outflow, "outflow", until),
            until,
            last,
            _to_last_departures(network, {} if last_departures is None else last_departures),
            chosen,
            _to_admitted(network, {} if admitted is None else admitted, chosen, until),
        )
        vars(self).update(network=network, horizon=until, last_particle=last, _rates=rates)

    @property
    def routes(self) -> tuple[Route, ...]:
        """The routes that the flow takes. There are none if it was not given by routes."""
        return self._rates.routes

    def route_arrival_time(self, route: Route | Iterable[NameLike | Arc]) -> Function:
        """By time of departure, the arrival by way of ``route``. Any wait to get in is included.

        ``route`` is a ``Route`` or a list of arcs. It must start at an origin, but need not carry
        flow. The function is known as far as the arrival is.
        """
        names = route.arcs if isinstance(route, Route) else to_arc_ids(route)
        arcs = arcs_along(names, topology_of(self.network).arcs_by_id)
        return self._cached("route", names, lambda: self._route_times.arrival_time(arcs))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> FlowOverTime:
        """Build a flow from ``document``, the content of a flow file."""
        check_format(to_mapping(document, "The flow"), FORMAT, VERSION)
        options = ("horizon", "last_particle", "last_departures", "routes", "admitted")
        optional = (*options, "format", "version", "notes")
        to_fields(document, "The flow", ("network", "inflow", "outflow"), optional)
        given = {key: document[key] for key in options if key in document}
        if "routes" in given:
            given["routes"] = [
                route_from_document(route, f"Entry {position} of routes")
                for position, route in enumerate(to_list(given["routes"], "routes"), 1)
            ]
        return FlowOverTime(
            Network.from_dict(document["network"]),
            inflow=document["inflow"],
            outflow=document["outflow"],
            **given,
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of a flow file, with every number as a string."""
        document: dict[str, Any] = {
            "format": FORMAT,
            "version": 1 if len(self.network.trips) == 1 and not self.routes else VERSION,
            "network": self.network.to_dict(),
            "horizon": str(self.horizon),
            "last_particle": str(self.last_particle),
        }
        if departures := self._rates.last_departures:
            document["last_departures"] = {origin: str(at) for origin, at in departures.items()}
        if self.routes:
            document["routes"] = list(map(route_document, self.routes))
        if admitted := self._rates.admitted:
            document["admitted"] = {node: steps_document(rate) for node, rate in admitted.items()}
        for key, rates in (("inflow", self._rates.inflow), ("outflow", self._rates.outflow)):
            listed = (arc.id for arc in self.network.arcs if arc.id in rates)
            document[key] = {arc: steps_document(rates[arc]) for arc in listed}
        return document

    def __repr__(self) -> str:
        used = len(self._rates.inflow.keys() | self._rates.outflow.keys())
        known = "for all time" if self.horizon is INFINITY else f"until {short_text(self.horizon)}"
        return f"<flow over time on {used} of {len(self.network.arcs)} arcs, known {known}>"

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        print_pretty(self, printer)

    def __hash__(self) -> int:
        return hash((self.network, self.horizon, self.last_particle))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _CACHES}

    @cached_property
    def _forms(self) -> Derivation:
        return Derivation(self.network, self._rates)

    @cached_property
    def _route_times(self) -> RouteTimes:
        return RouteTimes(self._forms)


def flow_from(network: Network, rates: Rates) -> FlowOverTime:
    """A flow whose rates the library has made itself, on the network's arcs and for all time."""
    flow = FlowOverTime.__new__(FlowOverTime)
    last = to_amount(rates.last_particle, "last_particle", positive=False, unbounded=True)
    if rates.last_departures:
        _to_last_departures(network, rates.last_departures)
    vars(flow).update(network=network, horizon=INFINITY, last_particle=last, _rates=rates)
    return flow


def derivation_of(flow: FlowOverTime) -> Derivation:
    """The library's way in. It is no method, since those of a public class are released."""
    return flow._forms  # noqa: SLF001


def route_times_of(flow: FlowOverTime) -> RouteTimes:
    return flow._route_times  # noqa: SLF001


def rates_of(flow: FlowOverTime) -> Rates:
    return flow._rates  # noqa: SLF001


def _to_last_departures(network: Network, given: object) -> dict[str, Number]:
    times = {
        to_name(origin, "last_departures"): time
        for origin, time in to_mapping(given, "last_departures").items()
    }
    origins = demand_of(network).origins
    if times and len(origins) == 1:
        raise InputError("last_departures is for several origins. With one, give last_particle.")
    to_fields(times, "last_departures", origins if times else ())
    return {
        origin: to_amount(
            time, f"last_departures: {quote(origin)}", positive=False, unbounded=False
        )
        for origin, time in times.items()
    }


def _to_routes(network: Network, given: object) -> tuple[Route, ...]:
    routes = to_routes(given)
    sent = trips_of(routes, topology_of(network).arcs_by_id)
    unmatched = set(sent).symmetric_difference(network.trips)
    for trip in (*sent, *network.trips):
        if trip in unmatched and (trip.inflow or trip not in network.trips):
            raise InputError(
                f"The routes from {quote(trip.origin)} to {quote(trip.destination)} do not add up "
                "to a trip of the network. Make their inflows agree with its trips."
            )
    return routes


def _to_admitted(
    network: Network, given: object, routes: tuple[Route, ...], horizon: Extended
) -> dict[str, StepFunction]:
    rates = {
        to_name(origin, "admitted"): rate for origin, rate in to_mapping(given, "admitted").items()
    }
    if rates and not routes:
        raise InputError("admitted is for a flow with routes. Give those too, or leave it out.")
    origins = demand_of(network).origins
    to_fields(rates, "admitted", (), origins)
    return {
        origin: to_steps(rates[origin], f"The rate admitted at {quote(origin)}", horizon)
        for origin in origins
        if origin in rates
    }


def _to_rates(
    network: Network, given: object, kind: str, horizon: Extended
) -> dict[str, StepFunction]:
    rates = {}
    for name, value in to_mapping(given, kind).items():
        try:
            arc = network.arc(name).id
        except InputError as error:
            raise InputError(f"{kind}: {error}") from None
        if (rate := to_steps(value, f"The {kind} of arc {quote(arc)}", horizon)) != NO_FLOW:
            rates[arc] = rate
    return rates
