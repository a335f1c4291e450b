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
