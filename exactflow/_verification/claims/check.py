"""That what a solution claims about a feasible flow is true. If so, the flow is a Nash flow."""

from exactflow._exact.numbers import INFINITY, ZERO, Number, short_text
from exactflow._model.claims import Claims, PhaseChange
from exactflow._model.network import Network
from exactflow._model.rates import Rates
from exactflow._progress import report_progress
from exactflow._verification.claims.entries import ClaimedEntries
from exactflow._verification.claims.events import happens
from exactflow._verification.claims.labels import ClaimedLabels
from exactflow._verification.claims.repeats import RepeatCheck
from exactflow._verification.claims.stretches import PhaseStretch, check_nodes, stretches_of
from exactflow._verification.claims.sweep import PhaseSweep
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.definitions.demand import TripEnds
from exactflow._verification.rounds.stored import rate_from
from exactflow._verification.rounds.trial import Undecided
from exactflow._verification.rounds.windows import first_violations
from exactflow._verification.verdict import Rejected, Violation, contrast


def claim_violations(
    network: Network, ends: TripEnds, used: dict[str, UsedArc], rates: Rates, claims: Claims
) -> tuple[list[Violation], bool]:
    """The violations, and whether the labels and flows are true, whatever else is not."""
    entries = ClaimedEntries(network, ends.origins)
    try:
        check_nodes(network, claims)
        claims = entries.written_out(claims)
        stretches = stretches_of(claims, rates.last_particle)
        try:
            sweep = _ClaimsRun(network, ends, entries, used, claims).through(stretches)
        except Rejected:
            # A comparison that was put off knows that a label is false, but not since when.
            _ClaimsRun(network, ends, entries, used, claims, is_eager=True).through(stretches)
            raise
        found = _false_rates(sweep, ends, entries, used)
        if not found and claims.horizon is not INFINITY:
            _check_last_departures(sweep.labels, entries, rates)
    except Rejected as rejection:
        found = [rejection.violation]
    except Undecided as reason:
        found = [Violation("not proven", None, None, ZERO, str(reason))]
    return [entries.in_users_names(each) for each in found or sweep.doubts.values()], not found


def _false_rates(
    sweep: PhaseSweep, ends: TripEnds, entries: ClaimedEntries, used: dict[str, UsedArc]
) -> list[Violation]:
    """An entry arc's inflow is its origin's supply, for all time. So no demand is left out.

    Its outflow is what conservation calls for, so that is right if all other rates are.
    """
    supplies = {entries.arcs[node].id: entry.supply for node, entry in ends.origins.items()}
    for name in supplies:
        sweep.outflow.steps.pop(name, None)
    inflows = sweep.inflow.compare({name: each.inflow for name, each in used.items()} | supplies)
    outflows = sweep.outflow.compare({name: each.outflow for name, each in used.items()})
    return first_violations([*inflows, *outflows])


def _check_last_departures(labels: ClaimedLabels, entries: ClaimedEntries, rates: Rates) -> None:
    for origin, arc in entries.arcs.items():
        claimed, last = labels.at(arc.tail), rates.last_departure(origin)
        if claimed != last:
            message = (
                f"The claims' last particle sets out at {short_text(claimed)}, but the flow's at "
                f"{short_text(last)}."
            )
            raise Rejected("well-formed claims", labels.particle, message, node=origin)


class _ClaimsRun:
    def __init__(
        self,
        network: Network,
        ends: TripEnds,
        entries: ClaimedEntries,
        used: dict[str, UsedArc],
        claims: Claims,
        is_eager: bool = False,
    ) -> None:
        self.network, self.entries, self.used, self.is_eager = network, entries, used, is_eager
        self.horizon = claims.horizon
        # A single destination gets what is left.
        self.destinations = ends.destinations if len(ends.destinations) > 1 else {}
        self.due: dict[str, Number] = {}
        labels = ClaimedLabels(claims.initial_labels, next(iter(ends.origins)))
        self.sweep = PhaseSweep(network, entries, labels, used.values())

    def through(self, stretches: list[PhaseStretch]) -> PhaseSweep:
        sweep = self.sweep
        if not stretches:
            sweep.bellman.check_attained(ZERO)
        for stretch in stretches:
            phases, ends, repeat = stretch
            report_progress(lambda: f"the claims, particle {short_text(sweep.labels.particle)}")
            self._read_demand(stretch)
            if repeat is not None:
                RepeatCheck(sweep, repeat, phases).run(self._finish)
                continue
            (phase,), (end,) = phases, ends
            sweep.begin(phase, end)
            if end is not INFINITY:
                self._finish(end, phase)
                continue
            self._check_delivery()
            sweep.bellman.settle(for_ever=True)
            if phase.ended_by:
                self._doubt(phase.start, "The phase has no end, but an event is said to end it.")
        if self.horizon is not INFINITY:
            sweep.bellman.settle()
            sweep.close()
        return sweep

    def _read_demand(self, stretch: PhaseStretch) -> None:
        """Several destinations share one origin, so the particle is the time of departure.

        A schedule changes finitely often. So it cannot change in a repeat, whose rounds are alike.
        """
        for node, inflow in self.destinations.items():
            self.due[node], change, _ = rate_from(inflow, stretch.phases[0].start)
            if change is not INFINITY and change < stretch.end:
                message = "The inflow that is bound for the node changes, but the claims do not."
                raise Rejected("claimed flow", change, message, node=node)

    def _check_delivery(self) -> None:
        for node, due in self.due.items():
            if (kept := self.sweep.kept_at(node)) != due:
                message = "Of the flow that sets out, {} is claimed to end here, and not {}."
                message = message.format(*contrast(kept, due))
                raise Rejected("claimed flow", self.sweep.labels.particle, message, node=node)

    def _finish(self, end: Number, phase: PhaseChange | None) -> None:
        self._check_delivery()
        self.sweep.labels.advance(end)
        if self.is_eager:
            self.sweep.bellman.settle()
        if phase is None:
            return
        if not phase.ended_by and end != self.horizon:
            self._doubt(end, "A phase ends here, but names no event.")
        for event in phase.ended_by:
            if not happens(event, self.network, self.entries, self.used, self.sweep.labels):
                self._doubt(end, f"The event {event.kind!r} does not happen here.", event.arc)

    def _doubt(self, particle: Number, message: str, arc: str | None = None) -> None:
        self.sweep.doubt(Violation("claimed event", arc, None, particle, message))
