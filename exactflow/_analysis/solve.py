"""Computing a Nash flow."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, TypeAlias

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.limits import Deadline, to_count
from exactflow._exact.numbers import INFINITY, Number, NumberLike
from exactflow._model.fields import to_amount
from exactflow._model.network import Network, check_network
from exactflow._progress import ProgressLine
from exactflow._results.nash import NashFlow
from exactflow._solvers.nash.extension import Method
from exactflow._solvers.nash.methods import Enumerating, Selecting, WarmPivoting
from exactflow._solvers.nash.run import Limits, run

if TYPE_CHECKING:
    from exactflow._thin.problem import ThinFlow, ThinFlowSet

Selection: TypeAlias = Literal["greatest", "least"] | Callable[["ThinFlowSet"], "ThinFlow"]

METHODS = ("pivot", "enumerate")


def solve(
    network: Network,
    *,
    horizon: NumberLike | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
    select: Selection | None = None,
    method: Literal["pivot", "enumerate"] = "pivot",
    progress: Callable[[int, Number], object] | None = None,
) -> NashFlow:
    """Compute a Nash flow over time, exactly, by the paper's α-extensions (Section 5).

    The run ends when the flow is known for all time, at a limit, or at Ctrl-C. What was computed is
    kept, and the result's ``status`` and ``reason`` say why it ended. ``verify`` checks it.

    Parameters
    ----------
    network : Network
        The arcs and the demand. Several trips must share their origin or their destination.
    horizon : number, optional
        Stop at this particle. With one origin, that is a time of departure. With several, particles
        count the flow in its order of arrival, and ``departure_time`` turns them into clock time.
    max_phases : int, optional
        Stop after this many phases.
    time_limit : number, optional
        Stop after this many seconds. With neither of the two limits, the run stops after 10,000
        phases, or when its numbers have grown by 10,000 bits.
    select : {"greatest", "least"} or callable, optional
        Where a phase has several thin flows, take the one with the greatest or the least slopes, or
        the one that this function picks from the ``ThinFlowSet``.
    method : {"pivot", "enumerate"}, optional
        How a thin flow is found without ``select``. Each gives the same one on every run.
    progress : callable, optional
        Called with the count of phases and the particle as each phase starts. Without it, a
        long run shows its progress in a terminal or a notebook.

    Returns
    -------
    NashFlow

    Examples
    --------
    >>> import exactflow as ef
    >>> network = ef.catalogue.network("braess")
    >>> print(*(phase.start for phase in ef.solve(network).phases))
    0 15 105/4 165/2
    >>> ef.solve(network, horizon=20)
    <Nash flow, horizon: 2 phases up to particle 20>
    """
    check_network(network)
    limits = to_limits(horizon, max_phases, time_limit)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {quote(progress)}. Give a function of two arguments.")
    with ProgressLine("Solving", keeps_result=True, is_wanted=progress is None):
        outcome = run(network, to_method(select, method, limits.deadline), limits, progress)
    return NashFlow(network, outcome)


def to_limits(horizon: object, max_phases: object, time_limit: object) -> Limits:
    last = INFINITY if horizon is None else horizon
    return Limits(
        to_amount(last, "horizon", positive=False, unbounded=True),
        None if max_phases is None else to_count(max_phases, "max_phases"),
        Deadline(time_limit),
    )


def to_method(select: object, method: object, deadline: Deadline) -> Method:
    if method not in METHODS:
        raise InputError(f"There is no method {quote(method)}. {suggestion(method, METHODS)}")
    if select is not None:
        from exactflow._thin.problem import to_selector

        return Selecting(to_selector(select), deadline)
    return WarmPivoting(deadline) if method == "pivot" else Enumerating(deadline)
