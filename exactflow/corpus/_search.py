"""Searching the generated families for networks that meet a predicate."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import NumberLike
from exactflow._model.network import Network
from exactflow.corpus._corpus import listed
from exactflow.corpus._plan import Problem, Recipe, to_plan
from exactflow.corpus._running import Progress, Runner, Workers
from exactflow.corpus._tasks import JobFailure
from exactflow.generators import FAMILIES, MODELS


@dataclass(frozen=True)
class Search:
    """What `search` found.

    Attributes
    ----------
    matches : tuple of Recipe
        The networks that meet the predicate, in the order of seeds.
    failures : tuple of Problem
        The networks on which the predicate gave no answer, each with its error.
    examined : int
        How many networks were tried, the failures included.
    status : {"complete", "limit"}
        Whether it ran to its end or to ``max_matches``, or was stopped before.
    reason : str
        Why it ended, in words.
    """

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
    origins: int = 1,
    destinations: int = 1,
    max_matches: int | None = None,
    executor: Executor | None = None,
    workers: Workers = None,
    time_limit: NumberLike | None = None,
    progress: Progress = None,
) -> Search:
    """Find the generated networks that meet a predicate, such as counterexamples to a lemma.

    Networks are tried seed by seed. An error in the predicate is recorded, and the search goes on.

    Parameters
    ----------
    predicate : callable
        A function that takes a `Network` and returns True or False. For `workers` or a process
        pool, define it with ``def`` at the top level of a module or a script.
    families : str or iterable of str, optional
        The families of ``generators.generate`` to take networks from, by default all.
    sizes : int or iterable of int, optional
        The sizes to take of each family, by default its usual one.
    models : str or iterable of str, optional
        Any of ``"point-queue"``, ``"spillback"`` and ``"waves"``, by default all three.
    seed : int, default 0
        The first seed.
    count : int, default 100
        How many seeds to take for each family, size and model.
    origins, destinations : int, default 1
        How many each network has, as in ``generators.generate``.
    max_matches : int, optional
        Stop at this many matches. They are the first in the order of seeds, whichever worker
        was quickest.
    executor : concurrent.futures.Executor, optional
        Run the work on this executor. That of a Dask client is
        ``client.get_executor(pure=False)``.
    workers : int or "all", optional
        Run the work on this many new processes, or on one for each core. They import your
        script, so put its work under ``if __name__ == "__main__":``. With neither `workers` nor
        `executor`, the work runs in this process.
    time_limit : number, optional
        Stop after this many seconds, and keep what is done, as after Ctrl-C. In this process,
        the limit is looked at only between networks.
    progress : callable, optional
        Called after each network with the number of networks that are done, and of all.

    Returns
    -------
    Search
        The recipes of the networks that were found, and how far the search went.

    Raises
    ------
    InputError
        If an option is out of range, or the predicate cannot be sent to another process.

    Examples
    --------
    >>> import exactflow as ef
    >>> def is_long(network):
    ...     return len(ef.solve(network).phases) > 3
    >>> found = ef.corpus.search(is_long, families="parallel", max_matches=1)
    >>> found.matches[0].name
    'parallel-6-point-queue-0'
    >>> is_long(found.matches[0].network())
    True
    """
    if not callable(predicate):
        raise InputError(f"predicate is {quote(predicate)}. Give a function of a network.")
    plan = to_plan(families, sizes, models, seed, count, origins, destinations)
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
