"""Each line on which a check gives a verdict must reject some corrupted case.

Most are caught out by wrong rates, or by right rates on a changed network. Some lemmas hold for
any rates by the way the functions are defined, so those get a flow with one function falsified.
"""

import ast
import inspect
import textwrap
from contextlib import suppress
from copy import copy
from functools import cache, partial, singledispatch

import pytest
import sympy
from gmpy2 import mpq

import exactflow as ef
from exactflow import catalogue
from exactflow._exact.functions.form import Derived
from exactflow._exact.functions.function import form_of
from proofs_check import algebra, networks
from proofs_check.__main__ import sections
from proofs_check.cases import Cases
from proofs_check.extension import Step, first_steps
from proofs_check.observed import Candidate, Observed, ObservedArc

# A check that is carried over to waves is listed once.
STATEMENTS = {s.check: s for rows in reversed(sections().values()) for s in rows}.values()
FUNCTIONS = (
    *("queue", "load", "exit_time", "waiting_time", "label", "spillback_factor", "inflow_bound"),
    *("push_rate", "inflow", "outflow", "cumulative_inflow", "gap_volume", "gap_flow"),
)
LIES = (
    lambda piece: piece._replace(value=0 * piece.value, slope=0 * piece.slope),
    lambda piece: piece._replace(value=2 * piece.value, slope=2 * piece.slope),
    lambda piece: piece._replace(value=piece.value + 100, slope=piece.slope + 1),
    lambda piece: piece._replace(slope=-1 - piece.slope),
    lambda piece: piece._replace(value=10**99 * piece.value, slope=10**99 * piece.slope),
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
    for arc in network.arcs:
        changes = [{"transit_time": arc.transit_time + 1, "storage": "inf"}]
        changes += [{"outflow_capacity": "1/2"}, {"inflow_capacity": "inf", "storage": "inf"}]
        if arc.storage is not ef.INFINITY:
            changes.append({"storage": arc.storage - mpq(1, 2)})
        for change in changes:
            with suppress(ef.InputError):
                yield network.replace_arc(arc.id, **change)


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
        yield ef.NashFlow.from_dict(nash.to_dict() | {"network": network.to_dict()})


@corruptions.register
def _(family: dict):
    first, narrow, detour = family["arcs"]
    yield family | {"arcs": [first, narrow | {"storage": "100*eps"}, detour]}
    yield family | {"arcs": [first, narrow, detour | {"transit_time": "2*eps"}]}


@corruptions.register
def _(case: Candidate):
    for field in ("flow", "slope", "factor"):
        for factor in (10**6, mpq(1, 10**6)):
            yield case._replace(**{field: {k: v * factor for k, v in getattr(case, field).items()}})


@corruptions.register
def _(step: Step):
    yield step._replace(size=step.size * 100)
    yield step._replace(size=0)
    for after in corruptions(step.after):
        yield step._replace(after=after)


@corruptions.register
def _(arc: ef.Arc):
    yield arc.replace(storage=arc.storage + 1)
    yield arc.replace(gap_time=arc.gap_time / 2)


@corruptions.register
def _(pair: tuple):
    yield pair[::-1]


@corruptions.register
def _(expression: sympy.Expr):
    yield expression - algebra.slack * 100


@cache
def rich_cases():
    """A few cases that meet every premise, for the statements that draw theirs."""
    ring = networks.ring_with_a_narrow_exit("feasible-deadlock")
    flows = [
        ef.solve(ring).flow,
        ef.load_network(catalogue.network("intro-narrow"), {"e2": 1}, last_particle=6),
        ef.load_network(catalogue.network("deadlock"), {"ca": 1}),
        ef.solve(catalogue.network("koch-skutella").replace(inflow=2)).flow,
    ]
    phase = networks.solved("intro-wide").phases[-1]
    return {
        Observed: [Observed(flow) for flow in flows],
        Step: list(first_steps(catalogue.network("intro-wide"), 2)),
        Candidate: [
            Candidate(phase.problem, phase.flow, phase.label_slope, phase.spillback_factor)
        ],
    }


@cache
def corrupted_rich_cases(kind):
    if kind is ObservedArc:
        return [arc for case in corrupted_rich_cases(Observed) for arc in case.used]
    return [bad for case in rich_cases()[kind] for bad in corruptions(case)]


def lines_with_verdicts(check):
    lines, first = inspect.getsourcelines(getattr(check, "func", check))
    nodes = ast.walk(ast.parse(textwrap.dedent("".join(lines))))
    numbers = (n.lineno - 1 for n in nodes if isinstance(n, ast.Yield | ast.YieldFrom))
    return {first + number: lines[number].strip() for number in numbers}


def failing_lines(check, case):
    verdicts = check(case)
    with suppress(ArithmeticError, LookupError, TypeError, ValueError, AssertionError):
        yield from (verdicts.gi_frame.f_lineno for verdict in verdicts if not verdict)


@pytest.mark.parametrize("statement", STATEMENTS, ids=lambda s: f"{s.name}: {s.claim}")
def test_each_verdict_rejects_a_corrupted_case(statement):
    if statement.cases.__qualname__.startswith("given"):
        candidates = corruptions(*statement.cases(Cases()))
    else:
        (parameter,) = inspect.signature(statement.check).parameters.values()
        candidates = corrupted_rich_cases(parameter.annotation)
    unbroken = lines_with_verdicts(statement.check)
    assert unbroken
    for case in candidates:
        for line in failing_lines(statement.check, case):
            unbroken.pop(line, None)
        if not unbroken:
            break
    assert not unbroken
