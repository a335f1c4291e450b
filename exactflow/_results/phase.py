"""One phase of a Nash flow."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from exactflow._display import shown
from exactflow._errors import quote, suggestion
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._model.arc import Arc
from exactflow._model.claims import Event
from exactflow._model.network import Network, demand_of, topology_of
from exactflow._results.record import NashRecord

if TYPE_CHECKING:
    from exactflow._thin.problem import ThinFlowProblem


class LazyValues(Mapping[str, Number]):
    """Values by name, looked up on demand: a large network has many, and most never change."""

    def __init__(self, names: Collection[str], value: Callable[[str], Number]) -> None:
        self._names = names
        self._value = value

    def __getitem__(self, name: str | int) -> Number:
        key = str(name)
        if key not in self._names:
            raise KeyError(f"{quote(name)} is not here. {suggestion(name, self._names)}")
        return self._value(key)

    def __contains__(self, name: object) -> bool:
        return str(name) in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{name!r}: {value}" for name, value in self.items()) + "}"


@dataclass(frozen=True, repr=False)
class Phase:
    """A maximal interval of particles with one flow x′ and one set of slopes ℓ′.

    The arc classes, the factors and the problem are those of the first particle.

    Attributes
    ----------
    start, end : number
        The phase holds the particles in [start, end). ``end`` may be ``INFINITY``. The last phase
        of a partial result ends at the horizon, and may go on beyond it.

    Examples
    --------
    >>> import exactflow as ef
    >>> phase = ef.solve(ef.catalogue.network("intro-wide")).phases[1]
    >>> print(phase.start, phase.label_slope["t"], phase.spillback_factor["v"], phase.full)
    6 3/2 2/3 ('e2',)
    """

    start: Number
    end: Extended
    _index: int
    _nash: NashRecord = field(hash=False)

    @property
    def flow(self) -> Mapping[str, Number]:
        """x', for every arc."""
        history, arcs = self._nash.history, topology_of(self._nash.network).arcs_by_id
        return LazyValues(arcs, lambda arc: history.flow(arc, self._index))

    @property
    def label_slope(self) -> Mapping[str, Number]:
        """l', for every node that an origin reaches."""
        history = self._nash.history
        return LazyValues(
            history.claims.initial_labels, lambda node: history.slope(node, self._index)
        )

    @property
    def spillback_factor(self) -> Mapping[str, Number]:
        """The maximal c, for every node that an origin reaches."""
        history = self._nash.history
        return LazyValues(history.claims.initial_labels, lambda n: history.factor(n, self._index))

    @property
    def ended_by(self) -> tuple[Event, ...]:
        """The events at the phase's end, each with its `kind` and `arc`."""
        return self._nash.claims.phases[self._index].ended_by

    @cached_property
    def active(self) -> tuple[str, ...]:
        """The arcs that lie on a quickest route to their head."""
        from exactflow._solvers.nash.problems import active_arcs

        return tuple(arc.id for arc in active_arcs(self._nash.network.arcs, self._labels()))

    @cached_property
    def resetting(self) -> tuple[str, ...]:
        """The arcs on which the particle would wait in a queue."""
        return tuple(
            arc.id
            for arc in self._nash.used_arcs
            if self._label(arc.head) > self._label(arc.tail) + arc.transit_time
        )

    @cached_property
    def full(self) -> tuple[str, ...]:
        """The arcs that are full when the particle reaches their tail."""
        return tuple(
            arc.id
            for arc in self._nash.used_arcs
            if arc.storage is not INFINITY
            and self._nash.flow.load(arc.id)(self._label(arc.tail)) == arc.storage
        )

    @property
    def problem(self) -> "ThinFlowProblem":
        """The thin flow problem that was posed at the phase's start.

        With several origins, or a schedule that may have to wait at its origin, it also holds
        each origin's entry arc, from a node with a star in its name.
        """
        from exactflow._solvers.nash.entries import Entries
        from exactflow._solvers.nash.problems import whole_problem

        network, labels, history = self._nash.network, self._labels(), self._nash.history
        gaps = {a: self._nash.flow.gap_flow(a)(labels[network.arc(a).tail]) for a in self.full}
        entries, slopes = Entries(network), {}
        for origin, arc in entries.entry_arcs.items():
            labels[arc.tail] = history.departure(origin)(self.start)
            slopes[arc.tail] = history.departure_slope(origin, self._index)

        def slope(node: str) -> Number:
            return slopes[node] if node in slopes else self.label_slope[node]

        return whole_problem(network, entries, self.start, labels, gaps, slope, self.flow)

    def paths(self) -> dict[tuple[str, ...], Number]:
        """x' as rates on paths from an origin to a destination, each a tuple of arc ids.

        Of the possible decompositions, this one always takes the first listed arc with flow left.
        """
        network, flow = self._nash.network, self.flow
        left = {arc.id: flow[arc.id] for arc in self._nash.used_arcs if flow[arc.id]}
        surplus: dict[str, Number] = defaultdict(lambda: ZERO)
        for arc in map(network.arc, left):
            surplus[arc.tail] += left[arc.id]
            surplus[arc.head] -= left[arc.id]
        paths = {}
        for origin in demand_of(network).origins:
            while surplus[origin] > 0:
                path: list[Arc] = []
                node = origin
                while surplus[node] >= 0:
                    path.append(next(arc for arc in network.leaving(node) if arc.id in left))
                    node = path[-1].head
                rate = min(surplus[origin], -surplus[node], *(left[arc.id] for arc in path))
                paths[tuple(arc.id for arc in path)] = rate
                surplus[origin] -= rate
                surplus[node] += rate
                for arc in path:
                    left[arc.id] -= rate
                    if not left[arc.id]:
                        del left[arc.id]
        return paths

    def __repr__(self) -> str:
        return f"<phase from particle {short_text(self.start)} to {short_text(self.end)}>"

    def _repr_html_(self) -> str:
        return shown(self, "html")

    def _label(self, node: str) -> Number:
        return self._nash.history.label_at(node, self.start)

    def _labels(self) -> dict[str, Number]:
        """Of the nodes that the solution labels, and of those behind them, which it must too."""
        labelled = self._nash.claims.initial_labels
        behind = [arc.head for arc in self._nash.network.arcs if arc.tail in labelled]
        return {node: self._label(node) for node in dict.fromkeys([*labelled, *behind])}


def index_of(phase: Phase) -> int:
    """Its place among the listed phases. That of a later round is that of the first round."""
    return phase._index  # noqa: SLF001


def labels_of(phase: Phase, node: str) -> tuple[Number, Extended]:
    """The node's label at the phase's start and at its end."""
    label = phase._nash.label(node)  # noqa: SLF001
    return label(phase.start), INFINITY if phase.end is INFINITY else label(phase.end)


def network_of_phase(phase: Phase) -> Network:
    return phase._nash.network  # noqa: SLF001
