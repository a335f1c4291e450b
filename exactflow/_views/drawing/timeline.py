"""Which stretch of time a picture shows, and what is marked on it."""

from typing import Final, NamedTuple, TypeAlias

from exactflow._errors import InputError, quote
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.rounds import round_at
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Number, short_text, to_number
from exactflow._flow.flow import FlowOverTime, rates_of
from exactflow._model.arc import Arc
from exactflow._model.claims import Repeat
from exactflow._model.fields import as_schedule
from exactflow._model.network import demand_of
from exactflow._results.delivery import delivery_of
from exactflow._results.nash import NashFlow, record_of
from exactflow._views.drawing.curves import FINE, Curve, Detail, trace
from exactflow._views.tables.content import number_text

AnyFlow: TypeAlias = NashFlow | FlowOverTime

_ROUNDS_SHOWN: Final = 3


class Window(NamedTuple):
    start: Number
    end: Number

    @property
    def length(self) -> Number:
        return self.end - self.start


def to_flow(flow: object) -> AnyFlow:
    if not isinstance(flow, NashFlow | FlowOverTime):
        raise InputError(f"{quote(flow)} is not a flow. Give the result of solve or load_network.")
    return flow


def to_nash(nash: object) -> NashFlow:
    if not isinstance(nash, NashFlow):
        raise InputError(f"{quote(nash)} has no phases. Give the result of solve.")
    return nash


def bare(flow: AnyFlow) -> FlowOverTime:
    return flow.flow if isinstance(flow, NashFlow) else flow


def used_arcs(flow: AnyFlow) -> list[Arc]:
    rates = rates_of(bare(flow))
    return [arc for arc in flow.network.arcs if arc.id in rates.inflow or arc.id in rates.outflow]


def particle_window(nash: NashFlow, start: object, end: object) -> Window:
    """By default every listed phase, a few rounds of an endless repeat, and a little more."""
    return _window(start, end, _last_particle(nash))


def clock_window(flow: AnyFlow, start: object, end: object) -> Window:
    """By default until the particles of `particle_window` have arrived."""
    if isinstance(flow, NashFlow):
        return _window(start, end, _last_arrival(flow))
    if flow.horizon is not INFINITY:
        return _window(start, end, flow.horizon * 21 / 20)
    changes = [ZERO]
    for rate in (*rates_of(flow).inflow.values(), *rates_of(flow).outflow.values()):
        changes.append(rate.starts[-1])
        if running := rate.repeat_at(rate.starts[-1]):
            changes.append(running.start + 2 * running.rounds.length)
    return _window(start, end, max(changes) * 5 / 4)


def departure_window(nash: NashFlow, start: object, end: object) -> Window:
    """With several trips: by default until the demand ends, or else as far as there is news."""
    origins = demand_of(nash.network).origins
    changes = {origin: as_schedule(inflow)[-1] for origin, inflow in origins.items()}
    last_change = max(time for time, _ in changes.values())
    endless = [origin for origin, (_, rate) in changes.items() if rate]
    if not endless:
        return _window(start, end, last_change)
    if len(origins) == 1:
        return particle_window(nash, start, end)
    last = _last_particle(nash) if nash.horizon is INFINITY else nash.horizon
    departures = [record_of(nash).history.departure(origin)(last) for origin in endless]
    return _window(start, end, max(*departures, last_change) * 21 / 20)


def _last_arrival(nash: NashFlow) -> Number:
    if len(nash.network.trips) > 1 and (delivery := delivery_of(nash)):
        return delivery.last_arrival * 21 / 20
    labels = [nash.label(node) for node in demand_of(nash.network).destinations]
    if (horizon := nash.horizon) is not INFINITY:
        return max(label(horizon) for label in labels) * 21 / 20
    last = _last_particle(nash)
    return max(label(last) for label in labels)


