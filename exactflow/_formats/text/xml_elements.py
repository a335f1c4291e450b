"""XML as a stream of elements. No DTD is loaded and no entity is expanded."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Final
from xml.parsers import expat

from exactflow._errors import InputError, quote
from exactflow._progress import report_progress

MAX_NESTING: Final = 100
MAX_TAG_BYTES: Final = 2**24

# The elements of a small chunk stay in the processor's cache until they are read.
_LEAST_CHUNK: Final = 2**16
_GREATEST_CHUNK: Final = 2**20
_DECLARATION = re.compile(r"\s*+<\?xml\s[^<>]*+>")
_DECLARED_ENCODING = re.compile(rb"""\s*+<\?xml\s[^<>]{0,80}?encoding\s*+=\s*+["']([\w.-]++)""")
_PREAMBLE = re.compile(r"(?:\s++|<!--.*?-->|<\?.*?\?>)*+", re.DOTALL)
_DOCTYPE = re.compile(r"""<!DOCTYPE(?:[^\[<>"']++|"[^"]*+"|'[^']*+')*+(?:\[\s*+\]\s*+)?>""")
_ROOT = re.compile(
    rf"{_PREAMBLE.pattern}(?:{_DOCTYPE.pattern}{_PREAMBLE.pattern})?<(\w++)[\s>]", re.DOTALL
)


@dataclass(slots=True)
class XmlElement:
    """`name` has no namespace prefix. `parent` is `None` for the root, and its name empty."""

    name: str
    attributes: dict[str, str]
    line: int
    parent: "XmlElement | None"
    parent_name: str
    text: str = ""

    @property
    def where(self) -> str:
        return f"Line {self.line}"

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise InputError(f"{self.where}: <{self.name}> lacks {quote(attribute)}. Add it.")
        return self.attributes[attribute]


def declared_encoding(data: bytes) -> str | None:
    """The code page that an XML file declares. Editors leave "UTF-8" there whatever they save."""
    match = _DECLARED_ENCODING.match(data[:200])
    return match[1].decode() if match and not match[1].lower().startswith(b"utf") else None


def root_name(text: str, usual: Container[str]) -> str:
    """One of the `usual` names is taken at sight, since its reader will parse the text anyway."""
    if (match := _ROOT.match(text)) and match[1] in usual:
        return match[1]
    element = next(elements(text))
    while element.parent:
        element = element.parent
    return element.name


def elements(text: str) -> Iterator[XmlElement]:
    """Each element once it has ended, so children come before their parent."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    inside: list[XmlElement] = []
    ended: list[XmlElement] = []

    # The text of the open elements, and where that of each begins.
    chunks: list[str] = []
    firsts: list[int] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        line, parent = parser.CurrentLineNumber, inside[-1] if inside else None
        if len(inside) == MAX_NESTING:
            raise InputError(
                f"Line {line}: the nesting is past the limit of {MAX_NESTING} levels. Flatten "
                "the file."
            )
        if ":" in name:
            name = name.rpartition(":")[2]
        inside.append(XmlElement(name, attributes, line, parent, parent.name if parent else ""))
        firsts.append(len(chunks))

    def end(_: str) -> None:
        element, first = inside.pop(), firsts.pop()
        element.text = "".join(chunks[first:])
        del chunks[first:]
        ended.append(element)

    def refuse_doctype(*_: object) -> None:
        raise _own_dtd(parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = chunks.append
    parser.StartDoctypeDeclHandler = refuse_doctype
    data = _without_declarations(text).encode(errors="replace")
    offset, size = 0, _LEAST_CHUNK
    while offset <= len(data):
        try:
            parser.Parse(data[offset : offset + size], offset + size > len(data))
        except expat.ExpatError as error:
            raise InputError(
                f"Line {error.lineno}, column {error.offset + 1}: this is not well-formed XML "
                f"({expat.ErrorString(error.code)}). Check that the file is whole, and correct it."
            ) from None
        # Expat scans an unfinished tag again with every chunk.
        if (unfinished := offset - parser.CurrentByteIndex) > MAX_TAG_BYTES:
            raise InputError(
                f"Line {parser.CurrentLineNumber}: a tag or a comment is past the limit of "
                f"{MAX_TAG_BYTES:,} bytes. Shorten it."
            )
        offset, size = offset + size, _GREATEST_CHUNK if unfinished > 0 else _LEAST_CHUNK
        yield from ended
        ended.clear()
        report_progress(partial("line {:,}".format, parser.CurrentLineNumber))


def _without_declarations(text: str) -> str:
    """The text is decoded already, and expat drops unknown entities in silence if it sees a DTD."""
    if match := _DECLARATION.match(text):
        text = _blanked(text, match)
    start = preamble.end() if (preamble := _PREAMBLE.match(text)) else 0
    if not text.startswith("<!DOCTYPE", start):
        return text
    if match := _DOCTYPE.match(text, start):
        return _blanked(text, match)
    raise _own_dtd(text.count("\n", 0, start) + 1)


def _blanked(text: str, match: re.Match[str]) -> str:
    return text[: match.start()] + "\n" * match[0].count("\n") + text[match.end() :]


def _own_dtd(line: int) -> InputError:
    return InputError(
        f"Line {line}: the DOCTYPE is malformed or has declarations of its own, and entities are "
        "never expanded. Remove it, and write the values out."
    )
