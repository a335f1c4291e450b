"""Rates as users and files give them: a number, or steps of which some may recur for ever."""

from collections.abc import Mapping
from typing import Any

from exactflow._errors import InputError
from exactflow._exact.functions.form import Form, RightContinuous, uncut
from exactflow._exact.functions.function import Function, form_of
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import StepFunction, closed_steps, constant
from exactflow._exact.functions.storing import as_steps
from exactflow._exact.numbers import Extended, Number, later, short_text, to_number
from exactflow._model.fields import to_fields, to_list


def to_steps(value: object, where: str, horizon: Extended) -> StepFunction:
    """Read a rate. The result has no horizon of its own, and no step from `horizon` on."""
    if isinstance(value, list | tuple):
        return _read_steps(value, where).before(horizon)
    if not isinstance(value, Function | StepFunction):
        return constant(to_number(value, where))
    form = form_of(value) if isinstance(value, Function) else value
    steps = None if form.is_continuous or form.horizon < horizon else _almost_everywhere(form)
    if steps is None or steps.may_be_infinite:
        raise InputError(
            f"{where} is not a finite step function that is known until {short_text(horizon)}. "
            "Give one, or an earlier horizon."
        )
    return steps.before(horizon)


def _almost_everywhere(form: Form) -> StepFunction | None:
    """The function's steps, whatever values it takes for single instants."""
    whole = uncut(form)
    return whole if isinstance(whole, StepFunction) else as_steps(RightContinuous(form))


def _read_steps(entries: list[Any] | tuple[Any, ...], where: str) -> StepFunction:
    steps: list[tuple[Number, Number | Rounds]] = []
    before: Rounds | None = None
    for position, entry in enumerate(entries, 1):
        place = f"{where}, entry {position}"
        start, rate = _pair(entry, place, "[from_time, rate]")
        if steps and start <= steps[-1][0]:
            raise InputError(
                f"{place} starts at {short_text(start)}. "
                f"Give a time after {short_text(steps[-1][0])}."
            )
        if before is not None:
            end = later(before.span, steps[-1][0])
            if start != end:
                raise InputError(
                    f"{where}: The rounds from {short_text(steps[-1][0])} end at "
                    f"{short_text(end)}, but entry {position} starts at {short_text(start)}. "
                    "Make the two equal."
                )
        before = _read_rounds(rate, place) if isinstance(rate, Mapping) else None
        steps.append((start, before or to_number(rate, place)))
    if not steps or steps[0][0]:
        raise InputError(f"{where} has no entry at time 0. Start it with [0, rate].")
    return closed_steps(steps)


def _pair(entry: object, where: str, form: str) -> tuple[Number, object]:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError(f"{where} is not a pair. Write it as {form}.")
    return to_number(entry[0], where), entry[1]


def _read_rounds(document: object, where: str) -> Rounds:
    fields = to_fields(document, where, ("ratio", "steps"))
    ratio = to_number(fields["ratio"], f"{where}: ratio")
    steps = []
    for position, entry in enumerate(to_list(fields["steps"], f"{where}: steps"), 1):
        length, rate = _pair(entry, f"{where}, step {position}", "[length, rate]")
        steps.append((length, to_number(rate, f"{where}, step {position}")))
    if ratio <= 0 or not steps or any(length <= 0 for length, _ in steps):
        raise InputError(f"{where}: give a ratio above 0, and steps with lengths above 0.")
    return Rounds(steps, ratio)


def steps_document(rate: StepFunction) -> list[list[Any]]:
    entries = zip(rate.starts, rate.stretches, strict=True)
    return [[str(start), stretch.written(str, list)] for start, stretch in entries]


def steps_in_python(rate: StepFunction) -> object:
    """A number, or a schedule in exact numbers, that `to_steps` reads."""
    entries = zip(rate.starts, rate.stretches, strict=True)
    steps = [(start, stretch.written(lambda number: number, tuple)) for start, stretch in entries]
    return steps[0][1] if len(steps) == 1 and not rate.accumulation_points else steps
