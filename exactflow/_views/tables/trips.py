"""How views name a network's origins and destinations, and the table of its trips."""

from exactflow._errors import counted
from exactflow._exact.numbers import INFINITY, Extended
from exactflow._model.network import Network, demand_of
from exactflow._results.delivery import TripFigures, trip_figures
from exactflow._results.nash import NashFlow
from exactflow._views.tables.content import Cell, Table, rows_of, shortened


def ends_text(network: Network) -> str:
    """As in "s to t" and "23 origins to t"."""
    demand = demand_of(network)
    return " to ".join(
        next(iter(nodes)) if len(nodes) == 1 else counted(len(nodes), word)
        for nodes, word in ((demand.origins, "origin"), (demand.destinations, "destination"))
    )


def trip_table(nash: NashFlow, most: int | None = None) -> Table:
    def row(figures: TripFigures) -> list[Cell]:
        def cell(value: Extended | None, needs_an_end: bool = True) -> Cell:
            exists = figures.amount and not (needs_an_end and figures.amount is INFINITY)
            return value if value is not None else "not known" if exists else "-"

        return [
            shortened(figures.trip.origin),
            shortened(figures.trip.destination),
            figures.amount,
            figures.free_flow_time,
            cell(figures.mean_travel_time),
            cell(figures.longest_travel_time, needs_an_end=False),
            cell(figures.last_arrival),
        ]

    times = ["free-flow time", "mean time", "longest time", "last arrival"]
    rows = rows_of(trip_figures(nash), row, "trips", most)
    return Table(["origin", "destination", "amount", *times], rows)
