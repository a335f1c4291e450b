"""Networks, flows and thin flow problems as Python code that builds them again.

The solvers are imported where they are used, since showing a solution must load none.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any, Final

from exactflow._errors import InputError, quote
from exactflow._exact.limits import INTERRUPTED
from exactflow._exact.numbers import INFINITY
from exactflow._flow.flow import FlowOverTime
from exactflow._model.network import Network
from exactflow._model.routes import Route
from exactflow._results.loaded import LoadedFlow
from exactflow._results.nash import NashFlow
from exactflow._thin.problem import ThinFlowProblem

_WIDTH: Final = 92
_NAMES: Final = ("id", "source", "sink")
_ENDS: Final = {"arcs": ("tail", "head"), "trips": ("origin", "destination")}
_LEFT_OUT: Final = ("format", "version", "notes", "positions")
# Longer whole numbers stay text, since Python refuses a literal of some thousand digits.
_MAX_DIGITS: Final = 100
# A repeat is proved only after some rounds, of which one is listed.
_PHASES_TO_PROVE_A_REPEAT: Final = 200


def to_python(thing: Network | ThinFlowProblem | NashFlow | FlowOverTime) -> str:
    """Write an expression that builds an equal object, to paste after ``import exactflow as ef``.

    Hypothesis prints a falsifying example in this way. A network's notes and positions are left
    out. A flow is computed once more, and is written as a call of ``solve``, ``load_network``
    or ``load_routes`` if that gives it exactly. Any other flow is written out in full, and a
    `LoadedFlow` then becomes a `FlowOverTime` with the same rates.

    Parameters
    ----------
    thing : Network, ThinFlowProblem, NashFlow or FlowOverTime
        What the code is to build.

    Returns
    -------
    str

    Examples
    --------
    >>> import exactflow as ef
    >>> arc = ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity="3/2")
    >>> print(ef.to_python(ef.Network(source="s", sink="t", inflow=2, arcs=[arc])))
    ef.Network(source="s", sink="t", inflow=2, arcs=[
        ef.Arc("s", "t", id="e", transit_time=1, outflow_capacity="3/2"),
    ])
    """
    match thing:
        case Network():
            return _constructor("Network", thing.to_dict(), {"arcs": "Arc", "trips": "Trip"})
        case ThinFlowProblem():
            return _constructor("ThinFlowProblem", thing.to_dict(), {"arcs": "ThinArc"})
        case NashFlow():
            return _as_solve(thing) or f"ef.NashFlow.from_dict({_document(thing.to_dict())})"
        case FlowOverTime():
            return _as_loading(thing) or _as_rates(thing)
    raise InputError(
        f"to_python got {quote(thing)}. Give a network, a flow or a thin flow problem."
    )


def _constructor(name: str, document: Mapping[str, Any], kinds: Mapping[str, str]) -> str:
    plain = {k: v for k, v in document.items() if k not in kinds and k not in _LEFT_OUT}
    lists = [
        f"{key}=[\n{_lines(_part(kind, part, _ENDS[key]) for part in document[key])}]"
        for key, kind in kinds.items()
        if key in document
    ]
    return f"ef.{name}({', '.join([*_keywords(plain), *lists])})"


def _part(kind: str, document: Mapping[str, Any], ends: tuple[str, str]) -> str:
    rest = {key: value for key, value in document.items() if key not in ends}
    return f"ef.{kind}({', '.join([*(_text(document[end]) for end in ends), *_keywords(rest)])})"


def _as_solve(nash: NashFlow) -> str | None:
    """The flow does not record its limits, so those that could have given it are tried."""
    from exactflow._analysis.solve import solve

    count = len(nash.phases)
    limits: dict[str, Any] = {"max_phases": count}
    if nash.status != "limit":
        limits = {"max_phases": 4 * count + _PHASES_TO_PROVE_A_REPEAT}
    if nash.status == "horizon":
        limits["horizon"] = str(nash.horizon)
    if nash.reason.startswith(INTERRUPTED) or solve(nash.network, **limits) != nash:
        return None
    if nash.status != "limit" and solve(nash.network, horizon=limits.get("horizon")) == nash:
        del limits["max_phases"]
    return f"ef.solve({', '.join([to_python(nash.network), *_keywords(limits)])})"


def _as_loading(flow: FlowOverTime) -> str | None:
    from exactflow._analysis.loading import load_network, load_routes, turning_fractions

    if not isinstance(flow, LoadedFlow):
        return None
    limits: dict[str, Any] = {}
    if flow.status == "horizon":
        limits["horizon"] = str(flow.horizon)
    if flow.last_particle is not INFINITY:
        limits["last_particle"] = str(flow.last_particle)
    if flow.status == "limit":
        limits["max_phases"] = flow.phase_count
    try:
        if flow.routes:
            function, again = "load_routes", load_routes(flow.network, flow.routes, **limits)
            split = f"[\n{_lines(_route(route) for route in flow.routes)}]"
        else:
            turning = turning_fractions(flow)
            function, again = "load_network", load_network(flow.network, turning, **limits)
            split = _by_arc(turning)
    except InputError:
        return None
    if (again, again.status) != (flow, flow.status):
        return None
    return f"ef.{function}({', '.join([to_python(flow.network), split, *_keywords(limits)])})"


def _route(route: Route) -> str:
    return f"ef.Route([{', '.join(map(_text, route.arcs))}], inflow={_numbers(route.inflow)})"


def _as_rates(flow: FlowOverTime) -> str:
    document = flow.to_dict()
    if flow.routes:
        return f"ef.FlowOverTime.from_dict({_document(document)})"
    rates = [f"{key}={_by_arc(document[key])}" for key in ("inflow", "outflow")]
    keys = ("horizon", "last_particle", "last_departures")
    limits = {key: document[key] for key in keys if document.get(key, "inf") != "inf"}
    return f"ef.FlowOverTime({', '.join([to_python(flow.network), *rates, *_keywords(limits)])})"


def _by_arc(rates: Mapping[str, Any]) -> str:
    entries = [f"{_text(arc)}: {_numbers(rate)}" for arc, rate in rates.items()]
    line = ", ".join(entries)
    return f"{{{line}}}" if len(line) <= _WIDTH - 20 else f"{{\n{_lines(entries)}}}"


def _keywords(values: Mapping[str, Any]) -> list[str]:
    return [f"{k}={_text(v) if k in _NAMES else _numbers(v)}" for k, v in values.items()]


def _numbers(value: object) -> str:
    """A number or a schedule, in which a mapping stands for endless rounds."""
    if isinstance(value, Mapping):
        entries = ", ".join(f"{_text(key)}: {_numbers(item)}" for key, item in value.items())
        return f"{{{entries}}}"
    if isinstance(value, list | tuple):
        items = ", ".join(_numbers(item) for item in value)
        return f"[{items}]" if isinstance(value[0], list | tuple) else f"({items})"
    text = str(value)
    is_literal = isinstance(value, bool) or (text.isdecimal() and len(text) <= _MAX_DIGITS)
    return text if is_literal else _text(text)


def _document(document: Mapping[str, Any]) -> str:
    return f"{{\n{_lines(f'{key!r}: {value!r}' for key, value in document.items())}}}"


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False) if text.isprintable() else repr(text)


def _lines(items: Iterable[str]) -> str:
    return "".join(f"    {item},\n" for item in items)
