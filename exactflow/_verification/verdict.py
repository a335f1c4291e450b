"""What the verifier answers."""

from dataclasses import dataclass
from typing import Final, Literal, TypeAlias

from exactflow._display import Shown, fields_text
from exactflow._errors import quote
from exactflow._exact.numbers import Number, short_text

Condition: TypeAlias = Literal[
    "well-formed rates",
    "non-negative rates",
    "flow conservation",
    "inflow condition",
    "fair allocation",
    "no slack",
    "no deadlock",
    "no circulation",
    "first in, first out",
    "Nash condition",
    "delivery",
    "well-formed claims",
    "Bellman equations",
    "claimed flow",
    "claimed factor",
    "claimed event",
    "maximal phases",
    "not proven",
]
_OF_PARTICLES: Final = frozenset(
    {"well-formed claims", "Bellman equations", "claimed factor", "claimed event", "maximal phases"}
)
_MOST_SHOWN: Final = 10


@dataclass(frozen=True, repr=False)
class Violation(Shown):
    """One condition that a flow or a solution breaks, with the place and the time.

    Attributes
    ----------
    condition : str
        The condition's name, such as "fair allocation" or "Nash condition". The page on
        verification lists them all. "not proven" means that the check could not decide.
    arc : str or None
        The id of the arc at fault, or None if the condition names no arc. It is None too for
        the implicit arc in front of an origin.
    node : str or None
        The node at which the condition fails, or None if it names no node.
    time : exact number
        When the violation begins: the condition fails at this time or just after it. It is a
        particle for the conditions on a solution's claims, except "claimed flow". For all
        others it is a clock time.
    message : str
        What is wrong, in a sentence, with the numbers that disagree.
    """

    condition: Condition
    arc: str | None
    node: str | None
    time: Number
    message: str

    def __repr__(self) -> str:
        return fields_text(self)

    def __str__(self) -> str:
        places = [] if self.arc is None else [f"arc {quote(self.arc)}"]
        places += [] if self.node is None else [f"node {quote(self.node)}"]
        clock = "particle" if self.condition in _OF_PARTICLES else "time"
        places.append(f"{clock} {short_text(self.time)}")
        return f"{self.condition} ({', '.join(places)}): {self.message}"


@dataclass(frozen=True)
class Verdict(Shown):
    """The answer of `verify`. It is true, as a truth value, if the flow passed.

    Attributes
    ----------
    violations : tuple of Violation
        What is wrong, and empty if nothing is. The check stops early once the answer is
        settled, so a flow may have more faults than are listed.
    scope : str
        What the flow was checked to be, and how far, such as "a Nash flow, for all time" or
        "a feasible flow, until time 9".

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity=1)
    >>> network = ef.Network(source="s", sink="t", inflow=2, arcs=[arc])
    >>> too_fast = ef.FlowOverTime(network, inflow={"e": 2}, outflow={"e": [(0, 0), (1, 2)]})
    >>> verdict = ef.verify(too_fast)
    >>> verdict.ok, verdict.scope
    (False, 'a Nash flow, for all time')
    >>> print(verdict.violations[0])
    fair allocation (arc 'e', node 't', time 1): The outflow rate 2 is above the capacity 1.
    """

    violations: tuple[Violation, ...]
    scope: str

    @property
    def ok(self) -> bool:
        """Whether the flow is all that `scope` says."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.ok:
            return f"Verified: {self.scope}."
        lines = [f"Not verified as {self.scope}:"]
        lines += [f"  {violation}" for violation in self.violations[:_MOST_SHOWN]]
        if len(self.violations) > _MOST_SHOWN:
            lines.append(f"  and {len(self.violations) - _MOST_SHOWN} more")
        return "\n".join(lines)


class Rejected(Exception):
    """Ends a check that cannot go on after its first violation."""

    def __init__(
        self,
        condition: Condition,
        time: Number,
        message: str,
        *,
        arc: str | None = None,
        node: str | None = None,
    ) -> None:
        self.violation = Violation(condition, arc, node, time, message)


def contrast(first: Number, second: Number) -> tuple[str, str]:
    """Two different numbers as short texts that differ too."""
    one, other = short_text(first), short_text(second)
    if one.startswith("~") or other.startswith("~"):
        other += f" (a difference of {short_text(abs(first - second))})"
    return one, other
