"""Arrival times along routes, T_P = T_k ∘ … ∘ T_1, and the least of them (section 3)."""

from collections.abc import Sequence
from heapq import heappop, heappush

from exactflow._errors import InputError, quote
from exactflow._exact.functions.algebra import composition
from exactflow._exact.functions.combinations import minimum
from exactflow._exact.functions.composition import Composition
from exactflow._exact.functions.form import Form
from exactflow._exact.functions.steps import IDENTITY, PiecewiseLinear, StepFunction
from exactflow._exact.functions.storing import as_linear, simplified
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number
from exactflow._flow.derivation import Derivation
from exactflow._model.arc import Arc
from exactflow._model.network import demand_of


class RouteTimes:
    """Routes that start alike share the work."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._continued_exit_times: dict[str, PiecewiseLinear] = {}
        self._arrival_times: dict[tuple[Extended | str, ...], Form] = {}

    def arrival_time(self, arcs: Sequence[Arc], end: Extended = INFINITY) -> Form:
        """T_P, for departures up to `end`."""
        origin = arcs[0].tail
        if origin not in demand_of(self._derivation.network).origins:
            raise InputError(f"No trip starts at {quote(origin)}. Give a route from an origin.")
        way: tuple[Extended | str, ...] = (end, origin)
        if way not in self._arrival_times:
            entry = self._derivation.entry_arc(origin)
            admitted = entry.exit_time if entry else IDENTITY
            self._arrival_times[way] = admitted.until(end)
        for arc in arcs:
            at_tail, way = self._arrival_times[way], (*way, arc.id)
            if way not in self._arrival_times:
                self._arrival_times[way] = _after(self._exit_time(arc), at_tail)
        return self._arrival_times[way]

    def earliest_arrivals(self, origin: str, end: Extended) -> dict[str, PiecewiseLinear]:
        """ℓ at every node, for departures up to `end`, in a feasible flow without endless rounds.

        A value past the flow's horizon says only that the arrival is past it. This is Bellman and
        Ford's method on whole functions, which is far quicker for all nodes than `labels` is.
        """
        entry = self._derivation.entry_arc(origin)
        labels = {origin: _linear((_continued(entry.exit_time) if entry else IDENTITY).until(end))}
        waiting: list[tuple[Number, str]] = [(labels[origin].values[0], origin)]
        changed = {origin}
        while waiting:
            _, node = heappop(waiting)
            changed.remove(node)
            for arc in self._derivation.network.leaving(node):
                if arc.id not in self._continued_exit_times:
                    self._continued_exit_times[arc.id] = _continued(self._exit_time(arc))
                exit_time, known = self._continued_exit_times[arc.id], labels.get(arc.head)
                if known and end is not INFINITY and _is_never_earlier(arc, labels[node], known):
                    continue
                offer: Form = Composition(exit_time, labels[node], end, end is not INFINITY)
                label = labels[arc.head] = _stored(minimum(known, offer) if known else offer)
                if label != known and arc.head not in changed:
                    changed.add(arc.head)
                    heappush(waiting, (label.values[0], arc.head))
        return labels

    def _exit_time(self, arc: Arc) -> Form:
        return self._derivation.on_arc(arc).exit_time


def _is_never_earlier(arc: Arc, at_tail: PiecewiseLinear, at_head: PiecewiseLinear) -> bool:
    """Whether the transit time alone rules the arc out. Both labels have one finite horizon."""
    assert at_head.horizon is not INFINITY
    times = [at_head.horizon, *at_head.starts, *at_tail.starts]
    return all(at_tail(time) + arc.transit_time >= at_head(time) for time in times)


def _continued(exit_time: Form) -> PiecewiseLinear:
    """Where an exit time stops being known, it has reached the flow's horizon. It rises on."""
    known = _linear(exit_time)
    if known.horizon is INFINITY:
        return known
    slopes = zip(known.starts, known.slopes.values, strict=True)
    return PiecewiseLinear(known.values[0], StepFunction([*slopes, (known.horizon, ONE)]))


def _linear(form: Form) -> PiecewiseLinear:
    linear = as_linear(form)
    assert linear is not None, "The exit times of a feasible flow do not jump."
    return linear


def _stored(label: Form) -> PiecewiseLinear:
    """A label is continuous and has finitely many pieces, which spares the checks of `_linear`."""
    slopes = [(piece.start, piece.slope) for piece in label.walk(ZERO, label.horizon)]
    return PiecewiseLinear(label(ZERO), StepFunction(slopes or [(ZERO, ZERO)], label.horizon))


def _after(exit_time: Form, at_tail: Form) -> Form:
    """Arrival times never fall, so a stored one says at once how far the result is known."""
    if not isinstance(at_tail, PiecewiseLinear) or not exit_time.is_known_at(at_tail.values[0]):
        return simplified(composition(exit_time, at_tail))
    horizon = at_tail.horizon
    if (last := exit_time.horizon) is not INFINITY:
        horizon = min(horizon, at_tail.last_at_most(last))
    return simplified(Composition(exit_time, at_tail, horizon, horizon is not INFINITY))
