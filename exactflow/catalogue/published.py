"""Networks from the literature, and those that show the library's own findings."""

from functools import partial
from typing import Any

from exactflow._model.arc import Arc
from exactflow._model.network import Network
from exactflow.catalogue.entry import PAPER, Entry, arc

_SPILLBACK = "Sering and Vargas Koch, Nash Flows Over Time with Spillback, arXiv:1807.05862v1"
_BRAESS = (
    "Ziemke, Sering, Vargas Koch, Zimmer, Nagel and Skutella, "
    "Transportation Research Procedia 52 (2021), Figs. 4 and 5"
)


def _from_s_to_t(inflow: int, *arcs: Arc) -> Network:
    return Network(source="s", sink="t", inflow=inflow, arcs=arcs)


def _introductory(capacity: int | str, storage: int | str, transit_time: int = 1) -> Network:
    return _from_s_to_t(
        3,
        arc("e1", "s", "v", 1, 3, inflow_capacity=3),
        arc("e2", "v", "t", transit_time, capacity, inflow_capacity=3, storage=storage),
        arc("e3", "v", "t", 7, 3, inflow_capacity=3),
    )


def _anarchy() -> Network:
    narrow = arc("e2", "v", "t", 0, "1/10", storage="1/10")
    return _from_s_to_t(3, arc("e1", "s", "v", 0, 3), narrow, arc("e3", "v", "t", 2, 3))


def _koch_skutella() -> Network:
    data = {"sv": (1, 2), "sw": (6, 1), "vw": (1, 1), "vt": (5, 2), "wt": (1, 1)}
    return _from_s_to_t(3, *(arc(id, id[0], id[1], *rest) for id, rest in data.items()))


def _overshoot() -> Network:
    return _from_s_to_t(
        1,
        arc("st", "s", "t", 2, "1/3"),
        arc("sv", "s", "v", 0, "3/4"),
        arc("vt1", "v", "t", 0, "1/3"),
        arc("vt2", "v", "t", 2, 1),
    )


def _ladder(inflow: int, **columns: list[Any]) -> Network:
    """The path s, v1, v2, v3, v4, t, then the bypasses v1v3 and v2v4."""
    ends = ["s v1", "v1 v2", "v2 v3", "v3 v4", "v4 t", "v1 v3", "v2 v4"]
    arcs = [
        Arc(*pair.split(), id=pair.replace(" ", ""), **{k: v[row] for k, v in columns.items()})
        for row, pair in enumerate(ends)
    ]
    return _from_s_to_t(inflow, *arcs)


_BRAESS_CAPACITIES: list[Any] = [1, "1/2", "1/3", "1/2", 1, 1, 1]
_braess = partial(
    _ladder, 1, transit_time=[5, 5, 5, 5, 5, 40, 40], outflow_capacity=_BRAESS_CAPACITIES
)
_braess_spillback = partial(
    _ladder,
    1,
    transit_time=[5, 5, 5, 5, 5, "36.01", "23.01"],
    outflow_capacity=_BRAESS_CAPACITIES,
    inflow_capacity=["inf", "1.1", "1.1", "1.1", "inf", "inf", "inf"],
    storage=["inf", 6, 6, 6, "inf", 60, 60],
)
_periodic = partial(
    _ladder,
    6,
    transit_time=[1, 1, 1, 1, 1, 42, 45],
    outflow_capacity=[6, 3, 2, 3, 10, 6, 6],
    inflow_capacity=["inf", 10, 10, 10, "inf", 10, 10],
    storage=["inf", 60, 30, 200, "inf", 600, 600],
)


def _zeno() -> Network:
    return _from_s_to_t(
        4,
        arc("sa", "s", "a", 0, 4),
        arc("ab", "a", "b", 1, 4, inflow_capacity=2),
        arc("ac", "a", "c", 3, 2),
        arc("bc", "b", "c", 1, 1, inflow_capacity=1),
        arc("bt", "b", "t", 3, 3),
        arc("ct", "c", "t", 1, 2),
    )


