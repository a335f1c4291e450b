"""A schedule as one piece of text: for a table's cell, a graph's attribute or an option."""

import re

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import Extended
from exactflow._model.fields import UnboundedSchedule

_PAIR = re.compile(r"[\[(]([^\[\](),]*+),([^\[\](),]*+)[\])]")


def schedule_text(schedule: UnboundedSchedule) -> str:
    return " | ".join(f"{time}: {value}" for time, value in schedule)


def rate_text(rate: Extended | UnboundedSchedule) -> str:
    return schedule_text(rate) if isinstance(rate, tuple) else str(rate)


def split_schedule(text: str, where: str) -> str | list[list[str]]:
    """The entries of "0: 3 | 5: 1/2" or "[[0, 3], [5, 1/2]]". Any other text is returned as is.

    One entry alone, "0:30", is more likely a time of day, and is not taken for a schedule.
    """
    if text.lstrip().startswith(("[", "(")):
        entries = [[part.strip(" \"'\n") for part in pair] for pair in _PAIR.findall(text)]
        is_whole = not _PAIR.sub("", text).strip("[](), \n")
    elif "|" in text or (";" in text and ":" in text):
        entries = [[p.strip() for p in entry.split(":")] for entry in re.split("[|;]", text)]
        is_whole = all(len(entry) == 2 for entry in entries)
    else:
        return text
    if not is_whole:
        raise InputError(
            f'{where}: {quote(text)} is not a schedule. Write it like "0: 3 | 5: 1/2", with '
            "each value after the time from which it holds."
        )
    return entries
