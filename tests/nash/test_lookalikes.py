"""The search for recurring blocks finds what comparing all blocks finds."""

import itertools
import random

from gmpy2 import mpq

from exactflow._solvers.lookalikes import Lookalike, Lookalikes
from exactflow._solvers.squares import Squares


def matches_by_definition(word):
    found = {}
    for shift in range(1, (len(word) + 1) // 2 + 1):
        matched = 0
        while matched + shift < len(word) and word[-1 - matched] == word[-1 - matched - shift]:
            matched += 1
        is_power = any(shift % p == 0 and p + m >= 2 * shift - 1 for p, m in found.items())
        if matched >= shift - 1 and not is_power:
            found[shift] = matched
    return found


def nested_word(chance):
    """Powers within powers, cut anywhere: the words with the most squares."""
    parts = list("abc")
    while len(parts[-1]) < 150:
        pieces = [chance.choice(parts[-4:]) * chance.randint(1, 7) for _ in range(2)]
        parts.append("".join(pieces)[chance.randint(0, 1) :])
    return (parts[-1] * 2)[:300]


def test_the_squares_are_those_of_the_definition():
    words = [*itertools.product("ab", repeat=8)]
    words += [nested_word(random.Random(seed)) for seed in range(12)]
    for word in words:
        squares = Squares()
        for length, symbol in enumerate(word, 1):
            squares.append(symbol)
            assert squares.matches == matches_by_definition(word[:length]), word[:length]


def test_a_scaled_block_is_seen_as_its_second_round_ends():
    lookalikes = Lookalikes()
    phases = [("x", 5), ("a", 9), ("b", 3), ("a", 6), ("a", 3), ("b", 1), ("a", 2)]
    seen = [lookalikes.add_phase(kind, mpq(length)) for kind, length in phases]
    assert seen[4] == [Lookalike(1, mpq(1, 2), 2)]
    assert seen[6] == [Lookalike(3, mpq(1, 3), 6)]
    assert not any(seen[:4] + seen[5:6])
