"""The sentences below a phase table: repeats, how far the result holds, and its long run."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from exactflow._exact.numbers import INFINITY, short_text
from exactflow._model.claims import Repeat
from exactflow._results.nash import record_of

if TYPE_CHECKING:
    from exactflow._results.nash import NashFlow

_MOST_NAMES: Final = 8


def remarks(nash: "NashFlow") -> list[str]:
    repeats = [describe_repeat(nash, repeat) for repeat in nash.repeats]
    return [*repeats, describe_status(nash), *describe_long_run(nash)]


def describe_repeat(nash: "NashFlow", repeat: Repeat) -> str:
    block = record_of(nash).history.blocks[repeat]
    phases = f"Phases {block.start + 1} to {block.stop} (*) repeat"
    if repeat.ratio == 1:
        return f"{phases} for ever, with period {short_text(repeat.length)}."
    rounds = f"{phases}, each round {short_text(repeat.ratio)} times as long as the last,"
    if repeat.end is INFINITY:
        return f"{rounds} for ever."
    return f"{rounds} up to the Zeno point {short_text(repeat.end)}."


def describe_status(nash: "NashFlow") -> str:
    if nash.horizon is INFINITY:
        return f"Complete: {nash.reason}."
    return f"Partial, known before particle {short_text(nash.horizon)}: {nash.reason}."


def describe_long_run(nash: "NashFlow") -> Iterator[str]:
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
