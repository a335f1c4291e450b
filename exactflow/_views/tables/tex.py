"""Names and numbers in LaTeX's syntax: ASCII only, and with no need of a package."""

import re
import unicodedata
from typing import Final

from exactflow._exact.numbers import INFINITY, Extended, decimal_text, short_text
from exactflow._views.tables.content import Letter

LETTERS: Final[dict[Letter, str]] = {"flow": "x'", "slope": r"\ell'", "factor": "c"}

_MOST_ROUNDED_DIGITS: Final = 6
_SIGNS: Final = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    # These would join their neighbours in a ligature, or be read as an option of `\\`.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: f"{sign}{{}}" for sign in "-!?',"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "\N{HORIZONTAL ELLIPSIS}": r"\dots{}",
    "\N{EN DASH}": "--{}",
    "\N{EM DASH}": "---{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'{}",
    "\N{RIGHTWARDS ARROW}": r"$\to$",
    "\N{INFINITY}": r"$\infty$",
    "\N{ALMOST EQUAL TO}": r"$\approx$",
    **{
        letter: f"\\{command}{{}}"
        for letter, command in zip(
            "ßæÆœŒøØłŁ", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"), strict=True
        )
    },
}
_ACCENTS: Final = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK: Final = re.compile(
    "GREEK (?:SMALL LETTER (?!OMICRON)([A-Z]+)|"
    "CAPITAL LETTER (GAMMA|DELTA|THETA|LAMDA|XI|PI|SIGMA|UPSILON|PHI|PSI|OMEGA))"
)
_TEX_GREEK: Final = range(0x391, 0x3CA)


def text(name: str) -> str:
    """Text that prints as it reads. A sign that plain LaTeX lacks shows its code, as [U+4E2D]."""
    escaped = "".join(map(_sign, unicodedata.normalize("NFC", name)))
    return re.sub(r"(?<=[-!?',])\{\}(?=[ \w]|$)", "", escaped)


def number(value: Extended, width: int = 15) -> str:
    """For math mode: the fraction if it fits `width`, and else a decimal after \\approx."""
    if value is INFINITY:
        return r"\infty"
    written = short_text(value, width)
    if written.startswith("~"):
        written = r"\approx " + decimal_text(value, min(width - 5, _MOST_ROUNDED_DIGITS))
    written = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", written)
    return re.sub(r"e(-?\d+)$", r"\\cdot 10^{\1}", written)


def _sign(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if sign.isspace():
        return " "
    if sign.isascii() and sign.isprintable():
        return sign
    base, *marks = list(unicodedata.normalize("NFD", sign))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if ord(sign) in _TEX_GREEK and (match := _GREEK.fullmatch(unicodedata.name(sign, ""))):
        command = match[1].lower() if match[1] else match[2].capitalize()
        return f"$\\{command.replace('amda', 'ambda')}$"
    return f"{{[U+{ord(sign):04X}]}}"
