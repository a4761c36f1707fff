"""Tapers with one support side by side, and the kernel that attains the one-zero bound."""

import math
from collections.abc import Mapping

import numpy as np

from spherelab._types import FloatArray
from spherelab.extremal.bounds import CurvatureBounds, one_zero_kernel
from spherelab.kernels import Kernel
from spherelab.spectral.coefficients import expand
from spherelab.viz.curvature_plots import NAMES
from spherelab.viz.kernel_plots import ANGLE_TICKS
from spherelab.viz.plot import Axes, Plot, curve, dots

Tapers = Mapping[str, Kernel]
"""By role."""

_COLUMNS = {
    "Wendland": "wendland_c2",
    "Gaspari": "gaspari_cohn",
    "Cap": "cap_taper",
    "Flat": "flat_taper",
}
_NAMES = {role: NAMES[role] for role in _COLUMNS} | {"Cap": "cap taper", "Flat": "flat taper"}
_SHARES = np.linspace(0, 1, 101)
_MOST_DEGREE = 400


def tapers_plot(tapers: Tapers, c: float) -> Plot:
    """ψ against θ/c, in which the curves hold still."""
    values = {role: taper(c * _SHARES) for role, taper in tapers.items()}
    layers = tuple(curve(_SHARES, psi, role) for role, psi in values.items())
    axes = Axes("distance over support, $θ/c$", "$ψ(θ)$")
    table = {"theta": c * _SHARES} | {_COLUMNS[role]: psi for role, psi in values.items()}
    return Plot(layers, axes, (0, 1), (-0.04, 1.04), names=_NAMES, table=table)


def spectra_plot(tapers: Tapers, c: float, d: int) -> Plot:
    """|b_n| over the first few lobes. A coefficient that is zero takes its curve off the plot."""
    degree = min(10 * math.ceil((25 + d / 2) / c / 10), _MOST_DEGREE)
    n = np.arange(degree + 1.0)
    spectra = {role: expand(taper, d, degree) for role, taper in tapers.items()}
    layers = [
        curve(n, np.where(each.positive | each.negative, abs(each.b), 1e-12), role)
        for role, each in spectra.items()
    ]
    at = np.concatenate([n[each.negative] for each in spectra.values()])
    sizes = np.concatenate([-each.b[each.negative] for each in spectra.values()])
    layers.append(dots(at, sizes, "Negative", "negative"))
    axes = Axes("degree $n$", "$|b_n|$", logy=True, legend="top_right")
    table: dict[str, FloatArray] = {"n": n.astype(int)}
    for role, each in spectra.items():
        table[_COLUMNS[role]] = np.where(each.accurate(1), each.b, np.nan)
    peak = max(float(each.b.max()) for each in spectra.values())
    warning = f"they lie above degree {degree}" if peak < 1e-6 else ""
    plot_range = (0, degree), (1e-6, 2)
    return Plot(tuple(layers), axes, *plot_range, warning=warning, names=_NAMES, table=table)


def one_zero_plot(bounds: CurvatureBounds) -> Plot:
    """It is 0 at c, but not beyond, which is why its bound is weak."""
    c, kernel = bounds.c, one_zero_kernel(bounds)
    drawn = kernel.degree < _MOST_DEGREE
    theta = np.linspace(0, math.pi, max(201, 8 * kernel.degree) if drawn else 0)
    psi = kernel(theta) if drawn else theta
    layers = (
        curve([0, math.pi], [0, 0], "Guide"),
        curve(theta, psi, "Lower"),
        dots([c], [0], "Readings"),
    )
    return Plot(
        layers,
        Axes("distance $θ$ (radians)", "$ψ(θ)$", xticks=ANGLE_TICKS),
        (0, 1.025 * math.pi),
        (-1.04, 1.04),
        note="0 at $c$, but not beyond" if c < math.pi else "the flattest taper of all",
        warning="" if drawn else "too many waves to draw",
        table={"theta": theta, "psi": psi},
    )
