"""Another program's counts on arcs against the exact ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactflow._errors import InputError, NotKnownError, counted, quote
from exactflow._exact.numbers import Number, short_text
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.results.counts import ListedCount, cumulative, read_counts
from exactflow._formats.text.files import PathLike
from exactflow._results.nash import NashFlow
from exactflow.corpus._compare import shown


class ComparedCount(NamedTuple):
    listed: ListedCount
    exact: Number

    @property
    def error(self) -> Number:
        return abs(self.listed.amount - self.exact)


@dataclass(frozen=True)
class CountComparison:
    """The greatest error that `compare_counts` found. Nothing is said of what is not listed.

    Attributes
    ----------
    arc : str
        The arc of the first listed count at which the error is greatest.
    quantity : {"entered", "left"}
        Whether that count is of the flow into the arc, or out of it.
    start : number or None
        The start of its interval, or None if it is cumulative.
    time : number
        The time up to which it counts.
    approximate : number
        The count as it is listed.
    exact : number
        The amount in the exact flow.
    where : str
        Where it is listed, such as ``"line 4"``. The header is line 1, in a DataFrame too.
    compared : int
        How many counts were compared.
    beyond_horizon : int
        How many were left out, because the exact flow is not known that far.
    notes : tuple of str
        What had to be assumed in reading the table.
    flow : NashFlow or FlowOverTime
        The exact flow.
    """

    arc: str
    quantity: str
    start: Number | None
    time: Number
    approximate: Number
    exact: Number
    where: str
    compared: int
    beyond_horizon: int
    notes: tuple[str, ...]
    flow: NashFlow | FlowOverTime = field(repr=False)
    _counts: tuple[ComparedCount, ...] = field(repr=False)

    @property
    def error(self) -> Number:
        """The greatest absolute error."""
        return abs(self.approximate - self.exact)

    def __str__(self) -> str:
        arcs = counted(len({count.listed.arc for count in self._counts}), "arc")
        lines = [f"Listed counts compared on {arcs}: {self.compared:,}."]
        if self.error:
            side = "many" if self.approximate > self.exact else "few"
            when = "by time" if self.start is None else f"from time {shown(self.start)} to"
            lines += [
                f"Greatest error among them: {shown(self.error)}, too {side}, in what "
                f"{self.quantity} {quote(self.arc)} {when} {shown(self.time)} ({self.where}).",
                f"There the count is {shown(self.approximate)}, and the exact one is "
                f"{shown(self.exact)}.",
            ]
        else:
            lines.append("Greatest error among them: 0.")
        if self.beyond_horizon:
            lines.append(f"Left out as beyond the flow's horizon: {self.beyond_horizon:,}.")
        return "\n".join(lines)


def compared_counts(comparison: CountComparison) -> tuple[ComparedCount, ...]:
    """The library's way in. It is no method, since those of a public class are released."""
    return comparison._counts  # noqa: SLF001


def compare_counts(
    flow: NashFlow | FlowOverTime,
    counts: PathLike | Iterable[Any],
    *,
    names: Mapping[str, str | None] | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> CountComparison:
    """Find the greatest error in another program's counts on arcs.

    A difference proves an error only if the flow is right and, for an equilibrium, if it is
    unique. This function checks neither: ``verify`` and ``is_unique`` do.

    Parameters
    ----------
    flow : NashFlow or FlowOverTime
        The exact flow.
    counts : str, path, pandas.DataFrame or iterable of dict
        A table with the column ``arc``. Counts by interval are in ``entered`` or ``left``, with
        ``start`` and ``end``. Cumulative counts are in ``cumulative_inflow`` or
        ``cumulative_outflow``, with ``time``. A float counts as the decimal that it prints as.
    names : mapping, optional
        The table's own names for the columns, as in ``{"left": "volume"}``.
    decimal_mark : {".", ","}, optional
        The file's decimal mark. The other sign then groups thousands.
    encoding : str, optional
        The code page of a file that is not in Unicode, such as ``"cp1250"``.

    Returns
    -------
    CountComparison
        The greatest error over the listed counts, with its arc and its time.

    Raises
    ------
    InputError
        If the table cannot be read, lists no count, or names an arc that the network lacks.
    NotKnownError
        If every listed count is beyond the flow's horizon.

    See Also
    --------
    compare, exactflow.plots.counts, exactflow.records

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> rows = [{"arc": "e2", "start": 0, "end": 5, "entered": 12, "left": 5.5}]
    >>> found = ef.corpus.compare_counts(nash, rows)
    >>> print(found.error, found.arc, found.quantity, found.time)
    1/2 e2 left 5
    """
    if not isinstance(flow, NashFlow | FlowOverTime):
        raise InputError(f"{quote(flow)} is no flow. Give the exact flow, then the counts.")
    rows, notes = read_counts(counts, flow.network, names, decimal_mark, encoding)
    places = dict.fromkeys((row.arc, row.quantity) for row in rows)
    functions = {place: cumulative(flow, *place) for place in places}
    known = []
    for row in rows:
        if row.time <= (amount := functions[row.arc, row.quantity]).horizon:
            known.append(ComparedCount(row, amount(row.time) - amount(row.start or 0)))
    if not known:
        horizon = max(function.horizon for function in functions.values())
        raise NotKnownError(
            f"Every listed count is beyond the flow's horizon, time {short_text(horizon)}. "
            "Compute it with a later horizon or a higher limit."
        )
    worst, exact = max(known, key=lambda count: count.error)
    return CountComparison(
        arc=worst.arc,
        quantity=worst.quantity,
        start=worst.start,
        time=worst.time,
        approximate=worst.amount,
        exact=exact,
        where=worst.where,
        compared=len(known),
        beyond_horizon=len(rows) - len(known),
        notes=tuple(notes),
        flow=flow,
        _counts=tuple(known),
    )
