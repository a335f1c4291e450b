"""The questions that a `ThinFlowSet` answers from its polytopes."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from exactflow._errors import InputError, NotKnownError, counted
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import ZERO, Number, to_number
from exactflow._thin.definition import with_maximal_factors
from exactflow._thin.find_all.cells import move_to_extreme
from exactflow._thin.find_all.polytope import ThinFlowPolytope, geometry_of, polytope_document
from exactflow._thin.find_all.selection import SIGNS, core_arc_order
from exactflow._thin.numbering import Numbering
from exactflow._thin.thin_flow import ThinFlow


class PolytopeUnion:
    """`why_partial` is what stopped the search, or None if `pieces` hold every thin flow."""

    def __init__(
        self, numbering: Numbering, pieces: tuple[ThinFlowPolytope, ...], why_partial: str | None
    ) -> None:
        self._numbering, self._pieces, self._why_partial = numbering, pieces, why_partial
        self._geometries = [geometry_of(piece) for piece in pieces]

    def vertices(self) -> Iterator[ThinFlow]:
        self._require_whole("all vertices are")
        return _each_once(vertex for piece in self._pieces for vertex in piece.vertices())

    def slope_range(self, node: object) -> tuple[Number, Number]:
        index = self._numbering.index_of("node", node, "slope_range")
        self._require_whole("the range of a slope is")
        return _hull(each.range_of(each.cell.leaders[index]) for each in self._geometries)

    def flow_range(self, arc: object) -> tuple[Number, Number]:
        index = self._numbering.index_of("arc", arc, "flow_range")
        self._require_whole("the range of a flow is")
        relaxation = self._geometries[0].relaxation
        variable = dict(zip(relaxation.core.arcs, relaxation.flow, strict=True)).get(index)
        if variable is None:
            return ZERO, ZERO
        return _hull(each.range_of(variable) for each in self._geometries)

    def is_unique(self, quantity: Literal["labels", "flow"]) -> bool:
        """Two thin flows that differ prove False, in a partial set too."""
        for each in self._geometries:
            first, relaxation = self._geometries[0].flat.value, each.relaxation
            for variable in relaxation.flow if quantity == "flow" else relaxation.label_slope:
                if each.varies(variable) or each.flat.value[variable] != first[variable]:
                    return False
        verb = "is" if quantity == "flow" else "are"
        self._require_whole(f"whether the {quantity} {verb} unique is")
        return True

    def extreme(self, which: Literal["greatest", "least"]) -> ThinFlow:
        self._require_whole(f"the {which} thin flow is")
        relaxation, sign = self._geometries[0].relaxation, SIGNS[which]
        order = core_arc_order(self._numbering, relaxation)
        cells = [each.cell._replace(program=each.cell.program.copy()) for each in self._geometries]
        best = max(cells, key=lambda c: move_to_extreme(relaxation, c, sign, order, Deadline()))
        return self._numbering.named(relaxation.solution_at(best.program.value))

    def mix(self, thin_flows: object, weights: object) -> ThinFlow:
        if not isinstance(thin_flows, Iterable) or not isinstance(weights, Iterable | None):
            raise InputError("mix takes a list of thin flows, and a list of weights for them.")
        numbering = self._numbering
        parts = [numbering.numbered(thin_flow) for thin_flow in thin_flows]
        shares = _to_shares([1] * len(parts) if weights is None else list(weights), len(parts))

        def average(rows: list[list[Number]]) -> list[Number]:
            return [
                sum((share * value for share, value in zip(shares, column, strict=True)), ZERO)
                for column in zip(*rows, strict=True)
            ]

        flow, slope = average([p.flow for p in parts]), average([p.label_slope for p in parts])
        mixed = numbering.named(with_maximal_factors(numbering.graph, flow, slope))
        if violations := numbering.check(mixed).violations:
            raise InputError(
                f"This mix is no thin flow: {violations[0]}. Mix thin flows of one piece."
            )
        return mixed

    def documents(self, max_vertices: int) -> list[dict[str, Any]]:
        return [polytope_document(piece, max_vertices) for piece in self._pieces]

    def summary(self) -> str:
        count = counted(len(self._pieces), "piece")
        if self._why_partial is not None:
            return f"part of a set of thin flows: {count} found: {self._why_partial}"
        if self.is_unique("flow"):
            return "set of thin flows: a single one"
        dimensions = ", ".join(map(str, sorted({piece.dimension for piece in self._pieces})))
        labels = "unique" if self.is_unique("labels") else "not unique"
        return f"set of thin flows: {count} of dimension {dimensions}, labels {labels}"

    def _require_whole(self, subject: str) -> None:
        if self._why_partial is not None:
            raise NotKnownError(
                f"Only part of the set was found, so {subject} not known: {self._why_partial}. "
                "Raise max_steps or time_limit, or look at the pieces found."
            )


def _each_once(thin_flows: Iterable[ThinFlow]) -> Iterator[ThinFlow]:
    seen: set[ThinFlow] = set()
    for thin_flow in thin_flows:
        if thin_flow not in seen:
            seen.add(thin_flow)
            yield thin_flow


def _hull(ranges: Iterable[tuple[Number, Number]]) -> tuple[Number, Number]:
    lows, highs = zip(*ranges, strict=True)
    return min(lows), max(highs)


def _to_shares(weights: list[object], count: int) -> list[Number]:
    if not count or len(weights) != count:
        raise InputError(
            f"mix has {count} thin flows and {len(weights)} weights. "
            "Give at least one thin flow, and one weight for each."
        )
    amounts = [to_number(weight, f"Weight {place}") for place, weight in enumerate(weights, 1)]
    if min(amounts) < 0 or not any(amounts):
        raise InputError("Give weights of 0 or more, and at least one above 0.")
    total = sum(amounts, ZERO)
    return [amount / total for amount in amounts]
