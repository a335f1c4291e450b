"""Figures as files that are the same on every run."""

from io import BytesIO
from typing import Final

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactflow._errors import InputError, quote
from exactflow._formats.text.files import PathLike, ending, path_text, write_atomically

_DOTS_PER_INCH: Final = 160
_WITHOUT_DATES: Final[dict[str, dict[str, None]]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def save(picture: Figure | Axes, path: PathLike) -> None:
    """Save a figure, so that the same figure always gives the same bytes.

    Unlike ``savefig``, this puts no date or random id into the file, embeds no Type 3 fonts, and
    replaces the file whole or not at all.

    Parameters
    ----------
    picture : matplotlib.figure.Figure or matplotlib.axes.Axes
        The figure, or axes in it such as the plots return.
    path : str or path
        The file. Its ending, ``.png``, ``.svg`` or ``.pdf``, chooses the format.

    Raises
    ------
    InputError
        If the ending is another one, or the file cannot be written.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> ax = ef.plots.travel_times(nash)
    >>> ef.plots.save(ax, "travel.pdf")
    """
    figure = picture.figure.figure if isinstance(picture, Axes) else picture
    if not isinstance(figure, Figure):
        raise InputError(f"{quote(picture)} cannot be saved. Give a figure or axes, then a path.")
    kind, content = picture_kind(path), BytesIO()
    # Publishers often refuse the Type 3 fonts that matplotlib embeds by default.
    with matplotlib.rc_context({"svg.hashsalt": "exactflow", "pdf.fonttype": 42}):
        figure.savefig(content, format=kind[1:], dpi=_DOTS_PER_INCH, metadata=_WITHOUT_DATES[kind])
    write_atomically(path, content.getvalue())


def picture_kind(path: PathLike) -> str:
    if (kind := ending(path)) not in _WITHOUT_DATES:
        raise InputError(
            f"{quote(path_text(path))} names no picture format. End it in .png, .svg or .pdf."
        )
    return kind
