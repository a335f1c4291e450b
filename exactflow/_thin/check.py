"""The verdict on a supposed thin flow, by the names of its arcs and nodes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ThinViolation:
    """A condition that fails, at an arc or at a node.

    Attributes
    ----------
    condition : str
        ``"TF1"`` to ``"TF5"``, ``"flow conservation"``, ``"no circulation"``, or ``"range"`` for
        a negative flow or slope, or a factor outside (0, 1].
    arc, node : str or None
        Where it fails. One of the two is None.
    """

    condition: str
    arc: str | None
    node: str | None

    def __str__(self) -> str:
        place = f"node {self.node!r}" if self.arc is None else f"arc {self.arc!r}"
        return f"{self.condition} fails at {place}"


@dataclass(frozen=True)
class ThinCheck:
    """The verdict on a supposed thin flow. It is true if there is no violation.

    Attributes
    ----------
    violations : tuple of ThinViolation
        Those at arcs come first.
    """

    violations: tuple[ThinViolation, ...]

    @property
    def ok(self) -> bool:
        """Whether it is a thin flow."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return "\n".join(map(str, self.violations)) or "This is a thin flow."
