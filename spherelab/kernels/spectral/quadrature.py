"""Coefficients by quadrature over real angles. The error grows as √h(n, d)."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import LARGEST_TABLE, cached_table
from spherelab.kernels import Kernel
from spherelab.kernels.spectral import gegenbauer
from spherelab.kernels.spectral.expansion import Expansion, quadrature_expansion
from spherelab.kernels.spectral.panels import (
    EPS,
    RADIANS_PER_PANEL,
    Samples,
    gauss_rule,
    graded_edges,
    sample_adaptively,
)


def breaks(kernel: Kernel) -> list[float]:
    """The ends of the analytic pieces of ψ, as far as it is not zero."""
    end = min(kernel.support, math.pi)
    return [0.0, *(kink for kink in kernel.kinks if kink < end), end]


def edges_for(corners: Sequence[float], d: int, degree: int, finest: float = 1e-18) -> FloatArray:
    return graded_edges(corners, RADIANS_PER_PANEL / max(degree + d, 64), finest=finest)


def on_real_axis(kernel: Kernel, d: int, degree: int) -> Expansion:
    """b_n = h(n, d) ∫ψ W_n sin^(d−1)θ dθ / ∫sin^(d−1)θ dθ."""
    edges, noise = edges_for(breaks(kernel), d, degree), kernel.noise * kernel.variance
    if knots := [
        k for _, part in kernel.iter_terms() if isinstance(part, Kernel) for k in part.knots
    ]:
        edges = np.union1d(edges, [knot for knot in knots if knot < edges[-1]])
    hidden = noise if kernel.has_custom_part else None
    rule = sample_adaptively(
        lambda theta: kernel.values(theta, theta), edges, kernel.variance, hidden
    )
    return quadrature_expansion(*integrals(rule, d, degree, noise), kernel.variance)


@np.errstate(over="ignore", invalid="ignore")
def integrals(rule: Samples, d: int, degree: int, noise: float) -> tuple[FloatArray, FloatArray]:
    """The coefficients and their errors, with a column for each that the rule's values have."""
    measure = rule.weights * np.sin(rule.nodes) ** (d - 1) / scipy.special.beta(d / 2, 0.5)
    weighted = (measure * rule.values.T).T
    if 8 * (degree + 1) * rule.nodes.size <= LARGEST_TABLE // 2:
        means = _table(d, degree, rule.edges.tobytes()) @ weighted
    else:
        means = np.array(
            [row @ weighted for row in gegenbauer.iter_polynomials(d, degree, rule.nodes)]
        )
    n = np.arange(degree + 1).reshape(-1, *[1] * (weighted.ndim - 1))
    counts = gegenbauer.harmonic_counts(d, degree).reshape(n.shape)
    # Cauchy–Schwarz bounds the sum of the terms' sizes. The factor covers the recurrence,
    # and the phase nθ of a rounded node.
    rounding = EPS * (16 + d + 2 * np.sqrt(n) + n / 4) * np.sqrt((weighted * rule.values).sum(0))
    rounding += noise * math.sqrt(measure.sum())
    unresolved = np.minimum(
        counts * (measure @ rule.panel_error), np.sqrt(counts * (measure @ rule.panel_error**2))
    )
    return counts * means, np.sqrt(counts) * rounding + unresolved


@cached_table
def _table(d: int, degree: int, edges: bytes) -> FloatArray:
    nodes, _ = gauss_rule(np.frombuffer(edges))
    return np.fromiter(
        gegenbauer.iter_polynomials(d, degree, nodes), (np.float64, nodes.size), degree + 1
    )
