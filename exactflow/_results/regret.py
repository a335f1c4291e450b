"""How far a flow is from equilibrium, as a result."""

from dataclasses import dataclass
from typing import Any

from exactflow._display import Shown
from exactflow._exact.numbers import INFINITY, Extended, Number, short_text
from exactflow._model.routes import Route, route_name


@dataclass(frozen=True, repr=False)
class Regret(Shown):
    """How much later flow arrives by its own route than it could by the quickest one.

    Attributes
    ----------
    greatest : number or INFINITY
        The supremum over all flow. It is 0 exactly in an equilibrium.
    mean : number or INFINITY
        The mean over all flow. For a demand that never ends, it is the limit of that mean.
    route : Route or None
        The first of the routes on which the greatest regret occurs earliest. None if that is 0.
    departure : number, INFINITY or None
        The time at which the flow with the greatest regret sets out on that route.
    horizon : number or INFINITY
        The figures speak of all flow that sets out before this time. In a partial flow, some that
        sets out later is not seen to arrive.
    """

    greatest: Number | Any
    mean: Number | Any
    route: Route | None
    departure: Number | Any
    horizon: Extended

    def __str__(self) -> str:
        whose = "all flow"
        if self.horizon is not INFINITY:
            whose = f"the flow that sets out before time {short_text(self.horizon)}"
        text = f"Regret of {whose}: greatest {short_text(self.greatest)}"
        text += f", mean {short_text(self.mean)}."
        if self.route is None:
            return text
        when = "in the long run"
        if self.departure is not INFINITY:
            when = f"for a departure at {short_text(self.departure)}"
        return f"{text} {route_name(self.route.arcs)} has the greatest, {when}."

    def __repr__(self) -> str:
        return f"<{self}>"
