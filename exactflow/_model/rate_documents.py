"""Rates as users and files give them: a number, or steps of which some may recur for ever."""

from collections.abc import Mapping
from typing import Any

from exactflow._errors import InputError
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.rounds import Cycle
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, later, short_text, to_number
from exactflow._model.fields import to_fields, to_list


def to_steps(value: object, where: str, horizon: Extended) -> StepFunction:
    """Read a rate. The result has no horizon of its own, and no step from `horizon` on."""
    if isinstance(value, Function):
        if value.is_continuous or value.horizon < horizon:
            raise InputError(
                f"{where} is not a step function that is known until {short_text(horizon)}. "
                "Give one, or an earlier horizon."
            )
        if not isinstance(value, StepFunction):
            known = [(piece.start, piece.value) for piece in value.pieces(0, horizon)]
            return StepFunction([(ZERO, ZERO), *known])
        rate = value
    elif isinstance(value, list | tuple):
        rate = _read_steps(value, where)
    else:
        return StepFunction([(ZERO, to_number(value, where))])
    if horizon is INFINITY:
        return rate
    steps = [step for step in zip(rate.starts, rate.values, strict=True) if step[0] < horizon]
    return _closed([(ZERO, ZERO), *steps])


def _closed(steps: list[tuple[Number, Number | Cycle]]) -> StepFunction:
    """If the last steps end at a Zeno point, the rate is 0 from there."""
    start, last = steps[-1]
    if isinstance(last, Cycle) and (span := last.span) is not INFINITY:
        steps = [*steps, (start + span, ZERO)]
    return StepFunction(steps)


def _read_steps(entries: list[Any] | tuple[Any, ...], where: str) -> StepFunction:
    steps: list[tuple[Number, Number | Cycle]] = []
    for position, entry in enumerate(entries, 1):
        place = f"{where}, entry {position}"
        start, rate = _pair(entry, place, "[from_time, rate]")
        if steps and start <= steps[-1][0]:
            raise InputError(
                f"{place} starts at {short_text(start)}. "
                f"Give a time after {short_text(steps[-1][0])}."
            )
        if steps and isinstance(before := steps[-1][1], Cycle):
            end = later(before.span, steps[-1][0])
            if start != end:
                raise InputError(
                    f"{where}: The rounds from {short_text(steps[-1][0])} end at "
                    f"{short_text(end)}, but entry {position} starts at {short_text(start)}. "
                    "Make the two equal."
                )
        is_cycle = isinstance(rate, Mapping)
        steps.append((start, _read_cycle(rate, place) if is_cycle else to_number(rate, place)))
    if not steps or steps[0][0]:
        raise InputError(f"{where} has no entry at time 0. Start it with [0, rate].")
    return _closed(steps)


def _pair(entry: object, where: str, form: str) -> tuple[Number, object]:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError(f"{where} is not a pair. Write it as {form}.")
    return to_number(entry[0], where), entry[1]


def _read_cycle(document: object, where: str) -> Cycle:
    fields = to_fields(document, where, ("ratio", "steps"))
    ratio = to_number(fields["ratio"], f"{where}: ratio")
    steps = []
    for position, entry in enumerate(to_list(fields["steps"], f"{where}: steps"), 1):
        length, rate = _pair(entry, f"{where}, step {position}", "[length, rate]")
        steps.append((length, to_number(rate, f"{where}, step {position}")))
    if ratio <= 0 or not steps or any(length <= 0 for length, _ in steps):
        raise InputError(f"{where}: give a ratio above 0, and steps with lengths above 0.")
    return Cycle(steps, ratio)


def steps_document(rate: StepFunction) -> list[list[Any]]:
    return [
        [str(start), _cycle_document(value) if isinstance(value, Cycle) else str(value)]
        for start, value in zip(rate.starts, rate.values, strict=True)
    ]


def _cycle_document(cycle: Cycle) -> dict[str, Any]:
    steps = [[str(length), str(rate)] for length, rate in cycle.steps]
    return {"ratio": str(cycle.ratio), "steps": steps}
