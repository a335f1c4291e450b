"""Seeded small networks with many ties, for tests and for the search for endless runs."""

import random

import exactflow as ef
from exactflow._model.assumptions import storage_bounds, usable_arcs
from exactflow._model.trips import Demand

MODELS = ("point-queue", "inflow-capacities", "spillback", "waves")


def _schedule(draw, values):
    times = sorted(draw.sample(range(1, 25), draw.randint(1, 3)))
    return [(time, draw.choice(values)) for time in [0, *times]]


def _dressed(draw, links, sink, model, inflow, schedules=False):
    """Arcs on the links, whose storage is just above what the paper asks."""
    top = draw.choice([2, 3, 4, 6])
    arcs = []
    for index, (tail, head, time) in enumerate(links):
        values = {"outflow_capacity": draw.randint(1, top)}
        if model != "point-queue" and tail != "s" and draw.random() < 0.6:
            values["inflow_capacity"] = draw.randint(1, top + 2)
        if schedules:
            values = {
                key: _schedule(draw, range(1, top + 1)) if draw.random() < 0.25 else value
                for key, value in values.items()
            }
        if model in ("spillback", "waves") and tail != "s" and draw.random() < 0.7:
            values["storage"] = 1
            values["gap_time"] = draw.randint(0, 3) if model == "waves" else 0
        arcs.append(ef.Arc(tail, head, id=f"e{index}", transit_time=time, **values))
    bounds = storage_bounds(usable_arcs(arcs, ["s"], [sink]), {"s": inflow})
    return [
        arc.replace(storage=bounds[arc.id] + draw.randint(1, 4)) if arc.id in bounds else arc
        for arc in arcs
    ]


def small_network(seed, model, *, schedules=False, untidy=False):
    """With `untidy`: loops, dead ends, zero-time connectors, and a source that can be blocked."""
    draw = random.Random(f"{seed} {model}")
    count, inflow = draw.randint(2, 7), draw.randint(2, 9)
    links = [("s", 0, draw.randint(0, 1))]
    links += [(node, node + 1, draw.randint(0, 2)) for node in range(count - 1)]
    for _ in range(draw.randint(1, 2 * count)):
        tail, head = sorted(draw.sample(range(count), 2))
        time = draw.randint(0, 2 * (head - tail) + 3)
        links.append((head, tail, time + 1) if draw.random() < 0.15 else (tail, head, time))
    if untidy:
        node, other = draw.randrange(count), draw.randrange(count)
        extras = [
            [(node, node, 0)],
            [(node, "s", 0)],
            [(node, "zone", 0), ("zone", node, 0)],
            [(count - 1, draw.randrange(count), draw.randint(0, 1))],
            [("nowhere", node, 1)],
            [(node, "end", 1), (other, "far", 2), ("end", "far", 0), ("far", "end", 0)],
        ]
        links += [link for extra in draw.sample(extras, 3) for link in extra]
    arcs = _dressed(draw, links, str(count - 1), model, inflow, schedules)
    arcs[0] = arcs[0].replace(outflow_capacity=max(inflow, 9) if schedules else inflow)
    if untidy and not schedules and draw.random() < 0.5:
        arcs[0] = arcs[0].replace(inflow_capacity=draw.randint(1, inflow), storage=inflow + 1)
    rate = _schedule(draw, [0, 1, inflow, inflow]) if schedules else inflow
    return _with_room(arcs, str(count - 1), rate, inflow)


def two_way_grid(seed, model, side):
    draw = random.Random(f"{seed} {model} {side}")
    links = [("s", 0, 0)]
    for node in range(side * side):
        beside = [node + 1] if (node + 1) % side else []
        for other in beside + ([node + side] if node + side < side * side else []):
            links += [(node, other, draw.randint(1, 6)), (other, node, draw.randint(1, 6))]
    inflow, sink = draw.randint(3, 12), str(side * side - 1)
    arcs = _dressed(draw, links, sink, model, inflow)
    arcs[0] = arcs[0].replace(outflow_capacity=inflow)
    return _with_room(arcs, sink, inflow, inflow)


