"""The claimed phases laid out in order: where each ends, and which of them form a repeat."""

from collections import defaultdict
from typing import NamedTuple

from exactflow._exact.functions.rounds import rounds_total
from exactflow._exact.numbers import INFINITY, ZERO, Extended, Number, short_text
from exactflow._model.claims import Claims, PhaseChange, Repeat
from exactflow._model.network import Network
from exactflow._verification.verdict import Rejected


class PhaseStretch(NamedTuple):
    """One phase, or the first round of a repeat. `ends` are those of its phases."""

    phases: list[PhaseChange]
    ends: list[Extended]
    repeat: Repeat | None

    @property
    def end(self) -> Extended:
        """Where the phase ends, or the last round."""
        return self.ends[-1] if self.repeat is None else self.repeat.end


def stretches_of(claims: Claims, last_particle: Extended) -> list[PhaseStretch]:
    """Raises `Rejected` unless the phases cover the particles before the horizon, once each."""
    if claims.horizon != last_particle:
        raise _malformed(
            ZERO,
            f"The claims end at {short_text(claims.horizon)}, but the flow's last particle is "
            f"{short_text(last_particle)}.",
        )
    stretches = []
    phases, repeats = claims.phases, list(reversed(claims.repeats))
    reached: Extended = ZERO
    index = 0
    while index < len(phases):
        first = phases[index]
        if first.start != reached:
            raise _malformed(first.start, f"A phase starts here, not at {short_text(reached)}.")
        block, index = [first], index + 1
        repeat = repeats.pop() if repeats and repeats[-1].start == first.start else None
        ends: list[Extended] = []
        if repeat is None:
            end = reached = phases[index].start if index < len(phases) else claims.horizon
        else:
            _check_repeat(repeat)
            end, reached = repeat.start + repeat.length, repeat.end
            while index < len(phases) and phases[index].start < end:
                block.append(phases[index])
                ends.append(phases[index].start)
                index += 1
        ends.append(end)
        for place, phase in enumerate(block):
            if ends[place] is not INFINITY and phase.start >= ends[place]:
                raise _malformed(phase.start, "The phase does not end after it starts.")
        stretches.append(PhaseStretch(block, ends, repeat))
    if repeats:
        raise _malformed(repeats[-1].start, "A repeat starts here, but no listed phase does.")
    if reached != claims.horizon:
        raise _malformed(
            ZERO if reached is INFINITY else reached,
            f"The phases end at {short_text(reached)}, and the horizon is "
            f"{short_text(claims.horizon)}.",
        )
    return stretches


def _check_repeat(repeat: Repeat) -> None:
    if repeat.length <= 0 or repeat.ratio <= 0:
        raise _malformed(repeat.start, "A repeat's length and ratio must be above 0.")
    span = rounds_total(repeat.length, repeat.ratio)
    limit = span if span is INFINITY else repeat.start + span
    if limit != repeat.end:
        raise _malformed(
            repeat.start,
            f"Rounds with ratio {short_text(repeat.ratio)} end at {short_text(limit)}, not at the "
            f"claimed {short_text(repeat.end)}.",
        )


def check_nodes(network: Network, claims: Claims) -> None:
    """Raises `Rejected` unless the nodes that the origins reach have labels, and no others."""
    heads = defaultdict(list)
    for arc in network.arcs:
        heads[arc.tail].append(arc.head)
    origins = dict.fromkeys(trip.origin for trip in network.trips)
    frontier, reached = list(origins), set(origins)
    for node in frontier:
        for head in heads[node]:
            if head not in reached:
                reached.add(head)
                frontier.append(head)
    for node in claims.initial_labels:
        if node not in reached:
            raise _malformed(ZERO, "No origin reaches such a node.", node)
    for node in frontier:
        if node not in claims.initial_labels:
            raise _malformed(ZERO, "The node has no label.", node)
        for first in claims.phases[:1]:
            if node not in first.label_slope and node not in first.follows:
                raise _malformed(ZERO, "The first phase gives the node no slope.", node)
    for node, label in claims.initial_labels.items():
        if label < 0 or (label and node in origins):
            message = f"The label is {short_text(label)}, but the particle sets out at time 0."
            raise Rejected("Bellman equations", ZERO, message, node=node)


def _malformed(particle: Number, message: str, node: str | None = None) -> Rejected:
    return Rejected("well-formed claims", particle, message, node=node)
