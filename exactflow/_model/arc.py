"""An arc: one road segment."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, Final, ParamSpec

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, NumberLike, plain_number
from exactflow._model.fields import (
    NameLike,
    Rate,
    RateLike,
    is_plain_name,
    rate_document,
    to_amount,
    to_rate,
)
from exactflow._model.naming import arc_fields, arc_repr, to_names

_REQUIRED: Final = ("tail", "head", "transit_time", "outflow_capacity")
_OPTIONAL: Final = ("id", "inflow_capacity", "storage", "gap_time")
_REQUIRED_KEYS: Final = frozenset(_REQUIRED)
_KEYS: Final = frozenset(_REQUIRED + _OPTIONAL)
NUMBER_FIELDS: Final = tuple(
    key for key in _REQUIRED + _OPTIONAL if key not in ("tail", "head", "id")
)
_Parameters = ParamSpec("_Parameters")


def _naming_the_remedy(init: Callable[_Parameters, None]) -> Callable[_Parameters, None]:
    """Python's own message for a wrong call names none. The signature stays that of `init`."""

    @wraps(init)
    def explained(*values: _Parameters.args, **keywords: _Parameters.kwargs) -> None:
        try:
            init(*values, **keywords)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:  # The call itself was right.
                raise
            cause = f"{error}."
            if key := next((key for key in keywords if key not in _KEYS), None):
                cause = f"Arc has no field {quote(key)}. {suggestion(key, _REQUIRED + _OPTIONAL)}"
            raise TypeError(
                f'{cause} Write it like Arc("a", "b", transit_time=1, outflow_capacity=3).'
            ) from None

    return explained


@dataclass(frozen=True, init=False, repr=False)
class Arc:
    """A road segment from one node to another.

    Flow that enters the arc travels for the transit time, and then waits in a queue until it can
    leave. Numbers are exact: give an integer, a fraction, or text such as ``"7/3"`` or ``"0.25"``.
    Use one unit of time and one of flow throughout.

    Parameters
    ----------
    tail, head : str
        The nodes at which the arc starts and ends.
    id : str, optional
        The arc's name. Without one, a ``Network`` names it ``"tail->head"``.
    transit_time : number
        τ ≥ 0: the time that it takes to pass the arc when there is no queue.
    outflow_capacity : number or schedule
        ν⁻ > 0: the most that can leave per unit of time. What comes faster forms a queue. A
        schedule, ``[(from_time, value), ...]``, changes it over time.
    inflow_capacity : number or schedule, optional
        ν⁺ > 0: the most that can enter per unit of time. What comes faster is held back on the
        arcs before. By default there is no bound.
    storage : number, optional
        σ > 0: the most that the arc can hold, travelling and queueing flow together. A full arc
        lets in only as much as leaves it, so that its jam spills back. By default it never fills.
    gap_time : number, optional
        η ≥ 0: the time that the gap left by a departing vehicle takes to reach the tail. Until then
        the gap takes up storage, which makes a jam travel upstream as a wave. By default 0.

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.Arc("v", "t", transit_time=1, outflow_capacity="3/2", storage=8)
    >>> print(arc.outflow_capacity, arc.inflow_capacity)
    3/2 inf
    """

    tail: str
    head: str
    id: str
    transit_time: Number
    outflow_capacity: Rate
    inflow_capacity: Rate
    storage: Extended
    gap_time: Number

    @_naming_the_remedy
    def __init__(
        self,
        tail: NameLike,
        head: NameLike,
        *,
        id: NameLike | None = None,
        transit_time: NumberLike,
        outflow_capacity: RateLike,
        inflow_capacity: RateLike = INFINITY,
        storage: NumberLike = INFINITY,
        gap_time: NumberLike = ZERO,
    ) -> None:
        outflow, inflow = outflow_capacity, inflow_capacity
        new_arc(tail, head, id, transit_time, outflow, inflow, storage, gap_time, blank=self)

    def replace(self, **changes: RateLike | NameLike | None) -> Arc:
        """A copy with the fields in ``changes`` changed, as in ``arc.replace(storage=10)``."""
        values = {key: getattr(self, key) for key in _REQUIRED + _OPTIONAL}
        return arc_from_document(values | {"id": self.id or None} | changes, "Arc.replace")

    def __repr__(self) -> str:
        return arc_repr(self, arc_document(self))


