"""Which column of a TNTP file holds what, and in which unit, by the comments above its links."""

import re
from itertools import pairwise
from typing import Final, NamedTuple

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
_TIMES: Final = "|".join(_UNITS.values())
_LENGTHS: Final = "k?m|mi|miles?|ft|feet"
_MEASURES: Final = f"{_TIMES}|{_LENGTHS}|mph|kph|veh|vehicles|pcu"
_SUFFIX: Final = f"(?:{_MEASURES}|in|per|lane){{0,5}}"
_KINDS: Final = "link|arc|edge|road|total|hourly|daily|practical|outflow|max|maximum|avg|average"
# Of several patterns for a column, the first that fits any name wins.
_NAMES: Final = {
    "tail": [r"(?:init(?:ial)?|from|tail|start|source|origin)(?:node)?(?:id)?|anode(?:id)?"],
    "head": [r"(?:term(?:inal)?|to|head|end|target|dest(?:ination)?)(?:node)?(?:id)?|bnode(?:id)?"],
    "capacity": [f"(?:{_KINDS})?cap(?:acity)?{_SUFFIX}|maxflow"],
    "length": [f"(?:{_KINDS})?(?:len(?:gth)?|dist(?:ance)?){_SUFFIX}"],
    "free-flow time": [
        f"(?:(?:free(?:flow)?|ffs?)(?:travel)?time|fftt?0?|t0){_SUFFIX}",
        f"(?:{_KINDS})?(?:travel|transit)?time{_SUFFIX}|minutes|tau",
    ],
    "speed": [f"(?:ff|freeflow|free)?speed(?:limit)?{_SUFFIX}"],
    "other": [r"(?:link|arc|edge)?(?:id|type)|lanes|toll|power"],
}
# Alone, each of these may mean something else.
_ENDS: Final = (("a", "b"), ("i", "j"), ("u", "v"), ("o", "d"), ("node1", "node2"))
_ENDS_IN_WORDS = re.compile(r"\bnode (?:[aiu1]|from)([\s,|]++)node (?:[bjv2]|to)\b")
_REMARK = re.compile(r"\s*+(?:\([^()]*+\)|\[[^][]*+\])")
_PHRASES = re.compile(
    rf"(?<=\w) (?=node(?![0-9])|limit|(?:in|per) (?:{_MEASURES}|lane)\b)|(?<=\bin) |(?<=\bper) "
    r"|(?<=flow) (?=time|travel|speed)|(?<=travel) |(?<=transit) |(?<=\bfree) |(?<=\bff) "
    r"|(?:(?<=node|link|from)|(?<=\bto)) (?=id\b)|(?<=max) (?=flow)"
    rf"|(?<=capacity) (?=vp[hd]|(?:veh|pcu)\w*/)|(?<=length) (?=(?:{_LENGTHS})\b)"
    rf"|(?<=time) (?=(?:{_TIMES})\b)"
)
_KIND = re.compile(rf"\b({_KINDS}) (?=cap|len|time|travel|type)")
_PROSE = re.compile(r"is|are|was|were|has|have|with|and|the|of|for|by|[0-9]++")
# What stands before a colon, and the numbers of the columns.
_LABEL = re.compile(r"\A[^:,|(\[0-9]*+:|(?<!\S)[0-9]{1,2}[.:] ?(?=[a-z])")
_MULTIPLE = re.compile(rf"\((?:.*_)?(?!1_?[a-z])[0-9]++_?(?:{_TIMES})[_)]")
_LEAST_NAMES: Final = 3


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
        """An unknown word moves the later names right, but keeps their order."""
        places = self.places
        found = [(places[c], STANDARD[c]) for c in (*NEEDED, "length") if c in places]
        if self.is_standard or not found:
            return False
        has_ends = {"tail", "head"} <= places.keys()
        taken = (0, 1, 2, 3, 4) if "length" in places else (0, 1, 2, 4)
        if has_ends and any(places.get(column) in taken for column in ("speed", "other")):
            return True
        if len(self.names) == width and (has_ends or min(places.values()) > 1):
            return any(place != usual for place, usual in found)
        if not has_ends or abs(places["tail"] - places["head"]) > 1:
            return False
        usuals = [usual for _, usual in sorted(found)]
        return usuals != sorted(usuals) or any(at < usual for at, usual in found)


def headers_in(line: str, number: int) -> list[Header]:
    """Each way to read a line as a header, as people mix tabs and spaces. Prose places nothing."""
    text = _LABEL.sub("", re.sub("[~;]", " ", line[:2000].casefold()))
    text = _ENDS_IN_WORDS.sub(r"from\1to", text)
    text = _REMARK.sub(lambda remark: f"({'_'.join(_words(remark[0]))})", text)
    phrases = _PHRASES.sub("_", _KIND.sub(r"\1_", text))
    partings = [re.split(r"[\s,|]", phrases)]
    partings += [text.split(mark) for mark in "\t,|" if text.count(mark) >= 3]
    headers = []
    for cells in partings:
        names = [cell.strip() for cell in cells if _words(_REMARK.sub("", cell))]
        words = ["".join(_words(_REMARK.sub("", name))) for name in names]
        if sum(not word[0].isdigit() for word in words) >= _LEAST_NAMES:
            places = _places(words)
            is_prose = _is_prose(words, places, text.count(","))
            headers.append(Header(number, names, {} if is_prose else places))
    return headers


def _is_prose(words: list[str], places: dict[str, int], commas: int) -> bool:
    """A sentence may have as many words as a link has fields, and "from" and "to" among them."""
    if "tail" in places and places.get("head") == places["tail"] + 1:
        return any(map(_PROSE.fullmatch, words[: places["tail"]]))
    return len(places) < 2 or 0 < commas < len(words) - 1 or any(map(_PROSE.fullmatch, words))


def best_header(headers: list[Header], width: int) -> Header | None:
    """The last that states an order for all needed columns, in the reading that fits best."""

    def merit(header: Header) -> tuple[int, ...]:
        decides = header.is_whole and (header.is_standard or header.contradicts_standard(width))
        fits = len(header.names) == width
        last = header.line if decides else 0
        return last, header.is_standard, fits, len(header.places), header.line

    return max(headers, key=merit, default=None)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _places(words: list[str]) -> dict[str, int]:
    places = {}
    for column, patterns in _NAMES.items():
        for pattern in reversed(patterns):
            if fits := [at for at, word in enumerate(words) if re.fullmatch(pattern, word)]:
                places[column] = STANDARD[column] if STANDARD.get(column) in fits else fits[0]
    for place, pair in enumerate(pairwise(words)):
        if pair in _ENDS and "tail" not in places and "head" not in places:
            places["tail"], places["head"] = place, place + 1
    return places


def stated_units(headers: list[Header], column: str, option: str, taken: str) -> list[str]:
    """Notes on a column's unit, by the first header that names one, if another was taken."""
    for header in headers:
        name = header.names[header.places[column]] if column in header.places else ""
        words, start = _words(name), f"The header in line {header.line} gives the {column}"
        units = [
            f"the {unit}"
            for unit, pattern in _UNITS.items()
            if any(re.fullmatch(pattern, word) for word in words)
        ]
        units = ["another span of time"] if _MULTIPLE.search(name) else units
        notes = [
            f"{start} by {unit}, but it was taken by the {taken} (option {option})."
            for unit in units
            if unit != f"the {taken}"
        ]
        if {"lane", "ln", "vphpl"}.intersection(words) and "not" not in words:
            notes.append(f"{start} per lane, but it counts for all lanes. Multiply it by them.")
        if units or notes:
            return notes
    return []
