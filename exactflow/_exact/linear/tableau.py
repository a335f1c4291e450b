"""A sparse exact tableau, on which linear programs and Lemke's method pivot."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from exactflow._exact.numbers import Number

Form: TypeAlias = dict[int, Number]


class Tableau:
    """Each basic variable as a linear form in the others. Variables are whole numbers.

    `rows` holds the forms, without zero coefficients. `columns` holds, for each variable that
    is not basic, the rows in which it stands.
    """

    __slots__ = ("columns", "rows")

    def __init__(self) -> None:
        self.rows: dict[int, Form] = {}
        self.columns: defaultdict[int, set[int]] = defaultdict(set)

    def copy(self) -> "Tableau":
        other = Tableau()
        other.rows = {basic: row.copy() for basic, row in self.rows.items()}
        other.columns.update((variable, rows.copy()) for variable, rows in self.columns.items())
        return other

    def express(self, terms: Iterable[tuple[int, Number]]) -> Form:
        """A sum of multiples of any variables, as a form in those that are not basic."""
        form: Form = {}
        for variable, weight in terms:
            row = self.rows.get(variable)
            if row is None:
                form[variable] = form[variable] + weight if variable in form else weight
                continue
            for other, entry in row.items():
                form[other] = form[other] + weight * entry if other in form else weight * entry
        return {variable: entry for variable, entry in form.items() if entry}

    def add_row(self, basic: int, terms: Iterable[tuple[int, Number]]) -> None:
        self.rows[basic] = row = self.express(terms)
        for variable in row:
            self.columns[variable].add(basic)

    def drop_row(self, basic: int) -> None:
        for variable in self.rows.pop(basic):
            self.columns[variable].remove(basic)

    def drop_column(self, variable: int) -> None:
        for basic in self.columns.pop(variable, ()):
            del self.rows[basic][variable]

    def pivot(self, leaving: int, entering: int) -> None:
        """Solve the row of `leaving` for `entering`, and put that into all other rows."""
        rows, columns = self.rows, self.columns
        old = rows.pop(leaving)
        inverse = 1 / old.pop(entering)
        scale = -inverse
        solved = {variable: entry * scale for variable, entry in old.items()}
        for variable in solved:
            columns[variable].remove(leaving)
            columns[variable].add(entering)
        touched = columns.pop(entering)
        touched.remove(leaving)
        for basic in touched:
            row = rows[basic]
            weight = row.pop(entering)
            for variable, entry in solved.items():
                if variable not in row:
                    row[variable] = weight * entry
                    columns[variable].add(basic)
                elif total := row[variable] + weight * entry:
                    row[variable] = total
                else:
                    del row[variable]
                    columns[variable].remove(basic)
            row[leaving] = weight * inverse
        solved[leaving] = inverse
        rows[entering] = solved
        touched.add(entering)
        columns[leaving] = touched
