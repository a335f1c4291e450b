"""One self-contained page that animates a flow."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Final

from exactflow._errors import InputError, quote
from exactflow._exact.numbers import NumberLike
from exactflow._flow.flow import FlowOverTime
from exactflow._progress import ProgressLine
from exactflow._results.nash import NashFlow
from exactflow._views.drawing import colours
from exactflow._views.drawing.timeline import clock_window, to_flow
from exactflow._views.page.data import page_data
from exactflow._views.tables.trips import ends_text

_SCRIPTS: Final = ("numbers.js", "way.js", "map.js", "panel.js", "controls.js")


def to_html(
    flow: NashFlow | FlowOverTime,
    *,
    title: str | None = None,
    start: NumberLike = 0,
    end: NumberLike | None = None,
) -> str:
    """Make a web page that animates a flow. It works offline, and needs no other file.

    The page holds the exact curves of all arcs and nodes. If those would take more than a few
    megabytes, the longest numbers are rounded and the densest breakpoints left out, and values
    that this touches are marked. A shorter stretch of time then brings them back.

    Parameters
    ----------
    flow : NashFlow or FlowOverTime
        The flow to animate.
    title : str, optional
        The page's heading. By default it says where the flow starts and ends.
    start, end : number, optional
        The stretch of clock time to show. By default it runs from 0 to a little past the last
        change, or through a few rounds of a repeat that goes on for ever.

    Returns
    -------
    str
        The page, to be saved as UTF-8.

    Raises
    ------
    InputError
        If `start` is negative, or `end` is not after it.

    Examples
    --------
    >>> import exactflow as ef
    >>> page = ef.to_html(ef.solve(ef.catalogue.network("wave")), title="A wave")
    >>> "<title>A wave</title>" in page
    True
    >>> with open("wave.html", "w", encoding="utf-8") as file:
    ...     _ = file.write(page)
    """
    window = clock_window(to_flow(flow), start, end)
    if title is None:
        title = f"From {ends_text(flow.network)}"
    if not isinstance(title, str):
        raise InputError(f"title is {quote(title)}. Give text.")
    with ProgressLine("Making the page"):
        data = json.dumps(page_data(flow, window), separators=(",", ":"), allow_nan=False)
    palette = [f"--{name.lower()}: {getattr(colours, name)};" for name in colours.ON_THE_PAGE]
    palette.append(f"--speeds: {','.join(colours.SPEEDS)};")
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        styles=f":root {{ {' '.join(palette)} }}\n{_asset('page.css')}",
        # Without "<" no name can end the element, or open a comment in it.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return (files("exactflow._views.page") / "assets" / name).read_text(encoding="utf-8")
