"""The paper's definitions on bare rates, which the reference checker does not take. No repeats."""

from itertools import pairwise

from gmpy2 import mpq

from exactflow import INFINITY
from exactflow._exact.functions.steps import StepFunction
from exactflow._model.assumptions import find_cycle
from exactflow._model.fields import as_schedule, greatest, rate_at

NONE = StepFunction([(mpq(0), mpq(0))])


def at(function, time):
    return function(time) if time >= 0 else 0


class Naive:
    def __init__(self, network, rates):
        self.network, self.rates = network, rates
        self.into = {arc.id: rates.inflow.get(arc.id, NONE) for arc in network.arcs}
        self.out_of = {arc.id: rates.outflow.get(arc.id, NONE) for arc in network.arcs}
        last = rates.last_particle
        supply = [step for step in as_schedule(network.inflow) if step[0] < last]
        self.supply = StepFunction(supply + ([] if last is INFINITY else [(last, mpq(0))]))
        self.entry_capacity = greatest(network.inflow)

    def queue(self, arc, time):
        arrived = at(self.into[arc.id].integral, time - arc.transit_time)
        return arrived - self.out_of[arc.id].integral(time)

    def load(self, arc, time):
        freed = at(self.out_of[arc.id].integral, time - arc.gap_time)
        return self.into[arc.id].integral(time) - freed

    def sent(self, node, time, read=lambda function: function):
        leaving = sum(read(self.into[a.id])(time) for a in self.network.leaving(node))
        return leaving - sum(read(self.out_of[a.id])(time) for a in self.network.entering(node))

    def entered(self, time):
        return self.sent(self.network.source, time, lambda function: function.integral)

    def waiting(self, time):
        return self.supply.integral(time) - self.entered(time)

    def breakpoints(self):
        times = set(self.supply.starts)
        for arc in self.network.arcs:
            times |= {t + d for t in self.into[arc.id].starts for d in (0, arc.transit_time)}
            times |= {t + d for t in self.out_of[arc.id].starts for d in (0, arc.gap_time)}
            for capacity in arc.inflow_capacity, arc.outflow_capacity:
                times |= {t for t, _ in as_schedule(capacity)}
        return sorted(times)

    def moments(self):
        """One time inside each piece on which no rate changes and no amount changes its sign."""
        times = self.breakpoints()
        amounts = [self.waiting]
        for arc in self.network.arcs:
            amounts.append(lambda t, arc=arc: self.queue(arc, t))
            if arc.storage is not INFINITY:
                amounts.append(lambda t, arc=arc: self.load(arc, t) - arc.storage)
        marks = set(times)
        for start, end in pairwise([*times, times[-1] + 1]):
            for amount in amounts:
                if change := amount(end) - amount(start):
                    marks.add(max(start, start - amount(start) * (end - start) / change))
        horizon = self.rates.horizon
        marks = sorted(time for time in marks if time < horizon)
        marks.append(marks[-1] + 1 if horizon is INFINITY else horizon)
        return [(start + end) / 2 for start, end in pairwise(marks)]

    def is_full(self, arc, time):
        return self.load(arc, time) >= arc.storage

    def inflow_bound(self, arc, time):
        capacity = rate_at(arc.inflow_capacity, time)[0]
        if self.is_full(arc, time):
            return min(at(self.out_of[arc.id], time - arc.gap_time), capacity)
        return capacity

    def exits(self, node, time):
        """The outflow, push rate and capacity of each arc into the node."""
        found = []
        for arc in self.network.entering(node):
            push = capacity = rate_at(arc.outflow_capacity, time)[0]
            if self.queue(arc, time) <= 0:
                push = min(at(self.into[arc.id], time - arc.transit_time), capacity)
            found.append((self.out_of[arc.id](time), push, capacity))
        if node == self.network.source and self.entry_capacity:
            push = self.entry_capacity if self.waiting(time) > 0 else self.supply(time)
            found.append((self.sent(node, time), push, self.entry_capacity))
        return found

    def factor(self, node, time):
        """The greatest factor that fair allocation allows, or None."""
        exits = self.exits(node, time)
        for factor in sorted({1, *[rate / capacity for rate, _, capacity in exits]}, reverse=True):
            if 0 < factor <= 1 and all(rate == min(b, nu * factor) for rate, b, nu in exits):
                return factor
        return None

    def is_feasible_at(self, time):
        network = self.network
        if any(f(time) < 0 for f in (*self.into.values(), *self.out_of.values())):
            return False
        for node in network.nodes:
            sent = self.sent(node, time)
            if node == network.source:
                if sent and not self.entry_capacity:
                    return False
            elif sent > 0 or (sent and node != network.sink):
                return False
            ends = [
                (self.into[a.id](time), self.inflow_bound(a, time)) for a in network.leaving(node)
            ]
            if any(rate > bound for rate, bound in ends) or self.factor(node, time) is None:
                return False
            is_throttled = any(rate < push for rate, push, _ in self.exits(node, time))
            if is_throttled and not any(rate == bound for rate, bound in ends):
                return False
        jammed = [a for a in network.arcs if self.is_full(a, time) and self.queue(a, time) > 0]
        return not find_cycle(a for a in jammed if not a.gap_time)

    def is_feasible(self):
        return all(self.is_feasible_at(time) for time in self.moments())

    def entry_time(self, particle):
        amount, times = self.supply.integral(particle), self.breakpoints()
        if self.entered(particle) == amount:
            return particle
        start = max(time for time in times if self.entered(time) < amount)
        return start + (amount - self.entered(start)) / self.sent(self.network.source, start)

    def labels(self, particle):
        labels = {self.network.source: self.entry_time(particle)}
        changed = True
        while changed:
            changed = False
            for arc in self.network.arcs:
                if arc.tail in labels:
                    ahead = self.into[arc.id].integral(labels[arc.tail])
                    cleared = self.out_of[arc.id].integral.first_reaching(ahead)
                    leaves = max(labels[arc.tail] + arc.transit_time, cleared)
                    if leaves < labels.get(arc.head, INFINITY):
                        labels[arc.head], changed = leaves, True
        return labels

    def is_nash_for(self, particle):
        labels = self.labels(particle)
        return all(
            self.into[arc.id].integral(labels[arc.tail])
            == self.out_of[arc.id].integral(labels[arc.head])
            for arc in self.network.arcs
            if arc.tail in labels
        )
