"""That a claimed block of phases is right in all its rounds.

At the same place in round k, a claimed label is its value in round 0 plus a drift times S_k, where
S_k = 1 + q + ... + q^(k-1). So every slack is linear in S_k. From round 1 on, the arcs are also
carrying, draining and vacant in the same way. Rounds 0, 1 and 2 are checked like any other phases,
and in round 2 each inequality is also checked at the limit of S_k. An inequality that holds in
round 1 and at the limit holds between them, and if it is tight in round 2, which lies inside, it
always is.
"""

from collections.abc import Callable
from functools import partial

from exactflow._exact.functions.rounds import Rounds, rounds_total
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.claims import PhaseChange, Repeat
from exactflow._model.fields import rate_at
from exactflow._verification.claims.sweep import PhaseSweep
from exactflow._verification.rounds.trial import Undecided, find_round, first_round_from
from exactflow._verification.verdict import Rejected, Violation


class RepeatCheck:
    def __init__(self, sweep: PhaseSweep, repeat: Repeat, phases: list[PhaseChange]) -> None:
        self.sweep, self.repeat, self.phases = sweep, repeat, phases
        self.total = rounds_total(ONE, repeat.ratio)
        self.marks = [*[phase.start for phase in phases], repeat.start + repeat.length]
        self.values: list[dict[str, Number]] = []
        self.drifts: list[dict[str, Number]] = []

    def run(self, finish: Callable[[Number, PhaseChange | None], None]) -> None:
        """`finish` ends a phase at a particle, and checks the events of the phase, if given."""
        sweep, ratio = self.sweep, self.repeat.ratio
        self.values.append(sweep.labels.all())
        flows: list[dict[str, Number]] = []
        for phase, end in zip(self.phases, self.marks[1:], strict=True):
            sweep.begin(phase, end, record=False)
            if not flows:
                restoring = self._restoring_change()
            flows.append(dict(sweep.flow))
            finish(end, phase)
            self.values.append(sweep.labels.all())
        first, last = self.values[0], self.values[-1]
        self.drifts = [
            {n: last[n] - first[n] + (ratio - 1) * (label - first[n]) for n, label in at.items()}
            for at in self.values
        ]
        for number, before in (1, ONE), (2, 1 + ratio):
            for place, phase in enumerate([restoring, *self.phases[1:]]):
                end = self._particle(place + 1, before)
                lasts = partial(self._queue_lasts, place + 1) if number == 2 else None
                sweep.begin(phase, end, record=False, lasts=lasts)
                if number == 2:
                    self._check_vacant_arcs(place)
                    self._check_factors_last(place, before)
                finish(end, None)
        sweep.bellman.settle()
        limit = None
        if self.total is not INFINITY:
            limit = {n: label + self.drifts[0][n] * self.total for n, label in first.items()}
        self._record(flows, limit)
        if limit is not None:
            sweep.restart(self.repeat.start + self.repeat.length / (1 - ratio), limit)

    def _particle(self, place: int, before: Number) -> Number:
        """The particle at mark `place` of the round whose S_k is `before`."""
        start, length, ratio = self.repeat.start, self.repeat.length, self.repeat.ratio
        return start + before * length + (1 + before * (ratio - 1)) * (self.marks[place] - start)

    def _restoring_change(self) -> PhaseChange:
        """The change from the block's last phase to its first, in which the sweep now is."""
        sweep, later = self.sweep, self.phases[1:]
        leader = sweep.labels.leader
        nodes = [n for p in later for n in (*p.label_slope, *p.follows) if n in leader]
        return PhaseChange(
            self.repeat.start,
            {name: sweep.flow.get(name, ZERO) for phase in later for name in phase.flow},
            {node: sweep.labels.slopes[node] for node in nodes if leader[node] == node},
            {node: leader[node] for node in nodes if leader[node] != node},
            {n: sweep.factors.get(n, ONE) for phase in later for n in phase.spillback_factor},
            (),
        )

    def _root(self, place: int, arc: Arc) -> Number:
        """The S at which the arc's slack at mark `place` is 0. The slack must have a drift."""
        values, drifts = self.values[place], self.drifts[place]
        slack = values[arc.tail] + arc.transit_time - values[arc.head]
        return slack / (drifts[arc.head] - drifts[arc.tail])

    def _queue_lasts(self, place: int, arc: Arc) -> bool:
        drifts = self.drifts[place]
        return drifts[arc.tail] <= drifts[arc.head] or self._root(place, arc) >= self.total

    def _check_vacant_arcs(self, place: int) -> None:
        for mark in place, place + 1:
            drifts = self.drifts[mark]
            for arc in self.sweep.bellman.vacant_arcs():
                if drifts[arc.head] > drifts[arc.tail] and self._root(mark, arc) < self.total:
                    raise self._interrupted(mark, arc)

    def _interrupted(self, place: int, arc: Arc) -> Rejected:
        try:
            number, scale, before = find_round(max(self._root(place, arc), ZERO), self.repeat.ratio)
            particle = self._particle(place, before + scale)
            when = f"After {short_text(ONE * number + 1)} rounds"
        except Undecided:
            particle, when = self.repeat.start, "In a later round"
        message = (
            f"The block does not go on for ever. {when}, the arc reaches its head before the "
            "claimed label."
        )
        return Rejected("Bellman equations", particle, message, arc=arc.id, node=arc.head)

    def _check_factors_last(self, place: int, before: Number) -> None:
        """A factor is the same in the later rounds, unless it meets another capacity in one."""
        sweep = self.sweep
        for node in sweep.carrying_into:
            arc = sweep.queued_arc(node)
            if arc is None or not isinstance(schedule := arc.outflow_capacity, tuple):
                continue
            label, drift = self.values[place][node], self.drifts[place][node]
            now = label + drift * before
            for start, capacity in schedule:
                position = (start - label) / drift
                if start <= now or position >= self.total:
                    continue
                later = first_round_from(position, self.repeat.ratio)
                is_met = rate_at(schedule, label + drift * later)[0] == capacity
                if is_met and capacity != rate_at(schedule, now)[0]:
                    message = "The factor changes with the capacity, so the block does not go on."
                    particle = self._particle(place, later)
                    sweep.doubt(Violation("claimed factor", arc.id, node, particle, message))

    def _record(self, flows: list[dict[str, Number]], limit: dict[str, Number] | None) -> None:
        """Note the rates of all rounds. Flow from before the block may stop here."""
        sweep = self.sweep
        for implied, is_tail in (sweep.inflow, True), (sweep.outflow, False):
            still_open = [name for name, steps in implied.steps.items() if steps[-1][1] != 0]
            for name in dict.fromkeys((*still_open, *[name for flow in flows for name in flow])):
                arc = sweep.bellman.arcs[name]
                node = arc.tail if is_tail else arc.head
                steps = []
                for place, flow in enumerate(flows):
                    if span := self.values[place + 1][node] - self.values[place][node]:
                        particles = self.marks[place + 1] - self.marks[place]
                        steps.append((span, flow.get(name, ZERO) * particles / span))
                # Where a label stands still in all rounds, they are empty and would end nothing.
                implied.add(name, self.values[0][node], ZERO)
                implied.add(name, self.values[0][node], Rounds(steps, self.repeat.ratio))
                if limit is not None:
                    implied.add(name, limit[node], ZERO)
