"""Routes from a table, free-flow routes, and both on the command line."""

import pytest

import exactflow as ef
from exactflow._cli import main
from tests.loading.route_cases import DIVERGE, DIVERGE_ROUTES, arc, route, until

ARCS = """id,tail,head,transit_time,outflow_capacity,inflow_capacity,storage
sv,s,v,1,4,,
vx,v,x,1,1,2,3
vy,v,y,1,4,,
sy,s,y,5,2,,
"""
# Through the zone 2, the trip from 1 to 3 would be quicker.
ZONES = """<FIRST THRU NODE> 4
<END OF METADATA>
1 4 600 1 0 ;
4 1 600 1 0 ;
4 2 600 1 1 ;
2 5 600 1 1 ;
4 5 60 1 9 ;
5 4 60 1 9 ;
5 3 600 1 0 ;
3 5 600 1 0 ;
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


@pytest.mark.parametrize(
    "text",
    [
        "arcs,inflow\nsv vx,0: 2 | 10: 0\nsv vy,0: 2 | 10: 0",
        "Route ID,Nodes,Volume,Begin,End,cost\n1,s v x,20,0,10,7\n2,s;v;y,20,,10,7",
        "Title\n\narcs;inflow;start;end\nsv,vx;2,0;0;10\n# split\nsv|vy;0,5;0;10\nsv vy;1,5;0;10",
        """,arcs,amount,start,end\n0,"['sv', 'vx']",20,0,10\n1,sv vy,8,0,4\n2,sv vy,12,4,10""",
    ],
)
def test_the_ways_to_write_routes(text):
    assert ef.read_routes(saved("routes.csv", text), DIVERGE) == DIVERGE_ROUTES


def test_names_may_hold_spaces():
    arcs = [ef.Arc(*ends, transit_time=1, outflow_capacity=1) for ends in [("a a", "b"), "bc"]]
    table = saved("routes.csv", "way,inflow,start\na a->b,1,\na a->b; b->c,2,3")
    assert ef.read_routes(table, arcs, names={"arcs": "way"}) == [
        ef.Route(["a a->b"], 1),
        ef.Route(["a a->b", "b->c"], [(0, 0), (3, 2)]),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("arcs,inflow", "has no routes"),
        ("arcs,nodes,inflow\nsy,s y,1", "2 columns for arcs or nodes"),
        ("arcs,start\nsy,1", "0 columns for inflow or amount"),
        ("arcs,amount\nsy,1", "Add the column end"),
        ("arcs,inflow,t1\nsy,1,5", "'t1' is unknown"),
        ("arcs,inflow\nsy,-1", "Cell B2 .* 0 or more"),
        ("arcs,inflow\nsy,", "Cell B2 .* is empty"),
        ("arcs,inflow\n[],1", "Cell A2 .* names no way"),
        ("arcs,inflow\nsv vz,1", "Cell A2 .* there is no arc 'vz'"),
        ("arcs;inflow\nsy;1,234", "decimals or thousands"),
        ("arcs,inflow,start,end\nsy,1,5,5", "runs from 5 to 5"),
        ("arcs,amount,end\nsy,1,", "finite end"),
        ("arcs,inflow,end\nsy,0: 1 | 2: 0,5", "is a schedule"),
        ("nodes,inflow\ns x,1", "No arc leads from 's' to 'x'"),
        ("nodes,inflow\ns y,1", "'sy', 'sy2' all lead"),
        ("nodes,inflow\ns,1", "is one node"),
    ],
)
def test_a_bad_table_is_refused(text, message):
    with pytest.raises(ef.InputError, match=f"routes.csv: .*{message}"):
        ef.read_routes(saved("routes.csv", text), [*DIVERGE, arc("sy2")])


def test_free_flow_routes_break_ties_by_the_fewest_arcs_and_then_by_order():
    arcs = [arc("sa"), arc("sb"), arc("bt"), arc("at"), arc("tx"), arc("sx", 3), arc("sa2", 2)]
    trips = [ef.Trip("s", "t", until(3, 1)), ef.Trip("s", "x", 2), ef.Trip("a", "x", 3)]
    assert ef.free_flow_routes(ef.Network(arcs=arcs, trips=trips)) == [
        route("sbt", until(3, 1)),
        route("sx", 2),
        route("atx", 3),
    ]


def test_a_table_of_routes_is_the_demand_of_a_table_of_arcs(capsys):
    saved("arcs.csv", ARCS)
    saved("routes.csv", "nodes,inflow,t1\ns v x,2,10\ns v y,2,10")
    command = "load arcs.csv --routes routes.csv --route-names end=t1 --regret"
    assert main([*command.split(), "-o", "flow.json"]) == 0
    assert "greatest 5, mean 5/8" in capsys.readouterr().out
    assert ef.read_flow("flow.json").routes == tuple(DIVERGE_ROUTES)
    assert main(["verify", "flow.json", "--feasible-only"]) == 0
    assert main(["verify", "flow.json"]) == 1
    assert main([*command.split(), "--horizon", "1"]) == 0
    assert "No regret is known yet" in capsys.readouterr().out


def test_free_flow_routes_cross_no_zone_and_neither_does_the_regret(capsys):
    saved("town.tntp", ZONES)
    saved("trips.csv", "origin,destination,amount\n1,3,120\n3,1,30\n1,2,30\n2,3,30")
    command = "load town.tntp --demand trips.csv"
    assert main([*command.split(), "--free-flow", "--regret", "-o", "flow.json"]) == 0
    assert "greatest 0, mean 0" in capsys.readouterr().out
    flow = ef.read_flow("flow.json")
    assert [flow.network.arc(name).tail for name in flow.routes[0].arcs] == ["1", "4", "5"]
    assert main(command.split()) == 2
    assert "Give --free-flow" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--free-flow --turn e2=1", "--free-flow and --turn"),
        ("--free-flow --routes routes.csv", "--routes and --free-flow"),
        ("--turn e2=1 --regret", "needs routes"),
        ("--free-flow --route-decimal-mark ,", "Give --routes"),
    ],
)
def test_options_that_do_not_go_together(options, message, capsys):
    assert main(["load", "intro-wide", *options.split()]) == 2
    assert message in capsys.readouterr().err


def test_all_trips_of_sioux_falls_load_and_verify(outside_data):
    folder = outside_data / "roads" / "tntp"
    network = ef.read(folder / "SiouxFalls_net.tntp", demand=folder / "SiouxFalls_trips.tntp")
    flow = ef.load_routes(network, ef.free_flow_routes(network))
    assert flow.status == "complete" and len(flow.routes) == 528
    assert ef.verify(flow, equilibrium=False).ok
    assert flow.arrivals(10**4) == 360_600
