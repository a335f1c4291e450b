"""What every flow over time can be asked, whether it is an equilibrium or not."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Protocol

from exactflow._exact.functions.form import Form
from exactflow._exact.functions.function import Function
from exactflow._flow.arc_flow import ArcQuantity
from exactflow._model.arc import Arc
from exactflow._model.fields import NameLike
from exactflow._model.network import Network, topology_of


class FormSource(Protocol):
    """Gives a flow's functions, each cut where it stops being known."""

    def of_arc(self, quantity: ArcQuantity, arc: Arc) -> Form: ...
    def spillback_factor(self, node: str) -> Form: ...
    def label(self, node: str) -> Form: ...


class Quantities(ABC):
    """The paper's functions of a flow. An arc is given by its id or as an `Arc`."""

    network: Network

    @property
    @abstractmethod
    def _forms(self) -> FormSource: ...

    def inflow(self, arc: NameLike | Arc) -> Function:
        """f⁺: the rate at which flow enters ``arc``, by clock time."""
        return self._of_arc("inflow", arc)

    def outflow(self, arc: NameLike | Arc) -> Function:
        """f⁻: the rate at which flow leaves ``arc``, by clock time."""
        return self._of_arc("outflow", arc)

    def cumulative_inflow(self, arc: NameLike | Arc) -> Function:
        """F⁺: the amount that has entered ``arc``, by clock time."""
        return self._of_arc("cumulative_inflow", arc)

    def cumulative_outflow(self, arc: NameLike | Arc) -> Function:
        """F⁻: the amount that has left ``arc``, by clock time."""
        return self._of_arc("cumulative_outflow", arc)

    def queue(self, arc: NameLike | Arc) -> Function:
        """z: the amount that has reached the head of ``arc`` and not left, by clock time."""
        return self._of_arc("queue", arc)

    def load(self, arc: NameLike | Arc) -> Function:
        """d: the flow and the gaps on ``arc``, which is full when they reach its storage."""
        return self._of_arc("load", arc)

    def gap_flow(self, arc: NameLike | Arc) -> Function:
        """g: the rate at which gaps reach the tail of ``arc``, one gap time after flow left."""
        return self._of_arc("gap_flow", arc)

    def gap_volume(self, arc: NameLike | Arc) -> Function:
        """G: the amount of gaps on their way to the tail of ``arc``, by clock time."""
        return self._of_arc("gap_volume", arc)

    def inflow_bound(self, arc: NameLike | Arc) -> Function:
        """b⁺: the most that may enter ``arc`` per unit of time.

        That is its inflow capacity, which may be ``INFINITY``, and at most the gap flow while the
        arc is full. At the instant when an arc stops being full, a call gives the paper's value,
        and the function's pieces give what holds just afterwards.
        """
        return self._of_arc("inflow_bound", arc)

    def push_rate(self, arc: NameLike | Arc) -> Function:
        """b⁻: the rate at which flow would leave ``arc`` if nothing downstream held it back.

        At the instant when a queue starts to grow, a call gives the paper's value, and the
        function's pieces give what holds just afterwards.
        """
        return self._of_arc("push_rate", arc)

    def waiting_time(self, arc: NameLike | Arc) -> Function:
        """q: the time in the queue of ``arc``, by time of entry, as far as it is seen to end."""
        return self._of_arc("waiting_time", arc)

    def exit_time(self, arc: NameLike | Arc) -> Function:
        """T: the time of leaving ``arc``, by time of entry. It is known as far as the wait is."""
        return self._of_arc("exit_time", arc)

    def spillback_factor(self, node: NameLike) -> Function:
        """c: the share of their outflow capacities that the arcs into ``node`` may use.

        It is a function of clock time, and is 1 while no arc into the node is throttled.
        """
        name = topology_of(self.network).node(node)
        return self._cached("spillback_factor", name, lambda: self._forms.spillback_factor(name))

    def label(self, node: NameLike) -> Function:
        """ℓ: the earliest time at which a particle can reach ``node``, by any path.

        The function's argument is the particle, which is named by the time at which it comes to
        the source. If the source can be blocked, its own label is the time of getting in.
        """
        name = topology_of(self.network).node(node)
        return self._cached("label", name, lambda: self._forms.label(name))

    def _of_arc(self, quantity: ArcQuantity, arc: NameLike | Arc) -> Function:
        found = self.network.arc(arc)
        return self._cached(quantity, found.id, lambda: self._forms.of_arc(quantity, found))

    def _cached(self, quantity: str, place: str, derive: Callable[[], Form]) -> Function:
        if (quantity, place) not in self._functions:
            self._functions[quantity, place] = Function(derive())
        return self._functions[quantity, place]

    @cached_property
    def _functions(self) -> dict[tuple[str, str], Function]:
        return {}
