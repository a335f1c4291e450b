"""Sparse exact elimination."""

from typing import Final, NamedTuple

from exactflow._exact.numbers import ONE, ZERO, Number

# The coefficient of each unknown. Unknowns count from 1, after the key of the constant term.
Row = dict[int, Number]
CONSTANT_TERM: Final = 0


class SquareSolution(NamedTuple):
    """The only solution of a regular system, or a null vector of a singular one."""

    values: list[Number]
    is_regular: bool


def add_term(row: Row, unknown: int, coefficient: Number) -> None:
    """Add to one coefficient, and keep zeros out of the row."""
    if unknown in row:
        coefficient = coefficient + row.pop(unknown)
    if coefficient:
        row[unknown] = coefficient


def solve_square(rows: list[Row]) -> SquareSolution | None:
    """Solve n equations "row = 0" in the unknowns 1 to n.

    None if the rank is below n - 1. The rows are used up. Taking short rows first keeps nearly
    triangular systems free of fill-in, and a row of two terms never causes any.
    """
    holders: list[list[Row]] = [[] for _ in range(len(rows) + 1)]
    for row in rows:
        for unknown in row:
            holders[unknown].append(row)
    eliminated: list[tuple[int, Row]] = []
    while rows:
        if len(rows[-1]) > 2:
            rows.sort(key=len, reverse=True)
        row = rows.pop()
        pivot, fewest = CONSTANT_TERM, 0
        for unknown in row:
            if unknown != CONSTANT_TERM and (not fewest or len(holders[unknown]) < fewest):
                pivot, fewest = unknown, len(holders[unknown])
        if pivot == CONSTANT_TERM:
            continue
        divisor = -row.pop(pivot)
        terms: Row = {}
        for unknown, coefficient in row.items():
            terms[unknown] = coefficient / divisor
        row.clear()
        for other in holders[pivot]:
            if pivot in other:
                multiple = other.pop(pivot)
                for unknown, coefficient in terms.items():
                    if unknown not in other:
                        other[unknown] = multiple * coefficient
                        holders[unknown].append(other)
                    elif total := other[unknown] + multiple * coefficient:
                        other[unknown] = total
                    else:
                        del other[unknown]
        eliminated.append((pivot, terms))
    free_unknowns = len(holders) - 1 - len(eliminated)
    if free_unknowns > 1:
        return None
    values = [ONE] * len(holders)
    values[CONSTANT_TERM] = ZERO if free_unknowns else ONE
    for pivot, terms in reversed(eliminated):
        total = ZERO
        for unknown, coefficient in terms.items():
            term = coefficient * values[unknown]
            total = total + term if total else term
        values[pivot] = total
    return SquareSolution(values, not free_unknowns)
