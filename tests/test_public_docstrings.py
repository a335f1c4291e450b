"""Each public class, function and method has a docstring that names each of its parameters."""

import inspect
import re
from functools import cached_property

import pytest

from tests.public_names import public_names


def public_members(kind):
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property | cached_property):
            function = member.fget if isinstance(member, property) else member.func
        else:
            function = getattr(member, "__func__", member)
        ours = inspect.isfunction(function) and function.__module__.startswith("exactflow")
        if ours and not name.startswith("_"):
            yield name, getattr(kind, name)


def faults(thing):
    """What the docstring lacks: "a docstring", or the parameters that it does not name."""
    # A class does not inherit its docstring, and a dataclass without one gets its signature.
    text = thing.__doc__ if inspect.isclass(thing) else inspect.getdoc(thing)
    if not text or (inspect.isclass(thing) and text.startswith(f"{thing.__name__}(")):
        return ["a docstring"]
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, BaseException)):
        return []
    parameters = [p for p in inspect.signature(thing).parameters if p != "self" and p[0] != "_"]
    return [name for name in parameters if not names(text, name)]


def names(text, parameter):
    """Whether the parameter has a numpydoc entry or stands in backticks. A plain word is chance."""
    entry = rf"^\s*(?:\w+, )*\**{parameter}(?:, \w+)*(?: :.*)?$"
    return re.search(rf"{entry}|`{parameter}`", text, re.MULTILINE) is not None


PUBLIC = {name: thing for name, thing in public_names().items() if callable(thing)}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_each_parameter(name):
    thing = PUBLIC[name]
    parts = {name: thing, **dict(public_members(thing) if inspect.isclass(thing) else ())}
    assert {part: faults(found) for part, found in parts.items() if faults(found)} == {}


def test_a_parameter_that_is_only_a_word_of_the_text_is_missed():
    def example(start, end, arc, node):
        """Cut `arc` at the node.

        Parameters
        ----------
        start, end : number
            The stretch.
        """

    assert faults(example) == ["node"]
    assert faults(lambda: None) == ["a docstring"]
