"""The price of anarchy is unbounded: the paper's family, solved with epsilon as a symbol.

The family is "intro-wide" with transit time 0, and outflow capacity and storage epsilon, on e2.
"""

from functools import partial
from typing import Any

import sympy

import exactflow as ef
from exactflow import catalogue, symbolic
from proofs_check.statement import Verdicts, equal, given, statement

EPS, AMOUNT = sympy.symbols("eps M")


def family() -> dict[str, Any]:
    document = catalogue.network("intro-wide").to_dict()
    document["arcs"][1].update(transit_time=0, outflow_capacity="eps", storage="eps")
    return document


def _last_formula(function: sympy.Expr) -> sympy.Expr:
    """What a function of the amount is for all large amounts."""
    return sympy.piecewise_fold(function).args[-1].expr if function.is_Piecewise else function


@statement("Proposition 3", "the price of anarchy is unbounded", on=given(family))
def unbounded(document: dict[str, Any]) -> Verdicts:
    equilibria = symbolic.solve(document, EPS, (0, 1))
    optima = symbolic.social_optimum(document, EPS, (0, 1))
    suprema = symbolic.price_of_anarchy(document, EPS, (0, 1))
    for regimes in (equilibria, optima, suprema):
        yield regimes[0].interval == sympy.Interval.open(0, 1), "one regime covers (0, 1)"
    yield all(phase.flow["e3"] == 0 for phase in equilibria[0].phases), "e3 is never used"
    yield equilibria[0].long_run.throughput == EPS, "flow arrives at rate eps"
    slow = _last_formula(equilibria[0].completion_time(AMOUNT))
    quick = _last_formula(optima[0].completion_time(AMOUNT))
    worst = sympy.limit(slow / quick, AMOUNT, sympy.oo)
    yield sympy.cancel(worst - suprema[0].value) == 0, "large amounts give the supremum"
    yield sympy.cancel(worst - 3 / EPS) == 0, "the supremum is 3/eps"
    yield suprema.where(lambda r: r.value > 1 / EPS) == sympy.Interval.open(0, 1), "above 1/eps"
    yield sympy.limit(worst, EPS, 0, "+") == sympy.oo, "the limit as eps falls to 0"


@statement(
    "Proposition 3",
    "at eps = 1/10 it is 30, which is above 1/eps",
    on=given(partial(catalogue.network, "intro-anarchy")),
)
def at_one_tenth(network: ef.Network) -> Verdicts:
    """From time 1 on flow arrives at rate 1/10. In the optimum it does at rate 3 from time 8."""
    nash, optimum = ef.solve(network), ef.social_optimum(network)
    yield ef.verify(nash).ok and ef.verify(optimum.flow, equilibrium=False).ok, "both verify"
    yield nash.inflow("e3") == 0, "e3's inflow"
    yield nash.label("t") == 1 + 30 * ef.identity, "the sink's label"
    yield equal(optimum.arrival_rate.pieces(8), [(8, ef.INFINITY, 3, 0)], "the optimum's rate")
    for arc in network.arcs:
        yield optimum.flow.queue(arc.id) == 0, f"the optimum's queue on {arc.id}"
    for over in ("amount", "time"):
        yield equal(ef.price_of_anarchy(network, over=over).value, 30, f"the supremum by {over}")
