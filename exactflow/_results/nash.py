"""The Nash flow over time, as a result."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactflow._display import print_pretty, shown
from exactflow._errors import InputError, NotKnownError, counted, quote, suggestion
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.rounds import round_at
from exactflow._exact.numbers import INFINITY, Extended, NumberLike, short_text, to_number
from exactflow._flow.flow import FlowOverTime
from exactflow._flow.quantities import Quantities
from exactflow._model.claims import Outcome, Repeat, Repeats, Status
from exactflow._model.fields import NameLike, to_name
from exactflow._model.network import Network, demand_of
from exactflow._model.solution_document import solution_document, solution_from
from exactflow._results.long_run import LongRun, long_run_of
from exactflow._results.phase import Phase
from exactflow._results.record import NashRecord


@dataclass(frozen=True, repr=False)
class NashFlow(Quantities):
    """An equilibrium: a flow over time in which nobody could arrive earlier by another route.

    ``solve`` and ``read_solution`` give one. It holds for the particles before ``horizon``. Its
    functions are known as far as later particles cannot change them, and raise ``NotKnownError``
    beyond.

    Attributes
    ----------
    network : Network
        The network that was solved.

    Examples
    --------
    >>> import exactflow as ef
    >>> nash = ef.solve(ef.catalogue.network("intro-wide"))
    >>> print(nash.status, len(nash.phases), nash.label("t")(10), nash.queue("e1")(12))
    complete 2 17 5
    """

    network: Network
    _outcome: Outcome

    @property
    def status(self) -> Status:
        """One of "complete" (known for all time), "horizon" and "limit"."""
        return self._outcome.status

    @property
    def reason(self) -> str:
        """Why the computation stopped and, at a limit, what was seen."""
        return self._outcome.reason

    @property
    def horizon(self) -> Extended:
        """The first particle that is not known. `INFINITY` when complete."""
        return self._outcome.claims.horizon

    @property
    def repeats(self) -> tuple[Repeat, ...]:
        """The blocks of phases that are proved to recur for ever."""
        return Repeats(self._outcome.claims.repeats)

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """The phases, in order. Of a repeat only the first round is listed."""
        spans = zip(self._forms.history.starts, self._forms.history.ends, strict=True)
        return tuple(
            Phase(start, end, index, self._forms) for index, (start, end) in enumerate(spans)
        )

    @cached_property
    def long_run(self) -> LongRun:
        """What the flow does in the long run. Raises ``NotKnownError`` unless it is complete."""
        return long_run_of(self._forms)

    @cached_property
    def flow(self) -> FlowOverTime:
        """The bare rates. For a partial result, those of an inflow that stops at the horizon."""
        return self._forms.flow

    def departure_time(self, origin: NameLike) -> Function:
        """By particle, the time at which it sets out from ``origin``.

        With one origin that is the particle itself. With several, this turns the ``horizon`` and
        the start of a phase into clock time.
        """
        name, origins = to_name(origin, "origin"), demand_of(self.network).origins
        if name not in origins:
            raise InputError(f"No trip starts at {quote(name)}. {suggestion(name, origins)}")
        return Function(self._forms.history.departure(name))

    def phase_at(self, particle: NumberLike) -> Phase:
        """The phase that holds ``particle``, in whichever round of a repeat."""
        theta = to_number(particle, "particle")
        if theta < 0:
            raise InputError(f"The particle {short_text(theta)} is negative. The first one is 0.")
        if theta >= self.horizon:
            raise NotKnownError(
                f"Particle {short_text(theta)} is not before the horizon, "
                f"{short_text(self.horizon)}. Solve with a later horizon or a higher limit."
            )
        starts = self._forms.history.starts
        for repeat in self.repeats:
            if repeat.start + repeat.length <= theta < repeat.end:
                _, scale, before = round_at((theta - repeat.start) / repeat.length, repeat.ratio)
                origin = repeat.start + before * repeat.length
                index = bisect_right(starts, repeat.start + (theta - origin) / scale) - 1
                start = origin + scale * (starts[index] - repeat.start)
                return Phase(
                    start, start + scale * self._forms.history.length(index), index, self._forms
                )
        return self.phases[bisect_right(starts, theta) - 1]

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> NashFlow:
        """Read ``document``, the content of a solution file. It is not verified here."""
        return cls(*solution_from(document))

    def to_dict(self) -> dict[str, Any]:
        """The content of a solution file, with every number as a string."""
        return solution_document(self.network, self._outcome)

    def __repr__(self) -> str:
        count = len(self._outcome.claims.phases)
        known = "" if self.horizon is INFINITY else f" up to particle {short_text(self.horizon)}"
        return f"<Nash flow, {self.status}: {counted(count, 'phase')}{known}>"

    def __str__(self) -> str:
        return shown(self, "text")

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        print_pretty(self, printer)

    def _repr_html_(self) -> str:
        return shown(self, "html")

    def __hash__(self) -> int:
        return hash((self.network, self.horizon))

    def __reduce__(self) -> tuple[type[NashFlow], tuple[Network, Outcome]]:
        return NashFlow, (self.network, self._outcome)

    @cached_property
    def _forms(self) -> NashRecord:
        return NashRecord(self.network, self._outcome)


def record_of(nash: NashFlow) -> NashRecord:
    """The library's way in. It is no method, since those of a public class are released."""
    return nash._forms  # noqa: SLF001
