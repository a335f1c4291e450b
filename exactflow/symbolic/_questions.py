"""The numeric entry points, each run over a parameter's whole interval."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Final, Literal

from exactflow._analysis.anarchy import (
    Solving,
    against_closure,
    against_optimum,
    to_ids,
    to_question,
    to_solving,
)
from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY
from exactflow._limits import Deadline, to_count
from exactflow._model.fields import to_amount
from exactflow.symbolic._anarchy import (
    OptimumRegime,
    RatioRegime,
    answer_of_optimum,
    answer_of_ratio,
)
from exactflow.symbolic._family import Family, to_range
from exactflow.symbolic._nash import NashRegime, answer_of
from exactflow.symbolic._regimes import Kind, OpenPart, Regimes
from exactflow.symbolic._sweep import Answer, Failure, Sweep

MAX_PHASES: Final = 100
MAX_SAMPLES: Final = 300


def solve(
    document: Mapping[str, Any],
    parameter: object,
    interval: object,
    *,
    horizon: object = None,
    select: Any = None,
    max_phases: int = MAX_PHASES,
    max_samples: int = MAX_SAMPLES,
    time_limit: object = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[NashRegime]:
    """The Nash flow of `exactflow.solve` as formulas, with the exact range in which each holds.

    `horizon`, which may be an expression, `select` and `max_phases` apply to each value of the
    parameter. `progress` is called with the count of runs so far.
    """
    family = Family(document, parameter)
    last = family.number(INFINITY if horizon is None else horizon, "horizon")
    solving = to_solving(select, to_count(max_phases, "max_phases"), time_limit)

    def compute(value: Any) -> Answer:
        particle = to_amount(last(value), "horizon", positive=False, unbounded=True)
        return answer_of(solving.equilibrium(family.network(value), particle))

    return _regimes(NashRegime, family, interval, compute, solving, max_samples, progress)


def social_optimum(
    document: Mapping[str, Any],
    parameter: object,
    interval: object,
    *,
    max_samples: int = MAX_SAMPLES,
    time_limit: object = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[OptimumRegime]:
    """The arrivals of `exactflow.social_optimum` as formulas."""
    family, solving = Family(document, parameter), Solving(None, None, Deadline(time_limit))

    def compute(value: Any) -> Answer:
        return answer_of_optimum(solving.optimum(family.network(value)))

    return _regimes(OptimumRegime, family, interval, compute, solving, max_samples, progress)


def price_of_anarchy(
    document: Mapping[str, Any],
    parameter: object,
    interval: object,
    *,
    amount: object = None,
    time: object = None,
    over: Literal["amount", "time"] | None = None,
    select: Any = None,
    max_phases: int = MAX_PHASES,
    max_samples: int = MAX_SAMPLES,
    time_limit: object = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[RatioRegime]:
    """`exactflow.price_of_anarchy` as formulas. `amount` and `time` may be expressions."""
    family = Family(document, parameter)
    solving = to_solving(select, to_count(max_phases, "max_phases"), time_limit)
    compute = _ratio(family, partial(against_optimum, solving=solving), amount, time, over)
    return _regimes(RatioRegime, family, interval, compute, solving, max_samples, progress)


def braess_ratio(
    document: Mapping[str, Any],
    parameter: object,
    interval: object,
    without: object,
    *,
    amount: object = None,
    time: object = None,
    over: Literal["amount", "time"] | None = None,
    select: Any = None,
    max_phases: int = MAX_PHASES,
    max_samples: int = MAX_SAMPLES,
    time_limit: object = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[RatioRegime]:
    """`exactflow.braess_ratio` as formulas. `amount` and `time` may be expressions."""
    solving = to_solving(select, to_count(max_phases, "max_phases"), time_limit)
    family = Family(document, parameter)
    against = partial(against_closure, without=to_ids(without), solving=solving)
    compute = _ratio(family, against, amount, time, over)
    return _regimes(RatioRegime, family, interval, compute, solving, max_samples, progress)


def _ratio(
    family: Family, against: Callable[..., Any], amount: object, time: object, over: object
) -> Callable[[Any], Answer]:
    amount_at, time_at = family.number(amount, "amount"), family.number(time, "time")

    def compute(value: Any) -> Answer:
        question = to_question(amount_at(value), time_at(value), over)
        return answer_of_ratio(against(family.network(value), question=question), question.measure)

    return compute


def _regimes(
    kind: type[Kind],
    family: Family,
    interval: object,
    compute: Callable[[Any], Answer],
    solving: Solving,
    max_samples: object,
    progress: Callable[[int], object] | None,
) -> Regimes[Kind]:
    whole, most = to_range(interval), to_count(max_samples, "max_samples")
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {quote(progress)}. Give a function of one argument.")
    if not family.is_used:
        raise InputError(
            f"No number depends on {quote(family.name)}. Write it in place of one, like "
            f'"outflow_capacity": "{family.name}".'
        )
    groups = Sweep(compute, family.name, solving.deadline).groups(whole, most, progress)
    parts = tuple(
        (OpenPart if isinstance(group.main.result, Failure) else kind)(family, group)
        for group in groups
    )
    refused = [part for part in parts if isinstance(part, OpenPart) and part.cause == "input"]
    if len(refused) == len(parts):
        # An interval's reason names the expression at fault, and a point's only its value.
        raise InputError(
            min(refused, key=lambda part: part._group.main.span.point is not None).reason
        )
    return Regimes(family, parts)
