"""An arc: one road segment."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Final

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, NumberLike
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
NUMBER_FIELDS: Final = tuple(
    key for key in _REQUIRED + _OPTIONAL if key not in ("tail", "head", "id")
)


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
        if _needs_no_reading(
            tail, head, id, transit_time, outflow_capacity, inflow_capacity, storage, gap_time
        ):
            vars(self).update(
                tail=tail,
                head=head,
                id=id or "",
                transit_time=transit_time,
                outflow_capacity=outflow_capacity,
                inflow_capacity=inflow_capacity,
                storage=storage,
                gap_time=gap_time,
            )
            return
        names, owner = to_names(tail, head, id)
        vars(self).update(
            names,
            transit_time=to_amount(
                transit_time, f"{owner}: transit_time", positive=False, unbounded=False
            ),
            outflow_capacity=to_rate(
                outflow_capacity, f"{owner}: outflow_capacity", positive=True, unbounded=False
            ),
            inflow_capacity=to_rate(
                inflow_capacity, f"{owner}: inflow_capacity", positive=True, unbounded=True
            ),
            storage=to_amount(storage, f"{owner}: storage", positive=True, unbounded=True),
            gap_time=to_amount(gap_time, f"{owner}: gap_time", positive=False, unbounded=False),
        )

    def replace(self, **changes: RateLike | NameLike | None) -> Arc:
        """A copy with the fields in ``changes`` changed, as in ``arc.replace(storage=10)``."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return arc_from_document(values | {"id": self.id or None} | changes, "Arc.replace")

    def __repr__(self) -> str:
        return arc_repr(self, arc_document(self))


def _needs_no_reading(
    tail: object,
    head: object,
    id: object,
    transit_time: object,
    outflow_capacity: object,
    inflow_capacity: object,
    storage: object,
    gap_time: object,
) -> bool:
    """Whether the fields are exact and valid as they stand, as a reader's are by the thousand."""
    return (
        is_plain_name(tail)
        and is_plain_name(head)
        and (id is None or is_plain_name(id))
        and (type(transit_time) is Number and transit_time >= ZERO)
        and (type(gap_time) is Number and gap_time >= ZERO)
        and (type(outflow_capacity) is Number and outflow_capacity > ZERO)
        and (
            inflow_capacity is INFINITY
            or (type(inflow_capacity) is Number and inflow_capacity > ZERO)
        )
        and (storage is INFINITY or (type(storage) is Number and storage > ZERO))
    )


def arc_from_document(document: object, where: str) -> Arc:
    return Arc(**arc_fields(document, where, _REQUIRED, _OPTIONAL))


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
