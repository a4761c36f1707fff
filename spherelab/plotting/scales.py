"""Round axis limits. They move in steps, so an axis mostly holds still as its data change."""

import math


def round_up(value: float) -> float:
    """The least round number at or above `value`, or 1 if there is nothing to show."""
    if not 1e-300 < value < math.inf:
        return 1.0
    power = math.floor(math.log10(value))
    steps = (float(f"{step}e{power}") for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    return next(step for step in steps if step >= value * (1 - 1e-9))


def span(low: float, high: float) -> tuple[float, float]:
    """The ends of four round steps that take in `low` and `high`."""
    step = round_up(max(high - low, 1e-9 * abs(high)) / 4)
    while True:
        unit = 10.0 ** math.floor(math.log10(step) + 1e-9)
        start = unit * round(((low + high) / 2 - 2 * step) / unit)
        start = max(start, 0) if low >= 0 else start  # What cannot be negative gets no such end.
        if start <= low and high <= start + 4 * step:
            return float(f"{start:.14g}"), float(f"{start + 4 * step:.14g}")
        step = round_up(1.01 * step)


def colour_limit(variance: float) -> float:
    """The end of a field's colour bar: three standard deviations, rounded up."""
    return round_up(3 * math.sqrt(variance))
