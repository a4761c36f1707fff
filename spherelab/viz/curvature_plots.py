"""The bounds on the least curvature, against the support."""

import math
from functools import lru_cache

import holoviews as hv
import numpy as np

from spherelab._types import FloatArray
from spherelab.extremal.bounds import CurvatureBounds, bound_curves
from spherelab.kernels import GaspariCohn, WendlandC2
from spherelab.viz.kernel_plots import ANGLE_TICKS
from spherelab.viz.plot import Axes, Limits, Plot, band, curve, dots
from spherelab.viz.scales import round_up

_SUPPORTS = np.linspace(0.02, math.pi, 240)
# These take the curves far off screen, which slows every repaint. Only a short support needs them.
_SHORT_SUPPORTS = np.concatenate([np.geomspace(1e-50, 0.01, 25), _SUPPORTS])
_Table = dict[str, FloatArray]


@lru_cache(maxsize=200)
def _backdrop(d: int, power: int, short: bool) -> tuple[tuple[hv.Element, ...], Limits, _Table]:
    """The layers that stay as the slider moves, the height that they need, and their numbers."""
    c = _SHORT_SUPPORTS if short else _SUPPORTS
    lower, cap, bessel = (bound * c**power for bound in bound_curves(c, d))
    wendland = WendlandC2(c=1).curvature() * c ** (power - 2)
    gaspari = GaspariCohn(c=1).curvature() * c ** (power - 2)
    layers = (
        band(c, lower, cap, "Band", "where the answer lies"),
        curve(c, wendland, "Wendland", "Wendland $C^2$, $τ = 4$"),
        curve(c, gaspari, "Gaspari", "Gaspari–Cohn"),
        curve(c, bessel, "Bessel", "upper bound, Bessel"),
        curve(c, cap, "Cap", "upper bound, cap"),
        curve(c, lower, "Lower", "lower bound, one zero"),
    )
    ylim = (0, round_up(1.35 * max(bessel[0], wendland[0]))) if power else (0.3, 3000)
    names = ("lower_one_zero", "upper_cap", "upper_bessel", "gaspari_cohn", "wendland_c2")
    columns = zip(names, (lower, cap, bessel, gaspari, wendland), strict=True)
    return layers, ylim, {"c": c} | {"c2_" * bool(power) + name: each for name, each in columns}


def bounds_plot(bounds: CurvatureBounds, times_c_squared: bool = False) -> Plot:
    """All bounds for `bounds.d`, read off at `bounds.c`. Two common tapers give the scale."""
    at, power = bounds.c, 2 if times_c_squared else 0
    backdrop, ylim, table = _backdrop(bounds.d, power, short=at < 0.1)
    readings = np.array([bounds.lower_one_zero, bounds.upper_cap, bounds.upper_bessel]) * at**power
    if not power:
        ylim = (ylim[0], max(ylim[1], 3 * 10.0 ** math.ceil(math.log10(readings.max()))))
    layers = (
        *backdrop,
        curve([at, at], [ylim[0] / 1e3, ylim[1] * 1e3], "Cursor"),
        dots([at] * 3, readings, "Readings"),
    )
    axes = Axes(
        "support $c$ (radians)",
        "$c^2$ × curvature" if power else "curvature $−ψ″(0)$ (per radian$^2$)",
        logy=not power,
        xticks=ANGLE_TICKS,
        legend="top_right",
    )
    return Plot(layers, axes, (0, 1.01 * math.pi), ylim, table=table)