def _last_particle(nash: NashFlow) -> Number:
    if nash.horizon is not INFINITY:
        return nash.horizon * 21 / 20
    if nash.repeats and (repeat := nash.repeats[-1]).end is INFINITY:
        rounds = _ROUNDS_SHOWN if repeat.ratio == 1 else 1 + repeat.ratio
        return repeat.start + rounds * repeat.length
    destinations = demand_of(nash.network).destinations
    return nash.phases[-1].start * 3 / 2 or max(nash.label(n)(0) for n in destinations) or ONE


def _window(start: object, end: object, usual_end: Number) -> Window:
    first = to_number(start, "start")
    if first < 0:
        raise InputError(f"start is {short_text(first)}. Give a time of 0 or more.")
    if end is None:
        length = usual_end - first if usual_end > first else usual_end or ONE
        unit = power_of_ten(length) / 10
        return Window(first, first - (-length // unit) * unit)
    last = to_number(end, "end")
    if last <= first:
        raise InputError(
            f"end is {short_text(last)}, which is not after the start, {short_text(first)}. "
            "Give a later time."
        )
    return Window(first, last)


def exponent_of(value: Number) -> int:
    """The greatest whole k with 10^k at most the positive `value`."""
    exponent = value.numerator.num_digits() - value.denominator.num_digits() + 2
    while (10 * ONE) ** exponent > value:
        exponent -= 1
    return exponent


def power_of_ten(value: Number) -> Number:
    return (10 * ONE) ** exponent_of(value)


def phase_curve(nash: NashFlow, window: Window, detail: Detail = FINE) -> Curve:
    """Steps whose value is the index of the particle's phase, through all rounds of repeats."""

    return trace(Function(record_of(nash).history.phase_index()), *window, detail)


def arrival_phase_curve(nash: NashFlow, clock: Function, window: Window) -> Curve:
    """Like `phase_curve`, for the particle that is next to arrive, by the destination's `clock`."""
    particles = particles_arriving(clock, window)
    if not particles.length:
        if particles.start >= nash.horizon:
            return Curve(is_steps=True)
        index = record_of(nash).history.phase_index()(particles.start)
        return Curve([*window], [index, index], is_steps=True)
    curve = phase_curve(nash, particles)
    curve.times = [window.start, *map(clock, curve.times[1:])]
    return curve


def particles_arriving(clock: Function, window: Window) -> Window:
    """The particles that arrive in the window, as far as they are known."""

    def particle(time: Number) -> Number:
        horizon = clock.horizon
        found = (
            horizon
            if horizon is not INFINITY and clock(horizon) <= time
            else clock.first_reaching(time)
        )
        # Only in a false solution does the clock stop for ever.
        return ZERO if found is INFINITY else found

    first = particle(window.start)
    return Window(first, max(first, particle(window.end)))


def round_starts(repeat: Repeat, window: Window, most: int = 60) -> list[Number]:
    """Where the repeat's rounds start in the window, as far as they can be told apart."""
    if window.start >= repeat.end:
        return []
    position = max(ZERO, window.start - repeat.start) / repeat.length
    _, scale, before = round_at(position, repeat.ratio)
    time, length = repeat.start + before * repeat.length, scale * repeat.length
    starts: list[Number] = []
    while time <= window.end and len(starts) <= most:
        if time >= window.start:
            starts.append(time)
        if repeat.ratio <= 1 and length * most < window.length:
            break
        time, length = time + length, length * repeat.ratio
    return starts


def repeat_name(repeat: Repeat) -> str:
    if repeat.ratio == 1:
        return f"period {number_text(repeat.length, 11)}"
    return f"rounds with ratio {number_text(repeat.ratio, 11)}"


def travel_curve(label: Curve) -> Curve:
    """The time on the way, from the time of arrival."""
    values = [
        arrival - particle for particle, arrival in zip(label.times, label.values, strict=True)
    ]
    return Curve(label.times, values, skips=label.skips)
