"""Plots with matplotlib. Each function draws on `ax`, or on a new figure, and returns the axes."""

from importlib.util import find_spec

from exactflow._errors import InputError

if find_spec("matplotlib") is None:
    raise InputError(
        'Plots need matplotlib, which is not installed. Run: pip install ".[plot]" in the folder '
        "that exactflow was installed from, or: pip install matplotlib"
    )

from exactflow.plots._counts import counts
from exactflow.plots._curves import cumulative_flows, load
from exactflow.plots._files import save
from exactflow.plots._thin_flow import thin_flow
from exactflow.plots._time_space import time_space
from exactflow.plots._times import arrival_times, travel_times

__all__ = [
    "arrival_times",
    "counts",
    "cumulative_flows",
    "load",
    "save",
    "thin_flow",
    "time_space",
    "travel_times",
]
