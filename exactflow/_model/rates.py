"""A flow over time as bare data: the rates into and out of each arc."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, Extended, Number
from exactflow._model.routes import Route


@dataclass(frozen=True)
class Rates:
    """Rates by arc id, as functions of clock time. An arc that is not listed has rate 0.

    A flow can be partial in one of two ways. With a finite `horizon` it is known only before
    that clock time, and what the step functions hold from then on means nothing. With a finite
    `last_particle` it is the paper's restricted flow: known for all time, for a network whose
    inflow stops at that particle. With several origins, `last_departures` has the time at which
    that particle sets out from each.

    `routes` is empty unless the flow says which way its demand takes. `admitted` then has the rate
    out of the entry arc of each origin at which flow waits.
    """

    inflow: Mapping[str, StepFunction]
    outflow: Mapping[str, StepFunction]
    horizon: Extended = INFINITY
    last_particle: Extended = INFINITY
    last_departures: Mapping[str, Number] = field(default_factory=dict)
    routes: tuple[Route, ...] = ()
    admitted: Mapping[str, StepFunction] = field(default_factory=dict)

    def last_departure(self, origin: str) -> Extended:
        """The time at which the origin's inflow stops."""
        return self.last_departures.get(origin, self.last_particle)
