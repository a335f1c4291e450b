"""The limit on the work for repeats, and the period or ratio that several of them share."""

from collections.abc import Iterable, Sequence
from typing import Final

from exactflow._exact.functions.steps import StepFunction
from exactflow._exact.numbers import Number, size_in_bits
from exactflow._exact.rational import gcd, lcm, mpq
from exactflow._verification.rounds.stored import RateRepeat, repeats_of
from exactflow._verification.rounds.trial import MOST_BITS_OF_A_POWER, Undecided, in_round_zero

# The docs state these figures under "Limits". None of them bounds the length of a stored round.
MOST_STEPS_OF_A_COMMON_PERIOD: Final = 100_000
_ALLOWANCE: Final = 30_000
_ALLOWANCE_PER_STORED_STEP: Final = 200
_ALLOWANCE_PER_COMMON_STEP: Final = 50


class StepBudget:
    """A bound on the work spent on going through repeats step by step.

    It grows with what the functions store, and with their common period. A step costs more if its
    numbers outgrow theirs.
    """

    def __init__(self, functions: Iterable[StepFunction]) -> None:
        self._left, self._usual_bits = _ALLOWANCE, 2048
        periodic = []
        for function in functions:
            self._left += _ALLOWANCE_PER_STORED_STEP * len(function.starts)
            for repeat in repeats_of(function):
                self._left += _ALLOWANCE_PER_STORED_STEP * len(repeat.rounds.values)
                bits = size_in_bits(repeat.start) + size_in_bits(repeat.rounds.ratio)
                self._usual_bits = max(self._usual_bits, 2 * bits)
                if repeat.rounds.ratio == 1:
                    periodic.append(repeat)
        if periodic and (period := common_period(periodic)):
            self._left += _ALLOWANCE_PER_COMMON_STEP * int(_steps_in(period, periodic))

    def spend(self, time: Number, steps: int = 1) -> None:
        growth = size_in_bits(in_round_zero(time)) // self._usual_bits
        self._left -= steps * (1 + growth + (growth // 4) ** 2)
        if self._left < 0:
            raise Undecided(
                "The rounds of the rates do not fall into step with each other: they have no "
                f"common ratio, and no common period of up to {MOST_STEPS_OF_A_COMMON_PERIOD:,} "
                "steps."
            )


def common_period(repeats: Sequence[RateRepeat]) -> Number | None:
    """The least common multiple of the periods, unless it has too many steps."""
    lengths = [repeat.rounds.length for repeat in repeats]
    period = mpq(lcm(*(n.numerator for n in lengths)), gcd(*(n.denominator for n in lengths)))
    return period if _steps_in(period, repeats) <= MOST_STEPS_OF_A_COMMON_PERIOD else None


def _steps_in(period: Number, repeats: Sequence[RateRepeat]) -> Number:
    return sum((period / rounds.length * len(rounds.values) for _, rounds in repeats), mpq(0))


def common_power(first: Number, second: Number) -> Number | None:
    """The nearest number that is a power of both. They lie on the same side of 1.

    If they are r^m and r^n, Euclid's algorithm on the exponents, by division, finds r.
    """
    root, other = first, second
    while root != other:
        if size_in_bits(root) > size_in_bits(other):
            root, other = other, root
        if other.numerator % root.numerator or other.denominator % root.denominator:
            return None
        other = other / root
        if (other > 1) != (root > 1):
            return None
    exponent = int(lcm(_exponent(first, root), _exponent(second, root)))
    if exponent > 1 and exponent * size_in_bits(root) > MOST_BITS_OF_A_POWER:
        return None
    return root**exponent


def _exponent(power: Number, root: Number) -> int:
    count = 0
    while power != 1:
        power, count = power / root, count + 1
    return count
