"""Links with a length and lanes, as MATSim and GMNS have them, made into arcs."""

from collections.abc import Callable, Sequence
from typing import Any, Final, NamedTuple

from exactflow._errors import counted, quote
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._exact.rational import mpq
from exactflow._formats.networks import roads
from exactflow._formats.networks.draft import Draft
from exactflow._formats.text.units import SECONDS
from exactflow._model.assumptions import storage_bounds, usable_arcs
from exactflow._model.trips import Demand
from exactflow._progress import with_progress

_KM_PER_HOUR: Final = mpq(1000, 3600)


class Street(NamedTuple):
    """An open link. Its length is in metres, and its capacity is that of all its lanes."""

    where: str
    id: str
    tail: str
    head: str
    length: Number
    seconds: Number
    capacity: Extended
    lanes: Extended


def add_streets(
    draft: Draft,
    streets: Sequence[Street],
    unit: str,
    period: Number,
    stated_cell_size: Callable[[], object],
    lanes_name: str,
) -> None:
    """Capacities count the vehicles in `period` seconds. `unit` is the network's unit of time."""
    per_unit = SECONDS[unit] / period
    roads.scale_inflow(draft, per_unit, unit)
    model = roads.chosen_model(draft)
    links = [_link(street, per_unit, mpq(SECONDS[unit])) for street in streets]
    roads.bound_capacities(draft, links)
    cell, gap_speed, source = ZERO, ZERO, None
    if model != "point-queue":
        stated = None if "cell_size" in draft.options else stated_cell_size()
        cell, wave_speed = _rule(draft, stated, model, lanes_name)
        gap_speed, source = wave_speed * SECONDS[unit], draft.source
    storages: dict[str, Number] = {}
    for street, link in zip(with_progress(streets, "arcs"), links, strict=True):
        fields: dict[str, Any] = {
            "id": street.id,
            "tail": link.tail,
            "head": link.head,
            "transit_time": link.transit_time,
            "outflow_capacity": link.capacity,
        }
        if cell and street.seconds and street.tail != source and street.lanes is not INFINITY:
            storage = storages[street.id] = street.length * street.lanes / cell
            fields["storage"], fields["inflow_capacity"] = storage or ONE, link.capacity
            if gap_speed:
                fields["gap_time"] = street.length / gap_speed
        draft.add_arc(link.where, fields)
    if storages:
        _enlarge_storage(draft, storages)


def _link(street: Street, per_unit: Number, unit_seconds: Number) -> roads.Link:
    capacity = INFINITY if street.capacity is INFINITY else street.capacity * per_unit
    time = street.seconds / unit_seconds
    return roads.Link(street.where, street.tail, street.head, time, capacity)


def _rule(draft: Draft, stated: object, model: str, lanes: str) -> tuple[Number, Number]:
    """The length of a vehicle, and the speed of gaps in metres a second, 0 without waves."""
    cell = roads.chosen_amount(draft, "cell_size", stated)
    speed = roads.chosen_amount(draft, "wave_speed", 15) if model == "waves" else ZERO
    draft.notes.append(
        f"Assumed: inflow capacity = capacity, storage = length x {lanes} / "
        f"({short_text(cell)} m) (option cell_size)"
        + (f", gap time = length / ({short_text(speed)} km/h) (option wave_speed)" if speed else "")
        + f". {roads.unlimited_links(draft)}"
    )
    return cell, speed * _KM_PER_HOUR


def _enlarge_storage(draft: Draft, storages: dict[str, Number]) -> None:
    demand = Demand(draft.trips)
    usable = usable_arcs(draft.arcs, demand.origins, demand.destinations)
    bounds = storage_bounds(usable, demand.entry_capacities)
    enlarged = 0
    for position, arc in enumerate(draft.arcs):
        bound = bounds.get(arc.id, ZERO)
        if arc.id in storages and storages[arc.id] <= bound:
            storage = ONE + bound // 1
            draft.arcs[position] = arc.replace(storage=storage)
            draft.changes.append(
                f"Link {quote(arc.id)}: storage enlarged from {short_text(storages[arc.id])} to "
                f"{short_text(storage)}."
            )
            enlarged += 1
    if enlarged:
        draft.notes.append(
            f"The storage of {counted(enlarged, 'link')} was enlarged to the least whole number "
            "of vehicles that travelling flow and gaps alone cannot fill."
        )
