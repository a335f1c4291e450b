"""JSON with exact numbers: strict to read, and laid out for people when written."""

import gc
import json
import re
from collections.abc import Iterator
from typing import Any, Final, NoReturn

from exactflow._errors import InputError, quote
from exactflow._formats.text.digits import DigitBudget
from exactflow._formats.text.files import PathLike, naming, read_text

MAX_NESTING: Final = 100

_INTEGER_DIGITS: Final = 18
_LINE_WIDTH: Final = 80
_TOKEN = re.compile(r'(?P<string>"(?:[^"\\]++|\\.)*+")(?P<colon>\s*+:)?|[\[\]{}]|NaN')
_ESCAPED_ASCII = re.compile(r"\\u00([2-7][0-9a-fA-F])")
_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class _Refused(Exception):
    """The parser's hooks do not know where they are. `_first_fault` finds the place."""


def read_json(path: PathLike) -> object:
    """A JSON file's content, as `parse_json` gives it."""
    text = read_text(path)
    with naming(path):
        return parse_json(text)


def parse_json(text: str) -> object:
    """Whole numbers of up to 18 digits become `int`. Any other stays the text that it was."""
    DigitBudget().charge(_ESCAPED_ASCII.sub(lambda match: chr(int(match[1], 16)), text))
    try:
        document = json.loads(
            text,
            parse_float=str,
            parse_int=_integer,
            parse_constant=_constant,
            object_pairs_hook=_mapping,
        )
        _check_nesting(document)
    except json.JSONDecodeError as error:
        _refuse(text, error.pos, _syntax_advice(error))
    except (_Refused, RecursionError):
        _refuse(text, *_first_fault(text))
    return document


def json_text(document: object) -> str:
    """The document with one line for each entry of its lists and tables: an arc, a phase."""
    return "".join([*_laid_out(document, "", levels=2), "\n"])


def _integer(text: str) -> int | str:
    return int(text) if len(text) <= _INTEGER_DIGITS else text


def _constant(text: str) -> str:
    # Python's own `json.dump` writes an unbounded storage as Infinity.
    if text == "NaN":
        raise _Refused
    return text


def _mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _Refused
    return mapping


def _check_nesting(document: object) -> None:
    level = [document]
    for _ in range(MAX_NESTING):
        level = gc.get_referents(*level)  # What the lists and mappings among them hold.
    if any(isinstance(entry, list | dict) for entry in level):
        raise _Refused


def _first_fault(text: str) -> tuple[int, str]:
    too_deep = f"the nesting is past the limit of {MAX_NESTING} levels. Flatten the file."
    keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token["colon"]:
            if (key := json.loads(token["string"])) in keys[-1]:
                return token.start(), f"the key {quote(key)} is there twice. Remove one."
            keys[-1].add(key)
        elif token[0] == "NaN":
            return token.start(), 'NaN is not a number. Write one, or "inf" for unbounded.'
        elif token[0] in ("[", "{"):
            keys.append(set())
            if len(keys) > MAX_NESTING:
                return token.start(), too_deep
        elif not token["string"]:
            keys.pop()
    return 0, too_deep


def _syntax_advice(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].lstrip()[:3]
    before = error.doc[: error.pos].rstrip()[-1:]
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON ends too early. Check that the file is whole."
    if (before == "," and rest[0] in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma before a closing bracket. Remove it."
    if rest.startswith(("//", "/*", "#")):
        return 'JSON has no comments. Remove it, or put its text under the key "notes".'
    if rest[0] in "'\u2018\u2019\u201c\u201d\u201e":
        return 'JSON takes only straight double quotes. Write "text".'
    if (rest[0] == "/" and before.isdigit()) or rest == "inf":
        return 'a fraction or inf needs quotes in JSON. Write it like "7/3" or "inf".'
    cause = error.msg.removesuffix(" at")
    return f"this is not JSON ({cause[0].lower()}{cause[1:]}). Correct it there."


def _refuse(text: str, position: int, advice: str) -> NoReturn:
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    raise InputError(f"Line {line}, column {column}: {advice}") from None


def _laid_out(value: object, indent: str, levels: int) -> Iterator[str]:
    if isinstance(value, dict) and "format" in value and levels:
        levels = 2  # A network inside a solution looks as it does in its own file.
    if not levels or not isinstance(value, dict | list | tuple) or _is_short(value):
        yield _one_line(value)
        return
    inner = indent + "  "
    yield "{" if isinstance(value, dict) else "["
    for position, entry in enumerate(value):
        yield f"{',' if position else ''}\n{inner}"
        if isinstance(value, dict):
            yield f"{_one_line(str(entry))}: "
            yield from _laid_out(value[entry], inner, levels - 1)
        else:
            yield _one_line(entry)
    yield f"\n{indent}{'}' if isinstance(value, dict) else ']'}"


def _is_short(value: dict[Any, Any] | list[Any] | tuple[Any, ...]) -> bool:
    entries = value.values() if isinstance(value, dict) else value
    if len(entries) > _LINE_WIDTH or any(isinstance(entry, dict) for entry in entries):
        return False
    return len(_one_line(value)) <= _LINE_WIDTH
