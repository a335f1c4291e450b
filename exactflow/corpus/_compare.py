"""Approximate arrival times against the exact ones."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from numbers import Rational, Real
from typing import Any

from exactflow._errors import InputError, NotKnownError, quote
from exactflow._exact.numbers import Number, decimal_text, short_text, to_number
from exactflow._exact.rational import mpq
from exactflow._formats.results.arrivals import ListedArrival, read_arrivals
from exactflow._formats.text.files import PathLike
from exactflow._model.fields import NameLike
from exactflow._model.network import demand_of, topology_of
from exactflow._results.nash import NashFlow


@dataclass(frozen=True)
class Comparison:
    """The greatest error that `compare` found. Nothing is said of particles that are not listed.

    Attributes
    ----------
    node : str
        The node at which arrivals were compared.
    particle : number
        The first of the listed particles at which the error is greatest.
    approximate : number
        Its arrival time as it is listed.
    exact : number
        Its arrival time in the solution.
    where : str
        Where it is listed, such as ``"line 4"`` or ``"pair 2"``.
    compared : int
        How many particles were compared.
    beyond_horizon : int
        How many were left out, because the solution does not reach them.
    notes : tuple of str
        What had to be assumed in reading the file.
    """

    node: str
    particle: Number
    approximate: Number
    exact: Number
    where: str
    compared: int
    beyond_horizon: int
    notes: tuple[str, ...]

    @property
    def error(self) -> Number:
        """The greatest absolute error."""
        return abs(self.approximate - self.exact)

    def __str__(self) -> str:
        lines = [f"Listed particles compared at {quote(self.node)}: {self.compared:,}."]
        if self.error:
            side = "late" if self.approximate > self.exact else "early"
            lines += [
                f"Greatest error among them: {shown(self.error)}, too {side}, at particle "
                f"{shown(self.particle)} ({self.where}).",
                f"There the arrival is {shown(self.approximate)}, and the exact one is "
                f"{shown(self.exact)}.",
            ]
        else:
            lines.append("Greatest error among them: 0.")
        if self.beyond_horizon:
            lines.append(f"Left out as beyond the solution's horizon: {self.beyond_horizon:,}.")
        return "\n".join(lines)


def compare(
    nash: NashFlow,
    arrivals: PathLike | Mapping[Any, Any] | Iterable[Iterable[Any]],
    *,
    node: NameLike | None = None,
    names: Mapping[str, str | None] | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> Comparison:
    """Find the greatest error in another program's arrival times.

    A difference proves an error only if the solution is right and the equilibrium is unique. This
    function checks neither: ``verify`` and ``is_unique`` do.

    Parameters
    ----------
    nash : NashFlow
        The exact solution.
    arrivals : str, path, mapping or iterable of pairs
        Particles, each named by its time of entry, with their arrival times. Give a CSV file
        with the columns ``particle`` and ``arrival``, or pairs of the two. A float counts as the
        decimal that it prints as.
    node : str, optional
        Where the particles arrive, by default at the sink.
    names : mapping, optional
        The file's own names for the two columns, as in ``{"arrival": "t_out"}``.
    decimal_mark : {".", ","}, optional
        The file's decimal mark. The other sign then groups thousands.
    encoding : str, optional
        The code page of a file that is not in Unicode, such as ``"cp1250"``.

    Returns
    -------
    Comparison
        The greatest error over the listed particles, and where it is.

    Raises
    ------
    InputError
        If the arrivals cannot be read, none is listed, or a particle is negative.
    NotKnownError
        If every listed particle is beyond the solution's horizon.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-narrow"))
    >>> found = ef.corpus.compare(nash, [(0, 2.0), (1.5, 6.48)])
    >>> print(found.error, found.particle, found.exact)
    1/50 3/2 13/2
    """
    if not isinstance(nash, NashFlow):
        raise InputError(f"{quote(nash)} is no Nash flow. Give a solution, then the arrivals.")
    demand = demand_of(nash.network)
    if len(demand.origins) > 1:
        raise InputError(
            "A list of arrivals is compared for one origin, and this solution has "
            f"{len(demand.origins):,}. Compare each with arrival_time(origin), which exactflow "
            "table also writes."
        )
    if node is None and len(demand.destinations) > 1:
        raise InputError("The solution has several destinations. Name one (option node).")
    name = nash.network.sink if node is None else topology_of(nash.network).node(node)
    label = nash.label(name)
    if isinstance(arrivals, str | os.PathLike):
        rows, notes = read_arrivals(arrivals, names, decimal_mark, encoding)
    else:
        rows, notes = list(_pairs(arrivals)), []
    if not rows:
        raise InputError("No arrival is listed. Give at least one particle with its arrival.")
    for row in rows:
        if row.particle < 0:
            raise InputError(f"The particle in {row.where} is negative. The first one is 0.")
    known = [row for row in rows if row.particle <= nash.horizon]
    if not known:
        raise NotKnownError(
            f"Every listed particle is beyond the solution's horizon, {short_text(nash.horizon)}. "
            "Solve with a later horizon or a higher limit."
        )
    particle, time, where = max(known, key=lambda row: abs(row.time - label(row.particle)))
    counts = len(known), len(rows) - len(known)
    return Comparison(name, particle, time, label(particle), where, *counts, tuple(notes))


def _pairs(arrivals: object) -> Iterator[ListedArrival]:
    if not isinstance(arrivals, Iterable):
        raise InputError(f"arrivals is {quote(arrivals)}. Give a path, or (particle, time) pairs.")
    pairs = arrivals.items() if isinstance(arrivals, Mapping) else arrivals
    for position, pair in enumerate(pairs, 1):
        where, place = f"pair {position}", f"arrivals, pair {position}"
        is_row = isinstance(pair, Iterable) and not isinstance(pair, str | bytes | Mapping)
        if len(values := list(islice(pair, 3)) if is_row else []) != 2:
            raise InputError(
                f"{place} is {quote(pair)}. Give (particle, time) pairs, such as a data frame's "
                "to_numpy()."
            )
        yield ListedArrival(_approximate(values[0], place), _approximate(values[1], place), where)


def _approximate(value: object, where: str) -> Number:
    is_float = isinstance(value, Real) and not isinstance(value, Rational)
    return to_number(str(value) if is_float else value, where)


def shown(value: Number) -> str:
    """A decimal where that is exact, as the other program's numbers are."""
    text = decimal_text(value, 17)
    return text if mpq(text) == value else short_text(value)
