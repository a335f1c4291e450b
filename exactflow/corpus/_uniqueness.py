"""Where arrival times are unique although the flows may not be."""

from exactflow._model.assumptions import find_cycle
from exactflow._model.fields import greatest, least
from exactflow._model.network import Network, topology_of


def has_unique_arrivals_by_theorem(network: Network) -> bool:
    """Whether all equilibria have the same labels, by Olver, Sering and Vargas Koch.

    Their theorem (arXiv:2111.06877) is for point queues, one trip and constant rates. It is not
    applied where a cycle takes no time.
    """
    if network.model != "point-queue" or len(network.trips) > 1:
        return False
    rates = (network.inflow, *(arc.outflow_capacity for arc in network.arcs))
    instant = (arc for arc in topology_of(network).usable_arcs if not arc.transit_time)
    return all(least(rate) == greatest(rate) for rate in rates) and not find_cycle(instant)


def unique_arrivals(network: Network, unique: bool | None) -> bool | None:
    """True or not known. `unique` says whether the equilibrium itself is the only one."""
    return True if unique or has_unique_arrivals_by_theorem(network) else None
