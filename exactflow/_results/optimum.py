"""The social optimum, as a result."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Literal

from exactflow._errors import InputError, NotKnownError
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, NumberLike, short_text
from exactflow._flow.flow import FlowOverTime
from exactflow._model.augmentation import Augmentation
from exactflow._model.fields import to_amount
from exactflow._model.network import Network


@dataclass(frozen=True, repr=False)
class SocialOptimum:
    """An earliest arrival flow: at every time, no flow has delivered more.

    ``social_optimum`` gives one. After a limit, ``flow`` is still feasible, and it is optimal until
    the time ``horizon``.

    Attributes
    ----------
    network : Network
        The network that was solved.
    status : {"complete", "limit"}
        Whether it is optimal for all time.
    reason : str
        Why the computation stopped.
    """

    network: Network
    status: Literal["complete", "limit"]
    reason: str
    _paths: tuple[Augmentation, ...] = field(hash=False)

    @property
    def horizon(self) -> Extended:
        """The time until which the arrivals are known. `INFINITY` when complete."""
        if self.status == "complete":
            return INFINITY
        return self._paths[-1].length if self._paths else ZERO

    @property
    def admitted_inflow(self) -> Number:
        """The rate that is let in: the network's inflow, or a minimum cut if that is less."""
        return sum((path.rate for path in self._paths), ZERO)

    @property
    def arrival_rate(self) -> Function:
        """The rate at which flow reaches the sink, by time."""
        return Function(self._arrival_rate)

    @property
    def arrivals(self) -> Function:
        """The amount that has reached the sink, by time."""
        return Function(self._arrival_rate.integral)

    def completion_time(self, amount: NumberLike) -> Number:
        """The time by which a positive ``amount`` has reached the sink."""
        total = to_amount(amount, "amount", positive=True, unbounded=False)
        time = self._arrival_rate.integral.first_reaching(total)
        if time is not INFINITY:
            return time
        if self.status == "complete":
            raise InputError("The inflow is 0, so nothing ever arrives. Give an inflow above 0.")
        raise NotKnownError(
            f"The optimum is known only until time {short_text(self.horizon)}, because "
            f"{self.reason}. Raise the limit."
        )

    @cached_property
    def flow(self) -> FlowOverTime:
        """The rates, on a copy of the network whose inflow is `admitted_inflow`."""
        inflow: dict[str, list[tuple[Number, Number]]] = defaultdict(lambda: [(ZERO, ZERO)])
        outflow: dict[str, list[tuple[Number, Number]]] = defaultdict(lambda: [(ZERO, ZERO)])
        for path in self._paths:
            for arc, time, rate in path.changes:
                inflow[arc.id].append((time, rate))
                outflow[arc.id].append((time + arc.transit_time, rate))
        return FlowOverTime(
            self.network.replace(inflow=self.admitted_inflow),
            inflow={arc: StepFunction(steps) for arc, steps in inflow.items()},
            outflow={arc: StepFunction(steps) for arc, steps in outflow.items()},
        )

    def __repr__(self) -> str:
        return f"<social optimum, {self.status}: admits {short_text(self.admitted_inflow)}>"

    @cached_property
    def _arrival_rate(self) -> StepFunction:
        lengths = [path.length for path in self._paths]
        rates = accumulate(path.rate for path in self._paths)
        return StepFunction([(ZERO, ZERO), *zip(lengths, rates, strict=True)], self.horizon)


def arrival_steps(optimum: SocialOptimum) -> StepFunction:
    """The library's way in. It is no method, since those of a public class are released."""
    return optimum._arrival_rate  # noqa: SLF001
