"""The bounds on the least curvature, against the support."""

import math
from functools import lru_cache

import holoviews as hv
import numpy as np

from spherelab._types import FloatArray
from spherelab.extremal.bounds import CurvatureBounds, bound_curves
from spherelab.kernels import GaspariCohn, WendlandC2
from spherelab.viz.kernel_plots import ANGLE_TICKS
from spherelab.viz.plot import Axes, Plot
from spherelab.viz.scales import round_up

_SUPPORTS = np.linspace(0.02, math.pi, 240)


@lru_cache(maxsize=100)
def _curves(d: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    return bound_curves(_SUPPORTS, d)


def bounds_plot(bounds: CurvatureBounds, times_c_squared: bool = False) -> Plot:
    """All bounds for `bounds.d`, read off at `bounds.c`. Two common tapers give the scale."""
    c, at = _SUPPORTS, bounds.c
    power = 2 if times_c_squared else 0
    lower, cap, bessel = (curve * c**power for curve in _curves(bounds.d))
    wendland, gaspari = (
        kind(c=1).curvature() * c ** (power - 2) for kind in (WendlandC2, GaspariCohn)
    )
    ylim = (0.0, round_up(1.35 * max(bessel[0], wendland[0]))) if power else (0.3, 3000.0)
    readings = np.array([bounds.lower_one_zero, bounds.upper_cap, bounds.upper_bessel]) * at**power
    layers = (
        hv.Area((c, lower, cap), vdims=["y", "y2"], group="Band", label="where the answer lies"),
        hv.Curve((c, wendland), group="Wendland", label="Wendland C², τ = 4"),
        hv.Curve((c, gaspari), group="Gaspari", label="Gaspari–Cohn"),
        hv.Curve((c, bessel), group="Bessel", label="upper bound, Bessel"),
        hv.Curve((c, cap), group="Cap", label="upper bound, cap"),
        hv.Curve((c, lower), group="Lower", label="lower bound, one zero"),
        hv.Curve(([at, at], [ylim[0] / 1e3, ylim[1] * 1e3]), group="Cursor"),
        hv.Scatter(([at] * 3, readings), group="Readings"),
    )
    axes = Axes(
        "support c (radians)",
        "c² × curvature" if power else "curvature −ψ″(0) (per radian²)",
        logy=not power,
        xticks=ANGLE_TICKS,
        legend="top_right",
    )
    return Plot(layers, axes, (0, 1.01 * math.pi), ylim)
