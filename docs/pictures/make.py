"""Regenerates the pictures in this folder: python docs/pictures/make.py [--sioux-falls FOLDER]"""

import shutil
from argparse import ArgumentParser
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import exactflow as ef
from exactflow import catalogue, plots


def figure(width, height):
    return Figure(figsize=(width, height), layout="constrained")


def catalogue_pictures():
    wide = ef.solve(catalogue.network("intro-wide"))
    wave = ef.solve(catalogue.network("wave"))

    readme = figure(10.4, 4.9)
    axes = readme.subplot_mosaic("AC;BC", width_ratios=(4, 5), height_ratios=(1, 1.1))
    plots.thin_flow(wide.phases[1], ax=axes["A"])
    plots.load(wide, "e2", ax=axes["B"], end=12)
    plots.time_space(wave, ax=axes["C"], end=36)
    axes["C"].set_title("A kinematic wave travels upstream", loc="left", fontsize=11, pad=21)
    yield "readme", readme

    times = figure(8, 3.2)
    for ax, name in zip(times.subplots(1, 2, sharey=True), ("narrow", "wide"), strict=True):
        plots.travel_times(ef.solve(catalogue.network(f"intro-{name}")), ax=ax, end=18)
        ax.set_title(f"intro-{name}", loc="left", fontsize=11, pad=21)
    yield "travel-times", times

    yield "load", plots.load(wide, "e2", ax=figure(6, 3).add_subplot())
    yield "thin-flow", plots.thin_flow(wide.phases[1], ax=figure(5, 2.3).add_subplot())
    yield "wave", plots.time_space(wave, ax=figure(7, 4.2).add_subplot(), end=36)
    zeno = ef.solve(catalogue.network("zeno"))
    yield "zeno", plots.travel_times(zeno, ax=figure(7, 3.2).add_subplot())


def sioux_falls_picture(folder):
    options = {"source": 1, "sink": 20, "inflow": 56700, "model": "waves"}
    nash = ef.solve(ef.read(folder / "SiouxFalls_net.tntp", **options))
    return plots.thin_flow(nash.phase_at(100), ax=figure(6.6, 8.8).add_subplot())


def save_peak_page(folder, path):
    """A screenshot, which needs playwright and Chromium."""
    from playwright.sync_api import sync_playwright

    options = {"destination": 10, "scale": 4, "profile": "1h", "model": "waves"}
    trips = folder / "SiouxFalls_trips.tntp"
    network = ef.read(folder / "SiouxFalls_net.tntp", demand=trips, **options)
    nash = ef.solve(network, max_phases=1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 880})
        page.set_content(ef.to_html(nash))
        page.fill("#time", "55")
        page.press("#time", "Enter")
        page.locator("#time").blur()
        page.screenshot(path=path)


def reduce_colours(path):
    """A palette makes the file a third of the size."""
    with Image.open(path) as image:
        reduced = image.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
    reduced.save(path, optimize=True)


def main(argv=None):
    parser = ArgumentParser(description="Regenerate the pictures of the README and the manual.")
    parser.add_argument(
        "--sioux-falls",
        type=Path,
        metavar="FOLDER",
        help="holds the three TNTP files of Sioux Falls; without it, its pictures are kept",
    )
    parser.add_argument("--into", type=Path, default=Path(__file__).parent, metavar="FOLDER")
    arguments = parser.parse_args(argv)
    pictures = dict(catalogue_pictures())
    if arguments.sioux_falls:
        pictures["sioux-falls"] = sioux_falls_picture(arguments.sioux_falls)
    for name, picture in pictures.items():
        path = arguments.into / f"{name}.png"
        plots.save(picture, path)
        reduce_colours(path)
    if arguments.sioux_falls:
        save_peak_page(arguments.sioux_falls, path := arguments.into / "peak-page.png")
        reduce_colours(path)


if __name__ == "__main__":
    main()
