"""A predicate from a user's Python file. It travels as text, so workers need not have the file."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from exactflow._errors import InputError, quote, suggestion
from exactflow._formats.text.files import read_text
from exactflow._model.network import Network
from exactflow.corpus._tasks import failure_from


@dataclass(frozen=True)
class ScriptPredicate:
    path: str
    text: str
    name: str

    def __call__(self, network: Network) -> object:
        return _function(self)(network)


def predicate_from(place: str) -> ScriptPredicate:
    """Load FILE.py:FUNCTION once here, so that a mistake in it is reported once."""
    path, _, name = place.rpartition(":")
    if not path or not name.isidentifier():
        raise InputError(f"{quote(place)} names no function. Write it as FILE.py:FUNCTION.")
    predicate = ScriptPredicate(str(Path(path).absolute()), read_text(path), name)
    _function(predicate)
    return predicate


@lru_cache(maxsize=8)
def _function(predicate: ScriptPredicate) -> Callable[[Network], object]:
    module = ModuleType("exactflow_predicate")
    module.__file__ = predicate.path
    # As for any script, its neighbours can be imported. Dataclasses look their module up.
    sys.modules[module.__name__] = module
    if (folder := str(Path(predicate.path).parent)) not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(predicate.text, predicate.path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        cause = failure_from(error).message
        raise InputError(f"{predicate.path} does not run: {cause}. Correct it.") from None
    functions = {name: value for name, value in vars(module).items() if callable(value)}
    if predicate.name not in functions:
        advice = suggestion(predicate.name, functions) if functions else "Define it there."
        raise InputError(f"{predicate.path} has no function {quote(predicate.name)}. {advice}")
    function: Callable[[Network], object] = functions[predicate.name]
    return function
