"""The arrival time along given arcs: T_P = T_k ∘ … ∘ T_1 (section 3, travel and arrival times)."""

from collections.abc import Sequence

from exactflow._errors import InputError, quote
from exactflow._exact.functions.algebra import composition
from exactflow._exact.functions.composition import Composition
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.steps import IDENTITY, PiecewiseLinear
from exactflow._exact.functions.storing import simplified
from exactflow._exact.numbers import INFINITY
from exactflow._flow.derivation import Derivation
from exactflow._model.arc import Arc
from exactflow._model.network import demand_of


class RouteTimes:
    """Routes that start alike share the work."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._exit_times: dict[str, Form] = {}
        self._arrival_times: dict[tuple[str, ...], Form] = {}

    def arrival_time(self, arcs: Sequence[Arc]) -> Form:
        origin = arcs[0].tail
        if origin not in demand_of(self._derivation.network).origins:
            raise InputError(f"No trip starts at {quote(origin)}. Give a route from an origin.")
        way: tuple[str, ...] = (origin,)
        if way not in self._arrival_times:
            entry = self._derivation.entry_arc(origin)
            self._arrival_times[way] = simplified(entry.exit_time) if entry else IDENTITY
        for arc in arcs:
            at_tail, way = self._arrival_times[way], (*way, arc.id)
            if way not in self._arrival_times:
                self._arrival_times[way] = _after(self._exit_time(arc), at_tail)
        return self._arrival_times[way]

    def _exit_time(self, arc: Arc) -> Form:
        if arc.id not in self._exit_times:
            self._exit_times[arc.id] = simplified(self._derivation.on_arc(arc).exit_time)
        return self._exit_times[arc.id]


def _after(exit_time: Form, at_tail: Form) -> Form:
    """Arrival times never fall, so a stored one says at once how far the result is known."""
    if not isinstance(at_tail, PiecewiseLinear) or not exit_time.is_known_at(at_tail.values[0]):
        return simplified(composition(exit_time, at_tail))
    horizon = at_tail.horizon
    if (last := exit_time.horizon) is not INFINITY:
        horizon = min(horizon, at_tail.last_at_most(last))
    return simplified(Composition(exit_time, at_tail, horizon, horizon is not INFINITY))
