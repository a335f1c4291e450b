"""The sentences below a phase table: repeats, how far the result holds, and how it ends."""

from collections.abc import Iterator
from typing import Final

from exactflow._exact.numbers import INFINITY, Number, decimal_text, short_text
from exactflow._model.claims import Repeat
from exactflow._results.delivery import Delivery, delivery_of
from exactflow._results.nash import NashFlow, record_of
from exactflow._views.tables.content import arrival_clock

_MOST_NAMES: Final = 8


def remarks(nash: NashFlow) -> list[str]:
    repeats = [describe_repeat(nash, repeat) for repeat in nash.repeats]
    delivery = delivery_of(nash)
    outcome = describe_long_run(nash) if delivery is None else [describe_delivery(delivery)]
    return [*repeats, describe_status(nash), *outcome]


def describe_repeat(nash: NashFlow, repeat: Repeat) -> str:
    block = record_of(nash).history.blocks[repeat]
    phases = f"Phases {block.start + 1} to {block.stop} (*) repeat"
    clock = arrival_clock(nash)
    if repeat.ratio == 1:
        if clock is not None:
            period = clock(repeat.start + repeat.length) - clock(repeat.start)
            return f"{phases} for ever, with period {short_text(period)} in the times of arrival."
        return f"{phases} for ever, with period {short_text(repeat.length)}."
    rounds = f"{phases}, each round {short_text(repeat.ratio)} times as long as the last,"
    if repeat.end is INFINITY:
        return f"{rounds} for ever."
    if clock is not None:
        return f"{rounds} up to the Zeno point, which arrives at {short_text(clock(repeat.end))}."
    return f"{rounds} up to the Zeno point {short_text(repeat.end)}."


def describe_status(nash: NashFlow) -> str:
    if nash.horizon is INFINITY:
        return f"Complete: {nash.reason}."
    known = f"before particle {short_text(nash.horizon)}"
    if (clock := arrival_clock(nash)) is not None:
        known = f"for arrivals before time {short_text(clock(nash.horizon))} ({known})"
    return f"Partial, known {known}: {nash.reason}."


def describe_delivery(delivery: Delivery) -> str:
    amount, last_arrival, travel_time, delay = delivery
    if not amount:
        return "No flow ever sets out."
    return (
        f"An amount of {short_text(amount)} is delivered, the last of it at time "
        f"{_with_decimal(last_arrival)}. The total travel time is {_with_decimal(travel_time)}, "
        f"of which {_with_decimal(delay)} is delay."
    )


def _with_decimal(value: Number) -> str:
    """Nobody sees the size of a long fraction at a glance."""
    text = short_text(value)
    return f"{text} (about {decimal_text(value, 6)})" if "/" in text and text[5:] else text


def describe_long_run(nash: NashFlow) -> Iterator[str]:
    if nash.horizon is not INFINITY:
        return
    run = nash.long_run
    when = "In the long run" if run.kind == "settles" else "Averaged over a round"
    growth = f"grows by {short_text(run.travel_time_growth)} per unit of time"
    yield (
        f"{when}, the throughput is {short_text(run.throughput)} and the travel time "
        f"{growth if run.travel_time_growth else 'does not grow'}."
    )
    places = (["at the entry"] if run.entry_queue_grows else []) + list(run.growing_queues)
    if places:
        more = f" and {len(places) - _MOST_NAMES} more" if places[_MOST_NAMES:] else ""
        yield f"Queues that grow without bound: {', '.join(places[:_MOST_NAMES])}{more}."
