"""Checking a flow. This loads no solver."""

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, ZERO
from exactflow._flow.flow import FlowOverTime, rates_of
from exactflow._model.network import Network, check_network
from exactflow._model.rates import Rates
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.record import NashRecord
from exactflow._verification import Verdict, Violation, check
from exactflow._verification.checker import scope_of
from exactflow._verification.units import common_denominator, in_smaller_units


def verify(
    flow: NashFlow | FlowOverTime, network: Network | None = None, *, equilibrium: bool = True
) -> Verdict:
    """Check a flow against the paper's definitions, exactly, on every piece and for all rounds.

    The verifier shares no logic with the solvers.

    Parameters
    ----------
    flow : NashFlow or FlowOverTime
        Of a ``NashFlow``, the labels, factors and events that it claims are checked too.
    network : Network, optional
        Judge the rates alone on this network, which must have the same arcs.
    equilibrium : bool, optional
        If False, check only that the flow is feasible.

    Returns
    -------
    Verdict
        True if all conditions hold. Otherwise it names each violation, with its place and time.

    Examples
    --------
    >>> import exactflow as ef
    >>> print(ef.verify(ef.solve(ef.catalogue.network("zeno"))))
    Verified: a Nash flow with the claimed phases, for all time.
    """
    if not isinstance(flow, NashFlow | FlowOverTime):
        wanted = "its .flow" if hasattr(flow, "flow") else "a NashFlow or a FlowOverTime"
        raise InputError(f"{quote(flow)} cannot be verified. Give {wanted}.")
    if network is None:
        network = flow.network
    else:
        _check_same_arcs(flow.network, network)
    if isinstance(flow, FlowOverTime):
        return check(network, rates_of(flow), equilibrium=equilibrium)
    if equilibrium and network is flow.network and (verdict := _passed_in_smaller_units(flow)):
        return verdict
    try:
        rates = rates_of(flow.flow)
    except InputError as error:
        message = f"the phases describe no flow. {error}"
        return Verdict((Violation("well-formed claims", None, None, ZERO, message),), "a Nash flow")
    verdict = check(network, rates, record_of(flow).claims, equilibrium=equilibrium)
    if verdict.ok or network == flow.network:
        return verdict
    # The claims make the check quick, but the rates can be an equilibrium with other labels.
    return check(network, rates, equilibrium=equilibrium)


def _passed_in_smaller_units(nash: NashFlow) -> Verdict | None:
    """The quick way for long numbers. What fails it is checked again, in the user's own units."""
    network, outcome = nash.network, record_of(nash).outcome
    if (k := common_denominator(outcome.claims)) is None:
        return None
    try:
        rescaled, claims = in_smaller_units(network, outcome.claims, k)
        rates = rates_of(NashRecord(rescaled, outcome._replace(claims=claims)).flow)
    except InputError:
        return None
    if not check(rescaled, rates, claims):
        return None
    reach = Rates({}, {}, INFINITY, outcome.claims.horizon)
    return Verdict((), scope_of(network, reach, outcome.claims, equilibrium=True))


def _check_same_arcs(own: Network, other: Network) -> None:
    check_network(other, "The other network")
    ends = {arc.id: (arc.tail, arc.head) for arc in other.arcs}
    for arc in own.arcs:
        if ends.get(arc.id) != (arc.tail, arc.head):
            raise InputError(
                f"The other network has no arc {quote(arc.id)} from {quote(arc.tail)} to "
                f"{quote(arc.head)}. Give one with all the arcs of the flow's network."
            )
