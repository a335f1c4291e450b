"""Hypothesis strategies for networks, thin flow problems, feasible flows and Nash flows.

Every example is valid by construction, so nothing is filtered. Numbers come from a few small
values, which makes ties and full arcs common. Examples shrink towards few arcs, whole numbers,
and no inflow capacity, storage or gap time.
"""

from typing import Any, Final

from exactflow._analysis.loading import load_network
from exactflow._analysis.solve import solve
from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import INFINITY, NumberLike
from exactflow._exact.rational import mpq
from exactflow._model.arc import Arc
from exactflow._model.assumptions import storage_bounds
from exactflow._model.network import Network, check_network, topology_of
from exactflow._results.loaded import LoadedFlow
from exactflow._results.nash import NashFlow
from exactflow._thin.problem import ThinArc, ThinFlowProblem

try:
    from hypothesis import strategies as st
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "exactflow.strategies needs hypothesis. Install it with "
        'pip install ".[strategies]" in the project\'s folder.',
        name=error.name,
    ) from None

__all__ = ["feasible_flows", "nash_flows", "networks", "thin_flow_problems", "turning_fractions"]

_MODELS: Final = ("point-queue", "spillback", "waves")

# Each list shrinks towards its first entry. An entry that stands twice is drawn twice as often.
_INFLOWS: Final = [2, 3, 4, 4, 6, 6]
_STRIDES: Final = st.sampled_from([1, 1, 2, 2, 3, 9])
_TRANSIT_TIMES: Final = st.sampled_from([1, 0, 1, 2, 3, 5])
_CAPACITIES: Final = st.sampled_from([1, 1, 2, 2, 3, 4])
_ENTRY_CAPACITIES: Final = st.sampled_from([2, 1, 4, 6, 6, 6, 6])
_BOUNDS: Final = st.sampled_from([*[INFINITY] * 5, 1, 2, 3, 4])
_SPARE_STORAGE: Final = st.sampled_from([INFINITY, 1, 1, 1, 2, 2, 3, "1/2"])
_GAP_TIMES: Final = st.sampled_from([0, 1, 1, 2, "1/2"])
_WEIGHTS: Final = st.sampled_from([0, 1, 1, 2, 3])
_TIMES: Final = st.sampled_from([2, 4, 6, 9, 12])
_CHANGE_TIMES: Final = st.lists(_TIMES, max_size=2, unique=True)


def networks(
    *,
    model: str = "waves",
    max_nodes: int = 6,
    max_extra_arcs: int = 4,
    cycles: bool = True,
    schedules: bool = False,
    blockable_source: bool = False,
) -> st.SearchStrategy[Network]:
    """Draw small networks, with the nodes s, v1, v2, ... and t, and the arcs e1, e2, ...

    By default the paper's assumptions hold: the inflow and all capacities are constant, and the
    arcs out of the source never refuse flow.

    Parameters
    ----------
    model : {"point-queue", "spillback", "waves"}, default "waves"
        The richest model to draw. Networks of the simpler models are among the examples.
    max_nodes : int, default 6
        The most nodes that an example has, 2 or more.
    max_extra_arcs : int, default 4
        The most arcs, or detours of two arcs, that are added to one route from s to t.
    cycles : bool, default True
        Whether an added arc may lead backwards.
    schedules : bool, default False
        Whether the inflow and the capacities may change over time.
    blockable_source : bool, default False
        Whether the arcs out of the source may have a storage or an inflow capacity. An inflow
        schedule is drawn only for a source that cannot be blocked.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy of `Network` objects.

    Raises
    ------
    InputError
        If the model is unknown, or a count is out of range.

    Examples
    --------
    >>> import exactflow as ef
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=10, deadline=None, derandomize=True)
    ... @given(ef.strategies.networks(model="spillback"))
    ... def test_lemma(network):
    ...     assert ef.verify(ef.solve(network, max_phases=20)).ok
    >>> test_lemma()
    """
    if model not in _MODELS:
        raise InputError(f"model is {quote(model)}. {suggestion(model, _MODELS)}")
    first, other = (
        _arc_data(sizes, model, schedules) for sizes in (_ENTRY_CAPACITIES, _CAPACITIES)
    )
    return st.builds(
        _network,
        _layouts(first, other, max_nodes, max_extra_arcs, cycles),
        _scheduled(st.sampled_from([*_INFLOWS, 0] if schedules else _INFLOWS), schedules),
        st.booleans() if blockable_source else st.just(False),
    )


