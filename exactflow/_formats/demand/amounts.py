"""A table of trips while it is being read: an amount for each origin and destination."""

from exactflow._errors import InputError, counted
from exactflow._exact.numbers import ZERO, Number, short_text, to_number
from exactflow._formats.text.digits import DigitBudget


class TripTable:
    """`amounts` has the pairs in the file's order. `places` says where each node is first named.

    `advice` is for a name that the network lacks. `names_nodes` is set if the header says that the
    names are those of nodes, and not of zones.
    """

    def __init__(self) -> None:
        self.amounts: dict[tuple[str, str], Number] = {}
        self.places: dict[str, str] = {}
        self.notes: list[str] = []
        self.advice = ""
        self.names_nodes = False
        self._repeated: list[str] = []
        self._budget = DigitBudget()

    def amount(self, text: str, where: str) -> Number:
        self._budget.charge(text)
        if (amount := to_number(text, where)) < 0:
            raise InputError(f"{where} is {short_text(amount)}. Give an amount of 0 or more.")
        return amount

    def add(self, origin: str, destination: str, amount: Number, where: str) -> None:
        if not amount:
            return
        if (origin, destination) in self.amounts:
            self._repeated.append(where)
        self.amounts[origin, destination] = self.amounts.get((origin, destination), ZERO) + amount
        self.places.setdefault(origin, where)
        self.places.setdefault(destination, where)

    def total(self) -> Number:
        return sum(self.amounts.values(), ZERO)

    def report(self) -> list[str]:
        if not self._repeated:
            return self.notes
        return [
            *self.notes,
            f"{self._repeated[0]} repeats an origin and destination. Such amounts were added up, "
            f"{counted(len(self._repeated), 'time')} in all.",
        ]
