"""MATSim's network.xml, versions 1 and 2."""

import re
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text, to_number
from exactflow._exact.rational import mpq
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.text.units import SECONDS
from exactflow._formats.text.xml_elements import XmlElement, elements
from exactflow._model.assumptions import storage_bounds, usable_arcs
from exactflow._model.network import Network
from exactflow._model.trips import Demand

_PERIOD = re.compile(r"([0-9]{1,9}):([0-5]?[0-9])(?::([0-5]?[0-9](?:\.[0-9]{1,9})?))?")
_SHORT_DECIMAL = re.compile(r"[0-9]{1,20}(?:\.[0-9]{0,20})?")
_KM_PER_HOUR: Final = mpq(1000, 3600)
_DEFAULTS: Final = {"capperiod": "01:00:00", "effectivecellsize": "7.5"}


class _OpenLink(NamedTuple):
    """An open link, in the file's units."""

    where: str
    id: str
    tail: str
    head: str
    length: Number
    seconds: Number
    capacity: Extended
    lanes: Extended


def read_matsim(text: str, draft: Draft) -> Network:
    links, group = _parse(text, draft)
    unit = roads.chosen_unit(draft, "time_unit", "second")
    period = _header_value(group, "capperiod", draft)
    draft.notes.append(
        f"Transit times are length / freespeed, in {unit}s (option time_unit). Capacities and the "
        f"inflow were taken as vehicles per {short_text(period)} seconds, the capperiod."
    )
    per_unit = SECONDS[unit] / period
    roads.scale_inflow(draft, per_unit, unit)
    model = roads.chosen_model(draft)
    arcs = [(link.where, _fields(link, per_unit, SECONDS[unit])) for link in links]
    roads.bound_capacities(draft, arcs)
    storages: dict[str, Number] = {}
    if model != "point-queue":
        cell, wave_speed = _rule(draft, group, model)
        source = draft.source
        for link, (_, fields) in zip(links, arcs, strict=True):
            if link.seconds and link.tail != source and link.lanes is not INFINITY:
                storages[link.id] = link.length * link.lanes / cell
                fields["storage"] = storages[link.id] or ONE
                fields["inflow_capacity"] = fields["outflow_capacity"]
                if wave_speed:
                    fields["gap_time"] = link.length / wave_speed / SECONDS[unit]
    for where, fields in arcs:
        draft.add_arc(where, fields)
    if storages:
        _enlarge_storage(draft, storages)
    return draft.network()


def _parse(text: str, draft: Draft) -> tuple[list[_OpenLink], XmlElement]:
    mode = draft.options.get("mode", "car")
    if not isinstance(mode, str):
        raise InputError(f'mode is {quote(mode)}. Name one of the links\' modes, like "car".')
    links, groups, turn_restrictions = [], [], 0
    for element in elements(text):
        place = (element.parent_name, element.name)
        if place == ("nodes", "node"):
            if (node := element.required("id")) in draft.positions:
                raise InputError(f"{element.where}: a second node {quote(node)}. Rename one.")
            draft.place(node, element.required("x"), element.required("y"), element.where)
        elif place == ("links", "link"):
            if link := _link(element, mode, draft):
                links.append(link)
        elif place == ("network", "links"):
            groups.append(element)
        elif (element.name, element.attributes.get("name")) == ("attribute", "disallowedNextLinks"):
            turn_restrictions += 1
    if len(groups) != 1:
        raise InputError(f"The file has {len(groups)} <links> elements. Give it exactly one.")
    for link in links:
        for node in (link.tail, link.head):
            if node not in draft.positions:
                raise InputError(f"{link.where}: <nodes> has no node {quote(node)}. Add it.")
    if turn_restrictions:
        draft.notes.append(
            f"The turn restrictions of {counted(turn_restrictions, 'link')} were left out, as "
            "the model has none."
        )
    return links, groups[0]


def _link(element: XmlElement, mode: str, draft: Draft) -> _OpenLink | None:
    where, name = element.where, element.required("id")
    if mode not in (word.strip() for word in element.attributes.get("modes", "car").split(",")):
        draft.drop(where, name, f"not open to the mode {quote(mode)} (option mode)")
        return None
    length, speed, capacity, lanes = (
        roads.read_amount(draft, element.required(key), f"{where}, {key}")
        for key in ("length", "freespeed", "capacity", "permlanes")
    )
    if capacity == 0:
        draft.drop(where, name, "with a capacity of 0")
    elif speed == 0 or length is INFINITY:
        draft.drop(where, name, "with a freespeed of 0 or an unbounded length")
    else:
        seconds = ZERO if speed is INFINITY else length / speed
        ends = element.required("from"), element.required("to")
        return _OpenLink(where, name, *ends, length, seconds, capacity, lanes)
    return None


def _fields(link: _OpenLink, per_unit: Number, unit_seconds: int) -> dict[str, Any]:
    return {
        "id": link.id,
        "tail": link.tail,
        "head": link.head,
        "transit_time": link.seconds / unit_seconds,
        "outflow_capacity": INFINITY if link.capacity is INFINITY else link.capacity * per_unit,
    }


def _header_value(group: XmlElement, key: str, draft: Draft) -> Number:
    """A value that applies to every link. It is kept short, as each link would repeat it."""
    text = group.attributes.get(key, _DEFAULTS[key]).strip()
    value = ZERO
    if key == "capperiod" and (match := _PERIOD.fullmatch(text)):
        hours, minutes, seconds = (to_number(part, key) for part in match.groups("0"))
        value = (hours * 60 + minutes) * 60 + seconds
    elif _SHORT_DECIMAL.fullmatch(text):
        value = to_number(draft.number(text, key), key)
    if not value:
        raise InputError(
            f"{group.where}: {key} is {quote(text)}. Give a value above 0, like "
            f"{quote(_DEFAULTS[key])}."
        )
    return value


def _rule(draft: Draft, group: XmlElement, model: str) -> tuple[Number, Number]:
    """The length of a vehicle, and the speed of gaps in metres a second, 0 without waves."""
    stated = (
        None if "cell_size" in draft.options else _header_value(group, "effectivecellsize", draft)
    )
    cell = roads.chosen_amount(draft, "cell_size", stated)
    speed = roads.chosen_amount(draft, "wave_speed", 15) if model == "waves" else ZERO
    draft.notes.append(
        "Assumed: inflow capacity = capacity, storage = length x permlanes / "
        f"({short_text(cell)} m) (option cell_size)"
        + (f", gap time = length / ({short_text(speed)} km/h) (option wave_speed)" if speed else "")
        + f". {roads.unlimited_links(draft)}"
    )
    return cell, speed * _KM_PER_HOUR


def _enlarge_storage(draft: Draft, storages: dict[str, Number]) -> None:
    demand = Demand(draft.trips)
    usable = usable_arcs(draft.arcs, demand.origins, demand.destinations)
    bounds = storage_bounds(usable, demand.entry_capacities)
    enlarged = 0
    for position, arc in enumerate(draft.arcs):
        bound = bounds.get(arc.id, ZERO)
        if arc.id in storages and storages[arc.id] <= bound:
            storage = ONE + bound // 1
            draft.arcs[position] = arc.replace(storage=storage)
            draft.changes.append(
                f"Link {quote(arc.id)}: storage enlarged from {short_text(storages[arc.id])} to "
                f"{short_text(storage)}."
            )
            enlarged += 1
    if enlarged:
        draft.notes.append(
            f"The storage of {counted(enlarged, 'link')} was enlarged to the least whole number "
            "of vehicles that travelling flow and gaps alone cannot fill, as the model requires."
        )
