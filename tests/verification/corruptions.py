"""Solution files with one thing changed, and the two checkers' verdicts on them.

A longer search: python -m tests.verification.corruptions FIRST_SEED SECONDS [trips]
"""

import json
import sys
import time
from collections import Counter
from copy import deepcopy
from fractions import Fraction
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import exactflow as ef
from exactflow._verification import reference
from tests.nash import endless
from tests.networks import MODELS, trip_network
from tests.verification.false_trips import FALSE_TRIPS
from tests.verification.generated import other_network, random_network, with_trips

TINY = Fraction(1, 10**30)
REPEATING = [
    ef.catalogue.network("zeno"),
    ef.catalogue.network("periodic"),
    endless.PERIODIC,
    endless.ZENO_DRIVES_ANOTHER,
    endless.ZENO_THEN_PERIODIC,
    endless.ZENO_POINTS_RECUR,
]
# What the reference checker says that it does not check.
UNCHECKED_CONDITIONS = {"claimed event", "maximal phases"}
UNCHECKED_KEYS = {"status", "reason", "ended_by"}
BY_NAME = {
    "initial_labels",
    "flow",
    "label_slope",
    "follows",
    "spillback_factor",
    "departure_slope",
}
NODES = {"source", "sink", "origin", "destination", "tail", "head", "follows"}


def solution(random, repeating, trips=False):
    network = random.choice(REPEATING) if repeating else random_network(random)
    if repeating and random.random() < 0.6:
        network = other_network(random, network)
    if trips and not repeating and random.random() < 0.5:
        shared, model = random.choice(["origin", "destination"]), random.choice(MODELS)
        network = trip_network(random.random(), model, shared, untidy=random.random() < 0.5)
    elif trips:
        network = with_trips(random, network, schedules=not repeating)
    horizon = ef.INFINITY if repeating or random.random() < 0.75 else random.randint(0, 9)
    return ef.solve(network, max_phases=40, horizon=horizon).to_dict()


def places(value, path=()):
    """Each container in the document with each of its keys, and the kind of field there."""
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        is_named = not BY_NAME.isdisjoint(path[-1:])
        field = path if is_named or isinstance(key, int) else (*path, key)
        yield field, value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key], field)


def corrupted(random, document):
    """A copy with one change, and the field that was changed. The copy may still be true."""
    document = deepcopy(document)
    if random.random() < 0.25 and document["phases"]:
        return document, random.choice(_ADDITIONS)(random, document)
    by_field = {}
    for field, container, key in places(document):
        by_field.setdefault(field, []).append((container, key))
    field = random.choice(sorted(by_field))
    container, key = random.choice(by_field[field])
    value = container[key]
    if isinstance(value, dict | list) or random.random() < 0.1:
        if isinstance(container, list) and random.random() < 0.3:
            container.insert(key, deepcopy(value))
        else:
            del container[key]
    elif field[-1] in NODES:
        container[key] = random.choice(sorted(document["initial_labels"]))
    elif isinstance(value, str) and value[0].isdigit():
        container[key] = str(Fraction(value) + random.choice([TINY, -TINY, 1, -1, Fraction(1, 2)]))
    else:
        container[key] = random.choice(["3", "20", "limit"])
    return document, field


def _add_claim(random, document):
    key = random.choice(["flow", "label_slope", "spillback_factor", "follows"])
    nodes, arcs = sorted(document["initial_labels"]), document["network"]["arcs"]
    name = random.choice(arcs)["id"] if key == "flow" else random.choice(nodes)
    value = random.choice(nodes if key == "follows" else ["0", "1/2", "1", "2"])
    random.choice(document["phases"]).setdefault(key, {})[name] = value
    return "phases", key


def _add_bound(random, document):
    key = random.choice(["inflow_capacity", "storage", "gap_time"])
    random.choice(document["network"]["arcs"])[key] = str(random.randint(1, 30))
    return "network", "arcs", key


def _add_arc(random, document, ends=None, transit_time=None):
    tail, head = ends or random.choices(sorted(document["initial_labels"]), k=2)
    transit_time = transit_time or str(random.randint(0, 30))
    arc = {"id": "new", "tail": tail, "head": head, "transit_time": transit_time}
    document["network"]["arcs"].append(arc | {"outflow_capacity": "1000"})
    return "network", "arcs"


def _add_circulation(random, document):
    network = document["network"]
    sink = network.get("sink") or network["trips"][0]["destination"]
    _add_arc(random, document, [sink, sink], "0")
    random.choice(document["phases"]).setdefault("flow", {})["new"] = "1"
    return "phases", "flow"


