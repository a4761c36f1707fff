"""A kernel, its coefficients, and the variance that they capture."""

import math
from typing import Literal

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.kernels import Kernel
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.plotting.plot import Axes, Plot, PlotLayer, band, curve, dots
from spherelab.plotting.scales import round_up

Scale = Literal["linear", "log", "loglog"]

ANGLE_TICKS = tuple(
    (k * math.pi / 4, label) for k, label in enumerate(["$0$", "$π/4$", "$π/2$", "$3π/4$", "$π$"])
)
_LOG_DEGREE_TICKS = tuple((n, str(n)) for n in (1, 3, 10, 30, 100, 300, 1000, 3000, 10000))
# Crowded at the origin, where rough and short kernels do all their falling.
_THETA = math.pi * np.linspace(0, 1, 301) ** 2


def kernel_plot(kernel: Kernel, pinned: Kernel | None = None) -> Plot:
    """ψ against θ."""
    curves = {"Pinned": pinned, "Kernel": kernel}
    values = {role: k(_THETA) for role, k in curves.items() if k is not None}
    layers = tuple(curve(_THETA, psi, role) for role, psi in values.items())
    top = round_up(max(float(abs(psi).max()) for psi in values.values()))
    lowest = min(float(psi.min()) for psi in values.values()) / top
    bottom = next(step for step in (0, -0.5, -1) if lowest > step - 0.03)
    axes = Axes("distance $θ$ (radians)", "$ψ(θ)$", xticks=ANGLE_TICKS)
    table = {"theta": _THETA, "psi": values["Kernel"]}
    if pinned:
        table["pinned_psi"] = values["Pinned"]
    return Plot(layers, axes, (0, math.pi), ((bottom - 0.04) * top, 1.04 * top), table=table)


def coefficient_plot(
    expansion: Expansion,
    variance: float,
    scale: Scale = "loglog",
    slope: float | None = None,
    pinned: Expansion | None = None,
    names: tuple[str, str] = ("", "pinned"),
) -> Plot:
    """b_n against n. A coefficient within its error of zero is left out, or drawn as zero."""
    n = np.arange(expansion.b.size, dtype=np.float64)
    log, first = scale != "linear", int(scale == "loglog")
    heights = _heights(expansion, variance, log)
    shown = (n >= first) & np.isfinite(heights)
    negative = shown & expansion.negative
    sizes = abs(heights[shown])
    top = max(variance, sizes.max(initial=0))
    if log:
        smallest = sizes.min(initial=variance) / variance
        floor = next((f for f in (1e-8, 1e-12) if smallest > 10 * f and shown[2:].all()), 1e-18)
        ylim = (variance * (1e-40 if smallest < 1e-22 else floor), 3 * top)
    else:
        top = round_up(sizes.max(initial=0))
        ylim = (-top if (heights[negative] < -top / 8).any() else -top / 8, 1.05 * top)

    layers: list[PlotLayer] = []
    if log:
        noise = np.clip(expansion.error[first:], ylim[0] / 10, ylim[1] * 10)
        visible = noise.max() > ylim[0] and np.isfinite(expansion.error).any()
        at, noise = (n[first:], noise) if visible else (n[:0], noise[:0])
        layers.append(band(at, np.full(at.size, ylim[0] / 10), noise, "Noise", "rounding noise"))
    if pinned is not None:
        at, behind = np.arange(float(first), pinned.b.size), _heights(pinned, variance, log)[first:]
        below = pinned.negative[first:]
        layers += [
            curve(at, behind, "Pinned", names[1]),
            dots(at[below], behind[below], "PinnedNegative", f"{names[1]}, negative"),
        ]
    layers += [
        dots(n[negative], heights[negative], "Negative", "negative"),
        dots(n[shown & ~negative], heights[shown & ~negative], "Positive", names[0]),
        _reference_slope(n, np.where(shown, abs(heights), 0), slope),
    ]
    last = max(float(n[-1]), 2)
    xlim = (0.9, 1.1 * last) if first else (-0.02 * last, 1.02 * last)
    legend: Literal["bottom_left", "top_right"] = "bottom_left" if first else "top_right"
    ticks = _LOG_DEGREE_TICKS if first else None
    axes = Axes("degree $n$", "$|b_n|$" if log else "$b_n$", bool(first), log, ticks, legend=legend)
    table = {"n": np.arange(n.size), **_columns(expansion, "")}
    if pinned is not None:
        table |= _columns(pinned, "pinned_")
    return Plot(tuple(layers), axes, xlim, ylim, table=table)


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


def captured_plot(shares: FloatArray, pinned: FloatArray | None = None) -> Plot:
    """The share of ψ(0) in the degrees up to N, against N."""
    curves = {"Pinned": pinned, "Kernel": shares}
    layers = tuple(
        curve(np.arange(1.0, share.size), 100 * share[1:], role)
        for role, share in curves.items()
        if share is not None
    )
    axes = Axes("highest degree $N$", "captured (%)", logx=True, xticks=_LOG_DEGREE_TICKS[::2])
    table: dict[str, Numbers] = {"degree": np.arange(shares.size), "share": shares}
    if pinned is not None:
        table["pinned_share"] = pinned
    return Plot(layers, axes, (0.9, 1.1 * max(shares.size - 1, 2)), (0, 108), table=table)
