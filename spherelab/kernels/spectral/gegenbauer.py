"""The Gegenbauer polynomials W_n of S^d, scaled so that W_n(1) = 1."""

import math
from collections.abc import Iterator
from itertools import accumulate, repeat
from operator import mul

import numpy as np

from spherelab.core.array_types import FloatArray


def sphere_name(d: float) -> str:
    """S² and the like."""
    if d == math.inf:
        return "S^∞"
    return "S" + str(int(d)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def harmonic_counts(d: int, degree: int) -> FloatArray:
    """h(n, d) for n = 0 … degree: the number of spherical harmonics of degree n."""
    n = np.arange(1, degree + 1)
    # C(n+d−2, n−1) as a running product over the d − 1 factors, which keeps rounding small.
    binomial = np.ones(degree)
    for j in range(1, d):
        binomial *= (n + j - 1) / j
    return np.concatenate([[1.0], (2 * n + d - 1) / n * binomial])


def eigenvalues(d: float, n: FloatArray) -> FloatArray:
    """κ_n = n(n+d−1)/d, the slope of W_n at x = 1."""
    return n * (1 + (n - 1) / d)


def series(b: FloatArray, d: float, theta: FloatArray) -> FloatArray:
    """Σ b_n W_n(cos θ)."""
    total = np.zeros(np.shape(theta))
    for coefficient, row in zip(
        b, iter_polynomials(d, len(b) - 1, np.atleast_1d(theta)), strict=True
    ):
        total += coefficient * row.reshape(total.shape)
    return total


def iter_polynomials(d: float, degree: int, theta: FloatArray) -> Iterator[FloatArray]:
    """W_0(cos θ) … W_degree(cos θ), one array at a time.

    The recurrence runs on differences and on 1 − |cos θ|. In cos θ itself, rounding would
    cost n² units in the last place near the poles, which is where short kernels live.
    """
    if d == math.inf:
        yield from accumulate(repeat(np.cos(theta), degree), mul, initial=np.ones_like(theta))
        return
    southern = theta > math.pi / 2
    gap = 2 * np.where(southern, np.cos(theta / 2), np.sin(theta / 2)) ** 2
    sign = np.where(southern, -1.0, 1.0).astype(gap.dtype)
    value, step = np.ones_like(theta), -gap
    yield value
    for n in range(1, degree + 1):
        value = value + step
        yield value * sign if n % 2 else value
        step *= n / (n + d - 1)
        step -= (2 * n + d - 1) / (n + d - 1) * gap * value


def space_name(d: float, k: int | None) -> str:
    """S², S² × R, S² × R³."""
    if not k:
        return sphere_name(d)
    return f"{sphere_name(d)} × R{sphere_name(k)[1:] if k > 1 else ''}"
