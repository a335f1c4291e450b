"""Reading a solution's phases, which are stored as changes, by phase and as functions."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from operator import lt
from typing import Generic, TypeAlias, TypeVar

from exactflow._errors import InputError, quote
from exactflow._exact.functions.rounds import Rounds
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.claims import Claims, Repeat

_Value = TypeVar("_Value")
_Clock: TypeAlias = dict[int, tuple[Number, Number]]
"""For each phase that gives a node's slope anew: its label, if nothing repeats, and that slope."""


class ByPhase(Generic[_Value]):
    """A value by phase: `values[i]` holds from phase `phases[i]` on."""

    __slots__ = ("phases", "values")

    def __init__(self) -> None:
        self.phases: list[int] = []
        self.values: list[_Value] = []

    def add(self, phase: int, value: _Value) -> None:
        self.phases.append(phase)
        self.values.append(value)

    def at(self, phase: int, default: _Value) -> _Value:
        index = bisect_right(self.phases, phase)
        return self.values[index - 1] if index else default


def _by_phase(changes: Iterable[Mapping[str, _Value]]) -> dict[str, ByPhase[_Value]]:
    series: dict[str, ByPhase[_Value]] = defaultdict(ByPhase)
    for phase, change in enumerate(changes):
        for key, value in change.items():
            series[key].add(phase, value)
    return dict(series)


def _left_out(node: str, key: str) -> InputError:
    """A solution that was read is not yet verified, so its claims may have gaps."""
    return InputError(
        f"The solution's {key} has no entry for {quote(node)}. Add one, or solve the network again."
    )


