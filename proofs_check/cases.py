"""The cases that statements are tried on: drawn from the public strategies, and from examples."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

import hypothesis
from hypothesis.strategies import SearchStrategy

import exactflow as ef
from exactflow import catalogue, strategies
from proofs_check.extension import Step, first_steps
from proofs_check.networks import feasible_deadlock, release, ring_with_a_narrow_exit
from proofs_check.observed import Candidate, Observed, ObservedArc

_Case = TypeVar("_Case")
Source: TypeAlias = Callable[["Cases"], Iterable[_Case]]


class Cases(NamedTuple):
    """Which cases to draw. `scale` multiplies their number."""

    seed: int = 0
    scale: int = 1
    model: str = "spillback"

    def draw(self, strategy: SearchStrategy[_Case], count: int) -> list[_Case]:
        found: list[_Case] = []
        settings = hypothesis.settings(
            max_examples=count * self.scale,
            phases=[hypothesis.Phase.generate],
            database=None,
            deadline=None,
            derandomize=False,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        collect = hypothesis.given(strategy)(lambda example: found.append(example))
        hypothesis.seed(self.seed)(settings(collect))()
        return list(dict.fromkeys(found))

    def admits(self, network: ef.Network) -> bool:
        """Without gap times, a case for waves would repeat one for spillback."""
        return self.model != "waves" or network.model == "waves"

    def networks(self) -> SearchStrategy[ef.Network]:
        """Smaller than by default, since a check costs the number of arcs times that of phases."""
        return strategies.networks(model=self.model, max_extra_arcs=3)


def given(make: Callable[..., _Case], *arguments: Any) -> Source[_Case]:
    """A fixed case, built only when its statement is run."""
    return lambda _: [make(*arguments)]


def in_model(model: str, source: Source[_Case]) -> Source[_Case]:
    return lambda cases: source(cases._replace(model=model))


def nash_flow(network: ef.Network) -> Observed:
    nash = ef.solve(network, max_phases=40)
    return Observed(nash.flow, nash.repeats)


@cache
def nash_flows(cases: Cases) -> list[Observed]:
    if cases.model == "spillback":
        fixed = [*map(catalogue.network, ("intro-wide", "non-unique", "periodic", "zeno"))]
        fixed += release(3).network, ring_with_a_narrow_exit("deadlock")
    elif cases.model == "waves":
        fixed = [catalogue.network("lane-drop"), ring_with_a_narrow_exit("feasible-deadlock")]
    else:
        fixed = [catalogue.network("overshoot"), catalogue.network("braess")]
    drawn = cases.draw(cases.networks(), {"spillback": 80, "waves": 90}.get(cases.model, 70))
    return [nash_flow(network) for network in fixed + drawn if cases.admits(network)]


@cache
def flows(cases: Cases) -> list[Observed]:
    """Feasible flows. Some come again with an inflow that stops, so that queues run out."""
    strategy = strategies.feasible_flows(cases.networks(), horizon=20)
    if cases.model == "waves":
        found = [flow for flow in cases.draw(strategy, 100) if cases.admits(flow.network)]
        found.append(feasible_deadlock())
    else:
        found = [ef.load_network(catalogue.network("intro-wide"), {"e2": 1})]
        found += cases.draw(strategy, 110)
    stopped = [
        ef.load_network(flow.network, ef.turning_fractions(flow), last_particle=6, horizon=40)
        for flow in found[::4]
    ]
    return [*map(Observed, found + stopped), *nash_flows(cases)]


def endless_flows(cases: Cases) -> list[Observed]:
    return [case for case in flows(cases) if case.flow.horizon is ef.INFINITY]


def arcs(cases: Cases) -> list[ObservedArc]:
    return [arc for case in flows(cases) for arc in case.used]


def nash_arcs(cases: Cases) -> list[ObservedArc]:
    return [arc for case in nash_flows(cases) for arc in case.arcs]


@cache
def steps(cases: Cases) -> list[Step]:
    """Of the networks in which an arc fills, as only those differ from point queues."""
    filling = [case for case in nash_flows(cases) if any(arc.full for arc in case.used)]
    return [step for case in filling for step in first_steps(case.network, 5)]


@cache
def thin_flows(cases: Cases) -> list[Candidate]:
    has_bounds = cases.model != "point-queue"
    strategy = strategies.thin_flow_problems(inflow_bounds=has_bounds)
    solved = [(p, p.solve()) for p in cases.draw(strategy, 320 if has_bounds else 120)]
    return [Candidate(p, x.flow, x.label_slope, x.spillback_factor) for p, x in solved]
