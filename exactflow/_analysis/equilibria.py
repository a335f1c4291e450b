"""A lazy walk through the equilibria that branch at the vertices of their sets of thin flows."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

from exactflow._analysis.solve import to_limits
from exactflow._exact.limits import INTERRUPTED, Deadline
from exactflow._exact.numbers import Number, NumberLike
from exactflow._model.network import Network, check_network
from exactflow._results.nash import NashFlow, record_of
from exactflow._solvers.nash.core import Posed
from exactflow._solvers.nash.entries import check_solvable
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.methods import Selecting
from exactflow._solvers.nash.run import Limits, run
from exactflow._thin.graph import ThinSolution
from exactflow._thin.problem import ThinFlow, ThinFlowProblem, whole_set


class _Fork(NamedTuple):
    """An event with vertices not yet taken, reached by the first `depth` answers of a run."""

    particle: Number
    problem: ThinFlowProblem
    vertices: Iterator[ThinFlow]
    branch: _Branch
    depth: int


class _Branch:
    """Answers as an earlier run did up to a fork, and there with `vertex`.

    Later it answers each problem as it last did, or with the first vertex. So a choice that
    recurs is made alike each time, and the solver can find the repeat.
    """

    asked_at_every_event = True

    def __init__(self, turn: tuple[_Fork, ThinFlow] | None, deadline: Deadline) -> None:
        self.forks: list[_Fork] = []
        self.answers: list[ThinSolution] = []
        self._known: list[ThinSolution] = []
        self.habits: dict[ThinFlowProblem, ThinFlow] = {}
        self._fork_depth, self._deadline = -1, deadline
        if turn is not None:
            fork, vertex = turn
            self._known = fork.branch.answers[: fork.depth]
            self.habits = fork.branch.habits | {fork.problem: vertex}
            self._fork_depth = fork.depth

    def __call__(self, posed: Posed, state: Extension) -> ThinSolution:
        depth = len(self.answers)

        def pick(problem: ThinFlowProblem, deadline: Deadline) -> ThinFlow:
            if depth == self._fork_depth:
                return self.habits[problem]
            flows = whole_set(problem, deadline)
            taken = self.habits.get(problem) or next(flows.vertices())
            if not flows.has_unique_flow:
                others = (vertex for vertex in flows.vertices() if vertex != taken)
                self.forks.append(_Fork(state.particle, problem, others, self, depth))
            return taken

        if depth < len(self._known):
            self.answers.append(self._known[depth])
        else:
            self.answers.append(Selecting(pick, self._deadline)(posed, state))
        return self.answers[-1]


def equilibria(
    network: Network,
    *,
    horizon: NumberLike | None = None,
    max_phases: int | None = None,
    time_limit: NumberLike | None = None,
) -> Iterator[NashFlow]:
    """Go through the Nash flows that take, at every event, a vertex of the set of thin flows.

    Each is computed when it is asked for, and none comes twice. There may be infinitely many. The
    forks take turns, so each comes after finitely many others. Once a block of phases is proved
    to repeat, a flow continues it and forks no more. Flows that take inner points, or change
    their choice between events, are not among them.

    Parameters
    ----------
    network : Network
        The arcs and the demand.
    horizon, max_phases, time_limit : optional
        The limits of each flow, as in ``solve``.

    Returns
    -------
    iterator of NashFlow
    """
    check_network(network)
    check_solvable(network)
    return _walk(network, to_limits(horizon, max_phases, time_limit), time_limit)


def _walk(network: Network, limits: Limits, time_limit: object) -> Iterator[NashFlow]:
    forks: deque[_Fork] = deque()
    seen: set[Hashable] = set()
    has_shown_limit = False
    for turn in _turns(forks):
        deadline = Deadline(time_limit)
        branch = _Branch(turn, deadline)
        nash = NashFlow(network, run(network, branch, replace(limits, deadline=deadline)))
        if nash.reason.startswith(INTERRUPTED):
            yield nash
            return
        # A flow that a limit stopped at its fork shows nothing new, unless it is that limit.
        adds_nothing = turn is not None and nash.horizon <= turn[0].particle and has_shown_limit
        if not adds_nothing and (name := _identity(nash)) not in seen:
            seen.add(name)
            has_shown_limit |= nash.status == "limit"
            forks.extend(later for later in branch.forks if later.particle < nash.horizon)
            yield nash


def _turns(forks: deque[_Fork]) -> Iterator[tuple[_Fork, ThinFlow] | None]:
    """The start, and then a vertex of each fork in turn, while the caller adds forks."""
    yield None
    while forks:
        fork = forks.popleft()
        if (vertex := next(fork.vertices, None)) is not None:
            yield fork, vertex
            forks.append(fork)


def _identity(nash: NashFlow) -> Hashable:
    phases = tuple(
        (phase.start, frozenset(phase.flow.items())) for phase in record_of(nash).claims.phases
    )
    return phases, nash.repeats, nash.horizon
