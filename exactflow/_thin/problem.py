"""A thin flow problem and the set of its solutions, as users see them.

Each of the two classes hands out the other, so they share a file. The methods of finding thin
flows are imported where they are used: reading and verifying a solution must load no solver.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias

from exactflow._display import print_pretty
from exactflow._errors import InputError, LimitReached, quote
from exactflow._exact.limits import Deadline, to_count
from exactflow._exact.numbers import Number, NumberLike
from exactflow._model.fields import (
    NameLike,
    check_format,
    to_fields,
    to_list,
    to_mapping,
    to_name,
)
from exactflow._model.naming import with_ids
from exactflow._thin.arc import ThinArc, ThinNetwork, arc_document, arc_from_document
from exactflow._thin.check import ThinCheck
from exactflow._thin.core import ThinCore
from exactflow._thin.definition import checked
from exactflow._thin.limits import DEFAULT_MAX_STEPS, DEFAULT_MAX_VERTICES
from exactflow._thin.numbering import Numbering, number, to_demands
from exactflow._thin.thin_flow import ByName, ThinFlow

if TYPE_CHECKING:
    from exactflow._thin.find_all.polytope import ThinFlowPolytope
    from exactflow._thin.find_all.union import PolytopeUnion

__all__ = ["ThinArc", "ThinFlow", "ThinFlowProblem", "ThinFlowSet", "thin_flows"]

PROBLEM_FORMAT: Final = "exactflow-thin-flow-problem"
SET_FORMAT: Final = "exactflow-thin-flow-set"
VERSION: Final = 2

SelectLike: TypeAlias = (
    Literal["greatest", "least"] | Callable[["ThinFlowSet"], ThinFlow | Mapping[str, Any]]
)
Selector: TypeAlias = Callable[["ThinFlowProblem", Deadline], ThinFlow]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class ThinFlowProblem:
    """A network with resetting arcs and inflow bounds, and the value of a flow.

    Its solutions are the spillback thin flows, (TF1) to (TF5) in section 4 of the paper. Each
    phase of a Nash flow solves one, which is ``phase.problem``.

    Parameters
    ----------
    source, sink : str or int
        The nodes s and t. The source must reach every node.
    inflow : number
        r, the value of the flow. It may be 0.
    demands : mapping
        In place of ``sink`` and ``inflow``: what each of several sinks takes out of the flow.
    arcs : iterable of ThinArc
        The active arcs E′. Dead ends and arcs out of the sink carry no flow. The paper has no
        cycles. Here, arcs that are neither resetting nor bounded may form some. No flow then
        circulates, and each slope is attained along a path from the source.

    Raises
    ------
    InputError
        If the source does not reach a node, or a cycle is a loop, passes the source, or has an
        arc that is resetting or bounded.

    Examples
    --------
    The arc into t admits the rate 2, so v holds back what comes in.

    >>> import exactflow as ef
    >>> first = ef.ThinArc("s", "v", outflow_capacity=3)
    >>> second = ef.ThinArc("v", "t", outflow_capacity=2, inflow_bound=2, resetting=True)
    >>> problem = ef.ThinFlowProblem(source="s", sink="t", inflow=3, arcs=[first, second])
    >>> problem.solve()
    <thin flow: flow s->v=3, v->t=3; slopes s=1, v=3/2, t=3/2; factors v=2/3>
    >>> guess = ef.ThinFlow(flow={"s->v": 3, "v->t": 3}, label_slope={"s": 1, "v": 1, "t": "3/2"})
    >>> print(problem.check(guess))
    TF4 fails at arc 'v->t'
    """

    source: str
    sink: str
    inflow: Number
    arcs: tuple[ThinArc, ...]
    _numbering: Numbering = field(compare=False)

    def __init__(
        self,
        *,
        source: NameLike,
        sink: NameLike | None = None,
        inflow: NumberLike | None = None,
        demands: Mapping[Any, NumberLike] | None = None,
        arcs: Iterable[ThinArc],
    ) -> None:
        start, taken = to_name(source, "source"), to_demands(sink, inflow, demands)
        network = ThinNetwork(start, tuple(taken), with_ids(arcs, ThinArc))
        numbering = number(network, taken)
        vars(self).update(
            source=start, inflow=numbering.graph.inflow, arcs=network.arcs, _numbering=numbering
        )
        if len(taken) == 1:
            vars(self)["sink"] = network.sinks[0]

    if not TYPE_CHECKING:  # A type checker would take every misspelt name for an attribute.

        def __getattr__(self, name: str) -> Any:
            if name == "sink":
                raise InputError("This problem has several sinks. See problem.demands.")
            message = f"'ThinFlowProblem' object has no attribute {name!r}"
            raise AttributeError(message, name=name, obj=self)

    @property
    def demands(self) -> Mapping[str, Number]:
        """What each sink takes out of the flow."""
        network, graph, nodes, _ = self._numbering
        return ByName({sink: graph.demands[nodes[sink]] for sink in network.sinks})

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes, in the order in which the arcs first name them."""
        return tuple(self._numbering.nodes)

    def solve(
        self, *, select: SelectLike | None = None, time_limit: NumberLike | None = None
    ) -> ThinFlow:
        """Find one thin flow, the same on every call.

        Parameters
        ----------
        select : {"greatest", "least"} or callable, optional
            Which one to take: `ThinFlowSet.greatest`, `ThinFlowSet.least`, or what a function
            picks from the `ThinFlowSet`. By default it is the first that pivoting meets.
        time_limit : number, optional
            In seconds.

        Returns
        -------
        ThinFlow

        Raises
        ------
        LimitReached
            If the time runs out, or the search for `select` passes its limit of steps.
        """
        if select is not None:
            return to_selector(select)(self, Deadline(time_limit))
        from exactflow._thin.find_one.search import find_thin_flow

        core = ThinCore(self._numbering.graph)
        solution, _ = find_thin_flow(core.graph, Deadline(time_limit))
        return self._numbering.named(checked(core.whole, core.expand(solution.as_point())))

    def check(self, thin_flow: ThinFlow | Mapping[str, Any]) -> ThinCheck:
        """Judge a supposed thin flow by flow conservation and (TF1) to (TF5).

        Parameters
        ----------
        thin_flow : ThinFlow or mapping
            The thin flow, or the content of its file.

        Returns
        -------
        ThinCheck
            True if it is a thin flow. Its ``violations`` say what fails where.

        Raises
        ------
        InputError
            If it names an unknown arc or node, or lacks the slope of a node.
        """
        return self._numbering.check(thin_flow)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "ThinFlowProblem":
        """Build a problem from the content of its file.

        Parameters
        ----------
        document : mapping
            What `to_dict` returns. ``format`` and ``version`` are optional.

        Raises
        ------
        InputError
            If a field is missing, unknown or unreadable.
        """
        where = "The thin flow problem"
        check_format(to_mapping(document, where), PROBLEM_FORMAT, VERSION)
        ends = ("source", "demands") if "demands" in document else ("source", "sink", "inflow")
        to_fields(document, where, (*ends, "arcs"), ("format", "version"))
        arcs = [
            arc_from_document(arc, f"Entry {position} of arcs")
            for position, arc in enumerate(to_list(document["arcs"], "arcs"), 1)
        ]
        return cls(**{key: document[key] for key in ends}, arcs=arcs)

    def to_dict(self) -> dict[str, Any]:
        """The content of a problem's file, with every number as a string."""
        document: dict[str, Any] = {"format": PROBLEM_FORMAT, "version": 1, "source": self.source}
        if len(self.demands) == 1:
            document.update(sink=self.sink, inflow=str(self.inflow))
        else:
            document.update(version=VERSION, demands={n: str(r) for n, r in self.demands.items()})
        return document | {"arcs": [arc_document(arc) for arc in self.arcs]}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ThinFlowProblem):
            return NotImplemented
        return (self.source, self.demands, self.arcs) == (other.source, other.demands, other.arcs)

    def __hash__(self) -> int:
        return hash((self.source, self.inflow, self.arcs))

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        print_pretty(self, printer)

    def __repr__(self) -> str:
        end = repr(self.sink) if len(self.demands) == 1 else f"{len(self.demands)} sinks"
        return (
            f"<thin flow problem from {self.source!r} to {end}: {len(self.nodes)} nodes, "
            f"{len(self.arcs)} arcs, {sum(arc.resetting for arc in self.arcs)} resetting>"
        )


