"""The conditions of a feasible flow over time, at one time θ (the paper's sections 3 and 6).

Each condition returns None if it holds, and otherwise says what is wrong.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactflow._errors import quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.assumptions import find_cycle
from exactflow._verification.verdict import Condition, contrast


@dataclass(slots=True)
class EntranceState:
    """An arc at its tail, at time θ."""

    arc: Arc
    inflow: Number  # f⁺(θ)
    inflow_capacity: Extended  # ν⁺
    is_full: bool  # d(θ) ≥ σ
    gap_flow: Extended  # g(θ), which is read only if the arc is full


@dataclass(slots=True)
class ExitState:
    """An arc at its head, at time θ. `arc` is None for the entry arc in front of the source."""

    arc: Arc | None
    outflow: Number  # f⁻(θ)
    outflow_capacity: Number  # ν⁻
    has_queue: bool  # z(θ) > 0
    arriving: Extended  # f⁺(θ − τ), which is read only if the arc has no queue


class Breach(NamedTuple):
    """A condition that does not hold, in words, and the arc at fault if there is one."""

    condition: Condition
    message: str
    arc: Arc | None = None


def inflow_bound(e: EntranceState) -> Extended:
    """b⁺_e(θ) = min{g_e(θ), ν⁺_e} if e is full at θ, and ν⁺_e otherwise  (section 6).

    With gap time 0, g_e is f⁻_e, which gives the bound of section 3, "Flow bounds".
    """
    return min(e.gap_flow, e.inflow_capacity) if e.is_full else e.inflow_capacity


def push_rate(e: ExitState) -> Extended:
    """b⁻_e(θ) = ν⁻_e if z_e(θ) > 0, else min{f⁺_e(θ − τ_e), ν⁻_e}  (section 3, "Flow bounds")."""
    return e.outflow_capacity if e.has_queue else min(e.arriving, e.outflow_capacity)


def first_throttled(entering: Iterable[ExitState]) -> ExitState | None:
    """An arc is throttled if f⁻_e(θ) < b⁻_e(θ)  (section 3, "Flow bounds")."""
    for e in entering:
        if e.outflow < push_rate(e):
            return e
    return None


def flow_conservation(
    arriving: Iterable[Number], leaving: Iterable[Number], is_sink: bool
) -> Breach | None:
    """Σ_{e ∈ δ⁺(v)} f⁺_e − Σ_{e ∈ δ⁻(v)} f⁻_e = r at s, else 0  (section 3, "Flows over time").

    `arriving` has the f⁻_e, and at the source r too. `leaving` has the f⁺_e. The paper asks nothing
    of the sink. Here it may keep flow, but it makes none.
    """
    received, sent = sum(arriving, ZERO), sum(leaving, ZERO)
    if sent == received or (is_sink and sent < received):
        return None
    message = "Flow arrives at rate {} and leaves at rate {}."
    return Breach("flow conservation", message.format(*contrast(received, sent)))


def entry_conservation(entry: ExitState) -> Breach | None:
    """0 ≤ f⁻ ≤ b⁻ on the arc s*s that the paper puts before a source  (start of section 3).

    That arc has no rates of its own: it lets out what flow conservation at the source calls for.
    """
    if not 0 <= entry.outflow <= entry.outflow_capacity:
        message = "Flow enters the network at rate {}, and the inflow rate is {}."
        message = message.format(*contrast(entry.outflow, entry.outflow_capacity))
        return Breach("flow conservation", message)
    if entry.outflow > push_rate(entry):
        message = "More flow has entered the network than has come to the source."
        return Breach("flow conservation", message)
    return None


def inflow_condition(e: EntranceState) -> Breach | None:
    """f⁺_e(θ) ≤ b⁺_e(θ)  (section 3, "Feasibility")."""
    if e.inflow <= inflow_bound(e):
        return None
    message = "The arc is full, and its inflow is above its gap flow."
    return Breach(
        "inflow condition", _above("inflow", e.inflow, e.inflow_capacity) or message, e.arc
    )


def fair_allocation(entering: Sequence[ExitState]) -> Breach | None:
    """f⁻_e = min{b⁻_e, c_v·ν⁻_e} for all e into v, with c_v in (0, 1]  (section 3, "Feasibility").

    A throttled arc leaves one choice for c_v. Without one, no choice is better than 1.
    """
    throttled = first_throttled(entering)
    factor = ONE if throttled is None else throttled.outflow / throttled.outflow_capacity
    if throttled is not None and factor <= 0:
        message = f"{_subject(throttled)} has a queue and lets nothing out."
        return Breach("fair allocation", message, throttled.arc)
    for e in entering:
        if e.outflow != min(push_rate(e), factor * e.outflow_capacity):
            return _unfair(e, throttled)
    return None


def no_slack(entering: Sequence[ExitState], leaving: Sequence[EntranceState]) -> Breach | None:
    """If an arc into v is throttled, f⁺_e = b⁺_e on an arc out of v  (section 3, "Feasibility").

    `leaving` need not list the arcs without flow, nor those without bounds: they have f⁺_e < b⁺_e.
    """
    throttled = first_throttled(entering)
    if throttled is None or any(e.inflow == inflow_bound(e) for e in leaving):
        return None
    share = short_text(throttled.outflow / throttled.outflow_capacity)
    message = (
        f"{_subject(throttled)} is throttled to {share} of its capacity, but no arc out of the "
        "node is at its inflow bound."
    )
    return Breach("no slack", message, throttled.arc)


def no_deadlock(entrances: Iterable[EntranceState], exits: Iterable[ExitState]) -> Breach | None:
    """The full arcs with η_e = 0 and z_e(θ) > 0 form no cycle  (section 6; with η = 0, section 3).

    The paper need not name the queue, since under its assumption on storage each full arc has one
    (Lemma 2). With its storage exactly on the bound, an arc is also full while it flows freely.
    """
    cycle = find_cycle(
        e.arc
        for e, at_head in zip(entrances, exits, strict=True)
        if e.is_full and e.arc.gap_time == 0 and at_head.has_queue
    )
    if not cycle:
        return None
    return Breach("no deadlock", f"The full arcs {_names(cycle)} form a cycle.", cycle[0])


def no_circulation(exits: Iterable[ExitState]) -> Breach | None:
    """The arcs with τ_e = 0, z_e(θ) = 0 and f⁻_e(θ) > 0 form no cycle.

    The paper needs no such condition, since it assumes that no cycle has transit time 0 (start of
    section 3). On such a cycle any rate conserves flow by itself, though none of it came from a
    source or goes to a sink. Any other cycle takes time, so its flow must have come from outside.
    """
    cycle = find_cycle(
        e.arc for e in exits if e.arc and e.arc.transit_time == 0 and not e.has_queue and e.outflow
    )
    if not cycle:
        return None
    message = (
        f"Flow goes round the cycle {_names(cycle)} in no time, so it neither comes from the "
        "source nor reaches the sink."
    )
    return Breach("no circulation", message, cycle[0])


def _unfair(e: ExitState, throttled: ExitState | None) -> Breach:
    if throttled is None or e.outflow > push_rate(e):
        too_early = "Flow leaves the arc that has not reached its head."
        message = _above("outflow", e.outflow, e.outflow_capacity) or too_early
        return Breach("fair allocation", message, e.arc)
    other = "the entry to the network" if e.arc is None else f"arc {quote(e.arc.id)}"
    held, granted = contrast(
        throttled.outflow / throttled.outflow_capacity, e.outflow / e.outflow_capacity
    )
    message = (
        f"{_subject(throttled)} is throttled to {held} of its capacity, but {other} gets {granted}."
    )
    return Breach("fair allocation", message, throttled.arc)


def _above(side: str, rate: Number, capacity: Extended) -> str | None:
    if capacity is INFINITY or rate <= capacity:
        return None
    return "The {} rate {} is above the capacity {}.".format(side, *contrast(rate, capacity))


def _subject(e: ExitState) -> str:
    return "The entry to the network" if e.arc is None else "The arc"


def _names(arcs: Iterable[Arc]) -> str:
    return ", ".join(quote(arc.id) for arc in arcs)
