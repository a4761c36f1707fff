"""A rule that sums Σ b_n W_n(cos θ) to rounding, however slowly b_n falls.

The coefficients must be a smooth function of n from degree `SMOOTH_FROM` on. Two facts then serve.
Terms with nθ far above 1 oscillate, so a smooth window may fade them out. Where θ is small, the
terms vary slowly with n, so their sum is an integral, which the trapezoidal rule takes in log n.
The rule is linear in b, and so its weights are computed once for each sphere.
"""

import math

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_table
from spherelab.kernels.lookup import angles_at
from spherelab.kernels.spectral import gegenbauer

SMOOTH_FROM = 256
HEAD = 1024
"""The degrees below this are taken one by one."""
STEP = 1 / 56
"""Of the trapezoidal rule, in log(n + λ), where λ = (d − 1)/2."""
STEPS_OF_A_PANEL = 40
PANEL_WIDTH = STEPS_OF_A_PANEL * STEP
"""In log θ. As it is a whole number of steps, all panels meet the same products (n + λ)θ."""
NODES = (1 + chebyshev.chebpts1(24)) / 2
"""The shares of each panel at which the series is summed."""
LAST_PHASE = 200
"""The nθ at which the window has closed."""

_WIDE = 0.25
"""From this angle on, the window closes within the head."""
_FIRST_PHASE = 1e-8
"""Below this nθ, W_n(cos θ) is 1 to rounding."""
_OWN_PANELS = 38
"""Below these, the sphere is flat to rounding, and one panel's weights serve them all."""
_BAND = math.ceil(math.log(LAST_PHASE / _FIRST_PHASE) / STEP) + STEPS_OF_A_PANEL


def window(phase: FloatArray) -> FloatArray:
    """It is 1 up to nθ = 64, and then falls so gently that waves of period 2π cancel to 1e-14."""
    return np.asarray(scipy.special.erfc((phase - 132) / 11.5) / 2)


def steps_to(degree: float) -> int:
    return math.ceil(math.log(degree / SMOOTH_FROM) / STEP)


def tail_degrees(d: int, steps: int) -> FloatArray:
    """The real degrees of the trapezoidal rule."""
    return np.asarray(_first_radius(d) * np.exp(STEP * np.arange(steps)) - (d - 1) / 2)


def head_shares(d: int, degrees: FloatArray) -> FloatArray:
    """The share of each term that is summed and not integrated. It falls smoothly from 1 to 0."""
    with np.errstate(divide="ignore"):
        logarithm = np.log((degrees + (d - 1) / 2) / _first_radius(d))
    return np.asarray(scipy.special.erfc(logarithm / 0.1 - 5.8) / 2)


def tail_weights(d: int, degrees: FloatArray) -> FloatArray:
    """The trapezoidal rule's weights for the share of the terms that the head leaves."""
    return STEP * (degrees + (d - 1) / 2) * (1 - head_shares(d, degrees))


def panel_angles(panels: int) -> FloatArray:
    """A row of angles for each panel, from π downwards."""
    return angles_at(np.arange(panels)[:, None] + NODES, PANEL_WIDTH)


def panel_sums(d: int, head: FloatArray, tail: FloatArray, panels: int) -> FloatArray:
    """The series at `panel_angles`, from the head's coefficients and the tail's weighted ones."""
    own = min(panels, _OWN_PANELS)
    sums = np.full((panels, NODES.size), head @ head_shares(d, np.arange(float(HEAD))))
    sums[:own] = _head_weights(d)[:own] @ head
    before = -_band_start(d)
    padded = np.pad(tail, (before, _BAND + STEPS_OF_A_PANEL * panels))
    starts = STEPS_OF_A_PANEL * np.arange(panels)
    bands = np.lib.stride_tricks.sliding_window_view(padded, _BAND)[starts]
    weights = _band_weights(d)
    integrals = bands @ weights[-1].T
    integrals[:own] = (weights[:own] @ bands[:own, :, None])[..., 0]
    strips = padded[: starts[-1]].reshape(-1, STEPS_OF_A_PANEL).sum(axis=1)
    below_band = np.concatenate([[0], np.cumsum(strips)])
    return np.asarray(sums + (panel_angles(panels) < _WIDE) * (integrals + below_band[:, None]))


def _first_radius(d: int) -> float:
    return SMOOTH_FROM + (d - 1) / 2


def _band_start(d: int) -> int:
    """The step at which the first panel's band begins. It is negative."""
    return math.floor(math.log(_FIRST_PHASE / math.pi / _first_radius(d)) / STEP)


@cached_table
def _head_weights(d: int) -> FloatArray:
    """With the shape (panel, node, degree)."""
    theta, n = panel_angles(_OWN_PANELS), np.arange(float(HEAD))
    rows = gegenbauer.iter_polynomials(d, HEAD - 1, theta.ravel())
    polynomials = np.array(list(rows)).T.reshape(*theta.shape, HEAD)
    theta = theta[..., None]
    narrow = head_shares(d, n) * window((n + (d - 1) / 2) * theta)
    return np.asarray(polynomials * np.where(theta < _WIDE, narrow, window(n * _WIDE)))


@cached_table
def _band_weights(d: int) -> FloatArray:
    """W at real degrees times the window, with the shape (panel, node, step).

    By the Mehler–Dirichlet formula, W_n(cos θ) is a multiple of the integral of
    cos((n + λ)θu) (cos θu − cos θ)^(λ−1) over u from −1 to 1.
    """
    index = (d - 1) / 2
    theta = np.minimum(panel_angles(_OWN_PANELS), _WIDE)[..., None]
    u, weights = np.ones(1), np.ones_like(theta)
    if d > 1:
        u, weights = (each[72:] for each in scipy.special.roots_jacobi(144, index - 1, index - 1))
        bend = np.sinc(theta * (1 + u) / (2 * math.pi)) * np.sinc(theta * (1 - u) / (2 * math.pi))
        weights = weights * bend ** (index - 1)
        weights /= (weights * np.cos(index * theta * u)).sum(axis=-1, keepdims=True)
    radii = _first_radius(d) * np.exp(STEP * (_band_start(d) + np.arange(_BAND)))
    phases = panel_angles(1).T * radii
    values = weights.swapaxes(0, 1) @ np.cos(phases[:, None] * u[:, None])
    return np.ascontiguousarray(values.swapaxes(0, 1) * window(phases))
