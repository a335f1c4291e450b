"""Section 2: streets as arcs, and the two introductory networks with each number in the text."""

from functools import partial

from gmpy2 import mpq

import exactflow as ef
from proofs_check.conditions import TIME, positive, wherever
from proofs_check.networks import solved
from proofs_check.statement import Verdicts, equal, given, statement

narrow, wide = given(partial(solved, "intro-narrow")), given(partial(solved, "intro-wide"))


def _street() -> ef.Arc:
    return ef.street_arc("u", "v", lanes=2, length=30, speed=5, exit_speed=3, gap_speed=2)


@statement("Street", "lanes, length and speeds give an arc's data", on=given(_street))
def street(arc: ef.Arc) -> Verdicts:
    yield equal(arc.inflow_capacity, 2 * 5, "the inflow capacity")
    yield equal(arc.outflow_capacity, 2 * 3, "the outflow capacity")
    yield equal(arc.transit_time, 30 // 5, "the transit time")
    yield equal(arc.storage, 2 * 30, "the storage")
    yield equal(arc.gap_time, 30 // 2, "the gap time")


def _steps(rate: ef.Function) -> list[tuple[mpq, mpq]]:
    return [(piece.start, piece.value) for piece in rate.pieces()]


@statement("Example, narrow", "from time 4 the flow splits, and trips take 8", on=narrow)
def narrow_exit(nash: ef.NashFlow) -> Verdicts:
    yield equal(_steps(nash.inflow("e2")), [(0, 0), (1, 3), (4, 1)], "e2's inflow")
    yield equal(_steps(nash.inflow("e3")), [(0, 0), (4, 2)], "e3's inflow")
    yield equal(nash.exit_time("e2")(4) - 4, 7, "the time on e2 from time 4")
    yield equal(nash.queue("e2").pieces(5), [(5, ef.INFINITY, 6, 0)], "e2's queue from time 5")
    yield equal(nash.label("t").pieces(3), [(3, ef.INFINITY, 3 + 8, 1)], "the sink's label")


@statement("Example, wide", "e2 fills at time 7, and trips grow without bound", on=wide)
def wide_exit(nash: ef.NashFlow) -> Verdicts:
    yield equal(nash.load("e2").pieces()[-1], (7, ef.INFINITY, 8, 0), "e2's last load")
    yield equal(nash.queue("e2")(7), 5, "e2's queue at time 7")
    yield equal(nash.load("e2")(7) - nash.queue("e2")(7), 3, "the flow under way at time 7")
    yield equal(_steps(nash.inflow("e2")), [(0, 0), (1, 3), (7, 2)], "e2's inflow")
    yield equal(nash.waiting_time("e2")(7), 3, "the wait on e2 from time 7")
    yield equal(nash.exit_time("e2")(7) - 7, 4, "the time on e2 from time 7")
    yield equal(nash.queue("e2").pieces()[-1], (8, ef.INFINITY, 6, 0), "e2's last queue")
    yield equal(_steps(nash.inflow("e3")), [(0, 0)], "e3's inflow")
    yield equal(nash.queue("e1").pieces()[-1], (7, ef.INFINITY, 0, 1), "e1's last queue")
    yield equal(nash.label("t").pieces(), [(0, ef.INFINITY, 2, mpq(3, 2))], "the sink's label")


@statement("Example, paradox", "the wider exit is worse for late particles", on=wide)
def wider_is_worse(nash: ef.NashFlow) -> Verdicts:
    wider, narrower = nash.label("t"), solved("intro-narrow").label("t")
    yield equal(wider(12), narrower(12), "the arrival of particle 12")
    yield from wherever(positive(TIME - 12), positive(wider - narrower), "the later particles")