def thin_flow_problems(
    *, max_nodes: int = 6, max_extra_arcs: int = 4, inflow_bounds: bool = True
) -> st.SearchStrategy[ThinFlowProblem]:
    """Draw small acyclic thin flow problems, in which some arcs are resetting.

    Parameters
    ----------
    max_nodes : int, default 6
        The most nodes that an example has, 2 or more.
    max_extra_arcs : int, default 4
        The most arcs, or detours of two arcs, that are added to one route from s to t.
    inflow_bounds : bool, default True
        Whether arcs may have an inflow bound. Without any, the problems are those of point
        queues.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy of `ThinFlowProblem` objects.

    Raises
    ------
    InputError
        If a count is out of range.

    Examples
    --------
    >>> import exactflow as ef
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=10, deadline=None, derandomize=True)
    ... @given(ef.strategies.thin_flow_problems())
    ... def test_lemma(problem):
    ...     assert min(problem.solve().spillback_factor.values()) > 0
    >>> test_lemma()
    """
    fields: dict[str, st.SearchStrategy[Any]] = {
        "outflow_capacity": _CAPACITIES,
        "inflow_bound": _BOUNDS if inflow_bounds else st.just(INFINITY),
        "resetting": st.sampled_from([False, False, True]),
    }
    data = _with_fields(fields)
    layouts = _layouts(data, data, max_nodes, max_extra_arcs, cycles=False)
    return st.builds(_thin_flow_problem, layouts, st.sampled_from(_INFLOWS))


def turning_fractions(network: Network) -> st.SearchStrategy[dict[str, Any]]:
    """Draw ways to split the flow at each node, constant or changing over time.

    Parameters
    ----------
    network : Network
        The network whose arcs get the fractions.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy of dictionaries that ``load_network`` takes. They give each arc that flow can
        use its share of the flow that leaves its tail, as a number or a schedule.

    Raises
    ------
    InputError
        If `network` is not a network.
    """
    check_network(network)
    return _turning_fractions(network)


def feasible_flows(
    on: Network | st.SearchStrategy[Network] | None = None,
    *,
    horizon: NumberLike | None = 30,
    max_phases: int = 100,
) -> st.SearchStrategy[LoadedFlow]:
    """Draw feasible flows over time, of which most are no equilibria.

    Each is a network loaded with drawn turning fractions. A flow that does not settle is known
    until the horizon, a deadlock or the last phase allowed.

    Parameters
    ----------
    on : Network or strategy of networks, optional
        The network that the flows run on, or a strategy to draw it from. The default is
        ``networks()``.
    horizon : number, default 30
        The clock time at which a loading stops.
    max_phases : int, default 100
        The most phases that a loading takes.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy of `LoadedFlow` objects.

    Raises
    ------
    InputError
        If `on` is neither a network nor a strategy.

    Examples
    --------
    >>> import exactflow as ef
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=10, deadline=None, derandomize=True)
    ... @given(ef.strategies.feasible_flows())
    ... def test_lemma(flow):
    ...     assert ef.verify(flow, equilibrium=False).ok
    >>> test_lemma()
    """
    return _to_networks(on).flatmap(
        lambda network: _turning_fractions(network).map(
            lambda turning: load_network(network, turning, horizon=horizon, max_phases=max_phases)
        )
    )


def nash_flows(
    on: Network | st.SearchStrategy[Network] | None = None, *, max_phases: int = 40
) -> st.SearchStrategy[NashFlow]:
    """Draw Nash flows over time. Nearly all are complete, and the ``status`` of each says so.

    Parameters
    ----------
    on : Network or strategy of networks, optional
        The network that the flows run on, or a strategy to draw it from. The default is
        ``networks()``.
    max_phases : int, default 40
        The most phases that are computed for a flow.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A strategy of `NashFlow` objects.

    Raises
    ------
    InputError
        If `on` is neither a network nor a strategy.

    Examples
    --------
    >>> import exactflow as ef
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=10, deadline=None, derandomize=True)
    ... @given(ef.strategies.nash_flows())
    ... def test_lemma(nash):
    ...     assert all(phase.label_slope["t"] >= 0 for phase in nash.phases)
    >>> test_lemma()
    """
    return _to_networks(on).map(lambda network: solve(network, max_phases=max_phases))


def _to_networks(on: object) -> st.SearchStrategy[Network]:
    if isinstance(on, Network):
        return st.just(on)
    if on is not None and not isinstance(on, st.SearchStrategy):
        raise InputError(f"on is {quote(on)}. Give a Network, or a strategy such as networks().")
    return networks() if on is None else on


_Data = dict[str, Any]
_Layout = list[tuple[str, str, _Data]]


def _layouts(
    first: st.SearchStrategy[_Data],
    other: st.SearchStrategy[_Data],
    max_nodes: object,
    max_extra_arcs: object,
    cycles: bool,
) -> st.SearchStrategy[_Layout]:
    """A route from s to t, and further links between its nodes: arcs, or detours of two arcs.

    Each arc's data is drawn with it, so that shrinking can drop one and leave the rest alone.
    """
    most = to_count(max_nodes, "max_nodes", least=2)
    kinds = ["arc", "arc", "arc", "detour", *(["back", "back"] if cycles else [])]
    starts = [0, *range(1, most - 1), *range(1, most - 1)]
    link = st.tuples(st.sampled_from(kinds), st.sampled_from(starts), _STRIDES, other, other)
    links = _some(link, to_count(max_extra_arcs, "max_extra_arcs"))
    return st.builds(_lay_out, first, _some(other, most - 2), links, st.just(most))