@dataclass(frozen=True, repr=False, eq=False)
class ThinFlowSet:
    """All thin flows of a problem, as a union of polytopes. `thin_flows` computes it.

    ``thin_flow in flows`` is decided by (TF1) to (TF5), so it holds for a partial set too. On a
    partial set, a question that needs the whole one raises `NotKnownError`.

    Attributes
    ----------
    problem : ThinFlowProblem
        The problem that they solve.
    pieces : tuple of ThinFlowPolytope
        None lies inside another. Each has a ``pattern``, a ``dimension`` and ``vertices()``.
    status : {"complete", "limit"}
        With ``"limit"``, the pieces are those found before the search stopped.
    reason : str
        Why the search ended.
    steps : int
        How many partial patterns were examined.
    """

    problem: ThinFlowProblem
    pieces: "tuple[ThinFlowPolytope, ...]"
    status: Literal["complete", "limit"]
    reason: str
    steps: int

    def __contains__(self, thin_flow: object) -> bool:
        try:
            return isinstance(thin_flow, ThinFlow | Mapping) and self.problem.check(thin_flow).ok
        except InputError:
            return False

    def vertices(self) -> Iterator[ThinFlow]:
        """The vertices of all pieces, each once, computed as they are asked for."""
        return self._union.vertices()

    def slope_range(self, node: NameLike) -> tuple[Number, Number]:
        """The least and the greatest ℓ′ of a node. Not every value between them need occur.

        Parameters
        ----------
        node : str or int
            A node of the problem.
        """
        return self._union.slope_range(node)

    def flow_range(self, arc: NameLike) -> tuple[Number, Number]:
        """The least and the greatest x′ of an arc. Not every value between them need occur.

        Parameters
        ----------
        arc : str or int
            The id of an arc of the problem.
        """
        return self._union.flow_range(arc)

    @property
    def has_unique_labels(self) -> bool:
        """Whether all thin flows have the same ℓ′."""
        return self._union.is_unique("labels")

    @property
    def has_unique_flow(self) -> bool:
        """Whether all thin flows have the same x′. Then there is only one, as x′ decides ℓ′."""
        return self._union.is_unique("flow")

    def greatest(self) -> ThinFlow:
        """The thin flow with the greatest slope at the sink, then the greatest sum of slopes.

        Of those, it has the most flow on the problem's first arc, then on its second, and so on.
        Several sinks count by the sum of their slopes.
        """
        return self._union.extreme("greatest")

    def least(self) -> ThinFlow:
        """Like `greatest`, with the least slopes. Ties still go to the most flow on early arcs."""
        return self._union.extreme("least")

    def mix(
        self, thin_flows: Iterable[ThinFlow], weights: Iterable[NumberLike] | None = None
    ) -> ThinFlow:
        """Average the flows and slopes of thin flows, and take the maximal factors for the result.

        Parameters
        ----------
        thin_flows : iterable of ThinFlow
            Those of one piece always mix.
        weights : iterable of numbers, optional
            One for each, at least 0. They are scaled to sum to 1, and are equal by default.

        Raises
        ------
        InputError
            If the result is no thin flow.
        """
        return self._union.mix(thin_flows, weights)

    def to_dict(self, *, max_vertices: int = DEFAULT_MAX_VERTICES) -> dict[str, Any]:
        """The set as the content of a file.

        Parameters
        ----------
        max_vertices : int, default 20
            How many vertices to list for each piece, at most.
        """
        problem = self.problem.to_dict()
        return {
            "format": SET_FORMAT,
            "version": problem["version"],
            "status": self.status,
            "reason": self.reason,
            "problem": problem,
            "pieces": self._union.documents(to_count(max_vertices, "max_vertices")),
        }

    def __repr__(self) -> str:
        return f"<{self._union.summary()}>"

    @cached_property
    def _union(self) -> "PolytopeUnion":
        from exactflow._thin.find_all.union import PolytopeUnion

        why_partial = None if self.status == "complete" else self.reason
        return PolytopeUnion(numbering_of(self.problem), self.pieces, why_partial)


