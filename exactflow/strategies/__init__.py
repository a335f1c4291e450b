"""Hypothesis strategies for networks, thin flow problems, feasible flows and Nash flows.

Every example is valid by construction, so nothing is filtered. Numbers come from a few small
values, which makes ties and full arcs common, and most Nash flows have several phases. Examples
shrink towards few arcs, whole numbers, and no inflow capacity, storage or gap time. Hypothesis
reports a falsifying one as code that builds it.
"""

from typing import Any, Final

from exactflow._analysis.loading import load_network, load_routes
from exactflow._analysis.solve import solve
from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import INFINITY, NumberLike
from exactflow._model.network import MODELS, Network, check_network, check_one_trip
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

from exactflow.strategies._layouts import draw_layout, to_shape, with_fields
from exactflow.strategies._networks import BOUNDS, NetworkOptions, drawn_networks
from exactflow.strategies._splits import drawn_routes, drawn_turning_fractions

__all__ = ["feasible_flows", "nash_flows", "networks", "thin_flow_problems", "turning_fractions"]


_THIN_INFLOWS: Final = st.sampled_from([2, 3, 4, 4, 6, 6])
_THIN_CAPACITIES: Final = st.sampled_from([1, 1, 2, 2, 3, 4])


def networks(
    *,
    model: str = "waves",
    max_nodes: int = 6,
    max_extra_arcs: int = 10,
    cycles: bool = True,
    schedules: bool = False,
    blockable_source: bool = False,
    max_origins: int = 1,
    max_destinations: int = 1,
    storage_on_bound: bool = False,
) -> st.SearchStrategy[Network]:
    """Draw small networks, with the nodes s, v1, v2, ... and t, and the arcs e1, e2, ...

    By default the paper's assumptions hold: the inflow and all capacities are constant, the arcs
    out of the source never refuse flow, and no arc is full without a queue.

    Parameters
    ----------
    model : {"point-queue", "spillback", "waves"}, default "waves"
        The richest model to draw. Networks of the simpler models are among the examples.
    max_nodes : int, default 6
        The most nodes that an example has, 2 or more.
    max_extra_arcs : int, default 10
        The most arcs, or detours of two arcs, that are added to one route from s to t.
    cycles : bool, default True
        Whether an added arc may lead backwards.
    schedules : bool, default False
        Whether the inflow and the capacities may change over time.
    blockable_source : bool, default False
        Whether the arcs out of the source may have a storage or an inflow capacity. If there can
        be only one trip, an inflow schedule is drawn only for a source that cannot be blocked.
    max_origins, max_destinations : int, default 1
        The most origins, s among them, and the most destinations, t among them. Other flow may
        pass through them. Each origin has a trip to each destination that it reaches, and with
        `schedules` trips start late, pause and end. If both are above 1, ``solve`` refuses most
        examples, but they can be loaded.
    storage_on_bound : bool, default False
        Whether a storage may be exactly what the travelling flow and gaps take up, as with a
        triangular fundamental diagram. Such an arc can be full without a queue.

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
    if model not in MODELS:
        raise InputError(f"model is {quote(model)}. {suggestion(model, MODELS)}")
    shape = to_shape(max_nodes, max_extra_arcs, cycles)
    origins = to_count(max_origins, "max_origins", least=1)
    destinations = to_count(max_destinations, "max_destinations", least=1)
    return drawn_networks(
        NetworkOptions(
            model, shape, schedules, blockable_source, origins, destinations, storage_on_bound
        )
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
        "outflow_capacity": _THIN_CAPACITIES,
        "inflow_bound": BOUNDS if inflow_bounds else st.just(INFINITY),
        "resetting": st.sampled_from([False, False, True]),
    }
    arcs = with_fields(fields)
    shape = to_shape(max_nodes, max_extra_arcs, cycles=False)

    @st.composite
    def problems(draw: st.DrawFn) -> ThinFlowProblem:
        drawn = [ThinArc(**arc) for arc in draw_layout(draw, shape, arcs, arcs).arcs()]
        return ThinFlowProblem(source="s", sink="t", inflow=draw(_THIN_INFLOWS), arcs=drawn)

    return problems()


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
        If `network` is not a network, or has several trips.
    """
    check_network(network)
    check_one_trip(network, "Loading by shares", "Draw its flows with feasible_flows.")
    return drawn_turning_fractions(network)


def feasible_flows(
    on: Network | st.SearchStrategy[Network] | None = None,
    *,
    horizon: NumberLike | None = 30,
    max_phases: int = 100,
) -> st.SearchStrategy[LoadedFlow]:
    """Draw feasible flows over time, of which most are no equilibria.

    Each is a network loaded with drawn turning fractions, or along drawn routes if it has several
    trips. A flow that does not settle is known until the horizon, a deadlock or the last phase
    allowed.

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
    drawn = _to_networks(on)

    @st.composite
    def flows(draw: st.DrawFn) -> LoadedFlow:
        network = draw(drawn)
        if len(network.trips) > 1:
            routes = draw(drawn_routes(network))
            return load_routes(network, routes, horizon=horizon, max_phases=max_phases)
        turning = draw(drawn_turning_fractions(network))
        return load_network(network, turning, horizon=horizon, max_phases=max_phases)

    return flows()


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
