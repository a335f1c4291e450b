"""One self-contained page that animates a flow."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Final

from exactflow._errors import InputError, quote
from exactflow._flow.flow import FlowOverTime
from exactflow._results.nash import NashFlow
from exactflow._views.drawing import colours
from exactflow._views.drawing.timeline import clock_window, to_flow
from exactflow._views.page.data import page_data

_SCRIPTS: Final = ("numbers.js", "map.js", "panel.js", "controls.js")


def to_html(
    flow: NashFlow | FlowOverTime,
    *,
    title: str | None = None,
    start: object = 0,
    end: object = None,
) -> str:
    """A page that animates the flow between two clock times. It needs no network or other file.

    It holds the exact curves of all arcs and nodes. If those would take more than a few
    megabytes, the longest numbers are rounded and the densest breakpoints left out, and values
    that this touches are marked. A shorter stretch of time then brings them back.
    """
    window = clock_window(to_flow(flow), start, end)
    if title is None:
        title = f"From {flow.network.source} to {flow.network.sink}"
    if not isinstance(title, str):
        raise InputError(f"title is {quote(title)}. Give text.")
    data = json.dumps(page_data(flow, window), separators=(",", ":"), allow_nan=False)
    palette = (f"--{name.lower()}: {getattr(colours, name)};" for name in colours.ON_THE_PAGE)
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        styles=f":root {{ {' '.join(palette)} }}\n{_asset('page.css')}",
        # Without "<" no name can end the element, or open a comment in it.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return (files("exactflow._views.page") / "assets" / name).read_text(encoding="utf-8")
