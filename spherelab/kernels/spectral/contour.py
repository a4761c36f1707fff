"""Coefficients by integrals through complex angles, for high dimensions and for d = ∞.

On the real axis the terms of b_n are √h(n, d) times larger than their sum: 10⁴⁵ times at
d = 100, n = 256. With 1/(z − x) = Σ K_n(z) W_n(x), Cauchy's formula gives instead

    b_n = Im ∫ f(z) K_n(z) dz / π,    f(cos θ) = ψ(θ),

from z = 1 to −1 through the upper half-plane, where nothing large has to cancel.
"""

import math
from functools import partial
from itertools import pairwise

import numpy as np
import scipy

from spherelab.core.array_types import ComplexArray, FloatArray, Numbers
from spherelab.kernels import Kernel
from spherelab.kernels.spectral.expansion import Expansion, quadrature_expansion
from spherelab.kernels.spectral.panels import (
    EPS,
    RADIANS_PER_PANEL,
    graded_edges,
    sample_adaptively,
)
from spherelab.kernels.spectral.quadrature import breaks

_CHUNK = 2**22


def on_circle(kernel: Kernel, phi: FloatArray) -> Numbers:
    """The kernel at the complex angle whose cosine is e^(iφ)."""
    return kernel.values(2 * np.arcsin(np.sqrt(-scipy.special.expm1(1j * phi) / 2)), 0.0)


def power_series(kernel: Kernel, degree: int) -> Expansion:
    """The coefficients for d = ∞, where K_n(z) = z^(−n−1): a Fourier integral on |z| = 1."""
    edges = graded_edges([0, math.pi], RADIANS_PER_PANEL / max(degree, 64))
    rule = sample_adaptively(partial(on_circle, kernel), edges, kernel.variance)
    # Writing n = side·i + j turns the sums over nodes into one matrix product.
    side = math.isqrt(degree) + 1
    sums = np.zeros((side, side), complex)
    with np.errstate(all="ignore"):
        terms = rule.weights * rule.values / math.pi
        for start in range(0, terms.size, _CHUNK // side):
            part = slice(start, start + _CHUNK // side)
            phase = np.outer(np.arange(side), rule.nodes[part])
            sums += (np.exp(-1j * side * phase) * terms[part]) @ np.exp(-1j * phase).T
        rounding = EPS * (32 + 2 * np.sqrt(np.arange(degree + 1))) * abs(terms).sum()
        error = rounding + rule.weights @ rule.panel_error
    return quadrature_expansion(sums.real.ravel()[: degree + 1], error, kernel.variance)


def on_arches(kernel: Kernel, d: int, degree: int) -> Expansion:
    """The coefficients for finite d, with one arch over each analytic piece of ψ."""
    b, error = np.zeros(degree + 1), np.zeros(degree + 1)
    with np.errstate(all="ignore"):
        for low, high in pairwise(breaks(kernel)):
            theta, terms, panel_error = _arch(kernel, d, low, high)
            # Rounding z moves K_n by n/sin θ units in the last place, and by n² at most.
            shift = abs(terms) / np.maximum(abs(np.sin(theta)), 1 / (degree + 1))
            noise = np.column_stack([EPS * (32 + 4 * d) * abs(terms) + panel_error, EPS * shift])
            size = _CHUNK // (degree + 1)
            for start in range(0, theta.size, size):
                part = slice(start, start + size)
                second_kind = _second_kind(d, degree, theta[part])
                b += (second_kind @ terms[part]).imag
                steady, per_degree = (abs(second_kind) @ noise[part]).T
                error += steady + np.arange(degree + 1) * per_degree
    return quadrature_expansion(b, error, kernel.variance)


def _arch(
    kernel: Kernel, d: int, low: float, high: float
) -> tuple[ComplexArray, ComplexArray, FloatArray]:
    """Nodes θ, the terms f dz/π, and what the rule leaves unresolved of each.

    Over all of [0, π] the arch is the unit circle in z. Over a piece it is a scaled copy.
    """
    length, anchor = (high - low) / math.pi, (low + high) / 2

    def path(t: FloatArray) -> ComplexArray:
        return low + length * (t - 1j * np.arcsinh(np.sin(t)))

    # K_n decays as fast as it oscillates, so panels that double in width resolve every degree.
    edges = graded_edges([0, math.pi], 8 / max(d, 32), ratio=2, finest=1e-13)
    rule = sample_adaptively(lambda t: kernel.values(path(t), anchor), edges, kernel.variance)
    t, theta = rule.nodes, path(rule.nodes)
    slope = length * (1 - 1j * np.cos(t) / np.hypot(1, np.sin(t)))
    dz = -np.sin(theta) * slope * rule.weights / math.pi
    return theta, dz * rule.values, abs(dz) * rule.panel_error


def _second_kind(d: int, degree: int, theta: ComplexArray) -> ComplexArray:
    """K_0 … K_degree at z = cos θ.

    With x W_n = A_n W_(n+1) + C_n W_(n−1), they obey z K_n = A_(n−1) K_(n−1) + C_(n+1) K_(n+1),
    with 1 in place of the first term for n = 0. K_n is the solution that decays, so the
    ratios K_n/K_(n−1) are stable downwards.
    """
    z = np.cos(theta)
    ratios = np.empty((degree + 1, theta.size), complex)
    ratio = _last_ratio(d, degree, theta)
    for n in range(degree, -1, -1):
        up = (n + d - 2) / (2 * n + d - 3) if n > 1 else 1.0
        ratio = ratios[n] = up / (z - (n + 1) / (2 * n + d + 1) * ratio)
    return np.cumprod(ratios, axis=0, out=ratios)


def _last_ratio(d: int, n: int, theta: ComplexArray) -> ComplexArray:
    """K_(n+1)/K_n, for d ≥ 2.

    With λ = (d−1)/2 and q = exp(−iθ), Euler's integral gives K_n ∝ h(n, d) q^(n+1) I_n, where
    I_n = ∫ exp(−(n+1)u) [(1 − e^−u)(1 − q² e^−u)]^(λ−1) du over u > 0. The trapezoidal rule
    converges geometrically in log u.
    """
    lam = (d - 1) / 2
    step = 0.18 / math.sqrt(1 + lam / 4)
    reach = 2 * lam + 40 + 10 * math.sqrt(2 * lam)
    top = math.log(reach / (n + 1))
    bottom = math.log(math.log1p(lam / (n + 1))) - 40 / lam - 9 / math.sqrt(lam)
    u = np.exp(np.arange(bottom, top, step))[:, None]
    rise = -np.expm1(-u)
    logs = (lam - 1) * np.log(rise * (rise - np.exp(-u) * scipy.special.expm1(-2j * theta)))
    logs += np.log(u) - (n + 1) * u
    terms = np.exp(logs - logs.real.max(axis=0))
    quotient = (np.exp(-u) * terms).sum(axis=0) / terms.sum(axis=0)
    growth = (n + 1 + lam) * (n + 2 * lam) / ((n + lam) * (n + 1))
    return np.asarray(growth * np.exp(-1j * theta) * quotient)
