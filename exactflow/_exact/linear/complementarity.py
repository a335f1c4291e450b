"""Linear complementarity problems, by Lemke's method with the lexicographic rule."""

from collections.abc import Mapping
from typing import Final

from exactflow._exact.limits import Deadline
from exactflow._exact.linear.tableau import Tableau
from exactflow._exact.numbers import ONE, ZERO, Number

CONSTANT: Final = -1
_ARTIFICIAL: Final = -2

Terms = list[tuple[int, Number]]


def times(factor: Number, terms: Terms) -> Terms:
    return [(variable, factor * weight) for variable, weight in terms]


def value_of(terms: Terms, values: Mapping[int, Number]) -> Number:
    """A variable that `values` lacks is 0."""
    present = (weight * values[variable] for variable, weight in terms if variable in values)
    return sum(present, ZERO)


def add_pair(slacks: list[Terms], slack: Terms) -> Terms:
    """A new variable that is complementary to `slack`, to which terms may still be added."""
    variable = _variable_of(len(slacks))
    slacks.append(slack)
    return [(variable, ONE)]


def solve_complementarity(slacks: list[Terms], deadline: Deadline) -> dict[int, Number] | None:
    """The values of the basic variables in a complementary solution, or None on a ray."""
    tableau = Tableau()
    for pair, terms in enumerate(slacks):
        tableau.add_row(_slack_of(pair), [*terms, (_ARTIFICIAL, ONE)])
    complement = {_variable_of(pair): _slack_of(pair) for pair in range(len(slacks))}
    complement |= {slack: variable for variable, slack in complement.items()}
    rows = tableau.rows
    all_slacks = set(rows)
    lowest = min(reversed(rows), key=lambda slack: rows[slack].get(CONSTANT, ZERO))
    if rows[lowest].get(CONSTANT, ZERO) < 0:
        tableau.pivot(lowest, _ARTIFICIAL)
        entering = complement[lowest]
        while True:
            deadline.check()
            leaving = _blocking_row(tableau, entering, all_slacks)
            if leaving is None:
                return None
            tableau.pivot(leaving, entering)
            if leaving == _ARTIFICIAL:
                break
            entering = complement[leaving]
    return {basic: row.get(CONSTANT, ZERO) for basic, row in rows.items()} | {CONSTANT: ONE}


def _variable_of(pair: int) -> int:
    return 2 * pair


def _slack_of(pair: int) -> int:
    return 2 * pair + 1


def _blocking_row(tableau: Tableau, entering: int, slacks: set[int]) -> int | None:
    """The ratio test, with ties broken as if slack k were raised by epsilon ** k."""
    rows = tableau.rows
    tied = [basic for basic in sorted(tableau.columns[entering]) if rows[basic][entering] < 0]
    if not tied:
        return None
    tied = _least({basic: rows[basic].get(CONSTANT, ZERO) for basic in tied}, tableau, entering)
    if len(tied) == 1 or tied[0] == _ARTIFICIAL:
        return tied[0]
    involved = set(tied).union(*(rows[basic] for basic in tied))
    for slack in sorted(involved & slacks):
        if slack in rows:
            tied = [basic for basic in tied if basic != slack]
        elif not tableau.columns[slack].isdisjoint(tied):
            tied = _least({b: -rows[b].get(slack, ZERO) for b in tied}, tableau, entering)
        if len(tied) == 1:
            break
    return tied[0]


def _least(heights: dict[int, Number], tableau: Tableau, entering: int) -> list[int]:
    """The rows that fall from these heights to 0 first, as `entering` rises."""
    ratios = {basic: -height / tableau.rows[basic][entering] for basic, height in heights.items()}
    least = min(ratios.values())
    return [basic for basic, ratio in ratios.items() if ratio is least or ratio == least]
