"""The views of flows whose demand ends, and of several trips."""

import json
import re
from fractions import Fraction

import pytest
from matplotlib.figure import Figure

import exactflow as ef
from exactflow import catalogue, plots
from exactflow._cli import main
from tests.networks import MODELS, trip_network
from tests.views.examples import two_destinations, two_origins


def peak(**limits):
    return ef.solve(catalogue.network("intro-wide").replace(inflow=[(0, 3), (10, 0)]), **limits)


@pytest.mark.parametrize("view", [str, ef.to_html, ef.to_latex, lambda nash: nash._repr_html_()])
def test_a_demand_that_ends_is_summed_up(view):
    """Particle θ takes 2 + θ/2, and 2 at free flow."""
    shown = view(peak())
    assert "An amount of 30 is delivered, the last of it at time 17." in shown
    assert "The total travel time is 135, of which 75 is delay." in shown
    assert "throughput" not in shown


def test_a_partial_result_is_summed_up_only_if_all_has_arrived():
    assert "delivered" not in str(peak(horizon=9))
    assert "75 is delay" in str(peak(horizon=10))


def test_no_demand_is_no_delivery():
    assert "No flow ever sets out." in str(ef.solve(peak().network.replace(inflow=0)))


def rows_of(nash):
    return [re.split(r"  +", line) for line in str(nash).splitlines()]


def test_the_report_has_each_trip_in_clock_time():
    """To x it takes 2 + θ. To y it takes 2 until θ = 2, then θ until 5, and then 5."""
    rows = rows_of(two_destinations())
    assert rows[0] == ["Nash flow from s to 2 destinations: spillback model, 4 nodes, 4 arcs"]
    assert rows[2][:4] == ["phase", "leaving from", "time to x", "time to y"]
    assert ["s", "x", "20", "2", "7", "12", "22"] in rows
    assert ["s", "y", "20", "2", "79/20", "5", "15"] in rows
    assert "The total travel time is 219, of which 139 is delay." in str(two_destinations())


def test_phases_of_several_origins_go_by_arrival():
    rows = rows_of(two_origins())
    assert rows[2][:3] == ["phase", "arriving from", "from particle"]
    assert [row[1] for row in rows[3:8]] == ["1", "2", "11/4", "4", "7"]
    assert "known for arrivals before time 7 (before particle 8/3)" in str(two_origins("8/3"))
    assert ["b", "t", "3", "1", *3 * ["not known"]] in rows_of(two_origins("8/3"))


@pytest.mark.parametrize("example", [two_origins, two_destinations])
def test_the_trips_add_up_to_the_whole(example):
    nash = example()
    rows = ef.records(nash, by_trip=True)
    assert sum(row["amount"] * row["mean_travel_time"] for row in rows) == nash.total_travel_time()
    amount = sum(row["amount"] for row in rows)
    assert max(row["last_arrival"] for row in rows) == nash.completion_time(amount)


@pytest.mark.parametrize("origin", "ab")
def test_arrival_times_read_off_the_phases_are_the_earliest(origin):
    assert two_origins().arrival_time(origin) == two_origins().flow.arrival_time(origin)


@pytest.mark.parametrize("model", MODELS)
def test_arrival_times_of_a_partial_result_end_where_the_unknown_arrives(model):
    for seed in range(6):
        nash = ef.solve(trip_network(seed, model, "destination"), max_phases=2 + 2 * seed)
        if nash.status == "complete" or len(nash.network.trips) == 1:
            continue
        unknown = nash.label(nash.network.sink)(nash.horizon)
        for trip in nash.network.trips:
            whole, known = nash.flow.arrival_time(trip.origin), nash.arrival_time(trip.origin)
            assert known.horizon == whole.first_reaching(unknown)
            assert known.pieces() == whole.pieces(0, known.horizon)


def test_a_trip_that_never_ends_has_no_last_arrival():
    network = two_destinations().network
    nash = ef.solve(network.replace(trips=[ef.Trip("s", "x", 2), ef.Trip("s", "y", 0)]))
    assert ["s", "x", "inf", "2", "-", "inf", "-"] in rows_of(nash)
    assert ["s", "y", "0", "2", "-", "-", "-"] in rows_of(nash)
    assert "the throughput is 1" in str(nash)


def test_tables_of_phases_have_clock_times():
    row = ef.records(two_origins())[4]
    assert (row["arrival"], row["departure:a"], row["departure:b"]) == (7, 2, 3)
    row = ef.records(two_destinations())[2]
    assert (row["start"], row["travel_time:x"], row["travel_time:y"]) == (5, 7, 5)
    with pytest.raises(ef.InputError, match="Leave out start"):
        ef.records(two_origins(), by_trip=True, end=3)


