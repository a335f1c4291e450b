"""Whether the numbers of a TNTP file are what they seem."""

from collections.abc import Sequence
from typing import Final

from exactflow._errors import InputError
from exactflow._exact.numbers import Number, parse_number, short_text
from exactflow._model.arc import Arc

_SAMPLED_LINKS: Final = 200
_GREATEST_SPEED_AN_HOUR: Final = 200


def doubts(
    arcs: Sequence[Arc], rows: Sequence[str], places: dict[str, int], is_unit_given: bool
) -> list[str]:
    """Notes on data that looks like a placeholder, or like another unit. They change nothing.

    Tabs part the fields of each row.
    """
    found = []
    step = len(rows) // _SAMPLED_LINKS + 1
    sample = [
        {name: _number(row[at]) for name, at in places.items() if at < len(row)}
        for row in (text.split("\t") for text in rows[::step])
    ]
    capacities = (_number(text.split("\t")[places["capacity"]]) for text in rows)
    if len(rows) > 1 and all(capacity == 1 for capacity in capacities):
        found.append(
            "Every capacity is 1. In files such as Barcelona and Winnipeg that is a placeholder, "
            "and the real capacity is hidden in the column B. Then these queues mean nothing."
        )
    times = [arc.transit_time for arc in arcs]
    lengths = {row.get("length") for row in sample}
    are_equal = len(arcs) > 1 and all(time == times[0] for time in times)
    if are_equal and (len(lengths) > 1 or len(arcs) > _SAMPLED_LINKS):
        return [
            *found,
            f"All free-flow times are equal, {short_text(times[0])}. In files such as Hessen "
            "and Terrassa that is a placeholder. Then these travel times mean nothing.",
        ]
    if is_unit_given:
        return found
    for unit, per_hour in ("hour", 1), ("second", 3600):
        if _are_times_in(sample, per_hour):
            formula = "length / speed" if per_hour == 1 else f"{per_hour} x length / speed"
            hint = f"The free-flow times are {formula}, so the unit may well be the {unit}"
            return [*found, f"{hint} (option time_unit)."]
    if all(time < 1 for time in times):
        found.append("Every free-flow time is below 1, so the unit may well be the hour.")
    return found


def _are_times_in(sample: Sequence[dict[str, Number | None]], per_hour: int) -> bool:
    """Whether nine in ten of the printed times are length / speed, to the nearest hundredth."""
    agreeing = []
    for row in sample:
        length, speed, time = row.get("length"), row.get("speed"), row["free-flow time"]
        if length and time:
            is_hourly = speed is not None and 0 < speed <= _GREATEST_SPEED_AN_HOUR
            ratio = time * speed / length / per_hour if speed and is_hourly else 0
            agreeing.append(round(100 * ratio) == 100)
    return bool(agreeing) and 10 * sum(agreeing) >= 9 * len(agreeing)


def _number(text: str) -> Number | None:
    try:
        return (
            parse_number(text, "")
            if len(text) < 30 and len(text.lower().partition("e")[2]) < 5
            else None
        )
    except InputError:
        return None
