"""Jobs on worker processes of this machine.

`ProcessPoolExecutor` does not serve: when one worker dies it fails every job, without saying
whose worker it was, and it cannot stop a job that is running.
"""

import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import get_context, parent_process, resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any

from exactflow._errors import InputError
from exactflow._version import RELEASE
from exactflow.corpus._tasks import (
    ATTEMPTS,
    SECONDS_BETWEEN_PULSES,
    WORKER_LOST,
    Task,
    attempt,
    failure_from,
)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pickled(task: Task) -> bytes:
    try:
        return pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise _not_portable(failure_from(error).message) from None


def on_processes(
    task: Task, jobs: Iterator[Any], count: int, pulse: Callable[[], None]
) -> Generator[tuple[Any, Any], None, None]:
    """Each job with its result. The job of a worker that dies goes to a new one."""
    packed = pickled(task)
    workers: list[_Worker] = []
    again: deque[tuple[Any, int]] = deque()
    finished: list[tuple[Any, Any]] = []
    try:
        while True:
            idle = [worker for worker in workers if worker.job is None]
            while idle or len(workers) < count:
                job, losses = again.popleft() if again else (next(jobs, None), 0)
                if job is None:
                    break
                if not idle:
                    workers.append(_Worker(packed))
                (idle.pop() if idle else workers[-1]).give(job, losses)
            # Only now, so that the workers go on while the caller writes files.
            yield from finished
            finished = []
            busy = {worker.pipe: worker for worker in workers if worker.job is not None}
            if not busy:
                return
            pulse()
            ready = wait(list(busy), SECONDS_BETWEEN_PULSES)
            for worker in (worker for pipe, worker in busy.items() if pipe in ready):
                try:
                    finished += worker.receive()
                except (EOFError, OSError):
                    workers.remove(worker)
                    worker.stop()
                    if worker.losses + 1 < ATTEMPTS:
                        again.append((worker.job, worker.losses + 1))
                    elif worker.has_started:
                        finished.append((worker.job, WORKER_LOST))
                    else:
                        raise InputError(
                            "The worker processes do not start. Each imports your script, so put "
                            'its work under `if __name__ == "__main__":`, or leave out workers.'
                        ) from None
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """Its first message says whether it could load the task. Each later one is a result."""

    def __init__(self, packed_task: bytes) -> None:
        context = get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(far_end, packed_task, RELEASE), daemon=True
        )
        with _interrupts_held():
            self._process.start()
        far_end.close()
        self.has_started = False
        self.job: Any = None
        self.losses = 0

    def give(self, job: object, losses: int) -> None:
        self.job, self.losses = job, losses
        if self.has_started:
            # A worker that has died is noticed when its answer is awaited.
            with suppress(OSError):
                self.pipe.send(job)

    def receive(self) -> list[tuple[Any, Any]]:
        message = self.pipe.recv()
        if self.has_started:
            job, self.job = self.job, None
            return [(job, message)]
        if message is not None:
            raise _not_portable(message)
        self.has_started = True
        self.give(self.job, self.losses)
        return []

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new process inherits this, so a Ctrl-C while it starts draws no traceback from it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Its start would lift the hold.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, packed_task: bytes, version: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        try:
            task = pickle.loads(packed_task)
        except Exception as error:
            pipe.send(failure_from(error).message)
            return
        pipe.send(None)
        while True:
            pipe.send(attempt(task, pipe.recv(), version))


def _end_with_parent() -> None:
    if (parent := parent_process()) is not None:
        parent.join()
        os._exit(1)


def _not_portable(cause: str) -> InputError:
    return InputError(
        f"The predicate cannot be sent to another process ({cause}). Define it with def at the "
        "top level of a module or script, or run without workers, or on Dask."
    )
