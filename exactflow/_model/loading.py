"""What a network loading found, as plain data."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import Extended, Number

LoadingStatus: TypeAlias = Literal["complete", "horizon", "limit", "deadlock"]


class Deadlock(NamedTuple):
    """At `time` the arcs of `cycle`, in this order, are all full and all have gap time 0."""

    time: Number
    cycle: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Deadlock(time={self.time}, cycle={self.cycle!r})"


@dataclass(frozen=True)
class LoadingOutcome:
    inflow: dict[str, StepFunction]
    outflow: dict[str, StepFunction]
    horizon: Extended
    status: LoadingStatus
    reason: str
    deadlock: Deadlock | None
    phase_count: int
    admitted: dict[str, StepFunction] = field(default_factory=dict)
