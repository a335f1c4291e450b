"""Regenerates the pictures in this folder: python docs/pictures/make.py [--sioux-falls FOLDER]"""

import shutil
from argparse import ArgumentParser
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image, ImageOps

import exactflow as ef
from exactflow import catalogue, plots

CREDIT = "Sioux Falls. Data: Transportation Networks for Research Core Team"
MINUTE = 55


def figure(width, height):
    return Figure(figsize=(width, height), layout="constrained")


def catalogue_pictures():
    wide = ef.solve(catalogue.network("intro-wide"))
    wave = ef.solve(catalogue.network("wave"))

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


def sioux_falls_trip(folder):
    options = {"source": 1, "sink": 20, "inflow": 56700, "model": "waves"}
    nash = ef.solve(ef.read(folder / "SiouxFalls_net.tntp", **options))
    picture = figure(6.6, 8.8)
    plots.thin_flow(nash.phase_at(100), ax=picture.add_subplot())
    return credited(picture)


def sioux_falls_peak(folder):
    options = {"destination": 10, "scale": 4, "profile": "1h", "model": "waves"}
    trips = folder / "SiouxFalls_trips.tntp"
    network = ef.read(folder / "SiouxFalls_net.tntp", demand=trips, **options)
    return ef.solve(network, max_phases=1000)


def credited(picture):
    picture.supxlabel(CREDIT, x=0.995, ha="right", fontsize=8, color="#555555")
    return picture


def screenshots(peak):
    """The whole page, and its map alone at twice the resolution. Needs playwright and Chromium."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 880}, device_scale_factor=2)
        page.set_content(ef.to_html(peak, title=CREDIT))
        page.fill("#time", str(MINUTE))
        page.press("#time", "Enter")
        page.locator("#time").blur()
        whole = page.screenshot(scale="css")
        return whole, page.locator("#map").screenshot(style="#zoom { display: none }")


def readme_picture(peak, screenshot):
    picture = figure(10.4, 4.9)
    left, right = picture.subfigures(1, 2, width_ratios=(2, 3))
    city = Image.open(BytesIO(screenshot)).convert("RGB")
    ax = left.add_subplot()
    ax.imshow(city.crop(ImageOps.invert(city).getbbox()))
    ax.set_axis_off()
    ax.set_title(f"A morning peak to zone 10, at minute {MINUTE}", loc="left", fontsize=11)
    ax = plots.time_space(peak, [3, 4, 5, 9, 10], ax=right.add_subplot(), end=230)
    ax.set_title("On one route, the jam spills back and clears", loc="left", fontsize=11, pad=21)
    return credited(picture)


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
        peak = sioux_falls_peak(arguments.sioux_falls)
        page, city = screenshots(peak)
        (arguments.into / "peak-page.png").write_bytes(page)
        pictures["readme"] = readme_picture(peak, city)
        pictures["sioux-falls"] = sioux_falls_trip(arguments.sioux_falls)
    for name, picture in pictures.items():
        path = arguments.into / f"{name}.png"
        plots.save(picture, path)
        if name != "readme":  # A palette would put bands into its scale of speeds.
            reduce_colours(path)


if __name__ == "__main__":
    main()
