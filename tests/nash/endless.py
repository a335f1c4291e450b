"""One small network for each kind of endless run, found by search and then shrunk."""

from gmpy2 import mpq

import exactflow as ef

_FIELDS = ("transit_time", "outflow_capacity", "inflow_capacity", "storage", "gap_time")


def network(inflow, table):
    """Each row is tail, head and then as many of `_FIELDS` as are needed."""
    rows = [row.split() for row in table.split(",")]
    arcs = [ef.Arc(u, v, **dict(zip(_FIELDS, rest, strict=False))) for u, v, *rest in rows]
    return ef.Network(source="s", sink="t", inflow=inflow, arcs=arcs)


PERIODIC = network(9, "s b 0 4 inf 5, s c 4 2, b c 0 1 1, b t 3 7, c t 0 2")
ZENO_DRIVES_ANOTHER = network(9, "s a 0 4 inf 12, a b 0 4 2, a c 3 2, b c 0 1 1, b t 3 3, c t 0 2")
ZENO_THEN_PERIODIC = network(3, "s a 0 4, a b 0 4 2 5, a c 4 2, b c 1 1 1, b t 3 3, c t 1 2")
ZENO_POINTS_RECUR = network(
    9, "s a 0 4 inf 28 3, a b 0 4 inf 5, a c 4 2, b c 1 1 1, b t 3 3, c t 1 2, s b 5 5"
)
NUMBERS_GROW = network(
    8, "s a 0 6 inf 9, a b 0 1, b c 0 1, c t 0 6 inf 4, s b 3 5, a c 5 6 5 29, b c 0 1"
)
ROUNDS_GROW_THEN_SHRINK = network(
    16, "s b 0 23 6, s c 7 18, b c 0 4 3, b d 8 8, d t 7 12, e t 0 12, c e 0 5 7"
)


def beating(n):
    """`PERIODIC`, and behind it a copy with a third of its rates and times 1 + 1/n as long.

    The two come back into step only after a number of rounds that grows with n.
    """
    slower = mpq(n + 1, n)
    copy = [
        ef.Arc(
            f"{arc.tail}2",
            f"{arc.head}2",
            transit_time=arc.transit_time * slower,
            outflow_capacity=arc.outflow_capacity / 3,
            inflow_capacity=_scaled(arc.inflow_capacity, mpq(1, 3)),
            storage=_scaled(arc.storage, slower / 3),
        )
        for arc in PERIODIC.arcs
    ]
    link = ef.Arc("t", "s2", transit_time=1, outflow_capacity=3)
    return ef.Network(source="s", sink="t2", inflow=9, arcs=[*PERIODIC.arcs, link, *copy])


def _scaled(bound, factor):
    return bound if bound is ef.INFINITY else bound * factor
