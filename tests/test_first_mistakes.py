"""The mistakes of a first day, each of which must get its own remedy."""

import numpy
import pytest

import exactflow as ef
from exactflow._cli import main

NETWORK = ef.catalogue.network("intro-wide")


@pytest.mark.parametrize(
    ("mistake", "remedy"),
    [
        (lambda: NETWORK.replace(inflow={0: 3, 10: 0}), "a schedule as a list"),
        (lambda: NETWORK.replace(inflow=lambda time: 3), "a schedule as a list"),
        (lambda: NETWORK.replace(source=["s", "v"]), "give trips"),
        (lambda: NETWORK.replace_arc("e2", capacity=1), "'outflow_capacity'"),
        (lambda: ef.identity(numpy.eye(2)), r"^[^\n]*\.sample\(times\)"),
        (lambda: ef.NashFlow.from_dict(NETWORK.to_dict()), "exactflow solve"),
        (lambda: ef.write(ef.solve(NETWORK), "phases.xlsx"), r"\.json or \.csv"),
        (lambda: ef.NashFlow.from_dict(ef.solve(NETWORK).flow.to_dict()), "read_flow.* plot arc"),
        (lambda: ef.maximum([ef.identity, 1]), r"maximum\(\*functions\)"),
        (lambda: ef.minimum(k * ef.identity for k in (1, 2)), "Unpack it"),
        (lambda: ef.load_routes(NETWORK, [ef.Route(["s", "v", "t"], 1)]), "are nodes.* 'e1'"),
        (lambda: ef.read(NETWORK, demand={("s", "t"): 3}), "demand is .* a DataFrame"),
    ],
)
def test_the_message_names_the_remedy(mistake, remedy):
    with pytest.raises(ef.InputError, match=remedy):
        mistake()


@pytest.mark.parametrize(
    ("values", "keywords", "cause"),
    [
        ((), {"capacity": 3}, "no field 'capacity'. Did you mean 'outflow_capacity' or 'inflow_"),
        ((), {"outflow_capacity": 3}, "missing .*'transit_time'"),
        ((1, 3), {}, "positional arguments"),
    ],
)
def test_a_wrong_call_of_arc_shows_a_right_one(values, keywords, cause):
    with pytest.raises(TypeError, match=rf"{cause}.*transit_time=1, outflow_capacity=3"):
        ef.Arc("a", "b", *values, **keywords)


def test_a_flow_file_with_routes_is_offered_its_table_of_trips(tmp_path, capsys):
    path = str(tmp_path / "flow.json")
    ef.write(ef.load_routes(NETWORK, ef.free_flow_routes(NETWORK)), path)
    assert main(["table", path]) == 2
    assert "Write trips or counts" in capsys.readouterr().err
    assert main(["table", path, "trips"]) == 0
    ef.write(ef.solve(NETWORK).flow, path)
    assert main(["table", path, "trips"]) == 2
    assert "without routes no table of trips" in capsys.readouterr().err


def test_the_two_files_of_compare_may_be_swapped(capsys):
    assert main(["compare", "times.csv", "solution.json"]) == 2
    assert "Swap the two files" in capsys.readouterr().err


def test_routes_on_a_road_file_ask_for_their_trips(tmp_path, capsys):
    (roads := tmp_path / "a.tntp").write_text("1 2 60 1 1 ;\n")
    (routes := tmp_path / "r.csv").write_text("nodes,inflow\n1 2,1\n")
    (trips := tmp_path / "t.csv").write_text("origin,destination,amount\n1,2,60\n")
    command = ["load", str(roads), "--routes", str(routes)]
    assert main(command) == 2
    assert "Give the routes' trips as well" in capsys.readouterr().err
    command += ["--demand", str(trips), "--profile"]
    assert main([*command, "7h: 1 | 8h: 0"]) == 2
    assert '"0: 0 |" in front' in capsys.readouterr().err
    assert main([*command, "0: 0 | 7h: 1 | 8h: 0"]) == 0


def test_a_bound_of_a_partial_result_says_how_far_it_holds():
    whole, part = (ef.solve(NETWORK, horizon=end).travel_time() for end in (None, 4))
    assert repr(part.supremum()) == "Supremum(value=4, at=4, attained=True, horizon=4)"
    assert "known only until" in part.supremum()._repr_html_()
    assert repr(part.supremum(0, 4)) == "Supremum(value=4, at=4, attained=True)"
    assert whole.supremum().horizon is ef.INFINITY


def test_a_bad_pair_of_names_is_blamed_on_its_own_flag(capsys):
    assert main(["load", "intro-wide", "--routes", "r.csv", "--route-names", "start"]) == 2
    assert "--route-names has 'start'. Write it like amount=cars" in capsys.readouterr().err


def test_a_numbered_arc_is_found_in_a_phase_by_its_number():
    flow = ef.solve(NETWORK.replace_arc("e1", id=7)).phases[0].flow
    assert flow[7] == 3 and 7 in flow and 8 not in flow
