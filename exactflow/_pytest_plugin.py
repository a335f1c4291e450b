"""Lets pytest say where a comparison of functions fails. pytest finds it by an entry point."""

import sys


def pytest_assertrepr_compare(op: str, left: object, right: object) -> list[str] | None:
    # pytest loads this for every project, so nothing is imported until a function is compared.
    if "exactflow._exact.functions.function" not in sys.modules:
        return None
    from exactflow._exact.functions.function import failure_of

    failure = failure_of(left, op, right)
    return None if failure is None else [failure, f"left:  {left!r}", f"right: {right!r}"]
