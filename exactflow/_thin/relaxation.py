"""(TF1) to (TF5) as one linear program and clauses of sign conditions on its variables."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from exactflow._exact.linear.disjunctions import at_least_zero, at_most_zero, holds, impose, negated
from exactflow._exact.linear.simplex import AT_ZERO, LinearProgram, Value
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._limits import Deadline
from exactflow._thin.core import Core
from exactflow._thin.graph import ThinGraph, ThinSolution

State: TypeAlias = Literal["idle", "level", "queueing", "resetting"]


class CorePattern(NamedTuple):
    """Each arc's state, and for each node that is not free the leaving arc that binds it."""

    states: list[State]
    binding: dict[int, int]


class Relaxation:
    """What is linear about the thin flows of a problem's core, in x', l' and m = c l'.

    `flow`, `slope` and `drive` are the variables of those three. The others, for e = uv:

        rise    l'_v - l'_u          of either sign
        spare   m_v - x'_e / nu_e    at least 0, and 0 if e is resetting
        room    l'_u - x'_e / b_e    at least 0, which is (TF4)
        excess  l'_v - m_v           at least 0, as c <= 1
    """

    def __init__(self, whole: ThinGraph) -> None:
        self.core = Core(whole)
        self.graph = graph = self.core.graph
        self.program = program = LinearProgram()
        self._forms: dict[int, list[tuple[int, Number]]] = {}
        self.entering: list[list[int]] = [[] for _ in range(graph.node_count)]
        self.leaving: list[list[int]] = [[] for _ in range(graph.node_count)]
        self.slope = [program.variable() for _ in range(graph.node_count)]
        self.drive = [program.variable() for _ in range(graph.node_count)]
        self.flow = [program.variable() for _ in graph.tails]
        self.zero = program.variable(())
        self.rise: dict[int, int] = {}
        self.spare: list[int] = []
        self.room: dict[int, int] = {}
        self.excess = [self._less(*pair, ONE) for pair in zip(self.slope, self.drive, strict=True)]
        for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
            self.leaving[tail].append(arc)
            self.entering[head].append(arc)
            self.spare.append(self._less(self.drive[head], self.flow[arc], graph.capacities[arc]))
            if (bound := graph.bounds[arc]) is not None:
                self.room[arc] = self._less(self.slope[tail], self.flow[arc], bound)
            if not graph.resetting[arc]:
                self.rise[arc] = self._less(self.slope[head], self.slope[tail], ONE)
        for variable in (*self.flow, *self.spare, *self.room.values(), *self.excess):
            program.bound(variable, AT_ZERO, is_upper=False)
        self._fix_equations()

    def _less(self, first: int, second: int, divisor: Number) -> int:
        """A variable for first - second / divisor."""
        form = [(first, ONE), (second, -1 / divisor)]
        variable = self.program.variable(form)
        self._forms[variable] = form
        return variable

    def _fix_equations(self) -> None:
        graph, program = self.graph, self.program
        program.fix(self.drive[0], ONE)
        for arc, resets in enumerate(graph.resetting):
            if resets:
                program.fix(self.spare[arc], ZERO)
        for node in range(graph.node_count):
            if not any(arc in self.room for arc in self.leaving[node]):
                program.fix(self.excess[node], ZERO)
            if node:
                terms = [(self.flow[arc], ONE) for arc in self.entering[node]]
                terms += [(self.flow[arc], -ONE) for arc in self.leaving[node]]
                program.fix(program.variable(terms), graph.inflow if node == graph.sink else ZERO)

    def clauses(self) -> Iterator[list[int]]:
        """What the program leaves out. Its points that satisfy these are the thin flows.

        Each thin flow appears once, with its maximal factors. The search tries a clause's
        conditions in order, and those on the flow come first as they need less pivoting.
        """
        for node in reversed(range(self.graph.node_count)):
            rises = [self.rise[arc] for arc in self.entering[node] if arc in self.rise]
            for arc in self.entering[node]:
                if arc in self.rise:
                    level_or_up = at_least_zero(self.rise[arc])
                    level_or_down = at_most_zero(self.rise[arc])
                    yield [level_or_down, level_or_up]
                    yield [at_most_zero(self.flow[arc]), level_or_up]
                    yield [at_most_zero(self.spare[arc]), level_or_down]
            has_no_queue = node and len(rises) == len(self.entering[node])
            if has_no_queue:
                yield [at_least_zero(rise) for rise in rises]
            if rooms := [self.room[arc] for arc in self.leaving[node] if arc in self.room]:
                free = at_most_zero(self.excess[node])
                yield [*map(at_most_zero, rooms), free]
                if has_no_queue:
                    yield [*(negated(at_most_zero(rise)) for rise in rises), free]

    def point_of(self, solution: ThinSolution) -> list[Value]:
        """The value of each variable at a thin flow of the core."""
        drive = [c * slope for c, slope in zip(solution.factor, solution.slope, strict=True)]
        values = dict(
            zip(
                [*self.slope, *self.drive, *self.flow],
                [*solution.slope, *drive, *solution.flow],
                strict=True,
            )
        )
        for variable, form in self._forms.items():
            values[variable] = sum((weight * values[other] for other, weight in form), ZERO)
        return [(values.get(variable, ZERO), ZERO) for variable in range(len(self.program.value))]

    def pattern_at(self, point: Sequence[Value]) -> CorePattern:
        """The pattern of a thin flow. A tie makes an arc level, and a node free."""
        states: list[State] = ["resetting"] * len(self.flow)
        for arc, rise in self.rise.items():
            value = point[rise]
            states[arc] = "level" if value == AT_ZERO else "idle" if value < AT_ZERO else "queueing"
        binding: dict[int, int] = {}
        for arc, room in self.room.items():
            tail = self.graph.tails[arc]
            is_open = tail not in binding and point[self.excess[tail]] != AT_ZERO
            if is_open and holds(at_most_zero(room), point):
                binding[tail] = arc
        return CorePattern(states, binding)

    def conditions(self, pattern: CorePattern) -> list[int]:
        """The sign conditions that cut a pattern's polytope from the program."""
        conditions = []
        for arc, rise in self.rise.items():
            state = pattern.states[arc]
            conditions.append(
                at_most_zero(self.flow[arc]) if state == "idle" else at_least_zero(rise)
            )
            conditions.append(at_most_zero(self.spare[arc] if state == "queueing" else rise))
        for node in dict.fromkeys(self.graph.tails[arc] for arc in self.room):
            binds = pattern.binding.get(node)
            conditions.append(
                at_most_zero(self.excess[node] if binds is None else self.room[binds])
            )
        return conditions

    def polytope(self, pattern: CorePattern, deadline: Deadline) -> LinearProgram:
        """The thin flows of a pattern that has some, with the current point at one of them."""
        program = self.program.copy()
        for condition in self.conditions(pattern):
            impose(program, condition)
        for variable in range(len(self.program.value)):
            if program.lower[variable] is AT_ZERO and program.upper[variable] is AT_ZERO:
                program.fix(variable, ZERO)
        if program.find_conflict(deadline):
            raise ArithmeticError("the pattern of a thin flow has an empty polytope")
        return program

    def solution_at(self, point: Sequence[Value]) -> ThinSolution:
        """The thin flow of the whole problem at a point of a pattern's polytope."""
        flow, slope, drive = (
            [point[variable][0] for variable in variables]
            for variables in (self.flow, self.slope, self.drive)
        )
        return self.core.expand(flow, slope, drive)