def test_the_table_command_takes_a_trip(tmp_path, capsys):
    ef.write(two_origins(), path := str(tmp_path / "solution.json"))
    assert ef.read_solution(path) == two_origins()
    for words, line in (
        ("trips", "b,t,3,3,1,1,"),
        ("arrival_time b t", "\n2,2,3,3,4,4,3,3,7,7,"),
        ("arrivals", ",inf,inf,19,19,0,0,"),
    ):
        assert main(["table", path, *words.split()]) == 0
        assert line in capsys.readouterr().out
    assert main(["table", path, "travel_time", "b"]) == 2
    assert "Name an origin and a destination" in capsys.readouterr().err


def axes():
    return Figure().add_subplot()


def curves(ax):
    named = (line for line in ax.lines if not line.get_label().startswith("_"))
    return {line.get_label(): [tuple(point) for point in line.get_xydata()] for line in named}


def test_plots_have_a_curve_for_each_trip_by_time_of_departure():
    drawn = curves(plots.arrival_times(two_origins(), ax=axes()))
    assert {(0, 2), (1, 4), (2, 7)} <= set(drawn["from a"])
    assert {(2, 4), (3, 7)} <= set(drawn["from b"])
    drawn = curves(plots.travel_times(two_destinations(), ["y"], ax=axes()))
    assert drawn == {"to y": [(0, 2), (2, 2), (5, 5), (10, 5)]}
    with pytest.raises(ef.InputError, match="No trip starts at 't'"):
        plots.travel_times(two_origins(), ["t"], ax=axes())


def test_of_many_trips_the_largest_are_named():
    arcs = [ef.Arc(n, "t", transit_time=n, outflow_capacity=3) for n in range(1, 8)]
    nash = ef.solve(ef.Network(arcs=arcs, trips=[ef.Trip(n, "t", n) for n in range(1, 8)]))
    legend = plots.travel_times(nash, ax=axes()).get_legend().get_texts()
    names = ["from 7", "from 6", "from 5", "from 4", "3 smaller trips"]
    assert [text.get_text() for text in legend] == names


def is_hatched(ax, point):
    return any(patch.get_path().contains_point(point) for patch in ax.patches if patch.get_hatch())


def test_with_several_origins_all_who_arrive_after_the_horizon_are_hatched():
    """All who arrive before 7 are known: from a until time 2, and from b until time 3."""
    ax = plots.travel_times(two_origins("8/3"), ax=axes())
    assert (curves(ax)["from a"][-1], curves(ax)["from b"][-1]) == ((2, 5), (3, 4))
    assert all(is_hatched(ax, (t, 7.1 - t)) and not is_hatched(ax, (t, 6.9 - t)) for t in (2, 3, 6))
    ax = plots.arrival_times(two_origins("8/3"), ax=axes())
    assert all(is_hatched(ax, (t, 7.1)) and not is_hatched(ax, (t, 6.9)) for t in (2, 3, 6))
    assert not plots.travel_times(two_origins("8/3"), ax=axes(), end=2).patches


@pytest.mark.parametrize("seed", range(8))
def test_each_curve_that_is_cut_off_ends_where_the_hatching_begins(seed):
    nash = ef.solve(trip_network(seed, MODELS[seed % 4], "destination"), horizon=2)
    origins = [trip.origin for trip in nash.network.trips]
    ax = plots.travel_times(nash, origins, ax=axes(), end=1000)
    for line in curves(ax).values():
        assert not any(is_hatched(ax, (t + 1e-6, value - 1e-3)) for t, value in line)
        assert all(is_hatched(ax, (t + 1e-6, value + 1e-3)) for t, value in line[-1:])


def test_latex_and_notebooks_show_the_trips():
    assert r"s & y & $20$ & $2$ & $\frac{79}{20}$ & $5$ & $15$" in ef.to_latex(two_destinations())
    picture = ef.to_latex(two_origins().phases[3])
    assert "arrivals in {[}4, 7)" in picture
    assert picture.count("terminal, fill=") == 3
    assert "<th>last arrival</th>" in two_origins()._repr_html_()
    assert "<td>b</td><td>t</td><td>0 from 0, 1 from 2," in two_origins().network._repr_html_()


def test_the_page_marks_the_horizon_on_the_clock():
    data = json.loads(re.search(r'json">(.*?)</script>', ef.to_html(two_origins("8/3")))[1])
    [mark] = data["marks"]
    assert (mark["text"], Fraction(data["numbers"][mark["time"]])) == ("horizon 7", 7)


@pytest.mark.parametrize("example", [two_origins, two_destinations])
def test_a_result_without_phases_can_be_shown(example):
    nash = example(horizon=0)
    assert "not known" in str(nash)
    assert "horizon" in ef.to_html(nash)
    assert (
        plots.travel_times(nash, ax=axes()).get_legend().get_texts()[-1].get_text() == "not known"
    )


def test_listed_arrivals_are_compared_only_with_a_named_trip():
    with pytest.raises(ef.InputError, match="for one origin"):
        ef.corpus.compare(two_origins(), [(0, 2)])
    with pytest.raises(ef.InputError, match="option node"):
        ef.corpus.compare(two_destinations(), [(0, 2)])
    assert ef.corpus.compare(two_destinations(), [(3, 6)], node="y").error == 0
