"""The paper's rules for a feasible flow over time (sections 3 and 6), as the solvers apply them.

Each function speaks of one instant θ. The verifier has its own, and shares none of these.
"""

from collections.abc import Sequence
from typing import NamedTuple

from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number


def inflow_bound(inflow_capacity: Extended, gap_rate_if_full: Number | None) -> Extended:
    """b⁺ = min(g, ν⁺) if the arc is full, and ν⁺ otherwise (section 6).

    The gap rate is g(θ) = f⁻(θ − η). With η = 0 this is the bound of section 3, "Flow bounds".
    """
    if gap_rate_if_full is None:
        return inflow_capacity
    return min(gap_rate_if_full, inflow_capacity)


def push_rate(queue: Number, arriving: Number, outflow_capacity: Number) -> Number:
    """b⁻ = ν⁻ if z > 0, and min(f⁺(θ − τ), ν⁻) otherwise (section 3, "Flow bounds")."""
    if queue > 0:
        return outflow_capacity
    return min(arriving, outflow_capacity)


class ArcExit(NamedTuple):
    """The end of an arc, as its head sees it."""

    push_rate: Number
    outflow_capacity: Number


def fair_allocation(arc: ArcExit, spillback_factor: Number) -> Number:
    """The fair allocation condition: f⁻ = min(b⁻, ν⁻·c) (section 3, "Feasibility").

    All arcs into a node share one c. Network loading applies this rule. The Nash solver does not:
    there it follows from (TF3), which `_thin.definition` states.
    """
    return min(arc.push_rate, arc.outflow_capacity * spillback_factor)


def no_slack_factor(entering: Sequence[ArcExit], admitted: Extended) -> Number:
    """The greatest c ≤ 1 with Σ min(b⁻, ν⁻·c) ≤ `admitted` (section 3, "Feasibility").

    `admitted` is the total at which the first leaving arc meets its inflow bound. A greater c
    breaks the inflow condition. A smaller c throttles an arc while no leaving arc is at its
    bound, which breaks the no slack condition. If no c > 0 will do, the answer is 0.
    """
    if admitted is INFINITY or sum((arc.push_rate for arc in entering), ZERO) <= admitted:
        return ONE
    if admitted <= 0:
        return ZERO
    # As c rises from 0, the arcs stop being throttled in the order of b⁻/ν⁻.
    left = admitted
    throttled_capacity = sum((arc.outflow_capacity for arc in entering), ZERO)
    for arc in sorted(entering, key=lambda arc: arc.push_rate / arc.outflow_capacity):
        if arc.push_rate > arc.outflow_capacity * left / throttled_capacity:
            break
        left -= arc.push_rate
        throttled_capacity -= arc.outflow_capacity
    return left / throttled_capacity
