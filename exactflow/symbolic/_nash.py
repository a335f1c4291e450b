"""A regime of Nash flows: phases, repeats and functions, as formulas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

import sympy

from exactflow._analysis.arrivals import Arrivals, demand
from exactflow._errors import NotKnownError
from exactflow._exact.functions.function import Function, form_of
from exactflow._exact.numbers import INFINITY, ZERO
from exactflow._model.claims import Claims, Event, Outcome, PhaseChange, Repeat, Status
from exactflow._model.fields import NameLike
from exactflow._results.long_run import LongRun
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.phase import LazyValues, Phase
from exactflow._views.tables.text import aligned
from exactflow.symbolic._family import ExpressionLike
from exactflow.symbolic._piecewise import piecewise
from exactflow.symbolic._regimes import Regime
from exactflow.symbolic._sweep import Answer, attached
from exactflow.symbolic._translation import Translator


class _PhaseRecord(NamedTuple):
    start: Any
    end: Any
    flow: tuple[Any, ...]
    label_slope: tuple[Any, ...]
    spillback_factor: tuple[Any, ...]


class _RepeatRecord(NamedTuple):
    """`is_periodic` keeps regimes apart: a period's closed form is not that of other ratios."""

    start: Any
    end: Any
    length: Any
    ratio: Any
    is_periodic: bool

    def as_repeat(self, convert: Callable[[Any], Any] = lambda number: number) -> Repeat:
        return Repeat(*map(convert, (self.start, self.end, self.length, self.ratio)))


class _LongRunRecord(NamedTuple):
    kind: Literal["settles", "repeats"]
    throughput: Any
    travel_time_growth: Any
    growing_queues: tuple[str, ...]
    entry_queue_grows: bool


class _NashFormulas(NamedTuple):
    """All that a regime says. Values by arc or node are in the order of `arcs` and `nodes`."""

    status: Status
    reason: str
    horizon: Any
    arcs: tuple[str, ...]
    nodes: tuple[str, ...]
    initial_labels: tuple[Any, ...]
    phases: tuple[_PhaseRecord, ...]
    repeats: tuple[_RepeatRecord, ...]
    long_run: _LongRunRecord | None


class _RegimeFormulas(NamedTuple):
    record: _NashFormulas
    translate: Translator


def answer_of(nash: NashFlow) -> Answer:
    labels = record_of(nash).claims.initial_labels
    record = _NashFormulas(
        nash.status,
        nash.reason.partition(";")[0],
        nash.horizon,
        tuple(arc.id for arc in nash.network.arcs),
        tuple(labels),
        tuple(labels.values()),
        tuple(map(_phase_record, nash.phases)),
        tuple(_RepeatRecord(r.start, r.end, r.length, r.ratio, r.ratio == 1) for r in nash.repeats),
        _long_run_record(nash.long_run) if nash.status == "complete" else None,
    )
    return Answer(record, tuple(phase.ended_by for phase in nash.phases), nash.status == "limit")


def _phase_record(phase: Phase) -> _PhaseRecord:
    tables = (phase.flow, phase.label_slope, phase.spillback_factor)
    return _PhaseRecord(phase.start, phase.end, *(tuple(table.values()) for table in tables))


def _long_run_record(run: LongRun) -> _LongRunRecord:
    return _LongRunRecord(
        run.kind, run.throughput, run.travel_time_growth, run.growing_queues, run.entry_queue_grows
    )


@dataclass(frozen=True, eq=False, repr=False)
class PhaseFormulas:
    """A `Phase` in sympy expressions.

    Attributes
    ----------
    start, end : sympy.Expr
        Its first particle, and the first that follows it.
    ended_by : tuple of Event
        The events that end it throughout the regime.
    """

    start: sympy.Expr
    end: sympy.Expr
    ended_by: tuple[Event, ...]
    _regime: _RegimeFormulas
    _index: int

    @property
    def flow(self) -> Mapping[str, sympy.Expr]:
        """x′, for every arc."""
        return self._table(self._regime.record.arcs, self._own.flow)

    @property
    def label_slope(self) -> Mapping[str, sympy.Expr]:
        """ℓ′, for every node that the source reaches."""
        return self._table(self._regime.record.nodes, self._own.label_slope)

    @property
    def spillback_factor(self) -> Mapping[str, sympy.Expr]:
        """The maximal c, for every node that the source reaches."""
        return self._table(self._regime.record.nodes, self._own.spillback_factor)

    def __repr__(self) -> str:
        return f"<phase from particle {self.start} to {self.end}>"

    @property
    def _own(self) -> _PhaseRecord:
        return self._regime.record.phases[self._index]

    def _table(self, names: tuple[str, ...], numbers: tuple[Any, ...]) -> Mapping[str, sympy.Expr]:
        values = dict(zip(names, numbers, strict=True))
        return LazyValues(values, lambda name: self._regime.translate(values[name]))


