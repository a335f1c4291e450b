"""(TF1) to (TF5) as one linear program and clauses of sign conditions on its variables."""

from collections.abc import Iterator, Sequence

from exactflow._exact.limits import Deadline
from exactflow._exact.linear.disjunctions import SignCondition, at_least_zero, at_most_zero
from exactflow._exact.linear.simplex import AT_ZERO, LinearProgram, Value, real_part
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._thin.core import ThinCore
from exactflow._thin.cycles import cycle_among, tree_from
from exactflow._thin.find_one.patterns import FREE_FLOWING, IDLE, SATURATED, ThinPattern
from exactflow._thin.graph import SOURCE, ThinGraph, ThinPoint, ThinSolution


class Relaxation:
    """What is linear about the thin flows of a problem's core, in x′, ℓ′ and m = c·ℓ′.

    `flow`, `label_slope` and `throttled_slope` are the variables of those. The others, for e = uv:

        rise           ℓ′_v − ℓ′_u          of either sign
        spare_outflow  m_v − x′_e / ν⁻_e    at least 0, and 0 if e is resetting
        spare_inflow   ℓ′_u − x′_e / b⁺_e   at least 0, which is (TF4)
        throttling     ℓ′_v − m_v           at least 0, as c ≤ 1
    """

    def __init__(self, whole: ThinGraph) -> None:
        self.core = ThinCore(whole)
        self.graph = graph = self.core.graph
        self.program = program = LinearProgram()
        self._forms: dict[int, list[tuple[int, Number]]] = {}
        self.entering: list[list[int]] = [[] for _ in range(graph.node_count)]
        self.leaving: list[list[int]] = [[] for _ in range(graph.node_count)]
        self.label_slope = [program.variable() for _ in range(graph.node_count)]
        self.throttled_slope = [program.variable() for _ in range(graph.node_count)]
        self.flow = [program.variable() for _ in graph.tails]
        self.zero = program.variable(())
        self.rise: dict[int, int] = {}
        self.spare_outflow: list[int] = []
        self.spare_inflow: dict[int, int] = {}
        self.throttling = [
            self._less(*pair, ONE)
            for pair in zip(self.label_slope, self.throttled_slope, strict=True)
        ]
        for arc, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
            self.leaving[tail].append(arc)
            self.entering[head].append(arc)
            self.spare_outflow.append(
                self._less(
                    self.throttled_slope[head], self.flow[arc], graph.outflow_capacities[arc]
                )
            )
            if (bound := graph.inflow_bounds[arc]) is not None:
                self.spare_inflow[arc] = self._less(self.label_slope[tail], self.flow[arc], bound)
            if not graph.resetting[arc]:
                self.rise[arc] = self._less(self.label_slope[head], self.label_slope[tail], ONE)
        for variable in (
            *self.flow,
            *self.spare_outflow,
            *self.spare_inflow.values(),
            *self.throttling,
        ):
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
        program.fix(self.throttled_slope[SOURCE], ONE)
        for arc, is_resetting in enumerate(graph.resetting):
            if is_resetting:
                program.fix(self.spare_outflow[arc], ZERO)
        for node in range(graph.node_count):
            if not any(arc in self.spare_inflow for arc in self.leaving[node]):
                program.fix(self.throttling[node], ZERO)
            if node != SOURCE:
                terms = [(self.flow[arc], ONE) for arc in self.entering[node]]
                terms += [(self.flow[arc], -ONE) for arc in self.leaving[node]]
                program.fix(program.variable(terms), graph.demands.get(node, ZERO))

    def sink_slopes(self, weight: Number = ONE) -> list[tuple[int, Number]]:
        """The sum of ℓ′ over the sinks, times `weight`, as a linear form."""
        return [(self.label_slope[sink], weight) for sink in self.graph.demands]

    def clauses(self) -> Iterator[list[SignCondition]]:
        """What the program leaves out. Its points that satisfy these are the thin flows.

        Cycles need more clauses than can be listed, so `broken_on_cycles` gives them one by one.
        Each thin flow appears once, with its maximal factors. The search tries a clause's
        conditions in order, and those on the flow come first as they need less pivoting.
        """
        for node in reversed(range(self.graph.node_count)):
            rises = [self.rise[arc] for arc in self.entering[node] if arc in self.rise]
            for arc in self.entering[node]:
                if arc in self.rise:
                    no_drop = at_least_zero(self.rise[arc])
                    no_rise = at_most_zero(self.rise[arc])
                    yield [no_rise, no_drop]
                    yield [at_most_zero(self.flow[arc]), no_drop]
                    yield [at_most_zero(self.spare_outflow[arc]), no_rise]
            has_no_queue = node != SOURCE and len(rises) == len(self.entering[node])
            if has_no_queue:
                yield [at_least_zero(rise) for rise in rises]
            if spare_inflows := [
                self.spare_inflow[arc] for arc in self.leaving[node] if arc in self.spare_inflow
            ]:
                free = at_most_zero(self.throttling[node])
                yield [*map(at_most_zero, spare_inflows), free]
                if has_no_queue:
                    yield [*(at_most_zero(rise).negation for rise in rises), free]

    def broken_on_cycles(self, point: Sequence[Value]) -> list[SignCondition]:
        """A clause of `no_circulation` or `attained_from_source` that fails, or the empty list."""
        arcs = self.graph.indexed_arcs()
        if cycle := cycle_among(arc for arc in arcs if point[self.flow[arc.number]] != AT_ZERO):
            return [at_most_zero(self.flow[arc]) for arc in cycle]
        attains = {arc: at_least_zero(rise) for arc, rise in self.rise.items()}
        attaining = [
            a for a in arcs if a.number not in attains or attains[a.number].holds_at(point)
        ]
        attained = {SOURCE, *(arc.head for arc in tree_from([SOURCE], attaining))}
        return [
            attains[arc] for tail, head, arc in arcs if tail in attained and head not in attained
        ]

    def point_of(self, solution: ThinSolution) -> list[Value]:
        """The value of each variable at a thin flow of the core."""
        point = solution.as_point()
        values = dict(
            zip(
                [*self.label_slope, *self.throttled_slope, *self.flow],
                [*point.label_slope, *point.throttled_slope, *point.flow],
                strict=True,
            )
        )
        for variable, form in self._forms.items():
            values[variable] = sum((weight * values[other] for other, weight in form), ZERO)
        return [(values.get(variable, ZERO), ZERO) for variable in range(len(self.program.value))]

    def pattern_at(self, point: Sequence[Value]) -> ThinPattern:
        """The pattern of a thin flow. A tie makes an arc free-flowing, and a node free."""
        states = [SATURATED] * len(self.flow)
        for arc, rise in self.rise.items():
            value = point[rise]
            states[arc] = (
                FREE_FLOWING if value == AT_ZERO else IDLE if value < AT_ZERO else SATURATED
            )
        if self.graph.has_cycles:
            self._open_cycles(states, point)
        binding: dict[int, int] = {}
        for arc, spare_inflow in self.spare_inflow.items():
            tail = self.graph.tails[arc]
            is_open = tail not in binding and point[self.throttling[tail]] != AT_ZERO
            if is_open and at_most_zero(spare_inflow).holds_at(point):
                binding[tail] = arc
        return ThinPattern(states, binding)

    def _open_cycles(self, states: list[int], point: Sequence[Value]) -> None:
        """Make arcs idle until the others form no cycle, and still lead to every node.

        Then nothing circulates anywhere in the pattern's polytope, and all slopes are attained.
        """
        arcs = [arc for arc in self.graph.indexed_arcs() if states[arc.number] != IDLE]
        needed = [arc for arc in arcs if point[self.flow[arc.number]] != AT_ZERO]
        needed += tree_from([SOURCE, *(arc.head for arc in needed)], arcs)
        kept = {arc.number for arc in needed}
        while cycle := cycle_among(arc for arc in arcs if states[arc.number] != IDLE):
            states[max(set(cycle) - kept)] = IDLE

    def conditions(self, pattern: ThinPattern) -> list[SignCondition]:
        """The sign conditions that cut a pattern's polytope from the program."""
        conditions = []
        for arc, rise in self.rise.items():
            state = pattern.states[arc]
            conditions.append(
                at_most_zero(self.flow[arc]) if state == IDLE else at_least_zero(rise)
            )
            conditions.append(at_most_zero(self.spare_outflow[arc] if state == SATURATED else rise))
        for node in dict.fromkeys(self.graph.tails[arc] for arc in self.spare_inflow):
            binds = pattern.binding.get(node)
            conditions.append(
                at_most_zero(self.throttling[node] if binds is None else self.spare_inflow[binds])
            )
        return conditions

    def polytope(self, pattern: ThinPattern, deadline: Deadline) -> LinearProgram:
        """The thin flows of a pattern that has some, with the current point at one of them."""
        program = self.program.copy()
        for condition in self.conditions(pattern):
            condition.impose_on(program)
        for variable in range(len(self.program.value)):
            if program.lower[variable] is AT_ZERO and program.upper[variable] is AT_ZERO:
                program.fix(variable, ZERO)
        if program.find_conflict(deadline):
            raise ArithmeticError("the pattern of a thin flow has an empty polytope")
        return program

    def solution_at(self, point: Sequence[Value]) -> ThinSolution:
        """The thin flow of the whole problem at a point of a pattern's polytope."""
        flow, slope, throttled_slope = (
            [real_part(point[variable]) for variable in variables]
            for variables in (self.flow, self.label_slope, self.throttled_slope)
        )
        return self.core.expand(ThinPoint(flow, slope, throttled_slope))
