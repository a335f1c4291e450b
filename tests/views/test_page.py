"""The page, driven in headless Chromium."""

import json
import re
import shutil
from contextlib import ExitStack
from decimal import Decimal

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._views.drawing import colours
from exactflow._views.page import store
from tests.views import examples
from tests.views.examples import solved

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
QUANTITIES = {
    "queue": "queue",
    "load": "load",
    "inflow": "inflow",
    "outflow": "outflow",
    "entered": "cumulative_inflow",
    "left": "cumulative_outflow",
}
COUNT_PIXELS = """code => {
  const canvas = document.getElementById("map");
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const bytes = copy.getImageData(0, 0, canvas.width, canvas.height).data;
  const wanted = parseInt(code.slice(1), 16);
  let count = 0, sum = 0;
  for (let i = 0; i < bytes.length; i += 4) {
    if ((bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2]) !== wanted) continue;
    count++;
    sum += (i / 4) % canvas.width;
  }
  return {count, x: sum / count};
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("Chromium is not on the PATH, so the page is not tested in a browser")
    api = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a flow's page. Any message on the console, and any other request, fails the test."""
    problems = []
    with ExitStack() as pages:

        def open_page(flow, **options):
            path = tmp_path / "page.html"
            path.write_text(ef.to_html(flow, **options), encoding="utf-8")
            page = pages.enter_context(browser.new_page(viewport={"width": 1100, "height": 700}))
            page.on("console", lambda message: problems.append(message.text))
            page.on("pageerror", lambda error: problems.append(error.stack))
            page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
            page.goto(path.as_uri())
            return page

        yield open_page
    assert problems == []


def go_to(page, time):
    page.fill("#time", str(time))
    page.press("#time", "Enter")
    page.locator("#time").blur()


def shown(page):
    return page.evaluate(
        """() => Object.fromEntries([...document.querySelectorAll("[data-quantity]")].map(
          (cell) => [cell.dataset.quantity, (cell.querySelector(".exact") ?? cell).textContent]))"""
    )


def computed(flow, arc, time):
    def value(function):
        try:
            return str(function(time))
        except ef.NotKnownError:
            return "not known"

    return {name: value(getattr(flow, method)(arc)) for name, method in QUANTITIES.items()}


def pixels(page, colour):
    return page.evaluate(COUNT_PIXELS, colour)


def test_moving_the_slider_shows_the_queue_that_the_library_computes(show):
    nash = solved("intro-wide")
    page = show(nash)
    page.select_option("#choice", label="arc e2")
    box, queues = page.locator("#slider").bounding_box(), set()
    page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in (0.2, 0.31, 0.42, 0.9):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        time = page.input_value("#time")
        assert abs(float(time) - 16 * share) < 0.2
        assert shown(page) == computed(nash, "e2", time)
        queues.add(shown(page)["queue"])
    assert len(queues) == 4


def test_the_map_shows_the_queue_grow_and_the_arc_fill(show):
    page, areas = show(solved("intro-wide")), []
    for time in (1, 3, 6):
        go_to(page, time)
        areas.append(pixels(page, shade(page, 0.25))["count"])
    assert 0 == areas[0] < areas[1] < areas[2]
    edge = pixels(page, colours.INK)["count"]
    go_to(page, 7)
    assert pixels(page, colours.INK)["count"] > edge + 300


def shade(page, speed):
    parts = re.findall(r"\d+", page.evaluate("speedColour", speed))
    return "#" + bytes(map(int, parts)).hex()


def test_a_wave_is_seen_to_travel_upstream_and_to_leave(show):
    page, seen = show(solved("wave")), []
    assert [shade(page, 0), shade(page, 1)] == [
        colours.SPEEDS[0].lower(),
        colours.SPEEDS[-1].lower(),
    ]
    # At the rate q the speed is 2q / (9 - 2q) of the free speed: 2/7 in the wave, 4/5 behind it.
    for time in (18, 21, 24, 27, 40):
        go_to(page, time)
        seen.append(pixels(page, shade(page, 0.29)))
    assert seen[0]["x"] > seen[1]["x"] > seen[2]["x"] > seen[3]["x"]
    assert seen[4]["count"] == 0
    assert pixels(page, shade(page, 0.8))["count"] > 3000


