"""The radial Dirichlet eigenfunctions of a spherical cap, by Galerkin's method.

The variable is t = sin²(ρ/2)/z on [0, 1], with z = sin²(r/2) for a cap of radius r. The measure is
dm = [t(1 − zt)/(1 − z)]^β dt with β = d/2 − 1, and the operator is −zΔ. So nothing grows as the cap
shrinks. The flux of f through the rim is (1 − z) df/dt.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize


@dataclass(frozen=True, eq=False)
class Modes:
    """Orthonormal eigenfunctions e_k. The first `count` are accurate.

    The others complete the trial space, in which they solve boundary-value problems.
    """

    radius: float
    d: int
    count: int
    eigenvalues: FloatArray
    vectors: FloatArray
    """The coefficients of each e_k in the basis, as columns."""
    nodes: FloatArray
    weighted: FloatArray
    """Row k integrates against e_k dm a function that is given at the `nodes`."""
    volume: float

    @property
    def z(self) -> float:
        return math.sin(self.radius / 2) ** 2

    @property
    def integrals(self) -> FloatArray:
        return np.asarray(self.weighted.sum(axis=1))

    @property
    def fluxes(self) -> FloatArray:
        # By the divergence theorem. A derivative at the rim would lose digits.
        return -self.eigenvalues * self.integrals

    @property
    def density(self) -> float:
        """The logarithm of the share of the sphere's area that lies in a unit of dm."""
        rim = (self.d - 2) * math.log(math.sin(self.radius))
        return math.log(2 * self.z) + rim - float(scipy.special.betaln(self.d / 2, 0.5))

    def combined(self, weights: FloatArray, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Σ weights[i, k] e_k(t) for each i, and its derivative in t."""
        p, dp = _jacobi(2, self.d / 2 - 1, len(self.vectors), t)
        factor, rate = _flattening(self.d, self.z, t)
        series = weights @ self.vectors.T
        total, slope = _vanishing_at_the_rim(series @ p, series @ dp, t)
        return factor * total, factor * (slope + rate * total)


@memoize(16, mib=8)
def cap_modes(radius: float, d: int, count: int) -> Modes:
    """The first `count` modes of a cap on S^d, for a radius up to π/2."""
    from scipy.linalg import eigh  # Slow to import.

    z = math.sin(radius / 2) ** 2
    t, weights, values, slopes = _rule(d, int(1.7 * count) + 24 + d // 2)
    factor, rate = _flattening(d, z, t)
    gradients = slopes + rate * values
    stiffness = (gradients * weights * t * (1 - z * t)) @ gradients.T
    # Posed for the reciprocals, the problem gives the low eigenvalues to full relative accuracy.
    reciprocals, vectors = eigh((values * weights) @ values.T, stiffness)
    eigenvalues = 1 / reciprocals[::-1]
    vectors = vectors[:, ::-1] * np.sqrt(eigenvalues)
    weighted = vectors.T @ (values * weights / factor)
    return Modes(radius, d, count, eigenvalues, vectors, t, weighted, float(weights @ factor**-2))


def _flattening(d: int, z: float, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The factor that makes the basis orthogonal under dm, and its logarithmic derivative."""
    power = (d - 2) / 4
    return ((1 - z) / (1 - z * t)) ** power, power * z / (1 - z * t)


@memoize(16, mib=16)
def _rule(d: int, size: int) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Gauss nodes and weights for t^β dt, and the basis on them."""
    beta = d / 2 - 1
    t = (1 + scipy.special.roots_jacobi(size + 24, 0, beta)[0]) / 2
    # SciPy's own weights would cost two digits. Christoffel's sum of squares does not.
    orders = np.arange(t.size)
    weights = 1 / ((2 * orders + beta + 1) @ _jacobi(0, beta, t.size, t)[0] ** 2)
    return t, weights, *_basis(d, size, t)


def _basis(d: int, size: int, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """(1 − t) P_j^(2,β)(2t − 1) for j < size, and the derivatives."""
    return _vanishing_at_the_rim(*_jacobi(2, d / 2 - 1, size, t), t)


def _vanishing_at_the_rim(
    p: FloatArray, dp: FloatArray, t: FloatArray
) -> tuple[FloatArray, FloatArray]:
    return (1 - t) * p, (1 - t) * dp - p


def _jacobi(a: float, b: float, size: int, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """P_j^(a,b)(2t − 1) for j < size, and the derivatives. SciPy would start afresh at each j."""
    p, dp = np.zeros((2, size, t.size))
    p[0], p[1], dp[1] = 1, a + 1 + (a + b + 2) * (t - 1), a + b + 2
    x = 2 * t - 1
    for j in range(2, size):
        s = 2 * j + a + b
        lead = 2 * j * (j + a + b) * (s - 2)
        rise = (s - 1) * s * (s - 2) / lead
        line = rise * x + (s - 1) * (a**2 - b**2) / lead
        back = 2 * (j + a - 1) * (j + b - 1) * s / lead
        p[j] = line * p[j - 1] - back * p[j - 2]
        dp[j] = line * dp[j - 1] - back * dp[j - 2] + 2 * rise * p[j - 1]
    return p, dp
