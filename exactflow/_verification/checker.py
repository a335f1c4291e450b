"""The whole check, in order: the rates' form, feasibility, and then the equilibrium."""

from typing import Final

from exactflow._exact.numbers import INFINITY, short_text
from exactflow._model.claims import Claims
from exactflow._model.network import Network
from exactflow._model.rates import Rates
from exactflow._verification.claims.check import claim_violations
from exactflow._verification.definitions.arcs import UsedArc, used_arcs
from exactflow._verification.definitions.equilibrium import NashCheck
from exactflow._verification.definitions.feasibility import feasibility_violations
from exactflow._verification.verdict import Rejected, Verdict, Violation

# The work spent on saying more about a solution that is already rejected.
_ARC_VISITS_TO_EXPLAIN: Final = 500_000
_PIECES_TO_EXPLAIN_A_PHASE: Final = 50


def check(
    network: Network, rates: Rates, claims: Claims | None = None, *, equilibrium: bool = True
) -> Verdict:
    """Whether the rates are a feasible flow over time and, with `equilibrium`, a Nash flow.

    With `equilibrium`, the `claims` must be true too. Labels are defined for feasible flows only,
    so nothing else is checked on a flow that is not.
    """
    try:
        used = used_arcs(network, rates)
        found = feasibility_violations(network, used.values(), rates.horizon, rates.last_particle)
        if equilibrium and not found:
            found = _equilibrium_violations(network, used, rates, claims)
    except Rejected as rejection:
        found = [rejection.violation]
    return Verdict(tuple(found), _scope(rates, claims, equilibrium))


def _equilibrium_violations(
    network: Network, used: dict[str, UsedArc], rates: Rates, claims: Claims | None
) -> list[Violation]:
    if claims is None:
        NashCheck(network, used, rates.horizon).run()
        return []
    if rates.horizon is not INFINITY:
        message = "Claims speak of whole trips, but the rates are not known from here on."
        return [Violation("not proven", None, None, rates.horizon, message)]
    found, are_labels_true = claim_violations(network, used, claims, rates.last_particle)
    if not are_labels_true:
        # The answer is settled. What remains is to say whether the flow itself is at fault.
        pieces = _PIECES_TO_EXPLAIN_A_PHASE * (len(claims.phases) + 1)
        try:
            NashCheck(network, used, INFINITY).run(
                min(pieces, _ARC_VISITS_TO_EXPLAIN // len(network.arcs))
            )
        except Rejected as rejection:
            if rejection.violation.condition != "not proven":
                found.insert(0, rejection.violation)
    return found


def _scope(rates: Rates, claims: Claims | None, equilibrium: bool) -> str:
    subject = "a Nash flow" if equilibrium else "a feasible flow"
    if equilibrium and claims is not None:
        subject += " with the claimed phases"
    reach = []
    if rates.last_particle is not INFINITY:
        reach.append(f"for the particles before {short_text(rates.last_particle)}")
    if rates.horizon is not INFINITY:
        reach.append(f"until time {short_text(rates.horizon)}")
        if equilibrium:
            reach.append("as far as routes have ended by then")
    return f"{subject}, {', '.join(reach or ['for all time'])}"
