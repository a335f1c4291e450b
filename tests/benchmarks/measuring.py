"""Timing, and the lines of the report."""

import gc
import time

import exactflow as ef
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import INFINITY, size_in_bits
from exactflow._results.nash import NashFlow, record_of
from exactflow._solvers.nash.methods import WarmPivoting
from exactflow._solvers.nash.run import Limits, run

MAX_PHASES = 200


def timed(function, *arguments, **keywords):
    """CPU seconds, and the result. The collector stays on, as it is for users."""
    gc.collect()
    start = time.process_time()
    result = function(*arguments, **keywords)
    return time.process_time() - start, result


def timed_solve(network, max_phases=MAX_PHASES, **keywords):
    """Solves a copy, so that nothing cached by an earlier run helps."""
    return timed(ef.solve, network.replace(), max_phases=max_phases, **keywords)


def best_solve(network, runs):
    return min((timed_solve(network) for _ in range(runs)), key=lambda pair: pair[0])


def timed_verify(nash):
    seconds, verdict = timed(ef.verify, nash)
    if not verdict.ok:
        raise SystemExit(f"A wrong solution is not worth timing. {verdict}")
    return seconds


def solve_with(method, network, max_phases):
    """What `ef.solve` does, with a method that the caller can look into afterwards."""
    return NashFlow(network, run(network, method, Limits(INFINITY, max_phases, Deadline())))


class Recording(WarmPivoting):
    """Keeps each problem that the solver solves. One that comes again is kept once."""

    def __init__(self):
        super().__init__(Deadline())
        self._graphs = {}

    def __call__(self, posed, state):
        graph = posed.graph._make(p.copy() if isinstance(p, list) else p for p in posed.graph)
        key = (*graph.demands.items(), *(tuple(part) for part in graph if isinstance(part, list)))
        self._graphs.setdefault(key, graph)
        return super().__call__(posed, state)

    @property
    def graphs(self):
        return list(self._graphs.values())


def problems_of(network, max_phases=MAX_PHASES):
    method = Recording()
    solve_with(method, network, max_phases)
    return method.graphs


def largest_number(nash):
    """In bits, over the phases' starts, flows and slopes."""
    return max(
        size_in_bits(number)
        for phase in record_of(nash).claims.phases
        for number in (phase.start, *phase.flow.values(), *phase.label_slope.values())
    )


class Report:
    """Prints tables a row at a time, and remembers whether a target was missed."""

    def __init__(self):
        self.missed = 0
        self._widths = []

    def table(self, title, first, *columns):
        self._widths = [max(len(column), 7) for column in columns]
        print(f"\n{title}")
        self.row(first, *columns)

    def row(self, name, *cells, note=""):
        cells = [f"{cell:>{width}}" for cell, width in zip(cells, self._widths, strict=True)]
        print("  ".join([f"{name:<30}", *cells, note]).rstrip(), flush=True)

    def at_least(self, value, target):
        return self._judged(value >= target, f"at least {target:,}")

    def at_most(self, value, target):
        return self._judged(value <= target, f"at most {target:,}")

    def _judged(self, is_met, target):
        self.missed += not is_met
        return f"{target}: {'met' if is_met else 'MISSED'}"


def milliseconds(seconds):
    return f"{1000 * seconds:,.{3 if seconds < 0.01 else 1}f}"