class NashRegime(Regime):
    """A `NashFlow` in sympy expressions, for each value of the parameter in `interval`."""

    @property
    def status(self) -> Status:
        """One of ``"complete"`` (known for all time), ``"horizon"`` and ``"limit"``."""
        return self._record.status

    @property
    def reason(self) -> str:
        """Why the computation stopped."""
        return self._record.reason

    @property
    def horizon(self) -> sympy.Expr:
        """The first particle that is left open. ``sympy.oo`` when complete."""
        return self._translate(self._record.horizon)

    @cached_property
    def phases(self) -> tuple[PhaseFormulas, ...]:
        """The phases, in order. Of a repeat only the first round is listed."""
        endings = zip(*self._remarks, strict=True)
        return tuple(
            PhaseFormulas(
                self._translate(phase.start),
                self._translate(phase.end),
                tuple(event for event in events[0] if all(event in others for others in events)),
                _RegimeFormulas(self._record, self._translate),
                index,
            )
            for index, (phase, events) in enumerate(zip(self._record.phases, endings, strict=True))
        )

    @cached_property
    def repeats(self) -> tuple[Repeat, ...]:
        """The blocks of phases that are proved to recur for ever."""
        return tuple(repeat.as_repeat(self._translate) for repeat in self._record.repeats)

    @cached_property
    def long_run(self) -> LongRun:
        """What the flow does in the long run.

        Raises
        ------
        NotKnownError
            Unless the regime is complete.
        """
        if self._record.long_run is None:
            raise NotKnownError(
                f"For {self._heading} the flow is known only up to particle {self.horizon}, "
                f"because {self.reason}. Its long run needs a complete result: solve further."
            )
        run = self._record.long_run
        throughput, growth = map(self._translate, (run.throughput, run.travel_time_growth))
        return LongRun(run.kind, throughput, growth, run.growing_queues, run.entry_queue_grows)

    def label(self, node: NameLike, particle: ExpressionLike = "theta") -> sympy.Expr:
        """ℓ: the earliest time at which a particle can reach a node.

        Parameters
        ----------
        node : str or int
            A node that the source reaches.
        particle : str, number or sympy expression, default "theta"
            The particle's time of departure. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `particle` and the parameter.
        """
        return self._function(lambda nash: nash.label(node), self._argument(particle, "theta"))

    def inflow(self, arc: NameLike, time: ExpressionLike = "t") -> sympy.Expr:
        """f⁺: the rate at which flow enters an arc.

        Parameters
        ----------
        arc : str or int
            The id of an arc.
        time : str, number or sympy expression, default "t"
            The time on the clock. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `time` and the parameter.
        """
        return self._function(lambda nash: nash.inflow(arc), self._argument(time, "t"))

    def outflow(self, arc: NameLike, time: ExpressionLike = "t") -> sympy.Expr:
        """f⁻: the rate at which flow leaves an arc.

        Parameters
        ----------
        arc : str or int
            The id of an arc.
        time : str, number or sympy expression, default "t"
            The time on the clock. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `time` and the parameter.
        """
        return self._function(lambda nash: nash.outflow(arc), self._argument(time, "t"))

    def arrivals(self, time: ExpressionLike = "t") -> sympy.Expr:
        """The amount that has reached the sink.

        Parameters
        ----------
        time : str, number or sympy expression, default "t"
            The time on the clock. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `time` and the parameter.
        """
        return self._function(lambda nash: Function(Arrivals(nash).by_time), self._argument(time, "t"))

    def completion_time(self, amount: ExpressionLike = "M") -> sympy.Expr:
        """The time by which a positive amount has reached the sink.

        Parameters
        ----------
        amount : str, number or sympy expression, default "M"
            The amount of flow. A name becomes a symbol.

        Returns
        -------
        sympy.Expr
            A ``Piecewise`` in `amount` and the parameter.
        """
        total, translate = self._argument(amount, "M"), self._translate

        def build(parameter: Any) -> sympy.Expr:
            network, cases = self._family.network(parameter), []
            for start, end, before, rate in demand(network).pieces(ZERO, INFINITY):
                if rate:
                    particle = translate(start - before / rate) + total / translate(rate)
                    fits = end is INFINITY or total <= translate(before + rate * (end - start))
                    label = self._formula(parameter, lambda nash: nash.label(network.sink), particle)
                    cases.append((label, fits))
            return sympy.Piecewise(*cases) if cases else sympy.nan

        return self._in_field(build)

    @property
    def _record(self) -> _NashFormulas:
        record: _NashFormulas = self._formulas
        return record

    def _function(self, choose: Callable[[NashFlow], Function], argument: sympy.Expr) -> sympy.Expr:
        return self._in_field(lambda parameter: self._formula(parameter, choose, argument))

    def _formula(
        self, parameter: Any, choose: Callable[[NashFlow], Function], argument: sympy.Expr
    ) -> sympy.Expr:
        function = choose(self._nash_flow(parameter))
        return piecewise(form_of(function), argument, self._translate, ZERO, function.horizon)

    def _nash_flow(self, parameter: Any) -> NashFlow:
        record: _NashFormulas = attached(self._record, parameter)

        def by_node(values: tuple[Any, ...]) -> dict[str, Any]:
            return dict(zip(record.nodes, values, strict=True))

        phases = tuple(
            PhaseChange(
                start=phase.start,
                flow=dict(zip(record.arcs, phase.flow, strict=True)),
                label_slope=by_node(phase.label_slope),
                follows={},
                spillback_factor=by_node(phase.spillback_factor),
                ended_by=(),
            )
            for phase in record.phases
        )
        repeats = tuple(repeat.as_repeat() for repeat in record.repeats)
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
