"""What a flow delivers to the sink, in the two forms that ratios are taken of."""

from dataclasses import dataclass
from functools import cached_property

from exactflow._errors import NotKnownError
from exactflow._exact.functions.steps import PiecewiseLinear, StepFunction
from exactflow._exact.numbers import INFINITY, ZERO, Number
from exactflow._model.fields import as_function, least, rate_at
from exactflow._model.history import ByPhase
from exactflow._model.network import Network
from exactflow._results.nash import NashFlow, record_of
from exactflow._results.optimum import SocialOptimum, arrival_steps


def demand(network: Network) -> PiecewiseLinear:
    """The amount that has come to the source before each particle."""
    return as_function(network.inflow).integral


@dataclass(frozen=True)
class Arrivals:
    result: NashFlow | SocialOptimum

    @cached_property
    def by_particle(self) -> PiecewiseLinear:
        """The time by which as much has arrived as came to the source before the particle."""
        result = self.result
        if isinstance(result, NashFlow):
            return record_of(result).history.label(result.network.sink)
        amounts, inflow = arrival_steps(result).integral, least(result.network.inflow)
        steps = [
            (amount / inflow, inflow / rate)
            for amount, rate in zip(amounts.values, amounts.slopes.values, strict=True)
            if rate
        ]
        horizon = INFINITY if result.horizon is INFINITY else amounts.values[-1] / inflow
        first = amounts.last_at_most(ZERO)
        return PiecewiseLinear(
            ZERO if first is INFINITY else first, StepFunction(steps or [(ZERO, ZERO)], horizon)
        )

    @cached_property
    def by_time(self) -> PiecewiseLinear:
        """The amount that has arrived."""
        result = self.result
        if isinstance(result, SocialOptimum):
            return arrival_steps(result).integral
        history, sink, label = record_of(result).history, result.network.sink, self.by_particle
        rates: ByPhase[Number] = ByPhase()
        for index, start in enumerate(history.starts):
            inflow = rate_at(result.network.inflow, start)[0]
            rates.add(index, inflow / history.slope(sink, index) if inflow else ZERO)
        steps = history.steps_of(
            rates,
            lambda index: label(history.starts[index]),
            lambda index: history.length(index) * history.slope(sink, index),
        )
        horizon = INFINITY if result.horizon is INFINITY else label(result.horizon)
        return StepFunction([(ZERO, ZERO), *steps], horizon).integral

    def time_of(self, particle: Number) -> Number:
        if particle > self.by_particle.horizon:
            raise self.not_known()
        return self.by_particle(particle)

    def amount_at(self, time: Number) -> Number:
        if time > self.by_time.horizon:
            raise self.not_known()
        return self.by_time(time)

    def not_known(self, remark: str = "") -> NotKnownError:
        result = self.result
        name = "equilibrium" if isinstance(result, NashFlow) else "optimum"
        return NotKnownError(
            f"The {name} is not known far enough: {result.reason.partition(';')[0]}.{remark} "
            "Raise the limit, or ask for a smaller amount or an earlier time."
        )
