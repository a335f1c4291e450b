"""A step towards the social optimum, as plain data."""

from typing import NamedTuple

from exactflow._exact.numbers import Number
from exactflow._model.arc import Arc


class Augmentation(NamedTuple):
    """A path. `changes` has, for each arc that it changes, a time and the inflow from then on."""

    length: Number
    rate: Number
    changes: list[tuple[Arc, Number, Number]]
