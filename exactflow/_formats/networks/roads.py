"""What the road formats share: the choice of a model, units, and links without a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from exactflow._errors import InputError, counted, quote, suggestion
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._formats.demand.profile import Clock
from exactflow._formats.networks.draft import Draft
from exactflow._formats.text.units import SECONDS, unit_named
from exactflow._model.fields import Rate, to_amount
from exactflow._model.network import MODELS

_GREATEST_STAND_IN: Final = 10**100
_NEEDS_STORAGE: Final = ("storage_factor", "inflow_capacity_factor", "cell_size")
_NEEDS_WAVES: Final = ("gap_factor", "wave_speed")


@dataclass(slots=True)
class Link:
    """An open link, in the network's units. Unlike an arc's, its capacity may be unbounded."""

    where: str
    tail: str
    head: str
    transit_time: Number
    capacity: Rate


def chosen_model(draft: Draft) -> str:
    model = draft.options.get("model", MODELS[0])
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"There is no model {quote(model)}. {suggestion(model, MODELS)}")
    for option in draft.options:
        if option in _NEEDS_WAVES and model != "waves":
            needed = '"waves"'
        elif option in _NEEDS_STORAGE and model == "point-queue":
            needed = '"spillback" or "waves"'
        else:
            continue
        raise InputError(
            f"The option {option} does not apply to the model {quote(model)}. Leave it out, or "
            f"choose the model {needed}."
        )
    if model == "point-queue":
        draft.notes.append("Point queues: no link has a limit on storage or inflow (option model).")
    return model


def chosen_unit(draft: Draft, option: str, default: str) -> str:
    """A key of `SECONDS`."""
    value = draft.options.get(option, default)
    word = value.lower() if isinstance(value, str) else ""
    if not (unit := unit_named(word)):
        raise InputError(f"{option} is {quote(value)}. {suggestion(word, SECONDS)}")
    return unit


def chosen_amount(draft: Draft, option: str, default: object) -> Number:
    return to_amount(draft.options.get(option, default), option, positive=True, unbounded=False)


def read_amount(draft: Draft, text: str, where: str, field: str) -> Extended:
    """A number of 0 or more. Road files use 0 and infinity to close links or lift limits."""
    if (number := draft.known.get(text)) is None:
        number = draft.number(text, f"{where}, {field}")
    if number < ZERO:
        to_amount(number, f"{where}, {field}", positive=False, unbounded=True)
    return number


def scale_inflow(draft: Draft, factor: Number, unit: str) -> None:
    """Say how the demand comes from the unit of the file's capacities into that of the network."""
    draft.clock = Clock(unit, 1 / factor)
    if factor != 1:
        draft.notes.append(
            f"Capacities and the inflow were multiplied by {short_text(factor)}, so that every "
            f"rate is in vehicles per {unit}."
        )


def unlimited_links(draft: Draft) -> str:
    """The note on where a rule for storage does not apply.

    With several trips, links out of an origin keep their limits, and flow waits in front of them.
    """
    leaving = "leave the source or " if draft.source is not None else ""
    return f"Links that {leaving}take no time have no such limits."


def bound_capacities(draft: Draft, links: Sequence[Link]) -> None:
    """Replace unbounded outflow capacities, which the model lacks.

    The stand-in is more than the source and all bounded links can deliver together.
    """
    unbounded = [link for link in links if link.capacity is INFINITY]
    if not unbounded:
        return
    total = sum((link.capacity for link in links if link.capacity is not INFINITY), ZERO)
    stand_in = ONE + (total + draft.peak_inflow) // 1
    if stand_in > _GREATEST_STAND_IN:
        raise InputError(f"{unbounded[0].where}: the capacity is unbounded. Give a finite one.")
    draft.notes.append(
        f"The outflow capacity of {counted(len(unbounded), 'link')} is unbounded and was set to "
        f"{short_text(stand_in)}, which exceeds the inflow and all other capacities "
        "together. With spillback its size matters, as merging links share by capacity."
    )
    for link in unbounded:
        link.capacity = stand_in
        draft.changes.append(f"{link.where}: the unbounded outflow capacity was made finite.")
