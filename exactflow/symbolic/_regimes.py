"""The regimes that cover a parameter's range, and what is left open."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any, Final, Literal, NamedTuple, TypeVar, overload

import sympy

from exactflow._errors import InputError, NotKnownError, counted, quote
from exactflow._exact.numbers import Number, NumberLike, short_text, to_number
from exactflow._model.network import Network
from exactflow._views.tables.regimes import (
    Quotient,
    Reported,
    ReportRow,
    Section,
    line_text,
    sections_of,
)
from exactflow.symbolic._by_value import to_term
from exactflow.symbolic._conditions import Require, Stretch, stretches
from exactflow.symbolic._evaluation import Evaluation
from exactflow.symbolic._family import NetworkFamily, ParameterRange
from exactflow.symbolic._piecewise import to_argument
from exactflow.symbolic._roots import is_less
from exactflow.symbolic._sweep import Answer, CellGroup, NoAnswer, ParameterCell
from exactflow.symbolic._translation import Translator, range_to_sympy
from exactflow.symbolic._writing import BEFORE, FormulaWriter, RangeWriter, Style

_BRIEF: Final = Style(is_brief=True)
_OUTLINED: Final = (
    "The later regimes show only their last line. For more, give a shorter interval, or --full."
)


@dataclass(frozen=True, eq=False, repr=False)
class Part(Reported):
    """A stretch of the parameter's interval with one outcome."""

    _family: NetworkFamily
    _group: CellGroup

    @cached_property
    def interval(self) -> sympy.Set:
        """A sympy `Interval`, or a `FiniteSet` of one point."""
        return range_to_sympy(self._group.range)

    @property
    def _heading(self) -> str:
        return line_text(RangeWriter(self._family.name, self._group.range).title)

    def _rows(self, write: FormulaWriter, before: Any) -> list[ReportRow]:
        """`before` is the `_content` of an interval that was shown earlier, or None."""
        raise NotImplementedError

    def _last_row(self, style: Style) -> ReportRow:
        write = FormulaWriter(self._family.name, self._group.main.span, style)
        return self._rows(write, self._content)[-1]

    @property
    def _content(self) -> object:
        return None


class OpenPart(Part):
    """Values of the parameter for which there is no answer."""

    @property
    def reason(self) -> str:
        """Why there is no answer."""
        return self._failure.reason

    @property
    def cause(self) -> Literal["input", "limit"]:
        """Whether the network breaks an assumption there, or a limit was reached."""
        return "limit" if self._failure.is_limit else "input"

    @property
    def _failure(self) -> NoAnswer:
        assert isinstance(self._group.main.result, NoAnswer)
        return self._group.main.result

    def _rows(self, write: FormulaWriter, before: Any) -> list[ReportRow]:
        return [ReportRow("", (f"Left open: {self.reason.removesuffix('.')}.",))]

    def __repr__(self) -> str:
        return f"<left open: {self._heading}>"


class _Inquiry(NamedTuple):
    """The cells about which `where` or `piecewise` is asking."""

    cells: list[ParameterCell]
    require: Require


@dataclass(frozen=True, eq=False, repr=False)
class Regime(Part):
    """Values of the parameter for which one set of formulas holds."""

    _inquiry: _Inquiry | None = None

    @property
    def _remarks(self) -> list[Any]:
        """What each cell has noted beside the formulas."""
        return list(map(_remarks, (self._inquiry or self._group).cells))

    def _argument(self, value: object, default: str) -> sympy.Expr:
        is_parameter = isinstance(value, str) and value == self._family.name
        if is_parameter and value == default:
            raise InputError(
                f"{quote(value)} would name both the parameter and the function's argument. Give "
                "the argument another name, or give regimes.parameter if the two are one."
            )
        argument = self._family.symbol if is_parameter else to_argument(value)
        if self._inquiry is not None:
            # A formula's first case would go on below 0.
            self._inquiry.require(sympy.Piecewise((argument, argument >= 0), (sympy.nan, True)))
        return argument

    def _in_field(self, build: Callable[[Any], sympy.Expr]) -> sympy.Expr:
        formula = self._translate.in_field(build)
        if self._inquiry is not None:
            self._inquiry.require(formula)
        return formula

    @property
    def _formulas(self) -> Any:
        assert isinstance(self._group.main.result, Answer)
        return self._group.main.result.formulas

    @cached_property
    def _translate(self) -> Translator:
        return Translator(self._family.symbol, self._group.main.span)

    def __repr__(self) -> str:
        return f"<regime: {self._heading}>"


