"""The units on an axis. A network has none, but the readers of road networks note theirs."""

import re
from typing import Final

from exactflow._model.network import Network

_NOTE_ON_THE_UNIT: Final = re.compile(r"\b(second|minute|hour|day)s \(option time_unit\)")


def time_unit(network: Network) -> str | None:
    units = {match[1] for note in network.notes if (match := _NOTE_ON_THE_UNIT.search(note))}
    return units.pop() if len(units) == 1 else None


def with_time_unit(quantity: str, network: Network) -> str:
    return f"{quantity}, in {unit}s" if (unit := time_unit(network)) else quantity


def with_amount_unit(quantity: str, network: Network) -> str:
    return f"{quantity}, in vehicles" if time_unit(network) else quantity
