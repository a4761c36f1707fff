"""Kernels, their coefficients, and the variance that those capture.

Each plot takes several, and draws each as a series. In a table, all after the first are "pinned".
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.kernels import Kernel
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.plotting import colours
from spherelab.plotting.distance_units import ANGLE_TICKS
from spherelab.plotting.plot import Axes, Limits, Plot, PlotLayer, band, curve, dots, key
from spherelab.plotting.scales import round_up

Scale = Literal["linear", "log", "loglog"]

_LOG_DEGREE_TICKS = tuple((n, str(n)) for n in (1, 3, 10, 30, 100, 300, 1000, 3000, 10000))
# Crowded at the origin, where rough and short kernels do all their falling.
_THETA = math.pi * np.linspace(0, 1, 301) ** 2


def _prefix(index: int) -> str:
    return ("", "pinned_")[index] if index < 2 else f"pinned{index}_"


def kernel_plot(kernels: Sequence[Kernel], reach: float = math.pi) -> Plot:
    """ψ against θ. The curves are whole, and the axis ends at `reach`."""
    is_whole = reach == math.pi
    theta = _THETA if is_whole else np.union1d(_THETA, reach * np.linspace(0, 1, 201))
    values = [kernel(theta) for kernel in kernels]
    layers = tuple(curve(theta, psi, "Kernel", series=n) for n, psi in enumerate(values))
    top = round_up(max(float(abs(psi).max()) for psi in values))
    lowest = min(float(psi.min()) for psi in values) / top
    bottom = next(step for step in (0, -0.5, -1) if lowest > step - 0.03)
    ticks = ANGLE_TICKS if is_whole else None
    axes = Axes("distance $θ$ (radians)", "$ψ(θ)$", xticks=ticks, legend="top_right")
    table = {"theta": theta} | {f"{_prefix(n)}psi": psi for n, psi in enumerate(values)}
    return Plot(layers, axes, (0, reach), ((bottom - 0.04) * top, 1.04 * top), table=table)


def coefficient_plot(
    expansions: Sequence[Expansion],
    variances: Sequence[float],
    scale: Scale = "loglog",
    slope: float | None = None,
    *,
    leading: bool = True,
) -> Plot:
    """b_n against n. A coefficient within its error of zero is left out, or drawn as zero.

    With `leading`, the first is in dots, has its noise shown, and alone sets the axes. The others
    are lines.
    """
    log, first = scale != "linear", int(scale == "loglog")
    heights = [_heights(*each, log)[first:] for each in zip(expansions, variances, strict=True)]
    last = max(max(each.b.size for each in expansions) - 1, 2)
    layers: list[PlotLayer] = []
    for index, (expansion, height) in enumerate(zip(expansions, heights, strict=True)):
        n, negative = np.arange(float(first), expansion.b.size), expansion.negative[first:]
        seen = np.isfinite(height)
        if leading and not index:
            layers += [
                dots(n[seen & negative], height[seen & negative], "Negative", "negative"),
                dots(n[seen & ~negative], height[seen & ~negative], "Positive", series=0),
            ]
            continue
        # A line cannot show a coefficient whose neighbours are both zero.
        alone = seen & ~np.r_[False, seen[:-1]] & ~np.r_[seen[1:], False] & ~negative
        layers += [
            curve(n, height, "Kernel", series=index),
            dots(n[alone], height[alone], "Positive", series=index),
            dots(n[negative], height[negative], "ComparedNegative", series=index),
        ]
    if any(each.negative.any() for each in expansions[leading:]):
        layers.append(key("ComparedNegative", "negative", color=colours.GUIDE))
    if leading:
        ylim = _steady_limits(heights[0], variances[0], log, first)
        layers = (_noise(expansions[0], ylim, first) if log else []) + layers
    else:
        ylim = _close_limits(np.concatenate(heights), log)
    sizes = np.r_[[0] * first, np.nan_to_num(abs(heights[0]))]
    layers.append(_reference_slope(np.arange(float(sizes.size)), sizes, slope))

    xlim = (0.9, 1.1 * last) if first else (-0.02 * last, 1.02 * last)
    legend: Literal["bottom_left", "top_right"] = "bottom_left" if first else "top_right"
    ticks = _LOG_DEGREE_TICKS if first else None
    axes = Axes("degree $n$", "$|b_n|$" if log else "$b_n$", bool(first), log, ticks, legend=legend)
    table: dict[str, Numbers] = {"n": np.arange(expansions[0].b.size)}
    for index, expansion in enumerate(expansions):
        table |= _columns(expansion, _prefix(index))
    return Plot(tuple(layers), axes, xlim, ylim, table=table)


def _steady_limits(heights: FloatArray, variance: float, log: bool, first: int) -> Limits:
    """They take few values, so that they mostly hold still as a slider moves."""
    seen = np.isfinite(heights)
    sizes = abs(heights[seen])
    if not log:
        top = round_up(sizes.max(initial=0))
        return -top if (heights[seen] < -top / 8).any() else -top / 8, 1.05 * top
    smallest, has_all = sizes.min(initial=variance) / variance, seen[2 - first :].all()
    floor = next((f for f in (1e-8, 1e-12) if smallest > 10 * f and has_all), 1e-18)
    return variance * (1e-40 if smallest < 1e-22 else floor), 3 * sizes.max(initial=variance)


def _close_limits(heights: FloatArray, log: bool) -> Limits:
    seen = heights[np.isfinite(heights)]
    if not seen.any():
        return 0.1, 1
    if log:
        return max(seen.min() / 2, 1e-40 * seen.max()), 2 * seen.max()
    low, high = min(seen.min(), 0), max(seen.max(), 0)
    return low - 0.05 * (high - low), high + 0.05 * (high - low)


def _noise(expansion: Expansion, ylim: Limits, first: int) -> list[PlotLayer]:
    noise = np.clip(expansion.error[first:], ylim[0] / 10, ylim[1] * 10)
    visible = noise.max() > ylim[0] and np.isfinite(expansion.error).any()
    noise = noise if visible else noise[:0]
    return [band(first + np.arange(noise.size), ylim[0] / 10, noise, "Noise", "rounding noise")]


def _columns(expansion: Expansion, prefix: str) -> dict[str, Numbers]:
    b = np.where(np.isfinite(expansion.error), expansion.b, np.nan)
    return {f"{prefix}b": b, f"{prefix}error": expansion.error}


def _heights(expansion: Expansion, variance: float, log: bool) -> FloatArray:
    """What to draw at each degree, or NaN."""
    signal = expansion.positive | expansion.negative
    if log:
        return np.where(signal, abs(expansion.b), np.nan)
    return np.where(signal, expansion.b, np.where(expansion.accurate(variance), 0, np.nan))


def _reference_slope(n: FloatArray, sizes: FloatArray, slope: float | None) -> PlotLayer:
    """The power law n^slope, set a little above the last coefficients that can be seen."""
    seen = np.flatnonzero(sizes[1:] > 0) + 1
    if slope is None or seen.size < 4:
        return curve(n[:0], n[:0], "Guide", "reference slope")
    tail = seen[3 * seen.size // 4 :]
    level = (np.log(2 * sizes[tail]) - slope * np.log(tail)).max()
    line = np.exp(np.clip(level + slope * np.log(n[1:]), -600, 600))
    return curve(n[1:], line, "Guide", "reference slope")


def captured_plot(shares: Sequence[FloatArray]) -> Plot:
    """The share of ψ(0) in the degrees up to N, against N."""
    layers = tuple(
        curve(np.arange(1.0, share.size), 100 * share[1:], "Kernel", series=n)
        for n, share in enumerate(shares)
    )
    axes = Axes("highest degree $N$", "captured (%)", logx=True, xticks=_LOG_DEGREE_TICKS[::2])
    table: dict[str, Numbers] = {"degree": np.arange(shares[0].size)}
    table |= {f"{_prefix(n)}share": share for n, share in enumerate(shares)}
    return Plot(layers, axes, (0.9, 1.1 * max(shares[0].size - 1, 2)), (0, 108), table=table)
