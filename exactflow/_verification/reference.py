"""Checks an exactflow solution file exactly, by the definitions in sections 3, 4 and 6 of Sering
and Vargas Koch, "Nash Flows Over Time with Spillback and Kinematic Waves". It needs Python 3.11.
Exit status: 0 verified as far as it says, 1 rejected, 2 unreadable, 3 stopped."""

import argparse
import gzip
import json
import re
from bisect import bisect_left, bisect_right
from collections import Counter, namedtuple
from decimal import Decimal
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any

Steps = list[tuple[Fraction, Fraction]]  # A rate, as pairs of a time and the value from then on.
Phase = namedtuple("Phase", "start flow label_slope spillback_factor is_left_out")
Entry = namedtuple("Entry", "origin")  # Names the paper's extra node s*, and its arc e*.
ZERO, ONE, ROUNDS, REPEAT = Fraction(0), Fraction(1), 10, ("start", "length", "ratio", "end")
INFINITY: Any = Decimal("Infinity")  # It compares with fractions, and refuses arithmetic.


def rate(steps: Steps, time: Fraction) -> Fraction:
    return steps[bisect_right(steps, time, key=lambda s: s[0]) - 1][1] if time >= 0 else ZERO


class Integral:
    def __init__(self, steps: Steps, first: Fraction = ZERO) -> None:
        self.steps, self.values = [(ZERO, ZERO), *steps], [first]
        self.rate: Any = lambda time: rate(self.steps, time)
        for (start, value), (end, _) in pairwise(self.steps):
            self.values.append(self.values[-1] + value * (end - start))

    def __call__(self, time: Fraction) -> Fraction:
        index = bisect_right(self.steps, max(time, ZERO), key=lambda step: step[0]) - 1
        return self.values[index] + self.steps[index][1] * max(time - self.steps[index][0], ZERO)

    def first_reaching(self, amount: Fraction) -> Fraction:
        start, value = self.steps[index := bisect_left(self.values, amount) - 1]
        return start + (amount - self.values[index]) / value if amount else ZERO


def moments(marks: set[Fraction], amounts: list[Any]) -> list[Fraction]:
    """Cut the axis at the marks, between which the amounts are linear, and where an amount is 0.
    A condition holds on all of a piece or on none of it, so one point stands for each piece."""
    cuts, points = set(marks), sorted({*marks, max(marks) + 1})
    for amount in amounts:
        for (a, y), (b, z) in pairwise((t, amount(t)) for t in points):
            if y * z < 0 or (b == points[-1] and y * (z - y) < 0):
                cuts.add(a + (b - a) * y / (y - z))
    return [(a + b) / 2 for a, b in pairwise([*sorted(cuts), max(cuts) + 1])]


class Arc:
    def __init__(self, data: dict[str, Any]) -> None:
        self.id, self.tail, self.head = data.pop("id"), data.pop("tail"), data.pop("head")
        self.transit_time = number(data.pop("transit_time"))
        self.outflow_capacity = schedule(data.pop("outflow_capacity"))
        self.inflow_capacity = schedule(data.pop("inflow_capacity", "inf"), unbounded=True)
        self.storage = number(data.pop("storage", "inf"), unbounded=True)
        self.gap_time = number(data.pop("gap_time", "0"))
        require(not data, f"arc {self.id!r} has unknown keys: {list(data)}")
        sizes = [self.storage, *[nu for _, nu in self.inflow_capacity + self.outflow_capacity]]
        require(all(sizes), f"arc {self.id!r} has a capacity or storage of 0")
        self.inflow = self.outflow = Integral([])  # F⁺ and F⁻. Their rates are f⁺ and f⁻.

    def queue(self, time: Fraction) -> Fraction:
        return self.inflow(time - self.transit_time) - self.outflow(time)

    def load(self, time: Fraction) -> Fraction:  # F⁺ - F⁻ + G, with the gaps of section 6.
        return self.inflow(time) - self.outflow(time - self.gap_time)

    def inflow_bound(self, time: Fraction) -> Fraction:
        gap_flow, capacity = self.outflow.rate(time - self.gap_time), self.inflow_capacity
        return min(gap_flow if self.load(time) >= self.storage else INFINITY, rate(capacity, time))

    def push_rate(self, time: Fraction) -> Fraction:
        arriving = INFINITY if self.queue(time) > 0 else self.inflow.rate(time - self.transit_time)
        return min(arriving, rate(self.outflow_capacity, time))

    def exit_time(self, time: Fraction) -> Fraction:
        return max(time + self.transit_time, self.outflow.first_reaching(self.inflow(time)))


