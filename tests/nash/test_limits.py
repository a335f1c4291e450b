"""A run that is stopped keeps what it computed, says so, and verifies."""

import sys

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._solvers.nash import run
from tests.nash.endless import NUMBERS_GROW

BRAESS = catalogue.network("braess")


@pytest.mark.parametrize(
    ("options", "status", "horizon", "count"),
    [
        ({"horizon": 20}, "horizon", 20, 2),
        ({"horizon": 15}, "horizon", 15, 1),
        ({"horizon": 0}, "horizon", 0, 0),
        ({"horizon": 100}, "complete", ef.INFINITY, 4),
        ({"max_phases": 2}, "limit", mpq(105, 4), 2),
        ({"max_phases": 0}, "limit", 0, 0),
        ({"max_phases": 4}, "complete", ef.INFINITY, 4),
        ({"time_limit": 0}, "limit", 0, 0),
        ({"time_limit": 1000 / 3}, "complete", ef.INFINITY, 4),
    ],
)
def test_limits(options, status, horizon, count):
    nash = ef.solve(BRAESS, **options)
    assert (nash.status, nash.horizon, len(nash.phases)) == (status, horizon, count)
    assert ef.verify(nash).ok
    assert ef.NashFlow.from_dict(nash.to_dict()) == nash
    assert nash.reason in str(nash)


@pytest.mark.parametrize("name", ["intro-wide", "braess", "periodic", "zeno", "wave"])
def test_a_partial_result_agrees_with_the_whole_as_far_as_it_answers(name):
    network = catalogue.network(name)
    whole, part = ef.solve(network), ef.solve(network, horizon="2.9" if name == "zeno" else 20)
    on_arcs = "inflow outflow cumulative_inflow cumulative_outflow queue load gap_flow gap_volume"
    on_arcs += " inflow_bound push_rate waiting_time exit_time"
    questions = [(kind, arc.id) for kind in on_arcs.split() for arc in network.arcs]
    questions += [(kind, node) for kind in ("label", "spillback_factor") for node in network.nodes]
    for kind, key in questions:
        known = getattr(part, kind)(key)
        for start, end, _, _ in known.pieces():
            for time in (start, start + 1 if end is ef.INFINITY else (start + 99 * end) / 100):
                assert known(time) == getattr(whole, kind)(key)(time), (kind, key)
        if part.status != "complete":
            with pytest.raises(ef.NotKnownError):
                known(known.horizon + mpq(1, 10**30))


def test_nothing_is_told_beyond_the_horizon():
    nash = ef.solve(BRAESS, horizon=20)
    assert nash.label("t")(20) == ef.solve(BRAESS).label("t")(20)
    for question in (lambda: nash.phase_at(20), lambda: nash.long_run):
        with pytest.raises(ef.NotKnownError):
            question()


@pytest.mark.parametrize("name", ["zeno", "periodic"])
def test_ctrl_c_at_any_line_keeps_a_result_that_verifies(name):
    network, horizons = catalogue.network(name), set()
    for lines in range(1, 10**6, 601):
        left = [lines]

        def interrupt(frame, event, argument, left=left):
            if frame.f_globals.get("__name__", "").startswith("hypothesis"):
                return None  # Its callback for the garbage collector would swallow the interrupt.
            left[0] -= 1
            if not left[0]:
                raise KeyboardInterrupt
            return interrupt

        def arm(phases, particle, interrupt=interrupt):
            sys.settrace(interrupt)

        try:
            nash = ef.solve(network, progress=arm)
        except KeyboardInterrupt:
            break  # The loop had ended, and the result was being put together.
        finally:
            sys.settrace(None)
        assert ef.verify(nash).ok
        if nash.status == "complete":
            break
        assert (nash.status, nash.reason[:31]) == ("limit", "the computation was interrupted")
        horizons.add(nash.horizon)
    assert len(horizons) > 8


def test_with_no_option_a_run_still_ends(monkeypatch):
    monkeypatch.setattr(run, "DEFAULT_MAX_PHASES", 200)
    assert ef.solve(NUMBERS_GROW).reason.startswith("the limit of 200 phases was reached")
    monkeypatch.setattr(run, "DEFAULT_GROWTH_IN_BITS", 20)
    nash = ef.solve(NUMBERS_GROW, horizon=10**9)
    assert nash.reason.startswith("the numbers passed the limit")
    assert ef.verify(nash).ok


@pytest.mark.parametrize(
    "options",
    [
        *[{"horizon": -1}, {"horizon": "soon"}, {"max_phases": -1}, {"max_phases": 2.5}],
        *[{"time_limit": -1}, {"time_limit": float("nan")}, {"method": "simplex"}],
        *[{"select": "best"}, {"progress": True}],
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(ef.InputError, match=next(iter(options))):
        ef.solve(BRAESS, **options)
