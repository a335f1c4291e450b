"""An entry of the catalogue."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from exactflow._exact.numbers import NumberLike
from exactflow._model.arc import Arc
from exactflow._model.fields import RateLike
from exactflow._model.network import Network

PAPER = "Sering and Vargas Koch, Nash Flows Over Time with Spillback and Kinematic Waves"


@dataclass(frozen=True)
class Entry:
    """A named network of the catalogue, with its source and its known answer.

    Entries come from `entries` and `suite`. You do not build one yourself.

    Attributes
    ----------
    name : str
        What `exactflow.catalogue.network` and the command line call it.
    description : str
        What the network shows, in a sentence.
    citation : str
        Where it is from, and which of its numbers are reconstructed or chosen.
    answer : str
        What is known of its flow, in words.

    Examples
    --------
    >>> import exactflow as ef
    >>> entry = ef.catalogue.entries()[0]
    >>> entry.name
    'intro-narrow'
    >>> print(entry.answer)
    Phases start at 0, 3. The sink's slopes are 3, 1.
    >>> [str(phase.start) for phase in ef.solve(entry.network).phases]
    ['0', '3']
    """

    name: str
    description: str
    citation: str
    answer: str
    _build: Callable[[], Network] = field(repr=False, compare=False)

    @property
    def network(self) -> Network:
        """The network itself."""
        return self._build()


def arc(id: str, tail: str, head: str, time: NumberLike, capacity: RateLike, **rest: Any) -> Arc:
    """An arc in short, from its transit time and its outflow capacity."""
    return Arc(tail, head, id=id, transit_time=time, outflow_capacity=capacity, **rest)
