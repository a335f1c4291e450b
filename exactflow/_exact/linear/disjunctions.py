"""A search for points of a linear program that also satisfy disjunctions of sign conditions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Final

from exactflow._errors import LimitReached
from exactflow._exact.linear.simplex import (
    ABOVE_ZERO,
    AT_ZERO,
    BELOW_ZERO,
    Conflict,
    LinearProgram,
    Value,
)
from exactflow._limits import Deadline

# A sign condition is a whole number: 4 * variable + one of these. Flipping its last bit negates.
_AT_MOST, _ABOVE, _AT_LEAST, _BELOW = range(4)
_LIMITS: Final = (AT_ZERO, ABOVE_ZERO, AT_ZERO, BELOW_ZERO)
_IS_UPPER: Final = (True, False, False, True)


def at_most_zero(variable: int) -> int:
    return 4 * variable + _AT_MOST


def at_least_zero(variable: int) -> int:
    return 4 * variable + _AT_LEAST


def negated(condition: int) -> int:
    return condition ^ 1


def holds(condition: int, point: Sequence[Value]) -> bool:
    value = point[condition >> 2]
    return (value >= AT_ZERO if condition & 2 else value <= AT_ZERO) != condition & 1


def impose(program: LinearProgram, condition: int) -> None:
    """Make a condition one of the program's bounds, unless that has a tighter one."""
    variable, limit, is_upper = condition >> 2, _LIMITS[condition & 3], _IS_UPPER[condition & 3]
    old = (program.upper if is_upper else program.lower)[variable]
    if old is None or (limit < old if is_upper else limit > old):
        program.bound(variable, limit, is_upper=is_upper)


