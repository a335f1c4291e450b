"""The hook through which an object shows itself, without importing the views above it.

The package's `__init__` sets the viewer, so it is there before any object is.
"""

from collections.abc import Callable
from typing import Literal, TypeAlias

Medium: TypeAlias = Literal["text", "html"]
Viewer: TypeAlias = Callable[[object, Medium], str]

_viewer: Viewer


def set_viewer(viewer: Viewer) -> None:
    global _viewer
    _viewer = viewer


def shown(thing: object, medium: Medium) -> str:
    """`thing` as text for a terminal, or as HTML for a notebook."""
    return _viewer(thing, medium)
