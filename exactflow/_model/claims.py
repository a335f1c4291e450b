"""What a solution says about itself, as plain data. Solvers write it, the verifier doubts it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple, TypeAlias, get_args

from exactflow._display import Shown, fields_text
from exactflow._exact.numbers import Extended, Number

EventKind: TypeAlias = Literal[
    "queue empties",
    "arc turns active",
    "arc fills",
    "inflow bound changes",
    "capacity changes",
    "inflow changes",
]
EVENT_KINDS: Final[tuple[EventKind, ...]] = get_args(EventKind)

Status: TypeAlias = Literal["complete", "horizon", "limit"]


class Event(NamedTuple):
    """What ended a phase.

    Attributes
    ----------
    kind : str
        "queue empties", "arc turns active", "arc fills", "inflow bound changes", "capacity changes"
        or "inflow changes".
    arc : str or None
        The id of the arc on which it happened. None where an inflow changes, and for the
        implicit entry arc of an origin.
    """

    kind: EventKind
    arc: str | None

    def __str__(self) -> str:
        return self.kind if self.arc is None else f"{self.kind}: {self.arc}"


@dataclass(frozen=True, slots=True)
class PhaseChange:
    """One phase, given by how it differs from the phase listed before it.

    Before the first phase every flow is 0 and every factor is 1. A node has either a slope of
    its own, from its latest entry in `label_slope`, or that of the node it `follows`, whichever
    entry is later. The first phase names every node that the source reaches in one of the two.
    A node that is followed has a slope of its own. A node with flow never follows.
    Factors are those that the phase's first particle meets, and 1 where a slope is 0.

    With several origins, `departure_slope` has the slope of the time at which the particle sets
    out from each, and the first phase names them all. With one origin that time is the particle.
    """

    start: Number
    flow: Mapping[str, Number]
    label_slope: Mapping[str, Number]
    follows: Mapping[str, str]
    spillback_factor: Mapping[str, Number]
    ended_by: tuple[Event, ...]
    departure_slope: Mapping[str, Number] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, repr=False)
class Repeat(Shown):
    """A block of phases that recurs for ever.

    Attributes
    ----------
    start : number
        The first particle of the first round.
    end : number or INFINITY
        The Zeno point at which the rounds end, if they shrink.
    length : number
        The length of the first round, in particles.
    ratio : number
        The length of each round over that of the one before. A period has ratio 1.
    """

    start: Number
    end: Extended
    length: Number
    ratio: Number

    def __repr__(self) -> str:
        return fields_text(self)


class Repeats(tuple[Repeat, ...], Shown):
    """A tuple that a notebook shows as one table."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Claims:
    """A Nash flow for the particles before `horizon`.

    `phases` lists only the first round of each repeat. A repeat starts where a phase starts, and
    the phase listed after its first round starts at its end. The horizon never cuts a repeat.
    `initial_labels` has the label of particle 0 at every node that the source reaches.
    """

    initial_labels: Mapping[str, Number]
    phases: tuple[PhaseChange, ...]
    repeats: tuple[Repeat, ...]
    horizon: Extended


class Outcome(NamedTuple):
    """The claims, and why the run that made them stopped."""

    claims: Claims
    status: Status
    reason: str
