"""How far the search over patterns goes, and how much of a set of thin flows is listed."""

from typing import Final

DEFAULT_MAX_STEPS: Final = 20_000
DEFAULT_MAX_VERTICES: Final = 20