def test_the_decimal_leads_and_the_exact_value_is_a_click_away(show):
    page = show(solved("zeno"))
    go_to(page, "115/38")
    cell = page.locator('[data-quantity="arrival time"]')
    assert cell.inner_text().strip() == "\N{ALMOST EQUAL TO}8.947368"
    cell.locator("summary").click()
    assert cell.inner_text().split()[-1] == "170/19"


def test_charts_have_round_ticks_and_none_shows_a_constant(show):
    page = show(solved("wave"))
    assert shown(page)["spillback factor"] == "1"
    assert page.locator("figcaption span").all_text_contents() == ["arrival time", "travel time"]
    texts = page.locator("svg").first.locator("text").all_text_contents()
    assert " ".join(texts) == "0 20 40 60 80 0 10 20 30 40 50 time"
    far = show(solved("periodic"), start=10**30, end=10**30 + 40)
    texts = far.locator("svg").first.locator("text").all_text_contents()
    assert texts[-6:] == ["0", "10", "20", "30", "40", "time after \N{ALMOST EQUAL TO}1e30"]


def test_flow_runs_forwards_and_gaps_run_backwards(show):
    arc = ef.Arc("s", "t", transit_time=4, outflow_capacity=1, storage=20, gap_time=4)
    network = ef.Network(source="s", sink="t", inflow=[(0, 1), (1, 0)], arcs=[arc])
    page = show(ef.load_network(network), end=10)

    def place(time, colour):
        go_to(page, time)
        return pixels(page, colour)["x"]

    assert place(2, colours.BLUE) < place(3, colours.BLUE)
    assert place(6, colours.GREEN) > place(7, colours.GREEN)


def test_keys_step_through_phases_and_the_zeno_point_is_marked(show):
    page, times = show(solved("zeno")), []
    for _ in range(6):
        page.keyboard.press("ArrowRight")
        times.append(mpq(page.input_value("#time")))
    assert times == [mpq(text) for text in ("1/2", "2", "11/4", "23/8", "29/10", "119/40")]
    assert page.text_content("#marks span.zeno") == "Zeno point 115/38"
    page.keyboard.press("End")
    page.keyboard.press("ArrowLeft")
    assert page.input_value("#time") == "115/38"
    assert "phase 6" in page.text_content("#phase")
    assert shown(page)["arrival time"] == "170/19"
    go_to(page, mpq(115, 38) - mpq(1, 10**20))
    assert shown(page)["arrival time"] == "about 8.95 (sampled)"


def test_playing_clicking_and_zooming(show):
    page = show(solved("periodic"))
    assert page.text_content("#marks span.round") == "period 18"
    page.keyboard.press("Space")
    page.wait_for_function("() => document.getElementById('slider').valueAsNumber > 0")
    page.click("#play")
    assert page.text_content("#play") == "Play"
    go_to(page, 60)
    x, y = page.evaluate("() => data.arcs.find((arc) => arc.id === 'v2v3').way.at(0.5)")
    page.click("#map", position={"x": x, "y": y})
    assert shown(page) == computed(solved("periodic"), "v2v3", 60)
    page.keyboard.press(",")
    assert mpq(page.input_value("#time")) < 60
    scale = page.evaluate("() => map.scale")
    page.keyboard.press("+")
    assert page.evaluate("() => map.scale") == pytest.approx(1.5 * scale)
    go_to(page, "1/0")
    assert page.get_attribute("#time", "aria-invalid") == "true"


@pytest.mark.parametrize(
    ("make", "arc", "options", "times"),
    [
        (lambda: solved("intro-wide", horizon=3), "e2", {}, ["7/2", 4, 5, 6, "13/2"]),
        (examples.beyond_floats, "e2", {}, ["3e400", "65e399"]),
        (
            lambda: solved("periodic"),
            "v1v2",
            {"start": 10**30, "end": 10**30 + 40},
            [10**30 + 7, 10**30 + 40],
        ),
        (lambda: ef.load_network(catalogue.network("wave")), "v2v3", {}, ["64/3", 0]),
        (examples.infeasible, "e1", {}, [3, 6]),
    ],
    ids=["partial", "beyond floats", "far round", "loaded", "not feasible"],
)
def test_values_are_exact_and_end_where_the_librarys_do(show, make, arc, options, times):
    flow = make()
    page = show(flow, **options)
    page.select_option("#choice", label=f"arc {arc}")
    for time in times:
        go_to(page, time)
        assert shown(page) == computed(flow, arc, time)


