"""A regime of Nash flows: phases, repeats and functions, as formulas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any, NamedTuple

import sympy

from exactflow._analysis.arrivals import Arrivals, demand
from exactflow._errors import NotKnownError
from exactflow._exact.functions.function import Function
from exactflow._exact.numbers import INFINITY, ZERO
from exactflow._model.claims import Claims, Event, Outcome, PhaseChange, Repeat, Status
from exactflow._results.long_run import LongRun
from exactflow._results.nash import NashFlow
from exactflow._results.phase import Phase, _Values
from exactflow._views.tables.text import aligned
from exactflow.symbolic._piecewise import piecewise, to_argument
from exactflow.symbolic._regimes import Regime
from exactflow.symbolic._sweep import Answer, attached


class _Record(NamedTuple):
    """All that a regime says. Values by arc or node are in the order of `arcs` and `nodes`."""

    status: Status
    reason: str
    horizon: Any
    arcs: tuple[str, ...]
    nodes: tuple[str, ...]
    initial_labels: tuple[Any, ...]
    phases: tuple[Any, ...]
    repeats: tuple[Any, ...]
    long_run: tuple[Any, ...] | None


def answer_of(nash: NashFlow) -> Answer:
    labels = nash._claims.initial_labels
    record = _Record(
        nash.status,
        nash.reason.partition(";")[0],
        nash.horizon,
        tuple(arc.id for arc in nash.network.arcs),
        tuple(labels),
        tuple(labels.values()),
        tuple(map(_phase_record, nash.phases)),
        # The closed form of a periodic repeat is not that of a growing one.
        tuple((r.start, r.end, r.length, r.ratio, r.ratio == 1) for r in nash.repeats),
        _long_run_record(nash.long_run) if nash.status == "complete" else None,
    )
    return Answer(record, tuple(phase.ended_by for phase in nash.phases))


def _phase_record(phase: Phase) -> tuple[Any, ...]:
    tables = (phase.flow, phase.label_slope, phase.spillback_factor)
    return phase.start, phase.end, *(tuple(table.values()) for table in tables)


def _long_run_record(run: LongRun) -> tuple[Any, ...]:
    return tuple(getattr(run, field.name) for field in fields(run))


@dataclass(frozen=True, eq=False, repr=False)
class PhaseFormulas:
    """A `Phase` in sympy expressions. `ended_by` has the events that the whole regime shares."""

    start: sympy.Expr
    end: sympy.Expr
    ended_by: tuple[Event, ...]
    _regime: "NashRegime"
    _index: int

    @property
    def flow(self) -> Mapping[str, sympy.Expr]:
        """x', for every arc."""
        return self._table(self._regime._record.arcs, 2)

    @property
    def label_slope(self) -> Mapping[str, sympy.Expr]:
        """l', for every node that the source reaches."""
        return self._table(self._regime._record.nodes, 3)

    @property
    def spillback_factor(self) -> Mapping[str, sympy.Expr]:
        """The maximal c, for every node that the source reaches."""
        return self._table(self._regime._record.nodes, 4)

    def __repr__(self) -> str:
        return f"<phase from particle {self.start} to {self.end}>"

    def _table(self, names: tuple[str, ...], column: int) -> Mapping[str, sympy.Expr]:
        values = dict(zip(names, self._regime._record.phases[self._index][column], strict=True))
        return _Values(values, lambda name: self._regime._translate(values[name]))


