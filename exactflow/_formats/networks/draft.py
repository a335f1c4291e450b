"""A network while it is being read: what every reader fills in, with its report."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, Final

from exactflow._errors import InputError, counted, quote
from exactflow._exact.numbers import INFINITY, Extended, Number, to_extended, to_number
from exactflow._formats.networks.snapping import Snapper, significant_digits
from exactflow._formats.text.digits import DigitBudget
from exactflow._formats.text.schedules import rate_text, split_schedule
from exactflow._model.arc import Arc
from exactflow._model.fields import to_name, to_rate
from exactflow._model.network import Network

PROBLEM_FIELDS: Final = ("source", "sink", "inflow")
REQUIRED_FIELDS: Final = ("tail", "head", "transit_time", "outflow_capacity")
_PRINTED_FLOAT_DIGITS: Final = range(12, 18)


class Draft:
    """`options` are those that the user gave. `stated` is the file's source, sink and inflow.

    The report has two parts: `notes` sum up, and `changes` then name each single change.
    `warnings` are notes that would also explain why the network is refused.
    """

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = dict(options)
        self.stated: dict[str, object] = {}
        self.arcs: list[Arc] = []
        self.positions: dict[str, tuple[Number, Number]] = {}
        self.notes: list[str] = []
        self.changes: list[str] = []
        self.warnings: list[str] = []
        self._ids: set[str] = set()
        self._dropped: Counter[str] = Counter()
        self._budget = DigitBudget()
        self._printed_float = ""
        self._snapper = Snapper(options["snap"]) if "snap" in options else None

    def number(self, value: object, where: str) -> Extended:
        """Read one of the file's numbers, and snap it if that was asked for."""
        if self._snapper and isinstance(value, float):
            value = float.__repr__(value)
        if not isinstance(value, str):
            return to_extended(value, where)
        self._budget.charge(value)
        number = to_extended(value, where)
        if self._snapper and number is not INFINITY:
            return self._snapper.snapped(value, number)
        if "." in value and significant_digits(value) in _PRINTED_FLOAT_DIGITS:
            self._printed_float = value.strip()
        return number

    def rate(self, value: object, where: str) -> object:
        """Like `number`, for a value that may be a schedule. `Arc` checks a schedule's shape."""
        if isinstance(value, str):
            value = split_schedule(value, where)
        if not isinstance(value, list | tuple):
            return self.number(value, where)
        return [
            [self.number(part, where) for part in entry]
            if isinstance(entry, list | tuple)
            else entry
            for entry in value
        ]

    def problem(self, field: str) -> Any:
        """The source, the sink or the inflow: as the user gave it, or else as the file did."""
        missing = [f for f in PROBLEM_FIELDS if f not in self.options and f not in self.stated]
        if missing:
            raise InputError(
                f"The network comes with no {' and no '.join(missing)}. Give "
                f"{' '.join(f'--{name}' for name in missing)} on the command line, or "
                f"{', '.join(f'{name}=' for name in missing)} in Python."
            )
        value = self.options.get(field, self.stated.get(field))
        if field != "inflow":
            return to_name(value, field)
        if isinstance(value, str):
            value = split_schedule(value, field)
        return to_rate(value, field, positive=False, unbounded=False)

    def add_arc(self, where: str, fields: Mapping[str, Any]) -> None:
        try:
            arc = Arc(**fields)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if arc.id and arc.id in self._ids:
            raise InputError(f"{where}: an earlier arc has the id {quote(arc.id)}. Rename one.")
        self._ids.add(arc.id)
        self.arcs.append(arc)

    def drop(self, where: str, name: str, reason: str) -> None:
        """Leave out a link. `reason` completes "Dropped 3 links ..."."""
        self._dropped[reason] += 1
        self.changes.append(f"{where}: dropped the link {quote(name)}, {reason}.")

    def place(self, node: str, x: object, y: object, where: str) -> None:
        """Positions are only drawn, so they are never snapped and may be any float."""
        texts = [float.__repr__(value) if isinstance(value, float) else value for value in (x, y)]
        for text in texts:
            if isinstance(text, str):
                self._budget.charge(text)
        self.positions[node] = (to_number(texts[0], where), to_number(texts[1], where))

    def network(self) -> Network:
        problem = {field: self.problem(field) for field in PROBLEM_FIELDS}
        dropped = [f"Dropped {counted(n, 'link')} {why}." for why, n in self._dropped.items()]
        warnings = dropped + self.warnings
        notes, changes = [*self.notes, *warnings, *self._overrides(problem)], self.changes
        if self._snapper:
            notes.append(self._snapper.summary())
            changes = changes + self._snapper.changes
        elif self._printed_float:
            notes.append(
                f"Long decimals such as {quote(self._printed_float)} were read to the letter. If "
                "they stand for simple fractions, snap them (option snap)."
            )
        nodes = {end for arc in self.arcs for end in (arc.tail, arc.head)}
        positions = {node: at for node, at in self.positions.items() if node in nodes}
        try:
            return Network(**problem, arcs=self.arcs, positions=positions, notes=notes + changes)
        except InputError as error:
            raise InputError(" ".join([str(error), *warnings])) from None

    def _overrides(self, problem: Mapping[str, Any]) -> list[str]:
        notes = []
        for field in PROBLEM_FIELDS:
            if field in self.options and field in self.stated:
                value = problem[field] if field != "inflow" else rate_text(problem[field])
                if not _says(self.stated[field], value):
                    notes.append(
                        f"The {field} was set to {quote(value)}, in place of "
                        f"{_stated_text(self.stated[field])}"
                        + (", and in the same unit as that." if field == "inflow" else ".")
                    )
        return notes


def _stated_text(stated: object) -> str:
    return "a schedule" if isinstance(stated, list | tuple) else quote(str(stated))


def _says(stated: object, text: str) -> bool:
    return not isinstance(stated, list | dict) and str(stated) == text