def check(arcs: list[Arc], trips: list[Any], first: Any, listed: list[Phase]) -> None:
    """Build the flow over time with F⁺(label of u) = x = F⁻(label of v) on each uv; judge it."""
    phases = [p for p in listed if p.start < INFINITY]
    label = {v: Integral([(p.start, p.label_slope[v]) for p in phases], first[v]) for v in first}
    for p, end in [(p, after.start) for p, after in pairwise(listed) if not p.is_left_out]:
        check_conservation(arcs, trips, label, p, end)
    for e in (used := [e for e in arcs if any(p.flow[e.id] for p in phases)]):
        e.inflow, e.outflow = (
            Integral([(label[v](p.start), p.flow[e.id] / (p.label_slope[v] or 1)) for p in phases])
            for v in (e.tail, e.head)
        )
    for v in label:  # An arc that never has flow is never throttled, nor at its inflow bound.
        check_feasibility(v, used, label, phases)
    check_labels([e for e in arcs if e.tail in label], label, phases)


def check_conservation(arcs: list[Arc], trips: list[Any], label: Any, p: Phase, end: Any) -> None:
    """A trip's flow is its inflow times the slope of its departure time, which is s*'s label."""
    excess: Any = Counter()
    for entry, destination, inflow in trips:
        start, stop = label[entry](p.start), label[entry](end) if end < INFINITY else end
        r, slope, place = rate(inflow, start), p.label_slope[entry], f"{entry}, particle"
        lasts = all(value == r for time, value in inflow if start < time < stop)
        require(lasts and (slope or not r or end < INFINITY), "unmet demand", place, p.start)
        excess.update({entry: r * slope, destination: -r * slope})
        p.flow[entry] = excess[entry]
    for e in (used := [e for e in arcs if p.flow[e.id]]):
        for v, gain in (e.tail, -p.flow[e.id]), (e.head, p.flow[e.id]):
            require(p.label_slope.get(v), "flow takes no time", f"node {v!r}, particle", p.start)
            excess[v] += gain
    for v in excess:
        require(not excess[v], "flow conservation", f"node {v!r}, particle", p.start)
    while sources := {e.tail for e in used} - {e.head for e in used}:
        used = [e for e in used if e.tail not in sources]
    require(not used, "flow from nowhere runs in a cycle", "particle", p.start)


def check_feasibility(v: str, arcs: list[Arc], label: Any, phases: list[Phase]) -> None:
    """The no deadlock condition holds by construction: a full arc uv without gap time has
    F⁺ > F⁻, so a later particle is at u than at v, and that cannot be so all around a cycle."""
    entering, leaving = [e for e in arcs if e.head == v], [e for e in arcs if e.tail == v]
    reads = [(e.tail, e.transit_time) for e in entering] + [(e.head, e.gap_time) for e in leaving]
    clocks = [[label[w](p.start) + delay for p in phases] for w, delay in [(v, ZERO), *reads]]
    skipped = [at[i : i + 2] for i, p in enumerate(phases[:-1]) if p.is_left_out for at in clocks]
    changes = [t for e in entering + leaving for t, _ in e.inflow_capacity + e.outflow_capacity]
    marks, place = {ZERO, *changes, *chain(*clocks)}, f"node {v!r}, time"
    amounts: list[Any] = [e.queue for e in entering]
    amounts += [lambda t, e=e: e.storage - e.load(t) for e in leaving if e.storage < INFINITY]
    claimed = {label[v](p.start): p.spillback_factor[v] for p in phases if p.label_slope[v]}
    for t in sorted({*moments(marks, amounts), *claimed}):
        if not any(a <= t < b for a, b in skipped):
            entries = [(e.inflow.rate(t), e.inflow_bound(t)) for e in leaving]
            require(all(f <= bound for f, bound in entries), "inflow condition", place, t)
            exits = [(e.outflow.rate(t), e.push_rate(t), e.outflow_capacity) for e in entering]
            c = min([f / rate(nu, t) for f, push, nu in exits if f < push], default=ONE)
            is_fair = c > 0 and all(f == min(push, c * rate(nu, t)) for f, push, nu in exits)
            require(is_fair, "fair allocation condition", place, t)
            require(c == 1 or any(f == b for f, b in entries), "no slack condition", place, t)
            require(all(a(t) >= 0 for a in amounts), "non-deficit or storage condition", place, t)
            require(claimed.get(t, c) == c, "claimed factor", place, t)


