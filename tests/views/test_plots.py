import subprocess
import sys
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import exactflow as ef
from exactflow import catalogue, plots
from exactflow.plots._overlay import Overlay
from tests.views import examples
from tests.views.examples import solved

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def drawn(plot, *arguments, size=(7.5, 4), **options):
    figure = Figure(figsize=size, dpi=72)
    ax = figure.add_subplot()
    assert plot(*arguments, ax=ax, **options) is ax
    FigureCanvasAgg(figure).draw()
    return ax


def labels(ax):
    overlays = (artist for artist in ax.artists if isinstance(artist, Overlay))
    return [part for overlay in overlays for part in overlay.get_children() if type(part) is Text]


def words(ax):
    return [text.get_text() for text in (*labels(ax), *ax.get_legend().get_texts())]


def points(ax, name):
    (line,) = (line for line in ax.lines if line.get_label() == name)
    return [tuple(point) for point in line.get_xydata()]


def assert_labels_are_apart(ax):
    boxes = [(text.get_text(), text.get_window_extent()) for text in labels(ax)]
    assert len(boxes) > 2
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


def test_the_arc_plots_show_the_published_values():
    ax = drawn(plots.load, solved("intro-wide"), "e2", end=12)
    assert points(ax, "load") == [(0, 0), (1, 0), (2, 3), (7, 8), (12, 8)]
    assert points(ax, "queue") == [(0, 0), (2, 0), (8, 6), (12, 6)]
    assert {"(7, 8)", "(8, 6)", "storage 8", "full"} <= set(words(ax))
    ax = drawn(plots.cumulative_flows, solved("intro-wide"), "e2", end=12)
    assert points(ax, "entered") == [(0, 0), (1, 0), (7, 18), (12, 28)]


def test_times_mark_phases_periods_and_zeno_points():
    ax = drawn(plots.travel_times, solved("zeno"))
    assert {"1", "6", "(1/2, 9/2)", "Zeno point 115/38", "rounds with ratio 1/20"} <= set(words(ax))
    assert_labels_are_apart(ax)
    ax = drawn(plots.arrival_times, solved("periodic"), ["t", "v1"])
    assert {"period 18", "(21, 68)", "at v1"} <= set(words(ax))
    assert_labels_are_apart(ax)


def test_short_phases_are_shaded_as_one():
    assert "short phases" in words(drawn(plots.travel_times, examples.many_phases(600)))


@pytest.mark.parametrize(
    ("name", "phase", "expected"),
    [
        ("intro-wide", 1, {"e2\nx′ = 3", "ℓ′ = 3/2\nc = 2/3", "e3", "full", "inactive"}),
        ("zeno", 5, {"ab\nx′ = 8/3", "ℓ′ = 4/3\nc = 3/4", "resetting"}),
        ("periodic", 7, {"v1v3\nx′ = 4", "full", "resetting", "active", "inactive"}),
    ],
)
def test_a_thin_flow_shows_values_and_classes(name, phase, expected):
    ax = drawn(plots.thin_flow, solved(name).phases[phase], size=(10, 5))
    assert expected <= set(words(ax))
    assert not any("no room" in text for text in words(ax))
    assert_labels_are_apart(ax)


def test_every_arc_in_a_fan_of_parallel_arcs_gets_its_value():
    arcs = [ef.Arc("s", "t", transit_time=1, outflow_capacity=k) for k in range(1, 6)]
    nash = ef.solve(ef.Network(source="s", sink="t", inflow=30, arcs=arcs))
    ax = drawn(plots.thin_flow, nash.phases[0])
    assert {"2", "4", "6", "8", "10"} <= {text.split()[-1] for text in words(ax)}
    assert_labels_are_apart(ax)


def test_a_thin_flow_of_a_problem_is_drawn_on_a_new_figure():
    from matplotlib import pyplot

    ax = plots.thin_flow(solved("intro-narrow").phases[1].problem.solve())
    ax.figure.canvas.draw()
    assert "e3\nx′ = 2" in words(ax)
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("file", "sink", "inflow"), [("SiouxFalls", 20, 56700), ("ChicagoSketch", 300, 23000)]
)
def test_labels_are_apart_on_road_networks(outside_data, file, sink, inflow):
    path = outside_data / "roads" / "tntp" / f"{file}_net.tntp"
    nash = ef.solve(ef.read(path, source=1, sink=sink, inflow=inflow))
    assert_labels_are_apart(drawn(plots.thin_flow, nash.phases[-1], size=(8, 10)))
    assert_labels_are_apart(drawn(plots.travel_times, nash))


def test_a_loaded_flow_gives_the_same_wave_as_the_nash_flow():
    def jams(flow):
        shapes = drawn(plots.time_space, flow, end=36).collections[0].get_paths()
        return [shape.vertices.tolist() for shape in shapes]

    loaded = jams(ef.load_network(catalogue.network("wave")))
    assert loaded == jams(solved("wave"))
    assert any([15, 5] in shape for shape in loaded) and any([27, 1] in shape for shape in loaded)


