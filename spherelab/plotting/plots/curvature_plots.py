"""The bounds on the least curvature, against the support."""

import math

import numpy as np

from spherelab.bounds.bracket import Bracket
from spherelab.bounds.curvature import bound_curves
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.io import shipped_certificates
from spherelab.kernels import GaspariCohn, WendlandC2
from spherelab.plotting.plot import Axes, Limits, Plot, PlotLayer, band, curve, dots
from spherelab.plotting.plots.kernel_plots import ANGLE_TICKS
from spherelab.plotting.scales import round_up

_SUPPORTS = np.linspace(0.02, math.pi, 240)
# These take the curves far off screen, which slows every repaint. Only a short support needs them.
_SHORT_SUPPORTS = np.concatenate([np.geomspace(1e-50, 0.01, 25), _SUPPORTS])
_XLABEL, _XLIM = "support $c$ (radians)", (0, 1.025 * math.pi)
_Table = dict[str, FloatArray]

NAMES = {
    "Wendland": "Wendland $C^2$, $τ = 4$",
    "Gaspari": "Gaspari–Cohn",
    "Bessel": "upper bound, Bessel",
    "Cap": "cap taper",
    "Flat": "flat taper",
    "Certified": "lower bound, certified",
    "Lower": "lower bound, one zero",
    "Readings": "at the chosen $c$",
}


@memoize(8)
def _narrow(d: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Supports, certified bounds and flat tapers' curvatures. Both tend to 1 as c rises to π."""
    if (grid := shipped_certificates.grid(d)) is None:
        return np.zeros(0), np.zeros(0), np.zeros(0)
    return grid.c, np.append(grid.lowers[:-1], 1), np.append(grid.uppers[:-1], 1)


@memoize(200, mib=16)
def _backdrop(d: int, power: int, short: bool) -> tuple[tuple[PlotLayer, ...], Limits, _Table]:
    """The layers that stay as the slider moves, the height that they need, and their numbers."""
    c = _SHORT_SUPPORTS if short else _SUPPORTS
    lower, cap, bessel = (bound * c**power for bound in bound_curves(c, d))
    wendland = WendlandC2(c=1).curvature() * c ** (power - 2)
    gaspari = GaspariCohn(c=1).curvature() * c ** (power - 2)
    at, certified, flat = _narrow(d)
    layers = (
        band(c, lower, bessel, "Band", "published band"),
        band(at, certified * at**power, flat * at**power, "Narrow", "narrow band"),
        curve(c, wendland, "Wendland"),
        curve(c, gaspari, "Gaspari"),
        curve(c, bessel, "Bessel"),
        curve(c, cap, "Cap"),
        curve(c, lower, "Lower"),
        curve(at, flat * at**power, "Flat"),
        curve([math.pi] * 2, np.array([1, 0.5]) * math.pi**power, "Jump", "jump to ½ at $π$"),
    )
    ylim = (0, round_up(1.6 * max(bessel[0], wendland[0]))) if power else (0.3, 3000)
    names = ("lower_one_zero", "upper_cap", "upper_bessel", "gaspari_cohn", "wendland_c2")
    columns = zip(names, (lower, cap, bessel, gaspari, wendland), strict=True)
    return layers, ylim, {"c": c} | {"c2_" * bool(power) + name: each for name, each in columns}


def bounds_plot(bracket: Bracket, times_c_squared: bool = False) -> Plot:
    """All bounds on one sphere, read off at one support. Two common tapers give the scale."""
    bounds = bracket.bounds
    at, power = bounds.c, 2 if times_c_squared else 0
    backdrop, ylim, table = _backdrop(bounds.d, power, short=at < 0.1)
    values = [bounds.lower_one_zero, bracket.lower, bracket.upper, bounds.upper_bessel]
    readings = np.array(values) * at**power
    if not power:
        ylim = (ylim[0], max(ylim[1], 3 * 10.0 ** math.ceil(math.log10(readings.max()))))
    layers = (
        *backdrop,
        # It stops at the top reading, short of the legend.
        curve([at, at], [ylim[0] / 1e3, readings.max()], "Cursor"),
        dots([at] * 4, readings, "Readings"),
    )
    axes = Axes(
        _XLABEL,
        "$c^2$ × curvature" if power else "curvature (per radian$^2$)",
        logy=not power,
        xticks=ANGLE_TICKS,
        legend="top_right",
    )
    return Plot(layers, axes, _XLIM, ylim, names=NAMES, table=table)


@memoize(200, mib=8)
def _shares(d: int) -> tuple[tuple[PlotLayer, ...], _Table]:
    c, lower, upper = _narrow(d)
    cap = bound_curves(c, d)[1] if c.size else c
    layers = (
        band(c, 100 * lower / cap, 100 * upper / cap, "Narrow"),
        curve([0, math.pi], [100, 100], "Cap"),
        curve(c, 100 * upper / cap, "Flat"),
        dots(c[:-1], 100 * (lower / cap)[:-1], "Certified"),
    )
    if (grid := shipped_certificates.grid(d)) is None:
        return layers, {}
    columns = {"lower_certified": grid.lowers, "upper_flat": np.array(grid.uppers)}
    return layers, {"c": c, **columns, "upper_cap": cap}


def narrow_plot(bracket: Bracket) -> Plot:
    """The narrow band, as a share of the cap bound. Only its grid points are certified."""
    at, cap = bracket.bounds.c, bracket.bounds.upper_cap
    backdrop, table = _shares(bracket.bounds.d)
    readings = 100 * np.array([bracket.lower, bracket.upper]) / cap
    layers = (*backdrop, curve([at, at], [0, 110], "Cursor"), dots([at] * 2, readings, "Readings"))
    bottom = next((each for each in (80, 40) if readings[0] > each), 0)
    axes = Axes(_XLABEL, "share of the cap bound (%)", xticks=ANGLE_TICKS)
    lower = math.nan if bracket.certificate is None else bracket.certificate.lower
    row = {"c": at, "lower_certified": lower, "upper_flat": bracket.upper, "upper_cap": cap}
    row["lower"] = bracket.lower
    return Plot(
        layers,
        axes,
        _XLIM,
        (bottom, 100 + (100 - bottom) / 16),
        note="small dots are certified" if table else "its curves ship for d = 2, 3",
        names=NAMES,
        table=table or {name: np.array([value]) for name, value in row.items()},
    )
