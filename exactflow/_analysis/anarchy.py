"""The price of anarchy and the Braess ratio: an equilibrium against another flow."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Final, Literal, NamedTuple, overload

from exactflow._analysis.arrivals import Arrivals, demand
from exactflow._analysis.optimum import optimum_of
from exactflow._analysis.solve import Selection, to_method
from exactflow._errors import InputError, LimitReached, NotKnownError, quote, suggestion
from exactflow._exact.functions.suprema import Supremum, beats, supremum_of_ratio
from exactflow._exact.limits import INTERRUPTED, Deadline, to_count
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, NumberLike, short_text
from exactflow._model.arc import Arc
from exactflow._model.fields import NameLike, greatest, to_amount
from exactflow._model.network import Network, check_network, check_one_trip
from exactflow._results.nash import NashFlow
from exactflow._results.optimum import SocialOptimum
from exactflow._solvers.nash.run import Limits, run

_MEASURES: Final = ("amount", "time")


class Question(NamedTuple):
    """The ratio for an amount or at a time, `at`. Where that is None, the supremum."""

    measure: str
    at: Number | None


@dataclass(frozen=True)
class Solving:
    """Solves with one set of options and one deadline. Ctrl-C is passed on."""

    select: object
    max_phases: int | None
    deadline: Deadline

    def equilibrium(self, network: Network, horizon: Extended) -> NashFlow:
        method = to_method(self.select, "pivot", self.deadline)
        outcome = run(network, method, Limits(horizon, self.max_phases, self.deadline))
        if outcome.reason.startswith(INTERRUPTED):
            raise KeyboardInterrupt
        return NashFlow(network, outcome)

    def optimum(self, network: Network) -> SocialOptimum:
        optimum = optimum_of(network, self.deadline)
        if optimum.reason == INTERRUPTED:
            raise KeyboardInterrupt
        return optimum


@overload
def price_of_anarchy(
    network: Network,
    *,
    over: Literal["amount", "time"] | None = None,
    select: Selection | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Supremum: ...
@overload
def price_of_anarchy(
    network: Network,
    *,
    amount: NumberLike | None = None,
    time: NumberLike | None = None,
    select: Selection | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Number: ...
def price_of_anarchy(
    network: Network,
    *,
    amount: NumberLike | None = None,
    time: NumberLike | None = None,
    over: Literal["amount", "time"] | None = None,
    select: Selection | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Number | Supremum:
    """How much worse the equilibrium is than the social optimum. The ratio is at least 1.

    Parameters
    ----------
    network : Network
        One without schedules.
    amount : number, optional
        Give the time by which the equilibrium has delivered this amount, over the optimum's time.
    time : number, optional
        Give the amount that the optimum has delivered by this time, over the equilibrium's amount,
        or 1 while both are 0.
    over : {"amount", "time"}, optional
        Give the supremum of the first ratio over all amounts, which is the default, or that of the
        second over all times.
    select, max_phases, time_limit : optional
        They choose and limit the equilibrium, as in ``solve``.

    Returns
    -------
    number or Supremum

    Raises
    ------
    NotKnownError
        If a limit ends the equilibrium too early.

    Examples
    --------
    >>> import exactflow as ef
    >>> print(ef.price_of_anarchy(ef.catalogue.network("intro-anarchy")).value)
    30
    """
    check_network(network)
    check_one_trip(network, "The price of anarchy")
    solving = to_solving(select, max_phases, time_limit)
    return against_optimum(network, to_question(amount, time, over), solving)


@overload
def braess_ratio(
    network: Network,
    without: NameLike | Arc | Iterable[NameLike | Arc],
    *,
    over: Literal["amount", "time"] | None = None,
    select: Selection | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Supremum: ...
@overload
def braess_ratio(
    network: Network,
    without: NameLike | Arc | Iterable[NameLike | Arc],
    *,
    amount: NumberLike | None = None,
    time: NumberLike | None = None,
    select: Selection | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Number: ...
def braess_ratio(
    network: Network,
    without: NameLike | Arc | Iterable[NameLike | Arc],
    *,
    amount: NumberLike | None = None,
    time: NumberLike | None = None,
    over: Literal["amount", "time"] | None = None,
    select: Selection | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Number | Supremum:
    """How much worse the equilibrium is than that without some arcs.

    A ratio above 1 is Braess's paradox: closing the arcs helps.

    Parameters
    ----------
    network : Network
        It may have schedules.
    without : str or list of str
        The id of the arc to close, or those of several.
    amount, time, over, select, max_phases, time_limit : optional
        As in ``price_of_anarchy``. The second equilibrium takes the place of the optimum.

    Returns
    -------
    number or Supremum
    """
    check_network(network)
    check_one_trip(network, "The Braess ratio")
    solving = to_solving(select, max_phases, time_limit)
    return against_closure(network, to_ids(without), to_question(amount, time, over), solving)


def to_solving(select: object, max_phases: object, time_limit: object) -> Solving:
    most = None if max_phases is None else to_count(max_phases, "max_phases")
    return Solving(select, most, Deadline(time_limit))


def to_question(amount: object, time: object, over: object) -> Question:
    options = {"amount": amount, "time": time, "over": over}
    given = [name for name, value in options.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"Both {given[0]} and {given[1]} are given. Give one of them.")
    if given and given != ["over"]:
        value = to_amount(options[given[0]], given[0], positive=True, unbounded=False)
        return Question(given[0], value)
    if over is not None and over not in _MEASURES:
        raise InputError(f"over is {quote(over)}. {suggestion(over, _MEASURES)}")
    return Question(str(over or "amount"), None)


def to_ids(without: object) -> list[Any]:
    ids = list(without) if isinstance(without, Iterable) and not isinstance(without, str) else None
    if ids == []:
        raise InputError("without names no arc. Give the id of an arc, or a list of ids.")
    return ids or [without]


def against_optimum(network: Network, question: Question, solving: Solving) -> Number | Supremum:
    optimum = solving.optimum(network)
    return _ratio(network, lambda horizon: optimum, question, solving)


def against_closure(
    network: Network, without: list[Any], question: Question, solving: Solving
) -> Number | Supremum:
    rest = network.without(*without)
    return _ratio(network, lambda horizon: solving.equilibrium(rest, horizon), question, solving)


def _ratio(
    network: Network,
    solve_other: Callable[[Extended], NashFlow | SocialOptimum],
    question: Question,
    solving: Solving,
) -> Number | Supremum:
    if not greatest(network.inflow):
        raise InputError("The inflow is 0, so nothing ever arrives. Give an inflow above 0.")
    measure, at = question
    if measure == "amount" and at is not None:
        at = _last_particle(network, at)
    # No particle arrives before it starts, so a time is also a horizon that is late enough.
    horizon = INFINITY if at is None else at
    own, other = Arrivals(solving.equilibrium(network, horizon)), Arrivals(solve_other(horizon))
    if at is None:
        return _supremum(own, other, measure, solving.deadline)
    if measure == "amount":
        return own.time_of(at) / other.time_of(at)
    delivered = own.amount_at(at)
    return other.amount_at(at) / delivered if delivered else ONE


def _last_particle(network: Network, amount: Number) -> Number:
    offered = demand(network)
    if (particle := offered.first_reaching(amount)) is INFINITY:
        raise InputError(
            f"amount is {short_text(amount)}, but the inflow ends after "
            f"{short_text(offered.values[-1])}. Give at most that."
        )
    return particle


def _supremum(own: Arrivals, other: Arrivals, measure: str, deadline: Deadline) -> Supremum:
    try:
        if measure == "amount":
            best = _over_amounts(own, other, deadline)
        else:
            end = min(own.by_time.horizon, other.by_time.horizon)
            best = supremum_of_ratio(other.by_time, own.by_time, ZERO, end, deadline)
    except LimitReached as limit:
        raise NotKnownError(
            f"The supremum is not known: {limit}. Ask for one amount or time."
        ) from None
    for arrivals in (own, other):
        if arrivals.result.horizon is not INFINITY:
            bound = f" The supremum is at least {short_text(best.value, 40)}." if best else ""
            raise arrivals.not_known(bound)
    assert best is not None
    return best


def _over_amounts(own: Arrivals, other: Arrivals, deadline: Deadline) -> Supremum | None:
    """Particles that come while the inflow is 0 stand for no amount, and are left out."""
    offered, best = demand(own.result.network), None
    for piece in offered.pieces(ZERO, INFINITY):
        if piece.slope:
            end = min(piece.end, own.by_particle.horizon, other.by_particle.horizon)
            found = supremum_of_ratio(
                own.by_particle, other.by_particle, piece.start, end, deadline
            )
            if found is not None and beats(found, best):
                best = found
    return best if best is None or best.at is INFINITY else replace(best, at=offered(best.at))