def _with_room(arcs, sink, inflow, peak):
    bounds = storage_bounds(usable_arcs(arcs, ["s"], [sink]), {"s": peak})
    arcs = [
        arc.replace(storage=bounds[arc.id] + 1) if arc.storage <= bounds.get(arc.id, 0) else arc
        for arc in arcs
    ]
    return ef.Network(source="s", sink=sink, inflow=inflow, arcs=arcs)


def variation(network, seed):
    """A valid network near the given one: a few numbers changed, or an arc added or removed."""
    draw = random.Random(seed)
    while True:
        arcs, inflow = list(network.arcs), network.inflow
        for _ in range(draw.randint(1, 3)):
            index, number = draw.randrange(len(arcs)), draw.randint(1, 8)
            arc, name = arcs[index], f"n{draw.getrandbits(24)}"
            choice = draw.randrange(10)
            if choice == 0:
                inflow = number + 1
            elif choice == 1 and len(arcs) < 12:
                tail, head = draw.sample(network.nodes, 2)
                time = draw.randint(0, 8)
                arcs.append(ef.Arc(tail, head, id=name, transit_time=time, outflow_capacity=number))
            elif choice == 2 and len(arcs) < 12:
                before = ef.Arc(arc.tail, name, id=name, transit_time=0, outflow_capacity=number)
                arcs[index : index + 1] = [before, arc.replace(tail=name)]
            elif choice == 3 and len(arcs) > 4:
                del arcs[index]
            else:
                key, values = draw.choice(_CHANGES)
                arcs[index] = arc.replace(**{key: draw.choice(values)})
        try:
            return _with_room(arcs, network.sink, inflow, inflow)
        except ef.InputError:
            continue


_CHANGES = [
    ("transit_time", range(7)),
    ("outflow_capacity", range(1, 9)),
    ("inflow_capacity", [*range(1, 7), "inf"]),
    ("storage", [*range(1, 30), "inf"]),
    ("storage", range(1, 12)),
    ("gap_time", range(4)),
]


def trip_network(seed, model, shared, *, one_profile=False, untidy=False):
    """Trips that share their "origin" or their "destination", with demand that pauses and ends.

    Flow passes through other trips' ends, and origins can be blocked. With `one_profile`, the
    trips keep their shares. With `untidy`, there are zones on zero-time connectors, loops, dead
    ends, and capacities that change.
    """
    draw = random.Random(f"{seed} {model} {shared}")
    count = draw.randint(3, 7)
    links = [(node, node + 1, draw.randint(0, 3)) for node in range(count - 1)]
    for _ in range(draw.randint(1, 2 * count)):
        tail, head = sorted(draw.sample(range(count), 2))
        time = draw.randint(0, 2 * (head - tail) + 3)
        links.append((head, tail, time + 1) if draw.random() < 0.25 else (tail, head, time))
    common, others = (0, range(1, count)) if shared == "origin" else (count - 1, range(count - 1))
    ends = draw.sample(others, draw.randint(2, min(4, count - 1)))
    if untidy:
        node = draw.randrange(count)
        links += [(node, node, 0), (node, "end", 1), ("nowhere", node, 1)]
        for index, end in enumerate([*ends, common]):
            if draw.random() < 0.5:
                links += [(end, f"z{index}", 0), (f"z{index}", end, 0)]
                *ends, common = (f"z{index}" if v == end else v for v in [*ends, common])
    profile = _schedule(draw, [0, 1, 1, 2])
    trips = []
    for end in ends:
        size = draw.randint(1, 3)
        if not one_profile:
            profile = _schedule(draw, [0, 0, 1, 2]) if draw.random() < 0.8 else [(0, 1)]
        pair = (common, end) if shared == "origin" else (end, common)
        trips.append(ef.Trip(*pair, inflow=[(time, size * rate) for time, rate in profile]))
    demand = Demand(trips)
    arcs = _dressed(draw, links, str(count - 1), model, 0, schedules=untidy)
    usable = usable_arcs(arcs, demand.origins, demand.destinations)
    bounds = storage_bounds(usable, demand.entry_capacities)
    arcs = [
        arc.replace(storage=bounds[arc.id] + draw.randint(1, 4)) if arc.id in bounds else arc
        for arc in arcs
    ]
    return ef.Network(arcs=arcs, trips=trips)
