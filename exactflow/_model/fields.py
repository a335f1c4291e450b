"""Reading the fields of a user's document: names, mappings, lists and schedules."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from types import FunctionType
from typing import Any, Final, Literal, SupportsIndex, TypeAlias, cast, overload

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import (
    INFINITY,
    ZERO,
    Extended,
    Number,
    NumberLike,
    short_text,
    to_extended,
    to_number,
)

MAX_NAME_LENGTH: Final = 1000

Schedule: TypeAlias = tuple[tuple[Number, Number], ...]
UnboundedSchedule: TypeAlias = tuple[tuple[Number, Extended], ...]
# A number or a schedule, as users get it back. Most are numbers, and the Any lets a script that
# knows so compute with one, where a union with Schedule would refuse every use.
Rate: TypeAlias = Number | Any
# What a user may give for the name of a node or an arc, and for a number or a schedule.
NameLike: TypeAlias = str | SupportsIndex
RateLike: TypeAlias = NumberLike | Sequence[tuple[NumberLike, NumberLike] | Sequence[NumberLike]]


def is_plain_name(value: object) -> bool:
    return type(value) is str and 0 < len(value) <= MAX_NAME_LENGTH and value.isprintable()


def to_name(value: object, where: str) -> str:
    """The name of a node or an arc. A whole number stands for its digits."""
    if type(value) is not str:
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        if not (isinstance(value, str) or (is_whole and int(value).bit_length() < 1000)):  # type: ignore[call-overload]
            raise InputError(f'{where}: {quote(value)} is not a name. Write text, like "v1".')
        value = str(value)
    if not value or len(value) > MAX_NAME_LENGTH:
        raise InputError(f"{where}: give a name of 1 to {MAX_NAME_LENGTH:,} characters.")
    if not value.isprintable() and any(_is_control(character) for character in value):
        raise InputError(f"{where}: {quote(value)} holds a control character. Remove it.")
    return value


def _is_control(character: str) -> bool:
    return character < " " or "\x7f" <= character <= "\x9f" or "\ud800" <= character <= "\udfff"


def to_mapping(value: object, where: str) -> Mapping[Any, Any]:
    if type(value) is not dict and not isinstance(value, Mapping):
        raise InputError(f'{where} is {quote(value)}. Give keys and values: {{"key": value}}.')
    return value


def to_list(value: object, where: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{where} is {quote(value)}. Give a list: [first, second].")
    return value


def to_fields(
    value: object, where: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """A mapping that has all the required keys, and no unknown one."""
    fields = to_mapping(value, where)
    for key in fields:
        if key not in required and key not in optional:
            known = suggestion(key, [*required, *optional])
            raise InputError(f"{where} has the unknown key {quote(key)}. {known}")
    for key in required:
        if key not in fields:
            raise InputError(f"{where} lacks the key {quote(key)}. Add it.")
    return fields


def check_format(document: Mapping[str, Any], name: str, version: int) -> None:
    """Refuse another kind of file, or a later version. Both keys may be absent."""
    if document.get("format", name) != name:
        advice = ""
        if (document["format"], name) == ("exactflow-network", "exactflow-solution"):
            advice = " To make one of this network, run: exactflow solve NETWORK -o solution.json"
        elif (document["format"], name) == ("exactflow-flow", "exactflow-solution"):
            advice = (
                " A flow file has no phases. It goes with exactflow.read_flow, and with the "
                "commands view, plot arc, plot time-space, table, verify and compare."
            )
        raise InputError(
            f"The format is {quote(document['format'])}, but {quote(name)} is needed here. "
            f"Give a file of that kind.{advice}"
        )
    found = document.get("version", 1)
    if isinstance(found, bool) or found not in [
        spelling for known in range(1, version + 1) for spelling in (known, str(known))
    ]:
        raise InputError(
            f"The format's version is {quote(found)}, and this release reads up to version "
            f"{version}. Correct it, or upgrade exactflow."
        )


@overload
def to_amount(
    value: object, where: str, *, positive: bool, unbounded: Literal[False]
) -> Number: ...
@overload
def to_amount(value: object, where: str, *, positive: bool, unbounded: bool) -> Extended: ...
def to_amount(value: object, where: str, *, positive: bool, unbounded: bool) -> Extended:
    if value is INFINITY and unbounded:
        return value
    amount = to_extended(value, where) if unbounded else to_number(value, where)
    if amount <= ZERO if positive else amount < ZERO:
        wanted = "above 0" if positive else "of 0 or more"
        raise InputError(f"{where} is {short_text(amount)}. Give a value {wanted}.")
    return amount


def to_rate(
    value: object, where: str, *, positive: bool, unbounded: bool
) -> Extended | UnboundedSchedule:
    """A constant, or a schedule. A schedule that never changes becomes a constant."""
    if value is INFINITY and unbounded:
        return value
    if not isinstance(value, list | tuple):
        if isinstance(value, dict | FunctionType):
            raise InputError(
                f"{where} is {quote(value)}. Give a number, or a schedule as a list of times and "
                "values, like [[0, 3], [10, 1]]."
            )
        return to_amount(value, where, positive=positive, unbounded=unbounded)
    entries: list[tuple[Number, Extended]] = []
    last = None
    for position, entry in enumerate(value, 1):
        place = f"{where}, entry {position}"
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise InputError(f"{place} is {quote(entry)}. Write each entry as [from_time, value].")
        time = to_number(entry[0], place)
        if last is None and time != 0:
            raise InputError(f"{place} starts at {short_text(time)}. Start the schedule at 0.")
        if last is not None and time <= last:
            raise InputError(
                f"{place} starts at {short_text(time)}. Give a time after {short_text(last)}."
            )
        last = time
        amount = to_amount(entry[1], place, positive=positive, unbounded=unbounded)
        if not entries or amount != entries[-1][1]:
            entries.append((time, amount))
    if not entries:
        raise InputError(f"{where} is an empty schedule. Give a number, or [[0, value], ...].")
    return entries[0][1] if len(entries) == 1 else tuple(entries)


def as_schedule(rate: Number | Schedule) -> Schedule:
    return rate if isinstance(rate, tuple) else ((ZERO, rate),)


def as_unbounded_schedule(rate: Extended | UnboundedSchedule) -> UnboundedSchedule:
    return rate if isinstance(rate, tuple) else ((ZERO, rate),)


def inflow_until(inflow: Rate, last_particle: Extended) -> list[tuple[Number, Number]]:
    """The steps of an inflow that stops at `last_particle`."""
    steps = as_schedule(inflow)
    if last_particle is INFINITY:
        return list(steps)
    return [*(step for step in steps if step[0] < last_particle), (last_particle, ZERO)]


def as_function(rate: Extended | UnboundedSchedule) -> StepFunction:
    return StepFunction(cast(Schedule, as_unbounded_schedule(rate)))


def rate_at(rate: Extended | UnboundedSchedule, time: Number) -> tuple[Any, Extended]:
    """The value that holds at `time`, and the time at which it next changes."""
    if not isinstance(rate, tuple):
        return rate, INFINITY
    index = bisect_right(rate, time, key=lambda entry: entry[0])
    return rate[index - 1][1], rate[index][0] if index < len(rate) else INFINITY


def greatest(rate: Extended | UnboundedSchedule) -> Any:
    return max(value for _, value in rate) if isinstance(rate, tuple) else rate


def least(rate: Extended | UnboundedSchedule) -> Any:
    return min(value for _, value in rate) if isinstance(rate, tuple) else rate


def rate_document(rate: Extended | UnboundedSchedule) -> str | list[list[str]]:
    if isinstance(rate, tuple):
        return [[str(time), str(value)] for time, value in rate]
    return str(rate)