def check_labels(arcs: list[Arc], label: dict[Any, Integral], phases: list[Phase]) -> None:
    """Within a phase, an arc turns active or ceases to be so only where its slack is 0."""
    require(all(e.head in label for e in arcs), "a label is missing", "particle", ZERO)
    slacks = [lambda t, e=e: label[e.tail](t) + e.transit_time - label[e.head](t) for e in arcs]
    for particle in [ZERO, *moments({p.start for p in phases}, slacks)]:
        phase = phases[bisect_right(phases, particle, key=lambda p: p.start) - 1]
        if particle and phase.is_left_out:
            continue
        earliest, reached = {}, {v: label[v](particle) for v in label if type(v) is Entry}
        while reached:  # Dijkstra's method.
            u = min(reached, key=reached.__getitem__)
            earliest[u] = reached.pop(u)
            for e in [e for e in arcs if e.tail == u and e.head not in earliest]:
                reached[e.head] = min(reached.get(e.head, INFINITY), e.exit_time(earliest[u]))
        for e in [e for e in arcs if phase.flow[e.id]]:
            is_active = e.exit_time(earliest[e.tail]) == earliest[e.head]
            require(is_active, "Nash flow condition", f"arc {e.id!r}, particle", particle)
        for v in label:
            place, factor = f"node {v!r}, particle", phase.spillback_factor[v]
            require(label[v](particle) == earliest.get(v), "Bellman's equations", place, particle)
            require(phase.label_slope[v] or factor == 1, "claimed factor", place, particle)


def unroll(phases: list[Phase], repeat: list[Any], rounds: int) -> list[Phase]:
    """Write out the first rounds. One more, left out of the check, is as long as all the rest."""
    start, length, ratio, end = repeat
    block = [p for p in phases if start <= p.start < start + length and not p.is_left_out]
    before, after = [p for p in phases if p.start < start], [p for p in phases if p.start >= end]
    limit = start + length / (1 - ratio) if ratio < 1 else INFINITY
    fits = ratio and block and before + block + after == phases and block[0].start == start
    require(fits and end == limit == after[0].start, "misplaced repeat", "particle", start)
    for k in range(rounds + 1):
        scale = ratio**k / (1 - ratio if k == rounds and ratio < 1 else 1)
        for p in block:
            before.append(Phase(start + (p.start - block[0].start) * scale, *p[1:4], k == rounds))
        start += length * scale
    return before + after


def require(holds: object, why: str, where: str = "", at: Fraction = ZERO) -> None:
    if not holds:  # A fault that has no place is one of form.
        raise AssertionError(f"Rejected: {why} ({where} {text(at)}).") if where else ValueError(why)


def text(value: Fraction) -> str:  # Decimal, unlike int, converts any number of digits.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def number(value: Any, unbounded: bool = False) -> Any:
    if unbounded and value == "inf":
        return INFINITY
    form = r"\d{1,1000000}(/[1-9]\d{0,999999}|(\.\d{1,1000000})?([eE][-+]?\d{1,4})?)"
    rule = "a number like 7/3 or 1e-3, with no sign, up to 10^6 digits and an exponent below 10^4"
    require(isinstance(value, str) and re.fullmatch(form, value), f"{value!r:.50} is not {rule}")
    numerator, _, denominator = value.partition("/")
    return Fraction(Decimal(numerator)) / int(Decimal(denominator or 1))


def schedule(value: Any, unbounded: bool = False) -> Steps:
    pairs = value if isinstance(value, list) else [["0", value]]
    times = [number(p[0]) for p in pairs if isinstance(p, list) and len(p) == 2]
    rises = times[:1] == [0] and len(times) == len(pairs) and times == sorted(set(times))
    require(rises, f"{value!r:.50} is not [[time, value], ...] with times that rise from 0")
    return [(number(time), number(amount, unbounded)) for time, amount in pairs]


def numbers(values: dict[str, Any], known: Any) -> dict[Any, Any]:
    require(all(name in known for name in values), f"unknown name in {values!r:.200}")
    return {name: number(value) for name, value in values.items()}


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), f"a key stands twice in {[k for k, _ in pairs]!r:.200}")
    return dict(pairs)


