"""What every flow over time can be asked, whether it is an equilibrium or not."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, Protocol

from exactflow._exact.functions.form import Form
from exactflow._exact.functions.function import Function, form_of, identity
from exactflow._exact.functions.steps import PiecewiseLinear
from exactflow._exact.numbers import Number, NumberLike
from exactflow._flow import measures
from exactflow._flow.arc_flow import ArcQuantity
from exactflow._flow.measures import to_ends
from exactflow._model.arc import Arc
from exactflow._model.fields import NameLike, to_amount
from exactflow._model.network import Network, topology_of


class FormSource(Protocol):
    """Gives a flow's functions, each cut where it stops being known."""

    def of_arc(self, quantity: ArcQuantity, arc: Arc) -> Form: ...
    def spillback_factor(self, node: str) -> Form: ...
    def label(self, node: str) -> Form: ...
    def arrival_time(self, origin: str, destination: str) -> Form: ...
    def arrivals(self) -> Form: ...
    def demand(self) -> PiecewiseLinear: ...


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

    def arrival_time(
        self, origin: NameLike | None = None, destination: NameLike | None = None
    ) -> Function:
        """By time of departure, the earliest arrival. Any wait to get in is included.

        Parameters
        ----------
        origin : str, optional
            Where a trip starts. It may be left out if all trips start there.
        destination : str, optional
            Any node that the origin reaches. It may be left out if all trips from the origin end
            there.
        """
        start, end = to_ends(self.network, origin, destination)
        return self._cached(
            "arrival_time", (start, end), lambda: self._forms.arrival_time(start, end)
        )

    def travel_time(
        self, origin: NameLike | None = None, destination: NameLike | None = None
    ) -> Function:
        """By time of departure, how long it takes from ``origin`` to ``destination`` at best.

        It is ``arrival_time`` less the time of departure.

        Examples
        --------
        >>> import exactflow as ef
        >>> nash = ef.solve(ef.catalogue.network("intro-narrow"))
        >>> print(nash.travel_time()(1), nash.travel_time().supremum().value)
        4 8
        """
        return self.arrival_time(origin, destination) - identity

    @property
    def arrivals(self) -> Function:
        """The amount that has been delivered, by clock time."""
        return self._cached("arrivals", None, self._forms.arrivals)

    def completion_time(self, amount: NumberLike) -> Number:
        """The time by which a positive ``amount`` has been delivered.

        Raises ``InputError`` if so much never arrives, and ``NotKnownError`` if the flow is not
        known far enough.
        """
        total = to_amount(amount, "amount", positive=True, unbounded=False)
        return measures.completion_time(form_of(self.arrivals), total)

    def total_travel_time(self) -> Number | Any:
        """The sum of the travel times of all flow, for a demand that ends.

        Any wait to get in is included. It is ``INFINITY`` if some flow never arrives. Raises
        ``NotKnownError`` if the flow is not known until the last arrival.

        Examples
        --------
        >>> import exactflow as ef
        >>> network = ef.catalogue.network("intro-narrow").replace(inflow=[(0, 3), (2, 0)])
        >>> nash = ef.solve(network)
        >>> print(nash.completion_time(6), nash.total_travel_time())
        8 24
        """
        return measures.total_travel_time(self._forms.demand(), form_of(self.arrivals))

    def _of_arc(self, quantity: ArcQuantity, arc: NameLike | Arc) -> Function:
        found = self.network.arc(arc)
        return self._cached(quantity, found.id, lambda: self._forms.of_arc(quantity, found))

    def _cached(self, quantity: str, place: Hashable, derive: Callable[[], Form]) -> Function:
        if (quantity, place) not in self._functions:
            self._functions[quantity, place] = Function(derive())
        return self._functions[quantity, place]

    @cached_property
    def _functions(self) -> dict[tuple[str, Hashable], Function]:
        return {}
