"""Running many jobs: here, on worker processes, or on any `concurrent.futures` executor."""

import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import Any, Final, Literal, TypeAlias

from exactflow._errors import InputError, LimitReached, quote
from exactflow._limits import Deadline, to_count
from exactflow._version import RELEASE
from exactflow.corpus._processes import core_count, on_processes, pickled
from exactflow.corpus._tasks import (
    ATTEMPTS,
    SECONDS_BETWEEN_PULSES,
    WORKER_LOST,
    Task,
    attempt,
    failure_from,
)

Workers: TypeAlias = int | Literal["all"] | None
Progress: TypeAlias = Callable[[int, int], object] | None
_Results: TypeAlias = Generator[tuple[Any, Any], None, None]

_MAX_WORKERS: Final = 1024
# An executor does not tell how many workers it has.
_JOBS_IN_FLIGHT: Final = 1024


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
        """Hand each job and its result or `Failure` to `take`, until that returns True.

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
        if self._executor is not None:
            yield from _on_executor(task, jobs, self._executor, pulse)
        elif self._workers is not None:
            yield from on_processes(task, jobs, self._workers, pulse)
        else:
            for job in jobs:
                pulse()
                yield job, attempt(task, job, RELEASE)


def _on_executor(
    task: Task, jobs: Iterator[Any], executor: Executor, pulse: Callable[[], None]
) -> _Results:
    """A task's own errors come back as results, so any other error is the executor's.

    A job that met one runs again alone, since a worker's death also hits the jobs beside it.
    """
    if isinstance(executor, ProcessPoolExecutor):
        pickled(task)
    running: dict[Future[Any], tuple[Any, int]] = {}
    waiting: deque[tuple[Any, int]] = deque()
    is_alone = False
    try:
        while True:
            pulse()
            if waiting and not running:
                future, is_alone = _submit(executor, task, waiting[0][0]), True
                running[future] = waiting.popleft()
            elif not waiting and not (is_alone and running):
                is_alone = False
                # A few at a time, so that results are taken in while a slow executor is fed.
                for job in islice(jobs, min(_JOBS_IN_FLIGHT - len(running), 64)):
                    waiting.append((job, 0))  # Not lost if the executor breaks now.
                    future = _submit(executor, task, job)
                    running[future] = waiting.pop()
            if not running:
                return
            wait(running, SECONDS_BETWEEN_PULSES, FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                if future.cancelled():
                    raise LimitReached("the executor cancelled its work")
                error = future.exception()
                if isinstance(error, BrokenExecutor | KeyboardInterrupt):
                    raise error
                job, losses = running.pop(future)
                if error is None:
                    yield job, future.result()
                elif (
                    is_alone and type(error).__name__ == "KilledWorker"
                ):  # Dask tries often itself.
                    yield job, WORKER_LOST
                elif losses + 1 < ATTEMPTS:
                    waiting.append((job, losses + 1))
                else:
                    yield job, failure_from(error)
    except BrokenExecutor:
        message = "The executor broke, so worker processes of this machine take over."
        warnings.warn(message, RuntimeWarning, stacklevel=5)
    finally:
        for future in running:
            future.cancel()
    unfinished = [job for job, _ in chain(running.values(), waiting)]
    yield from on_processes(task, chain(unfinished, jobs), core_count(), pulse)


def _submit(executor: Executor, task: Task, job: object) -> Future[Any]:
    try:
        # As one callable, since Dask takes arguments apart in search of its own objects.
        return executor.submit(partial(attempt, task, job, RELEASE))
    except BrokenExecutor:
        raise
    except Exception as error:
        raise LimitReached(f"the executor takes no work ({failure_from(error).message})") from None
