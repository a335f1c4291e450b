"""A loaded flow, as a result."""

from dataclasses import dataclass
from typing import Any

from exactflow._exact.numbers import Extended
from exactflow._flow.flow import FlowOverTime
from exactflow._model.loading import Deadlock, LoadingOutcome, LoadingStatus
from exactflow._model.network import Network


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LoadedFlow(FlowOverTime):
    """The result of `load_network`: a feasible flow before `horizon`, and why it ends there.

    `status` is "complete" (known for all time), "horizon", "limit" or "deadlock", and `reason`
    says it in words. `phase_count` is the number of times at which rates were computed.
    """

    status: LoadingStatus
    reason: str
    deadlock: Deadlock | None
    phase_count: int

    def __init__(self, network: Network, outcome: LoadingOutcome, last_particle: Extended) -> None:
        super().__init__(
            network,
            inflow=outcome.inflow,
            outflow=outcome.outflow,
            horizon=outcome.horizon,
            last_particle=last_particle,
        )
        vars(self).update(
            status=outcome.status,
            reason=outcome.reason,
            deadlock=outcome.deadlock,
            phase_count=outcome.phase_count,
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of a flow file. Its notes say why the loading stopped."""
        return super().to_dict() | {"notes": [f"Loading status {self.status}: {self.reason}."]}

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}: {self.reason}>"
