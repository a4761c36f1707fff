"""Gneiting's (2013) criteria, tried on a grid. What holds there is evidence, and proves nothing."""

import math
from collections.abc import Iterator

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.kernels import Kernel, probing
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.gegenbauer import sphere_name
from spherelab.kernels.spectral.panels import EPS, gauss_rule
from spherelab.kernels.spectral.quadrature import breaks, edges_for

LABEL = "sampled, not proved"
_STEPS = 256
_ORDER = 8


def evidence(kernel: Kernel, d: float, degree: int) -> tuple[str, ...]:
    """The strongest criterion of each kind that the samples meet."""
    error = (8 * EPS + kernel.noise + kernel.uncertainty) * kernel.variance
    # Coarse grids see the high differences, and fine ones the shape near the origin.
    reaches = {math.pi, *(min(ratio * probing.width(kernel), math.pi) for ratio in (1, 8))}
    grids = [np.linspace(0, reach, n + 1) for reach in reaches for n in (_STEPS, _STEPS // 8)]
    samples = [kernel(grid) for grid in grids]
    found = [
        _corner(kernel, error) or _convexity(samples, error),
        _transform(kernel, error),
        _recursion(kernel, d, degree),
    ]
    return tuple(f"{LABEL}: {each}" for each in found if each)


def _corner(kernel: Kernel, error: float) -> str | None:
    step = 1e-4
    last, before, earlier = kernel(math.pi - step * np.arange(3))
    slope, chord = abs(3 * last - 4 * before + earlier) / 2, abs(last - before)
    if kernel.roughness > 1 and slope > max(100 * error, 0.9 * chord):
        return (
            "ψ is flat at the origin but not at the antipode, which would make it invalid on "
            "every sphere (Theorem 8)"
        )
    return None


def _alternates(samples: list[FloatArray], order: int, error: float) -> bool:
    return all(
        ((-1) ** order * np.diff(values, order) > -(2**order) * error).all() for values in samples
    )


def _convexity(samples: list[FloatArray], error: float) -> str | None:
    orders = [_alternates(samples, order, error) for order in range(_ORDER + 1)]
    signs = [*orders, False].index(False) - 1
    if signs == _ORDER:
        return (
            f"its differences alternate in sign up to order {_ORDER}, as those of a completely "
            "monotone function do, which is valid on every sphere (Theorem 7)"
        )
    if signs >= 4:
        n = min(signs - 2, 3)
        derivative = {2: "ψ″", 3: "−ψ‴"}[n]
        return f"{derivative} is convex, which suggests validity up to d = {2 * n + 1} (Theorem 6)"
    if signs >= 2 and all(_falls(np.diff(values, 2), error) for values in samples):
        return "−ψ′(√t) is convex, which suggests validity up to d = 3 (Theorem 5)"
    if all(orders[1:3]) and min(values.mean() for values in samples) >= 0:
        return "ψ is decreasing and convex, which suggests validity on the circle (Theorem 4)"
    return None


def _falls(bends: FloatArray, error: float) -> bool:
    """Whether ψ″/θ decreases, which is what makes −ψ′(√t) convex."""
    return bool((np.diff(bends / np.arange(1, bends.size + 1)) < 8 * error).all())


def _transform(kernel: Kernel, error: float) -> str | None:
    if (c := kernel.support) > math.pi:
        return None
    frequencies = np.linspace(0, 200, 801)[:, None] / c
    t, weights = gauss_rule(edges_for(breaks(kernel), 1, math.ceil(200 / c), finest=1e-9))
    weighted = weights * kernel(t)
    for dimension, theorem, waves in _waves(frequencies * t, t):
        if (waves @ weighted > -64 * error * c**dimension).all():
            return (
                f"ψ vanishes by θ = π, and its Fourier transform in R{'¹³'[dimension > 1]} is "
                f"nowhere negative, which suggests validity up to d = {dimension} ({theorem})"
            )
    return None


def _waves(phases: FloatArray, t: FloatArray) -> Iterator[tuple[int, str, FloatArray]]:
    yield 3, "Theorem 3", np.sinc(phases / math.pi) * t**2
    yield 1, "Theorem 2", np.cos(phases)


def _recursion(kernel: Kernel, d: float, degree: int) -> str | None:
    """Corollary 4: b_(n+2) may be at most a known multiple of b_n."""
    if d == math.inf or degree < 8:
        return None
    expansion, n = expand(kernel, d, degree), np.arange(1, degree - 1)
    most = (2 * n + d + 3) / (2 * n + d - 1) * (n + d - 1) * (n + d) / ((n + 1) * (n + 2))
    most = np.concatenate([[d * (d + 3) / 2], most])
    error = expansion.error + expansion.slack
    if (expansion.b[2:] - error[2:] > most * (expansion.b + error)[:-2]).any():
        return None
    return (
        f"up to degree {degree}, its coefficients on {sphere_name(d)} fall fast enough for "
        f"validity on {sphere_name(d + 2)} (Corollary 4)"
    )
