"""The release's number, apart from `__init__` so that any module can import it."""

from typing import Final

RELEASE: Final = "0.1.0"