def _more_is_later() -> Network:
    return _from_s_to_t(
        35,
        arc("sw", "s", "w", 0, 12),
        arc("sy", "s", "y", 0, 6),
        arc("yz", "y", "z", 0, 3),
        arc("zw", "z", "w", 0, 3),
        arc("sz", "s", "z", 1, 2),
        arc("yw", "y", "w", 1, 4),
        arc("zw2", "z", "w", 1, 2),
        arc("wt", "w", "t", 0, 6),
        arc("yt", "y", "t", 9, 1),
    )


ENTRIES = (
    Entry(
        "intro-narrow",
        "The introductory example with a narrow exit: the detour takes the excess.",
        f"{_SPILLBACK}, Figs. 2 and 3, left",
        "Phases start at 0, 3. The sink's slopes are 3, 1.",
        partial(_introductory, 1, 8),
    ),
    Entry(
        "intro-wide",
        "The same with a wider exit: the road fills, and later drivers fare worse.",
        f"{_SPILLBACK}, Figs. 2 and 3, right",
        "Phases start at 0, 6. The sink's slopes are 3/2, 3/2.",
        partial(_introductory, 2, 8),
    ),
    Entry(
        "non-unique",
        "A road fills just as the detour opens, which leaves a segment of thin flows.",
        f"{PAPER}; the numbers are reconstructed from the caption of its figure on non-uniqueness",
        "Phases start at 0, 3. The sink's slope is 3, then any value from 1 to 3.",
        partial(_introductory, 1, 7),
    ),
    Entry(
        "intro-anarchy",
        "The introductory example with a tiny middle arc: the price of anarchy is 30.",
        f"{PAPER}, the proof of Proposition 3, with epsilon = 1/10",
        "Phases start at 0, 1/29. The sink's slopes are 30, 30.",
        partial(_introductory, "1/10", "1/10", transit_time=0),
    ),
    Entry(
        "anarchy",
        "A tiny full road keeps everyone off a wide one: the price of anarchy has no bound.",
        "Israel and Sering, arXiv:2007.04218v1, Fig. 1, with epsilon = 1/10",
        "Phases start at 0, 1/29. The sink's slopes are 30, 30.",
        _anarchy,
    ),
    Entry(
        "koch-skutella",
        "The example of the point-queue model.",
        "Koch and Skutella 2011, as given in the tests of github.com/vacary/flowsinnetworks",
        "Phases start at 0, 2, 11. The sink's slopes are 3, 4/3, 1.",
        _koch_skutella,
    ),
    Entry(
        "overshoot",
        "For a while, flow reaches the sink faster than it enters the network.",
        "An example in github.com/vacary/flowsinnetworks; the answer is computed",
        "Phases start at 0, 1, 7/5, 4. The sink's slopes are 3, 3/2, 12/13, 1.",
        _overshoot,
    ),
    Entry(
        "braess",
        "A Braess network with point queues.",
        _BRAESS,
        "Phases start at 0, 15, 105/4, 165/2. The sink's slopes are 3, 2, 4/3, 1.",
        _braess,
    ),
    Entry(
        "braess-spillback",
        "The Braess network with storage: spillback keeps both bypasses unused.",
        f"{_BRAESS}; the inflow capacity 11/10 is a choice, and the answer is computed",
        "Phases start at 0, 7, 13, 19. The sink's slopes are 3, 3, 3, 3.",
        _braess_spillback,
    ),
    Entry(
        "periodic",
        "A block of phases repeats for ever.",
        "Ziemke, Sering and Nagel, ATMOS 2023, doi:10.4230/OASIcs.ATMOS.2023.11; "
        "inflow capacities from the authors' input file",
        'With select "greatest", the published period 18 from particle 50. '
        'With "least", period 29/2 from particle 54.',
        _periodic,
    ),
    Entry(
        "zeno",
        "Infinitely many phases pile up before a finite time.",
        "Found by random search; the answer is computed",
        "From particle 1/2 four phases recur with ratio 1/20, up to the Zeno point 115/38.",
        _zeno,
    ),
    Entry(
        "more-is-later",
        "With point queues, a greater inflow delivers the same amount later.",
        "A finding of this library; the answer is computed",
        "78 units have arrived at 15149/1176. With an inflow of 60 in place of 35, at 11363/882.",
        _more_is_later,
    ),
)