class Search:
    """Branching with learning (Dutertre and de Moura's linear arithmetic under DPLL).

    A clause is a list of conditions of which one must hold. The search branches only on a
    clause that the current point violates. Where a branch is infeasible, the simplex method
    names the conditions at fault, and the clause learned from them closes every other branch
    that would fail for the same reason. A variable in a condition may have one bound of its
    own, "at least 0", and then appears only in "at most 0" and its negation.
    """

    def __init__(self, program: LinearProgram, max_steps: int, deadline: Deadline) -> None:
        self.program = program
        self.steps = 0
        self._max_steps, self._deadline = max_steps, deadline
        self._required: list[list[int]] = []
        self._watchers: defaultdict[int, list[list[int]]] = defaultdict(list)
        self._is_exhausted = False
        # The conditions now assumed, in order, with their depth and the clause that forced them.
        self._trail: list[int] = []
        self._assumed: dict[int, tuple[int, list[int]]] = {}
        self._branch_points: list[int] = []
        self._propagated = 0
        self._old_bounds: list[tuple[Value | None, Value | None]] = []
        self._activity: defaultdict[int, int] = defaultdict(int)
        self._bump = 1 << 10

    def require(self, clause: Iterable[int]) -> None:
        """From now on, find only points at which one of these conditions holds."""
        self.restart()
        conditions = [c for c in dict.fromkeys(clause) if c ^ 1 not in self._assumed]
        if not conditions:
            self._is_exhausted = True
        elif not any(condition in self._assumed for condition in conditions):
            self._required.append(conditions[:])
            self._watch(conditions)
            if len(conditions) == 1:
                self._assume(conditions[0], conditions)

    def restart(self) -> None:
        """Take back every branch, after which the program's bounds may be tightened."""
        self._backtrack(0)

    def find(self) -> bool:
        """Move the program to a point that satisfies every clause, if there is one."""
        while not self._is_exhausted:
            self.count_steps(1)
            failed = self._propagate()
            if failed is None:
                failed = self._infeasible_clause()
            if failed is not None:
                self._learn(failed)
            elif (condition := self._branch()) is None:
                return True
            else:
                self._branch_points.append(len(self._trail))
                self._assume(condition, [])
        return False

    def count_steps(self, count: int) -> None:
        """Charge work to the search. Raises `LimitReached` if it would pass a limit."""
        self._deadline.check()
        if self.steps + count > self._max_steps:
            raise LimitReached(f"enumeration reached its limit of {self._max_steps:,} steps")
        self.steps += count

    def _assume(self, condition: int, reason: list[int]) -> None:
        self._assumed[condition] = (len(self._branch_points), reason)
        self._trail.append(condition)

    def _watch(self, clause: list[int]) -> None:
        if len(clause) > 1:
            self._watchers[clause[0]].append(clause)
            self._watchers[clause[1]].append(clause)

    def _propagate(self) -> list[int] | None:
        """Assume the last open condition of each clause. Returns a clause with none left.

        Each clause is watched by its first two conditions, which are open while any two are.
        """
        assumed, watchers = self._assumed, self._watchers
        while self._propagated < len(self._trail):
            lost = self._trail[self._propagated] ^ 1
            self._propagated += 1
            watching, watchers[lost] = watchers[lost], []
            for position, clause in enumerate(watching):
                if clause[0] == lost:
                    clause[0], clause[1] = clause[1], lost
                if clause[0] not in assumed:
                    for index in range(2, len(clause)):
                        if clause[index] ^ 1 not in assumed:
                            clause[1], clause[index] = clause[index], lost
                            break
                    else:
                        if clause[0] ^ 1 in assumed:
                            watchers[lost] += watching[position:]
                            return clause
                        self._assume(clause[0], clause)
                watchers[clause[1]].append(clause)
        return None

    def _infeasible_clause(self) -> list[int] | None:
        program = self.program
        for condition in self._trail[len(self._old_bounds) :]:
            self._old_bounds.append((program.lower[condition >> 2], program.upper[condition >> 2]))
            impose(program, condition)
        conflict = program.find_conflict(self._deadline)
        return None if conflict is None else [c ^ 1 for c in self._culprits(conflict)]

    def _culprits(self, conflict: Conflict) -> list[int]:
        """The weakest assumed conditions behind a conflict: at most one need be strict."""
        assumed = self._assumed
        weak = [4 * v + (_AT_MOST if is_upper else _AT_LEAST) for v, is_upper in conflict.bounds]
        if conflict.is_narrow:
            strict = min((c ^ 3 for c in weak if c ^ 3 in assumed), key=lambda c: assumed[c][0])
            weak[weak.index(strict ^ 3)] = strict
        return [condition for condition in weak if condition in assumed]

    def _learn(self, failed: list[int]) -> None:
        """Resolve a failed clause until one condition of the last branch is left, and jump back."""
        assumed = self._assumed
        depth = max((assumed[condition ^ 1][0] for condition in failed), default=0)
        if not depth:
            self._is_exhausted = True
            return
        seen: set[int] = set()
        earlier: list[int] = []
        unresolved, clause, trail = 0, failed, reversed(self._trail)
        while True:
            for condition in clause:
                cause = condition ^ 1
                if cause in assumed and cause not in seen and assumed[cause][0]:
                    seen.add(cause)
                    self._activity[cause >> 1] += self._bump
                    if assumed[cause][0] == depth:
                        unresolved += 1
                    else:
                        earlier.append(condition)
            last = next(condition for condition in trail if condition in seen)
            unresolved -= 1
            if not unresolved:
                break
            clause = assumed[last][1]
        earlier = [condition for condition in earlier if not self._is_implied(condition ^ 1, seen)]
        earlier.sort(key=lambda condition: -assumed[condition ^ 1][0])
        self._backtrack(assumed[earlier[0] ^ 1][0] if earlier else 0)
        learned = [last ^ 1, *earlier]
        self._watch(learned)
        self._assume(last ^ 1, learned)
        self._age_activities()

    def _is_implied(self, cause: int, others: set[int]) -> bool:
        reason = self._assumed[cause][1]
        return bool(reason) and all(
            c == cause or c ^ 1 in others or not self._assumed[c ^ 1][0] for c in reason
        )

    def _age_activities(self) -> None:
        self._bump += self._bump >> 4
        if self._bump >> 50:
            self._bump >>= 40
            for pair in self._activity:
                self._activity[pair] >>= 40

    def _branch(self) -> int | None:
        """Of the open conditions in violated clauses, the one most involved in late conflicts."""
        point, assumed, activity = self.program.value, self._assumed, self._activity
        best, best_activity = None, -1
        for clause in self._required:
            if not assumed.keys().isdisjoint(clause):
                continue
            for condition in clause:
                if holds(condition, point):
                    break
            else:
                for condition in clause:
                    if activity[condition >> 1] > best_activity and condition ^ 1 not in assumed:
                        best, best_activity = condition, activity[condition >> 1]
        return best

    def _backtrack(self, depth: int) -> None:
        if depth >= len(self._branch_points):
            return
        length = self._branch_points[depth]
        del self._branch_points[depth:]
        while len(self._trail) > length:
            condition = self._trail.pop()
            del self._assumed[condition]
            if len(self._old_bounds) > len(self._trail):
                variable = condition >> 2
                self.program.lower[variable], self.program.upper[variable] = self._old_bounds.pop()
        self._propagated = length
