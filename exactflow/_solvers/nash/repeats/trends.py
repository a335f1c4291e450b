"""What was seen in a run that stopped at a limit. These are observations, and decide nothing."""

from typing import Final

from exactflow._exact.numbers import INFINITY, Number, decimal_text, short_text, size_in_bits
from exactflow._model.claims import Claims
from exactflow._solvers.lookalikes import Lookalike

_FEWEST_PHASES: Final = 16
_MANY_ZENO_POINTS: Final = 3


def describe_trends(claims: Claims, unproved: Lookalike | None) -> list[str]:
    """`unproved` is a block that had just come twice."""
    trends = []
    if unproved is not None:
        trends.append(
            f"a block of {unproved.phase_count} phases recurred with ratio "
            f"{short_text(unproved.ratio)}, but was not proved to go on for ever"
        )
    if len(claims.repeats) >= _MANY_ZENO_POINTS:
        trends.append(f"it passed {len(claims.repeats):,} Zeno points")
    since = claims.repeats[-1].end if claims.repeats else 0
    starts = [phase.start for phase in claims.phases if phase.start >= since]
    if len(starts) < _FEWEST_PHASES or claims.horizon is INFINITY:
        return trends
    quarter = len(starts) // 4
    earlier = starts[-2 * quarter] - starts[-3 * quarter]
    recent = claims.horizon - starts[-quarter]
    if recent * 100 < earlier:
        trends.append(
            f"the phases are shrinking: the last {quarter:,} together cover "
            f"{_rounded(recent, 2)}, just before particle {_rounded(claims.horizon, 12)}"
        )
    bits_then = max(map(size_in_bits, starts[: 2 * quarter]))
    bits_now = max(map(size_in_bits, starts[-quarter:]))
    if bits_now > 64 and 2 * bits_now > 3 * bits_then:
        trends.append(f"the numbers are growing: {bits_then:,} bits halfway, {bits_now:,} now")
    return trends


def _rounded(value: Number, digits: int) -> str:
    return f"about {decimal_text(value, digits)}" if type(value) is Number else str(value)
