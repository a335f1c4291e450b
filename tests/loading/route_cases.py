"""Networks with routes, for the tests of loading, regret and the verifier."""

import random
from itertools import pairwise

from gmpy2 import mpq

import exactflow as ef
from exactflow._model.assumptions import storage_bounds

MODELS = ("point-queue", "spillback", "waves")


def arc(name, time=1, capacity=1, **rest):
    """The arc "ab" leads from a to b."""
    return ef.Arc(*name[:2], id=name, transit_time=time, outflow_capacity=capacity, **rest)


def route(nodes, inflow):
    return ef.Route([tail + head for tail, head in pairwise(nodes)], inflow)


def until(end, rate):
    return [(0, rate), (end, 0)]


DIVERGE = [
    arc("sv", 1, 4),
    arc("vx", 1, 1, inflow_capacity=2, storage=3),
    arc("vy", 1, 4),
    arc("sy", 5, 2),
]
DIVERGE_ROUTES = [route("svx", until(10, 2)), route("svy", until(10, 2))]


def ring(gap_time):
    """Each route takes two of the ring's three arcs."""
    arcs = [
        arc(name, 1, 2, inflow_capacity=2, storage=5, gap_time=gap_time)
        for name in ("ab", "bc", "ca")
    ]
    return arcs, [route(nodes, 4) for nodes in ("abc", "bca", "cab")]


def random_routes(seed, model, times=(0, 0, 1, 1, 2, 3)):
    """A few walks among a few nodes, with many ties. No cycle has transit time 0."""
    draw = random.Random(f"{seed} {model}")
    nodes = "abcdef"[: draw.randint(3, 6)]
    routes = []
    for _ in range(draw.randint(2, 6)):
        walk = draw.sample(nodes, draw.randint(2, len(nodes)))
        if len(walk) > 3 and draw.random() < 0.2:
            walk.append(walk[1])
        starts = [0, *sorted(draw.sample(range(1, 9), draw.randint(0, 2)))]
        routes.append(route(walk, [*[(at, draw.randint(0, 3)) for at in starts], (10, 0)]))
    arcs = []
    for name in dict.fromkeys(name for each in routes for name in each.arcs):
        bounds = {}
        if model != "point-queue" and draw.random() < 0.7:
            bounds = {"inflow_capacity": draw.randint(1, 4)}
            if draw.random() < 0.8:
                bounds |= {"storage": 1, "gap_time": draw.randint(0, 2) * (model == "waves")}
        capacity = draw.randint(1, 4)
        if draw.random() < 0.15:
            capacity = [(0, capacity), (draw.randint(1, 9), draw.randint(1, 4))]
        arcs.append(arc(name, draw.choice(times) or int(name[0] > name[1]), capacity, **bounds))
    least = storage_bounds(arcs, dict.fromkeys(nodes, mpq(100)))
    return [
        each.replace(storage=least[each.id] + draw.randint(1, 3)) if each.id in least else each
        for each in arcs
    ], routes


def paths_of(nash):
    """The paths of a Nash flow with finitely many phases. Each node splits all flow alike."""
    network, rates = nash.network, {}
    for number, phase in enumerate(nash.phases):
        under_way = [((), network.source, None)]
        for path, node, rate in under_way:
            onward = [each for each in network.leaving(node) if phase.flow.get(each.id)]
            total = sum(phase.flow[each.id] for each in onward)
            for each in onward:
                share = phase.flow[each.id] / total
                under_way.append(((*path, each.id), each.head, share * (rate or total)))
            if node == network.sink:
                rates.setdefault(path, [0] * len(nash.phases))[number] = rate
    starts = [phase.start for phase in nash.phases]
    return [ef.Route(path, list(zip(starts, some, strict=True))) for path, some in rates.items()]
