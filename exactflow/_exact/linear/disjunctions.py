"""A search for points of a linear program that also satisfy disjunctions of sign conditions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Final, TypeAlias

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.linear.simplex import (
    ABOVE_ZERO,
    AT_ZERO,
    BELOW_ZERO,
    Conflict,
    LinearProgram,
    Value,
)


class SignCondition:
    """That a variable is at most 0, at least 0, below 0 or above 0.

    Each exists once, so conditions compare and hash by identity. `strict` is the condition
    without equality, and `weak_side` is the one of it and its `negation` that allows equality.
    """

    __slots__ = ("is_upper", "limit", "negation", "strict", "variable", "weak_side")

    def __init__(self, variable: int, limit: Value, *, is_upper: bool) -> None:
        self.variable, self.limit, self.is_upper = variable, limit, is_upper
        self.negation = self.strict = self.weak_side = self

    def holds_at(self, point: Sequence[Value]) -> bool:
        weak, value = self.weak_side, point[self.variable]
        return (value <= AT_ZERO if weak.is_upper else value >= AT_ZERO) == (self is weak)

    def impose_on(self, program: LinearProgram) -> None:
        """Make this one of the program's bounds, unless that has a tighter one."""
        old = (program.upper if self.is_upper else program.lower)[self.variable]
        if old is None or (self.limit < old if self.is_upper else self.limit > old):
            program.bound(self.variable, self.limit, is_upper=self.is_upper)


_Clause: TypeAlias = list[SignCondition]
_AT_MOST_ZERO: Final[dict[int, SignCondition]] = {}


def at_most_zero(variable: int) -> SignCondition:
    if variable in _AT_MOST_ZERO:
        return _AT_MOST_ZERO[variable]
    at_most = SignCondition(variable, AT_ZERO, is_upper=True)
    at_least = SignCondition(variable, AT_ZERO, is_upper=False)
    at_most.strict = below = SignCondition(variable, BELOW_ZERO, is_upper=True)
    at_least.strict = above = SignCondition(variable, ABOVE_ZERO, is_upper=False)
    for weak, opposite in ((at_most, above), (at_least, below)):
        weak.negation, opposite.negation, opposite.weak_side = opposite, weak, weak
    return _AT_MOST_ZERO.setdefault(variable, at_most)


def at_least_zero(variable: int) -> SignCondition:
    return at_most_zero(variable).strict.negation