# Unlike `vars(arc)`, this gives the frozen arc no dictionary, which would double its cost.
_set: Final = object.__setattr__


def new_arc(
    tail: object,
    head: object,
    id: object,
    transit_time: object,
    outflow_capacity: object,
    inflow_capacity: object = INFINITY,
    storage: object = INFINITY,
    gap_time: object = ZERO,
    *,
    blank: Arc | None = None,
) -> Arc:
    """`Arc` for readers, who would spend much of their time on matching keywords."""
    if not (is_plain_name(tail) and is_plain_name(head) and (id is None or is_plain_name(id))):
        names, _ = to_names(tail, head, id)
        tail, head, id = names["tail"], names["head"], names["id"] or None
    outflow: Rate
    inflow: Rate
    sigma: Extended | None
    try:
        if (tau := plain_number(transit_time)) is None or tau < ZERO:
            tau = to_amount(transit_time, "transit_time", positive=False, unbounded=False)
        if (outflow := plain_number(outflow_capacity)) is None or outflow <= ZERO:
            outflow = to_rate(outflow_capacity, "outflow_capacity", positive=True, unbounded=False)
        if (inflow := plain_number(inflow_capacity)) is None or inflow <= ZERO:
            inflow = to_rate(inflow_capacity, "inflow_capacity", positive=True, unbounded=True)
        if (sigma := plain_number(storage)) is None or sigma <= ZERO:
            sigma = to_amount(storage, "storage", positive=True, unbounded=True)
        if (eta := plain_number(gap_time)) is None or eta < ZERO:
            eta = to_amount(gap_time, "gap_time", positive=False, unbounded=False)
    except InputError as error:
        _, owner = to_names(tail, head, id)
        raise InputError(f"{owner}: {error}") from None
    arc = blank or object.__new__(Arc)
    _set(arc, "tail", tail)
    _set(arc, "head", head)
    _set(arc, "id", id or "")
    _set(arc, "transit_time", tau)
    _set(arc, "outflow_capacity", outflow)
    _set(arc, "inflow_capacity", inflow)
    _set(arc, "storage", sigma)
    _set(arc, "gap_time", eta)
    return arc


def arc_of(fields: Mapping[str, object]) -> Arc:
    return new_arc(
        fields["tail"],
        fields["head"],
        fields.get("id"),
        fields["transit_time"],
        fields["outflow_capacity"],
        fields.get("inflow_capacity", INFINITY),
        fields.get("storage", INFINITY),
        fields.get("gap_time", ZERO),
    )


def arc_from_document(document: object, where: str) -> Arc:
    if type(document) is dict and _KEYS.issuperset(document) and document.keys() >= _REQUIRED_KEYS:
        return arc_of(document)
    return arc_of(arc_fields(document, where, _REQUIRED, _OPTIONAL))


def arc_document(arc: Arc) -> dict[str, Any]:
    """The arc as it stands in a network file. Defaults are left out."""
    document: dict[str, Any] = {"id": arc.id} if arc.id else {}
    document.update(
        tail=arc.tail,
        head=arc.head,
        transit_time=str(arc.transit_time),
        outflow_capacity=rate_document(arc.outflow_capacity),
    )
    if arc.inflow_capacity is not INFINITY:
        document["inflow_capacity"] = rate_document(arc.inflow_capacity)
    if arc.storage is not INFINITY:
        document["storage"] = str(arc.storage)
    if arc.gap_time:
        document["gap_time"] = str(arc.gap_time)
    return document
