"""Polytopes of thin flows on which the slopes of all nodes, unused ones too, are linear."""

from collections import Counter
from collections.abc import Container, Iterator
from typing import NamedTuple

from exactflow._exact.limits import Deadline
from exactflow._exact.linear.simplex import AT_ZERO, BELOW_ZERO, LinearProgram, real_part
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._model.assumptions import cycle_groups
from exactflow._thin.find_one.patterns import IDLE, SATURATED, ThinPattern
from exactflow._thin.find_one.relaxation import Relaxation
from exactflow._thin.graph import SOURCE, ThinGraph

_Form = list[tuple[int, Number]]


class Cell(NamedTuple):
    """A pattern's polytope, or a part of it.

    `leaders` gives each node of the whole problem the variable that its slope equals. `cuts`
    lists the pairs of slope variables, lesser first, whose order cuts the part out.
    """

    pattern: ThinPattern
    program: LinearProgram
    leaders: dict[int, int]
    cuts: list[tuple[int, int]]


def split(
    relaxation: Relaxation, pattern: ThinPattern, program: LinearProgram, deadline: Deadline
) -> Iterator[Cell]:
    """Cut a polytope wherever a node outside the core changes the predecessor that it follows.

    By (TF2) its slope is the least of theirs, or 0 behind a resetting arc.
    """
    whole = relaxation.core.whole
    core_leaders = dict(zip(relaxation.core.nodes, relaxation.label_slope, strict=True))
    outside = _deciding_arcs(whole, core_leaders)
    pending = [Cell(pattern, program, core_leaders, [])]
    while pending:
        cell = pending.pop()
        order = _SlopeOrder(cell.program, deadline)
        for node, arcs in outside.items():
            if node in cell.leaders:
                continue
            if any(whole.resetting[arc] for arc in arcs):
                cell.leaders[node] = relaxation.zero
                continue
            rivals = order.minimal([cell.leaders[whole.tails[arc]] for arc in arcs])
            if len(rivals) > 1:
                parts = (_part(cell, node, leader, rivals, deadline) for leader in reversed(rivals))
                pending += [part for part in parts if part]
                break
            cell.leaders[node] = rivals[0]
        else:
            yield cell


def _deciding_arcs(whole: ThinGraph, core: Container[int]) -> dict[int, list[int]]:
    """For each node outside the core, the arcs into it. A node comes after their tails.

    The nodes of a cycle have no flow, and so share one slope. Each gets all arcs into the cycle.
    """
    arcs = [arc for arc in whole.indexed_arcs() if arc.head not in core]
    groups = cycle_groups(arcs) if whole.has_cycles else []
    first = {arc.head: min(each.head for each in group) for group in groups for arc in group}
    entering: dict[int, list[int]] = {}
    for tail, head, arc in arcs:
        if first.get(tail, tail) != first.get(head, head):
            entering.setdefault(first.get(head, head), []).append(arc)
    nodes = sorted({arc.head for arc in arcs}, key=lambda node: first.get(node, node))
    return {node: entering[first.get(node, node)] for node in nodes}


class _SlopeOrder:
    """Which variables are at most which others, all over a polytope."""

    def __init__(self, program: LinearProgram, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._known: dict[tuple[int, int], bool] = {}

    def minimal(self, variables: list[int]) -> list[int]:
        kept: list[int] = []
        for variable in variables:
            if not any(self._is_at_most(other, variable) for other in kept):
                kept = [other for other in kept if not self._is_at_most(variable, other)]
                kept.append(variable)
        return kept

    def _is_at_most(self, first: int, second: int) -> bool:
        if (first, second) not in self._known:
            excess = self._program.maximize(_difference(first, second), self._deadline)
            self._known[first, second] = excess <= 0
        return self._known[first, second]


def _part(cell: Cell, node: int, leader: int, rivals: list[int], deadline: Deadline) -> Cell | None:
    """The part of a cell on which `leader` is least, unless it is only a boundary."""
    cuts = [(leader, rival) for rival in rivals if rival != leader]

    def cut_at(limit: tuple[Number, Number]) -> LinearProgram | None:
        program = cell.program.copy()
        for cut in cuts:
            program.bound(program.variable(_difference(*cut)), limit, is_upper=True)
        return None if program.find_conflict(deadline) else program

    program = cut_at(BELOW_ZERO) and cut_at(AT_ZERO)
    if program is None:
        return None
    return Cell(cell.pattern, program, cell.leaders | {node: leader}, cell.cuts + cuts)


def lies_in(relaxation: Relaxation, inner: Cell, outer: Cell, deadline: Deadline) -> bool:
    """Whether each (x′, ℓ′) of `inner` is one of `outer`, whatever the factors."""
    point, forms = inner.program.value, []
    for form in _inequalities(relaxation, outer):
        if sum((weight * real_part(point[variable]) for variable, weight in form), ZERO) > 0:
            return False
        forms.append(form)
    # On a copy, so that an interrupt in the middle of a pivot leaves the cell whole.
    program = inner.program.copy()
    return all(program.maximize(form, deadline) <= 0 for form in forms)


def _inequalities(relaxation: Relaxation, cell: Cell) -> Iterator[_Form]:
    """Forms in x′ and ℓ′ that are all at most 0 at just those thin flows that lie in the cell.

    They hold no m: a bound node has a saturated entering arc, whose flow gives its m.
    """
    graph, flow, slope = relaxation.graph, relaxation.flow, relaxation.label_slope
    states, binding = cell.pattern
    yield from (_difference(*cut) for cut in cell.cuts)
    for node, entering in enumerate(relaxation.entering):
        saturated = [arc for arc in entering if states[arc] == SATURATED]
        # m at this node is `weight` times the variable `throttled`.
        if node not in binding:
            throttled, weight = slope[node], ONE
            if node == SOURCE:
                yield _difference(slope[SOURCE], relaxation.throttled_slope[SOURCE])
        else:
            if node == SOURCE:
                throttled, weight = relaxation.throttled_slope[SOURCE], ONE
            else:
                throttled, weight = flow[saturated[0]], 1 / graph.outflow_capacities[saturated[0]]
            yield [(relaxation.spare_inflow[binding[node]], ONE)]
        for arc in entering:
            tail_slope, pace = slope[graph.tails[arc]], 1 / graph.outflow_capacities[arc]
            if states[arc] == IDLE:
                yield [(flow[arc], ONE)]
            elif not graph.resetting[arc]:
                yield _difference(tail_slope, slope[node])
            yield [(flow[arc], pace), (throttled, -weight)]
            if arc in saturated:
                yield [(throttled, weight), (flow[arc], -pace)]
            else:
                yield _difference(slope[node], tail_slope)


def move_to_extreme(
    relaxation: Relaxation, cell: Cell, sign: Number, arc_order: list[int], deadline: Deadline
) -> list[Number]:
    """Shrink a cell to the point that maximizes, in this order, the values returned.

    They are `sign` times the sinks' slopes, `sign` times the sum of all slopes, and the flow on
    each arc of the core in `arc_order`.
    """
    goals = [
        relaxation.sink_slopes(sign),
        [(leader, sign * count) for leader, count in Counter(cell.leaders.values()).items()],
        *([(relaxation.flow[arc], ONE)] for arc in arc_order),
    ]
    return [cell.program.maximize(goal, deadline, restrict=True) for goal in goals]


def _difference(first: int, second: int) -> _Form:
    return [(first, ONE), (second, -ONE)]
