"""Steps of pure algebra, for all values.

Each assumption "a > b" is written as a = b + slack with a positive symbol, so that sympy can
decide the sign that is claimed.
"""

from collections.abc import Callable

import sympy
from sympy import Expr

from proofs_check.cases import given
from proofs_check.statement import Statement, Verdicts

tau, eta, spare, short, other = sympy.symbols("tau eta spare short other", nonnegative=True)
nu_in, nu_out, slack, rate, eps = sympy.symbols("nu_in nu_out slack rate epsilon", positive=True)
theta, xi = sympy.symbols("theta xi", real=True)
entered, left, wait = sympy.Function("F_in"), sympy.Function("F_out"), sympy.Function("q")


def _step(name: str, sign: int, claim: str) -> Callable[[Callable[[], Expr]], Statement]:
    """The claim is that an expression has this sign."""

    def check(expression: Expr) -> Verdicts:
        yield sympy.sign(sympy.factor(sympy.simplify(expression))) == sign

    return lambda expression: Statement(name, claim, given(expression), check)


@_step("Lemma 2", 1, "load sigma > nu+ tau leaves a positive queue")
def queue_of_a_full_arc() -> Expr:
    storage, travelling = nu_in * tau + slack, nu_in * tau - short
    return storage - travelling


@_step("Lemma 4 (viii)", 0, "the bound on inflow gives the Lipschitz constant")
def lipschitz_constant() -> Expr:
    (growth,) = sympy.solve(sympy.Eq(nu_in * slack, eps * (slack + xi)), xi)
    return growth - (nu_in - eps) / eps * slack


@_step("Lemma 5", 0, "differentiating F-(T(t)) = F+(t) gives q'")
def derivative_of_the_wait() -> Expr:
    leaves = theta + tau + wait(theta)
    (slope,) = sympy.solve((left(leaves) - entered(theta)).diff(theta), wait(theta).diff(theta))
    leaving = sympy.Subs(left(xi).diff(xi), xi, leaves)
    return slope - (entered(theta).diff(theta) / leaving - 1)


@_step("Lemma 8 (i)", 1, "at the box's face, x' Gamma is positive")
def rate_at_the_face() -> Expr:
    size, inverse_factor = 1 + spare, 1 + other
    amount, slope = 4 * size**2 * nu_out, 3 * size**2 - short
    return sympy.expand(amount / nu_out * inverse_factor - slope) * amount


@_step("Lemma 8 (ii)", 1, "a slope of 3 M^2 would need more flow than r")
def slope_at_the_face() -> Expr:
    size = rate / nu_out + spare
    return 3 * size**2 * nu_out * sympy.exp(-sympy.log(2 * size)) - rate


@_step("Lemma 8 (iii)", 1, "beta = log(2 M) would give l' > x'/b+")
def factor_at_the_face() -> Expr:
    arcs, greatest_capacity, least_bound = 1 + other, nu_out + short, nu_in
    size = greatest_capacity * arcs / least_bound + spare
    return rate * 2 * size / (arcs * nu_out) - rate / least_bound


@_step("Lemma 10 (i)", 0, "the load with gaps has the derivative f+ - g")
def derivative_of_the_load() -> Expr:
    outflow = sympy.Function("f_out")
    volume = sympy.Integral(outflow(xi), (xi, theta - eta, theta))
    load = entered(theta) - sympy.Integral(outflow(xi), (xi, 0, theta)) + volume
    return load.diff(theta) - (entered(theta).diff(theta) - outflow(theta - eta))


@_step("Lemma 10 (ii)", 1, "the storage bound leaves a positive queue now")
def queue_now() -> Expr:
    greater_capacity = nu_out + spare
    storage = nu_in * tau + greater_capacity * eta + slack
    return storage - (nu_in * tau - short) - (nu_out * eta - other)


@_step("Lemma 10 (iii)", 1, "and one gap time earlier")
def queue_earlier() -> Expr:
    greater_capacity = nu_in + spare
    storage = nu_in * tau + greater_capacity * eta + slack
    return storage - (nu_in * (tau + eta) - short)
