"""The set of all thin flows, and selection from it."""

import operator
from itertools import islice, permutations

import pytest
import z3
from gmpy2 import mpq

import exactflow as ef
from exactflow._exact.limits import Deadline
from exactflow._exact.numbers import FieldElement
from exactflow._thin.find_one.branching import PatternSearch, first_thin_flow
from exactflow._thin.find_one.lemke import cold_start
from exactflow._thin.problem import numbering_of, to_selector
from tests.thin.problems import Definition, generated, real, segment


def point_of_segment(k):
    flow = {"e1": 3, "e2": k, "e3": 3 - k}
    return ef.ThinFlow(flow=flow, label_slope={"s": 1, "v": k, "t": k})


def with_pieces(count):
    problems = (generated(seed, nodes=7, extra_arcs=8) for seed in range(1000))
    return next(p for p in problems if len(ef.thin_flows(p).pieces) >= count)


def test_the_segment_is_found_exactly():
    flows = ef.thin_flows(segment())
    (piece,) = flows.pieces
    assert piece.dimension == 1
    assert piece.pattern.arcs == {"e1": "queueing", "e2": "resetting", "e3": "level"}
    assert piece.pattern.binding == {"v": "e2"}
    assert set(piece.vertices()) == {point_of_segment(1), point_of_segment(3)}
    assert (flows.least(), flows.greatest()) == (point_of_segment(1), point_of_segment(3))
    assert point_of_segment(mpq(7, 5)) in flows
    assert point_of_segment(1 - mpq(1, 10**30)) not in flows
    assert "text" not in flows and generated(1).solve() not in flows


def test_a_mix_is_convex_in_the_product_and_not_in_the_factor():
    flows = ef.thin_flows(segment())
    mixed = flows.mix([flows.least(), flows.greatest()], [1, 3])
    assert mixed == point_of_segment(mpq(5, 2))
    assert mixed.spillback_factor["v"] == mpq(2, 5)
    for weights in ([1], [0, 0], [2, -1]):
        with pytest.raises(ef.InputError, match="weight"):
            flows.mix([flows.least(), flows.greatest()], weights)


def test_factors_that_change_no_rate_are_one_solution():
    arcs = [
        ef.ThinArc("s", "v", outflow_capacity=4),
        ef.ThinArc("v", "t", outflow_capacity=2, inflow_bound=2),
    ]
    flows = ef.thin_flows(ef.ThinFlowProblem(source="s", sink="t", inflow=2, arcs=arcs))
    (only,) = flows.vertices()
    assert flows.has_unique_flow and only.spillback_factor["v"] == 1
    lower = only.to_dict() | {"spillback_factor": {"v": "1/2"}}
    assert lower in flows
    assert to_selector(lambda _: lower)(flows.problem, Deadline()).spillback_factor["v"] == 1


def test_an_unused_node_cuts_a_piece_where_it_changes_its_leader():
    arcs = [
        ef.ThinArc("r", "s", outflow_capacity=3),
        ef.ThinArc("s", "w", outflow_capacity="3/2"),
        *(ef.ThinArc(tail, "unused", outflow_capacity=1) for tail in "wv"),
        ef.ThinArc("w", "v", id="e1", outflow_capacity=3, resetting=True),
        *segment().arcs[1:],
    ]
    flows = ef.thin_flows(ef.ThinFlowProblem(source="r", sink="t", inflow=3, arcs=arcs))
    slopes = {(v.label_slope["t"], v.label_slope["unused"]) for v in flows.vertices()}
    assert slopes == {(1, 1), (2, 2), (3, 2)}
    assert [piece.dimension for piece in flows.pieces] == [1, 1]
    with pytest.raises(ef.InputError, match="one piece"):
        flows.mix([flows.least(), flows.greatest()])


def check_range(definition, unknown, ends):
    least, greatest = map(real, ends)
    assert definition.allows(unknown == least) and definition.allows(unknown == greatest)
    assert not definition.allows(z3.Or(unknown < least, unknown > greatest))


@pytest.mark.parametrize(("products", "count", "size"), [(False, 25, 6), (True, 12, 3)])
def test_ranges_agree_with_z3(products, count, size):
    for seed in range(count):
        problem = generated(seed, nodes=size, extra_arcs=size - 1)
        flows, definition = ef.thin_flows(problem), Definition(problem, products=products)
        for node, unknown in definition.slope.items():
            check_range(definition, unknown, flows.slope_range(node))
        for arc, unknown in definition.flow.items():
            check_range(definition, unknown, flows.flow_range(arc))


def test_the_pieces_hold_every_thin_flow_and_none_holds_another():
    several = 0
    for problem in (generated(seed, nodes=7, extra_arcs=7) for seed in range(80)):
        flows, definition = ef.thin_flows(problem), Definition(problem)
        inside = [definition.within(problem, piece.pattern) for piece in flows.pieces]
        assert not definition.allows(z3.Not(z3.Or(inside)))
        assert definition.allows(z3.Or(inside), definition.at(problem.solve()))
        for first, second in permutations(inside, 2):
            assert definition.allows(first, z3.Not(second))
        several += len(inside) > 1
    assert several > 10


def rank(problem, sign):
    def key(vertex):
        slopes = vertex.label_slope
        return sign * slopes[problem.sink], sign * sum(slopes.values()), list(vertex.flow.values())

    return key


