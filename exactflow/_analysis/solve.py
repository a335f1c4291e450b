"""Computing a Nash flow."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.numbers import INFINITY, Number
from exactflow._limits import Deadline, to_count
from exactflow._model.fields import to_amount
from exactflow._model.network import Network, check_network
from exactflow._results.nash import NashFlow
from exactflow._solvers.nash.extension import Method
from exactflow._solvers.nash.methods import Enumerating, Selecting, WarmPivoting
from exactflow._solvers.nash.run import Limits, run

if TYPE_CHECKING:
    from exactflow._thin.problem import ThinFlow, ThinFlowSet

METHODS = ("pivot", "enumerate")


def solve(
    network: Network,
    *,
    horizon: object = None,
    max_phases: int | None = None,
    time_limit: object = None,
    select: "Literal['greatest', 'least'] | Callable[[ThinFlowSet], ThinFlow] | None" = None,
    method: Literal["pivot", "enumerate"] = "pivot",
    progress: Callable[[int, Number], object] | None = None,
) -> NashFlow:
    """Compute a Nash flow over time, by the paper's alpha-extensions.

    The run ends when the flow is known for all time, at the particle `horizon`, after
    `max_phases` phases, after `time_limit` seconds, or at Ctrl-C. The result's `status` and
    `reason` say which. With neither `max_phases` nor `time_limit`, it stops after 10,000 phases
    or when its numbers have grown by 10,000 bits.

    Where there are several thin flows, `select` picks the one with the "greatest" or "least"
    slopes, or is a function that picks from the set. Without it, `method` finds one, always the
    same. `progress` is called with the count of phases and the particle as each phase starts.
    """
    check_network(network)
    limits = to_limits(horizon, max_phases, time_limit)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {quote(progress)}. Give a function of two arguments.")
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
