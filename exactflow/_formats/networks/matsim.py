"""MATSim's network.xml, versions 1 and 2."""

import re
from functools import partial
from typing import Final

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text, to_number
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.networks.streets import Street, add_streets
from exactflow._formats.text.xml_elements import XmlElement, elements
from exactflow._model.network import Network

_PERIOD = re.compile(r"([0-9]{1,9}):([0-5]?[0-9])(?::([0-5]?[0-9](?:\.[0-9]{1,9})?))?")
_SHORT_DECIMAL = re.compile(r"[0-9]{1,20}(?:\.[0-9]{0,20})?")
_DEFAULTS: Final = {"capperiod": "01:00:00", "effectivecellsize": "7.5"}
_ONE_WAY: Final = ("1", "1.0", "true", "yes")


def read_matsim(text: str, draft: Draft) -> Network:
    links, group = _parse(text, draft)
    unit = roads.chosen_unit(draft, "time_unit", "second")
    period = _header_value(group, "capperiod", draft)
    draft.notes.append(
        f"Transit times are length / freespeed, in {unit}s (option time_unit). Capacities and the "
        f"inflow were taken as vehicles per {short_text(period)} seconds, the capperiod."
    )
    cell_size = partial(_header_value, group, "effectivecellsize", draft)
    add_streets(draft, links, unit, period, cell_size, "permlanes")
    return draft.network()


def _parse(text: str, draft: Draft) -> tuple[list[Street], XmlElement]:
    mode = draft.options.get("mode", "car")
    if not isinstance(mode, str):
        raise InputError(f'mode is {quote(mode)}. Name one of the links\' modes, like "car".')
    links, groups, turn_restrictions, two_way = [], [], 0, 0
    for element in elements(text):
        place = (element.parent_name, element.name)
        if place == ("nodes", "node"):
            if (node := element.required("id")) in draft.positions:
                raise InputError(f"{element.where}: a second node {quote(node)}. Rename one.")
            draft.place(node, element.required("x"), element.required("y"), element.where)
        elif place == ("links", "link"):
            if link := _link(element, mode, draft):
                links.append(link)
                two_way += element.attributes.get("oneway", "1").lower() not in _ONE_WAY
        elif place == ("network", "links"):
            groups.append(element)
        elif (element.name, element.attributes.get("name")) == ("attribute", "disallowedNextLinks"):
            turn_restrictions += 1
        if element.name in ("network", "links") and "capDivider" in element.attributes:
            draft.notes.append(
                f"The capDivider {quote(element.attributes['capDivider'])} was ignored, as by "
                "MATSim's own reader. The capperiod alone says what capacities count."
            )
    if len(groups) != 1:
        raise InputError(f"The file has {len(groups)} <links> elements. Give it exactly one.")
    for link in links:
        for node in (link.tail, link.head):
            if node not in draft.positions:
                raise InputError(f"{link.where}: <nodes> has no node {quote(node)}. Add it.")
    if two_way:
        draft.warnings.append(
            f"The attribute oneway of {counted(two_way, 'link')} is not 1, but every link runs one "
            "way. Add the way back as a link of its own."
        )
    if turn_restrictions:
        draft.notes.append(
            f"The turn restrictions of {counted(turn_restrictions, 'link')} were left out, as "
            "the model has none."
        )
    return links, groups[0]


def _link(element: XmlElement, mode: str, draft: Draft) -> Street | None:
    where, name = element.where, element.required("id")
    modes = element.attributes.get("modes", "car")
    if mode not in map(str.strip, modes.split(",")):
        draft.drop(where, name, f"not open to the mode {quote(mode)} (option mode)")
        return None
    length = roads.read_amount(draft, element.required("length"), where, "length")
    speed = roads.read_amount(draft, element.required("freespeed"), where, "freespeed")
    capacity = roads.read_amount(draft, element.required("capacity"), where, "capacity")
    lanes = roads.read_amount(draft, element.required("permlanes"), where, "permlanes")
    if not capacity:
        draft.drop(where, name, "with a capacity of 0")
    elif not speed or length is INFINITY:
        draft.drop(where, name, "with a freespeed of 0 or an unbounded length")
    else:
        seconds = ZERO if speed is INFINITY else length / speed
        ends = element.required("from"), element.required("to")
        return Street(where, name, *ends, length, seconds, capacity, lanes)
    return None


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