class NashRegime(Regime):
    """A `NashFlow` in sympy expressions, for each value of the parameter in `interval`.

    The functions take a name, a number or any sympy expression, and return a `Piecewise`.
    """

    @property
    def status(self) -> Status:
        """One of "complete" (known for all time), "horizon" and "limit"."""
        return self._record.status

    @property
    def reason(self) -> str:
        return self._record.reason

    @property
    def horizon(self) -> sympy.Expr:
        """The first particle that is left open. `sympy.oo` when complete."""
        return self._translate(self._record.horizon)

    @cached_property
    def phases(self) -> tuple[PhaseFormulas, ...]:
        """In order. Of a repeat only the first round is listed."""
        results = [cell.result for cell in self._group.cells]
        endings = zip(*(r.remarks for r in results if isinstance(r, Answer)), strict=True)
        return tuple(
            PhaseFormulas(
                self._translate(start),
                self._translate(end),
                tuple(event for event in events[0] if all(event in others for others in events)),
                self,
                index,
            )
            for index, ((start, end, *_), events) in enumerate(
                zip(self._record.phases, endings, strict=True)
            )
        )

    @cached_property
    def repeats(self) -> tuple[Repeat, ...]:
        """The blocks of phases that are proved to recur for ever."""
        return tuple(Repeat(*map(self._translate, row[:4])) for row in self._record.repeats)

    @cached_property
    def long_run(self) -> LongRun:
        """Raises `NotKnownError` unless the regime is complete."""
        if self._record.long_run is None:
            raise NotKnownError(
                f"For {self._heading} the flow is known only up to particle {self.horizon}, "
                f"because {self.reason}. Its long run needs a complete result: solve further."
            )
        kind, throughput, growth, *queues = self._record.long_run
        return LongRun(kind, self._translate(throughput), self._translate(growth), *queues)

    def label(self, node: object, particle: object = "theta") -> sympy.Expr:
        """l: the earliest time at which a particle can reach the node."""
        return self._function(lambda nash: nash.label(node), particle)

    def inflow(self, arc: object, time: object = "t") -> sympy.Expr:
        """f+: the rate at which flow enters the arc."""
        return self._function(lambda nash: nash.inflow(arc), time)

    def outflow(self, arc: object, time: object = "t") -> sympy.Expr:
        """f-: the rate at which flow leaves the arc."""
        return self._function(lambda nash: nash.outflow(arc), time)

    def arrivals(self, time: object = "t") -> sympy.Expr:
        """The amount that has reached the sink."""
        return self._function(lambda nash: Arrivals(nash).by_time, time)

    def completion_time(self, amount: object = "M") -> sympy.Expr:
        """The time by which a positive amount has reached the sink."""
        total, translate = to_argument(amount), self._translate

        def build(parameter: Any) -> sympy.Expr:
            network, cases = self._family.network(parameter), []
            for start, end, before, rate in demand(network).pieces():
                if rate:
                    particle = translate(start - before / rate) + total / translate(rate)
                    fits = end is INFINITY or total <= translate(before + rate * (end - start))
                    cases.append((self.label(network.sink, particle), fits))
            return sympy.Piecewise(*cases) if cases else sympy.nan

        return translate.in_field(build)

    @cached_property
    def _record(self) -> _Record:
        return _Record(*self._formulas)

    @property
    def _is_cut_short(self) -> bool:
        return self.status == "limit"

    def _function(self, choose: Callable[[NashFlow], Function], argument: object) -> sympy.Expr:
        variable = to_argument(argument)

        def build(parameter: Any) -> sympy.Expr:
            function = choose(self._nash_flow(parameter))
            return piecewise(function, variable, self._translate, ZERO, function.horizon)

        return self._translate.in_field(build)

    def _nash_flow(self, parameter: Any) -> NashFlow:
        record = _Record(*attached(self._formulas, parameter))

        def by_node(values: tuple[Any, ...]) -> dict[str, Any]:
            return dict(zip(record.nodes, values, strict=True))

        phases = tuple(
            PhaseChange(
                start,
                dict(zip(record.arcs, flow, strict=True)),
                by_node(slopes),
                {},
                by_node(c),
                (),
            )
            for start, _, flow, slopes, c in record.phases
        )
        repeats = tuple(Repeat(*row[:4]) for row in record.repeats)
        claims = Claims(by_node(record.initial_labels), phases, repeats, record.horizon)
        return NashFlow(self._family.network(parameter), Outcome(claims, self.status, self.reason))

    def _lines(self) -> list[str]:
        rows, text = [], cache(str)
        for number, phase in enumerate(self.phases, 1):
            rows.append([f"phase {number}", f"from particle {phase.start}"])
            for title, table, usual in (
                ("x'", phase.flow, 0),
                ("l'", phase.label_slope, None),
                ("c", phase.spillback_factor, 1),
            ):
                if shown := [f"{name} = {text(x)}" for name, x in table.items() if x != usual]:
                    rows.append(["", f"{title}: {', '.join(shown)}"])
            if phase.ended_by:
                rows.append(["", f"until {'; '.join(map(str, phase.ended_by))}"])
        return [*aligned(rows), *map(_repeat_text, self.repeats), self._ending()]

    def _ending(self) -> str:
        if self.status != "complete":
            return f"Left open from particle {self.horizon}: {self.reason}."
        run = self.long_run
        return (
            f"In the long run: throughput {run.throughput}, "
            f"growth of the travel time {run.travel_time_growth}."
        )


def _repeat_text(repeat: Repeat) -> str:
    opening = f"The phases from particle {repeat.start} repeat"
    if repeat.ratio == 1:
        return f"{opening} for ever, with period {repeat.length}."
    ending = "for ever" if repeat.end is sympy.oo else f"up to the Zeno point {repeat.end}"
    return f"{opening} with first length {repeat.length} and ratio {repeat.ratio}, {ending}."
