"""Coefficients that have a formula, and so keep their digits below the noise of quadrature."""

import math

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.kernels import Cosine, Exponential, Kernel, Multiquadric, SinePower
from spherelab.kernels.spectral.gegenbauer import harmonic_counts


def closed_form(kernel: Kernel, d: float, degree: int) -> FloatArray | None:
    """b_0 … b_degree, or None where no formula is known."""
    n = np.arange(degree + 1, dtype=np.float64)
    match kernel:
        case Cosine():
            return np.where(n == 1, 1.0, 0.0)
        case Exponential(c) if d <= 2:
            return _exponential(1 / c, d, n)
        case Multiquadric(delta, tau) if d == math.inf:
            # A negative binomial law.
            log_first = -tau * math.log1p(2 * delta / (1 - delta) ** 2)
            return _running_product(log_first, 2 * delta / (1 + delta**2) * (tau + n) / (n + 1))
        case Multiquadric(delta, tau) if tau == (d - 1) / 2:
            # The generating function of the Gegenbauer polynomials.
            return _running_product((d - 1) * math.log1p(-delta), delta * (n + d - 1) / (n + 1))
        case SinePower(alpha) if alpha <= 50:
            return _sine_power(alpha / 2, d, n)
    return None


def _running_product(log_first: float, ratios: FloatArray) -> FloatArray:
    """The sequence with b_0 = exp(log_first) and b_(n+1) = ratios[n] b_n."""
    if log_first > -700:
        return np.cumprod(np.concatenate([[math.exp(log_first)], ratios[:-1]]))
    logarithms: FloatArray = np.cumsum(np.concatenate([[log_first], np.log(ratios[:-1])]))
    return np.exp(logarithms)


def _exponential(a: float, d: float, n: FloatArray) -> FloatArray:
    ends = np.where((n + d) % 2 == 0, 1 + math.exp(-a * math.pi), -math.expm1(-a * math.pi))
    if d == 1:
        return np.where(n == 0, 1, 2) * a * ends / (math.pi * (a**2 + n**2))
    factors = np.where(n < 2, ends, a**2 + (n - 2) ** 2) / (a**2 + (n + 1) ** 2)
    for parity in (0, 1):
        factors[parity::2] = np.cumprod(factors[parity::2])
    return (n + 0.5) * factors


def _sine_power(s: float, d: float, n: FloatArray) -> FloatArray:
    """sin(θ/2)^2s = ((1−x)/2)^s has b_n = mean · h(n, d) (−s)_n / (d+s)_n."""
    if d == math.inf:
        mean, ratios = 2**-s, (n - s) / (n + 1)
    else:
        counts = harmonic_counts(int(d), n.size)
        mean = _rising(d / 2, s) / _rising(d, s)
        ratios = counts[1:] / counts[:-1] * (n - s) / (n + d + s)
    b: FloatArray = -np.cumprod(np.concatenate([[mean], ratios[:-1]]))
    b[0] += 1
    return b + 0.0  # No negative zeros.


def _rising(x: float, s: float) -> float:
    """Γ(x+s)/Γ(x), built up from a small x, since rounding a large x + s costs digits."""
    start = x % 1 or 1
    growth = math.fsum(np.log1p(s / np.arange(start, x)))
    return math.gamma(start + s) / math.gamma(start) * math.exp(growth)
