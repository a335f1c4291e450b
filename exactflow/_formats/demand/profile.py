"""How an amount is spread over time."""

import re
from itertools import pairwise
from typing import Final, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import ONE, ZERO, Number, short_text, to_number
from exactflow._exact.rational import mpq
from exactflow._formats.text.schedules import split_schedule
from exactflow._formats.text.units import SECONDS, unit_named
from exactflow._model.fields import Schedule, as_schedule, to_rate

CONSTANT: Final = "constant"

_WITH_UNIT = re.compile(r"(.*[0-9.])\s*+([A-Za-z]{1,8})")
_MOST_STEPS_SHOWN: Final = 8


class Clock(NamedTuple):
    """A network's unit of time, if it has one, and the time over which its file counts capacities.

    Capacities of vehicles an hour, with times in minutes, are `Clock("minute", 60)`.
    """

    unit: str | None = None
    capacity_period: Number = ONE

    def text(self, time: Number) -> str:
        return f"{short_text(time)} {self.unit or 'time unit'}{'' if time == 1 else 's'}"


class Profile(NamedTuple):
    """`rates` is the inflow of a trip whose amount is 1."""

    rates: Schedule
    note: str


def to_profile(value: object, clock: Clock) -> Profile:
    """From a duration, a schedule of weights, "constant", or `None` for one capacity period."""
    if isinstance(value, str) and value.strip().lower() == CONSTANT:
        return Profile(
            ((ZERO, 1 / clock.capacity_period),),
            f"Each amount sets out evenly in every {clock.text(clock.capacity_period)}, for ever "
            "(option profile).",
        )
    if isinstance(value, str):
        value = split_schedule(value, "profile")
    if isinstance(value, list | tuple):
        return _weighted(value, clock)
    duration = clock.capacity_period if value is None else _time(value, clock)
    if duration <= 0:
        raise InputError(f"profile is {quote(value)}. Give a duration above 0.")
    return Profile(
        ((ZERO, 1 / duration), (duration, ZERO)),
        ("The table states no period. " if value is None else "")
        + f"Each amount sets out evenly over the first {clock.text(duration)} (option profile).",
    )


def _weighted(entries: list[object] | tuple[object, ...], clock: Clock) -> Profile:
    timed = [
        [_time(entry[0], clock), *entry[1:]] if isinstance(entry, list | tuple) and entry else entry
        for entry in entries
    ]
    if timed and isinstance(first := timed[0], list) and first and first[0] > 0:
        raise InputError(
            f"profile starts at {short_text(first[0])}. If nobody sets out before then, put "
            '"0: 0 |" in front.'
        )
    weights = as_schedule(to_rate(timed, "profile", positive=False, unbounded=False))  # type: ignore[arg-type]
    total = sum(((end - start) * weight for (start, weight), (end, _) in pairwise(weights)), ZERO)
    if weights[-1][1] or not total:
        raise InputError(
            "profile must have a weight above 0, and end with the weight 0, as "
            f'"0: 1 | 20: 3 | 60: 0" does. For demand that never ends, give "{CONSTANT}".'
        )
    shares = [
        f"{short_text((end - start) * weight / total)} from {short_text(start)} to "
        f"{short_text(end)}"
        for (start, weight), (end, _) in pairwise(weights[: _MOST_STEPS_SHOWN + 1])
    ]
    return Profile(
        tuple((time, weight / total) for time, weight in weights),
        f"Each amount sets out over the first {clock.text(weights[-1][0])}, in the shares "
        f"{', '.join(shares)}{', ...' if weights[_MOST_STEPS_SHOWN + 1 :] else ''} "
        "(option profile).",
    )


def _time(value: object, clock: Clock) -> Number:
    """A number in the network's unit, or text like "1h" and "90 minutes"."""
    match = _WITH_UNIT.fullmatch(value.strip()) if isinstance(value, str) else None
    unit = unit_named(match[2]) if match else None
    if not match or not unit:
        try:
            return to_number(value, "profile")
        except InputError:
            raise InputError(
                f'profile: {quote(value)} is not a time. Give a duration like 60 or "1h", weights '
                f'like "0: 1 | 20: 3 | 60: 0", or "{CONSTANT}".'
            ) from None
    if clock.unit is None:
        raise InputError(
            f"profile: {quote(value)} has a unit, but the network's file names none. Give a "
            "plain number, in the unit of the transit times."
        )
    return to_number(match[1], "profile") * mpq(SECONDS[unit], SECONDS[clock.unit])