def _some(items: st.SearchStrategy[Any], most: int) -> st.SearchStrategy[list[Any]]:
    """Hypothesis rarely deletes a large item from a list, but it does shrink one to None."""
    slots = st.lists(st.none() | items, min_size=most, max_size=most)
    return slots.map(lambda drawn: [item for item in drawn if item is not None])


def _lay_out(
    first: _Data, rest: list[_Data], links: list[tuple[str, int, int, _Data, _Data]], most: int
) -> _Layout:
    names = ["s", *(f"v{number + 1}" for number in range(len(rest))), "t"]
    layout = [(names[place], names[place + 1], data) for place, data in enumerate([first, *rest])]
    count = len(names)
    for kind, start, stride, data, second in links:
        tail = min(start, len(rest))
        head = min(tail + stride, len(rest) + 1)
        if kind == "back" and len(rest) > 1:
            head = max(2, min(head, len(rest)))
            slow = data | {"transit_time": max(1, data["transit_time"])}
            layout.append((names[head], names[max(1, min(tail, head - 1))], slow))
        elif kind == "detour" and count < most:
            count += 1
            middle = f"v{count - 2}"
            layout += [(names[tail], middle, data), (middle, names[head], second)]
        else:
            layout.append((names[tail], names[head], data))
    return layout


def _with_fields(fields: dict[str, st.SearchStrategy[Any]]) -> st.SearchStrategy[_Data]:
    """Unlike `fixed_dictionaries`, this spends no draws on the order of the keys."""
    return st.tuples(*fields.values()).map(lambda values: dict(zip(fields, values, strict=True)))


def _scheduled(values: st.SearchStrategy[Any], may_change: bool) -> st.SearchStrategy[Any]:
    if not may_change:
        return values
    changes = st.dictionaries(_TIMES, values, max_size=2)
    return st.builds(lambda first, later: sorted({0: first, **later}.items()), values, changes)


def _arc_data(
    capacities: st.SearchStrategy[int], model: str, schedules: bool
) -> st.SearchStrategy[_Data]:
    """`storage` is what the arc has beyond the least that the paper allows."""
    fields: dict[str, st.SearchStrategy[Any]] = {
        "transit_time": _TRANSIT_TIMES,
        "outflow_capacity": _scheduled(capacities, schedules),
    }
    if model != "point-queue":
        fields |= {"storage": _SPARE_STORAGE, "inflow_capacity": _scheduled(_BOUNDS, schedules)}
    if model == "waves":
        fields["gap_time"] = _GAP_TIMES
    return _with_fields(fields)


def _network(layout: _Layout, inflow: Any, may_block: bool) -> Network:
    if may_block and isinstance(inflow, list):
        _, inflow = inflow[0]
    arcs = []
    for number, (tail, head, data) in enumerate(layout):
        if tail == "s" and not may_block:
            data = data | {"storage": INFINITY, "inflow_capacity": INFINITY}
        if data.get("storage") is INFINITY:
            data = data | {"gap_time": 0}
        arcs.append(Arc(tail, head, id=f"e{number + 1}", **data))
    peak = max(rate for _, rate in inflow) if isinstance(inflow, list) else inflow
    bounds = storage_bounds(arcs, {"s": mpq(peak)})
    arcs = [
        arc if arc.storage is INFINITY else arc.replace(storage=bounds[arc.id] + arc.storage)
        for arc in arcs
    ]
    return Network(source="s", sink="t", inflow=inflow, arcs=arcs)


def _thin_flow_problem(layout: _Layout, inflow: int) -> ThinFlowProblem:
    arcs = [
        ThinArc(tail, head, id=f"e{number + 1}", **data)
        for number, (tail, head, data) in enumerate(layout)
    ]
    return ThinFlowProblem(source="s", sink="t", inflow=inflow, arcs=arcs)


@st.composite
def _turning_fractions(draw: st.DrawFn, network: Network) -> dict[str, Any]:
    leaving: dict[str, list[str]] = {}
    for arc in topology_of(network).usable_arcs:
        leaving.setdefault(arc.tail, []).append(arc.id)
    turning: dict[str, Any] = {}
    for arcs in leaving.values():
        times = [0, *sorted(draw(_CHANGE_TIMES))] if len(arcs) > 1 else [0]
        rows = []
        for _ in times:
            weights = [draw(_WEIGHTS) for _ in arcs] if len(arcs) > 1 else [1]
            if not any(weights):
                weights[-1] = 1
            rows.append([mpq(weight, sum(weights)) for weight in weights])
        for arc_id, column in zip(arcs, zip(*rows, strict=True), strict=True):
            turning[arc_id] = list(zip(times, column, strict=True)) if times[1:] else column[0]
    return turning
