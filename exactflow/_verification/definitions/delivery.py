"""That flow ends at its own destination.

Rates do not say whose flow they carry. But with one origin, all flow that a Nash flow brings to a
node v at time ℓ_v(θ) has set out at θ. So the flows x′ of one particle can be split into routes
of its trips exactly if each destination takes its own amount out of x′.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping

from exactflow._exact.numbers import ZERO, Number, short_text
from exactflow._verification.definitions.nash import ArcPassage, LinearTime
from exactflow._verification.rounds.trial import in_round_zero
from exactflow._verification.verdict import Rejected, contrast


def kept_flow(passages: Iterable[ArcPassage]) -> dict[str, Number]:
    """Σ_{e ∈ δ⁻(v)} x′_e − Σ_{e ∈ δ⁺(v)} x′_e at each node v, and 0 at any that is not listed."""
    kept: dict[str, Number] = defaultdict(lambda: ZERO)
    for e in passages:
        kept[e.arc.head] += e.flow
        kept[e.arc.tail] -= e.flow
    return kept


def delivery(
    kept: Mapping[str, Number], due: Mapping[str, Number], labels: Mapping[str, LinearTime]
) -> None:
    """Each destination d keeps what is `due` to it, at the time ℓ_d. Raises `Rejected` if not.

    One that keeps more has taken another's flow. One that keeps less, while no other is seen to
    keep more, could have had the rest by then.
    """
    wrong = [node for node in due if node in labels and kept[node] != due[node]]
    if not wrong:
        return
    node = min(wrong, key=lambda node: (kept[node] < due[node], in_round_zero(labels[node].time)))
    time, slope = in_round_zero(labels[node].time), labels[node].slope
    if kept[node] < due[node]:
        message = (
            "Flow that is bound for the node could arrive now, but the share "
            f"{short_text(1 - kept[node] / due[node])} of it is elsewhere."
        )
        raise Rejected("Nash condition", time, message, node=node)
    message = "Flow ends at the node at rate {}, but the flow that is bound for it has rate {}."
    message = message.format(*contrast(kept[node] / slope, due[node] / slope))
    raise Rejected("delivery", time, message, node=node)


def can_be_delivered(
    under_way: Mapping[str, Number],
    due: Mapping[str, Number],
    leading_to: Callable[[str], Collection[str]],
) -> bool:
    """Whether the flow that is on its way to some nodes can give each destination its due.

    The two have the same total. `leading_to` gives the nodes that have a way to a destination.
    """
    # Imported here, since it takes longer to load than most flows take to verify.
    import networkx

    graph: networkx.DiGraph[object] = networkx.DiGraph()
    graph.add_nodes_from(["supply", "demand"])
    for node, amount in under_way.items():
        graph.add_edge("supply", ("at", node), capacity=amount)
    for destination, amount in due.items():
        graph.add_edge(("for", destination), "demand", capacity=amount)
        for node in under_way:
            if node in leading_to(destination):
                graph.add_edge(("at", node), ("for", destination), capacity=amount)
    return bool(networkx.maximum_flow_value(graph, "supply", "demand") == sum(due.values(), ZERO))