def test_what_was_rounded_is_marked(show):
    nash = examples.fork(rate=mpq(7**9000 + 1, 7**9000))
    page = show(nash)
    page.select_option("#choice", label="arc e2")
    go_to(page, 4)
    assert shown(page)["queue"] == "\N{ALMOST EQUAL TO}2"
    go_to(page, 1)
    assert shown(page)["queue"] == "0"


def test_names_stay_text(show):
    page = show(examples.awkward(), title="</title><b>$x & y")
    assert page.title() == page.text_content("h1") == "</title><b>$x & y"
    names = [f"arc {arc}" for arc in examples.AWKWARD_ARCS]
    names += [f"node {node}" for node in examples.AWKWARD_NODES]
    assert sorted(page.locator("#choice option").all_text_contents()) == sorted(names)
    page.select_option("#choice", label=names[0])
    assert page.locator("#facts td").all_text_contents()[:2] == ["</script>", "a_b & c"]
    assert "arc fills: <img src=x>" in page.text_content("#phase")
    assert page.locator("img, b").count() == 0


def test_chicago_is_a_small_page_with_exact_values(show, outside_data):
    path = outside_data / "roads" / "tntp" / "ChicagoSketch_net.tntp"
    nash = ef.solve(ef.read(path, source=1, sink=300, inflow=23000))
    page = show(nash)
    assert len(page.content()) < 1_500_000
    page.select_option("#choice", label="arc 835->846")
    go_to(page, 90)
    assert shown(page) == computed(nash, "835->846", 90)
    assert "vehicles per minute" in page.locator("figcaption small").all_text_contents()
    assert pixels(page, colours.ORANGE)["count"] > 500
    labels = page.evaluate("() => map.labels.filter((l) => l.isBold).map((l) => l.text)")
    assert sorted(labels) == ["sink 300", "source 1"]


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def test_a_long_run_is_thinned_to_fit_and_a_shorter_stretch_is_whole(monkeypatch):
    monkeypatch.setattr(store, "_MOST_POINTS", 1_000)
    curves = data_of(ef.to_html(examples.many_phases(600)))["curves"]
    assert sum(len(curve["times"]) for curve in curves) < 3_000
    assert any(curve["skips"] for curve in curves)
    curves = data_of(ef.to_html(examples.many_phases(600), start=300, end=340))["curves"]
    assert not any(curve["skips"] for curve in curves)


def test_the_longest_numbers_are_rounded_first(monkeypatch):
    monkeypatch.setattr(store, "_MOST_DIGITS", 200)
    kept = store.Store(mpq(0))
    for number in (mpq(1, 3) ** 500, mpq(1, 7) ** 50, mpq(1, 3)):
        kept.number(number)
    assert kept.numbers() == [f"~{Decimal(3) ** -500:.12e}", f"1/{7**50}", "1/3"]


def test_with_several_origins_each_has_its_own_times(show):
    page = show(examples.two_origins())
    groups = page.eval_on_selector_all(
        "optgroup", "all => all.map((g) => [g.label, g.children.length])"
    )
    assert groups[:2] == [["origins", 2], ["destinations", 1]]
    assert page.evaluate(COUNT_PIXELS, colours.DESTINATION)["x"] > 0
    page.select_option("#choice", label="node b")
    go_to(page, 4)
    assert (shown(page)["arrival time"], shown(page)["travel time"]) == ("11", "7")
    assert page.text_content("#phase").startswith("Arriving now: phase 4 from 4")
    go_to(page, 6)
    assert shown(page)["travel time"] == "all have set out"
    # Of the 3 that set out at b, 1 was in by time 3, and then a quarter in each unit of time.
    assert shown(page)["waiting to get in"] == "5/4"
    page.select_option("#choice", label="node t")
    assert (shown(page)["set out"], shown(page)["arrived"]) == ("15", "4")