def _rescale_repeat(random, document):
    """Another ratio or length, with the end and what follows moved to match."""
    for repeat in document["repeats"][-1:]:
        key, was = random.choice(["ratio", "length"]), repeat["end"]
        repeat[key] = str(Fraction(repeat[key]) + random.choice([TINY, -TINY]))
        start, length, ratio = (Fraction(repeat[k]) for k in ("start", "length", "ratio"))
        repeat["end"] = str(start + length / (1 - ratio)) if ratio < 1 else "inf"
        for phase in document["phases"]:
            phase["start"] = repeat["end"] if phase["start"] == was else phase["start"]
        if document["horizon"] == was:
            document["horizon"] = repeat["end"]
            document["status"] = "complete" if repeat["end"] == "inf" else "limit"
    return ("repeats",)


_ADDITIONS = [_add_claim, _add_claim, _add_bound, _add_arc, _add_circulation, _rescale_repeat]


def by_reference(document, path, rounds=3):
    path.write_text(json.dumps(document), encoding="utf-8")
    try:
        return reference.verify(str(path), rounds)
    except AssertionError as rejection:
        return str(rejection)
    except ValueError as error:
        return f"Unreadable: {error}"


def compare(document, field, path):
    """How the verdicts relate. Only a word that starts with DISAGREE is a fault."""
    said = by_reference(document, path)
    try:
        verdict = ef.verify(ef.NashFlow.from_dict(document))
    except ef.InputError as error:
        if not said.startswith("Verified"):
            return "both refuse"
        is_about_form = not _has_valid_network(document) or UNCHECKED_KEYS & set(field)
        if is_about_form or any(part in str(error) for part in ("The status is", "ended_by")):
            return "unchecked form or assumption"
        return f"DISAGREE: {error}"
    if verdict.ok == said.startswith("Verified"):
        return "both accept" if verdict.ok else "both refuse"
    if "the key 'id' is missing" in said:
        return "an arc without an id, which only the reference checker refuses"
    conditions = {violation.condition for violation in verdict.violations}
    if not verdict.ok and conditions <= UNCHECKED_CONDITIONS:
        return "unchecked event or maximality"
    if conditions == {"well-formed claims"} and _has_follower_with_flow(document):
        return "unchecked form or assumption"
    if not verdict.ok and not by_reference(document, path, 40).startswith("Verified"):
        return "both refuse, with more rounds"
    return f"DISAGREE: {verdict} / {said}"


def _has_follower_with_flow(document):
    """The format forbids it, though the slope that the node gets may be the true one."""
    flow, followers = {}, set()
    for phase in document["phases"]:
        flow |= phase.get("flow", {})
        followers = (followers - set(phase.get("label_slope", ()))) | set(phase.get("follows", ()))
        for arc in document["network"]["arcs"]:
            if Fraction(flow.get(arc["id"], 0)) and followers & {arc["tail"], arc["head"]}:
                return True
    return False


def _has_valid_network(document):
    try:
        ef.Network.from_dict(document["network"])
    except ef.InputError:
        return False
    return True


def trials(seed, repeating, corruptions, path, trips=False):
    random = Random(seed)
    document = solution(random, repeating, trips)
    yield ("right", bool(document["repeats"])), compare(document, (), path)
    for _ in range(corruptions):
        other, field = corrupted(random, document)
        yield field, compare(other, field, path)
    if trips:
        yield from _trip_trials(random, document, path)


def _trip_trials(random, document, path):
    """The bare rates are judged too. All three verdicts are known beforehand."""
    nash = ef.NashFlow.from_dict(document)
    verdict = ef.verify(nash.flow)
    yield ("right", "bare rates"), "accepted" if verdict else f"DISAGREE: {verdict}"
    for falsify in FALSE_TRIPS if nash.status == "complete" else ():
        if (network := falsify(random, nash)) is None:
            continue
        other = document | {"network": network.to_dict()}
        outcome = compare(other, ("network",), path)
        verdict = ef.verify(nash.flow, network)
        is_rejected = any(each.condition != "not proven" for each in verdict.violations)
        if not (is_rejected and outcome.startswith("both refuse")):
            outcome = f"DISAGREE: {outcome} / {verdict}"
        yield ("false", falsify.__name__), outcome


def main(first_seed, seconds, trips):
    counts = Counter()
    with TemporaryDirectory() as folder:
        path = Path(folder, "solution.json")
        for seed in count(first_seed):
            for field, outcome in trials(seed, seed % 10 == 0, 12, path, trips):
                kind = field if field[0] in ("right", "false") else "corrupted"
                counts[kind, outcome.split(":")[0]] += 1
                if outcome.startswith("DISAGREE"):
                    print(seed, field, outcome, flush=True)
            if time.process_time() > seconds:
                break
    print(f"seeds {first_seed} to {seed}", *sorted(counts.items(), key=str), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), "trips" in sys.argv[3:])
