"""A regime of Nash flows: phases, repeats and functions, as formulas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from exactflow._analysis.arrivals import Arrivals, demand
from exactflow._errors import NotKnownError
from exactflow._exact.functions.function import Function, form_of
from exactflow._exact.numbers import INFINITY, ZERO
from exactflow._model.claims import Claims, Event, Outcome, PhaseChange, Repeat, Status
from exactflow._model.fields import NameLike
from exactflow._results.long_run import LongRun
from exactflow._results.nash import NashFlow
from exactflow._results.phase import LazyValues
from exactflow._views.tables.regimes import ReportRow
from exactflow.symbolic._family import ExpressionLike
from exactflow.symbolic._nash_record import NashFormulas, PhaseRecord
from exactflow.symbolic._nash_rows import NashContent, nash_rows
from exactflow.symbolic._piecewise import piecewise
from exactflow.symbolic._regimes import Regime
from exactflow.symbolic._sweep import attached
from exactflow.symbolic._translation import Translator
from exactflow.symbolic._writing import FormulaWriter


class _RegimeFormulas(NamedTuple):
    record: NashFormulas
    translate: Translator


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
    def _own(self) -> PhaseRecord:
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
        endings = self._endings
        return tuple(
            PhaseFormulas(
                self._translate(phase.start),
                self._translate(phase.end),
                events,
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
        return self._function(
            lambda nash: Function(Arrivals(nash).by_time), self._argument(time, "t")
        )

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
                    label = self._formula(
                        parameter, lambda nash: nash.label(network.sink), particle
                    )
                    cases.append((label, fits))
            return sympy.Piecewise(*cases) if cases else sympy.nan

        return self._in_field(build)

    @property
    def _record(self) -> NashFormulas:
        record: NashFormulas = self._formulas
        return record

    def _function(self, choose: Callable[[NashFlow], Function], argument: sympy.Expr) -> sympy.Expr:
        return self._in_field(lambda parameter: self._formula(parameter, choose, argument))

    def _formula(
        self, parameter: Any, choose: Callable[[NashFlow], Function], argument: sympy.Expr
    ) -> sympy.Expr:
        function = choose(self._nash_flow(parameter))
        return piecewise(form_of(function), argument, self._translate, ZERO, function.horizon)

    def _nash_flow(self, parameter: Any) -> NashFlow:
        record: NashFormulas = attached(self._record, parameter)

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

    @property
    def _endings(self) -> list[tuple[Event, ...]]:
        """For each phase, the events that end it in every cell."""
        return [
            tuple(event for event in events[0] if all(event in others for others in events))
            for events in zip(*self._remarks, strict=True)
        ]

    def _rows(self, write: FormulaWriter, before: Any) -> list[ReportRow]:
        return nash_rows(self._content, write, before)

    @property
    def _content(self) -> NashContent:
        return NashContent(self._record, self._endings)
