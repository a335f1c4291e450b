"""The paper's construction of a Nash flow, without the library's Nash solver.

The step size has one correction: an arc that stops being full at once counts as not full.
"""

from collections.abc import Iterator
from typing import Final, NamedTuple

from gmpy2 import mpq

import exactflow as ef
from proofs_check.conditions import TIME
from proofs_check.observed import Observed

_LONGEST_STEP: Final = mpq(12)


class Step(NamedTuple):
    """`after` is `before`, a restricted Nash flow on [0, start), extended by `size`."""

    before: Observed
    start: mpq
    thin_flow: ef.ThinFlow
    size: mpq
    after: Observed

    def times(self, node: str) -> tuple[mpq, mpq]:
        """The node's label at the step's start and, as the construction extends it, at its end."""
        first = self.before.label[node](self.start)
        return first, first + self.size * self.thin_flow.label_slope[node]


def first_steps(network: ef.Network, count: int) -> Iterator[Step]:
    """From the empty flow, up to a step that no event ends."""
    before, start = Observed(ef.FlowOverTime(network, inflow={}, outflow={}, last_particle=0)), 0
    for _ in range(count):
        step = Step(before, start, before.problem_at(start).solve(), _LONGEST_STEP, before)
        step = _extended(step, min([step.size, *_label_limits(step)]))
        if (shorter := min([step.size, *_load_limits(step)])) < step.size:
            step = _extended(step, shorter)
        yield step
        if step.size == _LONGEST_STEP:
            return
        before, start = step.after, start + step.size


def _label_limits(step: Step) -> Iterator[mpq]:
    """The sizes at which a queue runs out or an arc turns active."""
    for arc in step.before.arcs:
        wait = arc.head_label(step.start) - arc.tail_label(step.start) - arc.transit_time
        growth = step.thin_flow.label_slope[arc.head] - step.thin_flow.label_slope[arc.tail]
        if wait * growth < 0:
            yield -wait / growth


def _load_limits(step: Step) -> Iterator[mpq]:
    """The sizes at which an arc fills, or the bound of one that stays full changes."""
    for arc in step.after.arcs:
        if step.thin_flow.flow.get(arc.id) and arc.storage is not ef.INFINITY:
            now, pace = arc.tail_label(step.start), step.thin_flow.label_slope[arc.tail]
            for start, end, load, slope in arc.load.pieces(now):
                if load == arc.storage and not slope and end is not ef.INFINITY:
                    yield (end - now) / pace
                elif slope > 0 and now < (filled := start + (arc.storage - load) / slope) <= end:
                    yield (filled - now) / pace


def _extended(step: Step, size: mpq) -> Step:
    """f+ = x'/l'_u and f- = x'/l'_v, for the times at which the new particles pass."""
    step = step._replace(size=size)

    def raised(rate: ef.Function, arc: str, node: str) -> ef.Function:
        if not (amount := size * step.thin_flow.flow.get(arc, 0)):
            return rate
        first, last = step.times(node)
        passed: ef.Function = ef.minimum(ef.maximum(TIME, first), last) * (amount / (last - first))
        return rate + passed.derivative()

    flow = ef.FlowOverTime(
        step.before.network,
        inflow={arc.id: raised(arc.inflow, arc.id, arc.tail) for arc in step.before.arcs},
        outflow={arc.id: raised(arc.outflow, arc.id, arc.head) for arc in step.before.arcs},
        last_particle=step.start + size,
    )
    return step._replace(after=Observed(flow))
