"""The rates through nodes that depend on each other at one instant.

An empty arc with transit time 0 makes its head depend on its tail's rates, and a full arc
with gap time 0 makes its tail depend on its head's spillback factor. Nodes that depend on each
other in a cycle form a knot: a piecewise linear fixed point problem, which may have several
solutions.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Final

from exactflow._errors import LimitReached, quote
from exactflow._exact.limits import Deadline
from exactflow._exact.linear.complementarity import (
    CONSTANT,
    Terms,
    add_pair,
    solve_complementarity,
    times,
    value_of,
)
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, size_in_bits
from exactflow._solvers.loading.arcs import LoadedArc
from exactflow._solvers.loading.junctions import AnyJunction, Junction

# For each attempt at a knot, whether it follows the mixes that are passed on at once.
_ATTEMPTS: Final = (False, True, True, False, True, True)
_BITS_TO_SPARE: Final = 2_000


def settle(changing: Sequence[AnyJunction], deadline: Deadline) -> None:
    """Give these junctions rates and factors that obey the rules at all of them at once."""
    waiting: dict[AnyJunction, list[AnyJunction]] = {}
    for junction in changing:
        if junction.may_be_tied:
            waiting[junction] = junction.depends_on()
        else:
            junction.update()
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
    start: AnyJunction, waiting: Mapping[AnyJunction, list[AnyJunction]]
) -> list[AnyJunction]:
    found, seen = [start], {start}
    for junction in found:
        for other in waiting[junction]:
            if other in waiting and other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _settle_knot(knot: list[AnyJunction], deadline: Deadline) -> None:
    """Keep to the rates so far if sweeps mend them, and otherwise solve afresh.

    With routes, two things are new. The greatest factor can jump, where an inflow bound holds back
    arcs that do not feed it. Only a factor in between may then fit, and the paper's conditions
    allow that. And an arc that passes flow on at once takes its shares from the rates at its tail,
    while the problem is piecewise linear only for given shares. It is solved again for the new
    shares, a few times. The rates that fit can be irrational.
    """
    if _comes_to_rest(knot, Junction.update, deadline):
        return
    for follows_mixes in _ATTEMPTS:
        if (
            _KnotProblem(knot, follows_mixes).solve(deadline)
            and _comes_to_rest(knot, Junction.keep_factor, deadline)
            and all(junction.is_feasible() for junction in knot)
        ):
            return
    if any(junction.forced_inflow for junction in knot):
        raise LimitReached("no rates were found that let all of the inflow into the source")
    names = ", ".join(quote(junction.name) for junction in knot[:12])
    raise LimitReached(
        f"no exact rates were found at the nodes {names}, where arcs with transit time 0 can make "
        "the equations nonlinear"
    )


def _comes_to_rest(
    knot: list[AnyJunction], step: Callable[[AnyJunction], None], deadline: Deadline
) -> bool:
    """Whether a few sweeps find rates that the next sweep leaves as they are."""

    def sweep() -> list[object]:
        for junction in knot:
            step(junction)
        return [junction.rates for junction in knot]

    def longest_number() -> int:
        rates = (rate for each in knot for rate in each.outflows.values())
        return max(map(size_in_bits, rates), default=0)

    rates = sweep()
    # Nonlinear rates can double in length with each sweep.
    most_bits = 4 * longest_number() + _BITS_TO_SPARE
    for _ in range(1 + sum(junction.shares_passed_on for junction in knot)):
        before, rates = rates, sweep()
        if rates == before:
            return True
        deadline.check()
        if longest_number() > most_bits:
            break
    return False


class _KnotProblem:
    """The rules at a knot's nodes as a linear complementarity problem, for Lemke's method.

    Each minimum in the rules is taken apart into its linear terms. Each term of a leaving
    arc's inflow bound is a limit on its f⁺. With c = 1 − Σ y over the limits at a node,
    and f⁻ = c·ν⁻ − s on each entering arc, these pairs of non-negative quantities have product 0:

        y  and  limit − f⁺          the inflow condition and the no slack condition
        s  and  f⁺(θ − τ) − f⁻      fair allocation. An arc with a queue has s = 0 instead

    The method adds t ≥ 0 to each right side, and lowers it to 0. It cannot end on a ray: full
    arcs form no cycle, so by induction from downstream every c lies in (0, 1]; arcs with transit
    time 0 create no flow, so every f⁻ is bounded; and for large t only y = s = 0 solves
    the problem. Only forced inflow that has to share its node can break the first step.
    """

    def __init__(self, knot: list[AnyJunction], follows_mixes: bool) -> None:
        self._follows_mixes = follows_mixes
        self._knot = {junction.name: junction for junction in knot}
        self._complements: list[Terms] = []
        # The neighbours outside the knot are settled, and so constant.
        self._neighbours = {other.name: other for each in knot for other in each.depends_on()}
        self._factor = {name: _constant(n.spillback_factor) for name, n in self._neighbours.items()}
        self._outflow: dict[LoadedArc, Terms] = {}
        # A complement speaks of other nodes' variables, so all variables are made first.
        limit_pairs, arc_pairs = {}, {}
        for junction in knot:
            limit_pairs[junction], arc_pairs[junction] = self._add_variables(junction)
        for junction in knot:
            for complement, (arc, limit) in zip(
                limit_pairs[junction], self._limits(junction), strict=True
            ):
                spare_capacity = limit + times(-ONE, self._inflow(arc))
                complement += times(1 / _greatest_share(junction, arc), spare_capacity)
            for arc, complement in arc_pairs[junction].items():
                complement += self._arriving(arc) + times(-ONE, self._outflow[arc])

    def _add_variables(self, junction: AnyJunction) -> tuple[list[Terms], dict[LoadedArc, Terms]]:
        """Express c and f⁻. Gives the complements of each y and each s, still empty."""
        factor = self._factor[junction.name] = _constant(ONE)
        of_limits = [self._subtract_variable(factor) for _ in list(self._limits(junction))]
        of_arcs: dict[LoadedArc, Terms] = {}
        for arc in junction.entering:
            self._outflow[arc] = times(arc.outflow_capacity, factor)
            if not arc.has_queue:
                of_arcs[arc] = self._subtract_variable(self._outflow[arc])
        return of_limits, of_arcs

    def _subtract_variable(self, form: Terms) -> Terms:
        """Subtract a new variable from `form`, and give its complement."""
        complement: Terms = []
        form += times(-ONE, add_pair(self._complements, complement))
        return complement

    def _limits(self, junction: AnyJunction) -> Iterator[tuple[LoadedArc, Terms]]:
        """The terms of `inflow_bound` on each leaving arc that gets a share."""
        for arc in junction.leaving:
            if not _greatest_share(junction, arc):
                continue
            if arc.inflow_capacity is not INFINITY:
                yield arc, _constant(arc.inflow_capacity)
            if arc.blocks_at_once:
                yield arc, times(arc.outflow_capacity, self._factor[arc.head])
                if not arc.has_queue:
                    yield arc, _constant(arc.push_rate)
            elif arc.is_full:
                yield arc, _constant(arc.recorded_gap_rate())

    def _inflow(self, arc: LoadedArc) -> Terms:
        """f⁺ of an arc that leaves the knot's nodes or passes flow on to them at once."""
        if (tail := self._knot.get(arc.arc.tail)) is None:
            settled = self._neighbours.get(arc.arc.tail)
            return _constant(settled.inflow_of(arc) if settled else ZERO)
        inflow = _constant(tail.forced_into(arc))
        for entering, share in zip(tail.entering, tail.shares_into(arc), strict=True):
            if share:
                inflow += times(share, self._outflow[entering])
            if self._follows_mixes and entering.passes_on_at_once:
                inflow += self._change_of_mix(entering, arc, share)
        return inflow

    def _change_of_mix(self, instant: LoadedArc, onward: LoadedArc, share: Number) -> Terms:
        """What enters `instant` bound for `onward`, less the present `share` of all that enters.

        That is 0 while the mix stays. If it changes, this makes up for it exactly as long as the
        arc lets out all that it takes in.
        """
        change: Terms = []
        if tail := self._knot.get(instant.arc.tail):
            shares = tail.shares_along(instant, onward), tail.shares_into(instant)
            for entering, along, into in zip(tail.entering, *shares, strict=True):
                change += times(along - share * into, self._outflow[entering])
        return change

    def _arriving(self, arc: LoadedArc) -> Terms:
        return self._inflow(arc) if arc.passes_on_at_once else _constant(arc.arriving)

    def solve(self, deadline: Deadline) -> bool:
        """Give the junctions their factors and outflows, if a solution is found."""
        values = solve_complementarity(self._complements, deadline)
        if values is None:
            return False
        factors = {name: value_of(self._factor[name], values) for name in self._knot}
        outflows = {arc: value_of(form, values) for arc, form in self._outflow.items()}
        if min(factors.values()) <= 0 or min(outflows.values(), default=ZERO) < 0:
            return False
        for name, junction in self._knot.items():
            junction.spillback_factor = factors[name]
            junction.let_out({arc: outflows[arc] for arc in junction.entering})
        return True


def _greatest_share(junction: AnyJunction, arc: LoadedArc) -> Number:
    return max(junction.shares_into(arc), default=ZERO)


def _constant(value: Number) -> Terms:
    return [(CONSTANT, value)]
