"""One job, run so that neither its failure nor a Ctrl-C can pass for a result."""

import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple, NoReturn, TypeAlias

from exactflow._errors import InputError
from exactflow._version import RELEASE

Task: TypeAlias = Callable[[Any], Any]

_LONGEST_MESSAGE: Final = 500


class JobFailure(NamedTuple):
    message: str


def attempt(task: Task, job: object, version: str) -> Any:
    """What `task(job)` returns, or a `JobFailure`. `version` is that of the caller's exactflow."""
    if version != RELEASE:
        return JobFailure(f"its worker has exactflow {RELEASE}, and not {version}")
    try:
        with _interrupts_passing_through():
            return task(job)
    except (Exception, SystemExit) as error:
        return failure_from(error)


def pickled(task: Task) -> bytes:
    try:
        return pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise not_portable(failure_from(error).message) from None


def not_portable(cause: str) -> InputError:
    return InputError(
        f"The predicate cannot be sent to another process ({cause}). Define it with def at the "
        "top level of a module or script, or run without workers, or on Dask."
    )


def failure_from(error: BaseException) -> JobFailure:
    return JobFailure(one_line(f"{type(error).__name__}: {error}".removesuffix(": ")))


def one_line(text: str) -> str:
    words = "".join(c if c.isprintable() else " " for c in text[:_LONGEST_MESSAGE]).split()
    return " ".join(words)


class _Interrupt(BaseException):
    pass


def _interrupt(*_: object) -> NoReturn:
    raise _Interrupt


@contextmanager
def _interrupts_passing_through() -> Iterator[None]:
    """`solve` and `is_unique` answer Ctrl-C with a partial result, which must not be recorded."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    try:
        signal.signal(signal.SIGINT, _interrupt)
        yield
    except _Interrupt:
        raise KeyboardInterrupt from None
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
