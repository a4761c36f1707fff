"""Round axis limits. They move in steps, so an axis mostly holds still as its data change."""

import math


def round_up(value: float) -> float:
    """The least round number at or above `value`, or 1 if there is nothing to show."""
    if not 1e-300 < value < math.inf:
        return 1.0
    power = math.floor(math.log10(value))
    steps = (float(f"{step}e{power}") for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    return next(step for step in steps if step >= value * (1 - 1e-9))


def colour_limit(variance: float) -> float:
    """The end of a field's colour bar: three standard deviations, rounded up."""
    return round_up(3 * math.sqrt(variance))
