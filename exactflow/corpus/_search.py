"""Searching the generated families for networks that meet a predicate."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._limits import to_count
from exactflow._model.network import Network
from exactflow.corpus._manifest import listed
from exactflow.corpus._plan import Problem, Recipe, to_plan
from exactflow.corpus._running import Progress, Runner, Workers
from exactflow.corpus._tasks import JobFailure
from exactflow.generators import FAMILIES, MODELS


@dataclass(frozen=True)
class Search:
    """`failures` are those of the `examined` networks on which the predicate gave no answer."""

    matches: tuple[Recipe, ...]
    failures: tuple[Problem, ...]
    examined: int
    status: Literal["complete", "limit"]
    reason: str

    def __str__(self) -> str:
        lines = [match.name for match in self.matches]
        lines.append(f"Found {len(self.matches):,} among {self.examined:,}: {self.reason}.")
        return "\n".join(lines + listed("The predicate failed", self.failures))


def search(
    predicate: Callable[[Network], object],
    *,
    families: str | Iterable[str] = FAMILIES,
    sizes: int | Iterable[int] | None = None,
    models: str | Iterable[str] = MODELS,
    seed: int = 0,
    count: int = 100,
    max_matches: int | None = None,
    executor: Executor | None = None,
    workers: Workers = None,
    time_limit: object = None,
    progress: Progress = None,
) -> Search:
    """The generated networks for which `predicate(network)` is true, in order of seeds.

    With `max_matches` they are the first so many in that order, whichever worker was quickest.
    An error in the predicate is recorded, and the search goes on. Ctrl-C and `time_limit` keep
    what was found. The other arguments are those of `build`.
    """
    if not callable(predicate):
        raise InputError(f"predicate is {quote(predicate)}. Give a function of a network.")
    plan = to_plan(families, sizes, models, seed, count)
    tally = _Tally(None if max_matches is None else to_count(max_matches, "max_matches", 1))
    runner = Runner(executor, workers, time_limit, progress)
    candidates = (_Candidate(position, recipe) for position, recipe in enumerate(plan))
    stopped_by = runner.run(partial(_ask, predicate), candidates, tally.take, total=plan.total)
    reason = "that is as many as were asked for" if tally.has_enough else "those were all"
    tally.count_the_rest()
    found = (tuple(tally.matches), tuple(tally.failures), tally.examined)
    if stopped_by is None:
        return Search(*found, "complete", reason)
    return Search(*found, "limit", stopped_by)


class _Candidate(NamedTuple):
    """`position` is its place in the plan's order."""

    position: int
    recipe: Recipe


def _ask(predicate: Callable[[Network], object], candidate: _Candidate) -> bool:
    answer = predicate(candidate.recipe.network())
    if answer is None or isinstance(answer, Iterator):
        mistake = "nothing" if answer is None else "an iterator"
        raise InputError(f"The predicate returned {mistake}. Return True or False.")
    return bool(answer)


class _Tally:
    """Counts answers in the plan's order, and holds back those that come early."""

    def __init__(self, wanted: int | None) -> None:
        self.matches: list[Recipe] = []
        self.failures: list[Problem] = []
        self.examined = 0
        self._wanted = wanted
        self._early: dict[int, tuple[Recipe, bool | JobFailure]] = {}

    @property
    def has_enough(self) -> bool:
        return len(self.matches) == self._wanted

    def take(self, candidate: _Candidate, answer: bool | JobFailure) -> bool:
        self._early[candidate.position] = (candidate.recipe, answer)
        while self.examined in self._early and not self.has_enough:
            self._count(self.examined)
        return self.has_enough

    def count_the_rest(self) -> None:
        for index in sorted(self._early):
            if not self.has_enough:
                self._count(index)

    def _count(self, index: int) -> None:
        recipe, answer = self._early.pop(index)
        self.examined += 1
        if isinstance(answer, JobFailure):
            self.failures.append(Problem(recipe.name, answer.message))
        elif answer:
            self.matches.append(recipe)