def test_every_answer_agrees_with_the_vertices():
    for problem in (generated(seed, nodes=7, extra_arcs=7) for seed in range(100, 250)):
        flows = ef.thin_flows(problem)
        vertices = list(flows.vertices())
        assert all(vertex in flows for vertex in vertices)
        assert flows.has_unique_flow == (len(vertices) == 1)
        assert flows.has_unique_labels == all(
            vertex.label_slope == vertices[0].label_slope for vertex in vertices
        )
        for name, sign in (("greatest", 1), ("least", -1)):
            expected = max(vertices, key=rank(problem, sign))
            assert getattr(flows, name)() == to_selector(name)(problem, Deadline()) == expected
        for piece in flows.pieces:
            corners = list(piece.vertices())
            assert len(set(corners)) == len(corners) > piece.dimension
            assert (flows.mix(corners) in corners) == (piece.dimension == 0)


def test_labels_are_unique_without_spillback():
    for seed in range(40):
        problem = generated(seed, nodes=8, extra_arcs=8, spillback=False)
        flows, definition = ef.thin_flows(problem), Definition(problem)
        slopes = problem.solve().label_slope
        assert flows.has_unique_labels and flows.steps == 0
        assert not definition.allows(
            z3.Or([definition.slope[v] != real(slopes[v]) for v in slopes])
        )


def test_vertices_come_one_at_a_time():
    arcs = [ef.ThinArc(i, i + 1, outflow_capacity=1) for i in range(60) for _ in range(2)]
    flows = ef.thin_flows(ef.ThinFlowProblem(source=0, sink=60, inflow=1, arcs=arcs))
    assert flows.pieces[0].dimension == 60
    assert len(set(islice(flows.vertices(), 30))) == 30
    (piece,) = flows.to_dict(max_vertices=2)["pieces"]
    assert len(piece["vertices"]) == 2 and not piece["has_all_vertices"]


def test_a_partial_set_never_passes_for_the_whole():
    problem = with_pieces(3)
    steps = ef.thin_flows(problem).steps
    assert ef.thin_flows(problem, max_steps=steps).status == "complete"
    part = ef.thin_flows(problem, max_steps=steps - 1)
    assert part.status == "limit" and "steps" in part.reason and "part of" in repr(part)
    assert part.pieces and not part.has_unique_flow
    questions = [part.greatest, part.least, part.vertices]
    questions += [lambda: part.slope_range("v0"), lambda: part.flow_range(problem.arcs[0].id)]
    timed_out = ef.thin_flows(problem, time_limit=0)
    questions += [lambda: timed_out.has_unique_flow, lambda: timed_out.has_unique_labels]
    for question in questions:
        with pytest.raises(ef.NotKnownError, match="Only part"):
            question()


def test_an_interrupt_keeps_what_was_found(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(PatternSearch, "next_pattern", interrupt)
    part = ef.thin_flows(segment())
    assert (part.status, part.reason) == ("limit", "the search was interrupted")
    assert next(part.pieces[0].vertices()) in part


@pytest.mark.parametrize(
    ("select", "message"),
    [
        ("greatst", "Did you mean 'greatest'"),
        ([], "select is a list"),
        (lambda flows: None, "returned None"),
        (lambda flows: point_of_segment(4), "no thin flow of its set: range"),
        (lambda flows: generated(1).solve(), "no thin flow of its set. flow: "),
    ],
)
def test_a_bad_selection_is_refused(select, message):
    with pytest.raises(ef.InputError, match=message):
        to_selector(select)(segment(), Deadline())


class Opaque(FieldElement):
    """A number with field operations and comparisons, and neither hash nor numerator."""

    __hash__ = None

    def __init__(self, value):
        self.value = value

    def __bool__(self):
        return bool(self.value)

    def __neg__(self):
        return Opaque(-self.value)


def plain(number):
    return number.value if isinstance(number, Opaque) else number


for _name in ("add", "sub", "mul", "truediv"):
    _do = getattr(operator, _name)
    setattr(Opaque, f"__{_name}__", lambda a, b, do=_do: Opaque(do(a.value, plain(b))))
    setattr(Opaque, f"__r{_name}__", lambda a, b, do=_do: Opaque(do(b, a.value)))
for _name in ("eq", "lt", "le", "gt", "ge"):
    _do = getattr(operator, _name)
    setattr(Opaque, f"__{_name}__", lambda a, b, do=_do: do(a.value, plain(b)))


def opaque(problem):
    def hidden(number):
        return number if number is ef.INFINITY else Opaque(number)

    arcs = [
        ef.ThinArc(
            **vars(a) | {k: hidden(vars(a)[k]) for k in ("outflow_capacity", "inflow_bound")}
        )
        for a in problem.arcs
    ]
    return ef.ThinFlowProblem(
        source=problem.source, sink=problem.sink, inflow=Opaque(problem.inflow), arcs=arcs
    )


@pytest.mark.parametrize(
    "method",
    [
        lambda problem: numbering_of(problem).named(
            cold_start(numbering_of(problem).graph, Deadline())
        ),
        lambda problem: numbering_of(problem).named(
            first_thin_flow(numbering_of(problem).graph, Deadline())
        ),
        lambda problem: to_selector("greatest")(problem, Deadline()),
        lambda problem: to_selector("least")(problem, Deadline()),
    ],
)
def test_any_ordered_field_serves(method):
    for problem in map(generated, range(20)):
        found = method(opaque(problem)).flow
        assert {arc: plain(amount) for arc, amount in found.items()} == method(problem).flow
