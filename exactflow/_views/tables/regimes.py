"""Regimes of a parameter as text, HTML and LaTeX. `exactflow.symbolic` supplies the content."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import singledispatch
from html import escape
from itertools import islice
from typing import Final, NamedTuple, TypeAlias

from exactflow._display import Shown, shown
from exactflow._views.tables import tex
from exactflow._views.tables.content import LETTERS, Letter, Symbol
from exactflow._views.tables.notebook import FRACTION_HTML
from exactflow._views.tables.text import aligned

_MOST_ROWS_IN_A_NOTEBOOK: Final = 150
_MOST_SIGNS_IN_A_LATEX_FRACTION: Final = 70
_TOKEN: Final = re.compile(r"\*\*\d+|sqrt\(\d+\)|[\d.]+(?:e-?\d+)?|[^\W\d]\w*|.")
_PLAIN_LETTERS: Final[dict[Letter, str]] = {"flow": "x'", "slope": "l'", "factor": "c"}
_GREEK: Final = re.compile(
    "alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lambda|mu|nu|rho|sigma|tau|phi|omega"
)


class Quotient(NamedTuple):
    """A formula in Python's syntax: a product or sum, over another if there is a `bottom`."""

    top: str
    bottom: str = ""


Line: TypeAlias = tuple[str | Quotient | Symbol, ...]


class ReportRow(NamedTuple):
    label: str
    line: Line


class Section(NamedTuple):
    """One regime or open part. A note at the end is a section with no rows."""

    heading: Line
    rows: list[ReportRow]


class Reported(Shown):
    """The base of regimes and of each of them. They show themselves by their sections."""

    def __str__(self) -> str:
        return shown(self, "text")


@singledispatch
def sections_of(subject: object) -> Iterable[Section] | None:
    """The content of regimes, or of one of them. None for anything else."""
    return None


def line_text(line: Line) -> str:
    return "".join(map(_text, line))


def section_text(section: Section) -> str:
    rows = [
        [label, line_text(line)] if label else [line_text(line)] for label, line in section.rows
    ]
    return "\n".join([line_text(section.heading), *(f"  {row}" for row in _laid_out(rows))])


def _laid_out(rows: list[list[str]]) -> list[str]:
    lines = iter(aligned([row for row in rows if row[1:]]))
    return [next(lines) if row[1:] else row[0] for row in rows]


def _text(item: str | Quotient | Symbol) -> str:
    if isinstance(item, Symbol):
        return _PLAIN_LETTERS[item.letter]
    return item if isinstance(item, str) else _slashed(item)


def _slashed(formula: Quotient) -> str:
    top, bottom = formula
    if not bottom:
        return top
    top = f"({top})" if " " in _outermost(top) else top
    is_one_factor = not re.search("[ *]", _outermost(bottom))
    return f"{top}/{bottom}" if is_one_factor else f"{top}/({bottom})"


def _outermost(text: str) -> str:
    """Without brackets and exponents, so that only its own operators are left."""
    return re.sub(r"\([^()]*\)|\*\*\d+", "", text)


def regimes_html(sections: Iterable[Section]) -> str:
    rows = _html_rows(sections)
    body = list(islice(rows, _MOST_ROWS_IN_A_NOTEBOOK))
    if next(rows, None):
        body.append(_html_row("th", "The rest is left out here. print shows it all."))
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{"".join(body)}</table></div>'


def _html_rows(sections: Iterable[Section]) -> Iterator[str]:
    for heading, rows in sections:
        yield _html_row("th" if rows else "td", "".join(map(_html, heading)))
        for label, line in rows:
            yield _html_row("td", *([escape(label)] if label else []), "".join(map(_html, line)))


def _html_row(tag: str, *cells: str) -> str:
    style = "text-align:left;" + ("border-top:1px solid" if tag == "th" else "")
    *labels, content = cells
    first = "".join(f'<td style="{style}white-space:nowrap">{label}</td>' for label in labels)
    last = f'<{tag} colspan="{2 - len(labels)}" style="{style};overflow-wrap:anywhere">'
    return f"<tr>{first}{last}{content}</{tag}></tr>"


def _html(item: str | Quotient | Symbol) -> str:
    if isinstance(item, Symbol):
        return f"<i>{LETTERS[item.letter]}</i>"
    if isinstance(item, str):
        return escape(item)
    top, bottom = (_typeset(part, _html_token) for part in item)
    return FRACTION_HTML.format(top, bottom) if bottom else top


def _typeset(formula: str, token: Callable[[str], str]) -> str:
    return _TOKEN.sub(lambda match: token(match[0]), formula)


def _html_token(token: str) -> str:
    signs = {"*": "&thinsp;", "-": "&minus;", "inf": "&infin;", "~": "&asymp;"}
    if token.startswith("**"):
        return f"<sup>{token[2:]}</sup>"
    if token.startswith("sqrt("):
        return f"&radic;{token[5:-1]}"
    return signs.get(token) or (f"<i>{token}</i>" if token.isidentifier() else escape(token))


def regimes_latex(sections: Iterable[Section]) -> str:
    """Paragraphs, and not a table, so that long lines and many regimes break as they need."""
    lines = [r"{\raggedright\setlength{\parindent}{0pt}\setlength{\lineskip}{3pt}%"]
    for heading, rows in sections:
        lines.append(rf"\medskip {''.join(map(_latex, heading))}\par\nopagebreak")
        for label, line in rows:
            start = rf"\hangindent=7.5em\makebox[6.5em][l]{{\quad {tex.text(label)}}}"
            opening = start if label else r"\hangindent=2em\quad "
            lines.append(rf"{opening}{''.join(map(_latex, line))}\par")
    return "\n".join([*lines, "}"])


def _latex(item: str | Quotient | Symbol) -> str:
    if isinstance(item, Symbol):
        return f"${tex.LETTERS[item.letter]}$"
    if isinstance(item, str):
        return tex.text(item)
    if max(map(len, item)) > _MOST_SIGNS_IN_A_LATEX_FRACTION:
        formula = _typeset(_slashed(item), _latex_token).replace(r"\,", r"\,\allowbreak ")
        formula = re.sub(r"(\d{20})(?=\d)", r"\1\\allowbreak ", formula)
        return f"${formula}$"
    top, bottom = (_typeset(part, _latex_token) for part in item)
    return rf"$\frac{{{top}}}{{{bottom}}}$" if bottom else f"${top}$"


def _latex_token(token: str) -> str:
    signs = {"*": r"\,", "inf": r"\infty ", "~": r"{\approx}", "eps": r"\varepsilon "}
    if token in signs:
        return signs[token]
    if token.startswith("**"):
        return f"^{{{token[2:]}}}"
    if token.startswith("sqrt("):
        return rf"\sqrt{{{token[5:-1]}}}"
    if _GREEK.fullmatch(token):
        return f"\\{token} "
    if token.isidentifier() and (len(token) > 1 or not token.isascii() or token == "_"):
        return rf"\mbox{{\itshape {tex.text(token)}}}"
    return re.sub(r"e(-?\d+)$", r"\\cdot 10^{\1}", token)
