"""The report, tables and LaTeX of flows whose demand ends, and of several trips."""

import pytest

import exactflow as ef
from exactflow import catalogue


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
