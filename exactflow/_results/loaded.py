"""A loaded flow, as a result."""

from dataclasses import dataclass
from typing import Any

from exactflow._exact.numbers import Extended
from exactflow._flow.flow import FlowOverTime
from exactflow._model.loading import Deadlock, LoadingOutcome, LoadingStatus
from exactflow._model.network import Network
from exactflow._model.routes import Route


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LoadedFlow(FlowOverTime):
    """A feasible flow over time before ``horizon``, and why it ends there.

    ``load_network`` and ``load_routes`` make one, from the ``network``, the loader's ``outcome``,
    the ``last_particle`` and any ``routes``. It has all that a ``FlowOverTime`` has.

    Attributes
    ----------
    status : {"complete", "horizon", "limit", "deadlock"}
        "complete" means known for all time.
    reason : str
        Why the loading stopped, in words.
    deadlock : tuple or None
        The ``time`` at which a ``cycle`` of arcs with gap time 0 was full, if that happened.
    phase_count : int
        The number of times at which rates were computed.
    """

    status: LoadingStatus
    reason: str
    deadlock: Deadlock | None
    phase_count: int

    def __init__(
        self,
        network: Network,
        outcome: LoadingOutcome,
        last_particle: Extended,
        routes: tuple[Route, ...] | None = None,
    ) -> None:
        super().__init__(
            network,
            inflow=outcome.inflow,
            outflow=outcome.outflow,
            horizon=outcome.horizon,
            last_particle=last_particle,
            routes=routes,
            admitted=outcome.admitted,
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
