"""Each check must reject some corrupted case.

Most are caught out by wrong rates, or by right rates on a changed network. Some lemmas hold for
any rates by the way the functions are defined, so those get a flow with one function falsified.
"""

from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, partial, singledispatch

import pytest
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._exact.functions.form import Derived
from exactflow._exact.functions.function import form_of
from proofs_check import algebra, networks, report
from proofs_check.cases import Cases
from proofs_check.extension import Extension, extensions
from proofs_check.observed import Observed
from proofs_check.thin_flow_conditions import Candidate

STATEMENTS = [statement for _, statements in report.sections() for statement in statements]
FUNCTIONS = (
    *("queue", "load", "exit_time", "waiting_time", "label", "spillback_factor", "inflow_bound"),
    *("push_rate", "inflow", "outflow", "cumulative_inflow", "gap_volume"),
)
LIES = (
    lambda piece: piece._replace(value=0 * piece.value, slope=0 * piece.slope),
    lambda piece: piece._replace(value=2 * piece.value, slope=2 * piece.slope),
    lambda piece: piece._replace(value=piece.value + 100, slope=piece.slope + 1),
    lambda piece: piece._replace(slope=-1 - piece.slope),
)


class Lie(Derived):
    def __init__(self, form, lie):
        super().__init__(form)
        self.form, self.lie = form, lie

    def _compute_piece(self, time):
        piece = (
            self.form.piece_from(time)
            if time < self.horizon
            else ef.Piece(time, time, self.form(time), 0)
        )
        return (piece if piece.value is ef.INFINITY else self.lie(piece))._replace(start=time)


def lie_about(function, lie):
    return function if function.accumulation_points else ef.Function(Lie(form_of(function), lie))


def falsified(flow, name, change):
    liar = copy(flow)
    vars(liar)[name] = lambda place: change(getattr(flow, name)(place))
    return liar


def changed_networks(network):
    yield network.replace(inflow=network.inflow * 2)
    yield network.replace(inflow=network.inflow / 4)
    for place, arc in enumerate(network.arcs):
        changes = [{"transit_time": arc.transit_time + 1, "storage": "inf"}]
        changes += [{"outflow_capacity": "1/2"}, {"inflow_capacity": "inf", "storage": "inf"}]
        if arc.storage is not ef.INFINITY:
            changes.append({"storage": arc.storage - mpq(1, 2)})
        for change in changes:
            arcs = list(network.arcs)
            arcs[place] = arc.replace(**change)
            with suppress(ef.InputError):
                yield network.replace(arcs=arcs)


@singledispatch
def corruptions(case):
    raise AssertionError(f"No corruption is known for {type(case)}.")


@corruptions.register
def _(flow: ef.FlowOverTime):
    document = flow.to_dict()
    fields = {key: document[key] for key in ("inflow", "outflow", "horizon", "last_particle")}
    rebuilt = partial(ef.FlowOverTime, **fields)
    for network in changed_networks(flow.network):
        yield rebuilt(network=network)
    for kind in ("outflow", "inflow"):
        for arc, steps in document[kind].items():
            for factor in (2, mpq(1, 10**9)):
                scaled = [(time, mpq(rate) * factor) for time, rate in steps]
                yield rebuilt(flow.network, **{kind: document[kind] | {arc: scaled}})
    for name in FUNCTIONS:
        for lie in LIES:
            yield falsified(flow, name, lambda function, lie=lie: lie_about(function, lie))
        yield falsified(flow, name, lambda function: function.until(mpq(50)))


@corruptions.register
def _(case: Observed):
    yield from map(Observed, corruptions(case.flow))


@corruptions.register
def _(nash: ef.NashFlow):
    for network in changed_networks(nash.network):
        yield ef.solve(network, max_phases=20)


@corruptions.register
def _(network: ef.Network):
    yield from changed_networks(network)


@corruptions.register
def _(family: dict):
    first, narrow, detour = family["arcs"]
    yield family | {"arcs": [first, narrow | {"storage": "100*eps"}, detour]}


@corruptions.register
def _(case: Candidate):
    for field in ("flow", "slope", "factor"):
        for factor in (10**6, mpq(1, 10**6)):
            yield replace(case, **{field: {k: v * factor for k, v in getattr(case, field).items()}})


@corruptions.register
def _(step: Extension):
    yield replace(step, size=step.size * 100)
    for after in corruptions(step.after):
        yield replace(step, after=after)


@corruptions.register
def _(arc: ef.Arc):
    yield arc.replace(storage=arc.storage + 1)


@corruptions.register
def _(step: algebra.Step):
    yield step._replace(expression=step.expression - algebra.slack * 100)


@cache
def rich_cases():
    """A few cases that meet every premise, for the statements that draw theirs."""
    ring = networks.ring_with_a_narrow_exit("feasible-deadlock")
    flows = [
        ef.solve(ring).flow,
        ef.load_network(catalogue.network("intro-narrow"), {"e2": 1}, last_particle=6),
        ef.solve(catalogue.network("koch-skutella").replace(inflow=2)).flow,
    ]
    problem = networks.solved("intro-wide").phases[-1].problem
    return {
        Observed: [Observed(flow) for flow in flows],
        Extension: list(extensions(catalogue.network("intro-wide"), 2)),
        Candidate: [Candidate.of(problem, problem.solve())],
    }


@cache
def corrupted_rich_cases(kind):
    return [bad for case in rich_cases()[kind] for bad in corruptions(case)]


def fails(statement, case):
    with suppress(ef.InputError, ZeroDivisionError, IndexError, ValueError, AssertionError):
        return not all(holds for holds, _ in statement.check(case))
    return False


@pytest.mark.parametrize("statement", STATEMENTS, ids=lambda s: f"{s.name}: {s.claim}")
def test_the_check_rejects_a_corrupted_case(statement):
    if statement.cases.__qualname__.startswith("given"):
        candidates = corruptions(*statement.cases(Cases()))
    else:
        name = statement.cases.__name__
        kind = Extension if "extensions" in name else Candidate if "problems" in name else Observed
        candidates = corrupted_rich_cases(kind)
    assert any(fails(statement, case) for case in candidates)
