"""Changes that leave smaller numbers."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import ceil

from exactflow._analysis.shrinking.sketch import Change, Place, Sketch, height
from exactflow._exact.numbers import ONE, ZERO, Number
from exactflow._exact.rational import gcd, lcm, mpq


def simpler_numbers(number: Number) -> list[Number]:
    """The simplest first: 0, 1, 2, then whole numbers that halve the distance, then fractions."""
    found = [ZERO, ONE, mpq(2)]
    whole = int(number)
    found += [mpq(whole - (whole >> shift)) for shift in range(1, min(whole.bit_length(), 32))]
    found += [mpq(whole), mpq(ceil(number))]
    if number.denominator > 1:
        fraction = Fraction(int(number.numerator), int(number.denominator))
        found += [mpq(fraction.limit_denominator(most)) for most in (2, 3, 4, 10, 100, 10_000)]
    return [
        other
        for other in dict.fromkeys(found)
        if (other.denominator > 1, height(other)) < (number.denominator > 1, height(number))
    ]


def change_units(sketch: Sketch) -> Iterator[Change]:
    """All times, or all rates, are divided by one unit: exactly, or rounded to whole numbers.

    A storage is a time multiplied by a rate, so it is divided with either.
    """

    def divided(numbers: Mapping[Place, Number], unit: Number) -> Sketch:
        return sketch.with_numbers(
            {place: max(ONE, mpq(round(number / unit))) for place, number in numbers.items()}
        )

    every = sketch.numbers()
    for is_time in (True, False):
        numbers = {p: n for p, n in every.items() if p.is_time == is_time or p.field == "storage"}
        if values := list(numbers.values()):
            common = mpq(
                gcd(*(value.numerator for value in values)),
                lcm(*(value.denominator for value in values)),
            )
            coarse = [max(values) / top for top in (1, 2, 3, 4, 6, 10, 20, 100)]
            for unit in (*coarse, min(values), mpq(2), mpq(3, 2), ONE, common):
                yield partial(divided, numbers, unit)


def lower_equal_numbers(sketch: Sketch) -> Iterator[Change]:
    """Equal times, or equal rates, change together, since the predicate may rest on their tie."""
    groups: dict[tuple[bool, Number], list[Place]] = {}
    for place, number in sketch.numbers().items():
        groups.setdefault((place.is_time, number), []).append(place)
    for (_, number), places in groups.items():
        if places[1:]:
            for simpler in simpler_numbers(number):
                yield partial(sketch.with_numbers, dict.fromkeys(places, simpler))


def lower_each_number(sketch: Sketch) -> Iterator[Change]:
    for place, number in sketch.numbers().items():
        for simpler in simpler_numbers(number):
            yield partial(sketch.with_numbers, {place: simpler})


def shift_transit_times(sketch: Sketch) -> Iterator[Change]:
    """The arcs on one side of a node lose the time that they share, and the other side may gain it.

    Neither changes which routes are quickest when the network is empty.
    """
    times = {Place(owner, "transit_time"): arc for owner, arc in enumerate(sketch.arcs)}
    for node in sketch.nodes:
        entering = {place: arc.transit_time for place, arc in times.items() if arc.head == node}
        leaving = {place: arc.transit_time for place, arc in times.items() if arc.tail == node}
        for side, other in ((entering, leaving), (leaving, entering)):
            if shared := min(side.values(), default=ZERO):
                lowered = {place: time - shared for place, time in side.items()}
                raised = {place: time + shared for place, time in other.items()}
                yield partial(sketch.with_numbers, lowered)
                yield partial(sketch.with_numbers, lowered | raised)


def lower_two_numbers(sketch: Sketch) -> Iterator[Change]:
    """Two numbers fall together, which keeps their difference or nearly keeps their ratio."""
    for (place, number), (other_place, other) in combinations(sketch.numbers().items(), 2):
        least = min(number, other)
        for step in dict.fromkeys([least, least - 1, ONE]):
            if 0 < step <= least and place.is_time == other_place.is_time:
                lowered = {place: number - step, other_place: other - step}
                yield partial(sketch.with_numbers, lowered)
        if least >= 2:
            halved = {place: mpq(ceil(number / 2)), other_place: mpq(ceil(other / 2))}
            yield partial(sketch.with_numbers, halved)
