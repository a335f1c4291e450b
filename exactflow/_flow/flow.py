"""The flow over time: rates on a network, and every function that the paper derives from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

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
from exactflow._model.fields import (
    RateLike,
    check_format,
    to_amount,
    to_fields,
    to_mapping,
    to_name,
)
from exactflow._model.network import Network, check_network, demand_of
from exactflow._model.rate_documents import steps_document, to_steps
from exactflow._model.rates import Rates

FORMAT: Final = "exactflow-flow"
VERSION: Final = 2
_CACHES: Final = ("_functions", "_forms")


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
    ) -> None:
        check_network(network)
        until = to_amount(horizon, "horizon", positive=False, unbounded=True)
        last = to_amount(last_particle, "last_particle", positive=False, unbounded=True)
        rates = Rates(
            _to_rates(network, inflow, "inflow", until),
            _to_rates(network, outflow, "outflow", until),
            until,
            last,
            _to_last_departures(network, {} if last_departures is None else last_departures),
        )
        vars(self).update(network=network, horizon=until, last_particle=last, _rates=rates)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> FlowOverTime:
        """Build a flow from ``document``, the content of a flow file."""
        check_format(to_mapping(document, "The flow"), FORMAT, VERSION)
        limits = ("horizon", "last_particle", "last_departures")
        optional = (*limits, "format", "version", "notes")
        to_fields(document, "The flow", ("network", "inflow", "outflow"), optional)
        return FlowOverTime(
            Network.from_dict(document["network"]),
            inflow=document["inflow"],
            outflow=document["outflow"],
            **{key: document[key] for key in limits if key in document},
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of a flow file, with every number as a string."""
        document: dict[str, Any] = {
            "format": FORMAT,
            "version": 1 if len(self.network.trips) == 1 else VERSION,
            "network": self.network.to_dict(),
            "horizon": str(self.horizon),
            "last_particle": str(self.last_particle),
        }
        if departures := self._rates.last_departures:
            document["last_departures"] = {origin: str(at) for origin, at in departures.items()}
        for key, rates in (("inflow", self._rates.inflow), ("outflow", self._rates.outflow)):
            listed = (arc.id for arc in self.network.arcs if arc.id in rates)
            document[key] = {arc: steps_document(rates[arc]) for arc in listed}
        return document

    def __repr__(self) -> str:
        used = len(self._rates.inflow.keys() | self._rates.outflow.keys())
        known = "for all time" if self.horizon is INFINITY else f"until {short_text(self.horizon)}"
        return f"<flow over time on {used} of {len(self.network.arcs)} arcs, known {known}>"

    def __hash__(self) -> int:
        return hash((self.network, self.horizon, self.last_particle))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _CACHES}

    @cached_property
    def _forms(self) -> Derivation:
        return Derivation(self.network, self._rates)


def derivation_of(flow: FlowOverTime) -> Derivation:
    """The library's way in. It is no method, since those of a public class are released."""
    return flow._forms  # noqa: SLF001


def rates_of(flow: FlowOverTime) -> Rates:
    return derivation_of(flow).rates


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
