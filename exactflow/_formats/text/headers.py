"""Which column of a table, or attribute of a graph, holds which field."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Final

from exactflow._errors import InputError, quote
from exactflow._model.fields import to_fields

# Other names for a field, as `simplified` gives them.
_SYNONYMS: Final = {
    "id": "arc arcid edge edgeid link linkid",
    "tail": "from fromnode tailnode initnode startnode start origin u",
    "head": "to tonode headnode termnode endnode end target destination v",
    "transit_time": "tau taue τ τe traveltime freeflowtime freeflowtransittime time",
    "outflow_capacity": "numinus nuout outcapacity capacityout capacity",
    "inflow_capacity": "nuplus nuin incapacity capacityin",
    "storage": "sigma sigmae \N{GREEK SMALL LETTER SIGMA} \N{GREEK SMALL LETTER SIGMA}e "
    "storagecapacity",
    "gap_time": "eta etae η ηe gaptransittime",
    "inflow": "inflowrate",
    "origin": "from o orig source fromnode fromzone originzone originid ozone ozoneid "
    "originnode onodeid",
    "destination": "to d dest sink target tonode tozone destinationzone destinationid dzone "
    "dzoneid destinationnode dnodeid",
    "amount": "volume trips demand flow vehicles count value",
    "arcs": "route path links edges arcids linkids linksequence",
    "nodes": "nodeids nodesequence",
    "start": "begin starttime fromtime",
    "end": "until endtime totime",
    "notes": "note",
    "node": "id nodeid name",
    "x": "xcoord lon long longitude",
    "y": "ycoord lat latitude",
}
_WEIGHTY: Final = {
    "direction directed dir dirflag oneway twoway bidirectional undirected bothways biway "
    "bothdirections reversecost": (
        "no link runs back because of it. Where it marks a link as two-way, as 0 does in "
        "AequilibraE, add the way back as an arc of its own, unless it is one already."
    ),
    "lanes nlanes numlanes numberoflanes nooflanes lanecount permlanes": (
        "each capacity counts for the whole arc. If it is per lane, multiply it by the lanes."
    ),
    "alloweduses modes closed": "every link is open to all flow. Remove those that are not.",
}
_UNIT = re.compile(r"[(\[][^()\[\]]*+[)\]]")
_NEAR: Final = 0.8
_LONGEST: Final = 100


def listed(names: Iterable[object], most: int = 8) -> str:
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(quote(name) for name in names[:most]) + rest


def simplified(header: str) -> str:
    """Letters and digits only, so that "Transit Time (min)" is "transittime"."""
    text = unicodedata.normalize("NFKC", header[:_LONGEST]).casefold()
    text = text.replace("\N{GREEK SMALL LETTER NU}", "nu")
    word = "".join(filter(str.isalnum, _UNIT.sub("", text)))
    if word in ("nu", "nue"):
        return "nuplus" if "+" in text else "numinus"
    return word


def has_unit(header: str) -> bool:
    return bool(_UNIT.search(header))


class Headers:
    """Finds `fields` by their own names, their synonyms, or the user's option `names`.

    `synonyms` has more of them, for one kind of table. These win over any other name.
    """

    def __init__(
        self,
        fields: Collection[str],
        names: object = None,
        synonyms: Mapping[str, str] | None = None,
    ) -> None:
        self._given = to_fields({} if names is None else names, "names", (), fields)
        for field, name in self._given.items():
            if not isinstance(name, str | None):
                raise InputError(f"names: {field} is {quote(name)}. Give a name, or None.")
        free = [field for field in fields if field not in self._given]
        self._own = {simplified(field): field for field in free}
        self._known = {s: f for f in free for s in _SYNONYMS.get(f, "").split()} | self._own
        if synonyms:
            self._known |= {word: field for field in free for word in synonyms[field].split()}

    def count_known(self, headers: Sequence[str]) -> int:
        given = self._given.values()
        return len({h for h in headers if h.strip() in given or simplified(h) in self._known})

    def find(self, headers: Sequence[str], noun: str) -> dict[str, int]:
        """The position of each field that is there. Its own name wins over a synonym."""
        mapped = {field: _position(name, headers) for field, name in self._given.items() if name}
        found = {field: position for field, position in mapped.items() if position is not None}
        taken = set(found.values())
        words = [(i, simplified(header)) for i, header in enumerate(headers) if i not in taken]
        for known in (self._own, self._known):
            settled = set(found)
            for position, word in words:
                field = known.get(word)
                if field and field not in settled and found.setdefault(field, position) != position:
                    raise InputError(
                        f"The {noun}s {quote(headers[found[field]])} and "
                        f"{quote(headers[position])} both stand for {field}. Rename one of them."
                    )
        # A field may be unbounded throughout and so be absent. Then no name is left over.
        if (absent := [field for field in mapped if field not in found]) and _unused(
            found, headers
        ):
            raise InputError(
                f"names: {absent[0]} is to be {quote(self._given[absent[0]])}, but no single "
                f"{noun} has that name. Choose from {listed(headers)}."
            )
        return found

    def require(
        self, required: Sequence[str], found: Mapping[str, int], headers: Sequence[str], noun: str
    ) -> None:
        """Refuse a missing field, and an unused name that looks like a misspelt one."""
        missing = {simplified(f): f for f in self._own.values() if f not in found}
        missing |= {word: f for word, f in self._known.items() if f not in found and len(word) > 4}
        for header in _unused(found, headers)[:1000]:
            word = simplified(header)
            close = get_close_matches(word, missing, n=1, cutoff=_NEAR)
            close += [name for name in missing if len(name) > 6 and word.startswith(name)]
            if close:
                field = missing[close[0]]
                raise InputError(
                    f"The {noun} {quote(header)} is unknown. Did you mean {quote(field)}? Rename "
                    f"it, or say which {noun} holds {field}, if any (option names)."
                )
        present = listed(filter(None, headers)) or "none"
        for field in required:
            if field not in found:
                raise InputError(
                    f"No {noun} holds {field}. There are {present}. "
                    f"Add it, or say which {noun} it is (option names)."
                )


def header_notes(found: Mapping[str, int], headers: Sequence[str], noun: str) -> list[str]:
    """What was ignored: whole columns or attributes, and the units in their names."""
    notes = []
    if unused := _unused(found, headers):
        notes.append(f"These {noun}s were not used: {listed(unused)}.")
    if with_units := [headers[i] for i in sorted(found.values()) if has_unit(headers[i])]:
        notes.append(
            f"No unit was converted, so those of {listed(with_units)} must agree with each other "
            "and with the inflow's."
        )
    return notes


def ignored_meanings(found: Mapping[str, int], headers: Sequence[str], noun: str) -> list[str]:
    """What it means to leave out those of an arc's unused columns that would change the network."""
    return [
        f"The {noun} {quote(header)} was ignored, so {meaning}"
        for header in _unused(found, headers)
        for words, meaning in _WEIGHTY.items()
        if simplified(header).removeprefix("is") in words.split()
    ]


def _unused(found: Mapping[str, int], headers: Sequence[str]) -> list[str]:
    taken = set(found.values())
    return [header for i, header in enumerate(headers) if header and i not in taken]


def _position(name: str, headers: Sequence[str]) -> int | None:
    for same in (str.strip, simplified):
        matches = [i for i, header in enumerate(headers) if same(header) == same(name)]
        if len(matches) == 1:
            return matches[0]
    return None
