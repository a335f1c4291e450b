"""The errors that exactflow raises, and the wording that its messages share."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the remedy."""


class NotKnownError(InputError):
    """A result was asked for a value beyond what it holds."""


class LimitReached(Exception):
    """A computation met one of its limits. The message says which."""


def quote(value: object) -> str:
    """Show a user's value in a message: on one line, and short."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a very long integer"
    if isinstance(value, dict | list | tuple | set):
        return (
            f"a {'mapping' if isinstance(value, dict) else 'list'} of {counted(len(value), 'item')}"
        )
    text = repr(value[:200] if isinstance(value, str) else value)
    if "\n" in text:
        text = " ".join(text.split())
    return text if len(text) <= 60 else f"{text[:57]}..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that points from an unknown name to the ones that exist."""
    from difflib import get_close_matches

    choices = list(known)
    word = str(name)[:100].lower()
    # Of inflow_capacity and outflow_capacity, the shorter is nearer to "capacity" but no likelier.
    if len(longer := [choice for choice in choices if str(choice).endswith(f"_{word}")]) == 2:
        return f"Did you mean {quote(longer[0])} or {quote(longer[1])}?"
    close = get_close_matches(word, choices[:20_000], n=1)
    if close:
        return f"Did you mean {quote(close[0])}?"
    listed = ", ".join(quote(choice) for choice in choices[:12])
    return f"Choose from {listed}{', ...' if len(choices) > 12 else ''}."
