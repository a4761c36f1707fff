"""A likelihood over one parameter and the variance, on axes that hold still as sites are added."""

import math

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.formatting import number
from spherelab.inference.surface import Surface
from spherelab.plotting.plot import (
    Axes,
    Plot,
    Stretch,
    Ticks,
    curve,
    dots,
    image,
    stretch_of,
)
from spherelab.plotting.plots.field_plots import cell_centres

DEPTH = 12
"""How far below its peak the log-likelihood is drawn."""
_WIDTH, _ROWS, _FACTOR = 1.3, 181, 6
_INTERVAL = 1.9207  # Half the 95% point of χ² with one degree of freedom.


def _across(surface: Surface, stretched: FloatArray | float) -> FloatArray:
    low, high = surface.stretched[[0, -1]]
    return np.asarray(
        _WIDTH
        * (0.5 + (surface.stretched.size - 1) * ((stretched - low) / (high - low)))
        / surface.stretched.size
    )


def _ticks(surface: Surface) -> Ticks:
    axis, (low, high) = surface.axis, surface.stretched[[0, -1]]
    values = [axis.value(x) for x in cell_centres((low, high), 5)]
    # Near its limit, δ needs the digits of 1 − δ.
    gaps = [abs(v) if axis.spec.below is None else min(v, axis.spec.below - v) for v in values]
    digits = 0 if high - low > 3 else 1
    rounded = [
        round(v, digits - math.floor(math.log10(g))) for v, g in zip(values, gaps, strict=True)
    ]
    return tuple((float(_across(surface, axis.stretched(v))), number(v, 8)) for v in rounded)


def _stretch(surface: Surface) -> Stretch:
    return stretch_of(_across(surface, surface.stretched), surface.values)


def _label(surface: Surface) -> str:
    spec = surface.axis.spec
    return (
        f"{spec.symbol}, {spec.role}" + " (radians)" * spec.angle
        if spec.symbol
        else surface.axis.name
    )


def surface_plot(surface: Surface, sites: int, value: float, variance: float) -> Plot:
    """The cross is the truth, `value` and `variance`. The dot is the peak."""

    def up(each: float) -> float:
        return 0.5 + math.log(each, _FACTOR) / 2

    variances = _FACTOR ** cell_centres((-1, 1), _ROWS)
    profile, loglik = surface.profile(sites), surface.loglik(sites, variances[:, None])
    best, drop = int(profile.argmax()), loglik - profile.max()
    peak = _across(surface, surface.stretched[[best]]), [up(surface.best_variances(sites)[best])]
    layers = (
        image(np.maximum(drop, -DEPTH), (0, _WIDTH), (0, 1), "Likelihood"),
        dots(*peak, "Estimate"),
        dots([_across(surface, surface.axis.stretched(value))], [0.5], "Point"),
    )
    marks = [float(f"{variance * each:.2g}") for each in (0.25, 0.5, 1, 2, 4)]
    yticks = tuple((up(each / variance), number(each)) for each in marks)
    axes = Axes(
        _label(surface),
        "variance $σ^2$",
        xticks=_ticks(surface),
        yticks=yticks,
        xvalues=_stretch(surface),
        yvalues=stretch_of(cell_centres((0, 1), _ROWS), variance * variances),
    )
    table = {surface.axis.name: surface.values, "the variance": variance * variances[:, None]}
    table["loglik"] = loglik - sites * math.log(variance) / 2
    return Plot(layers, axes, (0, _WIDTH), (0, 1), (-DEPTH, 0), table=table)


def profile_plot(surface: Surface, sites: int, value: float) -> Plot:
    """With the variance at its best, for these sites and for a quarter of them."""
    x, fewer = _across(surface, surface.stretched), max(sites // 4, 2)
    now, before = (each - each.max() for each in map(surface.profile, (sites, fewer)))
    true = float(_across(surface, surface.axis.stretched(value)))
    layers = (
        curve([0, _WIDTH], [-_INTERVAL] * 2, "Guide"),
        curve([true, true], [-DEPTH, DEPTH], "Truth"),
        curve(x, before, "Fewer"),
        curve(x, now, "Kernel"),
    )
    axes = Axes(
        _label(surface), "log-likelihood", xticks=_ticks(surface), xvalues=_stretch(surface)
    )
    table = {surface.axis.name: surface.values, "all sites": now, "a quarter": before}
    names = {"Kernel": f"{sites} sites", "Fewer": f"{fewer} sites"}
    return Plot(layers, axes, (0, _WIDTH), (-DEPTH, 0.5), names=names, table=table)


def interval(surface: Surface, sites: int) -> tuple[float, float, float, bool]:
    """The peak, the ends of the 95% interval, and whether it runs off the plot."""
    profile = surface.profile(sites)
    inside = np.flatnonzero(profile >= profile.max() - _INTERVAL)
    low, high = sorted(surface.values[inside[[0, -1]]])
    open_ended = bool(inside[0] == 0 or inside[-1] == profile.size - 1)
    return float(surface.values[profile.argmax()]), low, high, open_ended
