"""Choosing one thin flow where there are several: the option `select`."""

from collections.abc import Callable, Mapping
from typing import Any, Final

from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import ONE, Number
from exactflow._thin.definition import checked, with_maximal_factors
from exactflow._thin.find_all.cells import move_to_extreme, split
from exactflow._thin.find_all.enumeration import all_patterns
from exactflow._thin.find_one.branching import PatternSearch
from exactflow._thin.find_one.relaxation import Relaxation
from exactflow._thin.limits import DEFAULT_MAX_STEPS
from exactflow._thin.numbering import Numbering
from exactflow._thin.thin_flow import ThinFlow

SIGNS: Final = {"greatest": ONE, "least": -ONE}


def to_rule(select: object) -> str | Callable[[Any], object]:
    """Read the option `select`: "greatest", "least", or a function of a `ThinFlowSet`."""
    if (isinstance(select, str) and select in SIGNS) or callable(select):
        return select
    raise InputError(
        f"select is {quote(select)}. {suggestion(select, SIGNS)} In Python it may also be a "
        "function that picks from the set of thin flows."
    )


def extreme_thin_flow(numbering: Numbering, which: str, deadline: Deadline) -> ThinFlow:
    """`ThinFlowSet.greatest` or `least`, skipping thin flows with a worse slope at the sink."""
    relaxation, sign = Relaxation(numbering.graph), SIGNS[which]
    search = PatternSearch(relaxation, DEFAULT_MAX_STEPS, deadline)
    arc_order = core_arc_order(numbering, relaxation)
    sink_goal = relaxation.sink_slopes(sign)
    best: list[Number] = []
    for pattern in all_patterns(relaxation, search, deadline):
        program = relaxation.polytope(pattern, deadline)
        sink_score = program.maximize(sink_goal, deadline, restrict=True)
        search.bound_sink_slope(sign * sink_score, is_upper=sign < 0)
        for cell in split(relaxation, pattern, program, deadline):
            search.count_steps(1)
            scores = move_to_extreme(relaxation, cell, sign, arc_order, deadline)
            if scores > best:
                best, point = scores, cell.program.value
    return numbering.named(checked(numbering.graph, relaxation.solution_at(point)))


def accept_choice(numbering: Numbering, chosen: object) -> ThinFlow:
    """What a user's function returned, checked and with the maximal factors."""
    if not isinstance(chosen, ThinFlow | Mapping):
        raise InputError(
            f"The select function returned {quote(chosen)}. Return a ThinFlow of the set that "
            "it receives, such as flows.least()."
        )
    try:
        violations = numbering.check(chosen).violations
    except InputError as error:
        raise InputError(f"The select function returned no thin flow of its set. {error}") from None
    if violations:
        raise InputError(
            f"The select function returned no thin flow of its set: {violations[0]}. "
            "Return one of its vertices, or a mix of those of one piece."
        )
    given = numbering.numbered(chosen)
    return numbering.named(with_maximal_factors(numbering.graph, given.flow, given.label_slope))


def core_arc_order(numbering: Numbering, relaxation: Relaxation) -> list[int]:
    """The core's arcs in the order in which the problem lists them."""
    rank = {arc: position for position, arc in enumerate(relaxation.core.arcs)}
    return [rank[arc] for arc in numbering.arcs.values() if arc in rank]
