"""LaTeX for papers: a Nash flow's phase table, and a thin flow as a picture."""

from typing import Final

from exactflow._errors import InputError, quote
from exactflow._results.nash import NashFlow
from exactflow._results.phase import Phase
from exactflow._thin.thin_flow import ThinFlow
from exactflow._views.drawing.tikz import tikz_picture
from exactflow._views.tables import tex
from exactflow._views.tables.content import Cell, Symbol, Table, phase_table, shortened
from exactflow._views.tables.regimes import Reported, regimes_latex, sections_of
from exactflow._views.tables.remarks import remarks
from exactflow._views.tables.thin_state import thin_state
from exactflow._views.tables.trips import trip_table

_MOST_LINES_ON_A_PAGE: Final = 26
_MOST_LETTERS_IN_A_LINE: Final = 32
_COLUMNS_OF_WORDS = ("origin", "destination", "ended by")
_MOST_COLUMNS_UPRIGHT: Final = 7


def to_latex(subject: NashFlow | Phase | ThinFlow | Reported, *, fragment: bool = False) -> str:
    r"""Make LaTeX of a Nash flow's phase table, or a TikZ picture of a thin flow.

    Parameters
    ----------
    subject : NashFlow, Phase, ThinFlow, Regimes or a regime
        A Nash flow gives the table of its phases, after that of its trips if it has several. A
        phase, or a thin flow that exactflow computed, gives a picture of the thin flow on its
        network. The answers of `exactflow.symbolic` give their formulas, as ``print`` has them.
    fragment : bool, default False
        Give only the table or the picture, for ``\input``. Its first line is a comment that
        names the package that it needs, if any.

    Returns
    -------
    str
        A document that pdflatex compiles, or the fragment.

    Raises
    ------
    InputError
        If `subject` is anything else, or a thin flow of bare values, which has no network.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> print(ef.to_latex(nash).splitlines()[0])
    \documentclass{article}
    >>> print(ef.to_latex(nash.phases[0], fragment=True).splitlines()[0])
    % Needs \usepackage{tikz}.
    """
    is_wide = False
    if isinstance(subject, NashFlow):
        trips = [trip_table(subject)] if len(subject.network.trips) > 1 else []
        tables = [*trips, phase_table(subject)]
        rows = [row for table in tables for row in table.rows]
        lines_needed = sum(1 + len(str(row[-1])) // _MOST_LETTERS_IN_A_LINE for row in rows)
        package = "longtable" if lines_needed > _MOST_LINES_ON_A_PAGE else None
        body = "\n\n\\bigskip\n".join(_table(table, package or "tabular") for table in tables)
        is_wide = any(len(table.headings) > _MOST_COLUMNS_UPRIGHT for table in tables)
        caption = " ".join(remarks(subject)).replace("~", "\N{ALMOST EQUAL TO}")
    elif isinstance(subject, Phase | ThinFlow):
        state = thin_state(subject)
        package, body, caption = "tikz", tikz_picture(state), f"{state.title}."
    elif (sections := sections_of(subject)) is not None:
        package, body, caption = None, regimes_latex(sections), ""
    else:
        raise InputError(
            f"{quote(subject)} has no form in LaTeX. Give a Nash flow, a phase, a thin flow or "
            "regimes."
        )
    if fragment:
        need = f"Needs \\usepackage{{{package}}}." if package else "Needs no package."
        return f"% {need}\n% {tex.text(caption)}\n{body}\n"
    lines = [
        "\\documentclass{article}",
        f"\\usepackage[a4paper, margin=15mm{', landscape' if is_wide else ''}]{{geometry}}",
        *([f"\\usepackage{{{package}}}"] if package else []),
        "\\pagestyle{empty}",
        "\\setlength{\\parindent}{0pt}",
        "\\begin{document}",
        body,
        "",
        f"\\bigskip\\raggedright {tex.text(caption)}",
        "\\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _table(table: Table, environment: str) -> str:
    columns = "".join("l" if heading in _COLUMNS_OF_WORDS else "r" for heading in table.headings)
    rows = [" & ".join(map(_cell, row)) + r" \\" for row in (table.headings, *table.rows)]
    lines = [
        "{\\renewcommand{\\arraystretch}{1.35}%",
        f"\\begin{{{environment}}}{'[l]' if environment == 'longtable' else ''}{{{columns}}}",
        "  \\hline",
        f"  {rows[0]}",
        "  \\hline" + (" \\endhead" if environment == "longtable" else ""),
        *(f"  {row}" for row in rows[1:]),
        "  \\hline",
        f"\\end{{{environment}}}}}",
    ]
    return "\n".join(lines)


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        if len(cell) < _MOST_LETTERS_IN_A_LINE:
            return tex.text(cell)
        return f"\\parbox[t]{{5cm}}{{\\raggedright {tex.text(cell)}\\strut}}"
    if isinstance(cell, Symbol):
        name = tex.text(shortened(cell.name))
        return f"${tex.LETTERS[cell.letter]}_{{\\mbox{{\\scriptsize {name}}}}}$"
    assert not isinstance(cell, tuple)
    return f"${tex.number(cell)}$"
