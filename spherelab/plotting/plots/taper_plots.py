"""Tapers with one support side by side, and the kernel that attains the one-zero bound."""

import math
from collections.abc import Mapping

import numpy as np

from spherelab.bounds.curvature import CurvatureBounds, one_zero_kernel
from spherelab.core.array_types import FloatArray
from spherelab.kernels import Kernel
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.tapers_convolved import ConvolvedTaper
from spherelab.plotting.plot import Axes, Plot, curve, dots
from spherelab.plotting.plots.curvature_plots import NAMES
from spherelab.plotting.plots.kernel_plots import ANGLE_TICKS

Tapers = Mapping[str, Kernel]
"""By role."""

_COLUMNS = {
    "Wendland": "wendland_c2",
    "Gaspari": "gaspari_cohn",
    "Cap": "cap_taper",
    "Flat": "flat_taper",
}
_SHARES = np.linspace(0, 1, 101)
_MAX_DEGREE, _FLOOR = 400, 1e-6


def tapers_plot(tapers: Tapers, c: float, is_draft: bool = False) -> Plot:
    """ψ against θ/c, in which the curves hold still. A draft is quicker, and equal to 1e-11."""
    values = {role: _profile(taper, c, is_draft) for role, taper in tapers.items()}
    layers = tuple(curve(_SHARES, psi, role) for role, psi in values.items())
    axes = Axes("distance over support, $θ/c$", "$ψ(θ)$")
    table = {"theta": c * _SHARES} | {_COLUMNS[role]: psi for role, psi in values.items()}
    return Plot(layers, axes, (0, 1), (-0.04, 1.04), names=_names(c), table=table)


def _profile(taper: Kernel, c: float, is_draft: bool) -> FloatArray:
    if is_draft and isinstance(taper, ConvolvedTaper):
        return taper.convolution.profile_at(_SHARES)
    return np.asarray(taper(c * _SHARES))


def _names(c: float) -> dict[str, str]:
    return NAMES | ({"Flat": "(1 + cos $θ$)/2"} if c == math.pi else {})


def spectra_degree(c: float, d: int) -> int:
    """Enough for the first few lobes."""
    return min(max(10 * math.ceil((25 + d / 2) / c / 10), 20), _MAX_DEGREE)


def spectra_plot(spectra: Mapping[str, Expansion], c: float) -> Plot:
    """|b_n| against n. A coefficient that is zero takes its curve off the plot."""
    n = np.arange(spectra["Cap"].b.size)
    layers = [
        curve(n, np.where(each.positive | each.negative, abs(each.b), _FLOOR**2), role)
        for role, each in spectra.items()
    ]
    at = np.concatenate([n[each.negative] for each in spectra.values()])
    sizes = np.concatenate([-each.b[each.negative] for each in spectra.values()])
    zeros = n[(spectra["Flat"].b == 0) & spectra["Cap"].positive]
    layers += [
        dots(at, sizes, "Negative", "negative (grey curves)"),
        dots(zeros, np.full(zeros.size, 1.5 * _FLOOR), "Zeros"),
    ]
    table = {_COLUMNS[role]: np.where(e.accurate(1), e.b, np.nan) for role, e in spectra.items()}
    return Plot(
        tuple(layers),
        Axes("degree $n$", "$|b_n|$", logy=True, legend="top_right"),
        (0, float(n[-1])),
        (_FLOOR, 2),
        note="dots are exact zeros" if zeros.size else "",
        warning=f"they lie above degree {n[-1]}" if spectra["Cap"].b.max() < _FLOOR else "",
        names=_names(c) | {"Zeros": "$b_n = 0$"},
        table={"n": n, **table},
    )


def one_zero_plot(bounds: CurvatureBounds) -> Plot:
    """It is 0 at c, but not beyond, which is why its bound is weak."""
    c, kernel = bounds.c, one_zero_kernel(bounds)
    drawn = kernel.degree < _MAX_DEGREE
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
