"""Refusing a file name that promises another format than the one that would be written."""

from typing import Final

from exactflow._errors import InputError, quote
from exactflow._formats.text.files import PathLike, ending

_MADE_BY: Final = {
    **dict.fromkeys((".png", ".svg", ".pdf"), "plot"),
    **dict.fromkeys((".html", ".htm"), "view"),
    ".tex": "latex",
    ".csv": "table",
}
_KNOWN: Final = {*_MADE_BY, *[".json", ".jpg", ".xlsx", ".xls", ".graphml", ".xml", ".tntp", ".cg"]}


def check_ending(path: PathLike, *fitting: str) -> None:
    """An ending that means nothing to exactflow is the user's own affair."""
    found = ending(path)
    if found in _KNOWN and found not in fitting:
        other = f', or use "exactflow {_MADE_BY[found]}"' if found in _MADE_BY else ""
        endings = " or ".join(fitting)
        raise InputError(
            f"This cannot be written as {quote(found)}. End the name with {endings}{other}."
        )
