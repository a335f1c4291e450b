"""Sparse exact elimination."""

from typing import Final

from exactflow._exact.numbers import ONE, ZERO, Number

# The coefficient of each unknown. Unknowns count from 1, after the key of the constant term.
Row = dict[int, Number]
CONSTANT_TERM: Final = 0


def add_term(row: Row, unknown: int, coefficient: Number) -> None:
    """Add to one coefficient, and keep zeros out of the row."""
    if unknown in row:
        coefficient = coefficient + row.pop(unknown)
    if coefficient:
        row[unknown] = coefficient


def solve_square(rows: list[Row]) -> list[Number] | None:
    """Solve n equations "row = 0" in the unknowns 1 to n.

    Gives the value of each unknown. That of the constant term is `ONE` in the only solution of a
    regular system, and `ZERO` in a null vector of a singular one. None if the rank is below n - 1.

    The rows are used up. Taking short rows first keeps nearly triangular systems free of fill-in,
    and a row of two terms never causes any.
    """
    holders: list[list[Row]] = [[] for _ in range(len(rows) + 1)]
    for row in rows:
        for unknown in row:
            holders[unknown].append(row)
    solved: dict[int, Number] = {}
    postponed: list[tuple[int, Row]] = []
    size = len(rows)
    while rows:
        if len(rows[-1]) > 2:
            rows.sort(key=len, reverse=True)
        row = rows.pop()
        constant = row.pop(CONSTANT_TERM, ZERO)
        if len(row) == 1:
            pivot, coefficient = row.popitem()
            value = solved[pivot] = ZERO if constant is ZERO else -constant / coefficient
            for other in holders[pivot]:
                if pivot in other:
                    multiple = other.pop(pivot)
                    if value is not ZERO:
                        add_term(other, CONSTANT_TERM, value * multiple)
        elif row:
            postponed.append(_eliminate(row, constant, holders))
    rank = len(solved) + len(postponed)
    if rank < size - 1:
        return None
    values = [ONE] * (size + 1)
    if rank < size:
        solved = dict.fromkeys([CONSTANT_TERM, *solved], ZERO)
    for unknown, value in solved.items():
        values[unknown] = value
    for pivot, terms in reversed(postponed):
        total = ZERO
        for unknown, coefficient in terms.items():
            if (value := values[unknown]) is not ZERO:
                total = coefficient * value if total is ZERO else total + coefficient * value
        values[pivot] = total
    return values


def _eliminate(row: Row, constant: Number, holders: list[list[Row]]) -> tuple[int, Row]:
    """Write the row's rarest unknown in terms of the others, and put that into the other rows."""
    pivot, fewest = CONSTANT_TERM, 0
    for unknown in row:
        if not fewest or len(holders[unknown]) < fewest:
            pivot, fewest = unknown, len(holders[unknown])
    divisor = -row.pop(pivot)
    terms: Row = {} if constant is ZERO else {CONSTANT_TERM: constant / divisor}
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
    return pivot, terms
