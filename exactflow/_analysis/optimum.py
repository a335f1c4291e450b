"""Computing the social optimum."""

from __future__ import annotations

from typing import Final

from exactflow._errors import LimitReached
from exactflow._exact.limits import INTERRUPTED, Deadline, to_count
from exactflow._exact.numbers import NumberLike
from exactflow._model.augmentation import Augmentation
from exactflow._model.network import Network, check_network, check_one_trip
from exactflow._results.optimum import SocialOptimum
from exactflow._solvers.optimum import refuse_schedules, shortest_paths

DEFAULT_MAX_PATHS: Final = 10_000


def social_optimum(
    network: Network, *, max_paths: int | None = None, time_limit: NumberLike | None = None
) -> SocialOptimum:
    """Compute the earliest arrival flow under both capacities of each arc and the inflow rate.

    The model has no voluntary waiting, so the optimum lets in only what it can use. Ctrl-C and
    the limits keep what was computed.

    Parameters
    ----------
    network : Network
        One with one trip, and without schedules.
    max_paths : int, optional
        Stop after this many shortest paths.
    time_limit : number, optional
        Stop after this many seconds. With neither limit, the search ends after 10,000 paths.

    Returns
    -------
    SocialOptimum

    Examples
    --------
    >>> import exactflow as ef
    >>> print(ef.social_optimum(ef.catalogue.network("intro-wide")).completion_time(18))
    10
    """
    check_network(network)
    most = None if max_paths is None else to_count(max_paths, "max_paths")
    return optimum_of(network, Deadline(time_limit), most)


def optimum_of(network: Network, deadline: Deadline, max_paths: int | None = None) -> SocialOptimum:
    check_one_trip(network, "The social optimum")
    refuse_schedules(network)
    if max_paths is None and not deadline.is_set:
        max_paths = DEFAULT_MAX_PATHS
    paths: list[Augmentation] = []
    try:
        for path in shortest_paths(network):
            if len(paths) == max_paths:
                raise LimitReached(f"the limit on paths, {max_paths:,}, was reached")
            deadline.check()
            paths.append(path)
    except (LimitReached, KeyboardInterrupt) as stop:
        return SocialOptimum(network, "limit", str(stop) or INTERRUPTED, tuple(paths))
    return SocialOptimum(network, "complete", "no further path adds flow", tuple(paths))
