"""The rates through nodes that depend on each other at one instant.

An empty arc with transit time 0 makes its head depend on its tail's throughput, and a full arc
with gap time 0 makes its tail depend on its head's spillback factor. Nodes that depend on each
other in a cycle form a knot: a piecewise linear fixed point problem, which may have several
solutions.
"""

from collections.abc import Iterator, Mapping, Sequence

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.linear.complementarity import CONSTANT, Terms, solve_complementarity, times
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number
from exactflow._solvers.loading.arcs import LoadedArc
from exactflow._solvers.loading.junctions import Junction


def settle(changing: Sequence[Junction], deadline: Deadline) -> None:
    """Give these junctions throughputs and factors that obey the rules at all of them at once."""
    waiting = {junction: junction.depends_on() for junction in changing}
    while waiting:
        count = len(waiting)
        for junction, others in list(waiting.items()):
            if not any(other in waiting for other in others):
                junction.update()
                del waiting[junction]
        if len(waiting) == count:
            knot = min((_with_dependencies(junction, waiting) for junction in waiting), key=len)
            _settle_knot(sorted(knot, key=lambda junction: junction.name), deadline)
            for junction in knot:
                del waiting[junction]


def _with_dependencies(
    start: Junction, waiting: Mapping[Junction, list[Junction]]
) -> list[Junction]:
    found, seen = [start], {start}
    for junction in found:
        for other in waiting[junction]:
            if other in waiting and other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _settle_knot(knot: list[Junction], deadline: Deadline) -> None:
    """Keep to the rates so far if one sweep mends them, and otherwise solve afresh."""

    def sweep() -> list[tuple[Number, Number]]:
        for junction in knot:
            junction.update()
        return [(junction.throughput, junction.spillback_factor) for junction in knot]

    mended = sweep()
    if sweep() != mended:
        _KnotProblem(knot).solve(deadline)
        sweep()


class _KnotProblem:
    """The rules at a knot's nodes as a linear complementarity problem, for Lemke's method.

    Each minimum in the rules is taken apart into its linear terms. A node's throughput Y has a
    limit for each term of each leaving arc's inflow bound. With c = 1 − Σ y over these limits,
    and f⁻ = c·ν⁻ − s on each entering arc, these pairs of non-negative quantities have product 0:

        y  and  limit − Y           the inflow condition and the no slack condition
        s  and  f⁺(θ − τ) − f⁻      fair allocation. An arc with a queue has s = 0 instead

    The method adds t ≥ 0 to each right side, and lowers it to 0. It cannot end on a ray: full
    arcs form no cycle, so by induction from downstream every c lies in (0, 1]; arcs with transit
    time 0 form none, so from upstream every f⁻ is bounded; and for large t only y = s = 0 solves
    the problem. Only forced inflow that has to share its node can break the first step.
    """

    def __init__(self, knot: list[Junction]) -> None:
        self._knot = knot
        self._complements: list[Terms] = []
        # Linear forms by node. The neighbours outside the knot are settled, and so constant.
        neighbours = [other for junction in knot for other in junction.depends_on()]
        self._factor = {other.name: _constant(other.spillback_factor) for other in neighbours}
        self._throughput = {other.name: _constant(other.throughput) for other in neighbours}
        self._outflow: dict[LoadedArc, Terms] = {}
        # A complement speaks of other nodes' variables, so all variables are made first.
        limit_pairs, arc_pairs = {}, {}
        for junction in knot:
            limit_pairs[junction], arc_pairs[junction] = self._add_variables(junction)
        for junction in knot:
            throughput = self._throughput[junction.name]
            for complement, limit in zip(
                limit_pairs[junction], self._limits(junction), strict=True
            ):
                complement += limit + times(-ONE, throughput)
            for arc, complement in arc_pairs[junction].items():
                complement += self._arriving(arc) + times(-ONE, self._outflow[arc])

    def _add_variables(self, junction: Junction) -> tuple[list[Terms], dict[LoadedArc, Terms]]:
        """Express c, f⁻ and Y. Gives the complements of each y and each s, still empty."""
        factor = self._factor[junction.name] = _constant(ONE)
        throughput = self._throughput[junction.name] = _constant(junction.forced_inflow)
        of_limits = [self._subtract_variable(factor) for _ in list(self._limits(junction))]
        of_arcs: dict[LoadedArc, Terms] = {}
        for arc in junction.entering:
            self._outflow[arc] = times(arc.outflow_capacity, factor)
            if not arc.queue:
                of_arcs[arc] = self._subtract_variable(self._outflow[arc])
            throughput += self._outflow[arc]
        return of_limits, of_arcs

    def _subtract_variable(self, form: Terms) -> Terms:
        """Subtract a new variable from `form`, and give its complement."""
        variable = 2 * len(self._complements)  # The numbering of `solve_complementarity`.
        form.append((variable, -ONE))
        self._complements.append([])
        return self._complements[-1]

    def _limits(self, junction: Junction) -> Iterator[Terms]:
        """The terms of `inflow_bound` on each leaving arc, over the arc's turning fraction."""
        if not junction.entering:
            return
        for arc in junction.leaving:
            if not (fraction := arc.turning_fraction):
                continue
            if arc.inflow_capacity is not INFINITY:
                yield _constant(arc.inflow_capacity / fraction)
            if arc.blocks_at_once:
                yield times(arc.outflow_capacity / fraction, self._factor[arc.head])
            elif arc.is_full:
                yield _constant(arc.recorded_gap_rate() / fraction)

    def _arriving(self, arc: LoadedArc) -> Terms:
        if not arc.passes_on_at_once:
            return _constant(arc.recorded_arriving())
        if not arc.turning_fraction:
            return _constant(ZERO)
        return times(arc.turning_fraction, self._throughput[arc.arc.tail])

    def solve(self, deadline: Deadline) -> None:
        """Give the junctions their factors and throughputs."""
        values = solve_complementarity(self._complements, deadline)
        if values is not None:
            for junction in self._knot:
                junction.spillback_factor = _evaluate(self._factor[junction.name], values)
                junction.throughput = _evaluate(self._throughput[junction.name], values)
        if values is None or any(junction.spillback_factor <= 0 for junction in self._knot):
            raise LimitReached("no rates were found that let all of the inflow into the source")


def _constant(value: Number) -> Terms:
    return [(CONSTANT, value)]


def _evaluate(form: Terms, values: Mapping[int, Number]) -> Number:
    return sum((weight * values.get(variable, ZERO) for variable, weight in form), ZERO)
