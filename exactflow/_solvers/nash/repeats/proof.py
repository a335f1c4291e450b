"""The proof that a block of phases recurs for ever.

The block's thin flows stay valid in every round if each round poses the same thin flow problems:

- no schedule changes before the rounds end;
- each arc's slack keeps its sign at each phase's start, so the same arcs are active and resetting;
- each arc's free storage keeps its sign at each breakpoint, and the gaps arrive in step with the
  rounds, so the same arcs are full and have the same inflow bounds. If the gaps are not in step,
  the free storage must be positive by a bound that covers all rounds.
"""

from bisect import bisect_left
from itertools import pairwise

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import INFINITY, Extended, Number
from exactflow._model.fields import UnboundedSchedule, rate_at
from exactflow._solvers.nash.labels import UNREACHED
from exactflow._solvers.nash.repeats.block import Block


def recurs_for_ever(block: Block) -> bool:
    state = block.state
    return (
        all(
            _is_constant(block, inflow, block.particles if clock is None else block.labels(clock))
            for clock, inflow in state.network.inflow_schedules
        )
        and all(_keeps_signs(block, block.slacks(arc)) for arc in _arcs_whose_slack_varies(block))
        and all(_keeps_capacities(block, arc) for arc in state.network.scheduled)
        and all(_keeps_free_storage(block, arc) for arc in state.storages)
    )


def _is_constant(block: Block, schedule: Extended | UnboundedSchedule, times: list[Number]) -> bool:
    _, change = rate_at(schedule, times[0])
    return change >= block.after_all_rounds(times)


def _keeps_signs(block: Block, values: list[Number]) -> bool:
    """Whether no drift takes its value away from 0, or to 0 in finitely many rounds."""
    for value, drift in zip(values, block.drifts(values), strict=True):
        if drift and not value:
            return False
        if drift * value < 0 and (block.ratio >= 1 or block.at_zeno_point(values) * value < 0):
            return False
    return True


def _arcs_whose_slack_varies(block: Block) -> list[int]:
    """All but those whose two ends share a leader in every phase."""
    network, leader = block.state.network, block.state.labels.leader
    return [
        arc
        for head, arcs in enumerate(network.entering)
        for arc in arcs
        if leader[tail := network.tails[arc]] != UNREACHED
        and any(phase.leaders[tail] != phase.leaders[head] for phase in block.phases)
    ]


def _keeps_capacities(block: Block, arc: int) -> bool:
    network = block.state.network
    if not network.usable[arc] or min(block.slacks(arc)) > 0:
        return True
    given = network.arcs[arc]
    if not _is_constant(block, given.inflow_capacity, block.tail_labels(arc)):
        return False
    return _is_constant(block, given.outflow_capacity, block.head_labels(arc))


def _keeps_free_storage(block: Block, arc: int) -> bool:
    storage, entered = block.state.storages[arc], block.entered(arc)
    if entered[-1] == entered[0]:
        return True
    times = block.tail_labels(arc)
    full_at_entered = storage.full_at_entered(times[0])
    if block.after_all_rounds(entered) < full_at_entered:
        return True
    gap_rate = storage.gap_rate_from(times[0], block.head_labels(arc)[0], block.outflow(arc))
    if any(times[0] < point <= times[-1] for point in gap_rate.accumulation_points):
        return False
    free_storage = _free_storage(full_at_entered - entered[0], times, entered, gap_rate)
    if _is_in_step(block, gap_rate, times):
        return _keeps_signs(block, free_storage)
    return min(free_storage) > 0 and _is_never_full(block, arc)


def _free_storage(
    first: Number, times: list[Number], entered: list[Number], gap_rate: StepFunction
) -> list[Number]:
    """σ − d at each breakpoint of round 0, those of the gap rate included."""
    values = [first]
    for (start, end), (before, after) in zip(pairwise(times), pairwise(entered), strict=True):
        if start < end:
            inflow_rate = (after - before) / (end - start)
            for piece in gap_rate.pieces(start, end):
                assert piece.end is not INFINITY
                values.append(values[-1] + (piece.value - inflow_rate) * (piece.end - piece.start))
    return values


def _is_in_step(block: Block, gap_rate: StepFunction, times: list[Number]) -> bool:
    """Whether the gaps that the tail meets in each round are those of round 0, scaled."""
    first, end = times[0], block.after_all_rounds(times)
    index = bisect_left(gap_rate.starts, end) - 1
    repeat = gap_rate.repeat_of(index)
    if repeat is None:
        return gap_rate.starts[index] <= first
    start, _, gap_rounds = repeat
    if any(first < point < end for point in gap_rate.accumulation_points):
        return False

    def round_later(time: Number) -> Number:
        return times[-1] + block.ratio * (time - first)

    def gap_round_later(time: Number) -> Number:
        return start + gap_rounds.length + gap_rounds.ratio * (time - start)

    # If the two maps commute, agreeing up to the end of one round of gaps is agreeing for ever.
    if round_later(gap_round_later(first)) != gap_round_later(round_later(first)):
        return False
    last = gap_round_later(max(first, start))
    expected = [(round_later(piece.start), piece.value) for piece in gap_rate.pieces(first, last)]
    later_pieces = gap_rate.pieces(round_later(first), round_later(last))
    return expected == [(piece.start, piece.value) for piece in later_pieces]


def _is_never_full(block: Block, arc: int) -> bool:
    """Whether the peak inflow, kept up for the longest stay and the gap's way back, is below σ."""
    given, tail = block.state.network.arcs[arc], block.state.network.tails[arc]
    # The bound says nothing of flow from before the block, so all its gaps must be back.
    if block.tail_labels(arc)[-1] < block.head_labels(arc)[0] + given.gap_time:
        return False
    slacks = block.slacks(arc)
    drifts = block.drifts(slacks)
    used = {index: phase for index, phase in enumerate(block.phases) if arc in phase.flow}
    breakpoints = [point for index in used for point in (index, index + 1)]
    if any(drifts[point] < 0 for point in breakpoints):
        return False
    peak_inflow = max(phase.flow[arc] / phase.slope(tail) for phase in used.values())
    longest_wait = -min(slacks[point] for point in breakpoints)
    return peak_inflow * (given.transit_time + longest_wait + given.gap_time) < given.storage
