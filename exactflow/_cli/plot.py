"""exactflow plot"""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

import exactflow as ef
from exactflow._cli import options, pictures
from exactflow._formats.results.solution import read_result
from exactflow._formats.text.files import check_writable
from exactflow._views.drawing.thin_scene import ThinDrawing
from exactflow._views.tables.thin_state import thin_state

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def register(commands: options.Commands) -> None:
    summary = "draw a solution as PNG, SVG or PDF"
    parser = commands.add_parser("plot", help=summary, description=summary)
    kinds = parser.add_subparsers(title="plots", metavar="PLOT", required=True)

    def add(name: str, draw: Callable[[Namespace], "Figure"], summary: str) -> ArgumentParser:
        kind = kinds.add_parser(name, help=summary, description=summary)
        accepts = "a solution file"
        if name in ("arc", "time-space"):
            accepts += " or a flow file"
        kind.add_argument("solution", metavar="SOLUTION.json", help=accepts)
        kind.add_argument(
            "-o", "--output", metavar="PICTURE", required=True, help="a .png, .svg or .pdf file"
        )
        kind.set_defaults(run=_run, draw=draw)
        return kind

    times = add("times", _times, "arrival and travel times, with the phases marked")
    times.add_argument(
        "--nodes", nargs="+", metavar="NODE", help="the times at these nodes, or from these origins"
    )
    pictures.add_window_arguments(times, "DEPARTURE")
    arc = add("arc", _arc, "an arc's cumulative flows, and its queue and load against its storage")
    arc.add_argument("--arc", required=True, metavar="ARC", help="the arc's id")
    pictures.add_window_arguments(arc, "TIME")
    thin_flow = add("thin-flow", _thin_flow, "a phase's thin flow on the network")
    pictures.add_phase_arguments(thin_flow, required=True)
    time_space = add("time-space", _time_space, "particles and jams along a path")
    time_space.add_argument(
        "--path", nargs="+", metavar="NAME", help="its arcs or its nodes (default: the busiest)"
    )
    pictures.add_window_arguments(time_space, "TIME")


def _run(arguments: Namespace) -> int:
    from exactflow import plots
    from exactflow.plots._files import picture_kind

    picture_kind(arguments.output)
    check_writable(arguments.output, keeping=arguments.solution)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        plots.save(arguments.draw(arguments), arguments.output)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"warning: {message}", file=sys.stderr)
    return options.DONE


def _figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def _times(arguments: Namespace) -> "Figure":
    from exactflow import plots

    nash, figure = ef.read_solution(arguments.solution), _figure(7.5, 6.6)
    for row, draw in enumerate((plots.arrival_times, plots.travel_times), 1):
        ax = figure.add_subplot(2, 1, row)
        draw(nash, arguments.nodes, ax=ax, **pictures.window_from(arguments))
    return figure


def _arc(arguments: Namespace) -> "Figure":
    from exactflow import plots

    flow, figure = read_result(arguments.solution), _figure(7.5, 6.6)
    for row, draw in enumerate((plots.cumulative_flows, plots.load), 1):
        ax = figure.add_subplot(2, 1, row)
        draw(flow, arguments.arc, ax=ax, **pictures.window_from(arguments))
    return figure


def _thin_flow(arguments: Namespace) -> "Figure":
    from exactflow.plots._thin_flow import draw_thin_flow, figure_size

    phase = pictures.phase_from(arguments, ef.read_solution(arguments.solution))
    drawing = ThinDrawing(thin_state(phase))
    figure = _figure(*figure_size(drawing))
    draw_thin_flow(drawing, figure.add_subplot())
    return figure


def _time_space(arguments: Namespace) -> "Figure":
    from exactflow import plots

    flow, figure = read_result(arguments.solution), _figure(7.5, 4.4)
    ax = figure.add_subplot()
    plots.time_space(flow, arguments.path, ax=ax, **pictures.window_from(arguments))
    return figure
