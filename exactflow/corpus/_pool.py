"""What a pool of workers must do, and how any `concurrent.futures` executor does it."""

from collections.abc import Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from dataclasses import dataclass
from functools import partial
from typing import Any, Final, NamedTuple, Protocol

from exactflow._errors import LimitReached
from exactflow._version import RELEASE
from exactflow.corpus._tasks import JobFailure, Task, attempt, failure_from, pickled

SECONDS_BETWEEN_PULSES: Final = 0.2
WORKER_LOST: Final = JobFailure("each worker that took it died, perhaps for lack of memory")

_ATTEMPTS: Final = 3
# An executor does not tell how many workers it has.
_JOBS_IN_FLIGHT: Final = 1024
# A few at a time, so that results are taken in while a slow executor is fed.
_JOBS_AT_A_TIME: Final = 64


@dataclass(eq=False)
class Assignment:
    """A job, how often a pool has lost it, and whether it now has the pool to itself."""

    job: Any
    losses: int = 0
    is_alone: bool = False

    @property
    def is_last_attempt(self) -> bool:
        return self.losses == _ATTEMPTS - 1


class Loss(NamedTuple):
    """The pool lost a job. A task's own error is no loss: it comes back as a result."""

    failure: JobFailure


class Pool(Protocol):
    """Workers that run one task. If it `isolates_jobs`, a worker's death loses only its own job."""

    isolates_jobs: bool

    @property
    def vacancies(self) -> int:
        """How many more jobs it takes now."""

    def start(self, assignment: Assignment) -> None: ...

    def collect(self) -> Iterator[tuple[Assignment, Any]]:
        """Wait one pulse at most, and give each job that has ended its result or `Loss`."""

    def close(self) -> None:
        """Give up the jobs that have not ended."""


class ExecutorPool:
    """The user's executor, which stays open. It raises `BrokenExecutor` if it can do no more."""

    isolates_jobs = False

    def __init__(self, task: Task, executor: Executor) -> None:
        if isinstance(executor, ProcessPoolExecutor):
            pickled(task)
        self._task, self._executor = task, executor
        self._running: dict[Future[Any], Assignment] = {}

    @property
    def vacancies(self) -> int:
        return min(_JOBS_IN_FLIGHT - len(self._running), _JOBS_AT_A_TIME)

    def start(self, assignment: Assignment) -> None:
        try:
            # As one callable, since Dask takes arguments apart in search of its own objects.
            future = self._executor.submit(partial(attempt, self._task, assignment.job, RELEASE))
        except BrokenExecutor:
            raise
        except Exception as error:
            cause = failure_from(error).message
            raise LimitReached(f"the executor takes no work ({cause})") from None
        self._running[future] = assignment

    def collect(self) -> Iterator[tuple[Assignment, Any]]:
        wait(self._running, SECONDS_BETWEEN_PULSES, FIRST_COMPLETED)
        for future in [future for future in self._running if future.done()]:
            if future.cancelled():
                raise LimitReached("the executor cancelled its work")
            error = future.exception()
            if isinstance(error, BrokenExecutor | KeyboardInterrupt):
                raise error
            assignment = self._running.pop(future)
            if error is None:
                yield assignment, future.result()
            elif assignment.is_alone and type(error).__name__ == "KilledWorker":
                # Dask has tried it on several workers before it says so.
                yield assignment, WORKER_LOST
            else:
                yield assignment, Loss(failure_from(error))

    def close(self) -> None:
        for future in self._running:
            future.cancel()
