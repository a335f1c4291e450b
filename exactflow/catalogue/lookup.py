"""All of the catalogue by name, the suite for simulators included."""

from typing import Final

from exactflow._errors import InputError, quote, suggestion
from exactflow.catalogue import paper_examples, published, simulators
from exactflow.catalogue.entry import Entry

BY_NAME: Final = {
    entry.name: entry for entry in published.ENTRIES + paper_examples.ENTRIES + simulators.ENTRIES
}


def entry_named(name: str) -> Entry:
    if not isinstance(name, str) or name not in BY_NAME:
        raise InputError(f"The catalogue has no network {quote(name)}. {suggestion(name, BY_NAME)}")
    return BY_NAME[name]
