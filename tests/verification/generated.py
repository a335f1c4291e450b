"""Seeded networks with many ties, and ways to spoil their solutions a little."""

from dataclasses import replace

from gmpy2 import mpq

from exactflow import INFINITY, Arc, InputError, Network, Trip
from exactflow._exact.functions.steps import StepFunction
from exactflow._model.fields import as_schedule, greatest
from tests.verification.flows import TINY, arc, network, with_arc


def random_network(random):
    """Any of the three models, with schedules, loops, dead ends and zero-time connectors."""
    while True:
        nodes = ["s", *"abcde"[: random.randint(1, 5)], "t"]
        model, has_schedules = random.randrange(3), random.random() < 0.25
        ends = []
        for _ in range(random.randint(len(nodes), 2 * len(nodes) + 2)):
            tail, head = random.choices(range(len(nodes)), k=2)
            if random.random() < 0.85:
                tail, head = sorted((tail, head))
            ends.append(nodes[tail] + nodes[head])
        arcs = [
            _random_arc(random, f"{name}{index}", model, has_schedules)
            for index, name in enumerate(ends)
        ]
        if random.random() < 0.3:
            for node in random.sample(nodes, 2):
                arcs += [arc(f"{node}{node.upper()}", 0, 9), arc(f"{node.upper()}{node}", 0, 9)]
        inflow = random.randint(2, 7)
        if random.random() < 0.3:
            inflow = [
                (0, inflow),
                (random.randint(1, 5), random.choice([0, 0, 1])),
                (7, inflow % 4),
            ]
            arcs = [
                a.replace(storage="inf", inflow_capacity="inf") if a.tail == "s" else a
                for a in arcs
            ]
        try:
            return network(inflow, *arcs)
        except InputError:
            continue


def with_trips(random, net, schedules=True):
    """The network with one to three more origins, or destinations, anywhere."""

    def inflow():
        if not schedules or random.random() < 0.3:
            return random.randint(0, 3)
        times = [0, *sorted(random.sample(range(1, 12), random.randint(1, 3)))]
        return [(time, random.choice([0, 0, 1, 2, 5])) for time in times]

    (trip,), shares_origin = net.trips, random.random() < 0.5
    others = [node for node in net.nodes if node not in (trip.origin, trip.destination)]
    trips, arcs = [trip], list(net.arcs)
    for node in [*random.sample(others, min(len(others), random.randint(0, 2))), "z"]:
        ends = (trip.origin, node) if shares_origin else (node, trip.destination)
        if node == "z":
            if len(trips) > 1 and random.random() < 0.7:
                break
            near = random.choice([*others, ends[not shares_origin]])
            for other in dict.fromkeys([near, ends[not shares_origin]]):
                tail, head = (other, node) if shares_origin else (node, other)
                times = {"transit_time": random.randint(0, 9), "outflow_capacity": 2}
                arcs.append(Arc(tail, head, id=f"{tail}{head}z", **times))
        try:
            trips = Network(arcs=arcs, trips=[*trips, Trip(*ends, inflow())]).trips
        except InputError:
            continue
    return Network(arcs=arcs, trips=trips) if len(trips) > 1 else with_trips(random, net, schedules)


def _random_arc(random, name, model, has_schedules):
    def capacity():
        if has_schedules and random.random() < 0.3:
            return [(0, random.randint(1, 4)), (random.randint(1, 9), random.randint(1, 4))]
        return random.randint(1, 4)

    made = arc(name, random.randint(0, 4), capacity())
    if model and random.random() < 0.7:
        made = made.replace(inflow_capacity=capacity(), gap_time=(model - 1) * random.randint(0, 2))
        if random.random() < 0.7:
            least = greatest(made.inflow_capacity) * made.transit_time + 4 * made.gap_time
            made = made.replace(storage=least + random.randint(1, 4))
    return made


def nudge(random):
    return random.choice([TINY, -TINY, mpq(1), mpq(-1), mpq(1, 2)])


def other_network(random, net):
    """The network with one number changed or one arc more."""
    while True:
        chosen = random.choice(net.arcs)
        field = random.choice(
            ["transit_time", "outflow_capacity", "inflow_capacity", "storage", "gap_time", None]
        )
        try:
            if field is None:
                ends = "".join(random.choices(net.nodes, k=2))
                return net.replace(arcs=[*net.arcs, arc(f"{ends}+", random.randint(0, 9), 1)])
            value = getattr(chosen, field)
            if isinstance(value, tuple):
                value = [(t + TINY * bool(t), rate) for t, rate in as_schedule(value)]
            else:
                value = random.randint(2, 20) if value is INFINITY else value + nudge(random)
            return with_arc(net, chosen.id, **{field: value})
        except InputError:
            continue


def other_rates(random, rates):
    """The rates, which hold no repeat, with one value or one breakpoint changed by 1e-30."""
    side = random.choice(["inflow", "outflow"])
    functions = getattr(rates, side)
    name = random.choice(sorted(functions))
    steps = [
        list(step) for step in zip(functions[name].starts, functions[name].values, strict=True)
    ]
    step = random.choice(steps)
    step[random.randrange(2) if step[0] else 1] += random.choice([TINY, -TINY])
    return replace(rates, **{side: {**functions, name: StepFunction(steps)}})


def spoiled_claims(claims):
    """The claims with 1e-30 added to, or taken from, one number: in every possible way."""
    for change in TINY, -TINY:
        for node, label in claims.initial_labels.items():
            yield replace(claims, initial_labels={**claims.initial_labels, node: label + change})
        if claims.horizon is not INFINITY:
            yield replace(claims, horizon=claims.horizon + change)
        for index, phase in enumerate(claims.phases):
            variants = [replace(phase, start=phase.start + change)]
            for field in "flow", "label_slope", "spillback_factor":
                entries = getattr(phase, field)
                variants += [
                    replace(phase, **{field: {**entries, key: value + change}})
                    for key, value in entries.items()
                ]
            for variant in variants:
                phases = *claims.phases[:index], variant, *claims.phases[index + 1 :]
                yield replace(claims, phases=phases)
