"""The ways in which the extension loop gets its thin flows."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Final

from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import ZERO
from exactflow._solvers.nash.core import Posed
from exactflow._solvers.nash.extension import Extension
from exactflow._thin.definition import checked
from exactflow._thin.find_one.patterns import IDLE, ThinPattern
from exactflow._thin.find_one.search import Effort, find_thin_flow
from exactflow._thin.graph import ThinGraph, ThinSolution, complete_solution

if TYPE_CHECKING:
    from exactflow._thin.problem import ThinFlow, ThinFlowProblem

_ARCS_IN_KEPT_ANSWERS: Final = 20_000


class WarmPivoting:
    """Pivots from the pattern of the problem before.

    Long runs pose a few problems again and again, so the answers are kept. Where there are several
    thin flows, the answer depends on the pattern too.
    """

    asked_at_every_event = False

    def __init__(self, deadline: Deadline) -> None:
        self.effort = Effort()
        self._deadline = deadline
        self._states: dict[int, int] = {}
        self._binding_arcs: set[int] = set()
        self._answers: dict[Hashable, tuple[ThinSolution, ThinPattern]] = {}

    def __call__(self, posed: Posed, state: Extension) -> ThinSolution:
        graph, arcs = posed.graph, posed.arcs
        near = ThinPattern(
            [self._states.get(arc, IDLE) for arc in arcs],
            {graph.tails[i]: i for i, arc in enumerate(arcs) if arc in self._binding_arcs},
        )
        solution, pattern = self._answer(graph, near)
        self._states = dict(zip(arcs, pattern.states, strict=True))
        self._binding_arcs = {arcs[index] for index in pattern.binding.values()}
        return solution

    def _answer(self, graph: ThinGraph, near: ThinPattern) -> tuple[ThinSolution, ThinPattern]:
        question = (
            (*graph.tails, *graph.heads, *graph.resetting, *near.states),
            (*graph.outflow_capacities, *graph.inflow_bounds),
            tuple(graph.demands.items()),
            tuple(near.binding.items()),
        )
        answer = self._answers.get(question)
        if answer is None:
            if len(self._answers) * len(graph.tails) > _ARCS_IN_KEPT_ANSWERS:
                self._answers.clear()
            answer = find_thin_flow(graph, self._deadline, near, self.effort)
            self._answers[question] = answer
        return answer


class Enumerating:
    """Takes the first thin flow that enumeration meets."""

    asked_at_every_event = False

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline

    def __call__(self, posed: Posed, state: Extension) -> ThinSolution:
        from exactflow._thin.find_one.branching import first_thin_flow

        return checked(posed.graph, first_thin_flow(posed.graph, self._deadline))


class Selecting:
    """Lets a selector pick among all thin flows of the whole problem."""

    asked_at_every_event = True

    def __init__(
        self, selector: "Callable[[ThinFlowProblem, Deadline], ThinFlow]", deadline: Deadline
    ) -> None:
        self._selector = selector
        self._deadline = deadline

    def __call__(self, posed: Posed, state: Extension) -> ThinSolution:
        from exactflow._solvers.nash.problems import whole_problem

        network, names = state.network, state.network.node_names
        labels = state.labels.by_name(state.particle)
        gap_rates = {network.arcs[arc].id: rate for arc, rate in state.gap_rates.items()}
        problem = whole_problem(
            network.original, network.entries, state.particle, labels, gap_rates
        )
        chosen = self._selector(problem, self._deadline)
        flow = [chosen.flow.get(network.arcs[arc].id, ZERO) for arc in posed.arcs]
        slope = [chosen.label_slope[names[node]] for node in posed.nodes]
        factor = [chosen.spillback_factor[names[node]] for node in posed.nodes]
        point = ThinSolution(flow, slope, factor).as_point()
        return checked(posed.graph, complete_solution(posed.graph, point))
