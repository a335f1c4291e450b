"""Round numbers for an axis, exact at any magnitude."""

from exactflow._exact.numbers import Number
from exactflow._views.drawing.timeline import power_of_ten


def round_ticks(low: Number, high: Number, most_steps: int) -> list[Number]:
    """The multiples between the two of a step that is 1, 2 or 5 times a power of ten."""
    least = (high - low) / most_steps
    power = power_of_ten(least)
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [step * number for number in range(-(-low // step), high // step + 1)]
