"""Solutions and flows that are written out as their files have them, for `ef.verify` to judge."""

from fractions import Fraction

import exactflow as ef


def _texts(values):
    return {key: str(value) for key, value in dict(values).items()}


def phase(start, flow=(), slope=(), follows=(), factor=(), ended_by=()):
    return {
        "start": str(start),
        "flow": _texts(flow),
        "label_slope": _texts(slope),
        "follows": dict(follows),
        "spillback_factor": _texts(factor),
        "ended_by": [{"kind": kind} | ({"arc": arc} if arc else {}) for kind, arc in ended_by],
    }


def repeat(start, length, ratio):
    ratio = Fraction(ratio)
    end = start + length / (1 - ratio) if ratio < 1 else "inf"
    return _texts({"start": start, "end": end, "length": length, "ratio": ratio})


def solution(network, labels, *phases, repeats=(), horizon="inf"):
    return ef.NashFlow.from_dict(
        {
            "format": "exactflow-solution",
            "version": 1,
            "status": "complete" if str(horizon) == "inf" else "horizon",
            "reason": "written out",
            "horizon": str(horizon),
            "network": network.to_dict(),
            "initial_labels": _texts(labels),
            "phases": list(phases),
            "repeats": list(repeats),
        }
    )


def moved_to(network, nash):
    """The same claims, made about another network."""
    return ef.NashFlow.from_dict(nash.to_dict() | {"network": network.to_dict()})


def rounds(ratio, *steps):
    """Steps, as (length, rate), that repeat."""
    return {"ratio": str(ratio), "steps": [[str(length), str(rate)] for length, rate in steps]}


def flow(network, horizon="inf", last_particle="inf", **arcs):
    """Each arc has a pair, inflow and outflow, of {start: rate or rounds}."""

    def side(index):
        return {
            name: [
                [str(start), rate if isinstance(rate, dict) else str(rate)]
                for start, rate in ({0: 0} | pair[index]).items()
            ]
            for name, pair in arcs.items()
        }

    return ef.FlowOverTime(
        network, inflow=side(0), outflow=side(1), horizon=horizon, last_particle=last_particle
    )


def found(subject, **options):
    """The violations, each as condition, arc, node and time."""
    return [(v.condition, v.arc, v.node, v.time) for v in ef.verify(subject, **options).violations]


def false_labels(nash):
    """The arc, node and particle of each violation of Bellman's equations."""
    return [tuple(place) for condition, *place in found(nash) if condition == "Bellman equations"]
