"""The exact LP and its polytopes, against z3 and against brute force."""

import random
from itertools import combinations, product

import pytest
import z3
from gmpy2 import mpq

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.linear import polytope
from exactflow._exact.linear.disjunctions import ClauseSearch, at_least_zero, at_most_zero
from exactflow._exact.linear.simplex import ABOVE_ZERO, AT_ZERO, LinearProgram
from tests.thin.problems import real

NEVER = Deadline()


def program_of(size, rows):
    """The points with row . x <= limit for each (row, limit)."""
    program = LinearProgram()
    for _ in range(size):
        program.variable()
    for row, limit in rows:
        slack = program.variable(enumerate(map(mpq, row)))
        program.bound(slack, (mpq(limit), mpq(0)), is_upper=True)
    return program


def box(size, side):
    units = [[int(i == j) for i in range(size)] for j in range(size)]
    return [(unit, side) for unit in units] + [([-entry for entry in unit], 0) for unit in units]


def degenerate_rows(chance, size):
    cuts = [
        ([chance.randint(-1, 1) for _ in range(size)], chance.choice([-1, 0, 0, 1, 2]))
        for _ in range(chance.randint(1, 5))
    ]
    return box(size, 2) + cuts


def dot(row, point):
    return sum(entry * value for entry, value in zip(row, point, strict=True))


def determinant(a, b, c):
    return sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3))


def corners_by_cramers_rule(rows):
    for chosen in combinations(rows, 3):
        columns = list(zip(*(row for row, _ in chosen), strict=True))
        limits = [limit for _, limit in chosen]
        if scale := determinant(*columns):
            point = [
                mpq(determinant(*columns[:i], limits, *columns[i + 1 :]), scale) for i in range(3)
            ]
            if all(dot(row, point) <= limit for row, limit in rows):
                yield tuple(point)


def test_optima_and_vertices_agree_with_brute_force():
    dimensions = set()
    for seed in range(150):
        chance = random.Random(seed)
        rows = degenerate_rows(chance, 3)
        corners, program = set(corners_by_cramers_rule(rows)), program_of(3, rows)
        assert (program.find_conflict(NEVER) is None) == bool(corners)
        if corners:
            goal = [mpq(chance.randint(-3, 3)) for _ in range(3)]
            assert program.maximize(enumerate(goal), NEVER) == max(dot(goal, c) for c in corners)
            flat = polytope.flattened(program, NEVER)
            found = [tuple(v[0] for v in point[:3]) for point in polytope.vertices(flat, NEVER)]
            assert sorted(found) == sorted(corners)
            dimensions.add(polytope.dimension(flat))
            assert min(len(corners) - 1, 2) == min(polytope.dimension(flat), 2)
    assert dimensions == {0, 1, 2, 3}


def test_beales_cycling_example_ends():
    rows = [(["1/4", -8, -1, 9], 0), (["1/2", -12, "-1/2", 3], 0), ([0, 0, 1, 0], 1)]
    program = program_of(4, rows)
    for variable in range(4):
        program.bound(variable, AT_ZERO, is_upper=False)
    goal = map(mpq, ["3/4", -20, "1/2", -6])
    assert program.maximize(enumerate(goal), NEVER) == mpq(5, 4)


def test_a_strict_bound_is_told_from_a_weak_one():
    program = program_of(2, [([1, 1], 0), ([0, -1], 0)])
    program.bound(0, AT_ZERO, is_upper=False)
    assert program.find_conflict(NEVER) is None
    program.bound(0, ABOVE_ZERO, is_upper=False)
    assert program.find_conflict(NEVER).is_narrow


def test_each_vertex_of_a_degenerate_polytope_comes_once():
    program = program_of(5, [(signs, 1) for signs in product((1, -1), repeat=5)])
    assert len(list(polytope.vertices(polytope.flattened(program, NEVER), NEVER))) == 10


def test_a_vertex_with_too_many_edges_stops_the_walk(monkeypatch):
    monkeypatch.setattr(polytope, "MAX_EDGES", 3)
    program = program_of(5, [(signs, 1) for signs in product((1, -1), repeat=5)])
    with pytest.raises(LimitReached, match="edges"):
        list(polytope.vertices(polytope.flattened(program, NEVER), NEVER))


def test_the_search_agrees_with_z3():
    verdicts = []
    for seed in range(120):
        chance = random.Random(seed)
        program, unknowns = program_of(4, []), z3.Reals("a b c d")
        program.fix(0, mpq(1))
        solver, clauses, claims = z3.SolverFor("QF_LRA"), [], {}
        solver.add(unknowns[0] == 1)
        for _ in range(9):
            row = [chance.randint(-1, 1) for _ in range(4)]
            variable = program.variable(enumerate(map(mpq, row)))
            form = dot(map(real, row), unknowns)
            clauses.append([at_most_zero(variable), at_least_zero(variable)])
            for condition, claim in zip(clauses[-1], (form <= 0, form >= 0), strict=True):
                claims[condition], claims[condition.negation] = claim, z3.Not(claim)
        clauses += [chance.sample(list(claims), chance.randint(2, 3)) for _ in range(26)]
        search = ClauseSearch(program, 10_000, NEVER)
        for clause in clauses:
            search.require(clause)
            solver.add(z3.Or([claims[condition] for condition in clause]))
        verdicts.append(search.find())
        assert verdicts[-1] == (solver.check() == z3.sat)
        if verdicts[-1]:
            assert all(any(c.holds_at(program.value) for c in clause) for clause in clauses)
    assert 20 < sum(verdicts) < 100
