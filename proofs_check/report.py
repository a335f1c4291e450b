"""Running the statements, and the table that says how each one fared."""

from dataclasses import dataclass
from importlib import import_module
from typing import Final

from proofs_check.cases import Cases
from proofs_check.statement import Statement

_SECTIONS: Final = {
    "Section 2: from roads to arcs": ["section2_roads"],
    "Section 3: the spillback model": ["section3_spillback"],
    "Section 4: Nash flows and thin flows": ["section4_nash_flows"],
    "Section 5: computation": ["section5_computation"],
    "Section 6: kinematic waves": ["section6_waves"],
    "Sections 7 and 8: point queues compared": ["section7_point_queues", "price_of_anarchy"],
    "Steps of pure algebra, for all values": ["algebra"],
    "Errata: a counterexample to the text, and the correction": ["errata"],
    "Remarks: no errors, but worth knowing": ["remarks"],
}
NOT_CHECKED: Final = (
    "Any statement for all networks, or for rates that are not piecewise constant.",
    "Theorem 3, that a variational inequality on a compact convex set has a solution.",
    "Lemma 8 for those solutions of the inequality that are not thin flows.",
    "Rademacher's and Lebesgue's theorems: here every function is piecewise linear.",
    "Theorem 5's passage to the limit, where phases pile up without repeating.",
    "That the feasible deadlock's flow is positive beyond the horizon that is computed.",
    "The exponential lower bound on phases, and the conditions of wave theory, both cited.",
)


def sections() -> list[tuple[str, list[Statement]]]:
    """The statements by section, in the order in which they are run."""
    return [
        (title, [statement for name in names for statement in _statements_in(name)])
        for title, names in _SECTIONS.items()
    ]


def _statements_in(name: str) -> list[Statement]:
    module = import_module(f"proofs_check.{name}")
    return [value for value in vars(module).values() if isinstance(value, Statement)]


@dataclass(frozen=True)
class Row:
    """`met` counts the cases that met the premise, and `places` the places in them that did."""

    statement: Statement
    tried: int
    met: int
    places: int
    failure: str | None

    @property
    def result(self) -> str:
        return "FAILS" if self.failure else "holds" if self.met else "UNTESTED"

    def __str__(self) -> str:
        name, claim = self.statement.name, self.statement.claim
        counts = f"{self.tried:>6} {self.met:>6} {self.places:>8}"
        line = f"  {name:<22} {counts}  {self.result:<8}  {claim}"
        return line if self.failure is None else f"{line}\n    {self.failure}"


HEADING: Final = f"  {'statement':<22} {'cases':>6} {'premise':>7} {'places':>7}  result"


def run(statement: Statement, cases: Cases) -> Row:
    """Try the statement on its cases, up to the first on which it fails."""
    tried = met = places = 0
    for case in statement.cases(cases):
        verdicts = list(statement.check(case))
        tried, met, places = tried + 1, met + bool(verdicts), places + len(verdicts)
        for holds, place in verdicts:
            if not holds:
                account = "" if holds is False else f" {holds}"
                return Row(statement, tried, met, places, f"at {place}{account}, in {case!r}")
    return Row(statement, tried, met, places, None)
