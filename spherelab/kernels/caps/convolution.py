"""The convolution of two combinations of a cap's modes, as a function of distance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, memoize
from spherelab.kernels.caps import search
from spherelab.kernels.caps.modes import Modes, cap_modes

Function = Callable[[FloatArray], FloatArray]

_POINTS = 14  # to a piece of an interpolant


@dataclass(frozen=True, eq=False)
class Convolution:
    """ψ = f ∗ g. The weights in `first` and `second` are those of modes with unit flux."""

    modes: Modes
    poles: FloatArray
    norms: FloatArray
    zeros: FloatArray
    first: FloatArray
    second: FloatArray

    @property
    def variance(self) -> float:
        """∫fg dm, by which ψ is divided."""
        return float(self.first * self.second @ self.norms)

    @property
    def curvature(self) -> float:
        masses = search.masses(self.poles, self.norms, self.zeros, self.modes.d)
        return float(masses @ self.poles) / self.modes.d

    def _even_edges(self, thinning: int = 1) -> FloatArray:
        return np.linspace(0, 1, 13 + (self.modes.count + self.modes.d // 4) // thinning)

    def profile_at(self, u: FloatArray) -> FloatArray:
        """The values of `profile` to about 1e-12. For a few places, this is far quicker."""
        values = self._rim_integral(self._even_edges(thinning=3))(np.append(u[u < 1], 0))
        result = np.zeros(u.shape)
        result[u < 1] = values[:-1] / values[-1]
        return result

    @cached_property
    def profile(self) -> Function:
        """ψ as a function of θ/c on [0, 1], with exactly 1 at the origin."""
        even = self._even_edges()
        # ψ ends like a power of c − θ, which is 3 at least.
        graded = 1 - even[1] / 2.0 ** np.arange(1, 11)
        pieces = _interpolant(self._rim_integral(even), np.union1d(even, graded))
        origin = pieces(np.zeros(1))[0]
        return lambda u: pieces(u) / origin

    def _rim_integral(self, edges: FloatArray) -> Function:
        """ψ(θ) is the mean of A + B′ ∂t/∂n over the rim of a cap whose centre is θ away."""
        r, d, z = self.modes.radius, self.modes.d, self.modes.z
        terms = _interpolant(lambda root: self._rim_terms(root**2), edges)
        x, weights = _legendre(self.modes.count + 24 + d // 3) if d > 1 else (0.0, 1.0)

        def integral(u: FloatArray) -> FloatArray:
            theta = 2 * r * u[:, None]
            # The arc that lies inside the other cap spans the azimuths up to `reach`.
            reach = np.arccos(np.tan(theta / 2) / math.tan(r))
            azimuth = reach * x
            across = np.sin(theta) * np.sin(azimuth / 2) ** 2
            t = (np.sin((theta - r) / 2) ** 2 + math.sin(r) * across) / z
            outward = math.sin(r) * (np.sin(r - theta) / 2 + math.cos(r) * across) / (2 * z)
            a, b = np.moveaxis(terms(np.sqrt(t)), -1, 0)
            measure = weights * reach * np.sin(azimuth) ** (d - 2) if d > 1 else 1.0
            return np.asarray((measure * (a + b * outward)).sum(axis=1))

        return integral

    def _rim_terms(self, t: FloatArray) -> FloatArray:
        """A and B′, as columns. Green's identity moves the integral over the lens to its rim."""
        modes, count = self.modes, self.modes.count
        mu, integrals, fluxes = modes.eigenvalues, modes.integrals, modes.fluxes[:count]
        gaps = mu - mu[:count, None]
        np.fill_diagonal(gaps, np.inf)
        # The partial fractions of the transform: double poles, and simple ones.
        double = self.first * self.second * self.norms
        crossed = np.outer(self.first, self.second)
        simple = -((crossed + crossed.T) / gaps[:, :count]).sum(axis=1)
        # y_k = 1 + Σ rest[k, j] e_j is 1 on the rim, and (−zΔ − μ_k) y_k is a multiple of e_k.
        rest = mu[:count, None] * integrals / gaps
        y_fluxes = mu[:count] * (integrals[:count] ** 2 - modes.volume - rest @ integrals)
        weights = np.zeros((2, mu.size))
        weights[0] = double @ rest
        weights[0, :count] += (simple - double * y_fluxes) / fluxes
        weights[1, :count] = double / fluxes
        values, slopes = modes.combined(weights, t)
        return np.column_stack([double.sum() + values[0], slopes[1]])


@memoize(32, mib=16)
def flattest_convolution(c: float, d: int, count: int) -> Convolution:
    """The valid convolution of least curvature, from `count` modes of the cap of radius c/2."""
    modes = cap_modes(c / 2, d, count)
    poles, norms = modes.eigenvalues[:count] / modes.z, modes.fluxes[:count] ** -2.0
    zeros = search.best_zeros(poles, norms, poles, d)
    return Convolution(modes, poles, norms, zeros, *search.residues(poles, zeros, d))


@memoize(16)
def _legendre(size: int) -> tuple[FloatArray, FloatArray]:
    """Gauss nodes and weights on [0, 1]."""
    return scipy.special.roots_sh_legendre(size)


def _interpolant(function: Function, edges: FloatArray) -> Function:
    """`function`, as one polynomial between each two edges."""
    from scipy.interpolate import PPoly  # Slow to import.

    x = (1 + np.polynomial.chebyshev.chebpts1(_POINTS)) / 2
    widths = np.diff(edges)
    values = function((edges[:-1] + np.outer(x, widths)).ravel())
    powers = np.linalg.solve(np.vander(x), values.reshape(_POINTS, -1))
    scales = np.vander(widths, _POINTS).T.reshape(_POINTS, -1, *[1] * (values.ndim - 1))
    return PPoly(powers.reshape(_POINTS, -1, *values.shape[1:]) / scales, edges)
