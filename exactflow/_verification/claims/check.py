"""That what a solution claims about a feasible flow is true. If so, the flow is a Nash flow."""

from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number
from exactflow._model.claims import Claims, PhaseChange
from exactflow._model.network import Network
from exactflow._verification.claims.events import happens
from exactflow._verification.claims.labels import ClaimedLabels
from exactflow._verification.claims.repeats import RepeatCheck
from exactflow._verification.claims.stretches import PhaseStretch, stretches_of
from exactflow._verification.claims.sweep import PhaseSweep
from exactflow._verification.definitions.arcs import UsedArc
from exactflow._verification.rounds.trial import Undecided
from exactflow._verification.rounds.windows import first_violations
from exactflow._verification.verdict import Rejected, Violation


def claim_violations(
    network: Network, used: dict[str, UsedArc], claims: Claims, last_particle: Extended
) -> tuple[list[Violation], bool]:
    """The violations, and whether the labels and flows are true, whatever else is not."""
    try:
        stretches = stretches_of(network, claims, last_particle)
        try:
            sweep = _ClaimsRun(network, used, claims, is_eager=False).through(stretches)
        except Rejected:
            # A comparison that was put off knows that a label is false, but not since when.
            _ClaimsRun(network, used, claims, is_eager=True).through(stretches)
            raise
        inflows = sweep.inflow.compare({n: each.inflow for n, each in used.items()})
        outflows = sweep.outflow.compare({n: each.outflow for n, each in used.items()})
        found = first_violations([*inflows, *outflows])
    except Rejected as rejection:
        return [rejection.violation], False
    except Undecided as reason:
        return [Violation("not proven", None, None, ZERO, str(reason))], False
    if found:
        return found, False
    return list(sweep.doubts.values()), True


class _ClaimsRun:
    def __init__(
        self, network: Network, used: dict[str, UsedArc], claims: Claims, is_eager: bool
    ) -> None:
        self.network, self.used, self.is_eager = network, used, is_eager
        self.horizon = claims.horizon
        self.sweep = PhaseSweep(network, ClaimedLabels(claims.initial_labels, network.source))

    def through(self, stretches: list[PhaseStretch]) -> PhaseSweep:
        sweep = self.sweep
        if not stretches:
            sweep.bellman.check_attained(ZERO)
        for phases, ends, repeat in stretches:
            if repeat is not None:
                RepeatCheck(sweep, repeat, phases).run(self._finish)
                continue
            (phase,), (end,) = phases, ends
            sweep.begin(phase, end)
            if end is not INFINITY:
                self._finish(end, phase)
                continue
            sweep.bellman.settle(for_ever=True)
            if phase.ended_by:
                self._doubt(phase.start, "The phase has no end, but an event is said to end it.")
        if self.horizon is not INFINITY:
            sweep.bellman.settle()
            sweep.close()
        return sweep

    def _finish(self, end: Number, phase: PhaseChange | None) -> None:
        self.sweep.labels.advance(end)
        if self.is_eager:
            self.sweep.bellman.settle()
        if phase is None:
            return
        if not phase.ended_by and end != self.horizon:
            self._doubt(end, "A phase ends here, but names no event.")
        for event in phase.ended_by:
            if not happens(event, self.network, self.used, self.sweep.labels):
                self._doubt(end, f"The event {event.kind!r} does not happen here.", event.arc)

    def _doubt(self, particle: Number, message: str, arc: str | None = None) -> None:
        self.sweep.doubt(Violation("claimed event", arc, None, particle, message))