def thin_flows(
    problem: ThinFlowProblem,
    *,
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: NumberLike | None = None,
) -> ThinFlowSet:
    """Find every solution of (TF1) to (TF5), as polytopes.

    Parameters
    ----------
    problem : ThinFlowProblem
        One of your own, or ``phase.problem``.
    max_steps : int, default 20000
        How many partial patterns to examine. The search can need exponentially many.
    time_limit : number, optional
        In seconds.

    Returns
    -------
    ThinFlowSet
        After a limit or Ctrl-C it holds the pieces found so far, with the status ``"limit"``.

    Examples
    --------
    >>> import exactflow as ef
    >>> arcs = [
    ...     ef.ThinArc("s", "v", id="e1", outflow_capacity=3),
    ...     ef.ThinArc("v", "t", id="e2", outflow_capacity=1, inflow_bound=1, resetting=True),
    ...     ef.ThinArc("v", "t", id="e3", outflow_capacity=3),
    ... ]
    >>> flows = ef.thin_flows(ef.ThinFlowProblem(source="s", sink="t", inflow=3, arcs=arcs))
    >>> flows
    <set of thin flows: 1 piece of dimension 1, labels not unique>
    >>> print(*flows.slope_range("t"))
    1 3
    """
    if not isinstance(problem, ThinFlowProblem):
        raise InputError(
            f"{quote(problem)} is no thin flow problem. Give a ThinFlowProblem, or phase.problem."
        )
    flows, _ = enumerate_set(problem, to_count(max_steps, "max_steps"), Deadline(time_limit))
    return flows


