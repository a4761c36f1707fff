"""Σ n b_n on S², which weights that grow with the degree turn into variance.

The series converges too slowly to be summed. It is an integral instead, by the identity
n = ∫(1 − P_n(cos θ)) cos(θ/2) / (4 sin²(θ/2)) dθ.
"""

import math
from collections.abc import Callable

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.kernels import Chordal, Kernel, Product, Scaled, SeriesKernel, Sum
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.panels import gauss_rule, graded_edges
from spherelab.kernels.spectral.quadrature import breaks


def degree_moment(kernel: Kernel) -> float:
    """Σ n b_n. It is infinite unless ψ is smoother at the origin than the exponential."""
    if (last := kernel.last_degree) is not None and last <= limits.COEFFICIENT_DEGREE:
        return float(np.arange(last + 1) @ expand(kernel, 2, last).b)
    return _moment(kernel, 0) if kernel.roughness > 1 else math.inf


def _moment(kernel: Kernel, chords: int) -> float:
    """The moment of `kernel` inside that many `chordal`s.

    It is taken family by family, since each has its own leading power at the origin.
    """
    if isinstance(kernel, Chordal):
        return _moment(kernel.kernel, chords + 1)
    if isinstance(kernel, Scaled):
        return kernel.factor * _moment(kernel.kernel, chords)
    if isinstance(kernel, Sum):
        return sum(_moment(part, chords) for part in kernel.parts)
    if isinstance(kernel, SeriesKernel) and kernel.series.d == 2 and not chords:
        return kernel.series.moment(lambda n: n, 1)
    whole, power = _wrapped(kernel, chords), min(kernel.roughness, 2)
    if not isinstance(kernel, Product):
        floor = max(1e-8, 1e4 * kernel.noise)
        unit = _integral(lambda theta: 1 - whole(theta) / kernel.variance, whole, power, floor)
        return kernel.variance * unit

    def overlap(theta: FloatArray) -> FloatArray:
        """By how much the factors' drops from 1, added up, exceed the drop of their product."""
        total, so_far = np.zeros_like(theta), np.ones_like(theta)
        for part in kernel.parts:
            correlation = _wrapped(part, chords)(theta) / part.variance
            total += (1 - correlation) * (1 - so_far)
            so_far *= correlation
        return total

    separately = sum(_moment(part, chords) / part.variance for part in kernel.parts)
    return kernel.variance * (separately - _integral(overlap, whole, 2 * power, 1e-20))


def _wrapped(kernel: Kernel, chords: int) -> Kernel:
    return _wrapped(Chordal(kernel), chords - 1) if chords else kernel


def _integral(
    drop: Callable[[FloatArray], FloatArray], kernel: Kernel, power: float, floor: float
) -> float:
    """The integral of a drop that starts as θ^power, and is lost to rounding below `floor`."""
    edges = graded_edges(sorted({*breaks(kernel), math.pi}), 0.25, ratio=2, finest=1e-60)
    drops = drop(edges)
    first = int(np.argmax(drops > min(floor, drops.max() / 2)))
    if first == 0:
        return 0.0
    theta, weights = gauss_rule(edges[first:])
    density = np.cos(theta / 2) / (4 * np.sin(theta / 2) ** 2)
    return float(drops[first] / (edges[first] * (power - 1)) + (weights * density) @ drop(theta))
