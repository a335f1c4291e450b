"""The cases that statements are tried on: drawn from the public strategies, and from examples."""

from dataclasses import dataclass
from functools import cache
from typing import Final, TypeVar

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.strategies import SearchStrategy

import exactflow as ef
from exactflow import catalogue, strategies
from proofs_check import networks
from proofs_check.extension import Extension, extensions
from proofs_check.observed import Observed
from proofs_check.thin_flow_conditions import Candidate

_Drawn = TypeVar("_Drawn")
DEEP_SCALE: Final = 10


@dataclass(frozen=True)
class Cases:
    """Which cases to draw. `scale` multiplies their number."""

    seed: int = 0
    scale: int = 1

    @property
    def deep(self) -> bool:
        return self.scale >= DEEP_SCALE

    def draw(self, strategy: SearchStrategy[_Drawn], count: int) -> list[_Drawn]:
        """Up to `count` times `scale` different examples."""
        found: list[_Drawn] = []

        @seed(self.seed)
        @settings(
            max_examples=count * self.scale,
            phases=[Phase.generate],
            database=None,
            deadline=None,
            derandomize=False,
            suppress_health_check=list(HealthCheck),
        )
        @given(strategy)
        def collect(example: _Drawn) -> None:
            found.append(example)

        collect()
        return list(dict.fromkeys(found))


def _networks(model: str) -> SearchStrategy[ef.Network]:
    """Smaller than by default, since a check costs the number of arcs times that of phases."""
    return strategies.networks(model=model, max_extra_arcs=3)


def nash_flow(network: ef.Network) -> Observed:
    nash = ef.solve(network, max_phases=40)
    return Observed(nash.flow, nash.repeats)


@cache
def spillback_nash_flows(cases: Cases) -> list[Observed]:
    named = [catalogue.network(name) for name in ("intro-wide", "non-unique", "periodic", "zeno")]
    named += [networks.release(3), networks.ring_with_a_narrow_exit("deadlock")]
    drawn = cases.draw(_networks("spillback"), 80)
    return [nash_flow(network) for network in named + drawn]


@cache
def wave_nash_flows(cases: Cases) -> list[Observed]:
    named = [catalogue.network("lane-drop"), networks.ring_with_a_narrow_exit("feasible-deadlock")]
    drawn = cases.draw(_networks("waves"), 90)
    return [nash_flow(network) for network in named + drawn if network.model == "waves"]


@cache
def point_queue_nash_flows(cases: Cases) -> list[Observed]:
    named = [catalogue.network("overshoot"), catalogue.network("braess")]
    drawn = cases.draw(_networks("point-queue"), 70)
    return [nash_flow(network) for network in named + drawn]


def _observed(flows: list[ef.LoadedFlow]) -> list[Observed]:
    """The flows, and some of them again with an inflow that stops, so that queues run out."""
    stopped = [
        ef.load_network(flow.network, ef.turning_fractions(flow), last_particle=6, horizon=40)
        for flow in flows[::4]
    ]
    return [Observed(flow) for flow in flows + stopped]


@cache
def _loaded_spillback_flows(cases: Cases) -> list[Observed]:
    flows = strategies.feasible_flows(_networks("spillback"), horizon=20)
    one_route = ef.load_network(catalogue.network("intro-wide"), {"e2": 1})
    return _observed([one_route, *cases.draw(flows, 110)])


@cache
def _loaded_wave_flows(cases: Cases) -> list[Observed]:
    drawn = cases.draw(strategies.feasible_flows(_networks("waves"), horizon=20), 100)
    flows = [flow for flow in drawn if flow.network.model == "waves"]
    return [Observed(networks.feasible_deadlock()), *_observed(flows)]


def spillback_flows(cases: Cases) -> list[Observed]:
    return _loaded_spillback_flows(cases) + spillback_nash_flows(cases)


def wave_flows(cases: Cases) -> list[Observed]:
    return _loaded_wave_flows(cases) + wave_nash_flows(cases)


def known_spillback_flows(cases: Cases) -> list[Observed]:
    return [case for case in spillback_flows(cases) if case.flow.horizon is ef.INFINITY]


def known_wave_flows(cases: Cases) -> list[Observed]:
    return [case for case in wave_flows(cases) if case.flow.horizon is ef.INFINITY]


def _extensions(flows: list[Observed]) -> list[Extension]:
    """Of the networks in which an arc fills, as only those differ from point queues."""
    return [step for case in flows if case.filling for step in extensions(case.network, 5)]


@cache
def spillback_extensions(cases: Cases) -> list[Extension]:
    return _extensions(spillback_nash_flows(cases))


@cache
def wave_extensions(cases: Cases) -> list[Extension]:
    return _extensions(wave_nash_flows(cases))


@cache
def solved_problems(cases: Cases) -> list[Candidate]:
    problems = cases.draw(strategies.thin_flow_problems(), 320)
    return [Candidate.of(problem, problem.solve()) for problem in problems]


@cache
def solved_point_queue_problems(cases: Cases) -> list[Candidate]:
    problems = cases.draw(strategies.thin_flow_problems(inflow_bounds=False), 120)
    return [Candidate.of(problem, problem.solve()) for problem in problems]
