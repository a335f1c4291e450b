"""What a flow delivers, and how long that takes."""

from exactflow._errors import InputError, NotKnownError, quote, suggestion
from exactflow._exact.functions.combinations import difference
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.integration import integral
from exactflow._exact.functions.searches import first_reaching
from exactflow._exact.functions.steps import PiecewiseLinear
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._model.network import Network, demand_of, topology_of


def to_ends(network: Network, origin: object, destination: object) -> tuple[str, str]:
    """Read the two ends of a journey."""
    node = topology_of(network).node
    origins = list(demand_of(network).origins)
    start = _only(origins, "origin") if origin is None else node(origin, "origin")
    if start not in origins:
        raise InputError(f"No trip starts at {quote(start)}. {suggestion(start, origins)}")
    if destination is not None:
        return start, node(destination, "destination")
    return start, _only([t.destination for t in network.trips if t.origin == start], "destination")


def _only(nodes: list[str], part: str) -> str:
    if len(nodes) > 1:
        raise InputError(
            f"The trips have {len(nodes):,} {part}s. Name one, as in {part}={quote(nodes[0])}."
        )
    return nodes[0]


def completion_time(arrivals: Form, amount: Number) -> Number:
    if (time := _time_of(arrivals, amount)) is INFINITY:
        raise InputError(
            f"amount is {short_text(amount)}, but less than that ever arrives. Give at most "
            "arrivals.supremum().value."
        )
    return time


def total_travel_time(demand: PiecewiseLinear, arrivals: Form) -> Extended:
    """The area between the amount that has set out and the amount that has arrived."""
    if not demand.slopes.ends_at_zero:
        raise InputError(
            "The demand never ends, so the total travel time has no bound. Give an inflow that "
            "ends, such as [(0, 3), (10, 0)]."
        )
    if (end := _time_of(arrivals, demand.values[-1])) is INFINITY:
        return INFINITY
    return integral(difference(demand, arrivals), ZERO, end)


def _time_of(arrivals: Form, amount: Number) -> Extended:
    time = first_reaching(arrivals, amount)
    if time is None and arrivals.horizon is not INFINITY:
        raise NotKnownError(
            f"The arrivals are known until time {short_text(arrivals.horizon)}, and have not "
            f"reached {short_text(amount)} by then. Compute further, with a later horizon or a "
            "higher limit."
        )
    return INFINITY if time is None else time
