"""An argument parser that drops no value in silence."""

from argparse import Action, ArgumentError, ArgumentParser, Namespace
from typing import Any, Final

from exactflow._errors import InputError, quote

_GIVEN: Final = "options given"
_SEVERAL_ENDS: Final = "For several origins or destinations, give a table of trips with --demand."
_ADVICE: Final = {
    "source": _SEVERAL_ENDS,
    "sink": _SEVERAL_ENDS,
    "origin": "Give it once, or leave it out to keep every origin.",
    "destination": "Give it once, or leave it out to keep every destination.",
}


class Parser(ArgumentParser):
    """argparse lets the last of a repeated option win. This one refuses two different values."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        for name in (None, "store"):
            self.register("action", name, _StoreOnce)


def keep_once(given: dict[str, Any], key: str, value: object, flag: str) -> None:
    """For an option like `--turn KEY=VALUE`, which may be repeated with other keys."""
    if given.setdefault(key, value) != value:
        raise InputError(f"{flag} has {quote(key)} twice, with different values. Give it once.")


class _StoreOnce(Action):
    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None
    ) -> None:
        given = vars(namespace).setdefault(_GIVEN, {})
        if flag and given.setdefault(self.dest, values) != values:
            advice = "Give it once, with all its values." if self.nargs in ("*", "+") else None
            raise ArgumentError(
                self,
                "it is given twice, with different values. "
                + (advice or _ADVICE.get(self.dest, "Give it once.")),
            )
        setattr(namespace, self.dest, values)
