"""The phases found so far, each kept as what it changed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from exactflow._exact.numbers import ONE, ZERO, Extended, Number
from exactflow._model.claims import EVENT_KINDS, Claims, Event, PhaseChange, Repeat
from exactflow._solvers.nash.extension import Extension
from exactflow._solvers.nash.numbered import NumberedNetwork
from exactflow._solvers.nash.step_size import NumberedEvent

_Value = TypeVar("_Value")


@dataclass(slots=True)
class Changes(Generic[_Value]):
    """The entries of a table that a phase changes. A key may be there only before or only after."""

    before: dict[int, _Value]
    after: dict[int, _Value]

    def apply(self, table: dict[int, _Value]) -> None:
        for key in self.before:
            if key not in self.after:
                del table[key]
        table.update(self.after)

    def undo(self, table: dict[int, _Value]) -> None:
        Changes(self.after, self.before).apply(table)

    def keys(self) -> frozenset[int]:
        return frozenset(self.before).union(self.after)


@dataclass(slots=True)
class LoggedPhase:
    start: Number
    flow: Changes[Number]
    slopes: Changes[Number]
    leaders: Changes[int]
    spillback_factors: Changes[Number]
    ended_by: tuple[NumberedEvent, ...] = ()


class WholePhase(NamedTuple):
    """All of one phase. Only core nodes have an entry in `slopes`."""

    flow: dict[int, Number]
    slopes: dict[int, Number]
    leaders: dict[int, int]
    spillback_factors: dict[int, Number]

    def slope(self, node: int) -> Number:
        return self.slopes[self.leaders[node]]

    def is_like(self, other: "WholePhase") -> bool:
        if self.flow != other.flow or self.spillback_factors != other.spillback_factors:
            return False
        return all(self.slope(node) == other.slope(node) for node in self.leaders)

    def copy(self) -> "WholePhase":
        return WholePhase(
            self.flow.copy(), self.slopes.copy(), self.leaders.copy(), self.spillback_factors.copy()
        )

    def apply(self, phase: LoggedPhase) -> None:
        phase.flow.apply(self.flow)
        phase.slopes.apply(self.slopes)
        phase.leaders.apply(self.leaders)
        phase.spillback_factors.apply(self.spillback_factors)

    def undo(self, phase: LoggedPhase) -> None:
        phase.flow.undo(self.flow)
        phase.slopes.undo(self.slopes)
        phase.leaders.undo(self.leaders)
        phase.spillback_factors.undo(self.spillback_factors)


class SettledPart(NamedTuple):
    """What a result may say. It is replaced in one assignment, so Ctrl-C never splits it."""

    phase_count: int
    repeats: tuple[Repeat, ...]
    horizon: Extended


class PhaseLog:
    def __init__(self, state: Extension) -> None:
        self._state = state
        self.phases: list[LoggedPhase] = []
        self.settled = SettledPart(0, (), ZERO)
        self.first_after_repeat = 0
        self._current = WholePhase({}, {}, {}, {})
        self._initial_labels = state.labels.by_name(ZERO)

    @property
    def has_open_phase(self) -> bool:
        return len(self.phases) > self.first_after_repeat

    def is_new_phase(self) -> bool:
        """Whether the flow or a slope differs from that of the last phase."""
        labels, current = self._state.labels, self._current
        if not self.has_open_phase or self._state.flow != current.flow:
            return True
        return any(labels.slope[labels.leader[n]] != current.slope(n) for n in labels.touched)

    def open_phase(self) -> None:
        state, current = self._state, self._current
        labels = state.labels
        factors, new_factors = current.spillback_factors, state.spillback_factors
        moved = [n for n in labels.touched if current.leaders.get(n) != labels.leader[n]]
        phase = LoggedPhase(
            start=state.particle,
            flow=_changes(current.flow, state.flow, state.touched_arcs),
            slopes=_changes(current.slopes, labels.slope, labels.touched),
            leaders=Changes(
                before={node: current.leaders[node] for node in moved if node in current.leaders},
                after={node: labels.leader[node] for node in moved},
            ),
            spillback_factors=_changes(factors, new_factors, factors.keys() | new_factors.keys()),
        )
        labels.touched.clear()
        state.touched_arcs.clear()
        current.apply(phase)
        self.phases.append(phase)

    def reach(self, particle: Extended) -> None:
        self.settled = SettledPart(len(self.phases), self.settled.repeats, particle)

    def backwards(self) -> Iterator[WholePhase]:
        """The phases from the last to the first after the last repeat."""
        whole = self._current
        for index in reversed(range(self.first_after_repeat, len(self.phases))):
            yield whole
            whole = whole.copy()
            whole.undo(self.phases[index])

    def close_with_repeat(self, phase_count: int, repeat: Repeat) -> None:
        """Keep the phases up to the end of the repeat's first round."""
        self.settled = SettledPart(phase_count, (*self.settled.repeats, repeat), repeat.end)
        while len(self.phases) > phase_count:
            phase = self.phases.pop()
            self._current.undo(phase)
            self._state.labels.touched.update(phase.leaders.after, phase.slopes.keys())
            self._state.touched_arcs.update(phase.flow.keys())
        self.first_after_repeat = phase_count

    def claims(self) -> Claims:
        count, repeats, horizon = self.settled
        network = self._state.network
        naming = _Naming(network)
        phases = tuple(naming.named(phase) for phase in self.phases[:count])
        labels = self._initial_labels
        own_labels = {node: labels[node] for node in network.original.nodes if node in labels}
        return Claims(own_labels, phases, repeats, horizon)