def read(path: str) -> tuple[list[Arc], list[Any], Any, list[Phase], list[list[Any]]]:
    """Trips are (entry, destination, inflow). The last phase is past the horizon, without flow."""
    with (gzip.open if path.lower().endswith(".gz") else open)(path, "rb") as stream:
        require(len(content := stream.read(2**28)) < 2**28, "it has 256 MiB or more")
    file = json.loads(content, parse_int=str, parse_float=str, object_pairs_hook=unique)
    kind = f"{file.get('format', 'exactflow-solution')}, version {file.get('version', '1')}"
    require(re.fullmatch("exactflow-solution, version [12]", kind), f"its format is {kind!r:.80}")
    net, arcs = file["network"], [Arc(data) for data in file["network"]["arcs"]]
    wanted = net.get("trips") or [net | {"origin": net["source"], "destination": net["sink"]}]
    trips = [(Entry(t["origin"]), t["destination"], schedule(t["inflow"])) for t in wanted]
    origins, sinks = ({trip[end] for trip in wanted} for end in ("origin", "destination"))
    names = {*origins, *sinks, *[name for e in arcs for name in (e.id, e.tail, e.head)]}
    require(all(n and isinstance(n, str) for n in names), "a node or an arc has no proper name")
    require(len({e.id for e in arcs}) == len(arcs), "two arcs have one id")
    require(1 in (len(origins), len(sinks)), "the trips share neither origin nor destination")
    require(not origins & sinks, "the source is the sink")
    for entry in (entries := [Entry(origin) for origin in sorted(origins)]):
        own = [inflow for start, _, inflow in trips if start == entry]
        r = max(sum(rate(inflow, time) for inflow in own) for steps in own for time, _ in steps)
        ends = {"id": entry, "tail": entry, "head": entry.origin}
        arcs.append(Arc(ends | {"transit_time": "0", "outflow_capacity": text(r or ONE)}))
    first = dict.fromkeys(entries, ZERO) | numbers(file["initial_labels"], names)
    flow, factor, phases = {e.id: ZERO for e in arcs}, dict.fromkeys(first, ONE), []
    last = Phase(number(file["horizon"], True), flow, dict.fromkeys(first, ZERO), factor, True)
    listed: Any = {} if entries[1:] else {entries[0]: ONE}  # A slope, or the node to follow.
    for data in file["phases"]:
        start, follows = number(data.pop("start")), data.pop("follows", {})
        flow = flow | numbers(data.pop("flow", {}), flow)
        factor = factor | numbers(data.pop("spillback_factor", {}), first)
        paces = numbers(data.pop("departure_slope", {}), origins if entries[1:] else ())
        listed |= unique([*numbers(data.pop("label_slope", {}), first).items(), *follows.items()])
        listed |= {Entry(origin): slope for origin, slope in paces.items()}
        unknown = {*data} - {"ended_by"} | {*follows, *follows.values()} - {*first}
        require(not unknown, f"a phase has unknown keys or nodes: {sorted(unknown)!r:.200}")
        slope = {v: listed.get(listed[v], listed[v]) for v in first}
        require(all(type(s) is Fraction for s in slope.values()), "a followed node has no slope")
        phases.append(Phase(start, flow, slope, factor, is_left_out=False))
    starts = [p.start for p in [*phases, last]]
    require(starts[0] == 0 and starts == sorted(set(starts)), "the phases are out of order")
    repeats = [[number(data[key], key == "end") for key in REPEAT] for data in file["repeats"]]
    return arcs, trips, first, [*phases, last], repeats


def verify(path: str, rounds: int = ROUNDS) -> str:
    """What was verified. A false file raises AssertionError, and an unreadable one ValueError."""
    require(rounds > 0, "The number of rounds must be 1 or more.")
    try:
        arcs, trips, first, phases, repeats = read(path)
    except Exception as error:  # Whatever is wrong with the form of the file.
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path}: {cause}. Give a file that `exactflow solve` wrote.") from None
    lines = ["Not checked: the status, the events, maximal phases, and the network's assumptions."]
    for repeat in sorted(repeats, reverse=True):
        phases = unroll(phases, repeat, rounds)
        lines.insert(0, f"Not checked: the repeat from {text(repeat[0])}, after round {rounds}.")
    # No particle delays an earlier one, so the inflow may stop where a phase is left out.
    early = min(i for i, p in enumerate(phases) if p.is_left_out)
    late = max((i + 1 for i, p in enumerate(phases) if not p.is_left_out), default=0)
    for stop in sorted({early, late}):
        end = phases[stop].start
        check(arcs, trips, first, [*phases[:stop], phases[-1]._replace(start=end)])
        reach = "for all time" if end == INFINITY else f"for the particles before {text(end)}"
        said = "Verified: a Nash flow with the claimed labels, flows and factors"
        unproved = "Not proved, but no fault past a Zeno point where only checked rounds are read"
        lines.insert(int(stop > early), f"{said if stop == early else unproved}, {reach}.")
    return "\n".join(lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", metavar="SOLUTION.json")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="how many of each repeat")
    try:
        print(verify(**vars(parser.parse_args())))
    except (AssertionError, ValueError) as error:
        parser.exit(1 if isinstance(error, AssertionError) else 2, f"{error}\n")
    except (KeyboardInterrupt, MemoryError):
        parser.exit(3, "Stopped. Nothing is verified.\n")
