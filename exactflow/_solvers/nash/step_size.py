"""How far a thin flow extends the Nash flow (section 5, "Extension step size").

The Nash flow is known up to the particle φ, and is extended linearly to φ + α. The paper puts four
conditions on α. Each function here gives the greatest α that one of them allows on an arc e = uv,
and `StepSize` takes the least of these over all arcs. Schedules, which the paper does not have,
add a fifth condition.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exactflow._exact.functions.form import Piece
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.claims import EventKind
from exactflow._model.fields import UnboundedSchedule, rate_at
from exactflow._solvers.nash.labels import LeaderPair, LinearLabels
from exactflow._solvers.nash.numbered import NumberedNetwork
from exactflow._solvers.nash.storage import ArcStorage


def alpha_resetting(
    tail_label: Number,
    head_label: Number,
    tail_slope: Number,
    head_slope: Number,
    transit_time: Number,
) -> Extended:
    """The greatest α with ℓ_v − ℓ_u + α(ℓ′_v − ℓ′_u) ≥ τ, on a resetting arc.

    The first condition of section 5 (eqn:alpha_resetting): a queue shrinks only until it is empty.
    """
    if head_slope >= tail_slope:
        return INFINITY
    return (head_label - tail_label - transit_time) / (tail_slope - head_slope)


def alpha_others(
    tail_label: Number,
    head_label: Number,
    tail_slope: Number,
    head_slope: Number,
    transit_time: Number,
) -> Extended:
    """The greatest α with ℓ_v − ℓ_u + α(ℓ′_v − ℓ′_u) ≤ τ, on an arc that is not active.

    The second condition of section 5 (eqn:alpha_others): there the arc turns active.
    """
    if head_slope <= tail_slope:
        return INFINITY
    return (tail_label + transit_time - head_label) / (head_slope - tail_slope)


def alpha_full_arcs(tail_label: Number, tail_slope: Number, gap_rate_changes: Extended) -> Extended:
    """An α with b⁺(ℓ_u + θ·ℓ′_u) = b⁺(ℓ_u) for all θ in [0, α), on an arc that stays full.

    The third condition of section 5 (eqn:alpha_full_arcs). On a full arc b⁺ = min(g, ν⁺), so the
    step ends at the time `gap_rate_changes`. A change of ν⁺ is left to `alpha_schedule`.

    The paper asks this of every full arc. It is needed only where the inflow equals the gap rate:
    with less inflow the arc is full for just an instant, and `alpha_storage` applies.
    """
    if gap_rate_changes is INFINITY:
        return INFINITY
    return (gap_rate_changes - tail_label) / tail_slope


def alpha_storage(
    tail_label: Number, tail_slope: Number, free_storage: Iterable[Piece]
) -> Extended:
    """The greatest α with d(ℓ_u + θ·ℓ′_u) < σ for all θ in (0, α), on an arc that is not full.

    The fourth condition of section 5 (eqn:alpha_storage), with the load d of section 6. It serves
    too for a full arc whose inflow is below its gap rate, since that stops being full at once.
    `free_storage` is σ − d from the time ℓ_u on. It has many pieces, since the gap rate varies.
    """
    for piece in free_storage:
        if piece.slope < ZERO:
            full_at = piece.start - piece.value / piece.slope
            if piece.end is INFINITY or full_at <= piece.end:
                return (full_at - tail_label) / tail_slope
    return INFINITY


def alpha_schedule(
    schedule: Extended | UnboundedSchedule, label: Number, slope: Number
) -> Extended:
    """The greatest α with the schedule constant from the time ℓ to the time ℓ + α·ℓ′."""
    _, change = rate_at(schedule, label)
    if change is INFINITY or not slope:
        return INFINITY
    return (change - label) / slope


class NumberedEvent(NamedTuple):
    """`arc` is None where an inflow changes."""

    kind: EventKind
    arc: int | None


class StepEnd:
    """The least φ + α among those offered, and the events at that particle."""

    def __init__(self, particle: Extended = INFINITY, events: Iterable[NumberedEvent] = ()) -> None:
        self.particle = particle
        self.events = list(events)

    def offer(self, particle: Extended, kind: EventKind, arc: int | None) -> None:
        if particle is INFINITY:
            return
        if self.particle is INFINITY or particle < self.particle:
            self.particle, self.events = particle, [NumberedEvent(kind, arc)]
        elif particle == self.particle:
            self.events.append(NumberedEvent(kind, arc))


class StepSize:
    """Finds the greatest feasible α, and works a bound out anew only if it may have changed.

    Each label is a line in the particle. The paper's conditions are therefore asked for φ = 0,
    with the lines' intercepts as labels. Their α is then the very particle at which they bind,
    and holds for as long as the lines do.
    """

    def __init__(self, network: NumberedNetwork, labels: LinearLabels) -> None:
        self._network = network
        self._labels = labels
        self._end_of_thin_flow = StepEnd()
        self._activation_by_pair: dict[LeaderPair, Number] = {}
        self._next_activation: Extended = INFINITY

    def start_thin_flow(
        self, particle: Number, resetting: Iterable[int], staying_full: Mapping[int, ArcStorage]
    ) -> None:
        """Find the bounds that change only with the thin flow: all but the second and fourth."""
        network, slope, intercept = self._network, self._labels.slope, self._labels.intercept
        end = self._end_of_thin_flow = StepEnd()
        for clock, inflow in network.inflow_schedules:
            if clock is None:
                alpha = alpha_schedule(inflow, particle, ONE)
            else:
                alpha = alpha_schedule(inflow, self._labels.at(clock, particle), slope[clock])
            if alpha is not INFINITY:
                end.offer(particle + alpha, "inflow changes", None)
        for arc in resetting:
            u, v = network.tails[arc], network.heads[arc]
            transit_time = network.transit_times[arc]
            empties = alpha_resetting(intercept[u], intercept[v], slope[u], slope[v], transit_time)
            if empties is not INFINITY:
                end.offer(empties, "queue empties", arc)
        for arc, storage in staying_full.items():
            u = network.tails[arc]
            changes = alpha_full_arcs(intercept[u], slope[u], storage.next_gap_change())
            end.offer(changes, "inflow bound changes", arc)
        for arc in network.scheduled & self._labels.active:
            for node, capacity in (
                (network.tails[arc], network.arcs[arc].inflow_capacity),
                (network.heads[arc], network.arcs[arc].outflow_capacity),
            ):
                alpha = alpha_schedule(capacity, self._labels.at(node, particle), slope[node])
                if alpha is not INFINITY:
                    end.offer(particle + alpha, "capacity changes", arc)

    def next_activation(self) -> Extended:
        """The first particle at which an arc turns active."""
        watched, activation = self._labels.watched, self._activation_by_pair
        if not watched.has_changes():
            return self._next_activation
        slope, intercept = self._labels.slope, self._labels.intercept
        for pair in watched.take_changes():
            particle: Extended = INFINITY
            if pair in watched.least_time:
                u, v = pair
                least_time = watched.least_time[pair]
                particle = alpha_others(intercept[u], intercept[v], slope[u], slope[v], least_time)
            if particle is not INFINITY:
                activation[pair] = particle
            elif pair in activation:
                del activation[pair]
        self._next_activation = min(activation.values()) if activation else INFINITY
        return self._next_activation

    def arcs_turning_active(self) -> list[int]:
        """Those that do so at `next_activation()`."""
        first = self.next_activation()
        pairs = [pair for pair, particle in self._activation_by_pair.items() if particle == first]
        return sorted(arc for pair in pairs for arc in self._labels.watched.quickest(pair))

    def greatest(self, particle: Number, storages: Mapping[int, ArcStorage]) -> StepEnd:
        """φ + α for the greatest feasible α. `storages` are those that may fill."""
        end = StepEnd(self._end_of_thin_flow.particle, self._end_of_thin_flow.events)
        activation = self.next_activation()
        latest = end.particle
        if activation is not INFINITY and (latest is INFINITY or activation < latest):
            latest = activation
        for arc, storage in storages.items():
            if storage.may_fill_by(latest):
                fills = self._bound_by_storage(arc, storage, particle, latest)
                if fills is not INFINITY and (latest is INFINITY or fills <= latest):
                    end.offer(fills, "arc fills", arc)
                    latest = fills
        if activation is not INFINITY and activation == latest:
            for arc in self.arcs_turning_active():
                end.offer(activation, "arc turns active", arc)
        return end

    def _bound_by_storage(
        self, arc: int, storage: ArcStorage, particle: Number, latest: Extended
    ) -> Extended:
        """The particle at which the arc fills. One past `latest` may be left out."""
        tail = self._network.tails[arc]
        label, slope = self._labels.at(tail, particle), self._labels.slope[tail]
        gaps = storage.read_gaps(label)
        if storage.never_gains_load(slope) or not storage.may_fill_by(latest):
            return INFINITY
        free_storage, inflow_rate = storage.free_storage(particle), storage.flow / slope
        last_time: Extended = INFINITY
        if gaps.until is not INFINITY and latest is not INFINITY:
            last_time = self._labels.at(tail, latest)
        pieces = storage.free_storage_pieces(label, free_storage, inflow_rate, last_time)
        return alpha_storage(self._labels.intercept[tail], slope, pieces)