class ClauseSearch:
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
        self._required: list[_Clause] = []
        self._watchers: defaultdict[SignCondition, list[_Clause]] = defaultdict(list)
        self._is_exhausted = False
        # The conditions now assumed, in order, with their depth and the clause that forced them.
        self._trail: list[SignCondition] = []
        self._assumed_at: dict[SignCondition, int] = {}
        self._reason: dict[SignCondition, _Clause] = {}
        self._branch_points: list[int] = []
        self._propagated = 0
        self._old_bounds: list[tuple[Value | None, Value | None]] = []
        self._activity: defaultdict[SignCondition, int] = defaultdict(int)
        self._bump = 2**10

    def require(self, clause: Iterable[SignCondition]) -> None:
        """From now on, find only points at which one of these conditions holds."""
        self.restart()
        conditions = [c for c in dict.fromkeys(clause) if c.negation not in self._assumed_at]
        if not conditions:
            self._is_exhausted = True
        elif not any(condition in self._assumed_at for condition in conditions):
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

    def _assume(self, condition: SignCondition, reason: _Clause) -> None:
        self._assumed_at[condition], self._reason[condition] = len(self._branch_points), reason
        self._trail.append(condition)

    def _watch(self, clause: _Clause) -> None:
        if len(clause) > 1:
            self._watchers[clause[0]].append(clause)
            self._watchers[clause[1]].append(clause)

    def _propagate(self) -> _Clause | None:
        """Assume the last open condition of each clause. Returns a clause with none left.

        Each clause is watched by its first two conditions, which are open while any two are.
        """
        assumed, watchers = self._assumed_at, self._watchers
        while self._propagated < len(self._trail):
            lost = self._trail[self._propagated].negation
            self._propagated += 1
            watching, watchers[lost] = watchers[lost], []
            for position, clause in enumerate(watching):
                if clause[0] == lost:
                    clause[0], clause[1] = clause[1], lost
                if clause[0] not in assumed:
                    for index in range(2, len(clause)):
                        if clause[index].negation not in assumed:
                            clause[1], clause[index] = clause[index], lost
                            break
                    else:
                        if clause[0].negation in assumed:
                            watchers[lost] += watching[position:]
                            return clause
                        self._assume(clause[0], clause)
                watchers[clause[1]].append(clause)
        return None

    def _infeasible_clause(self) -> _Clause | None:
        program = self.program
        for condition in self._trail[len(self._old_bounds) :]:
            self._old_bounds.append(
                (program.lower[condition.variable], program.upper[condition.variable])
            )
            condition.impose_on(program)
        conflict = program.find_conflict(self._deadline)
        return None if conflict is None else [c.negation for c in self._culprits(conflict)]

    def _culprits(self, conflict: Conflict) -> _Clause:
        """The weakest assumed conditions behind a conflict: at most one need be strict."""
        assumed = self._assumed_at
        weak = [
            at_most_zero(v) if is_upper else at_least_zero(v) for v, is_upper in conflict.bounds
        ]
        if conflict.is_narrow:
            earliest = min(
                (c for c in weak if c.strict in assumed), key=lambda c: assumed[c.strict]
            )
            weak[weak.index(earliest)] = earliest.strict
        return [condition for condition in weak if condition in assumed]

    def _learn(self, failed: _Clause) -> None:
        """Resolve a failed clause until one condition of the last branch is left, and jump back."""
        assumed = self._assumed_at
        depth = max((assumed[condition.negation] for condition in failed), default=0)
        if not depth:
            self._is_exhausted = True
            return
        seen: set[SignCondition] = set()
        earlier: _Clause = []
        unresolved, clause, trail = 0, failed, reversed(self._trail)
        while True:
            for condition in clause:
                cause = condition.negation
                if cause in assumed and cause not in seen and assumed[cause]:
                    seen.add(cause)
                    self._activity[cause.weak_side] += self._bump
                    if assumed[cause] == depth:
                        unresolved += 1
                    else:
                        earlier.append(condition)
            last = next(condition for condition in trail if condition in seen)
            unresolved -= 1
            if not unresolved:
                break
            clause = self._reason[last]
        earlier = [
            condition for condition in earlier if not self._is_implied(condition.negation, seen)
        ]
        earlier.sort(key=lambda condition: -assumed[condition.negation])
        self._backtrack(assumed[earlier[0].negation] if earlier else 0)
        learned = [last.negation, *earlier]
        self._watch(learned)
        self._assume(last.negation, learned)
        self._age_activities()

    def _is_implied(self, cause: SignCondition, others: set[SignCondition]) -> bool:
        reason = self._reason[cause]
        return bool(reason) and all(
            c == cause or c.negation in others or not self._assumed_at[c.negation] for c in reason
        )

    def _age_activities(self) -> None:
        """Let later conflicts weigh more, and scale all down before the numbers grow long."""
        self._bump += self._bump // 16
        if self._bump >= 2**50:
            self._bump //= 2**40
            for condition in self._activity:
                self._activity[condition] //= 2**40

    def _branch(self) -> SignCondition | None:
        """Of the open conditions in violated clauses, the one most involved in late conflicts."""
        point, assumed, activity = self.program.value, self._assumed_at, self._activity
        best, best_activity = None, -1
        for clause in self._required:
            if not assumed.keys().isdisjoint(clause):
                continue
            for condition in clause:
                if condition.holds_at(point):
                    break
            else:
                for condition in clause:
                    if (
                        activity[condition.weak_side] > best_activity
                        and condition.negation not in assumed
                    ):
                        best, best_activity = condition, activity[condition.weak_side]
        return best

    def _backtrack(self, depth: int) -> None:
        if depth >= len(self._branch_points):
            return
        length = self._branch_points[depth]
        del self._branch_points[depth:]
        while len(self._trail) > length:
            condition = self._trail.pop()
            del self._assumed_at[condition], self._reason[condition]
            if len(self._old_bounds) > len(self._trail):
                variable = condition.variable
                self.program.lower[variable], self.program.upper[variable] = self._old_bounds.pop()
        self._propagated = length
