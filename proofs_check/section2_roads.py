"""Section 2: streets as arcs, and the introductory networks with each number in the text."""

import exactflow as ef
from proofs_check.cases import given
from proofs_check.conditions import TIME, positive
from proofs_check.networks import solved
from proofs_check.statement import Verdicts, statement

narrow, wide = given(solved, "intro-narrow"), given(solved, "intro-wide")
_road = given(
    lambda: ef.street_arc("u", "v", lanes=2, length=30, speed=5, exit_speed=3, gap_speed=2)
)


@statement("Street", "lanes, length and speeds give an arc's data", on=_road)
def street(arc: ef.Arc) -> Verdicts:
    yield arc.inflow_capacity == 2 * 5 and arc.outflow_capacity == 2 * 3 and arc.storage == 2 * 30
    yield arc.transit_time == 30 // 5 and arc.gap_time == 30 // 2


def _steps(rate: ef.Function) -> list[tuple[object, object]]:
    return [(piece.start, piece.value) for piece in rate.pieces()]


@statement("Example, narrow", "from time 4 the flow splits, and trips take 8", on=narrow)
def narrow_exit(nash: ef.NashFlow) -> Verdicts:
    yield _steps(nash.inflow("e2")) == [(0, 0), (1, 3), (4, 1)]
    yield _steps(nash.inflow("e3")) == [(0, 0), (4, 2)]
    yield nash.exit_time("e2")(4) == 4 + 7 and nash.queue("e2").compose(TIME + 5) == 6
    yield nash.label("t") == ef.minimum(3 * TIME + 2, TIME + 8)


@statement("Example, wide", "e2 fills at time 7, and trips grow without bound", on=wide)
def wide_exit(nash: ef.NashFlow) -> Verdicts:
    yield nash.load("e2").first_reaching(8) == 7 and nash.load("e2").compose(TIME + 7) == 8
    yield _steps(nash.inflow("e2")) == [(0, 0), (1, 3), (7, 2)] and nash.inflow("e3") == 0
    yield nash.waiting_time("e2")(7) == 3 and nash.exit_time("e2")(7) == 7 + 4
    yield nash.queue("e2").compose(TIME + 7) == ef.minimum(8 - 3 + TIME, 6)
    yield nash.queue("e1") == ef.maximum(TIME - 7, 0) and nash.label("t") == 2 + 3 * TIME / 2


@statement("Example, paradox", "the wider exit is worse after particle 12", on=wide)
def wider_is_worse(nash: ef.NashFlow) -> Verdicts:
    loss = nash.label("t") - solved("intro-narrow").label("t")
    yield from positive(loss).is_equivalent(positive(TIME - 12))
