"""The paper's construction of a Nash flow, step by step, without the library's Nash solver.

Each step reads its problem off the restricted flow built so far, takes a thin flow, and extends
the flow by it. The step size is the paper's, with one correction: an arc that stops being full
at once is treated as not full (see errata.py).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from gmpy2 import mpq

import exactflow as ef
from proofs_check.observed import ZERO, Number, Observed, ObservedArc

LONGEST_STEP: Final = mpq(12)
_Schedules = dict[str, dict[Number, Number]]


@dataclass(frozen=True)
class Extension:
    """`after` is `before`, a restricted Nash flow on [0, start), extended by `size`."""

    before: Observed
    start: Number
    thin_flow: ef.ThinFlow
    size: Number
    after: Observed

    def __repr__(self) -> str:
        return f"the step from {self.start} by {self.size} to {self.after}"

    def label(self, node: str, step: Number) -> Number:
        """The label as the construction extends it."""
        return self.before.label[node](self.start) + step * self.thin_flow.label_slope[node]


def extensions(network: ef.Network, count: int) -> Iterator[Extension]:
    """The first steps from the empty flow, up to one that no event ends."""
    start = ZERO
    before = Observed(ef.FlowOverTime(network, inflow={}, outflow={}, last_particle=0))
    for _ in range(count):
        thin_flow = before.problem_at(start).solve()
        size = min([LONGEST_STEP, *_label_limits(before, start, thin_flow)])
        after = _extended(before, start, thin_flow, size)
        if (shorter := min([size, *_load_limits(after, start, thin_flow)])) < size:
            size, after = shorter, _extended(before, start, thin_flow, shorter)
        yield Extension(before, start, thin_flow, size, after)
        if size == LONGEST_STEP:
            return
        before, start = after, start + size


def _label_limits(before: Observed, start: Number, thin_flow: ef.ThinFlow) -> Iterator[Number]:
    """The steps at which a queue runs out or an arc turns active."""
    for arc in before.arcs:
        wait = before.label[arc.head](start) - before.label[arc.tail](start) - arc.transit_time
        growth = thin_flow.label_slope[arc.head] - thin_flow.label_slope[arc.tail]
        if wait * growth < 0:
            yield -wait / growth


def _load_limits(trial: Observed, start: Number, thin_flow: ef.ThinFlow) -> Iterator[Number]:
    """The steps at which an arc fills, or the bound of one that stays full changes."""
    for arc in trial.arcs:
        if thin_flow.flow.get(arc.id) and arc.storage is not ef.INFINITY:
            now = trial.label[arc.tail](start)
            for time in _load_events(arc, now):
                yield (time - now) / thin_flow.label_slope[arc.tail]


def _load_events(arc: ObservedArc, now: Number) -> Iterator[Number]:
    for start, end, load, slope in arc.load.pieces():
        if end <= now:
            continue
        if load == arc.storage and not slope and end is not ef.INFINITY:
            yield end
        elif slope > 0 and now < (filled := start + (arc.storage - load) / slope) <= end:
            yield filled


def _extended(before: Observed, start: Number, thin_flow: ef.ThinFlow, size: Number) -> Observed:
    inflow: _Schedules = {}
    outflow: _Schedules = {}
    for arc in before.arcs:
        for rates, rate, node in ((inflow, arc.inflow, arc.tail), (outflow, arc.outflow, arc.head)):
            steps = rates[arc.id] = {piece.start: piece.value for piece in rate.pieces()}
            if amount := thin_flow.flow.get(arc.id):
                time, slope = before.label[node](start), thin_flow.label_slope[node]
                steps.update({time: amount / slope, time + size * slope: ZERO})
    return Observed(
        ef.FlowOverTime(
            before.network,
            inflow={arc: sorted(steps.items()) for arc, steps in inflow.items()},
            outflow={arc: sorted(steps.items()) for arc, steps in outflow.items()},
            last_particle=start + size,
        )
    )
