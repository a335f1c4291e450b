from xml.etree import ElementTree

import pytest

import exactflow as ef
from exactflow import catalogue
from tests.views import examples
from tests.views.examples import solved


def parsed(thing):
    return ElementTree.fromstring(thing._repr_html_())


def rows(thing):
    return [["".join(cell.itertext()) for cell in row] for row in parsed(thing).iter("tr")]


def test_a_nash_flow_shows_its_phases_with_stacked_fractions():
    nash = solved("zeno")
    assert rows(nash)[2][:4] == ["2*", "1/2", "9/2", "2"]
    lines = [span for span in parsed(nash).iter("span") if "border-bottom" in span.get("style")]
    assert "115" in [line.text for line in lines]
    assert "Zeno point 115/38" in nash._repr_html_()


def test_a_network_shows_schedules_and_unbounded_values():
    assert rows(catalogue.network("wave"))[-1][4] == "1 from 0, 2 from 18"
    assert rows(catalogue.network("intro-wide"))[1] == ["e1", "s", "v", "1", "3", "3", "∞"]


def test_phases_and_thin_flows_show_flows_classes_slopes_and_factors():
    phase = solved("intro-wide").phases[1]
    for row in (["e2", "3", "full"], ["e3", "0", "inactive"], ["v", "3/2", "2/3"]):
        assert row in rows(phase)
    assert ["e2", "3", "resetting"] in rows(phase.problem.solve())
    assert ["e", "1/3"] in rows(ef.ThinFlow(flow={"e": "1/3"}, label_slope={"s": 1}))


def test_a_long_table_shows_its_ends():
    table = rows(examples.many_phases(70))
    assert len(table) == 42 and table[21][0].endswith("phases are not shown")
    assert table[-1][-1] == "never"


def test_long_numbers_are_rounded():
    assert rows(examples.beyond_floats())[2][1] == "\N{ALMOST EQUAL TO}5e400"


@pytest.mark.parametrize("part", [lambda n: n, lambda n: n.network, lambda n: n.phases[1]])
def test_names_stay_text(part):
    block = parsed(part(examples.awkward()))
    text = "".join(block.itertext())
    assert all(name in text for name in ("</script>", "$x$ <!-- 100%", "<img src=x>"))
    assert "mathjax_ignore" in block.get("class")


def marks(function, tag, **attributes):
    found = parsed(function).iter(f"{{http://www.w3.org/2000/svg}}{tag}")
    return [mark for mark in found if attributes.items() <= mark.attrib.items()]


def curve(function):
    """The lines of the plot, each as its pixels."""
    (path,) = marks(function, "path", **{"class": "curve"})
    lines = path.get("d").split("M")[1:]
    return [[tuple(map(float, point.split(","))) for point in line.split("L")] for line in lines]


def remark(function):
    return parsed(function).find("p").text


def test_a_plot_goes_through_the_values_that_its_ticks_say():
    queue = solved("intro-narrow").queue("e2")
    xs = {t.text: float(t.get("x")) for t in marks(queue, "text", **{"text-anchor": "middle"})}
    ys = {t.text: float(t.get("y")) - 4 for t in marks(queue, "text", **{"text-anchor": "end"})}
    (line,) = curve(queue)
    assert line[:3] == [(xs["0"], ys["0"]), (xs["2"], ys["0"]), (xs["5"], ys["6"])]
    assert remark(queue) == "From 5 on it is 6, for ever."


def test_a_jump_breaks_the_line_and_keeps_the_slopes_beside_it():
    sawtooth = ef.identity - 2 * ef.maximum(ef.identity - 3, 0).derivative()
    (start, before), (after, end) = curve(sawtooth)
    assert before[0] == after[0]
    assert start[1] > after[1] > before[1]
    assert after[1] > end[1]
    fills = {float(dot.get("cy")): dot.get("fill") for dot in marks(sawtooth, "circle")}
    assert fills[before[1]] == "white" != fills[after[1]]


def test_a_plot_passes_a_zeno_point_and_stops_in_endless_rounds():
    label = solved("zeno").label("t")
    (zeno,) = marks(label, "path", **{"class": "zeno"})
    assert curve(label)[0][-1][0] > float(zeno.get("d")[1:].split(",")[0])
    assert "Zeno point 115/38" in remark(label)
    queue = solved("periodic").queue("v1v2")
    assert "rounds for ever" in remark(queue)
    far = queue.until(10**30)
    assert "too many pieces" in remark(far)
    assert len(far._repr_html_()) < 10_000


@pytest.mark.parametrize("name", catalogue.names())
def test_plots_are_small_and_stay_in_their_frame(name):
    nash = solved(name)
    arc = nash.network.arcs[-1].id
    for function in (nash.queue(arc), nash.outflow(arc), nash.exit_time(arc) * -(10**400)):
        assert len(function._repr_html_()) < 40_000
        assert all(0 < x < 520 and 0 < y < 190 for line in curve(function) for x, y in line)


def test_a_function_that_is_infinite_or_known_nowhere_shows_too():
    assert "∞" in [text.text for text in marks(ef.maximum(ef.INFINITY, 1), "text")]
    assert remark(ef.identity.until(0)) == "It is known until 0."


def test_answers_show_as_tables_and_print_plain_fractions():
    nash, network = solved("periodic"), catalogue.network("intro-narrow")
    arc = ef.Arc("s", "t", id="<e>", transit_time=1, outflow_capacity=1)
    one_arc = ef.Network(source="s", sink="t", inflow=2, arcs=[arc])
    verdict = ef.verify(
        ef.FlowOverTime(one_arc, inflow={"<e>": 2}, outflow={"<e>": [(0, 0), (1, 2)]})
    )
    regret = ef.regret(ef.load_routes(network, ef.free_flow_routes(network)))
    bound = (ef.identity / 3).supremum(0, 2)
    assert (
        rows(nash.repeats)[1] == rows(nash.repeats[0])[1] == ["50", "∞", "18", "1", "are periodic"]
    )
    assert rows(nash.long_run)[1][:2] == ["54/17", "8/9"]
    assert rows(verdict)[1][:4] == ["fair allocation", "<e>", "t", "1"]
    assert "Verified" not in verdict._repr_html_()
    assert rows(regret)[1][0] == str(regret.greatest).replace("inf", "∞")
    assert "".join(parsed(bound).itertext()) == "2/3 ≈ 0.666667, attained at 2"
    assert "mpq" not in repr([nash.repeats, nash.long_run, verdict, regret, bound])