def enumerate_set(
    problem: ThinFlowProblem, max_steps: int, deadline: Deadline
) -> tuple[ThinFlowSet, LimitReached | KeyboardInterrupt | None]:
    """The set, and what stopped the search if it is partial."""
    from exactflow._thin.find_all.enumeration import all_polytopes

    pieces, steps, stop = all_polytopes(numbering_of(problem), max_steps, deadline)
    if stop is None:
        return ThinFlowSet(problem, pieces, "complete", "every pattern was covered", steps), None
    reason = str(stop) if isinstance(stop, LimitReached) else "the search was interrupted"
    return ThinFlowSet(problem, pieces, "limit", reason, steps), stop


def whole_set(problem: ThinFlowProblem, deadline: Deadline) -> ThinFlowSet:
    """All thin flows. What stops the search is raised, so that it also stops the solver."""
    found, stop = enumerate_set(problem, DEFAULT_MAX_STEPS, deadline)
    if stop is not None:
        raise stop
    return found


def to_selector(select: object) -> Selector:
    """Read the option `select`, as a function that solves a problem."""
    from exactflow._thin.find_all.selection import accept_choice, extreme_thin_flow, to_rule

    rule = to_rule(select)

    def selector(problem: ThinFlowProblem, deadline: Deadline) -> ThinFlow:
        if isinstance(rule, str):
            return extreme_thin_flow(numbering_of(problem), rule, deadline)
        return accept_choice(numbering_of(problem), rule(whole_set(problem, deadline)))

    return selector


def numbering_of(problem: ThinFlowProblem) -> Numbering:
    return problem._numbering  # noqa: SLF001