class _Case(NamedTuple):
    value: object
    holds_on: sympy.Set


Kind = TypeVar("Kind", bound=Regime)


@dataclass(frozen=True, eq=False, repr=False)
class Regimes(Reported, Sequence[Kind]):
    """The regimes of a parameter, as a sequence from left to right.

    With the `open` parts they cover the interval exactly once. ``print``, a notebook and
    `exactflow.to_latex` show what changes from each regime to the next. A single regime shows all
    its formulas.
    """

    _family: NetworkFamily
    _parts: Mapping[Kind | OpenPart, CellGroup]

    @property
    def parameter(self) -> sympy.Symbol:
        """The symbol in which the formulas are written."""
        return self._family.symbol

    @cached_property
    def open(self) -> tuple[OpenPart, ...]:
        """The parts of the interval that have no answer, each with its reason."""
        return tuple(part for part in self._parts if isinstance(part, OpenPart))

    @property
    def status(self) -> Literal["complete", "limit"]:
        """``"limit"`` if a limit left a part open or cut phases short, else ``"complete"``."""
        results = (group.main.result for group in self._parts.values())
        is_cut = any(r.is_limit if isinstance(r, NoAnswer) else r.is_cut_short for r in results)
        return "limit" if is_cut else "complete"

    def at(self, value: NumberLike) -> Kind:
        """The regime that holds a value of the parameter.

        Parameters
        ----------
        value : number
            A rational value.

        Raises
        ------
        NotKnownError
            If that value was left open.
        InputError
            If it lies outside the interval.
        """
        number = to_number(value, self._family.name)
        place = f"{self._family.name} = {short_text(number, 40)}"
        for part, group in self._parts.items():
            if _holds(group.range, number):
                if isinstance(part, OpenPart):
                    raise NotKnownError(f"{place} was left open: {part.reason}")
                return part
        raise InputError(f"{place} is outside the interval. Solve for one that holds it.")

    def network(self, value: NumberLike) -> Network:
        """The network for a value of the parameter.

        Parameters
        ----------
        value : number
            A rational value.

        Raises
        ------
        InputError
            If the network breaks an assumption of the model there.
        """
        return self._family.network(to_number(value, self._family.name))

    def where(self, condition: Callable[[Kind], bool | sympy.Basic]) -> sympy.Set:
        """The values of the parameter at which a condition holds, exactly.

        Parameters
        ----------
        condition : callable
            Takes a regime, and returns a truth value or a comparison of its formulas. Inside it,
            formulas compare by value: ``==``, ``and``, ``not``, ``in``, ``if`` and ``max`` mean
            what they do for numbers. It may be called several times for one regime.

        Returns
        -------
        sympy.Set
            The open parts are not in it.

        Raises
        ------
        InputError
            If the condition holds more than piecewise rational functions of the parameter, looks
            for a formula in a Python set, or takes a derivative in a regime that is one point.
        NotKnownError
            If it asks about a formula beyond the horizon, or its answer changes too often.

        Warns
        -----
        UserWarning
            If `status` is ``"limit"``, since the set then speaks only of what was computed.
        """
        found = list(self._stretches(condition, Evaluation.holds))
        if self.status == "limit":
            warnings.warn(
                "A limit left values of the parameter open, or cut their phases short. The set "
                "speaks only of what was computed. Raise the limit, or shorten the interval.",
                stacklevel=2,
            )
        return sympy.Union(*(range_to_sympy(extent) for extent, holds in found if holds))

    def piecewise(self, formula: Callable[[Kind], NumberLike | sympy.Expr]) -> sympy.Expr:
        """One quantity over all regimes, as a single formula.

        Parameters
        ----------
        formula : callable
            Takes a regime, and returns the quantity in it. Inside it, formulas compare by value, as
            for `where`.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in the parameter, which is ``nan`` outside the regimes.
        """
        joined: list[_Case] = []
        for extent, value in self._stretches(formula, _quantity):
            values = range_to_sympy(extent)
            if joined and joined[-1].value == value:
                values = sympy.Union(joined.pop().holds_on, values)
            joined.append(_Case(value, values))
        cases = [(value, values.as_relational(self.parameter)) for value, values in joined]
        return sympy.Piecewise(*cases) if cases else sympy.nan

    @overload
    def __getitem__(self, index: int) -> Kind: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Kind]: ...
    def __getitem__(self, index: int | slice) -> Kind | Sequence[Kind]:
        return self._solved[index]

    def __len__(self) -> int:
        return len(self._solved)

    def __repr__(self) -> str:
        regimes = f"{counted(len(self), 'regime')} of {self._family.name}"
        return f"<{regimes}{f', and {len(self.open)} left open' if self.open else ''}>"

    def _stretches(
        self, function: Callable[[Kind], object], finish: Callable[[Evaluation, object], object]
    ) -> Iterator[Stretch]:
        if not callable(function):
            raise InputError(f"{quote(function)} is no function. Give one that takes a regime.")
        for part, group in self._parts.items():
            if isinstance(part, OpenPart):
                continue
            is_point = group.main.span.point is not None
            # The events that end a phase can differ within a regime, as at a tie.
            for _, alike in groupby(group.cells, _remarks):
                cells = list(alike)
                regime = partial(_under_inquiry, part, cells)
                extent = CellGroup(group.main, cells).range
                yield from stretches(
                    function, regime, finish, self.parameter, extent, is_single_point=is_point
                )

    @cached_property
    def _solved(self) -> tuple[Kind, ...]:
        return tuple(part for part in self._parts if not isinstance(part, OpenPart))