class _Naming:
    """Puts phases, taken in order, in terms of the network's own nodes and arcs."""

    def __init__(self, network: NumberedNetwork) -> None:
        self._network = network
        self._origin_of = {origin.departure: origin.node for origin in network.origins}
        self._whole = WholePhase({}, {}, {}, {})

    def named(self, phase: LoggedPhase) -> PhaseChange:
        arcs, names = self._network.original.arcs, self._network.original.nodes
        flow, factors, origin_of = phase.flow, phase.spillback_factors, self._origin_of
        slopes = {node: slope for node, slope in phase.slopes.after.items() if node < len(names)}
        leaders = {node: lead for node, lead in phase.leaders.after.items() if node < len(names)}
        if origin_of:
            # All that follows a departure node does so by way of its origin, which stands in.
            self._whole.apply(phase)
            leaders = {node: origin_of.get(leader, leader) for node, leader in leaders.items()}
            for departure, node in origin_of.items():
                is_new = node in leaders or departure in phase.slopes.after
                if is_new and self._whole.leaders[node] == departure:
                    slopes[node] = self._whole.slopes[departure]
        events = {(k, a if a is not None and a < len(arcs) else -1) for k, a in phase.ended_by}
        return PhaseChange(
            start=phase.start,
            flow={
                arcs[a].id: flow.after.get(a, ZERO) for a in sorted(flow.keys()) if a < len(arcs)
            },
            label_slope={names[node]: slope for node, slope in sorted(slopes.items())},
            follows={
                names[n]: names[leader] for n, leader in sorted(leaders.items()) if leader != n
            },
            spillback_factor={names[n]: factors.after.get(n, ONE) for n in sorted(factors.keys())},
            ended_by=tuple(
                Event(kind, None if arc < 0 else arcs[arc].id)
                for kind, arc in sorted(events, key=lambda e: (EVENT_KINDS.index(e[0]), e[1]))
            ),
            departure_slope={
                names[node]: phase.slopes.after[departure]
                for departure, node in origin_of.items()
                if departure in phase.slopes.after
            },
        )


def _changes(
    old: dict[int, Number], new: dict[int, Number], keys: Iterable[int]
) -> Changes[Number]:
    """The tables are the same but for some of the `keys`."""
    before, after = {}, {}
    for key in keys:
        if key not in old:
            if key in new:
                after[key] = new[key]
        elif key not in new:
            before[key] = old[key]
        elif old[key] != new[key]:
            before[key], after[key] = old[key], new[key]
    return Changes(before, after)
