import pytest
from gmpy2 import mpq

import exactflow as ef

STREET = {"lanes": 2, "length": 300, "speed": 15, "gap_speed": 5, "vehicle_length": 7.5}


def alone(arc):
    return ef.Network(source="s", sink="t", inflow=100, arcs=[arc])


def test_a_street_in_metres_and_seconds():
    arc = ef.street_arc("s", "t", **STREET, exit_speed=5, headway=2)
    assert (arc.transit_time, arc.gap_time, arc.storage) == (20, 60, 80)
    assert (arc.inflow_capacity, arc.outflow_capacity) == (mpq(4, 5), mpq(4, 7))


def test_the_storage_assumption_holds_exactly_from_the_stated_headway():
    assert alone(ef.street_arc("s", "t", **STREET, headway=1.5)).model == "waves"
    with pytest.raises(ef.InputError, match="could overfill it"):
        alone(ef.street_arc("s", "t", **STREET, headway="1.499999"))


@pytest.mark.parametrize(
    "change", [{"lanes": 0}, {"speed": "fast"}, {"exit_speed": 16}, {"headway": -1}]
)
def test_bad_streets_are_named(change):
    with pytest.raises(ef.InputError, match=f"Street 's->t': {next(iter(change))}"):
        ef.street_arc("s", "t", **STREET | change)
