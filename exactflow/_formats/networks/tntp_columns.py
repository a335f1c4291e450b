"""Which column of a TNTP file holds what, and whether its numbers are what they seem."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from exactflow._errors import InputError
from exactflow._exact.numbers import Number, parse_number, short_text
from exactflow._model.arc import Arc

STANDARD: Final = {
    "tail": 0,
    "head": 1,
    "capacity": 2,
    "length": 3,
    "free-flow time": 4,
    "speed": 7,
}
NEEDED: Final = ("tail", "head", "capacity", "free-flow time")

_UNITS: Final = {
    "second": "s|secs?|seconds?",
    "minute": "mins?|minutes?",
    "hour": "h|hrs?|hours?|hourly|vph|vphpl",
    "day": "day|daily|vpd",
}
_MEASURES: Final = "|".join([*_UNITS.values(), "k?m|mi|miles?|ft|feet|mph|kph|veh|vehicles|pcu"])
_SUFFIX: Final = f"(?:{_MEASURES}|in|per|lane){{0,5}}"
_KINDS: Final = "link|arc|edge|road|total|hourly|daily|practical|outflow"
# Of several patterns for a column, the first that fits any name wins.
_NAMES: Final = {
    "tail": [r"(?:init(?:ial)?|from|tail|start|source|origin)(?:node)?(?:id)?|anode(?:id)?"],
    "head": [r"(?:term(?:inal)?|to|head|end|target|dest(?:ination)?)(?:node)?(?:id)?|bnode(?:id)?"],
    "capacity": [f"(?:{_KINDS})?cap(?:acity)?{_SUFFIX}"],
    "length": [f"(?:{_KINDS})?(?:len(?:gth)?|dist(?:ance)?){_SUFFIX}"],
    "free-flow time": [
        f"(?:(?:free(?:flow)?|ff)(?:travel)?time|fftt?|t0){_SUFFIX}",
        f"(?:{_KINDS})?(?:travel|transit)?time{_SUFFIX}|minutes|tau",
    ],
    "speed": [f"(?:ff|freeflow|free)?speed(?:limit)?{_SUFFIX}"],
}
# Alone, each of these may mean something else.
_ENDS: Final = (("a", "b"), ("i", "j"), ("u", "v"), ("o", "d"), ("node1", "node2"))
_REMARK = re.compile(r"\s*+(?:\([^()]*+\)|\[[^][]*+\])")
_PHRASES = re.compile(
    rf"(?<=\w) (?=node(?![0-9])|limit|(?:in|per) (?:{_MEASURES}|lane)\b)|(?<=\bin) |(?<=\bper) "
    r"|(?<=flow) (?=time|travel|speed)|(?<=travel) |(?<=transit) |(?<=\bfree) |(?<=\bff) "
    r"|(?<=node|link) (?=id\b)"
)
_KIND = re.compile(rf"\b({_KINDS}) (?=cap|len|time|travel|type)")
_PROSE = re.compile(r"is|are|was|were|has|have|with|and|the|of|for|by|[0-9]++")
_LABEL = re.compile(r"\A\W*+(?:columns|fields|format|header) *+:")
_SAMPLED_LINKS: Final = 200
_GREATEST_SPEED_AN_HOUR: Final = 200


class Header(NamedTuple):
    """A line above the links, parted into names in one way. `places` are those that are known."""

    line: int
    names: list[str]
    places: dict[str, int]

    @property
    def is_whole(self) -> bool:
        return all(column in self.places for column in NEEDED)

    @property
    def is_standard(self) -> bool:
        return all(self.places.get(column) == STANDARD[column] for column in NEEDED)

    def contradicts_standard(self, width: int) -> bool:
        """An unknown name of several words moves the later ones right, but keeps their order."""
        found = [(self.places[c], STANDARD[c]) for c in (*NEEDED, "length") if c in self.places]
        has_ends = {"tail", "head"} <= self.places.keys()
        if len(self.names) == width and (has_ends or min(self.places.values()) > 1):
            return any(place != usual for place, usual in found)
        usuals = [usual for _, usual in sorted(found)]
        return has_ends and (usuals != sorted(usuals) or any(at < usual for at, usual in found))


def headers_in(line: str, number: int) -> list[Header]:
    """Each way to read a line as a header. People mix tabs and spaces, and a comment is none."""
    text = _LABEL.sub("", re.sub("[~;]", " ", line[:2000].casefold()))
    text = _REMARK.sub(lambda remark: f"({'_'.join(_words(remark[0]))})", text)
    phrases = _PHRASES.sub("_", _KIND.sub(r"\1_", text))
    partings = [re.split(r"[\s,|]", phrases)]
    partings += [text.split(mark) for mark in "\t,|" if text.count(mark) >= 3]
    headers = []
    for cells in partings:
        names = [cell.strip() for cell in cells if _words(_REMARK.sub("", cell))]
        words = ["".join(_words(_REMARK.sub("", name))) for name in names]
        places = _places(words)
        has_ends = "tail" in places and places.get("head") == places["tail"] + 1
        if len(places) > 1 and (has_ends or not any(map(_PROSE.fullmatch, words))):
            headers.append(Header(number, names, places))
    return headers


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _places(words: list[str]) -> dict[str, int]:
    places = {}
    for column, patterns in _NAMES.items():
        for pattern in reversed(patterns):
            if fits := [at for at, word in enumerate(words) if re.fullmatch(pattern, word)]:
                places[column] = STANDARD[column] if STANDARD[column] in fits else fits[0]
    for place, pair in enumerate(pairwise(words)):
        if pair in _ENDS and "tail" not in places and "head" not in places:
            places["tail"], places["head"] = place, place + 1
    return places


def stated_units(header: Header, time_unit: str, capacity_period: str) -> list[str]:
    """Notes on the units in a header's names, where they are not those that were taken."""
    notes = []
    for column, option, taken in (
        ("free-flow time", "time_unit", time_unit),
        ("capacity", "capacity_period", capacity_period),
    ):
        words = _words(header.names[header.places[column]]) if column in header.places else []
        start = f"The header in line {header.line} gives the {column}"
        notes += [
            f"{start} by the {unit}, but it was taken by the {taken} (option {option})."
            for unit, pattern in _UNITS.items()
            if unit != taken and any(re.fullmatch(pattern, word) for word in words)
        ]
        if {"lane", "ln", "vphpl"}.intersection(words):
            notes.append(f"{start} per lane, but it counts for all lanes. Multiply it by them.")
    return notes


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
