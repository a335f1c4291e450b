"""A pool of worker processes on this machine.

`ProcessPoolExecutor` does not serve: when one worker dies it fails every job, without saying
whose worker it was, and it cannot stop a job that is running.
"""

import os
import pickle
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import get_context, parent_process, resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any

from exactflow._errors import InputError
from exactflow._version import RELEASE
from exactflow.corpus._pool import SECONDS_BETWEEN_PULSES, WORKER_LOST, Assignment, Loss
from exactflow.corpus._tasks import Task, attempt, failure_from, not_portable, pickled


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class ProcessPool:
    """Up to `size` processes with one job each. They start as they are needed."""

    isolates_jobs = True

    def __init__(self, task: Task, size: int) -> None:
        self._packed_task, self._size = pickled(task), size
        self._workers: list[_Worker] = []
        self._assignments: dict[_Worker, Assignment] = {}

    @property
    def vacancies(self) -> int:
        return self._size - len(self._assignments)

    def start(self, assignment: Assignment) -> None:
        worker = next((idle for idle in self._workers if idle not in self._assignments), None)
        if worker is None:
            self._workers.append(worker := _Worker(self._packed_task))
        self._assignments[worker] = assignment
        if worker.has_started:
            worker.send(assignment.job)

    def collect(self) -> Iterator[tuple[Assignment, Any]]:
        ready = wait([worker.pipe for worker in self._assignments], SECONDS_BETWEEN_PULSES)
        for worker in [worker for worker in self._assignments if worker.pipe in ready]:
            try:
                message = worker.pipe.recv()
            except (EOFError, OSError):
                yield self._remove_dead(worker), Loss(WORKER_LOST)
                continue
            if worker.has_started:
                yield self._assignments.pop(worker), message
            elif message is None:
                worker.has_started = True
                worker.send(self._assignments[worker].job)
            else:
                raise not_portable(message)

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()

    def _remove_dead(self, worker: "_Worker") -> Assignment:
        """The job that it had."""
        self._workers.remove(worker)
        worker.stop()
        assignment = self._assignments.pop(worker)
        if assignment.is_last_attempt and not worker.has_started:
            raise InputError(
                "The worker processes do not start. Each imports your script, so put "
                'its work under `if __name__ == "__main__":`, or leave out workers.'
            ) from None
        return assignment


class _Worker:
    """Its first message is None, or why it could not load the task. Each later one is a result."""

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

    def send(self, job: object) -> None:
        # A worker that has died is noticed when its answer is awaited.
        with suppress(OSError):
            self.pipe.send(job)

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
