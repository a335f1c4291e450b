"""A trip's arrival times in a Nash flow with several origins."""

from exactflow._exact.functions.algebra import composition
from exactflow._exact.functions.composition import Inverse
from exactflow._exact.functions.form import Derived, Form, Piece
from exactflow._exact.functions.steps import PiecewiseLinear
from exactflow._exact.numbers import Number


class TripArrival(Derived):
    """`earliest`, which is found by a search of the whole network for each of its pieces.

    While the origin has an inflow no search is needed. Its flow takes quickest routes, so whoever
    sets out at the time `departure(θ)` arrives at `label(θ)`.
    """

    def __init__(
        self, earliest: Form, inflow: Form, departure: PiecewiseLinear, label: PiecewiseLinear
    ) -> None:
        self._earliest, self._inflow = earliest, inflow
        self._of_flow = composition(label, Inverse(departure))
        super().__init__(earliest, inflow, self._of_flow)
        self.is_continuous, self.has_instants = earliest.is_continuous, earliest.has_instants
        points = (*earliest.accumulation_points, *self._of_flow.accumulation_points)
        self.set_domain(earliest.horizon, earliest.includes_horizon, points)

    def _compute_piece(self, time: Number) -> Piece:
        rate = self._inflow.piece_from(time)
        if rate.value and time < self._of_flow.horizon:
            piece = self._of_flow.piece_from(time)
            return piece._replace(end=min(piece.end, rate.end, self._of_flow.horizon))
        piece = self._earliest.piece_from(time)
        return piece._replace(end=min(piece.end, rate.end))
