"""Running many jobs: in this process, or on a pool of workers."""

import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing
from itertools import chain, islice
from typing import Any, Final, Literal, TypeAlias

from exactflow._errors import InputError, LimitReached, quote
from exactflow._exact.limits import Deadline, to_count
from exactflow._version import RELEASE
from exactflow.corpus._pool import Assignment, ExecutorPool, Loss, Pool
from exactflow.corpus._processes import ProcessPool, core_count
from exactflow.corpus._tasks import Task, attempt

Workers: TypeAlias = int | Literal["all"] | None
Progress: TypeAlias = Callable[[int, int], object] | None
_Results: TypeAlias = Generator[tuple[Any, Any], None, None]

_MAX_WORKERS: Final = 1024


class Runner:
    """Where jobs run, for how long, and who hears of their progress."""

    def __init__(
        self, executor: Executor | None, workers: Workers, time_limit: object, progress: Progress
    ) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"executor is {quote(executor)}. Give a concurrent.futures.Executor. That of a "
                "Dask client is client.get_executor(pure=False)."
            )
        if executor is not None and workers is not None:
            raise InputError("Both an executor and workers are given. Leave one out.")
        if progress is not None and not callable(progress):
            raise InputError(f"progress is {quote(progress)}. Give a function of two arguments.")
        count = core_count() if workers == "all" else workers
        self._workers = None if count is None else to_count(count, "workers", 1)
        if workers != "all" and (self._workers or 0) > _MAX_WORKERS:
            raise InputError(f"workers is past the limit of {_MAX_WORKERS:,}. Give fewer.")
        self._executor = executor
        self._deadline = Deadline(time_limit)
        self._progress = progress

    def run(
        self,
        task: Task,
        jobs: Iterable[Any],
        take: Callable[[Any, Any], bool | None],
        *,
        total: int,
        done: int = 0,
        pulse: Callable[[], None] = lambda: None,
    ) -> str | None:
        """Hand each job and its result or `JobFailure` to `take`, until that returns True.

        Results come in any order. `pulse` is called often. Returns what cut the run short.
        """

        def on_pulse() -> None:
            self._deadline.check()
            pulse()

        try:
            with closing(self._results(task, iter(jobs), on_pulse)) as results:
                for count, (job, result) in enumerate(results, done + 1):
                    is_enough = take(job, result)
                    if self._progress is not None:
                        self._progress(count, total)
                    if is_enough:
                        break
        except LimitReached as limit:
            return str(limit)
        except KeyboardInterrupt:
            return "it was interrupted"
        return None

    def _results(self, task: Task, jobs: Iterator[Any], pulse: Callable[[], None]) -> _Results:
        if self._executor is None and self._workers is None:
            for job in jobs:
                pulse()
                yield job, attempt(task, job, RELEASE)
            return
        if self._executor is not None:
            dispatcher = _Dispatcher(ExecutorPool(task, self._executor), jobs)
            try:
                yield from dispatcher.results(pulse)
                return
            except BrokenExecutor:
                message = "The executor broke, so worker processes of this machine take over."
                warnings.warn(message, RuntimeWarning, stacklevel=4)
            jobs = dispatcher.unfinished_jobs()
        pool = ProcessPool(task, self._workers or core_count())
        yield from _Dispatcher(pool, jobs).results(pulse)


class _Dispatcher:
    """Keeps a pool busy, and hands out again the jobs that it loses.

    Where a worker's death also hits the jobs beside it, a lost job runs again alone, so that only
    the job that is to blame fails.
    """

    def __init__(self, pool: Pool, jobs: Iterator[Any]) -> None:
        self._pool = pool
        self._fresh = jobs
        self._lost: deque[Assignment] = deque()
        self._running: list[Assignment] = []
        self._finished: deque[tuple[Any, Any]] = deque()

    def results(self, pulse: Callable[[], None]) -> _Results:
        """Each job with its result or `JobFailure`."""
        with closing(self._pool):
            self._hand_out()
            while self._running:
                pulse()
                try:
                    self._take_back()
                    # Before the results are passed on, so that workers go on while they are saved.
                    self._hand_out()
                finally:
                    while self._finished:
                        yield self._finished.popleft()

    def unfinished_jobs(self) -> Iterator[Any]:
        begun = [assignment.job for assignment in (*self._running, *self._lost)]
        return chain(begun, self._fresh)

    def _hand_out(self) -> None:
        for assignment in islice(self._next_assignments(), self._pool.vacancies):
            self._running.append(assignment)  # First, so that it is kept if the pool breaks now.
            self._pool.start(assignment)

    def _next_assignments(self) -> Iterator[Assignment]:
        while self._lost:
            is_alone = not self._pool.isolates_jobs
            if is_alone and self._running:
                return
            assignment = self._lost.popleft()
            assignment.is_alone = is_alone
            yield assignment
        if not any(assignment.is_alone for assignment in self._running):
            yield from map(Assignment, self._fresh)

    def _take_back(self) -> None:
        for assignment, result in self._pool.collect():
            self._running.remove(assignment)
            if not isinstance(result, Loss):
                self._finished.append((assignment.job, result))
            elif assignment.is_last_attempt:
                self._finished.append((assignment.job, result.failure))
            else:
                assignment.losses += 1
                self._lost.append(assignment)
