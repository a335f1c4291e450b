"""An arc of a thin flow problem."""

from dataclasses import dataclass
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import INFINITY, Extended, Number, NumberLike
from exactflow._model.fields import NameLike, to_amount
from exactflow._model.naming import arc_fields, arc_repr, to_names

_REQUIRED: Final = ("tail", "head", "outflow_capacity")
_OPTIONAL: Final = ("id", "inflow_bound", "resetting")


@dataclass(frozen=True, init=False, repr=False)
class ThinArc:
    """An active arc of a `ThinFlowProblem`.

    Parameters
    ----------
    tail, head : str or int
        The nodes at which the arc starts and ends. A whole number stands for its digits.
    id : str or int, optional
        The arc's name. Without one it is empty, until a problem names it ``"tail->head"``.
    outflow_capacity : number
        ν⁻, the greatest rate at which flow can leave the arc. Positive and finite.
    inflow_bound : number, default unbounded
        b⁺, the greatest rate at which flow can enter the arc. Positive.
    resetting : bool, default False
        Whether the arc has a queue, and so belongs to E*.

    Raises
    ------
    InputError
        If a name or a number cannot be read, or is out of range.

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.ThinArc("v", "t", outflow_capacity="3/2", inflow_bound=1, resetting=True)
    >>> print(arc.outflow_capacity)
    3/2
    """

    tail: str
    head: str
    id: str
    outflow_capacity: Number
    inflow_bound: Extended
    resetting: bool

    def __init__(
        self,
        tail: NameLike,
        head: NameLike,
        *,
        id: NameLike | None = None,
        outflow_capacity: NumberLike,
        inflow_bound: NumberLike | Extended = INFINITY,
        resetting: bool = False,
    ) -> None:
        names, owner = to_names(tail, head, id)
        if not isinstance(resetting, bool):
            raise InputError(f"{owner}: resetting is {quote(resetting)}. Give true or false.")
        if inflow_bound is not INFINITY:
            inflow_bound = to_amount(
                inflow_bound, f"{owner}: inflow_bound", positive=True, unbounded=True
            )
        vars(self).update(
            names,
            outflow_capacity=to_amount(
                outflow_capacity, f"{owner}: outflow_capacity", positive=True, unbounded=False
            ),
            inflow_bound=inflow_bound,
            resetting=resetting,
        )

    def __repr__(self) -> str:
        return arc_repr(self, arc_document(self))


class ThinNetwork(NamedTuple):
    """A thin flow problem less its inflow: what a thin flow is drawn on."""

    source: str
    sinks: tuple[str, ...]
    arcs: tuple[ThinArc, ...]


def arc_from_document(document: object, where: str) -> ThinArc:
    return ThinArc(**arc_fields(document, where, _REQUIRED, _OPTIONAL))


def arc_document(arc: ThinArc) -> dict[str, Any]:
    """The arc as it stands in a problem's file. Defaults are left out."""
    document: dict[str, Any] = {"id": arc.id} if arc.id else {}
    document.update(tail=arc.tail, head=arc.head, outflow_capacity=str(arc.outflow_capacity))
    if arc.inflow_bound is not INFINITY:
        document["inflow_bound"] = str(arc.inflow_bound)
    if arc.resetting:
        document["resetting"] = True
    return document