def test_a_partial_result_shows_where_knowledge_ends_at_each_node():
    nash = solved("intro-wide", horizon=3)
    ax = drawn(plots.load, nash, "e2")
    assert (points(ax, "load")[-1][0], points(ax, "queue")[-1][0]) == (4, 5)
    spans = {p.get_hatch(): p.get_window_extent().intervalx for p in ax.patches}
    four, five = ax.transData.transform([(4, 0), (5, 0)])[:, 0]
    assert (*spans[".."], spans["///"][0]) == pytest.approx((four, five, five))
    assert words(ax)[-2:] == ["partly known", "not known"]
    ax = drawn(plots.time_space, nash)
    corners = {tuple(xy) for patch in ax.patches if patch.get_hatch() for xy in patch.get_xy()}
    assert {(3, 0), (4, 1), (6.5, 2)} <= corners


def test_numbers_beyond_floats_are_scaled():
    ax = drawn(plots.load, examples.beyond_floats(), "e2", end="9e400")
    assert ax.get_xlabel() == "time, in units of 1e400"
    assert ax.get_ylabel() == "amount, in units of 1e-500"
    assert (6, 8) in points(ax, "load")


def test_a_road_network_has_units_on_its_axes(tmp_path):
    (path := tmp_path / "road_net.tntp").write_text("<END OF METADATA>\n1 2 600 1 4 ;\n")
    nash = ef.solve(ef.read(path, source=1, sink=2, inflow=900))
    ax = drawn(plots.load, nash, "1->2")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time, in minutes", "amount, in vehicles")
    assert drawn(plots.travel_times, nash).get_ylabel() == "travel time, in minutes"
    assert drawn(plots.time_space, nash).get_xlabel() == "time, in minutes"


def test_a_far_stretch_is_counted_from_its_start():
    ax = drawn(plots.time_space, solved("periodic"), start=10**30, end=10**30 + 50)
    assert (ax.get_xlim(), ax.get_xlabel()) == ((0, 50), f"time after {10**30}")
    ways = next(lines for lines in ax.collections if len(lines.get_paths()) > 45).get_paths()
    assert any(way.vertices[-1][1] == 5 for way in ways)


def test_flows_that_are_empty_or_not_feasible_can_be_looked_at():
    assert "not known" in words(drawn(plots.arrival_times, solved("zeno", horizon=0)))
    assert "not known" in words(drawn(plots.time_space, solved("zeno", horizon=0)))
    assert "size of a point queue" in words(drawn(plots.time_space, examples.infeasible()))
    assert points(drawn(plots.load, examples.infeasible(), "e3"), "load") == [(0, 0), (6, -24)]


def test_names_stay_text():
    nash = examples.fork(("</script>", "a_b & c", "$x$"), (r"$\bad$", "$x", "e3"))
    axes = [
        drawn(plots.arrival_times, nash),
        drawn(plots.load, nash, r"$\bad$"),
        drawn(plots.thin_flow, nash.phases[1], size=(9, 4)),
        drawn(plots.time_space, nash),
    ]
    for ax, name in zip(axes, ("at $x$", r"$\bad$", "a_b & c", "</script>"), strict=True):
        texts = [text for text in ax.findobj(Text) if text.get_text()]
        assert any(name in text.get_text() for text in texts)
        assert not any(text.get_parse_math() for text in texts if "$" in text.get_text())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda nash: plots.load(nash, "e9"), "no arc 'e9'"),
        (lambda nash: plots.load(nash, "e1", start=5, end=5), "not after the start"),
        (lambda nash: plots.load(nash, "e1", start=-1), "0 or more"),
        (lambda nash: plots.load(nash, "e1", end="inf"), "cannot be unbounded"),
        (lambda nash: plots.load(nash, "e1", ax=[]), "one matplotlib Axes"),
        (lambda nash: plots.load(nash.network, "e1"), "not a flow"),
        (lambda nash: plots.travel_times(nash.flow), "has no phases"),
        (lambda nash: plots.travel_times(nash, []), "nodes is empty"),
        (lambda nash: plots.thin_flow(nash), "Give a phase"),
        (lambda nash: plots.thin_flow(ef.ThinFlow(flow={}, label_slope={})), "no network"),
        (lambda nash: plots.save(Figure(), "picture.jpg"), "End it in .png"),
        (lambda nash: plots.save(nash, "picture.png"), "Give a figure"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ef.InputError, match=message):
        call(solved("intro-wide"))


def test_without_matplotlib_only_the_plots_are_missing(tmp_path):
    ef.write(solved("intro-wide"), tmp_path / "s.json")
    program = (
        "import sys; sys.modules['matplotlib'] = sys.modules['numpy'] = None\n"
        "from exactflow._cli import main\n"
        "commands = ('view -o a.html', 'latex -o a.tex', 'plot times -o a.png')\n"
        "print([main([*c.split(), 's.json']) for c in commands])"
    )
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "[0, 0, 2]\n"
    assert 'pip install ".[plot]"' in run.stderr and "Traceback" not in run.stderr
