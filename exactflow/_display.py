"""The hook through which an object shows itself, without importing the views above it.

The package's `__init__` sets the viewer, so it is there before any object is.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, Literal, TypeAlias

Medium: TypeAlias = Literal["text", "html", "python"]
Viewer: TypeAlias = Callable[[object, Medium], str]

_viewer: Viewer


def set_viewer(viewer: Viewer) -> None:
    global _viewer
    _viewer = viewer


def shown(thing: object, medium: Medium) -> str:
    """`thing` as text for a terminal, as HTML for a notebook, or as code that builds it."""
    return _viewer(thing, medium)


class Shown:
    """The base of what a notebook shows as a table or a picture."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return shown(self, "html")


def fields_text(result: Any) -> str:
    """A dataclass's repr, with its numbers as plain fractions."""
    values = ((field.name, getattr(result, field.name)) for field in fields(result))
    texts = (f"{name}={v if hasattr(v, 'denominator') else repr(v)}" for name, v in values)
    return f"{type(result).__name__}({', '.join(texts)})"


def print_pretty(thing: object, printer: Any) -> None:
    """Serves `_repr_pretty_`. Hypothesis reports an example as code, and IPython keeps the repr."""
    is_report = type(printer).__module__.partition(".")[0] == "hypothesis"
    first, *rest = (shown(thing, "python") if is_report else repr(thing)).split("\n")
    printer.text(first)
    for line in rest:
        printer.break_()
        printer.text(line)
