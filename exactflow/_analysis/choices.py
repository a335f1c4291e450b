"""Where an equilibrium had a choice, and whether it is the only one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, overload

from exactflow._errors import InputError, LimitReached, NotKnownError, quote
from exactflow._exact.limits import Deadline, to_count
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, NumberLike, short_text
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.phase import Phase, index_of
from exactflow._solvers.nash.core import Posed
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.run import DEFAULT_MAX_PHASES, Limits, run
from exactflow._thin.definition import is_thin_flow, with_maximal_factors
from exactflow._thin.graph import SOURCE, ThinSolution, complete_solution
from exactflow._thin.limits import DEFAULT_MAX_STEPS
from exactflow._thin.problem import ThinFlowProblem, ThinFlowSet, enumerate_set


@dataclass(frozen=True)
class Choice:
    """A particle of `phase` whose problem has more than one thin flow.

    Unless `at_event`, the same problem holds from the event before it to the event after it.
    """

    phase: Phase
    particle: Number
    at_event: bool
    thin_flows: ThinFlowSet

    def __repr__(self) -> str:
        where = "at" if self.at_event else "around"
        return f"<choice {where} particle {short_text(self.particle)}: {self.thin_flows!r}>"


@dataclass(frozen=True, repr=False)
class Choices(Sequence[Choice]):
    """Choices in order of particles. With the `status` "limit" there may be more: see `reason`."""

    _found: tuple[Choice, ...]
    status: Literal["complete", "limit"]
    reason: str

    @overload
    def __getitem__(self, index: int) -> Choice: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Choice]: ...
    def __getitem__(self, index: int | slice) -> Choice | Sequence[Choice]:
        return self._found[index]

    def __len__(self) -> int:
        return len(self._found)

    def __repr__(self) -> str:
        listed = ", ".join(short_text(choice.particle) for choice in self._found[:12])
        more = ", ..." if len(self) > 12 else ""
        found = f"choices at particle {listed}{more}" if listed else "no choice"
        return f"<{found}>" if self.status == "complete" else f"<{found} so far: {self.reason}>"


def choices(
    nash: NashFlow, *, max_steps: int = DEFAULT_MAX_STEPS, time_limit: NumberLike | None = None
) -> Choices:
    """Find where an equilibrium could have taken another thin flow.

    The problem changes at events, also at those that end no phase. It changes again just after
    one, as arcs turn inactive, gain a queue or stop being full. So each event is examined, and a
    particle between each two. A problem is listed once a phase. Of a repeat, the rounds that it
    took to prove it are examined.

    Parameters
    ----------
    nash : NashFlow
        A result of ``solve``.
    max_steps : int, optional
        Bounds the search for the thin flows of each problem.
    time_limit : number, optional
        Bounds the whole search, in seconds.

    Returns
    -------
    sequence
        Each choice has its ``phase``, its ``particle`` and all its ``thin_flows``. If the
        sequence's ``status`` is "limit", there may be more.

    Examples
    --------
    >>> import exactflow as ef
    >>> print(ef.choices(ef.solve(ef.catalogue.network("non-unique")))[0].particle)
    3
    """
    return _examine(nash, max_steps, time_limit, stop_at_first=False)


def is_unique(
    nash: NashFlow, *, max_steps: int = DEFAULT_MAX_STEPS, time_limit: NumberLike | None = None
) -> bool | None:
    """Whether an equilibrium is its network's only one that is made of phases.

    Where another first departs from it, its x′ is a second thin flow for that particle. And any
    second thin flow extends to another equilibrium. So one choice proves False. True needs that
    no particle has one, which is shown only for a complete result without repeats.

    Parameters
    ----------
    nash : NashFlow
        A result of ``solve``.
    max_steps : int, optional
        Bounds the search for the thin flows of each problem.
    time_limit : number, optional
        Bounds the whole search, in seconds.

    Returns
    -------
    bool or None
        None if it is not known.
    """
    found = _examine(nash, max_steps, time_limit, stop_at_first=True)
    if found:
        return False
    return True if found.status == nash.status == "complete" and not nash.repeats else None


def _examine(nash: NashFlow, max_steps: int, time_limit: object, *, stop_at_first: bool) -> Choices:
    if not isinstance(nash, NashFlow):
        raise InputError(f"{quote(nash)} is no Nash flow. Give a result of exactflow.solve.")
    max_steps, deadline = to_count(max_steps, "max_steps"), Deadline(time_limit)
    found: list[Choice] = []
    doubts: list[str] = []
    try:
        for phase, particle, at_event, problem in _problems(nash, deadline):
            flows, stop = enumerate_set(problem, max_steps, deadline)
            try:
                if not flows.has_unique_flow:
                    found.append(Choice(phase, particle, at_event, flows))
            except NotKnownError:
                doubts.append(f"at particle {short_text(particle)}, {flows.reason}")
            if isinstance(stop, KeyboardInterrupt):
                raise stop
            if found and stop_at_first:
                break
    except LimitReached as limit:
        doubts.append(str(limit))
    except KeyboardInterrupt:
        doubts.append("the search was interrupted")
    if doubts:
        return Choices(tuple(found), "limit", doubts[0])
    return Choices(tuple(found), "complete", "every problem was examined")


def _problems(
    nash: NashFlow, deadline: Deadline
) -> Iterator[tuple[Phase, Number, bool, ThinFlowProblem]]:
    seen: set[tuple[int, ThinFlowProblem]] = set()
    stops: list[Extended] = [*_events(nash, deadline), nash.horizon]
    for event, following in pairwise(stops):
        assert event is not INFINITY
        phase = nash.phase_at(event)
        end = min(following, phase.end)
        between = event + 1 if end is INFINITY else (event + end) / 2
        for particle, at_event in ((event, True), (between, False)):
            deadline.check()
            problem = replace(phase, start=particle).problem
            if (index_of(phase), problem) not in seen:
                seen.add((index_of(phase), problem))
                yield phase, particle, at_event, problem


def _events(nash: NashFlow, deadline: Deadline) -> list[Number]:
    """The particles of all events. A result keeps only those that end phases, so run it again."""
    replay = _Replay(nash)
    limits = Limits(nash.horizon, DEFAULT_MAX_PHASES + 4 * len(nash.phases), deadline)
    outcome = run(nash.network, replay, limits)
    if outcome.status == "limit":
        raise LimitReached(outcome.reason)
    if not {phase.start for phase in nash.phases} <= set(replay.particles):
        raise InputError(
            "This solution changes its thin flow where no event happens, so solve did not make "
            "it. Give a result of exactflow.solve."
        )
    return replay.particles


class _Replay:
    """Answers the solver with the thin flows of a known equilibrium."""

    asked_at_every_event = True

    def __init__(self, nash: NashFlow) -> None:
        self._nash = nash
        self.particles: list[Number] = []

    def __call__(self, posed: Posed, state: Extension) -> ThinSolution:
        self.particles.append(state.particle)
        phase, network = self._nash.phase_at(state.particle), state.network
        history, own = record_of(self._nash).history, network.original
        added_flows, added_slopes = {}, {network.entries.source: ONE}
        for origin, entry in network.entries.entry_arcs.items():
            sent = sum((phase.flow[arc.id] for arc in own.leaving(origin)), ZERO)
            sent -= sum((phase.flow[arc.id] for arc in own.entering(origin)), ZERO)
            added_flows[entry.id] = sent
            added_flows[network.entries.demand_arcs.get(origin, entry).id] = sent
            added_slopes[entry.tail] = history.departure_slope(origin, index_of(phase))
        ids = [network.arcs[arc].id for arc in posed.arcs]
        names = [network.node_names[node] for node in posed.nodes]
        flow = [added_flows[arc] if arc in added_flows else phase.flow[arc] for arc in ids]
        slopes = phase.label_slope
        slope = [slopes[node] if node in slopes else added_slopes[node] for node in names]
        solution = with_maximal_factors(posed.graph, flow, slope)
        if slope[SOURCE]:
            # A node without flow may owe its slope to an arc that the solver has set aside.
            completed = complete_solution(posed.graph, solution.as_point())
            solution = solution._replace(label_slope=completed.label_slope)
        if not is_thin_flow(posed.graph, solution):
            raise InputError(
                f"At particle {short_text(state.particle)} this solution has no thin flow, so it "
                "is no Nash flow. See what exactflow.verify says of it."
            )
        return solution
