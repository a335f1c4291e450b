"""The dimension and the vertices of the polytope that a linear program's bounds describe."""

from collections.abc import Iterator
from typing import Final

from exactflow._errors import LimitReached
from exactflow._exact.limits import Deadline
from exactflow._exact.linear.simplex import LinearProgram, Value, real_part
from exactflow._exact.linear.tableau import Form, Tableau
from exactflow._exact.numbers import ONE, ZERO, Number

MAX_EDGES: Final = 2000


def flattened(program: LinearProgram, deadline: Deadline) -> LinearProgram:
    """A copy in which each variable that is constant on the polytope is fixed.

    The program's point must be within its bounds, none of them strict.
    """
    program = program.copy()
    for variable, sign in _tight_bounds(program, program.value):
        if program.tableau.rows.get(variable) != {}:
            limit = (program.lower if sign > 0 else program.upper)[variable]
            assert limit is not None
            if program.maximize([(variable, sign)], deadline) == sign * real_part(limit):
                program.fix(variable, real_part(limit))
    return program


def dimension(flat: LinearProgram) -> int:
    """That of a flattened program."""
    return len(flat.value) - len(flat.tableau.rows)


def vertices(flat: LinearProgram, deadline: Deadline) -> Iterator[list[Value]]:
    """The values of all variables at each vertex of a flattened program, one vertex at a time.

    Walks along the edges. At a vertex they are the extreme rays of the cone of its tight
    bounds, so degeneracy costs no visit. Raises `LimitReached` where that cone is too large.
    """
    corner = flat.copy()
    for variable in range(len(corner.value)):
        corner.maximize([(variable, ONE)], deadline, restrict=True)
    yield corner.value
    tableau, pending = flat.tableau.copy(), [corner.value]
    seen = {tuple(_tight_bounds(flat, corner.value))}
    for point in pending:
        for direction in _edges(tableau, dict(_tight_bounds(flat, point)), deadline):
            neighbour = _end_of_edge(flat, point, direction)
            if (name := tuple(_tight_bounds(flat, neighbour))) not in seen:
                seen.add(name)
                pending.append(neighbour)
                yield neighbour


def _tight_bounds(program: LinearProgram, point: list[Value]) -> list[tuple[int, Number]]:
    """Each variable that can move but is at a bound, with the sign of the way it can move."""
    return [
        (variable, ONE if value == program.lower[variable] else -ONE)
        for variable, value in enumerate(point)
        if program.tableau.rows.get(variable) != {}
        and value in (program.lower[variable], program.upper[variable])
    ]


def _edges(tableau: Tableau, tight: dict[int, Number], deadline: Deadline) -> Iterator[Form]:
    """The extreme rays of the cone of tight bounds, by the double description method."""
    for variable in tight:
        loose = [other for other in tableau.rows.get(variable, ()) if other not in tight]
        if loose:
            tableau.pivot(variable, min(loose))
    axes = [variable for variable in tight if variable not in tableau.rows]
    all_axes = sum(map(_bit, axes))
    # Each ray comes with the set of bounds that it keeps tight, as the bits of a whole number.
    rays = [({axis: tight[axis]}, all_axes & ~_bit(axis)) for axis in axes]
    for variable in tight:
        if variable in tableau.rows:
            normal = {axis: tight[variable] * e for axis, e in tableau.rows[variable].items()}
            rays = _cut(rays, normal, _bit(variable), len(axes), deadline)
    for ray, _ in rays:
        direction = dict(ray)
        for axis, amount in ray.items():
            for basic in tableau.columns[axis]:
                direction[basic] = direction.get(basic, ZERO) + amount * tableau.rows[basic][axis]
        yield direction


def _bit(variable: int) -> int:
    return 1 << variable


def _cut(
    rays: list[tuple[Form, int]], normal: Form, bit: int, size: int, deadline: Deadline
) -> list[tuple[Form, int]]:
    """The extreme rays of the part of a cone in `size` dimensions where normal . ray >= 0."""
    kept, inside, outside = [], [], []
    for ray, zeros in rays:
        height = sum(
            (amount * normal[axis] for axis, amount in ray.items() if axis in normal), ZERO
        )
        if not height:
            kept.append((ray, zeros | bit))
        elif height > 0:
            kept.append((ray, zeros))
            inside.append((ray, zeros, height))
        else:
            outside.append((ray, zeros, -height))
    for first, first_zeros, height in inside:
        deadline.check()
        for second, second_zeros, depth in outside:
            common = first_zeros & second_zeros
            if common.bit_count() < size - 2 or sum(z & common == common for _, z in rays) > 2:
                continue
            ratio = height / depth
            between = {a: first.get(a, ZERO) + ratio * second.get(a, ZERO) for a in first | second}
            kept.append((between, common | bit))
            if len(kept) > MAX_EDGES:
                raise LimitReached(f"the limit of {MAX_EDGES:,} edges at a vertex was reached")
    return kept


def _end_of_edge(program: LinearProgram, point: list[Value], direction: Form) -> list[Value]:
    length = min(
        (real_part(limit) - real_part(point[variable])) / rate
        for variable, rate in direction.items()
        if rate and (limit := (program.upper if rate > 0 else program.lower)[variable])
    )
    end = list(point)
    for variable, rate in direction.items():
        end[variable] = (real_part(point[variable]) + length * rate, ZERO)
    return end
