"""Exact linear programs, by the simplex method on variables with bounds."""

from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Final, NamedTuple, TypeAlias

from exactflow._exact.limits import Deadline
from exactflow._exact.linear.tableau import Tableau
from exactflow._exact.numbers import ONE, ZERO, Number

Terms: TypeAlias = Iterable[tuple[int, Number]]

# (a, b) stands for a + b * epsilon, with epsilon positive and arbitrarily small. Tuples
# compare in just that order, and a strict bound becomes a weak one.
Value: TypeAlias = tuple[Number, Number]
AT_ZERO: Final = (ZERO, ZERO)
ABOVE_ZERO: Final = (ZERO, ONE)
BELOW_ZERO: Final = (ZERO, -ONE)
real_part: Final[Callable[[Value], Number]] = itemgetter(0)

_PIVOTS_BEFORE_BLAND: Final = 100


class Conflict(NamedTuple):
    """Bounds that cannot all hold, each as (variable, whether it is the upper one).

    If `is_narrow`, they could if none were strict.
    """

    bounds: list[tuple[int, bool]]
    is_narrow: bool


class LinearProgram:
    """Variables with bounds, some of them linear forms in others, and a current point.

    The point always obeys the forms, and the bounds of the variables that are not basic. So a
    bound is loosened by assigning to `lower` or `upper`, with no pivot, which is what makes
    backtracking cheap. Bland's rule keeps ties from cycling.
    """

    __slots__ = ("_moved", "lower", "tableau", "upper", "value")

    def __init__(self) -> None:
        self.tableau = Tableau()
        self.value: list[Value] = []
        self.lower: list[Value | None] = []
        self.upper: list[Value | None] = []
        self._moved: set[int] = set()

    def copy(self) -> "LinearProgram":
        other = LinearProgram()
        other.tableau, other._moved = self.tableau.copy(), self._moved.copy()
        other.value, other.lower, other.upper = self.value[:], self.lower[:], self.upper[:]
        return other

    def variable(self, terms: Terms | None = None) -> int:
        """A new variable without bounds: this sum of others, or else an independent one."""
        variable, real, tiny = len(self.value), ZERO, ZERO
        if terms is not None:
            terms = list(terms)
            self.tableau.add_row(variable, terms)
            for other, weight in terms:
                other_real, other_tiny = self.value[other]
                real += weight * other_real
                tiny += weight * other_tiny
        self.value.append((real, tiny))
        self.lower.append(None)
        self.upper.append(None)
        return variable

    def bound(self, variable: int, limit: Value, *, is_upper: bool) -> None:
        """Set one bound. It must not cross the variable's other bound."""
        (self.upper if is_upper else self.lower)[variable] = limit
        if variable in self.tableau.rows:
            self._moved.add(variable)
        elif self.value[variable] > limit if is_upper else self.value[variable] < limit:
            self._move(variable, limit)

    def fix(self, variable: int, number: Number) -> None:
        """Hold a variable at `number`, within its bounds, for good. The tableau loses a column."""
        tableau = self.tableau
        self.lower[variable] = self.upper[variable] = target = (number, ZERO)
        if row := tableau.rows.get(variable):
            self._pivot(variable, min(row, key=self._column_size), target)
        elif row is not None:
            self._moved.add(variable)
            return
        else:
            self._move(variable, target)
        tableau.drop_column(variable)
        tableau.add_row(variable, ())

    def forget(self, variable: int) -> None:
        """Stop keeping track of a variable that has no bounds and will get none."""
        tableau = self.tableau
        if variable not in tableau.rows and tableau.columns[variable]:
            basic = min(tableau.columns[variable], key=lambda b: (len(tableau.rows[b]), b))
            self._pivot(basic, variable, self._violated_bound(basic) or self.value[basic])
        if variable in tableau.rows:
            tableau.drop_row(variable)
            self._moved.discard(variable)

    def find_conflict(self, deadline: Deadline) -> Conflict | None:
        """Move to a point within all bounds, or say why there is none."""
        rows, pivots = self.tableau.rows, 0
        while True:
            outside = {b: limit for b in self._moved if (limit := self._violated_bound(b))}
            self._moved = set(outside)
            if not outside:
                return None
            deadline.check()
            is_greedy = pivots < _PIVOTS_BEFORE_BLAND
            basic = min(outside, key=(lambda b: (len(rows[b]), b)) if is_greedy else None)
            limit, row = outside[basic], rows[basic]
            must_rise = self.value[basic] < limit
            rising = [(variable, (entry > 0) == must_rise) for variable, entry in row.items()]
            movable = [variable for variable, up in rising if self._can_move(variable, up)]
            if not movable:
                is_narrow = real_part(self.value[basic]) == real_part(limit)
                return Conflict([(basic, not must_rise), *rising], is_narrow)
            self._pivot(basic, min(movable, key=self._column_size if is_greedy else None), limit)
            pivots += 1

    def maximize(self, terms: Terms, deadline: Deadline, *, restrict: bool = False) -> Number:
        """Move to a point that maximizes a sum, and return its value.

        The point must be within all bounds, none of them strict, and the maximum must exist.
        With `restrict`, only the optimal face remains of the program.
        """
        goal = self.variable(terms)
        try:
            while step := self._improving(goal):
                deadline.check()
                self._advance(*step)
            held = list(self.tableau.rows[goal]) if restrict else []
        finally:
            self.tableau.drop_row(goal)
            self._moved.discard(goal)
            best, _, _ = self.value.pop(), self.lower.pop(), self.upper.pop()
        for variable in held:
            self.fix(variable, real_part(self.value[variable]))
        return real_part(best)

    def _improving(self, goal: int) -> tuple[int, bool] | None:
        row = self.tableau.rows[goal]
        steps = ((variable, row[variable] > 0) for variable in sorted(row))
        return next((step for step in steps if self._can_move(*step)), None)

    def _advance(self, entering: int, is_rising: bool) -> None:
        """Move `entering` until it, or a basic variable, meets a bound."""
        rates = {b: self.tableau.rows[b][entering] for b in self.tableau.columns[entering]}
        stops = []
        for variable, rate in sorted({**rates, entering: ONE}.items()):
            if self.lower[variable] or self.upper[variable]:
                limit = (self.upper if (rate > 0) == is_rising else self.lower)[variable]
                if limit is not None:
                    step = (real_part(limit) - real_part(self.value[variable])) / rate
                    stops.append((step, variable, limit))
        if not stops:
            raise ArithmeticError("the linear program is unbounded")
        steps = [step for step, _, _ in stops]
        _, variable, limit = stops[steps.index(min(steps) if is_rising else max(steps))]
        if variable == entering:
            self._move(entering, limit)
        else:
            self._pivot(variable, entering, limit)

    def _column_size(self, variable: int) -> tuple[int, int]:
        return len(self.tableau.columns[variable]), variable

    def _can_move(self, variable: int, upwards: bool) -> bool:
        limit = (self.upper if upwards else self.lower)[variable]
        return limit is None or self.value[variable] != limit

    def _violated_bound(self, variable: int) -> Value | None:
        value, lower, upper = self.value[variable], self.lower[variable], self.upper[variable]
        if lower is not None and value < lower:
            return lower
        return upper if upper is not None and value > upper else None

    def _move(self, variable: int, target: Value) -> None:
        value, rows, basics = self.value, self.tableau.rows, self.tableau.columns[variable]
        (new_real, new_tiny), (old_real, old_tiny) = target, value[variable]
        real, tiny = new_real - old_real, new_tiny - old_tiny
        value[variable] = target
        if real or tiny:
            for basic in basics:
                entry, (old_real, old_tiny) = rows[basic][variable], value[basic]
                value[basic] = (
                    old_real + entry * real if real else old_real,
                    old_tiny + entry * tiny if tiny else old_tiny,
                )
            self._moved |= basics

    def _pivot(self, leaving: int, entering: int, target: Value) -> None:
        """Bring `leaving` to `target` by moving `entering`, and swap their roles."""
        entry = self.tableau.rows[leaving][entering]
        (real, tiny), (old_real, old_tiny) = self.value[entering], self.value[leaving]
        new_real, new_tiny = target
        self._move(
            entering, (real + (new_real - old_real) / entry, tiny + (new_tiny - old_tiny) / entry)
        )
        self.tableau.pivot(leaving, entering)
        self._moved.add(entering)
        self._moved.discard(leaving)