@sections_of.register(Regimes)
def sections(regimes: Regimes[Any], style: Style = _BRIEF) -> Iterator[Section]:
    """The regimes and the open parts together, from left to right."""
    before, notes, length = None, {}, 0
    parts = list(regimes._parts.items())  # noqa: SLF001
    for index, (part, group) in enumerate(parts):
        if style.length is not None and length > style.length:
            yield from _outline([part for part, _ in parts[index:]], style)
            notes[_OUTLINED] = 1
            break
        is_compared = style.is_brief and (group.main.span.point is None or not style.is_hurried)
        section = _section(part, style, before if is_compared else None, follows=index > 0)
        yield section
        length += sum(len(line_text(row.line)) for row in section.rows)
        for item in (item for row in section.rows for item in row.line):
            if isinstance(item, str) and BEFORE in item:
                notes[
                    f'"Before" is the last interval of {regimes.parameter} that has formulas.'
                ] = 1
            elif isinstance(item, Quotient) and item.top.startswith("~"):
                notes["Rounded numbers are shown exactly when a regime is printed in full."] = 1
        if isinstance(group.main.result, Answer) and group.main.span.point is None:
            before = part._content  # noqa: SLF001
    if notes:
        yield Section((" ".join(notes),), [])


def _outline(parts: list[Part], style: Style) -> Iterator[Section]:
    """Neighbours that end with the same row are taken together, and show only that."""
    name = parts[0]._family.name  # noqa: SLF001
    for last, alike in groupby(parts, lambda part: part._last_row(style)):  # noqa: SLF001
        groups = [part._group for part in alike]  # noqa: SLF001
        whole = CellGroup(groups[0].main, [cell for group in groups for cell in group.cells])
        count = (f", {len(groups):,} regimes",) if groups[1:] else ()
        yield Section((*RangeWriter(name, whole.range).title, *count), [last])


@sections_of.register(Part)
def _own_section(part: Part) -> list[Section]:
    return [_section(part, Style(is_brief=False), None, follows=False)]


def _section(part: Part, style: Style, before: object, *, follows: bool) -> Section:
    name, group = part._family.name, part._group  # noqa: SLF001
    extent = RangeWriter(name, group.range)
    rows = part._rows(FormulaWriter(name, group.main.span, style), before)  # noqa: SLF001
    return Section(extent.heading, extent.long_ends(follows=follows and style.is_brief) + rows)


def _remarks(cell: ParameterCell) -> Any:
    assert isinstance(cell.result, Answer)
    return cell.result.remarks


def _under_inquiry(regime: Kind, cells: list[ParameterCell], require: Require) -> Kind:
    return replace(regime, _inquiry=_Inquiry(cells, require))


def _quantity(at: Evaluation, value: object) -> object:
    term = to_term(value)
    return value if term is None else term


def _holds(extent: ParameterRange, value: Number) -> bool:
    if value in (extent.low, extent.high):
        return extent.has_low if value == extent.low else extent.has_high
    is_above = extent.low is None or is_less(extent.low, value)
    return is_above and (extent.high is None or is_less(value, extent.high))
