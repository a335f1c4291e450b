"""All that the paper derives from one arc's rates (Sections 3 and 6)."""

from functools import cached_property
from typing import Literal, TypeAlias

from exactflow._errors import InputError, quote
from exactflow._exact.functions.combinations import (
    ABOVE,
    AT_LEAST,
    BELOW,
    Order,
    Pointwise,
    Where,
    difference,
    maximum,
    minimum,
)
from exactflow._exact.functions.composition import Composition, Inverse
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.steps import NO_FLOW, PiecewiseLinear, StepFunction, constant, line
from exactflow._exact.functions.storing import simplified
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._model.arc import Arc
from exactflow._model.fields import as_function

ArcQuantity: TypeAlias = Literal[
    "inflow",
    "outflow",
    "cumulative_inflow",
    "cumulative_outflow",
    "queue",
    "load",
    "gap_flow",
    "gap_volume",
    "inflow_bound",
    "push_rate",
    "waiting_time",
    "exit_time",
]


class ArcFlow:
    """The stored rates go on past `horizon`, where they mean nothing; what is handed out is cut."""

    def __init__(
        self, arc: Arc, inflow: StepFunction, outflow: StepFunction, horizon: Extended
    ) -> None:
        self.arc, self.inflow, self.outflow, self.horizon = arc, inflow, outflow, horizon

    @property
    def cumulative_inflow(self) -> PiecewiseLinear:
        """F⁺(θ) = ∫ f⁺ from 0 to θ (Section 3)."""
        return self.inflow.integral

    @property
    def cumulative_outflow(self) -> PiecewiseLinear:
        """F⁻(θ) = ∫ f⁻ from 0 to θ (Section 3)."""
        return self.outflow.integral

    @cached_property
    def queue(self) -> Form:
        """z(θ) = F⁺(θ − τ) − F⁻(θ) (Section 3, queues)."""
        return difference(self._reaching_queue.integral, self.cumulative_outflow)

    @cached_property
    def gap_flow(self) -> StepFunction:
        """g(θ) = f⁻(θ − η) (Section 6)."""
        return self.outflow.delayed(self.arc.gap_time)

    @property
    def gap_volume(self) -> Form:
        """G(θ) = ∫ g from θ to θ + η, which is F⁻(θ) − F⁻(θ − η) (Section 6)."""
        return difference(self.cumulative_outflow, self.gap_flow.integral)

    @cached_property
    def load(self) -> Form:
        """d(θ) = F⁺(θ) − F⁻(θ) + G(θ), which is F⁺(θ) − F⁻(θ − η) (Sections 3 and 6)."""
        return difference(self.cumulative_inflow, self.gap_flow.integral)

    @property
    def inflow_bound(self) -> Form:
        """b⁺(θ) = min(g(θ), ν⁺) if d(θ) ≥ σ, and ν⁺ otherwise (Sections 3 and 6, flow bounds)."""
        capacity = as_function(self.arc.inflow_capacity)
        if self.arc.storage is INFINITY:
            return capacity
        filling = Order(self.load, constant(self.arc.storage))
        return Where(filling, AT_LEAST, minimum(self.gap_flow, capacity), capacity)

    @cached_property
    def push_rate(self) -> Form:
        """b⁻(θ) = ν⁻ if z(θ) > 0, and min(f⁺(θ − τ), ν⁻) otherwise (Section 3, flow bounds)."""
        capacity = self._outflow_capacity
        unqueued = minimum(self._reaching_queue, capacity)
        return Where(Order(self.queue, NO_FLOW), ABOVE, capacity, unqueued)

    @property
    def throttling(self) -> Form:
        """f⁻ / ν⁻ while the arc is throttled, f⁻ < b⁻, and 1 otherwise (Section 3)."""
        share = Pointwise(_quotient, self.outflow, self._outflow_capacity)
        return Where(Order(self.outflow, self.push_rate), BELOW, share, constant(ONE))

    @cached_property
    def exit_time(self) -> Form:
        """T(θ) = θ + τ + q(θ): the first time from θ + τ on with F⁻(T) ≥ F⁺(θ) (Section 3)."""
        leaves = Inverse(self.cumulative_outflow)
        cleared = Composition(leaves, self.cumulative_inflow, self.exit_horizon, True)
        exit_time = maximum(self._unhindered, cleared)
        # It jumps only if a queue stands still, which no feasible flow allows. If it does all
        # the same, `simplified` finds the jump.
        exit_time.is_continuous = True
        return simplified(exit_time)

    @property
    def waiting_time(self) -> Form:
        """q(θ) = T(θ) − θ − τ (Section 3, travel and arrival times)."""
        return difference(self.exit_time, self._unhindered)

    @cached_property
    def exit_horizon(self) -> Extended:
        """The last entry time at which all flow ahead is known to leave."""
        if min(*self.inflow.levels, *self.outflow.levels) < 0:
            raise InputError(
                f"Arc {quote(self.arc.id)} has a negative rate, so its exit times are not "
                "defined. Correct the flow."
            )
        entered, left = self.cumulative_inflow, self.cumulative_outflow
        if self.horizon is not INFINITY:
            return min(self.horizon, entered.last_at_most(left(self.horizon)))
        return entered.last_at_most(left.values[-1]) if self.outflow.ends_at_zero else INFINITY

    def first_entry(self, time: Number) -> Number:
        """The first entry time whose exit time is at least `time`, which is within the horizon."""
        unhindered = max(ZERO, time - self.arc.transit_time)
        entry = self.cumulative_inflow.first_reaching(self.cumulative_outflow(time))
        if entry is not INFINITY and entry < unhindered and self.exit_time(entry) >= time:
            return entry
        return unhindered

    @cached_property
    def _reaching_queue(self) -> StepFunction:
        return self.inflow.delayed(self.arc.transit_time)

    @cached_property
    def _unhindered(self) -> Form:
        return line(self.arc.transit_time, ONE)

    @cached_property
    def _outflow_capacity(self) -> StepFunction:
        return as_function(self.arc.outflow_capacity)


def _quotient(rate: Number, capacity: Number) -> Number:
    return rate / capacity