class History:
    """`blocks` gives for each repeat the range of the phases in its first round."""

    def __init__(self, claims: Claims) -> None:
        self.claims = claims
        phases = claims.phases
        self.starts = [phase.start for phase in phases]
        self.ends: list[Extended] = [*self.starts[1:], claims.horizon][: len(phases)]
        self.blocks = {repeat: self._block(repeat) for repeat in claims.repeats}
        for repeat, block in self.blocks.items():
            self.ends[block[-1]] = repeat.start + repeat.length
        self._flows = _by_phase(phase.flow for phase in phases)
        self._own_slopes = _by_phase(phase.label_slope for phase in phases)
        self._follows = _by_phase(phase.follows for phase in phases)
        self._slopes: dict[str, ByPhase[Number]] = {}
        self._labels: dict[str, PiecewiseLinear] = {}
        self._leaders: dict[str, ByPhase[str]] = {}
        self._clocks: dict[str, _Clock] = {}

    @cached_property
    def _is_plain(self) -> bool:
        """Whether nothing repeats and the phases are in order, which in a file they need not be."""
        starts = self.starts
        return not self.blocks and starts[:1] == [ZERO] and all(map(lt, starts, self.ends))

    @cached_property
    def _factors(self) -> dict[str, ByPhase[Number]]:
        return _by_phase(phase.spillback_factor for phase in self.claims.phases)

    @cached_property
    def _departure_slopes(self) -> dict[str, ByPhase[Number]]:
        return _by_phase(phase.departure_slope for phase in self.claims.phases)

    def _block(self, repeat: Repeat) -> range:
        first = bisect_left(self.starts, repeat.start)
        block = range(first, bisect_left(self.starts, repeat.start + repeat.length))
        if not block or self.starts[first] != repeat.start:
            raise InputError(
                f"The repeat from {short_text(repeat.start)} does not start with a phase."
            )
        return block

    @property
    def used_arcs(self) -> Iterable[str]:
        """Those with flow in some phase. A phase may also list a flow of 0."""
        return [arc for arc, flows in self._flows.items() if any(flows.values)]

    def flow(self, arc: str, phase: int) -> Number:
        return self._flows[arc].at(phase, ZERO) if arc in self._flows else ZERO

    def factor(self, node: str, phase: int) -> Number:
        return self._factors[node].at(phase, ONE) if node in self._factors else ONE

    def slope(self, node: str, phase: int) -> Number:
        leader = self._leaders_of(node).at(phase, node)
        if leader not in self._own_slopes:
            raise _left_out(leader, "label_slope")
        return self._own_slopes[leader].at(phase, ZERO)

    def label_at(self, node: str, particle: Number) -> Number:
        """Goes through the node's leaders, so that asking for all nodes stays cheap."""
        if node not in self.claims.initial_labels:
            raise _left_out(node, "initial_labels")
        only_follows = node in self._follows and node not in self._own_slopes
        if node in self._labels or not only_follows or self.blocks:
            return self.label(node)(particle)
        label, changes = self.claims.initial_labels[node], self._leaders_of(node)
        ends = [*(self.starts[phase] for phase in changes.phases[1:]), particle]
        for phase, end, leader in zip(changes.phases, ends, changes.values, strict=True):
            if self.starts[phase] < particle:
                function = self.label(leader)
                label += function(min(end, particle)) - function(self.starts[phase])
        return label

    def label(self, node: str) -> PiecewiseLinear:
        if node not in self._labels:
            steps = self.steps_of(self._slopes_of(node), self.starts.__getitem__, self.length)
            slopes = StepFunction(steps or [(ZERO, ZERO)], self.claims.horizon)
            self._labels[node] = PiecewiseLinear(self.claims.initial_labels[node], slopes)
        return self._labels[node]

    def departure_slope(self, origin: str, phase: int) -> Number:
        slopes = self._departure_slopes
        return slopes[origin].at(phase, ONE) if origin in slopes else ONE

    def departure(self, origin: str) -> PiecewiseLinear:
        """By particle, the time at which it sets out from the origin."""
        steps: list[tuple[Number, Number | Rounds]] = [(ZERO, ONE)]
        if origin in self._departure_slopes:
            slopes = self._departure_slopes[origin]
            steps += self.steps_of(slopes, self.starts.__getitem__, self.length)
        return PiecewiseLinear(ZERO, StepFunction(steps, self.claims.horizon))

    def phase_index(self) -> StepFunction:
        """By particle, the place of its phase among the listed ones."""
        indices: ByPhase[Number] = ByPhase()
        for phase in range(len(self.starts)):
            indices.add(phase, ONE * phase)
        steps = self.steps_of(indices, self.starts.__getitem__, self.length)
        return StepFunction(steps or [(ZERO, ZERO)], self.claims.horizon)

    def rate(self, arc: Arc, node: str) -> StepFunction:
        """x' / l' on the clock of one of the arc's ends, and 0 outside the particles known."""
        if node not in self.claims.initial_labels:
            raise InputError(f"Arc {quote(arc.id)} has flow, but {quote(node)} has no label.")
        flows, clock, starts = self._flows[arc.id], self._clock_of(node), self.starts
        changes = dict(zip(flows.phases, flows.values, strict=True))
        rates: dict[int, Number] = {}
        steps: list[tuple[Number, Number | Rounds]] = [(ZERO, ZERO)]
        flow = label = slope = since = last = ZERO
        for phase in sorted(changes | clock):
            flow, start = changes.get(phase, flow), starts[phase]
            if phase in clock:
                (label, slope), since = clock[phase], start
            rate = flow / slope if flow and slope else ZERO
            if not rates or rate != last:
                rates[phase] = last = rate
                steps.append((label if start is since else label + slope * (start - since), rate))
        if not (self._is_plain and 0 in clock):
            steps[1:] = self._steps_on_label(node, rates)
        elif self.claims.horizon is not INFINITY:
            steps.append((label + slope * (self.claims.horizon - since), ZERO))
        return StepFunction(steps)

    def _steps_on_label(
        self, node: str, rates: Mapping[int, Number]
    ) -> list[tuple[Number, Number | Rounds]]:
        """Where phases repeat, a label is not the sum over the listed ones."""
        label, slopes = self.label(node), self._slopes_of(node)
        changes: ByPhase[Number] = ByPhase()
        for phase, rate in rates.items():
            changes.add(phase, rate)
        steps = self.steps_of(
            changes, lambda i: label(self.starts[i]), lambda i: self.length(i) * slopes.at(i, ZERO)
        )
        if self.claims.horizon is not INFINITY:
            steps.append((label(self.claims.horizon), ZERO))
        return steps

    def length(self, phase: int) -> Number:
        end = self.ends[phase]
        assert end is not INFINITY
        return end - self.starts[phase]

    def _clock_of(self, node: str) -> _Clock:
        if node not in self._clocks:
            clock = self._clocks[node] = {}
            slopes = self._slopes_of(node)
            label, slope, since = self.claims.initial_labels[node], ZERO, ZERO
            for phase, next_slope in zip(slopes.phases, slopes.values, strict=True):
                start = self.starts[phase]
                if slope:
                    label += slope * (start - since)
                slope, since = next_slope, start
                clock[phase] = label, slope
        return self._clocks[node]

    def _leaders_of(self, node: str) -> ByPhase[str]:
        if node not in self._leaders:
            follows, own = self._follows.get(node) or ByPhase(), self._own_slopes.get(node)
            changes = dict(zip(follows.phases, follows.values, strict=True))
            changes |= dict.fromkeys(own.phases if own else (), node)
            self._leaders[node] = ByPhase()
            for phase in sorted(changes):
                self._leaders[node].add(phase, changes[phase])
        return self._leaders[node]

    def _slopes_of(self, node: str) -> ByPhase[Number]:
        if node in self._slopes:
            return self._slopes[node]
        if node not in self._follows:
            return self._own_slopes.get(node) or ByPhase()
        changes: ByPhase[Number] = ByPhase()
        leaders = self._leaders_of(node)
        untils = [*leaders.phases[1:], len(self.starts)]
        for phase, until, leader in zip(leaders.phases, untils, leaders.values, strict=False):
            own = self._own_slopes.get(leader) or ByPhase()
            changes.add(phase, own.at(phase, ZERO))
            for index in range(bisect_right(own.phases, phase), bisect_left(own.phases, until)):
                changes.add(own.phases[index], own.values[index])
        self._slopes[node] = changes
        return changes

    def steps_of(
        self,
        changes: ByPhase[Number],
        clock: Callable[[int], Number],
        length: Callable[[int], Number],
    ) -> list[tuple[Number, Number | Rounds]]:
        """The values as steps, given when each phase starts and how long it lasts."""
        values: dict[int, Number | Rounds] = dict(zip(changes.phases, changes.values, strict=True))
        for block in self.blocks.values():
            if block.stop < len(self.starts):
                values[block.stop] = changes.at(block.stop, ZERO)
        for repeat, block in self.blocks.items():
            for phase in block:
                values.pop(phase, None)
            rounds = Rounds([(length(i), changes.at(i, ZERO)) for i in block], repeat.ratio)
            values[block.start] = rounds if rounds.values else ZERO
        return [(clock(phase), values[phase]) for phase in sorted(values)]
