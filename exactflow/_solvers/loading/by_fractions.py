"""Loading by turning fractions: all that passes a node splits alike, wherever it came from."""

from collections.abc import Mapping

from exactflow._errors import InputError, quote
from exactflow._exact.functions.steps import NO_FLOW, StepFunction, constant
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, short_text
from exactflow._model.assumptions import arc_that_can_block, listed_groups, zero_time_cycles
from exactflow._model.fields import greatest, inflow_until
from exactflow._model.network import Network
from exactflow._solvers.feasibility import ArcExit, no_slack_factor
from exactflow._solvers.loading.arcs import FractionArc, entry_arc
from exactflow._solvers.loading.junctions import Junction
from exactflow._solvers.loading.run import Loading, LoadingLimits
from exactflow._solvers.loading.zeno import ZenoSearch, pass_rounds


class FractionJunction(Junction[FractionArc]):
    """α(e, e′) is the turning fraction of e′. The `throughput` is all that passes the node."""

    throughput = ZERO

    def shares_into(self, arc: FractionArc) -> list[Number]:
        return [arc.turning_fraction] * len(self.entering)

    def shares_along(self, arc: FractionArc, onward: FractionArc) -> list[Number]:
        return [arc.turning_fraction * onward.turning_fraction] * len(self.entering)

    def inflow_of(self, arc: FractionArc) -> Number:
        return arc.turning_fraction * self.throughput

    def forced_into(self, arc: FractionArc) -> Number:
        return arc.turning_fraction * self.forced_inflow

    def let_out(self, outflows: dict[FractionArc, Number]) -> None:
        self.outflows, self.throughput = outflows, sum(outflows.values(), self.forced_inflow)

    @property
    def rates(self) -> object:
        return self.throughput, self.spillback_factor

    def _write_inflows(self, time: Number) -> list[FractionArc]:
        return [
            arc
            for arc in self.leaving
            if (rate := self.inflow_of(arc)) != arc.inflow.last and arc.take_in(time, rate)
        ]

    def _may_get_flow(self, arc: FractionArc) -> bool:
        return bool(arc.turning_fraction)

    def _no_slack_factor(self, exits: dict[FractionArc, ArcExit]) -> Number:
        """The shares do not depend on e, so each leaving arc limits the throughput."""
        limits = [
            bound / arc.turning_fraction
            for arc in self.leaving
            if arc.turning_fraction and (bound := self._inflow_bound(arc)) is not INFINITY
        ]
        if not limits:
            return ONE
        return no_slack_factor(list(exits.values()), min(limits) - self.forced_inflow)


class FractionLoading(Loading[FractionArc]):
    """`turning_fractions` has those of each arc that flow can reach, and of no other."""

    def __init__(
        self,
        network: Network,
        turning_fractions: Mapping[str, StepFunction],
        last_particle: Extended,
        limits: LoadingLimits,
    ) -> None:
        arcs = [
            FractionArc(arc, arc.tail, turning_fractions[arc.id])
            for arc in network.arcs
            if arc.id in turning_fractions
        ]
        on_cycles = {arc.id for group in zero_time_cycles(a.arc for a in arcs) for arc in group}
        self._on_zero_time_cycles = [arc for arc in arcs if arc.arc.id in on_cycles]
        inflow = inflow_until(network.inflow, last_particle)
        if entry := _entry_arc(network, inflow):
            arcs.append(entry)
        super().__init__(arcs, limits)
        self._forced_inflow = NO_FLOW if entry else StepFunction(inflow)
        self._source = self._junction(network.source)
        self._search = ZenoSearch(ZERO)

    def _new_junction(self, name: str) -> FractionJunction:
        return FractionJunction(name, self._junctions)

    def _nodes_concerned(self, concerned: list[FractionArc]) -> list[str]:
        for arc in concerned:
            arc.move_to(self._time)
        ends = [end for arc in concerned for end in (arc.tail, arc.head) if end is not None]
        forced_inflow = self._forced_inflow.piece_from(self._time).value
        if forced_inflow != self._source.forced_inflow:
            self._source.forced_inflow = forced_inflow
            ends.append(self._source.name)
        return ends

    def _next_given_change(self) -> Extended:
        return self._forced_inflow.piece_from(self._time).end

    def _settle(self, changing: list[Junction[FractionArc]]) -> None:
        if self._on_zero_time_cycles:
            self._refuse_circulation()
        super()._settle(changing)
        if not self._source.spillback_factor and self._source.forced_inflow:
            raise InputError(
                f"At time {short_text(self._time)} the arcs out of the source "
                f"{quote(self._source.name)} cannot take all that must enter. Add a new "
                "source, and from it an arc with unbounded storage on which flow can wait."
            )

    def _refuse_circulation(self) -> None:
        in_use = [
            arc.arc
            for arc in self._on_zero_time_cycles
            if arc.turning_fractions.piece_from(self._time).value
        ]
        if groups := zero_time_cycles(in_use):
            raise InputError(
                f"From time {short_text(self._time)} on, the turning fractions send flow round a "
                f"cycle with transit time 0, on the arcs {listed_groups(groups)}. Give one arc of "
                "each cycle the fraction 0, or give the flow by its routes, with load_routes."
            )

    def _pass_rounds(self, changed: list[Junction[FractionArc]], end: Number) -> Number | None:
        rates = frozenset((junction.name, junction.rates) for junction in changed)
        for rounds in self._search.add_phase(rates, end):
            if pass_rounds(self._arcs, self._forced_inflow, rounds):
                self._search = ZenoSearch(rounds.zeno_point)
                return rounds.zeno_point
        return None


def _entry_arc(network: Network, inflow: list[tuple[Number, Number]]) -> FractionArc | None:
    """The arc in front of the source, if spillback can reach the source."""
    source, rate = network.source, greatest(network.inflow)
    if not rate or not arc_that_can_block(network.arcs, source, rate):
        return None
    arc = FractionArc(entry_arc(source, rate), None, constant(ONE))
    for time, value in inflow:
        arc.inflow.write(time, value)
    return arc
