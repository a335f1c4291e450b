"""The whole check, in order: the rates' form, feasibility, and then the equilibrium."""

from dataclasses import replace
from typing import Final

from exactflow._exact.numbers import INFINITY, ZERO, short_text
from exactflow._model.claims import Claims
from exactflow._model.network import Network
from exactflow._model.rates import Rates
from exactflow._progress import ProgressLine
from exactflow._verification.claims.check import claim_violations
from exactflow._verification.definitions.arcs import UsedArc, used_arcs
from exactflow._verification.definitions.demand import TripEnds, restricted, trip_ends
from exactflow._verification.definitions.equilibrium import nash_violations
from exactflow._verification.definitions.feasibility import feasibility_violations
from exactflow._verification.definitions.route_equilibrium import route_nash_violations
from exactflow._verification.definitions.routes import (
    admitted_routes,
    order_violations,
    with_admissions,
)
from exactflow._verification.verdict import Rejected, Verdict, Violation

# The work spent on saying more about a solution that is already rejected.
_ARC_VISITS_TO_EXPLAIN: Final = 500_000
_PIECES_TO_EXPLAIN_A_PHASE: Final = 50

_NEEDS_ROUTES: Final = (
    "The trips have several origins and several destinations, and rates alone do not say whose "
    "flow they carry. Give the flow by its routes."
)
_NO_NASH_FLOW: Final = (
    "The rates meet all other conditions of a feasible flow. But from here on they are no Nash "
    "flow, so they do not show that flow ends at its own destination. Give the flow by its routes."
)


def check(
    network: Network, rates: Rates, claims: Claims | None = None, *, equilibrium: bool = True
) -> Verdict:
    """Whether the rates are a feasible flow over time and, with `equilibrium`, a Nash flow.

    With `equilibrium`, the `claims` must be true too. Labels are defined for feasible flows only,
    so nothing else is checked on a flow that is not.
    """
    with ProgressLine("Verifying"):
        found = _violations(network, rates, claims, equilibrium)
    return Verdict(tuple(found), scope_of(network, rates, claims, equilibrium))


def _violations(
    network: Network, rates: Rates, claims: Claims | None, equilibrium: bool
) -> list[Violation]:
    try:
        used, ends = used_arcs(network, rates), trip_ends(network)
        if not rates.routes and len(ends.origins) > 1 and len(ends.destinations) > 1:
            raise Rejected("not proven", ZERO, _NEEDS_ROUTES)
        ends = restricted(ends, rates)
        if rates.routes:
            ends = with_admissions(ends, rates)
        found = feasibility_violations(ends, used.values(), rates.horizon)
        if rates.routes and not found:
            found = _route_violations(network, ends, used, rates, equilibrium)
        elif equilibrium and not found:
            found = _equilibrium_violations(network, ends, used, rates, claims)
        elif len(ends.destinations) > 1 and not found:
            found = _delivery_violations(network, ends, used, rates)
    except Rejected as rejection:
        found = [rejection.violation]
    return found


def _equilibrium_violations(
    network: Network, ends: TripEnds, used: dict[str, UsedArc], rates: Rates, claims: Claims | None
) -> list[Violation]:
    if claims is None:
        return nash_violations(network, ends, used, rates.horizon)
    if rates.horizon is not INFINITY:
        message = "Claims speak of whole trips, but the rates are not known from here on."
        return [Violation("not proven", None, None, rates.horizon, message)]
    found, are_labels_true = claim_violations(network, ends, used, rates, claims)
    if are_labels_true:
        return found
    # The answer is settled. What remains is to say whether the flow itself is at fault.
    pieces = min(
        _PIECES_TO_EXPLAIN_A_PHASE * (len(claims.phases) + 1) * len(ends.origins),
        _ARC_VISITS_TO_EXPLAIN // len(network.arcs),
    )
    of_flow = nash_violations(network, ends, used, INFINITY, pieces)
    return [violation for violation in of_flow if violation.condition != "not proven"] + found


def _route_violations(
    network: Network, ends: TripEnds, used: dict[str, UsedArc], rates: Rates, equilibrium: bool
) -> list[Violation]:
    routes = admitted_routes(network, ends, rates)
    found = order_violations(network, routes, used, rates.horizon)
    if found or not equilibrium:
        return found
    return route_nash_violations(network, ends, routes, used, rates.horizon)


def _delivery_violations(
    network: Network, ends: TripEnds, used: dict[str, UsedArc], rates: Rates
) -> list[Violation]:
    """Feasible flow ends at its own destination. Only in a Nash flow do the rates show that."""
    return [
        replace(violation, condition="not proven", message=_NO_NASH_FLOW)
        if violation.condition == "Nash condition"
        else violation
        for violation in nash_violations(network, ends, used, rates.horizon)
    ]


def scope_of(network: Network, rates: Rates, claims: Claims | None, equilibrium: bool) -> str:
    subject = "a Nash flow" if equilibrium else "a feasible flow"
    if equilibrium and claims is not None:
        subject += " with the claimed phases"
    if rates.routes:
        subject += " on its routes, first in, first out"
    reach = []
    origins = {trip.origin for trip in network.trips}
    # With several origins, only the claims say what a particle is.
    has_particles = len(origins) == 1 or (equilibrium and claims is not None)
    if has_particles and rates.last_particle is not INFINITY:
        reach.append(f"for the particles before {short_text(rates.last_particle)}")
    elif any(rates.last_departure(origin) is not INFINITY for origin in origins):
        reach.append("if each origin's inflow stops at its last departure")
    if rates.horizon is not INFINITY:
        reach.append(f"until time {short_text(rates.horizon)}")
        if equilibrium:
            reach.append("as far as routes have ended by then")
    return f"{subject}, {', '.join(reach or ['for all time'])}"
