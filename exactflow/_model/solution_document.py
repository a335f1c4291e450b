"""A solution as the content of a file. Reading checks its form; `verify` checks what it says."""

from collections.abc import Collection, Mapping
from typing import Any, Final, get_args

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.numbers import INFINITY, Number, plain_number, to_extended, to_number
from exactflow._model.claims import EVENT_KINDS, Claims, Event, Outcome, PhaseChange, Repeat, Status
from exactflow._model.fields import check_format, to_fields, to_list, to_mapping
from exactflow._model.network import Network, demand_of, needs_entry_arcs, topology_of
from exactflow._progress import with_progress

FORMAT: Final = "exactflow-solution"
VERSION: Final = 2
_KEYS: Final = ("network", "status", "reason", "horizon", "initial_labels", "phases", "repeats")
_PHASE_KEYS: Final = ("flow", "label_slope", "follows", "spillback_factor", "ended_by")


def solution_document(network: Network, outcome: Outcome) -> dict[str, Any]:
    claims = outcome.claims
    return {
        "format": FORMAT,
        "version": 1 if _fits_version_1(network) else VERSION,
        "status": outcome.status,
        "reason": outcome.reason,
        "horizon": str(claims.horizon),
        "network": network.to_dict(),
        "initial_labels": _texts(claims.initial_labels),
        "phases": [_phase_document(phase) for phase in claims.phases],
        "repeats": [
            _texts({"start": r.start, "end": r.end, "length": r.length, "ratio": r.ratio})
            for r in claims.repeats
        ],
    }


def _fits_version_1(network: Network) -> bool:
    """Version 1 knows one trip, and no scheduled inflow that has to wait at the source."""
    return len(network.trips) == 1 and not needs_entry_arcs(network)


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value) for key, value in values.items()}


def _phase_document(phase: PhaseChange) -> dict[str, Any]:
    parts = {
        "flow": _texts(phase.flow),
        "label_slope": _texts(phase.label_slope),
        "departure_slope": _texts(phase.departure_slope),
        "follows": dict(phase.follows),
        "spillback_factor": _texts(phase.spillback_factor),
        "ended_by": [
            {"kind": kind} if arc is None else {"kind": kind, "arc": arc}
            for kind, arc in phase.ended_by
        ],
    }
    return {"start": str(phase.start)} | {key: part for key, part in parts.items() if part}


def solution_from(document: object) -> tuple[Network, Outcome]:
    fields = to_mapping(document, "The solution")
    check_format(fields, FORMAT, VERSION)
    if "arcs" in fields and "network" not in fields:
        raise InputError("This is a network, not a solution. Solve it first, and give the result.")
    to_fields(fields, "The solution", _KEYS, ("format", "version"))
    network = Network.from_dict(fields["network"])
    nodes = dict.fromkeys(network.nodes)
    labels = _numbers(fields["initial_labels"], "initial_labels", nodes)
    phases = to_list(fields["phases"], "phases")
    claims = Claims(
        labels,
        tuple(
            _phase_from(phase, f"Phase {position}", network, labels)
            for position, phase in enumerate(with_progress(phases, "phases"), 1)
        ),
        tuple(
            _repeat_from(repeat, f"Repeat {position}")
            for position, repeat in enumerate(to_list(fields["repeats"], "repeats"), 1)
        ),
        to_extended(fields["horizon"], "horizon"),
    )
    status: Any = _one_of(fields["status"], "status", get_args(Status))
    if (status == "complete") != (claims.horizon is INFINITY):
        raise InputError(
            f"The status is {quote(status)} and the horizon {quote(fields['horizon'])}. Give the "
            'horizon "inf" to a complete solution, and to no other.'
        )
    if not isinstance(fields["reason"], str) or not fields["reason"].isprintable():
        raise InputError(f"reason is {quote(fields['reason'])}. Give one line of text.")
    return network, Outcome(claims, status, fields["reason"])


def _one_of(name: object, where: str, known: Collection[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{where}: {quote(name)} is not known. {suggestion(name, known)}")
    return name


def _numbers(values: object, where: str, known: Collection[str]) -> dict[str, Number]:
    numbers = {}
    for name, value in to_mapping(values, where).items():
        _one_of(name, where, known)
        number = plain_number(value)
        numbers[name] = to_number(value, f"{where}: {quote(name)}") if number is None else number
    return numbers


def _phase_from(
    document: object, where: str, network: Network, nodes: Collection[str]
) -> PhaseChange:
    arcs, origins = topology_of(network).arcs_by_id, demand_of(network).origins
    keys = (*_PHASE_KEYS, "departure_slope") if len(origins) > 1 else _PHASE_KEYS
    fields = to_fields(document, where, ("start",), keys)
    follows, events = f"{where}: follows", f"{where}: ended_by"
    return PhaseChange(
        start=to_number(fields["start"], f"{where}: start"),
        flow=_numbers(fields.get("flow", {}), f"{where}: flow", arcs),
        label_slope=_numbers(fields.get("label_slope", {}), f"{where}: label_slope", nodes),
        follows={
            _one_of(node, follows, nodes): _one_of(leader, follows, nodes)
            for node, leader in to_mapping(fields.get("follows", {}), follows).items()
        },
        spillback_factor=_numbers(
            fields.get("spillback_factor", {}), f"{where}: spillback_factor", nodes
        ),
        ended_by=tuple(
            _event_from(event, events, arcs)
            for event in to_list(fields.get("ended_by", []), events)
        ),
        departure_slope=_numbers(
            fields.get("departure_slope", {}), f"{where}: departure_slope", origins
        ),
    )


def _event_from(document: object, where: str, arcs: Collection[str]) -> Event:
    fields = to_fields(document, where, ("kind",), ("arc",))
    kind: Any = _one_of(fields["kind"], where, EVENT_KINDS)
    return Event(kind, _one_of(fields["arc"], where, arcs) if "arc" in fields else None)


def _repeat_from(document: object, where: str) -> Repeat:
    fields = to_fields(document, where, ("start", "end", "length", "ratio"))
    start, length, ratio = (
        to_number(fields[key], f"{where}: {key}") for key in ("start", "length", "ratio")
    )
    return Repeat(start, to_extended(fields["end"], f"{where}: end"), length, ratio)
