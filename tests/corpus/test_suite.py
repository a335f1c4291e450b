"""The suite for simulators, against the answers that docs/simulators.md works out by hand."""

from functools import cache

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._cli import main

NAMES = [entry.name for entry in catalogue.suite()]
SIGNAL = [(time, "1/1000" if time % 100 else "4/5") for time in range(50, 550, 50)]


@cache
def loaded(name):
    network = catalogue.network(name)
    return ef.load_routes(network, ef.free_flow_routes(network), horizon=2000)


def steps(function):
    return [(piece.start, piece.value) for piece in function.pieces()][1:]


@pytest.mark.parametrize("name", NAMES)
def test_each_network_has_triangular_streets_and_verifies(name):
    flow = loaded(name)
    assert flow.horizon >= 2000 and ef.verify(flow, equilibrium=False).ok
    for arc in flow.network.arcs:
        assert arc.storage == arc.inflow_capacity * (arc.transit_time + arc.gap_time)


@pytest.mark.parametrize(
    ("name", "rate", "arc", "expected"),
    [
        ("sim-bottleneck", "inflow", "narrow", [(50, "3/5"), (550, "2/5"), (1000, 0)]),
        ("sim-bottleneck", "outflow", "narrow", [(100, "2/5"), (1300, 0)]),
        ("sim-lane-drop", "inflow", "two-lanes", [(50, "7/5"), ("1150/3", "4/5"), (675, 0)]),
        ("sim-lane-drop", "inflow", "one-lane", [(100, "4/5"), (975, 0)]),
        ("sim-merge", "outflow", "main", [(50, "16/15"), (350, "8/5"), (450, "6/5"), (550, 0)]),
        ("sim-merge", "outflow", "ramp", [(50, "8/15"), (350, 0)]),
        ("sim-diverge", "inflow", "narrow", [(50, "1/2"), (550, "1/5"), (1050, 0)]),
        ("sim-diverge", "inflow", "free", [(50, "1/4"), (550, "1/10"), (1050, 0)]),
        ("sim-signal", "outflow", "approach", [*SIGNAL, ("8795/16", 0)]),
    ],
)
def test_the_rates_are_those_worked_out(name, rate, arc, expected):
    assert steps(getattr(loaded(name), rate)(arc)) == [tuple(map(mpq, step)) for step in expected]


@pytest.mark.parametrize("arc", ["ab", "bc", "ca"])
def test_the_ring_locks(arc):
    flow = loaded("sim-ring")
    assert steps(flow.outflow(arc))[:3] == [(100, mpq(2, 5)), (200, mpq(8, 15)), (300, mpq(4, 15))]
    assert flow.load(arc).first_reaching(200) == 300
    for count in range(8):
        left = 240 - 120 * mpq(3, 5) ** count
        assert flow.cumulative_outflow(arc)(400 + 200 * count) == left
        assert flow.cumulative_inflow(arc)(600 + 200 * count) == left + 200


@pytest.mark.parametrize("name", [name for name in NAMES if name != "sim-ring"])
def test_the_solver_agrees_with_the_loader(name):
    nash, flow = ef.solve(catalogue.network(name)), loaded(name)
    for arc in flow.network.arcs:
        assert nash.outflow(arc) - flow.outflow(arc) == 0


def test_the_suite_is_listed_but_stays_out_of_the_released_loop(capsys):
    assert len(NAMES) == 6 and not set(NAMES) & set(catalogue.names())
    assert main(["catalogue"]) == 0
    assert set(NAMES) <= set(capsys.readouterr().out.splitlines())
    with pytest.raises(ef.InputError, match="sim-merge"):
        catalogue.network("sim-marge")
