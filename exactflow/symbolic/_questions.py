"""The numeric entry points, each run over a parameter's whole interval."""

from collections.abc import Callable, Iterable, Mapping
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
from exactflow._exact.limits import Deadline, to_count
from exactflow._exact.numbers import INFINITY, NumberLike
from exactflow._model.fields import NameLike, to_amount
from exactflow._thin.problem import SelectLike
from exactflow.symbolic._anarchy import (
    OptimumRegime,
    RatioRegime,
    answer_of_optimum,
    answer_of_ratio,
)
from exactflow.symbolic._family import (
    ExpressionLike,
    IntervalLike,
    NetworkFamily,
    ParameterLike,
    to_range,
)
from exactflow.symbolic._nash import NashRegime
from exactflow.symbolic._nash_record import answer_of
from exactflow.symbolic._regimes import Kind, OpenPart, Regimes
from exactflow.symbolic._sweep import Answer, CellGroup, NoAnswer, ParameterSweep

MAX_PHASES: Final = 100
MAX_SAMPLES: Final = 300


def solve(
    document: Mapping[str, Any],
    parameter: ParameterLike,
    interval: IntervalLike,
    *,
    horizon: ExpressionLike | None = None,
    select: SelectLike | None = None,
    max_phases: int = MAX_PHASES,
    max_samples: int = MAX_SAMPLES,
    time_limit: NumberLike | None = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[NashRegime]:
    """The Nash flow of `exactflow.solve` as formulas, with the exact range in which each holds.

    Parameters
    ----------
    document : mapping
        The content of a network file, such as ``network.to_dict()``, with expressions like
        ``"2*eps/(1 - eps)"`` in place of some numbers.
    parameter : str or sympy.Symbol
        The name in those expressions.
    interval : tuple, list, str or sympy.Interval
        The parameter's values: a tuple for an open interval, a list for a closed one, or text
        such as ``"(0, 1]"``.
    horizon : number or expression, optional
        The particle at which to stop. By default the flow is computed for all time.
    select : {"greatest", "least"} or callable, optional
        Which thin flow to take where there are several, as in `exactflow.solve`.
    max_phases : int, default 100
        The limit on phases, for each value of the parameter.
    max_samples : int, default 300
        The limit on runs of the solver, each of which settles an open interval.
    time_limit : number, optional
        In seconds, for the whole call.
    progress : callable, optional
        Called before each run, with the count of runs so far.

    Returns
    -------
    Regimes of NashRegime
        After a limit or Ctrl-C, the rest of the interval is listed in ``open``.

    Raises
    ------
    InputError
        If an expression cannot be read, none holds the parameter, or the network is invalid on
        the whole interval.

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = {"tail": "s", "head": "t", "transit_time": 1, "outflow_capacity": "eps"}
    >>> document = {"source": "s", "sink": "t", "inflow": 2, "arcs": [arc]}
    >>> for regime in ef.symbolic.solve(document, "eps", (0, "inf")):
    ...     print(regime.interval, regime.phases[0].label_slope["t"])
    Interval.open(0, 2) 2/eps
    Interval(2, oo) 1
    """
    family = NetworkFamily(document, parameter)
    last = family.number(INFINITY if horizon is None else horizon, "horizon")
    solving = to_solving(select, to_count(max_phases, "max_phases"), time_limit)

    def compute(value: Any) -> Answer:
        particle = to_amount(last(value), "horizon", positive=False, unbounded=True)
        return answer_of(solving.equilibrium(family.network(value), particle))

    return _regimes(NashRegime, family, interval, compute, solving, max_samples, progress)


def social_optimum(
    document: Mapping[str, Any],
    parameter: ParameterLike,
    interval: IntervalLike,
    *,
    max_samples: int = MAX_SAMPLES,
    time_limit: NumberLike | None = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[OptimumRegime]:
    """The arrivals of `exactflow.social_optimum` as formulas.

    Parameters
    ----------
    document, parameter, interval
        The family of networks, as for `solve`.
    max_samples, time_limit, progress
        As for `solve`.

    Returns
    -------
    Regimes of OptimumRegime

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = {"tail": "s", "head": "t", "transit_time": 1, "outflow_capacity": "eps"}
    >>> document = {"source": "s", "sink": "t", "inflow": 2, "arcs": [arc]}
    >>> ef.symbolic.social_optimum(document, "eps", (0, 1))[0].completion_time()
    Piecewise((M/eps + 1, M >= 0))
    """
    family, solving = NetworkFamily(document, parameter), Solving(None, None, Deadline(time_limit))

    def compute(value: Any) -> Answer:
        return answer_of_optimum(solving.optimum(family.network(value)))

    return _regimes(OptimumRegime, family, interval, compute, solving, max_samples, progress)


def price_of_anarchy(
    document: Mapping[str, Any],
    parameter: ParameterLike,
    interval: IntervalLike,
    *,
    amount: ExpressionLike | None = None,
    time: ExpressionLike | None = None,
    over: Literal["amount", "time"] | None = None,
    select: SelectLike | None = None,
    max_phases: int = MAX_PHASES,
    max_samples: int = MAX_SAMPLES,
    time_limit: NumberLike | None = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[RatioRegime]:
    """The equilibrium against the social optimum: `exactflow.price_of_anarchy` as formulas.

    Parameters
    ----------
    document, parameter, interval
        The family of networks, as for `solve`.
    amount : number or expression, optional
        Compare the times by which this amount has arrived.
    time : number or expression, optional
        Compare the amounts that have arrived by this time.
    over : {"amount", "time"}, optional
        With neither of those, the ratio's supremum is taken over all amounts, or over all times.
    select, max_phases, max_samples, time_limit, progress
        As for `solve`.

    Returns
    -------
    Regimes of RatioRegime

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = {"tail": "s", "head": "t", "transit_time": 1, "outflow_capacity": "eps"}
    >>> document = {"source": "s", "sink": "t", "inflow": 2, "arcs": [arc]}
    >>> ef.symbolic.price_of_anarchy(document, "eps", (0, 1), amount=5)[0].value
    1
    """
    family = NetworkFamily(document, parameter)
    solving = to_solving(select, to_count(max_phases, "max_phases"), time_limit)
    compute = _ratio(family, partial(against_optimum, solving=solving), amount, time, over)
    return _regimes(RatioRegime, family, interval, compute, solving, max_samples, progress)


def braess_ratio(
    document: Mapping[str, Any],
    parameter: ParameterLike,
    interval: IntervalLike,
    without: NameLike | Iterable[NameLike],
    *,
    amount: ExpressionLike | None = None,
    time: ExpressionLike | None = None,
    over: Literal["amount", "time"] | None = None,
    select: SelectLike | None = None,
    max_phases: int = MAX_PHASES,
    max_samples: int = MAX_SAMPLES,
    time_limit: NumberLike | None = None,
    progress: Callable[[int], object] | None = None,
) -> Regimes[RatioRegime]:
    """The equilibrium against that without some arcs: `exactflow.braess_ratio` as formulas.

    Parameters
    ----------
    document, parameter, interval
        The family of networks, as for `solve`.
    without : str or list of str
        The id of each arc to close. A ratio above 1 means that closing them helps.
    amount : number or expression, optional
        Compare the times by which this amount has arrived.
    time : number or expression, optional
        Compare the amounts that have arrived by this time.
    over : {"amount", "time"}, optional
        With neither of those, the ratio's supremum is taken over all amounts, or over all times.
    select, max_phases, max_samples, time_limit, progress
        As for `solve`.

    Returns
    -------
    Regimes of RatioRegime
    """
    solving = to_solving(select, to_count(max_phases, "max_phases"), time_limit)
    family = NetworkFamily(document, parameter)
    against = partial(against_closure, without=to_ids(without), solving=solving)
    compute = _ratio(family, against, amount, time, over)
    return _regimes(RatioRegime, family, interval, compute, solving, max_samples, progress)


def _ratio(
    family: NetworkFamily, against: Callable[..., Any], amount: object, time: object, over: object
) -> Callable[[Any], Answer]:
    amount_at, time_at = family.number(amount, "amount"), family.number(time, "time")

    def compute(value: Any) -> Answer:
        question = to_question(amount_at(value), time_at(value), over)
        return answer_of_ratio(against(family.network(value), question=question), question.measure)

    return compute


def _regimes(
    kind: type[Kind],
    family: NetworkFamily,
    interval: IntervalLike,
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
    groups = ParameterSweep(compute, family.name, solving.deadline).groups(whole, most, progress)
    results = [(group.main.span, group.main.result) for group in groups]
    refusals = [(span, r) for span, r in results if isinstance(r, NoAnswer) and not r.is_limit]
    if len(refusals) == len(groups):
        # An interval's reason names the expression at fault, and a point's only its value.
        on_intervals = [(span, refusal) for span, refusal in refusals if span.point is None]
        _, refusal = (on_intervals or refusals)[0]
        raise InputError(refusal.reason)
    parts: dict[Kind | OpenPart, CellGroup] = {}
    for group in groups:
        is_open = isinstance(group.main.result, NoAnswer)
        parts[OpenPart(family, group) if is_open else kind(family, group)] = group
    return Regimes(family, parts)
