"""From a street, as a traffic engineer describes it, to an arc."""

from __future__ import annotations

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ZERO, Number, NumberLike, short_text, to_number
from exactflow._model.arc import Arc
from exactflow._model.fields import NameLike


def street_arc(
    tail: NameLike,
    head: NameLike,
    *,
    id: NameLike | None = None,
    lanes: NumberLike,
    length: NumberLike,
    speed: NumberLike,
    exit_speed: NumberLike | None = None,
    gap_speed: NumberLike | None = None,
    vehicle_length: NumberLike = 1,
    headway: NumberLike = 0,
) -> Arc:
    """The arc for a street, as a traffic engineer describes it (the paper's Sections 2 and 6).

    Use one unit of length and one of time. With the spacing ``vehicle_length + v * headway``
    at speed v, the arc has::

        transit time      length / speed
        storage           lanes * length / vehicle_length
        gap time          length / gap_speed, or 0 without one
        inflow capacity   lanes * speed / spacing at that speed
        outflow capacity  lanes * exit_speed / spacing at that speed

    Parameters
    ----------
    tail, head, id : str
        As for ``Arc``.
    lanes, length : number
        The street's number of lanes and its length.
    speed : number
        The speed on a free street.
    exit_speed : number, optional
        The speed at which vehicles leave, if that is lower.
    gap_speed : number, optional
        The speed at which gaps travel upstream. Without it they take no time.
    vehicle_length : number, optional
        The length that a vehicle takes up in a jam.
    headway : number, optional
        The time that drivers keep to the vehicle ahead.

    Notes
    -----
    The paper's rule is that of the defaults. With it, vehicles that enter at capacity fill the
    street and leave no storage for gaps. A ``Network`` always accepts the arc if there is no
    ``gap_speed``, or if ``headway`` is at least ``vehicle_length / gap_speed``. Equality gives
    the triangular fundamental diagram.

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.street_arc("u", "v", lanes=2, length=600, speed=15, vehicle_length=6, headway=2)
    >>> print(arc.transit_time, arc.storage, arc.inflow_capacity)
    40 200 5/6
    """
    owner = f"Street {quote(f'{tail}->{head}' if id is None else id)}"

    def positive(value: object, name: str) -> Number:
        if (number := to_number(value, f"{owner}: {name}")) <= 0:
            raise InputError(f"{owner}: {name} is {short_text(number)}. Give a value above 0.")
        return number

    width, distance = positive(lanes, "lanes"), positive(length, "length")
    cruise, room = positive(speed, "speed"), positive(vehicle_length, "vehicle_length")
    leaving = cruise if exit_speed is None else positive(exit_speed, "exit_speed")
    if leaving > cruise:
        raise InputError(f"{owner}: exit_speed is above speed. Give at most {short_text(cruise)}.")
    gap_pace = ZERO if gap_speed is None else 1 / positive(gap_speed, "gap_speed")
    if (time_gap := to_number(headway, f"{owner}: headway")) < 0:
        raise InputError(f"{owner}: headway is {short_text(time_gap)}. Give 0 or more.")
    return Arc(
        tail,
        head,
        id=id,
        transit_time=distance / cruise,
        inflow_capacity=width * cruise / (room + cruise * time_gap),
        outflow_capacity=width * leaving / (room + leaving * time_gap),
        storage=width * distance / room,
        gap_time=distance * gap_pace,
    )
